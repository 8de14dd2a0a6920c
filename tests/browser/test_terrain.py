import pytest
from playwright.sync_api import expect

from tests.browser.harness import Server
from tests.geo.terrain.mirror import path, running_mirror
from tests.geo.terrain.writers import copernicus
from tests.geo.tiles import climate_map, hill

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("terrain")


@pytest.fixture(scope="module")
def mirror(home):
    with pytest.MonkeyPatch.context() as patch, running_mirror(patch) as running:
        patch.setenv("SHARING_HOME", str(home))
        yield running


@pytest.fixture(scope="module")
def server(mirror):
    with Server() as running:
        yield running


def test_terrain_comes_with_a_button_and_no_result_outlives_its_tiles(visitor, mirror, home):
    page, first = visitor.page, path("N44W002")
    mirror.files[first] = copernicus(44, -2, hill(44.7, -1.1, 900, 8))
    mirror.files[path("N44W001")] = copernicus(44, -1, hill(44.55, -0.75, 600, 5))
    for name, corner in (("N45W002", (45, -2)), ("N45W001", (45, -1))):
        mirror.files[path(name)] = copernicus(*corner)
    visitor.open("/m1828?study=m1828.flight&footprint_points=31")
    visitor.act("Use real terrain")
    assert "terrain_source=copernicus-90" in page.url
    expect(visitor.button("Download")).to_contain_text("tiles (about")
    assert mirror.asked == []

    mirror.faults[first] = [403, "pause"]
    visitor.after(visitor.button("Download").click)
    expect(page.get_by_text("N44W002 could not be had")).to_be_visible()
    visitor.button("Download").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    mirror.resume.set()
    expect(page.locator(".sh-verdict")).to_be_visible()
    expect(page.get_by_text("produced using Copernicus WorldDEM-90").first).to_be_attached()

    visitor.settle()
    next(home.rglob("*N44_00_W001*.tif")).unlink()
    visitor.after(page.get_by_role("tab", name="Tables").click)
    expect(visitor.button("Download")).to_contain_text("1 tile (about 5 MB)")


def test_the_climate_maps_are_loaded_from_the_page_and_then_offered(visitor, tmp_path):
    page = visitor.page
    visitor.open("/bo1898?study=bo1898.border&radius_km=30&climate=maps")
    expect(page.get_by_text("maps are not on this computer")).to_be_visible()
    for name, value in (("DN50.TXT", 48), ("N050.TXT", 330)):
        (tmp_path / name).write_bytes(climate_map(value))
    page.locator(".st-key-climate-maps input").set_input_files(sorted(tmp_path.iterdir()))
    expect(page.locator(".sh-verdict")).to_be_visible()
    visitor.open("/bo1898?study=bo1898.border&radius_km=30")
    visitor.act("Use the ITU")
    assert "climate=maps" in page.url
