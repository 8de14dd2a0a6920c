"""The rows under the header, in batches. Any row that is left out is blank or is named in the notes."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

import numpy as np
import pandas as pd

from sharing.exchange.formats.source import is_blank, is_marked_as_comment, rows_named
from sharing.exchange.tables.cells import LevelColumn, NumberColumn, TextColumn, as_its_column
from sharing.exchange.tables.header import Header
from sharing.exchange.tables.search import Layout
from sharing.exchange.tables.times import check_not_day_numbers, is_clock, read_times
from sharing.model.errors import quoted
from sharing.model.tables import TableSpec
from sharing.quantities.numbers import looks_numeric, parts_of, possible_values
from sharing.radio.units import Floats

_BATCH_ROWS = 500
_NUMBER = r"[+-]?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?"
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|итого|всего|合计|总计|المجموع):?", re.IGNORECASE)


def _selector(wanted: Sequence[str]) -> Callable[[str], bool]:
    """Whether a cell is one of these texts or numbers, or lies in one of these ranges."""
    texts = {text.strip().casefold() for text in wanted}
    ranges = []
    for text in texts:
        if re.fullmatch(rf"{_NUMBER}|({_NUMBER})? *\.\. *({_NUMBER})?", text):
            ends = [end.strip() for end in text.split("..")]
            ranges.append((float(ends[0] or "-inf"), float(ends[-1] or "inf")))

    @lru_cache(maxsize=4096)
    def selects(cell: str) -> bool:
        in_range = any(low <= value <= high for value in possible_values(cell) for low, high in ranges)
        return bool(in_range) or cell.strip().casefold() in texts

    return selects


class Body:
    def __init__(self, layout: Layout, max_rows: int) -> None:
        self.layout = layout
        self.max_rows = max_rows
        self.row_numbers = array("l")
        self.faults: dict[int, str] = {}  # by position, the whole message for a row that is bad as a whole
        self.unselected = 0
        self._numeric = [header.place for header in layout.headers if header.column.kind != "text"]
        self._remarks: dict[str, array[int]] = {}

    def batches(self) -> Iterator[list[list[str]]]:
        """Rows that all have the header's width."""
        header, first_row = self.layout.cells, self.layout.first_row
        width, key = len(header), self._numeric[0] if self._numeric else 0
        batch: list[list[str]] = []
        last: list[str] = []
        selectors = [(place, _selector(wanted)) for place, wanted in self.layout.keep.items()]
        for number, cells in self.layout.source.rows():
            if number < first_row:
                continue
            # For speed: a full row that has a number where one belongs and starts with no mark of a comment.
            usual = len(cells) == width and "+" <= cells[key] < ":" and cells[0] > "&" and cells[0][0] not in "/`"
            if not usual or cells[key][-1] == "-":
                if not self._is_data(number, cells):
                    continue
                cells = self._fitted(number, cells)
            unselected = selectors and not all(selects(cells[place]) for place, selects in selectors)
            if unselected and len(self.row_numbers) not in self.faults:
                self.unselected += 1
                continue
            last = cells
            batch.append(cells)
            self.row_numbers.append(number)
            if len(self.row_numbers) > self.max_rows:
                raise ValueError(
                    f"the table has more than {self.max_rows} rows; give at most that many, or keep only some"
                )
            if len(batch) > _BATCH_ROWS:
                yield batch[:-1]
                batch = batch[-1:]
        if total := next((cell for cell in last if _TOTAL.fullmatch(cell.strip())), None):
            cause = f"{quoted(total)} looks like a row of totals; remove the row, or rename it if it is data"
            self.faults[len(self.row_numbers) - 1] = f"row {self.row_numbers[-1]}: {cause}"
        if batch:
            yield batch

    def notes(self) -> list[str]:
        return [text.format(rows_named(numbers)) for text, numbers in self._remarks.items()]

    def _remark(self, text: str, number: int) -> None:
        self._remarks.setdefault(text, array("l")).append(number)

    def _is_data(self, number: int, cells: list[str]) -> bool:
        if is_blank(cells):
            return False
        if is_marked_as_comment(cells[0]):
            numbers = (looks_numeric(cells[place]) for place in self._numeric if place < len(cells))
            # '#12' in a column of names is a name, and a spreadsheet shows ### for a number that does not fit.
            if any(numbers) and (0 not in self._numeric or re.fullmatch("#{3,}", cells[0])):
                self._remark("Read {} as data, although marked like a comment.", number)
                return True
            self._remark("Skipped the comment in {}.", number)
            return False
        if cells[: len(self.layout.cells)] == self.layout.cells and not is_blank(self.layout.cells):
            self._remark("Skipped the repeated header in {}.", number)
            return False
        if not "".join(cells).strip("-–—=:+ "):
            self._remark("Skipped the ruled line in {}.", number)
            return False
        return True

    def _refused(self, message: str) -> list[str]:
        self.faults[len(self.row_numbers)] = message
        return [""] * len(self.layout.cells)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        width, source = len(self.layout.cells), self.layout.source
        if not is_blank(cells[width:]):
            if not source.is_sheet and not self.layout.is_ragged:
                hint = "a decimal comma or a comma in a name" if source.separator == "," else "a separator in a cell"
                extra = quoted(next(cell for cell in cells[width:] if cell.strip()))
                cause = f"{extra} lies beyond the table's {width} columns; {hint} needs quotation marks round its cell"
                return self._refused(f"row {number}, column {width + 1}: {cause}")
            self._remark("Cells to the right of the header were not used, in {}.", number)
        if len(cells) < width and not source.is_sheet:
            if source.separator == " ":
                return self._refused(f"row {number} has {len(cells)} cells, but the table has {width} columns")
            self._remark("There are fewer cells than headers in {}; the last were taken as empty.", number)
        return cells[:width] + [""] * (width - len(cells))


