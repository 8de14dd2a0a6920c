"""From the rows under a header to a frame of standard columns."""

import re
from collections.abc import Sequence
from itertools import chain

import numpy as np
import pandas as pd

from sharing.exchange.reading.body import Body
from sharing.exchange.reading.headers import Header
from sharing.exchange.reading.number_column import NumberColumn
from sharing.exchange.reading.text_column import TextColumn
from sharing.exchange.reading.times import check_not_day_numbers, is_clock, read_times
from sharing.radio.units import Floats


class _ClockColumn:
    def __init__(self, header: Header) -> None:
        self.header = header
        self._cells: list[str] = []

    def add(self, cells: Sequence[str]) -> None:
        self._cells += cells

    def finish(self, notes: list[str]) -> Floats:
        form = next((form for form in ("hh:mm", "mm:ss") if form in self.header.remarks), "")
        return read_times(self._cells, self.header.column.name, form, notes)


def _collector(header: Header, first: list[list[str]], in_workbook: bool) -> NumberColumn | TextColumn | _ClockColumn:
    if header.column.kind == "text":
        return TextColumn(header, in_workbook)
    if header.column.kind == "time" and first and is_clock(first[0][header.place]):
        return _ClockColumn(header)
    return NumberColumn(header, in_workbook)


def _cells(header: Header, batch: list[list[str]], columns: list[tuple[str, ...]]) -> Sequence[str]:
    if not header.parts:
        return columns[header.place]
    if header.column.kind == "time":
        # A workbook's date comes with a time of midnight.
        return [f"{re.sub('[T ]0?0:00(:00)?$', '', row[header.parts[0]])} {row[header.place]}" for row in batch]
    # An empty part would let the seconds pass for minutes.
    joined = ([row[place].strip() for place in (header.place, *header.parts)] for row in batch)
    return [" ".join(part or "?" for part in parts) if any(parts) else "" for parts in joined]


def gather(body: Body, notes: list[str]) -> pd.DataFrame:
    """A RowError gives a position among `body.row_numbers`."""
    source = body.layout.source
    batches = body.batches()
    first = next(batches, [])
    collectors = [_collector(header, first, source.is_sheet) for header in body.layout.headers]
    for batch in chain([first] if first else [], batches):
        columns = list(zip(*batch, strict=True))
        for collector in collectors:
            collector.add(_cells(collector.header, batch, columns))
    notes += body.notes()

    numeric = [collector for collector in collectors if isinstance(collector, NumberColumn)]
    marks = {mark for collector in numeric for mark in collector.marks}
    # Those who write 1.234 for a thousand do not separate cells by commas or spaces.
    if not marks and source.separator in (",", " ") and not any(collector.has_doubtful_comma for collector in numeric):
        marks = {"."}
    frame = {}
    for collector in collectors:
        column = collector.header.column
        values = collector.finish(marks, notes) if isinstance(collector, NumberColumn) else collector.finish(notes)
        if isinstance(collector, NumberColumn) and column.kind == "time":
            check_not_day_numbers(np.asarray(values), column.name, bool(collector.header.unit))
        empty = values == "" if isinstance(values, pd.Series) else np.isnan(values)
        if column.required or column.blanks or not empty.all():
            frame[column.name] = values
        else:
            notes.append(f"The column {column.name} is empty and was not used.")
    return pd.DataFrame(frame, copy=False)
