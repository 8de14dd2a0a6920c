"""The area in which a level is exceeded, and its GeoJSON and KML files."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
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
    """For each row, the farthest distance at which the excess is positive; 0 where it never is."""
    rows, count = np.arange(len(excess_db)), excess_db.shape[1]
    over = excess_db > 0
    last = count - 1 - over[:, ::-1].argmax(axis=1)
    following = np.minimum(last + 1, count - 1)
    share = excess_db[rows, last] / np.maximum(excess_db[rows, last] - excess_db[rows, following], 1e-12)
    reach = distance_km[rows, last] + share * (distance_km[rows, following] - distance_km[rows, last])
    return np.where(over.any(axis=1), reach, 0)


def exceeded_area(plane: Plane, grid: Paths, excess_db: Floats) -> shapely.MultiPolygon:
    """In longitude and latitude."""

    def closed(values: Floats) -> Floats:
        return np.vstack([values, values[:1]])

    distance = np.column_stack([np.zeros(len(excess_db)), grid.distance_km])
    east, north = cartesian_km(grid.azimuth_deg[:, :1], distance)
    level = np.column_stack([excess_db[:, 0], excess_db])
    tracer = contourpy.contour_generator(closed(east), closed(north), closed(level), fill_type="OuterOffset")
    parts = []
    for points, offsets in zip(*tracer.filled(0, np.inf), strict=True):
        outline, *holes = np.split(np.asarray(points), np.asarray(offsets)[1:-1])
        parts += polygons(mended(shapely.Polygon(outline, holes)))
    # Snapping to 0.1 m closes the seam along the first bearing.
    return plane.unproject(area_of(shapely.union_all(parts, grid_size=1e-4).simplify(0.002)))


@dataclass(frozen=True)
class Contour:
    name: str
    shape: shapely.MultiPolygon
    properties: Mapping[str, str | float]

    def rounded(self) -> shapely.MultiPolygon:
        """To 0.1 m, with outlines anticlockwise as both formats ask."""
        snapped = shapely.transform(shapely.set_precision(self.shape, 1e-6), lambda points: points.round(6))
        return area_of(shapely.orient_polygons(snapped))


def geojson(contours: Sequence[Contour]) -> bytes:
    features = [
        {
            "type": "Feature",
            "properties": {"name": contour.name, **contour.properties},
            "geometry": contour.rounded().__geo_interface__,
        }
        for contour in contours
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":")).encode()


def _text(parent: Element, tag: str, text: object) -> None:
    SubElement(parent, tag).text = _NOT_IN_XML.sub("\ufffd", str(text))


def kml(title: str, contours: Sequence[Contour]) -> bytes:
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
