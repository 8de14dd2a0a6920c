"""Excel's .xlsx, through openpyxl."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any

from sharing.archives import Zip
from sharing.exchange.reading.limits import MAX_UNPACKED_MB, MAX_WORKBOOK_CELLS
from sharing.exchange.reading.source import Formula, Row, Source
from sharing.exchange.reading.workbooks import refusals
from sharing.exchange.reading.workbooks.cells import (
    LONGEST_DURATION_DAYS,
    duration_text,
    is_bare_number,
    number_text,
    shows_no_date,
    typed_number_text,
)
from sharing.safe_xml import check_xml

MAIN_PART = "xl/workbook.xml"

_MAX_SETTINGS_MB = 5  # styles and the like are held in memory whole, at many times their size
_ELEMENTS_PER_CELL = 3
_BULK_PART = re.compile(r"xl/(worksheets/[^/]+|sharedStrings\.xml)", re.IGNORECASE)
_UNUSED_PART = re.compile(
    r"xl/(media|drawings|charts|pivot|embeddings|externalLinks|calcChain|comments|printerSettings|vbaProject)"
    r"|docProps/thumbnail"
)
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')


def _unpacked(content: bytes) -> tuple[bytes, bool, bool]:
    """An uncompressed copy, so that nothing later can expand; whether it has formulas; whether they await values."""
    archive = Zip(content, MAX_UNPACKED_MB)
    copy = io.BytesIO()
    formulas = pending = False
    with zipfile.ZipFile(copy, "w") as plain:
        for name, size in archive.sizes.items():
            if _UNUSED_PART.match(name):
                continue
            if size > _MAX_SETTINGS_MB * 1e6 and not _BULK_PART.fullmatch(name):
                raise refusals.too_large(f"has more than {_MAX_SETTINGS_MB} MB of styles or settings")
            data = archive.read(name)
            check_xml(data, _ELEMENTS_PER_CELL * MAX_WORKBOOK_CELLS)
            formulas |= name.startswith("xl/worksheets/") and bool(_FORMULA.search(data))
            pending |= name == MAIN_PART and bool(_NEVER_CALCULATED.search(data))
            plain.writestr(name, data)
    return copy.getvalue(), formulas, pending


def _moment_text(cell: Any) -> str:
    from openpyxl.utils.datetime import to_excel

    days = float(to_excel(cell.value, cell.parent.parent.epoch))  # type: ignore[no-untyped-call]
    if days < LONGEST_DURATION_DAYS and shows_no_date(cell.number_format):
        return duration_text(dt.timedelta(days=days))
    return str(cell.value.isoformat())


def _text(cell: Any) -> str:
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


def _text_or_formula(cell: Any, written: Any, pending: bool) -> str:
    # Programs that write formulas without working them out save no value, or a 0 and a flag.
    unsaved = (cell.value is None and cell.data_type != "str") or (pending and cell.value == 0)
    if written.data_type == "f" and unsaved:
        return Formula(getattr(written.value, "text", written.value))
    return _text(cell)


def _rows(values: Any, formulas: Any, pending: bool) -> Iterator[Row]:
    count = 0
    with refusals.damage_explained():
        written_rows = repeat(None) if formulas is None else formulas.iter_rows()
        for number, (cells, written) in enumerate(zip(values.iter_rows(), written_rows, strict=False), 1):
            count += len(cells)
            refusals.check_cells(count, number)
            if written is None:
                yield number, [_text(cell) for cell in cells]
            else:
                yield number, [_text_or_formula(*pair, pending) for pair in zip(cells, written, strict=True)]


def sheets(content: bytes) -> list[Source]:
    from openpyxl import load_workbook  # slow to import, and most uploads are text

    refusals.check_size(content)
    with refusals.damage_explained():
        plain, has_formulas, pending = _unpacked(content)

        def opened(data_only: bool) -> list[Any]:
            book = load_workbook(io.BytesIO(plain), read_only=True, data_only=data_only, keep_links=False)
            visible: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                sheet.reset_dimensions()  # some programs declare too few rows
            return visible

        values = opened(data_only=True)
        refusals.check_sheets(values)
        formulas = opened(data_only=False) if has_formulas else [None] * len(values)
    return [Source(partial(_rows, v, f, pending), sheet=v.title) for v, f in zip(values, formulas, strict=True)]
