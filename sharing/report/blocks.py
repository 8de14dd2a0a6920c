"""The parts of a report, in no file format. All text is plain: each writer escapes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sharing.model.result import Headline, Verdict
from sharing.report.grid import Grid


@dataclass(frozen=True)
class Section:
    title: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Text:
    """A paragraph, after a `lead` in bold."""

    text: str
    lead: str = ""
    kind: Literal["body", "bullet", "small"] = "body"


@dataclass(frozen=True)
class Headlines:
    figures: Sequence[Headline]


@dataclass(frozen=True)
class Table:
    caption: str
    grid: Grid


@dataclass(frozen=True)
class Picture:
    caption: str
    png: bytes = field(repr=False)
    note: str = ""


@dataclass(frozen=True)
class Equations:
    """In LaTeX, with what each symbol means."""

    lines: Sequence[str]
    symbols: Mapping[str, str]


@dataclass(frozen=True)
class Address:
    url: str


Block = Section | Text | Verdict | Headlines | Table | Picture | Equations | Address


@dataclass(frozen=True)
class Outline:
    """Writers number the tables and pictures in this order."""

    title: str
    subtitle: str
    blocks: Sequence[Block]
