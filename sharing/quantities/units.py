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
    """A unit, by its relation to the base unit of its dimension: m, deg, s, Hz, K, W, W/Hz and so on.

    In the base unit a value is `scale` × value + `zero`. A power or a gain lies `offset_db` above the base unit.
    """

    dimension: str
    scale: Fraction = Fraction(1)
    offset_db: Decimal = Decimal(0)
    decibels: bool = False
    zero: Decimal = Decimal(0)


def _linear(dimension: str, scale: str | Fraction, spellings: str) -> dict[str, Unit]:
    """Return one linear unit under each of its spellings."""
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
    **_linear("angle", "1", "deg degs degree degrees dd degre degres grados graus gradi graden град градусы 度 درجة"),
    **_linear("angle", 180 / Fraction(math.pi), "rad radian radians рад"),
    **_linear("angle", Fraction("0.18") / Fraction(math.pi), "mrad"),
    **_linear("angle", "0.9", "gon"),
    **_linear("time", "1", "s sec secs second seconds с сек 秒"),
    **_linear("time", "0.001", "ms msec millisecond milliseconds"),
    **_linear("time", "1e-6", "us μs usec microsecond microseconds"),
    **_linear("time", "1e-9", "ns"),
    **_linear("time", "60", "min mins minute minutes мин"),
    **_linear("time", "3600", "h hr hrs hour hours ч"),
    **_linear("time", "86400", "day days"),
    **_linear("frequency", "1", "hz гц"),
    **_linear("frequency", "1e3", "khz кгц"),
    **_linear("frequency", "1e6", "mhz мгц"),
    **_linear("frequency", "1e9", "ghz ггц"),
    **_linear("share", "1", "% percent pct"),
    **_linear("temperature", "1", "k kelvin"),
    "degc": Unit("temperature", zero=Decimal("273.15")),
    "degf": Unit("temperature", Fraction(5, 9), zero=Decimal("459.67") * 5 / 9),
    **_linear("pressure", "1", "pa"),
    **_linear("pressure", "100", "hpa mbar"),
    **_linear("pressure", "1000", "kpa"),
    **dict.fromkeys(("db", "дб"), PLAIN_DB),
    **dict.fromkeys(("dbi", "dbic", "дби"), DBI),
    "dbd": Unit("gain", offset_db=DIPOLE_GAIN_DBI, decibels=True),
    "dbr": Unit("relative gain", decibels=True),
}
# A power, then perhaps an area, then perhaps a count of hertz: dBW, W/MHz, dB(W/(m² · 4 kHz)).
_POWER = re.compile(r"(dbw|dbmw|dbm|dbkw|watts?|w|[mμuk]w)(m2)?(?:([1-9][0-9]{0,5}(?:\.[0-9]+)?)?([kmg]?hz)1?)?")
_POWER_DB = {"dbm": -30, "dbmw": -30, "mw": -30, "μw": -60, "uw": -60, "dbkw": 30, "kw": 30}
_DEGREES = r"[°º˚]|\bGrad\b"  # with a capital it is German; a small grad may be a gon
_MEGAWATT_DB = 60
_PFD = "power per area"


def _key(text: str) -> str:
    """Return a unit's spelling without case, spaces or punctuation: dB(W/MHz) and dbw_mhz are both dbwmhz."""
    text = unicodedata.normalize("NFKC", re.sub(_DEGREES, " deg ", text)).casefold().replace("é", "e")
    text = text.replace("дбвт", "dbw").replace("дбм", "dbm").replace("квт", "kw").replace("вт", "w")
    # An unknown sign stays, so that a µ which was decoded wrongly cannot turn µs into s.
    words = re.findall(r"[0-9]+[.,][0-9]+|[^\W_]+|%|[^\x00-\x7f·⋅−–\s]", text)
    return "".join(word.replace(",", ".") for word in words if word not in ("in", "per", "en"))


