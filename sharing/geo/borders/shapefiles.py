"""Features from the shapefiles in a zip archive."""

import codecs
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


def _companion(archive: Zip, member: str, suffix: str) -> bytes | None:
    wanted = member[:-4].casefold() + suffix
    return next((archive.read(name) for name in archive.named(suffix) if name.casefold() == wanted), None)


def _conversion(projection: bytes | None, box: tuple[float, ...], notes: list[str]) -> ToDegrees:
    if projection is None:
        if not (np.abs(box) <= (360, 90.001, 360, 90.001)).all():
            raise ValueError("its coordinates are not degrees, and its .prj file is missing; add that to the archive")
        notes.append("The shapefile has no .prj file; its coordinates were taken as degrees in WGS 84.")
        return lambda points: points
    try:
        text = projection.decode("utf-16" if projection[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig", "replace")
        return to_degrees(CRS.from_wkt(text.strip()), notes)
    except CRSError:
        raise ValueError("its .prj file names no known projection; export as WGS 84 (EPSG:4326)") from None


def _records(table: bytes, code_page: bytes | None, notes: list[str]) -> list[Any]:
    """A deleted record is None."""
    declared = (code_page or b"").decode("ascii", "ignore").strip().upper().removeprefix("ANSI ")
    declared = f"iso8859-{declared[4:].lstrip('-')}" if declared.startswith("8859") else declared
    for encoding in (f"cp{declared}" if declared.isdigit() else declared, "utf-8"):
        try:
            codecs.lookup(encoding)
            reader = shapefile.Reader(dbf=BytesIO(table), encoding=encoding)
            return [reader.record(number) for number in range(len(reader))]
        except (LookupError, UnicodeError, shapefile.ShapefileException):
            continue
    notes.append("The shapefile's table is not in a known encoding; its names were read as Windows-1252.")
    reader = shapefile.Reader(dbf=BytesIO(table), encoding="cp1252", encodingErrors="replace")
    return [reader.record(number) for number in range(len(reader))]


def _polygons(shape: Any, convert: ToDegrees) -> list[Rings]:
    """Outlines run clockwise, and a ring that runs the other way is a hole in the least outline round it."""
    if not len(shape.points):
        return []
    rings = np.split(np.array(shape.points, dtype=np.float64)[:, :2], list(shape.parts[1:]))
    if min(map(len, rings)) < 3 or not all(np.isfinite(ring).all() for ring in rings):
        raise ValueError(NO_RING)
    areas = [shapely.Polygon(ring) for ring in rings]
    outlines = [number for number, area in enumerate(areas) if not area.exterior.is_ccw]
    found, tree = {number: [number] for number in outlines}, shapely.STRtree([areas[n] for n in outlines])
    for number in sorted(set(range(len(rings))) - set(outlines)):
        round_it = [outlines[index] for index in tree.query(areas[number].representative_point(), "within")]
        larger = [outline for outline in round_it if areas[outline].area > areas[number].area]
        found.setdefault(min(larger, key=lambda outline: areas[outline].area, default=number), []).append(number)
    return [[convert(rings[number][::-1]) for number in numbers] for numbers in found.values()]


def _layer(archive: Zip, member: str, content: bytes, notes: list[str]) -> Iterator[Feature]:
    if int.from_bytes(content[24:28]) * 2 > len(content):
        raise ValueError("it is cut short")
    index = _companion(archive, member, ".shx")
    reader = shapefile.Reader(shp=BytesIO(content), **({"shx": BytesIO(index)} if index else {}))
    shapes, convert = reader.shapes(), _conversion(_companion(archive, member, ".prj"), tuple(reader.bbox), notes)
    if (table := _companion(archive, member, ".dbf")) is None:
        raise ValueError("its .dbf file, which holds the names, is missing; add that to the archive")
    records = _records(table, _companion(archive, member, ".cpg"), notes)
    if len(records) != len(shapes):
        raise ValueError(f"it has {len(shapes)} shapes, but its .dbf file has {len(records)} records")
    for shape, record in zip(shapes, records, strict=True):
        if record is not None:
            yield Feature(texts(record.as_dict().items()), _polygons(shape, convert))


def read(archive: Zip, notes: list[str]) -> Iterator[Feature]:
    """Every layer of polygons."""
    members, kinds = archive.named(".shp"), set()
    if sum(archive.sizes[member] for member in members) > _MOST_BYTES:
        raise too_many_points()
    for member in members:
        content = archive.read(member)
        try:
            if len(content) < _HEADER_BYTES or int.from_bytes(content[:4]) != 9994:
                raise ValueError("it is no shapefile")
            kinds.add(kind := int.from_bytes(content[32:36], "little"))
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
