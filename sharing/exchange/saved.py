"""What links and study files share: the format version, and turning what they hold into inputs."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from sharing import catalog
from sharing.exchange import packing, store
from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.free_text import Text
from sharing.model.study import Study

FORMAT_VERSION = 1
LEFT_OUT = "left-out"  # in a link, the place of a value too large for it
STORED_PREFIX = "s."
VIEW_KEYS = ("tab", "table")  # what is open on the page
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


def is_stored(text: object) -> bool:
    return isinstance(text, str) and bool(_STORED.fullmatch(text))


def looks_coded(text: str) -> bool:
    """Whether a user's words could be taken for one of our codes. Such words are saved packed."""
    return text == LEFT_OUT or is_stored(text) or bool(_PACKED_TEXT.fullmatch(text))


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
    if value == LEFT_OUT:
        raise ValueError(
            "the link lacks this data, which was too large for it; open the study file, or supply it again"
        )
    if value.startswith(packing.PREFIX):
        return packing.unpack(value, kind, source, max_bytes)
    if isinstance(kind, kinds.Rows) and "\n" in value:
        return packing.table_from_text(value, kind.table_spec, source)
    if isinstance(kind, kinds.Rows | kinds.Files) and value.strip():
        raise ValueError(f"{quoted(value)} is not allowed: {source} holds the data itself and cannot name a file")
    return value


def open_saved(saved: Mapping[str, object], source: str, max_bytes: int) -> Opened:
    values = dict(saved)
    version = kinds.as_text(values.pop("v", FORMAT_VERSION))
    if version != str(FORMAT_VERSION):
        raise InputError(
            "v", f"{source} has format version {quoted(version)}; this release reads version {FORMAT_VERSION}"
        )
    if "study" not in values:
        raise InputError("study", f"{source} names no study; give one of {', '.join(catalog.STUDY_NAMES)}")
    study = catalog.find(str(values.pop("study")))
    view = {key: text for key in VIEW_KEYS if key in values and isinstance(text := values.pop(key), str)}
    stored = {}
    for key, item in study.inputs.described().items():
        if key in values:
            if is_stored(values[key]):
                stored[key] = str(values[key])
            try:
                values[key] = _restored(item.kind, values[key], source, max_bytes)
            except ValueError as error:
                values[key] = Unusable(str(error).strip())
    return Opened(study, values, view, stored)
