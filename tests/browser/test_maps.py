"""Clicks on maps and charts."""

import json

import pandas as pd
import pytest
from playwright.sync_api import expect

import sharing


def click(visitor, target, across=0.5, down=0.5):
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    return visitor.after(
        lambda: visitor.page.mouse.click(box["x"] + across * box["width"], box["y"] + down * box["height"])
    )


def markers(visitor):
    """The markers of the map's layers: those with a hover label, unlike the towns."""
    return visitor.page.locator(".js-plotly-plot").first.evaluate(
        """chart => [...chart.querySelectorAll('.scatterlayer .trace')].flatMap(trace =>
            [...trace.querySelectorAll('.point')].map(point => {
                const box = point.getBoundingClientRect();
                return {label: point.__data__.tx ?? '', x: box.x + box.width / 2, y: box.y + box.height / 2};
            }))"""
    )


def click_marker(visitor, label):
    marker = next(marker for marker in markers(visitor) if marker["label"].startswith(label))
    return visitor.after(lambda: visitor.page.mouse.click(marker["x"] + 3, marker["y"] - 3))


def test_each_station_on_one_mast_can_be_opened_and_the_list_comes_back(new_visitor):
    places = {"name": ["Near", "Upper", "Lower"], "latitude_deg": [47.85, 48.1, 48.1], "longitude_deg": [7.5, 7.3, 7.3]}
    stations = pd.DataFrame(places | {"power_dbw_mhz": -20, "azimuth_deg": [90, 100, 110]})
    stations = stations.assign(frequency_ghz=[21.5, 21.5, 21.9], bandwidth_mhz=28)  # on one channel, they would add
    visitor = new_visitor(height=1400).open(sharing.link("bo1898.border", stations=stations, radius_km=30))
    for name, azimuth in (("Upper", "100"), ("Lower", "110")):
        click_marker(visitor, "Upper")
        visitor.after(visitor.page.locator('[class*="st-key-mast-"]').get_by_role("button", name=name).click)
        assert visitor.query()["azimuth_deg"] == azimuth
        assert "stations" not in visitor.query()
        assert "stations" in visitor.press("Back").query()
    assert click_marker(visitor, "Near").query()["latitude_deg"] == "47.85"


def test_a_click_on_the_world_map_lands_under_the_pointer(new_visitor):
    visitor = new_visitor(height=1400).open("/bo1898?study=bo1898.path&tab=map").choose("Place the transmitter")
    world = visitor.page.locator("g.geo .layer.frame path")
    pixel_deg = 360 / world.bounding_box()["width"]
    click(visitor, world, across=(180 + 8.7) / 360, down=(90 - 48.7) / 180)  # between the nodes of any round grid
    assert float(visitor.query()["from_longitude_deg"]) == pytest.approx(8.7, abs=pixel_deg)
    assert float(visitor.query()["from_latitude_deg"]) == pytest.approx(48.7, abs=pixel_deg)


def test_a_click_on_a_close_map_lands_under_the_pointer(new_visitor):
    ends = {"from_latitude_deg": 47.5, "from_longitude_deg": 7, "to_latitude_deg": 47.5, "to_longitude_deg": 7.4}
    visitor = new_visitor(height=1400).open(sharing.link("bo1898.path", tab="map", **ends)).choose("Place the receiver")
    chart = visitor.page.locator(".js-plotly-plot").last
    (west, east), (south, north) = chart.evaluate("chart => [chart.layout.xaxis.range, chart.layout.yaxis.range]")
    click(visitor, chart.locator(".nsewdrag"), across=0.7, down=0.2)
    assert float(visitor.query()["to_longitude_deg"]) == pytest.approx(west + 0.7 * (east - west), abs=0.002)
    assert float(visitor.query()["to_latitude_deg"]) == pytest.approx(north - 0.2 * (north - south), abs=0.002)


def test_a_map_turns_into_a_globe_and_downloads_for_print(visitor):
    visitor.open("/bo1898?study=bo1898.border&radius_km=30").choose("Globe")
    assert visitor.page.locator(".js-plotly-plot").evaluate("map => map.layout.geo.projection.type") == "orthographic"
    assert visitor.download("PDF").startswith(b"%PDF")


def test_a_click_on_the_trade_curve_makes_that_pair_the_mask(visitor):
    visitor.open("/f1107?study=f1107.stations&spacing_deg=2&tab=mask-and-antenna")
    expect(visitor.page.locator(".sh-verdict.sh-fail")).to_be_visible()
    point = visitor.page.get_by_test_id("stPlotlyChart").first.locator(".scatterlayer .point").nth(5)
    point.scroll_into_view_if_needed()
    visitor.after(lambda: point.click(force=True))
    expect(visitor.page.locator(".sh-verdict.sh-fail")).to_have_count(0)
    assert visitor.query()["pfd_mask"].startswith("0:-1")


def test_a_click_on_a_lists_row_opens_that_station_and_back_brings_the_list(visitor):
    places = {"name": ["North", "South"], "latitude_deg": [48.1, 47.85], "longitude_deg": [7.3, 7.5]}
    stations = pd.DataFrame(places | {"power_dbw_mhz": -20, "azimuth_deg": [100, 90]})
    page = visitor.open(sharing.link("bo1898.border", stations=stations, radius_km=30, table="stations")).page
    answer = visitor.answer()
    visitor.after(page.get_by_role("cell", name="North", exact=True).click)
    assert (visitor.query()["latitude_deg"], visitor.query()["azimuth_deg"]) == ("48.1", "100")
    assert "stations" not in visitor.query()
    assert visitor.press("Back").answer() == answer
    expect(page.get_by_role("cell", name="South", exact=True)).to_be_visible()


@pytest.mark.parametrize(("area", "case"), [("bo1898.area", "bo1898.border"), ("sa1154.area", "sa1154.system")])
def test_an_area_exports_its_map_and_a_click_on_a_cell_opens_its_case_study(new_visitor, area, case):
    circle = {"latitude_deg": 47.9, "longitude_deg": 7.3, "area_radius_km": 15, "cell_km": 8}
    visitor = new_visitor(height=1400).open(sharing.link(area, **circle))
    if visitor.button("Run this study").count():
        visitor.press("Run this study")
    assert json.loads(visitor.export("GeoJSON"))["features"]
    assert visitor.export("GeoTIFF").startswith((b"II*", b"MM"))
    answer = visitor.answer()
    click(visitor, visitor.page.locator(".nsewdrag").first)
    assert visitor.query()["study"] == case
    expect(visitor.page.locator(".sh-verdict")).to_be_visible()
    assert visitor.press("Back").answer() == answer
