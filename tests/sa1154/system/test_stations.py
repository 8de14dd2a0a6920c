"""Criterion 2.1: the earth stations."""

import math

import numpy as np
import pandas as pd
import pytest

import sharing
from tests.geo.tiles import hill, tile
from tests.sa1154.system.support import ANNEX_2, OMNI, run, run_case, station, unsettled, worst

INLAND = OMNI | {"latitude_deg": 25.5, "longitude_deg": 5.1}
ACCEPTED = {"accept": "terrain,climate,heights"}


def east_of(row, distance_km):
    east_deg = math.degrees(distance_km / 6371 / math.cos(math.radians(row["latitude_deg"])))
    return row["latitude_deg"], row["longitude_deg"] + east_deg


@pytest.mark.slow
def test_an_aircraft_in_free_space_agrees_with_the_time_simulation():
    latitude, longitude = east_of(INLAND, 60)
    simulated = sharing.run(
        "sa1154.orbit",
        case=4,
        latitude_deg=25.5,
        longitude_deg=5.1,
        flight_altitude_km=3,
        station_latitude_deg=latitude,
        station_longitude_deg=longitude,
        days=240,
    )
    found = worst(run(INLAND | {"flight_altitude_km": 3}, **ANNEX_2, **station(latitude, longitude)), "2.1")
    assert found["margin_db"] == pytest.approx(-simulated.tables["criteria"]["power_reduction_db"][0], abs=0.4)


@pytest.mark.slow
def test_the_distance_to_keep_is_where_the_margin_turns():
    near = run(INLAND, **ANNEX_2, **station(*east_of(INLAND, 6)))
    keep_km = near.summary["keep_distance"]
    assert near.verdict.status == "fail"
    at, inside = (
        run(INLAND, **ANNEX_2 | ACCEPTED, **station(*east_of(INLAND, km))) for km in (keep_km, 0.92 * keep_km)
    )
    assert inside.summary["margin_2_1"] < 0 <= at.summary["margin_2_1"]


@pytest.mark.slow
def test_a_pass_over_smooth_earth_is_withheld_until_terrain_settles_it():
    inputs = ANNEX_2 | station(*east_of(INLAND, 70))
    assert "terrain" in unsettled(run(INLAND, **inputs))
    on_summit, behind_ridge = (tile(25, 5, hill(25.5, longitude, 1200, 3)) for longitude in (5.1, 5.2))
    assert run(INLAND, **inputs, terrain=(on_summit,)).verdict.status == "fail"
    assert run(INLAND, **inputs, terrain=(behind_ridge,)).verdict.status == "pass"


@pytest.mark.slow
def test_the_shipped_stations_are_judged_and_a_pass_says_what_it_covers():
    inputs = {"reference_orbits": "sun-synchronous", "samples": 30_000, "accept": "stations"}
    goldstone = run(OMNI | {"latitude_deg": 35.4, "longitude_deg": -116.85}, **inputs)
    assert goldstone.verdict.status == "fail"
    assert "Goldstone" in goldstone.verdict.text
    sahara = run(INLAND, **inputs)
    assert sahara.verdict.status == "pass"
    assert any("180 listed earth stations" in notice.text for notice in sahara.notices)
    assert len(sahara.tables["low-orbit-links"]) == 1


@pytest.mark.slow
def test_an_agencys_station_is_judged():
    result = run_case("beside-redu", accept="terrain,orbit,relay,dish,climate,heights")
    assert "Redu" in result.verdict.text
    # Release 1.1 gives this with a station added at ESA's position. At 2.0 km in place of 2.2 km it gives −45.0 dB.
    assert result.summary["margin"] == pytest.approx(-43.8, abs=0.1)


def test_a_station_has_its_own_gain():
    place = east_of(INLAND, 20)
    inputs = ANNEX_2 | ACCEPTED | {"samples": 30_000}
    own = run(INLAND, **inputs, **station(*place, gain_dbi=25)).summary["margin"]
    assert own == run(INLAND, **inputs, **station(*place), station_gain_dbi=25).summary["margin"]
    assert own != run(INLAND, **inputs, **station(*place)).summary["margin"]


