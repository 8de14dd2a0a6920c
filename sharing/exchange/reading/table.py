"""From a file's bytes to a checked table."""

import io

import pandas as pd

from sharing.exchange.reading.encoding import decode
from sharing.exchange.reading.limits import MAX_FILE_MB
from sharing.model.tables import Table, TableSpec


def read_table(content: bytes, name: str, spec: TableSpec) -> Table:
    """Read an upload; `name` is only a label. A ValueError gives the file's row, the column and the cause."""
    if len(content) > MAX_FILE_MB * 1e6:
        raise ValueError(f"the file is larger than {MAX_FILE_MB} MB")
    cells = pd.read_csv(io.StringIO(decode(content)[0]), dtype=str, keep_default_na=False)
    frame = pd.DataFrame(
        {
            c.name: cells[c.name] if c.kind == "text" else cells[c.name].replace("", "nan").map(float)
            for c in spec.columns
            if c.name in cells
        }
    )
    return Table.build(spec, frame, name, (), range(2, len(frame) + 2))
