"""A bound on what a territory can receive: as if all of it were in line of sight."""

from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from sharing.bo1898.border.search.beam import Beam
from sharing.bo1898.border.search.outline import SPACING_KM, Outline, Viewpoint
from sharing.geo.coverage import NEAREST_KM
from sharing.geo.surroundings import Surroundings
from sharing.radio import p452
from sharing.radio.p452.diffraction import knife_edge_db
from sharing.radio.p452.parameters import ANOMALOUS_RADIUS_KM
from sharing.radio.p452.prediction import least_loss_db
from sharing.radio.p452.profile import even_distances_km
from sharing.radio.units import Floats, floats

RELIEF_KM = 6  # no receiver stands farther above or below the antenna

# Only round High Asia does any land of Regions 1 and 3 rise above 6 000 m.
_HIGH_ASIA_DEG = ((21, 48), (62, 108))
_HIGHEST_M, _HIGHEST_IN_ASIA_M = 6000, 8850
_SHELTER_RAYS, _SHELTER_KM = 720, 30

_DISTANCES_KM = np.geomspace(NEAREST_KM, 1000, 400)


@dataclass(frozen=True)
class Bound:
    """No place has more gain less loss than `net_db`, which is reached on this azimuth and at this distance."""

    net_db: float = -np.inf
    azimuth_deg: float = np.nan
    distance_km: float = np.nan


@lru_cache(maxsize=256)
def _tabulated_db(link: p452.PathParameters) -> Floats:
    losses_db = least_loss_db(_DISTANCES_KM, link)
    losses_db.flags.writeable = False
    return losses_db


def _least_losses_db(link: p452.PathParameters) -> Floats:
    """At our own distances. Stations of any height share them; the curve is concave, so a chord never overstates it."""
    return _tabulated_db(replace(link, tx_height_m=1, delta_n=1, n0=np.ceil(link.n0)))


def sight_km(link: p452.PathParameters, loss_db: float) -> float:
    """The distance beyond which the loss is more than this, whatever the ground."""
    return float(np.interp(loss_db, _least_losses_db(link), _DISTANCES_KM))


class Shelter:
    """The station's own horizon, which shades even the highest mountain that could stand far behind it."""

    def __init__(self, ground: Surroundings, link: p452.PathParameters) -> None:
        points_km = even_distances_km(min(ground.radius_km, _SHELTER_KM))
        height_m = ground.height_m(np.arange(_SHELTER_RAYS)[:, None] * 360 / _SHELTER_RAYS, points_km)
        self._antenna_m, self._wavelength_m = height_m[0, 0] + link.tx_height_m, link.wavelength_m
        slope_mrad = self._slope_mrad(height_m[:, 1:], points_km[1:])
        # A bearing gets the least of the rays beside it.
        self._horizon_mrad, self._horizon_km = (
            np.min([np.roll(values, step) for step in (-2, -1, 0, 1)], axis=0)
            for values in (slope_mrad.max(axis=1), points_km[1:][slope_mrad.argmax(axis=1)])
        )
        place = (ground.plane.latitude_deg, ground.plane.longitude_deg)
        in_asia = all(low < value < high for value, (low, high) in zip(place, _HIGH_ASIA_DEG, strict=True))
        self._highest_m = (_HIGHEST_IN_ASIA_M if in_asia else _HIGHEST_M) + link.rx_height_m

    def _slope_mrad(self, height_m: Floats | float, distance_km: Floats) -> Floats:
        """P.452 eq. (152), on the flattest Earth that it uses."""
        return floats((height_m - self._antenna_m) / distance_km - 1000 * distance_km / (2 * ANOMALOUS_RADIUS_KM))

    def shadow_db(self, azimuth_deg: Floats, distance_km: Floats) -> Floats:
        ray = (azimuth_deg / 360 * _SHELTER_RAYS).astype(int) % _SHELTER_RAYS
        hidden_mrad = self._horizon_mrad[ray] - np.maximum(self._slope_mrad(self._highest_m, distance_km), 0)
        nu = hidden_mrad / 1000 * np.sqrt(2 * 1000 * self._horizon_km[ray] / self._wavelength_m)
        return np.where(hidden_mrad > 0, knife_edge_db(nu), 0)


class Sight:
    """The gain falls away from the beam and the loss grows with distance, so an area's edge bounds all of it."""

    def __init__(self, viewpoint: Viewpoint, beam: Beam, link: p452.PathParameters, nearest_km: float) -> None:
        """No territory is nearer than `nearest_km`, which limits how steep a path can be."""
        dip_rad = 250 / link.median_radius_km  # of the farthest ground
        steepest_deg = min(90, np.ceil(np.degrees(np.arctan2(RELIEF_KM, max(nearest_km, 0)) + dip_rad)))
        self._viewpoint, self._axis_deg, self._link = viewpoint, beam.station.azimuth_deg, link
        self._envelope = beam.envelope(steepest_deg)
        self._losses_db = _least_losses_db(link)
        self._shelter: Shelter | None = None

    def behind(self, shelter: Shelter) -> "Sight":
        """For places beyond the ground that the shelter knows."""
        sheltered = copy(self)
        sheltered._shelter = shelter
        return sheltered

    def _net_db(self, places: Floats, slack_km: Floats | float, shadow_db: Floats | None = None) -> Floats:
        """The most at any place within `slack_km` of each of these."""
        azimuth, distance = places
        aside_deg = np.abs((azimuth - self._axis_deg + 180) % 360 - 180)
        share = slack_km / np.maximum(distance, 1e-9)
        slack_deg = np.where(share < 1, np.degrees(np.arcsin(np.minimum(share, 1))), 180)
        if shadow_db is None:
            loss_db = np.interp(distance - slack_km, _DISTANCES_KM, self._losses_db)
        else:
            loss_db = least_loss_db(np.maximum(distance - slack_km, NEAREST_KM), self._link, shadow_db)
        return floats(self._envelope.gain_dbi(aside_deg - slack_deg) - loss_db)

    def on_the_axis(self, distance_km: float) -> Bound:
        return self.among(floats([[self._axis_deg], [distance_km]]))

    def at_most_db(self, distance_km: float) -> float:
        """At any place this far or farther."""
        return float(self._envelope.most_dbi[0] - np.interp(distance_km, _DISTANCES_KM, self._losses_db))

    def among(self, places: Floats, slack_km: float = 0) -> Bound:
        if not places.size:
            return Bound()
        net_db = self._net_db(places, slack_km, self._shelter.shadow_db(*places) if self._shelter else None)
        return Bound(float(net_db.max()), *map(float, places[:, net_db.argmax()]))

    def over(self, outline: Outline, near_km: float, far_km: float, error_km: float = 0) -> Bound:
        """Over the edge between two distances, wherever within its error it may lie."""
        runs = outline.runs_between(self._viewpoint, near_km - error_km, far_km + error_km)
        if not runs.size:
            return Bound()
        middles, slack_km = outline.middles(self._viewpoint, runs), error_km + SPACING_KM / 2
        reached_db = self.among(middles[:, (middles[1] >= near_km) & (middles[1] <= far_km)]).net_db
        runs = runs[self._net_db(middles, outline.spread_km[runs] + error_km) >= reached_db]
        points = outline.points(self._viewpoint, runs)
        return self.among(points[:, (points[1] - slack_km <= far_km) & (points[1] + slack_km >= near_km)], slack_km)
