"""Settling a conditional verdict, and the tab "What if", as a visitor does them."""

import csv
import io

import pandas as pd
from playwright.sync_api import expect

import sharing

AIRCRAFT = "m1828.aircraft"


def downloaded_rows(visitor):
    return list(csv.DictReader(io.StringIO(visitor.download("CSV").decode("utf-8-sig"))))


def test_a_conditional_verdict_is_a_click_from_settled_until_the_fact_changes(visitor):
    def at_zero(name):
        return f"name,latitude_deg,longitude_deg,power_dbw_mhz,azimuth_deg\n{name},0,0,-60,90\n".encode()

    page = visitor.open("/bo1898?study=bo1898.border&radius_km=20").show_input("bo1898.border", "stations").page
    visitor.upload("-stations-file", "a.csv", at_zero("Alpha"))
    expect(page.locator(".sh-verdict")).to_contain_text("Conditional")
    expect(visitor.press("Enter the actual value").page.locator(".sh-wanted")).to_be_visible()
    expect(visitor.press("Accept this assumption").page.locator(".sh-verdict")).to_contain_text("Complies")
    assert sharing.run(page.url).verdict.status == "pass"
    visitor.upload("-stations-file", "b.csv", at_zero("Beta"))
    expect(page.locator(".sh-verdict")).to_contain_text("Conditional")


def test_a_sweep_offers_the_level_first_travels_in_the_link_and_a_solution_applies(new_visitor, server):
    visitor = new_visitor().open(sharing.link(AIRCRAFT, tab="what-if"))
    visitor.page.get_by_label("Values", exact=True).fill("-10 to 10 by 5")
    visitor.press("Sweep").page.wait_for_url(lambda url: "sweep=" in url)  # the edit's own run may end first
    assert visitor.settle().query()["sweep"] == "power_dbw"

    other = new_visitor().open(visitor.page.url.removeprefix(server.url))
    expect(other.page.get_by_test_id("stPlotlyChart")).to_be_visible()
    rows = downloaded_rows(other)
    assert [row["power_dbw"] for row in rows] == ["-10.000", "-5.000", "0.000", "5.000", "10.000"]
    assert list(rows[0])[1:3] == ["status", "margin"]

    visitor.press("Solve").after(visitor.page.get_by_role("tabpanel").get_by_role("button", name="Apply").first.click)
    expect(visitor.page.locator(".sh-verdict.sh-pass")).to_be_visible()


def test_a_long_sweep_can_be_cancelled(visitor):
    page = visitor.open(sharing.link("sa1154.system", tab="what-if")).page
    page.get_by_label("Values", exact=True).fill("-25 to 25 by 1")
    visitor.button("Sweep").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(visitor.press("Cancel").page.locator(".sh-verdict")).to_be_visible()
    assert "sweep" not in visitor.query()


def test_named_cases_are_added_renamed_overlaid_reloaded_and_removed(visitor):
    page = visitor.open(sharing.link(AIRCRAFT, tab="what-if", power_dbw=-10)).page
    page.get_by_label("Name of the new case").fill("Quiet")
    visitor.press("Add as a case").type("power_dbw", "20").button("Add as a case").click()
    page.get_by_label("Name of case 2").fill("<b>Loud</b>")
    visitor.after(page.get_by_label("Name of case 2").blur)

    # The cases stay as they were added, whatever the form then holds.
    quiet, loud = downloaded_rows(visitor.enter("power_dbw", 0).reload())
    assert [(row["case"], row["status"]) for row in (quiet, loud)] == [("Quiet", "pass"), ("<b>Loud</b>", "fail")]
    assert round(float(quiet["margin"]) - float(loud["margin"]), 2) == 30
    expect(visitor.tab(visitor.tab_names()[0]).page.locator(".legendtext", has_text="Quiet").first).to_be_visible()

    visitor.tab("What if").after(page.locator(".st-key-cases").get_by_role("button", name="Open").last.click)
    expect(visitor.field("power_dbw")).to_have_value("20")
    assert [row["case"] for row in downloaded_rows(visitor.press("Remove"))] == ["<b>Loud</b>"]


def test_the_next_export_of_a_register_is_compared_with_the_study_that_was_opened(visitor):
    last_month = pd.DataFrame(
        {"id": ["a", "b", "c"], "latitude_deg": [47.8, 47.9, 48], "longitude_deg": 7.4, "power_dbw_mhz": -90}
    ).assign(azimuth_deg=90, name="Mast")
    this_month = last_month.assign(id=["a", "b", "d"], power_dbw_mhz=[-90, -20, -90])
    visitor.open(sharing.link("bo1898.border", stations=last_month, radius_km=30, tab="what-if"))
    visitor.show_input("bo1898.border", "stations")
    visitor.upload("-stations-file", "next.csv", this_month.to_csv(index=False).encode())
    rows = downloaded_rows(visitor.press("Compare with the study as it was opened"))
    assert {row["id"]: row["change"] for row in rows} == {"a": "same", "b": "now exceeds", "c": "removed", "d": "added"}

    visitor.press("Stop comparing").upload("-earlier-file", "last.csv", last_month.to_csv(index=False).encode())
    assert downloaded_rows(visitor) == rows


def test_one_click_settles_every_condition_and_the_local_ones_lapse_when_the_station_moves(visitor):
    hidden_by_the_horizon = "latitude_deg=48.05&longitude_deg=7.19&height_m=10&azimuth_deg=290"
    page = visitor.open(f"/bo1898?study=bo1898.border&radius_km=60&power_dbw_mhz=-10&{hidden_by_the_horizon}").page
    expect(page.locator(".sh-verdict")).to_contain_text("Conditional")
    visitor.after(page.locator(".st-key-actions").get_by_role("button", name="Accept").click)
    expect(page.locator(".sh-verdict")).to_contain_text("Complies")
    assert "terrain" in visitor.enter("power_dbw_mhz", -11).query()["accept"]

    # The next field is half typed when the acceptance lapses.
    visitor.after(lambda: visitor.type("latitude_deg", "47.9").type("longitude_deg", "7.2"))
    expect(page.get_by_text("no longer applies")).to_be_visible()
    assert "terrain" not in visitor.settle().query().get("accept", "")
    expect(visitor.field("longitude_deg")).to_have_value("7.2")


def test_emitters_are_pasted_or_uploaded_and_their_powers_add(visitor):
    def margin_db():
        return sharing.run(visitor.page.url).margin_db

    visitor.open(sharing.link(AIRCRAFT)).show_input(AIRCRAFT, "emitters").press("Type or paste")
    visitor.page.get_by_label("Or paste a whole table").fill("5120, 8, 1 W")
    visitor.press("Use this table")
    one_db = margin_db()
    visitor.upload("-emitters-file", "two.csv", b"frequency_mhz,bandwidth_mhz,power_w\n5120,8,1\n5120,8,9\n")
    expect(visitor.page.get_by_text("Now: 2 rows from two.csv")).to_be_visible()
    assert round(one_db - margin_db(), 2) == 10
