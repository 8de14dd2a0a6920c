"""A sheet as people read it: labels, units and digits. Pages, the clipboard and both reports show this one form."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from sharing.exchange import export
from sharing.model import kinds
from sharing.model.notation import number_text, pretty, typeset_number, with_unit
from sharing.model.result import Heading, Sheet
from sharing.model.verdicts.checks import ROUNDING_DB

STANDARD_HEADINGS: Mapping[str, Heading] = {
    "row": Heading("Row", hidden=True),
    "quantity": Heading("Quantity"),
    "unit": Heading("Unit"),
    "value": Heading("Value"),
}
_DECIBEL_DECIMALS = 2
_COORDINATE_DECIMALS = 4
_NAMED_COLUMNS = 3  # in a note on empty cells
_NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]?\d+)?")


@dataclass(frozen=True)
class Column:
    """One column as it is printed: its header, and the text of each cell."""

    label: str
    unit: str
    group: str
    numeric: bool
    cells: Sequence[str]
    marks: Mapping[int, int] = field(default_factory=dict)  # by row, the number of the remark on that cell


@dataclass(frozen=True)
class Grid:
    """A table as it is printed. `remarks` compare the table with the print, and `note` says the rest."""

    columns: Sequence[Column]
    remarks: Sequence[str] = ()
    note: str = ""

    def __len__(self) -> int:
        return len(self.columns[0].cells) if self.columns else 0

    @property
    def spans(self) -> list[tuple[str, list[Column]]]:
        """The groups' headers, each with the columns under it. A column without a group stands alone."""
        spans: list[tuple[str, list[Column]]] = []
        for group, run in groupby(self.columns, key=lambda column: column.group):
            members = list(run)
            spans += [(group, members)] if group else [("", [column]) for column in members]
        return spans


def caption(sheet: Sheet) -> str:
    """Return a table's title, after its number in the Recommendation if it has one."""
    return f"{sheet.number}: {sheet.title}" if sheet.number else sheet.title


def published_in_order(sheets: Iterable[Sheet]) -> list[Sheet]:
    """Return the Recommendation's tables in the order of their numbers, with Table 9 before Table 10."""

    def order(sheet: Sheet) -> str:
        return re.sub(r"\d+", lambda digits: digits[0].zfill(4), sheet.number)

    return sorted((sheet for sheet in sheets if sheet.number), key=order)


def headings(sheet: Sheet) -> dict[str, Heading]:
    """Return the columns that people see, by name. One with no heading shows its name, which the tests refuse."""
    known = {**STANDARD_HEADINGS, **sheet.columns}
    every = {name: known.get(name, Heading(name)) for name in map(str, sheet.frame.columns)}
    if "unit" in every and not sheet.frame["unit"].fillna("").any():
        del every["unit"]
    return {name: heading for name, heading in every.items() if not heading.hidden}


def _figure(value: float, decimals: int | None, unit: str, name: str) -> str:
    """Write a number. One that decides a verdict never rounds to zero, which would hide its sign or that it occurs."""
    decides = unit == "%" or "margin" in name or "excess" in name
    if decimals is None and unit.startswith("dB"):
        decimals = _DECIBEL_DECIMALS
    elif decimals is None and ("latitude" in name or "longitude" in name) and pretty(unit).startswith("°"):
        decimals = _COORDINATE_DECIMALS
    if decimals is not None and decides and abs(value) > ROUNDING_DB and round(value, decimals) == 0:
        decimals = -math.floor(math.log10(abs(value)))
    return number_text(value, decimals)


def _cells(sheet: Sheet, name: str, heading: Heading, all_digits: bool) -> list[str]:
    """Return the text of each cell of a column. In a table of quantities, each row has its own unit."""
    frame = sheet.frame
    by_row = not heading.unit and "quantity" in frame and "unit" in frame
    units = frame["unit"].tolist() if by_row else [heading.unit] * len(frame)
    rows = frame.get("row", frame["quantity"].str.lower()).tolist() if by_row else [""] * len(frame)
    ours = bool(sheet.number) or name in ("quantity", "unit")  # other text may be a user's

    def text(cell: Any, unit: str, row: str) -> str:
        if isinstance(cell, str):
            if cell in heading.words:
                return heading.words[cell]
            if not ours:
                return cell
            return typeset_number(cell) if _NUMBER.fullmatch(cell) else pretty(cell)
        if pd.isna(cell):
            return ""
        if isinstance(cell, bool | np.bool_):
            return heading.words.get(str(cell), "Yes" if cell else "No")
        if all_digits:
            return typeset_number(kinds.as_text(cell))
        return _figure(cell, heading.decimals, unit, f"{name} {row}")

    return list(map(text, frame[name].tolist(), units, rows))


