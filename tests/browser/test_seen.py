"""What every page shows, on a desk and on a phone, with no network."""

import pytest
from playwright.sync_api import expect

from sharing import catalog
from tests.browser.screenshots import FIRST_PICTURE

PAINTED = """chart => [...chart.querySelectorAll('.trace path, .trace image, .hm image, .contour path')]
    .some(mark => { const box = mark.getBoundingClientRect(); return box.width > 0 || box.height > 0; })"""


@pytest.mark.parametrize("name", catalog.STUDY_NAMES)
def test_study_opens_on_its_answer_and_first_picture_and_paints_every_tab(visitor, name):
    study, page = catalog.find(name), visitor.page
    visitor.open(f"/{study.page}?study={name}")
    expect(page.locator(".sh-verdict")).to_be_visible()
    assert page.evaluate(FIRST_PICTURE) <= 480
    assert page.locator(".st-key-toolbar").bounding_box()["height"] < 50  # one row
    assert page.locator(".st-key-toolbar button:visible").count() <= 5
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


def test_the_overview_lists_every_study_under_its_kind_of_question_and_opens_an_example(visitor):
    page = visitor.open("/").page
    assert page.get_by_test_id("stPlotlyChart").evaluate(PAINTED)
    for column, kind in zip(page.get_by_test_id("stColumn").all(), catalog.QUESTION_KINDS, strict=True):
        expect(column.locator(".sh-heading")).to_have_text(kind)
        count = sum(len(item.studies_by_kind.get(kind, ())) for item in catalog.RECOMMENDATIONS.values())
        expect(column.locator("a strong")).to_have_count(count)
    visitor.after(page.get_by_role("link", name="takes the whole allowance").click)
    expect(page.locator(".sh-verdict")).to_contain_text("−115.2")  # −120.36 + 10 log 3.3
    assert visitor.query()["from_example"] == "interferers"


def test_verification_totals_and_says_how_the_rest_was_checked(visitor):
    page = visitor.open("/verification").page
    expect(page.locator(".sh-verdict.sh-pass")).to_contain_text("none without one")
    for subject in ("P.452-18", "A system", "a flight"):
        expect(page.get_by_role("cell", name=subject).first).to_be_visible()
    for tab in visitor.tab_names():
        expect(visitor.tab(tab).page.get_by_role("tabpanel").locator("tbody tr").nth(5)).to_be_attached()


def test_a_published_table_starts_on_the_first_screen(visitor):
    visitor.open("/sa1154?study=sa1154.links&table=table-2")
    assert visitor.page.evaluate(FIRST_PICTURE) <= 480


def test_on_a_phone_the_inputs_have_a_labelled_button_and_tables_scroll_sideways(new_visitor):
    visitor = new_visitor(width=390).open("/sa1154?study=sa1154.links&table=table-5")
    page = visitor.page
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth <= main.clientWidth")
    assert page.locator(".sh-scroll").evaluate("box => (box.scrollLeft = 100, box.scrollLeft)") == 100
    opener = page.get_by_test_id("stExpandSidebarButton")
    assert "Inputs" in opener.evaluate("button => getComputedStyle(button, '::after').content")
    opener.click()
    expect(visitor.field("low_population_millions")).to_be_in_viewport()


def test_the_focus_stays_in_place_after_a_button(visitor):
    page = visitor.open("/m1828?study=m1828.aircraft&power_dbw=30").page
    action = page.locator(".st-key-actions button").first
    action.focus()
    visitor.after(lambda: page.keyboard.press("Enter"))
    assert float(visitor.query()["power_dbw"]) < 30
    expect(page.locator(".st-key-toolbar :focus")).to_have_count(1)

    expect(visitor.press("Reset").button("Reset")).to_be_focused()
    page.get_by_role("combobox", name="Worked examples").click()
    visitor.after(page.get_by_role("option").first.click)
    expect(page.get_by_role("combobox", name="Worked examples")).to_be_focused()


def test_a_charts_toolbar_is_clear_of_its_legend(visitor):
    chart = visitor.open("/m1828?study=m1828.masks").page.get_by_test_id("stPlotlyChart").first
    chart.hover()
    legend = chart.locator(".legend").bounding_box()
    assert chart.locator(".modebar").bounding_box()["y"] >= legend["y"] + legend["height"]
