"""Path profile analysis (Attachment 2): horizons, effective heights and roughness."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.p452.parameters import PathParameters
from sharing.radio.units import Floats, floats

Indices = NDArray[np.intp]

STEP_KM = 0.1  # of the profiles that we make; edition 14's edges move a little with it
MOST_STEPS = 2000

_BLOCK_POINTS = 50_000  # arrays of this size stay in the processor's cache
_SUNK_M = -1e12  # a padding point this deep is never a horizon or an edge


@dataclass(frozen=True)
class Profile:
    """Four or more points from the transmitter, at 0 km, to the receiver, along the last axis.

    Heights are those of bare ground above sea level; `cover_m` stands on it. Paths with fewer points than
    others in the same array repeat their last point.
    """

    distance_km: Floats
    height_m: Floats
    cover_m: Floats | None = None

    def up_to(self, last: Indices) -> "Profile":
        """From one profile, the paths that end at each of these points."""
        index = np.minimum(np.arange(last.max() + 1), last[:, None])
        cover = None if self.cover_m is None else self.cover_m[index]
        return Profile(self.distance_km[index], self.height_m[index], cover)


def even_distances_km(length_km: ArrayLike) -> Floats:
    """For each length, evenly spaced points: 100 m apart or less up to 200 km, and at least eleven."""
    length = floats(length_km)[..., None]
    steps = np.clip(np.ceil(length / STEP_KM - 1e-9), 10, MOST_STEPS)
    return floats(length * np.minimum(np.arange(steps.max() + 1) / steps, 1))


def smooth_profiles(length_km: ArrayLike) -> Profile:
    distance = even_distances_km(length_km)
    return Profile(distance, np.zeros_like(distance))


def in_blocks(points: Floats) -> Iterator[slice]:
    """Slices of paths to take together, given each path's number of points in rising order."""
    start = 0
    while start < len(points):
        padded = points[start:] * np.arange(1, len(points) - start + 1)
        stop = start + max(1, int(np.searchsorted(padded, _BLOCK_POINTS)))
        yield slice(start, stop)
        start = stop


def at(values: Floats, index: Indices) -> Floats:
    """One point of each path."""
    if values.ndim == 1:
        return values[index]
    rows = values.reshape(-1, values.shape[-1])
    return rows[np.arange(len(rows)), index.ravel()].reshape(index.shape)


@dataclass(frozen=True)
class Interior:
    """The points between the terminals, with the terms that every mechanism uses again."""

    from_tx_km: Floats
    from_rx_km: Floats
    share: Floats  # of the way to the receiver
    bulge_m_km: Floats  # over an Earth radius in km, the bulge in m
    fresnel_per_m: Floats  # times a height above the ray, the diffraction parameter ν
    ground_m: Floats
    sea_level_m: Floats
    covered_m: Floats

    def above_chord_m(self, height_m: Floats, tx_m: Floats, rx_m: Floats) -> Floats:
        """Heights above the straight line between two end heights, without the Earth's bulge."""
        return height_m - (tx_m[..., None] + (rx_m - tx_m)[..., None] * self.share)


@dataclass(frozen=True)
class Geometry:
    """One value for each path; the comments give the Recommendation's symbols."""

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


def _interior(profile: Profile, wavelength_m: float) -> Interior:
    length, from_tx = profile.distance_km[..., -1:], profile.distance_km[..., 1:-1]
    real = from_tx < length
    from_rx = np.where(real, length - from_tx, length)
    sea_level = np.where(real, 0, _SUNK_M)
    covered = ground = profile.height_m[..., 1:-1] + sea_level
    if profile.cover_m is not None:
        # Cover counts from 50 m off a terminal, that distance included despite rounding.
        covered = ground + profile.cover_m[..., 1:-1] * (np.minimum(from_tx, from_rx) >= 0.05 - 1e-9)
    product = from_tx * from_rx
    fresnel = np.sqrt(0.002 / wavelength_m * length / product)
    return Interior(from_tx, from_rx, from_tx / length, 500 * product, fresnel, ground, sea_level, covered)


