"""A bound on the pfd in a territory, whatever the ground: as if every place of it were in line of sight."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from sharing.bo1898.border.stations import Emission
from sharing.bo1898.border.worst_point.places import AT_THE_STATION, EDGE_SPACING_KM, Land, Outline, Viewpoint
from sharing.geo.coverage import NEAREST_KM, sketched_profiles
from sharing.geo.land import on_land
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import Terrain
from sharing.radio import p452
from sharing.radio.p452.diffraction import knife_edge_db
from sharing.radio.p452.parameters import ANOMALOUS_RADIUS_KM
from sharing.radio.p452.prediction import least_loss_db
from sharing.radio.p452.profile import even_distances_km
from sharing.radio.units import Floats, floats

_RELIEF_KM = 6  # no receiver stands farther above or below the antenna
_TABULATED_KM = np.geomspace(NEAREST_KM, 1000, 400)
_SMOOTH_ALLOWANCE_DB = 3  # for a coarse profile, and for a height, climate and latitude that are rounded

# In Regions 1 and 3, land rises above 6 000 m only round High Asia.
_HIGHEST_LAND_M = 6000
_HIGHEST_LAND_IN_ASIA_M = 8850
_HORIZON_RAYS = 720
_HORIZON_KM = 30

# A void of a few posts is no gap in the terrain: a gap reaches this far to the north, south, east and west.
_GAP_OFFSETS_DEG = 0.004 * floats([(0, 1, -1, 0, 0), (0, 0, 0, 1, -1)])
_GAP_RINGS = 70


@dataclass(frozen=True)
class Bound:
    """No place has more gain less loss than `net_db`, which is reached on this azimuth and at this distance."""

    net_db: float = -np.inf
    azimuth_deg: float = np.nan
    distance_km: float = np.nan

    @classmethod
    def highest(cls, places: Floats, net_db: Floats) -> "Bound":
        """Return the highest of the levels at some places, or no level at all if there are none."""
        if not net_db.size:
            return cls()
        azimuth_deg, distance_km = places[:, net_db.argmax()]
        return cls(float(net_db.max()), float(azimuth_deg), float(distance_km))


@lru_cache(maxsize=256)
def _least_loss_table_db(parameters: p452.PathParameters) -> Floats:
    """Tabulate P.452's least loss against distance. The curve is concave, so interpolation never overstates it."""
    losses_db = least_loss_db(_TABULATED_KM, parameters)
    losses_db.flags.writeable = False
    return losses_db


@lru_cache(maxsize=256)
def _smooth_loss_table_db(parameters: p452.PathParameters, latitude_deg: float, with_sea: bool) -> Floats:
    """Tabulate a loss that no smooth-Earth path of each length, or longer, falls below."""
    rings_km = _TABULATED_KM[::3]
    geometry = p452.analyse(sketched_profiles(rings_km), parameters)
    zones = [
        p452.Zones.uniform(rings_km, kind) for kind in (p452.INLAND, p452.COASTAL, p452.SEA)[: 3 if with_sea else 1]
    ]
    losses_db = np.min([p452.predict_over(geometry, parameters, each, latitude_deg).basic_loss_db for each in zones], 0)
    from_there_on_db = np.minimum.accumulate(losses_db[::-1])[::-1]
    return floats(np.interp(_TABULATED_KM, rings_km, from_there_on_db) - _SMOOTH_ALLOWANCE_DB)


