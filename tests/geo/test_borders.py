import json
import weakref

import pytest
import shapely

from sharing.geo.borders import borders_of, read_borders
from sharing.geo.land import area_names
from sharing.model.tables import Attachment
from tests.geo.tiles import collection
from tests.support import INPUTS, reference

SQUARE = shapely.box(7, 47, 8, 48)


def polygon(*rings):
    return json.dumps({"type": "Polygon", "coordinates": rings}).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_usual_encoding(encoding):
    text = json.dumps(collection({"Österreich": SQUARE}), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    borders = read_borders(text.encode(encoding))
    assert borders.shapes["Österreich"].equals(SQUARE)
    assert not borders.notes


def test_geojson_in_a_code_page_is_refused():
    with pytest.raises(ValueError, match="UTF-8"):
        read_borders(json.dumps(collection({"Österreich": SQUARE}), ensure_ascii=False).encode("cp1252"))


def test_a_reading_is_kept_only_while_its_file_is_held():
    file = Attachment("a.geojson", json.dumps(collection({"A": SQUARE})).encode())
    reading = weakref.ref(borders_of(file))
    assert borders_of(file) is reading()
    del file
    assert reading() is None


def test_provinces_join_under_their_country_and_labels_are_reported():
    document = collection({"North": SQUARE, "South": shapely.box(7, 46, 8, 47), "Town": shapely.Point(7, 47)})
    for feature in document["features"]:
        feature["properties"]["ADMIN"] = "Eastland"
    borders = read_borders(json.dumps(document).encode())
    assert {name: shape.area for name, shape in borders.shapes.items()} == {"Eastland": 2}
    assert borders.notes == (
        "1 feature(s) have no area and are left out.",
        "Territories are named by ADMIN. The naming property could also be name.",
    )
    assert list(read_borders(json.dumps(document).encode(), " NAME").shapes) == ["North", "South"]
    with pytest.raises(ValueError, match="no feature has the property 'nom'; the file has name, ADMIN"):
        read_borders(json.dumps(document).encode(), "nom")


@pytest.mark.parametrize("east", [-179, 181])
def test_a_shape_across_180_degrees_is_cut(east):
    hole = [[-179.8, 0.2], [-179.3, 0.2], [-179.3, 0.7], [-179.8, 0.7]]
    (shape,) = read_borders(polygon([[179, 0, 5], [east, 0, 5], [east, 1, 5], [179, 1, 5]], hole)).shapes.values()
    assert shape.area == pytest.approx(1.75)
    assert shapely.contains_xy(shape, [179.5, -179.9, 0], 0.5).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("ring", "area"),
    [
        ([[-100, 0], [100, 0], [100, 1], [-100, 1]], 200),
        ([[-100, 1], [100, 1], [100, 0], [-100, 0]], 200),
        ([[-170, 0], [170, 0], [170, 1], [-170, 1]], 340),
        ([[-180, 0], [180, 0], [180, 1], [-180, 1]], 360),
        ([[-180, 1], [180, 1], [180, 0.5], [180, 0], [-180, 0], [-180, 0.5]], 360),
        ([[-100, 0], [100, 0], [0, 1]], 100),
        ([[170, 0], [-170, 0], [-170, 1], [170, 1]], 20),
        ([[179, 1], [-179, 1], [-178, 0.5], [-179, 0], [179, 0], [178, 0.5]], 3),
        ([[0, 80], [90, 80], [180, 80], [-90, 80]], 3600),
    ],
)
def test_long_edges_are_straight_unless_the_ring_plainly_crosses_180_degrees(ring, area):
    assert read_borders(polygon(ring)).shapes["Area 1"].area == pytest.approx(area)


def test_polar_rings():
    borders = read_borders((INPUTS / "borders-polar.geojson").read_bytes())
    assert shapely.contains_xy(borders.shapes["Southland"], [0, 0, 170], [-89, -60, -89]).tolist() == [
        True,
        False,
        True,
    ]
    assert borders.notes == ("A ring of feature 3 goes round a pole, and was closed over it.",)
    south = read_borders((INPUTS / "antarctica.geojson").read_bytes()).shapes["South"]
    assert south.bounds == (-180, -90, 180, -70)
    assert south.area == pytest.approx(180 * 20 + 2 * 90 * (20 + 5) / 2)


def test_regions_are_grouped_by_their_country_code():
    shapes = read_borders((INPUTS / "borders-nuts-names.geojson").read_bytes()).shapes
    assert {name: shape.area for name, shape in shapes.items()} == pytest.approx({"AA": 2, "Betaland": 1})


def test_a_province_is_not_taken_for_the_country_of_its_name():
    document = collection({"Luxembourg": shapely.box(5, 49.8, 5.5, 50.2), "Namur": shapely.box(4.5, 50, 5, 50.5)})
    for feature in document["features"]:
        feature["properties"]["iso_a2"] = "BE"
    assert list(read_borders(json.dumps(document).encode()).shapes) == ["Belgium"]


def test_eurostats_countries_take_the_maps_names():
    shapes = read_borders(reference("files/nuts0.geojson").read_bytes()).shapes
    assert len(shapes) == 37
    assert set(shapes) <= set(area_names())
    assert shapely.contains_xy(shapes["Greece"], 22, 39.5)


def test_a_whole_world_file():
    borders = read_borders(reference("files/world.geo.json").read_bytes())
    assert len(borders.shapes) == 180
    assert shapely.contains_xy(borders.shapes["Russia"], [100, -175, 0], [60, 67, 67]).tolist() == [True, True, False]
    assert borders.shapes["Fiji"].area < 2
    assert any("coarse" in note for note in borders.notes)


def test_a_ring_that_crosses_itself_keeps_both_halves():
    assert read_borders(polygon([[0, 0], [2, 2], [2, 0], [0, 2], [0, 0]])).shapes["Area 1"].area == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "line 1, column 1 is not JSON"),
        (b"7", "no GeoJSON"),
        (b"[" * 100_000, "nested too deeply"),
        (b'{"type": "Topology"}', "TopoJSON"),
        (b'{"type": "FeatureCollection", "features": []}', "0 territories"),
        (b'{"type": "LineString", "coordinates": [[0, 0], [1, 1]]}', "feature 1: a line"),
        (polygon([[4e5, 5e6], [5e5, 5e6], [5e5, 6e6]]), "WGS 84"),
        (polygon([[0, 0], [1, None], [1, 1]]), "WGS 84"),
        (polygon([[0, 0], [1], [1, 1]]), "pairs of numbers"),
        (polygon([0, 0], [1, 1]), "pairs of numbers"),
        (polygon(5), "pairs of numbers"),
    ],
    ids=range(11),
)
def test_faults_are_named(content, cause):
    with pytest.raises(ValueError, match=cause):
        read_borders(content)
