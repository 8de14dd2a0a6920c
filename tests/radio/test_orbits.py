import numpy as np
import pytest
from sgp4.api import WGS84, Satrec

from sharing.radio import orbits
from sharing.radio.sphere import wrap_deg

ORBITS = [(300, 29), (250, 51.6), (750, 98), (1400, 63), (800, 140)]


def sgp4_nodes(altitude_km, inclination_deg, days=10):
    """Times and inertial longitudes of the ascending nodes of a drag-free SGP4 orbit with our mean radius."""
    radius_km = 6378 + altitude_km
    motion = np.sqrt(398_600.5 / radius_km**3) * 60
    satellite = Satrec()
    for _ in range(4):  # SGP4 takes Kozai's mean motion; adjust it until Brouwer's semi-major axis is ours.
        satellite.sgp4init(WGS84, "i", 1, 25_000.0, 0, 0, 0, 1e-7, 0, np.radians(inclination_deg), 0, motion, 0)
        motion *= (satellite.a * satellite.radiusearthkm / radius_km) ** 1.5
    times_s = np.arange(0, days * 86_400, 20.0)
    whole = np.full_like(times_s, satellite.jdsatepoch)
    errors, place, _ = satellite.sgp4_array(whole, satellite.jdsatepochF + times_s / 86_400)
    assert not errors.any()
    before = np.flatnonzero((place[:-1, 2] < 0) & (place[1:, 2] >= 0))
    share = -place[before, 2] / (place[before + 1, 2] - place[before, 2])
    node = place[before] + share[:, None] * (place[before + 1] - place[before])
    return times_s[before] + 20 * share, np.degrees(np.unwrap(np.arctan2(node[:, 1], node[:, 0])))


@pytest.mark.parametrize(("altitude_km", "inclination_deg"), ORBITS)
def test_period_and_nodal_drift_agree_with_sgp4(altitude_km, inclination_deg):
    times_s, node_deg = sgp4_nodes(altitude_km, inclination_deg)
    period_s = (times_s[-1] - times_s[0]) / (len(times_s) - 1)
    drift_deg_day = np.polyfit(times_s / 86_400, node_deg, 1)[0]
    # Without J2 the period would be 2 to 16 s off.
    assert orbits.nodal_period_s(altitude_km, inclination_deg) == pytest.approx(period_s, abs=0.1)
    assert orbits.node_drift_deg_day(altitude_km, inclination_deg) == pytest.approx(drift_deg_day, rel=0.005)


@pytest.mark.parametrize(("altitude_km", "inclination_deg"), ORBITS)
def test_the_track_crosses_the_equator_where_and_when_sgp4_does(altitude_km, inclination_deg):
    times_s, node_deg = sgp4_nodes(altitude_km, inclination_deg, days=3)
    elapsed_s = times_s - times_s[0]
    latitude, longitude = orbits.ground_track_deg(altitude_km, inclination_deg, elapsed_s)
    expected_deg = node_deg - node_deg[0] - 360 * elapsed_s / 86_164.0905
    assert np.abs(latitude).max() < 0.2
    assert np.abs(wrap_deg(longitude - expected_deg)).max() < 0.3


def test_a_sun_synchronous_orbit_turns_once_a_year():
    # Landsat 8: 705 km, 98.2°.
    assert orbits.node_drift_deg_day(705, 98.2) == pytest.approx(360 / 365.2422, rel=0.01)


def test_a_geostationary_orbit_stands_still():
    latitude, longitude = orbits.ground_track_deg(35_788.3, 0, np.linspace(0, 86_400, 9), node_deg=-10)
    assert latitude == pytest.approx(0)
    assert longitude == pytest.approx(-10, abs=0.01)


def test_node_and_phase_place_the_start():
    assert orbits.ground_track_deg(300, 29, 0, node_deg=20, phase_deg=90) == pytest.approx((29, 110))


def test_broadcasts():
    place = orbits.position_km([[300], [800]], [[29], [98]], np.arange(5) * 600, node_deg=np.zeros((3, 1, 1)))
    assert place.shape == (3, 2, 5, 3)
    assert place[2, 1, 4] == pytest.approx(orbits.position_km(800, 98, 2400))
    assert np.linalg.norm(place[0, :, 0], axis=-1) == pytest.approx([6678, 7178])


@pytest.mark.parametrize("inclination_deg", [0, 29, 90, 98, 180])
def test_the_share_of_time_by_latitude_matches_a_long_track(inclination_deg):
    latitude, _ = orbits.ground_track_deg(500, inclination_deg, np.arange(100_000) * 37.0)
    edges = np.array([-90, -60, -20, -1, 5, 28, 80, 90])
    assert orbits.time_south_of(edges, inclination_deg) == pytest.approx(
        [(latitude < e).mean() for e in edges], abs=1e-3
    )


@pytest.mark.parametrize("steps", [np.arange(1000), np.arange(6_000_001, 6_300_000, 977), np.arange(0)])
def test_stepped_positions_are_those_at_the_same_times(steps):
    stepped_km = orbits.stepped_position_km(700, 98.2, steps, 5.0, node_deg=33)
    np.testing.assert_allclose(stepped_km.T, orbits.position_km(700, 98.2, 5.0 * steps, 33), rtol=0, atol=1e-6)
