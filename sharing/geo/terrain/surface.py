"""Ground heights anywhere on a set of tiles, which are unpacked when first touched."""

import threading
from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.geo.terrain.grid import VOID, Corner, Heights, land_km2, metres, wrapped
from sharing.geo.terrain.tiles import Tile
from sharing.radio.units import Floats, floats

MEMORY_MB = 500
SMALL_VOIDS_PERCENT = 2  # most SRTM tiles of mountains have some

_ROUNDING_POSTS = 1e-6
_MINUTE_M = 1853.2
_CASPIAN_LEVEL_M = -28  # of the only open sea that is not at sea level
_SAMPLES = (np.arange(240) + 0.5) / 240


class Memory:
    """Unpacked tiles, of which the least recently used make way. Threads may share it, and it pickles as empty."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Heights] = {}
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Memory, ()

    @property
    def size(self) -> int:
        """Return the bytes held."""
        return sum(heights.nbytes for heights in self._kept.values())

    def heights_m(self, tile: Tile) -> Heights:
        """Return a tile's heights, unpacking them if they are not held."""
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
    """Return the one memory for the library's tiles, so that each result need not hold its own copy of them."""
    return Memory()


def _sea_level_m(corner: Corner) -> float:
    """Return the height of the open water in a cell."""
    return _CASPIAN_LEVEL_M if 36 <= corner[0] < 48 and 46 <= corner[1] < 56 else 0


def _by_cell(latitude: Floats, longitude: Floats) -> Iterator[tuple[Corner, slice | NDArray[np.intp]]]:
    """Yield each cell that holds some of these places, with their indices."""
    south = np.minimum(np.floor(latitude), 89)
    west = np.floor(longitude)
    key = south * 2048 + west
    if key.min() == key.max():
        yield wrapped((int(south[0]), int(west[0]))), slice(None)
        return
    # Neighbours on a path are mostly in one cell, so the first of each run names every cell.
    starts = np.append(0, np.flatnonzero(key[1:] != key[:-1]) + 1)
    firsts = starts[np.unique(key[starts], return_index=True)[1]]
    for first in firsts:
        yield wrapped((int(south[first]), int(west[first]))), np.flatnonzero(key == key[first])


def _between(posts: Iterable[Floats], down: Floats, across: Floats) -> Floats:
    """Interpolate bilinearly between four posts, at these shares of the way south and east from the first."""
    north_west, north_east, south_west, south_east = posts
    upper = north_west + across * (north_east - north_west)
    lower = south_west + across * (south_east - south_west)
    return upper + down * (lower - upper)


