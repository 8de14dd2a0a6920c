"""Path profile analysis (P.452 Attachment 2): horizons, effective heights and roughness."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.p452.parameters import PathParameters
from sharing.radio.units import Floats, floats

Indices = NDArray[np.intp]

STEP_KM = 0.1  # between the points of a computed profile; edition 14's edges move a little with it
MOST_STEPS = 2000

_BLOCK_POINTS = 50_000  # arrays of this size stay in the processor's cache
_SUNK_M = -1e12  # a padding point this deep is never a horizon or an edge
_COVER_FROM_KM = 0.05 - 1e-9  # ground cover counts from 50 m off a terminal, that distance included despite rounding


@dataclass(frozen=True)
class Profile:
    """Four or more points from the transmitter, at 0 km, to the receiver, along the last axis.

    Heights are those of bare ground above sea level; `cover_m` stands on it. A path with fewer points than others in
    the same array is padded by repeating its last point.
    """

    distance_km: Floats
    height_m: Floats
    cover_m: Floats | None = None

    def up_to(self, last: Indices) -> "Profile":
        """Return, from a single profile, one path for each of the indices in `last`, ending at that point."""
        index = np.minimum(np.arange(last.max() + 1), last[:, None])
        cover_m = None if self.cover_m is None else self.cover_m[index]
        return Profile(self.distance_km[index], self.height_m[index], cover_m)


def even_distances_km(length_km: ArrayLike) -> Floats:
    """Return evenly spaced points for each length, on a new last axis, padded as in a `Profile`.

    There are at least eleven, and up to a length of 200 km they are no more than 100 m apart.
    """
    length = floats(length_km)[..., None]
    steps = np.clip(np.ceil(length / STEP_KM - 1e-9), 10, MOST_STEPS)
    return floats(length * np.minimum(np.arange(steps.max() + 1) / steps, 1))


def smooth_profiles(length_km: ArrayLike) -> Profile:
    """Return a profile at sea level for each length."""
    distance_km = even_distances_km(length_km)
    return Profile(distance_km, np.zeros_like(distance_km))


def in_blocks(points: Floats) -> Iterator[slice]:
    """Yield slices of paths that fit in the processor's cache together, given their rising numbers of points."""
    start = 0
    while start < len(points):
        # A block is padded to its last path, which is its longest.
        block_sizes = points[start:] * np.arange(1, len(points) - start + 1)
        stop = start + max(1, int(np.searchsorted(block_sizes, _BLOCK_POINTS)))
        yield slice(start, stop)
        start = stop


def at(values: Floats, index: Indices) -> Floats:
    """Return each path's value at its own index along the last axis."""
    if values.ndim == 1:
        return values[index]
    rows = values.reshape(-1, values.shape[-1])
    return rows[np.arange(len(rows)), index.ravel()].reshape(index.shape)


@dataclass(frozen=True)
class Interior:
    """The points between the terminals, along the last axis, with the terms that several mechanisms need."""

    from_tx_km: Floats
    from_rx_km: Floats
    share: Floats  # of the way to the receiver
    bulge_m_km: Floats  # divided by an Earth radius in km, it gives the Earth's bulge in m
    fresnel_per_m: Floats  # times a height above the ray, it gives the diffraction parameter ν
    ground_m: Floats
    sea_level_m: Floats  # 0, except that padding is sunk
    covered_m: Floats  # the ground with its cover

    def above_chord_m(self, height_m: Floats, tx_m: Floats, rx_m: Floats) -> Floats:
        """Return heights above the straight line between two end heights, without the Earth's bulge."""
        return height_m - (tx_m[..., None] + (rx_m - tx_m)[..., None] * self.share)


@dataclass(frozen=True)
class Geometry:
    """The result of the profile analysis, with one value for each path. The comments give P.452's symbols."""

    interior: Interior
    length_km: Floats  # d
    tx_altitude_m: Floats  # hts
    rx_altitude_m: Floats  # hrs
    beyond_horizon: NDArray[np.bool_]
    tx_horizon_mrad: Floats  # θt
    rx_horizon_mrad: Floats  # θr
    angular_distance_mrad: Floats  # θ
    tx_horizon_km: Floats  # dlt
    rx_horizon_km: Floats  # dlr
    tx_diffraction_base_m: Floats  # hstd
    rx_diffraction_base_m: Floats  # hsrd
    tx_ducting_height_m: Floats  # hte
    rx_ducting_height_m: Floats  # hre
    roughness_m: Floats  # hm
    obstruction_mrad: Floats  # Stim − Str: positive when the ground cuts the direct ray
    takeoff_deg: Floats  # θt as a true angle, for an antenna's pattern


