"""The search must find what coarse sampling would miss."""

import math

import numpy as np
import pytest
import shapely

from sharing import api
from sharing.bo1898.border.study import STUDY
from sharing.geo.coverage import Coverage
from sharing.geo.plane import Plane
from sharing.geo.surroundings import Surroundings
from sharing.geo.terrain import Terrain
from sharing.model.tables import Attachment
from sharing.model.terrain import own_tiles
from sharing.radio.p452 import PathParameters
from sharing.radio.sphere import destination_deg, distance_and_azimuth
from tests.benchmarks.register_cases import borders_geojson
from tests.geo.tiles import borders, hill, tile
from tests.support import reference

# In the middle of Algeria, far from any real border or coast.
HERE = (27.5, 2.5)
SITE = {"latitude_deg": HERE[0], "longitude_deg": HERE[1], "radius_km": 40, "edition": 18, "time_percent": 50}
EAST = shapely.box(2.6, 27, 3.2, 28)


def in_sight_pfd(eirp_dbw_mhz, distance_km):
    """Spreading and gases; edition 18's constant of 92.4 dB is 0.05 dB under the exact one."""
    return eirp_dbw_mhz - 10 * math.log10(4 * math.pi * (1e3 * distance_km) ** 2) - 0.178457 * distance_km + 0.048


def parameters(inputs):
    return PathParameters(inputs.edition, 21.7, inputs.time_percent, inputs.height_m, 3, 45, 325)


def islet(azimuth_deg, distance_km, radius_deg=0.0002):
    latitude, longitude = destination_deg(*HERE, azimuth_deg, distance_km, 6371)
    return shapely.Point(longitude, latitude).buffer(radius_deg)


def test_the_nearest_point_of_a_long_straight_border():
    value = STUDY.run(**SITE, antenna="isotropic", borders=borders(East=EAST)).summary
    across_km = 6371 * math.asin(math.cos(math.radians(27.5)) * math.sin(math.radians(0.1)))
    assert value["distance"] == pytest.approx(across_km, abs=0.002)
    assert value["pfd"] == pytest.approx(in_sight_pfd(-20, across_km), abs=0.01)


def test_a_pencil_beam_between_two_bearings():
    value = STUDY.run(**SITE, gain_dbi=65, azimuth_deg=77.43, elevation_deg=-0.185, borders=borders(East=EAST)).summary
    assert value["azimuth"] == pytest.approx(77.43, abs=0.005)
    assert value["pfd"] == pytest.approx(in_sight_pfd(45, value["distance"]), abs=0.05)


def test_an_islet_between_two_bearings_beats_the_mainland():
    land = shapely.MultiPolygon([EAST, islet(200.5, 6)])
    value = STUDY.run(**SITE, antenna="isotropic", borders=borders(East=land)).summary
    assert (value["azimuth"], value["distance"]) == pytest.approx((200.5, 5.98), abs=0.05)


def test_a_beam_from_a_high_mast_comes_down_inland():
    station = {"height_m": 1003, "gain_dbi": 55, "azimuth_deg": 100.3, "elevation_deg": -3}
    value = STUDY.run(**SITE, **station, borders=borders(East=EAST)).summary
    # tan 3° = h/d + d/2ae gives 19.5 km; spreading pulls the peak a little nearer. The border is at 10 km.
    assert value["distance"] == pytest.approx(19.5, abs=0.2)
    assert value["pfd"] == pytest.approx(in_sight_pfd(35, 19.53), abs=0.05)


@pytest.mark.slow
def test_a_needle_of_a_hill_stands_out_of_a_ridges_shadow():
    summit = (27.56, 2.7775)

    def ground(latitude, longitude):
        return 150 * np.exp(-(((longitude - 2.55) / 0.004) ** 2)) + hill(*summit, 900, 0.06)(latitude, longitude)

    result = STUDY.run(
        **SITE, antenna="isotropic", power_dbw_mhz=-5, borders=borders(East=EAST), terrain=(tile(27, 2, ground),)
    )
    assert (result.summary["latitude"], result.summary["longitude"]) == pytest.approx(summit, abs=0.001)
    assert result.summary["pfd"] == pytest.approx(
        in_sight_pfd(-5, distance_and_azimuth(*HERE, *summit, 6371)[0]), abs=0.1
    )
    assert result.verdict.status == "fail"


