"""Tables and files as inputs: what they must hold, and their checked, immutable values."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from sharing.words import listed, quoted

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
        """Return what a cell may hold, as the end of a sentence that begins with 'give'."""
        if self.kind == "text":
            return f"one of {', '.join(self.choices)}" if self.choices else "any text"
        if self.kind == "flag":
            return "1 (true) or 0 (false)"
        return f"a number from {self.low:.12g} to {self.high:.12g} {self.unit}".rstrip()

    def faulty(self, values: "pd.Series[Any]") -> NDArray[np.bool_]:
        """Return, for each of these numbers or texts, whether the column refuses it."""
        if self.kind == "text":
            empty = values == ""
            good = values.isin(self.choices) if self.choices else ~empty
        else:
            empty = values.isna()
            good = values.isin((0, 1)) if self.kind == "flag" else values.between(self.low, self.high)
        return np.asarray(~(good | (empty & self.blanks)))

    def refusal(self, cell: Any) -> str:
        """Return why a faulty cell is refused."""
        found = "the cell is empty" if pd.isna(cell) or cell == "" else f"{quoted(cell)} is not allowed"
        return f"{found}; give {self.allowed()}"


LATITUDE = Column("latitude_deg", "deg", -90, 90, "latitude", help="North is positive")
LONGITUDE = Column("longitude_deg", "deg", -180, 180, "longitude", help="East is positive")
NAME = Column("name", kind="text", required=False, blanks=True, help="Shown on maps and in tables")
ID = Column("id", kind="text", required=False, blanks=True, aliases=("identifier", "station id", "link id"),
    help="The row's own reference, kept as text in every result")  # fmt: skip
BORROWED = Column("borrowed", kind="text", required=False, blanks=True,
    help="For the far end of a two-way link: the columns that were copied from the near end")  # fmt: skip
ON_GROUND = Column("on_ground", kind="flag", required=False, blanks=True, help="Marks the rows on the ground")


class RowError(ValueError):
    """A fault in a cell, by position from 0, which becomes the file's row number. `others` have the same fault."""

    def __init__(self, position: int, column: str, cause: str, others: Sequence[int] = ()) -> None:
        super().__init__(cause)
        self.position = position
        self.column = column
        self.others = others


def refuse_rows(faulty: ArrayLike, column: str, cause: str) -> None:
    """In a spec's `check`, raise a RowError for every faulty row, so that the user learns of them all at once."""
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
    # A text column that tells several curves apart. Their files are stacked, and a file's name fills it if need be.
    named_by: str = ""

    def judged(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Return those of a list's rows that the study may judge."""
        return frame[self.wanted(frame)] if self.wanted and len(frame) else frame

    @property
    def is_profile(self) -> bool:
        return self.columns[0].name == "distance_km"

    @property
    def is_track(self) -> bool:
        return any(column.kind == "time" for column in self.columns)

    @property
    def has_places(self) -> bool:
        """Whether each row stands for itself, as a station or a fix does, and a curve's point does not."""
        return any(column.kind == "latitude" for column in self.columns)


def require_rising(frame: pd.DataFrame, column: str) -> None:
    """Raise a RowError at the first row whose value in this column is no greater than the one before."""
    falls = np.flatnonzero(np.diff(frame[column].to_numpy()) <= 0)
    if falls.size:
        raise RowError(int(falls[0]) + 1, column, "must be greater than in the row before")


def _checked_cells(column: Column, cells: "pd.Series[float] | pd.Series[str]") -> "pd.Series[float] | pd.Series[str]":
    """Return a column's cells as floats or text. A RowError names the first that is not allowed."""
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
    """A reading of a file on which no pass may rest. `ours` is the assumption, as a clause: "'Alt' is in metres".

    Where there is one `other` reading, it multiplies `column` by `factor` and adds `offset`.
    """

    name: Literal["columns", "units", "altimeter", "far_end"]
    ours: str
    other: str = ""
    column: str = ""
    factor: float = 1
    offset: float = 0
    advice: str = ""  # where a mapping would not settle it
    headers: tuple[str, ...] = ()  # the unread columns in question, which a mapping's `ignore` dismisses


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
    skips_bad_rows: bool = False  # whether the user chose to go on without such rows
    mapping: str = ""  # the column mapping that it was read with, as TOML
    headers: tuple[str, ...] = ()  # the file's own, if it was read with a mapping
    row_numbers: NDArray[np.integer] | None = None  # each row's number in the file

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
        if ID.name in frame and NAME.name in names and NAME.name not in frame:
            frame = frame.assign(name=frame[ID.name])
        try:
            cells = {c.name: _checked_cells(c, frame[c.name]) for c in spec.columns if c.name in frame}
            clean = pd.DataFrame(cells, copy=False)
            if spec.check:
                spec.check(clean)
        except RowError as error:
            row = error.position + 1 if row_numbers is None else row_numbers[error.position]
            raise ValueError(f"row {row}, column {error.column}: {error}") from None
        return cls(clean, source, tuple(notes), tuple(doubts), row_numbers=row_numbers)

    def with_cells(self, other: "Table") -> "Table":
        """Return another table's cells under this table's caveats: no edit or second check may settle a doubt."""
        doubts = tuple(doubt for doubt in self.doubts if not doubt.column or doubt.column in other.frame)
        doubts = tuple(dict.fromkeys(doubts + other.doubts))
        row_numbers = self.row_numbers if len(other) == len(self) else None
        return replace(self, _frame=other.frame, doubts=doubts, row_numbers=row_numbers)

    def refuse_or_skip(self, faulty: ArrayLike, column: str, cause: str) -> "Table":
        """Treat the rows that a study marks as `faulty`, given its other inputs, like any other bad rows.

        They are left out if the user chose so. Otherwise a ValueError names them.
        """
        is_faulty = np.asarray(faulty, dtype=bool)
        if not is_faulty.any():
            return self
        numbers = np.arange(1, len(self) + 1) if self.row_numbers is None else self.row_numbers
        rows = f"row{'s' if is_faulty.sum() > 1 else ''} {listed(numbers[is_faulty].tolist())}"
        if is_faulty.all():
            raise ValueError(f"{rows}, column {column}: {cause}")
        if not self.skips_bad_rows:
            raise ValueError(f'{rows}, column {column}: {cause}. To go on without, map bad_rows = "skip"')
        return replace(
            self,
            _frame=self._frame[~is_faulty].reset_index(drop=True),
            notes=(*self.notes, f"Left out, as the mapping says: {rows}."),
            left_out=self.left_out + int(is_faulty.sum()),
            row_numbers=numbers[~is_faulty],
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """The notes that may bear on a verdict."""
        return tuple(note for note in self.notes if note.startswith(DOUBT))

    def read_otherwise(self, doubt: Doubt) -> "Table":
        """Return the table under the other reading of one of its doubts."""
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
        caveats = (self.doubts, self.left_out, self.skips_bad_rows)
        return self.digest == other.digest and caveats == (other.doubts, other.left_out, other.skips_bad_rows)

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"Table({len(self)} rows, {self.digest[:16]})"


@dataclass(frozen=True)
class Attachment:
    """A user's file that is no table, such as a terrain tile. The name is a label, never a path."""

    name: str
    content: bytes = field(repr=False)