@dataclass(frozen=True)
class _Horizons:
    """Each terminal's horizon: the index of its interior point, and its slope above the direct ray in m/km."""

    tx_index: Indices
    rx_index: Indices
    tx_slope: Floats
    rx_slope: Floats


def _interior(profile: Profile, wavelength_m: float) -> Interior:
    """Return the points between a profile's terminals. Padding is sunk, so that no maximum ever picks it."""
    length_km = profile.distance_km[..., -1:]
    from_tx_km = profile.distance_km[..., 1:-1]
    is_real = from_tx_km < length_km
    from_rx_km = np.where(is_real, length_km - from_tx_km, length_km)
    product_km2 = from_tx_km * from_rx_km

    sea_level_m = np.where(is_real, 0, _SUNK_M)
    ground_m = profile.height_m[..., 1:-1] + sea_level_m
    covered_m = ground_m
    if profile.cover_m is not None:
        cover_counts = np.minimum(from_tx_km, from_rx_km) >= _COVER_FROM_KM
        covered_m = ground_m + np.where(cover_counts, profile.cover_m[..., 1:-1], 0)

    return Interior(
        from_tx_km=from_tx_km,
        from_rx_km=from_rx_km,
        share=from_tx_km / length_km,
        bulge_m_km=500 * product_km2,
        fresnel_per_m=np.sqrt(0.002 / wavelength_m * length_km / product_km2),
        ground_m=ground_m,
        sea_level_m=sea_level_m,
        covered_m=covered_m,
    )


def _last_argmax(values: Floats) -> Indices:
    """Return the index of the maximum along the last axis; of equal values, the last."""
    return np.asarray(values.shape[-1] - 1 - values[..., ::-1].argmax(axis=-1))


def _horizons(points: Interior, above_ray_m: Floats, edition: int) -> _Horizons:
    """Find the horizons from each point's height above the direct ray, by eqs. (150) to (159)."""
    # A terminal's horizon is the point of steepest slope from it.
    tx_slopes = above_ray_m / points.from_tx_km
    rx_slopes = above_ray_m / points.from_rx_km
    tx_index = tx_slopes.argmax(axis=-1)
    rx_index = _last_argmax(rx_slopes)
    tx_slope = at(tx_slopes, tx_index)
    rx_slope = at(rx_slopes, rx_index)

    # In line of sight, both horizon distances run to the point with the highest diffraction parameter.
    in_sight = tx_slope <= 0
    if in_sight.any():
        nu = above_ray_m * points.fresnel_per_m
        edge_index = nu.argmax(axis=-1) if edition == 14 else _last_argmax(nu)
        tx_index = np.where(in_sight, edge_index, tx_index)
        rx_index = np.where(in_sight, edge_index, rx_index)
    return _Horizons(tx_index, rx_index, tx_slope, rx_slope)


def _smooth_surface_m(profile: Profile) -> tuple[Floats, Floats]:
    """Return hst and hsr, the heights at the two terminals of the least-squares line through the ground."""
    length_km = profile.distance_km[..., -1]
    near_km = profile.distance_km[..., :-1]
    far_km = profile.distance_km[..., 1:]
    near_m = profile.height_m[..., :-1]
    far_m = profile.height_m[..., 1:]

    step_km = far_km - near_km
    both_m = near_m + far_m
    v1 = (step_km * both_m).sum(axis=-1)  # eq. (161)
    v2 = (step_km * (both_m * (near_km + far_km) + far_m * far_km + near_m * near_km)).sum(axis=-1)  # eq. (162)
    return (2 * v1 * length_km - v2) / length_km**2, (v2 - v1 * length_km) / length_km**2  # eqs. (163), (164)


