"""Constants, decibels and free space."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

LIGHT_SPEED_M_S = 299_792_458.0
BOLTZMANN_J_K = 1.380649e-23
EARTH_RADIUS_KM = 6378.0  # as in SA.1154, M.1828 and F.1107; P.452 has its own
GSO_RADIUS_KM = 42164.0


def floats(values: ArrayLike) -> Floats:
    """Return the values as an array of 64-bit floats."""
    return np.asarray(values, dtype=np.float64)


def to_db(ratio: ArrayLike) -> Floats:
    """Return a power ratio in dB. No power at all is −inf."""
    with np.errstate(divide="ignore"):
        return floats(10 * np.log10(floats(ratio)))


def from_db(level_db: ArrayLike) -> Floats:
    """Return a level in dB as a power ratio."""
    return floats(10 ** (floats(level_db) / 10))


def wavelength_m(frequency_ghz: float) -> float:
    """Return the wavelength in free space."""
    return LIGHT_SPEED_M_S / (frequency_ghz * 1e9)


def isotropic_area_db_m2(frequency_ghz: float) -> float:
    """Return the effective area of an isotropic antenna, 10 log(λ²/4π)."""
    return float(to_db(wavelength_m(frequency_ghz) ** 2 / (4 * np.pi)))


def spreading_db_m2(range_km: ArrayLike) -> Floats:
    """Return the spreading loss 10 log(4π d²), with d in metres, which turns an e.i.r.p. into a pfd."""
    return to_db(4 * np.pi * (1e3 * floats(range_km)) ** 2)


def free_space_loss_db(range_km: ArrayLike, frequency_ghz: float) -> Floats:
    """Return the basic transmission loss between two isotropic antennas in free space."""
    return spreading_db_m2(range_km) - isotropic_area_db_m2(frequency_ghz)


def noise_dbw(temperature_k: float, bandwidth_hz: float) -> float:
    """Return the thermal noise power kTB."""
    return float(to_db(BOLTZMANN_J_K * temperature_k * bandwidth_hz))
