"""Tables and files as inputs: what they must hold, and their checked, immutable values."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sharing.model.errors import quoted

DOUBT = "Check"  # begins a note on how a file was read, if that reading may not be what the user meant


@dataclass(frozen=True)
class Column:
    """One column. `unit` is what the name ends in; the reader converts other units to it.

    A `time` column is in seconds and may be written as clock times; a `flag` is 0 or 1, and may be written as a word.
    An optional column may be absent, and may have empty cells (NaN, or "" for text) only when `blanks` is set.
    """

    name: str
    unit: str = ""
    low: float = -1e12
    high: float = 1e12
    kind: Literal["number", "latitude", "longitude", "time", "flag", "text"] = "number"
    required: bool = True
    blanks: bool = False
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    help: str = ""

    def allowed(self) -> str:
        if self.kind == "text":
            return f"one of {', '.join(self.choices)}" if self.choices else "any text"
        if self.kind == "flag":
            return "1 (true) or 0 (false)"
        return f"a number from {self.low:.12g} to {self.high:.12g} {self.unit}".rstrip()

    def faulty(self, values: "pd.Series[Any]") -> NDArray[np.bool_]:
        """Which of these numbers or texts the column does not allow."""
        if self.kind == "text":
            empty = values == ""
            good = values.isin(self.choices) if self.choices else ~empty
        else:
            empty = values.isna()
            good = values.isin((0, 1)) if self.kind == "flag" else values.between(self.low, self.high)
        return np.asarray(~(good | (empty & self.blanks)))

    def refusal(self, cell: Any) -> str:
        found = "the cell is empty" if pd.isna(cell) or cell == "" else f"{quoted(cell)} is not allowed"
        return f"{found}; give {self.allowed()}"


LATITUDE = Column("latitude_deg", "deg", -90, 90, "latitude", help="North is positive")
LONGITUDE = Column("longitude_deg", "deg", -180, 180, "longitude", help="East is positive")
NAME = Column("name", kind="text", required=False, blanks=True, help="Shown on maps and in tables")
ON_GROUND = Column("on_ground", kind="flag", required=False, blanks=True, help="Marks the rows on the ground")


class RowError(ValueError):
    """A fault in a cell, by position from 0, which becomes the file's row number. `others` have the same fault."""

    def __init__(self, position: int, column: str, cause: str, others: Sequence[int] = ()) -> None:
        super().__init__(cause)
        self.position = position
        self.column = column
        self.others = others


def refuse_rows(faulty: ArrayLike, column: str, cause: str) -> None:
    """For a spec's `check`: names every faulty row, so that the user learns of them all at once."""
    if rows := np.flatnonzero(faulty).tolist():
        raise RowError(rows[0], column, cause, rows[1:])


@dataclass(frozen=True)
class TableSpec:
    """`template` names a file in data/examples. `check` raises RowError or ValueError across cells.

    `antenna` lets NSMA and Planet files stand in for the table: `off-axis` fills the two columns with angle
    (0-180°) and gain; `elevation` fills `elevation_deg` and `gain_dbi` from the vertical cut. In a list of
    stations, `end` is the end of a link that the study takes, and `wanted` marks the rows that it may judge: a bad
    cell in another row of an all-band register refuses nothing.
    """

    columns: tuple[Column, ...]
    template: str
    max_rows: int
    min_rows: int = 1
    check: Callable[[pd.DataFrame], None] | None = None
    antenna: Literal["off-axis", "elevation"] | None = None
    end: Literal["transmitter", "receiver"] | None = None
    # Lets TLE and OMM files stand in: it turns their frame (model/element_sets.py) into this one, and may add notes.
    from_elements: Callable[[pd.DataFrame, list[str]], pd.DataFrame] | None = None
    wanted: Callable[[pd.DataFrame], NDArray[np.bool_]] | None = None

    @property
    def is_track(self) -> bool:
        return any(column.kind == "time" for column in self.columns)

    @property
    def has_places(self) -> bool:
        """Whether each row stands for itself, as a station or a fix does, and a curve's point does not."""
        return any(column.kind == "latitude" for column in self.columns)


def require_rising(frame: pd.DataFrame, column: str) -> None:
    falls = np.flatnonzero(np.diff(frame[column].to_numpy()) <= 0)
    if falls.size:
        raise RowError(int(falls[0]) + 1, column, "must be greater than in the row before")


