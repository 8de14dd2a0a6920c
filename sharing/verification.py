"""Every published figure beside the recomputed one."""

from collections.abc import Iterator

import pandas as pd

from sharing import catalog
from sharing.model.published import Check

# For what no Recommendation prints: the calculation, what its tests compare it with, and where they are.
_INDEPENDENT_CHECKS = (
    (
        "Propagation by P.452-18",
        "The 595 validation cases of ITU-R Study Group 3, in every loss that they give, to 0.001 dB.",
        "tests/radio",
    ),
    (
        "Propagation by P.452-14",
        "58 flat and hilly inland paths at 21.4-22 GHz from another implementation, to 0.25 dB. "
        "They are not ITU-approved, and none crosses the sea.",
        "tests/radio",
    ),
    (
        "A system of transmitters (SA.1154)",
        "Closed forms for an equatorial orbit and for equal transmitters on one channel; "
        "the separate orbit simulation of Annex 2; runs with more samples.",
        "tests/sa1154/system",
    ),
    (
        "An aircraft and a flight (M.1828)",
        "A brute-force search for the highest pfd in three dimensions; a steady climb, in closed form; "
        "every post of a real terrain tile.",
        "tests/m1828",
    ),
    (
        "Satellites into a fixed receiver (F.1107)",
        "A plain loop over the satellites, for each antenna pattern and option.",
        "tests/f1107",
    ),
    (
        "Antenna patterns",
        "Reference gains, most of them confirmed by public implementations.",
        "tests/radio",
    ),
)


def independent_checks() -> pd.DataFrame:
    """Return how the calculations were checked for which the Recommendations print no result."""
    return pd.DataFrame(list(_INDEPENDENT_CHECKS), columns=["model", "reference", "tests"])


def _checks(name: str) -> Iterator[tuple[Check, str]]:
    """Each check, with the label of its column."""
    study = catalog.find(name)
    for sheet in (sheet for sheet in study.run().sheets if sheet.judged):
        for check in sheet.checks:
            yield check, sheet.columns[check.column].full_label if check.column in sheet.columns else ""
    for check in study.verify() if study.verify else ():
        yield check, "" if check.column == "value" else check.column.replace("_", " ").capitalize()


def comparisons() -> pd.DataFrame:
    """Runs every study on its defaults. Inputs that a printed table merely repeats are left out."""
    rows = [
        {
            "recommendation": item.title,
            "source": check.source,
            "row": check.row,
            "column": check.column,
            "quantity": check.quantity,
            "case": case,
            "unit": check.unit,
            "printed": check.printed,
            "recomputed": check.computed,
            "difference": check.difference,
            "allowed": check.allowance,
            "status": check.status,
            "explanation": f"{check.explanation * (check.status != 'agrees')} {check.note}".strip(),
        }
        for item in catalog.RECOMMENDATIONS.values()
        for name in item.studies
        for check, case in _checks(name)
        if not check.given
    ]
    return pd.DataFrame(rows).drop_duplicates(ignore_index=True)


def totals(figures: pd.DataFrame) -> pd.DataFrame:
    """Counts by Recommendation and table."""
    counts = figures[["recommendation", "source"]].assign(
        figures=1, **{status: figures["status"] == status for status in ("agrees", "explained", "differs")}
    )
    return counts.groupby(["recommendation", "source"], sort=False, as_index=False).sum()
