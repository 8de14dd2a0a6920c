"""Tables and inputs as users take them away: rounded or with the digits of the print, as CSV and as a workbook."""

import io
import math
from collections.abc import Collection, Iterable
from typing import Any, Literal

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from sharing.exchange.saved.packing import is_files
from sharing.model import kinds
from sharing.model.inputs import Input, Inputs
from sharing.model.notation import counted
from sharing.model.published import Check, decimals
from sharing.model.result import Sheet
from sharing.model.tables import Table
from sharing.words import printable

View = Literal["Recomputed", "As printed", "Difference"]

SHORT_ROWS = 40  # a longer table scrolls and sorts


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """Round decibels to 0.001, coordinates to 0.000001°, and the rest to six significant digits."""
    result = frame.copy(deep=False)
    for name in frame.select_dtypes(float).columns:
        values = frame[name].to_numpy(dtype=float)
        if "_db" in name:
            result[name] = values.round(3) + 0.0
        elif name.endswith(("latitude_deg", "longitude_deg")):
            result[name] = values.round(6) + 0.0
        else:
            magnitude = np.floor(np.log10(np.abs(values), where=values != 0, out=np.zeros_like(values)))
            scale = 10 ** np.clip(5 - magnitude, 0, 22)
            result[name] = np.round(values * scale) / scale + 0.0
    return result


def as_strings(frame: pd.DataFrame) -> pd.DataFrame:
    """Return every cell as plain text, and an empty cell as an empty string."""

    def text(cell: Any) -> str:
        return "" if pd.isna(cell) else kinds.as_text(cell)

    return frame.astype(object).map(text)


def checked_text(check: Check, view: View, judged: bool) -> str:
    """Return a published cell in this view, with the digits of the print where those do it justice."""
    digits = decimals(check.printed)
    if view == "As printed":
        return check.printed
    if view == "Difference":
        return f"{check.difference:z.{digits + 2}f}"
    text = f"{check.computed:z.{digits}f}"
    # Outside the published case, the printed digits must not hide a user's input or a small value.
    if judged or float(text) == check.computed:
        return text
    if check.given or abs(check.computed) < 10.0**-digits:
        return f"{check.computed:.6g}"
    return text if digits or abs(check.computed) >= 1000 else f"{check.computed:.1f}"


def exported(sheet: Sheet, view: View = "Recomputed", all_digits: bool = False) -> pd.DataFrame:
    """Return a table as its CSV button gives it: rounded, or with the digits of the print, unless `all_digits`."""
    frame = sheet.frame if all_digits else rounded(sheet.frame)
    if (all_digits and view == "Recomputed") or (len(frame) > SHORT_ROWS and not sheet.checks):
        return frame
    cells = as_strings(frame)
    for name in frame.select_dtypes(float).columns:
        if "_db" in name:
            cells[name] = ["" if np.isnan(level) else f"{level:.3f}" for level in frame[name]]
    if view != "Recomputed":
        cells[list(frame.select_dtypes("number").columns)] = ""
    for check in sheet.checks:
        if check.column in cells:
            cells.loc[cells["row"] == check.row, check.column] = checked_text(check, view, sheet.judged)
    return cells


def value_text(item: Input, value: Any) -> str:
    """Return an input's value in a few words."""
    if isinstance(value, Table):
        return counted(len(value), "row") + (f" from {value.source}" if value.source else "")
    if is_files(value):
        return ", ".join(file.name for file in value)
    empty = getattr(item.kind, "empty", "")
    return kinds.as_text(value) or (f"({empty})" if empty else "(none)")


def inputs_frame(inputs: Inputs, keys: Collection[str] | None = None) -> pd.DataFrame:
    """Return the inputs that have an effect, or those of them with these `keys`, and where each value comes from."""
    values = dict(inputs)

    def origin(key: str, item: Input) -> str:
        default = "default, our assumption" if item.assumed else "default"
        return {"user": "set by the user", "example": "worked example", "default": default}[inputs.origin(key)]

    rows = [
        (key, item.label, value_text(item, values[key]), item.unit, origin(key, item), item.clause)
        for key, item in inputs.described().items()
        if item.applies(values) and (keys is None or key in keys)
    ]
    return pd.DataFrame(rows, columns=["key", "input", "value", "unit", "origin", "clause"])


def input_tables(inputs: Inputs) -> dict[str, Table]:
    """Return the tables that have an effect, by key."""
    values = dict(inputs)
    described = inputs.described()
    return {key: value for key, value in values.items() if isinstance(value, Table) and described[key].applies(values)}


_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_FORMULA_START = r"[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"-[0-9]+\.?[0-9]*(?:e[+-]?[0-9]+)?"


def csv_text(frame: pd.DataFrame) -> str:
    """Return a table as CSV. That cannot mark a cell as text, so what looks like a formula gets an apostrophe."""
    safe = frame.copy(deep=False)
    for name in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[name]):
            text = frame[name].astype("str").fillna("").str.replace(r"\r\n?", "\n", regex=True)
            risky = text.str.match(_FORMULA_START) & ~text.str.fullmatch(_NEGATIVE_NUMBER)
            safe[name] = text.mask(risky, "'" + text)
    return printable(safe.to_csv(index=False, lineterminator="\n"))


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """Return a CSV file with a byte-order mark, without which Excel garbles ² and °."""
    return csv_text(frame).encode("utf-8-sig")


def _add_sheet(book: Workbook, title: str, frame: pd.DataFrame) -> None:
    """Add a table as a sheet in which text is marked as text, so that none of it is taken for a formula."""
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for position, name in enumerate(frame.columns, 1):
        longest = max([len(str(name)), *(len(cell) for cell in frame[name].head(200) if isinstance(cell, str))])
        sheet.column_dimensions[get_column_letter(position)].width = min(max(longest, 10), 70) + 2

    def cell(value: object, bold: bool = False) -> object:
        if not isinstance(value, str):
            return None if value is pd.NA or (isinstance(value, float) and math.isnan(value)) else value
        text = WriteOnlyCell(sheet, printable(value))
        text.data_type = "s"
        if bold:
            text.font = Font(bold=True)
        return text

    sheet.append([cell(name, bold=True) for name in frame.columns])
    for row in frame.itertuples(index=False):
        sheet.append([cell(value) for value in row])


def workbook_bytes(tables: Iterable[tuple[str, pd.DataFrame]]) -> bytes:
    """Return a workbook with a sheet for each table. One too long for Excel goes on in further sheets."""
    book = Workbook(write_only=True)
    for name, frame in tables:
        for part, start in enumerate(range(0, max(len(frame), 1), _SHEET_ROWS), 1):
            title = name[:31] if part == 1 else f"{name[:26]} ({part})"
            _add_sheet(book, title, frame.iloc[start : start + _SHEET_ROWS])
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()
