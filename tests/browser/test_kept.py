"""A list that is too large for a link is not lost, and only Copy link writes it to disk."""

import sys
import time

import pytest
from playwright.sync_api import expect

from sharing import catalog
from tests.browser.harness import Server
from tests.exchange.saved.test_saved import stations

pytestmark = pytest.mark.slow
PAGE = "/f1107?study=f1107.stations&spacing_deg=30"
REGISTER = stations(600).to_csv(index=False).encode()


def with_register(visitor):
    visitor.open(PAGE).upload("-stations-file", "register.csv", REGISTER)
    assert visitor.query()["stations"].startswith("left-out")
    return has_register(visitor)


def has_register(visitor):
    expect(visitor.page.get_by_text("Now: 600 rows")).to_be_visible()
    return visitor.settle()


def test_a_list_outlasts_reload_back_reset_an_example_and_a_cut_link(visitor, new_visitor, server):
    page = with_register(visitor).page
    answer = visitor.answer()
    address = page.url.removeprefix(server.url)
    assert has_register(visitor.reload()).answer() == answer

    assert visitor.press("Reset").answer() != answer
    assert has_register(visitor.after(page.go_back)).answer() == answer
    assert has_register(visitor.press("Reset").press("Undo")).answer() == answer

    page.get_by_role("combobox", name="Worked examples").click()
    visitor.after(page.get_by_role("option", name=catalog.find("f1107.stations").presets[0].label).click)
    has_register(visitor.press("Restore 600 rows"))

    # The cut link opens in a new session, which only the cookie ties to the list.
    visitor.open(address[: address.index("left-out") + 12])
    expect(page.get_by_role("alert")).to_contain_text("cut short")
    has_register(visitor.press("Go on without the link").press("Restore 600 rows"))

    stranger = new_visitor().open(PAGE)
    expect(stranger.button("Restore")).to_have_count(0)
    stranger.open(address.replace("left-out.", "left-out.x"))
    expect(stranger.page.get_by_role("alert")).to_contain_text("lacks this data")


def test_a_stored_link_opens_after_a_restart_and_nowhere_else(new_visitor, server, tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path))
    with Server() as first:
        sender = with_register(new_visitor(first.url))
        answer = sender.answer()
        assert b"left-out." not in sender.export("HTML report")  # the name in memory is no part of a report
        assert list(tmp_path.glob("*.sqlite")) == []
        link = sender.copy_link()
        expect(sender.page.get_by_text("Stored on this server")).to_be_visible()
        assert "&stations=s." in link
        assert link == sender.page.url
        assert "stations=s." in sender.show_input("f1107.stations", "title").enter("title", "Ours").page.url
        path = link.removeprefix(first.url)
    with Server() as restarted:
        assert new_visitor(restarted.url).open(path).answer() == answer
    expect(new_visitor(server.url).open(path).page.get_by_role("alert")).to_contain_text("ask the sender for the study")


TELLS_OF_FORGETTING = """
import sys
from sharing.cli import main
from sharing.ui.visit import Visit
Visit.__del__ = lambda self: print("forgot a visit", flush=True)
main(sys.argv[1:])
"""


# The tab stays open while its connection is cut, and every new one fails until `isOffline` is unset.
CUT_CONNECTION = """() => {
    const send = WebSocket.prototype.send;
    WebSocket.prototype.send = function (message) { window.channel = this; send.call(this, message); };
    window.WebSocket = new Proxy(WebSocket, {
        construct: (Real, [url, ...rest]) => new Real(window.isOffline ? url.replace("stream", "none") : url, ...rest),
    });
}"""


def test_a_list_outlasts_a_dropped_connection_that_the_server_forgets(new_visitor, monkeypatch):
    monkeypatch.setenv("SHARING_STORE_MB", "0")
    monkeypatch.setenv("STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL", "6")
    with Server(command=(sys.executable, "-c", TELLS_OF_FORGETTING)) as alone:
        visitor = with_register(new_visitor(alone.url))
        visitor.page.evaluate(CUT_CONNECTION)
        visitor.button("Copy link").click()
        expect(visitor.page.get_by_role("alert")).to_contain_text("quota of 0 MB")
        answer = visitor.settle().enter("frequency_ghz", "4,1").answer()

        assert "forgot" not in alone.log()
        visitor.page.evaluate("isOffline = true; channel.close()")
        deadline = time.monotonic() + 60
        while "forgot a visit" not in alone.log():
            assert time.monotonic() < deadline, alone.log()
            visitor.page.wait_for_timeout(200)
        visitor.after(lambda: visitor.page.evaluate("isOffline = false"))
        assert has_register(visitor).answer() == answer
        assert has_register(visitor.enter("frequency_ghz", 5)).answer() != answer
