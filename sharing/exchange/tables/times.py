"""Clock times and dates as seconds from the earliest of them."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from sharing.model.errors import quoted
from sharing.model.tables import RowError
from sharing.quantities.numbers import tidy
from sharing.radio.units import Floats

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
    seconds: Decimal
    days: tuple[int | None, int | None] | None  # read day first, and month first
    zoned: bool


def is_clock(cell: str) -> bool:
    return bool(re.search(r"[0-9][:：][0-9]|[0-9]T[0-9]", cell))


def _ordinal(year: str, month: str, day: str) -> int | None:
    try:
        return dt.date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return None


def _days(date: str) -> tuple[int | None, int | None]:
    parts = re.findall(r"[0-9]+|[a-z]+", date.lower())
    if len(parts) != 3:
        return None, None
    named = next((place for place, part in enumerate(parts) if part[:3] in _MONTHS), None)
    if named is not None:
        parts[named] = str(_MONTHS.index(parts[named][:3]) + 1)
    a, b, c = parts
    if len(a) == 4:
        return _ordinal(a, b, c), _ordinal(a, b, c)
    day_first, month_first = _ordinal(c, b, a), _ordinal(c, a, b)
    if named == 0:
        return month_first, month_first
    return (day_first, day_first) if named == 1 or "." in date else (day_first, month_first)


def _moment(cell: str, form: str) -> _Moment:
    text = _LATE_FRACTION.sub(r"\1Z", _COMPACT.sub(r"\1-\2-\3T\4:\5:\6", tidy(cell)[:80]))
    match = _MOMENT.fullmatch(text)
    if not match:
        raise ValueError(f"{quoted(cell)} is not a time like the others; {_FORMS}")
    first, second = int(match["first"]), int(match["second"])
    of_day = match["date"] or match["half"] or match["zone"]
    if match["third"] or (not match["fraction"] and (of_day or form == "hh:mm")):
        hours, rest = first, 60 * second + int(match["third"] or 0)
    elif not of_day and (match["fraction"] or form == "mm:ss"):
        hours, rest = 0, 60 * first + second
    else:
        raise ValueError(f"{quoted(cell)} may be hh:mm or mm:ss; write hh:mm:ss, or name the form in the header")
    days = _days(match["date"]) if match["date"] else None
    if days == (None, None) or (of_day and hours > (12 if match["half"] else 24)):
        raise ValueError(f"{quoted(cell)} is not a possible date and time; {_FORMS}")
    if match["half"]:
        hours = hours % 12 + 12 * (match["half"].upper() == "PM")
    zone = (match["zone"] or "").replace(":", "")
    if zone.startswith(("+", "-")):
        rest -= int(zone[0] + "1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:] or 0))
    return _Moment(3600 * hours + rest + Decimal(f"0.{match['fraction'] or 0}"), days, bool(zone))


def _elapsed_days(moments: list[_Moment], places: list[int], cells: Sequence[str], name: str) -> list[int]:
    """The order of day and month must be settled by the dates, or make no difference."""
    readings = []
    for order in (0, 1):
        days = [day for moment in moments if moment.days and (day := moment.days[order]) is not None]
        if len(days) == len(moments):
            readings.append([day - days[0] for day in days])
    if not readings or readings[0] != readings[-1]:
        place = next(p for p, one in zip(places, moments, strict=True) if one.days and one.days[0] != one.days[1])
        raise RowError(place, name, f"{quoted(cells[place])} may have the day or the month first; write 2024-03-01")
    return readings[0]


def _midnights(moments: list[_Moment]) -> list[int]:
    """A clock that jumps by more than 18 hours has passed midnight."""
    seconds = np.array([float(moment.seconds) for moment in moments])
    jumps = np.diff(seconds, prepend=seconds[0])
    passed = (jumps < -0.75 * _DAY_S).astype(int) - (jumps > 0.75 * _DAY_S)
    return [0] * len(moments) if seconds.max() >= _DAY_S or passed.max() < 1 else np.cumsum(passed).tolist()


def read_times(cells: Sequence[str], name: str, form: str, notes: list[str], faults: dict[int, str]) -> Floats:
    """NaN for an empty cell, and for one that is added to `faults`."""
    moments: list[_Moment] = []
    places = []
    for place in (place for place, cell in enumerate(cells) if cell.strip()):
        try:
            moment = _moment(cells[place], form)
        except ValueError as error:
            faults[place] = str(error)
            continue
        if moments and (moment.days is None, moment.zoned) != (moments[0].days is None, moments[0].zoned):
            faults[place] = f"{quoted(cells[place])} and the first time must both have, or lack, a date or zone"
            continue
        moments.append(moment)
        places.append(place)
    values = np.full(len(cells), np.nan)
    if not moments:
        return values
    dated = moments[0].days is not None
    days = _elapsed_days(moments, places, cells, name) if dated else _midnights(moments)
    seconds = [moment.seconds + _DAY_S * day for moment, day in zip(moments, days, strict=True)]
    start = min(seconds)
    passing = ", passing midnight" if any(days) and not dated else ""
    notes.append(f"{name} counts seconds from {quoted(cells[places[seconds.index(start)]])}{passing}.")
    values[places] = [float(second - start) for second in seconds]
    return values


def check_not_day_numbers(seconds: Floats, name: str, unit_given: bool) -> None:
    """A spreadsheet's dates lose their format as days since 1900, and its clock times as parts of a day."""
    seconds = seconds[~np.isnan(seconds)]
    if len(seconds) > 1 and 0 < np.ptp(seconds) < 1:
        low, high = seconds.min(), seconds.max()
        if 30_000 < low < 70_000 or (not unit_given and low > 0 and high < 1):
            raise RowError(0, name, f"{seconds[0]:.12g} looks like a spreadsheet's count of days; {_FORMS}")
