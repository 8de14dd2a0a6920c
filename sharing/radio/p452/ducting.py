"""Ducting and layer reflection (§4.4)."""

import numpy as np

from sharing.radio.p452.climate import Zones
from sharing.radio.p452.parameters import PathParameters
from sharing.radio.p452.profile import Geometry
from sharing.radio.units import Floats, floats


def _shielding_db(horizon_mrad: Floats, horizon_km: Floats, frequency_ghz: float) -> Floats:
    """Eq. (48)."""
    excess = np.maximum(0, horizon_mrad - 0.1 * horizon_km)
    edge_db = 20 * np.log10(1 + 0.361 * excess * np.sqrt(frequency_ghz * horizon_km))
    return floats(edge_db + 0.264 * excess * frequency_ghz ** (1 / 3))


def _sea_coupling_db(sea_fraction: Floats, coast_km: Floats, horizon_km: Floats, altitude_m: Floats) -> Floats:
    """Eq. (49)."""
    applies = (sea_fraction >= 0.75) & (coast_km <= np.minimum(horizon_km, 5))
    return np.where(applies, -3 * np.exp(-0.25 * coast_km**2) * (1 + np.tanh(0.07 * (50 - altitude_m))), 0)


def _coupling_db(path: Geometry, f: float, zones: Zones) -> Floats:
    """Af, eq. (47): the fixed losses between the antennas and the anomalous structure."""
    long_wave_db = 45.375 - 137 * f + 92.5 * f**2 if f < 0.5 else 0
    return floats(
        102.45
        + long_wave_db
        + 20 * np.log10(f * (path.tx_horizon_km + path.rx_horizon_km))
        + _shielding_db(path.tx_horizon_mrad, path.tx_horizon_km, f)
        + _shielding_db(path.rx_horizon_mrad, path.rx_horizon_km, f)
        + _sea_coupling_db(zones.sea_fraction, zones.tx_coast_km, path.tx_horizon_km, path.tx_altitude_m)
        + _sea_coupling_db(zones.sea_fraction, zones.rx_coast_km, path.rx_horizon_km, path.rx_altitude_m)
    )


def _time_db(path: Geometry, link: PathParameters, zones: Zones, beta0_percent: Floats) -> Floats:
    """A(p), eqs. (53) to (56)."""
    length = path.length_km
    alpha = np.maximum(-3.4, -0.6 - 3.5e-9 * length**3.1 * zones.tau)
    heights = (np.sqrt(path.tx_ducting_height_m) + np.sqrt(path.rx_ducting_height_m)) ** 2
    log_mu2 = np.minimum(0, alpha * np.log10(500 * length**2 / (link.median_radius_km * heights)))
    between_km = np.minimum(40, length - path.tx_horizon_km - path.rx_horizon_km)
    log_mu3 = -4.6e-5 / np.log(10) * np.maximum(0, path.roughness_m - 10) * (43 + 6 * between_km)
    log_beta = np.log10(beta0_percent) + log_mu2 + log_mu3
    spread = np.exp(-1e-6 * length**1.13 * (9.51 - 4.8 * log_beta + 0.198 * log_beta**2))
    gamma = 1.076 * (2.0058 - log_beta) ** -1.012 * spread
    log_ratio = np.log10(link.time_percent) - log_beta
    return floats(-12 + (1.2 + 0.0037 * length) * log_ratio + 12 * 10 ** (gamma * log_ratio))


def ducting_db(
    path: Geometry, link: PathParameters, zones: Zones, beta0_percent: Floats, gases_db_km: Floats
) -> Floats:
    """Lba, eqs. (46) and (50) to (52)."""
    f, radius = link.frequency_ghz, link.median_radius_km
    angle_mrad = (
        1000 * path.length_km / radius
        + np.minimum(path.tx_horizon_mrad, 0.1 * path.tx_horizon_km)
        + np.minimum(path.rx_horizon_mrad, 0.1 * path.rx_horizon_km)
    )
    inside_db = 5e-5 * radius * f ** (1 / 3) * angle_mrad + _time_db(path, link, zones, beta0_percent)
    return floats(_coupling_db(path, f, zones) + inside_db + gases_db_km * path.length_km)
