"""The tiles kept on this computer: those that the user added, and those downloaded."""

import math
import os
import re
import tempfile
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from sharing.archives import Zip, is_zip
from sharing.geo import climate
from sharing.geo.terrain import settings
from sharing.geo.terrain.copernicus import GLO_30, GLO_90, PRODUCTS, Product, product_of
from sharing.geo.terrain.grid import Corner, land_km2, named_corner, tile_name
from sharing.geo.terrain.tiles import Tile, is_tile_name, tiles_in
from sharing.paths import home

ADDED = "added"
SHELVES = (ADDED, *PRODUCTS)
ABSENT = ".absent"  # an empty file that says that the host has no such tile

_PART = ".part"
_WIDE = "wide_"  # before the name of a tile that covers several cells


@dataclass(frozen=True)
class Entry:
    shelf: str
    path: Path
    size: int
    changed_ns: int

    @property
    def corner(self) -> Corner | None:
        return None if self.path.name.startswith(_WIDE) else named_corner(self.path.name)

    @property
    def is_tile(self) -> bool:
        return self.path.suffix != ABSENT


def folder(shelf: str = "") -> Path:
    return home() / "terrain" / shelf


def entries() -> Iterator[Entry]:
    for shelf in SHELVES:
        for path in sorted(folder(shelf).glob("[!.]*")):
            try:
                status = path.stat()
            except FileNotFoundError:  # removed meanwhile
                continue
            yield Entry(shelf, path, status.st_size, status.st_mtime_ns)


def tiles_for(cells: Collection[Corner]) -> list[Tile]:
    """The finest first."""
    tiles = []
    for entry in entries():
        if entry.is_tile and (entry.corner is None or entry.corner in cells):
            tiles += [tile for tile in open_kept(entry.path) if any(corner in cells for corner in tile.grid.covered)]
    return sorted(tiles, key=lambda tile: tile.grid.spacing_m)


def open_kept(path: Path) -> list[Tile]:
    try:
        return tiles_in(path.name, path)
    except ValueError as error:
        raise ValueError(f"{path.name} in the library: {error}. Run `sharing terrain remove {path.name}`") from None


def require_room(size: float) -> None:
    if math.isfinite(cap := settings.cap_mb()) and (used := sum(entry.size for entry in entries())) + size > cap * 1e6:
        raise ValueError(
            f"the terrain folder holds {used / 1e6:.1f} MB, and {size / 1e6:.1f} MB more would pass its cap of "
            f"{cap:g} MB. Whoever runs the server can free room with `sharing terrain remove`, or raise {settings.CAP}"
        )


def keep(path: Path, content: bytes) -> None:
    require_room(len(content) - (path.stat().st_size if path.exists() else 0))
    write_whole(path, content)


def write_whole(path: Path, content: bytes) -> None:
    """Whole or not at all, even with two writers."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(_PART, ".", path.parent) as scratch:
            with (part := Path(scratch, "tile")).open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            part.replace(path)
    except OSError as error:
        raise ValueError(f"cannot write in {path.parent}: {error.strerror}") from None


def _place(tile: Tile) -> Path:
    """A name tells the tile's cell, so that a study opens only the files that it needs."""
    if product := product_of(tile):
        return folder(product.key) / product.file_name(tile.grid.covered[0])
    name = re.sub(r"[^\w.-]", "_", tile.name).lstrip(".")[-120:]
    corner, *others = tile.grid.covered
    if others:
        return folder(ADDED) / (_WIDE + name.removeprefix(_WIDE))
    if tile.format == "SRTM":
        return folder(ADDED) / f"{tile_name(corner)}{'.SRTMGL1' * (tile.grid.rows > 1201)}.hgt"
    as_named = named_corner(name) == corner and not name.startswith(_WIDE)
    return folder(ADDED) / (name if as_named else f"{tile_name(corner)}_{name}")


def add(tile: Tile) -> tuple[Path, bool]:
    """Where the tile now is, and whether it replaced one of the same name and place. It is read in full first."""
    try:
        tile.heights_m()
    except ValueError as error:
        raise ValueError(f"{tile.name}: {error}" if tile.packed.members else str(error)) from None
    path = _place(tile)
    stem, count = path.stem, 1
    while path.exists() and not _same_place(path, tile):  # such as every folder's dem.tif
        count += 1
        path = path.with_stem(f"{stem}-{count}")
    replaced = path.exists()
    keep(path, tile.packed.read())
    return path, replaced


def _same_place(path: Path, tile: Tile) -> bool:
    try:
        return tiles_in(path.name, path)[0].grid == tile.grid
    except ValueError:  # damaged, so no loss
        return True


def named(name: str) -> list[Entry]:
    """By a file's name, a cell's or a shelf's. A name such as N42E001.hgt.zip means its cell, if no file has it."""
    kept, wanted = list(entries()), name.casefold()
    found = [entry for entry in kept if wanted in (entry.shelf, entry.path.name.casefold())]
    is_cell = re.fullmatch(r"[ns][0-9]{2}[ew][0-9]{3}(\.[a-z0-9.]+)?", wanted)
    return found or [entry for entry in kept if is_cell and entry.corner and entry.corner == named_corner(name)]


def tile_path(product: Product, corner: Corner) -> Path:
    return folder(product.key) / product.file_name(corner)


def absent_path(product: Product, corner: Corner) -> Path:
    return tile_path(product, corner).with_suffix(ABSENT)


def chain(product: Product) -> tuple[Product, ...]:
    """GLO-30 lacks a few countries, which GLO-90 has."""
    return (GLO_30, GLO_90) if product == GLO_30 else (GLO_90,)


@dataclass
class Holdings:
    """`coarser` cells have a GLO-90 tile in place of GLO-30's.

    Of the cells not yet asked for, those with land on the shipped map are `lacking`. The `unasked` rest count as
    sea, and are asked for along with any download, in case they hold an island.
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
    held = Holdings(product)
    for corner in sorted(cells):
        for source in chain(product):
            if (path := tile_path(source, corner)).exists():
                held.paths.append(path)
                held.coarser += [corner] * (source != product)
                break
            if not absent_path(source, corner).exists():
                (held.lacking if land_km2(corner) else held.unasked).append(corner)
                break
        else:
            held.sea.append(corner)
    return held


_MOST_MAP_MB = 20  # of a map, or of the archive that it comes in


def files_in(folder: Path, maps: bool = False) -> list[Path]:
    """The terrain files at any depth."""
    found = (path for path in sorted(folder.rglob("*")) if path.is_file())
    return [
        path
        for path in found
        if is_tile_name(path.relative_to(folder).as_posix()) or (maps and path.name.upper() in climate.NAMES)
    ]


def climate_maps(name: str, content: bytes) -> dict[str, bytes]:
    """The checked maps that a file is, or that its archive holds."""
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
    """A line for each thing added. A ValueError says why the file, or the rest of it, cannot be."""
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
