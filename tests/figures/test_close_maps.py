"""Close views: what they show besides their layers, and what a click on them does."""

import io

import numpy as np
import pytest
import shapely
from matplotlib.image import imread
from pyproj import Geod

from sharing.figures.basemap import shaded_relief
from sharing.figures.map_geometry import Frame, coordinate_label
from sharing.figures.maps import Area, Line, Map, Pick, map_round, verdict_markers
from sharing.figures.print_map import print_map
from sharing.figures.screen_map import screen_map
from sharing.geo.shapes import cap_area


def texts(figure):
    return {text for trace in figure.data if isinstance(trace.text, tuple) for text in trace.text}


def test_towns_and_countries_are_named():
    assert {"Mulhouse", "Basel", "FRANCE", "GERMANY", "20 km"} <= texts(screen_map(Map([], 47.7, 7.5, 0.5), False))


def test_a_wide_map_labels_its_coordinates():
    assert {"30° S", "60° E"} <= texts(screen_map(Map([]), False))
    assert [coordinate_label(angle, "EW") for angle in (180, 180.5, -0.0)] == ["180°", "179.5° W", "0°"]


@pytest.mark.parametrize("latitude", [0, -45, 70])
def test_the_scale_bar_has_its_length(latitude):
    (west, east), at, label = Frame(latitude, 10, 1, 1.5).scale_bar()
    assert label == "50 km"
    assert Geod(ellps="WGS84").inv(west, at, east, at)[2] == pytest.approx(50e3, rel=0.005)


@pytest.mark.parametrize("latitude", [0, 45, -45, 55])
@pytest.mark.parametrize("wide", [True, False])
def test_a_regional_maps_scale_bar_is_in_view(latitude, wide):
    figure = screen_map(Map([], latitude, 10, 20), False, wide=wide)
    (bar,) = (trace for trace in figure.data if "1000 km" in (trace.text or ()))
    (west, east), (south, north) = figure.layout.geo.lonaxis.range, figure.layout.geo.lataxis.range
    assert shapely.box(west, south, east, north).contains(shapely.linestrings(bar.lon, bar.lat))
    assert Geod(ellps="WGS84").line_length(bar.lon, bar.lat) == pytest.approx(1000e3, rel=0.005)


def test_a_view_across_180_degrees_has_no_seam():
    frame = Frame(-17, 180, 1, 1.5)
    (disc,) = frame.shape(cap_area(-17, 180, 0.5)).geoms
    assert disc.contains(shapely.Point(180.4, -17))
    assert np.ptp(frame.line(Line("", [-17, -17], [179.5, -179.5]))[:, 0]) == pytest.approx(1)
    view = map_round([], [-17, -17], [179.5, -179.5])
    assert abs(view.longitude_deg) == pytest.approx(180) and view.radius_deg < 1


def test_a_line_follows_the_great_circle():
    top = Frame(60, 0, 5, 1.5).line(Line("", [60, 60], [-10, 10]))[:, 1].max()
    assert top == pytest.approx(np.degrees(np.arctan(np.tan(np.radians(60)) / np.cos(np.radians(10)))), abs=1e-3)


def test_a_hill_is_lit_from_the_north_west_and_unknown_ground_is_clear():
    def cone(latitude, longitude):
        return np.where(longitude < 0.2, -5000 * np.hypot(latitude, longitude), np.nan)

    pixels, _ = shaded_relief(cone, Frame(0, 0, 0.2, 1))
    row, column = np.array(pixels.shape[:2]) // 2
    assert (pixels[row - 30, column - 30, 0], pixels[row + 30, column + 30, 0]) == (255, 0)
    assert pixels[row + 30, column + 30, 1] > 0 == pixels[row, -1, 1]


def test_each_verdict_keeps_its_stations_own_numbers():
    layers = verdict_markers([1, 2, 3], [4, 5, 6], ["fail", "pass", "fail"], "abc", lambda row: {"row": row}, shown=1)
    assert [layer.name for layer in layers] == ["Complies (1)", "Exceeds (2)", "Shown in detail"]
    assert (layers[1].labels, layers[1].on_click(1)) == (["a", "c"], {"row": 2})
    assert Pick("it", "y", "x", {"z": 1}).changes(1.23456, 2) == {"z": 1, "y": 1.2346, "x": 2}


def test_print_keeps_a_circle_round_and_its_hole_open():
    ring = cap_area(-60, -120, 0.6) - cap_area(-60, -120, 0.3)
    picture = imread(io.BytesIO(print_map(Map([Area("", ring, "#FF0000", 1)], -60, -120, 1), "", False, "png", 80)))
    rows, columns = np.nonzero(picture[..., 0] - picture[..., 1] > 0.4)
    assert np.ptp(rows) == pytest.approx(np.ptp(columns), rel=0.02)
    assert len(rows) == pytest.approx(0.75 * np.pi * (np.ptp(rows) / 2) ** 2, rel=0.05)
