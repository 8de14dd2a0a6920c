"""Terrain for a study: its two inputs, the ground that they name, and what a result says of it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from sharing.geo import climate
from sharing.geo.projections import UNKNOWN_DATUM
from sharing.geo.terrain import Corner, Terrain, library, settings, tile_name
from sharing.geo.terrain.copernicus import GLO_90, PRODUCTS, Product, product_of
from sharing.geo.terrain.grid import land_km2, wrapped
from sharing.geo.terrain.library import Holdings, holdings
from sharing.geo.terrain.tiles import SUFFIXES, Tile, tiles_in
from sharing.model.climate import ClimateInputs, uses_maps
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, files
from sharing.model.result import Heading, Notice, Result, Sheet, figure_text
from sharing.model.tables import Attachment
from sharing.words import listed

DetailT = TypeVar("DetailT")
T = TypeVar("T")

TERRAIN_KEYS = ("terrain_source", "terrain")
TERRAIN_ADVICE = "Set a terrain source, or add terrain files."
SOURCES = {
    "none": "None, or terrain files",
    **{key: f"Copernicus, {product.spacing_m} m" for key, product in PRODUCTS.items()},
    "library": "This computer's library",
}
COARSE_M = 250


class TerrainInputs(Inputs):
    """The inputs of a study that can use terrain.

    The study declares the two fields itself, so that they stand where it wants them in its form.
    """

    if TYPE_CHECKING:
        terrain_source: str  # terrain_source_input()
        terrain: tuple[Attachment, ...]  # terrain_input()


def _names(cells: Sequence[Corner], most: int = 8) -> str:
    """Return the names of cells, for a sentence."""
    return listed([tile_name(cell) for cell in cells], most)


class MissingTerrain(InputError):
    """This computer lacks tiles that a download would bring."""

    def __init__(self, held: Holdings) -> None:
        self.held = held
        count = len(held.lacking)
        self.amount = (
            f"{count} {'tile' if count == 1 else 'tiles'} (about {figure_text(max(held.lacking_mb, 1), 0)} MB)"
        )
        self.lack = f"this computer lacks {self.amount} of {held.product.label}: {_names(held.lacking)}"
        self.remedy = "Add --download to fetch them (in Python, download=True)"
        if not settings.downloads_allowed():
            self.remedy = (
                f"Downloads are switched off here ({settings.DOWNLOADS}), --download included; whoever runs this "
                "computer can load the tiles with `sharing terrain add`"
            )
        super().__init__("terrain_source", f"{self.lack}. {self.remedy}")

    def __reduce__(self) -> tuple[Any, ...]:
        return MissingTerrain, (self.held,)


def terrain_source_input(group: str, **more: Any) -> Any:
    """Declare the field `terrain_source`."""
    about = (
        "Copernicus covers all land: its tiles are downloaded on request, and kept. The library is every tile "
        "downloaded so far or loaded with `sharing terrain add`. A link carries this choice, unlike terrain files."
    )
    return choice("none", "Terrain", SOURCES, group=group, help=about, **more)


def _tiles_of(file: Attachment) -> list[Tile]:
    return tiles_in(file.name, file.content)


def terrain_input(group: str, **more: Any) -> Any:
    """Declare the field `terrain`, which holds the user's own files."""
    about = "GeoTIFF, DTED or SRTM (named like N47E007.hgt), bare, gzipped or zipped. They go before the source."
    empty = "the terrain chosen above, or smooth Earth"
    return files(
        "Terrain files", SUFFIXES, _tiles_of, most=500, max_mb=300, empty=empty, group=group, help=about, **more
    )


def has_terrain(inputs: TerrainInputs) -> bool:
    """Return whether the study uses terrain, and not smooth Earth."""
    return bool(inputs.terrain) or inputs.terrain_source != "none"


def own_tiles(given: Iterable[Attachment]) -> list[Tile]:
    """Return the tiles in the user's files, the finest first. One given twice, as beside its archive, counts once."""
    tiles: dict[object, Tile] = {}
    try:
        for tile in (tile for file in given for tile in _tiles_of(file)):
            first = tiles.setdefault(tile.grid, tile)
            if first is not tile and not np.array_equal(first.heights_m(), tile.heights_m(), equal_nan=True):
                raise ValueError(f"{first.name} and {tile.name} give different heights for one place; give only one")
    except ValueError as error:
        raise InputError("terrain", str(error)) from None
    return sorted(tiles.values(), key=lambda tile: tile.grid.spacing_m)


class _Source(NamedTuple):
    """What a terrain source has for an area: its tiles, the cells that are sea, its name, and warnings."""

    tiles: list[Tile]
    sea: list[Corner]
    label: str
    notes: list[str]


def _from_library(area: frozenset[Corner], has_own_tiles: bool) -> _Source:
    """Return every tile of this computer's library that covers part of an area."""
    tiles = library.tiles_for(area)
    land = [] if tiles or has_own_tiles else sorted(filter(land_km2, area))
    if land:
        raise ValueError(
            f"the library has none of the tiles needed: {_names(land)}. Load them with `sharing terrain add`, "
            f"or choose {GLO_90.key}"
        )
    return _Source(tiles, holdings(GLO_90, area).sea, "the terrain library", [])


def _from_copernicus(product: Product, area: frozenset[Corner]) -> _Source:
    """Return the tiles of a Copernicus model for an area, or raise MissingTerrain."""
    held = holdings(product, area)
    if held.lacking:
        raise MissingTerrain(held)
    notes = []
    if held.coarser:
        notes.append(f"{product.label} has no tile for {_names(held.coarser)}; {GLO_90.label} stands in.")
    if islets := [corner for corner in held.sea if land_km2(corner) > 1]:
        notes.append(f"Copernicus has no tile for {_names(islets)}, whose islets are taken as at sea level.")
    tiles = [tile for path in held.paths for tile in library.open_kept(path)]
    return _Source(tiles, held.sea + held.unasked, product.label, notes)


