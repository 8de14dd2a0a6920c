"""Terrain profiles in the layout of ITU-R Study Group 3's data banks and validation examples."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from sharing.exchange.formats.source import Row, Source, is_blank, listed_rows
from sharing.model.errors import quoted
from sharing.quantities.numbers import Stored, looks_numeric, read_number

_BEGIN = "{begin of profile}"
_END = "{end of profile}"
_MOST_ROWS_BEFORE = 200
_MAX_POINTS = 100_000
_HEADER = ("distance_km", "height_m", "ground_cover_m", "zone")
_WIDTH = 5  # the third column is a kind of cover, which P.452 does not use
_ZONES = {"1": "B", "3": "A1", "4": "A2"}  # its radio-meteorological codes: sea, coastal land, inland


def _first(cells: list[str]) -> str:
    """Return a row's first cell in lower case."""
    return cells[0].strip().lower() if cells else ""


def _fields(rows: Iterator[Row]) -> dict[str, Row] | None:
    """Return the `key:,value` rows above the profile by their keys, or None if no profile begins."""
    fields: dict[str, Row] = {}
    for number, cells in islice(rows, _MOST_ROWS_BEFORE):
        if _first(cells) == _BEGIN:
            return fields
        fields[_first(cells).rstrip(": ")] = number, cells
    return None


def holds_profile(source: Source) -> bool:
    """Say whether this way of splitting a file shows the layout, rather than only the lines of it."""
    rows = source.rows()
    try:
        return _fields(rows) is not None and any(len(cells) > 1 for _, cells in islice(rows, 2))
    except ValueError:
        return False


def _decimal(number: int, column: str, cell: str) -> Decimal:
    """Return a cell's number. The layout has no thousands separators, so a point or a comma is decimal."""
    try:
        reading = read_number(cell)
        if not reading.unit:
            return Decimal(reading.digits)
    except ValueError:
        pass
    raise ValueError(f"row {number}, column {column}: {quoted(cell)} is not a number")


def _point(number: int, cells: list[str]) -> list[str]:
    """Return one point's distance in km, height and ground cover in m, and radio-climatic zone."""
    if not is_blank(cells[_WIDTH:]):
        raise ValueError(f"row {number} has more than the layout's {_WIDTH} cells; a decimal comma may be the cause")
    distance, height, _, cover, code = (cell.strip() for cell in [*cells, *[""] * _WIDTH][:_WIDTH])
    zone = _ZONES.get(re.sub(r"[.,]0*$", "", code), "")
    if code and not zone:
        cause = f"the radio-meteorological code {quoted(code)} is unknown; give 1 (sea), 3 (coastal) or 4 (inland)"
        raise ValueError(f"row {number}, column zone: {cause}")
    distance_km = _decimal(number, "distance_km", distance)
    height_m = _decimal(number, "height_m", height)
    cover_m = Stored(f"{_decimal(number, 'ground_cover_m', cover):f}") if cover else ""
    return [Stored(f"{distance_km:f}"), Stored(f"{height_m:f}"), cover_m, zone]


def _points(rows: Iterator[Row]) -> list[Row]:
    """Return the points up to the profile's end, which must be as many as it declares."""
    points: list[Row] = []
    declared = None
    for number, cells in rows:
        if _first(cells) == _END:
            if declared not in (None, len(points)):
                raise ValueError(f"row {number}: the profile declares {declared} points but has {len(points)}")
            return points
        if _first(cells).startswith("number of points"):
            declared = _decimal(number, "2", cells[1]) if len(cells) > 1 and looks_numeric(cells[1]) else None
        elif not is_blank(cells) and not _first(cells).startswith("#"):
            points.append((number, _point(number, cells)))
        if len(points) > _MAX_POINTS:
            raise ValueError(f"the profile has more than {_MAX_POINTS} points")
    raise ValueError("the profile has no {End of Profile} line, so the file may be cut short")


def _first_end(fields: dict[str, Row]) -> str:
    """Return 't' if the first point is the transmitter, 'r' if it is the receiver, or nothing if that is not said."""
    number, cells = fields.get("first point tx or rx", (0, []))
    end = _first(cells[1:])
    if end not in ("", "t", "tx", "r", "rx"):
        raise ValueError(f"row {number}: the first point is {quoted(cells[1])}; give T or R")
    return end[:1]


def read_profile(source: Source) -> Source:
    """Return a profile as rows under the standard column names, from the transmitter to the receiver."""
    rows = source.rows()
    first_end = _first_end(_fields(rows) or {})
    points = _points(rows)
    notes = ["Study Group 3 profile. Its frequency, antennas, positions and refractivity were not used."]
    if first_end == "r" and points:
        length_km = Decimal(points[-1][1][0])
        points = [(row, [Stored(f"{length_km - Decimal(km):f}"), *rest]) for row, (km, *rest) in reversed(points)]
        notes.append("Its first point is the receiver, so it was read from the bottom up.")
    elif not first_end:
        notes.append("It does not say which end is first, so the first point is assumed to be the transmitter.")
    return listed_rows([(0, list(_HEADER)), *points], notes)