def _lowering_m(points: Interior, above_chord_m: Floats) -> tuple[Floats, Floats]:
    """Return how far the smooth surface for diffraction is lowered at each terminal, by eqs. (165) and (166).

    The height of the highest obstacle is shared between the two, by how steeply the obstacles rise from each.
    """
    obstacle_m = above_chord_m.max(axis=-1)
    tx_slope = (above_chord_m / points.from_tx_km).max(axis=-1)
    rx_slope = (above_chord_m / points.from_rx_km).max(axis=-1)
    per_slope_km = np.maximum(obstacle_m, 0) / np.where(obstacle_m > 0, tx_slope + rx_slope, 1)
    return per_slope_km * tx_slope, per_slope_km * rx_slope


def _roughness_m(points: Interior, horizons: _Horizons, tx_base_m: Floats, rx_base_m: Floats) -> Floats:
    """Return hm, the greatest height of the ground above the smooth surface between the horizons, by eq. (171)."""
    index = np.arange(points.share.shape[-1])
    first = np.minimum(horizons.tx_index, horizons.rx_index)[..., None]
    last = np.maximum(horizons.tx_index, horizons.rx_index)[..., None]
    relief_m = points.above_chord_m(points.ground_m, tx_base_m, rx_base_m)
    return floats(np.where((index >= first) & (index <= last), relief_m, -np.inf).max(axis=-1))


def analyse(profile: Profile, parameters: PathParameters) -> Geometry:
    """Derive from one profile or many the horizons and heights that the propagation mechanisms need."""
    points = _interior(profile, parameters.wavelength_m)
    radius_km = parameters.median_radius_km
    length_km = profile.distance_km[..., -1]
    tx_ground_m = profile.height_m[..., 0]
    rx_ground_m = profile.height_m[..., -1]
    tx_m = np.asarray(tx_ground_m + parameters.tx_height_m)
    rx_m = np.asarray(rx_ground_m + parameters.rx_height_m)

    above_chord_m = points.above_chord_m(points.ground_m, tx_m, rx_m)
    horizons = _horizons(points, above_chord_m + points.bulge_m_km / radius_km, parameters.edition)
    beyond_horizon = horizons.tx_slope > 0

    # Each terminal looks along the direct ray, or above it at its horizon. Edition 14 takes these slopes for angles.
    dip = 500 * length_km / radius_km
    tx_slope = (rx_m - tx_m) / length_km - dip + np.where(beyond_horizon, horizons.tx_slope, 0)
    rx_slope = (tx_m - rx_m) / length_km - dip + np.where(beyond_horizon, horizons.rx_slope, 0)
    takeoff_rad = np.arctan(tx_slope / 1000)
    tx_horizon_mrad = tx_slope if parameters.edition == 14 else 1000 * takeoff_rad
    rx_horizon_mrad = rx_slope if parameters.edition == 14 else 1000 * np.arctan(rx_slope / 1000)

    # Neither smooth surface may lie above the ground at a terminal, eqs. (167) and (168).
    tx_surface_m, rx_surface_m = _smooth_surface_m(profile)
    tx_lowering_m, rx_lowering_m = _lowering_m(points, above_chord_m)
    tx_ducting_base_m = np.asarray(np.minimum(tx_surface_m, tx_ground_m))
    rx_ducting_base_m = np.asarray(np.minimum(rx_surface_m, rx_ground_m))

    return Geometry(
        interior=points,
        length_km=length_km,
        tx_altitude_m=tx_m,
        rx_altitude_m=rx_m,
        beyond_horizon=beyond_horizon,
        tx_horizon_mrad=tx_horizon_mrad,
        rx_horizon_mrad=rx_horizon_mrad,
        angular_distance_mrad=1000 * length_km / radius_km + tx_horizon_mrad + rx_horizon_mrad,
        tx_horizon_km=at(points.from_tx_km, horizons.tx_index),
        rx_horizon_km=at(points.from_rx_km, horizons.rx_index),
        tx_diffraction_base_m=np.minimum(tx_ground_m, tx_surface_m - tx_lowering_m),
        rx_diffraction_base_m=np.minimum(rx_ground_m, rx_surface_m - rx_lowering_m),
        tx_ducting_height_m=tx_m - tx_ducting_base_m,  # eq. (170)
        rx_ducting_height_m=rx_m - rx_ducting_base_m,
        roughness_m=_roughness_m(points, horizons, tx_ducting_base_m, rx_ducting_base_m),
        obstruction_mrad=horizons.tx_slope,
        takeoff_deg=np.degrees(takeoff_rad),
    )
