import pandas as pd
import pytest

import sharing
from sharing.cli import main
from sharing.geo.terrain import settings
from sharing.geo.terrain.copernicus import CELLS_WITHOUT_TILE, GLO_30, GLO_90
from sharing.geo.terrain.grid import named_corner
from sharing.geo.terrain.library import holdings
from tests.geo.terrain.mirror import path
from tests.geo.terrain.writers import copernicus
from tests.support import reference

TILE, INLAND, LIST = copernicus(47, 7), path("N47E007"), "/base/copernicus-dem-{}m/tileList.txt"


def flight(latitude_deg=47.5, longitude_deg=7.5, source="copernicus-90"):
    track = pd.DataFrame(
        {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg, "height_m": 4000, "time_s": [0, 60]}
    )
    return {"track": track, "footprint_points": 11, "terrain_source": source}


def fly(*place, download=True, **more):
    return sharing.run("m1828.flight", download=download, **flight(*place, **more))


def kept(home):
    return sorted(file.name for file in home.rglob("*") if file.is_file() or file.name.startswith("."))


def test_no_test_downloads_unless_it_has_a_mirror():
    assert not settings.downloads_allowed()


def test_the_hosts_addresses(monkeypatch):
    monkeypatch.delenv("SHARING_TERRAIN_MIRROR", raising=False)
    assert settings.bucket_url(GLO_30.bucket) == "https://copernicus-dem-30m.s3.amazonaws.com"
    assert GLO_90.stem((45, -1)) == "Copernicus_DSM_COG_30_N45_00_W001_00_DEM"


@pytest.mark.slow
def test_tiles_come_only_when_asked_for_and_then_work_offline(mirror, tmp_path, capsys):
    mirror.files[INLAND] = TILE
    (file := tmp_path / "study.toml").write_text(sharing.study_file("m1828.flight", **flight()), encoding="utf-8")
    for command in (["run", str(file)], ["sweep", str(file), "power_dbw=1,2"], ["solve", str(file), "power_dbw"]):
        assert main(command) == 2
        assert "lacks 1 tile (about 5 MB) of Copernicus GLO-90: N47E007. Add --download" in capsys.readouterr().err
    assert main(["sweep", str(file), "power_dbw=1,2", "download=true"]) == 2
    assert mirror.asked == []
    assert main(["run", str(file), "--download", "--report", str(tmp_path / "report.html")]) == 0
    output, report = capsys.readouterr(), (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "over ground at 500 m" in output.out and "Downloading N47E007" in output.err
    assert GLO_90.credit in output.err and GLO_90.credit in report and GLO_90.file_name((47, 7)) in report
    assert main(["run", str(file)]) == main(["run", str(file), "--download"]) == 0
    assert mirror.asked == [INLAND]


@pytest.mark.slow
def test_a_sweep_downloads_too(mirror):
    mirror.files[INLAND] = TILE
    assert len(sharing.sweep("m1828.flight", "power_dbw", [1, 2], download=True, **flight())) == 2


@pytest.mark.slow
def test_a_real_tile_with_the_sea_beside_it(mirror, home):
    mirror.files[path("N00E006", 30)] = reference("terrain/Copernicus_DSM_COG_10_N00_00_E006_00_DEM.tif").read_bytes()
    result = fly(0.26916667, [6.54166667, 7.2], source="copernicus-30")
    assert result.tables["track"]["ground_m"].tolist() == pytest.approx([1976.36, 0], abs=0.01)
    assert [name[-30:] for name in kept(home)] == [
        "_COG_10_N00_00_E006_00_DEM.tif", "G_10_N00_00_E007_00_DEM.absent", "G_30_N00_00_E007_00_DEM.absent"
    ]  # fmt: skip
    assert result.credits == (f"Terrain: {GLO_30.credit}",)
    assert not [notice for notice in result.notices if notice.level == "warning"]


@pytest.mark.parametrize(
    ("fault", "cause", "attempts"),
    [
        (404, "it holds land", 1),
        (403, "status 403", 1),
        (500, "status 500", 3),
        ("stall", "stalled", 3),
        ("cut", "cut off", 3),
        ("cut, of unstated length", "no sound tile", 3),
    ],
)
@pytest.mark.slow
def test_a_tile_that_cannot_be_had_is_an_error_and_leaves_nothing(mirror, home, monkeypatch, fault, cause, attempts):
    if fault == "stall":
        monkeypatch.setenv("SHARING_TERRAIN_TIMEOUT_S", "0.3")
    mirror.files[INLAND], mirror.faults[INLAND] = TILE, [fault] * attempts
    with pytest.raises(sharing.InputError, match=f"^terrain_source: .* N47E007 could not be had: .*{cause}"):
        fly()
    assert (mirror.asked.count(INLAND), kept(home)) == (attempts, [])
    assert fly().tables["track"]["ground_m"][0] == 500


def test_a_passing_fault_is_tried_again(mirror):
    mirror.files[INLAND], mirror.faults[INLAND] = TILE, [503, "cut"]
    assert fly().tables["track"]["ground_m"][0] == 500


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"<html>Log in</html>", "no sound tile"), (copernicus(46, 7), "another place")],
    ids=range(2),
)
def test_what_is_not_the_tile_is_not_kept(mirror, home, content, cause):
    mirror.files[INLAND] = content
    with pytest.raises(sharing.InputError, match=cause):
        fly()
    assert kept(home) == []


