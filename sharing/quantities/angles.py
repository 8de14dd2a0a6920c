"""One cell as an angle in degrees, minutes and seconds, or with N, S, E or W."""

import re
from collections.abc import Sequence
from fractions import Fraction
from operator import add

import numpy as np

from sharing.quantities.numbers import tidy
from sharing.radio.units import Floats
from sharing.words import quoted

_WORDS = (
    ("N", r"north|с\.? ?ш\.?|北纬|شمال\w*"),
    ("S", r"south|ю\.? ?ш\.?|南纬|جنوب\w*"),
    ("E", r"east|в\.? ?д\.?|东经|شرق\w*"),
    ("W", r"west|з\.? ?д\.?|西经|غرب\w*"),
)
_PART = r"([0-9]{1,3}(?:[.,][0-9]{1,20})?)"
_DEGREES = r"(?: ?(?:°|度|deg(?:rees?)?|d))"
_MINUTES = r"(?: ?(?:'|分|min|m))"
_SECONDS = r"(?: ?(?:\"|''|秒|sec))"
_SEXAGESIMAL = re.compile(
    rf"{_PART}(?:{_DEGREES}|(?:{_DEGREES} ?|[ :-]){_PART}(?:{_MINUTES}|(?:{_MINUTES} ?|[ :-]){_PART}{_SECONDS}?)?)?",
    re.IGNORECASE,
)
# 046N1230 and 006E08, as in notices to the ITU
LETTER_INSIDE = re.compile(r"([0-9]{2,3}) ?([NSEW]) ?([0-9]{2}) ?([0-9]{2}(?:[.,][0-9]+)?)?")
# 461230N and 0060830E, as in aeronautical publications
_PACKED = r"([0-9]{%d})([0-9]{2}(?:[.,][0-9]+)?)([0-9]{2}(?:[.,][0-9]+)?)?"
# 14E48'00.0'', as in the Polish register
_LETTER_FOR_DEGREES = re.compile(r"([0-9]{1,3}) ?([NSEW]) ?([0-9]{1,2}) ?' ?([0-9]{1,2}(?:[.,][0-9]+)?) ?(?:''|\")?")
_COMMON = re.compile(
    r"^(?:([0-9]{1,3})(?:([NSEW])|° ?| )([0-5]?[0-9])(?:' ?| )([0-5]?[0-9](?:\.[0-9]{1,9})?)(?:\"|'')? ?([NSEW]?)|.*)$",
    re.MULTILINE,
)
_HEMISPHERES = {"latitude": "NS", "longitude": "EW"}


def _split_hemisphere(text: str) -> tuple[str, str]:
    if not text.isascii() or re.search("(?i)th|st", text):
        for letter, words in _WORDS:
            text = re.sub(words, letter, text, flags=re.IGNORECASE)
    # In 46d12m30s the s means seconds.
    text = re.sub(r"(m ?[0-9.,]+)s", r'\1"', text)
    if inside := LETTER_INSIDE.fullmatch(text) or _LETTER_FOR_DEGREES.fullmatch(text):
        return inside[2], " ".join(filter(None, inside.group(1, 3, 4)))
    if text[0] in "NSEWnsew":
        return text[0].upper(), text[1:].strip()
    if text[-1] in "NSEWnsew" and not text.lower().endswith("degrees"):
        return text[-1].upper(), text[:-1].strip()
    return "", text


def quick_angles(cells: Sequence[str], kind: str) -> Floats:
    """The same floats as `read_angle` gives, for the commonest forms, at a small part of the cost. Else NaN."""
    found = _COMMON.findall("\n".join(cells))
    if len(found) != len(cells):  # a cell has a line break
        return np.full(len(cells), np.nan)
    *parts, inside, after = ([line[place] for line in found] for place in (0, 2, 3, 1, 4))
    degrees, minutes, seconds = (np.array([text or "nan" for text in part], dtype=np.float64) for part in parts)
    signs = dict(zip(_HEMISPHERES[kind], (1, -1), strict=True))
    sign = np.array([signs.get(letter, 0) for letter in map(add, inside, after)])
    # Counted in billionths of a second the angle is a whole number, so that only the division rounds.
    billionths = (3600 * degrees + 60 * minutes) * 1e9 + np.rint(seconds * 1e9)
    return np.where((sign != 0) & (degrees < 180), sign * billionths / 3600e9, np.nan)


def read_angle(cell: str, kind: str) -> tuple[Fraction, bool] | None:
    """Exact degrees and whether the cell names its hemisphere; None if it is in none of these forms."""
    text = tidy(cell)
    hemisphere, rest = _split_hemisphere(text)
    sign = rest[:1] if rest.startswith(("+", "-")) else ""
    rest = rest.removeprefix(sign).strip()
    match = _SEXAGESIMAL.fullmatch(rest)
    if not match and hemisphere:
        match = re.fullmatch(_PACKED % (2 if hemisphere in "NS" else 3), rest)
    if not match or not (hemisphere or match[2]):
        return None
    parts = [Fraction(part.replace(",", ".")) for part in match.groups() if part]
    if hemisphere not in _HEMISPHERES.get(kind, ""):
        allowed = " or ".join(_HEMISPHERES.get(kind, "")) or "no letter"
        raise ValueError(f"{quoted(cell)} is marked {hemisphere}, but this column takes {allowed}")
    if hemisphere and (sign == "-" or (sign and hemisphere in "SW")):
        raise ValueError(f"{quoted(cell)} has both a sign and a hemisphere; give one of them")
    if re.search(r"M ?[0-9.,]+S$", text):
        raise ValueError(f"in {quoted(cell)} the S may mean seconds or south; write it like 46°12'30\"S")
    if any(part >= 60 for part in parts[1:]):
        raise ValueError(f"{quoted(cell)} has minutes or seconds of 60 or more")
    if any(part.denominator > 1 for part in parts[:-1]):
        raise ValueError(f"{quoted(cell)} has decimals before its last part")
    degrees = sum((part / 60**place for place, part in enumerate(parts)), Fraction(0))
    return -degrees if sign == "-" or hemisphere in ("S", "W") else degrees, bool(hemisphere)
