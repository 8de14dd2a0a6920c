"""A workbook's cell as text. What its format shows, such as ft or a clock time, is part of what it says."""

import datetime as dt
import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from sharing.quantities.numbers import Stored
from sharing.quantities.units import find_unit

# A longer count of days is a date whose format hides the day, and is kept as one.
LONGEST_DURATION_DAYS = 400

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[+-]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?[0-9]+(?:\.[0-9]+)?)\]")
_COMPARISONS = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne,
}  # fmt: skip
_DATUM = re.compile(r"\b(?:a?msl|a[sg]l|a\.[a-z.]+)$", re.IGNORECASE)
_BARE_NUMBER = re.compile(r"\s*[-+−]?[0-9][0-9.,\s]*")
_FOOT_MARKS = ("'", "′", "’")


@dataclass(frozen=True)
class _Section:
    """One of the parts of a number format that semicolons separate."""

    condition: tuple[str, float] | None
    before: str
    digits: str
    after: str
    percent: bool

    @property
    def thousands(self) -> int:
        """Each comma after the last digit shows the number a thousand times smaller."""
        return len(self.digits) - len(self.digits.rstrip(","))


def _literal(token: str) -> str:
    """Return the text that one token of a number format shows beside the digits."""
    if token.startswith("[$"):  # a currency's sign, which is how some programs save a unit
        return token[2:-1].partition("-")[0]
    if len(token) > 1 and token[0] in "[_*":  # a colour, a condition or padding
        return ""
    return token[1:] if token[0] == "\\" else token.strip('"')


def _section(tokens: list[str]) -> _Section:
    """Return one section of a number format, from its tokens."""
    places = [place for place, token in enumerate(tokens) if token in "0#?" or token.lower() == "general"]
    first = places[0] if places else len(tokens)
    last = places[-1] + 1 if places else len(tokens)
    while last < len(tokens) and tokens[last] in ",.":
        last += 1
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return _Section(
        (condition[1], float(condition[2])) if condition else None,
        "".join(map(_literal, tokens[:first])),
        "".join(tokens[first:last]),
        "".join(map(_literal, tokens[last:])),
        "%" in tokens,
    )


@lru_cache(maxsize=256)
def _sections(number_format: str) -> tuple[_Section, ...]:
    """Return the sections of a number format that apply to numbers. The cache holds formats, never a cell's value."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format[:255]):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return tuple(_section(part) for part in parts[:3] if "@" not in part) or (_section([]),)


def _section_for(value: float, number_format: str) -> _Section:
    """Return the section of a number format that shows this value."""
    sections = _sections(number_format)
    if any(section.condition for section in sections):
        for section in sections:
            if section.condition is None or _COMPARISONS[section.condition[0]](value, section.condition[1]):
                return section
    # Positive, negative and zero in that order; one that shows no unit, such as a red one, means the first's.
    own = sections[1:2] if value < 0 else sections[2:] if value == 0 else ()
    return own[0] if own and shown_unit(own[0].before, own[0].after) else sections[0]


@lru_cache(maxsize=256)
def shown_unit(before: str, after: str) -> str:
    """Return the unit in the text round a number. One letter in front, as in S001, is part of a name."""
    before = before.strip(" -−+(\xa0")
    after = after.strip(" \xa0")
    after = _DATUM.sub("", after.removesuffix(")") if "(" not in after else after).strip()
    if after in _FOOT_MARKS or find_unit(after):
        return after
    return before if len(before) > 1 and find_unit(before) else ""


def plain_number(value: float) -> str:
    """Return the shortest digits that give this float again."""
    return repr(value).removesuffix(".0")


def with_unit(text: str, before: str, after: str) -> str:
    """Return a number's digits with the unit or hemisphere that is shown before or after them."""
    if re.fullmatch(r" ?° ?[SW] ?", after) and not text.startswith("-"):
        return f"{text}{after}"  # as typed, so that the hemisphere gives the sign
    unit = shown_unit(before, after)
    return Stored(f"{text} {unit}" if unit else text)


def number_text(value: float, number_format: str) -> str:
    """Return a stored number as text, with the unit, percentage or leading zeros that its format shows."""
    text = plain_number(value)
    if number_format == "General":
        return Stored(text)
    if set(number_format) == {"0"}:
        return Stored(text.zfill(len(number_format)))
    section = _section_for(value, number_format)
    if section.percent:
        return percent_text(text)
    if section.thousands and shown_unit(section.before, section.after):
        text = f"{Decimal(text).scaleb(-3 * section.thousands):f}"
    return with_unit(text, section.before, section.after)


def is_bare_number(text: str) -> bool:
    """Say whether a cell of text holds only a number."""
    return bool(_BARE_NUMBER.fullmatch(text))


def typed_number_text(text: str, number_format: str) -> str:
    """Return a number that was stored as text with its format's unit, although a spreadsheet does not show it."""
    section = _sections(number_format.replace("@", "0"))[0]
    unit = shown_unit(section.before, section.after)
    return f"{text.strip()} {unit}" if unit and not section.thousands else text


def percent_text(fraction: str) -> str:
    """Return a fraction of 1 in per cent."""
    return Stored(f"{Decimal(fraction).scaleb(2):f}%")


@lru_cache(maxsize=256)
def shows_no_date(number_format: str) -> bool:
    """Say whether a format shows a time of day or a duration, but no date."""
    codes = {token.lower().strip("[]")[:1] for token in _TOKEN.findall(number_format) if token[0] not in '"\\_*'}
    return bool(codes & {"h", "s"}) and not codes & {"d", "y"}


def duration_text(duration: dt.timedelta) -> str:
    """Return a time with no date as hh:mm:ss. From 24 hours on it goes on counting."""
    milliseconds = round(abs(duration) / dt.timedelta(milliseconds=1))
    minutes, rest = divmod(milliseconds, 60_000)
    seconds = f"{rest / 1000:06.3f}".removesuffix(".000")
    sign = "-" if duration.days < 0 else ""
    return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{seconds}"
