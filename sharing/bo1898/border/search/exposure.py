"""A quick, dense look over terrain for the places most open to the station, which P.452 then judges.

Heights here have the Earth's bulge taken off and are reckoned from the antenna, so that rays are straight lines.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.geo.coverage import Coverage
from sharing.geo.surroundings import Surroundings
from sharing.radio import p452
from sharing.radio.p452.diffraction import knife_edge_db
from sharing.radio.p452.gases import path_attenuations_db_km
from sharing.radio.p452.prediction import scatter_db
from sharing.radio.p452.profile import MOST_STEPS, STEP_KM, Indices
from sharing.radio.units import Floats, floats

_RAY_SPACING_KM = 0.2  # at the far end
_RAY_SPACING_DEG = (0.08, 0.5)
_BLOCK_POINTS = 40_000
_STRETCH = 4  # of each so many points in a shadow, the most exposed is kept
_M_PER_KM = 1000


@dataclass(frozen=True)
class Spots:
    """Places, each with its receiver's height and the nearest ray of the sweep."""

    places: Floats
    height_m: Floats
    ray: Indices

    def __getitem__(self, chosen: Indices | NDArray[np.bool_]) -> "Spots":
        return Spots(self.places[:, chosen], self.height_m[chosen], self.ray[chosen])


def _nu(link: p452.PathParameters, above_ray_m: Floats, before_km: Floats, after_km: Floats) -> Floats:
    """The diffraction parameter of an edge that stands this far above a ray, P.452 eq. (15)."""
    per_m2 = 2 / (_M_PER_KM * link.wavelength_m) * (before_km + after_km) / (before_km * after_km)
    return floats(above_ray_m * np.sqrt(per_m2))


def _edges_db(link: p452.PathParameters, distance_km: Floats, main_nu: Floats, side_db: Floats | float = 0) -> Floats:
    """A main edge, with the correction that each edition adds to it: eq. (22), and edition 14's eq. (23)."""
    main_db, per_km = knife_edge_db(main_nu), 0.04 if link.edition == 14 else 0.02
    return floats(main_db + (1 - np.exp(-main_db / 6)) * (side_db + 10 + per_km * distance_km))


def ray_azimuths_deg(edges: Floats, surrounded: bool, lobes_deg: Floats, slack_km: float, far_km: float) -> Floats:
    """Rays over every bearing on which these edge points lie, and along each lobe."""
    count = int(360 / np.clip(np.degrees(_RAY_SPACING_KM / far_km), *_RAY_SPACING_DEG))
    half_width = np.ceil(np.arctan2(slack_km + STEP_KM, edges[1]) / (2 * np.pi) * count).astype(int) + 1
    middle = (edges[0] / 360 * count).astype(int) + count
    opened = np.bincount(middle - half_width, minlength=3 * count)
    closed = np.bincount(middle + half_width + 1, minlength=3 * count)
    wanted = surrounded | np.cumsum(opened - closed).reshape(3, count).any(axis=0)
    return np.union1d(np.flatnonzero(wanted) * 360 / count, lobes_deg)


