"""Every page and study, in Chromium, with no network."""

import csv
import io

import pytest
from playwright.sync_api import expect

from sharing import catalog
from sharing.exchange.views import SHORT_ROWS

PAINTED = """chart => [...chart.querySelectorAll('.trace path, .trace image, .hm image, .contour path')]
    .some(mark => { const box = mark.getBoundingClientRect(); return box.width > 0 || box.height > 0; })"""


def table_on_screen(page):
    rows = page.locator(".sh-table").first.locator("tr")
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")


def downloaded_table(visitor):
    content = visitor.download("CSV")
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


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
            continue
        if tab == "What if":
            expect(visitor.button("Sweep")).to_be_visible()
            continue
        charts = page.get_by_test_id("stPlotlyChart")
        expect(charts.first).to_be_visible()
        assert all(chart.evaluate(PAINTED) for chart in charts.all()), tab


@pytest.mark.parametrize("view", ["Recomputed", "As printed", "Difference"])
def test_csv_equals_the_published_table_on_screen(visitor, view):
    visitor.open("/sa1154").tab("Tables").choose("Table 5")
    if view != "Recomputed":
        visitor.choose(view)
    on_screen = table_on_screen(visitor.page)
    assert downloaded_table(visitor) == on_screen
    density = next(row for row in on_screen if row[0] == "unit_density")
    assert density[3] == {"Recomputed": "12.4", "As printed": "62.2", "Difference": "-49.753"}[view]
    expect(visitor.page.locator(".sh-marked").first).to_be_visible()


def test_leaving_the_published_case_stops_the_judging(visitor):
    visitor.open("/bo1898").tab("Tables")
    expect(visitor.page.get_by_text("6 of 6 recomputed figures agree")).to_be_visible()
    visitor.enter("interferers", 1)
    expect(visitor.page.get_by_text("left the published case")).to_be_visible()
    assert downloaded_table(visitor) == table_on_screen(visitor.page)


def test_csv_equals_a_long_table_on_screen(visitor):
    visitor.open("/m1828").tab("Tables").choose("Upper")
    cells = visitor.page.locator('[data-testid="stDataFrame"] tbody tr')
    expect(cells.nth(5)).to_be_attached()
    on_screen = cells.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => Number(cell.textContent)))")
    rows = downloaded_table(visitor)[1:]
    assert len(rows) > SHORT_ROWS
    assert [[float(cell) for cell in row] for row in rows[: len(on_screen)]] == on_screen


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
        assert len(downloaded_table(visitor.tab(tab))) > 5


def test_map_turns_into_a_globe_and_downloads_for_print(visitor):
    visitor.open("/bo1898?study=bo1898.border&v=1").page.get_by_text("Globe", exact=True).first.click()
    visitor.page.wait_for_function(
        "document.querySelector('.js-plotly-plot')?.layout?.geo.projection.type == 'orthographic'"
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
    expect(page.locator(".sh-verdict.sh-pass")).to_be_visible()
    expect(page.locator(".sh-headline").first).to_contain_text("Pinned:")
    expect(page.locator(".legendtext", has_text="Pinned:").first).to_be_visible()
