"""A user's files, as the value of the input that they were given for."""

import io
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from sharing.exchange.formats.opening import suffixes_of
from sharing.exchange.formats.source import MAX_FILE_MB
from sharing.exchange.tables.bad_rows import BadRows, BadRowsError
from sharing.exchange.tables.mapping import NO_MAPPING, ColumnMapping
from sharing.exchange.tables.preview import Preview, preview
from sharing.exchange.tables.reading import read_table
from sharing.model import kinds
from sharing.model.errors import Unusable, quoted
from sharing.model.tables import Attachment, Table, TableSpec
from sharing.paths import DATA

Tabular = kinds.Rows | kinds.Curve
Uploadable = Tabular | kinds.Files


def suffixes(kind: Uploadable) -> tuple[str, ...]:
    """Return the suffixes that a file chooser offers for an input."""
    if isinstance(kind, kinds.Files):
        return kind.suffixes
    return suffixes_of(kind.table_spec)


def limit_mb(kind: Uploadable) -> int:
    return kind.max_mb if isinstance(kind, kinds.Files) else MAX_FILE_MB


def template(kind: Uploadable) -> Attachment | None:
    """Return the example file that an input offers, if it has one."""
    name = kind.template if isinstance(kind, kinds.Files) else kind.table_spec.template
    return Attachment(name, (DATA / "examples" / name).read_bytes()) if name else None


@dataclass(frozen=True)
class Upload:
    """A table's file and what it gave, kept so that it can be read again under another mapping."""

    spec: TableSpec
    file: Attachment
    mapping: ColumnMapping
    value: Table | Unusable
    bad_rows: BadRows | None = None

    @cached_property
    def preview(self) -> Preview | None:
        return preview(self.file.content, self.file.name, self.spec, self.mapping)


def as_one(files: Sequence[Attachment]) -> Attachment:
    """The several files of a register are read as the archive that they came in."""
    if len(files) == 1:
        return files[0]
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, file in {file.name: file for file in files}.items():
            archive.writestr(name, file.content)
    return Attachment(" and ".join(file.name for file in files), content.getvalue())


def read_files(kind: Tabular, files: Sequence[Attachment], mapping: ColumnMapping = NO_MAPPING) -> Upload:
    """Read a table's files. What cannot be read becomes an unusable value that says why."""
    file = as_one(files)
    upload = partial(Upload, kind.table_spec, file, mapping)
    try:
        table = read_table(file.content, file.name, kind.table_spec, mapping)
    except ValueError as error:
        bad_rows = error.rows if isinstance(error, BadRowsError) else None
        return upload(Unusable(f"{quoted(file.name)}: {error}"), bad_rows)
    if isinstance(kind, kinds.Curve) and table.doubts:  # a curve is bare points, so no verdict would hear of them
        unsettled = " ".join(f"It is not known that {doubt.ours}. {doubt.advice}" for doubt in table.doubts)
        return upload(Unusable(f"{quoted(file.name)}: {unsettled}"))
    return upload(table)
