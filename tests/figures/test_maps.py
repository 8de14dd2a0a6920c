"""Areas stay right across the date line and the poles, on screen and in print."""

import io

import numpy as np
import pytest
from matplotlib.image import imread
from pyproj import Geod

from sharing.figures.map_geometry import fill_pieces, outline_deg
from sharing.figures.map_marks import bands
from sharing.figures.maps import Area, Field, Map, Markers
from sharing.figures.print_map import print_map
from sharing.figures.screen_map import screen_map
from sharing.geo.shapes import box_area, cap_area
from sharing.radio.sphere import distance_and_azimuth

CAPS = [(0, 0, 10), (10, 179, 20), (75, 170, 25), (-90, 0, 30), (0, -170, 81.3), (-60, -180, 81.3)]


def steradians(shape):
    """Positive for clockwise rings, by PROJ."""
    return -sum(Geod(a=1, f=0).geometry_area_perimeter(piece)[0] for piece in fill_pieces(shape).geoms)


@pytest.mark.parametrize(("latitude", "longitude", "arc"), CAPS)
def test_a_cap_has_its_area_and_no_seam(latitude, longitude, arc):
    cap = cap_area(latitude, longitude, arc)
    assert steradians(cap) == pytest.approx(2 * np.pi * (1 - np.cos(np.radians(arc))), rel=1e-3)
    edge_km, _ = distance_and_azimuth(latitude, longitude, *outline_deg(cap))
    np.testing.assert_allclose(np.degrees(edge_km[np.isfinite(edge_km)] / 6378), arc, atol=0.05)


def test_a_box_crosses_the_date_line():
    assert steradians(box_area(0, 30, 170, -170)) == pytest.approx(np.radians(20) * 0.5, rel=1e-3)


def test_bands_cover_the_globe_once():
    latitude, longitude = np.linspace(-90, 90, 61), np.linspace(-180, 180, 121)
    values = np.sin(np.radians(latitude))[:, None] * np.ones_like(longitude)
    areas = [steradians(band.shape) for band in bands(Field("", latitude, longitude, values, [-2, 0, 0.5, 0.9]))]
    np.testing.assert_allclose(areas, [2 * np.pi, np.pi, np.pi], rtol=1e-3)


@pytest.mark.parametrize(("latitude", "longitude"), [(0, 180), (90, 0), (-70, -175)])
@pytest.mark.slow
def test_the_print_globe_shades_the_cap_and_not_the_rest(latitude, longitude):
    view = Map([Area("", cap_area(latitude, longitude, 30), "#FF0000", 1)], latitude, longitude)
    red, green, blue = np.moveaxis(imread(io.BytesIO(print_map(view, "", True, "png", dpi=80)))[..., :3], -1, 0)
    globe = np.count_nonzero(np.minimum(red, np.minimum(green, blue)) < 0.99)
    # Seen from above, a 30° cap covers sin² 30° of the disc.
    assert np.count_nonzero(red - green > 0.5) / globe == pytest.approx(0.25, abs=0.02)


def test_hover_labels_stay_text():
    figure = screen_map(Map([Markers("<i>n</i>", [0], [0], labels=["<b>x</b> %{lat}"])]), globe=False)
    assert figure.data[0].text == ("&lt;b&gt;x&lt;/b&gt; %&#123;lat}",)
    assert figure.data[0].name == "&lt;i&gt;n&lt;/i&gt;"
