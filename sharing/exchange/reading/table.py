"""From a file's bytes to a checked table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from sharing.exchange.reading.antennas import is_antenna_file, read_antenna
from sharing.exchange.reading.body import Body
from sharing.exchange.reading.delimited import splits
from sharing.exchange.reading.element_sets import is_element_file, read_element_file
from sharing.exchange.reading.encoding import UNICODE_NAMES, decode
from sharing.exchange.reading.gathering import gather
from sharing.exchange.reading.layout import Layout, find_layout
from sharing.exchange.reading.limits import MAX_FILE_MB
from sharing.exchange.reading.units import is_same
from sharing.exchange.reading.workbook import sheets
from sharing.model.tables import RowError, Table, TableSpec


def _as_utf8(content: bytes, notes: list[str]) -> bytes:
    text, encoding = decode(content)
    if encoding not in UNICODE_NAMES:
        notes.append(f"The text was taken to be {encoding}, which is a guess: check the names, or save as UTF-8.")
    return content if content.isascii() and len(text) == len(content) else text.encode()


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
    return Table.build(spec, frame, name, notes, row_numbers)


def read_table(content: bytes, name: str, spec: TableSpec) -> Table:
    """Read an upload; `name` is only a label. A ValueError gives the file's row, the column and the cause."""
    if len(content) > MAX_FILE_MB * 1e6:
        raise ValueError(f"the file is larger than {MAX_FILE_MB} MB")
    notes: list[str] = []
    if content.startswith(b"PK\x03\x04"):
        return _from_layout(find_layout(sheets(content), spec, notes), name, spec, notes)
    utf8 = _as_utf8(content, notes)
    if is_element_file(utf8):
        return read_element_file(utf8, name, spec)
    if is_antenna_file(utf8):
        return read_antenna(utf8, name, spec)
    return _from_layout(find_layout(splits(utf8, spec.max_rows), spec, notes), name, spec, notes)
