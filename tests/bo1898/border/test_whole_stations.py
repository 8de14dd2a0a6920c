"""Rows that add, each row's permitted level, the link budget, and the places of a complaint."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely

import sharing
from sharing.bo1898.border.study import STUDY
from sharing.bo1898.path.study import STUDY as PATH
from sharing.model.errors import InputError
from tests.bo1898.border.test_assumptions import failing
from tests.geo.tiles import borders, hill, tile
from tests.support import INPUTS

# A straight border 9.9 km east of the mast, in the middle of Algeria.
GROUND = {"borders": borders(East=shapely.box(2.6, 27, 3.2, 28)), "radius_km": 20}
DISH = {"latitude_deg": 27.5, "longitude_deg": 2.5, "azimuth_deg": 90, "elevation_deg": 0, "height_m": 30}
DISH |= {"gain_dbi": 38, "antenna": "f699"}
CARRIER = DISH | {"eirp_dbw_mhz": -35, "frequency_ghz": 21.7, "bandwidth_mhz": 28}


def listed(*cells):
    return pd.DataFrame([CARRIER | row for row in cells])


def margin_db(**inputs):
    return STUDY.margin_db(STUDY.inputs.parse(GROUND | inputs))


def opened(result, table, index):
    values = dict(next(sheet for sheet in result.sheets if sheet.name == table).open_row(index))
    assert values.pop("study") == STUDY.name
    return values


@pytest.mark.parametrize(
    ("other", "power_ratio"),
    [
        ({}, 2),
        ({"frequency_ghz": 21.72}, 2),
        ({"frequency_ghz": 21.7275}, 1.5),  # the channels overlap by half a megahertz
        ({"frequency_ghz": 21.728}, 1),
        ({"eirp_dbw_mhz": -45}, 1.1),
        ({"latitude_deg": 27.5003}, 2),
        ({"latitude_deg": 27.501}, 1),
        ({"azimuth_deg": 270}, 1),
        ({"height_m": 31}, 2),
        ({"agreed": True}, 2),
    ],
)
def test_rows_at_one_place_add_where_their_channels_overlap(other, power_ratio):
    loss_db = margin_db(stations=listed({})) - margin_db(stations=listed({}, other))
    assert loss_db == pytest.approx(10 * math.log10(power_ratio), abs=0.02)


@pytest.mark.slow
def test_two_polarizations_add():
    result = sharing.run(STUDY.name, stations=INPUTS / "verdicts" / "two-polarizations.csv")
    assert (result.verdict.status, result.margin_db) == ("fail", pytest.approx(-1.1, abs=0.05))


@pytest.mark.parametrize("agreed", [False, True])
def test_a_row_of_unknown_frequency_may_share_a_channel_at_its_place(agreed):
    level = -35 + STUDY.run(**GROUND, stations=listed({})).worst_margin_db - 1
    stations = listed({"eirp_dbw_mhz": level, "agreed": agreed}, {"eirp_dbw_mhz": level, "frequency_ghz": math.nan})
    assert list(failing(STUDY.run(**GROUND, stations=stations))) == ["frequency"]


def test_a_row_takes_the_pattern_that_it_names():
    patterns = pd.DataFrame(
        [
            (name, *point)
            for name, back in (("Good", -25), ("poor", -12))
            for point in ((0, 38), (9, back), (180, back))
        ],
        columns=["pattern", "off_axis_deg", "gain_dbi"],
    )
    good, poor = (
        margin_db(stations=listed({"azimuth_deg": 270, "pattern": name}), patterns=patterns)
        for name in ("good", "Poor")
    )
    assert good - poor == pytest.approx(13, abs=0.01)
    with pytest.raises(InputError, match="no pattern is named 'other'"):
        margin_db(stations=listed({"pattern": "other"}), patterns=patterns)


def test_one_station_takes_its_eirp_and_bandwidth():
    as_a_density = margin_db(**DISH, power_dbw_mhz=40 - 38 - 10 * math.log10(28))
    assert margin_db(**DISH, eirp_dbw=40, bandwidth_mhz=28) == pytest.approx(as_a_density)


def test_an_agreed_station_is_listed_but_sets_no_verdict():
    stations = listed({"id": "007"}, {"id": "008", "latitude_deg": 27.6, "eirp_dbw_mhz": 20, "agreed": True})
    result = STUDY.run(**GROUND, stations=stations, points=pd.DataFrame({"latitude_deg": [27.5], "longitude_deg": 2.7}))
    table = result.tables["stations"]
    assert result.verdict.status == "pass" and result.margin_db == table["margin_db"][0]
    assert table["verdict"][1] == "agreed" and table["margin_db"][1] < -40
    assert result.tables["administrations"].loc[0, ["concerned", "stations_agreed"]].tolist() == ["no", 1]
    for name in ("stations", "territories", "contour", "points"):
        assert set(result.tables[name]["id"]) == {"007", "008"}


@pytest.mark.slow
@pytest.mark.parametrize(("count", "accept"), [(6, ""), (6, "terrain"), (201, "terrain")])
def test_a_row_opens_as_a_study_that_passes_at_its_level_and_not_above(count, accept):
    rng = np.random.default_rng(count)
    ranges = {"latitude_deg": (27.2, 27.8), "longitude_deg": (2.3, 2.58), "azimuth_deg": (0, 360)}
    ranges |= {"height_m": (5, 90), "gain_dbi": (30, 46), "eirp_dbw_mhz": (-60, -10)}
    stations = listed(*({name: rng.uniform(*span) for name, span in ranges.items()} for _ in range(count)))
    stations.loc[::3, "azimuth_deg"] = math.nan
    result = STUDY.run(**GROUND | {"radius_km": 40}, stations=stations, accept=accept)
    permitted = result.tables["stations"]["permitted_eirp_dbw_mhz"]
    for row in rng.choice(count, 3, replace=False):
        single = opened(result, "stations", row) | {"eirp_dbw": permitted[row], "bandwidth_mhz": 1}
        assert "stations" not in single
        at_the_level = STUDY.run(**single)
        assert at_the_level.verdict.status == "pass" and at_the_level.worst_margin_db < 0.02


@pytest.mark.slow
def test_rows_that_add_pass_together_at_their_levels_and_open_together():
    stations = listed({"eirp_dbw_mhz": 0}, {"eirp_dbw_mhz": -4, "frequency_ghz": 21.71}, {"latitude_deg": 27.7})
    result = STUDY.run(**GROUND, stations=stations)
    lowered = stations.assign(eirp_dbw_mhz=result.tables["stations"]["permitted_eirp_dbw_mhz"])
    assert 0 <= STUDY.run(**GROUND, stations=lowered).worst_margin_db < 0.02

    mast = opened(result, "territories", 1)
    assert STUDY.run(**mast).tables["stations"]["margin_db"].tolist() == pytest.approx([result.margin_db] * 2)
    assert margin_db(**mast | {"azimuth_deg": 270}) > result.margin_db + 30


def test_solving_for_an_unknown_azimuth_makes_it_known():
    inputs = STUDY.inputs.parse({"unknown": "azimuth_deg,height_m"})
    assert inputs.at("azimuth_deg", 290).unknown == ("height_m",)


@pytest.mark.parametrize(
    ("study", "inputs"),
    [
        (STUDY, GROUND | DISH),
        (STUDY, GROUND | {"stations": listed({}, {"height_m": 60, "azimuth_deg": 91}, {"frequency_ghz": 21.7277})}),
        (STUDY, GROUND | DISH | {"radius_km": 12, "edition": 18, "terrain": (tile(27, 2, hill(27.5, 2.55, 90, 1)),)}),
        (STUDY, {"latitude_deg": 50.87, "longitude_deg": 1.66, "azimuth_deg": 320, "radius_km": 40}),
        (PATH, {"tx_gain_dbi": 38, "zone": "sea", "distance_km": 70}),
    ],
    ids=["one station", "three rows", "terrain", "sea", "path"],
)
def test_the_budgets_terms_add_up_to_the_margin(study, inputs):
    result = study.compute(study.inputs.parse(inputs), lambda _share: None)
    assert result.tables["budget"]["term_db"].sum() == pytest.approx(result.margin_db, abs=1e-6)


def test_points_rank_the_stations_by_their_pfd_there():
    stations = listed({"name": "away", "azimuth_deg": 270}, {"name": "facing", "longitude_deg": 2.48})
    points = pd.DataFrame({"latitude_deg": [27.5], "longitude_deg": 2.62, "height_m": 30, "measured": -130})
    points = points.rename(columns={"measured": "measured_pfd_dbw_m2_mhz"})
    table = STUDY.run(**GROUND, stations=stations, points=points, edition=18, time_percent=50).tables["points"]
    assert table["station"].tolist() == ["facing", "away"]
    distance_km = 6371 * math.radians(0.14) * math.cos(math.radians(27.5))
    in_free_space = -35 - 10 * math.log10(4 * math.pi * (1e3 * distance_km) ** 2) - 0.178457 * distance_km
    assert table["pfd_dbw_m2_mhz"][0] == pytest.approx(in_free_space, abs=0.1)
    assert table["margin_db"][0] == pytest.approx(-120.4 - in_free_space, abs=0.1)
    assert table["above_measured_db"][0] == pytest.approx(in_free_space + 130, abs=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "inputs", "status", "expected_db"),
    [("duplex.csv", {}, "fail", -53.3), ("doubt-outside-band.csv", {"accept": "terrain"}, "pass", math.inf)],
)
def test_registers_as_they_come(name, inputs, status, expected_db):
    result = sharing.run(STUDY.name, stations=INPUTS / name, **inputs)
    assert (result.verdict.status, result.margin_db) == (status, pytest.approx(expected_db, abs=0.15))


@pytest.mark.parametrize("order", [1, -1])
def test_rows_add_whatever_row_comes_first(order):
    # The weak row is 44 m from one carrier and 56 m from the other.
    weak = {"latitude_deg": 27.4996, "eirp_dbw_mhz": -90, "frequency_ghz": 21.5}
    stations = listed(*[weak, {}, {"latitude_deg": 27.5001}][::order])
    assert margin_db(stations=listed({})) - margin_db(stations=stations) == pytest.approx(3.01, abs=0.02)


def test_a_permitted_level_says_when_an_agreed_carrier_must_be_lowered_too():
    result = STUDY.run(**GROUND, stations=listed({"eirp_dbw_mhz": 0, "agreed": True}, {}))
    assert result.verdict.status == "fail"
    assert any(notice.level == "warning" and "agreed carrier" in notice.text for notice in result.notices)
