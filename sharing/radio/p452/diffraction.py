"""Diffraction loss (P.452 §4.2): the delta-Bullington model of edition 18, and the Deygout model of edition 14."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sharing.radio.p452.parameters import ANOMALOUS_RADIUS_KM, PathParameters
from sharing.radio.p452.profile import Geometry, at
from sharing.radio.units import Floats, floats

NO_LOSS_NU = -0.78  # an edge with a lower diffraction parameter causes no loss
CORRECTION_DB_PER_KM = {14: 0.04, 18: 0.02}


class _Ground(NamedTuple):
    """The electrical constants of the Earth's surface."""

    permittivity: float
    conductivity_s_m: float


_LAND = _Ground(22, 0.003)
_SEA = _Ground(80, 5)


def knife_edge_db(nu: Floats) -> Floats:
    """Return J(ν), the loss over a single knife edge with the diffraction parameter ν, by eq. (13)."""
    # ln(sqrt(x² + 1) + x) is arcsinh(x).
    return np.where(nu > NO_LOSS_NU, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0)


def corrected_edge_db(edition: int, length_km: Floats, main_db: Floats, secondary_db: Floats | float = 0) -> Floats:
    """Return a path's diffraction loss from that of its edges, by P.452-18 eq. (22) or P.452-14 eq. (23)."""
    # Both editions add an empirical correction, which fades out as the main edge clears the path.
    correction_db = 10 + CORRECTION_DB_PER_KM[edition] * length_km
    weight = 1 - np.exp(-main_db / 6)
    return floats(main_db + weight * (secondary_db + correction_db))


# Edition 18: a smooth sphere (§4.2.2)


def _height_gain_db(normalized_height: Floats, admittance: Floats) -> Floats:
    """Return G(Y), the gain of an antenna from its height above a smooth sphere, by eq. (36)."""
    excess = np.maximum(normalized_height, 2) - 1.1
    high_db = 17.6 * np.sqrt(excess) - 5 * np.log10(excess) - 8
    low_db = 20 * np.log10(normalized_height + 0.1 * normalized_height**3)
    gain_db = np.where(normalized_height > 2, high_db, low_db)
    return floats(np.maximum(gain_db, 2 + 20 * np.log10(admittance)))


def _first_term_db(
    length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: Floats, parameters: PathParameters, ground: _Ground
) -> Floats:
    """Return the first-term diffraction loss round a sphere of one kind of ground (§4.2.2.1)."""
    frequency_ghz = parameters.frequency_ghz

    # K, the normalized surface admittance, eq. (30).
    conduction = 18 * ground.conductivity_s_m / frequency_ghz
    k = 0.036 / np.cbrt(radius_km * frequency_ghz) * ((ground.permittivity - 1) ** 2 + conduction**2) ** -0.25
    if parameters.vertical:
        k = k * np.hypot(ground.permittivity, conduction)
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)  # eq. (31)

    # The term of the normalized distance X.
    x = 21.88 * beta * np.cbrt(frequency_ghz / radius_km**2) * length_km  # eq. (32)
    far_db = 11 + 10 * np.log10(x) - 17.6 * x
    near_db = -20 * np.log10(x) - 5.6488 * x**1.425
    distance_db = np.where(x >= 1.6, far_db, near_db)  # eq. (34)

    # The terms of the two normalized heights.
    height_per_m = 0.9575 * beta**2 * np.cbrt(frequency_ghz**2 / radius_km)  # eqs. (33), (36b)
    tx_gain_db = _height_gain_db(height_per_m * tx_m, k)
    rx_gain_db = _height_gain_db(height_per_m * rx_m, k)
    return floats(-distance_db - tx_gain_db - rx_gain_db)  # eq. (37)


