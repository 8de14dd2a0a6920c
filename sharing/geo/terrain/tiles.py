"""Terrain files, bare, gzipped or zipped: recognised by their headers at once, and unpacked only when needed."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, cast

import numpy as np

from sharing.geo.terrain import geotiff
from sharing.geo.terrain.grid import MOST_POSTS, VOID, Grid, Heights, named_corner, undeclared_fill

TILE_SUFFIXES = (".hgt", ".tif", ".tiff", ".dt0", ".dt1", ".dt2")
SUFFIXES = (*TILE_SUFFIXES, ".gz", ".zip")
MOST_TILE_MB = 500
MOST_IN_ARCHIVE = 5000
LOWEST_M = -11_000
HIGHEST_M = 9000

_ZIP = b"PK\x03\x04"
_GZIP = b"\x1f\x8b\x08"
_DAMAGE = (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, RuntimeError)
# Layers that come beside the heights in ASTER, ALOS and Copernicus products.
_NOT_HEIGHTS = tuple(f"_{layer}.tif" for layer in ("num", "msk", "stk", "edm", "flm", "hem", "wbm", "ql"))

# DTED levels 0 to 2 (MIL-PRF-89020) have three headers, and then a record for each column, from south to north.
_DTED_SIGNATURE = b"UHL1"
_HEADERS_BYTES = 80 + 648 + 2700
_PREFIX_BYTES = 8
_CHECKSUM_BYTES = 4
_RECORD_MARK = 0xAA
_NULL = -32767
_TENTHS_PER_DEG = 36_000
# Longitude and latitude of the origin; their intervals in tenths of an arc second; the counts of columns and rows.
_HEADER = re.compile(
    rb"UHL1(\d{3})(\d\d)(\d\d)([EW])(\d{3})(\d\d)(\d\d)([NS])(\d{4})(\d{4}).{19}(\d{4})(\d{4})", re.DOTALL
)

# An SRTM tile is one degree square, in big-endian metres with the north row first, and is placed by its name.
_POSTS_BY_SIZE = {2 * posts**2: posts for posts in (1201, 3601)}  # 3 and 1 arc seconds apart


def _srtm_grid(_file: IO[bytes], name: str, size: int) -> Grid:
    """Return where an SRTM tile's posts stand, from its name and its size in bytes."""
    if size not in _POSTS_BY_SIZE:
        raise ValueError(f"{size} bytes is no SRTM tile, which has 1201 × 1201 or 3601 × 3601 two-byte heights")
    corner = named_corner(name)
    if not corner:
        raise ValueError("a tile's name must give its south-west corner, as N47E007.hgt does")
    posts = _POSTS_BY_SIZE[size]
    return Grid(posts, posts, corner[0] + 1, corner[1], posts - 1, posts - 1, shared_edges=True)


def _srtm_heights_m(content: bytes, grid: Grid) -> Heights:
    """Return an SRTM tile's heights."""
    return _without_fill(np.frombuffer(content, ">i2").reshape(grid.rows, grid.columns).astype(np.int16), grid)


def _without_fill(heights: Heights, grid: Grid) -> Heights:
    """Return SRTM or DTED heights with any undeclared fill made void.

    These formats have their own mark for a void, so a tile that is nearly all at 0 is taken as a plain.
    """
    doubt_zero = np.mean((heights != 0) & (heights != VOID)) > 0.1
    heights[undeclared_fill(heights, grid, doubt_zero=bool(doubt_zero))] = VOID
    return heights


def _angle_deg(degrees: bytes, minutes: bytes, seconds: bytes, side: bytes) -> float:
    """Return a latitude or longitude from the fields of a DTED header."""
    return (int(degrees) + int(minutes) / 60 + int(seconds) / 3600) * (-1 if side in b"SW" else 1)


