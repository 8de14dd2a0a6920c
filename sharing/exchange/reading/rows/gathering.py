"""From the rows under a header to a frame of standard columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
import pandas as pd

from sharing.exchange.reading.cells.number_column import NumberColumn
from sharing.exchange.reading.cells.numbers import parts_of
from sharing.exchange.reading.cells.text_column import TextColumn
from sharing.exchange.reading.cells.times import check_not_day_numbers, is_clock, read_times
from sharing.exchange.reading.columns.headers import Header
from sharing.exchange.reading.columns.levels import LevelColumn, as_its_column
from sharing.exchange.reading.rows.body import Body
from sharing.model.tables import TableSpec
from sharing.radio.units import Floats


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