class Terrain:
    """The ground of a set of tiles. Where they overlap, the earlier counts and the later fills its voids.

    `area` is the cells that a study asked for, and `sea` those known to hold no land. `refuse` makes the error for a
    tile that turns out to be damaged. Longitudes may run on past ±180°. Threads may share a terrain, and it pickles
    without its unpacked tiles.
    """

    def __init__(
        self,
        tiles: Iterable[Tile],
        area: Iterable[Corner] = (),
        sea: Iterable[Corner] = (),
        label: str = "the terrain files",
        notes: Iterable[str] = (),
        refuse: Callable[[str], Exception] = ValueError,
    ) -> None:
        self.area = frozenset(area)
        self.sea = frozenset(sea)
        self.label = label
        self.notes = tuple(notes)
        self.tiles: dict[Corner, list[Tile]] = {}
        self._near: dict[Corner, list[Tile]] = {}  # also those that only touch the cell
        tiles = list(tiles)
        for tile in tiles:
            for corner in tile.grid.covered:
                self.tiles.setdefault(corner, []).append(tile)
                self._near.setdefault(corner, []).append(tile)
        for tile in tiles:
            for corner in set(tile.grid.cells(1)) - set(tile.grid.covered):
                self._near.setdefault(corner, []).append(tile)
        self._refuse = refuse
        self._memory = Memory()  # for a user's own files, which must not outlive their result
        self._void_share: dict[Tile, float] = {}

    def posts(self, tile: Tile) -> Heights:
        """Return a tile's heights, which are unpacked when first asked for."""
        try:
            heights = (library_memory() if tile.packed.changed_ns else self._memory).heights_m(tile)
        except ValueError as error:
            raise self._refuse(f"{tile.name}: {error}") from None
        if tile not in self._void_share:
            self._void_share[tile] = float(np.mean(heights == VOID if heights.dtype.kind == "i" else np.isnan(heights)))
        return heights

    def _on_tile(self, tile: Tile, latitude: Floats, longitude: Floats, seams: bool) -> Floats:
        """Return the heights on one tile, and NaN off it. `seams` includes the gap between it and its neighbours."""
        grid = tile.grid
        down, across = grid.position(latitude, longitude)
        last_row = grid.rows - 1
        last_column = grid.columns - 1
        if min(down.min(), across.min()) >= 0 and down.max() <= last_row and across.max() <= last_column:
            return self._inside(tile, down, across)

        # Some places lie beyond the outer posts: by a rounding error, on the seam to the next tile, or farther.
        heights = np.full(down.shape, np.nan)
        beyond = np.maximum(np.maximum(-down, down - last_row), np.maximum(-across, across - last_column))
        inside = beyond <= _ROUNDING_POSTS
        seam = ~inside & (beyond <= 1 + _ROUNDING_POSTS)
        if inside.any():
            heights[inside] = self._inside(tile, down[inside], across[inside])
        if seams and not grid.shared_edges and seam.any():
            heights[seam] = self._on_seam(tile, down[seam], across[seam])
        return heights

    def _inside(self, tile: Tile, down: Floats, across: Floats) -> Floats:
        """Return the heights at positions, in posts down and across, that lie within a tile's outer posts."""
        columns = tile.grid.columns
        flat = self.posts(tile).ravel()
        row = np.minimum(down.astype(np.intp), tile.grid.rows - 2)
        column = np.minimum(across.astype(np.intp), columns - 2)
        first = row * columns + column
        posts = (metres(flat[offset:].take(first)) for offset in (0, 1, columns, columns + 1))
        return _between(posts, down - row, across - column)

    def _on_seam(self, tile: Tile, down: Floats, across: Floats) -> Floats:
        """Return the heights just off a tile. The posts beyond its edge are its neighbour's, or repeat the edge."""
        row = np.floor(down).astype(np.intp) + np.array([[0], [0], [1], [1]])
        column = np.floor(across).astype(np.intp) + np.array([[0], [1], [0], [1]])
        own_row = np.clip(row, 0, tile.grid.rows - 1)
        own_column = np.clip(column, 0, tile.grid.columns - 1)
        posts = metres(self.posts(tile)[own_row, own_column])
        outside = (row != own_row) | (column != own_column)
        others = self._heights_m(*tile.grid.place_deg(row[outside], column[outside]), seams=False)
        posts[outside] = np.where(np.isnan(others), posts[outside], others)
        return _between(posts, down - row[0], across - column[0])

    def _heights_m(self, latitude: Floats, longitude: Floats, seams: bool) -> Floats:
        """Return the heights at a flat list of places, each from the first tile that has no void there."""
        heights = np.full(latitude.shape, np.nan)
        for corner, here in _by_cell(latitude, longitude) if len(latitude) else ():
            found = heights[here]
            north = latitude[here]
            east = longitude[here]
            unknown: slice | NDArray[np.intp] = slice(None)
            for tile in self._near.get(corner, ()):
                with_seams = seams and corner in tile.grid.covered
                found[unknown] = self._on_tile(tile, north[unknown], east[unknown], with_seams)
                unknown = np.flatnonzero(np.isnan(found))
                if not len(unknown):
                    break
            if corner in self.sea:
                found[np.isnan(found)] = _sea_level_m(corner)
            heights[here] = found
        return heights

    def height_m(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
        """Return heights interpolated between the four nearest posts: NaN beside a void, and where there is no tile."""
        latitude, longitude = np.broadcast_arrays(floats(latitude_deg), floats(longitude_deg))
        return self._heights_m(latitude.ravel(), longitude.ravel(), seams=True).reshape(latitude.shape)

    def missing(self, cells: Iterable[Corner] | None = None) -> list[Corner]:
        """Return the cells, by default of the whole area, that hold land and have no tile."""
        lacking = set(self.area if cells is None else map(wrapped, cells)) - self.tiles.keys() - self.sea
        return sorted(corner for corner in lacking if land_km2(corner))

    def void_percent(self, corner: Corner) -> float:
        """Return the share of a cell that has no height."""
        first, *others = self.tiles[wrapped(corner)]
        south, north, west, east = first.grid.bounds_deg(1.01)

        # One tile that is just the cell has its share counted already. Otherwise the cell is sampled.
        if len(first.grid.covered) == 1 and not first.grid.crs and min(north - south, east - west) >= 1:
            if first not in self._void_share:
                self.posts(first)
            share = self._void_share[first]
            if not (share and others):
                return 100 * share
        return 100 * float(np.isnan(self.height_m(corner[0] + _SAMPLES[:, None], corner[1] + _SAMPLES)).mean())

    def summits(self, corner: Corner, lesser: bool = False) -> tuple[Floats, Floats, Floats]:
        """Return the latitude, longitude and height of the highest post in each square minute of a cell.

        `lesser` adds the highest post of each 20″ square, where it is a peak: none of its neighbours is higher.
        """
        found = [np.empty((3, 0))]
        for tile in self.tiles.get(wrapped(corner), ()):
            posts = self.posts(tile)
            tops = _highest_in_blocks(posts, tile, _MINUTE_M)
            if lesser:
                tops = np.union1d(tops, _peaks(posts, _highest_in_blocks(posts, tile, _MINUTE_M / 3)))
            row, column = np.divmod(tops, tile.grid.columns)
            height = floats(posts[row, column])
            latitude, longitude = tile.grid.place_deg(row, column)
            east_deg = (longitude - corner[1] + 180) % 360 - 180
            within = np.maximum(abs(latitude - corner[0] - 0.5), abs(east_deg - 0.5)) <= 0.5 + 1e-9
            found.append(np.array([latitude, corner[1] + east_deg, height])[:, within & (height > VOID)])
        latitude, longitude, height = np.hstack(found)
        return latitude, longitude, height

    def highest_m(self, corner: Corner) -> float:
        """Return a height that no post of the cell's tiles exceeds, or NaN where it has none."""
        tops = [np.fmax.reduce(self.posts(tile), axis=None) for tile in self.tiles.get(wrapped(corner), ())]
        known = [float(top) for top in tops if top > VOID]
        return max(known, default=_sea_level_m(corner) if wrapped(corner) in self.sea else np.nan)


def _highest_in_blocks(posts: Heights, tile: Tile, block_m: float) -> NDArray[np.intp]:
    """Return the highest post of each block about `block_m` high, as indices into the flattened posts."""
    grid = tile.grid
    high = max(round(block_m / grid.spacing_m), 1)
    wide = max(round(high * grid.columns_per_unit / grid.rows_per_unit), 1)
    posts = posts[:-1, :-1] if grid.shared_edges else np.nan_to_num(posts, nan=VOID)
    posts = np.pad(posts, [(0, -posts.shape[0] % high), (0, -posts.shape[1] % wide)], constant_values=VOID)
    down = posts.shape[0] // high
    across = posts.shape[1] // wide
    blocks = posts.reshape(down, high, across, wide).swapaxes(1, 2).reshape(down * across, -1)
    block_row, block_column = np.divmod(np.arange(len(blocks)), across)
    row, column = np.divmod(blocks.argmax(1), wide)
    return np.asarray((block_row * high + row) * grid.columns + block_column * wide + column)


def _peaks(posts: Heights, tops: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return those of the posts `tops`, given as flat indices, that have a lower neighbour and no higher one."""
    row, column = np.divmod(tops, posts.shape[1])
    down, across = np.mgrid[-1:2, -1:2].reshape(2, 9, 1)
    around = posts[np.clip(row + down, 0, posts.shape[0] - 1), np.clip(column + across, 0, posts.shape[1] - 1)]
    return np.asarray(tops[~(around > posts[row, column]).any(axis=0) & (around < posts[row, column]).any(axis=0)])


def bridged(height_m: Floats) -> Floats:
    """Return profiles, along the last axis, with their gaps (NaN) crossed in a straight line.

    A gap at either end is level with the nearest known ground: a drop to sea level would invent a shadow.
    """
    known = ~np.isnan(height_m)
    if known.all():
        return height_m
    count = height_m.shape[-1]
    index = np.arange(count)

    # The nearest known point on each side, or on the only side that has one.
    before = np.maximum.accumulate(np.where(known, index, -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, index, count)[..., ::-1], axis=-1)[..., ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == count, before, after)
    start, end = (np.take_along_axis(height_m, np.clip(side, 0, count - 1), -1) for side in (before, after))
    return floats(np.nan_to_num(start + (end - start) * (index - before) / np.maximum(after - before, 1)))
