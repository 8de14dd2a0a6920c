"""From a file's bytes to a checked table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.exchange.reading.body import Body
from sharing.exchange.reading.containers import open_file
from sharing.exchange.reading.gathering import gather
from sharing.exchange.reading.layout import Layout, find_layout
from sharing.exchange.reading.units import is_same
from sharing.model.tables import RowError, Table, TableSpec


def _check_absolute_gains(layout: Layout, frame: pd.DataFrame, notes: list[str]) -> None:
    for header in (header for header in layout.headers if header.column.unit == "dBi"):
        peak = frame[header.column.name].max()
        if not header.unit and peak == 0:
            notes.insert(0, "The gains peak at 0 and were read as dBi. If they are relative, add the peak gain.")
        if is_same(header.unit, "dB") and peak <= 0:
            cause = "gains in dB that never pass 0 look relative to the peak; add the peak gain and write dBi"
            raise RowError(0, header.column.name, cause)


def _from_layout(layout: Layout, name: str, spec: TableSpec, notes: list[str]) -> Table:
    body = Body(layout, spec.max_rows)
    try:
        frame = gather(body, notes)
        if spec.antenna:
            _check_absolute_gains(layout, frame, notes)
    except RowError as error:
        raise ValueError(f"row {body.row_numbers[error.position]}, column {error.column}: {error}") from None
    if not body.row_numbers:
        raise ValueError(f"the table has a header but no rows; give {spec.min_rows} to {spec.max_rows}")
    row_numbers: Sequence[int] = body.row_numbers
    if spec.antenna and len(frame) > 1 and (np.diff(frame.iloc[:, 0].to_numpy()) < 0).all():
        frame, row_numbers = frame.iloc[::-1], row_numbers[::-1]
        notes.append("The angles fall, so the rows were read from the bottom up.")
    return Table.build(spec, frame, name, notes, row_numbers, layout.source.doubts)


def read_table(content: bytes, name: str, spec: TableSpec) -> Table:
    """Read an upload; `name` is only a label. A ValueError gives the file's row, the column and the cause."""
    opened = open_file(content, name, spec)
    if isinstance(opened, Table):
        return opened
    notes: list[str] = []
    layout = find_layout(opened, spec, notes)
    return _from_layout(layout, name, spec, [*layout.source.notes, *notes])