class Batch:
    """Rows of one width, laid end to end, so that a column is a slice."""

    def __init__(self, rows: list[list[str]]) -> None:
        self._width = len(rows[0]) if rows else 1
        self._cells: list[str] = []
        for row in rows:
            self._cells += row

    def column(self, place: int | None, empty: Sequence[str] = ()) -> list[str]:
        cells = [] if place is None else self._cells[place :: self._width]
        for mark in empty:
            if mark in cells:
                cells = ["" if cell == mark else cell for cell in cells]
        return cells


@dataclass
class Gathered:
    """The frame's index is the position among the body's rows. A cell that could not be read is NaN."""

    frame: pd.DataFrame
    faults: dict[str, dict[int, str]] = field(default_factory=dict)  # by column and position, the cause
    bare: dict[str, Header] = field(default_factory=dict)  # the columns whose unit the file does not give


class _ClockColumn:
    def __init__(self, header: Header) -> None:
        self.header = header
        self.faults: dict[int, str] = {}
        self._cells: list[str] = []

    def add(self, cells: Sequence[str]) -> None:
        self._cells += cells

    def finish(self, notes: list[str]) -> Floats:
        form = next((form for form in ("hh:mm", "mm:ss") if form in self.header.remarks), "")
        return read_times(self._cells, self.header.column.name, form, notes, self.faults)


_Collector = NumberColumn | TextColumn | _ClockColumn


def _collector(header: Header, first: Batch, spec: TableSpec, in_workbook: bool) -> _Collector | LevelColumn:
    if header.column.kind == "text":
        return TextColumn(header, in_workbook)
    if header.level:
        return LevelColumn(header, spec.columns, in_workbook)
    times = filter(str.strip, first.column(header.place))
    if header.column.kind == "time" and (header.parts or is_clock(next(times, ""))):
        return _ClockColumn(header)
    return NumberColumn(header, in_workbook)


def _cells(header: Header, batch: Batch) -> Sequence[str]:
    empty = header.pick.empty if header.pick else ()
    cells = batch.column(header.place, empty)
    if header.pick and (part := header.pick.part):
        return ["".join(parts_of(cell)[part - 1 : part]) for cell in cells]
    if not header.parts:
        return cells
    columns = [list(map(str.strip, batch.column(place, empty))) for place in (header.place, *header.parts)]
    joined = zip(*columns, strict=True)
    if header.column.kind == "time":
        # A workbook's date comes with a time of midnight.
        return [t and f"{re.sub('[T ]0?0:00(:00)?$', '', date)} {t}{''.join(zone)}" for t, date, *zone in joined]
    if all(map(all, columns)):
        return list(map(" ".join, joined))
    # An empty part would let the seconds pass for minutes.
    return [" ".join(parts) if all(parts) else " ".join(p or "?" for p in parts) * any(parts) for parts in joined]


def _collected(body: Body, spec: TableSpec) -> list[_Collector]:
    batches = map(Batch, body.batches())
    first = next(batches, None)
    in_workbook = body.layout.source.is_sheet
    collectors = [_collector(header, first or Batch([]), spec, in_workbook) for header in body.layout.headers]
    for batch in chain([first] if first else [], batches):
        for collector in collectors:
            header = collector.header
            cells, units = _cells(header, batch), batch.column(header.unit_place, ("-",))
            if isinstance(collector, LevelColumn):
                collector.add(cells, units, batch.column(header.type_place))
            elif isinstance(collector, NumberColumn):
                collector.add(cells, units)
            else:
                collector.add(cells)
    return [part for one in collectors for part in (one.parts.values() if isinstance(one, LevelColumn) else [one])]


def gather(body: Body, spec: TableSpec, notes: list[str]) -> Gathered:
    """A RowError gives a position among `body.row_numbers`."""
    collectors = _collected(body, spec)
    notes += body.notes()
    numeric = [collector for collector in collectors if isinstance(collector, NumberColumn)]
    # A spreadsheet takes a pair such as "46.1,2.2" for text, so its points say nothing of the other columns.
    marks = {mark for one in numeric for mark in one.marks if not (one.header.pick and one.header.pick.part)}
    # Those who write 1.234 for a thousand do not separate cells by commas or spaces.
    if not marks and body.layout.source.separator in (",", " ") and not any(one.has_doubtful_comma for one in numeric):
        marks = {"."}
    gathered = Gathered(pd.DataFrame(index=pd.RangeIndex(len(body.row_numbers))))
    frame = gathered.frame
    for collector in collectors:
        header, column = collector.header, collector.header.column
        said: list[str] = []
        values = collector.finish(marks, said) if isinstance(collector, NumberColumn) else collector.finish(said)
        faults = {} if isinstance(collector, TextColumn) else collector.faults
        is_empty = (values == "" if isinstance(values, pd.Series) else np.isnan(values)).all() and not faults
        if is_empty and not column.required and (header.level or header.pick or not column.blanks):
            notes += [f"The column {column.name} is empty and was not used."] * (not header.level and not header.pick)
            continue
        notes += said
        if isinstance(collector, NumberColumn):
            values = as_its_column(np.asarray(values), header)
            if header.declared and header.level:
                # Registers write 0 W for a level that they were not given.
                values[np.isneginf(values) if column.unit.startswith("dB") else values == 0] = np.nan
            gathered.bare |= {column.name: header} if collector.is_bare and not is_empty else {}
            if column.kind == "time":
                check_not_day_numbers(values, column.name, bool(header.unit))
        frame[column.name] = np.fmax(frame[column.name], values) if column.name in frame else values
        gathered.faults.setdefault(column.name, {}).update(faults)
    return gathered
