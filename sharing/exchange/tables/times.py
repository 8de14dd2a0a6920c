"""Clock times and dates as seconds from the earliest of them."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from sharing.exchange.tables.header import Header
from sharing.model.tables import RowError
from sharing.quantities.numbers import tidy
from sharing.radio.units import Floats
from sharing.words import quoted

_DAY_S = 86_400
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOMENT = re.compile(
    r"(?:(?P<date>\S.*?)(?:T|,? ))??(?P<first>[0-9]{1,4}):(?P<second>[0-5][0-9])(?::(?P<third>[0-5][0-9]))?"
    r"(?:[.,](?P<fraction>[0-9]{1,12}))? ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"^([0-9]{4})([0-9]{2})([0-9]{2})T([0-9]{2})([0-9]{2})([0-9]{2})")
_LATE_FRACTION = re.compile(r"Z(\.[0-9]+)$")  # 07:41:03Z.515, as Flightradar24 writes
_FORMS = "give seconds, hh:mm:ss, or a date and time such as 2024-03-01T10:00:00"


@dataclass(frozen=True)
class _Moment:
    """One cell's time."""

    seconds: Decimal  # from midnight, in UTC if it has a zone
    days: tuple[int | None, int | None] | None  # its date's ordinal, read day first and month first
    zoned: bool


def is_clock(cell: str) -> bool:
    """Say whether a cell is written as a clock time, rather than as a number of seconds."""
    return bool(re.search(r"[0-9][:：][0-9]|[0-9]T[0-9]", cell))


def _ordinal(year: str, month: str, day: str) -> int | None:
    """Return a date's count of days, or None if there is no such date."""
    try:
        return dt.date(2000 + int(year) if len(year) == 2 else int(year), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return None


def _days(date: str) -> tuple[int | None, int | None]:
    """Return a date's count of days if read day first, and if read month first; None where that is impossible."""
    parts = re.findall(r"[0-9]+|[a-z]+", date.lower())
    if len(parts) != 3:
        return None, None
    named = next((place for place, part in enumerate(parts) if part[:3] in _MONTHS), None)
    if named is not None:
        parts[named] = str(_MONTHS.index(parts[named][:3]) + 1)
    first, second, third = parts
    if len(first) == 4:
        return _ordinal(first, second, third), _ordinal(first, second, third)
    day_first = _ordinal(third, second, first)
    month_first = _ordinal(third, first, second)

    # A month's name settles the order, and so do points, which only those who put the day first write.
    if named == 0:
        return month_first, month_first
    return (day_first, day_first) if named == 1 or "." in date else (day_first, month_first)


def _moment(cell: str, form: str) -> _Moment:
    """Return one cell's time. `form` is 'hh:mm' or 'mm:ss' if the header says how two parts are meant."""
    text = _LATE_FRACTION.sub(r"\1Z", _COMPACT.sub(r"\1-\2-\3T\4:\5:\6", tidy(cell)[:80]))
    match = _MOMENT.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(cell)} is not a time like the others; {_FORMS}")

    # Two parts are hours and minutes or minutes and seconds, which the rest of the cell or the header must settle.
    of_day = match["date"] or match["half"] or match["zone"]
    if match["third"] or (not match["fraction"] and (of_day or form == "hh:mm")):
        hours = int(match["first"])
        seconds = 60 * int(match["second"]) + int(match["third"] or 0)
    elif not of_day and (match["fraction"] or form == "mm:ss"):
        hours = 0
        seconds = 60 * int(match["first"]) + int(match["second"])
    else:
        raise ValueError(f"{quoted(cell)} may be hh:mm or mm:ss; write hh:mm:ss, or name the form in the header")

    days = _days(match["date"]) if match["date"] else None
    if days == (None, None) or (of_day and hours > (12 if match["half"] else 24)):
        raise ValueError(f"{quoted(cell)} is not a possible date and time; {_FORMS}")
    if match["half"]:
        hours = hours % 12 + (12 if match["half"].upper() == "PM" else 0)
    zone = (match["zone"] or "").replace(":", "")
    if zone.startswith(("+", "-")):
        seconds -= int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:] or 0))
    return _Moment(3600 * hours + seconds + Decimal(f"0.{match['fraction'] or 0}"), days, bool(zone))


