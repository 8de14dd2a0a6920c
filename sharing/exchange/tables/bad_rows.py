"""The rows that cannot be used: all listed at once, and left out only if the user says so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sharing.exchange.formats.source import rows_named
from sharing.exchange.tables.rows import Gathered
from sharing.model.tables import Column, RowError, TableSpec

_MOST_DESCRIBED = 1000
_MOST_IN_MESSAGE = 100
_CHECKED_ROWS = 2_000_000  # a check that names one row at a time is repeated until it has seen this many


@dataclass(frozen=True)
class BadRows:
    """`lines` describe the first thousand. With `may_skip`, the rest of the file can be used without them."""

    lines: Sequence[str]
    count: int
    may_skip: bool


class BadRowsError(ValueError):
    def __init__(self, rows: BadRows) -> None:
        self.rows = rows
        heading = [f"{rows.count} rows cannot be used:"] * (rows.count > 1)
        more = [f"and {rows.count - _MOST_IN_MESSAGE} more"] * (rows.count > _MOST_IN_MESSAGE)
        super().__init__("\n".join([*heading, *rows.lines[:_MOST_IN_MESSAGE], *more]))


class Screen:
    """Takes bad rows out of a frame whose index is the position among `row_numbers`, and remembers them."""

    def __init__(self, row_numbers: Sequence[int], notes: list[str]) -> None:
        self._numbers = row_numbers
        self._notes = notes
        self._bad: dict[int, str] = {}
        self.left_out = 0

    def _reject(self, column: str, causes: Iterable[tuple[int, str]]) -> None:
        for position, cause in causes:
            self._bad.setdefault(position, f"row {self._numbers[position]}, column {column}: {cause}" if cause else "")

    def _named(self, positions: Iterable[int]) -> str:
        return rows_named([self._numbers[position] for position in positions])

    def whole_rows(self, frame: pd.DataFrame, faults: dict[int, str]) -> pd.DataFrame:
        self._bad |= faults
        return frame.drop(index=list(faults))

    def cells(self, frame: pd.DataFrame, gathered: Gathered, spec: TableSpec, gaps_expected: bool) -> pd.DataFrame:
        """With `gaps_expected`, as in a log before its first fix, a row with no position is left out."""
        columns = [column for column in spec.columns if column.name in frame]
        unread = {column: frame.index.isin(list(gathered.faults.get(column.name, ()))) for column in columns}
        faulty = {column: column.faulty(frame[column.name]) | unread[column] for column in columns}
        if not any(mask.any() for mask in faulty.values()):
            return frame
        blank = {c.name: frame[c.name].mask(faulty[c], "" if c.kind == "text" else np.nan) for c in columns}
        emptied = frame.assign(**blank)
        wanted = spec.wanted(emptied) if spec.wanted else np.ones(len(frame), bool)
        idle, gaps, bad, cleared = np.zeros((4, len(frame)), bool)
        for column, mask in faulty.items():
            (cleared if column.blanks else idle)[mask & ~wanted] = True
            if gaps_expected and column.required and (spec.is_track or column.kind != "number"):
                gaps |= wanted & frame[column.name].isna().to_numpy() & ~unread[column]
        for column, mask in faulty.items():
            own = mask & wanted & ~gaps
            self._reject_cells(column, frame[column.name][own], gathered.faults.get(column.name, {}))
            bad |= own
        needed = "position, height or time" if spec.is_track else "position"
        for rows, note in (
            (gaps, f"Left out {{}}, with no {needed}."),
            (idle, "Left out {}, outside the study's band and not usable."),
            (cleared & ~idle, "In {}, outside the study's band, cells that are not allowed were read as empty."),
        ):
            self._notes += [note.format(self._named(frame.index[rows]))] if rows.any() else []
        self.left_out += int(gaps.sum())
        return emptied[~(idle | gaps | bad)]

    def _reject_cells(self, column: Column, cells: "pd.Series[Any]", causes: dict[int, str]) -> None:
        first = zip(cells.index[:_MOST_DESCRIBED], cells, strict=False)
        self._reject(
            column.name, ((position, causes.get(position) or column.refusal(cell)) for position, cell in first)
        )
        self._reject(column.name, ((position, "") for position in cells.index))

    def across_cells(self, frame: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
        """The spec's own check. In a curve, a point that is taken out would make its neighbours look bad."""
        if not spec.check or not spec.has_places:
            return frame
        for _ in range(min(200, 5 + _CHECKED_ROWS // max(len(frame), 1))):
            try:
                if len(frame):
                    spec.check(frame.reset_index(drop=True))
                break
            except RowError as error:
                positions = frame.index[[error.position, *error.others]]
                self._reject(error.column, ((position, str(error)) for position in positions))
                frame = frame.drop(index=positions)
        return frame

    def settle(self, frame: pd.DataFrame, spec: TableSpec, skip: bool) -> None:
        """Refuse the file for its bad rows, or note that they were left out."""
        if not self._bad:
            return
        positions = sorted(self._bad)
        lines = [self._bad[position] for position in positions[:_MOST_DESCRIBED]]
        may_skip = spec.has_places and len(frame) >= spec.min_rows
        if not (skip and may_skip):
            raise BadRowsError(BadRows(lines, len(positions), may_skip))
        self.left_out += len(positions)
        self._notes.append(f"Left out as you chose: {self._named(positions)}.")
