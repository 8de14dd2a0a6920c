"""Ducting and layer reflection (P.452 §4.4)."""

import numpy as np

from sharing.radio.p452.climate import Zones
from sharing.radio.p452.parameters import PathParameters
from sharing.radio.p452.profile import Geometry
from sharing.radio.units import Floats, floats


def _site_shielding_db(horizon_mrad: Floats, horizon_km: Floats, frequency_ghz: float) -> Floats:
    """Return the loss that a terminal's raised horizon puts between it and the duct, by eq. (48)."""
    excess_mrad = np.maximum(0, horizon_mrad - 0.1 * horizon_km)  # eq. (48a)
    edge_db = 20 * np.log10(1 + 0.361 * excess_mrad * np.sqrt(frequency_ghz * horizon_km))
    return floats(edge_db + 0.264 * excess_mrad * frequency_ghz ** (1 / 3))


def _sea_coupling_db(sea_fraction: Floats, coast_km: Floats, horizon_km: Floats, altitude_m: Floats) -> Floats:
    """Return the correction, 0 or negative, for a low terminal near the coast of a sea path, by eq. (49)."""
    applies = (sea_fraction >= 0.75) & (coast_km <= np.minimum(horizon_km, 5))
    correction_db = -3 * np.exp(-0.25 * coast_km**2) * (1 + np.tanh(0.07 * (50 - altitude_m)))
    return np.where(applies, correction_db, 0)


def _fixed_coupling_db(path: Geometry, frequency_ghz: float, zones: Zones) -> Floats:
    """Return Af, the fixed losses between the two antennas and the duct or layer, by eq. (47)."""
    long_wave_db = 45.375 - 137 * frequency_ghz + 92.5 * frequency_ghz**2 if frequency_ghz < 0.5 else 0  # eq. (47a)
    return floats(
        102.45
        + long_wave_db
        + 20 * np.log10(frequency_ghz * (path.tx_horizon_km + path.rx_horizon_km))
        + _site_shielding_db(path.tx_horizon_mrad, path.tx_horizon_km, frequency_ghz)
        + _site_shielding_db(path.rx_horizon_mrad, path.rx_horizon_km, frequency_ghz)
        + _sea_coupling_db(zones.sea_fraction, zones.tx_coast_km, path.tx_horizon_km, path.tx_altitude_m)
        + _sea_coupling_db(zones.sea_fraction, zones.rx_coast_km, path.rx_horizon_km, path.rx_altitude_m)
    )


def _time_variability_db(path: Geometry, parameters: PathParameters, zones: Zones, beta0_percent: Floats) -> Floats:
    """Return A(p), the part of the ducting loss that depends on the time percentage, by eqs. (53) to (56)."""
    length_km = path.length_km

    # μ2 makes ducting rarer on a path that is long for the heights of its antennas.
    alpha = np.maximum(-3.4, -0.6 - 3.5e-9 * length_km**3.1 * zones.tau)  # eq. (55a)
    heights_m = (np.sqrt(path.tx_ducting_height_m) + np.sqrt(path.rx_ducting_height_m)) ** 2
    geometry = 500 * length_km**2 / (parameters.median_radius_km * heights_m)
    log_mu2 = np.minimum(0, alpha * np.log10(geometry))  # eq. (55)

    # μ3 makes it rarer over rough ground between the horizons.
    between_km = np.minimum(40, length_km - path.tx_horizon_km - path.rx_horizon_km)
    log_mu3 = -4.6e-5 / np.log(10) * np.maximum(0, path.roughness_m - 10) * (43 + 6 * between_km)  # eq. (56)

    # β is the percentage of time with ducting on this path, and Γ shapes the distribution round it.
    log_beta = np.log10(beta0_percent) + log_mu2 + log_mu3  # eq. (54)
    decay = np.exp(-1e-6 * length_km**1.13 * (9.51 - 4.8 * log_beta + 0.198 * log_beta**2))
    gamma = 1.076 * (2.0058 - log_beta) ** -1.012 * decay
    log_ratio = np.log10(parameters.time_percent) - log_beta
    return floats(-12 + (1.2 + 0.0037 * length_km) * log_ratio + 12 * 10 ** (gamma * log_ratio))  # eq. (53)


def ducting_db(
    path: Geometry, parameters: PathParameters, zones: Zones, beta0_percent: Floats, gases_db_km: Floats
) -> Floats:
    """Return Lba, the basic transmission loss by ducting and layer reflection, by eq. (46)."""
    frequency_ghz = parameters.frequency_ghz
    radius_km = parameters.median_radius_km

    # The angular distance, less the part of each horizon angle that site shielding accounts for, eq. (52).
    angle_mrad = (
        1000 * path.length_km / radius_km
        + np.minimum(path.tx_horizon_mrad, 0.1 * path.tx_horizon_km)
        + np.minimum(path.rx_horizon_mrad, 0.1 * path.rx_horizon_km)
    )
    attenuation_db_mrad = 5e-5 * radius_km * frequency_ghz ** (1 / 3)  # eq. (51)
    in_duct_db = attenuation_db_mrad * angle_mrad + _time_variability_db(path, parameters, zones, beta0_percent)  # (50)
    return floats(_fixed_coupling_db(path, frequency_ghz, zones) + in_duct_db + gases_db_km * path.length_km)
