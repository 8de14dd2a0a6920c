"""A path between two places."""

import numpy as np
import pytest

from sharing.bo1898.border.study import STUDY as BORDER
from sharing.bo1898.path.figures import panels
from sharing.bo1898.path.study import STUDY
from sharing.model.errors import InputError
from tests.geo.tiles import hill, load_climate, tile

NORTH = {"from_latitude_deg": 27.3, "from_longitude_deg": 2.5, "to_latitude_deg": 27.7, "to_longitude_deg": 2.5}
HILL = (tile(27, 2, hill(27.5, 2.5, 400, 3)),)


def test_the_profile_is_the_ground_between_the_places_and_gives_the_same_loss_as_a_file():
    result = STUDY.run(**NORTH, terrain=HILL)
    profile = result.tables["profile"]
    assert result.summary["distance"] == pytest.approx(6371 * np.radians(0.4))
    assert profile["height_m"].to_numpy() == pytest.approx(
        hill(27.5, 2.5, 400, 3)(profile["latitude_deg"], 2.5), abs=0.7
    )
    typed = STUDY.run(profile=profile[["distance_km", "height_m", "zone"]], latitude_deg=27.5)
    assert result.summary["basic_loss"] == pytest.approx(typed.summary["basic_loss"])
    assert result.tables["terrain"]["tile"].tolist() == ["N27E002"]


def test_the_path_to_a_borders_worst_point_has_that_points_pfd():
    station = {"latitude_deg": 50.87, "longitude_deg": 1.66, "height_m": 100, "azimuth_deg": 320, "radius_km": 50}
    worst = BORDER.run(**station).tables["territories"].iloc[0]
    ends = dict(zip(NORTH, (50.87, 1.66, worst["latitude_deg"], worst["longitude_deg"]), strict=True))
    result = STUDY.run(**ends, tx_height_m=100, tx_gain_dbi=worst["gain_dbi"])
    assert result.summary["pfd"] == pytest.approx(worst["pfd_dbw_m2_mhz"], abs=0.05)
    assert 0.8 < (result.tables["profile"]["zone"] == "B").mean() < 1


def test_a_missing_tile_is_no_shield():
    result = STUDY.run(**NORTH | {"to_latitude_deg": 28.1}, terrain=HILL, tx_gain_dbi=38)
    assert result.summary["margin"] > 0 and "where the terrain has gaps" in result.verdict.text


@pytest.mark.slow
def test_the_maps_give_the_climate(tmp_path, monkeypatch):
    monkeypatch.setenv("SHARING_HOME", str(tmp_path))
    load_climate(62, 370)
    assert STUDY.run(**NORTH, climate="maps").summary == STUDY.run(**NORTH, delta_n=62, n0=370).summary
    station = {"longitude_deg": 7, "radius_km": 50}
    assert BORDER.run(**station, climate="maps").summary == pytest.approx(
        BORDER.run(**station, delta_n=62, n0=370).summary
    )


def test_a_first_click_gives_a_whole_path():
    inputs = STUDY.inputs.parse({})
    chart = panels(inputs, STUDY.answer(inputs))[-1].draw()
    for pick, key in zip(chart.picks, ("from_latitude_deg", "to_latitude_deg"), strict=True):
        clicked = inputs.replace(**pick.changes(48, 7))
        assert getattr(clicked, key) == 48 and clicked.course()[2] == pytest.approx(22.2, abs=0.1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (NORTH | {"to_longitude_deg": None}, "to_longitude_deg: .* give all four"),
        (NORTH | {"to_latitude_deg": 27.3}, "0.000 km apart"),
        (NORTH | {"to_latitude_deg": 50}, "give 0.01 to 1000 km"),
        ({"climate": "maps"}, "climate: .* two places"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        STUDY.run(**changes)
