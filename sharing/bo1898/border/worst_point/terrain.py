"""The worst point of a territory over terrain.

A dense sweep of rays and a rough model of diffraction pick the places most open to the station. The whole of P.452
then judges those, and ever finer grids round the best of them. It is a search, and no proof.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.bo1898.border.worst_point.places import (
    AT_THE_STATION,
    Land,
    Place,
    Radiator,
    Round,
    Viewpoint,
    best_apart,
    best_in_each_cell,
    joined,
    refined,
    worst_of,
)
from sharing.geo.coverage import NEAREST_KM, Coverage, Paths
from sharing.geo.surroundings import Surroundings
from sharing.radio import p452
from sharing.radio.p452.diffraction import corrected_edge_db, knife_edge_db
from sharing.radio.p452.gases import path_attenuations_db_km
from sharing.radio.p452.prediction import least_loss_db, scatter_db
from sharing.radio.p452.profile import MOST_STEPS, STEP_KM, Indices
from sharing.radio.units import Floats, floats

_M_PER_KM = 1000
_RAY_SPACING_KM = 0.2  # at the search radius
_RAY_SPACING_RANGE_DEG = (0.08, 0.5)
_POINTS_IN_A_BLOCK = 40_000
_SHADOW_THINNING = 4  # of each so many points in a shadow, only the most exposed is kept
_KEPT_SWEEPS = 3

_CANDIDATES = 600
_FIRST_CANDIDATES = 60  # judged first, to learn which of the rest are hopeless
_ROUGH_ERROR_DB = 25  # the rough model may be this far out
_BESIDE_A_RAY_DB = 12  # a place beside a ray may be this much more open than the ray

# Near a place in the open, the level may be a little higher. Near a hidden one it may rise out of the shadow.
_GAIN_IN_THE_OPEN_DB = 0.6
_GAIN_IN_SHADOW_DB = 24
_FOCUSING_DB = 2  # a place in the open may have this much more than P.452's least loss
_ROUNDS = (
    # The best places are followed even when they trail, as a crest between two candidates may be several dB higher.
    Round(20, 0.3, 0.008, 1, worth_db=-4, shape=(5, 7)),
    # This follows only hidden places, as a peak may show through a notch in the horizon.
    Round(12, 0.2, 0.005, 1, worth_db=1),
    Round(12, 0.12, 0.0032, 0.63, worth_db=-3, shape=(5, 7)),
    # In a shadow the level jumps, so that small steps can miss its peaks. A wide grid covers those too.
    Round(2, 0.6, 0.018, 0.12, worth_db=0.5, shape=(15, 11)),
    # These climb the best few.
    Round(8, 0.05, 0.0013, 0.4, worth_db=-2),
    Round(4, 0.02, 0.0005, 0.2, worth_db=-1),
    Round(2, 0.007, 0.0002, 0.06),
)


@dataclass(frozen=True)
class Receivers:
    """Places, each with its receiver's height in a sweep's frame and the index of the sweep's nearest ray."""

    places: Floats
    height_m: Floats
    ray: Indices

    def __getitem__(self, chosen: Indices | NDArray[np.bool_]) -> "Receivers":
        return Receivers(self.places[:, chosen], self.height_m[chosen], self.ray[chosen])


def _edge_nu(wavelength_m: float, above_ray_m: Floats, before_km: Floats, after_km: Floats) -> Floats:
    """Return the diffraction parameter of an edge above a ray, at these distances from its ends: P.452 eq. (15)."""
    return floats(above_ray_m * np.sqrt(2 / (_M_PER_KM * wavelength_m) * (1 / before_km + 1 / after_km)))


