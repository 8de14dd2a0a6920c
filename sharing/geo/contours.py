"""The area in which a level is exceeded, and its GeoJSON and KML files."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import contourpy
import numpy as np
import shapely

from sharing.geo.coverage import Paths
from sharing.geo.plane import Plane, area_of, cartesian_km, mended
from sharing.geo.shapes import polygons
from sharing.radio.units import Floats

GEOJSON_TYPE = "application/geo+json"
KML_TYPE = "application/vnd.google-earth.kml+xml"

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def reach_km(distance_km: Floats, excess_db: Floats) -> Floats:
    """Return, for each row, the farthest distance at which the excess is positive; 0 where it never is."""
    rows = np.arange(len(excess_db))
    count = excess_db.shape[1]
    is_over = excess_db > 0

    # Interpolate between the last point that is over and the one that follows it.
    last = count - 1 - is_over[:, ::-1].argmax(axis=1)
    following = np.minimum(last + 1, count - 1)
    share = excess_db[rows, last] / np.maximum(excess_db[rows, last] - excess_db[rows, following], 1e-12)
    reach = distance_km[rows, last] + share * (distance_km[rows, following] - distance_km[rows, last])
    return np.where(is_over.any(axis=1), reach, 0)


def area_between(x: Floats, y: Floats, values: Floats, low: float, high: float) -> list[shapely.Polygon]:
    """Return the polygons in which values on a grid, interpolated linearly, lie between two levels. NaN is a gap."""
    tracer = contourpy.contour_generator(x, y, np.ma.masked_invalid(values), fill_type="OuterOffset")
    parts = []
    # The tracer gives each polygon as one array of points, with the offsets at which its rings begin.
    for points, offsets in zip(*tracer.filled(low, high), strict=True):
        outline, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        parts += polygons(mended(shapely.Polygon(outline, holes)))
    return parts


def exceeded_area(plane: Plane, grid: Paths, excess_db: Floats) -> shapely.MultiPolygon:
    """Return the area, in longitude and latitude, where the excess on a grid of bearings and rings is positive."""

    def closed(values: Floats) -> Floats:
        """Repeat the first bearing after the last."""
        return np.vstack([values, values[:1]])

    # Each bearing begins at the centre, with the excess of its nearest point.
    distance_km = np.column_stack([np.zeros(len(excess_db)), grid.distance_km])
    east_km, north_km = cartesian_km(grid.azimuth_deg[:, :1], distance_km)
    from_centre_db = np.column_stack([excess_db[:, 0], excess_db])
    parts = area_between(closed(east_km), closed(north_km), closed(from_centre_db), 0, np.inf)

    # Snapping to 0.1 m closes the seam along the first bearing.
    return plane.unproject(area_of(shapely.union_all(parts, grid_size=1e-4).simplify(0.002)))


@dataclass(frozen=True)
class Contour:
    """A named area for a file, in longitude and latitude."""

    name: str
    shape: shapely.MultiPolygon
    properties: Mapping[str, str | float]

    def rounded(self) -> shapely.MultiPolygon:
        """Return the shape rounded to 0.1 m, with its outlines anticlockwise as both formats ask."""
        snapped = shapely.transform(shapely.set_precision(self.shape, 1e-6), lambda points: points.round(6))
        return area_of(shapely.orient_polygons(snapped))


def geojson(contours: Sequence[Contour], points: Sequence[Mapping[Any, Any]] = ()) -> bytes:
    """Return contours as GeoJSON. Each of `points` is its properties, with `latitude_deg` and `longitude_deg`."""
    shapes = [({"name": each.name, **each.properties}, each.rounded().__geo_interface__) for each in contours]
    for point in points:
        shapes.append((dict(point), {"type": "Point", "coordinates": [point["longitude_deg"], point["latitude_deg"]]}))
    features = [{"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in shapes]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()


def _text(parent: Element, tag: str, text: object) -> None:
    """Add an element that holds text, with any character that XML forbids replaced."""
    SubElement(parent, tag).text = _NOT_IN_XML.sub("\ufffd", str(text))


def kml(title: str, contours: Sequence[Contour]) -> bytes:
    """Return contours as a KML file, each a placemark with its properties as extended data."""
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _text(document, "name", title)
    style = SubElement(document, "Style", id="contour")
    _text(SubElement(style, "LineStyle"), "color", "ff005ed5")
    _text(SubElement(style, "PolyStyle"), "color", "55005ed5")
    for contour in contours:
        mark = SubElement(document, "Placemark")
        _text(mark, "name", contour.name)
        _text(mark, "styleUrl", "#contour")
        data = SubElement(mark, "ExtendedData")
        for key, value in contour.properties.items():
            _text(SubElement(data, "Data", name=key), "value", value)
        geometry = SubElement(mark, "MultiGeometry")
        for part in contour.rounded().geoms:
            polygon = SubElement(geometry, "Polygon")
            for index, ring in enumerate([part.exterior, *part.interiors]):
                holder = SubElement(
                    SubElement(polygon, "innerBoundaryIs" if index else "outerBoundaryIs"), "LinearRing"
                )
                _text(holder, "coordinates", " ".join(f"{x:.6f},{y:.6f}" for x, y in ring.coords))
    return bytes(tostring(root, encoding="utf-8", xml_declaration=True))
