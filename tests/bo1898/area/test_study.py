"""Each cell has the level at which the case study just passes there."""

import math

import numpy as np
import pytest
import shapely

import sharing
from sharing.bo1898.area.study import ALL_ROUND_ALLOWANCE_DB, STUDY
from sharing.bo1898.border.study import STUDY as BORDER
from sharing.model.errors import InputError
from tests.geo.tiles import borders
from tests.support import reference

RHINE = {"latitude_deg": 48, "longitude_deg": 7.3, "area_radius_km": 30, "cell_km": 15, "radius_km": 60}
DESERT = {"latitude_deg": 27.5, "longitude_deg": 2.5, "area_radius_km": 12, "cell_km": 6, "radius_km": 40}
EAST = borders(East=shapely.box(2.7, 27, 3.2, 28))


def opened(result, cell):
    """The inputs of the case study that a click on a cell's row opens."""
    values = dict(next(sheet for sheet in result.sheets if sheet.name == "cells").open_row(cell))
    assert values.pop("study") == BORDER.name
    return BORDER.inputs.parse(values)


def assert_random_cells_just_pass(result, count, a_little_db=0.02):
    cells = result.tables["cells"].dropna(subset="permitted_eirp_dbw_mhz")
    for cell in np.random.default_rng(1).choice(cells.index, count, replace=False):
        case = opened(result, cell)
        key = "power_dbw_mhz" if case.eirp_dbw is None else "eirp_dbw"
        level = getattr(case, key) + cells["permitted_eirp_dbw_mhz"][cell] - case.single_station.eirp_dbw_mhz
        at_the_level = BORDER.answer(case.replace(**{key: level}))
        assert at_the_level.verdict.status == "pass", at_the_level.verdict.text
        assert at_the_level.worst_margin_db < a_little_db
    assert BORDER.answer(case.replace(**{key: level + a_little_db})).verdict.status != "pass"


@pytest.mark.slow
@pytest.mark.parametrize(
    "station",
    [
        {},
        {"accept": "terrain"},
        {"azimuth_deg": 60, "eirp_dbw": 30, "bandwidth_mhz": 28, "accept": "terrain,edition"},
        {"antenna": "sector", "gain_dbi": 18, "elevation_deg": -3, "height_m": 80},
    ],
)
def test_the_case_study_passes_at_a_cells_level_and_not_above(station):
    assert_random_cells_just_pass(STUDY.run(**RHINE, **station), 2)


@pytest.mark.slow
@pytest.mark.parametrize(("azimuth_deg", "a_little_db"), [(10, 0.03), (None, ALL_ROUND_ALLOWANCE_DB + 0.05)])
def test_so_it_does_over_real_terrain(azimuth_deg, a_little_db):
    area = {"latitude_deg": 42.35, "longitude_deg": 1.5, "area_radius_km": 4, "cell_km": 3.5, "radius_km": 20}
    tile = reference("terrain/N42E001.hgt.zip")
    result = sharing.run(STUDY.name, **area, terrain=tile, azimuth_deg=azimuth_deg, accept="radius")
    assert_random_cells_just_pass(result, 2, a_little_db)


def test_in_line_of_sight_the_level_follows_from_the_distance_to_the_border():
    cells = STUDY.run(**DESERT, borders=EAST).tables["cells"]
    across = np.cos(np.radians(cells["latitude_deg"])) * np.sin(np.radians(2.7 - cells["longitude_deg"]))
    distance_km = 6371 * np.arcsin(across)
    free_space_dbw_mhz = -120.4 + 10 * np.log10(4 * math.pi * (1e3 * distance_km) ** 2) + 0.178457 * distance_km
    assert (free_space_dbw_mhz - cells["permitted_eirp_dbw_mhz"]).between(0, 1.9).all()  # P.452's focusing
    assert set(cells["limited_by"]) == {"East"}


def test_no_azimuth_is_permitted_less_than_any_azimuth():
    area = DESERT | {"borders": EAST, "accept": "terrain", "cell_km": 11}
    any_azimuth, facing, away = (
        STUDY.run(**area, azimuth_deg=azimuth_deg).tables["cells"]["permitted_eirp_dbw_mhz"]
        for azimuth_deg in (None, 90, 270)
    )
    assert (facing - any_azimuth).between(-0.011, 0.2).all()
    assert (away - any_azimuth > 20).all()


def test_each_side_of_a_border_is_judged_against_the_other_unless_one_is_named():
    area = {"latitude_deg": 48, "longitude_deg": 7.6, "area_radius_km": 12, "cell_km": 10, "radius_km": 20}
    both = STUDY.run(**area)
    assert set(both.tables["cells"]["limited_by"]) == {"France", "Germany"}
    assert any("France" in text and "Germany" in text for text in both.provisions)
    french = STUDY.run(**area, administration="F").tables["cells"]
    in_germany = both.tables["cells"]["limited_by"] == "France"
    assert french["permitted_eirp_dbw_mhz"].isna().tolist() == in_germany.tolist()


def test_the_sea_is_judged_only_for_a_named_administration():
    channel = {"latitude_deg": 50.3, "longitude_deg": 0.3, "area_radius_km": 3, "cell_km": 5}
    unnamed = STUDY.run(**channel)
    assert unnamed.verdict.word == "" and "at sea" in unnamed.verdict.text
    assert STUDY.run(**channel, administration="France").tables["cells"]["limited_by"][0] == "United Kingdom"


def test_an_area_far_from_any_neighbour_or_in_region_2_gets_a_plain_answer():
    outback = STUDY.run(latitude_deg=-25, longitude_deg=134, cell_km=40)
    assert outback.verdict.status == "pass" and "no other administration" in outback.verdict.text
    assert not [notice for notice in outback.notices if notice.level == "warning"]
    kansas = STUDY.run(latitude_deg=39, longitude_deg=-99, cell_km=40)
    assert kansas.verdict.word == "" and "Region 2" in kansas.verdict.text


@pytest.mark.parametrize(
    ("inputs", "cause"),
    [
        ({"country": "France", "cell_km": 1}, "cell_km: .* give 5 km or more"),
        ({"country": "Germany", "cell_km": 3, "terrain_source": "library"}, "cell_km: .* km or more"),
        ({"antenna": "omni"}, "gain_dbi"),
    ],
)
def test_refusals(inputs, cause):
    with pytest.raises(InputError, match=cause):
        STUDY.inputs.parse(inputs)