def open_terrain(inputs: TerrainInputs, cells: Iterable[Corner]) -> Terrain | None:
    """Return the ground of these cells, or None for smooth Earth. It raises MissingTerrain if a download is needed."""
    if not has_terrain(inputs):
        return None
    area = frozenset(map(wrapped, cells))
    own = own_tiles(inputs.terrain)
    source = _Source([], [], "", [])
    try:
        if inputs.terrain_source == "library":
            source = _from_library(area, bool(own))
        elif inputs.terrain_source in PRODUCTS:
            source = _from_copernicus(PRODUCTS[inputs.terrain_source], area)
    except MissingTerrain:
        raise
    except ValueError as error:
        raise InputError("terrain_source", str(error)) from None
    except OSError as error:
        problem = f"cannot read {library.folder()}: {error.strerror}; set SHARING_HOME to a folder that can be used"
        raise InputError("terrain_source", problem) from None
    label = " and ".join(filter(None, ["the terrain files" if own else "", source.label]))
    refuse = partial(InputError, "terrain" if own else "terrain_source")
    return Terrain(own + source.tiles, area, source.sea, label, source.notes, refuse)


def fetch_missing(missing: MissingTerrain, report: Callable[[float, str], None]) -> None:
    """Download missing tiles. This is the product's only use of the network: call it only when the user has asked."""
    from sharing.geo.terrain.download import download  # requests is slow to import

    try:
        download(missing.held, report)
    except ValueError as error:
        raise InputError("terrain_source", str(error)) from None


def downloading(work: Callable[[], T], report: Callable[[float, str], None] = lambda _share, _name: None) -> T:
    """Do the work, and begin it again each time that the tiles it lacks have been fetched."""
    fetched: list[Holdings] = []
    while True:
        try:
            return work()
        except MissingTerrain as missing:
            if missing.held in fetched:  # they were removed meanwhile
                raise
            fetch_missing(missing, report)
            fetched.append(missing.held)


def kept_data(inputs: Inputs) -> tuple[object, ...]:
    """Return a value that changes with the files that these inputs read on this computer, for the key of a cache."""
    marks: list[object] = []
    with suppress(OSError):  # the study itself says what cannot be read
        if isinstance(inputs, TerrainInputs) and inputs.terrain_source != "none":
            marks += library.entries()
        if isinstance(inputs, ClimateInputs) and uses_maps(inputs):
            marks += [climate.path_of(name).stat().st_mtime_ns for name in climate.NAMES]
    return tuple(marks)


def _notices(terrain: Terrain, cells: Collection[Corner], used: Sequence[Tile]) -> Iterable[Notice]:
    """Yield what a reader should know of the ground in these cells: its gaps, its coarseness and its source."""
    if missing := terrain.missing(cells):
        yield Notice(
            "warning",
            f"Terrain is missing for {_names(missing)}. The ground there is taken as level with the last known "
            "height on each path, so its hills neither shield nor expose.",
        )
    covered = sorted(corner for corner in cells if corner in terrain.tiles)
    shares = {corner: terrain.void_percent(corner) for corner in covered}
    if voids := [f"{tile_name(corner)} ({max(share, 0.001):.3g} %)" for corner, share in shares.items() if share]:
        yield Notice("warning", f"Terrain has voids in {listed(voids, 8)}. Each path crosses them in a straight line.")
    widest_m = max((terrain.tiles[corner][0].grid.spacing_m for corner in covered), default=0)
    if widest_m > COARSE_M:
        yield Notice("warning", f"The terrain's posts are up to {widest_m:.0f} m apart, which flattens its summits.")
    if unplaced := [tile.name for tile in used if tile.grid.has_unknown_datum]:
        yield Notice("warning", f"Terrain, {listed(unplaced, 3)}: {UNKNOWN_DATUM}")
    yield from (Notice("warning", note) for note in terrain.notes)
    if used:
        yield Notice("info", f"The ground is from {terrain.label}: {_names(covered)}.")


def _sheet(used: Sequence[Tile]) -> Sheet:
    """Return the table of the tiles used."""
    columns = {
        "tile": Heading("Tile"),
        "file": Heading("File"),
        "format": Heading("Format"),
        "spacing_m": Heading("Spacing", "m", 0),
    }
    rows = [(_names(tile.grid.covered, 4), tile.name, tile.format, tile.grid.spacing_m) for tile in used]
    frame = pd.DataFrame(rows, columns=list(columns)).astype({**dict.fromkeys(columns, "str"), "spacing_m": float})
    return Sheet("terrain", "Terrain tiles used", frame, columns=columns)


def with_terrain(
    result: Result[DetailT], terrain: Terrain | None, cells: Iterable[Corner] | None = None
) -> Result[DetailT]:
    """Return the result with the tiles used, their gaps and their credit. `cells` narrows the area to those reached."""
    if terrain is None:
        return result
    reached = terrain.area if cells is None else frozenset(map(wrapped, cells))
    used = list(dict.fromkeys(tile for corner in sorted(reached) for tile in terrain.tiles.get(corner, ())))
    credits = dict.fromkeys(f"Terrain: {product.credit}" for tile in used if (product := product_of(tile)))
    return replace(
        result,
        notices=(*result.notices, *_notices(terrain, reached, used)),
        sheets=(*result.sheets, _sheet(used)),
        credits=(*result.credits, *credits),
    )
