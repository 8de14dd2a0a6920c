"""How far from the earth station a mobile's tolerated level is exceeded, on every bearing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from sharing.geo import contours
from sharing.geo.coverage import Coverage, Gain, Paths, bearings_deg
from sharing.geo.plane import Plane
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import Terrain
from sharing.model.climate import climate_at, uses_maps
from sharing.model.study import Progress, part_of
from sharing.radio import p452
from sharing.radio.units import Floats, floats
from sharing.sa1154.zone.dish import Dish, Horizon, spreading_db
from sharing.sa1154.zone.inputs import ZoneInputs

TIMES_PERCENT = (0.1, 1, 5, 10, 20, 50)
SECTORS = 8  # with the ITU's maps, each has a climate of its own


@dataclass(frozen=True, eq=False)
class Ray:
    """The interference at a mobile along one bearing, in dB(W/4 kHz), and the last distance at which it is too high."""

    distance_km: Floats
    level_dbw: Floats
    reach_km: float


@dataclass(frozen=True, eq=False)
class Zone:
    """The protection zone, as paths on a polar grid round the station.

    `coverage` has the climate of the farthest bearing. A path's net gain is the dish's gain less the loss, and adding
    `to_level_db` makes it the interference at a mobile in dB(W/4 kHz). `horizon` is None over smooth Earth.
    """

    inputs: ZoneInputs
    dish: Dish
    coverage: Coverage
    horizon: Horizon | None
    grid: Paths
    to_level_db: float

    @property
    def excess_db(self) -> Floats:
        """Return the interference above the tolerated level, by [bearing, distance]."""
        return self.grid.net_db + self.to_excess_db

    @property
    def to_excess_db(self) -> float:
        """Return what turns a path's net gain into the excess over the tolerated level."""
        return self.to_level_db - self.inputs.threshold_dbw_4khz

    @property
    def bearings_deg(self) -> Floats:
        return self.grid.azimuth_deg[:, 0]

    @property
    def reach_km(self) -> Floats:
        """Return the distance to the edge of the zone on each bearing."""
        return contours.reach_km(self.grid.distance_km, self.excess_db)

    @property
    def farthest_deg(self) -> float:
        """Return the bearing on which the zone reaches farthest; among equals, the strongest where the search ends."""
        return float(self.bearings_deg[np.lexsort((self.grid.net_db[:, -1], self.reach_km))[-1]])

    def is_cut_short(self, reach_km: float) -> bool:
        """Return whether a reach is only the search radius, beyond which the zone runs on."""
        return bool(reach_km > self.inputs.radius_km - 1e-6)

    def ray(self, bearing_deg: float, *, behind: bool = False) -> Ray:
        """Return the levels along one bearing, with the dish as it is pointed or, if `behind`, turned away."""
        gain = self.dish.turned_away_dbi if behind else self.coverage.gain
        return self._ray_of(replace(self.coverage, gain=gain).grid(floats([bearing_deg])))

    def rays_by_time(self, bearing_deg: float, times_percent: Sequence[float]) -> list[Ray]:
        """Return the levels along one bearing for each of several time percentages."""
        return [self._ray_of(paths) for paths in self.coverage.grids_by_time(floats([bearing_deg]), times_percent)]

    def _ray_of(self, paths: Paths) -> Ray:
        reach_km = contours.reach_km(paths.distance_km, paths.net_db + self.to_excess_db)[0]
        return Ray(paths.distance_km[0], paths.net_db[0] + self.to_level_db, float(reach_km))


def _with_climate(inputs: ZoneInputs, coverage: Coverage, bearing_deg: float, length_km: float) -> Coverage:
    """Return the coverage with the ΔN and N0 of the midpoint of one path from the station."""
    delta_n, n0 = climate_at(inputs, *coverage.ground.plane.place_deg(bearing_deg, length_km / 2))
    return replace(coverage, link=replace(coverage.link, delta_n=float(delta_n), n0=float(n0)))


def _by_sectors(zone: Zone, progress: Progress) -> Zone:
    """Compute the zone again, each sector with the climate half way to where the first estimate ends in it.

    P.452 reads its maps at a path's midpoint, which is not known until the zone is.
    """
    sector_of_bearing = (zone.bearings_deg * SECTORS // 360).astype(int)
    coverages = []
    grids = []
    for sector in range(SECTORS):
        within = sector_of_bearing == sector
        centre_deg = (sector + 0.5) * 360 / SECTORS
        coverage = _with_climate(zone.inputs, zone.coverage, centre_deg, float(zone.reach_km[within].max()))
        coverages.append(coverage)
        sector_progress = part_of(progress, sector / SECTORS, (sector + 1) / SECTORS)
        grids.append(coverage.grid(zone.bearings_deg[within], sector_progress))

    # Stack the sectors' bearings into one grid again.
    fields = ((grid.azimuth_deg, grid.distance_km, grid.gain_dbi, grid.loss_db) for grid in grids)
    zone = replace(zone, grid=Paths(*(np.vstack(field) for field in zip(*fields, strict=True))))
    return replace(zone, coverage=coverages[int(zone.farthest_deg * SECTORS // 360)])


def find_zone(inputs: ZoneInputs, terrain: Terrain | None, progress: Progress) -> Zone:
    """Compute the interference from the earth station at a mobile on every bearing, out to the search radius."""
    dish = Dish(inputs.diameter_m, inputs.frequency_mhz, inputs.eirp_dbw, inputs.elevation_deg)
    ground = Surroundings(Plane(inputs.latitude_deg, inputs.longitude_deg), inputs.radius_km, terrain)
    parameters = p452.PathParameters(
        inputs.edition, inputs.frequency_mhz / 1e3, inputs.time_percent, inputs.height_m, inputs.mobile_height_m
    )

    # The dish is fixed, or it tracks; over terrain a tracking dish may keep clear of the skyline.
    gain: Gain = dish.tracking_dbi if inputs.azimuth_deg is None else partial(dish.fixed_dbi, inputs.azimuth_deg)
    coverage = _with_climate(inputs, Coverage(ground, parameters, gain, inputs.mobile_gain_dbi), 0, 0)
    horizon = Horizon.of(coverage) if terrain else None
    if horizon and inputs.azimuth_deg is None and inputs.clearance_deg is not None:
        lowest_deg = horizon.lowest_deg(dish, inputs.clearance_deg)
        coverage = replace(coverage, gain=partial(dish.above_skyline_dbi, lowest_deg))

    # The first pass has the station's own climate. With the ITU's maps, it only finds the paths' midpoints.
    first_share = 0.5 if uses_maps(inputs) else 1
    axis_deg = inputs.azimuth_deg or 0
    grid = coverage.grid(bearings_deg(360, axis_deg, floats([axis_deg])), part_of(progress, 0, first_share))
    to_level_db = inputs.eirp_dbw - dish.peak_dbi - spreading_db(inputs.bandwidth_khz) + inputs.mobile_gain_dbi
    zone = Zone(inputs, dish, coverage, horizon, grid, to_level_db)
    return _by_sectors(zone, part_of(progress, first_share, 1)) if uses_maps(inputs) else zone
