"""Each row of a list is its own station, and a whole register can be judged."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

import sharing
from sharing.bo1898.border import survey
from sharing.bo1898.border.study import STUDY
from sharing.model.errors import InputError
from tests.bo1898.border.test_assumptions import failing
from tests.geo.tiles import borders, hill, tile
from tests.support import INPUTS

PLACE = {"latitude_deg": 47.85, "longitude_deg": 7.25}
NEAR = {"radius_km": 30}


def rows(*cells):
    return pd.DataFrame([PLACE | row for row in cells])


def judged(*cells, **inputs):
    return STUDY.inputs.parse({"stations": rows(*cells), **inputs}).judged_stations


@pytest.mark.parametrize(
    ("cells", "eirp_dbw_mhz"),
    [
        ({"eirp_dbw": 55, "bandwidth_mhz": 28, "feeder_loss_db": 3}, 55 - 14.4716),
        ({"eirp_dbw_mhz": 20, "bandwidth_mhz": 28, "gain_dbi": 45, "power_dbw": 9}, 20),
        ({"erp_dbw": 30, "bandwidth_mhz": 10}, 22.15),
        ({"erp_dbw_mhz": 30, "antenna": "isotropic"}, 32.15),
        ({"power_dbw": -10, "bandwidth_mhz": 100, "feeder_loss_db": 2, "gain_dbi": 40}, 8),
        ({"power_dbw_mhz": -10, "feeder_loss_db": 2}, 26),
        ({"eirp_dbw": 30, "bandwidth_mhz": 0.025}, 30),
        ({"eirp_dbw": 30}, 30),
        ({"eirp_dbw": 22.5, "power_dbw_mhz": -30, "gain_dbi": 38}, 8),
        ({"feeder_loss_db": 2}, 18),
    ],
)
def test_a_rows_level(cells, eirp_dbw_mhz):
    # The second row leaves this one's other cells blank.
    station, _ = judged(cells, {"eirp_dbw_mhz": 0, "gain_dbi": 30, "antenna": "f1245", "bandwidth_mhz": 7})
    assert station.eirp_dbw_mhz == pytest.approx(eirp_dbw_mhz, abs=1e-4)


def test_a_channel_is_judged_if_it_reaches_into_the_band():
    channels = [(22.014, 28), (22.01, 28), (21.39, 28), (21.39, 14), (22, math.nan), (7.5, 28), (math.nan, 28)]
    stations = judged(*({"frequency_ghz": ghz, "bandwidth_mhz": mhz} for ghz, mhz in channels))
    assert {station.row: station.frequency_ghz for station in stations} == {1: 22, 2: 21.4, 4: 22, 6: 21.7}


@pytest.mark.slow
def test_a_register_is_judged_at_its_own_levels_and_keeps_its_other_bands():
    result = sharing.run("bo1898.border", stations=INPUTS / "eirp-dropped.csv", radius_km=60)
    table = result.tables["stations"]
    assert table["eirp_dbw_mhz"].tolist() == pytest.approx([40.53, 41.55, 15.53], abs=0.005)
    assert table["verdict"].tolist() == ["exceeds", "exceeds", "not judged (out of band)"]
    assert table["margin_db"].isna().tolist() == [False, False, True]
    assert (result.summary["stations"], result.summary["stations_out_of_band"]) == (2, 1)
    alone = {"longitude_deg": 7, "latitude_deg": 48.1, "gain_dbi": 41, "azimuth_deg": 90, "height_m": 25}
    alone |= {"frequency_ghz": 21.9, "power_dbw_mhz": 50 - 10 * math.log10(7) - 41, "radius_km": 60}
    assert table["margin_db"][1] == pytest.approx(STUDY.margin_db(STUDY.inputs.parse(alone)), abs=0.01)


def test_a_frequency_of_zero_is_unknown_and_not_out_of_band():
    zero, blank = (STUDY.run(stations=rows({"frequency_ghz": value}), radius_km=30) for value in (0, None))
    assert zero.verdict.status == "fail" and zero.summary["margin"] == blank.summary["margin"]


@pytest.mark.slow
def test_the_row_shown_is_not_said_to_comply_outright_if_that_rests_on_our_azimuth():
    result = STUDY.run(stations=rows({"azimuth_deg": 110}, {"longitude_deg": 7.8}), radius_km=60, shown_row=2)
    assert any("row 2. Conditional" in notice.text for notice in result.notices)


def test_a_list_with_nothing_in_the_band_is_no_pass():
    result = STUDY.run(stations=rows({"frequency_ghz": 7.5}, {"frequency_ghz": 38}))
    assert result.verdict.status == "info" and "Nothing is judged" in result.verdict.text
    assert len(result.tables["stations"]) == 2 and math.isnan(result.summary["margin"])


@pytest.mark.slow
def test_a_channel_of_unknown_width_beside_the_band_withholds_a_pass():
    quiet = {"eirp_dbw_mhz": -50, "azimuth_deg": 110, "frequency_ghz": 21.7}
    stations = rows(quiet, {"eirp_dbw": 50, "azimuth_deg": 110, "frequency_ghz": 22.02})
    assert list(failing(STUDY.run(**NEAR, stations=stations))) == ["bandwidth"]
    assert STUDY.run(**NEAR, stations=stations, bandwidth_mhz=28).verdict.status == "pass"


def test_the_limit_is_on_the_rows_in_the_band():
    many = pd.DataFrame(PLACE | {"frequency_ghz": np.where(np.arange(30_000) < 2, 21.7, 38.0)})
    assert len(STUDY.inputs.parse({"stations": many}).judged_stations) == 2
    with pytest.raises(InputError, match="30000 rows are in the band; give at most 20000"):
        STUDY.inputs.parse({"stations": many.assign(frequency_ghz=21.7)})


@pytest.fixture(scope="module")
def register():
    """Across Alsace, long enough for bounds."""
    share = np.random.default_rng(3).random((6, 205))
    columns = {"latitude_deg": (47.9, 48.7), "longitude_deg": (6.6, 7.5), "power_dbw_mhz": (-75, -15)}
    columns |= {"azimuth_deg": (0, 360), "gain_dbi": (30, 48), "elevation_deg": (-2, 2)}
    stations = pd.DataFrame({name: a + (b - a) * x for (name, (a, b)), x in zip(columns.items(), share, strict=True)})
    return stations, STUDY.run(stations=stations, radius_km=50)


@pytest.mark.slow
def test_a_long_list_gives_true_bounds_and_the_margins_of_single_runs(register):
    stations, result = register
    table = result.tables["stations"]
    for kind, (low_db, high_db) in {"bound": (0, math.inf), "searched": (-0.1, 0.1)}.items():
        chosen = table[table["margin_is"] == kind].sort_values("margin_db")[:6]
        assert len(chosen) == 6
        for row, margin_db in chosen["margin_db"].items():
            alone_db = STUDY.margin_db(STUDY.inputs.parse({**stations.loc[row], "radius_km": 50}))
            assert low_db <= alone_db - margin_db <= high_db
    assert (table["margin_db"][table["margin_is"] == "bound"] >= 0).all()
    assert result.summary["margin"] == table["margin_db"].min()


@pytest.mark.slow
def test_only_the_station_shown_has_a_contour_and_another_opens_without_a_new_survey(register):
    stations, result = register
    table = result.tables["stations"]
    assert set(result.tables["contour"]["station"]) == {table["station"][table["margin_db"].idxmin()]}
    opened = STUDY.run(stations=stations, radius_km=50, shown_row=7)
    assert set(opened.tables["contour"]["station"]) == {"Station 7"}
    assert opened.detail.survey is result.detail.survey
    assert STUDY.run(stations=stations[:3], radius_km=50, shown_row=2).summary["stations"] == 3


@pytest.mark.slow
def test_helpers_change_no_number(register, monkeypatch):
    stations, result = register
    monkeypatch.setattr(survey, "SHARED_OUT_FROM_S", 0)
    helped = STUDY.run(stations=pd.concat([stations] * 2), radius_km=50).tables["stations"]
    assert helped["margin_db"].tolist() == pytest.approx(
        result.tables["stations"]["margin_db"].tolist() * 2, nan_ok=True
    )


def test_a_helper_gets_the_users_terrain_and_borders():
    given = {"terrain": (tile(47, 7, hill(47.85, 7.28, 200, 1)),), "borders": borders(East=shapely.box(7.3, 47, 8, 48))}
    inputs = STUDY.inputs.parse({"stations": rows({}, {}), "radius_km": 6, **given})
    here = survey.Surveyor(inputs, inputs.groups, checked=False)
    task = [0]
    (own,), (sent,) = here(task, lambda: None), pickle.loads(pickle.dumps(here))(task, lambda: None)
    assert (sent.as_computed.territory, sent.margin_db) == ("East", own.margin_db)


@pytest.mark.parametrize(("place", "status"), [((0, 0), "info"), ((0, -20), "pass")])
def test_a_row_with_zeros_for_its_position_gives_no_pass(place, status):
    at_sea = rows({"latitude_deg": place[0], "longitude_deg": place[1], "eirp_dbw_mhz": -30, "antenna": "isotropic"})
    verdict = sharing.run("bo1898.border", stations=at_sea, **NEAR).verdict
    assert (verdict.status, "really stands at 0°, 0°" in verdict.text) == (status, status == "info")
