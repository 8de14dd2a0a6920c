"""Bending of a ray between a station up to 3 km high and space. Angles are elevations in degrees, and
broadcast with the heights.

Models: `none`; `p834` (P.834-9 §4, the mean atmosphere); `most` and `least` (surface refractivity 400 and 250).
"""

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats


def _bending_coefficients(model: str, h: Floats) -> tuple[Floats, Floats, Floats]:
    """Return a, b and c at a height of `h` km. The bending is 1 / (a + b θ + c θ²) at the apparent elevation θ."""
    if model == "p834":
        return 1.314 + 0.2305 * h + 0.008583 * h**2, 0.6437 + 0.09428 * h, 0.02869 + 0.01096 * h
    if model == "most":
        return (
            0.7885809 + 0.175963 * h + 0.0251620 * h**2,
            0.549056 + 0.0744484 * h + 0.0101650 * h**2,
            0.0187029 + 0.0143814 * h,
        )
    if model == "least":
        return 1.755698 + 0.313461 * h, 0.815022 + 0.109154 * h, 0.0295668 + 0.0185682 * h
    raise ValueError(f"there is no model of bending called {model!r}")


def bending_deg(apparent_deg: ArrayLike, model: str, height_km: ArrayLike) -> Floats:
    """Return τ, the angle by which the atmosphere bends a ray that arrives at this apparent elevation."""
    a, b, c = _bending_coefficients(model, floats(height_km))
    elevation_deg = floats(apparent_deg)
    return 1 / (a + elevation_deg * (b + c * elevation_deg))


def _apparent_horizon_deg(height_km: Floats) -> Floats:
    """Return θm, the apparent elevation of the ray that grazes sea level, by Snell's law in P.834's atmosphere."""
    index_ratio = (1 + 0.000315) / (1 + 0.000315 * np.exp(-0.1361 * height_km))
    return floats(-np.degrees(np.arccos(np.minimum(6370 / (6370 + height_km) * index_ratio, 1))))


def lowest_visible_deg(model: str, height_km: ArrayLike) -> Floats:
    """Return the geometric elevation of a satellite that appears on the horizon."""
    if model == "none":
        return np.zeros_like(height_km, float)
    horizon_deg = _apparent_horizon_deg(floats(height_km))
    return horizon_deg - bending_deg(horizon_deg, model, height_km)


def apparent_deg(geometric_deg: ArrayLike, model: str, height_km: ArrayLike) -> Floats:
    """Return where a satellite appears. A hidden one is put on the horizon, where the fits end."""
    true_deg = np.maximum(floats(geometric_deg), lowest_visible_deg(model, height_km))
    h = floats(height_km)
    if model == "none":
        return true_deg

    # P.834 has a second fit, τs, which takes the geometric elevation.
    if model == "p834":
        a = 1.728 + 0.1815 * h + 0.01727 * h**2
        b = 0.5411 + 0.06272 * h + 0.008288 * h**2
        c = 0.03723 + 0.01380 * h
        return np.minimum(true_deg + 1 / (a + true_deg * (b + c * true_deg)), 90)

    # For the others, solve θ − τ(θ) = θ0. The left side is concave, so Newton's method rises steadily to the root.
    _, b, c = _bending_coefficients(model, h)
    seen_deg = np.maximum(true_deg, _apparent_horizon_deg(h))
    for _ in range(7):
        bent_deg = bending_deg(seen_deg, model, h)
        derivative = 1 + bent_deg**2 * (b + 2 * c * seen_deg)
        seen_deg = seen_deg - (seen_deg - bent_deg - true_deg) / derivative
    return np.minimum(seen_deg, 90)


def geometric_deg(seen_deg: ArrayLike, model: str, height_km: ArrayLike) -> Floats:
    """Return the geometric elevation of a satellite that appears at `seen_deg`: the exact inverse of `apparent_deg`."""
    seen = floats(seen_deg)
    if model == "none":
        return seen

    # Bisection. No model bends a ray by as much as 4°.
    low_deg = seen - 4
    high_deg = seen
    for _ in range(45):
        middle_deg = (low_deg + high_deg) / 2
        is_too_high = apparent_deg(middle_deg, model, height_km) >= seen
        low_deg = np.where(is_too_high, low_deg, middle_deg)
        high_deg = np.where(is_too_high, middle_deg, high_deg)
    return high_deg
