"""Taking a user's files and folders into the library: terrain tiles, and the two climate maps."""

from collections.abc import Iterator
from pathlib import Path

from sharing.archives import Zip, is_zip
from sharing.geo import climate
from sharing.geo.terrain import library
from sharing.geo.terrain.tiles import is_tile_name, tiles_in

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
        library.write_whole(climate.path_of(name), content)
        yield f"Added the climate map {name}"
    if not maps and path.suffix.lower() == ".txt":
        raise ValueError(f"it is no terrain tile, and a climate map is named {' or '.join(climate.NAMES)}")
    for tile in () if maps else tiles_in(path.name, path):
        kept, replaced = library.add(tile)
        yield f"{'Replaced' if replaced else 'Added'} {kept.name} ({tile.format}, {tile.grid.spacing_m:.0f} m)"
