"""What is typed is what is computed, copied and downloaded: with no Enter before the click, and no waiting."""

import csv
import io
import math
import tomllib
from urllib.parse import parse_qs, urlsplit

import docx
import pytest
from playwright.sync_api import expect

import sharing

AIRCRAFT = "/m1828?study=m1828.aircraft"
LIMIT = "/bo1898?study=bo1898.limit"


def test_a_number_takes_a_decimal_comma_a_true_minus_and_a_unit(visitor):
    sidebar = visitor.open(AIRCRAFT).page.get_by_test_id("stSidebar")
    for key, typed, value, reading in (
        ("power_dbw", "-2,5", -2.5, "−2.5 dBW"),
        ("power_dbw", "−7.0", -7, "−7 dBW"),
        ("power_dbw", "2 W", 10 * math.log10(2), "3.01"),
        ("altitude_km", "10000 ft", 3.048, "3.048 km"),
    ):
        visitor.enter(key, typed)
        assert float(visitor.query()[key]) == pytest.approx(value)
        expect(visitor.field(key)).to_have_value(typed)
        expect(sidebar).to_contain_text(f"Read as {reading}")

    visitor.enter("altitude_km", "1,500")  # one and a half, or fifteen hundred
    expect(visitor.page.get_by_role("alert")).to_contain_text("1,500")
    expect(visitor.page.locator(".sh-verdict")).to_have_count(0)
    expect(visitor.press("last valid value").field("altitude_km")).to_have_value("10000 ft")


def test_a_default_counts_as_given_once_it_is_typed_and_not_before(visitor):
    visitor.open(AIRCRAFT).field("power_dbw").click()
    visitor.enter("altitude_km", 5)
    assert "power_dbw" not in visitor.query()
    default = visitor.field("power_dbw").input_value()
    visitor.type("power_dbw", default).after(visitor.field("power_dbw").blur)
    assert visitor.query()["power_dbw"] == default


@pytest.mark.parametrize("has_clipboard_api", [True, False], ids=["localhost", "plain HTTP"])
def test_the_copied_link_holds_the_edit_before_the_click(visitor, has_clipboard_api):
    visitor.open(LIMIT).show_input("bo1898.limit", "title")
    if not has_clipboard_api:
        visitor.page.evaluate("delete Clipboard.prototype.write")
    for key, text in (("interferers", "2"), ("title", "Reply to Bonn"), ("notes", "Draft")):
        link = visitor.type(key, text).copy_link()
        assert parse_qs(urlsplit(link).query)[key] == [text]
        assert visitor.query()[key] == text


def test_a_slow_click_is_not_lost_to_the_redraw(visitor):
    visitor.open(LIMIT).show_input("bo1898.limit", "title").type("title", "It moves the buttons down")
    visitor.button("Copy link").click(delay=700)
    expect(visitor.page.locator(".sh-told")).to_contain_text("title=It%20moves")


def test_a_download_holds_the_edit_before_the_click(visitor):
    visitor.open(f"{LIMIT}&tab=method")
    assert tomllib.loads(visitor.type("interferers", "2").export("Study file").decode())["interferers"] == 2
    rows = csv.DictReader(io.StringIO(visitor.type("interferers", "4").download("CSV").decode("utf-8-sig")))
    assert {row["key"]: row["value"] for row in rows}["interferers"] == "4"
    report = docx.Document(io.BytesIO(visitor.type("interferers", "1").export("Word report")))
    assert any("−115.2" in paragraph.text for paragraph in report.paragraphs)  # −120.36 + 10 log 3.3


def test_a_copy_or_a_download_that_cannot_be_made_says_so(visitor):
    page = visitor.open(f"{LIMIT}&tab=method").page
    page.evaluate("navigator.clipboard.writeText('from before')")
    for name in ("Copy link", "CSV"):
        visitor.type("interferers", "many").button(name).click()
        expect(page.locator(".sh-told.sh-failed")).to_contain_text(f"{name} failed")
        visitor.settle().enter("interferers", 2)
    assert page.evaluate("navigator.clipboard.readText()") == "from before"


def transmitter(power_w):
    return f"latitude_deg,longitude_deg,frequency_mhz,bandwidth_mhz,gain_dbi,power_w\n48,2,2050,8,3,{power_w}".encode()


def test_a_change_made_for_one_list_lapses_with_it(visitor):
    visitor.open(sharing.link("sa1154.system", accept="terrain"))
    visitor.upload("-transmitters-file", "a.csv", transmitter(900))
    visitor.after(visitor.page.locator(".st-key-actions").get_by_role("button", name="Lower").first.click)
    assert float(visitor.query()["power_change_db"]) < 0
    expect(visitor.page.locator(".sh-verdict")).to_contain_text("lowered")

    visitor.upload("-transmitters-file", "b.csv", transmitter(800))
    assert not {"power_change_db", "accept"} & visitor.query().keys()
    expect(visitor.page.locator(".sh-verdict.sh-fail")).to_be_visible()
    expect(visitor.page.get_by_text("set for the previous table")).to_be_visible()
