"""The Python interface, which the command line uses too."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from sharing import catalog
from sharing.exchange import uploads
from sharing.exchange.saved.links import Link, make_link, open_link, store_left_out
from sharing.exchange.saved.study_files import MAX_STUDY_FILE_MB, open_study_file, write_study_file
from sharing.exchange.saved.versions import VIEW_KEYS, Opened, with_origins
from sharing.exchange.tables.mapping import MAX_MAPPING_MB, NO_MAPPING, ColumnMapping
from sharing.geo.terrain.library import files_in
from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.inputs import Inputs
from sharing.model.request import Request, keys_of
from sharing.model.result import Notice, Result
from sharing.model.study import Study, no_progress, reading_notices
from sharing.model.tables import Attachment, Table
from sharing.model.terrain import downloading
from sharing.model.what_if import asking, solving, sweeping

Source = str | os.PathLike[str]

_MAPPING = "_mapping"  # after a table's key, the key of its column mapping
T = TypeVar("T")


def _read(key: str, path: Path, limit_mb: int) -> Attachment:
    try:
        if path.stat().st_size > limit_mb * 1e6:
            raise InputError(key, f"{path} is larger than the limit of {limit_mb} MB")
        return Attachment(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(key, f"cannot read {path}: {error.strerror}") from None


def _open(source: Source) -> Opened:
    text = os.fspath(source)
    if "?" in text or "://" in text:
        return open_link(text)
    if text not in catalog.STUDY_NAMES and (text.lower().endswith(".toml") or os.path.isfile(text)):  # noqa: PTH113
        return open_study_file(_read("study file", Path(text), MAX_STUDY_FILE_MB).content)
    return Opened(catalog.find(text), {})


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
        if not (found := files_in(path) if path.is_dir() else [path]):
            raise InputError("terrain", f"the folder {path} holds no terrain file")
        paths += found
    if (size_mb := sum(path.stat().st_size for path in paths if path.is_file()) / 1e6) > limit_mb:
        remedy = "load them once with `sharing terrain add`, and give terrain_source=library"
        raise InputError("terrain", f"{size_mb:.0f} MB is over the limit of {limit_mb} MB; {remedy}")
    return paths


def _mapping(key: str, given: object) -> ColumnMapping:
    """From a mapping file's path, its text, or a dict."""
    if isinstance(given, str) and ("=" in given or not given) and not os.path.isfile(given):  # noqa: PTH113
        given = given.encode()
    elif isinstance(given, str | os.PathLike):
        given = _read(key, Path(given), MAX_MAPPING_MB).content
    try:
        return ColumnMapping.parse({} if given is None else given)
    except ValueError as error:
        raise InputError(key, str(error)) from None


def _table(key: str, kind: uploads.Tabular, changes: Mapping[str, object]) -> object:
    """The table of the files or the DataFrame given for this key, under its mapping; None if none is to be read."""
    given, mapping_key = changes.get(key), key + _MAPPING
    mapping = _mapping(mapping_key, changes.get(mapping_key))
    files = [_read(key, path, uploads.limit_mb(kind)) for path in _paths(kind, given)]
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


def read_request(source: Source, changes: Mapping[str, object]) -> tuple[Request, list[Notice]]:
    """Return the checked request, and notices on how files were read. Only `changes` may name files."""
    return _request(_open(source), changes)


def prepare(source: Source, changes: Mapping[str, object]) -> tuple[Study[Any], Inputs, list[Notice]]:
    """Return the study, its checked inputs, and notices on how files were read."""
    request, notices = read_request(source, changes)
    return request.study, request.inputs, notices