def _dted_grid(file: IO[bytes], _name: str, size: int) -> Grid:
    """Return where a DTED tile's posts stand, from its first header."""
    found = _HEADER.match(file.read(80))
    numbers = [int(text) for text in found.groups()[8:]] if found else []
    if not found or min(numbers) < 2:
        raise ValueError("its DTED header is damaged")
    west = _angle_deg(*found.groups()[:4])
    south = _angle_deg(*found.groups()[4:8])
    column_tenths, row_tenths, columns, rows = numbers
    if size != _HEADERS_BYTES + columns * (_PREFIX_BYTES + 2 * rows + _CHECKSUM_BYTES):
        raise ValueError(f"{size} bytes do not hold the {columns} × {rows} heights of its DTED header")
    north = south + (rows - 1) * row_tenths / _TENTHS_PER_DEG
    return Grid(rows, columns, north, west, _TENTHS_PER_DEG / row_tenths, _TENTHS_PER_DEG / column_tenths, True)


def _dted_heights_m(content: bytes, grid: Grid) -> Heights:
    """Return a DTED tile's heights, the north row first, once every column has passed its checksum."""
    records = np.frombuffer(content, np.uint8, offset=_HEADERS_BYTES).reshape(grid.columns, -1)
    body = records[:, :-_CHECKSUM_BYTES]
    checksum = records[:, -_CHECKSUM_BYTES:].copy().view(">u4")[:, 0]
    faulty = (body[:, 0] != _RECORD_MARK) | (body.sum(axis=1, dtype=np.uint32) != checksum)
    if faulty.any():
        raise ValueError(f"column {faulty.argmax() + 1} fails its checksum, so the file is damaged")
    words = body[:, _PREFIX_BYTES:].copy().view(">u2")
    magnitude = (words & 0x7FFF).astype(np.int16)
    heights = np.where(words & 0x8000, -magnitude, magnitude)  # a sign bit, not two's complement
    heights[heights == _NULL] = VOID
    return _without_fill(np.ascontiguousarray(heights.T[::-1]), grid)


_GRID_READERS = {"SRTM": _srtm_grid, "DTED": _dted_grid, "GeoTIFF": geotiff.locate}
_HEIGHT_READERS = {"SRTM": _srtm_heights_m, "DTED": _dted_heights_m, "GeoTIFF": geotiff.heights_m}


