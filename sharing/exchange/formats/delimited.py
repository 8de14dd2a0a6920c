"""Bytes as text, and text as rows of cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

import chardet

from sharing.exchange.formats.source import MAX_COLUMNS, MAX_LINE_BYTES, Row, Source
from sharing.words import quoted

# What offices save tables in. In each but UTF-16 and UTF-32, digits, signs and separators are their ASCII bytes.
_ENCODINGS = (
    "ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1250", "cp1251", "cp1252", "cp1253",
    "cp1254", "cp1255", "cp1256", "cp1257", "cp1258", "cp874", "koi8-r", "cp866", "cp850", "mac-roman", "gb18030",
    "big5", "cp932", "cp949",
)  # fmt: skip
_STATE_ENCODING = 'save it as UTF-8, or give its encoding in the mapping, such as encoding = "cp1252"'
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x19]")
_DECLARED_SEPARATOR = re.compile(rb'"?sep=([,;\t| :])"?[,;\t ]*[\r\n]', re.IGNORECASE)
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?:\s+[(\[][^)\]]*[)\]]+)?)')  # a quotation, or a word with its (unit)
_SPREADSHEET_ROWS = 1_048_576  # a spreadsheet may save this many empty rows under the data


class TooWideError(ValueError):
    """The text is a table, but one of too many columns."""


def decode(content: bytes, stated: str = "") -> tuple[str, tuple[str, ...]]:
    """Return a table's text, in the `stated` encoding or else in chardet's, with a note if that is a guess."""
    encoding = stated or chardet.detect(content, max_bytes=len(content) + 1, include_encodings=_ENCODINGS)["encoding"]
    try:
        text = content.decode(encoding or "utf-8").lstrip("\ufeff").rstrip("\x1a")  # DOS ends a file with Ctrl-Z
    except LookupError:
        raise ValueError(f"the mapping's encoding {quoted(stated)} is not known; give one such as cp1252") from None
    except UnicodeError:
        kind = f"{encoding} text" if encoding else "text"
        raise ValueError(f"the file is not {kind}, or is cut short; {_STATE_ENCODING}") from None

    # Fixed-width exports pad with NUL, so a few of those do not make a file binary.
    head = text[:2000]
    if len(_CONTROL.findall(head)) > 2 + len(head) / 100 or head.count("\0") > 0.9 * len(head):
        raise ValueError("the file is not text; save it as CSV or .xlsx")
    if stated or not encoding or encoding.lower().startswith(("utf", "ascii")):
        return text, ()

    # A wrong guess must never change a number, but an East Asian encoding can take a digit or a bar into a character.
    structure = "0123456789|" if "|" in head else "0123456789"
    if any(text.count(sign) != content.count(sign.encode()) for sign in structure):
        raise ValueError(f"the text may be {encoding}, but its numbers depend on that; {_STATE_ENCODING}")
    return text, (f"The text was read as {encoding}, which is a guess. If names look wrong, {_STATE_ENCODING}.",)


def _lines(utf8: bytes) -> io.TextIOWrapper:
    """Return the lines of a text. Unlike StringIO, this keeps no copy of four bytes a character."""
    return io.TextIOWrapper(io.BytesIO(utf8), "utf-8", newline="")


def _swallowed_rows(cells: list[str], separator: str) -> bool:
    """Say whether a cell of several lines has swallowed other rows, rather than being a text with a line break."""
    separators_in_a_row = max(len(cells) - 1, 1)
    return any(("\n" in cell or "\r" in cell) and cell.count(separator) >= separators_in_a_row for cell in cells)


def _open_quotation(number: int) -> ValueError:
    return ValueError(f'row {number}: a quotation mark (") opens a cell and is not closed there; close or remove it')


def _separated_rows(utf8: bytes, separator: str) -> Iterator[Row]:
    """Yield the rows of a CSV text that has this separator."""
    reader = csv.reader(_lines(utf8), delimiter=separator, skipinitialspace=True)
    number = last_line = 0
    try:
        for number, cells in enumerate(reader, 1):
            spans_lines = reader.line_num > last_line + 1
            last_line = reader.line_num
            if spans_lines and _swallowed_rows(cells, separator):
                raise _open_quotation(number)
            if len(cells) > MAX_COLUMNS:
                raise TooWideError(f"row {number} has {len(cells)} columns, more than the limit of {MAX_COLUMNS}")
            yield number, cells
    except csv.Error:
        raise _open_quotation(number + 1) from None


def _spaced_rows(utf8: bytes) -> Iterator[Row]:
    """Yield the rows of a text whose cells are parted by spaces."""
    for number, line in enumerate(_lines(utf8), 1):
        if '"' in line or "(" in line or "[" in line:
            yield number, [in_quotes or bare for in_quotes, bare in _SPACED_CELL.findall(line)]
        else:
            yield number, line.split()


def _check_size(utf8: bytes, max_rows: int) -> None:
    """Refuse a text of too many lines, or with too long a line, before it is split."""
    if max(utf8.count(b"\n"), utf8.count(b"\r")) > 2 * max_rows + _SPREADSHEET_ROWS:
        raise ValueError(f"the file has too many rows; give at most {max_rows}")
    start = 0
    while start + MAX_LINE_BYTES < len(utf8):
        last = max(utf8.rfind(end, start, start + MAX_LINE_BYTES + 1) for end in (b"\n", b"\r"))
        if last < 0:
            number = max(utf8.count(end, 0, start) for end in (b"\n", b"\r")) + 1
            raise ValueError(f"row {number} is a line of more than the limit of {MAX_LINE_BYTES} bytes")
        start = last + 1


def splits(utf8: bytes, max_rows: int, notes: tuple[str, ...] = ()) -> list[Source]:
    """Return the ways to split a text: by the separator that it declares, else by each of the usual ones."""
    _check_size(utf8, max_rows)
    separators = "\t;,| "
    if declared := _DECLARED_SEPARATOR.match(utf8):
        separators = declared[1].decode()
        utf8 = utf8[declared.end() - 1 :]  # its line stays, empty, to keep the row numbers
    sources = []
    for separator in separators:
        rows = partial(_spaced_rows, utf8) if separator == " " else partial(_separated_rows, utf8, separator)
        sources.append(Source(rows, separator, notes=notes))
    return sources
