"""The link budget of a study's worst case, which lets a reader check its margin line by line."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import pandas as pd

from sharing.model.result import Heading, Sheet

_HOW_TO_READ = "Each term has the sign with which it enters the margin, and the terms add up to the margin."


class Term(NamedTuple):
    """One line of a link budget.

    `term_db` is what the line adds to the margin: negative for a power or a gain, and positive for a loss or the
    limit. A line without it gives geometry or a subtotal.
    """

    quantity: str
    unit: str
    value: float
    term_db: float = math.nan


def budget_sheet(title: str, terms: Iterable[Term], note: str = "") -> Sheet:
    """Return the table `budget`. The note says which case it describes."""
    frame = pd.DataFrame(list(terms), columns=list(Term._fields)).astype({"value": float, "term_db": float})
    return Sheet(
        "budget",
        title,
        frame,
        f"{note} {_HOW_TO_READ}".strip(),
        blanks={"term_db": "the line gives geometry or a subtotal"},
        columns={"term_db": Heading("Term of the margin", "dB", 2)},
    )
