import math

import numpy as np
import pandas as pd
import pytest

from sharing.m1828.aircraft.study import STUDY
from tests.m1828 import brute_force
from tests.m1828.brute_force import R_KM, counted_share, least_margin

PARTS = ["fss", "was", "amrs"]
ALL_PARTS = {"frequency_mhz": 5150, "bandwidth_mhz": 40}


def run(**inputs):
    """With a spectrum that is known to be flat."""
    return STUDY.run(**{"peak_density_db": 0, **inputs})


def measured(elevations_deg, gains_dbi):
    return {"antenna": "measured", "pattern": pd.DataFrame({"elevation_deg": elevations_deg, "gain_dbi": gains_dbi})}


def beam(elevation_deg, half_width_deg):
    edges = [-90, elevation_deg - half_width_deg, elevation_deg, elevation_deg + half_width_deg, 90]
    return measured(edges, [-60, -60, 10, -60, -60])


def counted_dbw(part, power_dbw, frequency_mhz, bandwidth_mhz):
    return power_dbw + 10 * math.log10(counted_share(part, frequency_mhz, bandwidth_mhz))


@pytest.mark.parametrize(
    ("altitude_km", "frequency_mhz", "bandwidth_mhz"),
    [(12, 5200, 10), (2, 5200, 40), (5, 5120, 5), (12, 5120, 0.2), (3, 5148, 10), (9, 5252, 5)],
)
def test_an_isotropic_aircraft_at_its_highest_power_has_no_margin(altitude_km, frequency_mhz, bandwidth_mhz):
    inputs = {"altitude_km": altitude_km, "frequency_mhz": frequency_mhz, "bandwidth_mhz": bandwidth_mhz}
    power_dbw = run(**inputs).summary["highest_power"]
    result = run(**inputs, power_dbw=power_dbw)
    ours = {part: margin for part in PARTS if not math.isnan(margin := result.summary[f"margin_{part}"])}
    theirs = {
        part: least_margin(part, altitude_km, counted_dbw(part, power_dbw, frequency_mhz, bandwidth_mhz))
        for part in ours
    }
    assert min(theirs.values()) == pytest.approx(0, abs=1e-3)
    assert ours == pytest.approx(theirs, abs=1e-3)
    assert result.verdict.status == "pass"
    assert run(**inputs, power_dbw=power_dbw + 0.001).verdict.status == "fail"


@pytest.mark.parametrize(("bank_deg", "pitch_deg"), [(0, 0), (-35, 12), (140, -50)])
@pytest.mark.parametrize("antenna", ["dipole", "measured"])
def test_tilted_antennas_agree_with_the_brute_force(antenna, bank_deg, pitch_deg):
    nodes = ([-90, -61.3, -33.7, -20, -7.2, 4, 30, 90], [-20, -9, 5, -3, 6, -4, -15, -30])
    inputs, gain = ({"antenna": "dipole"}, brute_force.dipole)
    if antenna == "measured":
        inputs, gain = measured(*nodes), lambda elevation_deg: np.interp(elevation_deg, *nodes)
    ours = run(**inputs, **ALL_PARTS, altitude_km=4, bank_deg=bank_deg, pitch_deg=pitch_deg, feeder_loss_db=1).summary
    for part in PARTS:
        theirs = least_margin(part, 4, counted_dbw(part, 2, 5150, 40), gain, bank_deg, pitch_deg)
        assert ours[f"margin_{part}"] == pytest.approx(theirs, abs=0.005)


def test_the_worst_angle_can_lie_on_a_step_of_part_b():
    value = run(antenna="dipole").summary
    assert value["worst_elevation_was"] == pytest.approx(
        -math.degrees(math.acos(R_KM * math.cos(math.radians(35)) / 6390))
    )


def test_a_beam_between_the_horizontal_and_the_limb_is_caught():
    value = run(**beam(-2.13, 0.1), power_dbw=0, bandwidth_mhz=1).summary
    along_km = 6390 * math.sin(math.radians(2.13))
    range_km = along_km + math.sqrt(along_km**2 + 7792**2 - 6390**2)
    assert value["worst_elevation_fss"] == pytest.approx(-2.13)
    assert value["margin_fss"] == pytest.approx(-138 + 10 * math.log10(4e6 * math.pi * range_km**2) - 10)


def test_a_beam_that_just_grazes_the_earth_meets_the_stricter_side_of_the_step():
    dip_deg = math.degrees(math.acos(R_KM / 6390))
    inputs = measured([-90, -dip_deg - 1e-7, -dip_deg, 90], [-60, -60, 10, 10])
    expected = -79.4 + 10 * math.log10(4e6 * math.pi * (6390**2 - R_KM**2)) - 10
    assert run(**inputs, power_dbw=0).summary["margin_was"] == pytest.approx(expected, abs=0.01)


def test_the_lowest_height_of_an_isotropic_aircraft():
    # Straight down decides: 3 dBW spread over 4π h² must not pass −79.4 + 4.
    value = run().summary
    assert value["lowest_height"] == pytest.approx(math.sqrt(10 ** ((3 + 75.4) / 10) / (4 * math.pi)) / 1e3)
    assert run(altitude_km=value["lowest_height"]).verdict.status == "pass"