@pytest.mark.parametrize("seed", range(3))
def test_no_point_of_a_ragged_coast_is_worse_over_smooth_earth(seed):
    rng = np.random.default_rng(seed)
    azimuth = np.linspace(20, 200, 60)
    latitude, longitude = destination_deg(
        *HERE, [*azimuth, *azimuth[::-1]], [*rng.uniform(12, 34, 60), *[38] * 60], 6371
    )
    land = shapely.Polygon(np.column_stack([longitude, latitude]))
    beam = {"azimuth_deg": rng.uniform(0, 220), "gain_dbi": rng.uniform(30, 50), "elevation_deg": rng.uniform(-1, 1)}
    inputs = STUDY.inputs.parse(SITE | beam | {"borders": borders(East=land)})
    worst = STUDY.answer(inputs).tables["territories"].iloc[0]
    longitude, latitude = shapely.get_coordinates(land.segmentize(0.001)).T
    distance, azimuth = distance_and_azimuth(*HERE, latitude, longitude, 6371)
    (station,) = inputs.judged_stations
    every = Coverage(Surroundings(Plane(*HERE), 40), parameters(inputs), station.gain_toward_dbi).at(azimuth, distance)
    assert worst["gain_dbi"] - worst["basic_loss_db"] > every.net_db.max() - 0.05


def rough_ground(seed):
    rng = np.random.default_rng(seed)
    waves = [(rng.normal(0, 1 / size, 2), rng.uniform(0, 7), 1800 * size) for size in np.geomspace(0.002, 0.04, 14)]
    return lambda latitude, longitude: (
        600 + sum(h * np.sin(k[0] * latitude + k[1] * longitude + p) for k, p, h in waves)
    )


@pytest.mark.parametrize(("seed", "edition"), [(1, 14), (2, 18)])
@pytest.mark.slow
def test_no_point_of_a_dense_grid_over_rough_ground_is_worse(seed, edition):
    site = SITE | {
        "radius_km": 16,
        "edition": edition,
        "azimuth_deg": 80,
        "terrain": (tile(27, 2, rough_ground(seed)),),
    }
    inputs = STUDY.inputs.parse(site | {"borders": borders(East=EAST)})
    worst = STUDY.answer(inputs).tables["territories"].iloc[0]
    (station,) = inputs.judged_stations
    ground = Surroundings(Plane(*HERE), 16, Terrain(own_tiles(inputs.terrain)))
    latitude, longitude = np.meshgrid(np.arange(27.35, 27.65, 1 / 1200), np.arange(2.6, 2.67, 1 / 1200))
    distance, azimuth = distance_and_azimuth(*HERE, latitude, longitude, 6371)
    every = Coverage(ground, parameters(inputs), station.gain_toward_dbi).at(
        azimuth[distance < 16], distance[distance < 16]
    )
    assert worst["gain_dbi"] - worst["basic_loss_db"] > every.net_db.max() - 0.05


@pytest.mark.parametrize("antenna", ["f699", "f1245", "sector", "omni", "measured"])
def test_each_antenna_peaks_where_it_points_and_broadcasts(antenna):
    inputs = STUDY.inputs.parse({"antenna": antenna, "gain_dbi": 18, "azimuth_deg": 350, "elevation_deg": -4})
    (station,) = inputs.judged_stations
    gain = station.gain_toward_dbi(np.array([[350.0], [80], [170]]), np.array([-4.0, 4]))
    assert gain.shape == (3, 2)
    assert gain[0, 0] == pytest.approx(38 if antenna == "measured" else 18) and gain[0, 0] == gain.max() > gain[0, 1]


@pytest.mark.slow
def test_a_lesser_peak_in_deep_shadow_on_real_ground():
    """The search must be as harsh as the one path to that peak, which is not its square minute's highest."""
    station = {"latitude_deg": 42.24393, "longitude_deg": 1.59016, "height_m": 32.09749}
    station |= {"antenna": "f699", "gain_dbi": 41.04952, "azimuth_deg": 113.82502, "elevation_deg": 0}
    tiles = ",".join(str(reference(f"terrain/{name}.hgt.zip")) for name in ("N41E001", "N42E001"))
    shapes = (Attachment("borders.geojson", borders_geojson("pyrenees").encode()),)
    inputs = api.prepare("bo1898.border", station | {"radius_km": 45, "terrain": tiles, "borders": shapes})[1]
    worst = STUDY.answer(inputs).tables["territories"].set_index("territory").loc["Abroad"]
    (station,), here = inputs.judged_stations, (42.24393, 1.59016)
    ground = Surroundings(Plane(*here), 45, Terrain(own_tiles(inputs.terrain)))
    distance, azimuth = distance_and_azimuth(*here, np.array([42.569162]), np.array([1.880018]), 6371)
    peak = Coverage(ground, parameters(inputs), station.gain_toward_dbi).at(azimuth, distance)
    assert worst["gain_dbi"] - worst["basic_loss_db"] > peak.net_db[0] - 0.3
