import math

import pandas as pd
import pytest

import sharing
from sharing.exchange.tables.reading import read_table
from sharing.m1828.flight.track import TRACK
from tests.geo.tiles import hill, tile
from tests.m1828.flight.tracks import action, fleet, part_b_nadir_db, run, track, unsettled
from tests.support import INPUTS

DENVER = {"latitude_deg": [39.7, 39.8], "longitude_deg": [-105, -104.9]}


@pytest.mark.slow
def test_a_flight_over_denver_passes_only_on_low_ground():
    rows = track(height_m=3500, **DENVER)
    result = run(rows)
    highest_m = math.floor(3500 - math.sqrt(10**7.84 / (4 * math.pi)))
    assert result.verdict.status == "info"
    assert result.summary["margin"] == pytest.approx(2.08, abs=0.005)
    assert result.summary["highest_ground"] == highest_m == 1153
    assert "no higher than 1\u202f153 m" in result.verdict.text
    assert [run(rows, ground_height_m=m).verdict.status for m in (0, 1153, 1154)] == ["pass", "pass", "fail"]
    assert run(rows, ground_height_m=1655).summary["margin"] == pytest.approx(-2.09, abs=0.005)


@pytest.mark.parametrize(
    ("height_m", "latitude_deg", "longitude_deg", "status"),
    [
        (9000, [39.7, 39.8], [-105, -104.9], "pass"),
        (3500, [52, 52.1], [5, 5], "pass"),  # the Netherlands
        (2400, [27, 27.2], [-17, -17], "pass"),  # at sea, in the same square as Teide
        (3500, [28.27, 28.27], [-17.1, -15.9], "info"),  # both rows at sea, with Teide between
        (10_000, [27.9, 28], [86.9, 87], "info"),  # Everest
    ],
)
def test_only_ground_that_could_be_high_enough_withholds_a_pass(height_m, latitude_deg, longitude_deg, status):
    assert (
        run(track(height_m=height_m, latitude_deg=latitude_deg, longitude_deg=longitude_deg)).verdict.status == status
    )


def test_the_highest_ground_holds_for_a_directional_antenna():
    inputs = {"antenna": "dipole", "frequency_mhz": 5120, "power_dbw": -8}
    rows = track(height_m=[6000, 6500], bank_deg=[0, 45], pitch_deg=0)
    highest_m = run(rows, **inputs).summary["highest_ground"]
    assert 0 <= run(rows, **inputs, ground_height_m=highest_m).summary["margin_amrs"] < 0.01


@pytest.mark.slow
def test_a_track_without_attitude_must_survive_a_turn():
    inputs = {"antenna": "dipole", "power_dbw": 8}
    result = run(track(height_m=12_000), **inputs)
    assert (result.verdict.status, action(result, "worst-case")) == ("info", {"bank_deg": 60, "pitch_deg": 10})
    assert run(track(height_m=12_000), **inputs, **action(result, "worst-case")).verdict.status == "fail"
    assert run(track(height_m=12_000, bank_deg=0, pitch_deg=0), **inputs).verdict.status == "pass"


def test_a_parked_antenna_may_be_lower_than_we_take_it():
    power_dbw = part_b_nadir_db(1.5, 0)
    assert unsettled(run(track(on_ground=1), power_dbw=power_dbw)) == pytest.approx(
        {"parked": 20 * math.log10(1 / 1.5)}
    )
    assert run(track(on_ground=1), power_dbw=power_dbw, least_height_m=1.6).verdict.status == "pass"


@pytest.mark.parametrize("terrain", [(), (tile(38, 14, hill(38.5, 14.5, 0, 1)),)], ids=["no terrain", "another tile"])
@pytest.mark.slow
def test_a_small_island_is_not_taken_for_sea(terrain):
    """Stromboli is 4 km across and 924 m high, and the flight has 0.3 dB in hand over the sea."""
    inputs = {"power_dbw": part_b_nadir_db(9000, 0) - 0.3, "fss_pfd_dbw_m2": -100, "terrain": terrain}
    over, far = (track(latitude_deg=north, longitude_deg=[15.13, 15.4]) for north in (38.79, 39.2))
    assert [run(rows, **inputs).verdict.status for rows in (over, far)] == ["info", "pass"]


