"""The parts of a report, in no file format. All text is plain: each writer escapes it."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from sharing.model.result import Verdict
from sharing.report.grid import Grid

_BETWEEN_SENTENCES = re.compile(r"(?<=\.) (?=[A-Z])")
_INSTRUCTION = re.compile(
    r"(?:Click|A click|Point at|Hover|Drag|Zoom|Choose|Enter|Give|Say|Upload|Try)\b"
    r"|(?:Name|State|Map|Add|Set|Use|Put|Load|Raise|Lower|Remove|Open|Check) "
    r"(?:that|the|an?|it|its|each|them|their|more)\b"
)


def without_instructions(text: str, advice: Iterable[str] = ()) -> str:
    """Return a study's text without the `advice`, and without other sentences that tell the dashboard's user to act."""
    for sentence in filter(None, advice):
        text = text.replace(sentence, "")
    sentences = _BETWEEN_SENTENCES.split(" ".join(filter(None, text.split(" "))))
    return " ".join(sentence for sentence in sentences if not _INSTRUCTION.match(sentence))


@dataclass(frozen=True)
class Section:
    """A heading. Those of level 1 are numbered."""

    title: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Text:
    """A paragraph, after a `lead` in bold."""

    text: str
    lead: str = ""
    kind: Literal["body", "bullet", "small"] = "body"


@dataclass(frozen=True)
class Table:
    """A numbered table."""

    caption: str
    grid: Grid


@dataclass(frozen=True)
class Picture:
    """A numbered figure. The one that `ends_first_page` shrinks to the room that is left there."""

    caption: str
    png: bytes = field(repr=False)
    note: str = ""
    ends_first_page: bool = False
    is_map: bool = False


@dataclass(frozen=True)
class Equations:
    """Equations in LaTeX, with what each symbol means."""

    lines: Sequence[str]
    symbols: Mapping[str, str]


@dataclass(frozen=True)
class Address:
    """The study's link. One that names no server is printed as plain text."""

    url: str

    @property
    def has_server(self) -> bool:
        return not self.url.startswith("/")


Block = Section | Text | Verdict | Table | Picture | Equations | Address


@dataclass(frozen=True)
class Outline:
    """A whole report. Writers number the tables and pictures in this order."""

    title: str
    subtitle: str
    blocks: Sequence[Block]
