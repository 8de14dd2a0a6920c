"""One cell as a number."""

import re
import unicodedata
from dataclasses import dataclass

from sharing.words import quoted

# 1.234 and 1,234 may be a little over one, or over a thousand.
TWO_WAYS = re.compile(r" *[+-]?[1-9][0-9]{0,2}[.,][0-9]{3} *")

_LOOKALIKES = (
    dict.fromkeys("−–—‒‐‑﹣", "-")
    | dict.fromkeys("\0\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u2060\ufeff", "")
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("º˚", "°")
    | {"٫": ".", "٬": " "}
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)}
)
_TRANSLATION = str.maketrans(_LOOKALIKES)
_NUMBER = re.compile(r"([+-]?) ?([0-9.,]+(?:[ '][0-9]{3}(?![0-9])[0-9.,]*)*)([eE][+-]?[0-9]{1,3})? ?(.*)")
_FLIGHT_LEVEL = re.compile(r"^FL ?([0-9]{1,3})$")
_UNGROUPED = re.compile(r"([0-9]*)(?:([.,])([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")
_NO_VALUE = ("na", "n/a", "n.a.", "nan", "null", "none", "-", "--")


class Stored(str):
    """A workbook's number as text: its point is a decimal point, whatever the cells typed as text use."""


class Formula(str):
    """A workbook's formula whose value was not saved."""


@dataclass(frozen=True)
class Reading:
    """`text` suits float() and Decimal(). `mark` is the decimal mark that the cell shows its file to use;
    where `two_ways` is set, it is the mark that `text` took as decimal but that may separate thousands."""

    text: str
    unit: str = ""
    mark: str = ""
    two_ways: bool = False


def tidy(cell: str) -> str:
    """With ASCII digits, signs and single spaces."""
    if not cell.isascii() or "\0" in cell:
        # NFKC would turn 10² into 102.
        cell = unicodedata.normalize("NFKC", re.sub(r"(?<=[0-9])(?=[²³¹⁰-⁻¼-¾])", "^", cell.translate(_TRANSLATION)))
    return " ".join(cell.split())


def says_no_value(text: str) -> bool:
    return text.casefold() in _NO_VALUE


def read_number(cell: str) -> Reading:
    if isinstance(cell, Formula):
        raise ValueError(f"the formula {quoted(cell)} has no saved value; open the workbook and save it again")
    match = _NUMBER.fullmatch(_FLIGHT_LEVEL.sub(r"\1 FL", tidy(cell).removeprefix("'")))
    if match:
        sign, digits, exponent, unit = match.groups("")
        if re.search("[0-9]", digits) and (not unit or unit[0].isalpha() or unit[0] in "°%"):
            stored = isinstance(cell, Stored)
            if parts := _UNGROUPED.fullmatch(digits):
                whole, mark, fraction = parts.groups("")
                two_ways = not stored and not exponent and bool(TWO_WAYS.fullmatch(digits))
                return Reading(f"{sign}{whole}.{fraction}{exponent}", unit, "" if stored else mark, two_ways)
            if parts := _GROUPED.fullmatch(digits):
                whole, group, mark, fraction = parts.groups("")
                mark = mark or {".": ",", ",": "."}.get(group, "")
                return Reading(f"{sign}{whole.replace(group, '')}.{fraction}{exponent}", unit, mark)
    raise ValueError(f"{quoted(cell)} is not a number")


def rough_number(cell: str) -> float:
    """The number that a cell starts with, or NaN: enough to sort rows, with no regard to thousands."""
    start = re.match(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?", tidy(cell[:40]))
    return float(start[0].replace(",", ".") if start else "nan")


def looks_numeric(cell: str) -> bool:
    """Whether a cell starts as a number, a coordinate or a time does."""
    return bool(re.match(r"[NSEW]? ?[+-]? ?[.,]?[0-9]", tidy(cell[:40])))


def parts_of(cell: str) -> list[str]:
    """The numbers in a cell such as '46.1,2.2' or '46,1; 2,2'."""
    text = cell.strip(" ()[]")
    separator = next((mark for mark in (";", "/", ", ", ",") if mark in text), None)
    parts = text.split() if separator == "," and " " in text else text.split(separator)
    return [part.strip() for part in parts]
