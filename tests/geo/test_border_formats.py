"""Borders as shapefiles, KML and KMZ."""

import gzip
import io
import json

import pyproj
import pytest
import shapefile
import shapely
from pyproj import CRS

from sharing.geo.borders import read_borders
from sharing.geo.projections import transformer
from tests.support import zipped

OUTLINE, HOLE = [(7, 47), (7, 48), (8, 48), (8, 47), (7, 47)], [(7.2, 47.2), (7.7, 47.2), (7.7, 47.7), (7.2, 47.2)]
# EPSG:3035 has 52° N, 10° E at (4 321 000, 3 210 000), and EPSG's worked example puts 50° N, 5° E here.
LAEA = [(4321000, 3210000), (4321000, 2999718.85), (3962799.45, 2999718.85), (4321000, 3210000)]


def layer(rings, name="Österreich", epsg=4326, encoding="utf-8", line=False):
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("NAME", "C", 40)
        (writer.line if line else writer.poly)(rings)
        writer.record(name)
    files = {f"maps/Areas.{suffix.upper()}": part.getvalue() for suffix, part in parts.items()}
    return files | ({"maps/areas.prj": CRS.from_epsg(epsg).to_wkt("WKT1_ESRI").encode()} if epsg else {})


def kml(geometry, data=""):
    place = f"<Placemark><name> Österreich </name>{data}{geometry}</Placemark>"
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{place}</Document></kml>'.encode()


def ring(points, side):
    text = "\n\t".join(f"{x}, {y},0" for x, y in points)
    return f"<{side}BoundaryIs><LinearRing><coordinates>{text}</coordinates></LinearRing></{side}BoundaryIs>"


POLYGON = f"<MultiGeometry><Polygon>{ring(OUTLINE, 'outer')}{ring(HOLE, 'inner')}</Polygon></MultiGeometry>"


@pytest.mark.parametrize(
    "content",
    [
        kml(POLYGON),
        gzip.compress(kml(POLYGON)),
        zipped({"doc.kml": kml(POLYGON), "files/icon.png": b""}),
        zipped(layer([OUTLINE, HOLE])),
        zipped(layer([OUTLINE[::-1], HOLE[::-1]])),
        zipped(layer([HOLE, OUTLINE], epsg=None, encoding="cp1252")),
    ],
    ids=["kml", "gzip", "kmz", "shapefile", "rings reversed", "bare shapefile"],
)
def test_every_format_gives_the_same_territory(content):
    assert read_borders(content).shapes["Österreich"].equals(shapely.Polygon(OUTLINE, [HOLE]))


def test_a_shapefiles_code_page_is_honoured():
    files = layer([OUTLINE], "Россия", encoding="cp1251") | {"maps/areas.cpg": b"1251\r\n"}
    assert list(read_borders(zipped(files)).shapes) == ["Россия"]


def test_kmls_data_can_name_the_territory():
    data = '<ExtendedData><SchemaData><SimpleData name="Owner">Alpha</SimpleData></SchemaData></ExtendedData>'
    assert list(read_borders(kml(POLYGON, data), "owner").shapes) == ["Alpha"]


def test_a_projection_is_undone():
    system = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3035"}}
    geojson = json.dumps({"type": "Polygon", "coordinates": [LAEA], "crs": system}).encode()
    for content in (zipped(layer([LAEA], epsg=3035)), geojson):
        borders = read_borders(content)
        (shape,) = borders.shapes.values()
        assert shape.bounds == pytest.approx((5, 50, 10, 52), abs=1e-5)
        assert "converted from" in borders.notes[0]


@pytest.mark.parametrize("direction", [1, -1])
def test_an_island_in_a_lake_stays_land_whichever_way_the_rings_run(direction):
    island = [(7.5, 47.3), (7.6, 47.4), (7.6, 47.3), (7.5, 47.3)]
    rings = [ring[::direction] for ring in (island, OUTLINE, HOLE)]
    (shape,) = read_borders(zipped(layer(rings))).shapes.values()
    assert shape.area == pytest.approx(1 - 0.125 + 0.005)


@pytest.mark.parametrize(("west_deg", "is_unknown"), [(5, False), (100, True)], ids=["in Europe", "in Siberia"])
def test_a_datum_with_many_shifts_is_unknown_where_none_applies(west_deg, is_unknown):
    box = shapely.box(west_deg, 50, west_deg + 1, 51).exterior.coords
    notes = read_borders(zipped(layer([list(box)], epsg=4230))).notes
    assert any("datum is unknown" in note for note in notes) == is_unknown


def test_pyproj_is_kept_off_the_network():
    pyproj.network.set_network_enabled(True)
    assert not transformer("EPSG:3035", "EPSG:4326").is_network_enabled


def without(files, suffix):
    return zipped({name: content for name, content in files.items() if not name.endswith(suffix)})


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped(layer([LAEA], epsg=None)), r"\.prj file is missing"),
        (zipped(layer([LAEA])), "WGS 84"),
        (zipped(layer([OUTLINE]) | {"maps/areas.prj": b"what"}), "no known projection"),
        (without(layer([OUTLINE]), "DBF"), r"\.dbf file, which holds the names"),
        (zipped(layer([OUTLINE]) | {"maps/Areas.DBF": b"\3"}), "damaged"),
        (zipped(layer([OUTLINE]) | {"maps/Areas.SHP": layer([OUTLINE])["maps/Areas.SHP"][:-20]}), "cut short"),
        (zipped(layer([OUTLINE], line=True)), "a line does not say"),
        (layer([OUTLINE])["maps/Areas.SHP"], "zip it with"),
        (zipped({"a.txt": b""}), "holds no shapefile"),
        (kml("<LineString><coordinates>7,47 8,48</coordinates></LineString>"), "placemark 1: a line"),
        (kml(POLYGON.replace("7.2,", "7,2,")), "pairs of numbers"),
        (b"<kml><NetworkLink/></kml>", "not fetched"),
        (b"<gpx/>", "'gpx'"),
        (b"SQLite format 3\0", "GeoPackage"),
    ],
    ids=range(14),
)
def test_faults_are_named(content, cause):
    with pytest.raises(ValueError, match=cause):
        read_borders(content)
