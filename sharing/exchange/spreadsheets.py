"""Tables as CSV and as a workbook. Text never becomes a formula, and numbers stay numbers."""

import io
import math
from collections.abc import Iterable

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

_SHEET_ROWS = 1_048_575  # Excel's limit, less the header
_FORMULA_START = r"[=+\-@\t\r]"
_NEGATIVE_NUMBER = r"-[0-9]+\.?[0-9]*(?:e[+-]?[0-9]+)?"


def csv_text(frame: pd.DataFrame) -> str:
    """CSV cannot mark a cell as text, so text that a spreadsheet would evaluate gets an apostrophe."""
    safe = frame.copy(deep=False)
    for name in frame.columns:
        if not pd.api.types.is_numeric_dtype(frame[name]):
            text = frame[name].astype("str").fillna("").str.replace(r"\r\n?", "\n", regex=True)
            risky = text.str.match(_FORMULA_START) & ~text.str.fullmatch(_NEGATIVE_NUMBER)
            safe[name] = text.mask(risky, "'" + text)
    return safe.to_csv(index=False, lineterminator="\n")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """With a byte-order mark, without which Excel garbles ² and °."""
    return csv_text(frame).encode("utf-8-sig")


def _add_sheet(book: Workbook, title: str, frame: pd.DataFrame) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for position, name in enumerate(frame.columns, 1):
        longest = max([len(str(name)), *(len(cell) for cell in frame[name].head(200) if isinstance(cell, str))])
        sheet.column_dimensions[get_column_letter(position)].width = min(max(longest, 10), 70) + 2

    def cell(value: object, bold: bool = False) -> object:
        if not isinstance(value, str):
            return None if value is pd.NA or (isinstance(value, float) and math.isnan(value)) else value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"
        if bold:
            text.font = Font(bold=True)
        return text

    sheet.append([cell(name, bold=True) for name in frame.columns])
    for row in frame.itertuples(index=False):
        sheet.append([cell(value) for value in row])


def workbook_bytes(tables: Iterable[tuple[str, pd.DataFrame]]) -> bytes:
    """A sheet for each table; one too long for Excel goes on in further sheets."""
    book = Workbook(write_only=True)
    for name, frame in tables:
        for part, start in enumerate(range(0, max(len(frame), 1), _SHEET_ROWS), 1):
            title = name[:31] if part == 1 else f"{name[:26]} ({part})"
            _add_sheet(book, title, frame.iloc[start : start + _SHEET_ROWS])
    output = io.BytesIO()
    book.save(output)
    return output.getvalue()
