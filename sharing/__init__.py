"""ITU-R spectrum sharing studies. The names here are the whole public interface; see docs/scripting.md."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sharing.model.errors import InputError
from sharing.version import __version__

if TYPE_CHECKING:
    from sharing.api import changes, compare, link, run, share, solve, studies, study_file, sweep, write_report

__all__ = [
    "InputError",
    "__version__",
    "changes",
    "compare",
    "link",
    "run",
    "share",
    "solve",
    "studies",
    "study_file",
    "sweep",
    "write_report",
]


def __getattr__(name: str) -> Any:
    # On first use, so that importing the maths does not import the file readers and writers.
    if name in __all__:
        return getattr(import_module("sharing.api"), name)
    raise AttributeError(f"module 'sharing' has no attribute {name!r}")
