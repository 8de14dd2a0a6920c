"""Reading the files that a command or a Python call names. A link or a study file can name none."""

import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from sharing.exchange import uploads
from sharing.exchange.saved import packing
from sharing.exchange.tables.mapping import MAX_MAPPING_MB, NO_MAPPING, ColumnMapping
from sharing.geo.terrain.library import files_in
from sharing.model import kinds
from sharing.model.errors import InputError, Unusable
from sharing.model.inputs import Input
from sharing.model.result import Notice
from sharing.model.study import reading_notices
from sharing.model.tables import Attachment, Table

_MAPPING = "_mapping"  # after a table's key, the key of its column mapping


def read_file(key: str, path: Path, limit_mb: int) -> Attachment:
    """Return a file's content. Raises InputError, blamed on `key`, if it is too large or cannot be read."""
    try:
        if path.stat().st_size > limit_mb * 1e6:
            raise InputError(key, f"{path} is larger than the limit of {limit_mb} MB")
        return Attachment(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(key, f"cannot read {path}: {error.strerror}") from None


def _paths(kind: uploads.Uploadable, value: object) -> list[Path]:
    """The files that a caller's value names, if it names any."""
    if kinds.is_empty(value):
        return []
    is_register = isinstance(kind, kinds.Rows) and kind.table_spec.end  # which may come as several files
    if isinstance(kind, kinds.Files) or (is_register and not (isinstance(value, str) and os.path.isfile(value))):  # noqa: PTH113
        items = value.split(",") if isinstance(value, str) else value if isinstance(value, list | tuple) else [value]
        return [Path(str(item)) for item in items] if all(isinstance(i, str | os.PathLike) for i in items) else []
    if isinstance(value, str) and isinstance(kind, kinds.Curve):
        is_file = value.lower().endswith(uploads.suffixes(kind)) or os.path.isfile(value)  # noqa: PTH113
        return [Path(value)] if is_file and value.lower() not in kind.presets else []
    return [Path(value)] if isinstance(value, str | os.PathLike) else []


def _terrain_paths(given: list[Path], limit_mb: int) -> list[Path]:
    """A folder stands for the tiles in it."""
    paths = []
    for path in given:
        if not (found := files_in(path) if os.path.isdir(path) else [path]):  # noqa: PTH112
            raise InputError("terrain", f"the folder {path} holds no terrain file")
        paths += found
    if (size_mb := sum(path.stat().st_size for path in paths if os.access(path, os.R_OK)) / 1e6) > limit_mb:
        remedy = "load them once with `sharing terrain add`, and give terrain_source=library"
        raise InputError("terrain", f"{size_mb:.0f} MB is over the limit of {limit_mb} MB; {remedy}")
    return paths


def _mapping(key: str, given: object) -> ColumnMapping:
    """From a mapping file's path, its text, or a dict."""
    if isinstance(given, str) and ("=" in given or not given) and not os.path.isfile(given):  # noqa: PTH113
        given = given.encode()
    elif isinstance(given, str | os.PathLike):
        given = read_file(key, Path(given), MAX_MAPPING_MB).content
    try:
        return ColumnMapping.parse({} if given is None else given)
    except ValueError as error:
        raise InputError(key, str(error)) from None


def _table(key: str, kind: uploads.Tabular, changes: Mapping[str, object]) -> object:
    """The table of the files or the DataFrame given for this key, under its mapping; None if none is to be read."""
    given, mapping_key = changes.get(key), key + _MAPPING
    mapping = _mapping(mapping_key, changes.get(mapping_key))
    files = [read_file(key, path, uploads.limit_mb(kind)) for path in _paths(kind, given)]
    if isinstance(given, pd.DataFrame) and changes.get(mapping_key) is not None:
        files = [Attachment("the DataFrame", given.to_csv(index=False).encode())]
    if not files and mapping != NO_MAPPING:
        raise InputError(mapping_key, f"it says how to read a file; give the file as {key} too")
    if not files:
        return None
    upload = uploads.read_files(kind, files, mapping)
    if isinstance(upload.value, Unusable) and upload.bad_rows and upload.bad_rows.may_skip:
        return Unusable(f"{upload.value.problem}\nTo go on without: {mapping_key}='bad_rows=\"skip\"'")
    return upload.value


def with_files_read(
    described: Mapping[str, Input], keywords: Mapping[str, object]
) -> tuple[dict[str, object], list[Notice]]:
    """Return the keywords with each path replaced by what its file holds, and notices on how curves were read."""
    values = dict(keywords)
    notices: list[Notice] = []
    for key, item in described.items():
        kind = item.kind
        if isinstance(kind, kinds.Files) and (paths := _paths(kind, keywords.get(key))):
            paths = _terrain_paths(paths, kind.max_mb) if key == "terrain" else paths
            values[key] = tuple(read_file(key, path, kind.max_mb) for path in paths)
        elif isinstance(kind, uploads.Tabular):
            values.pop(key + _MAPPING, None)
            table = _table(key, kind, keywords)
            if table is not None:
                values[key] = table
            if isinstance(table, Table) and isinstance(kind, kinds.Curve):
                notices += reading_notices(item.label, table)
    return values, notices


def cases_with_files_read(described: Mapping[str, Input], cases: object) -> dict[str, dict[str, object]]:
    """Read the files that each case names. One that cannot be read becomes the fault of its case alone."""
    try:
        changes_by_name = packing.cases_from(cases)
    except ValueError as error:
        raise InputError("cases", str(error)) from None
    read = {}
    for name, changes in changes_by_name.items():
        try:
            read[name] = with_files_read(described, changes)[0]
        except InputError as error:
            read[name] = {error.key.removesuffix(_MAPPING): Unusable(error.problem)}
    return read
