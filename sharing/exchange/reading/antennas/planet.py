"""Planet (.msi) files: keywords, then losses below the peak for a horizontal and a vertical cut."""

import re
from decimal import Decimal

from sharing.exchange.reading.antennas.cuts import NUMBER, RELATIVE_SLACK_DB, Cut, Line, decimal, start_cut
from sharing.exchange.reading.cells.units import DIPOLE_GAIN_DBI
from sharing.model.errors import quoted

SIGN = re.compile(r"^[ \t]*(HORIZONTAL|VERTICAL)[ \t\xa0]+([0-9]{1,6})[ \t]*$", re.IGNORECASE | re.MULTILINE)
_GAIN = re.compile(rf"GAIN(?: ?\(?(dB[id])\)?)?:? ({NUMBER}) ?\(?(dB[id])?\)?", re.IGNORECASE)


def peak_dbi(lines: list[Line], notes: list[str], form: str) -> Decimal:
    found = [line for line in lines if re.match(r"GAIN\b", line[1], re.IGNORECASE)]
    if len(found) != 1:
        raise ValueError(f"the {form} file has {len(found)} GAIN lines; give one, such as GAIN 17.5 dBi")
    number, text = found[0]
    if not (match := _GAIN.fullmatch(text)):
        raise ValueError(f"row {number}: {quoted(text)} is not a gain in dBi or dBd; write it like GAIN 17.5 dBi")
    unit, peak = (match[3] or match[1] or "").lower(), decimal(match[2])
    if unit == "dbi":
        notes.append(f"{form} file with a peak gain of {peak} dBi.")
        return peak
    why = "" if unit else " (Planet's unit where none is given)"
    notes.append(f"{form} file with a peak gain of {peak} dBd{why}, which is {peak + DIPOLE_GAIN_DBI} dBi.")
    return peak + DIPOLE_GAIN_DBI


def loss_sign(cut: Cut, notes: list[str]) -> int:
    levels = [level for _, level in cut.points] or [Decimal(0)]
    if min(levels) >= -RELATIVE_SLACK_DB:
        return 1
    if max(levels) > RELATIVE_SLACK_DB:
        raise ValueError(f"row {cut.row}: the cut has levels of both signs; give losses below the peak gain")
    notes.append(f"The {cut.plane} levels are negative, and were read as relative to the peak.")
    return -1


def below_peak(cuts: list[Cut], gain_dbi: Decimal, notes: list[str]) -> list[Cut]:
    """From losses, with vertical angles that run downward, to gains with angles that run upward."""
    for cut in cuts:
        cut.check_count()
        upward = -1 if cut.plane == "vertical" else 1
        sign = loss_sign(cut, notes)
        cut.points = [(upward * angle, gain_dbi - sign * level) for angle, level in cut.points]
    return cuts


def read(lines: list[Line], notes: list[str]) -> list[Cut]:
    gain_dbi = peak_dbi(lines, notes, "Planet")
    cuts: list[Cut] = []
    for number, text in lines:
        if start := SIGN.fullmatch(text):
            start_cut(cuts, Cut(number, start[1].lower(), int(start[2])))
        elif cuts and (len(cuts[-1].points) != cuts[-1].declared or re.match(NUMBER, text)):
            cuts[-1].add((number, text))
    return below_peak(cuts, gain_dbi, notes)
