"""How far the level is exceeded on every bearing, and along the farthest."""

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
from sharing.sa1154.zone.dish import Dish, gain_toward_dbi, spreading_db
from sharing.sa1154.zone.horizon import Horizon, gain_over_dbi
from sharing.sa1154.zone.inputs import ZoneInputs

TIMES_PERCENT = (0.1, 1, 5, 10, 20, 50)
SECTORS = 8  # with the ITU's maps, each has a climate of its own


@dataclass(frozen=True, eq=False)
class Ray:
    """One bearing, in dB(W/4 kHz) at a mobile."""

    distance_km: Floats
    level_dbw: Floats
    reach_km: float


@dataclass(frozen=True, eq=False)
class Zone:
    """`coverage` has the climate of the farthest bearing. `to_level_db` turns its net gains into levels."""

    inputs: ZoneInputs
    dish: Dish
    coverage: Coverage
    horizon: Horizon | None
    grid: Paths
    to_level_db: float

    @property
    def excess_db(self) -> Floats:
        return self.grid.net_db + self.to_excess_db

    @property
    def to_excess_db(self) -> float:
        return self.to_level_db - self.inputs.threshold_dbw_4khz

    @property
    def bearings_deg(self) -> Floats:
        return self.grid.azimuth_deg[:, 0]

    @property
    def reach_km(self) -> Floats:
        return contours.reach_km(self.grid.distance_km, self.excess_db)

    @property
    def farthest_deg(self) -> float:
        """Among equals, as when the search ends first, the strongest at its end."""
        return float(self.bearings_deg[np.lexsort((self.grid.net_db[:, -1], self.reach_km))[-1]])

    def is_cut_short(self, reach_km: float) -> bool:
        return bool(reach_km > self.inputs.radius_km - 1e-6)

    def ray(self, bearing_deg: float, *, behind: bool = False) -> Ray:
        gain = partial(gain_toward_dbi, self.dish, None, True) if behind else self.coverage.gain
        return self._ray_of(replace(self.coverage, gain=gain).grid(floats([bearing_deg])))

    def rays_by_time(self, bearing_deg: float, times_percent: Sequence[float]) -> list[Ray]:
        return [self._ray_of(paths) for paths in self.coverage.grids_by_time(floats([bearing_deg]), times_percent)]

    def _ray_of(self, paths: Paths) -> Ray:
        reach_km = contours.reach_km(paths.distance_km, paths.net_db + self.to_excess_db)[0]
        return Ray(paths.distance_km[0], paths.net_db[0] + self.to_level_db, float(reach_km))


def _with_climate(inputs: ZoneInputs, coverage: Coverage, bearing_deg: float, length_km: float) -> Coverage:
    delta_n, n0 = climate_at(inputs, *coverage.ground.plane.place_deg(bearing_deg, length_km / 2))
    return replace(coverage, link=replace(coverage.link, delta_n=float(delta_n), n0=float(n0)))


def _by_sectors(zone: Zone, progress: Progress) -> Zone:
    """P.452 reads the maps at a path's midpoint: here, half way to where the zone ends in each sector."""
    sector_of, grids, coverages = (zone.bearings_deg * SECTORS // 360).astype(int), [], []
    for sector in range(SECTORS):
        centre_deg = (sector + 0.5) * 360 / SECTORS
        length_km = float(zone.reach_km[sector_of == sector].max())
        coverages.append(_with_climate(zone.inputs, zone.coverage, centre_deg, length_km))
        share = part_of(progress, sector / SECTORS, (sector + 1) / SECTORS)
        grids.append(coverages[-1].grid(zone.bearings_deg[sector_of == sector], share))
    columns = ((grid.azimuth_deg, grid.distance_km, grid.gain_dbi, grid.loss_db) for grid in grids)
    zone = replace(zone, grid=Paths(*map(np.vstack, zip(*columns, strict=True))))
    return replace(zone, coverage=coverages[int(zone.farthest_deg * SECTORS // 360)])


def find_zone(inputs: ZoneInputs, terrain: Terrain | None, progress: Progress) -> Zone:
    dish = Dish.of(inputs.diameter_m, inputs.frequency_mhz, inputs.eirp_dbw, inputs.elevation_deg)
    ground = Surroundings(Plane(inputs.latitude_deg, inputs.longitude_deg), inputs.radius_km, terrain)
    link = p452.PathParameters(
        inputs.edition, inputs.frequency_mhz / 1e3, inputs.time_percent, inputs.height_m, inputs.mobile_height_m
    )
    gain: Gain = partial(gain_toward_dbi, dish, inputs.azimuth_deg, False)
    coverage = _with_climate(inputs, Coverage(ground, link, gain, inputs.mobile_gain_dbi), 0, 0)
    horizon = Horizon.of(coverage) if terrain else None
    if horizon and inputs.azimuth_deg is None and inputs.clearance_deg is not None:
        coverage = replace(coverage, gain=partial(gain_over_dbi, dish, horizon.lowest_deg(dish, inputs.clearance_deg)))

    axis_deg, share = inputs.azimuth_deg or 0, 0.5 if uses_maps(inputs) else 1
    grid = coverage.grid(bearings_deg(360, axis_deg, floats([axis_deg])), part_of(progress, 0, share))
    to_level_db = inputs.eirp_dbw - dish.peak_dbi - spreading_db(inputs.bandwidth_khz) + inputs.mobile_gain_dbi
    zone = Zone(inputs, dish, coverage, horizon, grid, to_level_db)
    return _by_sectors(zone, part_of(progress, share, 1)) if uses_maps(inputs) else zone
