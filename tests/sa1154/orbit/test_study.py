import itertools
import re
import tracemalloc

import numpy as np
import pandas as pd
import pytest

from sharing.model.element_sets import element_sets
from sharing.model.errors import InputError
from sharing.radio.orbits import position_km
from sharing.sa1154.orbit import study, tally
from tests.geo.tiles import hill, tile
from tests.sa1154 import plain_link
from tests.sa1154.spacecraft import CREWED, MOLNIYA
from tests.sa1154.support import unchecked

STUDY = unchecked(study.STUDY)  # the checks of a pass have tests of their own


def warnings(**values):
    return " ".join(notice.text for notice in STUDY.run(**values).notices if notice.level == "warning")


# From an independent 60-day trial at 5 s steps, with the relay at 0° E.
@pytest.mark.parametrize(
    ("place", "case", "peak_db", "percent"),
    [
        ((0, 80, 270), 1, 7.5, 0.17),
        ((0, 80, 270), 2, 2.7, 0.034),
        ((0, 80, 270), 3, -15.8, 0),
        ((30, 0, 90), 1, 6.8, 0.31),
        ((30, 0, 90), 2, 2.8, 0.13),
        ((30, 0, 90), 3, -14.8, 0),
    ],
)
def test_the_independent_trial(place, case, peak_db, percent):
    where = dict(zip(("latitude_deg", "longitude_deg", "azimuth_deg"), place, strict=True))
    summary = STUDY.run(case=case, relay_longitude_deg=0, days=60, step_s=5, **where).summary
    assert summary["max_excess"] == pytest.approx(peak_db, abs=0.3)
    assert summary["time_exceeded"] == pytest.approx(percent, rel=0.2)


def test_the_peaks_of_table_8():
    table = STUDY.run(days=1, table_8=True).tables["table-8"]
    printed = [31, 7.5, 6.5, 6.5, 2.5, 2.5, 2.5, 2.5, -16.5, -16.5, -15, -15]
    assert table["our_excess_db"][:12].tolist() == pytest.approx(printed, abs=1.5)
    assert table["case"][12:].tolist() == ["4A", "4B"]
    assert [(check.status, check.allowance) for check in STUDY.verify()] == [("agrees", 1.5)] * 12


@pytest.mark.parametrize("case", [1, 2, 3, 4])
def test_a_list_equals_the_plain_sum(case):
    columns = ["latitude_deg", "longitude_deg", "azimuth_deg", "elevation_deg", "gain_dbi"]
    rows = [(10, 78, 80, 2, 25, -30, 0), (10.2, 78.1, 0, 0, 0, -20, 9), (-20, -60, 300, 30, 18, -25, 0)]
    frame = pd.DataFrame(rows, columns=[*columns, "power_density_dbw_khz", "flight_altitude_km"])
    station = {"station_latitude_deg": 10.01, "station_longitude_deg": 78.02} if case > 2 else {}
    result = STUDY.run(case=case, terminals=frame, days=5, step_s=5, **station)

    spacecraft, site = position_km(300, 29, 5.0 * np.arange(86_400)), 6378 * plain_link.zenith(10.01, 78.02)
    each = [plain_link.ratio(case, spacecraft, plain_link.zenith(*row[:2]), *row[2:], station=site) for row in rows]
    total = sum(each)
    lengths = [5 * len(list(run)) for above, run in itertools.groupby(total > 1) if above]
    assert len(lengths) > 5
    assert result.tables["events"]["duration_s"].tolist() == lengths
    assert result.tables["terminals"]["max_excess_db"].tolist() == pytest.approx(
        10 * np.log10(np.max(each, 1)), abs=1e-3
    )
    expected = {
        "max_excess": 10 * np.log10(total.max()),
        "time_exceeded": 100 * (total > 1).mean(),
        "power_reduction": 10 * np.log10(np.sort(total)[-87]),
        "time_heard": 100 * (total > 0).mean(),
        "events": len(lengths),
        "mean_event": np.mean(lengths),
        "longest_event": max(lengths),
    }
    assert {row: result.summary[row] for row in expected} == pytest.approx(expected, abs=1e-3)
    curve = result.tables["exceedance"].query("case == @case").set_index("excess_db")["time_percent"]
    expected_curve = [100 * (total >= 10 ** (level / 10)).mean() for level in curve.index[::20]]
    assert curve.iloc[::20].tolist() == pytest.approx(expected_curve, abs=5e-3)


@pytest.mark.parametrize("block", [1, 7, 500, 5000])
def test_the_tally_does_not_depend_on_the_blocks(block, monkeypatch):
    monkeypatch.setattr(tally, "MAPPED_STEPS", 100)
    monkeypatch.setattr(tally, "LISTED_EVENTS", 50)
    ratios = np.random.default_rng(1).exponential(2, 2500) * (np.arange(2500) % 90 < 70)
    ratios[[0, -1]] = 3
    counted = tally.Tally(ratios.size)
    for start in range(0, ratios.size, block):
        counted.add(ratios[start : start + block])
    runs = [list(run) for above, run in itertools.groupby(range(2500), lambda step: ratios[step] > 1) if above]
    assert counted.events == [(r[0], len(r), r[ratios[r].argmax()], ratios[r].max()) for r in runs[:50]]
    assert (counted.event_count, counted.longest_event) == (len(runs), max(map(len, runs)))
    assert counted.limit_db == pytest.approx(10 * np.log10(np.sort(ratios)[-3]))
    assert counted.mapped_steps.tolist() == np.flatnonzero(ratios > 1)[::16].tolist()


