"""Statistics, mask reduction, sweeps and warnings, which the three studies share."""

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.f1107.routes import study as routes
from sharing.f1107.scenario.uploads import RAIN
from sharing.f1107.site import study as site
from sharing.f1107.stations import study as stations
from sharing.figures.panel import study_panels
from sharing.model.inputs import example
from sharing.model.study import no_progress
from sharing.radio.pfd_masks import PRESETS

ROUTES = routes.STUDY
SINGLE = {"hops_min": 1, "hops_max": 1}


def computed(study, **inputs):
    """The result before a pass is tried against its assumptions."""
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
def test_the_recommendations_mask_reduction_lands_on_the_criterion(study, inputs):
    first = study.run(**inputs)
    assert first.verdict.status == "fail"
    again = computed(study, **inputs, mask_offset_db=-first.summary["mask_reduction"]).summary
    rows = {"stations": ["i_over_n"], "routes": ["fdp"]}.get(inputs.get("judge"), ["i_over_n", "fdp"])
    assert max(again[f"reduction_for_{row}"] for row in rows) == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("name", PRESETS)
def test_a_user_defined_curve_starts_as_the_preset(name):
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


def test_a_verdict_gives_one_receivers_own_levels_and_says_when_no_satellite_is_in_view():
    """The I/N of 1.490 dB is a check value that was worked out independently."""
    one = pd.DataFrame({"latitude_deg": [45], "longitude_deg": 0, "azimuth_deg": 102, "elevation_deg": 0})
    case = {"spacing_deg": 2, "pfd_mask": "5:-128,25:-118"}
    assert "I/N is 1.5 dB" in sharing.run("f1107.stations", stations=one, **case).verdict.text
    polar = sharing.run("f1107.stations", stations=one.assign(latitude_deg=85), **case)
    assert (polar.verdict.status, "no satellite is in view" in polar.verdict.text) == ("pass", True)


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
    assert ["7.49 dB" in notices(result) for result in results] == [False, True, False]


@pytest.mark.parametrize(("diversity", "expected"), [("none", 10), ("switched", 21), ("combining", 21.5)])
def test_diversity_at_an_i_over_n_of_a_tenth(diversity, expected):
    inputs = {"routes": 1, "pfd_mask": "0:-120", **SINGLE}
    level_db = ROUTES.run(**inputs).summary["highest_i_over_n"]
    result = ROUTES.run(**inputs | {"pfd_mask": [(0, -130 - level_db)], "diversity": diversity})
    assert result.tables["routes"]["fdp_percent"].tolist() == pytest.approx([expected])


@pytest.mark.parametrize("study", [ROUTES, site.STUDY, stations.STUDY])
@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"gases": "p676", "refraction": "p834", "rain": example(RAIN), "inclination_deg": 3, "noise_dbw_mhz": -138},
        {"pattern": "f1336-sector", "gain_dbi": 16, "sector_azimuth": True, "inclination_deg": 3, "inclined": "track"},
    ],
)
def test_the_budget_adds_up_to_the_worst_receivers_margin(study, inputs):
    small = {ROUTES.name: {"routes": 100}, site.STUDY.name: {"azimuth_step_deg": 10, "offsets": 2}}.get(study.name, {})
    result = computed(study, spacing_deg=10, **small, **inputs)
    assert result.tables["budget"]["term_db"].sum() == pytest.approx(-10 - result.summary["highest_i_over_n"], abs=1e-4)


def test_the_budgets_terms_for_one_satellite():
    one = pd.DataFrame({"latitude_deg": [0], "longitude_deg": 0, "azimuth_deg": 0, "elevation_deg": 90})
    listed = pd.DataFrame({"longitude_deg": [0], "offset_db": -2, "pfd_mask": "5:-140;25:-125"})
    terms = computed(stations.STUDY, stations=one, satellite_list=listed).tables["budget"]["term_db"].dropna()
    # Mask, its offset, gain, λ²/4π at 4 GHz, feeder, kT in 1 MHz, noise figure and criterion.
    assert terms.tolist() == pytest.approx([125, 2, -40, 33.497, 3, -143.975, 4, -10], abs=1e-3)


def test_fdp_is_qualified_where_rain_may_dominate():
    case = {"routes": 200, "frequency_ghz": 18.7, "pfd_mask": "art21-18ghz", "fdp_criterion_percent": 0.1}
    result = ROUTES.run(**case, spacing_deg=20)
    assert ["rain" in headline.note for headline in result.headlines if "FDP" in headline.label] == [True]
    assert (result.verdict.status, "rain" in result.verdict.text) == ("fail", True)
    (alone,) = (action for action in result.actions if action.changes == {"judge": "stations"})
    assert ROUTES.run(**case, spacing_deg=20, **alone.changes).margin_db > result.margin_db + 10
    assert not any("rain" in headline.note for headline in ROUTES.run(routes=200).headlines)


@pytest.mark.slow
def test_intervals_cover_a_large_run_and_count_routes():
    case = {"spacing_deg": 10, "i_over_n_criterion_db": -13, "fdp_criterion_percent": 5}
    truth = computed(ROUTES, routes=60_000, seed=0, **case).summary
    runs = pd.DataFrame(computed(ROUTES, routes=300, seed=seed, **case).summary for seed in range(1, 51))
    for name in ("stations_above", "routes_above", "i_over_n_at_share", "fdp_at_share"):
        assert ((runs[f"{name}_low"] <= truth[name]) & (truth[name] <= runs[f"{name}_high"])).sum() >= 43
    share = truth["stations_above"] / 100
    if_independent = 100 * 2 * 1.96 * np.sqrt(share * (1 - share) / (300 * 5.5))
    assert (runs["stations_above_high"] - runs["stations_above_low"]).mean() > 1.5 * if_independent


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
        ({"frequency_ghz": 18}, "rain dominates"),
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
    examples = [preset.values for preset in ROUTES.presets if "sweep" not in preset.values]
    verdicts = {
        (values["frequency_ghz"], computed(ROUTES, **values, routes=1000).verdict.status) for values in examples
    }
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
