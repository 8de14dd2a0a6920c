"""Features from KML's placemarks."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from sharing.geo.borders.features import NO_LINES, NO_RING, Feature, Rings, texts
from sharing.radio.units import Floats
from sharing.safe_xml import parse_xml


def _ring(coordinates: Element) -> Floats:
    """Return the rows of longitude and latitude in a `coordinates` element, without their heights."""
    tuples = re.sub(" ?, ?", ",", " ".join((coordinates.text or "").split())).split()
    try:
        points = np.array([item.split(",")[:2] for item in tuples], dtype=np.float64)
    except ValueError:
        points = np.empty(0)
    if points.shape != (len(tuples), 2) or len(points) < 3 or any(item.count(",") > 2 for item in tuples):
        raise ValueError(NO_RING)
    return points


def _polygons(placemark: Element) -> Iterator[Rings]:
    """Yield the rings of each polygon in a placemark. A ring outside any polygon is an area of its own."""
    polygons = list(placemark.iter("Polygon"))
    bounding = {ring for polygon in polygons for ring in polygon.iter("LinearRing")}
    if placemark.find(".//LineString") is not None:
        raise ValueError(NO_LINES)
    for polygon in polygons:
        if (outline := polygon.find("outerBoundaryIs//coordinates")) is None:
            raise ValueError("a polygon has no outer boundary")
        yield [_ring(ring) for ring in (outline, *polygon.findall("innerBoundaryIs//coordinates"))]
    for ring in placemark.iter("LinearRing"):
        if ring not in bounding:
            yield [_ring(coordinates) for coordinates in ring.iter("coordinates")]


def read(content: bytes, notes: list[str]) -> Iterator[Feature]:
    """Yield a feature for each placemark. What the user should know of the reading goes in `notes`."""
    root = parse_xml(content)
    if root.find(".//NetworkLink") is not None:
        if root.find(".//Polygon") is None:
            raise ValueError("the KML only links to other files, which are not fetched; save the polygons themselves")
        notes.append("The KML links to other files, which were not read.")
    folders = {item: folder.findtext("name") for folder in root.iter("Folder") for item in folder.findall("Placemark")}
    for number, placemark in enumerate(root.iter("Placemark"), 1):
        properties = [
            *((item.get("name"), item.findtext("value")) for item in placemark.iter("Data")),
            *((item.get("name"), item.text) for item in placemark.iter("SimpleData")),
            ("name", placemark.findtext("name")),
            ("folder", folders.get(placemark)),
        ]
        try:
            yield Feature(texts(properties), [rings for rings in _polygons(placemark) if rings])
        except ValueError as error:
            raise ValueError(f"placemark {number}: {error}") from None
