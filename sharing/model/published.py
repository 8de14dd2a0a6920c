"""Printed figures, read only to be compared with recomputed ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import pandas as pd

from sharing.paths import DATA

LABEL_COLUMNS = ("row", "quantity", "unit")

Status = Literal["agrees", "explained", "differs"]


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "published" / f"{name}.csv", dtype="str", keep_default_na=False)


def printed_table(name: str) -> pd.DataFrame:
    """data/published/<name>.csv as text, so that the digits stay as printed."""
    return _read(name).copy(deep=False)


def _records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return [dict(zip(frame.columns, row, strict=True)) for row in frame.to_numpy(object)]


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


@dataclass(frozen=True)
class Check:
    """One printed figure beside ours. It agrees within half a unit of its last digit, or `tolerance`.

    `explanation` says why a figure is known not to agree; `note` is said either way. `given` marks an
    input that the table repeats, which proves nothing and is left out of the totals.
    """

    source: str
    row: str
    column: str
    quantity: str
    unit: str
    printed: str
    computed: float
    tolerance: float | None = None
    explanation: str = ""
    note: str = ""
    given: bool = False

    @property
    def difference(self) -> float:
        return self.computed - float(self.printed)

    @property
    def allowance(self) -> float:
        return 0.5 * 10.0 ** -decimals(self.printed) if self.tolerance is None else self.tolerance

    @property
    def status(self) -> Status:
        if abs(self.difference) <= self.allowance + 1e-9:
            return "agrees"
        return "explained" if self.explanation else "differs"


def check_table(
    source: str,
    printed: pd.DataFrame,
    computed: pd.DataFrame,
    *,
    given_rows: tuple[str, ...] = (),
    explanations: Mapping[tuple[str, str], str] | None = None,
    tolerance: float | None = None,
) -> tuple[Check, ...]:
    """A check for every printed cell. Both frames start with row, quantity, unit; explanations go by (row, column)."""
    ours = {line["row"]: line for line in _records(computed)}
    return tuple(
        Check(
            source,
            line["row"],
            column,
            line["quantity"],
            line["unit"],
            line[column],
            float(ours[line["row"]][column]),
            tolerance,
            (explanations or {}).get((line["row"], column), ""),
            given=line["row"] in given_rows,
        )
        for line in _records(printed)
        for column in line
        if column not in LABEL_COLUMNS and line[column]
    )


def check_values(
    recommendation: str, summary: pd.DataFrame, explanations: Mapping[str, str] | None = None
) -> tuple[Check, ...]:
    """A check for each row of a summary that values.csv also has."""
    ours = dict(zip(summary["row"], summary["value"], strict=True))
    return tuple(
        Check(
            line["clause"],
            line["row"],
            "value",
            line["quantity"],
            line["unit"],
            line["value"],
            float(ours[line["row"]]),
            explanation=(explanations or {}).get(line["row"], ""),
        )
        for line in _records(printed_table("values"))
        if line["recommendation"] == recommendation and line["row"] in ours
    )
