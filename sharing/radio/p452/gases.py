"""Attenuation by oxygen and water vapour, line by line: P.676-11 Annex 1, with its equation numbers."""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from sharing.paths import DATA
from sharing.radio.p452.parameters import PathParameters
from sharing.radio.units import Floats, floats

_SEA_FRACTIONS = (1 - np.cos(np.linspace(0, np.pi, 6))) / 2
_TO_POLYNOMIAL = np.linalg.inv(np.vander(_SEA_FRACTIONS))


@cache
def _lines(gas: str) -> Floats:
    columns = np.loadtxt(DATA / "cited" / f"p676-{gas}.csv", delimiter=",", skiprows=1).T.copy()
    columns.flags.writeable = False
    return columns


def _shape(frequency: float, centre: Floats, width: Floats, interference: Floats | float) -> Floats:
    """Eq. (5)."""
    below, above = centre - frequency, centre + frequency
    wings = (width - interference * below) / (below**2 + width**2)
    return frequency / centre * (wings + (width - interference * above) / (above**2 + width**2))


def attenuation_db_km(
    frequency_ghz: float,
    vapour_g_m3: ArrayLike,
    pressure_hpa: float = 1013,
    temperature_c: float = 15,
    water_lines: str = "water",
) -> Floats:
    """Specific attenuation, eq. (1), for each water-vapour density. The pressure is that of dry air.

    `water_lines` names their table: "water-9" is that of edition 9.
    """
    f, dry, kelvin = frequency_ghz, pressure_hpa, temperature_c + 273.15
    theta = 300 / kelvin
    wet = floats(vapour_g_m3)[..., None] * kelvin / 216.7  # eq. (4)

    centre, a1, a2, a3, a4, a5, a6 = _lines("oxygen")
    strength = 1e-7 * dry * theta**3 * a1 * np.exp(a2 * (1 - theta))  # eq. (3)
    width = np.hypot(1e-4 * a3 * (dry * theta ** (0.8 - a4) + 1.1 * theta * wet), 1.5e-3)  # eq. (6)
    interference = 1e-4 * theta**0.8 * (a5 + a6 * theta) * (dry + wet)  # eq. (7)
    oxygen = (strength * _shape(f, centre, width, interference)).sum(axis=-1)

    centre, b1, b2, b3, b4, b5, b6 = _lines(water_lines)
    strength = 0.1 * theta**3.5 * b1 * np.exp(b2 * (1 - theta)) * wet
    width = 1e-4 * b3 * (dry * theta**b4 + b5 * theta**b6 * wet)
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 / theta * centre**2)
    water = (strength * _shape(f, centre, width, 0)).sum(axis=-1)

    debye = 5.6e-4 * theta**0.8 * (dry + wet[..., 0])  # eq. (9)
    nitrogen = 1.4e-12 * dry * theta**1.5 / (1 + 1.9e-5 * f**1.5)
    continuum = f * dry * theta**2 * (6.14e-5 * debye / (debye**2 + f**2) + nitrogen)  # eq. (8)
    return floats(0.182 * f * (oxygen + water + continuum))


@lru_cache(maxsize=256)
def _at_the_nodes_db_km(frequency_ghz: float, pressure_hpa: float, temperature_c: float) -> tuple[float, ...]:
    densities = np.append(7.5 + 2.5 * _SEA_FRACTIONS, 3)
    return tuple(attenuation_db_km(frequency_ghz, densities, pressure_hpa, temperature_c).tolist())


def path_attenuations_db_km(link: PathParameters, sea_fraction: Floats) -> tuple[Floats, float]:
    """Near the surface, at 7.5 + 2.5 ω g/m³ (P.452 eq. (9a)), and for troposcatter, at 3 g/m³.

    A polynomial in ω through six exact values spares summing 79 lines for each path, and is good to 1e-9 dB/km.
    """
    exact = floats(_at_the_nodes_db_km(link.frequency_ghz, link.pressure_hpa, link.temperature_c))
    return floats(np.polyval(_TO_POLYNOMIAL @ exact[:-1], sea_fraction)), float(exact[-1])
