import numpy as np
import pytest
from pyproj import Geod

from sharing.radio import sphere, units


def test_distances_and_destinations_agree_with_proj_and_broadcast():
    rng = np.random.default_rng(1)
    latitude, longitude = rng.uniform(-89, 89, (20, 1)), rng.uniform(-180, 180, (20, 1))
    azimuth, distance_km = rng.uniform(0, 360, 7), rng.uniform(1, 15000, 7)
    there = sphere.destination_deg(latitude, longitude, azimuth, distance_km)
    arguments = (array.copy() for array in np.broadcast_arrays(longitude, latitude, azimuth, distance_km * 1e3))
    expected_longitude, expected_latitude, _ = Geod(a=6378e3, f=0).fwd(*arguments)
    np.testing.assert_allclose(there, [expected_latitude, expected_longitude], atol=1e-9)
    back = sphere.distance_and_azimuth(latitude, longitude, *there)
    np.testing.assert_allclose(back, np.broadcast_arrays(distance_km, azimuth, latitude)[:2], atol=1e-8)


def test_free_space_loss_and_noise():
    assert units.free_space_loss_db(1, 1) == pytest.approx(92.45, abs=0.005)
    assert units.noise_dbw(290, 1e6) == pytest.approx(-143.98, abs=0.005)