def _checked_cells(column: Column, cells: "pd.Series[float] | pd.Series[str]") -> "pd.Series[float] | pd.Series[str]":
    values: pd.Series[float] | pd.Series[str]
    if column.kind == "text":
        values = cells.astype("str").fillna("")
    else:
        values = pd.to_numeric(cells, errors="coerce").astype("float64") + 0.0
    unreadable = np.asarray(values.isna() & cells.notna())
    if (bad := np.flatnonzero(column.faulty(values) | unreadable)).size:
        raise RowError(int(bad[0]), column.name, column.refusal(cells.iloc[bad[0]]))
    return values


@dataclass(frozen=True)
class Doubt:
    """A reading of a file on which no pass may rest. `ours` completes "Passes only if …".

    Where there is one `other` reading, it multiplies `column` by `factor` and adds `offset`.
    """

    name: Literal["columns", "units", "altimeter"]
    ours: str
    other: str = ""
    column: str = ""
    factor: float = 1
    offset: float = 0
    advice: str = ""  # where a mapping would not settle it


# An altimeter set to 1013 hPa reads 5 % high in air 15 °C colder than standard, and 150 m high under 995 hPa.
PRESSURE_ALTITUDE = Doubt(
    "altimeter", "the log's pressure altitudes are true heights", "cold air and low pressure", "height_m", 0.95, -150,
    "Give heights from satellite navigation, or correct these for the day's weather.",
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Table:
    """Checked rows under their standard column names. Tables with the same cells and caveats are equal."""

    _frame: pd.DataFrame
    source: str = ""
    notes: tuple[str, ...] = ()  # how the file was read
    doubts: tuple[Doubt, ...] = ()
    left_out: int = 0  # rows of the file that could not be used

    @classmethod
    def build(
        cls,
        spec: TableSpec,
        frame: pd.DataFrame,
        source: str = "",
        notes: Sequence[str] = (),
        row_numbers: NDArray[np.integer] | None = None,
        doubts: Sequence[Doubt] = (),
    ) -> "Table":
        """Check a frame against its spec. A ValueError gives row, column and cause."""
        names = [column.name for column in spec.columns]
        for name in frame.columns:
            if name not in names:
                raise ValueError(f"unknown column {quoted(name)}; the columns are {', '.join(names)}")
        if missing := [c.name for c in spec.columns if c.required and c.name not in frame]:
            raise ValueError(f"the table lacks the column {', '.join(missing)}")
        if not spec.min_rows <= len(frame) <= spec.max_rows:
            raise ValueError(f"the table has {len(frame)} rows; give {spec.min_rows} to {spec.max_rows}")
        frame = frame.reset_index(drop=True)
        try:
            cells = {c.name: _checked_cells(c, frame[c.name]) for c in spec.columns if c.name in frame}
            clean = pd.DataFrame(cells, copy=False)
            if spec.check:
                spec.check(clean)
        except RowError as error:
            row = error.position + 1 if row_numbers is None else row_numbers[error.position]
            raise ValueError(f"row {row}, column {error.column}: {error}") from None
        return cls(clean, source, tuple(notes), tuple(doubts))

    def with_cells(self, other: "Table") -> "Table":
        """Other cells under this table's caveats: no edit or second check may settle a doubt."""
        doubts = tuple(doubt for doubt in self.doubts if not doubt.column or doubt.column in other.frame)
        return replace(self, _frame=other.frame, doubts=tuple(dict.fromkeys(doubts + other.doubts)))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note for note in self.notes if note.startswith(DOUBT))

    def read_otherwise(self, doubt: Doubt) -> "Table":
        frame = self._frame.assign(**{doubt.column: self._frame[doubt.column] * doubt.factor + doubt.offset})
        return replace(self, _frame=frame, doubts=tuple(other for other in self.doubts if other != doubt))

    @property
    def frame(self) -> pd.DataFrame:
        # Under pandas' copy-on-write, a shallow copy keeps callers from changing the input.
        return self._frame.copy(deep=False)

    @cached_property
    def digest(self) -> str:
        cells = pd.util.hash_pandas_object(self._frame, index=False).to_numpy().tobytes()
        return hashlib.sha256(",".join(self._frame.columns).encode() + cells).hexdigest()

    def __len__(self) -> int:
        return len(self._frame)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return False
        return (self.digest, self.doubts, self.left_out) == (other.digest, other.doubts, other.left_out)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"Table({len(self)} rows, {self.digest[:16]})"


@dataclass(frozen=True)
class Attachment:
    """A user's file that is no table, such as a terrain tile. The name is a label, never a path."""

    name: str
    content: bytes = field(repr=False)
