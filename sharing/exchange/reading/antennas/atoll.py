"""Atoll's table of antennas: one a row, with a gain in dBi and both cuts in one cell."""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import islice

from sharing.exchange.reading.antennas import planet
from sharing.exchange.reading.antennas.cuts import NUMBER, Cut, decimal
from sharing.exchange.reading.cells.numbers import tidy
from sharing.exchange.reading.source import Row, Source, is_blank
from sharing.model.errors import quoted
from sharing.words import listed

# The number of cuts; then for each its plane (0 or 1), its angle, a count, and pairs of angle and loss.
_PATTERN = re.compile(r"[12] [01] -?[0-9]{1,3} [0-9]{1,4} (?:\S+ ){4}")
_GAIN = re.compile(r"gain(db[id])?")
_TOP_ROWS = 10


def _filled(source: Source) -> Iterator[Row]:
    return ((number, [tidy(cell) for cell in cells]) for number, cells in source.rows() if not is_blank(cells))


def _pattern_place(cells: list[str]) -> int | None:
    return next((place for place, cell in enumerate(cells) if _PATTERN.match(cell)), None)


def holds_antennas(source: Source) -> bool:
    try:
        top = [cells for _, cells in islice(source.rows(), _TOP_ROWS)]
    except ValueError:
        return False
    return any(len(cells) > 1 and _pattern_place([cell.strip() for cell in cells]) is not None for cells in top)


def _cuts(number: int, pattern: str) -> list[Cut]:
    """The co-polar cuts. The cross-polar ones, if any, follow them."""
    words = pattern.split()
    if bad := [word for word in words if not re.fullmatch(NUMBER, word)]:
        raise ValueError(f"row {number}, column Pattern: {quoted(bad[0])} is not a number")
    values = map(decimal, words)
    cuts = []
    for _ in range(int(next(values))):
        head = list(islice(values, 3))
        if len(head) < 3 or head[0] not in (0, 1) or head[2] < 0:
            raise ValueError(f"row {number}, column Pattern: a cut is missing, or has other points than it declares")
        cut = Cut(number, "vertical" if head[0] else "horizontal", int(head[2]))
        pairs = list(islice(values, 2 * int(head[2])))
        cut.points = list(zip(pairs[::2], pairs[1::2], strict=False))
        cuts.append(cut)
    return cuts


def _peak_dbi(above: list[Row], row: Row, notes: list[str]) -> Decimal:
    number, cells = row
    for name, cell in (pair for _, header in above for pair in zip(header, cells, strict=False)):
        if gain := _GAIN.fullmatch(re.sub(r"[\W_]", "", name.lower())):
            if not re.fullmatch(rf"{NUMBER} ?(dB[id])?", cell, re.IGNORECASE):
                raise ValueError(f"row {number}, column {name}: {quoted(cell)} is not a gain; give a number")
            return planet.peak_dbi([(number, f"GAIN ({gain[1] or 'dBi'}) {cell}")], notes, "Atoll")
    raise ValueError("the Atoll table has no column Gain (dBi); export it with its header and that column")


def read(source: Source, notes: list[str]) -> list[Cut]:
    rows = list(_filled(source))
    antennas = [(index, place) for index, (_, cells) in enumerate(rows) if (place := _pattern_place(cells)) is not None]
    if len(antennas) > 1:
        names = listed([quoted(rows[index][1][0]) for index, _ in antennas])
        raise ValueError(f"the Atoll table has {len(antennas)} antennas ({names}); keep the header and one row")
    ((index, place),) = antennas
    number, cells = rows[index]
    peak_dbi = _peak_dbi(rows[:index], rows[index], notes)
    return planet.below_peak(_cuts(number, cells[place]), peak_dbi, notes)