def test_a_strong_carrier_may_hold_all_the_way_down_to_the_next_row():
    descent = run(track(height_m=[9000, 1000], power_dbw=[3, -10]))
    assert descent.verdict.status == "info"
    assert descent.trials[0].margin_db == pytest.approx(part_b_nadir_db(1000), abs=0.005)
    assert run(track(height_m=[1000, 9000], power_dbw=[-10, 3])).verdict.status == "pass"


@pytest.mark.parametrize("given", [{"pitch_deg": 2}, {"bank_deg": 2}])
def test_one_small_angle_does_not_settle_the_other(given):
    inputs = {"antenna": "dipole", "frequency_mhz": 5120, **given}
    power_dbw = run(track(height_m=3000), **inputs).summary["highest_power"] - 0.1
    assert run(track(height_m=3000), **inputs, power_dbw=power_dbw).verdict.status == "info"


def test_a_steep_bank_does_not_settle_the_pitch():
    """10° of pitch beside 30° of bank tilts the aircraft by 31.5°, which turns this beam further toward the ground."""
    beam = pd.DataFrame({"elevation_deg": [-90, -4, -3, 3, 4, 90], "gain_dbi": [-30, -30, 0, 0, -30, -30]})
    case = {"antenna": "measured", "pattern": beam, "bank_deg": 30, "ground_height_m": 0}
    power_dbw = run(track(height_m=1000), **case).summary["highest_power"] - 0.1
    assert list(unsettled(run(track(height_m=1000), **case, power_dbw=power_dbw))) == ["attitude"]


