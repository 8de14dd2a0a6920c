"""Excel workbooks as rows of text, .xls through xlrd and .xlsx through openpyxl; and the limits on any workbook."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sized
from contextlib import contextmanager
from functools import partial
from itertools import repeat
from typing import Any

import xlrd
import xlrd.compdoc

from sharing.archives import ArchiveError, Zip
from sharing.exchange.formats.cell_formats import (
    LONGEST_DURATION_DAYS,
    duration_text,
    is_bare_number,
    number_text,
    shows_no_date,
    typed_number_text,
)
from sharing.exchange.formats.source import (
    MAX_SHEETS,
    MAX_UNPACKED_MB,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_MB,
    Row,
    Source,
)
from sharing.quantities.numbers import Formula
from sharing.safe_xml import XmlError, check_xml

_LAST_ROW = 1_048_576
_ADVICE = "save the one sheet that is needed as CSV"


class WorkbookError(ValueError):
    """A workbook that is damaged, locked or beyond a limit."""


# openpyxl warns of styles and extensions that it would lose on saving, which is nothing to a reader.
warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")


@contextmanager
def damage_explained() -> Iterator[None]:
    """Turn whatever a library raises over a damaged workbook into a refusal that says what to do."""
    try:
        yield
    except WorkbookError:
        raise
    except (ArchiveError, XmlError) as error:
        raise WorkbookError(f"in the workbook, {str(error).partition('; ')[0]}; {_ADVICE}") from None
    except Exception:  # the libraries raise many kinds
        raise WorkbookError("the workbook is damaged or cut short; save it again as .xlsx or CSV") from None


def too_large(what: str) -> WorkbookError:
    return WorkbookError(f"the workbook {what}; {_ADVICE}")


def has_password() -> WorkbookError:
    return WorkbookError("the workbook has a password; save it without one, or as CSV")


def check_size(content: bytes) -> None:
    if len(content) > MAX_WORKBOOK_MB * 1e6:
        raise too_large(f"is larger than {MAX_WORKBOOK_MB} MB")


def check_sheets(sheets: Sized) -> None:
    if len(sheets) > MAX_SHEETS:
        raise too_large(f"has more than {MAX_SHEETS} sheets")


def check_cells(cells: int, rows: int) -> None:
    """Refuse a sheet that has reached too many cells or rows."""
    if cells > MAX_WORKBOOK_CELLS or rows > _LAST_ROW:
        raise too_large(f"has a sheet of more than {MAX_WORKBOOK_CELLS} cells or {_LAST_ROW} rows")


XLS_SIGN = b"\xd0\xcf\x11\xe0"  # of every old Office file, and of a newer one with a password


def _xls_text(cell: Any, book: Any) -> str:
    """Return what one cell of an .xls workbook says, as text."""
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE) and not is_bare_number(cell.value):
        return str(cell.value)
    number_format = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "General"
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return typed_number_text(cell.value, number_format)
    if cell.ctype == xlrd.XL_CELL_NUMBER:
        return number_text(cell.value, number_format)
    if cell.value < 1 or (cell.value < LONGEST_DURATION_DAYS and shows_no_date(number_format)):
        return duration_text(dt.timedelta(days=cell.value))
    return str(xlrd.xldate_as_datetime(cell.value, book.datemode).isoformat())


def _xls_rows(sheet: Any) -> Iterator[Row]:
    with damage_explained():
        for index in range(sheet.nrows):
            yield index + 1, [_xls_text(cell, sheet.book) for cell in sheet.row(index)]


def _check_chains(content: bytes) -> None:
    """Refuse a damaged file whose short sectors form a ring, which xlrd would follow until memory ran out."""
    following = xlrd.compdoc.CompDoc(content, logfile=io.StringIO()).SSAT
    walk_of: dict[int, int] = {}
    for start in range(len(following)):
        sector = start
        while 0 <= sector < len(following) and sector not in walk_of:
            walk_of[sector] = start
            sector = following[sector]
        if walk_of.get(sector) == start:
            raise ValueError("a ring of sectors")


def _opened_xls(content: bytes) -> Any:
    """Return xlrd's workbook, or name the reason why the file is none."""
    _check_chains(content)
    try:
        # Without the formats a height shown in feet would pass for metres.
        return xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise has_password() from None
        if "find workbook" in str(error):
            cause = "the file is an old Office document (such as .doc) but no workbook; save its table as .xlsx or CSV"
            raise WorkbookError(cause) from None
        raise


def xls_sheets(content: bytes) -> list[Source]:
    """Return the visible sheets of an Excel 97 to 2003 workbook."""
    check_size(content)
    with damage_explained():
        book = _opened_xls(content)
        check_sheets(book.sheet_names())
        visible = []
        cells = 0
        for sheet in map(book.sheet_by_index, range(book.nsheets)):
            # All sheets count together, since xlrd holds them all in memory.
            cells += sum(map(sheet.row_len, range(sheet.nrows)))
            check_cells(cells, sheet.nrows)
            if sheet.visibility == 0:
                visible.append(sheet)
    return [Source(partial(_xls_rows, sheet), sheet=sheet.name) for sheet in visible]


