"""Antenna files as two-column patterns. Planet, Radio Mobile and Atoll give losses below a peak."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import islice

import pandas as pd

from sharing.exchange.formats import nsma
from sharing.exchange.formats.antenna_cuts import NUMBER, RELATIVE_SLACK_DB, Cut, Line, decimal, fold, start_cut
from sharing.exchange.formats.other_formats import not_taken
from sharing.exchange.formats.source import MAX_ANTENNA_MB, Row, Source, is_blank
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, Doubt, Table, TableSpec
from sharing.quantities.numbers import tidy
from sharing.quantities.units import DIPOLE_GAIN_DBI
from sharing.words import listed

PLANET_SIGN = re.compile(r"^[ \t]*(HORIZONTAL|VERTICAL)[ \t\xa0]+([0-9]{1,6})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_PLANET_GAIN = re.compile(rf"GAIN(?: ?\(?(dB[id])\)?)?:? ({NUMBER}) ?\(?(dB[id])?\)?", re.IGNORECASE)


# Planet (.msi): keywords, then losses below the peak for a horizontal and a vertical cut.


def _stated_peak_dbi(lines: list[Line], notes: list[str], form: str) -> Decimal:
    """Return the peak gain in dBi from the one GAIN line, which is in dBd unless it says otherwise."""
    found = [line for line in lines if re.match(r"GAIN\b", line[1], re.IGNORECASE)]
    if len(found) != 1:
        raise ValueError(f"the {form} file has {len(found)} GAIN lines; give one, such as GAIN 17.5 dBi")
    number, text = found[0]
    if not (match := _PLANET_GAIN.fullmatch(text)):
        raise ValueError(f"row {number}: {quoted(text)} is not a gain in dBi or dBd; write it like GAIN 17.5 dBi")
    unit = (match[3] or match[1] or "").lower()
    peak = decimal(match[2])
    if unit == "dbi":
        notes.append(f"{form} file with a peak gain of {peak} dBi.")
        return peak
    why = "" if unit else " (Planet's unit where none is given)"
    notes.append(f"{form} file with a peak gain of {peak} dBd{why}, which is {peak + DIPOLE_GAIN_DBI} dBi.")
    return peak + DIPOLE_GAIN_DBI


def _loss_sign(cut: Cut, notes: list[str]) -> int:
    """Return 1 if a cut's levels are losses below the peak, and −1 if they are gains relative to it."""
    levels = [level for _, level in cut.points] or [Decimal(0)]
    if min(levels) >= -RELATIVE_SLACK_DB:
        return 1
    if max(levels) > RELATIVE_SLACK_DB:
        raise ValueError(f"row {cut.row}: the cut has levels of both signs; give losses below the peak gain")
    notes.append(f"The {cut.plane} levels are negative, and were read as relative to the peak.")
    return -1


def _below_peak(cuts: list[Cut], gain_dbi: Decimal, notes: list[str]) -> list[Cut]:
    """Return cuts of losses, with vertical angles that run downward, as gains in dBi with angles that run upward."""
    for cut in cuts:
        cut.check_count()
        upward = -1 if cut.plane == "vertical" else 1
        sign = _loss_sign(cut, notes)
        cut.points = [(upward * angle, gain_dbi - sign * level) for angle, level in cut.points]
    return cuts


def _read_planet(lines: list[Line], notes: list[str]) -> list[Cut]:
    """Return the cuts of a Planet file, in dBi."""
    gain_dbi = _stated_peak_dbi(lines, notes, "Planet")
    cuts: list[Cut] = []
    for number, text in lines:
        if start := PLANET_SIGN.fullmatch(text):
            start_cut(cuts, Cut(number, start[1].lower(), int(start[2])))
        elif cuts and (len(cuts[-1].points) != cuts[-1].declared or re.match(NUMBER, text)):
            cuts[-1].add((number, text))
    return _below_peak(cuts, gain_dbi, notes)


# Radio Mobile (.ant): 360 horizontal levels, then 360 vertical ones, in dB from a peak that the file does not give.
RADIO_MOBILE_SIGN = re.compile(rf"\A\s*+(?:GAIN\b.*\n\s*+)?(?>{NUMBER}[^\S\n]*\n\s*){{300}}", re.IGNORECASE)
NO_PEAK = Doubt(
    "units",
    "the antenna's peak gain is 0 dBi (the Radio Mobile file does not give it)",
    advice="Put a line such as GAIN 17.5 dBi at the top of the file.",
)
_CUT_POINTS = 360
_ZENITH_DEG = 90  # the vertical cut starts overhead and runs down the front


def _starts_with_gain(lines: list[Line]) -> bool:
    return lines[0][1].upper().startswith("GAIN")


def _read_radio_mobile(lines: list[Line], notes: list[str]) -> list[Cut]:
    """Return the two cuts of a Radio Mobile file, in dBi. The user may have added a GAIN line at its top."""
    if _starts_with_gain(lines):
        peak_dbi = _stated_peak_dbi(lines[:1], notes, "Radio Mobile")
        lines = lines[1:]
    else:
        peak_dbi = Decimal(0)
        said = "a Radio Mobile file does not give its peak, so 0 dBi is assumed"
        notes.append(f"{DOUBT} the gain: {said}. {NO_PEAK.advice}")
    if len(lines) != 2 * _CUT_POINTS or not all(re.fullmatch(NUMBER, text) for _, text in lines):
        raise ValueError(f"the file is one column of {len(lines)} rows; a Radio Mobile pattern has 720 numbers")
    levels = [decimal(text) for _, text in lines]
    horizontal = Cut(lines[0][0], "horizontal")
    horizontal.points = [(Decimal(step), level) for step, level in enumerate(levels[:_CUT_POINTS])]
    vertical = Cut(lines[_CUT_POINTS][0], "vertical")
    vertical.points = [(Decimal(_ZENITH_DEG - step), level) for step, level in enumerate(levels[_CUT_POINTS:])]
    for cut in (horizontal, vertical):
        sign = _loss_sign(cut, [])  # negative levels are this format's rule, and need no note
        cut.points = [(angle, peak_dbi - sign * level) for angle, level in cut.points]
    return [horizontal, vertical]


