"""Features from the shapefiles in a zip archive."""

import struct
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
import shapefile
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from sharing.archives import Zip
from sharing.geo.borders.features import (
    MOST_POINTS,
    NO_LINES,
    NO_RING,
    Feature,
    Rings,
    ToDegrees,
    texts,
    to_degrees,
    too_many_points,
)

_POLYGONS = (shapefile.POLYGON, shapefile.POLYGONZ, shapefile.POLYGONM)
_LINES = (shapefile.POLYLINE, shapefile.POLYLINEZ, shapefile.POLYLINEM)
_MOST_BYTES = 32 * MOST_POINTS  # a point with its height and measure
_HEADER_BYTES = 100
_FILE_CODE = 9994
_LANGUAGE_BYTE = 29  # of a .dbf file
# The code pages of the commoner values of that byte. 0 declares none, and any other is taken as Windows-1252.
_CODE_PAGES = {0: "utf-8", 0x01: "cp437", 0x02: "cp850", 0x64: "cp852", 0x65: "cp866", 0xC8: "cp1250", 0xC9: "cp1251"}
_STRAY_BYTES = {0xDC00 + byte: byte for byte in range(128, 256)}  # from Python's escapes to ISO 8859-1


def _companion(archive: Zip, member: str, suffix: str) -> bytes | None:
    """Return the file that lies beside a .shp file with another suffix, if the archive has it."""
    wanted = member[:-4].casefold() + suffix
    return next((archive.read(name) for name in archive.named(suffix) if name.casefold() == wanted), None)


def _conversion(projection: bytes | None, box: tuple[float, ...], notes: list[str]) -> ToDegrees:
    """Return the conversion to WGS 84 that a .prj file implies. `box` is the extent of the shapes."""
    if projection is None:
        if not (np.abs(box) <= (360, 90.001, 360, 90.001)).all():
            raise ValueError("its coordinates are not degrees, and its .prj file is missing; add that to the archive")
        notes.append("The shapefile has no .prj file; its coordinates were taken as degrees in WGS 84.")
        return lambda points: points
    try:
        return to_degrees(CRS.from_wkt(_ascii(projection)), notes)
    except CRSError:
        raise ValueError("its .prj file names no known projection; export as WGS 84 (EPSG:4326)") from None


def _ascii(content: bytes) -> str:
    """Return the text of a .prj or .cpg file. Only its ASCII characters carry meaning."""
    return content.decode("ascii", "ignore").replace("\0", "").strip()


def _encoding(table: bytes, code_page: bytes | None) -> str:
    """Return the encoding that the .cpg file declares or, without one, the .dbf file's language byte."""
    declared = _ascii(code_page or b"").upper().removeprefix("ANSI ")
    if declared.startswith("8859"):
        return f"iso8859-{declared[4:].lstrip('-')}"
    if declared.isdigit():
        return f"cp{declared}"
    return _CODE_PAGES.get(table[_LANGUAGE_BYTE], "cp1252") if declared in ("", "SYSTEM", "OEM") else declared


def _records(table: bytes, code_page: bytes | None) -> list[dict[str, str] | None]:
    """Return the properties in each record of a .dbf file, and None for a deleted one.

    A byte that the encoding lacks stands for itself, as in ISO 8859-1, so that two names never become one.
    """
    encoding = _encoding(table, code_page)
    try:
        "".encode(encoding)
    except LookupError:
        raise ValueError(f"its .cpg file names the unknown encoding {encoding[:40]!r}; export it as UTF-8") from None
    reader = shapefile.Reader(dbf=BytesIO(table), encoding=encoding, encodingErrors="surrogateescape")
    records = [reader.record(number) for number in range(len(reader))]
    return [None if record is None else _properties(record.as_dict()) for record in records]


def _properties(cells: dict[str, Any]) -> dict[str, str]:
    """Return a record's cells that could be a name."""
    return texts((key, cell.translate(_STRAY_BYTES) if isinstance(cell, str) else cell) for key, cell in cells.items())


