"""A number, a list or a curve as it is typed into a form, onto the command line or in Python.

Unlike a cell of a file, a typed number has no neighbours that could settle its meaning. So the point of a bare number
is always decimal, and whatever else could mean two things is refused.
"""

import re
from collections.abc import Sequence

import numpy as np

from sharing.quantities.angles import read_angle
from sharing.quantities.numbers import read_number, tidy
from sharing.quantities.units import can_convert, convert, dimension_of, find_unit, is_same, refusal
from sharing.words import quoted

_PLAIN = re.compile(r"\s*[+−-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?\s*")
_ANGLE_MARK = re.compile(r"[^0-9 .,+-]")
_COMMA_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d),|,(?!\d)")
_LONGEST = 100


def is_plain(text: str) -> bool:
    """Say whether a text is a bare number with a decimal point, as programs and links write it."""
    return bool(_PLAIN.fullmatch(text))


def _may_reach_a_thousand(unit: str) -> bool:
    """Say whether 1,234 could be meant as over a thousand in this unit. In degrees or decibels it cannot."""
    found = find_unit(unit)
    return not ((found and found.decibels) or any(is_same(unit, small) for small in ("deg", "%", "GHz")))


def read_quantity(text: str, unit: str = "", axis: str = "") -> float:
    """Return the value in `unit` of a text such as '−2,5', '2 W', '10 000 ft' or '48°08′N'.

    `axis` is 'latitude' or 'longitude' for an angle that may name its hemisphere. A ValueError names the cause, or
    is bare if the text is simply no number.
    """
    if is_plain(text):
        return float(text.replace("−", "-")) + 0.0  # adding zero turns −0 into 0
    plain = tidy(text)
    if not plain or len(plain) > _LONGEST:
        raise ValueError

    # Degrees and minutes need a mark or a letter, since '10-20' and '1 5' are likelier to be slips.
    if dimension_of(unit) == "angle" and _ANGLE_MARK.search(plain) and (angle := read_angle(plain, axis)):
        return float(angle[0])

    try:
        written = read_number(plain)
    except ValueError:
        raise ValueError from None
    value = float(written.digits)
    given = written.unit or unit
    if not can_convert(given, unit):
        raise ValueError(f"the unit {quoted(given)} of {quoted(text)} {refusal(given, unit)}")
    # A point is decimal in '3.048 km'. In '10.000 ft' the needless zero suggests thousands.
    is_open = written.may_be_thousands and (written.decimal_mark == "," or written.digits.endswith("0"))
    if is_open and _may_reach_a_thousand(given):
        raise ValueError(f"{quoted(text)} may mean {value:g} or {1000 * value:.0f}; write one of those")
    return float(convert(np.array([value]), given, unit)[0]) + 0.0


def split_list(text: str, colons: int = 0) -> list[str]:
    """Return the items of a typed list, each of which holds this many colons: 1 for the points of a curve.

    Semicolons or line breaks part the items where there are any, and commas are then decimal. Otherwise commas do,
    so '2,5' is two numbers, as it is in a link.
    """
    if re.search("[;\n]", text.strip()) and not re.search(r",\s*\n", text):
        return [item for item in re.split("[;\n]", text) if item.strip()]
    items = text.split(",")
    if all(item.count(":") == colons if colons else is_plain(item) for item in items):
        return items

    # Among units, as in '19,2°E, 28,2°E', a comma between two digits is decimal if other commas part the items.
    items = _COMMA_NOT_BETWEEN_DIGITS.split(text)
    if len(items) == 1 and "," in text:
        raise ValueError(f"in {quoted(text)} a comma may be decimal or part two values; end each with a semicolon")
    return items


def check_bare_items(items: Sequence[object], unit: str, axis: str = "") -> None:
    """Refuse a list such as '10, 20 ft' or '10, 20 W', whose bare numbers could be meant in either unit or sense."""
    bare = []
    converted = []
    for text in (tidy(item) for item in items if isinstance(item, str)):
        value = read_quantity(text, unit, axis)
        if not _ANGLE_MARK.search(text) or is_plain(text):
            bare += [text] if value else []
        elif is_same(unit, "deg"):
            converted += [text] if re.search("[SWsw]$|^[SW]|rad|gon", text) else []
        elif not is_same(read_number(text).unit, unit):
            converted.append(text)
    if bare and converted:
        raise ValueError(f"{quoted(bare[0])} has no unit, while {quoted(converted[0])} has; give each value its own")
