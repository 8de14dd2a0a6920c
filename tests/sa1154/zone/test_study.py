import json
import math

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from sharing.bo1898.path.study import STUDY as PATH
from sharing.model.errors import InputError
from sharing.radio.sphere import destination_deg
from sharing.sa1154.zone.study import STUDY
from tests.geo.tiles import load_climate, tile

INLAND = {"latitude_deg": 27.5, "longitude_deg": 2.5, "radius_km": 200}


def test_the_horizon_eirp_is_appendix_8s_and_within_about_1_db_of_the_print():
    sheet = next(sheet for sheet in STUDY.run(radius_km=5).sheets if sheet.name == "horizon-eirp")
    small, large = (20 * math.log10(size * 2057e6 / 299_792_458) for size in (5.5, 15))
    under_beam = 25 * math.log10(3)
    table = sheet.frame.set_index("row")
    assert table["dish_5.5_m"][:2].tolist() == pytest.approx(66 - 7.7 - 1.5 * small + np.array([52 - under_beam, 10]))
    assert table["dish_15_m"][:2].tolist() == pytest.approx(78 - 7.7 - large + np.array([32 - under_beam, -10]))
    assert len(sheet.checks) == 8
    assert max(abs(check.difference) for check in sheet.checks if check.row != "density_min_dbw_4khz") < 1.1


def test_the_loss_at_the_zones_edge_brings_the_level_to_the_threshold():
    value = STUDY.run(**INLAND).summary
    ratio_db = 10 * math.log10(5.5 * 2057e6 / 299_792_458)
    dip_deg = math.degrees(math.sqrt(2 * 0.010 / (6371 * 157 / 112)))
    gain = 52 - ratio_db - 25 * math.log10(3 + dip_deg)
    path = {"edition": 18, "frequency_ghz": 2.057, "tx_height_m": 10, "rx_height_m": 1.5, "latitude_deg": 26.8}
    loss = PATH.run(**path, distance_km=value["zone_radius"], tx_gain_dbi=gain).summary["basic_loss"]
    assert 66 - (2 * ratio_db + 7.7) + gain - 10 * math.log10(2) - loss == pytest.approx(-150, abs=0.02)


@pytest.mark.slow
def test_a_fixed_dish_makes_a_lobe_and_a_tracking_one_a_circle():
    fixed, tracking = STUDY.run(**INLAND, azimuth_deg=123.4), STUDY.run(**INLAND)
    assert fixed.summary["zone_azimuth"] == pytest.approx(123.4, abs=0.1)
    assert fixed.summary["zone_radius"] == pytest.approx(tracking.summary["zone_radius"], abs=0.5)
    latitude, longitude = destination_deg(27.5, 2.5, [123.4, 303.4], 100)
    for result, inside in ((fixed, [True, False]), (tracking, [True, True])):
        zone = shape(json.loads(result.downloads[0].content)["features"][0]["geometry"])
        assert shapely.contains_xy(zone, longitude, latitude).tolist() == inside
    assert tracking.tables["time"]["reach_km"].is_monotonic_decreasing


def test_a_search_that_ends_inside_the_zone_says_so():
    result = STUDY.run(radius_km=50)
    assert "over 50 km" in result.verdict.text and result.notices[0].level == "warning"
    assert result.summary["beyond_search"] == 1


def crater(latitude, longitude):
    """A rim 250 m high, 3 km out."""
    return 250 * np.exp(-(((np.hypot(latitude - 27.5, (longitude - 2.5) * 0.887) - 0.027) / 0.003) ** 2))


IN_CRATER = INLAND | {"radius_km": 6, "eirp_dbw": 10, "terrain": (tile(27, 2, crater),)}


@pytest.fixture(scope="module")
def in_crater():
    return STUDY.run(**IN_CRATER)


@pytest.mark.slow
def test_over_terrain_the_dish_sees_the_real_horizon(in_crater):
    skyline = in_crater.tables["skyline"]
    assert skyline["horizon_deg"].to_numpy() == pytest.approx(math.degrees(math.atan(240 / 3000)), abs=0.25)
    assert skyline["horizon_km"].to_numpy() == pytest.approx(3, abs=0.11)
    assert in_crater.summary["skyline_eirp"] == pytest.approx(10)  # the rim is above 3°, and gets the main beam
    assert in_crater.tables["terrain"]["tile"].tolist() == ["N27E002"]


@pytest.mark.slow
def test_a_dish_kept_above_the_skyline_sends_it_a_side_lobe_and_the_hills_shrink_the_zone(in_crater):
    (keep_clear,) = (action for action in in_crater.actions if "skyline" in action.label)
    clear = STUDY.run(**IN_CRATER, **keep_clear.changes).summary
    assert clear["skyline_eirp"] == pytest.approx(clear["horizon_eirp"], abs=0.5)  # 3° off the axis either way
    assert clear["zone_radius"] < 4
    assert STUDY.run(**IN_CRATER | {"terrain": ()}).summary["beyond_search"] == 1


@pytest.mark.slow
def test_the_maps_are_read_half_way_to_the_zones_edge(tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path))
    with pytest.raises(InputError, match=r"^climate: "):
        STUDY.run(**INLAND, climate="maps")
    latitude_deg = 90 - 1.5 * np.arange(121)[:, None]
    load_climate(50, np.clip(340 + 20 * (latitude_deg - 27.5), 250, 450))
    mapped = STUDY.run(**INLAND, climate="maps").summary
    assert min(mapped["zone_azimuth"], 360 - mapped["zone_azimuth"]) <= 45
    assert mapped["n0"] == pytest.approx(340 + 20 * 0.92 * mapped["zone_radius"] / 2 / 111.2, abs=2.5)
    typed = STUDY.run(**INLAND, delta_n=50, n0=mapped["n0"]).summary
    assert mapped["zone_radius"] == pytest.approx(typed["zone_radius"], abs=0.1)
