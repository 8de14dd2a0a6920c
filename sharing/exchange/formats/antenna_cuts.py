"""What the antenna formats share: cuts of (angle, level) points, and their folding into one curve."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

import numpy as np

from sharing.exchange.formats.source import MAX_CUTS
from sharing.model.errors import quoted
from sharing.radio.units import Floats
from sharing.words import listed

Line = tuple[int, str]  # the file's row number and its tidied text

NUMBER = r"[+-]?(?:[0-9]{1,6}(?:[.,][0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]{1,2})?"
_WITH_POINT = NUMBER.replace("[.,]", r"\.")
_POINTS = (
    re.compile(rf"({_WITH_POINT}) ?[,; ] ?({_WITH_POINT})(?: ?, ?{_WITH_POINT}(?=,|$))?[,; ]*"),
    re.compile(rf"({NUMBER}) ?[; ] ?({NUMBER})[; ]*"),
)
RELATIVE_SLACK_DB = Decimal("0.5")  # measured patterns pass their nominal peak by a little


@dataclass
class Cut:
    """One plane through an antenna's pattern, which starts at `row` of its file and may declare its count of points.

    Angles are in degrees from the boresight, upward in a vertical cut. The readers turn the levels into dBi.
    """

    row: int
    plane: str  # horizontal, vertical or oblique
    declared: int | None = None
    polarization: str = ""
    frequency: str = ""
    points: list[tuple[Decimal, Decimal]] = field(default_factory=list)

    def add(self, line: Line, with_phase: bool = False) -> None:
        """Add the point on a line of the file, which may end in a phase where the format has one."""
        number, text = line
        match = _POINTS[0].fullmatch(text) if with_phase or text.rstrip(", ").count(",") < 2 else None
        if "," in text and " " in text.replace(", ", ",").strip(", "):
            match = None  # decimal commas
        match = match or _POINTS[1].fullmatch(text)
        if not match:
            raise ValueError(f"row {number}: {quoted(text)} is not an angle and a level")
        angle = decimal(match[1])
        if abs(angle) > 360:
            raise ValueError(f"row {number}, column 1: the angle {quoted(match[1])} is beyond 360°")
        self.points.append((angle, decimal(match[2])))

    def check_count(self) -> None:
        """Refuse a cut that has other points than it declares, as in a file that is cut short."""
        if self.declared not in (None, len(self.points)):
            raise ValueError(f"row {self.row}: the cut declares {self.declared} points but has {len(self.points)}")

    def shift(self, by_db: Decimal) -> None:
        self.points = [(angle, level + by_db) for angle, level in self.points]


def decimal(text: str) -> Decimal:
    """Return a number that has a decimal point or comma, exactly."""
    return Decimal(text.replace(",", "."))


def start_cut(cuts: list[Cut], cut: Cut) -> None:
    """Append a cut to a file's cuts, within the limit on their number."""
    if len(cuts) == MAX_CUTS:
        raise ValueError(f"row {cut.row}: the file has more than {MAX_CUTS} cuts")
    cuts.append(cut)


_STEP_DEG = Decimal("0.000001")  # an envelope's step gives one angle twice; a curve needs two
_MAX_GAP_DEG = Decimal(15)
_MAX_ANGLES = 100_000
_Points = list[tuple[Decimal, Decimal]]


def _is_cross_polar(cut: Cut) -> bool:
    """Say whether a cut's polarization, such as H/V, names two different ones."""
    sent, _, received = cut.polarization.partition("/")
    return bool(received) and sent != received


