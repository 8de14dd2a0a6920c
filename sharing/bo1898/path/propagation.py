"""The ground of a path, and the loss and pfd at its end and with the receiver moved along it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.bo1898.path.inputs import LONGEST_SMOOTH_KM, SHORTEST_KM, Course, PathInputs, zone_code
from sharing.geo.land import on_land
from sharing.geo.plane import Plane
from sharing.geo.surroundings import Inland, Surroundings
from sharing.geo.terrain import Terrain, cells_around
from sharing.model.climate import climate_at
from sharing.model.study import Progress
from sharing.model.terrain import open_terrain
from sharing.radio import p452
from sharing.radio.p452.prediction import least_loss_db
from sharing.radio.p452.profile import STEP_KM, even_distances_km, in_blocks
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats, isotropic_area_db_m2

_GAP_KM = 1  # a shorter void in the terrain is crossed in a straight line, and is no gap
_FEWEST_POINTS = 4  # of a profile that P.452 can judge
_MOST_ROWS = 400  # of the table against distance, over smooth Earth
_LOSSES = ("line_of_sight_db", "diffraction_db", "ducting_db", "troposcatter_db", "basic_loss_db")


@dataclass(frozen=True)
class Route:
    """Where the points of a path between two places lie."""

    latitude_deg: Floats
    longitude_deg: Floats
    centre_deg: tuple[float, float]
    azimuth_deg: float
    terrain: Terrain | None
    has_gaps: bool  # the terrain lacks an end, or a long stretch of land


@dataclass(frozen=True)
class Ground:
    """A profile with the radio-climatic zone of each point and, between two places, its route."""

    profile: p452.Profile
    zone: NDArray[np.int_]
    route: Route | None = None


@dataclass(frozen=True)
class RadioPath:
    """P.452 over the whole path. Between two places, `parameters` and `latitude_deg` come from where it lies."""

    ground: Ground
    parameters: p452.PathParameters
    latitude_deg: float
    zones: p452.Zones
    geometry: p452.Geometry
    loss: p452.Prediction


def _ground_between_places(inputs: PathInputs, course: Course) -> Ground:
    """Read the heights and zones along a great circle."""
    points_km = even_distances_km(course.length_km)
    latitude_deg, longitude_deg = course.start.place_deg(course.azimuth_deg, points_km)
    centre_latitude_deg, centre_longitude_deg = course.start.place_deg(course.azimuth_deg, course.length_km / 2)
    centre_deg = float(centre_latitude_deg), float(wrap_deg(centre_longitude_deg))

    terrain = open_terrain(inputs, cells_around(latitude_deg, longitude_deg, 0))
    has_gaps = False
    if terrain:
        unknown = np.isnan(terrain.height_m(latitude_deg, longitude_deg)) & on_land(latitude_deg, longitude_deg)
        has_gaps = bool(unknown[0] or unknown[-1] or unknown.mean() * course.length_km > _GAP_KM)

    inland = Inland(Plane(*centre_deg), course.length_km / 2 + 1)
    surroundings = Surroundings(course.start, course.length_km, terrain, inland)
    return Ground(
        p452.Profile(points_km, surroundings.height_m(course.azimuth_deg, points_km)),
        surroundings.zone(course.azimuth_deg, points_km),
        Route(latitude_deg, wrap_deg(longitude_deg), centre_deg, course.azimuth_deg, terrain, has_gaps),
    )


def ground_of(inputs: PathInputs) -> Ground:
    """Return the ground between two places, that of an uploaded profile, or smooth Earth."""
    if course := inputs.course():
        return _ground_between_places(inputs, course)
    if inputs.profile is None:
        profile = p452.smooth_profiles(inputs.distance_km)
        return Ground(profile, np.full(len(profile.distance_km), zone_code(inputs.zone)))
    frame = inputs.profile.frame
    cover_m = floats(frame["ground_cover_m"]) if "ground_cover_m" in frame else None
    zones = frame.get("zone", [inputs.zone] * len(frame))
    profile = p452.Profile(floats(frame["distance_km"]), floats(frame["height_m"]), cover_m)
    return Ground(profile, np.array([zone_code(text) for text in zones]))


def pfd_dbw_m2_mhz(inputs: PathInputs, loss_db: Floats) -> Floats:
    """Return the pfd behind a basic transmission loss (recommends 2)."""
    return inputs.power_dbw_mhz + inputs.tx_gain_dbi - loss_db - isotropic_area_db_m2(inputs.frequency_ghz)


def margin_db(inputs: PathInputs, loss_db: Floats) -> Floats:
    """Return how far that pfd lies below the limit (recommends 1)."""
    return inputs.limit_dbw_m2_mhz - pfd_dbw_m2_mhz(inputs, loss_db)


def _predict(
    inputs: PathInputs, parameters: p452.PathParameters, latitude_deg: float, geometry: p452.Geometry, zones: p452.Zones
) -> p452.Prediction:
    """Run P.452, with any distances to the coast that were entered in place of those that the zones give."""
    if inputs.tx_coast_km is not None and not inputs.course():
        zones = replace(zones, tx_coast_km=floats(inputs.tx_coast_km))
    if inputs.rx_coast_km is not None and not inputs.course():
        zones = replace(zones, rx_coast_km=floats(inputs.rx_coast_km))
    return p452.predict_over(geometry, parameters, zones, latitude_deg, inputs.tx_gain_dbi + inputs.rx_gain_dbi)


def whole_path(inputs: PathInputs, ground: Ground) -> RadioPath:
    """Run P.452 from the transmitter to the last point of the ground."""
    parameters = inputs.parameters
    latitude_deg = inputs.latitude_deg
    if ground.route:
        delta_n, n0 = climate_at(inputs, *ground.route.centre_deg)
        parameters = replace(parameters, delta_n=float(delta_n), n0=float(n0))
        latitude_deg = ground.route.centre_deg[0]
    zones = p452.zones_along(ground.profile.distance_km, ground.zone).at(-1)
    geometry = p452.analyse(ground.profile, parameters)
    loss = _predict(inputs, parameters, latitude_deg, geometry, zones)
    return RadioPath(ground, parameters, latitude_deg, zones, geometry, loss)


def _against_distance(inputs: PathInputs, distance_km: Floats, blocks: list[p452.Prediction]) -> pd.DataFrame:
    """Join predictions for consecutive blocks of distances into one table, with the pfd and the margin."""
    losses_db = {name: np.concatenate([np.atleast_1d(getattr(block, name)) for block in blocks]) for name in _LOSSES}
    return pd.DataFrame(
        {
            "distance_km": distance_km,
            **losses_db,
            "pfd_dbw_m2_mhz": pfd_dbw_m2_mhz(inputs, losses_db["basic_loss_db"]),
            "margin_db": margin_db(inputs, losses_db["basic_loss_db"]),
        }
    )


def _over_smooth_earth(inputs: PathInputs, distance_km: Floats) -> pd.DataFrame:
    """Tabulate smooth-Earth paths of these lengths, which must rise."""
    blocks = []
    for block in in_blocks(distance_km / STEP_KM):
        geometry = p452.analyse(p452.smooth_profiles(distance_km[block]), inputs.parameters)
        zones = p452.Zones.uniform(distance_km[block], zone_code(inputs.zone) or p452.INLAND)
        blocks.append(_predict(inputs, inputs.parameters, inputs.latitude_deg, geometry, zones))
    return _against_distance(inputs, distance_km, blocks)


def _last_crossing_km(distance_km: Floats, margins_db: Floats) -> tuple[float, float] | None:
    """Return the last distance over the limit and the next; (0, 0) if none is over, and None if the last one is."""
    over = np.flatnonzero(margins_db < 0)
    if not over.size:
        return 0, 0
    if over[-1] == len(distance_km) - 1:
        return None
    return distance_km[over[-1]], distance_km[over[-1] + 1]


def smooth_limit_distance_km(inputs: PathInputs, in_line_of_sight: bool = False) -> float | None:
    """Return the distance beyond which the limit is met over smooth Earth, or None if that is over 1 000 km.

    With `in_line_of_sight`, each distance has the least loss that any ground could give.
    """

    def crossing_km(distance_km: Floats) -> tuple[float, float] | None:
        if in_line_of_sight:
            return _last_crossing_km(distance_km, margin_db(inputs, least_loss_db(distance_km, inputs.parameters)))
        return _last_crossing_km(distance_km, floats(_over_smooth_earth(inputs, distance_km)["margin_db"]))

    bracket_km = crossing_km(np.geomspace(SHORTEST_KM, LONGEST_SMOOTH_KM, 120))
    if bracket_km and bracket_km[0]:
        # Edition 14's loss falls back by up to 1 dB just past the horizon, so the limit may be passed once more.
        onward_km = np.geomspace(bracket_km[0], min(1.1 * bracket_km[1], LONGEST_SMOOTH_KM), 100)
        bracket_km = crossing_km(np.union1d(onward_km, [inputs.distance_km]))
    if bracket_km and bracket_km[0]:
        bracket_km = crossing_km(np.linspace(*bracket_km, 81))
    return None if bracket_km is None else bracket_km[1]


def smooth_sweep(inputs: PathInputs) -> tuple[pd.DataFrame, float | None]:
    """Return the table against distance over smooth Earth, and the distance beyond which the limit is met."""
    met_km = smooth_limit_distance_km(inputs)
    end_km = min(1.5 * max(inputs.distance_km, LONGEST_SMOOTH_KM if met_km is None else met_km), LONGEST_SMOOTH_KM)
    round_steps_km = (digit * 10.0**power for power in range(-4, 2) for digit in (1, 2, 5))
    step_km = next(step_km for step_km in round_steps_km if step_km * _MOST_ROWS >= end_km)
    distance_km = np.union1d((step_km * np.arange(1, end_km / step_km + 1e-9)).round(9), [inputs.distance_km])
    return _over_smooth_earth(inputs, distance_km[distance_km >= SHORTEST_KM]), met_km


def profile_sweep(inputs: PathInputs, path: RadioPath, progress: Progress) -> tuple[pd.DataFrame, float | None]:
    """Return the same for a receiver at each point of a profile, from the first that P.452 can judge."""
    profile = path.ground.profile
    zones = p452.zones_along(profile.distance_km, path.ground.zone)
    ends = np.arange(_FEWEST_POINTS - 1, len(profile.distance_km) - 1)
    on_the_way = inputs.model_copy(update={"rx_coast_km": None})  # that distance is the last point's alone
    blocks = []
    for block in in_blocks(floats(ends)):
        progress((block.start / len(ends)) ** 2)
        geometry = p452.analyse(profile.up_to(ends[block]), path.parameters)
        blocks.append(_predict(on_the_way, path.parameters, path.latitude_deg, geometry, zones.at(ends[block])))

    distance_km = profile.distance_km[_FEWEST_POINTS - 1 :]
    table = _against_distance(inputs, distance_km, [*blocks, path.loss])
    bracket_km = _last_crossing_km(distance_km, floats(table["margin_db"]))
    return table, None if bracket_km is None else max(bracket_km[1], distance_km[0])
