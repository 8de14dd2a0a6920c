"""The tiles kept on this computer: those that the user added, and those downloaded."""

import math
import os
import re
import shutil
import tempfile
import time
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil

from sharing.archives import Zip, is_zip
from sharing.geo import climate
from sharing.geo.terrain import settings
from sharing.geo.terrain.copernicus import CELLS_WITHOUT_TILE, GLO_30, GLO_90, PRODUCTS, Product, product_of
from sharing.geo.terrain.grid import Corner, land_km2, named_corner, tile_name
from sharing.geo.terrain.tiles import Tile, is_tile_name, tiles_in
from sharing.paths import home

ADDED = "added"
SHELVES = (ADDED, *PRODUCTS)
ABSENT = ".absent"  # an empty file that says that the host has no such tile

_MOST_MAP_MB = 20  # of a climate map, or of the archive that it comes in
_PART = ".part"  # ends the name of the hidden folder in which a file is written
_LONGEST_WRITE_S = 3600
_WIDE = "wide_"  # before the name of a tile that covers several cells


@dataclass(frozen=True)
class Entry:
    """One file of the library. Its shelf is the folder for added tiles, or a Copernicus model's."""

    shelf: str
    path: Path
    size: int
    changed_ns: int

    @property
    def corner(self) -> Corner | None:
        """Return the file's cell, or None for a tile that covers several."""
        return None if self.path.name.startswith(_WIDE) else named_corner(self.path.name)

    @property
    def is_tile(self) -> bool:
        return self.path.suffix != ABSENT


def folder(shelf: str = "") -> Path:
    """Return the library's folder, or that of one shelf."""
    return home() / "terrain" / shelf


def entries() -> Iterator[Entry]:
    """Yield every file of the library. An OSError says that its folder cannot be read."""
    for shelf in SHELVES:
        for path in sorted(folder(shelf).glob("[!.]*")):
            try:
                status = path.stat()
            except FileNotFoundError:  # removed meanwhile
                continue
            yield Entry(shelf, path, status.st_size, status.st_mtime_ns)


def has_tiles() -> bool:
    """Return whether the library can be read, and holds a tile."""
    with suppress(OSError):
        return any(entry.is_tile for entry in entries())
    return False


def tiles_for(cells: Collection[Corner]) -> list[Tile]:
    """Return the library's tiles that cover any of these cells, the finest first."""
    tiles = []
    for entry in entries():
        if entry.is_tile and (entry.corner is None or entry.corner in cells):
            tiles += [tile for tile in open_kept(entry.path) if any(corner in cells for corner in tile.grid.covered)]
    return sorted(tiles, key=lambda tile: tile.grid.spacing_m)


def open_kept(path: Path) -> list[Tile]:
    """Return the tiles in a file of the library. A ValueError says how to remove a damaged one."""
    try:
        return tiles_in(path.name, path)
    except ValueError as error:
        raise ValueError(f"{path.name} in the library: {error}. Run `sharing terrain remove {path.name}`") from None


def require_room(size: float) -> None:
    """Raise a ValueError if this many bytes more would take the library past its cap."""
    cap_mb = settings.cap_mb()
    used = sum(entry.size for entry in entries()) if math.isfinite(cap_mb) else 0
    if used + size > cap_mb * 1e6:
        raise ValueError(
            f"the terrain folder holds {used / 1e6:.1f} MB, and {size / 1e6:.1f} MB more would pass its cap of "
            f"{cap_mb:g} MB. Whoever runs the server can free room with `sharing terrain remove`, or raise "
            f"{settings.CAP}"
        )


def keep(path: Path, content: bytes) -> None:
    """Write a tile into the library, if there is room."""
    require_room(len(content) - (path.stat().st_size if path.exists() else 0))
    write_whole(path, content)


def clear_abandoned() -> None:
    """Delete what a killed process left half written. Such a folder's name begins with the number of its process."""
    for parent in (*map(folder, SHELVES), climate.path_of(climate.N0).parent):
        with suppress(OSError):
            for scratch in parent.glob(f".*{_PART}"):
                writer = re.match(r"\.([0-9]{1,9})-", scratch.name)
                is_alive = writer and psutil.pid_exists(int(writer[1]))
                if not is_alive or time.time() - scratch.stat().st_mtime > _LONGEST_WRITE_S:
                    shutil.rmtree(scratch)


def write_whole(path: Path, content: bytes) -> None:
    """Write a file of the library whole or not at all, even with two writers."""
    clear_abandoned()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(_PART, f".{os.getpid()}-", path.parent) as scratch:
            part = Path(scratch, "tile")
            with part.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            part.replace(path)
    except OSError as error:
        raise ValueError(f"cannot write in {path.parent}: {error.strerror}") from None


def _place(tile: Tile) -> Path:
    """Return where a tile is kept. The name tells its cell, so that a study opens only the files that it needs."""
    if product := product_of(tile):
        return folder(product.key) / product.file_name(tile.grid.covered[0])
    name = re.sub(r"[^\w.-]", "_", tile.name).lstrip(".")[-120:]
    corner, *others = tile.grid.covered
    if others:
        return folder(ADDED) / (_WIDE + name.removeprefix(_WIDE))
    if tile.format == "SRTM":
        return folder(ADDED) / (tile_name(corner) + (".SRTMGL1.hgt" if tile.grid.rows > 1201 else ".hgt"))
    as_named = named_corner(name) == corner and not name.startswith(_WIDE)
    return folder(ADDED) / (name if as_named else f"{tile_name(corner)}_{name}")


