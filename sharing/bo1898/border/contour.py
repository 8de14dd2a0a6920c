"""The pfd all round one site: how far the limit is exceeded, its contour, and the path to the worst point."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from sharing.bo1898.border.site import Site
from sharing.bo1898.border.stations import power_sum_db
from sharing.bo1898.border.territories import Territory
from sharing.bo1898.border.worst_point.places import Place, Radiator
from sharing.bo1898.border.worst_point.smooth_earth import LossCurves
from sharing.bo1898.common.criterion import PFD_COLUMN_UNIT, budget_terms
from sharing.geo.contours import exceeded_area, reach_km
from sharing.geo.coverage import Paths, bearings_deg, lobes_deg
from sharing.geo.plane import area_of
from sharing.model.budget import Term
from sharing.model.study import Progress, no_progress
from sharing.radio import p452
from sharing.radio.p452.profile import even_distances_km
from sharing.radio.units import Floats, floats

BEARINGS = 360

_COARSE = 60  # bearings, and rings
_FARTHEST_KM = 600


@dataclass(frozen=True)
class Reach:
    """How far the limit is exceeded on each bearing, on any territory, and the area in which it is."""

    bearings_deg: Floats
    reach_km: Floats
    cut_short: bool  # the limit is exceeded at, near or beyond the end of the search
    contour: shapely.MultiPolygon | None


@dataclass(frozen=True)
class Scene:
    """What the figures and the budget show of one site. It is too large to keep for each station of a list."""

    reach: Reach
    parameters: p452.PathParameters
    grid: Paths
    pfd_dbw_m2_mhz: Floats  # on that grid
    bearing: Paths  # toward the worst point, or along the beam
    bearing_pfd_dbw_m2_mhz: Floats
    profile: p452.Profile  # to the worst point
    over_sea: NDArray[np.bool_]
    territories: dict[Territory, shapely.MultiPolygon]  # as examined, in longitude and latitude
    budget: list[Term]


def _grid(radiator: Radiator, azimuths_deg: Floats, coarse: bool, progress: Callable[[float], None]) -> Paths:
    """Return the paths along some bearings out to the search radius."""
    coverages = [replace(each, terrain_rings=_COARSE) if coarse else each for each in radiator.coverages]
    return radiator.emission.added([coverage.grid(azimuths_deg, progress) for coverage in coverages])


def _all_round(site: Site, radiator: Radiator, count: int, contoured: bool, progress: Progress) -> tuple[Reach, Paths]:
    """Evaluate `count` even bearings, with more across the main beam and one on each lobe."""
    axis_deg = site.group.first.axis_deg
    bearings = bearings_deg(count, axis_deg, lobes_deg(site.emission.gain_dbi, axis_deg))
    grid = _grid(radiator, bearings, count <= _COARSE, progress)
    allowed_db = site.setting.allowed_net_db(site.emission)
    excess_db = grid.net_db - allowed_db
    reaches_km = reach_km(grid.distance_km, excess_db)

    inputs = site.setting.inputs
    error_km = inputs.shipped_error_km if site.setting.borders is None else inputs.border_error_km or 0
    cut_short = bool(reaches_km.max() > max(0, site.radius_km - error_km - 1e-6))
    if not cut_short and not site.setting.terrain:
        # A high, narrow beam may first come down beyond the radius.
        curves = LossCurves(radiator, site.radius_km, max(_FARTHEST_KM, 2 * site.radius_km), with_sea=False)
        farther = floats(np.meshgrid(site.emission.lobes_deg, curves.rings_km)).reshape(2, -1)
        cut_short = bool((curves.paths_to(farther).net_db > allowed_db).any())
    contour = exceeded_area(site.viewpoint, grid, excess_db) if contoured else None
    return Reach(bearings, reaches_km, cut_short, contour), grid


def reach_of(site: Site, parameters: p452.PathParameters, contoured: bool) -> Reach:
    """Find how far the limit is exceeded. Without the contour, few bearings besides the beam's are needed."""
    radiator = Radiator(site.emission, site.ground, parameters)
    return _all_round(site, radiator, BEARINGS if contoured else BEARINGS // 10, contoured, no_progress)[0]


def _budget(site: Site, radiator: Radiator, worst: Place, profile: p452.Profile) -> list[Term]:
    """Return the link budget to a place from the strongest station there, with a term for those that add to it."""
    azimuth_deg = floats(worst.azimuth_deg)
    zone_points_km = np.linspace(0, worst.distance_km, 101)
    zones = p452.zones_along(zone_points_km, site.ground.zone(azimuth_deg, zone_points_km)).at(-1)
    midpoint_latitude_deg = site.viewpoint.place_deg(azimuth_deg, worst.distance_km / 2)[0]
    limit_dbw_m2_mhz = site.setting.inputs.limit_dbw_m2_mhz

    budgets = {}
    for part, coverage in zip(site.emission.by_height, radiator.coverages, strict=True):
        geometry = p452.analyse(profile, coverage.link)
        gain_dbi = part.gain_dbi(azimuth_deg, geometry.takeoff_deg)
        loss = p452.predict_over(geometry, coverage.link, zones, midpoint_latitude_deg, gain_dbi)
        for beam in part.beams:
            power_dbw_mhz = beam.station.power_dbw_mhz
            own_gain_dbi = float(beam.eirp_dbw_mhz(azimuth_deg, geometry.takeoff_deg)) - power_dbw_mhz
            budgets[beam] = budget_terms(limit_dbw_m2_mhz, power_dbw_mhz, own_gain_dbi, coverage.link, geometry, loss)

    # Each budget ends with the station's pfd and then the limit.
    pfds_dbw_m2_mhz = {beam: terms[-2].value for beam, terms in budgets.items()}
    strongest = max(pfds_dbw_m2_mhz, key=pfds_dbw_m2_mhz.__getitem__)
    *terms, limit = budgets[strongest]
    if len(budgets) > 1:
        total_dbw_m2_mhz = float(power_sum_db(pfds_dbw_m2_mhz.values()))
        increase_db = total_dbw_m2_mhz - pfds_dbw_m2_mhz[strongest]
        others = f"Increase by the other rows in the same 1 MHz as {strongest.station.name} ({len(budgets) - 1})"
        terms += [Term(others, "dB", increase_db, -increase_db), Term("Pfd of all", PFD_COLUMN_UNIT, total_dbw_m2_mhz)]
    pointing = [Term("Bearing of the worst point", "deg", worst.azimuth_deg)]
    if not strongest.any_azimuth:
        pointing.append(Term("Azimuth of the beam", "deg", strongest.station.axis_deg))
    return [*pointing, *terms, limit]


def scene_of(
    site: Site, worst: Place | None, parameters: p452.PathParameters, coarse: bool, progress: Progress
) -> Scene:
    """Work out all that is shown of one site, whose worst point is given if it has one."""
    radiator = Radiator(site.emission, site.ground, parameters)
    reach, grid = _all_round(site, radiator, _COARSE if coarse else BEARINGS, True, progress)
    net_to_pfd_db = site.setting.inputs.limit_dbw_m2_mhz - site.setting.allowed_net_db(site.emission)

    azimuth_deg = worst.azimuth_deg if worst else site.group.first.axis_deg
    bearing = _grid(radiator, floats([azimuth_deg]), False, no_progress)
    points_km = even_distances_km(worst.distance_km if worst else site.radius_km)
    profile = p452.Profile(points_km, site.ground.height_m(azimuth_deg, points_km))
    searched = site.viewpoint.window(site.radius_km)
    return Scene(
        reach=reach,
        parameters=parameters,
        grid=grid,
        pfd_dbw_m2_mhz=grid.net_db + net_to_pfd_db,
        bearing=bearing,
        bearing_pfd_dbw_m2_mhz=bearing.net_db + net_to_pfd_db,
        profile=profile,
        over_sea=site.ground.zone(azimuth_deg, points_km) == p452.SEA,
        territories={shape.territory: area_of(shape.shape & searched) for shape in site.within_radius},
        budget=_budget(site, radiator, worst, profile) if worst else [],
    )
