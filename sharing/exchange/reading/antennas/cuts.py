"""What the antenna formats share: cuts of (angle, level) points."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from sharing.exchange.reading.limits import MAX_CUTS
from sharing.model.errors import quoted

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
    """Angles run from the boresight, upward in a vertical cut. The readers turn levels into dBi."""

    row: int
    plane: str  # horizontal, vertical or oblique
    declared: int | None = None
    polarization: str = ""
    frequency: str = ""
    points: list[tuple[Decimal, Decimal]] = field(default_factory=list)

    def add(self, line: Line, with_phase: bool = False) -> None:
        number, text = line
        match = _POINTS[0].fullmatch(text) if with_phase or text.rstrip(", ").count(",") < 2 else None
        if "," in text and " " in text.replace(", ", ",").strip(", "):
            match = None  # decimal commas
        match = match or _POINTS[1].fullmatch(text)
        if not match:
            raise ValueError(f"row {number}: {quoted(text)} is not an angle and a level")
        angle, level = decimal(match[1]), decimal(match[2])
        if abs(angle) > 360:
            raise ValueError(f"row {number}, column 1: the angle {quoted(match[1])} is beyond 360°")
        self.points.append((angle, level))

    def check_count(self) -> None:
        if self.declared not in (None, len(self.points)):
            raise ValueError(f"row {self.row}: the cut declares {self.declared} points but has {len(self.points)}")

    def shift(self, by_db: Decimal) -> None:
        self.points = [(angle, level + by_db) for angle, level in self.points]


def decimal(text: str) -> Decimal:
    return Decimal(text.replace(",", "."))


def start_cut(cuts: list[Cut], cut: Cut) -> None:
    if len(cuts) == MAX_CUTS:
        raise ValueError(f"row {cut.row}: the file has more than {MAX_CUTS} cuts")
    cuts.append(cut)
