"""OpenDocument spreadsheets (.ods and .fods).

Read here because calamine drops a cell's format, and with it the unit, and odfpy parses without limits.
"""

import datetime as dt
import re
from collections.abc import Iterator
from functools import partial
from xml.etree.ElementTree import Element

from sharing.archives import Zip
from sharing.exchange.formats.cell_formats import duration_text, percent_text, plain_number, shown_unit, with_unit
from sharing.exchange.formats.source import MAX_UNPACKED_MB, Row, Source
from sharing.exchange.formats.workbooks import (
    WorkbookError,
    check_cells,
    check_sheets,
    check_size,
    damage_explained,
    has_password,
)
from sharing.model.errors import quoted
from sharing.quantities.numbers import Formula, Stored
from sharing.safe_xml import parse_xml

MEDIA_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"

_DURATION = re.compile(r"(-?)P(?:([0-9]+)D)?T?(?:([0-9]+)H)?(?:([0-9]+)M)?(?:([0-9.]+)S)?")
_AROUND_NUMBER = re.compile(r"([^0-9]*)[0-9](?:[0-9.,'\s]*[0-9])?(?:[eE][+-][0-9]+)?(.*)", re.DOTALL)
_MOST_SPACES = 100


def _words(element: Element) -> str:
    """Return the text of a paragraph, with its marked spaces and line breaks as spaces."""
    if element.tag in ("s", "tab", "line-break"):
        return " " * min(int(element.get("c", 1)), _MOST_SPACES)
    return (element.text or "") + "".join(_words(child) + (child.tail or "") for child in element)


def _duration(value: str) -> dt.timedelta:
    """Return an ISO 8601 duration, such as PT10H05M00S."""
    parts = _DURATION.fullmatch(value)
    if parts is None:
        raise ValueError(value)
    days, hours, minutes, seconds = (float(part or 0) for part in parts.groups()[1:])
    return (-1 if parts[1] else 1) * dt.timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)


def _number(value: str, shown: str, may_be_scaled: bool) -> str:
    """Return a number's stored `value` as text, with the unit of the text that is `shown` for it.

    `may_be_scaled` says that the workbook shows some numbers in thousands, when a unit need not fit the value.
    """
    text = plain_number(float(value))
    if shown.isdecimal() and shown.lstrip("0") == text:
        return Stored(shown)  # with its leading zeros
    around = _AROUND_NUMBER.fullmatch(shown)
    before, after = around.groups() if around else ("", "")
    if may_be_scaled and shown_unit(before, after):
        cause = f"the cell shown as {quoted(shown)} has a unit, and the workbook shows some numbers in thousands"
        raise WorkbookError(f"{cause}; save it as .xlsx, or give the unit in the header")
    return with_unit(text, before, after)


def _text(cell: Element, may_be_scaled: bool) -> str:
    """Return what one cell says, as text."""
    shown = "\n".join(map(_words, cell.findall("p")))
    match cell.get("value-type"):
        case "float" | "currency":
            return _number(cell.attrib["value"], shown, may_be_scaled)
        case "percentage":
            return percent_text(cell.attrib["value"])
        case "date":
            return dt.datetime.fromisoformat(cell.attrib["date-value"]).isoformat()
        case "time":
            return duration_text(_duration(cell.attrib["time-value"]))
        case "boolean":
            return cell.attrib["boolean-value"].capitalize()
        case None if "formula" in cell.attrib and cell.find("p") is None:
            return Formula(cell.attrib["formula"].removeprefix("of:"))
    return shown or cell.get("string-value", "")


def _cells(row: Element, may_be_scaled: bool) -> list[str]:
    """Return a row's cells, without the empty ones at its end, of which it may declare thousands."""
    cells: list[str] = []
    gap = 0
    for cell in row:
        repeats = int(cell.get("number-columns-repeated", 1))
        if text := _text(cell, may_be_scaled):
            check_cells(len(cells) + gap + repeats, 1)
            cells += [""] * gap + [text] * repeats
            gap = 0
        else:
            gap += repeats
    return cells


def _rows(table: Element, may_be_scaled: bool) -> Iterator[Row]:
    """Yield the rows of a sheet that hold anything."""
    last = count = 0
    with damage_explained():
        for row in table.iter("table-row"):
            repeats = int(row.get("number-rows-repeated", 1))
            if cells := _cells(row, may_be_scaled):
                count += len(cells) * repeats
                check_cells(count, last + repeats)
                yield from ((number, cells.copy()) for number in range(last + 1, last + repeats + 1))
            last += repeats


def _sheets(xml: bytes, may_be_scaled: bool) -> list[Source]:
    """Return the visible sheets in a workbook's XML."""
    root = parse_xml(xml)
    styles = root.iterfind("automatic-styles/style")
    hidden = [style.get("name") for style in styles if any(part.get("display") == "false" for part in style)]
    tables = [table for table in root.iterfind("body/spreadsheet/table") if table.get("style-name") not in hidden]
    check_sheets(tables)
    return [Source(partial(_rows, table, may_be_scaled), sheet=table.get("name", "")) for table in tables]


def is_spreadsheet(archive: Zip) -> bool:
    """Say whether a zip archive is an .ods workbook."""
    return "mimetype" in archive.sizes and archive.read("mimetype").startswith(MEDIA_TYPE)


def flat_sheets(content: bytes) -> list[Source]:
    """Return the visible sheets of a .fods workbook."""
    with damage_explained():
        return _sheets(content, b"display-factor" in content)


def sheets(content: bytes) -> list[Source]:
    """Return the visible sheets of an .ods workbook."""
    check_size(content)
    with damage_explained():
        archive = Zip(content, MAX_UNPACKED_MB)
        if any(b"encryption-data" in archive.read(name) for name in archive.named("/manifest.xml")):
            raise has_password()
        may_be_scaled = any(b"display-factor" in archive.read(n) for n in archive.named("styles.xml", "content.xml"))
        return _sheets(archive.read("content.xml"), may_be_scaled)
