"""What links and study files share: the format version, and turning what they hold into inputs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from sharing import catalog
from sharing.exchange import packing
from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.study import Study

FORMAT_VERSION = 1
LEFT_OUT = "left-out"  # in a link, the place of a value too large for it


@dataclass(frozen=True)
class Opened:
    """A study and its inputs as they were saved, not yet checked: bad values and unknown keys are kept."""

    study: Study[Any]
    values: Mapping[str, object]


def _restored(kind: kinds.Kind, value: object, source: str, max_bytes: int) -> object:
    if not isinstance(value, str):
        return value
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
    for key, item in study.inputs.described().items():
        if key in values:
            try:
                values[key] = _restored(item.kind, values[key], source, max_bytes)
            except ValueError as error:
                values[key] = Unusable(str(error).strip())
    return Opened(study, values)