class Sweep:
    """The ground along rays from the station, and the station's horizon on each."""

    def __init__(
        self, ground: Surroundings, link: p452.PathParameters, azimuth_deg: Floats, progress: Callable[[], None]
    ) -> None:
        self._ground, self._link, self._azimuth_deg = ground, link, azimuth_deg
        steps = _STRETCH * int(np.ceil(min(ground.radius_km / STEP_KM, MOST_STEPS) / _STRETCH))
        points_km = np.linspace(0, ground.radius_km, steps + 2)
        self._distance_km = points_km[1:]
        self._antenna_m = ground.height_m(0, [0])[0] + link.tx_height_m
        self._height_m = np.empty((len(azimuth_deg), steps + 1), np.float32)
        self._horizon = np.empty(self._height_m.shape, np.int16)  # the steepest point so far
        kept, rows = [], max(1, _BLOCK_POINTS // steps)
        for start in range(0, len(azimuth_deg), rows):
            progress()
            block = slice(start, start + rows)
            height_m = self._straightened_m(ground.height_m(azimuth_deg[block, None], points_km)[:, 1:], points_km[1:])
            ray, column = self._trace(block, height_m)
            kept.append((ray + start, column))
        ray, column = np.hstack(kept)
        places = np.array([azimuth_deg[ray], self._distance_km[column]])
        self.spots = Spots(places, floats(self._height_m[ray, column]) + link.rx_height_m, ray)

    def _straightened_m(self, ground_m: Floats, distance_km: Floats) -> Floats:
        drop_m = _M_PER_KM * distance_km**2 / (2 * self._link.median_radius_km)
        return floats(ground_m - self._antenna_m - drop_m)

    def _trace(self, block: slice, height_m: Floats) -> tuple[Indices, ...]:
        """Keeps these rays, and gives their points that are in sight or the most exposed of their stretch."""
        slope = height_m / self._distance_km
        steepest = np.maximum.accumulate(slope, axis=1)
        self._height_m[block] = height_m
        self._horizon[block] = np.maximum.accumulate((slope == steepest) * np.arange(slope.shape[1]), axis=1)
        clearance = (slope + self._link.rx_height_m / self._distance_km)[:, 1:] - steepest[:, :-1]
        stretches = clearance.reshape(len(slope), -1, _STRETCH)
        ray, column = np.nonzero(
            (stretches >= np.minimum(stretches.max(axis=-1, keepdims=True), 0)).reshape(len(slope), -1)
        )
        return ray, column + 1

    def spots_at(self, places: Floats) -> Spots:
        """Other places, taken to lie behind the same ground as the nearest ray."""
        between_deg = (self._azimuth_deg[1:] + self._azimuth_deg[:-1]) / 2
        ground_m = self._ground.height_m(places[0, :, None], places[1, :, None])[:, 0] if places.size else places[1]
        height_m = self._straightened_m(ground_m, places[1]) + self._link.rx_height_m
        return Spots(places, height_m, np.searchsorted(between_deg, places[0]))

    def _last_column(self, distance_km: Floats) -> Indices:
        """The last point that stands well before each receiver."""
        return np.asarray(np.maximum(distance_km / self._distance_km[0] - 1.5, 0), np.intp)

    def _tx_horizon(self, spots: Spots) -> tuple[Floats, Floats]:
        column = self._horizon[spots.ray, self._last_column(spots.places[1])]
        return np.minimum(self._distance_km[column], 0.9999 * spots.places[1]), floats(
            self._height_m[spots.ray, column]
        )

    def _rx_horizon(self, spots: Spots) -> tuple[Floats, Floats]:
        last = self._last_column(spots.places[1])
        distance_km = self._distance_km[: last.max() + 1].astype(np.float32)
        rise_m = self._height_m[spots.ray, : len(distance_km)] - spots.height_m.astype(np.float32)[:, None]
        slope = rise_m / np.maximum(spots.places[1].astype(np.float32)[:, None] - distance_km, np.float32(1e-4))
        slope[np.arange(len(distance_km)) > last[:, None]] = -np.inf
        column = slope.argmax(axis=1)
        return np.minimum(self._distance_km[column], 0.9999 * spots.places[1]), floats(
            self._height_m[spots.ray, column]
        )

    def rough_net_db(self, coverage: Coverage, spots: Spots, both_horizons: bool) -> Floats:
        """Gain less loss, with only the horizons in the way. The station's alone is quicker, and more hopeful."""
        link, (azimuth_deg, length_km), rx_m = coverage.link, spots.places, spots.height_m
        tx_edge_km, tx_edge_m = self._tx_horizon(spots)
        rx_edge_km, rx_edge_m = self._rx_horizon(spots) if both_horizons else (tx_edge_km, tx_edge_m)

        # How far each horizon stands above the direct ray, in m and then in mrad as its own terminal sees it.
        direct_mrad = rx_m / length_km
        tx_above_m, rx_above_m = tx_edge_m - direct_mrad * tx_edge_km, rx_edge_m - direct_mrad * rx_edge_km
        tx_mrad, rx_mrad = np.maximum(tx_above_m, 0) / tx_edge_km, np.maximum(rx_above_m, 0) / (length_km - rx_edge_km)
        tx_nu = _nu(link, tx_above_m, tx_edge_km, length_km - tx_edge_km)
        rx_nu = _nu(link, rx_above_m, rx_edge_km, length_km - rx_edge_km)

        if link.edition == 18 or not both_horizons:
            # One edge, where the two horizon rays meet: eqs. (19) to (21).
            meeting_nu = np.sqrt(2 / (_M_PER_KM * link.wavelength_m) * length_km * tx_mrad * rx_mrad)
            diffraction_db = _edges_db(link, length_km, np.where(tx_mrad > 0, meeting_nu, np.maximum(tx_nu, rx_nu)))
        else:
            # The worse horizon is the main edge, and the other stands above the ray from it to its own terminal.
            gap_km = np.maximum(rx_edge_km - tx_edge_km, 1e-4)
            behind_km = length_km - rx_edge_km
            tx_side_nu = _nu(link, tx_edge_m - rx_edge_m * tx_edge_km / rx_edge_km, tx_edge_km, gap_km)
            onward_m = tx_edge_m + (rx_m - tx_edge_m) * gap_km / (gap_km + behind_km)
            rx_side_nu = _nu(link, rx_edge_m - onward_m, gap_km, behind_km)
            side_db = knife_edge_db(np.where(tx_nu > rx_nu, rx_side_nu, tx_side_nu)) * (rx_edge_km > tx_edge_km)
            diffraction_db = _edges_db(link, length_km, np.maximum(tx_nu, rx_nu), side_db)

        gain_dbi = coverage.gain(azimuth_deg, np.degrees(np.arctan((direct_mrad + tx_mrad) / _M_PER_KM)))
        surface_db_km, aloft_db_km = path_attenuations_db_km(link, floats(0))
        free_space_db = 92.4 + 20 * np.log10(link.frequency_ghz * length_km) + surface_db_km * length_km  # eq. (8)
        troposcatter_db = scatter_db(length_km, tx_mrad + rx_mrad, link, 0, aloft_db_km)
        return floats(gain_dbi - np.minimum(free_space_db + diffraction_db, troposcatter_db))