def find_unit(text: str) -> Unit | None:
    """Return the unit that a text names, such as ft, dBm, dbw_mhz or dB(W/(m² · 4 kHz))."""
    key = _key(text)
    if key in _UNITS:
        return None if "/" in text.strip(" /") else _UNITS[key]  # m/s is not ms
    power = _POWER.fullmatch(key)
    if not power:
        return None
    level, area, count, hertz = power.groups()

    # Only their case tells megawatts from milliwatts.
    offset_db = Decimal(_MEGAWATT_DB if re.search(r"\bMW\b", text) else _POWER_DB.get(level, 0))
    dimension = _PFD if area else "power"
    if hertz:
        bandwidth_hz = Decimal(count or 1) * int(_UNITS[hertz].scale)
        offset_db -= 10 * bandwidth_hz.log10()
        dimension += " per bandwidth"
    return Unit(dimension, offset_db=offset_db, decibels=level.startswith("db"))


def dimension_of(text: str) -> str:
    """Return what a unit measures, such as 'length' or 'power per bandwidth'; nothing for an unknown unit."""
    unit = find_unit(text)
    return unit.dimension if unit else ""


def is_same(given: str, wanted: str) -> bool:
    """Say whether two texts name one unit."""
    unit = find_unit(given)
    return _key(given) == _key(wanted) or (unit is not None and unit == find_unit(wanted))


def leaves_bandwidth_open(given: str, wanted: str) -> bool:
    """Say whether a pfd in a stated bandwidth is given where the bandwidth is an input of its own."""
    return (dimension_of(given), dimension_of(wanted)) == (f"{_PFD} per bandwidth", _PFD)


def _source_and_target(given: str, wanted: str) -> tuple[Unit | None, Unit | None]:
    """Return the two units of a conversion; None for one that is unknown."""
    # A separate bandwidth is 1 MHz unless changed. Rescaling any other would count it twice for whoever also sets it.
    if leaves_bandwidth_open(given, wanted):
        given = re.sub(r"(?<=m2)1?mhz1?$", "", _key(given))
    return find_unit(given), find_unit(wanted)


def can_convert(given: str, wanted: str) -> bool:
    """Say whether values in the unit `given` can be expressed in `wanted`. A gain in plain dB counts as dBi."""
    source, target = _source_and_target(given, wanted)
    if source is None or target is None:
        return is_same(given, wanted)
    return source.dimension == target.dimension or (source, target) == (PLAIN_DB, DBI)


def refusal(given: str, wanted: str) -> str:
    """Return why `given` cannot stand for `wanted`, as the end of a sentence that begins with the unit."""
    if dimension_of(wanted) == f"{dimension_of(given)} per bandwidth":
        return f"names no reference bandwidth; give {wanted}, or the same in another bandwidth"
    if leaves_bandwidth_open(given, wanted):
        return f"names a bandwidth, which is a separate input here; write {wanted} and set the reference bandwidth"
    cause = "is of another kind" if find_unit(given) else "is not known"
    return f"{cause}; give {wanted or 'plain numbers'}"


def convert(values: Floats, given: str, wanted: str) -> Floats:
    """Return a row of values in the unit `wanted`. NaN stays NaN, and a power of 0 W becomes −∞ dBW."""
    source, target = _source_and_target(given, wanted)
    if source is None or target is None or source == target:
        return values
    shift_db = source.offset_db - target.offset_db

    # Between watts and decibels.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        if target.decibels and not source.decibels:
            return np.where(values <= 0, -np.inf, 10 * np.log10(values) + float(shift_db))
        if source.decibels and not target.decibels:
            return 10 ** ((values + float(shift_db)) / 10)

    # Any other conversion is a ratio and a shift.
    if source.decibels:
        ratio = Fraction(1)
        shift = shift_db
    else:
        ratio = source.scale / target.scale * Fraction(10 ** (shift_db / 10))
        shift = (source.zero - target.zero) * target.scale.denominator / target.scale.numerator

    # They act on the digits as written, not on their floats, so that 0.3 km is exactly 300 m.
    distinct, places = np.unique(values, return_inverse=True)
    exact = [Decimal(repr(value)) * ratio.numerator / ratio.denominator + shift for value in distinct.tolist()]
    return np.array(exact, dtype=np.float64)[places]
