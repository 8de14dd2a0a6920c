"""Study files: TOML with the keys of a link, every input written out and the user's tables inside."""

import hashlib
import tomllib
from dataclasses import replace

import tomli_w

from sharing.exchange.saved import packing
from sharing.exchange.saved.versions import (
    FORMAT_VERSION,
    MAX_EXPANDED_BYTES,
    Opened,
    looks_coded,
    open_saved,
)
from sharing.model.errors import InputError, Unusable
from sharing.model.inputs import FROM_DEFAULT, FROM_EXAMPLE
from sharing.model.kinds import Key
from sharing.model.list_changes import Judgement, judgement_of
from sharing.model.request import Request
from sharing.model.result import Result
from sharing.model.tables import Table
from sharing.version import __version__

MAX_STUDY_FILE_MB = 400
_MAX_PLAIN_ROWS = 5000
_JUDGED = "# As judged: "


def _toml_key(key: str) -> str:
    return tomli_w.dumps({key: 0}).removesuffix(" = 0\n")


def _toml_value(value: object) -> str:
    """Return a value as TOML. A short table stays readable as CSV text, and a long one or a file is packed."""
    if isinstance(value, Unusable):
        value = packing.LEFT_OUT
    elif isinstance(value, Table):
        text = packing.table_text(value) if len(value) <= _MAX_PLAIN_ROWS else ""
        if text and "'''" not in text and text.replace("\n", "").isprintable():
            return f"'''\n{text}'''"
        value = text if text and "\r" not in text else packing.pack(value)
    elif packing.is_files(value) or (isinstance(value, str) and looks_coded(value)):
        value = packing.pack(value)
    elif isinstance(value, tuple) and value:
        return str([list(item) if isinstance(item, tuple) else item for item in value])
    return tomli_w.dumps({"key": "" if value is None else value}).removeprefix("key = ").removesuffix("\n")


def _entry(key: str, value: object) -> str:
    return f"{_toml_key(key)} = {_toml_value(value)}\n"


def _digest(text: str) -> str:
    """Return a fingerprint of a study file's entries, whatever its comments and line ends."""
    entries = (line for line in text.splitlines() if line and not line.startswith(("# Written", _JUDGED)))
    return hashlib.sha256("\n".join(entries).encode()).hexdigest()[:16]


def write_study_file(request: Request, result: Result | None = None) -> bytes:
    """Return the study file. With the `result` of a list, its last line records each row's margin for `changes`."""
    inputs = request.inputs
    origins = {
        FROM_DEFAULT: tuple(key for key, _ in inputs if inputs.origin(key) == "default"),
        FROM_EXAMPLE: tuple(key for key, _ in inputs if inputs.origin(key) == "example"),
    }
    values = {"study": request.study.name, "v": FORMAT_VERSION, **origins, **request.values}
    heading = f"# Written by sharing {__version__}. Open it in the dashboard, or: sharing run FILE.toml\n"
    lines = [_entry(key, value) for key, value in values.items() if key != "cases"]
    for case in request.options.cases:
        lines += [f"\n[cases.{_toml_key(case.name)}]\n", *(_entry(key, value) for key, value in case.changes)]
    text = heading + "".join(lines)
    if result and (judgement := judgement_of(request.study, inputs, result)):
        text += f"{_JUDGED}{_digest(text)} {packing.pack(judgement.model_dump_json())}\n"
    return text.encode()


def _recorded_judgement(text: str) -> Judgement | None:
    """Return the margins that the file records, unless it has been edited since and they no longer hold."""
    _, found, record = text.rpartition(f"\n{_JUDGED}")
    digest, _, packed = record.strip().partition(" ")
    if not found or digest != _digest(text):
        return None
    try:
        return Judgement.model_validate_json(str(packing.unpack(packed, Key(), "the study file", MAX_EXPANDED_BYTES)))
    except ValueError:
        return None  # a damaged comment must not keep the study from opening; the list is then judged afresh


def open_study_file(content: bytes) -> Opened:
    if len(content) > MAX_STUDY_FILE_MB * 1e6:
        raise InputError("study file", f"it is larger than the limit of {MAX_STUDY_FILE_MB} MB")
    try:
        text = content.decode("utf-8-sig")
        saved = tomllib.loads(text)
    except UnicodeDecodeError:
        raise InputError("study file", "it is not UTF-8, as TOML must be; save it again as UTF-8") from None
    except (ValueError, RecursionError) as error:
        raise InputError("study file", f"it is not valid TOML: {error}") from None
    return replace(open_saved(saved, "the study file", MAX_EXPANDED_BYTES), judgement=_recorded_judgement(text))
