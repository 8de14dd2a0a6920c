"""Manufacturers' antenna files, NSMA and Planet, as two-column patterns."""

import re

import pandas as pd

from sharing.exchange.reading.antennas import nsma, planet
from sharing.exchange.reading.antennas.folding import fold
from sharing.exchange.reading.limits import MAX_ANTENNA_MB
from sharing.exchange.reading.numbers import tidy
from sharing.model.tables import Table, TableSpec

_FORMATS = ((nsma.SIGN, nsma.read), (planet.SIGN, planet.read), (nsma.OLD_SIGN, nsma.read_old))


def _head(utf8: bytes) -> str:
    return utf8[:20_000].decode(errors="ignore").replace("\r", "\n")


def is_antenna_file(utf8: bytes) -> bool:
    return any(sign.search(_head(utf8)) for sign, _ in _FORMATS)


def read_antenna(utf8: bytes, name: str, spec: TableSpec) -> Table:
    if spec.antenna is None:
        required = ", ".join(column.name for column in spec.columns if column.required)
        raise ValueError(
            f"the file is an antenna pattern in NSMA or Planet form, which this input does not take; give {required}"
        )
    if len(utf8) > MAX_ANTENNA_MB * 1e6:
        raise ValueError(f"the antenna file is larger than {MAX_ANTENNA_MB} MB")
    read = next(read for sign, read in _FORMATS if sign.search(_head(utf8)))
    lines = [(number, tidy(line)) for number, line in enumerate(re.split(r"\r\n|\r|\n", utf8.decode()), 1)]
    notes: list[str] = []
    cuts = read([(number, line) for number, line in lines if line.strip(",;` ")], notes)
    angles_deg, gains_dbi = fold(cuts, spec.antenna, notes)
    names = ("elevation_deg", "gain_dbi") if spec.antenna == "elevation" else [c.name for c in spec.columns[:2]]
    try:
        return Table.build(spec, pd.DataFrame(dict(zip(names, (angles_deg, gains_dbi), strict=True))), name, notes)
    except ValueError as error:
        # Those rows are the folded pattern's, not the file's.
        row = re.match(r"row ([0-9]+)", str(error))
        cause = f"at {angles_deg[int(row[1]) - 1]:g}°{str(error)[row.end() :]}" if row else error
        raise ValueError(f"in the pattern made from the file's cuts, {cause}") from None
