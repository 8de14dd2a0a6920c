"""The .xls of Excel 97 to 2003, through xlrd."""

import datetime as dt
import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd
import xlrd.compdoc

from sharing.exchange.reading.source import Row, Source
from sharing.exchange.reading.workbooks import refusals
from sharing.exchange.reading.workbooks.cells import (
    LONGEST_DURATION_DAYS,
    duration_text,
    is_bare_number,
    number_text,
    shows_no_date,
    typed_number_text,
)

SIGN = b"\xd0\xcf\x11\xe0"  # of every old Office file, and of a newer one with a password


def _text(cell: Any, book: Any) -> str:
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


def _rows(sheet: Any) -> Iterator[Row]:
    with refusals.damage_explained():
        for index in range(sheet.nrows):
            yield index + 1, [_text(cell, sheet.book) for cell in sheet.row(index)]


def _check_chains(content: bytes) -> None:
    """In a damaged file the chain of short sectors can form a ring, which xlrd would follow until memory ran out."""
    following = xlrd.compdoc.CompDoc(content, logfile=io.StringIO()).SSAT
    walk_of: dict[int, int] = {}
    for start in range(len(following)):
        sector = start
        while 0 <= sector < len(following) and sector not in walk_of:
            walk_of[sector] = start
            sector = following[sector]
        if walk_of.get(sector) == start:
            raise ValueError("a ring of sectors")


def _opened(content: bytes) -> Any:
    _check_chains(content)
    try:
        # Without the formats a height shown in feet would pass for metres.
        return xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
    except xlrd.XLRDError as error:
        if "encrypted" in str(error) or "EncryptedPackage".encode("utf-16-le") in content:
            raise refusals.has_password() from None
        if "find workbook" in str(error):
            cause = "the file is an old Office document (such as .doc) but no workbook; save its table as .xlsx or CSV"
            raise refusals.WorkbookError(cause) from None
        raise


def sheets(content: bytes) -> list[Source]:
    refusals.check_size(content)
    with refusals.damage_explained():
        book = _opened(content)
        refusals.check_sheets(book.sheet_names())
        visible, cells = [], 0
        for sheet in map(book.sheet_by_index, range(book.nsheets)):
            # All sheets count together, since xlrd holds them all in memory.
            cells += sum(map(sheet.row_len, range(sheet.nrows)))
            refusals.check_cells(cells, sheet.nrows)
            visible += [sheet] * (sheet.visibility == 0)
    return [Source(partial(_rows, sheet), sheet=sheet.name) for sheet in visible]
