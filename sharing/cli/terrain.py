"""`sharing terrain`, and the progress of `--download`."""

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from sharing.cli.arguments import Commands
from sharing.geo import climate
from sharing.geo.terrain import library, tile_name
from sharing.geo.terrain.library import add_file, files_in
from sharing.model.errors import InputError, quoted
from sharing.model.notation import counted


def download_report(stream: TextIO) -> Callable[[float, str], None]:
    """Return what reports a download: in one line that counts up on a terminal, and in a line a tile in a log."""
    last = ""

    def report(share: float, name: str) -> None:
        nonlocal last
        if stream.isatty():
            print(f"\rDownloading {name}: {share:4.0%} of all", end="\n" if share >= 1 else "", file=stream, flush=True)
        elif name != last:
            print(f"Downloading {name}: {share:.0%} of all done", file=stream, flush=True)
        last = name

    return report


def _list(_arguments: argparse.Namespace) -> None:
    """Print the library's tiles and climate maps."""
    library.clear_abandoned()
    kept = list(library.entries())
    tiles = [entry for entry in kept if entry.is_tile]
    for entry in tiles:
        place = tile_name(entry.corner) if entry.corner else "several"
        print(f"{place:<9}{entry.shelf:<15}{entry.size / 1e6:6.1f} MB  {entry.path.name}")
    size_mb = sum(entry.size for entry in tiles) / 1e6
    print(f"{counted(len(tiles), 'tile')}, {size_mb:.1f} MB, in {library.folder()}")
    if absent := len(kept) - len(tiles):
        print(f"Known not to exist, as over the sea: {absent}")
    print(f"Climate maps: {', '.join(name for name in climate.NAMES if climate.path_of(name).is_file()) or 'none'}")


def _add(arguments: argparse.Namespace) -> None:
    """Add files and folders to the library. One bad file does not keep out the others."""
    faults = []
    for given in arguments.paths:
        paths = files_in(given, maps=True) if given.is_dir() else [given]
        if not paths:
            faults.append(f"{given}: the folder holds no terrain file")
        for path in paths:
            try:
                for line in add_file(path):
                    print(line)
            except ValueError as error:
                faults.append(f"{path}: {error}")
    if faults:
        raise InputError("terrain add", "\n  ".join(faults))


def _remove(arguments: argparse.Namespace) -> None:
    """Remove tiles and climate maps from the library, by name."""
    library.clear_abandoned()
    unknown = []
    for name in arguments.names:
        maps = [climate.path_of(known) for known in climate.NAMES if name.upper() in (known, "CLIMATE")]
        paths = [path for path in maps if path.is_file()] + [entry.path for entry in library.named(name)]
        if not paths:
            unknown.append(quoted(name))
        for path in paths:
            try:
                path.unlink(missing_ok=True)
            except OSError as error:
                raise InputError("terrain remove", f"cannot remove {path}: {error.strerror}") from None
            print(f"Removed {path.name}")
    if unknown:
        raise InputError("terrain remove", f"the library has no {', '.join(unknown)}; see `sharing terrain list`")


def add(commands: Commands) -> None:
    """Declare the command and its three verbs."""
    terrain = commands.add_parser("terrain", help="keep terrain tiles and climate maps on this computer")
    verbs = terrain.add_subparsers(dest="verb", required=True)
    verbs.add_parser("list", help="list what is kept").set_defaults(act=_list)
    adding = verbs.add_parser("add", help="copy in GeoTIFF, DTED or SRTM tiles, zips, folders, DN50.TXT and N050.TXT")
    adding.add_argument("paths", nargs="+", type=Path, metavar="FILE|FOLDER")
    adding.set_defaults(act=_add)
    removing = verbs.add_parser("remove", help="remove by cell (N42E001), file name, or shelf (added, copernicus-90)")
    removing.add_argument("names", nargs="+", metavar="NAME")
    removing.set_defaults(act=_remove)
