"""A user's files, as the value of the input that they were given for."""

from collections.abc import Sequence

from sharing.exchange.reading import ANTENNA_SUFFIXES, MAX_FILE_MB, SUFFIXES, read_table
from sharing.exchange.reading.element_sets import SUFFIXES as ELEMENT_SUFFIXES
from sharing.model import kinds
from sharing.model.errors import Unusable, quoted
from sharing.model.tables import Attachment
from sharing.paths import DATA

Uploadable = kinds.Rows | kinds.Curve | kinds.Files


def suffixes(kind: Uploadable) -> tuple[str, ...]:
    if isinstance(kind, kinds.Files):
        return kind.suffixes
    spec = kind.table_spec
    return (*SUFFIXES, *ANTENNA_SUFFIXES * bool(spec.antenna), *ELEMENT_SUFFIXES * bool(spec.from_elements))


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
        return read_table(file.content, file.name, kind.table_spec)
    except ValueError as error:
        return Unusable(f"{quoted(file.name)}: {error}")
