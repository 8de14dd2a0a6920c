"""Diffraction round a smooth sphere (edition 18, §4.2.2)."""

import numpy as np

from sharing.radio.p452.link import Link
from sharing.radio.units import Floats, floats

# Relative permittivity, and conductivity in S/m.
_LAND, _SEA = (22, 0.003), (80, 5)


def _height_gain_db(normalized_height: Floats, admittance: Floats) -> Floats:
    high = np.maximum(normalized_height, 2) - 1.1
    gain = np.where(
        normalized_height > 2,
        17.6 * np.sqrt(high) - 5 * np.log10(high) - 8,
        20 * np.log10(normalized_height + 0.1 * normalized_height**3),
    )
    return floats(np.maximum(gain, 2 + 20 * np.log10(admittance)))


def _first_term_db(
    length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: Floats, link: Link, ground: tuple[float, float]
) -> Floats:
    """Eqs. (30) to (37), for one kind of ground."""
    f, (permittivity, conductivity) = link.frequency_ghz, ground
    loss_term = 18 * conductivity / f
    k = 0.036 / np.cbrt(radius_km * f) * ((permittivity - 1) ** 2 + loss_term**2) ** -0.25
    if link.vertical:
        k = k * np.hypot(permittivity, loss_term)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * np.cbrt(f / radius_km**2) * length_km
    distance_db = np.where(x >= 1.6, 11 + 10 * np.log10(x) - 17.6 * x, -20 * np.log10(x) - 5.6488 * x**1.425)
    per_m = 0.9575 * beta**2 * np.cbrt(f**2 / radius_km)
    return floats(-distance_db - _height_gain_db(per_m * tx_m, k) - _height_gain_db(per_m * rx_m, k))


def spherical_earth_db(
    length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: float, sea_fraction: Floats, link: Link
) -> Floats:
    """Ldsph, eqs. (23) to (29), for antenna heights above the smooth surface."""
    grazing_radius_km = 500 * (length_km / (np.sqrt(tx_m) + np.sqrt(rx_m))) ** 2  # aem
    beyond = grazing_radius_km >= radius_km  # the same test as d ≥ dlos
    used_km = np.minimum(grazing_radius_km, radius_km)
    land, sea = (_first_term_db(length_km, tx_m, rx_m, used_km, link, ground) for ground in (_LAND, _SEA))
    first_term = land + sea_fraction * (sea - land)

    c, m = (tx_m - rx_m) / (tx_m + rx_m), 250 * length_km**2 / (radius_km * (tx_m + rx_m))
    angle = np.arcsin(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1))
    # cos(π/3 + acos(x)/3) is sin(asin(x)/3), which keeps its digits on very short paths.
    to_lowest_km = length_km / 2 * (1 + 2 * np.sqrt((m + 1) / (3 * m)) * np.sin(angle / 3))
    rest_km = length_km - to_lowest_km
    tx_clear_m, rx_clear_m = tx_m - 500 * to_lowest_km**2 / radius_km, rx_m - 500 * rest_km**2 / radius_km
    clearance_m = (tx_clear_m * rest_km + rx_clear_m * to_lowest_km) / length_km
    required_m = 17.456 * np.sqrt(to_lowest_km * rest_km * link.wavelength_m / length_km)
    return np.where(beyond, first_term, np.maximum(0, 1 - clearance_m / required_m) * np.maximum(0, first_term))
