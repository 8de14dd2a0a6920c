"""Every published figure beside the recomputed one."""

from collections.abc import Iterator

import pandas as pd

from sharing import catalog
from sharing.model.published import Check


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
