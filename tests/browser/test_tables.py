"""Tables, equations, selectors and printed charts on the page."""

import csv
import io

import pytest
from playwright.sync_api import expect

from sharing import catalog

CLIPBOARD = """async type => (await (await navigator.clipboard.read())[0].getType(type)).text()"""


def cells(page, part="tbody"):
    rows = page.locator(".sh-table").first.locator(f"{part} tr")
    return rows.evaluate_all("rows => rows.map(row => [...row.cells].map(cell => cell.textContent))")


def downloaded_table(visitor):
    content = visitor.download("CSV")
    assert content.startswith(b"\xef\xbb\xbf")
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))


def plain(cell):
    return cell.replace("−", "-").replace("\u202f", "")


def test_a_published_table_has_the_printed_layout_and_its_csv_the_column_names(visitor):
    page = visitor.open("/sa1154?study=sa1154.links").tab("Tables").choose("Table 5").page
    groups, cases = cells(page, "thead")
    assert groups[:3] == ["Quantity", "Unit", "Indoor personal"]
    assert [plain(case).replace(" ", "") for case in cases[:2]] == ["250km", "36000km"]
    for view, density in (("As printed", "62.2"), ("Difference", "−49.753"), ("Recomputed", "12.4")):
        on_screen = cells(visitor.choose(view).page)
        header, *rows = downloaded_table(visitor)
        assert header[:4] == ["row", "quantity", "unit", "indoor_250"]
        assert [row[3:] for row in rows] == [list(map(plain, row[2:])) for row in on_screen]
        assert on_screen[[row[0] for row in rows].index("unit_density")][1:3] == ["1/km²", density]
    expect(page.locator(".sh-marked").first).to_be_visible()

    visitor.button("Copy for Word").click()
    expect(page.locator(".sh-told")).to_contain_text("on the clipboard")
    copied = page.evaluate(CLIPBOARD, "text/html")
    assert all(part in copied for part in ("Table 5", 'colspan="2"', "border:", ">12.4<sup", "10⁶ km²"))
    assert page.evaluate(CLIPBOARD, "text/plain").startswith("Quantity\tUnit\tIndoor personal: 250")


def test_leaving_the_published_case_stops_the_judging(visitor):
    visitor.open("/bo1898?study=bo1898.limit").tab("Tables")
    expect(visitor.page.get_by_text("6 of 6 recomputed figures agree")).to_be_visible()
    visitor.enter("interferers", 1)
    expect(visitor.page.get_by_text("left the published case")).to_be_visible()


def test_a_long_table_turns_pages_and_has_only_our_export(visitor):
    page = visitor.open("/m1828?study=m1828.masks&v=1&tab=tables&table=lower-by-height").page
    rows = downloaded_table(visitor)[1:]
    expect(page.get_by_text(f"Rows 1 to 500 of {len(rows)}")).to_be_visible()
    visitor.after(page.get_by_role("button", name="Page 2").click)
    assert float(plain(cells(page)[0][-1])) == pytest.approx(float(rows[500][-1]), abs=0.051)
    expect(page.get_by_test_id("stDataFrame")).to_have_count(0)


def test_a_long_choice_shows_whole_and_so_does_its_list(visitor):
    page = visitor.open("/f1107?study=f1107.site&v=1").page
    longest = max((preset.label for preset in catalog.find("f1107.site").presets), key=len)
    field = page.get_by_role("combobox", name="Worked examples")
    field.click()
    visitor.after(page.get_by_role("option", name=longest).click)
    shown = field.evaluate("input => getComputedStyle(input.parentElement, '::before').content")
    assert shown == f'"{longest}"'
    field.click()
    expect(page.get_by_role("option").first).to_be_visible()
    assert page.get_by_role("option").evaluate_all(
        "options => options.every(option => [option, option.firstChild].every(e => e.scrollWidth <= e.clientWidth))"
    )


def test_a_chart_downloads_for_print(visitor):
    visitor.open("/bo1898?study=bo1898.limit")
    assert visitor.download("PNG").startswith(b"\x89PNG")
    assert b"<svg" in visitor.download("SVG")[:500]
