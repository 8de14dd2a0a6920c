import os

import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI nothing may skip: the reference data and the browser must be there."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr[2]}"
    return report


@pytest.fixture(scope="session", autouse=True)
def scratch_home(tmp_path_factory):
    """No test, and no server that one starts, touches the user's own folder or the real terrain hosts."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SHARING_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("SHARING_TERRAIN_DOWNLOADS", "off")  # only a test's own mirror switches them on
        yield
