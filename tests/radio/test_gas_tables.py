"""The shipped stand-in for F.1404 against a fresh ray trace."""

import numpy as np
import pytest

from sharing.radio.slant_gases import gas_loss
from tools.build_gases import ZONES, fit, fitted_db, slant_db

ELEVATIONS_DEG = np.array([0, 1, 5, 30, 90.0])


@pytest.mark.parametrize(("frequency_ghz", "zone", "height_km"), [(1.5, 0, 0), (4, 1, 1), (7.5, 2, 3)])
def test_the_fit(frequency_ghz, zone, height_km):
    shipped = gas_loss("p676", frequency_ghz, zone, height_km)(ELEVATIONS_DEG)
    assert slant_db(frequency_ghz, ZONES[zone], height_km, ELEVATIONS_DEG) == pytest.approx(shipped, abs=0.1)
    assert fitted_db(fit(frequency_ghz, ZONES[zone]), height_km, ELEVATIONS_DEG) == pytest.approx(shipped, abs=0.01)


@pytest.mark.parametrize(("frequency_ghz", "zone"), [(21.4, 2), (25.25, 0)])
def test_the_values_near_the_water_line(frequency_ghz, zone):
    shipped = gas_loss("p676", frequency_ghz, zone, 0)(ELEVATIONS_DEG)
    assert slant_db(frequency_ghz, ZONES[zone], 0, ELEVATIONS_DEG) == pytest.approx(shipped, abs=0.055)
