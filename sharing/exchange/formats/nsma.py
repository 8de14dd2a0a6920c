"""NSMA files: the keyword form of WG16.99.050 and TIA-804, and the older fixed lines of WG16.89.003."""

import re
from decimal import Decimal

from sharing.exchange.formats.antenna_cuts import NUMBER, RELATIVE_SLACK_DB, Cut, Line, decimal, start_cut
from sharing.model.errors import quoted
from sharing.quantities.units import DIPOLE_GAIN_DBI

SIGN = re.compile(r"^[ \t]*(PATCUT|GUNITS)[ \t]*[:,]", re.IGNORECASE | re.MULTILINE)
OLD_SIGN = re.compile(r"^[ \t]*(EL|AZ)?([HV])([HV])[ \t]+([0-9]{1,6})[ \t]*$", re.MULTILINE)
_FIELD = re.compile(r"([A-Z][A-Z0-9]{5}) ?(?:[:,]|$)(.*)", re.IGNORECASE)  # some makers leave out the colon
_PLANES = {"H": "horizontal", "AZ": "horizontal", "V": "vertical", "EL": "vertical"}
_TO_DBI = {"DBI": Decimal(0), "DBD": DIPOLE_GAIN_DBI}
_GAIN_AND_TOLERANCE = re.compile(r"([+-]?[0-9.]+(?: ?dB[id])?) ?, ?(?:±|\+/?-)? ?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)", re.I)
_MOST_TOLERANCE_DB = 3


def _gain(line: Line, unit: str = "dBi") -> Decimal:
    """Return the mid-band gain on a line, in `unit`."""
    if not (match := re.fullmatch(rf"({NUMBER}) ?(?:{unit})?", line[1], re.IGNORECASE)):
        raise ValueError(f"row {line[0]}: the mid-band gain {quoted(line[1])} is not a number of {unit}")
    return decimal(match[1])


def _without_tolerance(line: Line, notes: list[str]) -> Line:
    """Return the MDGAIN line without a second figure. 38,5 is one number; 38.0,0.5 and 38,0.5 are two."""
    pair = _GAIN_AND_TOLERANCE.fullmatch(line[1])
    if not pair or re.fullmatch(NUMBER, line[1]):
        return line
    if decimal(pair[2]) > _MOST_TOLERANCE_DB:
        raise ValueError(f"row {line[0]}: MDGAIN has two figures, {quoted(line[1])}; give the mid-band gain alone")
    notes.append(f"The second figure after MDGAIN, {pair[2]}, was taken as a tolerance and not added.")
    return line[0], pair[1]


def _from_peak(cuts: list[Cut], peak_dbi: Decimal, notes: list[str]) -> None:
    """Turn the cuts' levels from dB below the peak into dBi."""
    for cut in cuts:
        if any(level > RELATIVE_SLACK_DB for _, level in cut.points):
            raise ValueError(f"row {cut.row}: the cut has levels above 0 dB, but they should be relative to the peak")
        cut.shift(peak_dbi)
    notes.append(f"NSMA file with levels relative to the mid-band gain, {peak_dbi} dBi.")


def _to_dbi(cuts: list[Cut], fields: dict[str, Line], notes: list[str]) -> None:
    """Turn the cuts' levels into dBi, from the units that the GUNITS field gives for the gain and for the levels."""
    if "GUNITS" not in fields:
        raise ValueError("the NSMA file has no GUNITS line; give one, such as GUNITS:,DBI/DBR")
    number, text = fields["GUNITS"]
    gain_unit, _, level_unit = text.upper().replace(" ", "").partition("/")
    if gain_unit not in _TO_DBI or level_unit not in (*_TO_DBI, "DBR"):
        raise ValueError(
            f"row {number}: GUNITS {quoted(text)} cannot be used; give DBI or DBD, then /DBR, /DBI or /DBD"
        )
    if level_unit != "DBR":
        for cut in cuts:
            cut.shift(_TO_DBI[level_unit])
        notes.append("NSMA file with levels in " + ("dBi." if level_unit == "DBI" else "dBd, converted to dBi."))
    elif "MDGAIN" not in fields:
        raise ValueError("the NSMA file has relative levels but no MDGAIN line; give the mid-band gain")
    else:
        peak = _gain(_without_tolerance(fields["MDGAIN"], notes), "dB" + gain_unit[2].lower())
        _from_peak(cuts, peak + _TO_DBI[gain_unit], notes)


def _plane(number: int, value: str) -> str:
    """Return the plane that a PATCUT field names."""
    if value.upper() not in _PLANES and not re.fullmatch(NUMBER, value):
        raise ValueError(f"row {number}: the cut {quoted(value)} is unknown; give H, V, AZ, EL or an angle")
    return _PLANES.get(value.upper(), "oblique")


def read(lines: list[Line], notes: list[str]) -> list[Cut]:
    """Return the cuts, in dBi, of a file in the keyword form."""
    cuts: list[Cut] = []
    fields: dict[str, Line] = {}
    for number, line in lines:
        text = line.partition("!")[0].strip()
        if not (match := _FIELD.match(text)):
            if cuts and text:
                if "ENDFIL" in fields:
                    raise ValueError(f"row {number}: {quoted(text)} follows ENDFIL; give one antenna a file")
                cuts[-1].add((number, text), with_phase=True)
            continue

        key = match[1].upper()
        value = match[2].strip(",; ")
        if key in ("GUNITS", "MDGAIN") and fields.get(key, (0, value))[1] != value:
            raise ValueError(f"row {number}: {key} is given twice, differently; give one antenna a file")
        fields[key] = number, value
        if key == "PATCUT":
            start_cut(cuts, Cut(number, _plane(number, value), frequency=fields.get("PATFRE", (0, ""))[1]))
        elif key == "POLARI" and cuts:
            cuts[-1].polarization = value.upper().replace(" ", "")
        elif key == "NUPOIN" and cuts and re.fullmatch("[0-9]{1,7}", value):
            cuts[-1].declared = int(value)
    for cut in cuts:
        # Makers often miscount, so a wrong count is refused only where the file may have been cut short.
        if "ENDFIL" not in fields:
            cut.check_count()
        elif cut.declared not in (None, len(cut.points)):
            notes.append(f"The cut in row {cut.row} declares {cut.declared} points but has {len(cut.points)}.")
    _to_dbi(cuts, fields, notes)
    return cuts


def read_old(lines: list[Line], notes: list[str]) -> list[Cut]:
    """Return the cuts, in dBi, of the older form: ten lines, of which the ninth is the gain, then the cuts."""
    start = next((index for index, (_, text) in enumerate(lines) if OLD_SIGN.fullmatch(text)), 0)
    if start < 2 or lines[start - 2][0] - lines[0][0] != 8:
        raise ValueError("the NSMA file must have ten lines before its first cut, with the gain in the ninth")
    cuts: list[Cut] = []
    for number, text in lines[start:]:
        if match := OLD_SIGN.fullmatch(text):
            start_cut(cuts, Cut(number, _PLANES[match[1] or "AZ"], int(match[4]), f"{match[2]}/{match[3]}"))
        else:
            cuts[-1].add((number, text))
    for cut in cuts:
        cut.check_count()
    _from_peak(cuts, _gain(lines[start - 2]), notes)
    return cuts
