"""Deriving an F.1107 mask on the page."""

import re

from playwright.sync_api import expect


def test_a_click_on_the_trade_curve_makes_that_pair_the_mask(visitor):
    visitor.open("/f1107?study=f1107.stations&v=1&spacing_deg=2").tab("Mask and antenna")
    expect(visitor.page.locator(".sh-verdict")).to_contain_text("must drop")
    point = visitor.page.get_by_test_id("stPlotlyChart").first.locator(".scatterlayer .point").nth(5)
    point.scroll_into_view_if_needed()
    visitor.after(lambda: point.click(force=True))
    expect(visitor.page.locator(".sh-verdict")).to_contain_text("Passes only if")
    expect(visitor.page).to_have_url(re.compile("pfd_mask=0(:|%3A)-15"))
