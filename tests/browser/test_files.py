"""Users' files in, documents out."""

import io

import docx
import openpyxl
import pytest
from playwright.sync_api import expect

from sharing.cli import main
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
    assert reader.page.locator(".sh-verdict").inner_text() == sender.page.locator(".sh-verdict").inner_text()
    assert reader.page.locator("img").first.evaluate("image => image.naturalWidth") > 800
    expect(reader.page.get_by_role("cell", name=NAMES[1], exact=True).first).to_be_visible()


def test_the_export_menu_gives_a_brief_report_in_a_template_with_no_station(new_visitor, tmp_path):
    letter = docx.Document()
    letter.sections[0].header.paragraphs[0].text = "Federal Office"
    letter.save(tmp_path / "office.docx")
    visitor = with_stations(new_visitor())
    visitor.button("Export").click()
    menu = visitor.page.get_by_test_id("stPopoverBody")
    menu.get_by_text("None: statistics").click()
    menu.get_by_text("Brief report").click()
    menu.get_by_text("Word template").click()
    menu.locator("input[type=file]").set_input_files(tmp_path / "office.docx")
    expect(menu).to_contain_text("still hold every station")
    expect(menu).to_contain_text("Word reports now take office.docx")
    report = docx.Document(io.BytesIO(visitor.download("Word report")))
    assert report.sections[0].header.paragraphs[0].text == "Federal Office"
    assert "statistics only" in report.element.xml
    assert "Method" not in report.element.xml
    assert "=1+1" in NAMES
    assert "=1+1" not in report.element.xml


@pytest.mark.parametrize("name", ["sa1154.links", "bo1898.border"])
def test_wide_tables_fit_the_printed_page(new_visitor, tmp_path, name):
    assert main(["run", name, "--report", str(tmp_path / "report.html")]) == 0
    page = new_visitor("file://").page
    page.goto((tmp_path / "report.html").as_uri())
    page.emulate_media(media="print")
    widths = page.locator(".sh-table").evaluate_all("tables => tables.map(table => table.offsetWidth)")
    assert max(widths) <= (210 - 2 * 12) / 25.4 * 96  # A4 less its margins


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
