import gzip
import os
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing import api
from sharing.cli import main
from sharing.geo.terrain import library
from sharing.model.climate import climate_at
from sharing.model.terrain import kept_data
from tests.geo.terrain.writers import copernicus, dted, geotiff
from tests.geo.tiles import climate_map, stock, tile
from tests.support import zipped

TRACK = pd.DataFrame({"time_s": [0], "latitude_deg": 47.5, "longitude_deg": 7.5, "height_m": 4000})
HGT = tile(47, 7, lambda latitude, longitude: 300)


def fly(**inputs):
    return sharing.run("m1828.flight", track=TRACK, footprint_points=11, **inputs)


def ground_m(**inputs):
    return fly(**inputs).tables["track"]["ground_m"][0]


@pytest.fixture
def folder(tmp_path):
    (folder := tmp_path / "dem" / "w072").mkdir(parents=True)
    (folder / "s17.dt0").write_bytes(dted(np.ones((121, 121)), -17, -72))
    (folder / "dem.tif").write_bytes(geotiff(np.ones((30, 30), "i2"), 10.5, 50.5, 0.1, 0.1))
    (folder.parent / "dem.tif").write_bytes(geotiff(np.ones((30, 30), "i2"), 20.5, 50.5, 0.1, 0.1))
    (folder.parent / "n47e007.hgt.gz").write_bytes(gzip.compress(HGT.content, 1))
    (folder.parent / "N47E007.hgt.zip").write_bytes(zipped({HGT.name: HGT.content}))
    (folder.parent / "notes.txt").write_text("not terrain")
    return folder.parent


def test_a_folder_serves_as_terrain(folder):
    result = fly(terrain=folder)
    assert result.tables["track"]["ground_m"][0] == 300
    assert result.tables["terrain"]["tile"].tolist() == ["N47E007"]


def test_two_tiles_for_one_place_must_agree():
    with pytest.raises(sharing.InputError, match=r"^terrain: .* different heights"):
        fly(terrain=(HGT, tile(47, 7)))


def test_add_list_use_and_remove(folder, capsys):
    inputs = api.prepare("m1828.flight", {"terrain_source": "library"})[1]
    empty = kept_data(inputs)
    assert main(["terrain", "add", str(folder)]) == main(["terrain", "list"]) == 0
    listing = capsys.readouterr().out
    assert all(word in listing for word in ("N47E007", "S17W072", "wide_dem.tif", "wide_dem-2.tif", "4 tiles"))
    assert ground_m(terrain_source="library") == 300
    assert ground_m(terrain_source="library", terrain=(tile(47, 7, lambda latitude, longitude: 800),)) == 800
    stocked = kept_data(inputs)
    assert main(["terrain", "remove", "n47e007"]) == 0
    assert len({empty, stocked, kept_data(inputs)}) == 3
    with pytest.raises(sharing.InputError, match=r"none of the tiles needed: N47E007.*sharing terrain add"):
        fly(terrain_source="library")
    assert main(["terrain", "remove", "N47E007"]) == main(["terrain", "remove", "../../dem"]) == 2
    assert (main(["terrain", "remove", "added"]), kept_data(inputs)) == (0, empty)


def test_a_tile_that_is_replaced_is_read_afresh():
    for height_m in (300, 700):
        stock(tile(47, 7, lambda latitude, longitude, height_m=height_m: height_m))
        assert ground_m(terrain_source="library") == height_m


def test_a_bad_file_is_named_and_keeps_out_no_other(folder, home, capsys):
    (folder / "N10E010.hgt").write_bytes(np.full(1201**2, 100, "<i2").tobytes())
    assert main(["terrain", "add", str(folder), str(folder / "absent.tif")]) == 2
    errors = capsys.readouterr().err
    assert "N10E010.hgt: it has heights that no ground has" in errors and "absent.tif: it cannot be read" in errors
    assert len(list(home.rglob("*.*"))) == 4


def test_a_copernicus_tile_that_is_added_serves_links_that_name_copernicus(tmp_path):
    (path := tmp_path / "Copernicus_DSM_COG_30_N47_00_E007_00_DEM.tif").write_bytes(copernicus(47, 7))
    assert main(["terrain", "add", str(path)]) == 0
    for source in ("copernicus-90", "library"):
        result = fly(terrain_source=source)
        assert result.tables["track"]["ground_m"][0] == 500
        assert "Copernicus WorldDEM-90 © DLR" in result.credits[0]


def test_a_damaged_tile_in_the_library_is_an_error(folder, home):
    main(["terrain", "add", str(folder)])
    next(home.rglob("N47E007.hgt")).write_bytes(b"half")
    with pytest.raises(sharing.InputError, match=r"sharing terrain remove N47E007.hgt"):
        fly(terrain_source="library")


def test_a_library_that_cannot_be_read_is_named(monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(library, "entries", refuse)
    assert not library.has_tiles()
    with pytest.raises(sharing.InputError, match=r"Permission denied.*SHARING_HOME"):
        fly(terrain_source="library")
    assert kept_data(api.prepare("m1828.flight", {"terrain_source": "library"})[1]) == ()


def test_the_cap_holds_for_what_is_added(folder, home, monkeypatch, capsys):
    monkeypatch.setenv("SHARING_TERRAIN_MAX_MB", "2")
    assert main(["terrain", "add", str(folder / "n47e007.hgt.gz")]) == 2
    assert "cap of 2 MB" in capsys.readouterr().err
    assert not list(home.rglob("*.hgt"))


def test_the_climate_maps_are_loaded_once_and_read_bilinearly(tmp_path, capsys):
    inputs = SimpleNamespace(climate="maps")
    with pytest.raises(sharing.InputError, match=r"^climate: .*sharing terrain add DN50.TXT N050.TXT"):
        climate_at(inputs, 0, 0)
    row, column = np.arange(121)[:, None], np.arange(241)
    (tmp_path / "dn50.txt").write_bytes(climate_map(30 + row / 4 + column / 8))
    (tmp_path / "p452.zip").write_bytes(zipped({"maps/N050.TXT": climate_map(300 + row * column / 200)}))
    assert main(["terrain", "add", str(tmp_path / "dn50.txt"), str(tmp_path / "p452.zip")]) == 0
    delta_n, n0 = climate_at(inputs, [90, 26.25, -90], [0, 50.25, -0.75])
    assert delta_n == pytest.approx([30, 30 + 42.5 / 4 + 33.5 / 8, 60 + 239.5 / 8])
    assert n0 == pytest.approx([300, 300 + 42.5 * 33.5 / 200, 300 + 120 * 239.5 / 200])
    for content, cause in ((climate_map(320), "from 1 to 150"), (climate_map(40)[:-30], "121 rows of 241")):
        (tmp_path / "DN50.TXT").write_bytes(content)
        assert main(["terrain", "add", str(tmp_path / "DN50.TXT")]) == 2
        assert cause in capsys.readouterr().err
    assert climate_at(inputs, 90, 0)[0] == 30


def test_what_a_killed_writer_left_is_cleared_and_a_live_ones_is_not(home):
    with subprocess.Popen([sys.executable, "-c", ""]) as ended:
        pass
    dead, alive = (home / "terrain" / "added" / f".{pid}-x.part" for pid in (ended.pid, os.getpid()))
    for scratch in (dead, alive):
        scratch.mkdir(parents=True)
        (scratch / "tile").write_bytes(b"half")
    stock(HGT)
    assert (dead.exists(), alive.exists()) == (False, True)
