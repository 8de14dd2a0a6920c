"""Ground heights from SRTM .hgt tiles: one degree square, big-endian metres, the north row first."""

import io
import math
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.radio.units import Floats, floats

VOID = -32768
MOST_UNPACKED_MB = 320

_POSTS_BY_SIZE = {2 * posts**2: posts for posts in (1201, 3601)}  # 3 and 1 arc seconds apart
_NAME = re.compile(r"(?<![A-Z])([NS])([0-9]{2})_?([EW])([0-9]{3})(?![0-9])", re.IGNORECASE)
_BLOCKS = 60  # along a tile's side, when looking for summits

Corner = tuple[int, int]  # south and west


def tile_name(corner: Corner) -> str:
    south, west = corner
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def _corner(name: str) -> Corner:
    if found := _NAME.search(name):
        south = int(found[2]) * (-1 if found[1] in "Ss" else 1)
        west = int(found[4]) * (-1 if found[3] in "Ww" else 1)
        if -90 <= south < 90 and -180 <= west < 180:
            return south, west
    raise ValueError("a tile's name must give its south-west corner, as N47E007.hgt does")


@dataclass(frozen=True)
class TileFile:
    """A tile that has been recognised by name and size, but not yet unpacked."""

    corner: Corner
    size: int
    content: bytes
    member: str = ""

    @classmethod
    def recognise(cls, name: str, content: bytes) -> "TileFile":
        """A bare tile, or a zip archive of one. A ValueError says why it is neither."""
        size, member = len(content), ""
        if content.startswith(b"PK\x03\x04"):
            try:
                entries = zipfile.ZipFile(io.BytesIO(content)).infolist()
            except (zipfile.BadZipFile, NotImplementedError):
                raise ValueError("the zip archive is damaged") from None
            tiles = [e for e in entries if e.filename.lower().endswith(".hgt") and "__MACOSX" not in e.filename]
            if len(tiles) != 1:
                raise ValueError(f"the archive holds {len(tiles)} .hgt files; give one tile in each")
            size, member = tiles[0].file_size, tiles[0].filename
        if size not in _POSTS_BY_SIZE:
            raise ValueError(f"{size} bytes is no SRTM tile, which has 1201 × 1201 or 3601 × 3601 two-byte heights")
        return cls(_corner(member.rpartition("/")[2] or name), size, content, member)

    def heights_m(self) -> NDArray[np.int16]:
        content, name = self.content, tile_name(self.corner)
        if self.member:
            try:
                with zipfile.ZipFile(io.BytesIO(content)).open(self.member) as file:
                    content = file.read(self.size)
            except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
                content = b""
            if len(content) != self.size:
                raise ValueError(f"the archive of {name} is damaged or locked; give the .hgt file itself")
        heights: NDArray[np.int16] = np.frombuffer(content, ">i2").reshape(_POSTS_BY_SIZE[self.size], -1)
        if heights.max() > 9000 or ((heights < -11000) & (heights != VOID)).any():
            raise ValueError(f"{name} has heights that no ground has; give big-endian metres, with voids as {VOID}")
        return heights


def check_together(files: Iterable[TileFile]) -> None:
    corners: set[Corner] = set()
    size_mb = 0.0
    for file in files:
        if file.corner in corners:
            raise ValueError(f"{tile_name(file.corner)} is given twice; give each tile once")
        corners.add(file.corner)
        size_mb += file.size / 1e6
    if size_mb > MOST_UNPACKED_MB:
        raise ValueError(f"the tiles unpack to {size_mb:.0f} MB; give at most {MOST_UNPACKED_MB} MB")


class Terrain:
    """Longitudes may run on past ±180°."""

    def __init__(self, files: Iterable[TileFile]) -> None:
        self.tiles = {file.corner: file.heights_m() for file in files}

    def _touching(self, latitude: Floats, longitude: Floats) -> Iterator[tuple[int, int, NDArray[np.int16]]]:
        for south in range(math.ceil(latitude.min()) - 1, math.floor(latitude.max()) + 1):
            for west in range(math.ceil(longitude.min()) - 1, math.floor(longitude.max()) + 1):
                if (tile := self.tiles.get((south, (west + 180) % 360 - 180))) is not None:
                    yield south, west, tile

    def height_m(self, latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
        """Interpolated between the four nearest posts; NaN beside a void, and where no tile is given."""
        latitude, longitude = np.broadcast_arrays(floats(latitude_deg), floats(longitude_deg))
        heights = np.full(latitude.shape, np.nan)
        for south, west, tile in self._touching(latitude, longitude):
            here = (latitude >= south) & (latitude <= south + 1) & (longitude >= west) & (longitude <= west + 1)
            side = len(tile)
            down, across = (south + 1 - latitude[here]) * (side - 1), (longitude[here] - west) * (side - 1)
            row, column = np.minimum(down.astype(np.intp), side - 2), np.minimum(across.astype(np.intp), side - 2)
            posts = floats(tile.ravel()[row * side + column + np.array([[0], [1], [side], [side + 1]])])
            posts[posts == VOID] = np.nan
            upper, lower = posts[::2] + (across - column) * (posts[1::2] - posts[::2])
            heights[here] = upper + (down - row) * (lower - upper)
        return heights

    def void_percent(self, corner: Corner) -> float:
        return 100 * float(np.mean(self.tiles[corner] == VOID))

    def summits(self, corner: Corner) -> tuple[Floats, Floats, Floats]:
        """Latitude, longitude and height of the highest post in each square minute of a tile."""
        tile = self.tiles[corner]
        side = (len(tile) - 1) // _BLOCKS
        blocks = tile[:-1, :-1].reshape(_BLOCKS, side, _BLOCKS, side).swapaxes(1, 2).reshape(_BLOCKS**2, -1)
        row, column = np.array(np.divmod(np.arange(_BLOCKS**2), _BLOCKS)) * side + np.divmod(blocks.argmax(1), side)
        return corner[0] + 1 - row / (len(tile) - 1), corner[1] + column / (len(tile) - 1), floats(tile[row, column])


def bridged(height_m: Floats) -> Floats:
    """Profiles along the last axis, their gaps (NaN) crossed in a straight line.

    A gap at either end is level with the nearest known ground: a drop to sea level would invent a shadow.
    """
    known = ~np.isnan(height_m)
    if known.all():
        return height_m
    count = height_m.shape[-1]
    index = np.arange(count)
    before = np.maximum.accumulate(np.where(known, index, -1), axis=-1)
    after = np.minimum.accumulate(np.where(known, index, count)[..., ::-1], axis=-1)[..., ::-1]
    before, after = np.where(before < 0, after, before), np.where(after == count, before, after)
    start, end = (np.take_along_axis(height_m, np.clip(side, 0, count - 1), -1) for side in (before, after))
    return floats(np.nan_to_num(start + (end - start) * (index - before) / np.maximum(after - before, 1)))