def _fitted_ends_m(profile: Profile) -> tuple[Floats, Floats]:
    """The least-squares line through the ground, at both terminals, eqs. (161) to (164)."""
    near, far, length = profile.distance_km[..., :-1], profile.distance_km[..., 1:], profile.distance_km[..., -1]
    before, after = profile.height_m[..., :-1], profile.height_m[..., 1:]
    step, both = far - near, before + after
    v1 = (step * both).sum(axis=-1)
    v2 = (step * (both * (near + far) + after * far + before * near)).sum(axis=-1)
    return (2 * v1 * length - v2) / length**2, (v2 - v1 * length) / length**2


def _last_argmax(values: Floats) -> Indices:
    return np.asarray(values.shape[-1] - 1 - values[..., ::-1].argmax(axis=-1))


def analyse(profile: Profile, link: PathParameters) -> Geometry:
    points, radius = _interior(profile, link.wavelength_m), link.median_radius_km
    length, tx_ground, rx_ground = profile.distance_km[..., -1], profile.height_m[..., 0], profile.height_m[..., -1]
    tx, rx = np.asarray(tx_ground + link.tx_height_m), np.asarray(rx_ground + link.rx_height_m)

    # Slopes in m/km, eqs. (150) to (159). The steepest from a terminal is its horizon.
    above_chord = points.above_chord_m(points.ground_m, tx, rx)
    above_ray = above_chord + points.bulge_m_km / radius
    from_tx, from_rx = above_ray / points.from_tx_km, above_ray / points.from_rx_km
    tx_index, rx_index = from_tx.argmax(axis=-1), _last_argmax(from_rx)
    obstruction = at(from_tx, tx_index)
    beyond = obstruction > 0
    tx_slope = (rx - tx) / length - 500 * length / radius + beyond * obstruction
    rx_slope = (tx - rx) / length - 500 * length / radius + beyond * at(from_rx, rx_index)
    takeoff_rad = np.arctan(tx_slope / 1000)
    if link.edition == 14:  # it takes slopes for angles
        tx_angle, rx_angle = tx_slope, rx_slope
    else:
        tx_angle, rx_angle = 1000 * takeoff_rad, 1000 * np.arctan(rx_slope / 1000)
    if not beyond.all():
        nu = above_ray * points.fresnel_per_m
        edge = nu.argmax(axis=-1) if link.edition == 14 else _last_argmax(nu)
        tx_index, rx_index = np.where(beyond, tx_index, edge), np.where(beyond, rx_index, edge)

    # The smooth surface for diffraction is lowered under the highest obstacle, eqs. (165) to (167).
    tx_fit, rx_fit = _fitted_ends_m(profile)
    tx_lean, rx_lean = (above_chord / points.from_tx_km).max(axis=-1), (above_chord / points.from_rx_km).max(axis=-1)
    highest = above_chord.max(axis=-1)
    drop = np.maximum(highest, 0) / np.where(highest > 0, tx_lean + rx_lean, 1)

    # The one for ducting is only kept from rising above the ground at the terminals, eqs. (168) to (171).
    tx_base, rx_base = np.asarray(np.minimum(tx_fit, tx_ground)), np.asarray(np.minimum(rx_fit, rx_ground))
    index = np.arange(points.share.shape[-1])
    first, last = np.minimum(tx_index, rx_index)[..., None], np.maximum(tx_index, rx_index)[..., None]
    relief = points.above_chord_m(points.ground_m, tx_base, rx_base)

    return Geometry(
        interior=points,
        length_km=length,
        tx_altitude_m=tx,
        rx_altitude_m=rx,
        beyond_horizon=beyond,
        tx_horizon_mrad=tx_angle,
        rx_horizon_mrad=rx_angle,
        angular_distance_mrad=1000 * length / radius + tx_angle + rx_angle,
        tx_horizon_km=at(points.from_tx_km, tx_index),
        rx_horizon_km=at(points.from_rx_km, rx_index),
        tx_diffraction_base_m=np.minimum(tx_ground, tx_fit - drop * tx_lean),
        rx_diffraction_base_m=np.minimum(rx_ground, rx_fit - drop * rx_lean),
        tx_ducting_height_m=tx - tx_base,
        rx_ducting_height_m=rx - rx_base,
        roughness_m=np.where((index >= first) & (index <= last), relief, -np.inf).max(axis=-1),
        obstruction_mrad=obstruction,
        takeoff_deg=np.degrees(takeoff_rad),
    )