@pytest.mark.slow
def test_the_separation_distance_holds_under_every_alternative():
    """The station stays, and the transmitter moves west of it, where the geostationary arc meets the horizon."""
    inputs = {"relays": "own", "relay_longitudes_deg": 0, "stations": "own", "samples": 30_000}

    def at(distance_km):
        return run(INLAND | {"longitude_deg": east_of(INLAND, -distance_km)[1]}, **inputs, **station(25.5, 5.1))

    distance_km = at(10).summary["separation_distance"]
    assert at(1.01 * distance_km).verdict.status == "pass"
    assert at(0.8 * distance_km).verdict.status != "pass"


def test_a_criterion_left_without_a_victim_gives_no_pass():
    assert run(INLAND, **ANNEX_2).verdict.status == "info"


def test_the_distance_to_keep_follows_an_aircrafts_beam_down_to_the_horizon():
    """From 8 km the level beam passes 20° over the station; from afar it points straight at it."""
    row = INLAND | {"flight_altitude_km": 3, "gain_dbi": 20, "power_w": 0.01}
    inputs = ANNEX_2 | ACCEPTED | {"samples": 30_000}
    keep_km = run(row, **inputs, **station(*east_of(row, 8))).summary["keep_distance"]
    assert run(row, **inputs, **station(*east_of(row, 1.01 * keep_km))).summary["margin_2_1"] >= 0


@pytest.mark.slow
def test_the_distance_to_keep_from_a_summit_is_more_than_one_that_fails():
    summit = tile(25, 5, hill(25.5, 5.1, 1200, 3))
    result = run(INLAND, **ANNEX_2, **station(*east_of(INLAND, 70)), terrain=(summit,), samples=30_000)
    assert result.summary["margin"] < 0
    assert result.summary["keep_distance"] > 70


@pytest.mark.slow
def test_a_void_on_the_path_leaves_the_terrain_unsettled():
    half_void = tile(25, 5, lambda latitude, longitude: np.where(longitude < 5.4, -32768, 0))
    result = run(INLAND, **ANNEX_2, **station(*east_of(INLAND, 70)), terrain=(half_void,), samples=30_000)
    assert "terrain" in unsettled(result)


def test_summits_of_the_andes_see_a_station_400_km_away():
    row = INLAND | {"latitude_deg": -23, "longitude_deg": -67.8, "power_w": 0.5}
    result = run(row, **ANNEX_2, **station(-19.4, -67.8), samples=30_000)
    assert "terrain" in unsettled(result)


def inclined_relay(anomaly_deg):
    """An element set inclined by 12°. A mean anomaly of 286.4221° puts it at 174° W."""
    orbit = {"name": "Relay", "epoch_utc": "2027-01-01T00:00:00", "mean_motion_rev_day": 1.00271, "eccentricity": 1e-4}
    angles = {"inclination_deg": 12, "ascending_node_deg": 0, "perigee_argument_deg": 0}
    return pd.DataFrame([orbit | angles | {"mean_anomaly_deg": anomaly_deg}])


@pytest.mark.slow
def test_a_dish_may_follow_an_inclined_relay_off_the_arc():
    # The aircraft is on the line from White Sands to the relay at 174° W, when that is at 12° N.
    aircraft = OMNI | {"latitude_deg": 32.49178, "longitude_deg": -106.95169, "flight_altitude_km": 10}
    flown = run(aircraft, element_sets=inclined_relay(286.4221), accept="stations")
    assert run(aircraft, accept="stations").worst_margin_db == pytest.approx(flown.margin_db, abs=0.5)


@pytest.mark.slow
def test_a_relay_given_by_its_longitude_may_be_inclined():
    # The beam is on the relay at 105° W, when that is at 12° N.
    beam = OMNI | {"latitude_deg": -25, "longitude_deg": -130, "gain_dbi": 35}
    beam |= {"azimuth_deg": 36.3, "elevation_deg": 38.9}
    sky = ANNEX_2 | station(50, 60) | {"relay_longitudes_deg": -105, "samples": 30_000}
    result = run(beam, **sky)
    assert result.worst_margin_db < result.margin_db - 20
    assert run(beam, **sky, accept="relay").worst_margin_db > result.margin_db - 3
