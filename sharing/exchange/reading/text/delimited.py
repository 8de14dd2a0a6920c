"""Text split into rows and cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from sharing.exchange.reading.limits import MAX_COLUMNS, MAX_LINE_BYTES
from sharing.exchange.reading.source import Row, Source

_DECLARED = re.compile(rb'"?sep=([,;\t| :])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]]+)?)')
_SPREADSHEET_ROWS = 1_048_576  # a spreadsheet may save this many empty rows under the data


class TooWideError(ValueError):
    """A table, but one of too many columns."""


def _lines(utf8: bytes) -> io.TextIOWrapper:
    # Unlike StringIO, this keeps no copy of four bytes a character.
    return io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="")


def _separated(utf8: bytes, separator: str) -> Iterator[Row]:
    reader = csv.reader(_lines(utf8), delimiter=separator, skipinitialspace=True)
    number = line = 0
    try:
        for number, cells in enumerate(reader, 1):
            line += 1
            if reader.line_num != line:
                line = reader.line_num
                if any(_holds_rows(cell, separator, len(cells)) for cell in cells):
                    raise ValueError(_open_quote(number))
            if len(cells) > MAX_COLUMNS:
                raise TooWideError(f"row {number} has {len(cells)} columns, more than the limit of {MAX_COLUMNS}")
            yield number, cells
    except csv.Error:
        raise ValueError(_open_quote(number + 1)) from None


def _holds_rows(cell: str, separator: str, width: int) -> bool:
    """Whether a cell of several lines has swallowed other rows, rather than being a text with a line break."""
    return ("\n" in cell or "\r" in cell) and cell.count(separator) >= max(width - 1, 1)


def _open_quote(number: int) -> str:
    return f'row {number}: a quotation mark (") opens a cell and is not closed in that row; close or remove it'


def _spaced(utf8: bytes) -> Iterator[Row]:
    for number, line in enumerate(_lines(utf8), 1):
        if '"' in line or "(" in line or "[" in line:
            yield number, [in_quotes or bare for in_quotes, bare in _SPACED_CELL.findall(line)]
        else:
            yield number, line.split()


def _check_size(utf8: bytes, max_rows: int) -> None:
    if max(utf8.count(b"\n"), utf8.count(b"\r")) > 2 * max_rows + _SPREADSHEET_ROWS:
        raise ValueError(f"the file has too many rows; give at most {max_rows}")
    start = 0
    while start + MAX_LINE_BYTES < len(utf8):
        last = max(utf8.rfind(end, start, start + MAX_LINE_BYTES + 1) for end in (b"\n", b"\r"))
        if last < 0:
            number = max(utf8.count(end, 0, start) for end in (b"\n", b"\r")) + 1
            raise ValueError(f"row {number} is a line of more than the limit of {MAX_LINE_BYTES} bytes")
        start = last + 1


def splits(utf8: bytes, max_rows: int) -> list[Source]:
    """The ways to split a text: by the separator that it declares, else by each of the usual ones."""
    _check_size(utf8, max_rows)
    separators = "\t;,| "
    if declared := _DECLARED.match(utf8):
        separators = declared[1].decode()
        utf8 = utf8[declared.end() - 1 :]  # its line stays, empty, to keep the row numbers
    return [Source(partial(_spaced, utf8) if s == " " else partial(_separated, utf8, s), s) for s in separators]
