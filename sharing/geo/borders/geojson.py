"""Features from GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from sharing.geo.borders.features import NO_LINES, NO_RING, Feature, Rings, ToDegrees, texts, to_degrees
from sharing.radio.units import Floats


def _document(content: bytes, notes: list[str]) -> Any:
    try:
        text = content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        text = content.decode("cp1252", errors="replace")
        notes.append("The file is not Unicode; its names were read as Windows-1252.")
    try:
        return json.loads(text.strip("\ufeff\x1a\x00"))
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(
            f"{place} is not JSON ({error.msg}); give GeoJSON in UTF-8 or UTF-16, KML, KMZ or a zipped shapefile"
        ) from None


def _ring(given: Any) -> Floats:
    try:
        points = np.array([point[:2] for point in given if isinstance(point, list)], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape != (len(given), 2) or len(points) < 3:
        raise ValueError(NO_RING)
    return points


def _polygons(geometry: Any) -> Iterator[Rings]:
    """The rings of each polygon. Points, such as labels, have none."""
    match geometry:
        case None | {"type": "Point" | "MultiPoint"}:
            return
        case {"type": "GeometryCollection", "geometries": list(members)}:
            for member in members:
                yield from _polygons(member)
        case {"type": "MultiPolygon", "coordinates": list(members)}:
            for member in members:
                yield from _polygons({"type": "Polygon", "coordinates": member})
        case {"type": "Polygon", "coordinates": list(rings)}:
            if rings:
                yield [_ring(ring) for ring in rings]
        case {"type": "LineString" | "MultiLineString"}:
            raise ValueError(NO_LINES)
        case {"type": str(kind)} if kind not in ("Polygon", "MultiPolygon"):
            raise ValueError(f"the type {kind[:40]!r} is unknown; give Polygon or MultiPolygon, spelt just so")
        case _:
            raise ValueError("it is no Polygon or MultiPolygon with coordinates")


def _features(document: Any) -> list[Any]:
    match document:
        case {"type": "FeatureCollection", "features": list(features)} | list(features):
            return features
        case {"type": "Topology"}:
            raise ValueError("this is TopoJSON; export it as GeoJSON")
        case {"type": str()}:
            return [document]
    raise ValueError("this is no GeoJSON; give a FeatureCollection of named polygons")


def _conversion(document: Any, notes: list[str]) -> ToDegrees:
    """Before RFC 7946 a file could name its own reference system, and Eurostat's still do."""
    match document:
        case {"crs": {"properties": {"name": str(name)}}} if code := re.search(r"EPSG\D.*?(\d{4,6})$", name[:80], re.I):
            if code[1] != "4326":
                from pyproj import CRS
                from pyproj.exceptions import CRSError

                try:
                    return to_degrees(CRS.from_epsg(code[1]), notes)
                except CRSError:
                    raise ValueError(f"EPSG:{code[1]} is unknown; export as WGS 84 (EPSG:4326)") from None
    return lambda points: points


def read(content: bytes, notes: list[str]) -> Iterator[Feature]:
    document = _document(content, notes)
    convert = _conversion(document, notes)
    for number, item in enumerate(_features(document), 1):
        is_feature = isinstance(item, dict) and item.get("type") == "Feature"
        try:
            found = [list(map(convert, rings)) for rings in _polygons(item.get("geometry") if is_feature else item)]
        except ValueError as error:
            raise ValueError(f"feature {number}: {error}") from None
        given = item.get("properties") if isinstance(item, dict) else None
        identity = [("id", item.get("id"))] if is_feature else []
        yield Feature(texts([*identity, *(given.items() if isinstance(given, dict) else ())]), found)
