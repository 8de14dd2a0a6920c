"""A dashboard on a loopback port, and a Chromium that can reach nothing else."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect, sync_playwright
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from sharing import catalog
from sharing.model.request import keys_of
from tests.support import REPOSITORY

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # No other host can be reached. To intercept requests instead would switch the browser's cache off.
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
TIMEOUT_MS = int(os.environ.get("SHARING_BROWSER_TIMEOUT_MS", "90000"))
expect.set_options(timeout=TIMEOUT_MS)


def chromium_path():
    names = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    return os.environ.get("SHARING_CHROMIUM") or next(filter(None, map(shutil.which, names)), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    def __init__(self, *options, command=(sys.executable, "-m", "sharing"), folder=REPOSITORY):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [*command, "--address", "127.0.0.1", "--port", str(self.port), *options]
        self.folder = folder

    def __enter__(self):
        self.scratch = tempfile.TemporaryDirectory()
        self.log_path = Path(self.scratch.name, "server.log")
        with self.log_path.open("wb") as log:
            self.process = subprocess.Popen(self.command, cwd=self.folder, stdout=log, stderr=subprocess.STDOUT)
        deadline = time.monotonic() + 90
        while "The dashboard is at" not in self.log():
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise RuntimeError(f"the server did not start:\n{self.log()}")
            time.sleep(0.1)
        return self

    def log(self):
        return self.log_path.read_text(encoding="utf-8", errors="replace")

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        self.scratch.cleanup()


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        yield browser
        browser.close()


def new_tab(browser):
    """Return a tab in a browser profile of its own."""
    profile = browser.new_context(permissions=["clipboard-read", "clipboard-write"], reduced_motion="reduce")
    profile.set_default_timeout(TIMEOUT_MS)
    return profile.new_page()


class Visitor:
    """A tab in a browser profile of its own. Attempts to reach any other host are listed in `outside`."""

    def __init__(self, browser, url, width=1440, height=900, dark=False, tab=None):
        self.url, self.outside, self.errors, self.runs = url, [], [], 0
        self.page = tab or new_tab(browser)
        self.page.set_viewport_size({"width": width, "height": height})
        self.page.emulate_media(media="screen", color_scheme="dark" if dark else "light")
        self._listeners = {
            "request": self._note_outside,
            "pageerror": lambda error: self.errors.append(str(error)),
            "websocket": lambda channel: channel.on("framereceived", self._count_run),
        }
        for event, listener in self._listeners.items():
            self.page.on(event, listener)

    def leave(self):
        """Leave the dashboard, and keep nothing in the tab but Streamlit's compiled scripts."""
        for event, listener in self._listeners.items():
            self.page.remove_listener(event, listener)
        if self.page.url.startswith("http"):
            self.page.evaluate("localStorage.clear()")
        self.page.goto("about:blank")
        self.page.context.clear_cookies()

    def _count_run(self, frame):
        """Counted on the wire, because a quick run can end before the page ever shows it as running."""
        message = ForwardMsg.FromString(frame)
        if message.HasField("script_finished") and message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
            self.runs += 1

    def _note_outside(self, request):
        if request.url.startswith("http") and urlsplit(request.url).netloc != urlsplit(self.url).netloc:
            self.outside.append(request.url)

    def open(self, path):
        self.page.goto(self.url + path)
        return self.loaded()

    def reload(self):
        self.page.reload()
        return self.loaded()

    def loaded(self):
        self.page.locator(".sh-footer").or_(self.page.get_by_text("a fault in the dashboard")).wait_for()
        return self.settle()

    def settle(self):
        """Wait until the script has run and every chart is painted."""
        self.page.wait_for_function(
            """() => document.querySelector('[data-test-script-state="notRunning"]') && window.sharingPage?.send
                && !document.querySelector('[data-stale="true"], [data-testid="stSkeleton"]')
                && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')].every(chart =>
                    chart.querySelector('.main-svg')
                    && [...chart.querySelectorAll('g.geo')].every(geo => geo.querySelector('.layer.land path')))""",
            polling=100,
        )
        return self

    def after(self, action):
        """Do something that reruns the script, and wait for that run."""
        before = self.runs
        action()
        deadline = time.monotonic() + TIMEOUT_MS / 1000
        while self.runs == before:
            assert time.monotonic() < deadline, "the script did not run again"
            self.page.wait_for_timeout(50)
        return self.settle()

    def choose(self, text):
        return self.after(self.page.get_by_text(text, exact=True).first.click)

    def tab_names(self):
        return self.page.get_by_role("tab").all_inner_texts()

    def tab(self, name):
        tab = self.page.get_by_role("tab", name=name, exact=True)
        return self if tab.get_attribute("aria-selected") == "true" else self.after(tab.click)

    def field(self, key):
        return self.page.locator(f'[class*="-{key}-"][class*="st-key-"] :is(input, textarea)').first

    def enter(self, key, value):
        self.field(key).fill(str(value))
        return self.after(self.field(key).blur)

    def button(self, name):
        return self.page.get_by_role("button", name=re.compile(rf"\b{name}\b")).first

    def answer(self):
        return self.page.locator(".sh-verdict, .sh-headlines").all_inner_texts()

    def press(self, name):
        return self.after(self.button(name).click)

    def act(self, name):
        """Press an action under the answer, whether it stands in the row or in the menu."""
        if not self.button(name).is_visible():
            self.button("More").click()
        return self.press(name)

    def download(self, name):
        with self.page.expect_download() as pending:
            self.button(name).click()
        self.settle()
        return Path(pending.value.path()).read_bytes()

    def export(self, name):
        self.button("Export").click()
        content = self.download(name)
        self.page.keyboard.press("Escape")
        return content

    def copy_link(self):
        self.button("Copy link").click()
        expect(self.page.locator(".sh-told")).to_contain_text("Copied to the clipboard")
        return self.page.evaluate("navigator.clipboard.readText()")

    def type(self, key, text):
        """Type over a field's text as a person does, and stay in the field."""
        self.field(key).click()
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(text)
        return self

    def upload(self, key, name, content):
        chooser = self.page.locator(f'[class*="{key}"] input[type=file]')
        return self.after(lambda: chooser.set_input_files({"name": name, "mimeType": "text/plain", "buffer": content}))

    def show_input(self, study, key):
        """Open the group that holds an input, if it is folded."""
        if not self.field(key).count():
            group = keys_of(catalog.find(study))[key].group
            self.after(self.page.get_by_test_id("stSidebar").locator("summary", has_text=group).first.click)
            self.field(key).wait_for(state="attached")
        return self

    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query, keep_blank_values=True))
