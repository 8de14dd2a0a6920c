"""Every page and study, in Chromium, with no network."""

import pytest
from playwright.sync_api import expect

from sharing import catalog

PAINTED = """chart => [...chart.querySelectorAll('.trace path, .trace image, .hm image, .contour path')]
    .some(mark => { const box = mark.getBoundingClientRect(); return box.width > 0 || box.height > 0; })"""


@pytest.mark.parametrize("name", catalog.STUDY_NAMES)
def test_study_opens_on_its_answer_and_paints_every_tab(visitor, name):
    study, page = catalog.find(name), visitor.page
    visitor.open(f"/{study.page}?study={name}&v=1")
    expect(page.locator(".sh-verdict")).to_contain_text(study.run().verdict.text)
    expect(page.locator(".sh-headlines")).to_be_in_viewport(ratio=1)
    for tab in visitor.tab_names():
        visitor.tab(tab)
        if tab in ("Tables", "Method", "Data as read"):
            expect(visitor.button("CSV")).to_be_visible()
            equations = sum(len(step.latex) for step in study.method) if tab == "Method" else 0
            expect(page.locator(".katex-display")).to_have_count(equations)
            expect(page.locator(".katex-error, .katex [style*='color']")).to_have_count(0)
            continue
        if tab == "What if":
            expect(visitor.button("Sweep")).to_be_visible()
            continue
        charts = page.get_by_test_id("stPlotlyChart")
        expect(charts.first).to_be_visible()
        if (name, tab) == ("bo1898.path", "Map"):  # empty, until the path's ends are chosen
            expect(page.locator("g.geo .layer.land path")).to_be_visible()
            continue
        assert all(chart.evaluate(PAINTED) for chart in charts.all()), tab


def test_overview_opens_a_worked_example(visitor):
    visitor.open("/")
    assert visitor.page.get_by_test_id("stPlotlyChart").evaluate(PAINTED)
    visitor.page.get_by_role("link", name="One interferer takes the whole allowance").click()
    # −120.36 + 10 log 3.3
    expect(visitor.page.locator(".sh-verdict")).to_contain_text("−115.2")
    assert visitor.page.url.endswith("/bo1898?study=bo1898.limit&v=1&interferers=1")


def test_verification_totals(visitor):
    visitor.open("/verification")
    expect(visitor.page.locator(".sh-verdict.sh-pass")).to_contain_text("none without one")
    for tab in visitor.tab_names():
        assert visitor.tab(tab).download("CSV").count(b"\n") > 5


def test_map_turns_into_a_globe_and_downloads_for_print(visitor):
    visitor.open("/bo1898?study=bo1898.border&v=1").page.get_by_text("Globe", exact=True).first.click()
    visitor.page.wait_for_function(
        "document.querySelector('.js-plotly-plot')?.layout?.geo?.projection.type == 'orthographic'"
    )
    visitor.settle()
    assert visitor.download("PNG").startswith(b"\x89PNG")
    assert b"<svg" in visitor.download("SVG")[:500]
    assert visitor.download("PDF").startswith(b"%PDF")


def test_a_click_on_the_map_places_the_station(visitor):
    page = visitor.open("/bo1898?study=bo1898.border&v=1").page
    before = [float(visitor.field(key).input_value()) for key in ("latitude_deg", "longitude_deg")]
    chart = visitor.choose("Click the map to move it").page.locator(".nsewdrag").first
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    page.mouse.move(box["x"] + 0.75 * box["width"], box["y"] + 0.25 * box["height"], steps=3)
    expect(page.locator(".hovertext")).to_contain_text("Place it")
    page.mouse.down()
    page.mouse.up()
    page.wait_for_url("**longitude_deg=*")
    visitor.settle()
    after = [float(visitor.field(key).input_value()) for key in ("latitude_deg", "longitude_deg")]
    assert 0 < after[0] - before[0] < 2
    assert 0 < after[1] - before[1] < 4


def test_pinned_result_stays_beside_the_reduced_mask(visitor):
    page = visitor.open("/f1107?study=f1107.routes&v=1").page
    expect(page.locator(".sh-verdict.sh-fail")).to_be_visible()
    visitor.after(visitor.button("Pin").click).button("reduced mask").click()
    expect(page.locator(".sh-verdict")).to_contain_text("Passes only if this draw")
    visitor.settle().button("Lower the mask").click()
    expect(page.locator(".sh-verdict.sh-pass")).to_be_visible()
    expect(page.locator(".sh-headline").first).to_contain_text("Pinned:")
    expect(page.locator(".legendtext", has_text="Pinned:").first).to_be_visible()
