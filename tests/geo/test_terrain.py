import io
import zipfile

import numpy as np
import pytest

from sharing.geo.plane import Plane
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import VOID, bridged
from sharing.geo.terrain.tiles import tiles_in
from sharing.model.errors import InputError
from sharing.model.propagation import check_terrain, load_terrain
from sharing.model.tables import Attachment
from sharing.radio import p452
from sharing.radio.sphere import destination_deg
from tests.geo.tiles import hill, tile


def zipped(*files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.writestr(f"tiles/{file.name}", file.content)
    return Attachment("download.zip", buffer.getvalue())


@pytest.mark.parametrize(("south", "west", "posts"), [(47, 7, 1201), (-17, -180, 1201), (-1, 179, 3601)])
def test_a_sloping_plane_is_read_back_exactly(south, west, posts):
    def slope(latitude, longitude):
        return 3600 * (latitude - south) - 7200 * (longitude - west) + 3600

    terrain = load_terrain([tile(south, west, slope, posts)])
    latitude, longitude = south + np.array([[0], [0.31234], [1]]), west + np.array([0, 0.77777, 1])
    assert terrain.height_m(latitude, longitude) == pytest.approx(slope(latitude, longitude))
    assert terrain.height_m(latitude, longitude + 360) == pytest.approx(slope(latitude, longitude))
    assert np.isnan(terrain.height_m(south - 0.01, west + 0.5))


def test_a_zipped_tile_and_its_summit():
    terrain = load_terrain([zipped(tile(47, 7, hill(47.3025, 7.61, 900, 0.5)))])
    latitude, longitude, height = terrain.summits((47, 7))
    assert (latitude[height.argmax()], longitude[height.argmax()], height.max()) == pytest.approx((47.3025, 7.61, 900))


def test_gaps_are_bridged_and_never_drop_to_sea_level():
    nan = np.nan
    assert bridged(np.array([[nan, 10, nan, nan, 40, nan], [nan] * 6])).tolist() == [[10, 10, 20, 30, 40, 40], [0] * 6]
    terrain = load_terrain([tile(47, 7, lambda latitude, longitude: np.where(abs(longitude - 7.8) < 0.01, VOID, 400))])
    assert set(Surroundings(Plane(47.5, 7.5), 80, terrain).height_m(90, np.linspace(0, 80, 400))) == {400}


def test_the_sea_is_at_sea_level_and_high_land_is_not_coastal():
    terrain = load_terrain([tile(50, 1, lambda latitude, longitude: np.where(longitude > 1.6, 150, -40))])
    place = Plane(50.8, 1.9)
    assert Surroundings(place, 60, terrain).height_m(290, [0, 35, 45]).tolist() == [150, 0, 0]
    assert Surroundings(place, 60, terrain).zone(290, [0, 40]).tolist() == [p452.INLAND, p452.SEA]
    assert Surroundings(place, 120).zone([290, 290, 140], [0, 40, 110]).tolist() == [
        p452.COASTAL,
        p452.SEA,
        p452.INLAND,
    ]


def test_the_cut_at_180_degrees_is_no_coast():
    assert Surroundings(Plane(67.3, 179.9), 20).zone(90, np.linspace(0, 20, 200)).tolist() == [p452.INLAND] * 200


def test_the_plane_follows_great_circles_and_broadcasts():
    azimuth, distance = np.array([[10], [95], [260]]), np.array([0.5, 80, 500])
    latitude, longitude = Plane(66, 179).place_deg(azimuth, distance)
    expected = destination_deg(66, 179, azimuth, distance, 6371)
    assert latitude == pytest.approx(expected[0]) and longitude == pytest.approx(expected[1] % 360)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("hills.hgt", tile(1, 1).content, "south-west corner"),
        ("N95E007.hgt", tile(1, 1).content, "south-west corner"),
        ("N47E007.hgt", b"short", "5 bytes is no SRTM tile"),
        ("a.zip", zipped(Attachment("readme.txt", b"")).content, "holds 0"),
        ("a.zip", zipped(tile(1, 1)).content[:100], "damaged"),
    ],
    ids=range(5),
)
def test_what_is_no_tile_is_refused(name, content, cause):
    with pytest.raises(ValueError, match=cause):
        tiles_in(name, content)


def test_faults_that_show_only_later_name_the_input():
    with pytest.raises(InputError, match=r"terrain: .* different heights"):
        check_terrain([tile(47, 7), tile(47, 7, lambda latitude, longitude: 1)])
    with pytest.raises(InputError, match=r"terrain: .*big-endian"):
        load_terrain([Attachment("N47E007.hgt", np.full(1201**2, 100, "<i2").tobytes())]).height_m(47.5, 7.5)


@pytest.mark.parametrize("water_m", [-28, -600, VOID])
def test_the_caspian_does_not_stand_above_its_shore(water_m):
    terrain = load_terrain([tile(38, 48, lambda latitude, longitude: np.where(longitude < 48.8, -25, water_m))])
    assert Surroundings(Plane(38.6, 48.75), 60, terrain).height_m(90, [0, 19, 50]).tolist() == [-25, -28, -28]
