"""A layout that we do not know, mapped in the page; and a table with no file."""

import tomllib

from playwright.sync_api import expect

from tests.browser.test_files import upload

FOREIGN = """Auszug vom 1. März
Standort;Nord;Ost;Richtung;Turm;Zustand
Alpha;45,0;0,5;102;100;aktiv
Beta;46,0;1,5;250;50;geplant
Gamma;95,0;2,5;75;10;aktiv
Delta;47,0;3,5;180;10;aktiv
""".encode()
PAGE = "/f1107?study=f1107.stations&v=1"


def pick(visitor, part, option):
    box = visitor.page.locator(f'[class*="-mapping-"][class*="-{part}"] input').first
    box.click()
    box.fill(option)
    visitor.page.get_by_role("option", name=option, exact=True).first.click()


def press(visitor, name):
    return visitor.after(visitor.button(name).click)


def test_an_unknown_layout_goes_from_upload_through_mapping_to_a_verdict(new_visitor):
    visitor = new_visitor().open(PAGE)
    page = visitor.page
    upload(visitor, "-stations-file", "auszug.csv", FOREIGN)
    expect(page.get_by_role("cell", name="geplant")).to_be_visible()
    visitor.settle()
    for part, option in (("latitude_deg", "Nord"), ("longitude_deg", "Ost"), ("azimuth_deg", "Richtung")):
        pick(visitor, f"{part}-column", option)
    pick(visitor, "keep-0", "Zustand")
    pick(visitor, "values-0", "aktiv")
    page.keyboard.press("Escape")
    press(visitor, "Use these columns")
    expect(page.get_by_role("alert")).to_contain_text("row 5, column latitude_deg")
    press(visitor, "Go on without this row")
    expect(page.get_by_text("Now: 2 rows from auszug.csv")).to_be_visible()
    expect(page.get_by_text("1 row of the file was left out")).to_be_visible()
    answer = visitor.answer()
    assert answer

    saved = visitor.download("Save mapping")
    assert tomllib.loads(saved.decode())["keep"] == {"Zustand": ["aktiv"]}
    colleague = new_visitor().open(PAGE)
    upload(colleague, "-stations-file", "next.csv", FOREIGN)
    colleague.button("Load mapping").click()
    upload(colleague, "-load", "mapping.toml", saved)
    expect(colleague.page.locator(".sh-verdict")).to_be_visible()
    assert colleague.settle().answer() == answer


def test_a_pasted_table_keeps_its_bad_cell_is_mended_in_the_grid_and_travels_in_the_link(new_visitor, server):
    visitor = press(new_visitor().open(PAGE), "Type or paste")
    page = press(visitor, "Start empty").page
    page.get_by_label("Or paste a whole table").fill("45\t0.5\tAlpha\t102\n46\toops\tBeta\t250\n")
    press(visitor, "Use this table")
    expect(page.get_by_role("alert")).to_contain_text("row 2, column longitude_deg: 'oops'")
    page.locator(".dvn-scroller").click(position={"x": 50, "y": 35 * 2 + 17})
    page.keyboard.press("ArrowRight")
    page.evaluate("navigator.clipboard.writeText('1°30′E')")
    page.keyboard.press("Control+v")
    expect(page.get_by_test_id("stDataFrame")).to_contain_text("1°30′E")
    page.wait_for_timeout(500)  # the grid reports its edits after a pause
    press(visitor, "Use this table")
    expect(page.get_by_text("Now: 2 rows from the table typed here")).to_be_visible()
    reader = new_visitor().open(page.url.removeprefix(server.url))
    assert reader.answer() == visitor.answer() != []
    expect(reader.tab("Data as read").page.get_by_role("cell", name="1.5", exact=True)).to_be_visible()
