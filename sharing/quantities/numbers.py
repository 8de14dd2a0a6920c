"""One written number, with the decimal marks, signs, digits and thousands separators that people use."""

import re
import unicodedata
from dataclasses import dataclass

from sharing.words import quoted

# 1.234 and 1,234 may be a little over one, or over a thousand.
MAY_BE_THOUSANDS = re.compile(r" *[+-]?[1-9][0-9]{0,2}[.,][0-9]{3} *")

_TO_ASCII = str.maketrans(
    dict.fromkeys("−–—‒‐‑﹣", "-")
    | dict.fromkeys("\0\u200b\u200e\u200f\u061c\u202a\u202b\u202c\u2060\ufeff", "")  # invisible marks
    | dict.fromkeys("′’‘´`", "'")
    | dict.fromkeys("″”“", '"')
    | dict.fromkeys("º˚", "°")
    | {"٫": ".", "٬": " "}  # the Arabic decimal and thousands separators
    | {chr(zero + digit): str(digit) for zero in (0x660, 0x6F0) for digit in range(10)}  # Arabic and Persian digits
)
# The sign, the digits with their separators, the exponent, and whatever follows.
_NUMBER = re.compile(r"([+-]?) ?([0-9.,]+(?:[ '][0-9]{3}(?![0-9])[0-9.,]*)*)([eE][+-]?[0-9]{1,3})? ?(.*)")
_UNGROUPED = re.compile(r"([0-9]*)(?:([.,])([0-9]*))?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}([ '.,])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)([.,])([0-9]*))?")
_FLIGHT_LEVEL = re.compile(r"^FL ?([0-9]{1,3})$")
# An emission designator (RR Appendix 1), as 28M0D7W: three figures with the unit for their point, then the class.
_DESIGNATOR = re.compile(r"(?=[0-9HKMG]{4})([0-9]{1,3})([HKMG])([0-9]{0,2})(?:[A-Z][0-9X][A-Z][A-Z-]{0,2})?")
_DESIGNATOR_UNITS = {"H": "Hz", "K": "kHz", "M": "MHz", "G": "GHz"}
_NO_VALUE = ("na", "n/a", "n.a.", "nan", "null", "none", "-", "--")


class Stored(str):
    """A workbook's number as text. Its point is a decimal point, whatever the cells typed as text use."""


class Formula(str):
    """A workbook's formula whose value was not saved."""


@dataclass(frozen=True)
class WrittenNumber:
    """A number taken apart, before its unit is converted."""

    digits: str  # as float() and Decimal() take them
    unit: str = ""
    decimal_mark: str = ""  # the one that its writer evidently uses
    may_be_thousands: bool = False  # whether that mark may instead separate thousands, as in 1,234


def tidy(text: str) -> str:
    """Return the text with ASCII digits, signs and quotation marks, and single spaces."""
    if not text.isascii() or "\0" in text:
        # A caret goes before a raised digit or a fraction, since NFKC would turn 10² into 102.
        marked = re.sub(r"(?<=[0-9])(?=[²³¹⁰-⁻¼-¾])", "^", text.translate(_TO_ASCII))
        text = unicodedata.normalize("NFKC", marked)
    return " ".join(text.split())


def says_no_value(text: str) -> bool:
    """Say whether the text, such as n/a, stands for a missing value."""
    return text.casefold() in _NO_VALUE


def read_number(text: str) -> WrittenNumber:
    """Take apart a text such as '−2,5', '10 000 ft' or 'FL350'. Raise a ValueError if it is no number."""
    if isinstance(text, Formula):
        raise ValueError(f"the formula {quoted(text)} has no saved value; open the workbook and save it again")
    plain = tidy(text).removeprefix("'")  # a spreadsheet marks text with an apostrophe
    match = _NUMBER.fullmatch(_FLIGHT_LEVEL.sub(r"\1 FL", plain))
    sign, digits, exponent, unit = match.groups("") if match else ("", "", "", "")

    if digits.strip(".,") and (not unit or unit[0].isalpha() or unit[0] in "°%"):
        if parts := _UNGROUPED.fullmatch(digits):
            whole, mark, fraction = parts.groups("")
            if isinstance(text, Stored):
                mark = ""  # its point says nothing of how the file's author writes numbers
            may_be_thousands = bool(mark and not exponent and MAY_BE_THOUSANDS.fullmatch(digits))
            return WrittenNumber(f"{sign}{whole}.{fraction}{exponent}", unit, mark, may_be_thousands)
        if parts := _GROUPED.fullmatch(digits):
            whole, separator, mark, fraction = parts.groups("")
            # Whoever separates thousands with a point writes decimals with a comma, and the reverse.
            mark = mark or {".": ",", ",": "."}.get(separator, "")
            return WrittenNumber(f"{sign}{whole.replace(separator, '')}.{fraction}{exponent}", unit, mark)
    raise ValueError(f"{quoted(text)} is not a number")


def read_designator(text: str) -> WrittenNumber | None:
    """Return the necessary bandwidth in an emission designator such as 28M0D7W, or None for any other text."""
    match = _DESIGNATOR.fullmatch(text)
    return WrittenNumber(f"{match[1]}.{match[3]}", _DESIGNATOR_UNITS[match[2]]) if match else None


def possible_values(text: str) -> list[float]:
    """Return what a number may mean, whatever its unit: two values for 1,234, and none for a word."""
    try:
        written = read_number(text)
    except ValueError:
        return []
    value = float(written.digits)
    return [value, round(1000 * value)] if written.may_be_thousands else [value]


def looks_numeric(text: str) -> bool:
    """Say whether a text starts as a number, a coordinate or a time does."""
    return bool(re.match(r"[NSEW]? ?[+-]? ?[.,]?[0-9]", tidy(text[:40])))


def parts_of(text: str) -> list[str]:
    """Return the numbers in a text such as '46.1,2.2' or '46,1; 2,2'."""
    text = text.strip(" ()[]")
    separator = next((mark for mark in (";", "/", ", ", ",") if mark in text), None)
    if separator == "," and " " in text:
        separator = None  # the commas are decimal, and a space parts the numbers
    return [part.strip() for part in text.split(separator)]
