"""Unpacked tiles in memory, the least recently used making way."""

import threading
from collections.abc import Hashable
from functools import cache
from typing import Any

from sharing.geo.terrain.grid import Heights
from sharing.geo.terrain.tiles import Tile

MEMORY_MB = 500


class Memory:
    """Threads may share it, and it pickles as empty."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Heights] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, ()

    @property
    def size(self) -> int:
        return sum(heights.nbytes for heights in self._kept.values())

    def heights_m(self, tile: Tile) -> Heights:
        key = (tile.packed, tile.grid) if tile.packed.changed_ns else tile
        with self._lock:
            heights = self._kept.pop(key, None)
            if heights is None:
                heights = tile.heights_m()
                heights.flags.writeable = False
                while self._kept and self.size + heights.nbytes > MEMORY_MB * 1e6:
                    del self._kept[next(iter(self._kept))]
            self._kept[key] = heights
            return heights


@cache
def library_memory() -> Memory:
    """One for all studies, or each result that a visitor keeps would hold its own copy of the same tiles."""
    return Memory()