class Horizon:
    """The station's horizon over its terrain, which shades even the highest mountain that could stand far behind it."""

    def __init__(self, ground: Surroundings, parameters: p452.PathParameters) -> None:
        points_km = even_distances_km(min(ground.radius_km, _HORIZON_KM))
        height_m = ground.height_m(np.arange(_HORIZON_RAYS)[:, None] * 360 / _HORIZON_RAYS, points_km)
        self._antenna_m = height_m[0, 0] + parameters.tx_height_m
        self._wavelength_m = parameters.wavelength_m

        # The sector between two rays gets the lowest and the nearest horizon of the four rays round it.
        def least_nearby(values: Floats) -> Floats:
            return floats(np.min([np.roll(values, step) for step in (-2, -1, 0, 1)], axis=0))

        elevation_mrad = self._elevation_mrad(height_m[:, 1:], points_km[1:])
        self._horizon_mrad = least_nearby(elevation_mrad.max(axis=1))
        self._horizon_km = least_nearby(points_km[1:][elevation_mrad.argmax(axis=1)])

        in_high_asia = 21 < ground.plane.latitude_deg < 48 and 62 < ground.plane.longitude_deg < 108
        self._summit_m = (_HIGHEST_LAND_IN_ASIA_M if in_high_asia else _HIGHEST_LAND_M) + parameters.rx_height_m

    def _elevation_mrad(self, height_m: Floats | float, distance_km: Floats) -> Floats:
        """Return the elevation of heights above sea level, by P.452 eq. (152) on the flattest Earth that it uses."""
        return floats((height_m - self._antenna_m) / distance_km - 1000 * distance_km / (2 * ANOMALOUS_RADIUS_KM))

    def shadow_db(self, azimuth_deg: Floats, distance_km: Floats) -> Floats:
        """Return the least diffraction loss over the horizon to places beyond it, however high they stand."""
        ray = (azimuth_deg / 360 * _HORIZON_RAYS).astype(int) % _HORIZON_RAYS
        summit_mrad = np.maximum(self._elevation_mrad(self._summit_m, distance_km), 0)
        hidden_mrad = self._horizon_mrad[ray] - summit_mrad

        # The diffraction parameter of an edge that is much nearer to the station than to the receiver.
        nu = hidden_mrad / 1000 * np.sqrt(2 * 1000 * self._horizon_km[ray] / self._wavelength_m)
        return np.where(hidden_mrad > 0, knife_edge_db(nu), 0)