def test_the_lowest_height_lies_above_a_band_of_heights_that_fail_again():
    # From 10.9 km up this beam arrives below 35°, where Part B is 3 dB stricter.
    inputs = {**beam(-35.14, 0.001), "power_dbw": 8, "fss_pfd_dbw_m2": -100, "accept": "attitude"}
    assert [run(**inputs, altitude_km=km).verdict.status for km in (10.5, 11.5)] == ["pass", "fail"]
    lowest_km = run(**inputs).summary["lowest_height"]
    assert lowest_km > 11.5
    assert run(**inputs, altitude_km=lowest_km).summary["margin"] == pytest.approx(0, abs=1e-6)


def test_climbing_cannot_mend_part_a():
    result = run(power_dbw=10)
    assert math.isnan(result.summary["lowest_height"])
    assert result.summary["lowest_height_ground"] == pytest.approx(5.253, abs=1e-3)
    assert result.headlines[-1].text == "None"


def test_each_offered_remedy_complies():
    result = run(altitude_km=1)
    assert (result.verdict.status, len(result.actions)) == ("fail", 2)
    for action in result.actions:
        mended = run(**{"altitude_km": 1, **action.changes})
        assert 0 <= mended.summary["margin"] < 0.011


@pytest.mark.parametrize(
    ("frequency_mhz", "applying", "flagged"),
    [(5200, ["fss", "was"], ""), (5145, ["fss", "amrs"], "DE"), (5060, [], "D"), (5255, [], ""), (5150, PARTS, "DE")],
)
def test_only_the_parts_that_the_carrier_reaches_apply(frequency_mhz, applying, flagged):
    result = run(frequency_mhz=frequency_mhz)
    assert [part for part in PARTS if not math.isnan(result.summary[f"margin_{part}"])] == applying
    text = " ".join(notice.text for notice in result.notices)
    assert "".join(letter for letter in "DE" if f"Part {letter}" in text) == flagged
    assert (result.verdict.status == "info") == (not applying)


def test_power_outside_the_bands_is_pointed_out():
    assert "not checked" in run(frequency_mhz=5248).notices[0].text


@pytest.mark.parametrize(("altitude_km", "step_deg"), [(12, 10), (0.05, 1), (3, 7), (30, 90), (12, 35.1)])
@pytest.mark.slow
def test_the_test_mask_is_just_under_the_exact_one_everywhere(altitude_km, step_deg):
    steps = run(**ALL_PARTS, altitude_km=altitude_km, mask_step_deg=step_deg).tables["test-mask"]
    radius_km = R_KM + altitude_km
    dip_deg = math.degrees(math.acos(R_KM / radius_km))
    for part, letter in zip(PARTS, "ABC", strict=True):
        rows = steps[steps["part"] == letter]
        edges = [*rows["from_elevation_deg"], rows["to_elevation_deg"].iloc[-1]]
        assert edges[1:] == rows["to_elevation_deg"].tolist()
        assert (edges[0], edges[-1]) == pytest.approx((-dip_deg, 90) if part == "fss" else (-90, -dip_deg))
        elevation = np.radians(np.linspace(np.array(edges[:-1]) + 1e-7, np.array(edges[1:]) - 1e-7, 4001))
        along_km, target_km = radius_km * np.sin(elevation), R_KM + 1414 * (part == "fss")
        range_km = -along_km + (1 if part == "fss" else -1) * np.sqrt(along_km**2 + target_km**2 - radius_km**2)
        targets = np.stack([range_km * np.cos(elevation), 0 * range_km, radius_km + range_km * np.sin(elevation)], -1)
        reference_db = 10 * math.log10(brute_force.PARTS[part][3])
        for power_dbw in (
            rows["eirp_dbw_mhz"] + reference_db,
            rows["carrier_eirp_dbw"] + counted_dbw(part, 0, 5150, 40),
        ):
            spare_db = brute_force.margins_at(part, targets, altitude_km, power_dbw.to_numpy(), brute_force.isotropic)
            assert 0 <= spare_db.min() <= spare_db.min(axis=0).max() < 0.11


def test_a_pass_in_level_flight_must_survive_a_turn():
    # Level, the dipole's null points at the satellite overhead.
    inputs = {"antenna": "dipole", "power_dbw": 8}
    turning_db = least_margin("fss", 12, counted_dbw("fss", 8, 5200, 10), brute_force.dipole, 60, 10)
    result = run(**inputs)
    assert turning_db < 0 < result.summary["margin"]
    assert result.verdict.status == "info"
    assert result.tables["assumptions"]["margin_db"].tolist() == pytest.approx([turning_db], abs=0.005)
    for settled in ({"accept": "attitude"}, {"bank_deg": 0, "pitch_deg": 0}, {"power_dbw": 3}):
        assert run(**inputs | settled).verdict.status == "pass"


def test_the_test_masks_step_does_not_move_the_margin():
    assert run(mask_step_deg=90).summary["margin"] == run().summary["margin"]


