"""A table that is typed or pasted. Its cells stay text, so a bad one is kept, and they are read as a file's are."""

import csv
import io
from dataclasses import dataclass, replace

import pandas as pd

from sharing.exchange.formats.source import Source, is_blank
from sharing.exchange.tables.reading import read_sources
from sharing.model.errors import Unusable
from sharing.model.kinds import as_text
from sharing.model.tables import Table, TableSpec
from sharing.quantities.numbers import looks_numeric

MOST_TYPED_ROWS = 1000
_SOURCE = "the table typed here"


@dataclass(frozen=True)
class Typed:
    """`cells` has a column of text for each of the spec's. `origin` is the table that they started from."""

    spec: TableSpec
    cells: pd.DataFrame
    origin: Table | None = None

    @classmethod
    def of(cls, spec: TableSpec, table: Table | None) -> "Typed":
        """Return a table, or an empty one, as cells to edit. The columns in use come first."""
        frame = pd.DataFrame() if table is None else table.frame
        leading = [
            c.name for c in spec.columns if c.name in frame or c.required or (c.name == "name" and table is None)
        ]
        names = dict.fromkeys([*leading, *(column.name for column in spec.columns)])
        cells = frame.astype(object).map(lambda cell: as_text(cell) if pd.notna(cell) else "")
        return cls(spec, cells.reindex(columns=list(names), fill_value="").astype("str"), table)

    def with_rows(self, rows: list[list[str]]) -> "Typed":
        """Return the typed table with these rows in place of its own."""
        names = list(self.cells.columns)
        padded = [row + [""] * (len(names) - len(row)) for row in rows]
        return replace(self, cells=pd.DataFrame(padded, columns=names, dtype="str"))

    def headerless(self, pasted: str) -> list[list[str]] | None:
        """Return the rows of a paste that has no header and fits these columns, from the left; else None.

        Its cells are parted by tabs, as a spreadsheet copies them, or else by semicolons, or else by commas.
        """
        separator = next((mark for mark in "\t;" if mark in pasted), ",")
        try:
            rows = csv.reader(io.StringIO(pasted), delimiter=separator, skipinitialspace=True)
            filled = [row for row in rows if not is_blank(row)]
        except csv.Error:
            return None
        fits = 0 < len(filled) <= MOST_TYPED_ROWS and 1 < max(map(len, filled)) <= self.cells.shape[1]
        return filled if fits and sum(map(looks_numeric, filled[0])) > 1 else None

    def value(self) -> Table | Unusable | None:
        """Return the cells as a table, or why they are none; None if nothing is typed."""
        filled = self.cells.map(str.strip).astype("str") != ""
        if not filled.any(axis=None):
            return None
        required = {column.name for column in self.spec.columns if column.required}
        cells = self.cells[[name for name in self.cells.columns if name in required or filled[name].any()]]
        rows = list(enumerate([list(cells.columns), *cells.to_numpy().tolist()]))
        try:
            table = read_sources([Source(lambda: iter(rows), ",")], _SOURCE, self.spec)
        except ValueError as error:
            return Unusable(str(error))
        if self.origin is None:
            return table
        return replace(self.origin.with_cells(table), source=_SOURCE, notes=(*self.origin.warnings, *table.notes))
