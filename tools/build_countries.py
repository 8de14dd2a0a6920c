"""Rebuild data/maps/countries.geojson.gz from Natural Earth's countries.

npm pack world-atlas@2.0.2 && tar xf world-atlas-2.0.2.tgz
python -m tools.build_countries package/countries-50m.json
"""

import argparse
import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from sharing.geo.countries import SHAPES_FILE
from sharing.geo.shapes import polygons, ring_area

GRID_DEG = 1e-4

# Names are values in links, so they are spelt out and never change.
FULL_NAMES = {
    "Åland": "Åland Islands",
    "Antigua and Barb.": "Antigua and Barbuda",
    "Ashmore and Cartier Is.": "Ashmore and Cartier Islands",
    "Bosnia and Herz.": "Bosnia and Herzegovina",
    "Br. Indian Ocean Ter.": "Chagos Archipelago",
    "British Virgin Is.": "British Virgin Islands",
    "Cayman Is.": "Cayman Islands",
    "Central African Rep.": "Central African Republic",
    "Congo": "Republic of the Congo",
    "Cook Is.": "Cook Islands",
    "Dem. Rep. Congo": "Democratic Republic of the Congo",
    "Dominican Rep.": "Dominican Republic",
    "Eq. Guinea": "Equatorial Guinea",
    "eSwatini": "Eswatini",
    "Faeroe Is.": "Faroe Islands",
    "Falkland Is.": "Falkland Islands (Malvinas)",
    "Fr. Polynesia": "French Polynesia",
    "Fr. S. Antarctic Lands": "French Southern Territories",
    "Heard I. and McDonald Is.": "Heard Island and McDonald Islands",
    "Indian Ocean Ter.": "Christmas Island and Cocos Islands",
    "Macedonia": "North Macedonia",
    "Marshall Is.": "Marshall Islands",
    "N. Cyprus": "Northern Cyprus",
    "N. Mariana Is.": "Northern Mariana Islands",
    "Pitcairn Is.": "Pitcairn Islands",
    "S. Geo. and the Is.": "South Georgia and the South Sandwich Islands",
    "S. Sudan": "South Sudan",
    "São Tomé and Principe": "Sao Tome and Principe",
    "Solomon Is.": "Solomon Islands",
    "St-Barthélemy": "Saint Barthélemy",
    "St-Martin": "Saint Martin",
    "St. Kitts and Nevis": "Saint Kitts and Nevis",
    "St. Pierre and Miquelon": "Saint Pierre and Miquelon",
    "St. Vin. and Gren.": "Saint Vincent and the Grenadines",
    "Turkey": "Türkiye",
    "Turks and Caicos Is.": "Turks and Caicos Islands",
    "U.S. Virgin Is.": "United States Virgin Islands",
    "United States of America": "United States",
    "Vatican": "Vatican City",
    "Vietnam": "Viet Nam",
    "W. Sahara": "Western Sahara",
    "Wallis and Futuna Is.": "Wallis and Futuna",
}

# The source gives these islands Australia's code, which would count Australia twice.
WITHOUT_CODE = {"Ashmore and Cartier Islands"}


def decode_arcs(topology: dict[str, Any]) -> list[NDArray[np.float64]]:
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    return [np.cumsum(arc, axis=0) * np.array(scale) + origin for arc in topology["arcs"]]


def area_of(rings: list[list[int]], arcs: list[NDArray[np.float64]]) -> shapely.Geometry:
    points = [np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring]) for ring in rings]
    # Antarctica comes with a ring that hugs the pole; its coast alone already encloses the pole.
    outline, *holes = (ring_area(ring[:, 1], ring[:, 0]) for ring in points if ring[:, 1].max() > -89.9)
    return shapely.difference(outline, shapely.union_all(holes)) if holes else outline


def read_shapes(path: Path) -> dict[str, tuple[shapely.MultiPolygon, str]]:
    """Each country's shape and ISO code, by name."""
    topology = json.loads(path.read_text(encoding="utf-8"))
    arcs = decode_arcs(topology)
    found = {}
    for item in topology["objects"]["countries"]["geometries"]:
        name = FULL_NAMES.get(item["properties"]["name"], item["properties"]["name"])
        parts = [item["arcs"]] if item["type"] == "Polygon" else item["arcs"]
        shape = shapely.set_precision(shapely.union_all([area_of(rings, arcs) for rings in parts]), GRID_DEG)
        rounded = shapely.transform(shapely.MultiPolygon(polygons(shape)), lambda points: points.round(4))
        found[name] = (rounded, "" if name in WITHOUT_CODE else item.get("id", ""))
    return dict(sorted(found.items()))


def feature(shape: shapely.MultiPolygon, **properties: object) -> dict[str, Any]:
    return {"type": "Feature", "properties": properties, "geometry": shapely.orient_polygons(shape).__geo_interface__}


def write(path: Path, features: list[dict[str, Any]]) -> None:
    text = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"), ensure_ascii=False)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the shipped country shapes.")
    about = "countries-50m.json of the npm package world-atlas 2.0.2"
    parser.add_argument("topojson", type=Path, help=about)
    shapes = read_shapes(parser.parse_args().topojson)
    write(SHAPES_FILE, [feature(shape, name=name, iso_numeric=code) for name, (shape, code) in shapes.items()])


if __name__ == "__main__":
    main()
