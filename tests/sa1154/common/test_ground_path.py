import numpy as np
import pytest

import sharing
from sharing.geo.terrain import Terrain
from sharing.model.terrain import own_tiles
from sharing.radio.sphere import destination_deg
from sharing.sa1154.common.ground_path import Site, cells_crossed, ground_paths, weather_percent
from tests.geo.tiles import hill, tile
from tests.sa1154 import plain_link

SAHARA = Site(27.2, 2.5)


def north(distance_km):
    return destination_deg(27.2, 2.5, 0, distance_km, 6371)


def elevation_deg(paths):
    return 90 - plain_link.between_deg(paths.arrival.T, plain_link.zenith(27.2, 2.5))


@pytest.mark.parametrize(("distance_km", "percent"), [(4.1, 50), (40, 5), (200, 0.5)])
def test_the_loss_is_that_of_the_path_study(distance_km, percent):
    path = {"edition": 18, "frequency_ghz": 2.245, "tx_height_m": 10, "rx_height_m": 1.5, "latitude_deg": 27.2}
    gains = {"tx_gain_dbi": 0, "rx_gain_dbi": 0}
    expected = sharing.run("bo1898.path", **path, **gains, distance_km=distance_km, time_percent=percent).summary
    loss_db = ground_paths(SAHARA, 2245, *north(distance_km), 1.5).loss_db(0, [percent])
    assert loss_db == pytest.approx(expected["basic_loss"], abs=0.5)


def test_an_aircraft_in_sight_has_free_space_and_its_own_elevation():
    paths = ground_paths(SAHARA, 2245, *north([10, 600]), 1.5, flight_altitude_km=10)
    assert paths.losses_db[0] == pytest.approx(32.45 + 20 * np.log10(2245 * 200**0.5), abs=0.02)
    assert elevation_deg(paths)[0] == pytest.approx(45, abs=0.1)
    assert paths.losses_db[1, -1] > 200


def test_a_hill_between_shields_and_lifts_the_arrival_and_one_underfoot_exposes():
    terrain = Terrain(own_tiles([tile(27, 2, hill(27.38, 2.5, 500, 1))]))
    places = north([20, 40])
    smooth, hilly = ground_paths(SAHARA, 2245, *places, 1.5), ground_paths(SAHARA, 2245, *places, 1.5, terrain=terrain)
    assert hilly.losses_db[0, -1] < smooth.losses_db[0, -1] - 20
    assert hilly.loss_db(1, 1) > smooth.loss_db(1, 1) + 10
    assert elevation_deg(hilly) == pytest.approx(np.degrees(490 / 20_000 - 20 / 2 / 8930), abs=0.05)
    assert cells_crossed(SAHARA, *north([100, 3000])) == {(27, 2), (28, 2)}


def test_any_run_of_instants_has_each_weather_in_proportion():
    assert np.count_nonzero(weather_percent(np.arange(777_000, 779_000)) < 1) == pytest.approx(20, abs=2)
