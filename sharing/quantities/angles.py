"""One angle in degrees, minutes and seconds, or with N, S, E or W."""

import re
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from sharing.quantities.numbers import tidy
from sharing.radio.units import Floats
from sharing.words import quoted

HEMISPHERES = {"latitude": "NS", "longitude": "EW"}  # the positive one first

# O is east in German and Dutch, and west in French, Italian, Portuguese and Spanish, so it is in neither row.
_HEMISPHERE_WORDS = {
    "N": r"north(?:ern)?|nord|norte|noord|nördlich|север|с\.? ?ш\.?|北纬|شمال\w*",
    "S": r"south(?:ern)?|s[uü]d(?:en|lich)?|su[rl]|syd|zuid|południe|юг|ю\.? ?ш\.?|南纬|جنوب\w*",
    "W": r"west(?:en|ern|lich)?|ouest|oeste|o?vest|väst|länsi|zachód|západ|batı|запад|з\.? ?д\.?|西经|غرب\w*",
    "E": r"east(?:ern)?|o?ost(?:en)?|östlich|l?este?|восток|в\.? ?д\.?|东经|شرق\w*",
}
_PART = r"([0-9]{1,3}(?:[.,][0-9]{1,20})?)"
_DEGREES = r"(?: ?(?:°|度|deg(?:rees?)?|d))"
_MINUTES = r"(?: ?(?:'|分|min|m))"
_SECONDS = r"(?: ?(?:\"|''|秒|sec))"
_SEXAGESIMAL = re.compile(
    rf"{_PART}(?:{_DEGREES}|(?:{_DEGREES} ?|[ :-]){_PART}(?:{_MINUTES}|(?:{_MINUTES} ?|[ :-]){_PART}{_SECONDS}?)?)?",
    re.IGNORECASE,
)
# 046N1230 and 006E08, as in notices to the ITU
_LETTER_INSIDE = re.compile(r"([0-9]{2,3}) ?([NSEW]) ?([0-9]{2}) ?([0-9]{2}(?:[.,][0-9]+)?)?")
# 14E48'00.0'', as in the Polish register
_LETTER_FOR_DEGREES = re.compile(r"([0-9]{1,3}) ?([NSEW]) ?([0-9]{1,2}) ?' ?([0-9]{1,2}(?:[.,][0-9]+)?) ?(?:''|\")?")
# 461230N and 0060830E, as in aeronautical publications. The degrees have two digits, or three in a longitude.
_PACKED = r"([0-9]{%d})([0-9]{2}(?:[.,][0-9]+)?)([0-9]{2}(?:[.,][0-9]+)?)?"
# Each line of a text: its degrees, a letter after them, minutes, seconds and a last letter; all empty for other forms.
_COMMON_FORMS = re.compile(
    r"^(?:([0-9]{1,3})(?:([NSEW])|° ?| )([0-5]?[0-9])(?:' ?| )([0-5]?[0-9](?:\.[0-9]{1,9})?)(?:\"|'')? ?([NSEW]?)|.*)$",
    re.MULTILINE,
)


def with_compass_letters(text: str) -> str:
    """Return the text with a hemisphere's name, such as West or Ouest, as its English letter."""
    if not text.isascii() or re.search("[A-Za-z]{3}", text):
        for letter, words in _HEMISPHERE_WORDS.items():
            text = re.sub(words, letter, text, flags=re.IGNORECASE)
    return text


def _split_hemisphere(text: str) -> tuple[str, str]:
    """Return the hemisphere's letter, which may be missing, and the rest of an angle."""
    text = re.sub(r"(m ?[0-9.,]+)s", r'\1"', with_compass_letters(text))  # in 46d12m30s the s means seconds
    if inside := _LETTER_INSIDE.fullmatch(text) or _LETTER_FOR_DEGREES.fullmatch(text):
        return inside[2], " ".join(filter(None, inside.group(1, 3, 4)))
    if text[0] in "NSEWOnsewo":
        return text[0].upper(), text[1:].strip()
    if text[-1] in "NSEWOnsewo" and not text.lower().endswith(("degree", "degrees")):
        return text[-1].upper(), text[:-1].strip()
    return "", text


def read_angle(text: str, axis: str, letter_o: str = "") -> tuple[Fraction, bool] | None:
    """Return an angle in exact degrees, and whether it names its hemisphere; None for a text in no such form.

    Only an `axis` of 'latitude' or 'longitude' may name one. `letter_o` is 'east' or 'west' where it is known what
    O means. A ValueError names a fault in the angle.
    """
    plain = tidy(text)
    hemisphere, rest = _split_hemisphere(plain)
    sign = rest[:1] if rest.startswith(("+", "-")) else ""
    rest = rest.removeprefix(sign).strip()
    match = _SEXAGESIMAL.fullmatch(rest)
    if not match and hemisphere:
        match = re.fullmatch(_PACKED % (2 if hemisphere in "NS" else 3), rest)
    if not match or not (hemisphere or match[2]):
        return None
    parts = [Fraction(part.replace(",", ".")) for part in match.groups() if part]

    # The hemisphere must be beyond doubt.
    if hemisphere == "O" and axis == "longitude":
        if not letter_o:
            raise ValueError(f"in {quoted(text)} the O may mean east (Ost) or west (ouest, oeste); write E or W")
        hemisphere = letter_o[0].upper()
    if hemisphere not in HEMISPHERES.get(axis, ""):
        allowed = " or ".join(HEMISPHERES.get(axis, "")) or "no letter"
        raise ValueError(f"{quoted(text)} is marked {hemisphere}, but this quantity takes {allowed}")
    if hemisphere and (sign == "-" or (sign and hemisphere in "SW")):
        raise ValueError(f"{quoted(text)} has both a sign and a hemisphere; give one of them")
    if re.search(r"M ?[0-9.,]+S$", plain):
        raise ValueError(f"in {quoted(text)} the S may mean seconds or south; write it like 46°12'30\"S")

    # So must the minutes and seconds.
    if any(part >= 60 for part in parts[1:]):
        raise ValueError(f"{quoted(text)} has minutes or seconds of 60 or more")
    if any(part.denominator > 1 for part in parts[:-1]):
        raise ValueError(f"{quoted(text)} has decimals before its last part")

    degrees = sum((part / 60**place for place, part in enumerate(parts)), Fraction(0))
    is_negative = sign == "-" or hemisphere in ("S", "W")
    return -degrees if is_negative else degrees, bool(hemisphere)


def quick_angles(cells: Sequence[str], axis: str) -> Floats:
    """Return the degrees that `read_angle` gives for each cell, far sooner, but NaN for any but the commonest forms."""
    lines = _COMMON_FORMS.findall("\n".join(cells))
    if len(lines) != len(cells):  # a cell has a line break
        return np.full(len(cells), np.nan)
    degrees, minutes, seconds = (np.array([line[part] or "nan" for line in lines], np.float64) for part in (0, 2, 3))
    signs = dict(zip(HEMISPHERES[axis], (1, -1), strict=True))
    sign = np.array([signs.get(line[1] + line[4], 0) for line in lines])

    # Counted in billionths of a second the angle is a whole number, so that only the division rounds.
    billionths = (3600 * degrees + 60 * minutes) * 1e9 + np.rint(seconds * 1e9)
    return np.where((sign != 0) & (degrees < 180), sign * billionths / 3600e9, np.nan)
