"""Rebuild data/cited/gases-p676-fit.csv and gases-p676-values.csv, our stand-in for F.1404.

    python -m tools.build_gases           # how far a rebuild lies from the shipped files
    python -m tools.build_gases --write   # replace them, which moves losses by up to 0.05 dB

P.676 Annex 1's specific attenuation is summed along a refracted ray through P.835's reference atmospheres: the
low-latitude one with its vapour scaled to 10 g/m³ at the surface, and the mid- and high-latitude winters.
The water lines are those of P.676-9, as in the released tables; edition 11's give up to 6.5 % less at 25.25 GHz.
"""

import sys
from functools import cache

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval
from scipy.optimize import least_squares  # type: ignore[import-untyped]

from sharing.paths import DATA
from sharing.radio.p452.gases import attenuation_db_km
from sharing.radio.units import Floats, floats

EARTH_KM = 6371
TOP_KM = 40
ZERO_CELSIUS_K = 273.15
ZONES = "LMH"

FIT_GHZ = (1.5, 2.0, 2.2, 2.5, 4.0, 7.5)
FIT_HEIGHTS_KM = (0, 0.5, 1, 2, 3)
FIT_ELEVATIONS_DEG = (0, 0.5, 1, 2, 4, 5, 7, 10, 20)
SMALL_DB = 0.2  # errors count relative to the loss, or to this where the loss is less
VALUE_GHZ = (21.4, 25.25)
VALUE_HEIGHTS_KM = (0, 1)
VALUE_ELEVATIONS_DEG = (0, 0.5, 1, 2, 3, 5, 10, 30, 90)

# P.835-6 §§2-4, as polynomials in the height in km, the constant first.
# Temperature in K up to the tropopause; then its height, the temperature there, and where and how fast that rises.
_TEMPERATURE = {
    "L": ((300.4222, -6.3533, 0.005886), 17, 194, 17, 2.533),
    "M": ((272.7241, -3.6217, -0.1759), 10, 218, 33, 3.3571),
    "H": ((257.4345, 2.3474, -1.5479, 0.08473), 8.5, 217.5, 30, 2.125),
}
_PRESSURE_HPA = {
    "L": (1012.0306, -109.0338, 3.6316),
    "M": (1018.8627, -124.2954, 4.8307),
    "H": (1010.8828, -122.2411, 4.554),
}
_PRESSURE_UP_TO_KM, _PRESSURE_FALL_KM = 10, 0.147
# Vapour in g/m³ at the surface, the exponent of its fall, and the height at which it ends.
_VAPOUR = {
    "L": (10, (0, -0.2313, -0.1122, 0.01351, -0.0005923), 15),
    "M": (3.4742, (0, -0.2697, -0.03604, 0.0004489), 10),
    "H": (1.2319, (0, 0.07481, -0.0981, 0.00281), 10),
}


def atmosphere(zone: str, height_km: Floats) -> tuple[Floats, Floats, Floats]:
    """Temperature in K, total pressure in hPa and vapour in g/m³."""
    lower, tropopause_km, coldest_k, warming_km, k_per_km = _TEMPERATURE[zone]
    upper_k = coldest_k + k_per_km * np.maximum(height_km - warming_km, 0)
    kelvin = np.where(height_km < tropopause_km, polyval(height_km, lower), upper_k)
    low_km = np.minimum(height_km, _PRESSURE_UP_TO_KM)
    pressure_hpa = polyval(low_km, _PRESSURE_HPA[zone]) * np.exp(-_PRESSURE_FALL_KM * (height_km - low_km))
    surface_g_m3, exponent, dry_km = _VAPOUR[zone]
    vapour_g_m3 = (height_km <= dry_km) * surface_g_m3 * np.exp(polyval(np.minimum(height_km, dry_km), exponent))
    return kelvin, floats(pressure_hpa), vapour_g_m3


def _vapour_hpa(kelvin: Floats, vapour_g_m3: Floats) -> Floats:
    return vapour_g_m3 * kelvin / 216.7  # P.676 eq. (4)


@cache
def _specific_db_km(frequency_ghz: float, zone: str) -> tuple[Floats, Floats]:
    """Heights, and the attenuation at each."""
    heights_km = np.concatenate([np.arange(0, 12, 0.1), np.arange(12, TOP_KM + 0.5, 0.5)])
    kelvin, pressure_hpa, vapour_g_m3 = atmosphere(zone, heights_km)
    layers = zip(vapour_g_m3, pressure_hpa - _vapour_hpa(kelvin, vapour_g_m3), kelvin - ZERO_CELSIUS_K, strict=True)
    return heights_km, floats([attenuation_db_km(frequency_ghz, *layer, "water-9") for layer in layers])


