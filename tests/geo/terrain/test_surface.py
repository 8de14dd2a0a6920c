import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sharing.geo.terrain import VOID, Terrain, bridged, cells_around, surface
from sharing.geo.terrain.ceilings import ceiling_m
from sharing.geo.terrain.tiles import tiles_in
from sharing.radio.sphere import destination_deg
from tests.geo.terrain.writers import copernicus, geotiff
from tests.geo.tiles import hill, tile


def terrain_of(*files, **more):
    named = [("a.tif", file) if isinstance(file, bytes) else (file.name, file.content) for file in files]
    return Terrain([found for pair in named for found in tiles_in(*pair)], **more)


@pytest.mark.parametrize(("south", "west", "posts"), [(47, 7, 1201), (-17, -180, 1201), (-1, 179, 3601)])
@pytest.mark.slow
def test_a_sloping_plane_is_read_back_exactly(south, west, posts):
    def slope(latitude, longitude):
        return 3600 * (latitude - south) - 7200 * (longitude - west) + 3600

    terrain = terrain_of(tile(south, west, slope, posts))
    latitude, longitude = south + np.array([[0], [0.31234], [1]]), west + np.array([0, 0.77777, 1])
    assert terrain.height_m(latitude, longitude) == pytest.approx(slope(latitude, longitude))
    assert terrain.height_m(latitude, longitude + 360) == pytest.approx(slope(latitude, longitude))
    assert np.isnan(terrain.height_m(south - 0.01, west + 0.5))


def slope(latitude, longitude):
    return 2000 + 900 * (latitude - 50) + 700 * ((longitude % 360) - 180)


# North of 50° the tiles have fewer columns, and 180° runs between them.
FOUR = [copernicus(south, west, slope, columns=120 if south < 50 else 80) for south in (49, 50) for west in (179, -180)]


def test_the_seams_between_copernicus_tiles_are_closed():
    latitude, longitude = 50 + np.linspace(-0.02, 0.02, 41)[:, None], 180 + np.linspace(-0.02, 0.02, 41)
    assert terrain_of(*FOUR).height_m(latitude, longitude) == pytest.approx(slope(latitude, longitude), abs=1e-3)
    alone = terrain_of(FOUR[0])
    assert alone.height_m([49.001, 48.999], 179.5) == pytest.approx([slope(49 + 1 / 120, 179.5), np.nan], nan_ok=True)
    assert alone.void_percent((49, 179)) == 0


def test_tiles_are_unpacked_when_touched_and_dropped_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(surface, "MEMORY_MB", 0.1)
    terrain = pickle.loads(pickle.dumps(terrain_of(*FOUR)))
    assert terrain._memory.size == 0
    places = np.random.default_rng(1).uniform([[49.1], [179]], [[51], [180.9]], (20, 2, 50))
    with ThreadPoolExecutor(2) as pool:
        found = list(pool.map(lambda place: terrain.height_m(*place), places))
    assert found == pytest.approx(slope(places[:, 0], places[:, 1]), abs=1e-3)
    assert 0 < terrain._memory.size <= 1e5


def test_a_later_tile_fills_the_voids_of_an_earlier():
    holed = tile(47, 7, lambda latitude, longitude: np.where(longitude > 7.75, VOID, 400))
    assert terrain_of(holed).void_percent((47, 7)) == pytest.approx(25, abs=0.1)
    both = terrain_of(holed, copernicus(47, 7))
    assert (both.height_m(47.5, [7.5, 7.9]).tolist(), both.void_percent((47, 7))) == ([400, 500], 0)


def test_the_part_of_a_cell_that_a_small_tile_leaves_is_a_void():
    terrain = terrain_of(
        geotiff(np.full((250, 500), 300, "i2"), 7.2, 47.6, 0.001, 0.001), area=[(47, 7), (47, 8), (0, 0)]
    )
    assert terrain.void_percent((47, 7)) == pytest.approx(87.5, abs=0.3)
    assert terrain.missing() == [(47, 8)]


def test_the_open_sea_is_at_its_own_level():
    assert Terrain([], sea=[(0, 0), (41, 50)]).height_m([0.5, 41.5], [0.5, 50.5]).tolist() == [0, -28]


@pytest.mark.parametrize(
    "file", [tile(47, 7, hill(47.3, 7.6, 900, 0.5)), copernicus(47, 7, hill(47.3, 7.6, 900, 0.5))], ids=range(2)
)
def test_the_summit(file):
    terrain = terrain_of(file)
    latitude, longitude, height = terrain.summits((47, 7))
    assert (latitude[height.argmax()], longitude[height.argmax()], height.max()) == pytest.approx((47.3, 7.6, 900))
    assert (len(height), terrain.highest_m((47, 7))) == (3600, 900)


def test_a_lesser_peak_shares_a_square_minute_with_a_higher_one():
    high, low = hill(47.3025, 7.6025, 900, 0.2), hill(47.3125, 7.6125, 500, 0.2)
    terrain = terrain_of(tile(47, 7, lambda *place: high(*place) + low(*place)))
    for lesser, peaks_m in ((False, {900}), (True, {900, 500})):
        height = terrain.summits((47, 7), lesser=lesser)[2]
        assert set(height[height > 400]) == peaks_m


def test_gaps_are_bridged_and_never_drop_to_sea_level():
    nan = np.nan
    assert bridged(np.array([[nan, 10, nan, nan, 40, nan], [nan] * 6])).tolist() == [[10, 10, 20, 30, 40, 40], [0] * 6]


@pytest.mark.parametrize(
    ("latitude", "longitude", "radius_km"), [(42.5, 1.5, 45), (66.2, 179.3, 300), (-83.1, 10, 200), (0, 0, 1)]
)
def test_the_cells_round_a_place_are_those_that_its_disc_touches(latitude, longitude, radius_km):
    def touched(reach_km):
        places = destination_deg(
            latitude, longitude, np.arange(0.1, 360, 0.5)[:, None], np.linspace(0.1, reach_km, 60), 6371
        )
        return set(zip(*np.floor(places).astype(int).reshape(2, -1).tolist(), strict=True))

    assert (
        touched(radius_km)
        <= cells_around(latitude, longitude, radius_km)
        <= touched(1.01 * radius_km) | touched(radius_km)
    )


SUMMITS = [(27.988, 86.925, 8849), (-32.653, -70.011, 6961), (63.069, -151.007, 6190), (-3.076, 37.353, 5895),
           (-78.525, -85.617, 4892), (45.833, 6.865, 4808), (19.821, -155.468, 4207), (35.361, 138.727, 3776),
           (28.273, -16.642, 3715), (38.468, -28.399, 2351), (71.08, -8.16, 2277), (0.269, 6.542, 2024),
           # Those that the table clips most: Namcha Barwa, Tahiti, Bogda, Sidley, Socorro, Lord Howe, South Iwo, Rapa.
           (29.631, 95.055, 7782), (-17.621, -149.477, 2241), (43.8, 88.333, 5445), (-77.04, -126.1, 4285),
           (18.79, -110.97, 1130), (-31.586, 159.08, 875), (24.235, 141.463, 916), (-27.59, -144.35, 650)]  # fmt: skip


def test_no_summit_reaches_the_ceiling():
    latitude, longitude, height_m = np.transpose(SUMMITS)
    assert ceiling_m(latitude, longitude) - height_m == pytest.approx(460, abs=440)
