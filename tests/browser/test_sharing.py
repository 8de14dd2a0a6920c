"""Links that keep the open tab, the title and the notes, and data too large for them."""

import re
import sys
import time

import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server
from tests.browser.test_files import upload
from tests.browser.test_links import copied_link
from tests.exchange.saved.test_saved import stations

pytestmark = pytest.mark.slow
REGISTER = stations(600).to_csv(index=False).encode()


def with_register(visitor):
    upload(visitor.open("/f1107?study=f1107.stations&v=1"), "-stations-file", "register.csv", REGISTER)
    expect(visitor.page.get_by_text("Too large for a link")).to_be_visible()
    return visitor.settle()


def open_tab(visitor):
    return visitor.page.locator('[role="tab"][aria-selected="true"]')


def test_a_link_keeps_the_tab_the_table_and_the_words(new_visitor, server):
    title, notes = "<b>x</b> **y** km2 :smile:", "=1+1\n[a](http://example.org)"
    sender = new_visitor().open("/sa1154?study=sa1154.links&v=1").choose("Title and notes")
    sender.enter("title", title).enter("notes", notes).tab("Tables")
    sender.after(sender.page.get_by_text(re.compile(r"^Table\s4")).first.click)
    link = copied_link(sender)
    assert link.endswith("&tab=tables&table=table-4")
    expect(sender.page.get_by_text("This link opens only on this computer")).to_be_visible()
    receiver = new_visitor().open(link.removeprefix(server.url))
    expect(open_tab(receiver)).to_have_text("Tables")
    expect(receiver.page.locator('[class*="st-key-sheet-"] .sh-heading')).to_contain_text("Table 4")
    assert receiver.page.locator(".sh-own-title, .sh-own-notes").all_inner_texts() == [title, notes]
    assert receiver.tab("Method").page.url.endswith("&tab=method")
    assert "tab=" not in receiver.tab(receiver.tab_names()[0]).page.url
    expect(receiver.open("/bo1898?tab=nowhere").page.get_by_text("no tab 'nowhere'")).to_be_visible()


def test_a_stored_link_opens_after_a_restart_and_nowhere_else(new_visitor, server, tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path))
    with Server() as first:
        sender = with_register(new_visitor(first.url))
        answer = sender.answer()
        sender.tab("Method").page.wait_for_timeout(2500)  # sooner, the earlier address is taken for an echo
        assert sender.after(sender.page.go_back).answer() == answer  # the upload is in no link, yet it stays
        assert list(tmp_path.glob("*.sqlite")) == []
        link = copied_link(sender)
        expect(sender.page.get_by_text("Stored on this server")).to_be_visible()
        assert "&stations=s." in link
        assert link == sender.page.url
        assert "stations=s." in sender.choose("Title and notes").enter("title", "Ours").page.url
        path = link.removeprefix(first.url)
    with Server() as restarted:
        assert new_visitor(restarted.url).open(path).answer() == answer
    expect(new_visitor(server.url).open(path).page.get_by_role("alert")).to_contain_text("ask the sender for the study")


TELLS_OF_FORGETTING = """
import sys
from sharing.cli import main
from sharing.ui.visit import Draft
Draft.__del__ = lambda self: self.raw and print("forgot", *self.raw, flush=True)
main(sys.argv[1:])
"""


def test_a_refusal_to_store_is_shown_and_a_departed_visitor_is_forgotten(new_visitor, monkeypatch):
    monkeypatch.setenv("SHARING_STORE_MB", "0")
    monkeypatch.setenv("STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL", "6")
    with Server(command=(sys.executable, "-c", TELLS_OF_FORGETTING)) as alone:
        visitor = with_register(new_visitor(alone.url))
        visitor.after(visitor.button("Copy link").click)
        expect(visitor.page.get_by_role("alert")).to_contain_text("quota of 0 MB")
        assert "forgot" not in alone.log()
        visitor.page.close()
        deadline = time.monotonic() + 60
        while "forgot stations" not in alone.log():
            assert time.monotonic() < deadline, alone.log()
            time.sleep(0.2)
