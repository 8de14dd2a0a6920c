"""Sharing a study between browsers and servers, and what bad input does."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server

CHANGES = {
    "/sa1154?study=sa1154.links": ("low_population_millions", 60),
    "/m1828": ("altitude_km", 3.123456789),
    "/f1107": ("spacing_deg", 10),
    "/bo1898": ("noise_temperature_k", 280),
}


def copied_link(visitor):
    return visitor.after(visitor.button("Copy link").click).page.evaluate("navigator.clipboard.readText()")


def test_copied_links_give_the_same_numbers_on_a_fresh_server(new_visitor, server):
    sent = {}
    sender = new_visitor()
    for path, (key, value) in CHANGES.items():
        before = sender.open(path).answer()
        after = sender.enter(key, value).answer()
        assert after != before
        link = copied_link(sender)
        assert link == sender.page.url
        assert link.endswith(f"&v=1&{key}={value}")
        sent[link.removeprefix(server.url)] = after
    with Server() as fresh:
        for path, answer in sent.items():
            assert new_visitor(fresh.url).open(path).answer() == answer


def test_a_base_path_serves_maps_and_links(new_visitor):
    with Server("--base-path", "team/sharing") as behind:
        visitor = new_visitor(f"{behind.url}/team/sharing").open("/bo1898?study=bo1898.border&v=1")
        expect(visitor.choose("Globe").page.locator("g.geo .layer.land path")).to_be_visible()
        assert copied_link(visitor) == f"{behind.url}/team/sharing/bo1898?study=bo1898.border&v=1"


@pytest.mark.parametrize("bad", ["-5", "warm"])
def test_a_bad_value_in_a_link_is_named_and_the_rest_stays(visitor, bad):
    page = visitor.open(f"/bo1898?study=bo1898.limit&v=1&noise_temperature_k={bad}&interferers=1").page
    expect(page.get_by_role("alert")).to_contain_text(f"(noise_temperature_k): '{bad}' is not allowed")
    expect(page.get_by_role("alert")).to_contain_text("from 10 to 5000 K")
    expect(page.locator(".sh-verdict")).to_have_count(0)
    expect(visitor.field("noise_temperature_k")).to_have_value(bad)
    visitor.enter("noise_temperature_k", 140)
    expect(page.locator(".sh-verdict")).to_contain_text("−115.2")


def test_a_bad_value_in_a_field_is_named_and_can_be_undone(visitor):
    page = visitor.open("/bo1898").enter("interferers", 1).enter("off_axis_deg", 20).enter("off_axis_deg", 400).page
    expect(page.get_by_role("alert")).to_contain_text(
        "(off_axis_deg): '400' is not allowed; give a number from 1 to 90"
    )
    expect(visitor.field("interferers")).to_have_value("1")
    visitor.button("last valid value").click()
    expect(visitor.field("off_axis_deg")).to_have_value("20")


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("study=bo1898.limit&v=1&interferer=2", "interferer: unknown key. Did you mean interferers?"),
        ("study=bo1898.limit&v=2", "format version '2'"),
        ("study=<b>x</b>&v=1", "'<b>x</b>' is unknown"),
        ("study=bo1898.path&v=1&profile=README.md", "cannot name a file"),
        ("study=bo1898.path&v=1&profile=left-out", "the link lacks this data"),
    ],
)
def test_a_faulty_link_says_why(visitor, query, message):
    expect(visitor.open(f"/bo1898?{query}").page.get_by_role("alert")).to_contain_text(message)


def test_a_link_from_another_host_opens_on_its_own_page(visitor):
    page = visitor.open("/m1828").page
    page.get_by_text("Open a link or study file").click()
    page.get_by_role("textbox", name="Link").fill("https://other.example/x/bo1898?study=bo1898.limit&v=1&interferers=1")
    page.keyboard.press("Enter")
    expect(page.locator(".sh-verdict")).to_contain_text("−115.2")


def test_inputs_stay_across_studies_and_pages(visitor):
    page = visitor.open("/bo1898").enter("interferers", 1).page
    page.get_by_test_id("stMain").get_by_role("radio").nth(1).click()
    page.wait_for_url("**study=bo1898.path*")
    visitor.settle().page.get_by_test_id("stMain").get_by_role("radio").first.click()
    for name in ("M.1828", "BO.1898"):
        visitor.settle().page.get_by_role("link", name=name).click()
        expect(page.locator(".sh-title")).to_contain_text(name)
    expect(visitor.field("interferers")).to_have_value("1")
    visitor.settle().button("Reset").click()
    expect(visitor.field("interferers")).to_have_value("3.3")


def test_an_edit_survives_a_click_straight_after_it(visitor):
    page = visitor.open("/bo1898").page
    visitor.field("interferers").fill("1")
    page.get_by_role("tab", name="Tables").click()
    expect(visitor.settle().page.locator(".sh-verdict")).to_contain_text("−115.2")


def test_a_heavy_link_waits_for_a_click(visitor):
    page = visitor.open("/f1107?study=f1107.routes&v=1&routes=150000&spacing_deg=0.5").page
    expect(page.locator(".sh-verdict")).to_have_count(0)
    visitor.button("Run this study").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator(".sh-verdict")).to_be_visible()


def test_a_preset_fills_the_form_and_the_back_button_undoes_it(visitor):
    page = visitor.open("/bo1898").page
    page.get_by_role("combobox", name="Worked examples").click()
    expect(visitor.choose("A dish 20° from the interferer").field("off_axis_deg")).to_have_value("20")
    page.wait_for_timeout(2500)  # sooner than this, the earlier address is taken for an echo
    page.go_back()
    expect(visitor.field("off_axis_deg")).to_have_value("10")


def test_an_optional_number_can_be_set_and_cleared(visitor):
    default = visitor.open("/sa1154?study=sa1154.links&v=1").answer()
    assert visitor.enter("frequency_mhz", 2290).answer() != default
    assert visitor.enter("frequency_mhz", "").answer() == default
    assert visitor.page.url.endswith("&v=1")
