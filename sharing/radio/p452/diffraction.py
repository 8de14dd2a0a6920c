"""The single knife edge that both editions' diffraction models build on."""

from dataclasses import dataclass

import numpy as np

from sharing.radio.p452.parameters import ANOMALOUS_RADIUS_KM, PathParameters
from sharing.radio.p452.profile import Geometry, at
from sharing.radio.units import Floats, floats

NO_LOSS_NU = -0.78


def knife_edge_db(nu: Floats) -> Floats:
    """J(ν), eq. (13), with log(sqrt(x² + 1) + x) written as the arcsinh that it is."""
    return np.where(nu > NO_LOSS_NU, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)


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
    length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: Floats, link: PathParameters, ground: tuple[float, float]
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
    length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: float, sea_fraction: Floats, link: PathParameters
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


def _bullington_db(path: Geometry, above_chord_m: Floats, radius_km: float, wavelength_m: float) -> Floats:
    """Eqs. (14) to (22). Beyond the horizon, the one edge stands where the two horizon rays meet."""
    points = path.interior
    above_ray = above_chord_m + points.bulge_m_km / radius_km
    tx_slope, rx_slope = (above_ray / points.from_tx_km).max(axis=-1), (above_ray / points.from_rx_km).max(axis=-1)
    nu = np.sqrt(0.002 / wavelength_m * path.length_km * np.abs(tx_slope * rx_slope))
    if (tx_slope < 0).any():
        nu = np.where(tx_slope < 0, (above_ray * points.fresnel_per_m).max(axis=-1), nu)
    edge = knife_edge_db(nu)
    return floats(edge + (1 - np.exp(-edge / 6)) * (10 + 0.02 * path.length_km))


def smooth_heights_m(path: Geometry) -> tuple[Floats, Floats]:
    """The antennas above the smooth surface, eqs. (38) and (39)."""
    return path.tx_altitude_m - path.tx_diffraction_base_m, path.rx_altitude_m - path.rx_diffraction_base_m


def delta_bullington_db(path: Geometry, link: PathParameters, sea_fraction: Floats) -> tuple[Floats, Floats]:
    """Ld, eq. (40), at the median Earth radius and at the one for β0 % of the time."""
    points, (tx_m, rx_m) = path.interior, smooth_heights_m(path)
    actual = points.above_chord_m(points.covered_m, path.tx_altitude_m, path.rx_altitude_m)
    smooth = points.above_chord_m(points.sea_level_m, tx_m, rx_m)

    def loss_db(radius_km: float) -> Floats:
        sphere = spherical_earth_db(path.length_km, tx_m, rx_m, radius_km, sea_fraction, link)
        shortfall = sphere - _bullington_db(path, smooth, radius_km, link.wavelength_m)
        return floats(_bullington_db(path, actual, radius_km, link.wavelength_m) + np.maximum(0, shortfall))

    return loss_db(link.median_radius_km), loss_db(ANOMALOUS_RADIUS_KM)


@dataclass(frozen=True)
class _Edge:
    distance_km: Floats
    height_m: Floats
    median_db: Floats
    anomalous_db: Floats


def _edge(path: Geometry, link: PathParameters, start: tuple[Floats, Floats], end: tuple[Floats, Floats]) -> _Edge:
    """The worst edge between two (distance, height) points, found at the median radius only, eqs. (14) to (29)."""
    points, span_km, rise_m = path.interior, end[0] - start[0], end[1] - start[1]
    along_km = points.from_tx_km - start[0][..., None]
    product = along_km * (end[0][..., None] - points.from_tx_km)
    between = product > 0
    product = np.where(between, product, 1)
    above_chord_m = points.ground_m - (start[1][..., None] + (rise_m / span_km)[..., None] * along_km)
    # The factor that turns this rank into ν is the same all along a span.
    rank = np.where(between, (above_chord_m + 500 / link.median_radius_km * product) / np.sqrt(product), -np.inf)
    index = rank.argmax(axis=-1)
    factor = np.sqrt(0.002 * span_km / link.wavelength_m) / np.hypot(1, rise_m / (1000 * span_km))
    nu = factor * at(rank, index)
    flattening = 500 * (1 / link.median_radius_km - 1 / ANOMALOUS_RADIUS_KM) * np.sqrt(at(product, index))
    anomalous_db = np.where(nu > NO_LOSS_NU, knife_edge_db(nu - factor * flattening), 0)
    return _Edge(at(points.from_tx_km, index), at(points.ground_m, index), knife_edge_db(nu), anomalous_db)


def deygout_db(path: Geometry, link: PathParameters) -> tuple[Floats, Floats]:
    """Ld, eqs. (23) and (30), at the median Earth radius and at the one for β0 % of the time."""
    tx, rx = (np.zeros_like(path.length_km), path.tx_altitude_m), (path.length_km, path.rx_altitude_m)
    main = _edge(path, link, tx, rx)
    top = (main.distance_km, main.height_m)
    before, after = _edge(path, link, tx, top), _edge(path, link, top, rx)

    def total_db(main_db: Floats, sides_db: Floats) -> Floats:
        return floats(main_db + (1 - np.exp(-main_db / 6)) * (sides_db + 10 + 0.04 * path.length_km))

    return (
        total_db(main.median_db, before.median_db + after.median_db),
        total_db(main.anomalous_db, before.anomalous_db + after.anomalous_db),
    )
