import math
from collections import Counter

import numpy as np
import pytest
from scipy.integrate import quad

from sharing.model.errors import InputError
from sharing.model.published import printed_table
from sharing.radio.sphere import unit_vector
from sharing.sa1154.links import footprints, printed
from sharing.sa1154.links.figures import track_through
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.study import STUDY

BUDGETS = ["table-2", "table-3a", "table-3b", "table-4", "table-5", "table-6"]
KINDS = ["indoor", "outdoor", "mobile"]


def sheets(**inputs):
    return {sheet.name: sheet for sheet in STUDY.run(**inputs).sheets}


def table(name, **inputs):
    return STUDY.run(**inputs).tables[name].set_index("row").drop(columns=["quantity", "unit"])


@pytest.mark.parametrize("name", BUDGETS)
def test_tables_keep_the_printed_layout(name):
    ours, theirs = STUDY.run().tables[name], printed_table(f"sa1154-{name}")
    assert list(ours.columns) == list(theirs.columns)
    assert ours.iloc[:, :3].to_numpy().tolist() == theirs.iloc[:, :3].to_numpy().tolist()
    assert (ours.iloc[:, 3:].isna() == (theirs.iloc[:, 3:] == "")).all(axis=None)


@pytest.mark.parametrize(("name", "derived"), [("table-2", 84), ("table-4", 84), ("table-3a", 30), ("table-3b", 30)])
def test_every_cell_has_the_printed_digits(name, derived):
    checks = sheets()[name].checks
    assert sum(not check.given for check in checks) == derived
    for check in checks:
        assert abs(check.difference) <= 0.5 * 10 ** -len(check.printed.partition(".")[2]) + 1e-9, check


def test_table_5_differs_only_in_its_misprints():
    checks = sheets()["table-5"].checks
    apart = [check for check in checks if check.status != "agrees"]
    assert Counter(check.row for check in apart) == {"unit_density": 6, "mean_excess": 3, "worst_excess": 3}
    assert apart == [check for check in checks if check.explanation]
    for check in apart:
        if check.row == "unit_density":  # the print has people, of whom 10 or 20 % subscribe
            share = 0.1 if check.column.startswith("mobile") else 0.2
            assert check.computed / share == pytest.approx(float(check.printed), abs=0.05)
        else:
            assert check.difference == pytest.approx(0.9, abs=0.07)
    assert Counter(check.row for check in checks if check.note) == {"path_loss": 6, "aggregate": 3}


def test_table_6_is_within_1_db_unless_it_inherits_the_misprint():
    for check in sheets()["table-6"].checks:
        inherited = 0.9 if check.explanation else 0
        assert abs(check.difference - inherited) <= 1
        assert not check.explanation or (check.row == "space_space_return" and check.status == "explained")


def test_results_do_not_come_from_the_print(monkeypatch):
    def spoilt(name):
        frame = printed_table(name)
        return frame.assign(**dict.fromkeys(frame.columns[3:], "1")) if name[7:] in BUDGETS else frame

    before = STUDY.run().tables
    monkeypatch.setattr(printed, "printed_table", spoilt)
    after = sheets()
    assert all(after[name].frame.equals(before[name]) for name in BUDGETS)
    assert all(any(check.status == "differs" for check in after[name].checks) for name in BUDGETS)


def test_the_consistent_basis():
    def rise(name):
        return table(name, basis="consistent") - table(name)

    def db(old_mhz, new_mhz):
        return 20 * math.log10(old_mhz / new_mhz)

    assert rise("table-2").loc["mean_excess"].tolist() == pytest.approx([db(2057, 2067.5)] * 6)
    assert rise("table-5").loc["mean_excess"].tolist() == pytest.approx(
        [db(2057, 2245) - loss for loss in (0, 10, 0, 3, 0, 3)]
    )
    assert rise("table-3b").loc["excess"].tolist() == pytest.approx([db(2200, 2245) - 4, db(2250, 2245) - 4] * 3)
    result = STUDY.run(basis="consistent")
    assert result.verdict.status == "fail"
    assert "all four links" in result.verdict.text


@pytest.mark.parametrize("basis", ["published", "consistent"])
def test_the_frequency_moves_only_the_spacecraft_tables(basis):
    for name in ("table-2", "table-4", "table-5"):
        loss_db = table(name, basis=basis, frequency_mhz=1000).loc["path_loss", "indoor_250"]
        assert loss_db == pytest.approx(32.448 + 60 + 20 * math.log10(250), abs=1e-3)
    assert table("table-3a", basis=basis, frequency_mhz=1000).equals(table("table-3a", basis=basis))


def test_a_column_follows_its_altitude():
    changed = sheets(low_altitude_km=750, low_population_millions=800)
    cells = changed["table-2"].frame.set_index("row")["outdoor_750"]
    assert cells["worst_excess"] == pytest.approx(37.8, abs=0.05)  # Table 4's figure for that orbit
    assert {check.column for check in changed["table-2"].checks} == {f"{kind}_36000" for kind in KINDS}
    assert list(changed["table-4"].frame.columns[3:5]) == ["indoor_750", "indoor_750_middle"]
    assert "mobile_412.5" in table("table-5", low_altitude_km=412.5)


