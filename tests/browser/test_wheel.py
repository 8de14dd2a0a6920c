"""The built wheel serves the whole dashboard from any folder."""

import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from tests.browser.harness import Server
from tests.support import REPOSITORY


def test_wheel_holds_one_package_that_serves_the_dashboard(new_visitor, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", str(tmp_path)]
    subprocess.run(build, cwd=REPOSITORY, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert {path.name.partition("-")[0] for path in site.iterdir()} == {"sharing"}
    start = f"import sys; sys.path.insert(0, {str(site)!r}); import sharing.cli as c; print(c.__file__); c.main()"
    with Server(command=(sys.executable, "-u", "-c", start), folder=tmp_path) as installed:
        assert str(site) in installed.log()
        visitor = new_visitor(installed.url).open("/bo1898?study=bo1898.border&v=1")
        page = visitor.page
        expect(page.get_by_text("Mulhouse")).to_be_visible()
        visitor.choose("Globe")
        expect(page.locator("g.geo .layer.land path")).to_be_visible()
        expect(page.get_by_text("Deploy")).to_have_count(0)
