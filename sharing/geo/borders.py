"""A user's own territories, from GeoJSON."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from sharing.geo.plane import area_of, mended
from sharing.geo.shapes import cut_at_date_line, polygons
from sharing.radio.units import Floats

MOST_TERRITORIES = 300
MOST_POINTS = 300_000

# Where common sources keep the name, the likeliest to be the country's in English first.
NAME_KEYS = (
    *("administration", "admin", "country", "name_en", "name:en", "name_engl", "name_0", "adm0_name", "adm0_en"),
    *("name", "shapename", "cntr_name", "territory"),
)


@dataclass(frozen=True)
class Borders:
    """Shapes in longitude and latitude, cut at 180°. `notes` say how the file was read."""

    shapes: Mapping[str, shapely.MultiPolygon]
    notes: tuple[str, ...]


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
        raise ValueError(f"{place} is not JSON ({error.msg}); give GeoJSON, saved as UTF-8 or UTF-16") from None


def _name(feature: dict[str, Any]) -> str:
    given = feature.get("properties")
    properties = {key.strip().casefold(): value for key, value in given.items()} if isinstance(given, dict) else {}
    names = (" ".join(properties[key].split()) for key in NAME_KEYS if isinstance(properties.get(key), str))
    return next((name[:80].encode(errors="replace").decode() for name in names if name), "")


def _ring(given: Any) -> Floats:
    try:
        points = np.array([point[:2] for point in given if isinstance(point, list)], dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape != (len(given), 2) or len(points) < 3:
        raise ValueError("a ring needs three or more [longitude, latitude] pairs of numbers")
    if (bad := ~(np.abs(points) <= (360, 90)).all(axis=1)).any():
        x, y = points[bad.argmax()]
        raise ValueError(f"[{x:g}, {y:g}] is no [longitude, latitude] in degrees; export as WGS 84 (EPSG:4326)")
    return points


def _ring_area(points: Floats) -> shapely.MultiPolygon:
    steps = np.diff(points[:, 0], append=points[0, 0])
    # A long step goes the short way round, except along the map's edge from −180° to 180°.
    turns = np.where((np.abs(steps) > 180) & (np.abs(steps) != 360), -np.sign(steps), 0)
    if turns.sum():
        raise ValueError("a ring goes round a pole; cut it at 180°")
    longitude = points[:, 0] + 360 * np.append(0, np.cumsum(turns[:-1]))
    if np.ptp(longitude) > 360:
        raise ValueError("a ring spans more than 360° of longitude; cut it at 180°")
    area = mended(shapely.Polygon(np.column_stack([longitude, points[:, 1]])))
    return area if np.abs(longitude).max() <= 180 else cut_at_date_line(area)


def _polygons(geometry: Any) -> Iterator[list[Floats]]:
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
            raise ValueError("a line does not say which side is whose; give each territory as a polygon")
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


def _read(content: bytes) -> Borders:
    notes: list[str] = []
    parts: dict[str, list[shapely.Polygon]] = {}
    points = unnamed = without_area = 0
    for number, feature in enumerate(_features(_document(content, notes)), 1):
        try:
            is_feature = isinstance(feature, dict) and feature.get("type") == "Feature"
            found = list(_polygons(feature.get("geometry") if is_feature else feature))
            points += sum(len(ring) for rings in found for ring in rings)
            if points > MOST_POINTS:
                raise ValueError(f"the file passes {MOST_POINTS} points here; clip or simplify it")
            areas = [[_ring_area(ring) for ring in rings] for rings in found]
        except ValueError as error:
            raise ValueError(f"feature {number}: {error}") from None
        pieces = [part for outline, *holes in areas for part in polygons(outline - shapely.union_all(holes))]
        if not pieces:
            without_area += 1
            continue
        unnamed += not _name(feature)
        parts.setdefault(_name(feature) or f"Area {number}", []).extend(pieces)
    if not 1 <= len(parts) <= MOST_TERRITORIES:
        raise ValueError(f"the file has {len(parts)} territories; give 1 to {MOST_TERRITORIES}, as polygons")
    if unnamed:
        notes.append(f'{unnamed} feature(s) have no "name" property; each counts as an administration of its own.')
    if without_area:
        notes.append(f"{without_area} feature(s) have no area and are left out.")
    return Borders({name: area_of(shapely.union_all(pieces)) for name, pieces in parts.items()}, tuple(notes))


def read_borders(content: bytes) -> Borders:
    """Features of the same name make one territory. A ValueError gives the feature and the cause."""
    try:
        return _read(content)
    except RecursionError:
        raise ValueError("this is no GeoJSON: it is nested too deeply") from None
