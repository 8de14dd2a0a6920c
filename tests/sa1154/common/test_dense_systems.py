"""The closed forms against numerical integration of the inverse-square law, which shares no code with them."""

import math

import numpy as np
import pytest
from scipy.integrate import dblquad, quad

from sharing.sa1154.common import dense_systems as aggregate

R_M = 6378e3
ALTITUDES_KM = [100, 250, 750, 5000, 36000]


def path_gain(range_m, frequency_mhz):
    return (299_792_458 / (4 * math.pi * range_m * frequency_mhz * 1e6)) ** 2


def over_visible_cap(altitude_km, integrand):
    """The integral over the surface in view of a function of range, ring by ring in central angle."""
    radius_m = R_M + 1e3 * altitude_km

    def ring(angle):
        range_m = math.hypot(R_M * math.sin(angle), radius_m - R_M * math.cos(angle))
        return integrand(range_m) * 2 * math.pi * R_M**2 * math.sin(angle)

    return quad(ring, 0, math.acos(R_M / radius_m), epsabs=0, epsrel=1e-11)[0]


def mean_path_gain(altitude_km, frequency_mhz):
    total = over_visible_cap(altitude_km, lambda range_m: path_gain(range_m, frequency_mhz))
    return total / over_visible_cap(altitude_km, lambda _: 1)


@pytest.mark.parametrize("altitude_km", ALTITUDES_KM)
def test_visible_area(altitude_km):
    assert aggregate.visible_area_km2(altitude_km) == pytest.approx(over_visible_cap(altitude_km, lambda _: 1e-6))


@pytest.mark.parametrize("altitude_km", ALTITUDES_KM)
def test_aggregate_into_a_spacecraft(altitude_km):
    expected = 10 * math.log10(0.002 * mean_path_gain(altitude_km, 2100))
    assert aggregate.spacecraft_dbw_hz(0.002, altitude_km, 2100) == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("altitude_km", ALTITUDES_KM)
def test_dense_area_increase(altitude_km):
    spread = mean_path_gain(altitude_km, 2100)
    gathered = 0.7 * spread + 0.3 * path_gain(1e3 * altitude_km, 2100)
    assert aggregate.dense_area_increase_db(altitude_km, 0.3) == pytest.approx(10 * math.log10(gathered / spread))


@pytest.mark.parametrize(("inner_km", "outer_km"), [(1, 10), (0.2, 35)])
def test_aggregate_into_an_earth_station(inner_km, outer_km):
    def quadrant(start_km, end_km):
        return dblquad(
            lambda y, x: path_gain(1e3 * math.hypot(x, y), 2250),
            start_km,
            end_km,
            lambda x: math.sqrt(max(inner_km**2 - x**2, 0)),
            lambda x: math.sqrt(outer_km**2 - x**2),
            epsabs=0,
        )[0]

    expected = 10 * math.log10(3e-10 * 4 * (quadrant(0, inner_km) + quadrant(inner_km, outer_km)))
    assert aggregate.ring_dbw_hz(3e-10, inner_km, outer_km, 2250) == pytest.approx(expected, abs=1e-6)


def test_broadcasting():
    densities, altitudes_km = np.array([[1e-3], [1e-2]]), np.array([250, 750, 36000])
    levels = aggregate.spacecraft_dbw_hz(densities, altitudes_km, 2057)
    assert levels.shape == (2, 3)
    assert levels[1] - levels[0] == pytest.approx([10, 10, 10])
    assert aggregate.ring_dbw_hz(densities, 1, altitudes_km, 2057).shape == (2, 3)