def _elapsed_days(moments: list[_Moment], places: list[int], cells: Sequence[str], name: str) -> list[int]:
    """Return each time's days after the first. The order of day and month must be settled, or make no difference."""
    readings = []
    for order in (0, 1):
        days = [(moment.days[order] if moment.days else None) or 0 for moment in moments]
        if all(days):
            readings.append([day - days[0] for day in days])
    if not readings or readings[0] != readings[-1]:
        place = next(p for p, one in zip(places, moments, strict=True) if one.days and one.days[0] != one.days[1])
        raise RowError(place, name, f"{quoted(cells[place])} may have the day or the month first; write 2024-03-01")
    return readings[0]


def _midnights(moments: list[_Moment]) -> list[int]:
    """Return the midnights passed before each time. A clock that jumps by over 18 hours has passed one."""
    seconds = np.array([float(moment.seconds) for moment in moments])
    jumps = np.diff(seconds, prepend=seconds[0])
    passed = (jumps < -0.75 * _DAY_S).astype(int) - (jumps > 0.75 * _DAY_S)
    return [0] * len(moments) if seconds.max() >= _DAY_S or passed.max() < 1 else np.cumsum(passed).tolist()


class ClockColumn:
    """Collects clock times or dates with times, and gives them as seconds from the earliest."""

    def __init__(self, header: Header) -> None:
        self.header = header
        self.faults: dict[int, str] = {}  # by position, why a cell could not be read
        self._cells: list[str] = []

    def add(self, cells: Sequence[str]) -> None:
        """Add a batch of cells."""
        self._cells += cells

    def _moments(self) -> dict[int, _Moment]:
        """Return the readable times by position. All must be like the first in having a date and a zone, or not."""
        form = next((form for form in ("hh:mm", "mm:ss") if form in self.header.remarks), "")
        moments: dict[int, _Moment] = {}
        for position, cell in enumerate(self._cells):
            try:
                if cell.strip():
                    moment = _moment(cell, form)
                    first = next(iter(moments.values()), moment)
                    if (moment.days is None, moment.zoned) != (first.days is None, first.zoned):
                        raise ValueError(f"{quoted(cell)} and the first time must both have, or lack, a date or zone")
                    moments[position] = moment
            except ValueError as error:
                self.faults[position] = str(error)
        return moments

    def finish(self, notes: list[str]) -> Floats:
        """Return each cell's seconds, or NaN where it is empty or a fault."""
        name = self.header.column.name
        values = np.full(len(self._cells), np.nan)
        by_position = self._moments()
        if not by_position:
            return values
        positions = list(by_position)
        moments = list(by_position.values())

        is_dated = moments[0].days is not None
        days = _elapsed_days(moments, positions, self._cells, name) if is_dated else _midnights(moments)
        seconds = [moment.seconds + _DAY_S * day for moment, day in zip(moments, days, strict=True)]
        start = min(seconds)
        values[positions] = [float(second - start) for second in seconds]

        passing = ", passing midnight" if any(days) and not is_dated else ""
        notes.append(f"{name} counts seconds from {quoted(self._cells[positions[seconds.index(start)]])}{passing}.")
        return values


def check_not_day_numbers(seconds: Floats, name: str, unit_given: bool) -> None:
    """Refuse times that are a spreadsheet's dates without their format: days since 1900, or parts of a day."""
    seconds = seconds[~np.isnan(seconds)]
    if len(seconds) > 1 and 0 < np.ptp(seconds) < 1:
        is_date = 30_000 < seconds.min() < 70_000  # the years 1982 to 2091
        if is_date or (not unit_given and seconds.min() > 0 and seconds.max() < 1):
            raise RowError(0, name, f"{seconds[0]:.12g} looks like a spreadsheet's count of days; {_FORMS}")
