"""No pass rests on an assumed orbit, relay, channel, propagation law or sample."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.cli import main
from sharing.sa1154.common.protection import LOWER_BAND
from sharing.sa1154.common.sky import RELAYS, earth_stations
from sharing.sa1154.fleet.assumptions import margin_db as fleet_margin_db
from sharing.sa1154.fleet.inputs import FleetInputs
from sharing.sa1154.orbit.assumptions import fullest_channels_mhz
from sharing.sa1154.orbit.inputs import ASSUMPTION_NAMES, OrbitInputs
from sharing.sa1154.orbit.simulation import Simulation
from tests.geo.tiles import tile
from tests.sa1154.spacecraft import CREWED

slow = pytest.mark.slow


def orbit(**values):
    return sharing.run("sa1154.orbit", **{"days": 20, "step_s": 10, **values})


def fleet(**values):
    return sharing.run("sa1154.fleet", **{"search_terminals": 1, **values})


def all_but(*names):
    return [name for name in ASSUMPTION_NAMES if name not in names]


def failing(result):
    """The worst margin of each assumption, or group of them, that withholds the pass."""
    trials = [action.settles for action in result.actions if action.kind == "accept"]
    assert result.verdict.status == ("info" if trials else "pass"), result.verdict.text
    return {",".join(trial.names): trial.margin_db for trial in trials}


def settling(result):
    """The changes of the first two buttons: apply the worst case, and accept the assumption."""
    return [action.changes for action in result.actions if action.settles][:2]


def test_london_is_not_safe_just_because_a_29_degree_orbit_never_hears_it():
    london = {"latitude_deg": 51.5, "power_w": 12, "gain_dbi": 7, "bandwidth_mhz": 8}
    result = orbit(**london)
    (worst,) = result.tables["assumptions"].query("name == 'orbit'").to_dict("records")
    assert worst["margin_db"] < orbit(**london, altitude_km=420, inclination_deg=51.6).summary["margin"] < -10
    use, accept = settling(result)
    assert use["inclination_deg"] == pytest.approx(51.5, abs=1.5)
    assert orbit(**london, **use).summary["margin"] == pytest.approx(worst["margin_db"])
    assert orbit(**london, **accept).verdict.status == "pass"
    assert any("sa1154.system" in notice.text for notice in result.notices)


def test_tokyo_is_not_safe_just_because_the_assumed_relay_is_out_of_sight():
    tokyo = {"latitude_deg": 35.7, "longitude_deg": 139.7, "azimuth_deg": 180}
    result = orbit(**tokyo, line_loss_db=1.5, accept="orbit")
    assert np.isnan(result.summary["max_excess"])
    assert failing(result).keys() == {"relay"}
    assert orbit(**tokyo, line_loss_db=1.5, **settling(result)[0]).verdict.status == "fail"


@slow
def test_an_orbit_and_a_relay_that_do_no_harm_alone_may_do_so_together():
    result = orbit(latitude_deg=35.7, longitude_deg=139.7, line_loss_db=10)
    (names,) = failing(result)
    assert names.startswith("orbit,relay")


@slow
def test_a_terminal_that_is_safe_whatever_we_assumed_passes_plainly():
    assert failing(orbit(line_loss_db=15)) == failing(orbit(case=3, power_density_dbw_khz=-110)) == {}


def test_a_terminal_too_seldom_on_air_for_any_low_orbit_is_heard_from_a_medium_one():
    rare = {"latitude_deg": 48, "gain_dbi": 0, "bandwidth_mhz": 0.025, "activity_percent": 1}
    alone = {"spread": "area", "radius_km": 1, "terminals": 1, "co_channel_percent": 100}
    for result in (orbit(**rare, power_w=100, accept=all_but("orbit")), fleet(**rare, **alone, eirp_dbw=20)):
        assert (result.verdict.status, result.trials[0].changes["altitude_km"]) == ("info", 8000)


def test_an_inclined_relay_crosses_a_beam_that_misses_the_arc():
    beam = {"case": 3, "latitude_deg": 25.5, "longitude_deg": 5.1, "gain_dbi": 35, "azimuth_deg": 76}
    beam |= {"power_w": 0.5, "bandwidth_mhz": 8, "accept": all_but("relay")}
    result = orbit(**beam)
    assert "that drifts to" in result.verdict.text
    assert orbit(**beam, **settling(result)[0]).verdict.status == "fail"


def test_the_cube_law_is_checked_against_p452():
    result = orbit(case=4, station_distance_km=6, accept=all_but("propagation"))
    assert failing(result) == {"propagation": pytest.approx(-20, abs=2)}


def test_smooth_earth_is_checked_against_a_line_of_sight():
    # The cube law just passes at 4.1 km, with 147.9 dB of loss. Free space over 40 km has 131.5 dB.
    result = orbit(case=4, station_distance_km=40, propagation="p452", accept=all_but("terrain"))
    assert failing(result) == {"terrain": pytest.approx(131.5 - 147.9, abs=1)}


def test_terrain_settles_that_unless_it_has_a_hole_on_the_path():
    def flat_south_of(edge_deg):
        ground = tile(27, 2, lambda latitude, longitude: np.where(latitude < edge_deg, 300, -32768))
        scene = {"case": 4, "latitude_deg": 27.1, "longitude_deg": 2.5, "station_distance_km": 40}
        return failing(orbit(**scene, propagation="p452", terrain=(ground,), accept=all_but("terrain")))

    assert (flat_south_of(27.6).keys(), flat_south_of(27.3).keys()) == (set(), {"terrain"})


def test_low_antennas_are_checked_against_a_mast_and_a_large_dish():
    station = {"case": 4, "station_distance_km": 20, "accept": all_but("propagation", "heights")}
    assert failing(orbit(**station, propagation="p452")).keys() == {"heights"}
    assert failing(orbit(**station)).keys() == {"propagation,heights"}


def test_news_hours_do_not_hide_from_an_orbit_that_passes_at_dawn_and_dusk():
    rare = {"hours": "news", "activity_percent": 9, "gain_dbi": 0, "power_w": 12, "bandwidth_mhz": 1, "days": 60}
    result = orbit(**rare, latitude_deg=50, inclination_deg=98, accept=all_but("orbit"))
    assert "dawn and dusk" in result.trials[0].case


def test_an_earth_station_that_is_not_placed_is_tried_nearby():
    assert failing(orbit(case=3, accept=all_but("station"))).keys() == {"station"}


def test_a_margin_within_the_error_of_the_run_is_no_pass():
    short = {"days": 12, "altitude_km": 310, "inclination_deg": 30, "relay_longitude_deg": 1}
    kindest = max((orbit(**short, node_deg=node).summary["margin"], node) for node in (0, 7, 14))
    assert failing(orbit(**short, node_deg=kindest[1], line_loss_db=0.001 - kindest[0])).keys() == {"sampling"}


ROW = {
    "latitude_deg": 20,
    "longitude_deg": 0,
    "azimuth_deg": 0,
    "elevation_deg": 0,
    "flight_altitude_km": 0,
    "gain_dbi": 25,
    "power_w": 0.1,
    "bandwidth_mhz": 17,
}
SKY = ["orbit", "relay", "sampling"]


@pytest.mark.parametrize(
    ("column", "name", "changes"),
    [
        ("azimuth_deg", "pointing", {"power_w": 1}),
        ("elevation_deg", "pointing", {"power_w": 1}),
        ("power_w", "power", {"line_loss_db": 5}),
        ("bandwidth_mhz", "bandwidth", {"power_w": 1}),
    ],
)
def test_a_column_that_a_list_lacks_is_not_taken_on_trust(column, name, changes):
    whole = pd.DataFrame([ROW | {"power_w": changes.get("power_w", 1)}])
    form = {"accept": SKY, "line_loss_db": changes.get("line_loss_db", 0)}
    assert failing(orbit(terminals=whole, **form)) == {}
    assert failing(orbit(terminals=whole.drop(columns=column), **form)).keys() == {name}


def test_a_list_may_hide_aircraft_or_beams_from_an_earth_station():
    listed = pd.DataFrame([ROW | {"gain_dbi": 0, "power_w": 1}])
    station = {"case": 4, "station_distance_km": 10, "accept": all_but("flight", "gain")}
    assert failing(orbit(terminals=listed.drop(columns="flight_altitude_km"), **station)).keys() == {"flight"}
    assert failing(orbit(terminals=listed.drop(columns="gain_dbi"), **station)).keys() == {"gain"}


@pytest.mark.parametrize("column", ["azimuth_deg", "elevation_deg"])
@slow
def test_a_beam_turned_toward_the_victim_is_never_weaker_than_a_fixed_one(column):
    def ratios(frame, **more):
        simulation = Simulation(OrbitInputs.parse({"terminals": frame, **more}))
        return simulation.ratios_at(simulation.inputs.cases[1], 20.0 * np.arange(10_000))

    bound = ratios(pd.DataFrame([ROW]).drop(columns=column), aim="worst")
    angles_deg = np.arange(0, 360, 3) if column == "azimuth_deg" else np.arange(0, 91, 3)
    most = np.max([ratios(pd.DataFrame([ROW | {column: angle}])) for angle in angles_deg], axis=0)
    assert (most <= bound * 1.0001).all()
    assert np.median(most[most > 0] / bound[most > 0]) > 0.8


def test_every_channel_of_a_list_is_judged():
    listed = pd.DataFrame([ROW | {"frequency_mhz": 2067}, ROW | {"frequency_mhz": 2040, "power_w": 99}])
    result = orbit(terminals=listed, accept=SKY)
    assert failing(result).keys() == {"channel"}
    assert settling(result)[0] == {"frequency_mhz": 2040}
    assert failing(orbit(terminals=listed.assign(power_w=0.1), accept=SKY)) == {}
    in_both_bands = orbit(terminals=listed.assign(frequency_mhz=[2067, 2245]), accept=SKY).verdict
    assert (in_both_bands.status, "2200-2290 MHz" in in_both_bands.text) == ("info", True)


def test_the_fullest_channels_are_where_emissions_overlap():
    frame = pd.DataFrame([ROW | {"bandwidth_mhz": 10, "frequency_mhz": mhz} for mhz in (2022, 2050, 2056, 2066, 2200)])
    terminals = Simulation(OrbitInputs.parse({"terminals": frame, "frequency_mhz": 2050})).terminals
    assert fullest_channels_mhz(terminals, LOWER_BAND) == [2026, 2053, 2066]


def test_an_element_set_replaces_the_assumed_orbit():
    result = orbit(elements=CREWED, line_loss_db=30, days=10)
    assert failing(result) == {}
    assert "orbit" not in set(result.tables["assumptions"]["name"])


@pytest.mark.parametrize("terminal", [{"latitude_deg": 47, "gain_dbi": 5}, {"latitude_deg": -12, "azimuth_deg": 250}])
@slow
def test_the_search_finds_the_worst_inclination_and_relay_of_a_plain_scan(terminal):
    inputs = OrbitInputs.parse({**terminal, "line_loss_db": 60, "days": 30, "step_s": 10, "altitude_km": 400})

    def least_db(key, values):
        return min(Simulation(inputs.replace(**{key: value})).margin_db(inputs.cases) for value in values)

    found = {",".join(trial.names): trial.margin_db for trial in orbit(**inputs.given()).trials}
    assert found["orbit"] <= least_db("inclination_deg", range(0, 91, 3)) + 0.3
    assert found["relay"] <= least_db("relay_longitude_deg", [relay.longitude_deg for relay in RELAYS]) + 0.3


@slow
def test_a_northern_fleet_is_not_safe_at_any_size():
    north = {"spread": "area", "latitude_deg": 58, "longitude_deg": 15, "radius_km": 800}
    assert failing(fleet(**north, terminals=100_000))["orbit"] < -25


def test_a_fleet_is_not_taken_to_hop():
    one = {"spread": "area", "latitude_deg": 28, "longitude_deg": -81, "radius_km": 1, "terminals": 1}
    result = fleet(**one, eirp_dbw=10, gain_dbi=0, bandwidth_mhz=1, activity_percent=100, accept="orbit,relay")
    assert failing(result) == {"channel": pytest.approx(-23.7, abs=0.05)}


@slow
def test_a_fleet_passes_up_to_its_safe_size_and_no_further():
    value = fleet(accept="orbit,channel").summary
    assert value["permitted_fleet"] == value["largest_fleet_safe"]
    assert failing(fleet(terminals=value["largest_fleet_safe"], accept="orbit,channel")) == {}
    assert failing(fleet(terminals=value["largest_fleet_safe"] + 1, accept="orbit,channel")).keys() == {"sampling"}


@pytest.mark.parametrize("values", [{"terminals": 20}, {"terminals": 3000, "eirp_dbw": -10, "spread": "population"}])
@slow
def test_a_fleets_quick_margins_are_those_of_the_full_run_or_lower(values):
    inputs = FleetInputs.parse({**values, "search_terminals": 1, "samples": 10_000})
    for trial in fleet(**inputs.given()).trials:
        if trial.changes:
            full_db = fleet_margin_db(inputs.replace(**trial.changes))
            assert trial.margin_db <= full_db + 1e-9 if trial.bound else trial.margin_db == pytest.approx(full_db)


@slow
def test_a_fleet_is_checked_for_a_relay_in_view_and_a_station_amid_it():
    cluster = {"band": "upper", "spread": "area", "radius_km": 5, "activity_percent": 100, "samples": 10_000}
    result = fleet(**cluster, terminals=20, gain_dbi=0, eirp_dbw=30, accept="orbit")
    assert failing(result).keys() == {"relay", "station"}


@slow
def test_a_dense_system_is_checked_for_other_orbits_and_for_being_sparse():
    def world(**values):
        return sharing.run("sa1154.world", **values)

    assert failing(world(loss_db=60)) == {}
    assert "mean" in failing(world(subscribers_percent=0.00002))
    assert "orbit" in failing(world(criterion="2.1", station_latitude_deg=10, eirp_w=1e-5, inclination_deg=98))


def test_annex_1s_frequency_is_checked_at_the_bands_edge():
    quiet = {f"{unit}_eirp_w": 1e-8 for unit in ("indoor", "outdoor", "mobile")} | {"single_distance_km": 1000}
    result = sharing.run("sa1154.links", **quiet, people_per_km2=1)
    (trial,) = result.trials
    assert result.summary["margin"] - trial.margin_db == pytest.approx(20 * np.log10(2057 / 2025))
    elsewhere = sharing.run("sa1154.links", **quiet, people_per_km2=1, latitude_deg=0, beam_offset_deg=0)
    assert elsewhere.summary == result.summary


@slow
def test_solving_says_when_its_answer_rests_on_the_assumed_orbit(capsys, caplog):
    short = ["days=10", "step_s=20", "gain_dbi=7", "bandwidth_mhz=8"]
    assert main(["solve", "sa1154.orbit", "power_w", "latitude_deg=51.5", *short]) == 2
    assert "It is assumed that the orbit" in capsys.readouterr().err
    assert main(["solve", "sa1154.orbit", "power_w", "latitude_deg=35", *short]) == 0
    assert "It is assumed that the orbit" in caplog.text


def at_permitted_level(run, **values):
    (action,) = (action for action in run(**values).actions if action.kind == "level")
    return run(**values | action.changes)


@slow
def test_the_permitted_power_of_a_failing_terminal_meets_every_orbit_and_relay():
    as_computed = orbit()
    assert as_computed.summary["permitted_change"] < as_computed.summary["margin"] - 4
    assert failing(at_permitted_level(orbit)) == {}


@slow
@pytest.mark.parametrize("accept", ["", "channel"])
def test_the_largest_permitted_fleet_complies_and_twice_as_many_do_not(accept):
    spain = {"spread": "area", "latitude_deg": 40.3, "longitude_deg": -3.7, "radius_km": 450, "accept": accept}
    spain |= {"activity_percent": 5, "eirp_dbw": -7, "gain_dbi": 3, "bandwidth_mhz": 8, "search_terminals": 10}
    summary = fleet(**spain, terminals=600).summary
    assert summary["permitted_fleet"] < summary["largest_fleet_safe"] / 20
    assert fleet(**spain, terminals=summary["permitted_fleet"]).verdict.status == "pass"
    assert fleet(**spain, terminals=2 * summary["permitted_fleet"]).verdict.status == "info"

    # A plain scan finds the worst sky here. The search's map alone puts it two degrees and one relay off.
    worst_sky = {"altitude_km": 250, "inclination_deg": 42, "relay_longitude_deg": 80.1}
    if accept:
        assert fleet(**spain, **worst_sky, terminals=summary["permitted_fleet"]).verdict.status == "pass"


def test_a_station_given_at_the_default_site_is_the_users_own():
    few = {"band": "upper", "terminals": 5, "samples": 10_000, "accept": "orbit,relay"}
    given = fleet(**few, station_latitude_deg=28, station_longitude_deg=-15.5)
    assert "station" in set(fleet(**few).tables["assumptions"]["name"])
    assert "station" not in set(given.tables["assumptions"]["name"])


def test_a_listed_station_that_is_nearer_than_the_given_one_withholds_the_pass():
    listed = earth_stations()[0]
    beside = {"case": 4, "latitude_deg": listed.latitude_deg + 0.02, "longitude_deg": listed.longitude_deg}
    beside |= {"station_latitude_deg": listed.latitude_deg - 6, "station_longitude_deg": listed.longitude_deg}
    result = orbit(**beside, inclination_deg=90, accept=all_but("station"))
    assert failing(result).keys() == {"station"}
    assert any(notice.level == "warning" and "km from the station" in notice.text for notice in result.notices)


def test_a_dish_that_stands_still_on_a_geostationary_spacecraft_is_tried():
    # From 74° N the arc is low, and a dish on it has the terminal to its south close to the beam all the time.
    south = {"case": 4, "latitude_deg": 74, "longitude_deg": -40, "station_distance_km": 8, "station_bearing_deg": 0}
    result = orbit(**south, accept=all_but("orbit"))
    assert "geostationary" in result.trials[0].case


def test_a_verdict_says_what_it_assumes_of_the_activity():
    sky = {"accept": "orbit,relay,sampling", "gain_dbi": 0, "power_w": 100, "bandwidth_mhz": 1}
    always, seldom = orbit(**sky), orbit(**sky, activity_percent=1)
    assert (always.trials[0].names, always.trials[0].state) == (("activity",), "cautious")
    assert seldom.verdict.status == "pass"
    assert f"while on air the excess is {-always.summary['margin']:.1f} dB" in seldom.verdict.text