@dataclass(frozen=True)
class Packed:
    """A file's bytes or path, and the way through zip archives and gzip to one file inside it."""

    origin: bytes | Path
    size: int
    members: tuple[str, ...] = ()
    gzipped: bool = False
    changed_ns: int = 0  # of a file on disk

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the innermost file for reading. Any fault of the file or its archives is a ValueError."""
        try:
            with ExitStack() as stack:
                origin = self.origin
                file: IO[bytes] = stack.enter_context(
                    origin.open("rb") if isinstance(origin, Path) else io.BytesIO(origin)
                )
                for member in self.members:
                    file = stack.enter_context(zipfile.ZipFile(file).open(member))
                yield cast("IO[bytes]", stack.enter_context(gzip.open(file))) if self.gzipped else file
        except _DAMAGE:
            raise ValueError("the archive is damaged or locked; give the tile itself") from None
        except OSError as error:
            raise ValueError(f"it cannot be read: {error.strerror or error}") from None

    def read(self) -> bytes:
        """Return the bytes of the innermost file."""
        with self.open() as file:
            content = file.read(self.size + 1)
        if len(content) != self.size:
            raise ValueError("it is damaged, or changed while it was being read")
        return content


@dataclass(frozen=True, eq=False)
class Tile:
    """One terrain file, whose place is known and whose heights have yet to be unpacked."""

    name: str
    format: str
    grid: Grid
    packed: Packed

    def heights_m(self) -> Heights:
        """Unpack the heights above sea level. A ValueError says why they cannot be right."""
        heights: Heights = _HEIGHT_READERS[self.format](self.packed.read(), self.grid)
        if (heights > HIGHEST_M).any() or ((heights < LOWEST_M) & (heights != VOID)).any():
            remedy = (
                f"big-endian metres, with voids as {VOID}" if self.format == "SRTM" else "metres, with voids marked"
            )
            raise ValueError(f"it has heights that no ground has; give {remedy}")
        return heights


def is_tile_name(path: str) -> bool:
    """Return whether a file met in a folder or an archive is meant as terrain."""
    name = path.rpartition("/")[2].lower()
    if name.startswith(".") or "__MACOSX" in path or name.endswith(_NOT_HEIGHTS):
        return False
    return name.endswith(".zip") or name.removesuffix(".gz").endswith(TILE_SUFFIXES)


def _archive(name: str, packed: Packed) -> list[Tile]:
    """Return the tiles in a zip archive, within limits on their number, size and nesting."""
    if len(packed.members) > 1 or packed.gzipped:
        raise ValueError("its archives are nested more than two deep; unpack it first")
    with packed.open() as file:
        entries = [entry for entry in zipfile.ZipFile(file).infolist() if is_tile_name(entry.filename)]
    if not 0 < len(entries) <= MOST_IN_ARCHIVE:
        raise ValueError(f"the archive holds {len(entries)} terrain files; give 1 to {MOST_IN_ARCHIVE}")
    if any(entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for entry in entries):
        raise ValueError("the archive is packed in an unusual way; pack it again as an ordinary zip (Deflate)")
    # To be recognised, an inner archive must be unpacked in full; a true one hardly shrinks when packed again.
    inner_size = sum(entry.file_size for entry in entries if entry.filename.lower().endswith((".zip", ".gz")))
    if inner_size > 10 * packed.size + 1e7:
        raise ValueError("the archives inside it unpack to over ten times its size, which is the limit")

    tiles: list[Tile] = []
    for entry in entries:
        inner = entry.filename.replace("\\", "/").rpartition("/")[2]
        if len(entries) == 1 and inner.lower().endswith(".hgt") and not named_corner(inner):
            inner = name.removesuffix(".zip")
        try:
            tiles += _tiles(inner, replace(packed, size=entry.file_size, members=(*packed.members, entry.filename)))
        except ValueError as error:
            raise ValueError(f"{inner}: {error}") from None
        if len(tiles) > MOST_IN_ARCHIVE:
            raise ValueError(f"the archive holds more than the limit of {MOST_IN_ARCHIVE} terrain files")
    return tiles


def _tiles(name: str, packed: Packed) -> list[Tile]:
    """Return the tile that a file is, or those that it holds if it is an archive."""
    with packed.open() as file:
        start = file.read(4)
    if packed.size > MOST_TILE_MB * 1e6 and (packed.members or start != _ZIP):
        raise ValueError(f"it unpacks to more than the limit of {MOST_TILE_MB} MB for one tile")

    # Look inside an archive.
    if start == _ZIP:
        return _archive(name, packed)
    if start.startswith(_GZIP) and not packed.gzipped:
        with packed.open() as file:
            file.seek(packed.size - 4)  # gzip ends with the size unpacked
            size = int.from_bytes(file.read(4), "little")
        if size > min(MOST_TILE_MB * 1e6, 1100 * packed.size):
            raise ValueError(f"it is cut short, or unpacks to more than the limit of {MOST_TILE_MB} MB for one tile")
        return _tiles(name[:-3] if name.lower().endswith(".gz") else name, replace(packed, size=size, gzipped=True))

    # Tell the format by its first bytes. SRTM has no signature.
    kind = "GeoTIFF" if start in geotiff.SIGNATURES else "DTED" if start == _DTED_SIGNATURE else "SRTM"
    if kind == "SRTM" and name.lower().endswith((*TILE_SUFFIXES[1:], ".asc", ".bil", ".dem", ".img", ".nc", ".xyz")):
        raise ValueError("it is no GeoTIFF, DTED or SRTM file; convert it with `gdal_translate -of GTiff`")
    with packed.open() as file:
        grid: Grid = _GRID_READERS[kind](file, name, packed.size)
    if not (min(grid.rows, grid.columns) > 1 and grid.rows * grid.columns <= MOST_POSTS):
        raise ValueError(f"it has {grid.columns} × {grid.rows} posts; give 2 × 2 to {MOST_POSTS // 10**6} million")
    south, north, west, east = grid.bounds_deg()
    if not np.all([south > -90.01, north < 90.01, west > -360.01, east < 360.01]):
        raise ValueError("its position lies off the Earth")
    return [Tile(name, kind, grid, packed)]


def tiles_in(name: str, origin: bytes | Path) -> list[Tile]:
    """Return the tiles that a file holds, given its bytes or its path. A ValueError says why it holds none."""
    if isinstance(origin, bytes):
        return _tiles(name, Packed(origin, len(origin)))
    try:
        status = origin.stat()
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from None
    return _tiles(name, Packed(origin, status.st_size, changed_ns=status.st_mtime_ns))
