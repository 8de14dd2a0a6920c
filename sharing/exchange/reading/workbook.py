"""The sheets of an .xlsx workbook as rows of text."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import partial
from itertools import repeat
from typing import Any

from sharing.exchange.reading.limits import MAX_SHEETS, MAX_UNPACKED_MB, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_MB
from sharing.exchange.reading.source import Formula, Row, Source, Stored
from sharing.exchange.reading.units import find_unit

_MAX_SETTINGS_MB = 5  # styles and the like are held in memory whole, at many times their size
_BULK_PART = re.compile(r"xl/(worksheets/[^/]+|sharedStrings\.xml)", re.IGNORECASE)
_UNUSED_PART = re.compile(r"xl/(media|drawings|charts|pivot|embeddings|externalLinks|calcChain|comments)")
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
_SHOWN_UNIT = re.compile(r'[#0,.]+(?:\\? )?"([^"]+)"')
_LAST_ROW = 1_048_576


class _RefusedError(ValueError):
    pass


@contextmanager
def _damage_explained() -> Iterator[None]:
    try:
        yield
    except _RefusedError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each raise many kinds
        raise ValueError("the workbook is damaged or cut short; save it again as .xlsx or CSV") from None


def _too_large(what: str) -> _RefusedError:
    return _RefusedError(f"the workbook {what}; save the one sheet that is needed as CSV")


def _unpacked(content: bytes) -> tuple[bytes, bool, bool]:
    """An uncompressed copy, so that nothing later can expand; whether it has formulas; whether they await values."""
    copy = io.BytesIO()
    formulas = pending = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive, zipfile.ZipFile(copy, "w") as plain:
        parts = {part.filename: part for part in archive.infolist()}
        if "xl/workbook.xml" not in parts:
            raise _RefusedError("the file is a zip archive but no .xlsx workbook; save the table as .xlsx or CSV")
        if sum(part.file_size for part in parts.values()) > MAX_UNPACKED_MB * 1e6 or len(parts) > 5000:
            raise _too_large(f"unpacks to more than {MAX_UNPACKED_MB} MB or 5000 parts")
        for name, part in parts.items():
            if _UNUSED_PART.match(name):
                continue
            if part.file_size > _MAX_SETTINGS_MB * 1e6 and not _BULK_PART.fullmatch(name):
                raise _too_large(f"has more than {_MAX_SETTINGS_MB} MB of styles or settings")
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile
            with archive.open(part) as stream:
                data = stream.read(part.file_size)
            # No spreadsheet declares entities, and they too expand.
            if any("<!DOCTYPE".encode(codec) in data for codec in ("utf-8", "utf-16-le", "utf-16-be")):
                raise zipfile.BadZipFile
            formulas |= name.startswith("xl/worksheets/") and bool(_FORMULA.search(data))
            pending |= name == "xl/workbook.xml" and bool(_NEVER_CALCULATED.search(data))
            plain.writestr(name, data)
    return copy.getvalue(), formulas, pending


def _number_text(value: float, shown_as: str) -> str:
    text = repr(value).removesuffix(".0")
    if shown_as.endswith("%"):
        return f"{Decimal(text).scaleb(2):f}%"
    if set(shown_as) == {"0"}:
        return text.zfill(len(shown_as))
    unit = _SHOWN_UNIT.fullmatch(shown_as)
    return f"{text} {unit[1].strip()}" if unit and find_unit(unit[1]) else text


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, int | float):
        return Stored(_number_text(value, cell.number_format))
    if isinstance(value, dt.timedelta):
        minutes, rest = divmod(abs(value), dt.timedelta(minutes=1))
        return f"{'-' * (value.days < 0)}{minutes // 60}:{minutes % 60:02}:{rest.total_seconds():09.6f}"
    return str(value.isoformat())


def _text_or_formula(cell: Any, written: Any, pending: bool) -> str:
    # Programs that write formulas without working them out save no value, or a 0 and a flag.
    unsaved = (cell.value is None and cell.data_type != "str") or (pending and cell.value == 0)
    if written.data_type == "f" and unsaved:
        return Formula(getattr(written.value, "text", written.value))
    return _text(cell)


def _rows(values: Any, formulas: Any, pending: bool) -> Iterator[Row]:
    count = 0
    with _damage_explained():
        written_rows = repeat(None) if formulas is None else formulas.iter_rows()
        for number, (cells, written) in enumerate(zip(values.iter_rows(), written_rows, strict=False), 1):
            count += len(cells)
            if count > MAX_WORKBOOK_CELLS or number > _LAST_ROW:
                raise _too_large(f"has a sheet of more than {MAX_WORKBOOK_CELLS} cells")
            if written is None:
                yield number, [_text(cell) for cell in cells]
            else:
                yield number, [_text_or_formula(*pair, pending) for pair in zip(cells, written, strict=True)]


def sheets(content: bytes) -> list[Source]:
    """The visible sheets."""
    from openpyxl import load_workbook  # slow to import, and most uploads are text

    if len(content) > MAX_WORKBOOK_MB * 1e6:
        raise _too_large(f"is larger than {MAX_WORKBOOK_MB} MB")
    with _damage_explained():
        plain, has_formulas, pending = _unpacked(content)

        def opened(data_only: bool) -> list[Any]:
            book = load_workbook(io.BytesIO(plain), read_only=True, data_only=data_only, keep_links=False)
            visible: list[Any] = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in visible:
                sheet.reset_dimensions()  # some programs declare too few rows
            return visible

        values = opened(data_only=True)
        if len(values) > MAX_SHEETS:
            raise _too_large(f"has more than {MAX_SHEETS} sheets")
        formulas = opened(data_only=False) if has_formulas else [None] * len(values)
    return [Source(partial(_rows, v, f, pending), sheet=v.title) for v, f in zip(values, formulas, strict=True)]
