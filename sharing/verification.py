"""Every published figure beside the recomputed one."""

from collections.abc import Iterator

import pandas as pd

from sharing import catalog
from sharing.model.published import Check


def _checks(name: str) -> Iterator[tuple[Check, str]]:
    """Each check, with the label of its column."""
    study = catalog.find(name)
    sheets = study.run().sheets
    labels = {column: heading.full_label for sheet in sheets for column, heading in sheet.columns.items()}
    checks = [check for sheet in sheets if sheet.judged for check in sheet.checks]
    for check in [*checks, *(study.verify() if study.verify else ())]:
        plain = check.column.replace("_", " ").capitalize()
        yield check, "" if check.column == "value" else labels.get(check.column, plain)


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
