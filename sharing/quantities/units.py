"""Units as people write them, and conversion between them."""

import math
import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from sharing.radio.units import Floats

DIPOLE_GAIN_DBI = Decimal("2.15")


@dataclass(frozen=True)
class Unit:
    """In its dimension's base unit a value is `scale` × value, or for decibels value + `offset_db`."""

    dimension: str
    scale: Fraction = Fraction(1)
    offset_db: Decimal = Decimal(0)
    decibels: bool = False


def _linear(dimension: str, scale: str | Fraction, spellings: str) -> dict[str, Unit]:
    return dict.fromkeys(spellings.split(), Unit(dimension, Fraction(scale)))


PLAIN_DB = Unit("ratio", decibels=True)
DBI = Unit("gain", decibels=True)
_UNITS = {
    **_linear("length", "1", "m meter meters metre metres metros м 米 م متر"),
    **_linear("length", "1000", "km kilometer kilometers kilometre kilometres км 公里 千米 كم"),
    **_linear("length", "0.01", "cm"),
    **_linear("length", "0.001", "mm"),
    **_linear("length", "0.3048", "ft feet foot pieds pies фут 英尺 قدم"),
    **_linear("length", "304.8", "kft"),
    **_linear("length", "30.48", "fl"),
    **_linear("length", "0.9144", "yd yard yards"),
    **_linear("length", "1609.344", "mi mile miles statutemiles"),
    **_linear("length", "1852", "nm nmi nauticalmile nauticalmiles"),
    **_linear("angle", "1", "deg degs degree degrees dd degre degres grados graus град градусы 度 درجة"),
    **_linear("angle", 180 / Fraction(math.pi), "rad radian radians рад"),
    **_linear("angle", Fraction("0.18") / Fraction(math.pi), "mrad"),
    **_linear("angle", "0.9", "gon"),
    **_linear("time", "1", "s sec secs second seconds с сек 秒"),
    **_linear("time", "0.001", "ms msec millisecond milliseconds"),
    **_linear("time", "60", "min mins minute minutes мин"),
    **_linear("time", "3600", "h hr hrs hour hours ч"),
    **_linear("time", "86400", "day days"),
    **_linear("frequency", "1", "hz гц"),
    **_linear("frequency", "1e3", "khz кгц"),
    **_linear("frequency", "1e6", "mhz мгц"),
    **_linear("frequency", "1e9", "ghz ггц"),
    **_linear("share", "1", "% percent pct"),
    **_linear("temperature", "1", "k kelvin"),
    **dict.fromkeys(("db", "дб"), PLAIN_DB),
    **dict.fromkeys(("dbi", "dbic", "дби"), DBI),
    "dbd": Unit("gain", offset_db=DIPOLE_GAIN_DBI, decibels=True),
    "dbr": Unit("relative gain", decibels=True),
}
_POWER = re.compile(r"(dbw|dbmw|dbm|dbkw|watts?|w|mw|kw)(m2)?(?:([1-9][0-9]{0,5}(?:\.[0-9]+)?)?([kmg]?hz)1?)?")
_PFD = "power per area"
_POWER_DB = {"dbm": -30, "dbmw": -30, "mw": -30, "dbkw": 30, "kw": 30}


def _key(text: str) -> str:
    text = unicodedata.normalize("NFKC", re.sub("[°º˚]", " deg ", text)).casefold().replace("é", "e")
    text = text.replace("дбвт", "dbw").replace("дбм", "dbm").replace("квт", "kw").replace("вт", "w")
    words = re.findall(r"[0-9]+[.,][0-9]+|[^\W_]+|%", text)
    return "".join(word.replace(",", ".") for word in words if word not in ("in", "per", "en"))


def find_unit(text: str) -> Unit | None:
    """The unit that a text names, such as ft, dBm, dbw_mhz or dB(W/(m² · 4 kHz))."""
    key = _key(text)
    if key in _UNITS:
        # 'm/s' is not 'ms'.
        return None if "/" in text.strip(" /") else _UNITS[key]
    if not (power := _POWER.fullmatch(key)):
        return None
    level, area, count, hertz = power.groups()
    offset_db = Decimal(60 if re.search(r"\bMW\b", text) else _POWER_DB.get(level, 0))
    if hertz:
        offset_db -= 10 * (Decimal(count or 1) * int(_UNITS[hertz].scale)).log10()
    dimension = "power" + " per area" * bool(area) + " per bandwidth" * bool(hertz)
    return Unit(dimension, offset_db=offset_db, decibels=level.startswith("db"))


def is_same(given: str, wanted: str) -> bool:
    unit = find_unit(given)
    return _key(given) == _key(wanted) or (unit is not None and unit == find_unit(wanted))


def leaves_bandwidth_open(given: str, wanted: str) -> bool:
    """Whether a pfd in a stated bandwidth is given for a column whose bandwidth is an input of its own."""
    source, target = find_unit(given), find_unit(wanted)
    return bool(source and target and (source.dimension, target.dimension) == (f"{_PFD} per bandwidth", _PFD))


def _pair(given: str, wanted: str) -> tuple[Unit | None, Unit | None]:
    # That input is 1 MHz unless changed. Rescaling any other bandwidth would count it twice for whoever also sets it.
    if leaves_bandwidth_open(given, wanted):
        given = re.sub(r"(?<=m2)1?mhz1?$", "", _key(given))
    return find_unit(given), find_unit(wanted)


def can_convert(given: str, wanted: str) -> bool:
    source, target = _pair(given, wanted)
    if source is None or target is None:
        return is_same(given, wanted)
    return source.dimension == target.dimension or (source, target) == (PLAIN_DB, DBI)


def refusal(given: str, wanted: str) -> str:
    """Why `given` cannot stand for `wanted`."""
    source, target = find_unit(given), find_unit(wanted)
    if source and target and target.dimension == f"{source.dimension} per bandwidth":
        return f"names no reference bandwidth; give {wanted}, or the same in another bandwidth"
    if leaves_bandwidth_open(given, wanted):
        return f"names a bandwidth, which is a separate input here; write {wanted} and set the reference bandwidth"
    cause = "is not known" if source is None else "is of another kind"
    return f"{cause}; give {wanted or 'plain numbers'}"


def convert(values: Floats, given: str, wanted: str) -> Floats:
    """Convert the numbers as written, not their floats, so that 0.3 km is exactly 300 m. NaN stays NaN."""
    source, target = _pair(given, wanted)
    if source is None or target is None or source == target:
        return values
    ratio, shift_db = source.scale / target.scale, source.offset_db - target.offset_db
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if target.decibels and not source.decibels:
            return np.where(values <= 0, -np.inf, 10 * np.log10(values) + float(shift_db))
        if source.decibels and not target.decibels:
            return 10 ** ((values + float(shift_db)) / 10)
    if not source.decibels:
        ratio, shift_db = ratio * Fraction(10 ** (shift_db / 10)), Decimal(0)
    distinct, places = np.unique(values, return_inverse=True)
    times, over = ratio.as_integer_ratio()
    exact = [float(Decimal(repr(value)) * times / over + shift_db) for value in distinct.tolist()]
    return np.array(exact, dtype=np.float64)[places]
