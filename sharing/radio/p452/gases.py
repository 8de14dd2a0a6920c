"""Attenuation by oxygen and water vapour, line by line: P.676-11 Annex 1, with its equation numbers."""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from sharing.paths import DATA
from sharing.radio.p452.parameters import PathParameters
from sharing.radio.units import Floats, floats

_TROPOSCATTER_VAPOUR_G_M3 = 3

# Six Chebyshev nodes between 0 and 1, and the matrix that turns values there into a polynomial's coefficients.
_SEA_FRACTIONS = (1 - np.cos(np.linspace(0, np.pi, 6))) / 2
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_SEA_FRACTIONS))


@cache
def _spectral_lines(table: str) -> Floats:
    """Return a table of spectral lines as 7 rows: the frequency in GHz, and six coefficients."""
    columns = np.loadtxt(DATA / "cited" / f"p676-{table}.csv", delimiter=",", skiprows=1).T.copy()
    columns.flags.writeable = False
    return columns


def _line_shape(frequency_ghz: float, centre_ghz: Floats, width_ghz: Floats, interference: Floats | float) -> Floats:
    """Return the shape factor of each spectral line at a frequency, by eq. (5)."""
    difference_ghz = centre_ghz - frequency_ghz
    sum_ghz = centre_ghz + frequency_ghz
    resonant = (width_ghz - interference * difference_ghz) / (difference_ghz**2 + width_ghz**2)
    mirrored = (width_ghz - interference * sum_ghz) / (sum_ghz**2 + width_ghz**2)
    return frequency_ghz / centre_ghz * (resonant + mirrored)


def attenuation_db_km(
    frequency_ghz: float,
    vapour_g_m3: ArrayLike,
    pressure_hpa: float = 1013,
    temperature_c: float = 15,
    water_lines: str = "water",
) -> Floats:
    """Return the specific attenuation for each water-vapour density. The pressure is that of dry air.

    `water_lines` names the table of water lines: "water-9" is that of edition 9.
    """
    temperature_k = temperature_c + 273.15
    theta = 300 / temperature_k
    vapour_hpa = floats(vapour_g_m3)[..., None] * temperature_k / 216.7  # eq. (4); the last axis is for the lines
    total_hpa = pressure_hpa + vapour_hpa

    # The oxygen lines.
    centre_ghz, a1, a2, a3, a4, a5, a6 = _spectral_lines("oxygen")
    strength = 1e-7 * pressure_hpa * theta**3 * a1 * np.exp(a2 * (1 - theta))  # eq. (3)
    width_ghz = 1e-4 * a3 * (pressure_hpa * theta ** (0.8 - a4) + 1.1 * theta * vapour_hpa)  # eq. (6)
    width_ghz = np.hypot(width_ghz, 1.5e-3)  # Zeeman splitting
    interference = 1e-4 * theta**0.8 * (a5 + a6 * theta) * total_hpa  # eq. (7)
    oxygen = (strength * _line_shape(frequency_ghz, centre_ghz, width_ghz, interference)).sum(axis=-1)

    # The water-vapour lines.
    centre_ghz, b1, b2, b3, b4, b5, b6 = _spectral_lines(water_lines)
    strength = 0.1 * theta**3.5 * b1 * np.exp(b2 * (1 - theta)) * vapour_hpa  # eq. (3)
    width_ghz = 1e-4 * b3 * (pressure_hpa * theta**b4 + b5 * theta**b6 * vapour_hpa)  # eq. (6)
    width_ghz = 0.535 * width_ghz + np.sqrt(0.217 * width_ghz**2 + 2.1316e-12 / theta * centre_ghz**2)  # Doppler
    water = (strength * _line_shape(frequency_ghz, centre_ghz, width_ghz, 0)).sum(axis=-1)

    # The continuum of dry air: oxygen's Debye spectrum, and nitrogen.
    debye_width_ghz = 5.6e-4 * theta**0.8 * total_hpa[..., 0]  # eq. (9)
    debye = 6.14e-5 * debye_width_ghz / (debye_width_ghz**2 + frequency_ghz**2)
    nitrogen = 1.4e-12 * pressure_hpa * theta**1.5 / (1 + 1.9e-5 * frequency_ghz**1.5)
    continuum = frequency_ghz * pressure_hpa * theta**2 * (debye + nitrogen)  # eq. (8)
    return floats(0.182 * frequency_ghz * (oxygen + water + continuum))  # eq. (1)


@lru_cache(maxsize=256)
def _exact_db_km(frequency_ghz: float, pressure_hpa: float, temperature_c: float) -> tuple[float, ...]:
    """Return the attenuation near the surface at each of the six sea fractions, and then that for troposcatter."""
    densities_g_m3 = np.append(7.5 + 2.5 * _SEA_FRACTIONS, _TROPOSCATTER_VAPOUR_G_M3)  # P.452 eq. (9a)
    return tuple(attenuation_db_km(frequency_ghz, densities_g_m3, pressure_hpa, temperature_c).tolist())


def path_attenuations_db_km(parameters: PathParameters, sea_fraction: Floats) -> tuple[Floats, float]:
    """Return the specific attenuation near the surface, for each path's sea fraction ω, and that for troposcatter.

    A polynomial in ω through six exact values spares summing 79 lines for each path, and is good to 1e-9 dB/km.
    """
    exact = _exact_db_km(parameters.frequency_ghz, parameters.pressure_hpa, parameters.temperature_c)
    *surface_db_km, troposcatter_db_km = exact
    return floats(np.polyval(_TO_POLYNOMIAL @ surface_db_km, sea_fraction)), troposcatter_db_km