def _rising(cut: Cut) -> _Points:
    """Return a cut's points in rising order of angle, closed into a circle where they nearly form one."""
    if len(cut.points) < 2:
        raise ValueError(f"row {cut.row}: the cut has fewer than two points")
    falling = sum(b < a for (a, _), (b, _) in pairwise(cut.points)) > (len(cut.points) - 1) / 2
    points = sorted(cut.points[::-1] if falling else cut.points, key=lambda point: point[0])

    # The circle is closed if the gap left is no wider than the cut's own steps.
    widest = max(b - a for (a, _), (b, _) in pairwise(points))
    if 0 < points[0][0] + 360 - points[-1][0] <= min(max(widest, _MAX_GAP_DEG), Decimal(90)):
        points.append((points[0][0] + 360, points[0][1]))

    # Where an envelope gives one angle twice, the second moves on by a hair.
    for index in range(1, len(points)):
        angle, level = points[index]
        if angle <= points[index - 1][0]:
            points[index] = points[index - 1][0] + _STEP_DEG, level
    return points


def _branches(cut: Cut, kind: str) -> list[tuple[Floats, Floats]]:
    """Return the cut as (angles, gains) against the off-axis angle or the elevation, once for each way of writing it.

    An angle may be a whole turn out, and may lie on the other side of the boresight or at the antenna's back.
    """
    points = _rising(cut)
    mirror = 0 if kind == "off-axis" else 180
    gains = np.array([float(gain) for _, gain in points])
    branches = []
    for turn in (-360, 0, 360):
        angles = [angle + turn for angle, _ in points]
        branches.append((np.array([float(angle) for angle in angles]), gains))
        branches.append((np.array([float(mirror - angle) for angle in reversed(angles)]), gains[::-1]))
    return branches


def _describe(used: list[Cut], cuts: list[Cut], kind: str, notes: list[str]) -> None:
    """Add notes on which of the cuts were used."""
    names = list(dict.fromkeys(f"{cut.plane} {cut.polarization}".strip() for cut in used))
    sides = "both sides of the boresight" if kind == "off-axis" else "front and back"
    text = f"Each angle has the highest gain of {len(used)} cut(s) ({listed(names)}), {sides}"
    if len(frequencies := list(dict.fromkeys(cut.frequency for cut in used))) > 1:
        text += f", at {listed(frequencies)} MHz"
    notes.append(text + ("." if kind == "off-axis" else "; elevation is positive upward."))
    if unused := len(cuts) - len(used):
        notes.append(f"{unused} {'cross-polar' if kind == 'off-axis' else 'other or cross-polar'} cut(s) not used.")


def fold(cuts: list[Cut], kind: str, notes: list[str]) -> tuple[Floats, Floats]:
    """Return angles in degrees and, at each, the highest co-polar gain of any cut in dBi.

    The `kind` of angle is 'off-axis' (0 to 180°) or 'elevation' (−90 to 90°). Gains are linear in dB between points.
    """
    low, high = (0.0, 180.0) if kind == "off-axis" else (-90.0, 90.0)
    used = [cut for cut in cuts if not _is_cross_polar(cut) and (kind == "off-axis" or cut.plane == "vertical")]
    if not used:
        raise ValueError(f"the file has no co-polar {'' if kind == 'off-axis' else 'vertical '}cut")
    branches = [branch for cut in used for branch in _branches(cut, kind)]
    angles = np.unique(np.concatenate([[low, high], *(angles for angles, _ in branches)]))
    angles = angles[(angles >= low) & (angles <= high)]
    if len(angles) > _MAX_ANGLES:
        raise ValueError(f"the cuts have more than {_MAX_ANGLES} different angles")
    # The midpoints reveal a stretch that no cut covers.
    tried = np.insert(angles, range(1, len(angles)), (angles[:-1] + angles[1:]) / 2)
    gains = np.full(len(tried), -np.inf)
    for branch in branches:
        gains = np.maximum(gains, np.interp(tried, *branch, left=-np.inf, right=-np.inf))
    if np.isinf(gains).any():
        gap = tried[np.isinf(gains).argmax()]
        raise ValueError(f"no cut gives the gain at {gap:g}°; the pattern must cover {low:g}° to {high:g}°")
    _describe(used, cuts, kind, notes)
    return angles, gains[::2]  # without the midpoints