def test_the_power_reduction_just_meets_the_criterion():
    result = STUDY.run(days=12)
    cut_db = result.summary["power_reduction"]
    assert STUDY.run(days=12, line_loss_db=cut_db + 1e-6).summary["time_exceeded"] <= 0.1
    assert STUDY.run(days=12, line_loss_db=cut_db - 1e-6).summary["time_exceeded"] > 0.1


@pytest.mark.slow
def test_an_earth_station_decides_the_verdict_only_once_it_is_placed_or_asked_about():
    result = STUDY.run(case=3, days=12)
    assert result.tables["criteria"][["criterion", "verdict"]].to_numpy().tolist() == [
        ["2.2", "met"],
        ["2.1", "exceeded"],
    ]
    assert result.summary["margin"] == -result.summary["excess_at_limit"] > 0
    clear_km = float(re.search(r"met from about ([\d.]+) km", result.notices[0].text)[1])
    for values, status in [
        ({"station_distance_km": 1.05 * clear_km}, "pass"),
        ({"station_distance_km": 0.9 * clear_km}, "fail"),
        ({"station_latitude_deg": 30.01, "station_longitude_deg": 0}, "fail"),
        ({"case": 4}, "fail"),
        ({"power_density_dbw_khz": -20}, "fail"),
    ]:
        assert STUDY.run(**{"case": 3, "days": 12, **values}).verdict.status == status, values


def test_power_spreads_over_the_bandwidth():
    by_power = STUDY.run(days=2, power_w=10, bandwidth_mhz=10).summary
    assert by_power == pytest.approx(STUDY.run(days=2, power_density_dbw_khz=-30).summary, nan_ok=True)


def test_a_peak_density_below_the_mean_density_is_challenged():
    emission = {"days": 0.1, "power_w": 10, "bandwidth_mhz": 10}
    assert "8.0 dB below power over bandwidth" in warnings(**emission, power_density_dbw_khz=-38)
    assert "density" not in warnings(**emission, power_density_dbw_khz=-30)


def test_a_run_too_short_to_judge_gives_no_pass():
    short = study.STUDY.run(days=0.01, accept="orbit,relay,sampling")
    assert [(trial.names, trial.state) for trial in short.trials if trial.state != "accepted"] == [
        (("duration",), "unchecked")
    ]
    assert short.verdict.status == "info"


def test_hours_and_activity_thin_the_time():
    # The relay never loses a spacecraft that flies this high, so the terminal is heard whenever it is on air.
    scene = {"case": 3, "altitude_km": 20000, "inclination_deg": 90, "days": 200, "step_s": 60}
    always = STUDY.run(**scene).summary["time_heard"]
    assert STUDY.run(**scene, hours="news").summary["time_heard"] == pytest.approx(always / 3, rel=0.02)
    assert STUDY.run(**scene, activity_percent=20).summary["time_heard"] == pytest.approx(always / 5, rel=0.05)


def test_news_hours_are_local():
    events = STUDY.run(days=60, longitude_deg=90, hours="news").tables["events"]
    hours = (events["start_s"] / 3600 + 6) % 24
    assert len(hours) > 10
    assert (hours.between(6, 9) | hours.between(12, 12.5) | hours.between(15, 19) | hours.between(23, 23.5)).all()


def test_only_co_channel_terminals_add_up():
    def peak_db(*frequencies_mhz):
        frame = pd.DataFrame({"latitude_deg": 20, "longitude_deg": 0, "frequency_mhz": frequencies_mhz})
        return STUDY.run(terminals=frame, days=2).summary["max_excess"]

    assert peak_db(2067.5, 2060, 2084.5) == pytest.approx(peak_db(2067.5) + 10 * np.log10(2))


def test_a_terminal_out_of_sight_is_said_to_be():
    result = STUDY.run(latitude_deg=80, days=10)
    assert np.isnan(result.summary["max_excess"])
    assert result.summary["time_exceeded"] == result.summary["power_reduction"] == 0
    assert "no victim receiver is in view" in result.verdict.text


def test_warnings_of_a_coarse_step_and_a_short_run():
    assert warnings(days=20) == ""
    assert "too coarse" in warnings(days=20, step_s=30)
    assert "too coarse" in warnings(days=20, gain_dbi=45, elevation_deg=60)
    assert "too short" in warnings(days=3)
    assert "too short" in warnings(days=20, altitude_km=20000, step_s=60)