def _clearance_ratio(length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: float, wavelength_m: float) -> Floats:
    """Return hse / hreq: the ray's least height above a sphere, over the height at which it would suffer no loss."""
    # Where the ray is lowest, eq. (25). Its cos(π/3 + acos(x)/3) is sin(asin(x)/3), which keeps more digits.
    c = (tx_m - rx_m) / (tx_m + rx_m)
    m = 250 * length_km**2 / (radius_km * (tx_m + rx_m))
    angle = np.arcsin(np.clip(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3), -1, 1))
    from_tx_km = length_km / 2 * (1 + 2 * np.sqrt((m + 1) / (3 * m)) * np.sin(angle / 3))
    from_rx_km = length_km - from_tx_km

    # The antennas' heights above the plane that touches the sphere there.
    tx_above_m = tx_m - 500 * from_tx_km**2 / radius_km
    rx_above_m = rx_m - 500 * from_rx_km**2 / radius_km
    clearance_m = (tx_above_m * from_rx_km + rx_above_m * from_tx_km) / length_km  # eq. (24)
    required_m = 17.456 * np.sqrt(from_tx_km * from_rx_km * wavelength_m / length_km)  # eq. (26)
    return floats(clearance_m / required_m)


def spherical_earth_db(
    length_km: Floats, tx_m: Floats, rx_m: Floats, radius_km: float, sea_fraction: Floats, parameters: PathParameters
) -> Floats:
    """Return Ldsph, the diffraction loss between two antennas at these heights above a smooth sphere."""
    # On a sphere of the radius aem the direct ray would just graze the surface.
    grazing_radius_km = 500 * (length_km / (np.sqrt(tx_m) + np.sqrt(rx_m))) ** 2  # eq. (27)
    beyond_horizon = grazing_radius_km >= radius_km  # the same test as d ≥ dlos of eq. (23)

    used_radius_km = np.minimum(grazing_radius_km, radius_km)
    land_db = _first_term_db(length_km, tx_m, rx_m, used_radius_km, parameters, _LAND)
    sea_db = _first_term_db(length_km, tx_m, rx_m, used_radius_km, parameters, _SEA)
    first_term_db = land_db + sea_fraction * (sea_db - land_db)  # eq. (29)

    # Within the horizon, the loss at grazing fades out as the ray clears the surface.
    clearance = _clearance_ratio(length_km, tx_m, rx_m, radius_km, parameters.wavelength_m)
    in_sight_db = np.maximum(0, 1 - clearance) * np.maximum(0, first_term_db)  # eq. (28)
    return np.where(beyond_horizon, first_term_db, in_sight_db)


# Edition 18: Bullington's single edge (§4.2.1), and its combination with the sphere (§4.2.3)


def _bullington_db(path: Geometry, above_chord_m: Floats, radius_km: float, wavelength_m: float) -> Floats:
    """Return Lbull, the loss over the one knife edge that stands for a whole profile, by eqs. (14) to (22).

    `above_chord_m` is the height of each interior point above the line between the antennas, on a flat Earth.
    """
    points = path.interior
    above_ray_m = above_chord_m + points.bulge_m_km / radius_km

    # Beyond the horizon, the edge stands where the two horizon rays meet. Slopes are from the direct ray, in m/km.
    tx_slope = (above_ray_m / points.from_tx_km).max(axis=-1)
    rx_slope = (above_ray_m / points.from_rx_km).max(axis=-1)
    nu = np.sqrt(0.002 / wavelength_m * path.length_km * np.abs(tx_slope * rx_slope))

    # In line of sight, it is the point that reaches farthest into the Fresnel zone.
    in_sight = tx_slope < 0
    if in_sight.any():
        nu = np.where(in_sight, (above_ray_m * points.fresnel_per_m).max(axis=-1), nu)
    return corrected_edge_db(18, path.length_km, knife_edge_db(nu))


def smooth_heights_m(path: Geometry) -> tuple[Floats, Floats]:
    """Return the heights of the transmitter and the receiver above the smooth surface, by eqs. (38) and (39)."""
    return path.tx_altitude_m - path.tx_diffraction_base_m, path.rx_altitude_m - path.rx_diffraction_base_m


