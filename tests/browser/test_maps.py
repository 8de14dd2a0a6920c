"""Clicks on maps."""

from urllib.parse import parse_qs, urlsplit

import pandas as pd
import pytest
from playwright.sync_api import expect

import sharing


def click(visitor, target, hover_text, across=0.5, down=0.5):
    page = visitor.page
    target.scroll_into_view_if_needed()
    box = target.bounding_box()
    page.mouse.move(
        box["x"] + across * box["width"], box["y"] + down * box["height"]
    )  # in one step, or plotly may click an earlier place
    expect(page.locator(".hovertext")).to_contain_text(hover_text)
    visitor.after(lambda: (page.mouse.down(), page.mouse.up()))


def linked(visitor, key):
    visitor.page.wait_for_url(f"**{key}=*")
    return float(parse_qs(urlsplit(visitor.page.url).query)[key][0])


def test_a_click_on_a_listed_station_opens_it(visitor):
    places = {"name": ["Near", "Far", "Farther"], "latitude_deg": [47.85, 48.1, 47.9], "longitude_deg": [7.5, 6.6, 6.3]}
    stations = pd.DataFrame(places | {"power_dbw_mhz": -20, "azimuth_deg": 90})
    visitor.open(sharing.link("bo1898.border", stations=stations, radius_km=20))
    chart = visitor.page.locator('[data-testid="stPlotlyChart"]').first
    # The last points drawn are the ring round the one shown, that station, and before them the other two.
    click(visitor, chart.locator(".scatterlayer .point").nth(-3), "Farther")
    assert linked(visitor, "shown_row") == 3


def test_two_clicks_set_the_ends_of_a_path(visitor):
    ends = {"from_latitude_deg": 47.5, "from_longitude_deg": 7, "to_latitude_deg": 47.5, "to_longitude_deg": 7.4}
    visitor.open(sharing.link("bo1898.path", **ends))
    chart = visitor.page.locator('[data-testid="stPlotlyChart"]').last.locator(".nsewdrag")
    click(visitor.choose("Place the receiver"), chart, "Place the receiver", down=0.2)
    assert linked(visitor, "to_longitude_deg") == pytest.approx(7.2, abs=0.02)
    assert linked(visitor, "to_latitude_deg") > 47.55
    click(visitor.choose("Place the transmitter"), chart, "Place the transmitter", down=0.8)
    assert linked(visitor, "from_latitude_deg") < 47.5