def _remarks(sheet: Sheet) -> tuple[list[str], dict[tuple[str, str], int]]:
    """Return what the comparison with the print found, and the number of each cell's remark, by row and column."""
    if not sheet.checks:
        return [], {}
    if not sheet.judged:
        return ["The inputs have left the published case, so no cell is judged."], {}
    derived = [check for check in sheet.checks if not check.given]
    reasons = {
        (check.row, check.column): check.explanation or "Differs from the print, for no known reason."
        for check in sheet.checks
        if check.status != "agrees"
    }
    numbers = {reason: number for number, reason in enumerate(dict.fromkeys(reasons.values()), 1)}
    agreeing = sum(check.status == "agrees" for check in derived)
    remarks = [f"{agreeing} of {len(derived)} recomputed figures agree with the print."]
    remarks += [f"({number}) {reason}" for reason, number in numbers.items()]
    remarks += dict.fromkeys(check.note for check in sheet.checks if check.note)
    return list(map(pretty, remarks)), {cell: numbers[reason] for cell, reason in reasons.items()}


def _note(sheet: Sheet, shown: Mapping[str, Heading]) -> str:
    """Return a table's note, followed by the reason for its empty cells."""
    labels: dict[str, list[str]] = {}
    for name, reason in sheet.blanks.items():
        if name in shown and sheet.frame[name].isna().any():
            labels.setdefault(reason.rstrip("."), []).append(f"“{shown[name].full_label}”")
    sentences = [sheet.note]
    for reason, names in labels.items():
        is_plain = len(labels) == 1 and len(names) > _NAMED_COLUMNS
        sentences.append(f"Empty cells{'' if is_plain else ' under ' + ', '.join(names)}: {reason}.")
    return " ".join(sentences).strip()


def _holds_numbers(cells: "pd.Series[Any]", ours: bool) -> bool:
    if pd.api.types.is_numeric_dtype(cells):
        return not pd.api.types.is_bool_dtype(cells)
    return ours and all(_NUMBER.fullmatch(str(cell)) for cell in cells.dropna() if cell != "")


def lay_out(sheet: Sheet, view: export.View = "Recomputed", all_digits: bool = False) -> Grid:
    """Return a table as people read it. A published one is in this `view`, with the digits of the print."""
    shown = headings(sheet)
    remarks, marks = _remarks(sheet)
    position = {row: index for index, row in enumerate(sheet.frame["row"])} if sheet.checks else {}
    in_printed_digits = () if all_digits and view == "Recomputed" else sheet.checks
    columns = []
    for name, heading in shown.items():
        cells = _cells(sheet, name, heading, all_digits)
        numeric = _holds_numbers(sheet.frame[name], bool(sheet.number))
        if view != "Recomputed" and numeric:
            cells = [""] * len(cells)
        for check in in_printed_digits:
            if check.column == name and check.row in position:
                cells[position[check.row]] = typeset_number(export.checked_text(check, view, sheet.judged))
        marked = {position[row]: mark for (row, column), mark in marks.items() if column == name and row in position}
        columns.append(Column(pretty(heading.label), pretty(heading.unit), heading.group, numeric, cells, marked))
    return Grid(columns, remarks, _note(sheet, shown))


def first_rows(sheet: Sheet, count: int) -> Sheet:
    """Return a table cut to its first rows."""
    return replace(sheet, frame=sheet.frame.head(count))


def selection(sheet: Sheet, wanted: str, order: str | None, descending: bool) -> Sheet:
    """Return the rows in which some text holds `wanted`, sorted by the column named `order`."""
    frame = sheet.frame
    if wanted:
        found = np.zeros(len(frame), dtype=bool)
        for name, heading in searchable(sheet).items():
            text = frame[name].replace(dict(heading.words)).astype("str")
            found |= text.str.contains(wanted, case=False, regex=False, na=False).to_numpy(bool)
        frame = frame[found]
    if order is not None:
        frame = frame.sort_values(order, ascending=not descending, kind="stable")
    return replace(sheet, frame=frame)


def searchable(sheet: Sheet) -> dict[str, Heading]:
    """Return the columns of text, and of whole numbers such as a station's."""
    return {name: heading for name, heading in headings(sheet).items() if sheet.frame[name].dtype.kind not in "fb"}


def sort_labels(sheet: Sheet) -> dict[str, str]:
    """Return the label, with its unit, of each column that a table can be sorted by."""
    return {name: with_unit(heading.full_label, heading.unit) for name, heading in headings(sheet).items()}
