"""Verdicts that rest on an assumption or on a cautious default, and the levels that are permitted."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.sa1154.system import assessment, links, stations
from tests.sa1154.system.support import (
    CASES,
    OMNI,
    QUICK,
    VAN,
    arc_due_south,
    free_space_db,
    run,
    run_case,
    station,
    trial,
    unsettled,
    worst,
)

ONE_RELAY = {"relays": "own", "relay_longitudes_deg": 0, "stations": "own", "samples": 30_000}
FAR_STATION = {"reference_orbits": "annex-2", "samples": 30_000, "accept": "stations"}
SAHARA = OMNI | {"latitude_deg": 25.5, "longitude_deg": 5.1, "gain_dbi": 35}


def action(result, kind):
    return next(item for item in result.actions if item.kind == kind)


def test_a_seldom_used_transmitter_matters_to_a_higher_orbit():
    row = VAN | {"gain_dbi": 0, "activity_percent": 1, "power_w": 100, "bandwidth_mhz": 0.025}
    result = run(row, **ONE_RELAY)
    assert unsettled(result) == {"orbit"}
    settled = [run(row, **ONE_RELAY | action(result, kind).changes) for kind in ("worst-case", "accept")]
    assert [item.verdict.status for item in settled] == ["fail", "pass"]


def test_a_geostationary_spacecraft_stays_in_a_narrow_beam():
    elevation_deg, range_km = arc_due_south(30)
    row = VAN | {"gain_dbi": 55, "azimuth_deg": 180, "elevation_deg": elevation_deg, "longitude_deg": 20.1}
    found = worst(run(row, **ONE_RELAY, reference_orbits="high"), "1.1")
    assert "geostationary position (20.1° E)" in found["victim"]
    assert found["margin_db"] == pytest.approx(-180 - (-38 + 55 - free_space_db(range_km, 2067.5)), abs=0.01)


def test_a_loud_beam_that_is_seldom_on_air_does_not_hide_another_on_the_arc():
    elevation_deg, range_km = arc_due_south(30)
    steady = VAN | {"gain_dbi": 55, "azimuth_deg": 180, "elevation_deg": elevation_deg}
    seldom = steady | {"longitude_deg": 40, "power_w": 10, "activity_percent": 0.02}
    found = worst(run(steady, seldom, **ONE_RELAY, reference_orbits="high"), "1.1")
    assert found["margin_db"] == pytest.approx(-180 - (-38 + 55 - free_space_db(range_km, 2067.5)), abs=0.01)


@pytest.mark.slow
def test_an_inclined_relay_crosses_a_beam_that_misses_the_arc():
    assert unsettled(run(SAHARA | {"azimuth_deg": 76}, **FAR_STATION)) == {"relay"}


def test_a_beam_of_unknown_elevation_may_point_at_the_relay():
    elevation_deg, _ = arc_due_south(25.5)
    inputs = FAR_STATION | {"relays": "own", "relay_longitudes_deg": 5.1}
    unknown = run(SAHARA | {"azimuth_deg": 180, "elevation_deg": None}, **inputs)
    on_relay = run(SAHARA | {"azimuth_deg": 180, "elevation_deg": elevation_deg}, **inputs)
    assert unsettled(unknown) == {"pointing"}
    assert trial(unknown, "pointing")["margin_db"] == pytest.approx(on_relay.summary["margin"], abs=0.01)


@pytest.mark.slow
def test_an_aircrafts_beam_of_unknown_elevation_may_point_down_at_a_station():
    inputs = QUICK | station(32.5008, -106.6086)
    unknown = run_case("airborne-beam", **inputs)
    downward = run_case("airborne-beam", **inputs, elevation_deg=-26.6)
    assert "pointing" in unsettled(unknown)
    assert unknown.summary["margin"] - downward.summary["margin"] == pytest.approx(17, abs=1)
    assert trial(unknown, "pointing")["margin_db"] == pytest.approx(downward.summary["margin"], abs=0.05)


def test_an_elevation_of_zero_that_is_given_is_no_assumption():
    row = VAN | {"elevation_deg": None, "gain_dbi": 16, "power_w": 0.25}
    inputs = QUICK | {"relay_longitudes_deg": 180}
    assert unsettled(run(row, **inputs)) == {"pointing"}
    assert run(row, **inputs, elevation_deg=0).verdict.status == "pass"


@pytest.mark.slow
def test_an_aircraft_in_the_beam_of_a_station_that_points_at_a_relay():
    """2 W in 3 MHz, 56 km along the axis of 45 dBi, and on air for more than 0.1 % of the time."""
    result = run_case("aircraft-in-the-beam", **QUICK | {"relay_longitudes_deg": -174.3, "stations": "known"})
    level_dbw_khz = 10 * np.log10(2 / 3000) - free_space_db(np.hypot(55, 10), 2250) + 45
    assert result.verdict.status == "info"
    assert trial(result, "dish")["margin_db"] == pytest.approx(-186 - level_dbw_khz, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("distance_km", "transmitter"), [(13, {"flight_altitude_km": 10.5}), (2, {})], ids=["aircraft", "ground"]
)
def test_unknown_ground_may_put_a_transmitter_on_the_axis_of_a_station(distance_km, transmitter):
    """In the Alps the relay is 36° up. A station 1 km high has the aircraft there, and so has a slope the other."""
    site = station(46.5, 9) | {"relay_longitudes_deg": 9}
    row = OMNI | {"latitude_deg": 46.5 - distance_km / 111.2, "longitude_deg": 9} | transmitter
    result = run(row, **QUICK | site)
    on_axis_db = -186 - (-42 - free_space_db(distance_km / np.cos(np.radians(36.5)), 2245) + 45)
    assert result.summary["permitted_change"] < on_axis_db + 0.5
    assert run(row, **QUICK | site, accept="terrain,relay").summary["permitted_change"] > on_axis_db + 10


def test_an_aircraft_in_a_long_list_keeps_its_own_altitude():
    in_beam = OMNI | {"latitude_deg": 46.5 - 13 / 111.2, "longitude_deg": 9, "flight_altitude_km": 9.65}
    others = [in_beam | {"frequency_mhz": 2205 + 2 * step, "flight_altitude_km": 1 + step} for step in range(9)]
    inputs = QUICK | station(46.5, 9) | {"relay_longitudes_deg": 9, "accept": "terrain"}
    alone, listed = (run(*rows, **inputs).tables["transmitters"] for rows in ([in_beam], [in_beam, *others]))
    on_axis_dbw = -186 + free_space_db(np.hypot(13, 9.65), 2245) - 45 + 30
    assert [alone["permitted_power_dbw"][0], listed["permitted_power_dbw"][0]] == pytest.approx(
        [on_axis_dbw] * 2, abs=0.4
    )


@pytest.mark.slow
def test_a_station_may_stand_still_on_the_arc_near_a_transmitter():
    """On a spacecraft at 66° W the margin is −22.5 dB; the arc's very end, at 67.1° W, is a little worse."""
    inputs = {"earth_stations": CASES / "our-station.csv", "stations": "own", "accept": "terrain", "relays": "own"}
    result = run_case("toward-the-arc", **inputs, relay_longitudes_deg=-66, samples=30_000)
    assert result.verdict.status == "info"
    assert trial(result, "dish")["margin_db"] == pytest.approx(-22.5, abs=0.3)
    assert -24 < trial(result, "orbit")["margin_db"] < -22.5