class LineOfSight:
    """The highest gain on each azimuth, less the least loss that P.452 can give at each distance.

    That level only falls outward along any azimuth, so its highest value on an area's edge bounds the whole area.
    """

    def __init__(
        self,
        viewpoint: Viewpoint,
        emission: Emission,
        parameters: p452.PathParameters,
        nearest_km: float,
        horizon: Horizon | None = None,
    ) -> None:
        """No territory is nearer than `nearest_km`. A `horizon` may be given if all places lie beyond it."""
        self._viewpoint = viewpoint
        self._emission = emission
        self._parameters = parameters
        self._horizon = horizon

        # The steepest path is the one to the nearest territory, plus the dip of the ground 500 km away.
        dip_rad = 500 / (2 * parameters.median_radius_km)
        steepest_rad = np.arctan2(_RELIEF_KM, max(nearest_km, 0)) + dip_rad
        self._steepest_deg = min(90, np.ceil(np.degrees(steepest_rad)))

        # The least loss depends on neither the height nor ΔN, so most stations share one table.
        self._losses_db = _least_loss_table_db(replace(parameters, tx_height_m=1, delta_n=1, n0=np.ceil(parameters.n0)))

    def lower_to_smooth_earth(self, with_sea: bool) -> None:
        """Make this a bound for smooth Earth only. It is far lower beyond the horizon, and serves to spare searches."""
        parameters = self._parameters
        shared = replace(
            parameters,
            frequency_ghz=np.floor(10 * parameters.frequency_ghz) / 10,
            tx_height_m=5 * np.ceil(parameters.tx_height_m / 5),
            delta_n=np.ceil(parameters.delta_n),
            n0=np.ceil(parameters.n0),
        )
        smooth_db = _smooth_loss_table_db(shared, round(self._viewpoint.latitude_deg), with_sea)
        self._losses_db = np.maximum(self._losses_db, smooth_db)

    def _net_db(self, places: Floats, slack_km: Floats | float, shaded: bool = False) -> Floats:
        """Bound the level within `slack_km` of each place, with the horizon's shadow if `shaded` and there is one."""
        azimuth_deg, distance_km = places
        sine = slack_km / np.maximum(distance_km, 1e-9)
        slack_deg = np.where(sine < 1, np.degrees(np.arcsin(np.minimum(sine, 1))), 180)
        gain_dbi = self._emission.highest_gain_dbi(azimuth_deg, slack_deg, self._steepest_deg)

        nearest_km = np.maximum(distance_km - slack_km, NEAREST_KM)
        if shaded and self._horizon:
            return gain_dbi - least_loss_db(nearest_km, self._parameters, self._horizon.shadow_db(*places))
        return floats(gain_dbi - np.interp(nearest_km, _TABULATED_KM, self._losses_db))

    @cached_property
    def _peak_gain_dbi(self) -> float:
        """The highest gain on any azimuth."""
        return float(self._emission.highest_gain_dbi(floats(0), floats(180), self._steepest_deg))

    def beyond(self, distance_km: float) -> Bound:
        """Bound the level at every place this far from the station or farther, in any direction."""
        loss_db = float(np.interp(distance_km, _TABULATED_KM, self._losses_db))
        return Bound(self._peak_gain_dbi - loss_db, self._emission.beams[0].station.azimuth_deg, distance_km)

    def among(self, places: Floats, slack_km: float = 0) -> Bound:
        """Bound the level within `slack_km` of any of the places."""
        return Bound.highest(places, self._net_db(places, slack_km, shaded=True))

    def along(
        self, outline: Outline, near_km: float, far_km: float, error_km: float = 0, floor_db: float = -np.inf
    ) -> Bound:
        """Bound the level on an edge between two distances, wherever within `error_km` of its line it really lies.

        Parts of the edge that cannot reach the level `floor_db` are left out.
        """
        stretches = outline.stretches_between(self._viewpoint, near_km - error_km, far_km + error_km)
        middles = self._viewpoint.places_of_vectors(outline.middles[stretches])
        stretch_db = self._net_db(middles, outline.spread_km[stretches] + error_km)
        if not (stretch_db >= floor_db).any():
            return Bound()

        # Only a stretch that could pass the best of the middle points is examined point by point.
        reached_db = self.among(middles[:, (middles[1] >= near_km) & (middles[1] <= far_km)]).net_db
        promising = stretches[stretch_db >= max(reached_db, floor_db)]
        points = self._viewpoint.places_of_vectors(outline.stretches[promising])
        slack_km = error_km + EDGE_SPACING_KM / 2
        in_range = (points[1] + slack_km >= near_km) & (points[1] - slack_km <= far_km)
        return self.among(points[:, in_range], slack_km)


def places_without_terrain(viewpoint: Viewpoint, terrain: Terrain, lands: Sequence[Land], radius_km: float) -> Floats:
    """Sample the parts of some areas for which the terrain has no height, about a hundredth of the radius apart.

    If the station's own ground is unknown, then so is every path, and all of the areas are sampled.
    """

    def in_a_gap(places: Floats) -> Floats:
        latitude_deg, longitude_deg = viewpoint.place_deg(*places)
        unknown = np.isnan(terrain.height_m(latitude_deg, longitude_deg))
        unknown[unknown] = on_land(latitude_deg[unknown], longitude_deg[unknown])
        round_about_m = terrain.height_m(
            latitude_deg[unknown, None] + _GAP_OFFSETS_DEG[0], longitude_deg[unknown, None] + _GAP_OFFSETS_DEG[1]
        )
        return places[:, unknown][:, np.isnan(round_about_m).all(axis=1)]

    if not lands:
        return np.empty((2, 0))
    rings_km = np.linspace(0, radius_km, _GAP_RINGS + 1)[1:]
    grid = floats(np.meshgrid(np.arange(360), rings_km)).reshape(2, -1)
    edges = np.hstack([land.outline.places_between(viewpoint, 0, radius_km) for land in lands])
    if not in_a_gap(AT_THE_STATION).size:
        grid = in_a_gap(grid)
        edges = in_a_gap(edges)
    return np.hstack([edges, *(grid[:, land.holds(viewpoint, grid)] for land in lands)])
