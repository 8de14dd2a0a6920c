import math

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.figures.panel import study_panels
from sharing.m1828.flight.study import STUDY
from sharing.model.errors import InputError
from tests.m1828 import brute_force
from tests.m1828.brute_force import R_KM
from tests.m1828.flight.tracks import fleet, part_b_nadir_db, run, track
from tests.support import INPUTS


def test_margins_along_the_example_follow_its_height():
    result = STUDY.run(footprint_points=11)
    points = result.tables["track"]
    assert points["margin_was_db"].to_numpy() == pytest.approx(part_b_nadir_db(points["height_m"]))
    assert points["margin_amrs_db"].isna().all()
    assert result.summary["margin"] == pytest.approx(part_b_nadir_db(1500))
    assert result.verdict.status == "fail"
    assert (
        STUDY.run(power_dbw=result.summary["highest_power"], accept="ground", footprint_points=11).verdict.status
        == "pass"
    )


def test_each_row_has_its_own_attitude_and_carrier():
    rows = track(bank_deg=[50, np.nan], pitch_deg=[-10, 20], frequency_mhz=[5120, np.nan], power_dbw=[np.nan, 6])
    points = run(rows, antenna="dipole").tables["track"]
    assert points["margin_amrs_db"][0] == pytest.approx(
        brute_force.least_margin("amrs", 9, 3, brute_force.dipole, 50, -10), abs=1e-3
    )
    assert points["margin_was_db"][1] == pytest.approx(
        brute_force.least_margin("was", 9, 6, brute_force.dipole, 0, 20), abs=1e-3
    )
    assert points[["margin_was_db", "margin_amrs_db"]].isna().to_numpy().tolist() == [[True, False], [False, True]]


def test_time_above_the_limit_in_a_steady_climb():
    times_s = np.array([0, 100, 120, 130, 140, 150, 400])
    lowest_m = math.sqrt(10**7.84 / (4 * math.pi))
    value = run(track(time_s=times_s, height_m=1000 + 10 * times_s)).summary
    # A straight line between rows 100 m apart misses the logarithm's zero by half a metre, or 0.013 %.
    assert value["time_exceeded"] == pytest.approx((lowest_m - 1000) / 10 / 4, abs=0.02)


def test_heights_count_from_the_ground_and_a_parked_aircraft_is_pointed_out():
    result = run(track(height_m=[790, 3800]), ground_height_m=800)
    points = result.tables["track"]
    assert points["margin_was_db"].to_numpy() == pytest.approx(part_b_nadir_db([2, 3000]))
    to_satellite_db = 10 * math.log10(4 * math.pi * (1414e3 - 3800) ** 2)
    assert points["margin_fss_db"][1] == pytest.approx(-138 + to_satellite_db - 3 - 10 * math.log10(0.123))
    assert "1 of the 2 points" in result.notices[0].text


@pytest.mark.parametrize(
    ("heading_deg", "latitude_deg", "longitude_deg"), [(0, 0, 0), (130, 60, 179.9), (250, -89.9, 20)]
)
def test_the_footprint_agrees_with_the_brute_force(heading_deg, latitude_deg, longitude_deg):
    place = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    rows = track(time_s=[0], height_m=3000, heading_deg=heading_deg, bank_deg=25, pitch_deg=10, **place)
    pattern = pd.DataFrame({"elevation_deg": [-90, 90], "gain_dbi": [9, -27]})
    inputs = {"antenna": "measured", "pattern": pattern, "frequency_mhz": 5120, "bandwidth_mhz": 40}
    grid = run(rows, **inputs, footprint_reach_km=170, footprint_points=40).tables["footprint"]

    lat, lon = np.radians(grid["latitude_deg"]), np.radians(grid["longitude_deg"] - longitude_deg)
    centre, heading = math.radians(latitude_deg), math.radians(heading_deg)
    east, north = (
        np.cos(lat) * np.sin(lon),
        np.sin(lat) * math.cos(centre) - np.cos(lat) * np.cos(lon) * math.sin(centre),
    )
    up = np.sin(lat) * math.sin(centre) + np.cos(lat) * np.cos(lon) * math.cos(centre)
    ahead, left = (
        north * math.cos(heading) + east * math.sin(heading),
        north * math.sin(heading) - east * math.cos(heading),
    )
    targets = R_KM * np.column_stack([ahead, left, up])
    expected = brute_force.margins_at("amrs", targets, 3, 3 - 10 * math.log10(2), lambda e: -9 - e / 5, 25, 10)
    assert grid["margin_db"].fillna(np.inf).to_numpy() == pytest.approx(expected, abs=1e-4)