# Atoll: a table with one antenna a row, and both its cuts in one cell. That cell holds:
# the number of cuts; then for each its plane (0 or 1), its angle, a count, and pairs of angle and loss.
_ATOLL_PATTERN = re.compile(r"[12] [01] -?[0-9]{1,3} [0-9]{1,4} (?:\S+ ){4}")
_ATOLL_GAIN = re.compile(r"gain(db[id])?")
_TOP_ROWS = 10


def _filled_rows(source: Source) -> Iterator[Row]:
    return ((number, [tidy(cell) for cell in cells]) for number, cells in source.rows() if not is_blank(cells))


def _pattern_place(cells: list[str]) -> int | None:
    """Return the place of the cell that holds an Atoll pattern, if the row has one."""
    return next((place for place, cell in enumerate(cells) if _ATOLL_PATTERN.match(cell)), None)


def is_atoll_table(source: Source) -> bool:
    """Say whether one of the first rows is an antenna of Atoll's."""
    try:
        top = [cells for _, cells in islice(source.rows(), _TOP_ROWS)]
    except ValueError:
        return False
    return any(len(cells) > 1 and _pattern_place([cell.strip() for cell in cells]) is not None for cells in top)


def _atoll_cuts(number: int, pattern: str) -> list[Cut]:
    """Return the co-polar cuts in the pattern cell of row `number`. The cross-polar ones, if any, follow them."""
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


def _atoll_peak_dbi(above: list[Row], row: Row, notes: list[str]) -> Decimal:
    """Return the peak gain in dBi of an antenna's row, from the column that the rows `above` call its gain."""
    number, cells = row
    for name, cell in (pair for _, header in above for pair in zip(header, cells, strict=False)):
        if gain := _ATOLL_GAIN.fullmatch(re.sub(r"[\W_]", "", name.lower())):
            if not re.fullmatch(rf"{NUMBER} ?(dB[id])?", cell, re.IGNORECASE):
                raise ValueError(f"row {number}, column {name}: {quoted(cell)} is not a gain; give a number")
            return _stated_peak_dbi([(number, f"GAIN ({gain[1] or 'dBi'}) {cell}")], notes, "Atoll")
    raise ValueError("the Atoll table has no column Gain (dBi); export it with its header and that column")


def _read_atoll(source: Source, notes: list[str]) -> list[Cut]:
    """Return the cuts, in dBi, of the one antenna in an Atoll table."""
    rows = list(_filled_rows(source))
    antennas = [(index, place) for index, (_, cells) in enumerate(rows) if (place := _pattern_place(cells)) is not None]
    if len(antennas) > 1:
        names = listed([quoted(rows[index][1][0]) for index, _ in antennas])
        raise ValueError(f"the Atoll table has {len(antennas)} antennas ({names}); keep the header and one row")
    ((index, place),) = antennas
    number, cells = rows[index]
    peak_dbi = _atoll_peak_dbi(rows[:index], rows[index], notes)
    return _below_peak(_atoll_cuts(number, cells[place]), peak_dbi, notes)


_FORMATS = ((nsma.SIGN, nsma.read), (PLANET_SIGN, _read_planet), (nsma.OLD_SIGN, nsma.read_old))


def is_antenna_file(head: str, spec: TableSpec) -> bool:
    """Say whether a text starts as an antenna file does. A column of numbers is one only where a pattern is wanted."""
    is_column = spec.antenna is not None and RADIO_MOBILE_SIGN.match(head) is not None
    return is_column or any(sign.search(head) for sign, _ in _FORMATS)


def _pattern(cuts: list[Cut], name: str, spec: TableSpec, notes: list[str], doubts: Sequence[Doubt] = ()) -> Table:
    """Return the cuts, folded into one curve, as the table that the study takes."""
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
    """Return an NSMA, Planet or Radio Mobile file as a table of angles and gains in dBi."""
    if spec.antenna is None:
        raise not_taken("an antenna pattern in NSMA or Planet form", spec)
    if len(utf8) > MAX_ANTENNA_MB * 1e6:
        raise ValueError(f"the antenna file is larger than {MAX_ANTENNA_MB} MB")
    text = re.sub("\r\n?", "\n", utf8.decode())
    read = next((read for sign, read in _FORMATS if sign.search(text)), _read_radio_mobile)
    numbered = [(number, tidy(line)) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in numbered if line.strip(",;` ")]
    lacks_peak = read is _read_radio_mobile and not _starts_with_gain(lines)
    notes: list[str] = []
    return _pattern(read(lines, notes), name, spec, notes, [NO_PEAK] if lacks_peak else [])


def read_atoll(source: Source, name: str, spec: TableSpec) -> Table:
    """Return an Atoll antenna as a table of angles and gains in dBi."""
    notes: list[str] = []
    return _pattern(_read_atoll(source, notes), name, spec, notes)
