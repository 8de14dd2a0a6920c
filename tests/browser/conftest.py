import pytest

from tests.browser.harness import Server, Visitor, chromium, chromium_path


@pytest.fixture(scope="session")
def browser():
    if not chromium_path():
        pytest.skip("Chromium is not on PATH; install it, or set SHARING_CHROMIUM")
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def idle_tabs():
    """To compile Streamlit's scripts afresh takes longer than most tests, so tabs are used again."""
    return []


@pytest.fixture
def new_visitor(browser, server, idle_tabs):
    """Whatever a test does, nothing may leave the machine and no traceback may occur."""
    visitors = []
    log_before = server.log()

    def make(url=server.url, **window):
        visitors.append(Visitor(browser, url, tab=idle_tabs.pop() if idle_tabs else None, **window))
        return visitors[-1]

    yield make
    for visitor in reversed(visitors):
        visitor.leave()
        idle_tabs.append(visitor.page)
    for visitor in visitors:
        assert visitor.outside == []
        assert visitor.errors == []
    assert "Traceback" not in server.log().removeprefix(log_before)


@pytest.fixture
def visitor(new_visitor):
    return new_visitor()
