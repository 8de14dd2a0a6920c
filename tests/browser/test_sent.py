"""Sending a study to another browser or server, and what a faulty link does."""

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server

LIMIT = "/bo1898?study=bo1898.limit"
CHANGES = {
    "/sa1154?study=sa1154.links": ("low_population_millions", 60),
    "/m1828?study=m1828.aircraft": ("altitude_km", 3.123456789),
}


def test_copied_links_give_the_same_numbers_on_a_fresh_server_under_a_base_path(new_visitor, server):
    sent = {}
    sender = new_visitor()
    for path, (key, value) in CHANGES.items():
        before = sender.open(path).answer()
        after = sender.enter(key, value).answer()
        assert after != before
        link = sender.copy_link()
        assert link == sender.page.url
        assert f"&{key}={value}&" in link
        sent[link.removeprefix(server.url)] = after
    expect(sender.page.get_by_text("This link opens only on this computer")).to_be_visible()

    with Server("--base-path", "team/sharing") as fresh:
        receiver = new_visitor(f"{fresh.url}/team/sharing")
        for path, answer in sent.items():
            assert receiver.open(path).answer() == answer
        receiver.open("/bo1898?study=bo1898.border&radius_km=10")
        expect(receiver.choose("Globe").page.locator("g.geo .layer.land path")).to_be_visible()
        assert receiver.copy_link().startswith(f"{fresh.url}/team/sharing/bo1898?study=bo1898.border&")
        assert receiver.export("Study file")


def test_a_link_cut_inside_a_number_gives_no_verdict_and_one_with_keys_appended_opens(visitor, server):
    link = visitor.open(LIMIT).enter("noise_temperature_k", 1400).page.url.removeprefix(server.url)
    visitor.open(link[: link.index("1400") + 3])
    expect(visitor.page.get_by_role("alert")).to_contain_text("cut short")
    assert visitor.answer() == []
    visitor.open(f"{link}&interferers=1")
    expect(visitor.field("interferers")).to_have_value("1")
    expect(visitor.field("noise_temperature_k")).to_have_value("1400")


def test_a_link_keeps_the_tab_the_table_its_view_and_the_words(new_visitor, server):
    title, notes = "<b>x</b> **y** km2 :smile:", "=1+1\n[a](http://example.org)"
    sender = new_visitor().open("/sa1154?study=sa1154.links&tab=tables").show_input("sa1154.links", "title")
    sender.enter("title", title).enter("notes", notes).choose("Table 4").choose("As printed")

    receiver = new_visitor().open(sender.copy_link().removeprefix(server.url))
    page = receiver.page
    expect(page.locator('[class*="st-key-sheet-"] .sh-heading')).to_contain_text("Table 4")
    expect(page.get_by_role("radio", name="As printed")).to_be_checked()
    assert page.locator(".sh-own-title, .sh-own-notes").all_inner_texts() == [title, notes]
    assert receiver.tab("Method").query()["tab"] == "method"
    assert "tab" not in receiver.tab(receiver.tab_names()[0]).query()


def test_a_bad_value_in_a_link_is_named_and_the_rest_stays(visitor):
    page = visitor.open(f"{LIMIT}&noise_temperature_k=warm&interferers=1&tab=nowhere").page
    expect(page.get_by_role("alert")).to_contain_text("(noise_temperature_k): 'warm'")
    expect(page.locator(".sh-verdict")).to_have_count(0)
    expect(visitor.field("noise_temperature_k")).to_have_value("warm")
    visitor.enter("noise_temperature_k", 140)
    expect(page.locator(".sh-verdict")).to_contain_text("−115.2")
    expect(page.get_by_text("no tab 'nowhere'")).to_be_visible()


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("study=bo1898.limit&v=1&interferer=2", "Did you mean interferers?"),
        ("study=<b>x</b>&v=1", "'<b>x</b>' is unknown"),
        ("study=bo1898.path&v=1&profile=README.md", "cannot name a file"),
    ],
)
def test_a_faulty_link_says_why(visitor, query, message):
    expect(visitor.open(f"/bo1898?{query}").page.get_by_role("alert")).to_contain_text(message)


def test_a_link_from_another_host_opens_on_its_own_page_even_after_a_wrong_study_file(visitor):
    page = visitor.open("/m1828?study=m1828.masks").page
    page.get_by_text("Open a link or study file").click()
    visitor.upload("open-file", "study.toml", b"not a study")
    expect(page.get_by_role("alert")).to_contain_text("TOML")
    page.get_by_role("textbox", name="Link").fill("https://other.example/x/bo1898?study=bo1898.limit&v=1&interferers=1")
    page.keyboard.press("Enter")
    expect(page.locator(".sh-verdict")).to_contain_text("−115.2")


def test_a_released_link_that_names_no_study_opens_what_it_did(visitor):
    assert visitor.open("/bo1898?interferers=1").query()["study"] == "bo1898.limit"
    assert visitor.open("/m1828").query()["study"] == "m1828.aircraft"


def test_inputs_stay_across_tabs_studies_and_pages_and_back_undoes_an_example(visitor):
    page = visitor.open(LIMIT).type("interferers", "1").tab("Tables").page
    expect(page.locator(".sh-verdict")).to_contain_text("−115.2")
    studies = page.locator(".st-key-studies").get_by_role("radio")
    assert visitor.after(studies.nth(1).click).query()["study"] == "bo1898.path"
    visitor.after(studies.last.click)
    for name in ("M.1828", "BO.1898"):
        visitor.after(page.get_by_role("link", name=name).click)
        expect(page.locator(".sh-title")).to_contain_text(name)
    expect(visitor.field("interferers")).to_have_value("1")

    page.get_by_role("combobox", name="Worked examples").click()
    visitor.after(page.get_by_role("option", name="20°").click)
    expect(visitor.field("off_axis_deg")).to_have_value("20")
    assert visitor.query()["from_example"] == "off_axis_deg"
    assert "from_example" not in visitor.enter("off_axis_deg", 21).query()
    visitor.after(page.go_back).after(page.go_back)
    expect(visitor.field("off_axis_deg")).to_have_value("10")
    expect(visitor.field("interferers")).to_have_value("1")


def test_a_heavy_link_waits_for_a_click_and_can_be_cancelled(visitor):
    page = visitor.open("/f1107?study=f1107.routes&v=1&routes=150000&spacing_deg=0.5").page
    expect(page.locator(".sh-verdict")).to_have_count(0)
    visitor.button("Run this study").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(visitor.press("Cancel").page.get_by_text("Cancelled")).to_be_visible()


def test_an_optional_number_can_be_set_and_cleared(visitor):
    default = visitor.open("/sa1154?study=sa1154.links&v=1").answer()
    assert visitor.enter("frequency_mhz", 2290).answer() != default
    assert visitor.enter("frequency_mhz", "").answer() == default
    assert "frequency_mhz" not in visitor.query()