def _polygons(shape: Any, convert: ToDegrees) -> list[Rings]:
    """Sort a shape's rings into outlines, each with its holes.

    The format has outlines run clockwise, but many programs wind them the other way. So a ring is a hole where the
    least ring round it is an outline that runs the opposite way.
    """
    if not len(shape.points):
        return []
    rings = np.split(np.array(shape.points, dtype=np.float64)[:, :2], list(shape.parts[1:]))
    if min(map(len, rings)) < 3 or not all(np.isfinite(ring).all() for ring in rings):
        raise ValueError(NO_RING)
    areas = np.array([shapely.Polygon(ring) for ring in rings])
    sizes = shapely.area(areas)
    is_ccw = shapely.is_ccw(shapely.get_exterior_ring(areas))

    # The least of the larger rings that hold a point of each ring. A hole in an outline is the usual pair.
    parents: dict[int, int] = {}
    pairs = shapely.STRtree(shapely.point_on_surface(areas)).query(areas, "contains").T.tolist()
    for outer, inner in sorted(pairs, key=lambda pair: -sizes[pair[0]]):
        if sizes[outer] > sizes[inner]:
            parents[inner] = outer

    # From the largest down, so that a ring's parent is settled before it.
    outlines: dict[int, list[int]] = {}
    for number in np.argsort(-sizes, kind="stable").tolist():
        parent = parents.get(number, -1)
        if parent in outlines and is_ccw[parent] != is_ccw[number]:
            outlines[parent].append(number)
        else:
            outlines[number] = [number]
    return [[convert(rings[number][::-1]) for number in outlines[outline]] for outline in sorted(outlines)]


def _layer(archive: Zip, member: str, content: bytes, notes: list[str]) -> Iterator[Feature]:
    """Yield the features of one .shp file of polygons, with their properties from its .dbf file."""
    stated_bytes = 2 * int.from_bytes(content[24:28])
    if stated_bytes > len(content):
        raise ValueError("it is cut short")
    index = _companion(archive, member, ".shx")
    reader = shapefile.Reader(shp=BytesIO(content), **({"shx": BytesIO(index)} if index else {}))
    shapes = reader.shapes()
    convert = _conversion(_companion(archive, member, ".prj"), tuple(reader.bbox), notes)
    table = _companion(archive, member, ".dbf")
    if table is None:
        raise ValueError("its .dbf file, which holds the names, is missing; add that to the archive")
    records = _records(table, _companion(archive, member, ".cpg"))
    if len(records) != len(shapes):
        raise ValueError(f"it has {len(shapes)} shapes, but its .dbf file has {len(records)} records")
    for shape, record in zip(shapes, records, strict=True):
        if record is not None:
            yield Feature(record, _polygons(shape, convert))


def read(archive: Zip, notes: list[str]) -> Iterator[Feature]:
    """Yield the features of every layer of polygons. What the user should know of the reading goes in `notes`."""
    members = archive.named(".shp")
    kinds = set()
    if sum(archive.sizes[member] for member in members) > _MOST_BYTES:
        raise too_many_points()
    for member in members:
        content = archive.read(member)
        try:
            if len(content) < _HEADER_BYTES or int.from_bytes(content[:4]) != _FILE_CODE:
                raise ValueError("it is no shapefile")
            kind = int.from_bytes(content[32:36], "little")
            kinds.add(kind)
            if kind in _POLYGONS:
                yield from _layer(archive, member, content, notes)
            if len(members) > 1:
                notes.append(f"{member[:80]} was read." if kind in _POLYGONS else f"{member[:80]} has no polygons.")
        except (shapefile.ShapefileException, struct.error, LookupError, EOFError, OverflowError, MemoryError):
            raise ValueError(f"{member[:80]} is damaged; export it again") from None
        except ValueError as error:
            raise ValueError(f"{member[:80]}: {error}") from None
    if kinds & set(_LINES) and not kinds & set(_POLYGONS):
        raise ValueError(NO_LINES)
