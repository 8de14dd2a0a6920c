"""A pass holds whatever we assumed, and a safe station gets a plain one."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

from sharing import api
from sharing.bo1898.border.stations import Beam
from sharing.bo1898.border.study import STUDY
from sharing.bo1898.border.survey import Surveyor
from sharing.bo1898.border.worst_point.places import Radiator
from sharing.geo.terrain import VOID
from tests.geo.tiles import borders, tile
from tests.support import reference

SUMMIT = {"latitude_deg": 42.1908, "longitude_deg": 1.7325, "azimuth_deg": 150, "height_m": 15, "power_dbw_mhz": -5}
DESERT = {"latitude_deg": 27.5, "longitude_deg": 2.5, "radius_km": 30, "antenna": "isotropic"}
EAST = borders(East=shapely.box(2.7, 27, 3.2, 28))
# It points away from the Rhine, 22 km off.
ROW = {"latitude_deg": 47.85, "longitude_deg": 7.25, "azimuth_deg": 290, "elevation_deg": 0, "height_m": 30}
ROW |= {"power_dbw_mhz": -20, "gain_dbi": 38, "frequency_ghz": 21.7}


def failing(result):
    """The margin of each assumption that withholds the pass. Several together count only if none does alone."""
    table = result.tables["assumptions"]
    margins_db = dict(table[table["outcome"] == "fails"][["name", "margin_db"]].to_numpy())
    return {name: margin_db for name, margin_db in margins_db.items() if name != "together"} or margins_db


def test_a_safe_station_gets_a_plain_pass_with_its_margin_in_line_of_sight():
    result = STUDY.run(**DESERT, borders=EAST, power_dbw_mhz=-30)
    distance_m = 6371e3 * math.asin(math.cos(math.radians(27.5)) * math.sin(math.radians(0.2)))
    free_space_db = -120.4 + 30 + 10 * math.log10(4 * math.pi * distance_m**2) + 0.178457e-3 * distance_m
    assert result.verdict.status == "pass"
    assert free_space_db - 1.8 < result.tables["assumptions"].set_index("name")["margin_db"]["terrain"] < free_space_db


@pytest.mark.slow
def test_a_summit_does_not_pass_as_smooth_earth_and_one_click_settles_it():
    result = STUDY.run(**SUMMIT)
    assert result.summary["margin"] > 10 and result.verdict.status == "info"
    assert list(failing(result)) == ["terrain"]
    (accept,) = [action for action in result.actions if "accept" in action.changes]
    assert STUDY.run(**SUMMIT, **accept.changes).verdict.status == "pass"


@pytest.mark.slow
def test_that_summit_fails_on_its_tile_by_no_more_than_the_bound():
    tiles = reference("terrain/N42E001.hgt.zip")
    margin_db = STUDY.margin_db(api.prepare("bo1898.border", SUMMIT | {"terrain": tiles, "radius_km": 45})[1])
    assert failing(STUDY.run(**SUMMIT))["terrain"] < margin_db == pytest.approx(-5.1, abs=0.5)


def test_a_failure_over_smooth_earth_says_how_to_settle_it():
    result = STUDY.run(radius_km=30)
    (cause,) = (trial for trial in result.trials if trial.state == "cautious")
    assert cause.names == ("terrain",) and "terrain_source" in cause.keys and "terrain" in result.verdict.text


def test_ground_beyond_the_radius_counts_in_line_of_sight():
    far = {"latitude_deg": 47.85, "longitude_deg": 6, "azimuth_deg": 90}  # Germany is 116 km along the beam
    assert list(failing(STUDY.run(**far, radius_km=60))) == ["terrain"]
    assert STUDY.run(**far | {"azimuth_deg": 270}, radius_km=60).verdict.status == "pass"


def test_a_row_with_no_azimuth_may_point_anywhere():
    row = pd.DataFrame({"latitude_deg": [48.5], "longitude_deg": 8.15})
    result = STUDY.run(stations=row, radius_km=60)
    facing = STUDY.run(latitude_deg=48.5, longitude_deg=8.15, azimuth_deg=280, radius_km=60)
    assert result.summary["margin"] > 10 and result.verdict.status == "info"
    assert facing.summary["margin"] - 2 < failing(result)["azimuth"] <= facing.summary["margin"] < -20
    assert result.tables["stations"]["verdict"][0] == "complies, on our assumptions"


@pytest.mark.parametrize(
    ("blank", "name", "changes"),
    [
        ("azimuth_deg", "azimuth", {"longitude_deg": 7.9, "latitude_deg": 48.3, "power_dbw_mhz": -40}),
        ("power_dbw_mhz", "power", {}),
        ("gain_dbi", "antenna", {"azimuth_deg": 110, "power_dbw_mhz": -62}),
        ("height_m", "height", {"longitude_deg": 6.9, "azimuth_deg": 100}),
    ],
)
@pytest.mark.slow
def test_a_blank_cell_is_checked_as_an_absent_column_is(blank, name, changes):
    stations = pd.DataFrame([ROW | {"power_dbw_mhz": -70, "latitude_deg": 47.86}, ROW | changes | {blank: math.nan}])
    result = STUDY.run(stations=stations, radius_km=70, accept="terrain,edition")
    assert result.verdict.status == "info" and list(failing(result)) == [name]
    assert result.tables["stations"]["verdict"].tolist() == ["complies", "complies, on our assumptions"]


def test_a_value_typed_for_the_whole_list_is_the_users_own():
    row = pd.DataFrame([ROW]).drop(columns="azimuth_deg")
    assert STUDY.run(stations=row, azimuth_deg=290, radius_km=60).verdict.status == "pass"


def test_the_borders_error_withholds_a_narrow_pass():
    close = DESERT | {"borders": EAST, "power_dbw_mhz": -21.8, "accept": "terrain,edition,climate"}
    assert STUDY.run(**close).verdict.status == "pass"
    assert list(failing(STUDY.run(**close, border_error_km=4))) == ["borders"]


@pytest.mark.slow
def test_warm_sea_is_tried_with_its_own_lapse_rate():
    gulf = {"latitude_deg": 26.2, "longitude_deg": 49.9, "azimuth_deg": 90, "accept": "terrain,edition,borders"}
    power = -20 + STUDY.margin_db(STUDY.inputs.parse(gulf)) - 0.3
    result = STUDY.run(**gulf, power_dbw_mhz=power)
    typed = STUDY.run(**gulf, power_dbw_mhz=power, delta_n=70, n0=385)
    assert typed.verdict.status == "fail"
    assert failing(result) == {"climate": pytest.approx(typed.summary["margin"], abs=0.01)}


def ridges(latitude, longitude):
    return 120 * np.exp(-(((np.hypot(longitude - 2.5, latitude - 27.5) - 0.1) / 0.05) ** 2))


@pytest.mark.slow
def test_edition_18_is_tried_over_terrain():
    hills = DESERT | {"borders": EAST, "terrain": (tile(27, 2, ridges),), "radius_km": 22, "accept": "climate,radius"}
    old_db, new_db = (STUDY.margin_db(STUDY.inputs.parse(hills | {"edition": edition})) for edition in (14, 18))
    assert old_db > new_db + 2
    result = STUDY.run(**hills, power_dbw_mhz=-20 + new_db + 1)
    assert failing(result) == {"edition": pytest.approx(-1, abs=0.1)}


@pytest.mark.slow
def test_foreign_ground_that_the_terrain_lacks_may_be_in_sight():
    half = tile(27, 2, lambda latitude, longitude: np.where(longitude < 2.69, 3 * ridges(latitude, longitude), VOID))
    result = STUDY.run(**DESERT, borders=EAST, terrain=(half,), power_dbw_mhz=-10, accept="radius")
    assert result.summary["margin"] > 0 and list(failing(result)) == ["terrain"]


@pytest.mark.slow
def test_a_deep_valley_shades_all_that_lies_beyond_the_radius():
    bowl = tile(27, 2, lambda latitude, longitude: np.minimum(2500, 1e5 * np.hypot(latitude - 27.5, longitude - 2.5)))
    station = DESERT | {"borders": EAST, "radius_km": 15, "power_dbw_mhz": -5, "edition": 18}
    assert STUDY.run(**station, terrain=(bowl,)).verdict.status == "pass"
    assert STUDY.run(**station, terrain=(tile(27, 2),)).verdict.status == "info"


@pytest.mark.parametrize("antenna", ["f699", "f1245", "sector", "omni", "measured"])
@pytest.mark.parametrize("elevation_deg", [0, -4, 25])
def test_the_envelope_is_never_below_the_pattern(antenna, elevation_deg):
    gain_dbi = 18 if antenna in ("sector", "omni") else 45
    inputs = STUDY.inputs.parse({"antenna": antenna, "gain_dbi": gain_dbi, "elevation_deg": elevation_deg})
    (station,) = inputs.judged_stations
    aside, up = np.geomspace(0.01, 180, 700)[:, None], np.linspace(-30, 30, 601)
    most = station.gain_toward_dbi(station.azimuth_deg + aside, up).max(axis=1)
    bound = Beam(station).highest_eirp_dbw_mhz(station.azimuth_deg + aside[:, 0], np.zeros(1), 30)
    assert (bound - station.power_dbw_mhz > most - 0.05).all()


def test_a_measured_antenna_that_may_turn_brings_its_side_lobe_onto_the_path():
    lobed = pd.DataFrame({"off_axis_deg": [0, 5, 25, 30, 35, 180], "gain_dbi": [38, -20, -20, 10, -20, -20]})
    station = DESERT | {"borders": EAST, "antenna": "measured", "pattern": lobed, "elevation_deg": 15}
    station["accept"] = "terrain,edition,climate,radius"
    unknown = STUDY.run(**station, unknown="azimuth_deg")
    # A beam 15° up is 30° from the horizon at 26.3° aside.
    assert unknown.worst_margin_db <= STUDY.run(**station, azimuth_deg=90 + 26.3).margin_db + 0.01


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_for_smooth_earth_is_never_below_the_level(seed):
    rng = np.random.default_rng(seed)
    station = {"latitude_deg": rng.uniform(-70, 70), "longitude_deg": -25, "antenna": "isotropic", "radius_km": 500}
    station |= {"height_m": 10 ** rng.uniform(0, 3.3), "time_percent": rng.choice([0.01, 1, 20, 50])}
    inputs = STUDY.inputs.parse(station | {"edition": (14, 18)[seed % 2], "delta_n": rng.uniform(20, 100)})
    site = Surveyor(inputs, inputs.groups, checked=False).site(inputs.groups[0], lambda: None)
    places = np.array([np.full(60, 90.0), np.geomspace(0.05, 500, 60)])
    level_db = Radiator(site.emission, site.ground, site.parameters).paths_to(places).net_db
    sight = site.screening_bound(site.emission, site.parameters)
    bound_db = np.array([sight.beyond(distance_km).net_db for distance_km in places[1]])
    assert (bound_db >= level_db - 1e-6).all()
    assert bound_db[-1] < level_db[-1] + 10
