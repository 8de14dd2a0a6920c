"""From a file's bytes to a checked table."""

from dataclasses import replace
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

from sharing.exchange.formats.opening import files_in, open_file
from sharing.exchange.formats.source import Source
from sharing.exchange.tables import stations
from sharing.exchange.tables.bad_rows import Screen
from sharing.exchange.tables.doubts import doubts_of, settle_frequencies, unread_places
from sharing.exchange.tables.fixes import as_flown
from sharing.exchange.tables.mapping import NO_MAPPING, ColumnMapping
from sharing.exchange.tables.request import ROLE, SURFACE, Request
from sharing.exchange.tables.rows import Body, Gathered, gather
from sharing.exchange.tables.search import find_layout
from sharing.model.tables import DOUBT, Doubt, RowError, Table, TableSpec
from sharing.quantities.units import is_same
from sharing.words import quoted

_SURVEY_ERROR_M = 5  # by which a surface model may dip below a terrain model


def _gathered(body: Body, request: Request, notes: list[str]) -> Gathered:
    """Return the values of a body's columns, or refuse a table that has none."""
    spec = request.spec
    try:
        gathered = gather(body, request.sought, unread_places(body.layout, spec), notes)
    except RowError as error:
        raise ValueError(f"row {body.row_numbers[error.position]}, column {error.column}: {error}") from None
    kept = len(body.row_numbers)
    if body.unselected and not kept:
        raise ValueError(f"none of the {body.unselected} rows has the values that the mapping keeps")
    if not kept:
        raise ValueError(f"the table has a header but no rows; give {spec.min_rows} to {spec.max_rows}")
    if body.unselected:
        notes.append(f"The mapping keeps {kept} of {kept + body.unselected} rows.")
    if spec.has_places:
        settle_frequencies(gathered, notes)
    return gathered


def _as_pattern(frame: pd.DataFrame, body: Body, notes: list[str]) -> pd.DataFrame:
    """Return an antenna pattern with rising angles. Refuse gains that are evidently relative to the peak."""
    for header in (header for header in body.layout.headers if header.column.unit == "dBi"):
        peak_dbi = frame[header.column.name].max()
        if not header.unit and peak_dbi == 0:
            notes.insert(0, f"{DOUBT} the gains: they peak at 0. If they are relative, add the peak gain.")
        if is_same(header.unit, "dB") and peak_dbi <= 0:
            cause = "gains in dB that never pass 0 look relative to the peak; add the peak gain and write dBi"
            raise ValueError(f"row {body.row_numbers[0]}, column {header.column.name}: {cause}")
    if len(frame) > 1 and (np.diff(frame.iloc[:, 0].to_numpy()) < 0).all():
        notes.append("The angles fall, so the rows were read from the bottom up.")
        return frame.iloc[::-1]
    return frame


def _completed(frame: pd.DataFrame, body: Body, spec: TableSpec, notes: list[str], doubts: list[Doubt]) -> pd.DataFrame:
    """Return sound rows with what follows from them, as each kind of table needs."""
    layout = body.layout
    if spec.end:
        return stations.as_links(stations.with_noise_figures(frame, notes), layout.headers, spec, notes, doubts)
    if spec.has_places and spec.is_track:
        return as_flown(frame, layout, body.row_numbers, notes, doubts)
    if spec.antenna:
        return _as_pattern(frame, body, notes)
    if SURFACE.name in frame and "ground_cover_m" not in frame:
        notes.append("The ground cover is the surface's height less the ground's.")
        cover_m = (frame[SURFACE.name] - frame["height_m"]).round(6)
        return frame.assign(ground_cover_m=cover_m.mask(cover_m.between(-_SURVEY_ERROR_M, 0), 0))
    return frame


def read_sources(sources: list[Source], name: str, spec: TableSpec, mapping: ColumnMapping = NO_MAPPING) -> Table:
    """Return the table that one of these sheets, or ways to split a text, holds."""
    # Find the header, and read the cells under it.
    request = Request.of(spec, mapping)
    notes: list[str] = []
    layout = find_layout(sources, request, notes)
    notes[:0] = layout.source.notes
    doubts = list(layout.source.doubts)
    body = Body(layout, spec.max_rows)
    gathered = _gathered(body, request, notes)

    # Set aside the rows that cannot be used, or that are of the link's other end.
    skips = mapping.bad_rows == "skip"
    screen = Screen(body.row_numbers, notes)
    frame = screen.whole_rows(gathered.frame, body.faults)
    for header in layout.headers:
        if header.column == ROLE and ROLE.name in frame:
            frame = stations.own_rows(frame, header, spec, notes, doubts)
    frame = screen.cells(frame, gathered, request, gaps_expected=layout.known is not None)
    if screen.left_out and not spec.is_track and not skips:
        doubts.append(Doubt("columns", f"the {screen.left_out} row(s) with no position do not matter"))

    # Complete the rest, and hold it to the study's own rules.
    frame = _completed(frame, body, spec, notes, doubts)
    frame = frame[[column.name for column in spec.columns if column.name in frame]]
    doubts += doubts_of(frame, gathered, layout, spec, notes)
    frame = screen.across_cells(frame, spec)
    screen.settle(frame, spec, skips)

    row_numbers = np.asarray(body.row_numbers)[frame.index]
    table = Table.build(spec, frame, name, notes, row_numbers, list(dict.fromkeys(doubts)))
    table = replace(table, left_out=screen.left_out, skips_bad_rows=skips)
    return table if mapping == NO_MAPPING else replace(table, mapping=mapping.text(), headers=tuple(layout.row.cells))


def _stacked(content: bytes, name: str, spec: TableSpec, mapping: ColumnMapping) -> Table:
    """Return the curves in a file, or in an archive's files, as one table. A file's own name labels its curve."""
    label = next(column for column in spec.columns if column.name == spec.named_by)
    columns = (*(column for column in spec.columns if column != label), replace(label, required=False))
    one_file = replace(spec, columns=columns, check=None, named_by="")
    frames = []
    notes: list[str] = []
    doubts: list[Doubt] = []
    for path, file in files_in(content, name).items():
        try:
            table = read_table(file, path, one_file, mapping)
        except ValueError as error:
            raise ValueError(str(error) if path == name else f"{quoted(path)}: {error}") from None
        frames.append(table.frame.assign(**{label.name: table.frame.get(label.name, PurePosixPath(path).stem)}))
        notes += table.notes
        doubts += [replace(doubt, column="", other="") for doubt in table.doubts]  # no one factor suits all the files
    return Table.build(spec, pd.concat(frames), name, list(dict.fromkeys(notes)), doubts=list(dict.fromkeys(doubts)))


def read_table(content: bytes, name: str, spec: TableSpec, mapping: ColumnMapping = NO_MAPPING) -> Table:
    """Return the table in an upload; `name` is a label. A ValueError gives the file's row, the column and the cause."""
    if spec.named_by:
        return _stacked(content, name, spec, mapping)
    opened = open_file(content, name, spec, mapping.encoding)
    if not isinstance(opened, Table):
        return read_sources(opened, name, spec, mapping)
    if mapping != ColumnMapping(encoding=mapping.encoding):
        raise ValueError("the file has a format of its own, with no columns to map")
    return opened
