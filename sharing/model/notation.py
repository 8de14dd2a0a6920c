"""Units and numbers as people read them. Files and programs keep the plain forms: km2, 10^6, deg."""

import math
import re
from collections.abc import Iterable

MINUS = "−"
THIN_SPACE = "\u202f"
SIGNIFICANT_DIGITS = 4

_RAISED = str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺")
_WHOLE_UNITS = {"deg": "°", "degrees": "°"}


def raised(exponent: object) -> str:
    return str(exponent).translate(_RAISED)


def pretty(text: str) -> str:
    """A unit, or our own words about one, with true powers and minus signs. Not for a user's text."""
    text = _WHOLE_UNITS.get(text, text)
    text = re.sub(r"(?<![A-Za-z_])([ck]?m)\^?([23])(?![\w.]\w|\w)", lambda found: found[1] + raised(found[2]), text)
    text = re.sub(r"(?<=\b10)\^([-−]?\d+)(?![.\d]\d)", lambda found: raised(found[1]), text)
    text = re.sub(r"(?<=/\(m²) (?!·)", " · ", text)
    text = re.sub(r"(?<=\d) deg\b", "°", text)
    return re.sub(r"(?<![\w)°%′/-])-(?=\.?\d)", MINUS, text)


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({pretty(unit)})" if unit else label


def typeset_number(plain: str) -> str:
    """Python's text for a number, with a true minus sign and power of ten. From 10 000, thousands are set apart."""
    mantissa, _, exponent = plain.partition("e")
    mantissa = re.sub(r"(?<![.\d])[1-9]\d{4,}", lambda found: f"{int(found[0]):,}".replace(",", THIN_SPACE), mantissa)
    power = f"{THIN_SPACE}×{THIN_SPACE}10{raised(int(exponent))}" if exponent else ""
    return mantissa.replace("-", MINUS) + power


def number_text(value: float, decimals: int | None = None) -> str:
    """Without `decimals`, four significant digits, and every digit before the point."""
    if math.isinf(value):
        return f"{MINUS * (value < 0)}∞"
    if abs(value) >= 1e15:
        decimals = None
    elif decimals is None and abs(value) >= 10 ** (SIGNIFICANT_DIGITS - 1):
        decimals = 0
    return typeset_number(f"{value:z.{SIGNIFICANT_DIGITS}g}" if decimals is None else f"{value:z.{decimals}f}")


def joined(parts: Iterable[str]) -> str:
    """As in a sentence: "a, b and c". A repeat is dropped."""
    *first, last = dict.fromkeys(parts)
    return f"{', '.join(first)} and {last}" if first else last


def counted(count: int, noun: str) -> str:
    return f"{number_text(count, 0)} {noun}{'s' * (count != 1)}"
