"""Settling a withheld pass, and "what if", as a visitor does them."""

import pandas as pd
from playwright.sync_api import expect

import sharing
from tests.sa1154.system.support import ANNEX_2, VAN

FLIGHT = "m1828.aircraft"


def test_a_withheld_pass_is_a_click_from_settled(visitor):
    level_beam = pd.DataFrame([VAN | {"elevation_deg": None, "gain_dbi": 16, "power_w": 0.25}])
    page = visitor.open(
        sharing.link("sa1154.system", transmitters=level_beam, **ANNEX_2 | {"relay_longitudes_deg": 180})
    ).page
    expect(page.locator(".sh-verdict")).to_contain_text("Passes only if")
    visitor.after(visitor.button("Give the fact").click)
    expect(page.locator(".sh-wanted")).to_be_visible()
    visitor.after(visitor.button("This is my case").click)
    expect(page.locator(".sh-verdict.sh-pass")).to_contain_text("You have accepted")
    assert sharing.run(page.url).verdict.status == "pass"


def test_a_sweep_travels_in_the_link_and_a_solution_applies(new_visitor, server):
    visitor = new_visitor().open(sharing.link(FLIGHT)).tab("What if")
    visitor.page.get_by_label("Values", exact=True).fill("-10 to 10 by 5")
    visitor.after(visitor.page.get_by_label("Values", exact=True).blur).after(visitor.button("Sweep").click)
    other = new_visitor().open(visitor.page.url.removeprefix(server.url))
    expect(other.page.get_by_test_id("stPlotlyChart")).to_be_visible()
    assert len(other.download("CSV").decode().splitlines()) == 6
    visitor.after(visitor.button("Solve").click).after(visitor.button("Apply").click)
    expect(visitor.page.locator(".sh-verdict.sh-pass")).to_be_visible()


def test_a_long_sweep_can_be_cancelled(visitor):
    page = visitor.open(sharing.link("sa1154.system", tab="what-if")).page
    page.get_by_label("Values", exact=True).fill("-50 to 50 by 1")
    visitor.after(page.get_by_label("Values", exact=True).blur).button("Sweep").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    visitor.after(visitor.button("Cancel").click)
    expect(page.locator(".sh-verdict")).to_be_visible()
    assert "sweep" not in page.url
