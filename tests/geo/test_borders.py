import json

import pytest
import shapely

from sharing.geo.borders import read_borders
from tests.geo.tiles import collection

SQUARE = shapely.box(7, 47, 8, 48)


def polygon(*rings):
    return json.dumps({"type": "Polygon", "coordinates": rings}).encode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_usual_encoding(encoding):
    text = json.dumps(collection({"Österreich": SQUARE}), ensure_ascii=False, indent=1).replace("\n", "\r\n")
    borders = read_borders(text.encode(encoding))
    assert borders.shapes["Österreich"].equals(SQUARE)
    assert bool(borders.notes) == (encoding == "cp1252")


def test_provinces_join_under_their_country_and_labels_are_reported():
    document = collection({"North": SQUARE, "South": shapely.box(7, 46, 8, 47), "Town": shapely.Point(7, 47)})
    for feature in document["features"]:
        feature["properties"]["ADMIN"] = "Eastland"
    borders = read_borders(json.dumps(document).encode())
    assert {name: shape.area for name, shape in borders.shapes.items()} == {"Eastland": 2}
    assert borders.notes == ("1 feature(s) have no area and are left out.",)


@pytest.mark.parametrize("east", [-179, 181])
def test_a_shape_across_180_degrees_is_cut(east):
    hole = [[-179.8, 0.2], [-179.3, 0.2], [-179.3, 0.7], [-179.8, 0.7]]
    (shape,) = read_borders(polygon([[179, 0, 5], [east, 0, 5], [east, 1, 5], [179, 1, 5]], hole)).shapes.values()
    assert shape.area == pytest.approx(1.75)
    assert shapely.contains_xy(shape, [179.5, -179.9, 0], 0.5).tolist() == [True, True, False]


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
