"""Tables and files as text that a link or a study file can hold, exactly."""

import base64
import binascii
import csv
import io
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
from pydantic import BaseModel, ConfigDict, NonNegativeInt, ValidationError

from sharing.model import kinds
from sharing.model.errors import Unusable
from sharing.model.tables import Attachment, Doubt, Table, TableSpec
from sharing.model.what_if.cases import Case, is_cases

PREFIX = "z."
LEFT_OUT = "left-out"  # in a link, the place of a value too large for it
_CAVEATS = "# as read: "


class _Caveats(BaseModel):
    """What a table's cells do not say. Without it, a pass that was withheld would be given once reopened."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    doubts: tuple[Doubt, ...] = ()
    warnings: tuple[str, ...] = ()
    left_out: NonNegativeInt = 0
    skips_bad_rows: bool = False
    mapping: str = ""
    headers: tuple[str, ...] = ()


def _encode(content: bytes) -> str:
    return base64.urlsafe_b64encode(content).decode().rstrip("=")


def _decode(text: str) -> bytes:
    return base64.b64decode(text + "=" * (-len(text) % 4), altchars="-_", validate=True)


def _deflate(content: bytes) -> str:
    return PREFIX + _encode(zlib.compress(content, 9 if len(content) < 1e6 else 1))


def _inflate(text: str, max_bytes: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        content = stream.decompress(_decode(text.removeprefix(PREFIX)), max_bytes + 1)
    except (zlib.error, binascii.Error, ValueError):
        content = b""
    if len(content) > max_bytes:
        raise ValueError(f"the packed data expands to more than the limit of {max_bytes / 1e6:g} MB")
    if not stream.eof:
        raise ValueError("the packed data is damaged or cut short; ask for the link or study file again")
    return content


def table_text(table: Table) -> str:
    # Only quoting keeps a carriage return inside a name.
    has_text = any(dtype != "float64" for dtype in table.frame.dtypes)
    cells = table.frame.to_csv(
        index=False, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC if has_text else csv.QUOTE_MINIMAL
    )
    caveats = _Caveats(**{name: getattr(table, name) for name in _Caveats.model_fields})
    return cells if caveats == _Caveats() else f"{_CAVEATS}{caveats.model_dump_json(exclude_defaults=True)}\n{cells}"


def table_from_text(text: str, spec: TableSpec, source: str) -> Table:
    if not text.lstrip().startswith(_CAVEATS):
        return _table_from_csv(text, spec, source)
    line, _, cells = text.lstrip().removeprefix(_CAVEATS).partition("\n")
    table = _table_from_csv(cells, spec, source)
    damaged = ValueError("the table's first line, which says how its file was read, is damaged")
    try:
        caveats = _Caveats.model_validate_json(line)
    except ValidationError:
        raise damaged from None
    if any(doubt.column not in ("", *table.frame.select_dtypes("number")) for doubt in caveats.doubts):
        raise damaged
    kept = dict(caveats)
    return replace(table, notes=kept.pop("warnings"), **kept)


def _table_from_csv(text: str, spec: TableSpec, source: str) -> Table:
    texts = {column.name: "str" for column in spec.columns if column.kind == "text"}
    header = next(csv.reader([text.lstrip().partition("\n")[0][:10_000]]), [])
    if len(set(header)) != len(header) or not 0 < len(header) <= len(spec.columns):
        raise ValueError(f"the table's first line must name its columns: {', '.join(c.name for c in spec.columns)}")
    frame = pd.read_csv(
        io.StringIO(text),
        dtype=texts,
        keep_default_na=False,
        na_values=[""],
        nrows=spec.max_rows + 1,
        low_memory=False,
    )
    if not isinstance(frame.index, pd.RangeIndex):
        raise ValueError("the table's rows have more cells than its header")
    if len(frame) > spec.max_rows:
        raise ValueError(f"the table has more than the limit of {spec.max_rows} rows")
    return Table.build(spec, frame, source)


def is_files(value: object) -> bool:
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], Attachment)


def _pack_files(files: Sequence[Attachment]) -> str:
    return ",".join(f"{_deflate(file.content)}.{_encode(file.name.encode())}" for file in files)


def _case_entries(case: Case) -> dict[str, str]:
    entries = {}
    for key, value in case.changes:
        if isinstance(value, Unusable):
            entries[key] = LEFT_OUT
        else:
            entries[key] = pack(value) if isinstance(value, Table) or is_files(value) else kinds.as_text(value)
    return entries


def plain_text(value: object) -> str:
    """Return the text of a value that is neither a table nor files. Cases are JSON, with their own tables packed."""
    if isinstance(value, tuple) and is_cases(value):
        cases = {case.name: _case_entries(case) for case in value}
        return json.dumps(cases, ensure_ascii=False, separators=(",", ":"))
    return kinds.as_text(value)


def cases_from(saved: object) -> Mapping[str, Mapping[str, object]]:
    """Return each case's changes by its name, from JSON text or from a mapping. A ValueError gives the cause."""
    if isinstance(saved, str):
        try:
            saved = json.loads(saved) if saved.strip() else {}
        except (ValueError, RecursionError) as error:
            raise ValueError(f'it is not valid JSON ({error}); write it as {{"Low": {{"power_dbw": 0}}}}') from None
    if not saved:
        return {}
    if not isinstance(saved, Mapping) or not all(isinstance(changes, Mapping) for changes in saved.values()):
        raise ValueError('give each name with the inputs that it changes, as in {"Low": {"power_dbw": 0}}')
    return saved


def pack(value: object) -> str:
    if isinstance(value, Table):
        return _deflate(table_text(value).encode())
    if isinstance(value, tuple) and is_files(value):
        return _pack_files(value)
    return _deflate(plain_text(value).encode())


def unpack(text: str, kind: kinds.Kind, source: str, max_bytes: int) -> object:
    """What `pack` packed, ready for the inputs model. A ValueError gives the cause."""
    if isinstance(kind, kinds.Files):
        files = []
        for item in text.split(",", kind.most):
            packed, _, name = item.rpartition(".")
            content = _inflate(packed, max_bytes)
            max_bytes -= len(content)
            files.append(Attachment(_decode(name).decode(), content))
        return tuple(files)
    plain = _inflate(text, max_bytes).decode()
    return table_from_text(plain, kind.table_spec, source) if isinstance(kind, kinds.Rows) else plain