def test_a_pressure_altitude_may_be_higher_than_the_aircraft():
    lowest_m, inputs = 4000 * 0.3048, {"power_dbw": -3, "accept": "ground"}
    result = run(read_table((INPUTS / "fr24.csv").read_bytes(), "fr24.csv", TRACK), **inputs)
    assert (result.verdict.status, action(result, "accept")) == ("info", {"accept": ("ground", "altimeter")})
    assert result.trials[0].margin_db == pytest.approx(part_b_nadir_db(0.95 * lowest_m - 150, -3), abs=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("terrain", [(), (tile(38, 14, hill(38.5, 14.5, 0, 1)),)], ids=["no terrain", "another tile"])
def test_an_accepted_ground_height_stays_when_the_power_rises(terrain):
    def at(power_dbw, **changes):
        return run(track(height_m=3500, **DENVER), power_dbw=power_dbw, terrain=terrain, **changes)

    asked = at(0)
    assert "1\u202f838 m" in asked.verdict.text
    assert "sea level" in asked.permitted.headline.note or terrain
    accepted = action(asked, "accept")
    assert at(0, **accepted).verdict.status == "pass"
    assert unsettled(at(5, **accepted)) == pytest.approx({"ground": part_b_nadir_db(3500 - 1838, 5)})


@pytest.mark.slow
def test_accepting_high_ground_inland_does_not_lift_the_sea():
    rows = track(
        time_s=[0, 600, 1200], height_m=[2500, 5000, 5000], latitude_deg=28.27, longitude_deg=[-18.9, -17.4, -16.3]
    )
    asked = run(rows)
    assert list(unsettled(asked)) == ["ground"]
    assert run(rows, **action(asked, "accept")).verdict.status == "pass"


def test_two_names_at_one_place_may_be_one_aircraft():
    result = sharing.run("m1828.flight", track=INPUTS / "verdicts" / "two-carriers.csv", footprint_points=11)
    assert result.summary["margin"] == pytest.approx(part_b_nadir_db(2000, 0))
    assert unsettled(result) == pytest.approx({"names": part_b_nadir_db(2000, 10 * math.log10(2))})
    assert any("emitters" in notice.text for notice in result.notices if notice.level == "warning")


@pytest.mark.parametrize(
    ("other", "together_w"),
    [
        ({"power_dbw": -3}, 1 + 10**-0.3),
        ({"time_s": [10, 70], "longitude_deg": [0.0101, 0.0701]}, 2),  # another logger's clock, and 11 m off
        ({"frequency_mhz": 5240}, None),  # no 20 MHz holds both
        ({"latitude_deg": 0.005}, None),  # a chase aircraft, 550 m away
        ({"height_m": 2300}, None),
    ],
)
def test_which_names_add(other, together_w):
    one = {"latitude_deg": 0, "longitude_deg": [0, 0.06], "height_m": 2000, "power_dbw": 0, "frequency_mhz": 5195}
    result = run(fleet(one, one | {"frequency_mhz": 5205} | other), was_pfd_dbw_m2=-80)
    expected = {"names": part_b_nadir_db(2000, 10 * math.log10(together_w)) - 0.6} if together_w else {}
    assert unsettled(result) == pytest.approx(expected)


def test_a_bank_may_hold_all_the_way_down_to_the_next_row():
    roof = pd.DataFrame({"elevation_deg": [-90, 50, 70, 90], "gain_dbi": [-15, -15, 0, 0]})
    rows = track(height_m=[9000, 1000], bank_deg=[180, 0], pitch_deg=0)
    assert unsettled(run(rows, antenna="measured", pattern=roof)) == pytest.approx({"switching": part_b_nadir_db(1000)})


@pytest.mark.parametrize("terrain", [(), (tile(0, 0, lambda latitude, longitude: 0 * latitude * longitude),)])
def test_a_roll_from_one_side_to_the_other_passes_through_level_flight(terrain):
    beam = pd.DataFrame({"elevation_deg": [-90, -80, -70, 90], "gain_dbi": [0, 0, -30, -30]})
    rows = track(latitude_deg=0.5, longitude_deg=0.5, height_m=2000, bank_deg=[-80, 80], pitch_deg=0)
    result = run(rows, antenna="measured", pattern=beam, terrain=terrain, accept="ground")
    assert unsettled(result)["switching"] <= part_b_nadir_db(2000) < 0 < result.summary["margin"]


def test_an_aircraft_with_one_steep_bank_also_flies_level():
    belly = pd.DataFrame({"elevation_deg": [-90, -88, -80, 90], "gain_dbi": [0, 0, -30, -30]})
    result = run(track(height_m=2200), antenna="measured", pattern=belly, bank_deg=80)
    assert unsettled(result) == pytest.approx({"steady": part_b_nadir_db(2200)})


def test_emitters_hide_no_stronger_carrier_of_the_track():
    weak = pd.DataFrame({"frequency_mhz": [5200], "bandwidth_mhz": 10, "power_dbw": -10})
    result = run(track(height_m=2000, power_dbw=3), emitters=weak)
    assert unsettled(result) == pytest.approx({"carriers": part_b_nadir_db(2000)})


@pytest.mark.slow
def test_a_flight_whose_track_gives_the_powers_has_a_permitted_level():
    rows = track(height_m=[1000, 1000], power_dbw=[3, 9])
    result = run(rows, peak_density_db=None)
    assert result.summary["permitted_change"] == pytest.approx(part_b_nadir_db(1000, 9) - 0.005, abs=0.005)
    assert run(rows, peak_density_db=None, **action(result, "level")).verdict.status == "pass"


def test_an_aircraft_with_one_pitch_also_flies_level():
    belly = pd.DataFrame({"elevation_deg": [-90, -88, -80, 90], "gain_dbi": [0, 0, -30, -30]})
    result = run(track(height_m=2200), antenna="measured", pattern=belly, bank_deg=0, pitch_deg=-60)
    assert unsettled(result) == pytest.approx({"steady": part_b_nadir_db(2200)})


def test_a_default_in_an_empty_cell_is_tried_against_the_rest_of_its_column():
    rows = fleet({"height_m": 12_000, "power_dbw": 4.5}, {"height_m": 2500, "frequency_mhz": 5220})
    rows["frequency_mhz"] = rows["frequency_mhz"].fillna(5200)
    assert unsettled(run(rows)) == pytest.approx({"blanks": part_b_nadir_db(2500, 4.5)})
    assert run(rows, power_dbw=3).verdict.status == "pass"
