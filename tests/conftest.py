import os

import pytest

from sharing.catalog import STUDY_NAMES

# Inherited by the workers and the servers, which already share the cores between them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """A study's turns in the tests over every study run together, in one worker, and so share their results."""

    def study_of(item):
        names = getattr(item, "callspec", None) and "test_every_" in item.nodeid and item.callspec.params.values()
        return next((name for name in names or () if isinstance(name, str) and name in STUDY_NAMES), "")

    items.sort(key=study_of)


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
