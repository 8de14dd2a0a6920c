"""Features from GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from sharing.geo.borders.features import NO_LINES, NO_RING, Feature, Rings, ToDegrees, texts, to_degrees
from sharing.geo.projections import epsg_system
from sharing.radio.units import Floats


def _document(content: bytes) -> Any:
    """Return the file's JSON. GeoJSON is UTF-8 (RFC 7946)."""
    try:
        return json.loads(content)
    except UnicodeDecodeError:
        raise ValueError("the file is not UTF-8, as GeoJSON must be; save it again in that encoding") from None
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise ValueError(f"{place} is not JSON ({error.msg}); give GeoJSON, KML, KMZ or a zipped shapefile") from None


def _ring(given: Any) -> Floats:
    """Return a ring's positions as rows of longitude and latitude, without their heights."""
    try:
        points = np.array([point[:2] for point in given if isinstance(point, list)], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape != (len(given), 2) or len(points) < 3:
        raise ValueError(NO_RING)
    return points


def _polygons(geometry: Any) -> Iterator[Rings]:
    """Yield the rings of each polygon in a geometry. Points, such as labels, have none."""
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
    """Return a document's features, or the one feature or bare geometry that it is."""
    match document:
        case {"type": "FeatureCollection", "features": list(features)} | list(features):
            return features
        case {"type": "Topology"}:
            raise ValueError("this is TopoJSON; export it as GeoJSON")
        case {"type": str()}:
            return [document]
    raise ValueError("this is no GeoJSON; give a FeatureCollection of named polygons")


def _conversion(document: Any, notes: list[str]) -> ToDegrees:
    """Return the conversion to WGS 84. Before RFC 7946 a file could name its own system, and Eurostat's still do."""
    match document:
        case {"crs": {"properties": {"name": str(name)}}}:
            code = re.search(r"EPSG\D.*?(\d{4,6})$", name[:80], re.IGNORECASE)
            if code and code[1] != "4326":
                return to_degrees(epsg_system(int(code[1])), notes)
    return lambda points: points


def read(content: bytes, notes: list[str]) -> Iterator[Feature]:
    """Yield the features of a GeoJSON file. What the user should know of the reading goes in `notes`."""
    document = _document(content)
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
