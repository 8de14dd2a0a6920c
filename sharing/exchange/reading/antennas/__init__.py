"""Antenna files (NSMA, Planet, Radio Mobile, Atoll) as two-column patterns."""

import re
from collections.abc import Sequence

import pandas as pd

from sharing.exchange.reading.antennas import atoll, nsma, planet, radio_mobile
from sharing.exchange.reading.antennas.cuts import Cut
from sharing.exchange.reading.antennas.folding import fold
from sharing.exchange.reading.cells.numbers import tidy
from sharing.exchange.reading.limits import MAX_ANTENNA_MB
from sharing.exchange.reading.other_formats import not_taken
from sharing.exchange.reading.source import Source
from sharing.model.tables import Doubt, Table, TableSpec

_FORMATS = ((nsma.SIGN, nsma.read), (planet.SIGN, planet.read), (nsma.OLD_SIGN, nsma.read_old))


def _head(utf8: bytes) -> str:
    return utf8[:20_000].decode(errors="ignore").replace("\r", "\n")


def is_antenna_file(utf8: bytes, spec: TableSpec) -> bool:
    # A column of numbers is a pattern only where one is wanted.
    is_column = spec.antenna is not None and radio_mobile.SIGN.match(_head(utf8)) is not None
    return is_column or any(sign.search(_head(utf8)) for sign, _ in _FORMATS)


def _pattern(cuts: list[Cut], name: str, spec: TableSpec, notes: list[str], doubts: Sequence[Doubt] = ()) -> Table:
    angles_deg, gains_dbi = fold(cuts, spec.antenna or "", notes)
    names = ("elevation_deg", "gain_dbi") if spec.antenna == "elevation" else [c.name for c in spec.columns[:2]]
    frame = pd.DataFrame(dict(zip(names, (angles_deg, gains_dbi), strict=True)))
    try:
        return Table.build(spec, frame, name, notes, doubts=doubts)
    except ValueError as error:
        # Those rows are the folded pattern's, not the file's.
        row = re.match(r"row ([0-9]+)", str(error))
        cause = f"at {angles_deg[int(row[1]) - 1]:g}°{str(error)[row.end() :]}" if row else error
        raise ValueError(f"in the pattern made from the file's cuts, {cause}") from None


def read_antenna(utf8: bytes, name: str, spec: TableSpec) -> Table:
    if spec.antenna is None:
        raise not_taken("an antenna pattern in NSMA or Planet form", spec)
    if len(utf8) > MAX_ANTENNA_MB * 1e6:
        raise ValueError(f"the antenna file is larger than {MAX_ANTENNA_MB} MB")
    read = next((read for sign, read in _FORMATS if sign.search(_head(utf8))), radio_mobile.read)
    numbered = [(number, tidy(line)) for number, line in enumerate(re.split(r"\r\n|\r|\n", utf8.decode()), 1)]
    lines = [(number, line) for number, line in numbered if line.strip(",;` ")]
    lacks_peak = read is radio_mobile.read and not radio_mobile.has_peak(lines)
    notes: list[str] = []
    return _pattern(read(lines, notes), name, spec, notes, [radio_mobile.NO_PEAK] * lacks_peak)


def read_atoll(source: Source, name: str, spec: TableSpec) -> Table:
    notes: list[str] = []
    return _pattern(atoll.read(source, notes), name, spec, notes)
