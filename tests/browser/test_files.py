"""Users' files in, documents out."""

import io

import openpyxl
import pytest
from playwright.sync_api import expect

import sharing
from sharing.cli import main
from sharing.report.grid import lay_out
from tests.geo.tiles import hill, tile

NAMES = ["=1+1", "<b>x</b> **y** :smile:"]
STATIONS = f"""Our links
Name;Lat;Lon;Azimuth;Elevation
{NAMES[0]};45;0;102;0
{NAMES[1]};−33,9;18,4;75;1
""".encode("utf-16")


def with_stations(visitor):
    visitor.open("/f1107?study=f1107.stations&v=1").upload("-stations-file", "ours.csv", STATIONS)
    expect(visitor.page.get_by_text("Now: 2 rows from ours.csv")).to_be_visible()
    return visitor.settle()


def test_an_upload_is_shown_as_read_and_its_names_stay_text(visitor):
    page = with_stations(visitor).tab("Data as read").page
    for cell in [*NAMES, "−33.9"]:
        expect(page.get_by_role("cell", name=cell, exact=True)).to_be_visible()
    cells = [
        cell
        for sheet in openpyxl.load_workbook(io.BytesIO(visitor.export("Workbook")))
        for row in sheet
        for cell in row
    ]
    assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
    assert {cell.data_type for cell in cells if cell.value == -33.9} == {"n"}


def test_an_upload_travels_in_the_link_and_in_the_study_file(new_visitor, server):
    sender = with_stations(new_visitor())
    assert new_visitor().open(sender.page.url.removeprefix(server.url)).answer() == sender.answer()
    receiver = new_visitor().open("/")
    receiver.upload("open-file", "study.toml", sender.export("Study file"))
    expect(receiver.page.locator(".sh-verdict")).to_be_visible()
    assert receiver.settle().answer() == sender.answer()


def test_a_bad_upload_names_its_cell_and_keeps_the_list_before_it(visitor):
    answer = with_stations(visitor).answer()
    visitor.upload("-stations-file", "bad.csv", b"lat,lon,azimuth,elevation\n1,2,3,0\n95,2,3,0\n")
    expect(visitor.page.get_by_role("alert")).to_contain_text("row 3, column")
    visitor.button("last valid value").click()
    expect(visitor.page.locator(".sh-verdict")).to_be_visible()
    assert visitor.answer() == answer


def test_the_report_stands_alone(new_visitor, tmp_path):
    sender = with_stations(new_visitor())
    (tmp_path / "report.html").write_bytes(sender.export("HTML report"))
    reader = new_visitor("file://")
    reader.page.goto((tmp_path / "report.html").as_uri())
    assert reader.answer() == sender.answer()
    assert reader.page.locator("img").first.evaluate("image => image.naturalWidth") > 800
    expect(reader.page.get_by_role("cell", name=NAMES[1], exact=True).first).to_be_visible()


@pytest.mark.parametrize("name", ["sa1154.links", "m1828.flight", "f1107.stations", "bo1898.border"])
def test_wide_tables_fit_the_printed_page_with_every_column(new_visitor, tmp_path, name):
    assert main(["run", name, "--report", str(tmp_path / "report.html")]) == 0
    page = new_visitor("file://").page
    page.goto((tmp_path / "report.html").as_uri())
    page.emulate_media(media="print")
    widths = page.locator(".sh-table").evaluate_all("tables => tables.map(table => table.offsetWidth)")
    assert max(widths) <= (210 - 2 * 12) / 25.4 * 96  # A4 less its margins
    sheets = [sheet for sheet in sharing.run(name).sheets if len(sheet.frame) and not sheet.bulk]
    labels = {column.label for sheet in sheets for column in lay_out(sheet).columns if any(column.cells)}
    assert labels <= set(page.locator("th").evaluate_all("cells => cells.map(cell => cell.firstChild?.textContent)"))


def test_terrain_tiles_add_up_over_uploads_and_can_be_removed(visitor):
    page = visitor.open("/bo1898?study=bo1898.border&v=1&longitude_deg=7.48&radius_km=8").page
    smooth = visitor.answer()
    visitor.show_input("bo1898.border", "terrain")
    tiles = [tile(47, longitude, hill(47.85, 7.5, 200, 1)) for longitude in (7, 8, 9)]
    files = [{"name": item.name, "mimeType": "application/octet-stream", "buffer": item.content} for item in tiles]
    for batch, listed in ((files[:2], tiles[:2]), (files[2:], tiles)):
        page.locator('[class*="-terrain-file"] input[type=file]').set_input_files(batch)
        expect(page.get_by_text(f"Now: {', '.join(item.name for item in listed)}.")).to_be_visible()
        visitor.settle()
    assert visitor.answer() != smooth
    expect(page.get_by_text("Too large for a link: Terrain").first).to_be_attached()
    assert visitor.after(visitor.button("Remove").click).answer() == smooth


def test_a_preset_mask_can_be_edited_or_replaced_from_a_file(visitor):
    preset = visitor.open("/f1107?study=f1107.site&v=1&mask_bandwidth_khz=4").answer()
    visitor.field("pfd_mask").fill("Your own")
    assert visitor.choose("Your own curve…").answer() == preset
    typed = visitor.enter("pfd_mask-points", "0:-140, 90:-130").answer()
    assert typed != preset
    visitor.enter("pfd_mask-points", "0:-100, 90:-100")
    visitor.upload("-pfd_mask-file", "mask.csv", b"0;-140\n90;-130\n")
    expect(visitor.field("pfd_mask-points")).to_have_value("0:-140, 90:-130")
    assert visitor.settle().answer() == typed
