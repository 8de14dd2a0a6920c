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
from shapely.geometry.base import BaseGeometry

from sharing.geo.countries import SHAPES_FILE
from sharing.geo.land import areas_in
from sharing.geo.plane import area_of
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

# Tracts that the source gives to one area and the detailed map (land.zip) to another, as (source's, detailed map's).
# They follow the detailed map. Every other line stays as drawn, because F.1107's random routes depend on each vertex.
MOVED_TRACTS = (
    ("Russia", "Ukraine"),  # Crimea
    ("Morocco", "Western Sahara"),
    ("Algeria", "Morocco"),
    ("Sudan", "Abyei"),
    ("Sudan", "Kafia Kingi"),
    ("Kenya", "Ilemi Triangle"),
    ("Kenya", "South Sudan"),
)
LEAST_TRACT_DEG2 = 0.2  # about 2 500 km²; a smaller difference is put down to the source's scale
SIMPLIFIED_DEG = 0.01


def decode_arcs(topology: dict[str, Any]) -> list[NDArray[np.float64]]:
    """Return a TopoJSON file's arcs as longitudes and latitudes. The file holds them as scaled steps."""
    scale, origin = topology["transform"]["scale"], topology["transform"]["translate"]
    return [np.cumsum(arc, axis=0) * np.array(scale) + origin for arc in topology["arcs"]]


def polygon_area(rings: list[list[int]], arcs: list[NDArray[np.float64]]) -> BaseGeometry:
    """Return the area of one TopoJSON polygon. A ring lists its arcs, and a negative index means one reversed."""
    points = [np.vstack([arcs[index] if index >= 0 else arcs[~index][::-1] for index in ring]) for ring in rings]
    # Antarctica comes with a ring that hugs the pole; its coast alone already encloses the pole.
    outline, *holes = (ring_area(ring[:, 1], ring[:, 0]) for ring in points if ring[:, 1].max() > -89.9)
    return shapely.difference(outline, shapely.union_all(holes)) if holes else outline


def read_shapes(path: Path) -> dict[str, tuple[shapely.MultiPolygon, str]]:
    """Return each country's shape and ISO numeric code, by name."""
    topology = json.loads(path.read_text(encoding="utf-8"))
    arcs = decode_arcs(topology)
    found = {}
    for item in topology["objects"]["countries"]["geometries"]:
        name = FULL_NAMES.get(item["properties"]["name"], item["properties"]["name"])
        parts = [item["arcs"]] if item["type"] == "Polygon" else item["arcs"]
        shape = on_the_grid(shapely.union_all([polygon_area(rings, arcs) for rings in parts]))
        found[name] = (shape, "" if name in WITHOUT_CODE else item.get("id", ""))
    return found


def on_the_grid(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Return a valid area whose coordinates have four decimals."""
    return shapely.transform(area_of(shapely.set_precision(shape, GRID_DEG)), lambda points: points.round(4))


def tract_of(coarse: shapely.MultiPolygon, loser: str, gainer: str) -> BaseGeometry:
    """Return the part of the loser's coarse shape that the detailed map gives to the gainer."""
    tracts = []
    for part in polygons(coarse):
        if part.area < LEAST_TRACT_DEG2:
            continue
        detailed = areas_in(part.envelope.buffer(1, join_style="mitre") & shapely.box(-180, -90, 180, 90))
        if gainer not in detailed:
            continue
        overlaps = polygons(part & detailed[gainer].simplify(SIMPLIFIED_DEG).buffer(0))
        cores = [
            overlap for overlap in overlaps if overlap.area > LEAST_TRACT_DEG2 and not overlap.buffer(-0.1).is_empty
        ]
        if not cores:
            continue

        # Slivers that this cuts off along a coast or a third country's border go with the tract.
        rest = polygons(part - shapely.union_all(cores))
        tracts += cores + [piece for piece in rest if (piece & detailed[loser]).area < piece.area / 2]
    return shapely.union_all(tracts)


def move_tracts(found: dict[str, tuple[shapely.MultiPolygon, str]]) -> None:
    """Give each of the `MOVED_TRACTS` to the area that has it on the detailed map."""
    for loser, gainer in MOVED_TRACTS:
        loser_shape, loser_code = found[loser]
        gainer_shape, gainer_code = found.get(gainer, (shapely.MultiPolygon(), ""))
        tract = tract_of(loser_shape, loser, gainer)
        found[loser] = on_the_grid(shapely.difference(loser_shape, tract, grid_size=GRID_DEG)), loser_code
        found[gainer] = on_the_grid(shapely.union(gainer_shape, tract, grid_size=GRID_DEG)), gainer_code


def feature(shape: shapely.MultiPolygon, **properties: object) -> dict[str, Any]:
    """Return a GeoJSON feature."""
    return {"type": "Feature", "properties": properties, "geometry": shapely.orient_polygons(shape).__geo_interface__}


def write(path: Path, features: list[dict[str, Any]]) -> None:
    """Write gzipped GeoJSON, the same bytes on every run."""
    text = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"), ensure_ascii=False)
    path.write_bytes(gzip.compress(text.encode(), mtime=0))


def main() -> None:
    parser = argparse.ArgumentParser(description="Rebuild the shipped country shapes.")
    about = "countries-50m.json of the npm package world-atlas 2.0.2"
    parser.add_argument("topojson", type=Path, help=about)
    shapes = read_shapes(parser.parse_args().topojson)
    move_tracts(shapes)
    features = [feature(shape, name=name, iso_numeric=code) for name, (shape, code) in sorted(shapes.items())]
    write(SHAPES_FILE, features)


if __name__ == "__main__":
    main()
