"""The pfd all round one station: how far the limit is exceeded, its contour, and what the figures show."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from sharing.bo1898.border.drawn import Territory
from sharing.bo1898.border.search.refining import Place
from sharing.bo1898.border.site import Site
from sharing.geo.contours import exceeded_area, reach_km
from sharing.geo.coverage import Coverage, Paths, bearings_deg, lobes_deg
from sharing.geo.plane import area_of
from sharing.radio import p452
from sharing.radio.p452.profile import even_distances_km
from sharing.radio.units import Floats, floats

BEARINGS = 360

_COARSE = 60  # bearings, and rings
_FARTHEST_KM = 600


@dataclass(frozen=True)
class Reach:
    """`cut_short` says that the limit is exceeded at, near or beyond the end of the search."""

    bearings_deg: Floats
    reach_km: Floats
    cut_short: bool
    contour: shapely.MultiPolygon | None


@dataclass(frozen=True)
class Scene:
    """What the figures show of one station. It is too large to keep for each of a list."""

    reach: Reach
    link: p452.PathParameters
    grid: Paths
    pfd_dbw_m2_mhz: Floats
    bearing: Paths  # toward the worst point, or along the beam
    bearing_pfd_dbw_m2_mhz: Floats
    profile: p452.Profile  # to the worst point
    over_sea: NDArray[np.bool_]
    territories: dict[Territory, shapely.MultiPolygon]  # as examined, in longitude and latitude


def _exceeded_beyond(coverage: Coverage, azimuth_deg: Floats, allowed_db: float) -> bool:
    """Over smooth Earth: a high, narrow beam may first come down beyond the radius."""
    length_km = np.geomspace(coverage.ground.radius_km, _FARTHEST_KM, 24)[1:]
    path = p452.analyse(p452.smooth_profiles(length_km), coverage.link)
    gain_dbi = coverage.gain(azimuth_deg[:, None], path.takeoff_deg).max(axis=0)
    zones, latitude = p452.Zones.uniform(length_km, p452.INLAND), coverage.ground.plane.latitude_deg
    loss_db = p452.predict_over(path, coverage.link, zones, latitude, gain_dbi).basic_loss_db
    return bool((gain_dbi - loss_db > allowed_db).any())


def _all_round(
    site: Site, coverage: Coverage, count: int, contoured: bool, progress: Callable[[float], None]
) -> tuple[Reach, Paths]:
    inputs, axis_deg, allowed_db = site.setting.inputs, site.station.axis_deg, site.setting.allowed_db(site.station)
    bearings = bearings_deg(count, axis_deg, lobes_deg(coverage.gain, axis_deg))
    grid = coverage.grid(bearings, progress)
    excess_db = grid.net_db - allowed_db
    reach = reach_km(grid.distance_km, excess_db)
    slack_km = inputs.shipped_error_km if site.setting.borders is None else inputs.border_error_km or 0
    at_the_end = bool(reach.max() > max(0, site.radius_km - slack_km - 1e-6))
    cut_short = at_the_end or (not site.setting.terrain and _exceeded_beyond(coverage, bearings, allowed_db))
    return Reach(
        bearings, reach, cut_short, exceeded_area(site.viewpoint, grid, excess_db) if contoured else None
    ), grid


def _coverage(site: Site, worst: Place | None) -> Coverage:
    return Coverage(site.ground, site.link_to(worst, site.link) if worst else site.link, site.beam.gain_dbi)


def reach_of(site: Site, worst: Place | None, contoured: bool) -> Reach:
    """Without the contour, few bearings besides the beam's are needed."""
    count = BEARINGS if contoured else BEARINGS // 10
    return _all_round(site, _coverage(site, worst), count, contoured, lambda _share: None)[0]


def scene_of(site: Site, worst: Place | None, coarse: bool, progress: Callable[[float], None]) -> Scene:
    coverage, ground = _coverage(site, worst), site.ground
    drawn, count = (replace(coverage, terrain_rings=_COARSE), _COARSE) if coarse else (coverage, BEARINGS)
    reach, grid = _all_round(site, drawn, count, True, progress)
    to_pfd_db = site.setting.inputs.limit_dbw_m2_mhz - site.setting.allowed_db(site.station)
    azimuth_deg = worst.azimuth_deg if worst else site.station.axis_deg
    points_km = even_distances_km(worst.distance_km if worst else site.radius_km)
    bearing, searched = coverage.grid(floats([azimuth_deg])), site.viewpoint.window(site.radius_km)
    return Scene(
        reach,
        coverage.link,
        grid,
        grid.net_db + to_pfd_db,
        bearing,
        bearing.net_db + to_pfd_db,
        p452.Profile(points_km, ground.height_m(azimuth_deg, points_km)),
        ground.zone(azimuth_deg, points_km) == p452.SEA,
        {piece.territory: area_of(piece.shape & searched) for piece in site.near},
    )
