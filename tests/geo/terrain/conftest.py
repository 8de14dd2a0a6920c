import pytest

from sharing.geo.terrain import download
from tests.geo.terrain.mirror import running_mirror


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


@pytest.fixture
def mirror(monkeypatch):
    monkeypatch.setattr(download, "PAUSES_S", (0, 0))
    with running_mirror(monkeypatch) as running:
        yield running
