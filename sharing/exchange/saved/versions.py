"""What links and study files share: the format version, and turning what they hold into inputs."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from sharing import catalog
from sharing.exchange.saved import packing, store
from sharing.exchange.saved.packing import LEFT_OUT
from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.free_text import Text
from sharing.model.inputs import FROM_DEFAULT, FROM_EXAMPLE, Input, listed_keys
from sharing.model.list_changes import Judgement
from sharing.model.request import keys_of
from sharing.model.study import Study
from sharing.model.what_if.cases import Cases

FORMAT_VERSION = 2
HELD_PREFIX = f"{LEFT_OUT}."  # in the address bar, before the name under which the server holds a value in memory
STORED_PREFIX = "s."
VIEW_KEYS = ("tab", "table", "view")  # what is open on the page, and how a published table is shown
BEGIN, END = "begin", "end"  # they enclose the values of a link that we write, so that a cut shows
MAX_EXPANDED_BYTES = 600_000_000  # of a value in a study file or in the store

_STORED = re.compile(re.escape(STORED_PREFIX) + f"[0-9a-f]{{1,{store.NAME_CHARS}}}")
_PACKED_TEXT = re.compile(re.escape(packing.PREFIX) + r"e[AN][\w-]*")  # as zlib's first bytes come out


@dataclass(frozen=True)
class Opened:
    """A study and its inputs as they were saved, not yet checked: bad values and unknown keys are kept."""

    study: Study[Any]
    values: Mapping[str, object]
    view: Mapping[str, str] = field(default_factory=dict)
    stored: Mapping[str, str] = field(default_factory=dict)  # what stood in the link for values from the store
    from_example: frozenset[str] = frozenset()  # the keys whose values are a worked example's, not the user's
    held: Mapping[str, str] = field(default_factory=dict)  # the names of left-out values in a server's memory
    judgement: Judgement | None = None  # the margins of a list's rows, where a study file records them


def is_stored(text: object) -> bool:
    return isinstance(text, str) and bool(_STORED.fullmatch(text))


def is_left_out(text: str) -> bool:
    return text == LEFT_OUT or text.startswith(HELD_PREFIX)


def looks_coded(text: str) -> bool:
    """Whether a user's words could be taken for one of our codes. Such words are saved packed."""
    return is_left_out(text) or is_stored(text) or bool(_PACKED_TEXT.fullmatch(text))


def _from_store(text: str, kind: kinds.Kind) -> object:
    name = text.removeprefix(STORED_PREFIX)
    if len(name) < store.NAME_CHARS:
        raise ValueError("the link is cut short; ask for it again")
    try:
        packed = store.get(name).decode()
    except store.StoreError as error:
        raise ValueError(f"{error}; ask the sender for the study file, and open that") from None
    return packing.unpack(packed, kind, "the stored link", MAX_EXPANDED_BYTES)


def _restored(kind: kinds.Kind, value: object, source: str, max_bytes: int) -> object:
    if not isinstance(value, str) or (isinstance(kind, Text) and not looks_coded(value)):
        return value
    if is_stored(value):
        return _from_store(value, kind)
    if is_left_out(value):
        advice = "ask for a link made with Copy link, open the study file, or supply it again"
        raise ValueError(f"the link lacks this data, which was too large for it; {advice}")
    if value.startswith(packing.PREFIX):
        return packing.unpack(value, kind, source, max_bytes)
    if isinstance(kind, kinds.Rows) and "\n" in value:
        return packing.table_from_text(value, kind.table_spec, source)
    if isinstance(kind, kinds.Rows | kinds.Files) and value.strip():
        raise ValueError(f"{quoted(value)} is not allowed: {source} holds the data itself and cannot name a file")
    return value


def _restored_values(
    described: Mapping[str, Input], saved: Mapping[str, object], source: str, max_bytes: int
) -> dict[str, object]:
    """Return the values unpacked or fetched from the store. One that cannot be is marked as unusable."""
    values = dict(saved)
    for key in saved.keys() & described.keys():
        kind = described[key].kind
        try:
            value = _restored(kind, saved[key], source, max_bytes)
            if isinstance(kind, Cases):
                # A case's tables are packed again inside it. From the store they may be as large as any stored one.
                limit = MAX_EXPANDED_BYTES if is_stored(saved[key]) else max_bytes
                cases = packing.cases_from(value).items()
                value = {name: _restored_values(kind.described, changes, source, limit) for name, changes in cases}
        except ValueError as error:
            value = Unusable(str(error).strip())
        values[key] = value
    return values


def _is_default(item: Input, value: object) -> bool:
    try:
        return bool(item.parse("", value) == item.default)
    except InputError:
        return False


def _without_defaults(study: Study[Any], values: Mapping[str, object], keys: Collection[str]) -> dict[str, object]:
    """Leave out those of `keys` that hold their default. One that was edited by hand is the user's, and stays."""
    described = keys_of(study)
    unset = {key for key in keys if key in values and key in described and _is_default(described[key], values[key])}
    return {key: value for key, value in values.items() if key not in unset}


def with_origins(study: Study[Any], saved: Mapping[str, object]) -> Opened:
    """Part the values from what a link or a study file says of their origins. Any other value is the user's."""
    values = {key: value for key, value in saved.items() if key not in (BEGIN, END)}
    from_example = listed_keys(values.pop(FROM_EXAMPLE, ""))
    from_default = listed_keys(values.pop(FROM_DEFAULT, ""))
    return Opened(study, _without_defaults(study, values, from_default), from_example=from_example)


def open_saved(saved: Mapping[str, object], source: str, max_bytes: int) -> Opened:
    """Open the keys of a link or a study file, of any format version. `source` names it in messages."""
    values = dict(saved)
    version = kinds.as_text(values.pop("v", FORMAT_VERSION))
    if version not in ("1", str(FORMAT_VERSION)):
        problem = f"{source} has format version {quoted(version)}; this release reads versions 1 to {FORMAT_VERSION}"
        raise InputError("v", problem)
    if "study" not in values:
        raise InputError("study", f"{source} names no study; give one of {', '.join(catalog.STUDY_NAMES)}")
    study = catalog.find(str(values.pop("study")))
    view = {key: str(values.pop(key)) for key in VIEW_KEYS if isinstance(values.get(key), str)}

    stored = {key: str(value) for key, value in values.items() if key in keys_of(study) and is_stored(value)}
    texts = {key: value for key, value in values.items() if isinstance(value, str)}
    held = {key: text.removeprefix(HELD_PREFIX) for key, text in texts.items() if text.startswith(HELD_PREFIX)}
    values = _restored_values(keys_of(study), values, source, max_bytes)

    # Version 1 had no origins: a value was the user's if, and only if, it differed from the default.
    if version == "1":
        values = _without_defaults(study, values, values)
    return replace(with_origins(study, values), view=view, stored=stored, held=held)
