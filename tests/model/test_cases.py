"""Named cases: their table, and their way through links and study files."""

import math

import pandas as pd
import pytest

import sharing
from sharing import api
from sharing.model.request import Request
from sharing.model.what_if import asking
from sharing.model.what_if.cases import Case
from tests.model.toy import TOY, ToyInputs


def test_each_case_has_its_verdict_and_figures_or_says_why_not():
    cases = {"Low": {"power_dbw": 0}, "High": {"power_dbw": "100 W"}, "Near": {"distance_km": 0.05}, "Typo": {"x": 1}}
    table = asking.answer(Request.parse(TOY, {"count": 2, "cases": cases})).tables["cases"].set_index("case")
    assert table["status"].tolist() == ["info", "fail", "error", "error"]
    assert table["margin"][:2].tolist() == pytest.approx([10 - 10 * math.log10(2), -10 - 10 * math.log10(2)])
    assert table.loc["High", "differences"] == "Power: 20 dBW"
    assert "too near" in table.loc["Near", "verdict"]
    assert "unknown key" in table.loc["Typo", "verdict"]


def test_a_case_made_from_other_inputs_gives_them_back_with_their_origins():
    base = ToyInputs.parse({"power_dbw": 3, "orbit_db": 0, "count": 5}, from_example=["count"])
    other = ToyInputs.parse({"power_dbw": 4, "ground_db": 0, "count": 5}, from_example=["power_dbw"])
    assert Case.between("Other", base, other).applied_to(base) == other
    assert Case.between("Base", other, base).applied_to(other) == base


def test_compare_gives_the_closed_form():
    frame = sharing.compare("bo1898.limit", {"One": {"interferers": 1}, "Ten": {"interferers": 10}}, off_axis_deg=20)
    assert list(frame.columns[:2]) == ["case", "status"]
    assert frame["pfd_limit"][0] - frame["pfd_limit"][1] == pytest.approx(10)


def test_cases_with_their_own_files_survive_a_link_and_a_study_file(tmp_path):
    (tmp_path / "list.csv").write_text("lat,lon,azimuth\n45,0,102\n")
    cases = {
        'A "quoted" name, é': {"stations": tmp_path / "list.csv"},
        "b.c": {"gain_dbi": 33},
        "Bad": {"gain_dbi": "x"},
    }
    request, _ = api.read_request("f1107.stations", {"cases": cases})
    assert request.options.cases[0].applied_to(request.inputs).stations.frame["azimuth_deg"].tolist() == [102]
    (tmp_path / "study.toml").write_text(sharing.study_file("f1107.stations", cases=cases), encoding="utf-8")
    for source in (sharing.link("f1107.stations", cases=cases), tmp_path / "study.toml"):
        assert api.read_request(source, {})[0] == request


def test_a_case_too_large_for_a_link_is_stored():
    many = pd.DataFrame({"latitude_deg": [math.sin(n) for n in range(3000)], "longitude_deg": 1.0, "azimuth_deg": 0.0})
    link = sharing.share("f1107.stations", cases={"Many": {"stations": many}})
    request, _ = api.read_request(link, {})
    assert len(request.options.cases[0].applied_to(request.inputs).stations) == 3000


@pytest.mark.parametrize(
    ("cases", "cause"),
    [
        ({str(n): {} for n in range(9)}, "at most 8"),
        ({" ": {}}, "no name"),
        ("{", "not valid JSON"),
        ([1], "each name"),
    ],
)
def test_bad_cases_are_refused(cases, cause):
    with pytest.raises(sharing.InputError, match=f"^cases: .*{cause}"):
        sharing.link("bo1898.limit", cases=cases)
