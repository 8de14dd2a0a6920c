"""The rows that cannot be used: all listed at once, and left out only if the user says so."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.exchange.formats.source import rows_named
from sharing.exchange.tables.request import FAR, Request
from sharing.exchange.tables.rows import Gathered
from sharing.model.tables import RowError, TableSpec

_MOST_DESCRIBED = 1000
_MOST_IN_MESSAGE = 100
_CHECKED_ROWS = 2_000_000  # a check that names one row at a time is repeated until it has seen this many


@dataclass(frozen=True)
class BadRows:
    """A file's bad rows. `lines` describe the first thousand; `may_skip` says whether to offer to go on without."""

    lines: Sequence[str]
    count: int
    may_skip: bool


class BadRowsError(ValueError):
    """The refusal of a file for its bad rows, with a line for each."""

    def __init__(self, rows: BadRows) -> None:
        self.rows = rows
        lines = list(rows.lines[:_MOST_IN_MESSAGE])
        if rows.count > 1:
            lines.insert(0, f"{rows.count} rows cannot be used:")
        if rows.count > _MOST_IN_MESSAGE:
            lines.append(f"and {rows.count - _MOST_IN_MESSAGE} more")
        super().__init__("\n".join(lines))


def _may_be_judged(frame: pd.DataFrame, spec: TableSpec) -> NDArray[np.bool_]:
    """Return, for each row, whether the study may judge it, in either direction of its link."""
    if not spec.wanted:
        return np.ones(len(frame), dtype=bool)
    wanted = spec.wanted(frame)
    for name in frame.filter(regex="^far_frequency"):
        far_end = frame.assign(**{str(name).removeprefix(FAR): frame[name]})
        wanted = wanted | (spec.wanted(far_end) & frame[name].notna().to_numpy())
    return wanted


class Screen:
    """Takes bad rows out of a frame, whose index is the position among `row_numbers`, and remembers them."""

    def __init__(self, row_numbers: Sequence[int], notes: list[str]) -> None:
        self.left_out = 0
        self._numbers = row_numbers
        self._notes = notes
        self._bad: dict[int, str] = {}  # by position, the message

    def _reject(self, position: int, column: str, cause: str) -> None:
        self._bad.setdefault(position, f"row {self._numbers[position]}, column {column}: {cause}")

    def _note(self, text: str, positions: Iterable[int]) -> None:
        """Add a note on these rows, if there are any. `text` has braces where their numbers go."""
        if numbers := [self._numbers[position] for position in positions]:
            self._notes.append(text.format(rows_named(numbers)))

    def whole_rows(self, frame: pd.DataFrame, faults: dict[int, str]) -> pd.DataFrame:
        """Return the frame without the rows that are bad as a whole, such as those with too many cells."""
        self._bad |= faults
        return frame.drop(index=list(faults))

    def cells(self, frame: pd.DataFrame, gathered: Gathered, request: Request, gaps_expected: bool) -> pd.DataFrame:
        """Return the frame without the rows that have a bad cell.

        With `gaps_expected`, as in a log before its first fix, a row with no position is left out but is not bad.
        """
        spec = request.sought
        columns = [column for column in spec.columns if column.name in frame]
        unread = {column: frame.index.isin(list(gathered.faults.get(column.name, ()))) for column in columns}
        faulty = {column: column.faulty(frame[column.name]) | unread[column] for column in columns}
        faulty = {column: mask for column, mask in faulty.items() if mask.any()}
        if not faulty:
            return frame
        blanks = {one.name: frame[one.name].mask(faulty[one], "" if one.kind == "text" else np.nan) for one in faulty}
        emptied = frame.assign(**blanks)
        faulty = {column: mask for column, mask in faulty.items() if not request.is_incidental(column)}

        # Outside the study's band a bad cell refuses nothing: it is emptied, or else its row is left out.
        is_judged = _may_be_judged(emptied, spec)
        is_cleared, is_idle, is_gap, is_bad = np.zeros((4, len(frame)), dtype=bool)
        for column, mask in faulty.items():
            if column.blanks:
                is_cleared |= mask & ~is_judged
            else:
                is_idle |= mask & ~is_judged
            if gaps_expected and column.required and (spec.is_track or column.kind != "number"):
                is_gap |= is_judged & frame[column.name].isna().to_numpy() & ~unread[column]

        for column, mask in faulty.items():
            is_bad |= mask & is_judged & ~is_gap
            cells = frame[column.name][mask & is_judged & ~is_gap]
            causes = gathered.faults.get(column.name, {})
            for count, (position, cell) in enumerate(zip(cells.index, cells, strict=True)):
                cause = causes.get(position) or column.refusal(cell) if count < _MOST_DESCRIBED else ""
                self._reject(position, column.name, cause)

        needed = "position, height or time" if spec.is_track else "position"
        self._note(f"Left out {{}}, with no {needed}.", frame.index[is_gap])
        self._note("Left out {}, outside the study's band and not usable.", frame.index[is_idle])
        self._note("In {}, outside the study's band, bad cells were read as empty.", frame.index[is_cleared & ~is_idle])
        if is_gap.all():
            raise ValueError(f"no row has its {needed}")
        self.left_out += int(is_gap.sum())
        return emptied[~(is_idle | is_gap | is_bad)]

    def across_cells(self, frame: pd.DataFrame, spec: TableSpec) -> pd.DataFrame:
        """Return a list or a track without the rows that fail its study's own check.

        A curve is left alone, since a point that is taken out would make its neighbours look bad.
        """
        if not spec.check or not spec.has_places:
            return frame
        for _ in range(min(200, 5 + _CHECKED_ROWS // max(len(frame), 1))):
            try:
                if len(frame):
                    spec.check(frame.reset_index(drop=True))
                break
            except RowError as error:
                positions = frame.index[[error.position, *error.others]]
                for position in positions:
                    self._reject(position, error.column, str(error))
                frame = frame.drop(index=positions)
        return frame

    def settle(self, frame: pd.DataFrame, spec: TableSpec, skips: bool) -> None:
        """Refuse the file for its bad rows or, if the user `skips` them, note that they were left out."""
        if not self._bad:
            return
        positions = sorted(self._bad)
        can_skip = spec.has_places and len(frame) >= spec.min_rows
        if not (skips and can_skip):
            # A track's row with a power of its own may be the very emission that fails, so no skip is offered.
            carries_power = spec.is_track and "power_dbw" in frame
            lines = [self._bad[position] for position in positions[:_MOST_DESCRIBED]]
            raise BadRowsError(BadRows(lines, len(positions), can_skip and not carries_power))
        self.left_out += len(positions)
        self._note("Left out, as the mapping says: {}.", positions)