@pytest.mark.parametrize(
    ("power_dbw", "bandwidth_mhz", "excess"),
    [(-6, 0.5, ""), (-4.5, 0.5, "0.47 dB above Part A's"), (-4, 0.5, ""), (5, 10, "")],
)
def test_a_narrow_carrier_that_complies_above_the_mask_is_pointed_out(power_dbw, bandwidth_mhz, excess):
    # From 12 km the upper mask is −4.97 dB(W/MHz) straight up, and the limit allows 0.9 dB more in 1.23 MHz.
    result = run(power_dbw=power_dbw, bandwidth_mhz=bandwidth_mhz)
    found = [notice.text for notice in result.notices if "narrow" in notice.text]
    assert [excess in text for text in found] == ([True] if excess else [])


def test_a_pass_says_what_ground_it_bears_if_the_height_is_above_sea_level():
    assert any("up to 1\u202f153 m" in notice.text for notice in run(altitude_km=3.5).notices)


def test_a_flat_spectrum_is_assumed_only_where_it_matters():
    result = STUDY.run(power_dbw=3, altitude_km=10)
    assert (result.verdict.status, result.trials[0].names) == ("info", ("spectrum",))
    assert result.trials[0].margin_db == pytest.approx(2.04 - 3, abs=0.005)
    assert run(power_dbw=3, altitude_km=10).verdict.status == "pass"
    assert run(power_dbw=3, altitude_km=10, peak_density_db=2.8).summary["margin"] == pytest.approx(-0.76, abs=0.005)
    assert not STUDY.run(power_dbw=-4.2, bandwidth_mhz=1).trials

    # No peak puts more than the whole carrier into a reference bandwidth.
    peaked, flat = (run(bandwidth_mhz=2, peak_density_db=peak_db).summary for peak_db in (3, 0))
    assert peaked["margin_was"] == flat["margin_was"]
    assert peaked["margin_fss"] == pytest.approx(flat["margin_fss"] + 10 * math.log10(1.23 / 2))


def test_a_verdict_names_every_part_that_is_exceeded():
    text = run(**ALL_PARTS, power_dbw=20, altitude_km=3).verdict.text
    assert text.index("Part C") < text.index("Part B") < text.index("Part A")
    assert "Part A" not in run(**ALL_PARTS, altitude_km=1).verdict.text


@pytest.mark.parametrize("inputs", [{}, {"altitude_km": 1, "antenna": "dipole", "bank_deg": 20, "feeder_loss_db": 2}])
def test_the_budget_adds_up_to_the_margin(inputs):
    result = run(**inputs)
    assert result.tables["budget"]["term_db"].sum() == pytest.approx(result.summary["margin"], abs=1e-9)


@pytest.mark.slow
def test_the_lowest_permitted_height_holds_in_a_turn():
    inputs = {"antenna": "dipole", "power_dbw": -1}
    summary = STUDY.run(**inputs).summary
    height_km = summary["permitted_height"]
    assert height_km > summary["lowest_height"]
    assert 0 <= least_margin("was", height_km, -1, brute_force.dipole, 60, 10) + 0.002 < 0.01
    assert [STUDY.run(**inputs, altitude_km=height_km - km).verdict.status for km in (0, 0.002)] == ["pass", "info"]


@pytest.mark.slow
@pytest.mark.parametrize("several", [False, True], ids=["one carrier", "emitters"])
def test_the_aircraft_passes_at_a_row_of_its_operating_table_and_not_just_above(several):
    def at(frequency_mhz, power_dbw):
        if not several:
            return {"antenna": "measured", "frequency_mhz": frequency_mhz, "power_dbw": power_dbw}
        powers_dbw = power_dbw + 10 * np.log10([0.1, 0.9])
        rows = {"frequency_mhz": frequency_mhz, "bandwidth_mhz": 10, "power_dbw": powers_dbw}
        return {"antenna": "measured", "emitters": pd.DataFrame({**rows, "mounting": ["top", "bottom"]})}

    envelope = STUDY.run(**at(5130, 10)).tables["envelope"]
    assert sorted(set(envelope["frequency_mhz"])) == [5130, 5200]
    for row in envelope.sample(4, random_state=1).itertuples():
        place = {"altitude_km": row.altitude_km, "bank_deg": row.bank_deg}
        there = STUDY.run(**at(row.frequency_mhz, row.permitted_power_dbw), **place)
        assert there.verdict.status == "pass"
        assert there.worst_margin_db < 0.021


def test_the_operating_table_of_an_isotropic_aircraft_in_closed_form():
    rows = STUDY.run().tables["envelope"].query("frequency_mhz == 5200")
    height_m = 1e3 * rows["altitude_km"]
    part_a_dbw = -138 + 10 * np.log10(4 * np.pi * (1414e3 - height_m) ** 2 / 0.123) - 3
    part_b_dbw = -79.4 + 4 + 10 * np.log10(4 * np.pi * height_m**2)
    assert (np.minimum(part_a_dbw, part_b_dbw) - rows["permitted_power_dbw"]).between(0, 0.0101).all()