def test_the_footprint_follows_the_aircraft_between_rows_and_across_180_degrees():
    grid = run(track(longitude_deg=[179, -179]), footprint_points=21, bandwidth_mhz=40).tables["footprint"]
    assert grid["longitude_deg"].abs().min() > 178
    under = grid.iloc[len(grid) // 2]
    assert (under["latitude_deg"], abs(under["longitude_deg"])) == pytest.approx((0, 180))
    assert under["pfd_dbw_m2_20mhz"] == pytest.approx(3 - 10 * math.log10(2 * 4 * math.pi * 9000**2), abs=0.01)


def test_without_a_heading_the_aircraft_faces_along_its_track():
    rows = track(time_s=[0, 1, 2, 3], longitude_deg=[0, -1, -1, -1], latitude_deg=[0, 0, 0, -1])
    assert run(rows).tables["track"]["heading_deg"].tolist() == pytest.approx([270, 270, 180, 180])


@pytest.mark.parametrize(
    ("other", "pairs"),
    [
        ({"frequency_mhz": 5209}, 1),
        ({"frequency_mhz": 5210}, 0),
        ({"network": "another"}, 0),
        ({"time_s": [60, 120]}, 0),
        ({"time_s": [59, 120]}, 1),
        ({"time_s": [30]}, 1),
        ({"time_s": [0, 61, 90], "frequency_mhz": [5230, 5200, 5200]}, 0),
    ],
)
def test_recommends_2(other, pairs):
    result = run(fleet({"network": "one"}, {"network": "one", **other}))
    assert result.summary["overlapping_pairs"] == pairs
    assert result.verdict.status == ("fail" if pairs else "pass")
    assert result.summary["margin"] > 0  # it is the pfd's, which an overlap does not change
    assert ("A0 and A1 overlap" in result.verdict.text) == bool(pairs)


def test_an_overlap_says_when_and_where_in_rows_of_any_order():
    rows = fleet({}, {"time_s": [20, 90], "frequency_mhz": 5207}).sort_values("time_s")
    assert run(rows).tables["overlaps"].to_numpy().tolist() == [["A0", "A1", "", 20, 60, 5202, 5205]]


@pytest.mark.parametrize(
    ("aircraft", "count"),
    [
        ([{"frequency_mhz": 5200}, {"frequency_mhz": 5210}], 1),
        ([{}, {}, {"time_s": [60, 90]}], 2),
        ([{"frequency_mhz": 5200 + 0.3 * n, "bandwidth_mhz": 0.2} for n in range(8)], 4.15),
        ([{"frequency_mhz": 5060}, {"frequency_mhz": 5060}], 0),
    ],
)
def test_the_co_channel_count(aircraft, count):
    assert run(fleet(*aircraft)).summary["co_channel"] == pytest.approx(count)


@pytest.mark.parametrize(("count", "spare_db", "status"), [(21, 0, "pass"), (22, 0, "fail"), (22, 1, "pass")])
@pytest.mark.slow
def test_the_assumption_of_21_aircraft(count, spare_db, status):
    power_dbw = -138 + 10 * math.log10(4 * math.pi * 1405e3**2 / 0.123) - spare_db
    result = run(fleet(*({"network": str(number)} for number in range(count))), power_dbw=power_dbw)
    assert result.summary["aggregate_margin_fss"] == pytest.approx(spare_db + 10 * math.log10(21 / count), abs=1e-9)
    assert result.verdict.status == status
    assert (result.summary["margin"] > -1e-9) == (status == "pass")
    assert ("more than Part A's 21" in result.verdict.text) == (count > 21)


def test_no_limit_applies_outside_the_bands():
    result = run(track(), frequency_mhz=4500)
    assert result.verdict.status == "info"
    assert math.isnan(result.summary["margin"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (track(time_s=[5, 5]), "row 2, column time_s: must be later"),
        (track(name=["A", ""]), "row 2, column name"),
        (track(time_s=range(1002), frequency_mhz=[5200, 5210] * 501), "1002 spells .* at most 1000"),
    ],
)
def test_tracks_that_cannot_be_used(rows, message):
    with pytest.raises(InputError, match=f"^track: .*{message}"):
        run(rows)


def test_too_much_work_is_refused_before_it_starts():
    pattern = pd.DataFrame({"elevation_deg": np.linspace(-90, 90, 1801), "gain_dbi": 0})
    with pytest.raises(InputError, match=r"^track: .*at most \d+ rows"):
        STUDY.inputs.parse({"track": track(time_s=range(50_000)), "antenna": "measured", "pattern": pattern})


def test_a_logger_file_in_feet_with_clock_times(tmp_path):
    path = tmp_path / "log.csv"
    lines = ["Time,Callsign,Lat,Lon,Altitude (ft),Roll", "10:00:00,X1,44,-1,5000,0", "10:02:00,X1,44.1,-1,10000,15"]
    path.write_text("\n".join(lines))
    result = sharing.run("m1828.flight", track=path, footprint_points=11)
    assert result.tables["track"]["margin_was_db"].to_numpy() == pytest.approx(part_b_nadir_db([1524, 3048]))
    assert result.tables["track"]["bank_deg"].tolist() == [0, 15]
    assert result.tables["aircraft"][["name", "duration_s"]].to_numpy().tolist() == [["X1", 120]]


@pytest.mark.slow
def test_the_footprints_grid_does_not_move_the_margin():
    assert run(track(), footprint_points=31, footprint_reach_km=1).summary == pytest.approx(
        run(track()).summary, nan_ok=True
    )


def test_rows_on_the_ground_are_judged_there_until_they_are_left_out():
    rows = track(time_s=range(0, 500, 100), height_m=[1600, 9000, 0, 8000, 8000], on_ground=[1, 0, 1, np.nan, 0])
    result = run(rows)
    assert result.tables["track"]["margin_was_db"].to_numpy() == pytest.approx(
        part_b_nadir_db([2, 9000, 2, 8000, 8000])
    )
    airborne = run(rows, **result.actions[-1].changes)
    assert airborne.verdict.status == "pass"
    assert airborne.tables["track"]["time_s"].tolist() == [100, 300, 400]
    assert airborne.tables["aircraft"]["duration_s"].tolist() == [100]
    assert "left out: 2 of 5" in airborne.notices[0].text
    with pytest.raises(InputError, match="every row of the track is on the ground"):
        run(track(on_ground=1), airborne_only=True)


def test_a_narrow_carrier_above_the_mask_is_pointed_out():
    excess_db = 10 * math.log10(20 / 2) - part_b_nadir_db(2000, -3)
    assert (
        f"{excess_db:.2f} dB above Part B's"
        in run(track(height_m=2000), power_dbw=-3, bandwidth_mhz=2).notices[-1].text
    )


def emitters(**columns):
    return pd.DataFrame({"frequency_mhz": 5200, "bandwidth_mhz": 10, **columns})


def test_a_second_antenna_in_the_track_cannot_be_skipped_and_adds_as_an_emitter(tmp_path):
    mapping = tmp_path / "skip.toml"
    mapping.write_text('bad_rows = "skip"')
    for skipping in ({}, {"track_mapping": mapping}):
        with pytest.raises(InputError, match="emitters") as refusal:
            sharing.run("m1828.flight", track=INPUTS / "verdicts" / "two-antennas.csv", **skipping)
        assert "skip" not in str(refusal.value)
    result = run(track(height_m=3000), emitters=emitters(power_dbw=[0, 10 * math.log10(9)], mounting=["top", "bottom"]))
    assert result.summary["margin_was"] == pytest.approx(part_b_nadir_db(3000, 10))
    assert result.tables["footprint"]["margin_db"].min() == pytest.approx(part_b_nadir_db(3000, 10))
    assert result.summary["overlapping_pairs"] == 0
    assert result.summary["co_channel"] == 1


def test_each_aircraft_has_its_own_emitters_and_the_common_ones():
    listed = emitters(frequency_mhz=[5200, 5210, 5240], power_dbw=[0, 0, 6], aircraft=["", "A0", "A1"])
    result = run(fleet({"network": "one"}, {"network": "two"}), emitters=listed)
    expected_db = part_b_nadir_db(9000, np.array([10 * math.log10(2), 6]))
    assert result.tables["aircraft"]["margin_was_db"].to_numpy() == pytest.approx(expected_db)
    assert run(fleet({}, {}), emitters=listed).tables["overlaps"][["low_mhz", "high_mhz"]].values.tolist() == [
        [5195, 5205]
    ]


def test_no_emitter_and_no_aircraft_goes_unjudged():
    with pytest.raises(InputError, match=r"^emitters: row 2, column aircraft: .*'B7'"):
        run(fleet({}, {}), emitters=emitters(power_dbw=[0, 0], aircraft=["A0", "B7"]))
    result = run(fleet({}, {}), emitters=emitters(power_dbw=[-5], aircraft="A0"), frequency_mhz=5230)
    assert result.tables["aircraft"]["margin_was_db"].to_numpy() == pytest.approx(
        part_b_nadir_db(9000, np.array([-5, 3]))
    )
    assert "A1" in result.notices[0].text


def test_the_budget_describes_the_worst_row():
    result = run(
        track(height_m=[9000, 2500], bank_deg=[0, 25]), antenna="dipole", frequency_mhz=5120, ground_height_m=500
    )
    budget = result.tables["budget"].set_index("quantity")
    assert budget["term_db"].sum() == pytest.approx(result.summary["margin"], abs=1e-9)
    assert budget.loc[["Height above the ground", "Tilt of the aircraft"], "value"].tolist() == pytest.approx(
        [2000, 25]
    )


@pytest.mark.parametrize(
    ("power_dbw", "expected"), [(-20, {"France": ""}), (0, {"France": "B"}), (16, {"France": "B", "Germany": "B"})]
)
def test_the_administrations_concerned(power_dbw, expected):
    """The track runs 9 km west of the Rhine. Part B is exceeded out to 2.6 km at 0 dBW, and to 16.6 km at 16 dBW."""
    rows = track(height_m=1000, latitude_deg=[48.2, 48.21], longitude_deg=7.53)
    concerned = run(rows, power_dbw=power_dbw, ground_height_m=170).tables["administrations"]
    assert dict(zip(concerned["administration"], concerned["parts"], strict=True)) == expected


def test_the_map_holds_the_whole_track_and_its_worst_point():
    rows = track(height_m=[9000, 1000], latitude_deg=[40, 50], longitude_deg=-20)
    inputs = STUDY.inputs.parse({"track": rows, "footprint_points": 11})
    view = next(
        panel for panel in study_panels(STUDY.name, inputs, STUDY.answer(inputs)) if panel.tab == "Footprint"
    ).draw()
    assert view.latitude_deg - view.radius_deg < 40 < 50 < view.latitude_deg + view.radius_deg
    assert view.layers[-1].latitude_deg == [50]
