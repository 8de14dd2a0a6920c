import pytest

from sharing import verification
from sharing.model.published import Check


@pytest.mark.parametrize(
    ("printed", "computed", "options", "status"),
    [
        ("-196", -196.49, {}, "agrees"),
        ("-196.0", -196.06, {}, "differs"),
        ("0.0058", 0.00586, {}, "differs"),
        ("62.2", 12.4, {"explanation": "a misprint"}, "explained"),
        ("62.2", 62.2, {"explanation": "a misprint"}, "agrees"),
        ("32", 31.1, {"tolerance": 1}, "agrees"),
        ("32", float("nan"), {}, "differs"),
    ],
)
def test_a_figure_agrees_within_half_its_last_digit(printed, computed, options, status):
    assert Check("Table", "row", "column", "", "", printed, computed, **options).status == status


@pytest.mark.slow
def test_no_published_figure_differs_without_a_reason():
    figures = verification.comparisons()
    assert figures[figures["status"] == "differs"].to_dict("records") == []
    assert verification.totals(figures)["figures"].sum() == len(figures)
