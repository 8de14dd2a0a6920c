"""Study files: TOML with the keys of a link, every input written out and the user's tables inside."""

import tomllib

import tomli_w

from sharing.exchange.saved import packing
from sharing.exchange.saved.versions import (
    FORMAT_VERSION,
    FROM_DEFAULT,
    MAX_EXPANDED_BYTES,
    Opened,
    looks_coded,
    open_saved,
)
from sharing.model.errors import InputError
from sharing.model.request import FROM_EXAMPLE, Request
from sharing.model.tables import Table
from sharing.version import __version__

MAX_STUDY_FILE_MB = 400
_MAX_PLAIN_ROWS = 5000


def _entry(key: str, value: object) -> str:
    if isinstance(value, Table) and len(value) <= _MAX_PLAIN_ROWS and "\r" not in (text := packing.table_text(value)):
        if "'''" not in text and text.replace("\n", "").isprintable():
            return f"{key} = '''\n{text}'''\n"
        return tomli_w.dumps({key: text})
    if isinstance(value, Table) or packing.is_files(value) or (isinstance(value, str) and looks_coded(value)):
        return f"{key} = '{packing.pack(value)}'\n"
    if isinstance(value, tuple) and value:
        return f"{key} = {[list(item) if isinstance(item, tuple) else item for item in value]}\n"
    return tomli_w.dumps({key: "" if value is None else value})


def write_study_file(request: Request) -> bytes:
    inputs = request.inputs
    origins = {
        FROM_DEFAULT: tuple(key for key, _ in inputs if inputs.origin(key) == "default"),
        FROM_EXAMPLE: tuple(key for key, _ in inputs if inputs.origin(key) == "example"),
    }
    values = {"study": request.study.name, "v": FORMAT_VERSION, **origins, **request.values}
    heading = f"# Written by sharing {__version__}. Open it in the dashboard, or: sharing run FILE.toml\n"
    return (heading + "".join(_entry(key, value) for key, value in values.items())).encode()


def open_study_file(content: bytes) -> Opened:
    if len(content) > MAX_STUDY_FILE_MB * 1e6:
        raise InputError("study file", f"it is larger than the limit of {MAX_STUDY_FILE_MB} MB")
    try:
        saved = tomllib.loads(content.decode("utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise InputError("study file", f"it is not valid TOML: {error}") from None
    return open_saved(saved, "the study file", MAX_EXPANDED_BYTES)