@pytest.mark.slow
def test_a_pass_in_the_upper_band_waits_for_the_list_of_stations():
    row = SAHARA | {"gain_dbi": 0, "power_w": 0.001}
    result = run(row, samples=30_000)
    assert unsettled(result) == {"stations"}
    assert run(row, samples=30_000, **action(result, "accept").changes).verdict.status == "pass"
    assert run(row, samples=30_000, **station(10, 5)).verdict.status == "pass"


@pytest.mark.slow
def test_three_cameras_blame_the_orbits_and_the_ground_and_not_the_sampling():
    result = run_case("three-cameras", samples=30_000, accept="stations")
    assert {"orbit", "terrain"} <= unsettled(result)
    assert trial(result, "relay")["margin_db"] == pytest.approx(3, abs=0.3)
    assert trial(result, "sampling")["margin_db"] == pytest.approx(3, abs=0.3)


@pytest.mark.slow
def test_the_permitted_power_near_a_station_holds_under_every_alternative():
    inputs = {"samples": 30_000, "accept": "stations"}
    result = run_case("near-weilheim", **inputs)
    change_db = result.summary["permitted_change"]
    assert change_db < -21.0 - 18.3
    assert result.tables["transmitters"]["permitted_power_dbw"][0] == pytest.approx(change_db)
    assert run_case("near-weilheim", **inputs, power_change_db=change_db).verdict.status == "pass"
    assert run_case("near-weilheim", **inputs, power_change_db=change_db + 0.05).verdict.status == "info"


