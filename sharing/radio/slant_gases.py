"""Least attenuation by gases on a path from space, against the elevation of arrival.

`sf1395` is that Recommendation's fit. `p676` is derived here, by ray tracing with P.676, for bands of F.1404,
whose own coefficients were not available. Each is a ValueError outside its frequencies and heights.
"""

import csv
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike, NDArray

from sharing.paths import DATA
from sharing.radio.units import Floats, floats

Loss = Callable[[Floats], Floats]

_ZONES = "LMH"
_VALUE_ELEVATIONS_DEG = (0, 0.5, 1, 2, 3, 5, 10, 30, 90)
_VALUE_BANDS_GHZ = ((21.4, 22), (25.25, 25.5))  # each takes the values of its lower edge


def zone_of(latitude_deg: ArrayLike) -> NDArray[np.intp]:
    """Return SF.1395's zone: 0, 1 or 2 for a low, middle or high latitude."""
    return np.asarray(np.digitize(np.abs(floats(latitude_deg)), (22.5, 45)))


@cache
def _rows(name: str, zone: int) -> tuple[tuple[float, ...], ...]:
    """Return the numbers of one latitude zone from a shipped table, row by row."""
    with (DATA / "cited" / f"gases-{name}.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["zone"] == _ZONES[zone]]
    return tuple(tuple(float(cell) for column, cell in row.items() if column != "zone") for row in rows)


def _fit(coefficients: tuple[float, ...], h: float) -> Loss:
    """Return SF.1395's formula at a height of `h` km: A0 over a polynomial in the elevation."""
    a0, a1, a2, a3, a4, b0, b1, c0, c1 = coefficients
    divisor = (1 + h * b0 + h**2 * c0, a1 + h * b1 + h**2 * c1, a2, a3, a4)
    return lambda elevation_deg: floats(a0 / polyval(np.maximum(elevation_deg, 0), divisor))


def _sf1395(frequency_ghz: float, zone: int, height_km: float) -> Loss:
    """Return SF.1395's loss for the band that holds a frequency. A row is the band's two edges, then its fit."""
    rows = [row for row in _rows("sf1395", zone) if row[0] <= frequency_ghz <= row[1]]
    if not rows:
        raise ValueError(
            f"SF.1395 has no fit at {frequency_ghz:g} GHz; it covers 10.7-12.75, 14.3-14.8, 17.7-19.7, 27-29.5, "
            "37.5-43.5 and 47.2-50.2 GHz"
        )
    return _fit(max(rows)[2:], height_km)  # where bands meet or nest, the one that starts last


def _p676_fitted(frequency_ghz: float, zone: int, height_km: float) -> Loss:
    """Return the P.676-based loss up to 8.5 GHz, interpolated between the fits at the two nearest frequencies."""
    rows = _rows("p676-fit", zone)
    frequencies_ghz = [row[0] for row in rows]
    weighted_fits = []
    for (_, a0, a1, a2, b0, b1, c0), this_row_alone in zip(rows, np.eye(len(rows)), strict=True):
        weight = np.interp(frequency_ghz, frequencies_ghz, this_row_alone)
        if weight:
            weighted_fits.append((weight, _fit((a0, a1, a2, 0, 0, b0, b1, c0, 0), height_km)))
    return lambda elevation_deg: floats(sum(weight * fit(elevation_deg) for weight, fit in weighted_fits))


def _p676_tabulated(band_start_ghz: float, zone: int, height_km: float) -> Loss:
    """Return the P.676-based loss near the water line, where 1 / loss is interpolated in height and elevation."""
    at_0_km, at_1_km = (1 / floats(row[2:]) for row in _rows("p676-values", zone) if row[0] == band_start_ghz)
    inverse = at_0_km + height_km * (at_1_km - at_0_km)
    return lambda elevation_deg: 1 / floats(np.interp(elevation_deg, _VALUE_ELEVATIONS_DEG, inverse))


def _p676(frequency_ghz: float, zone: int, height_km: float) -> Loss:
    """Return the P.676-based loss, in whichever form covers the frequency."""
    if 1.5 <= frequency_ghz <= 8.5:
        return _p676_fitted(frequency_ghz, zone, height_km)
    for start_ghz, end_ghz in _VALUE_BANDS_GHZ:
        if start_ghz <= frequency_ghz <= end_ghz:
            if height_km > 1:
                raise ValueError(f"the P.676-based values at {frequency_ghz:g} GHz are for heights up to 1 km")
            return _p676_tabulated(start_ghz, zone, height_km)
    raise ValueError(
        f"the P.676-based values do not cover {frequency_ghz:g} GHz; they cover 1.5-8.5, 21.4-22 and 25.25-25.5 GHz"
    )


def gas_loss(model: str, frequency_ghz: float, zone: int, height_km: float) -> Loss:
    """Return the loss in dB as a function of elevation in degrees. Below 0° it keeps its value at 0°."""
    if model == "none":
        return np.zeros_like
    return {"sf1395": _sf1395, "p676": _p676}[model](frequency_ghz, zone, height_km)
