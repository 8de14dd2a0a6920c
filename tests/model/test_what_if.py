"""Sweeping and solving, against the toy's closed form."""

import math
from dataclasses import replace

import pytest

from sharing.model.errors import InputError
from sharing.model.request import Request
from sharing.model.study import no_progress
from sharing.model.what_if import asking, solving, sweeping
from tests.model.toy import TOY, ToyInputs


def solve(key, study=TOY, **inputs):
    return solving.solve(study, ToyInputs.parse(inputs), key, no_progress)


def answer(**inputs):
    return asking.answer(Request.parse(TOY, inputs))


def test_sweep_gives_the_checked_status_and_each_summary_row():
    frame = sweeping.sweep(TOY, ToyInputs.parse({}), "power_dbw", [20, 0, 7], no_progress).frame
    assert list(frame.columns) == ["power_dbw", "status", "margin", "power", "permitted_change"]
    assert frame["status"].tolist() == ["fail", "pass", "info"]
    assert frame["margin"].tolist() == pytest.approx([-10, 10, 3])


@pytest.mark.parametrize(
    ("key", "inputs", "expected"),
    [
        ("power_dbw", {}, 10),
        ("power_dbw", {"power_dbw": 45}, 10),
        ("distance_km", {}, math.sqrt(10)),
        ("distance_km", {"power_dbw": -29}, 10 ** (-19 / 20)),  # just beyond the distances that are refused
        ("azimuth_deg", {}, 33 + 20 / 3),
        ("azimuth_deg", {"azimuth_deg": 350}, 33 - 20 / 3),  # nearer across north
        ("azimuth_deg", {"power_dbw": -19}, 33 + 1 / 3),  # narrower than any grid
    ],
)
def test_solve_finds_the_nearest_crossing_on_its_passing_side(key, inputs, expected):
    value = solve(key, **inputs)
    assert value == pytest.approx(expected, rel=1e-4)
    assert 0 <= TOY.run(**inputs | {key: value}).summary["margin"] < 1e-3


def test_a_count_is_solved_to_the_last_whole_number_that_passes():
    assert solve("count", power_dbw=-5) == math.floor(10**1.5)


def test_a_sweep_leads_with_the_margin_and_skips_a_value_that_does_not_fit():
    result = answer(sweep="power_dbw", sweep_values="0,99,20")
    assert list(result.tables["sweep"].columns[:4]) == ["power_dbw", "status", "margin", "permitted_change"]
    assert result.tables["sweep"]["power_dbw"].tolist() == [0, 20]
    assert "at 99, power_dbw" in result.notices[-1].text


def test_no_crossing_is_said():
    with pytest.raises(InputError, match=r"^azimuth_deg: no value just passes: the margin stays positive"):
        solve("azimuth_deg", power_dbw=-30)
    assert answer(solve="azimuth_deg", power_dbw=-30).solution.actions == ()


def test_the_value_to_apply_is_rounded_to_the_safe_side():
    assert answer(solve="distance_km").solution.actions[-1].changes == {"distance_km": 3.17}
    assert answer(solve="power_dbw", count=2).solution.actions[-1].changes == {"power_dbw": 6.98}


def test_several_crossings_give_the_ranges_that_pass():
    assert answer(solve="azimuth_deg").tables["solution"].to_numpy().tolist() == [[0, 26.33], [39.67, 360]]


def test_a_solution_leads_with_the_value_that_passes_whatever_we_assumed():
    safe, _ = answer(solve="distance_km").solution.actions
    assert 0 <= safe.changes["distance_km"] - 10 ** ((10 + 4 + 3) / 20) < 0.02
    assert TOY.run(**safe.changes).verdict.status == "pass"
    assert len(answer(solve="distance_km", accept="orbit,ground").solution.actions) == 1


@pytest.mark.parametrize("ask", [{"sweep": "power_dbw"}, {"solve": "power_dbw"}])
def test_too_much_work_is_refused_before_any_is_done(ask):
    slow = replace(TOY, seconds=lambda _: 100, compute=lambda *_: pytest.fail("it ran"))
    with pytest.raises(InputError, match="the limit is 600 s"):
        asking.answer(Request.parse(slow, ask))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        ({"sweep": "power_dbw", "sweep_values": "99"}, "^sweep_values: at 99, power_dbw: "),
        (
            {"sweep": "power_dbw", "sweep_figure": "level"},
            "^sweep_figure: 'level' is no row .* margin, .*power",
        ),
        ({"sweep": "accept"}, "^sweep: 'accept' is not allowed"),
    ],
)
def test_a_bad_question_is_refused_by_name(ask, message):
    with pytest.raises(InputError, match=message):
        answer(**ask)