@pytest.mark.slow
def test_a_pass_on_a_long_term_activity_gives_the_excess_while_on_air():
    result = run_case("three-day-event", power_change_db=30)
    assert result.verdict.status == "pass"
    assert "long-term" in result.verdict.text
    assert result.summary["margin_on_air"] == pytest.approx(-23 - 30, abs=0.1)


@pytest.mark.slow
def test_a_failure_names_always_on_air_with_the_margin_at_annex_3s_activity():
    result = run_case("news-van")
    assert result.summary["margin"] == pytest.approx(-13.3, abs=0.1)
    assert "always on air" in result.verdict.text
    assert trial(result, "on-air")["margin_db"] == pytest.approx(10.6, abs=0.1)


@pytest.mark.slow
def test_a_failure_names_the_unknown_azimuth_with_the_margin_at_a_typical_one():
    result = run_case("link-without-azimuth")
    assert result.summary["margin"] == pytest.approx(-25.7, abs=0.1)
    assert "every victim" in result.verdict.text
    assert trial(result, "azimuth")["margin_db"] == pytest.approx(-8.9, abs=0.2)


def random_list(seed, count):
    """Rows in both bands, whose channels overlap in chains."""
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "latitude_deg": rng.uniform(40, 52, count),
            "longitude_deg": rng.uniform(-3, 12, count),
            "frequency_mhz": np.resize([2040, 2210], count) + rng.uniform(0, 20, count),
            "bandwidth_mhz": 8,
            "power_w": 10 ** rng.uniform(-3, 1, count),
            "gain_dbi": rng.choice([0, 21], count),
            "azimuth_deg": rng.uniform(0, 360, count),
            "activity_percent": rng.choice([5, 100], count),
        }
    )


SMALL_SKY = {"relays": "own", "relay_longitudes_deg": "-41,59", "samples": 30_000, "stations": "own"}
SMALL_SKY |= {"earth_stations": pd.DataFrame({"latitude_deg": [47, 38, 59], "longitude_deg": [4, -4, 18]})}


@pytest.mark.slow
def test_every_row_at_its_permitted_power_passes_and_a_little_more_does_not():
    listed = random_list(1, 6)
    result = sharing.run("sa1154.system", transmitters=listed, **SMALL_SKY)
    (apply_all,) = (item for item in result.actions if "transmitters" in item.changes)
    applied = sharing.run("sa1154.system", **SMALL_SKY | apply_all.changes)
    powers_dbw = 10 * np.log10(applied.tables["transmitters"]["power_w"])
    assert powers_dbw.tolist() == pytest.approx(result.tables["transmitters"]["permitted_power_dbw"].tolist())
    assert applied.verdict.status == "pass"
    assert 0 <= applied.summary["permitted_change"] < 0.3


