"""Bending of a ray between a station up to 3 km high and space. Angles are elevations in degrees, and
broadcast with the heights.

Models: `none`; `p834` (P.834-9 §4, the mean atmosphere); `most` and `least` (surface refractivity 400 and 250).
"""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats


def _divisor(model: str, h: Floats) -> tuple[Floats, Floats, Floats]:
    """Bending is 1 / (a + b θ + c θ²), at the apparent elevation θ."""
    return {
        "p834": (1.314 + 0.2305 * h + 0.008583 * h**2, 0.6437 + 0.09428 * h, 0.02869 + 0.01096 * h),
        "most": (
            0.7885809 + 0.175963 * h + 0.0251620 * h**2,
            0.549056 + 0.0744484 * h + 0.0101650 * h**2,
            0.0187029 + 0.0143814 * h,
        ),
        "least": (1.755698 + 0.313461 * h, 0.815022 + 0.109154 * h, 0.0295668 + 0.0185682 * h),
    }[model]


def bending_deg(apparent_deg: ArrayLike, model: str, height_km: ArrayLike) -> Floats:
    a, b, c = _divisor(model, floats(height_km))
    angle = floats(apparent_deg)
    return 1 / (a + angle * (b + c * angle))


def _apparent_horizon_deg(height_km: Floats) -> Floats:
    index_ratio = (1 + 0.000315) / (1 + 0.000315 * np.exp(-0.1361 * height_km))
    return floats(-np.degrees(np.arccos(np.minimum(6370 / (6370 + height_km) * index_ratio, 1))))


def lowest_visible_deg(model: str, height_km: ArrayLike) -> Floats:
    """The geometric elevation of a satellite that appears on the horizon."""
    if model == "none":
        return np.zeros_like(height_km, float)
    horizon_deg = _apparent_horizon_deg(floats(height_km))
    return horizon_deg - bending_deg(horizon_deg, model, height_km)


def apparent_deg(geometric_deg: ArrayLike, model: str, height_km: ArrayLike) -> Floats:
    """Where a satellite appears. The fits fail below the horizon, so a hidden one is put on it."""
    true, h = np.maximum(floats(geometric_deg), lowest_visible_deg(model, height_km)), floats(height_km)
    if model == "none":
        return true
    if model == "p834":
        linear = 0.5411 + 0.06272 * h + 0.008288 * h**2
        divisor = 1.728 + 0.1815 * h + 0.01727 * h**2 + true * (linear + (0.03723 + 0.01380 * h) * true)
        return np.minimum(true + 1 / divisor, 90)
    _, b, c = _divisor(model, h)
    angle = np.maximum(true, _apparent_horizon_deg(h))
    for _ in range(7):  # Newton's method rises steadily to the root of the concave θ − τ(θ) − θ0
        bend = bending_deg(angle, model, h)
        angle = angle - (angle - bend - true) / (1 + bend**2 * (b + 2 * c * angle))
    return np.minimum(angle, 90)


def geometric_deg(seen_deg: ArrayLike, model: str, height_km: ArrayLike) -> Floats:
    """The exact inverse of `apparent_deg`, by bisection."""
    seen = floats(seen_deg)
    if model == "none":
        return seen
    low, high = seen - 4, seen
    for _ in range(45):
        middle = (low + high) / 2
        above = apparent_deg(middle, model, height_km) >= seen
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return high