def add(tile: Tile) -> tuple[Path, bool]:
    """Check a tile in full and keep it. Return its path, and whether it replaced one of the same name and place."""
    try:
        tile.heights_m()
    except ValueError as error:
        raise ValueError(f"{tile.name}: {error}" if tile.packed.members else str(error)) from None
    path = _place(tile)
    stem = path.stem
    count = 1
    while path.exists() and not _same_place(path, tile):  # such as every folder's dem.tif
        count += 1
        path = path.with_stem(f"{stem}-{count}")
    replaced = path.exists()
    keep(path, tile.packed.read())
    return path, replaced


def _same_place(path: Path, tile: Tile) -> bool:
    """Return whether a tile may replace a kept file, because their posts stand in the same places."""
    try:
        return tiles_in(path.name, path)[0].grid == tile.grid
    except ValueError:  # damaged, so no loss
        return True


def named(name: str) -> list[Entry]:
    """Return the entries with a file's name, a cell's or a shelf's.

    A name such as N42E001.hgt.zip means its cell, if no file has it.
    """
    kept = list(entries())
    wanted = name.casefold()
    found = [entry for entry in kept if wanted in (entry.shelf, entry.path.name.casefold())]
    is_cell = re.fullmatch(r"[ns][0-9]{2}[ew][0-9]{3}(\.[a-z0-9.]+)?", wanted)
    return found or [entry for entry in kept if is_cell and entry.corner and entry.corner == named_corner(name)]


def tile_path(product: Product, corner: Corner) -> Path:
    """Return where a Copernicus tile is kept."""
    return folder(product.key) / product.file_name(corner)


def absent_path(product: Product, corner: Corner) -> Path:
    """Return where it is noted that the host has no tile for a cell."""
    return tile_path(product, corner).with_suffix(ABSENT)


def chain(product: Product) -> tuple[Product, ...]:
    """Return the models to try in turn. GLO-30 lacks a few countries, which GLO-90 has."""
    return (GLO_30, GLO_90) if product == GLO_30 else (GLO_90,)


@dataclass
class Holdings:
    """What this computer holds of a Copernicus model for an area.

    `coarser` cells have a GLO-90 tile in place of GLO-30's, and `sea` cells have no tile at the host. Of the cells not
    yet asked for, those with land on the shipped map are `lacking`. The `unasked` rest count as sea, and are asked for
    along with any download, in case they hold an island.
    """

    product: Product
    paths: list[Path] = field(default_factory=list)
    coarser: list[Corner] = field(default_factory=list)
    sea: list[Corner] = field(default_factory=list)
    lacking: list[Corner] = field(default_factory=list)
    unasked: list[Corner] = field(default_factory=list)

    @property
    def lacking_mb(self) -> float:
        return sum(map(self.product.size_mb, self.lacking))


def holdings(product: Product, cells: Iterable[Corner]) -> Holdings:
    """Sort cells by what this computer holds of them."""
    held = Holdings(product)
    for corner in sorted(cells):
        for source in chain(product):
            path = tile_path(source, corner)
            if path.exists():
                held.paths.append(path)
                if source != product:
                    held.coarser.append(corner)
                break
            if corner not in CELLS_WITHOUT_TILE and not absent_path(source, corner).exists():
                (held.lacking if land_km2(corner) else held.unasked).append(corner)
                break
        else:
            held.sea.append(corner)
    return held


def files_in(folder: Path, maps: bool = False) -> list[Path]:
    """Return the terrain files at any depth in a folder, and with `maps` also the climate maps."""
    found = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [
        path
        for path in found
        if is_tile_name(path.relative_to(folder).as_posix()) or (maps and path.name.upper() in climate.NAMES)
    ]


def climate_maps(name: str, content: bytes) -> dict[str, bytes]:
    """Return the checked climate maps that a file is, or that its archive holds, by name."""
    if is_zip(content):
        archive = Zip(content, 50 * _MOST_MAP_MB)
        paths = {path.rpartition("/")[2].upper(): path for path in archive.sizes}
        maps = {known: archive.read(paths[known]) for known in climate.NAMES if known in paths}
    else:
        maps = {name.upper(): content} if name.upper() in climate.NAMES else {}
    for known, text in maps.items():
        climate.parse(known, text)
    return maps


def add_file(path: Path) -> Iterator[str]:
    """Add a file to the library, and yield a line for each tile or map. A ValueError says why the rest cannot be."""
    try:
        small = path.stat().st_size < _MOST_MAP_MB * 1e6
        maps = climate_maps(path.name, path.read_bytes()) if small else {}
    except OSError as error:
        raise ValueError(f"it cannot be read: {error.strerror}") from None
    for name, content in maps.items():
        write_whole(climate.path_of(name), content)
        yield f"Added the climate map {name}"
    if not maps and path.suffix.lower() == ".txt":
        raise ValueError(f"it is no terrain tile, and a climate map is named {' or '.join(climate.NAMES)}")
    for tile in () if maps else tiles_in(path.name, path):
        kept, replaced = add(tile)
        yield f"{'Replaced' if replaced else 'Added'} {kept.name} ({tile.format}, {tile.grid.spacing_m:.0f} m)"
