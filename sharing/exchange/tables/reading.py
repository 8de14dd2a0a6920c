"""From a file's bytes to a checked table."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.exchange.formats.opening import open_file
from sharing.exchange.formats.source import Source
from sharing.exchange.tables.bad_rows import Screen
from sharing.exchange.tables.columns import Request
from sharing.exchange.tables.doubts import doubts_of, settle_frequencies
from sharing.exchange.tables.fixes import as_flown
from sharing.exchange.tables.mapping import NO_MAPPING, ColumnMapping
from sharing.exchange.tables.rows import Body, Gathered, gather
from sharing.exchange.tables.search import Layout, find_layout
from sharing.exchange.tables.stations import own_rows, with_azimuths
from sharing.model.tables import Doubt, RowError, Table, TableSpec
from sharing.quantities.units import is_same


def _check_absolute_gains(layout: Layout, frame: pd.DataFrame, notes: list[str]) -> None:
    for header in (header for header in layout.headers if header.column.unit == "dBi"):
        peak = frame[header.column.name].max()
        if not header.unit and peak == 0:
            notes.insert(0, "The gains peak at 0 and were read as dBi. If they are relative, add the peak gain.")
        if is_same(header.unit, "dB") and peak <= 0:
            cause = "gains in dB that never pass 0 look relative to the peak; add the peak gain and write dBi"
            raise RowError(0, header.column.name, cause)


def _gathered(body: Body, request: Request, notes: list[str]) -> Gathered:
    spec = request.spec
    try:
        gathered = gather(body, request.sought, notes)
        if spec.antenna:
            _check_absolute_gains(body.layout, gathered.frame, notes)
    except RowError as error:
        raise ValueError(f"row {body.row_numbers[error.position]}, column {error.column}: {error}") from None
    if body.unselected and not body.row_numbers:
        raise ValueError(f"none of the {body.unselected} rows has the values that the mapping keeps")
    if not body.row_numbers:
        raise ValueError(f"the table has a header but no rows; give {spec.min_rows} to {spec.max_rows}")
    if body.unselected:
        notes.append(f"The mapping keeps {len(body.row_numbers)} of {len(body.row_numbers) + body.unselected} rows.")
    settle_frequencies(gathered, spec, notes)
    return gathered


def _from_layout(layout: Layout, name: str, request: Request, notes: list[str]) -> Table:
    spec, doubts = request.spec, list(layout.source.doubts)
    skip = request.mapping.bad_rows == "skip"
    body = Body(layout, spec.max_rows)
    gathered = _gathered(body, request, notes)

    screen = Screen(body.row_numbers, notes)
    frame = screen.whole_rows(gathered.frame, body.faults)
    frame = own_rows(frame, layout, spec, notes, doubts)
    frame = screen.cells(frame, gathered, request.sought, gaps_expected=layout.known is not None)
    if screen.left_out and not spec.is_track and not skip:
        doubts.append(Doubt("columns", f"the {screen.left_out} row(s) with no position do not matter"))
    frame = with_azimuths(frame, layout, spec, notes)
    if spec.has_places and spec.is_track:
        frame = as_flown(frame, layout.known, body.row_numbers, notes)
    doubts += doubts_of(frame, gathered, layout, spec, notes)
    frame = screen.across_cells(frame[[column.name for column in spec.columns if column.name in frame]], spec)
    screen.settle(frame, spec, skip)

    if spec.antenna and len(frame) > 1 and (np.diff(frame.iloc[:, 0].to_numpy()) < 0).all():
        frame = frame.iloc[::-1]
        notes.append("The angles fall, so the rows were read from the bottom up.")
    row_numbers = np.asarray(body.row_numbers)[frame.index]
    table = replace(Table.build(spec, frame, name, notes, row_numbers, doubts), left_out=screen.left_out)
    if request.mapping == NO_MAPPING:
        return table
    return replace(table, skips_bad_rows=skip, mapping=request.mapping.text(), headers=tuple(layout.cells))


def read_sources(sources: list[Source], name: str, spec: TableSpec, mapping: ColumnMapping = NO_MAPPING) -> Table:
    request = Request.of(spec, mapping)
    notes: list[str] = []
    layout = find_layout(sources, request, notes)
    return _from_layout(layout, name, request, [*layout.source.notes, *notes])


def read_table(content: bytes, name: str, spec: TableSpec, mapping: ColumnMapping = NO_MAPPING) -> Table:
    """Read an upload; `name` is only a label. A ValueError gives the file's row, the column and the cause."""
    opened = open_file(content, name, spec, mapping.encoding)
    if not isinstance(opened, Table):
        return read_sources(opened, name, spec, mapping)
    if mapping != ColumnMapping(encoding=mapping.encoding):
        raise ValueError("the file has a format of its own, with no columns to map")
    return opened