def test_only_tables_that_left_the_published_case_stop_being_judged():
    judged = {name for name, sheet in sheets(people_per_km2=10).items() if sheet.checks and sheet.judged}
    assert judged == {"table-2", "table-4", "table-5"}
    assert all(sheet.judged for sheet in sheets(frequency_mhz=2057).values())


def test_the_tolerable_number_leaves_no_excess():
    capacity = STUDY.run().tables["capacity"].set_index(["table", "victim", "kind"])
    low = capacity.loc["2", "Spacecraft at 250 km", "mobile"]
    for column, row in (("tolerable_active_units", "mean_excess"), ("tolerable_worst_case_units", "worst_excess")):
        again = table("table-2", low_population_millions=low[column] / 0.1 / 0.04 / 1e6)
        assert again.loc[row, "mobile_250"] == pytest.approx(0, abs=1e-9)
    assert low["tolerable_subscribers"] == pytest.approx(2.4e6 / 10**3.46 / 0.04, rel=0.012)  # printed: 34.6 dB
    ring = capacity.loc["3a", "Space operation station", "indoor"]["tolerable_active_units"]
    again = table("table-3a", people_per_km2=ring / (99 * math.pi) / 0.02)
    assert again.loc["excess", "indoor_aggregate"] == pytest.approx(0, abs=1e-9)


def test_the_verdict_follows_the_power():
    def verdict(eirp_w):
        return STUDY.run(**{f"{kind}_eirp_w": eirp_w for kind in KINDS}).verdict

    assert verdict(1e-9).status == "pass"
    # At 0.1 µW the printed mean excesses fall below zero, but not the single unit's 74.7 dB at 1 W.
    assert verdict(1e-7).status == "fail"
    assert verdict(1e-7).text.count("not on average")
    assert "4.7 dB" in verdict(1e-7).text


def test_gains_from_the_pattern():
    def gain(azimuth):  # Appendix 8's side lobes for the 15 m dish
        off_axis = math.degrees(math.acos(math.cos(math.radians(5)) * math.cos(azimuth)))
        return 10**3.2 * off_axis**-2.5 if off_axis < 48 else 0.1

    gains = table("table-3b", station_gains="pattern")
    mean_dbi = 10 * math.log10(quad(gain, 0, math.pi, points=[0.835])[0] / math.pi)
    assert gains.loc["mean_gain", "indoor_aggregate"] == pytest.approx(mean_dbi, abs=1e-3)
    assert [check.status for check in STUDY.verify()] == ["agrees", "explained"] * 2


def test_a_changed_dish_that_the_tables_ignore_is_pointed_out():
    result = STUDY.run(research_elevation_deg=10)
    assert "still use the gains as given" in result.notices[0].text
    gains = table("table-3b", research_elevation_deg=10, **result.actions[-1].changes)
    assert gains.loc["max_gain", "mobile_single"] == pytest.approx(32 - 25)


@pytest.mark.parametrize(
    ("key", "value"), [("outer_radius_km", 1), ("mobile_top_eirp_w", 0.5), ("indoor_channel_khz", 30000)]
)
def test_values_that_do_not_fit_together(key, value):
    with pytest.raises(InputError, match=f"^{key}: .*give"):
        STUDY.run(**{key: value})


@pytest.mark.parametrize("aim", [(0, 0), (25, 15), (-40, -30)])
def test_the_beams_outline_lies_on_its_cone(aim):
    inputs = LinksInputs(beam_latitude_deg=aim[0], beam_offset_deg=aim[1], beam_area_million_km2=2)
    relay = 42378 * unit_vector(0, -10)
    rays = 6378 * unit_vector(*footprints.beam_outline_deg(inputs)) - relay
    axis = 6378 * unit_vector(aim[0], aim[1] - 10) - relay
    off_axis_deg = np.degrees(np.arccos(rays @ axis / np.linalg.norm(rays, axis=1) / np.linalg.norm(axis)))
    # Near enough a flat disc of that area, 36 000 km away.
    assert off_axis_deg == pytest.approx(math.degrees(math.sqrt(2e6 / math.pi) / 36000), rel=0.005)


def test_a_beam_that_spills_past_the_earth_ends_at_the_limb():
    outline = footprints.beam_outline_deg(LinksInputs(beam_latitude_deg=60, beam_offset_deg=60))
    assert (unit_vector(*outline) @ unit_vector(0, -10)).min() == pytest.approx(6378 / 42378)


def test_the_track_of_figure_4_passes_over_the_spacecraft():
    track = track_through(50, 10, 750, 98)
    assert (track.latitude_deg[180], track.longitude_deg[180]) == pytest.approx((50, 10))
    assert max(track.latitude_deg) == pytest.approx(82, abs=0.05)