def delta_bullington_db(path: Geometry, parameters: PathParameters, sea_fraction: Floats) -> tuple[Floats, Floats]:
    """Return Ld50 and Ldβ of edition 18: the loss at the median Earth radius, and at that for β0 % of the time."""
    points = path.interior
    tx_m, rx_m = smooth_heights_m(path)
    actual_profile_m = points.above_chord_m(points.covered_m, path.tx_altitude_m, path.rx_altitude_m)
    smooth_profile_m = points.above_chord_m(points.sea_level_m, tx_m, rx_m)

    def loss_db(radius_km: float) -> Floats:
        actual_db = _bullington_db(path, actual_profile_m, radius_km, parameters.wavelength_m)
        # A single edge understates the loss round a smooth sphere, and that shortfall is added.
        smooth_db = _bullington_db(path, smooth_profile_m, radius_km, parameters.wavelength_m)
        sphere_db = spherical_earth_db(path.length_km, tx_m, rx_m, radius_km, sea_fraction, parameters)
        return floats(actual_db + np.maximum(0, sphere_db - smooth_db))  # eq. (40)

    return loss_db(parameters.median_radius_km), loss_db(ANOMALOUS_RADIUS_KM)


# Edition 14: three knife edges after Deygout. The equation numbers from here on are that edition's.


class _Point(NamedTuple):
    """One point of each path: its distance from the transmitter, and its height above sea level."""

    distance_km: Floats
    height_m: Floats


@dataclass(frozen=True)
class _Edge:
    """A knife edge, with its loss at the median Earth radius and at that for β0 % of the time."""

    top: _Point
    median_db: Floats
    anomalous_db: Floats


def _worst_edge(path: Geometry, parameters: PathParameters, start: _Point, end: _Point) -> _Edge:
    """Return the point between two others that has the highest diffraction parameter, by eqs. (14) to (29).

    The edge is sought at the median Earth radius only. Where no point lies between the two, its loss is 0.
    """
    points = path.interior
    radius_km = parameters.median_radius_km
    span_km = end.distance_km - start.distance_km
    slope_m_km = (end.height_m - start.height_m) / span_km

    # Each point's height above the ray from start to end.
    from_start_km = points.from_tx_km - start.distance_km[..., None]
    product_km2 = from_start_km * (end.distance_km[..., None] - points.from_tx_km)
    is_between = product_km2 > 0
    product_km2 = np.where(is_between, product_km2, 1)
    chord_m = start.height_m[..., None] + slope_m_km[..., None] * from_start_km
    above_ray_m = points.ground_m - chord_m + 500 / radius_km * product_km2

    # ν is this rank times a factor that is the same all along the span, and holds the slope correction ζ.
    rank = np.where(is_between, above_ray_m / np.sqrt(product_km2), -np.inf)
    index = rank.argmax(axis=-1)
    factor = np.sqrt(0.002 * span_km / parameters.wavelength_m) / np.hypot(1, slope_m_km / 1000)
    median_nu = factor * at(rank, index)

    # On the flatter Earth of β0 % of the time, the same edge stands lower.
    flattening = 500 * (1 / radius_km - 1 / ANOMALOUS_RADIUS_KM) * np.sqrt(at(product_km2, index))
    anomalous_db = np.where(median_nu > NO_LOSS_NU, knife_edge_db(median_nu - factor * flattening), 0)

    top = _Point(at(points.from_tx_km, index), at(points.ground_m, index))
    return _Edge(top, knife_edge_db(median_nu), anomalous_db)


def deygout_db(path: Geometry, parameters: PathParameters) -> tuple[Floats, Floats]:
    """Return Ld50 and Ldβ of edition 14, over a main edge and one more on each side of it, by eqs. (23) and (30)."""
    transmitter = _Point(np.zeros_like(path.length_km), path.tx_altitude_m)
    receiver = _Point(path.length_km, path.rx_altitude_m)
    main = _worst_edge(path, parameters, transmitter, receiver)
    tx_side = _worst_edge(path, parameters, transmitter, main.top)
    rx_side = _worst_edge(path, parameters, main.top, receiver)
    return (
        corrected_edge_db(14, path.length_km, main.median_db, tx_side.median_db + rx_side.median_db),
        corrected_edge_db(14, path.length_km, main.anomalous_db, tx_side.anomalous_db + rx_side.anomalous_db),
    )