def slant_db(frequency_ghz: float, zone: str, height_km: float, elevation_deg: Floats) -> Floats:
    """To space from a station at this height, at these apparent elevations (P.676 Annex 1 §2.2)."""
    thickness_km = 0.0001 * np.exp(np.arange(922) / 100)
    edges_km = height_km + np.append(0, np.cumsum(thickness_km))
    edges_km = edges_km[edges_km < TOP_KM]
    middles_km = (edges_km[1:] + edges_km[:-1]) / 2
    kelvin, pressure_hpa, vapour_g_m3 = atmosphere(zone, middles_km)
    refractivity = 77.6 / kelvin * (pressure_hpa + 4810 * _vapour_hpa(kelvin, vapour_g_m3) / kelvin)  # P.453
    index = 1 + 1e-6 * refractivity
    radii_km = EARTH_KM + edges_km
    # By Snell's law n r cos θ is constant. In each layer the ray is a line that passes this near to the centre.
    nearest_km = index[0] * radii_km[0] * np.cos(np.radians(elevation_deg))[:, None] / index
    leaves_km = np.sqrt(radii_km[1:] ** 2 - nearest_km**2)
    enters_km = np.sqrt(np.maximum(radii_km[:-1] ** 2 - nearest_km**2, 0))
    heights_km, specific_db_km = _specific_db_km(frequency_ghz, zone)
    return floats((leaves_km - enters_km) @ np.exp(np.interp(middles_km, heights_km, np.log(specific_db_km))))


def fitted_db(coefficients: Floats, height_km: Floats, elevation_deg: Floats) -> Floats:
    """SF.1395's form, without its higher terms."""
    a0, a1, a2, b0, b1, c0 = coefficients
    by_height = height_km * (b0 + b1 * elevation_deg) + c0 * height_km**2
    return floats(a0 / (1 + a1 * elevation_deg + a2 * elevation_deg**2 + by_height))


def fit(frequency_ghz: float, zone: str) -> Floats:
    elevations_deg, heights_km = floats(FIT_ELEVATIONS_DEG), floats(FIT_HEIGHTS_KM)[:, None]
    traced_db = np.array([slant_db(frequency_ghz, zone, height_km, elevations_deg) for height_km in FIT_HEIGHTS_KM])

    def errors(coefficients: Floats) -> Floats:
        apart_db = fitted_db(coefficients, heights_km, elevations_deg) - traced_db
        return floats(apart_db / np.maximum(traced_db, SMALL_DB)).ravel()

    return floats(least_squares(errors, [traced_db[0, 0], 0.7, 0.01, 0.15, 0.2, 0.05]).x)


def fit_frame() -> pd.DataFrame:
    rows = [(ghz, zone, *fit(ghz, zone).round(4)) for ghz in FIT_GHZ for zone in ZONES]
    return pd.DataFrame(rows, columns=["frequency_ghz", "zone", "A0", "a1", "a2", "b0", "b1", "c0"])


def values_frame() -> pd.DataFrame:
    cases = [(ghz, zone, km) for ghz in VALUE_GHZ for zone in ZONES for km in VALUE_HEIGHTS_KM]
    rows = [(*case, *slant_db(*case, floats(VALUE_ELEVATIONS_DEG)).round(2)) for case in cases]
    return pd.DataFrame(rows, columns=["frequency_ghz", "zone", "height_km", *map(str, VALUE_ELEVATIONS_DEG)])


def _losses_db(frame: pd.DataFrame) -> Floats:
    """What either file stands for, over its heights and elevations."""
    if "height_km" in frame:
        return floats(frame.iloc[:, 3:])
    grid = floats(FIT_HEIGHTS_KM)[:, None], floats(VALUE_ELEVATIONS_DEG)
    return floats([fitted_db(row, *grid) for row in floats(frame.iloc[:, 2:])])


def main() -> None:
    for name, frame in (("fit", fit_frame()), ("values", values_frame())):
        path = DATA / "cited" / f"gases-p676-{name}.csv"
        apart_db = _losses_db(frame) - _losses_db(pd.read_csv(path))
        print(f"{path.name}: the rebuilt losses differ by {apart_db.min():+.3f} to {apart_db.max():+.3f} dB")
        if "--write" in sys.argv:
            frame.to_csv(path, index=False)


if __name__ == "__main__":
    main()
