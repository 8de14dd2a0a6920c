"""The ground of a path: smooth, from the user's profile, or between two places."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.bo1898.path.inputs import PathInputs, zone_code
from sharing.geo.land import on_land
from sharing.geo.plane import Plane
from sharing.geo.surroundings import Inland, Surroundings
from sharing.geo.terrain import Terrain, cells_around
from sharing.model.terrain import open_terrain
from sharing.radio import p452
from sharing.radio.p452.profile import even_distances_km
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

_GAP_KM = 1  # a shorter void is crossed in a straight line, and no more is said


@dataclass(frozen=True)
class Route:
    """Where a profile's points lie. With `has_gaps`, the terrain lacks an end or a long stretch of land."""

    latitude_deg: Floats
    longitude_deg: Floats
    centre_deg: tuple[float, float]
    azimuth_deg: float
    terrain: Terrain | None
    has_gaps: bool


@dataclass(frozen=True)
class Ground:
    profile: p452.Profile
    zone: NDArray[np.int_]
    route: Route | None = None


def _between_places(inputs: PathInputs, start: Plane, azimuth_deg: float, length_km: float) -> Ground:
    points_km = even_distances_km(length_km)
    latitude, longitude = start.place_deg(azimuth_deg, points_km)
    terrain = open_terrain(inputs, cells_around(latitude, longitude, 0))
    centre_latitude, centre_longitude = start.place_deg(azimuth_deg, length_km / 2)
    centre = float(centre_latitude), float(wrap_deg(centre_longitude))
    around = Surroundings(start, length_km, terrain, Inland(Plane(*centre), length_km / 2 + 1))
    has_gaps = False
    if terrain:
        unknown = np.isnan(terrain.height_m(latitude, longitude)) & on_land(latitude, longitude)
        has_gaps = bool(unknown[0] or unknown[-1] or unknown.mean() * length_km > _GAP_KM)
    return Ground(
        p452.Profile(points_km, around.height_m(azimuth_deg, points_km)),
        around.zone(azimuth_deg, points_km),
        Route(latitude, wrap_deg(longitude), centre, azimuth_deg, terrain, has_gaps),
    )


def ground_of(inputs: PathInputs) -> Ground:
    if course := inputs.course():
        return _between_places(inputs, *course)
    if inputs.profile is None:
        profile, frame = p452.smooth_profiles(inputs.distance_km), pd.DataFrame()
    else:
        frame = inputs.profile.frame
        cover = floats(frame["ground_cover_m"]) if "ground_cover_m" in frame else None
        profile = p452.Profile(floats(frame["distance_km"]), floats(frame["height_m"]), cover)
    texts = frame.get("zone", [inputs.zone] * len(profile.distance_km))
    return Ground(profile, np.array([zone_code(text) for text in texts]))
