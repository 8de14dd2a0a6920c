"""What a path's pass rests on."""

import math

import pytest

from sharing.bo1898.path.study import STUDY
from tests.bo1898.border.test_assumptions import failing


def test_a_path_over_smooth_earth_passes_outright_only_in_line_of_sight():
    assert STUDY.run().verdict.status == "pass"
    hidden = STUDY.run(tx_gain_dbi=38, distance_km=50, latitude_deg=55, zone="coastal")
    free_space_db = -120.4 - 18 + 10 * math.log10(4 * math.pi * 50e3**2) + 0.178457 * 50
    assert hidden.summary["margin"] > 0 and failing(hidden) == {"terrain": pytest.approx(free_space_db - 1.8, abs=0.1)}


@pytest.mark.parametrize(
    ("name", "path"),
    [
        ("edition", {"distance_km": 33, "delta_n": 44, "n0": 320, "latitude_deg": 50, "zone": "coastal"}),
        ("climate", {"distance_km": 60, "edition": 18, "latitude_deg": 26, "zone": "sea"}),
        ("latitude", {"distance_km": 60, "edition": 18, "delta_n": 44, "n0": 320, "zone": "coastal"}),
        ("zone", {"distance_km": 60, "edition": 18, "delta_n": 44, "n0": 320, "latitude_deg": 30}),
    ],
)
def test_a_path_with_little_to_spare_rests_on_each_of_our_inputs(name, path):
    power = -20 + STUDY.margin_db(STUDY.inputs.parse(path)) - 0.3
    assert list(failing(STUDY.run(**path, power_dbw_mhz=power, accept="terrain,air"))) == [name]


@pytest.mark.parametrize("path", [{"tx_gain_dbi": 38}, {"tx_gain_dbi": 30, "tx_height_m": 90, "accept": "terrain"}])
def test_the_path_passes_at_its_separation_distance_and_not_nearer(path):
    separation_km = STUDY.run(**path).summary["separation_distance"]
    assert STUDY.run(**path, distance_km=separation_km).verdict.status == "pass"
    assert STUDY.run(**path, distance_km=0.995 * separation_km).verdict.status != "pass"
