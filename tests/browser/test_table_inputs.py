"""A layout that we do not know, mapped in the page; and a table with no file."""

import tomllib

import pandas as pd
from playwright.sync_api import expect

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


def test_an_unknown_layout_goes_from_upload_through_mapping_to_a_verdict(new_visitor):
    visitor = new_visitor().open(PAGE)
    page = visitor.page
    visitor.upload("-stations-file", "auszug.csv", FOREIGN)
    expect(page.get_by_role("cell", name="geplant")).to_be_visible()
    visitor.settle()
    for part, option in (("latitude_deg", "Nord"), ("longitude_deg", "Ost"), ("azimuth_deg", "Richtung")):
        pick(visitor, f"{part}-column", option)
    pick(visitor, "keep-0", "Zustand")
    pick(visitor, "values-0", "aktiv")
    page.keyboard.press("Escape")
    on_screen = tomllib.loads(visitor.download("Save mapping").decode())  # with no "Use these columns" before it
    assert (on_screen["columns"]["azimuth_deg"], on_screen["keep"]) == ("Richtung", {"Zustand": ["aktiv"]})
    expect(page.get_by_role("alert")).to_contain_text("row 5, column latitude_deg")
    visitor.press("Go on without this row")
    expect(page.get_by_text("Now: 2 rows from auszug.csv")).to_be_visible()
    expect(page.get_by_text("1 row of the file was left out")).to_be_visible()
    answer = visitor.answer()
    assert answer

    saved = visitor.download("Save mapping")
    colleague = new_visitor().open(PAGE)
    colleague.upload("-stations-file", "next.csv", FOREIGN)
    colleague.button("Load mapping").click()
    colleague.upload("-load", "mapping.toml", saved)
    expect(colleague.page.locator(".sh-verdict")).to_be_visible()
    assert colleague.settle().answer() == answer

    # The mapping outlasts a wrong header row, Reload and another export, and travels in the study file.
    for row in ("3", "2"):
        page.get_by_label("Header row").fill(row)
        visitor.press("Use these columns")
    assert visitor.answer() == answer
    expect(visitor.reload().page.get_by_role("cell", name="geplant")).to_be_visible()
    next_export = FOREIGN + b"Echo;48,0;4,5;170;10;aktiv\n"
    visitor.upload("-stations-file", "april.csv", next_export)
    expect(page.get_by_text("Now: 3 rows from april.csv")).to_be_visible()
    stranger = new_visitor().open(PAGE)
    stranger.upload("open-file", "study.toml", visitor.export("Study file"))
    expect(stranger.page.get_by_text("Now: 3 rows")).to_be_visible()
    stranger.settle().upload("-stations-file", "may.csv", FOREIGN)
    expect(stranger.page.get_by_text("Now: 2 rows from may.csv")).to_be_visible()


def test_unread_columns_show_their_first_values_and_one_click_dismisses_them_all(visitor):
    def export(name):
        header = "name,latitude_deg,longitude_deg,power_dbw_mhz,azimuth_deg,Qux,Zork"
        return f"{header}\n{name},46.5,2.1,-60,90,12.5,W\nB,46.6,2.2,-60,90,31.25,E\n".encode()

    page = visitor.open("/bo1898?study=bo1898.border&radius_km=20").show_input("bo1898.border", "stations").page
    visitor.upload("-stations-file", "march.csv", export("A"))
    expect(page.locator(".sh-verdict")).to_contain_text("Conditional")
    expect(page.get_by_role("cell", name="12.5; 31.25")).to_be_visible()
    expect(visitor.press("Dismiss the unread columns").page.locator(".sh-verdict")).to_contain_text("Complies")
    visitor.upload("-stations-file", "april.csv", export("C"))
    expect(page.locator(".sh-verdict")).to_contain_text("Complies")


def test_a_pasted_table_keeps_its_bad_cell_is_mended_in_the_grid_and_travels_in_the_link(new_visitor, server):
    visitor = new_visitor().open(PAGE).press("Type or paste")
    page = visitor.press("Start empty").page
    page.get_by_label("Or paste a whole table").fill("45, 0.5, Alpha, 102\n46, oops, Beta, 250\n")
    visitor.press("Use this table")
    expect(page.get_by_role("alert")).to_contain_text("row 2, column longitude_deg: 'oops'")
    page.locator(".dvn-scroller").click(position={"x": 50, "y": 35 * 2 + 17})
    page.keyboard.press("ArrowRight")
    page.evaluate("navigator.clipboard.writeText('1°30′E')")
    page.keyboard.press("Control+v")
    expect(page.get_by_test_id("stDataFrame")).to_contain_text("1°30′E")
    visitor.press("Use this table")
    expect(page.get_by_text("Now: 2 rows from the table typed here")).to_be_visible()
    reader = new_visitor().open(page.url.removeprefix(server.url))
    assert reader.answer() == visitor.answer() != []
    expect(reader.tab("Data as read").page.get_by_role("cell", name="1.5", exact=True)).to_be_visible()


def test_patterns_are_uploaded_several_at_once_and_add_up(visitor):
    def pattern(name):
        content = b"off_axis_deg,gain_dbi\n0,38\n10,0\n180,-20\n"
        return {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": content}

    names = ["plain", "shrouded", "flat"]
    stations = pd.DataFrame({"pattern": names, "latitude_deg": [47.8, 47.9, 48], "longitude_deg": 7.4})
    page = visitor.open("/bo1898?study=bo1898.border&radius_km=20").show_input("bo1898.border", "stations").page
    listed = stations.assign(power_dbw_mhz=-30, azimuth_deg=270).to_csv(index=False)
    visitor.upload("-stations-file", "list.csv", listed.encode())
    chooser = page.locator('[class*="-patterns-file"] input[type=file]')
    visitor.after(lambda: chooser.set_input_files([pattern("plain"), pattern("shrouded")]))
    expect(page.get_by_role("alert")).to_contain_text("flat")
    visitor.after(lambda: chooser.set_input_files(pattern("flat")))
    expect(page.get_by_text("Now: 9 rows")).to_be_visible()
    expect(page.locator(".sh-verdict")).to_be_visible()
