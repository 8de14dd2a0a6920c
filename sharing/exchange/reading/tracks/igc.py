"""The flight recorder files of the International Gliding Commission, through aerofiles."""

import re
from typing import Any

from sharing.exchange.reading.notes import rows_named
from sharing.exchange.reading.source import Source, listed_rows
from sharing.exchange.reading.tracks.fixes import HEADER, Fix
from sharing.model.errors import quoted
from sharing.model.tables import PRESSURE_ALTITUDE

# The time, latitude, longitude, validity, and the pressure and GNSS heights.
_FIX = r"B[0-9]{6}[0-9]{2}[0-5][0-9]{4}[NS][0-9]{3}[0-5][0-9]{4}[EW][AV](?:[-0-9][0-9]{4}){2}"
SIGN = re.compile(rf"^(?:HFDTE(?:DATE:)? ?[0-9]{{6}}|{_FIX})", re.MULTILINE)
_MAX_FIXES = 200_000
_DECIMALS = 8  # the file has thousandths of a minute


def _record(number: int, line: str) -> dict[str, Any]:
    from aerofiles.igc.reader import LowLevelReader

    try:
        if re.match(_FIX, line):
            return dict(LowLevelReader.decode_B_record(line))
    except ValueError:
        pass
    raise ValueError(f"row {number}: {quoted(line)} is not an IGC fix such as B1000004606000N00212000EA0148001500")


def read(text: str) -> Source:
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.startswith("B")]
    if not 0 < len(lines) <= _MAX_FIXES:
        raise ValueError(f"the IGC file has {len(lines)} fixes (B records); give 1 to {_MAX_FIXES}")
    records = {number: _record(number, line) for number, line in lines}
    has_gnss = any(record["gps_alt"] and record["validity"] == "A" for record in records.values())
    height = "gps_alt" if has_gnss else "pressure_alt"
    if not any(record[height] for record in records.values()):
        raise ValueError("the IGC file's fixes have no heights")
    # V marks a fix in two dimensions or none, whose GNSS height is written as 0.
    lost = [number for number, record in records.items() if has_gnss and record["validity"] == "V"]
    notes = [f"IGC file, read with its {'GNSS heights' if has_gnss else 'pressure heights, as it has no others'}."]
    if lost:
        notes.append(f"Left out {rows_named(lost)}, which the recorder marks as having no valid position.")
    rows = [(0, list(HEADER))]
    for number in sorted(records.keys() - lost):
        record = records[number]
        latitude, longitude = (f"{record[key]:.{_DECIMALS}f}" for key in ("lat", "lon"))
        rows.append((number, Fix(record["time"].isoformat(), latitude, longitude, str(record[height])).cells()))
    return listed_rows(rows, notes, [] if has_gnss else [PRESSURE_ALTITUDE])