def test_a_row_gets_the_room_that_a_lowered_neighbour_leaves():
    """The middle row shares one channel with a loud row, and comes down so far that the third has its own to itself."""
    loud, middle, third = (
        VAN | {"frequency_mhz": centre_mhz, "bandwidth_mhz": 8, "power_w": power_w}
        for centre_mhz, power_w in ((2050, 1e5), (2056, 100), (2062, 10))
    )
    rows = run(loud, middle, third, **QUICK).tables["transmitters"]
    alone = run(third, **QUICK).tables["transmitters"]
    assert rows["permitted_power_dbw"][2] == pytest.approx(alone["permitted_power_dbw"][0], abs=0.1)


def test_changes_names_the_transmitter_that_now_exceeds_and_its_field():
    old = pd.DataFrame(
        [VAN | {"id": "A", "power_w": 0.001}, VAN | {"id": "B", "power_w": 0.001, "frequency_mhz": 2100}]
    )
    links = [
        sharing.link("sa1154.system", transmitters=listed, **QUICK) for listed in (old, old.assign(power_w=[0.001, 50]))
    ]
    changes = sharing.changes(*links).set_index("id")
    assert changes["change"].to_dict() == {"B": "now exceeds", "A": "same"}
    assert changes["fields"]["B"] == "power_w"


def test_a_row_on_a_channel_that_complies_is_not_lowered():
    loud = VAN | {"power_w": 50, "feeder_loss_db": 2, "id": "007"}
    quiet = VAN | {"power_w": 0.001, "frequency_mhz": 2100, "latitude_deg": 10, "id": "008"}
    rows = run(loud, quiet, **QUICK).tables["transmitters"]
    alone = [run(row, **QUICK).summary["permitted_change"] for row in (loud, quiet)]
    assert alone[0] < 0 < alone[1]
    assert rows["id"].tolist() == ["007", "008"]
    assert (rows["permitted_power_dbw"] - 10 * np.log10(rows["power_w"])).tolist() == pytest.approx(alone)
    assert (rows["permitted_power_dbw"] - rows["permitted_density_dbw_khz"]).tolist() == pytest.approx([30, 30])


@pytest.mark.slow
def test_the_bounds_settle_no_victim_that_would_set_a_margin(monkeypatch):
    listed = random_list(2, 4).assign(frequency_mhz=[2210, 2230, 2250, 2270], flight_altitude_km=[0, 0, 0, 8])

    def permitted_dbw():
        rows = sharing.run("sa1154.system", transmitters=listed, **SMALL_SKY).tables["transmitters"]
        return rows["permitted_power_dbw"].tolist()

    with_bounds = permitted_dbw()
    monkeypatch.setattr(assessment, "bound_db", lambda link, _: links.Link.least_margins_db(link))
    monkeypatch.setattr(links.RelayLink, "least_margins_db", links.Link.least_margins_db)
    monkeypatch.setattr(stations.StationPaths, "least_margins_db", lambda *_: np.full(4, -np.inf))
    assert with_bounds == pytest.approx(permitted_dbw(), abs=0.011)


def test_a_row_whose_frequency_may_be_in_gigahertz_withholds_the_pass():
    weak = VAN | {"power_w": 1e-4}
    assert unsettled(run(weak, VAN | {"frequency_mhz": 2.06}, **QUICK)) == {"band"}
    assert run(weak, VAN | {"frequency_mhz": 900}, **QUICK).verdict.status == "pass"


def test_a_bare_duty_cycle_may_be_a_fraction(tmp_path):
    file = tmp_path / "list.csv"
    file.write_text("Lat,Lon,Frequency (MHz),Bandwidth (MHz),Power (W),Gain (dBi),Duty cycle\n30,0,2060,1,10,0,0.5\n")
    assert unsettled(sharing.run("sa1154.system", transmitters=file, **QUICK)) == {"units"}