class Sweep:
    """The ground along rays from the station, and the station's horizon on each.

    Heights are reckoned from the antenna and have the Earth's curvature taken off, so that radio rays are straight.
    `exposed` holds the points of the rays that are in sight, or the least hidden of their neighbours.
    """

    def __init__(
        self, ground: Surroundings, parameters: p452.PathParameters, rays_deg: Floats, check_in: Callable[[], None]
    ) -> None:
        self._ground = ground
        self._parameters = parameters
        self._rays_deg = rays_deg
        self._antenna_m = ground.height_m(0, [0])[0] + parameters.tx_height_m

        steps = _SHADOW_THINNING * int(np.ceil(min(ground.radius_km / STEP_KM, MOST_STEPS) / _SHADOW_THINNING))
        points_km = np.linspace(0, ground.radius_km, steps + 2)
        self._distance_km = points_km[1:]
        self._height_m = np.empty((len(rays_deg), steps + 1), np.float32)
        self._horizon_column = np.empty(self._height_m.shape, np.int16)  # of the steepest point up to each point

        exposed = np.zeros(self._height_m.shape, bool)
        rays_in_a_block = max(1, _POINTS_IN_A_BLOCK // steps)
        for start in range(0, len(rays_deg), rays_in_a_block):
            check_in()
            block = slice(start, start + rays_in_a_block)
            ground_m = ground.height_m(rays_deg[block, None], points_km)[:, 1:]
            exposed[block, 1:] = self._trace(block, self._in_frame_m(ground_m, self._distance_km))

        ray, column = np.nonzero(exposed)
        places = np.array([rays_deg[ray], self._distance_km[column]])
        self.exposed = Receivers(places, floats(self._height_m[ray, column]) + parameters.rx_height_m, ray)

    def _in_frame_m(self, ground_m: Floats, distance_km: Floats) -> Floats:
        """Turn heights above sea level into heights in the sweep's frame."""
        drop_m = _M_PER_KM * distance_km**2 / (2 * self._parameters.median_radius_km)
        return floats(ground_m - self._antenna_m - drop_m)

    def _trace(self, block: slice, height_m: Floats) -> NDArray[np.bool_]:
        """Store a block of rays with their horizons, and tell which points are exposed, from each ray's second on."""
        slope = height_m / self._distance_km
        steepest_so_far = np.maximum.accumulate(slope, axis=1)
        new_horizon_columns = np.where(slope == steepest_so_far, np.arange(slope.shape[1]), 0)
        self._height_m[block] = height_m
        self._horizon_column[block] = np.maximum.accumulate(new_horizon_columns, axis=1)

        # A receiver is in sight if its slope clears that of all the ground before it.
        receiver_slope = slope + self._parameters.rx_height_m / self._distance_km
        clearance = (receiver_slope[:, 1:] - steepest_so_far[:, :-1]).reshape(len(slope), -1, _SHADOW_THINNING)
        needed = np.minimum(clearance.max(axis=-1, keepdims=True), 0)
        return np.asarray((clearance >= needed).reshape(len(slope), -1))

    def receivers_at(self, places: Floats) -> Receivers:
        """Put receivers at other places. Each is taken to lie behind the same ground as its nearest ray."""
        between_rays_deg = (self._rays_deg[1:] + self._rays_deg[:-1]) / 2
        ground_m = self._ground.height_m(places[0, :, None], places[1, :, None])[:, 0] if places.size else places[1]
        height_m = self._in_frame_m(ground_m, places[1]) + self._parameters.rx_height_m
        return Receivers(places, height_m, np.searchsorted(between_rays_deg, places[0]))

    def _horizon(self, receivers: Receivers, of_the_receiver: bool) -> tuple[Floats, Floats]:
        """Return the distance from the station and the height of one terminal's horizon, on each receiver's path."""
        length_km = receivers.places[1]
        last_column = np.asarray(np.maximum(length_km / self._distance_km[0] - 1.5, 0), np.intp)
        if of_the_receiver:
            distance_km = self._distance_km[: last_column.max() + 1].astype(np.float32)
            rise_m = self._height_m[receivers.ray, : len(distance_km)] - receivers.height_m.astype(np.float32)[:, None]
            slope = rise_m / np.maximum(length_km.astype(np.float32)[:, None] - distance_km, np.float32(1e-4))
            slope[np.arange(len(distance_km)) > last_column[:, None]] = -np.inf
            column = slope.argmax(axis=1)
        else:
            column = self._horizon_column[receivers.ray, last_column]
        return np.minimum(self._distance_km[column], 0.9999 * length_km), floats(self._height_m[receivers.ray, column])

    def rough_net_db(self, coverage: Coverage, receivers: Receivers, both_horizons: bool) -> Floats:
        """Estimate the gain less the loss to each receiver, with nothing but the terminals' horizons in the way.

        With the station's horizon alone it is far quicker, and errs toward a high level.
        """
        parameters = coverage.link
        wavelength_m = parameters.wavelength_m
        azimuth_deg, length_km = receivers.places
        tx_edge_km, tx_edge_m = self._horizon(receivers, of_the_receiver=False)
        rx_edge_km, rx_edge_m = self._horizon(receivers, True) if both_horizons else (tx_edge_km, tx_edge_m)
        behind_rx_edge_km = length_km - rx_edge_km

        # How far each horizon stands above the direct ray: in m, and in mrad as its own terminal sees it.
        direct_mrad = receivers.height_m / length_km
        tx_above_m = tx_edge_m - direct_mrad * tx_edge_km
        rx_above_m = rx_edge_m - direct_mrad * rx_edge_km
        tx_mrad = np.maximum(tx_above_m, 0) / tx_edge_km
        rx_mrad = np.maximum(rx_above_m, 0) / behind_rx_edge_km
        tx_nu = _edge_nu(wavelength_m, tx_above_m, tx_edge_km, length_km - tx_edge_km)
        rx_nu = _edge_nu(wavelength_m, rx_above_m, rx_edge_km, behind_rx_edge_km)
        main_nu = np.maximum(tx_nu, rx_nu)

        if parameters.edition == 18 or not both_horizons:
            # Bullington: one edge, where the two horizon rays meet, by eqs. (19) to (21).
            meeting_nu = np.sqrt(2 / (_M_PER_KM * wavelength_m) * length_km * tx_mrad * rx_mrad)
            main_nu = np.where(tx_mrad > 0, meeting_nu, main_nu)
            diffraction_db = corrected_edge_db(parameters.edition, length_km, knife_edge_db(main_nu), 0)
        else:
            # Deygout: the worse horizon is the main edge. The other stands above the ray from there to its terminal.
            between_km = np.maximum(rx_edge_km - tx_edge_km, 1e-4)
            ray_from_tx_m = rx_edge_m * tx_edge_km / rx_edge_km
            ray_to_rx_m = tx_edge_m + (receivers.height_m - tx_edge_m) * between_km / (between_km + behind_rx_edge_km)
            tx_side_nu = _edge_nu(wavelength_m, tx_edge_m - ray_from_tx_m, tx_edge_km, between_km)
            rx_side_nu = _edge_nu(wavelength_m, rx_edge_m - ray_to_rx_m, between_km, behind_rx_edge_km)
            secondary_db = knife_edge_db(np.where(tx_nu > rx_nu, rx_side_nu, tx_side_nu))
            secondary_db = np.where(rx_edge_km > tx_edge_km, secondary_db, 0)
            diffraction_db = corrected_edge_db(parameters.edition, length_km, knife_edge_db(main_nu), secondary_db)

        # The stronger of diffraction and troposcatter stands for the whole model.
        surface_db_km, aloft_db_km = path_attenuations_db_km(parameters, floats(0))
        free_space_db = (
            92.4 + 20 * np.log10(parameters.frequency_ghz * length_km) + surface_db_km * length_km
        )  # eq. (8)
        troposcatter_db = scatter_db(length_km, tx_mrad + rx_mrad, parameters, 0, aloft_db_km)
        takeoff_deg = np.degrees(np.arctan((direct_mrad + tx_mrad) / _M_PER_KM))
        loss_db = np.minimum(free_space_db + diffraction_db, troposcatter_db)
        return floats(coverage.gain(azimuth_deg, takeoff_deg) - loss_db)

    def shortlist(
        self, coverage: Coverage, receivers: Receivers, hopeful_db: Floats, count: int, examined: int
    ) -> tuple[Floats, Floats]:
        """Return up to `count` of the receivers' places, with their levels as estimated from both horizons.

        `hopeful_db` are the levels by the station's horizon alone, which choose the `examined` to be estimated anew.
        """
        if not hopeful_db.size:
            return np.empty((2, 0)), np.empty(0)
        receivers = receivers[_varied_best(receivers.places, hopeful_db, examined)]

        # Receivers at like distances go together, as a block's work is set by its farthest.
        receivers = receivers[np.argsort(receivers.places[1])]
        blocks = np.array_split(np.arange(len(receivers.ray)), len(receivers.ray) // 400 + 1)
        rough_db = np.concatenate([self.rough_net_db(coverage, receivers[block], True) for block in blocks])
        chosen = _varied_best(receivers.places, rough_db, count)
        return receivers.places[:, chosen], rough_db[chosen]


def _varied_best(places: Floats, net_db: Floats, most: int) -> Indices:
    """Choose half of `most` by level alone, and half from as many patches of ground, in case the estimates mislead."""
    by_level = np.argsort(-net_db)[: 20 * most]
    azimuth_deg, distance_km = places[:, by_level]
    patches = azimuth_deg // 1 * 1000 + np.log(np.maximum(distance_km, NEAREST_KM)) // 0.04  # 1° by 4 % of the distance
    by_patch = by_level[best_in_each_cell(patches, net_db[by_level])]
    return np.union1d(by_level[: most // 2], by_patch[: most // 2])


class TerrainSearch:
    """The searches from one station over its terrain, which share their rays and learn from one another."""

    def __init__(
        self,
        viewpoint: Viewpoint,
        ground: Surroundings,
        lobes_deg: Floats,
        lands: Sequence[Land],
        error_km: float,
        hilltops: Floats,
        check_in: Callable[[], None],
    ) -> None:
        """Prepare to search these lands, and the ground within `error_km` of them. `check_in` may raise to cancel."""
        self._viewpoint = viewpoint
        self._ground = ground
        self._check_in = check_in
        self._hilltops = hilltops[:, hilltops[1] <= ground.radius_km]
        self._sweeps: dict[float, tuple[Sweep, Receivers, Receivers]] = {}
        self._earlier_worst = np.empty((2, 0))

        edges = np.hstack([land.outline.places_between(viewpoint, 0, ground.radius_km + error_km) for land in lands])
        nearest_km = edges[1].min(initial=ground.radius_km) - error_km
        surrounded = nearest_km < 0 or any(land.holds(viewpoint, AT_THE_STATION)[0] for land in lands)
        self._nearest_km = 1e-3 if surrounded else max(nearest_km, 1e-3)

        # Rays run along each lobe, and on every azimuth that meets an edge or passes within its error.
        count = int(360 / np.clip(np.degrees(_RAY_SPACING_KM / ground.radius_km), *_RAY_SPACING_RANGE_DEG))
        half_width = np.ceil(np.arctan2(error_km + STEP_KM, edges[1]) / (2 * np.pi) * count).astype(int) + 1
        middle = (edges[0] / 360 * count).astype(int) + count  # on the second of three turns, so that none wraps
        opened = np.bincount(middle - half_width, minlength=3 * count)
        closed = np.bincount(middle + half_width + 1, minlength=3 * count)
        wanted = surrounded | np.cumsum(opened - closed).reshape(3, count).any(axis=0)
        self._rays_deg = np.union1d(np.flatnonzero(wanted) * 360 / count, lobes_deg)

    def _sweep(self, parameters: p452.PathParameters) -> tuple[Sweep, Receivers, Receivers]:
        """Return the sweep from one antenna height, with its exposed points and the hilltops that may be abroad."""
        height_m = parameters.tx_height_m
        if height_m not in self._sweeps:
            if len(self._sweeps) == _KEPT_SWEEPS:
                self._sweeps.popitem()
            sweep = Sweep(self._ground, parameters, self._rays_deg, self._check_in)
            exposed = sweep.exposed[sweep.exposed.places[1] >= self._nearest_km]
            hilltops = sweep.receivers_at(self._hilltops[:, self._hilltops[1] >= self._nearest_km])
            self._sweeps[height_m] = sweep, exposed, hilltops
        return self._sweeps[height_m]

    def _candidates(self, coverage: Coverage, land: Land, edge: Floats, floor_db: float) -> tuple[Floats, Floats]:
        """Return the places of an area that are worth P.452's time from one antenna height, with their rough levels."""
        sweep, exposed, hilltops = self._sweep(coverage.link)

        def shortlist(receivers: Receivers, count: int, examined: int, in_land: bool = False) -> tuple[Floats, Floats]:
            hopeful_db = sweep.rough_net_db(coverage, receivers, both_horizons=False)
            kept = np.flatnonzero(hopeful_db > floor_db - _BESIDE_A_RAY_DB)
            if not in_land:
                kept = kept[land.holds(self._viewpoint, receivers.places[:, kept])]
            return sweep.shortlist(coverage, receivers[kept], hopeful_db[kept], count, examined)

        # Hilltops are ranked apart: in deep shadow a lone one is the worst place, however well it is hidden.
        on_the_edge = sweep.receivers_at(np.array([edge[0], np.maximum(edge[1], 1e-3)]))
        places, rough_db = zip(
            shortlist(exposed, _CANDIDATES, 8 * _CANDIDATES),
            shortlist(hilltops, _CANDIDATES // 10, 4 * _CANDIDATES),
            shortlist(on_the_edge, _CANDIDATES // 3, 8 * _CANDIDATES // 3, in_land=True),
            strict=True,
        )
        return np.hstack(places), np.hstack(rough_db)

    def worst(self, radiator: Radiator, land: Land, floor_db: float = -np.inf) -> Place | None:
        """Find the place of an area with the highest pfd, or None if none of the area is within the search radius.

        Places that cannot reach the level `floor_db` are not followed up.
        """
        radius_km = self._ground.radius_km
        edge = land.edge_places(self._viewpoint, radiator.emission.lobes_deg, radius_km)
        if not edge.size:
            return None

        def paths_near(places: Floats) -> Paths:
            self._check_in()
            return radiator.paths_to(land.confined(self._viewpoint, places, radius_km))

        def possible_gain_db(paths: Paths) -> Floats:
            shadow_db = paths.loss_db - least_loss_db(paths.distance_km, radiator.parameters) - _FOCUSING_DB
            return np.clip(shadow_db, _GAIN_IN_THE_OPEN_DB, _GAIN_IN_SHADOW_DB)

        # P.452 first judges the nearest place, the likeliest candidates, and what earlier searches found.
        paths = paths_near(np.hstack([AT_THE_STATION, self._earlier_worst]))
        for part, coverage in zip(radiator.emission.by_height, radiator.coverages, strict=True):
            places, rough_db = self._candidates(coverage, land, edge, floor_db)
            first, rest = np.split(np.argsort(-rough_db), [_FIRST_CANDIDATES])
            paths = joined(paths, radiator.paths_to(places[:, first]))

            # Of the other candidates, it judges those that could still be the worst.
            rough_db += part.power_dbw_mhz - radiator.emission.power_dbw_mhz
            rest = rest[rough_db[rest] > max(paths.net_db.max(), floor_db) - _ROUGH_ERROR_DB]
            paths = joined(paths, radiator.paths_to(places[:, rest]))

        paths = refined(paths, _ROUNDS, paths_near, possible_gain_db, floor_db)
        nearly_worst = paths.net_db >= paths.net_db.max() - 6
        self._earlier_worst = np.hstack([self._earlier_worst, best_apart(paths, nearly_worst, 4, spacing=0.01)])
        return worst_of(paths)