def _request(opened: Opened, keywords: Mapping[str, object]) -> tuple[Request, list[Notice]]:
    # A program may pass on all the keys of a link or a study file, their origins among them.
    passed = with_origins(opened.study, keywords)
    changes = passed.values
    from_example = (opened.from_example - changes.keys()) | passed.from_example

    values = {**opened.values, **changes}
    notices: list[Notice] = []
    for key, item in opened.study.inputs.described().items():
        kind = item.kind
        if isinstance(kind, kinds.Files) and (paths := _paths(kind, changes.get(key))):
            paths = _terrain_paths(paths, kind.max_mb) if key == "terrain" else paths
            values[key] = tuple(_read(key, path, kind.max_mb) for path in paths)
        elif isinstance(kind, uploads.Tabular):
            values.pop(key + _MAPPING, None)
            if (value := _table(key, kind, changes)) is not None:
                values[key] = value
            if isinstance(value, Table) and isinstance(kind, kinds.Curve):
                notices += reading_notices(item.label, value)
    return Request.parse(opened.study, values, from_example), notices


def _doing(work: Callable[[], T], download: object) -> T:
    if not isinstance(download, bool):
        raise InputError("download", "it is no key; give --download, or in Python download=True")
    return downloading(work) if download else work()


def studies() -> tuple[str, ...]:
    """The name of every study."""
    return catalog.STUDY_NAMES


def run(source: Source, /, *, download: bool = False, **inputs: object) -> Result:
    """Answer a study given by its name, a study file's path or a link. Keywords set or override inputs.

    With `download`, terrain tiles that this computer lacks are fetched.
    """
    request, notices = read_request(source, inputs)
    return _doing(partial(asking.answer, request), download).with_notices(notices)


def sweep(
    source: Source, key: str, values: Iterable[float] | str, /, *, download: bool = False, **inputs: object
) -> pd.DataFrame:
    """A row for each value of one numeric input, in the order given: the input, `status` and the summary's rows."""
    study, checked, _ = prepare(source, inputs)
    numbers = keys_of(study)["sweep_values"].parse(key, values)
    return _doing(partial(sweeping.sweep, study, checked, key, numbers, no_progress), download).frame


def solve(source: Source, key: str, /, *, download: bool = False, **inputs: object) -> float:
    """The value of one numeric input at which `margin` is 0: of several, the nearest to the present one.

    Logs a warning if a pass there would rest on our assumptions.
    """
    study, plain, _ = prepare(source, inputs)
    value = _doing(partial(solving.solve, study, plain, key, no_progress), download)
    if (verdict := _doing(partial(study.judge, plain.at(key, value)), download).verdict).status != "pass":
        advice = f"`run` with solve={key} seeks a value that passes whatever we assumed."
        logging.getLogger("sharing").warning("warning: that value does not settle it. %s %s", verdict.text, advice)
    return value


def _linked(source: Source, changes: Mapping[str, object]) -> tuple[Request, Link]:
    opened = _open(source)
    request, _ = _request(opened, {key: value for key, value in changes.items() if key not in VIEW_KEYS})
    given = {**opened.view, **changes}
    view = {key: name for key in VIEW_KEYS if (name := _view_name(key, given.get(key)))}
    stored = {key: name for key, name in opened.stored.items() if key not in changes}
    return request, make_link(request.study, request.stated(), view, stored)


def _view_name(key: str, given: object) -> str:
    try:
        return kinds.Key().parse(given)
    except ValueError:
        raise InputError(key, f"{quoted(given)} is not allowed; give a name such as tables or table-4") from None


def link(source: Source, /, **inputs: object) -> str:
    """The link to a study, from its path on: put the dashboard's address before it."""
    _, made = _linked(source, inputs)
    if made.left_out:
        raise InputError(made.left_out[0], "it is too large for a link; use share, or a study file")
    return made.url()


def shared_link(source: Source, changes: Mapping[str, object]) -> Link:
    request, made = _linked(source, changes)
    return store_left_out(request.study, request.stated(), made)


def share(source: Source, /, **inputs: object) -> str:
    """As `link`, but inputs that do not fit are stored under SHARING_HOME, and the link names them."""
    return shared_link(source, inputs).url()


def study_file(source: Source, /, **inputs: object) -> str:
    """The text of a study file, tables included."""
    request, _ = read_request(source, inputs)
    return write_study_file(request).decode()
