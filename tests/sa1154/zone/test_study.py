import json
import math

import numpy as np
import pytest
import shapely
from shapely.geometry import shape

from sharing.bo1898.path.study import STUDY as PATH
from sharing.radio.sphere import destination_deg
from sharing.sa1154.zone.study import STUDY
from tests.geo.tiles import tile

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


def test_a_ring_of_hills_shrinks_the_zone():
    def crater(latitude, longitude):
        return 80 * np.exp(-(((np.hypot(latitude - 27.5, (longitude - 2.5) * 0.887) - 0.027) / 0.003) ** 2))

    site = INLAND | {"radius_km": 20, "eirp_dbw": 10}
    assert STUDY.run(**site).summary["zone_radius"] > 10
    assert STUDY.run(**site, terrain=(tile(27, 2, crater),)).summary["zone_radius"] < 4
