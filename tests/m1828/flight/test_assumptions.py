import math

import pytest

from sharing.exchange.tables.reading import read_table
from sharing.m1828.flight.track import TRACK
from tests.geo.tiles import hill, tile
from tests.m1828.flight.tracks import part_b_nadir_db, run, track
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
    assert result.verdict.text.startswith("Passes only if the ground is no higher than 1\u202f153 m")
    assert run(rows, **result.actions[0].changes).verdict.status == "pass"
    assert [run(rows, ground_height_m=m).verdict.status for m in (1153, 1154)] == ["pass", "fail"]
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
    assert (result.verdict.status, result.actions[0].changes) == ("info", {"bank_deg": 60, "pitch_deg": 10})
    assert run(track(height_m=12_000), **inputs, **result.actions[0].changes).verdict.status == "fail"
    assert run(track(height_m=12_000, bank_deg=0, pitch_deg=0), **inputs).verdict.status == "pass"


def test_a_parked_antenna_may_be_lower_than_we_take_it():
    power_dbw = part_b_nadir_db(1.5, 0)
    assert run(track(on_ground=1), power_dbw=power_dbw).verdict.text.startswith("Passes only if the parked antenna")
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


def test_a_pressure_altitude_may_be_higher_than_the_aircraft():
    lowest_m, inputs = 4000 * 0.3048, {"power_dbw": -3, "accept": "ground"}
    result = run(read_table((INPUTS / "fr24.csv").read_bytes(), "fr24.csv", TRACK), **inputs)
    assert (result.verdict.status, result.actions[-1].changes) == ("info", {"accept": ("ground", "altimeter")})
    assert result.trials[0].margin_db == pytest.approx(part_b_nadir_db(0.95 * lowest_m - 150, -3), abs=0.005)
