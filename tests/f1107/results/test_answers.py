"""Statistics, mask reduction, sweeps and warnings, which the three studies share."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.f1107.routes import study as routes
from sharing.f1107.site import study as site
from sharing.f1107.stations import study as stations
from sharing.figures.panel import study_panels
from sharing.model.study import no_progress
from sharing.radio.pfd_masks import PRESETS

ROUTES = routes.STUDY
SINGLE = {"hops_min": 1, "hops_max": 1}


def computed(study, **inputs):
    """The result before a pass is tried against our assumptions."""
    return study.compute(study.inputs.parse(inputs), no_progress)


def notices(result):
    return " ".join(notice.text for notice in result.notices)


def test_summary_follows_from_the_tables():
    result = ROUTES.run(routes=1000, stations_allowed_percent=5, i_over_n_criterion_db=-6, fdp_criterion_percent=25)
    levels = np.sort(result.tables["stations"]["i_over_n_db"])[::-1]
    fdp = np.sort(result.tables["routes"]["fdp_percent"])[::-1]
    value = result.summary
    assert value["stations_above"] == pytest.approx(100 * np.mean(levels > -6))
    assert value["routes_above"] == pytest.approx(100 * np.mean(fdp > 25))
    assert value["i_over_n_at_share"] == levels[levels.size // 20 - 1]
    assert value["fdp_at_share"] == fdp[99]
    assert value["reduction_for_i_over_n"] == pytest.approx(levels[levels.size // 20 - 1] + 6)
    assert value["reduction_for_fdp"] == pytest.approx(10 * np.log10(fdp[99] / 25))
    assert result.tables["fdp-exceedance"].iloc[99].tolist() == [fdp[99], 10]


@pytest.mark.parametrize(
    ("study", "inputs"),
    [
        (ROUTES, {"routes": 1000}),
        (ROUTES, {"routes": 3, "spacing_deg": 2}),
        (ROUTES, {"judge": "stations", "pfd_mask": "0:-150,20:-140", "mask_bandwidth_khz": 4}),
        (ROUTES, {"judge": "routes", "diversity": "combining", **SINGLE}),
        (stations.STUDY, {"spacing_deg": 2}),
        (site.STUDY, {"diversity": "switched"}),
    ],
)
def test_the_reduced_mask_lands_on_the_criterion(study, inputs):
    first = study.run(**inputs)
    again = computed(study, **inputs | first.actions[0].changes)
    assert first.verdict.status == "fail"
    assert again.margin_db >= 0
    rows = {"stations": ["i_over_n"], "routes": ["fdp"]}.get(inputs.get("judge"), ["i_over_n", "fdp"])
    assert -0.0012 < max(again.summary[f"reduction_for_{row}"] for row in rows) <= 0
    assert not again.actions
    assert "reduced mask" in first.actions[0].label


@pytest.mark.parametrize("name", PRESETS)
def test_your_own_curve_starts_as_the_preset(name):
    points = ROUTES.inputs.described()["pfd_mask"].kind.starting_points(name)
    preset, own = (computed(ROUTES, routes=5, spacing_deg=30, pfd_mask=mask) for mask in (name, points))
    assert own.summary["highest_i_over_n"] == pytest.approx(preset.summary["highest_i_over_n"], abs=1e-6)
    assert "reference bandwidth" not in notices(preset) + notices(own)
    assert "24.0 dB higher" in notices(
        computed(ROUTES, routes=5, spacing_deg=30, pfd_mask=points, mask_bandwidth_khz=4)
    )


def test_a_saved_4_khz_mask_loads_at_its_own_level(tmp_path):
    first = sharing.run("f1107.routes", routes=200)
    mask = first.tables["mask"]
    assert mask["given_in_bandwidth_dbw_m2"].tolist() == [-152, -152, -142, -142]
    assert (mask["reduced_pfd_dbw_m2_mhz"] - mask["reduced_in_bandwidth_dbw_m2"]).round(2).eq(23.98).all()
    mask.to_csv(tmp_path / "mask.csv", index=False)
    again = sharing.run("f1107.routes", routes=200, pfd_mask=tmp_path / "mask.csv")
    assert again.summary["mask_reduction"] == pytest.approx(first.summary["mask_reduction"], abs=1e-4)


def test_a_pass_with_exactly_the_allowed_share_above_is_flagged():
    def run(on_the_orbit):
        azimuths_deg = [102] * on_the_orbit + [0] * (10 - on_the_orbit)
        listed = pd.DataFrame({"latitude_deg": 45, "longitude_deg": 0, "azimuth_deg": azimuths_deg})
        criterion = {"judge": "stations", "i_over_n_criterion_db": -6}
        return computed(stations.STUDY, stations=listed, spacing_deg=2, pfd_mask="5:-128,25:-118", **criterion)

    results = [run(count) for count in (0, 1, 2)]
    assert [result.verdict.status for result in results] == ["pass", "pass", "fail"]
    assert [result.margin_db > 0 for result in results] == [True, True, False]
    # That receiver's I/N is 1.49 dB, against −6 dB.
    assert ["would have to drop by 7.49 dB" in notices(result) for result in results] == [False, True, False]


@pytest.mark.parametrize(("diversity", "expected"), [("none", 10), ("switched", 21), ("combining", 21.5)])
def test_diversity_at_an_i_over_n_of_a_tenth(diversity, expected):
    inputs = {"routes": 1, "pfd_mask": "0:-120", **SINGLE}
    level_db = ROUTES.run(**inputs).summary["highest_i_over_n"]
    result = ROUTES.run(**inputs | {"pfd_mask": [(0, -130 - level_db)], "diversity": diversity})
    assert result.tables["routes"]["fdp_percent"].tolist() == pytest.approx([expected])


@pytest.mark.slow
def test_intervals_cover_a_large_run_and_count_routes():
    case = {"spacing_deg": 10, "i_over_n_criterion_db": -13, "fdp_criterion_percent": 5}
    truth = ROUTES.run(routes=60_000, seed=0, **case).summary
    runs = sharing.run(ROUTES.name, routes=300, sweep="seed", sweep_values=range(1, 51), **case).tables["sweep"]
    for row in ("stations_above_percent", "routes_above_percent", "i_over_n_at_share_db", "fdp_at_share_percent"):
        name, _, unit = row.rpartition("_")
        assert ((runs[f"{name}_low_{unit}"] <= truth[name]) & (truth[name] <= runs[f"{name}_high_{unit}"])).sum() >= 43
    share = truth["stations_above"] / 100
    if_independent = 100 * 2 * 1.96 * np.sqrt(share * (1 - share) / (300 * 5.5))
    assert (runs["stations_above_high_percent"] - runs["stations_above_low_percent"]).mean() > 1.5 * if_independent


def test_a_sweep_repeats_the_study_on_the_same_numbers():
    swept = sharing.run(ROUTES.name, routes=300, sweep="latitude_deg", sweep_values="-20,45").tables["sweep"]
    south = ROUTES.run(routes=300, latitude_min_deg=-30, latitude_max_deg=-10).summary
    assert swept["fdp_at_share_percent"].tolist() == [
        south["fdp_at_share"],
        ROUTES.run(routes=300).summary["fdp_at_share"],
    ]
    swept = sharing.run(ROUTES.name, routes=300, sweep="feeder_loss_db").tables["sweep"]
    assert np.diff(swept["i_over_n_at_share_db"]) == pytest.approx(-np.diff(swept["feeder_loss_db"]))


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"routes": 500, "routes_allowed_percent": 1}, "Too few routes for the level at 1 %"),
        ({"longitude_max_deg": 31}, "not a whole multiple"),
        ({"frequency_ghz": 18}, "rain may dominate"),
        ({"frequency_ghz": 6}, "is not for 6 GHz"),
        ({"pfd_mask": "0:-100"}, "non-linear"),
        ({"pattern": "f1245-note7"}, "Not confirmed"),
        ({"pfd_mask": "m1142"}, "which are Appendix 5's"),
        ({"pfd_mask": "5:-152,25:-142"}, "24.0 dB lower"),
        ({"pfd_mask": "5:-154,25:-145"}, "about 26 dB under its band's"),
        ({"pfd_mask": "5:-139,25:-129", "frequency_ghz": 18}, "probably meant per 4 kHz"),
        ({"longitude_min_deg": 34}, "so it is 356° wide"),
        ({"latitude_max_deg": 90}, "No satellite is in view"),
    ],
)
def test_warnings(inputs, words):
    assert words in notices(computed(ROUTES, **{"routes": 500, **inputs}))
    assert words not in notices(ROUTES.run(routes=500))


def test_an_area_out_of_every_satellites_view_passes():
    result = ROUTES.run(routes=200, latitude_min_deg=84, latitude_max_deg=90, **SINGLE)
    assert result.verdict.status == "pass"
    assert result.tables["stations"]["i_over_n_db"].isna().all()
    assert (result.summary["stations"], result.summary["stations_above"], result.summary["fdp_at_share"]) == (200, 0, 0)


@pytest.mark.slow
def test_worked_examples_both_pass_and_fail():
    verdicts = {(p.values.get("frequency_ghz"), computed(ROUTES, **p.values).verdict.status) for p in ROUTES.presets}
    assert {(2.18, "pass"), (2.18, "fail"), (11.2, "pass"), (18.7, "fail")} <= verdicts


def test_charts_thin_their_points_but_keep_the_worst():
    inputs = ROUTES.inputs.parse({"routes": 20_000})
    result = ROUTES.answer(inputs)
    drawn = {panel.title: panel.draw() for panel in study_panels(ROUTES.name, inputs, result) if not panel.wide}
    for points in (drawn["I/N against azimuth"].data[0].y, drawn["Exceedance of I/N"].data[0].x):
        assert len(points) <= 3000
        assert max(points) == pytest.approx(result.summary["highest_i_over_n"], abs=0.01)
    assert [trace.name.split()[0] for trace in drawn["The pfd mask"].data] == ["Mask", "Reduced"]


def test_the_misprint_of_section_9_1_is_flagged():
    checks = list(ROUTES.verify())
    assert [check.status for check in checks] == ["agrees", "explained"]
    assert checks[1].computed == pytest.approx(25.1, abs=0.05)
