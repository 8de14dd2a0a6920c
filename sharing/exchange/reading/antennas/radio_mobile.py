"""Radio Mobile (.ant) files: 360 horizontal levels, then 360 vertical ones, in dB from a peak that they do not give."""

import re
from decimal import Decimal

from sharing.exchange.reading.antennas import planet
from sharing.exchange.reading.antennas.cuts import NUMBER, Cut, Line, decimal
from sharing.model.tables import DOUBT, Doubt

SIGN = re.compile(rf"\A\s*+(?:GAIN\b.*\n\s*+)?(?>{NUMBER}[^\S\n]*\n\s*){{300}}", re.IGNORECASE)
NO_PEAK = Doubt(
    "units",
    "the antenna's peak gain is 0 dBi (the Radio Mobile file does not give it)",
    advice="Put a line such as GAIN 17.5 dBi at the top of the file.",
)
_CUT_POINTS = 360
_ZENITH_DEG = 90  # the vertical cut starts overhead and runs down the front


def has_peak(lines: list[Line]) -> bool:
    return lines[0][1].upper().startswith("GAIN")


def read(lines: list[Line], notes: list[str]) -> list[Cut]:
    if has_peak(lines):
        peak_dbi, lines = planet.peak_dbi(lines[:1], notes, "Radio Mobile"), lines[1:]
    else:
        peak_dbi = Decimal(0)
        said = "a Radio Mobile file does not give its peak, so that was taken as 0 dBi"
        notes.append(f"{DOUBT} the gain: {said}. {NO_PEAK.advice}")
    if len(lines) != 2 * _CUT_POINTS or not all(re.fullmatch(NUMBER, text) for _, text in lines):
        raise ValueError(f"the file is one column of {len(lines)} rows; a Radio Mobile pattern has 720 numbers")
    levels = [decimal(text) for _, text in lines]
    horizontal = Cut(lines[0][0], "horizontal")
    horizontal.points = [(Decimal(step), level) for step, level in enumerate(levels[:_CUT_POINTS])]
    vertical = Cut(lines[_CUT_POINTS][0], "vertical")
    vertical.points = [(Decimal(_ZENITH_DEG - step), level) for step, level in enumerate(levels[_CUT_POINTS:])]
    for cut in (horizontal, vertical):
        sign = planet.loss_sign(cut, [])  # negative levels are this format's rule, and need no note
        cut.points = [(angle, peak_dbi - sign * level) for angle, level in cut.points]
    return [horizontal, vertical]