@pytest.mark.parametrize(
    "scene",
    [
        {"latitude_deg": 0, "longitude_deg": 81},
        {"latitude_deg": 0, "longitude_deg": 30, "gain_dbi": 40, "elevation_deg": 70},
        {"case": 3, "latitude_deg": 0, "longitude_deg": 30, "relay_gain_dbi": 60, "station_gain_dbi": 20},
    ],
)
def test_the_advised_step_finds_a_single_pass_within_half_a_decibel(scene):
    scene = {**scene, "days": 0.07, "inclination_deg": 0}
    fine = STUDY.run(**scene, step_s=0.02).summary
    for shift_deg in np.linspace(0, 0.5, 6):
        coarse = STUDY.run(**scene, step_s=fine["longest_step"], node_deg=shift_deg).summary
        assert coarse["max_excess"] == pytest.approx(fine["max_excess"], abs=0.5)


@pytest.mark.slow
def test_memory_does_not_grow_with_the_run():
    def peak_bytes(days, terminals):
        frame = pd.DataFrame({"latitude_deg": np.linspace(-30, 30, terminals), "longitude_deg": 0})
        tracemalloc.start()
        STUDY.run(days=days, terminals=frame)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    # Tracing also counts what is loaded on first use, and what other threads allocate. Both can only add to a peak.
    long_bytes = min(peak_bytes(50, 8) for _ in range(3))
    short_bytes = min(peak_bytes(10, 2) for _ in range(3))
    assert long_bytes < 1.2 * short_bytes


MANY = pd.DataFrame({"latitude_deg": np.zeros(3000), "longitude_deg": 0})


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"days": 3660, "step_s": 1}, "^days: .* 50\u202f000\u202f000"),
        ({"terminals": MANY}, "^days: .* 3000 terminal"),
        ({"frequency_mhz": 2245}, "^frequency_mhz: .* 2025-2110 MHz"),
        ({"terminals": MANY[:1].assign(frequency_mhz=2245)}, "^frequency_mhz: no listed terminal"),
        ({"pattern": "f1336"}, "^pattern: .* 20 dBi"),
        ({"case": 4, "station_latitude_deg": 3}, "^station_longitude_deg: .* both"),
        ({"case": 4, "station_latitude_deg": 30, "station_longitude_deg": 0}, "^station_latitude_deg: .* 10 m"),
    ],
)
def test_refusals_come_before_any_work(values, message):
    with pytest.raises(InputError, match=message):
        STUDY.inputs.parse(values)


@pytest.mark.slow
def test_p452_needs_about_15_km_where_the_cube_law_needs_4():
    def margin_db(distance_km, **more):
        return STUDY.run(case=4, days=20, station_distance_km=distance_km, **more).summary["margin"]

    assert margin_db(3.9) < 0 < margin_db(4.4)
    assert margin_db(14, propagation="p452") < 0 < margin_db(17, propagation="p452")


def test_a_hill_shields_the_station():
    scene = {"case": 4, "days": 2, "latitude_deg": 27.2, "longitude_deg": 2.5, "station_distance_km": 12}
    smooth = STUDY.run(**scene, propagation="p452")
    hilly = STUDY.run(**scene, propagation="p452", terrain=(tile(27, 2, hill(27.254, 2.5, 150, 1)),))
    assert hilly.summary["excess_at_limit"] < smooth.summary["excess_at_limit"] - 2
    assert hilly.tables["terrain"]["tile"].tolist() == ["N27E002"]


def test_an_element_set_flies_like_the_circular_orbit_that_it_describes():
    omni = {"gain_dbi": 0, "latitude_deg": 40, "days": 30, "step_s": 10, "power_density_dbw_khz": -20}
    flown, circular = STUDY.run(**omni, elements=CREWED), STUDY.run(**omni, altitude_km=420, inclination_deg=51.6)
    assert flown.summary["margin"] == pytest.approx(circular.summary["margin"], abs=0.3)
    assert flown.summary["time_exceeded"] == pytest.approx(circular.summary["time_exceeded"], rel=0.05)


def test_an_eccentric_orbit_is_heard_whenever_it_is_above_the_horizon():
    result = STUDY.run(case=2, gain_dbi=0, elements=MOLNIYA, days=3, step_s=30)
    spacecraft = element_sets(MOLNIYA)[0].position_km(30.0 * np.arange(8640))
    ratio = plain_link.ratio(2, spacecraft, plain_link.zenith(30, 0), 0, 0, 0, -38)
    assert result.summary["time_heard"] == pytest.approx(100 * np.mean(ratio > 0))
    assert result.summary["max_excess"] == pytest.approx(10 * np.log10(ratio.max()), abs=1e-3)


def test_a_geostationary_spacecraft_needs_no_separate_passes():
    parked = CREWED.assign(mean_motion_rev_day=1.0027, inclination_deg=0.05)
    result = STUDY.run(case=3, elements=parked, days=12, step_s=60)
    assert (result.verdict.status, result.summary["time_heard"]) == ("pass", 100)


def test_several_element_sets_are_refused():
    with pytest.raises(InputError, match=r"^elements: this holds 2 objects"):
        STUDY.run(elements=pd.concat([CREWED, MOLNIYA]))
