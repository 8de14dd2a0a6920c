"""Visitors' lists and files, held in the server's memory so that Reload, Back or Reset does not lose them.

Each is held under a random name, which stands for it in the address bar. Nothing here is written to disk.
"""

import math
import os
import secrets
import sys
import threading
import time
from dataclasses import dataclass, field
from functools import cache, cached_property

from sharing.exchange.uploads import Upload
from sharing.model.errors import InputError, quoted
from sharing.model.tables import Attachment, Table
from sharing.model.what_if.cases import Case

DEFAULT_HOURS = 8.0
DEFAULT_CAP_MB = 1000.0
_LEAST_BYTES = 10_000  # what even the smallest entry counts for, so that the cap also limits their number


def random_name() -> str:
    """Return 128 random bits as 22 characters that an address or a cookie can hold."""
    return secrets.token_urlsafe(16)


def _size_bytes(value: object) -> int:
    if isinstance(value, Table):
        return int(value.frame.memory_usage(deep=True).sum())
    if isinstance(value, Attachment):
        return len(value.content)
    if isinstance(value, Case):
        return _size_bytes(value.changes)
    if isinstance(value, tuple):
        return sum(map(_size_bytes, value))
    return sys.getsizeof(value)


@dataclass(frozen=True, eq=False)
class Held:
    """The value that one visitor gave for the input `key` of a study, with the file that it was read from."""

    visitor: str
    study: str
    key: str
    value: object
    upload: Upload | None = None
    name: str = field(default_factory=random_name)

    @cached_property
    def size_bytes(self) -> int:
        """The memory that the value and its file take, roughly."""
        return max(_size_bytes((self.value, self.upload and self.upload.file)), _LEAST_BYTES)


class Memory:
    """What is held for all visitors. An entry goes `hours` after its last use, or sooner to stay within `cap_mb`."""

    def __init__(self, hours: float, cap_mb: float) -> None:
        self.hours = hours
        self.cap_mb = cap_mb
        self._lock = threading.Lock()
        # By name, each entry and the time of its last use. The one that has been idle longest comes first.
        self._entries: dict[str, tuple[Held, float]] = {}

    def keep(self, held: Held) -> bool:
        """Hold an entry, or count it as used just now. Return False if it cannot be held at all."""
        if self.hours == 0 or held.size_bytes > self.cap_mb * 1e6:
            return False
        with self._lock:
            self._entries.pop(held.name, None)
            self._entries[held.name] = (held, time.time())
        self.tidy()
        return True

    def tidy(self) -> None:
        """Drop the entries that have expired, and then those idle longest until the rest fit the cap."""
        expired_before = time.time() - self.hours * 3600
        with self._lock:
            total_bytes = sum(held.size_bytes for held, _ in self._entries.values())
            for held, last_used in list(self._entries.values()):
                if last_used > expired_before and total_bytes <= self.cap_mb * 1e6:
                    break
                del self._entries[held.name]
                total_bytes -= held.size_bytes

    def _newest_first(self) -> list[Held]:
        self.tidy()
        with self._lock:
            return [held for held, _ in reversed(self._entries.values())]

    def find(self, name: str) -> Held | None:
        """Return the entry of this name, if it is still held."""
        return next((held for held in self._newest_first() if held.name == name), None)

    def history(self, visitor: str, study: str, key: str) -> list[Held]:
        """Return what this visitor has given for one input of a study, the most recently used first."""
        wanted = (visitor, study, key)
        return [held for held in self._newest_first() if (held.visitor, held.study, held.key) == wanted]


def _setting(variable: str, default: float, unit: str) -> float:
    """Return the number in an environment variable. One that is negative or no number raises InputError."""
    text = os.environ.get(variable, "").strip()
    try:
        value = float(text) if text else default
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise InputError(variable, f"{quoted(text)} is not allowed; give a number of {unit}, from 0")
    return value


@cache
def memory() -> Memory:
    """Return the server's one memory, with the limits set by whoever runs the server."""
    hours = _setting("SHARING_MEMORY_HOURS", DEFAULT_HOURS, "hours")
    cap_mb = _setting("SHARING_MEMORY_MB", DEFAULT_CAP_MB, "megabytes")
    return Memory(hours, cap_mb)