def test_a_failure_over_the_sea_is_no_sea(mirror):
    mirror.files[path("N00E006")], sea = copernicus(0, 6), path("N00E007")
    mirror.faults[sea] = [500] * 3
    with pytest.raises(sharing.InputError, match="N00E007 could not be had"):
        fly(0.5, [6.5, 7.5])
    mirror.files[LIST.format(90)] = b"Copernicus_DSM_COG_30_N00_00_E007_00_DEM\r\n"
    with pytest.raises(sharing.InputError, match="N00E007 could not be had: the host lists it"):
        fly(0.5, [6.5, 7.5])
    with pytest.raises(sharing.InputError, match="Add --download"):
        fly(0.5, [6.5, 7.5], download=False)


@pytest.mark.slow
def test_glo_90_stands_in_where_glo_30_has_no_tile(mirror):
    mirror.files[INLAND] = TILE
    result = fly(source="copernicus-30")
    assert "GLO-30 has no tile for N47E007; Copernicus GLO-90 stands in" in " ".join(n.text for n in result.notices)
    assert result.credits == (f"Terrain: {GLO_90.credit}",)
    assert fly(source="copernicus-30", download=False).summary["margin"] == result.summary["margin"]


@pytest.mark.parametrize(
    ("name", "value", "cause", "requests"),
    [
        ("DOWNLOADS", "off", "switched off", 0),
        ("MAX_MB", "0", "cap of 0 MB", 0),
        ("MAX_MB", "0.0001", "cap of 0.0001 MB", 1),
        ("MAX_MB", "lots", "give a number of megabytes", 0),
        ("MIRROR", "tiles", "must start with http", 0),
    ],
)
def test_the_operators_settings(mirror, home, monkeypatch, name, value, cause, requests):
    mirror.files[INLAND] = TILE
    monkeypatch.setenv(f"SHARING_TERRAIN_{name}", value)
    with pytest.raises(sharing.InputError, match=cause):
        fly()
    assert (len(mirror.asked), kept(home)) == (requests, [])


def test_the_proxy_variables_are_honoured(mirror, monkeypatch):
    """The mirror stands in for the proxy too, which is asked for the whole address."""
    mirror.files[INLAND] = TILE
    monkeypatch.setenv("http_proxy", mirror.url)
    fly()
    assert mirror.asked == [mirror.url + INLAND]


def test_a_link_can_neither_start_a_download_nor_name_a_host(mirror):
    for extra in ("download=true", f"SHARING_TERRAIN_MIRROR={mirror.url}", f"terrain={mirror.url}"):
        with pytest.raises(sharing.InputError, match=r"unknown key|cannot name a file"):
            sharing.run(f"/m1828?study=m1828.flight&terrain_source=copernicus-90&{extra}")
    assert mirror.asked == []


def test_a_mistyped_certificate_bundle_is_named(mirror, monkeypatch, tmp_path):
    monkeypatch.setenv("SHARING_TERRAIN_MIRROR", mirror.url.replace("http:", "https:"))
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "nowhere.pem"))
    with pytest.raises(sharing.InputError, match="REQUESTS_CA_BUNDLE"):
        fly()


def test_a_cell_that_copernicus_has_no_tile_for_needs_no_download():
    held = holdings(GLO_30, [(8, 114), (47, 7)])
    assert (held.sea, held.lacking) == ([(8, 114)], [(47, 7)])


def test_the_cells_without_a_tile_against_the_hosts_list():
    listed = set(map(named_corner, reference("terrain/copernicus-90-cells.txt").read_text().split()))
    assert len(CELLS_WITHOUT_TILE - listed) == 22
