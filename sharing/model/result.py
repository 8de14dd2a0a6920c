"""What a study answers. All text is plain text: whatever shows it escapes it."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Generic, Literal, Self

import pandas as pd
from typing_extensions import TypeVar

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.published import Check

DetailT = TypeVar("DetailT", covariant=True, default=object)


@dataclass(frozen=True)
class Verdict:
    """The answer in plain words. `info` is for a conditional pass, and for a result that judges nothing.

    A study's own `pass` or `fail` is one sentence that continues "Complies: " or "Exceeds: ". The frame puts the
    outcome before it, and after it the one thing that it most depends on.
    """

    status: Literal["pass", "fail", "info"]
    text: str

    @property
    def word(self) -> str:
        """The outcome with which the text begins, or "" where nothing is judged."""
        first = self.text.partition(":")[0]
        return first if first in ("Complies", "Conditional", "Exceeds") else ""


@dataclass(frozen=True)
class Headline:
    """One of the three or four figures above the tabs. Text stands in where there is no number."""

    label: str
    value: float | str
    unit: str = ""
    decimals: int = 1
    note: str = ""

    @property
    def text(self) -> str:
        return self.value if isinstance(self.value, str) else figure_text(self.value, self.decimals)


def figure_text(value: float, decimals: int = 1) -> str:
    """A number for a sentence: a true minus sign, and thousands set apart."""
    return f"{value:z,.{decimals}f}".replace(",", "\u202f").replace("-", "−")


@dataclass(frozen=True)
class Notice:
    """A `warning` bears on whether the verdict can be trusted; `info` is worth knowing."""

    level: Literal["info", "warning"]
    text: str
    blames: tuple[str, ...] = ()  # the names of the defaults to which it puts down an excess


@dataclass(frozen=True)
class Heading:
    """How people read a column. Without `decimals`, decibels have two and other numbers four significant digits.

    Neighbours with the same `group` stand under one spanning header. `words` gives the text for cells that hold keys.
    A `hidden` column is for programs alone.
    """

    label: str
    unit: str = ""
    decimals: int | None = None
    group: str = ""
    words: Mapping[str, str] = field(default_factory=dict)
    hidden: bool = False

    @property
    def full_label(self) -> str:
        """For where the column is named alone, without the header above it."""
        return ": ".join(filter(None, (self.group, self.label)))


@dataclass(frozen=True, eq=False)
class Sheet:
    """A named table at full precision.

    Numbers are finite, except that a column in `blanks` may be empty (NaN) for the reason given there.
    `checks` pairs cells, by the `row` column, with the print; `judged` is false once the inputs have left
    the published case, and the checks then give only the printed digits.

    `columns` has a heading for every column but `row`, `quantity`, `unit` and `value`. A published table has its
    `number` ("Table 2") beside its printed title. A `bulk` table is data for programs, which reports leave out,
    as they do a summary's `program_rows`.

    `open_row` turns a row's index in the frame into the inputs that open it as a study of its own, with that study's
    name under the key `study`. It returns nothing for a row that cannot be opened.
    """

    name: str
    title: str
    frame: pd.DataFrame
    note: str = ""
    blanks: Mapping[str, str] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    judged: bool = True
    columns: Mapping[str, Heading] = field(default_factory=dict)
    number: str = ""
    bulk: bool = False
    program_rows: tuple[str, ...] = ()
    open_row: Callable[[int], Mapping[str, object]] | None = field(default=None, repr=False)


def summary_frame(rows: Iterable[tuple[str, str, str, float]]) -> pd.DataFrame:
    return pd.DataFrame(list(rows), columns=["row", "quantity", "unit", "value"]).astype({"value": float})


@dataclass(frozen=True)
class Download:
    """A file beside the tables, such as a contour."""

    name: str
    label: str
    media_type: str
    content: bytes = field(repr=False)


Outcome = Literal["holds", "fails", "unchecked", "accepted", "cautious", "untried"]


@dataclass(frozen=True, eq=False)
class Trial:
    """What became of an assumption, or of several together.

    `case` is the alternative that was tried: the worst, or for a cautious default a typical one. `margin_db` is its
    margin, and `changes` are the inputs that give it, if any do. `keys` and `advice` say how to give the fact.
    """

    names: tuple[str, ...]
    statement: str
    state: Outcome
    margin_db: float
    case: str
    changes: Mapping[str, object]
    bound: bool
    keys: tuple[str, ...]
    advice: str = ""


@dataclass(frozen=True)
class Action:
    """A button under the answer that changes inputs. `settles` is the assumption that it is for, if any."""

    label: str
    changes: Mapping[str, object]
    settles: Trial | None = field(default=None, repr=False)
    kind: Literal["level", "accept", "worst-case", "typical", "other"] = field(default="other", repr=False)


@dataclass(frozen=True, eq=False)
class Permitted:
    """The permitted level: its change from the present one, its headline, and the inputs that apply it.

    `conditions` are the statements of assumptions that no level can settle. `ask_first` is an unknown fact that costs
    more than 10 dB of the level.
    """

    change_db: float
    headline: Headline
    changes: Mapping[str, object]
    conditions: tuple[str, ...] = ()
    ask_first: Trial | None = None


@dataclass(frozen=True, eq=False)
class Solution:
    """What solving for an input found: in words, as changes to apply, and as tables."""

    text: str
    actions: tuple[Action, ...]
    ranges: Sheet
    search: Sheet


@dataclass(frozen=True, eq=False)
class CaseResult:
    """A named case with its inputs and its result, or else the problem that prevents one."""

    name: str
    inputs: Inputs | None
    result: "Result | None" = None
    problem: InputError | None = None

    @property
    def text(self) -> str:
        return self.result.verdict.text if self.result else f"Not computed. {self.problem}"


@dataclass(frozen=True, eq=False)
class Result(Generic[DetailT]):
    """`detail` holds whatever else the study's figures need; it is no part of the public interface.

    `credits` has a sentence for each set of other people's data that this result used. `provisions` says, for the
    reports, which clause is applied, what standing it has and which administrations are concerned.
    """

    verdict: Verdict
    headlines: tuple[Headline, ...]
    sheets: tuple[Sheet, ...]
    notices: tuple[Notice, ...] = ()
    downloads: tuple[Download, ...] = ()
    actions: tuple[Action, ...] = ()
    credits: tuple[str, ...] = field(default=(), kw_only=True)
    provisions: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    detail: DetailT = field(kw_only=True, repr=False)
    trials: tuple[Trial, ...] = field(default=(), kw_only=True, repr=False)
    worst_margin_db: float = field(default=math.nan, kw_only=True, repr=False)  # over every alternative computed
    permitted: Permitted | None = field(default=None, kw_only=True, repr=False)
    charted: str = field(default="", kw_only=True, repr=False)  # the column of the `sweep` table to draw
    solution: Solution | None = field(default=None, kw_only=True, repr=False)
    cases: tuple[CaseResult, ...] = field(default=(), kw_only=True, repr=False)

    def with_notices(self, notices: Iterable[Notice]) -> Self:
        return replace(self, notices=(*self.notices, *notices))

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {sheet.name: sheet.frame.copy(deep=False) for sheet in self.sheets}

    @property
    def summary(self) -> dict[str, float]:
        """The `summary` table's values by row."""
        frame = self.tables["summary"]
        return dict(zip(frame["row"], frame["value"], strict=True))

    @property
    def margin_db(self) -> float:
        """The summary's margin. Where that is empty, it is infinite for a pass or a failure, and otherwise NaN."""
        margin_db = self.summary.get("margin", math.nan)
        if math.isnan(margin_db) and self.verdict.status != "info":
            return math.inf if self.verdict.status == "pass" else -math.inf
        return margin_db
