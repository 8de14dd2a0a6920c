import numpy as np
import pytest

from sharing.geo.plane import Plane
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import VOID, Terrain
from sharing.model.terrain import own_tiles
from sharing.radio import p452
from sharing.radio.sphere import destination_deg
from tests.geo.tiles import tile


def load_terrain(files):
    return Terrain(own_tiles(files))


def test_gaps_are_bridged_and_never_drop_to_sea_level():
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


@pytest.mark.parametrize("water_m", [-28, -600, VOID])
def test_the_caspian_does_not_stand_above_its_shore(water_m):
    terrain = load_terrain([tile(38, 48, lambda latitude, longitude: np.where(longitude < 48.8, -25, water_m))])
    assert Surroundings(Plane(38.6, 48.75), 60, terrain).height_m(90, [0, 19, 50]).tolist() == [-25, -28, -28]
