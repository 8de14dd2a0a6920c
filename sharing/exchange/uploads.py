"""A user's files, as the value of the input that they were given for."""

from collections.abc import Sequence

from sharing.exchange.reading import MAX_FILE_MB, read_table, suffixes_of
from sharing.model import kinds
from sharing.model.errors import Unusable, quoted
from sharing.model.tables import DOUBT, Attachment
from sharing.paths import DATA

Uploadable = kinds.Rows | kinds.Curve | kinds.Files


def suffixes(kind: Uploadable) -> tuple[str, ...]:
    if isinstance(kind, kinds.Files):
        return kind.suffixes
    return suffixes_of(kind.table_spec)


def limit_mb(kind: Uploadable) -> int:
    return kind.max_mb if isinstance(kind, kinds.Files) else MAX_FILE_MB


def template(kind: Uploadable) -> Attachment | None:
    name = kind.template if isinstance(kind, kinds.Files) else kind.table_spec.template
    return Attachment(name, (DATA / "examples" / name).read_bytes()) if name else None


def read_upload(kind: Uploadable, files: Sequence[Attachment]) -> object:
    if isinstance(kind, kinds.Files):
        return tuple(files)
    (file,) = files
    try:
        table = read_table(file.content, file.name, kind.table_spec)
    except ValueError as error:
        return Unusable(f"{quoted(file.name)}: {error}")
    if isinstance(kind, kinds.Curve) and table.doubts:  # a curve is bare points, so no verdict would hear of them
        return Unusable(f"{quoted(file.name)}: {' '.join(note for note in table.notes if note.startswith(DOUBT))}")
    return table