XLSX_MAIN_PART = "xl/workbook.xml"

_MAX_SETTINGS_MB = 5  # styles and the like are held in memory whole, at many times their size
_ELEMENTS_PER_CELL = 3
_BULK_PART = re.compile(r"xl/(worksheets/[^/]+|sharedStrings\.xml)", re.IGNORECASE)
_UNUSED_PART = re.compile(
    r"xl/(media|drawings|charts|pivot|embeddings|externalLinks|calcChain|comments|printerSettings|vbaProject)"
    r"|docProps/thumbnail"
)
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def _without_extensions(part: bytes) -> bytes:
    """Return a sheet without the extensions at its end. They hold no cells, and openpyxl warns of each."""
    before, end_of_cells, rest = part.rpartition(b"</sheetData>")
    return before + end_of_cells + b"</worksheet>" if end_of_cells and b"<extLst" in rest else part


def _unpacked(content: bytes) -> tuple[bytes, bool, bool]:
    """Return a checked, uncompressed copy of an .xlsx file, so that nothing later can expand.

    With it come whether the workbook has formulas, and whether they were never calculated.
    """
    archive = Zip(content, MAX_UNPACKED_MB)
    copy = io.BytesIO()
    formulas = never_calculated = False
    with zipfile.ZipFile(copy, "w") as plain:
        for name, size in archive.sizes.items():
            if _UNUSED_PART.match(name) or not name.lower().endswith((".xml", ".rels")):
                continue
            if size > _MAX_SETTINGS_MB * 1e6 and not _BULK_PART.fullmatch(name):
                raise too_large(f"has more than {_MAX_SETTINGS_MB} MB of styles or settings")
            data = archive.read(name)
            check_xml(data, _ELEMENTS_PER_CELL * MAX_WORKBOOK_CELLS)
            formulas |= name.startswith("xl/worksheets/") and bool(_FORMULA.search(data))
            never_calculated |= name == XLSX_MAIN_PART and bool(_NEVER_CALCULATED.search(data))
            plain.writestr(name, _without_extensions(data))
    return copy.getvalue(), formulas, never_calculated


def _moment_text(cell: Any) -> str:
    """Return a date and time in ISO 8601, or as a duration if its format shows no date."""
    from openpyxl.utils.datetime import to_excel

    days = float(to_excel(cell.value, cell.parent.parent.epoch))  # type: ignore[no-untyped-call]
    if days < LONGEST_DURATION_DAYS and shows_no_date(cell.number_format):
        return duration_text(dt.timedelta(days=days))
    return str(cell.value.isoformat())


def _xlsx_text(cell: Any) -> str:
    """Return what one cell of an .xlsx workbook says, as text."""
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str) and is_bare_number(value):
        return typed_number_text(value, cell.number_format)
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        return number_text(value, cell.number_format)
    if isinstance(value, dt.timedelta):
        return duration_text(value)
    return _moment_text(cell) if isinstance(value, dt.datetime) else str(value.isoformat())


def _text_or_formula(cell: Any, written: Any, never_calculated: bool) -> str:
    """Return a cell's saved value, or the formula `written` in it if no value was saved."""
    # Programs that write formulas without working them out save no value, or a 0 and a flag.
    unsaved = (cell.value is None and cell.data_type != "str") or (never_calculated and cell.value == 0)
    if written.data_type == "f" and unsaved:
        return Formula(getattr(written.value, "text", written.value))
    return _xlsx_text(cell)


def _xlsx_rows(values: Any, formulas: Any, never_calculated: bool) -> Iterator[Row]:
    """Yield a sheet's rows, from its saved `values` and, if it has any, its `formulas`."""
    count = 0
    with damage_explained():
        written_rows = repeat(None) if formulas is None else formulas.iter_rows()
        for number, (cells, written) in enumerate(zip(values.iter_rows(), written_rows, strict=False), 1):
            count += len(cells)
            check_cells(count, number)
            if written is None:
                yield number, [_xlsx_text(cell) for cell in cells]
            else:
                yield number, [_text_or_formula(*pair, never_calculated) for pair in zip(cells, written, strict=True)]


def xlsx_sheets(content: bytes) -> list[Source]:
    """Return the visible sheets of an .xlsx or .xlsm workbook."""
    from openpyxl import load_workbook  # slow to import, and most uploads are text

    check_size(content)
    with damage_explained():
        plain, has_formulas, never_calculated = _unpacked(content)

        def visible_sheets(data_only: bool) -> list[Any]:
            book = load_workbook(io.BytesIO(plain), read_only=True, data_only=data_only, keep_links=False)
            visible: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                sheet.reset_dimensions()  # some programs declare too few rows
            return visible

        values = visible_sheets(data_only=True)
        check_sheets(values)
        formulas = visible_sheets(data_only=False) if has_formulas else [None] * len(values)
    pairs = zip(values, formulas, strict=True)
    return [
        Source(partial(_xlsx_rows, sheet, written, never_calculated), sheet=sheet.title) for sheet, written in pairs
    ]
