"""No pass rests on a row's level where the same row states a far higher one."""

import pytest

from sharing.bo1898.border.one_row import as_a_study_of_its_own
from sharing.bo1898.border.study import STUDY
from tests.bo1898.border.test_lists import judged, rows

DISH = {"gain_dbi": 38}
LINK = DISH | {"bandwidth_mhz": 28}  # which spreads a total by 14.5 dB, as 112 MHz does by 20.5 dB


@pytest.mark.parametrize(
    ("cells", "inputs", "other", "agreeing", "contradicting"),
    [
        # Another radiated level may be 3 dB higher.
        (LINK | {"eirp_dbw_mhz": 18}, {}, "eirp_dbw", 35.4, 35.6),
        (LINK | {"eirp_dbw": 32}, {}, "erp_dbw", 32.8, 32.9),
        ({"eirp_dbw": 32}, {}, "erp_dbw", 32.8, 32.9),
        ({"eirp_dbw_mhz": 18}, {}, "eirp_dbw", 41.4, 41.6),
        (DISH | {"power_dbw_mhz": -62}, {}, "eirp_dbw", -0.6, -0.4),
        # A power may be 10 dB higher, after its feeder.
        (LINK | {"eirp_dbw": 32.5}, {}, "power_dbw_mhz", -10.1, -9.9),
        (LINK | {"power_dbw_mhz": -14.5}, {}, "power_dbw", 9.9, 10.1),
        (LINK | {"eirp_dbw_mhz": 21, "feeder_loss_db": 2}, {}, "power_dbw", 9.4, 9.6),
        (DISH | {"power_dbw_mhz": -62}, {}, "power_dbw", -31.6, -31.4),
        # The inputs fill a row's gaps here too, but a gain that is only assumed does not.
        (DISH | {"eirp_dbw": 32.5}, {"bandwidth_mhz": 28}, "power_dbw_mhz", -10.1, -9.9),
        ({"eirp_dbw_mhz": 18}, {"bandwidth_mhz": 1}, "eirp_dbw", 20.9, 21.1),
        ({"eirp_dbw": 20}, DISH, "power_dbw", -8.1, -7.9),
        ({"eirp_dbw": 20}, {}, "power_dbw", 29.9, 30.1),
    ],
)
def test_the_level_used_is_held_against_every_other_in_its_row(cells, inputs, other, agreeing, contradicting):
    stations = judged(cells | {other: agreeing}, cells | {other: contradicting}, **inputs)
    assert [station.level_in_doubt for station in stations] == [False, True]


QUIET = DISH | {"name": "Colmar", "height_m": 30, "antenna": "f699", "azimuth_deg": 110, "elevation_deg": 0}
QUIET |= {"frequency_ghz": 21.7, "power_dbw_mhz": -62}


def test_a_contradiction_withholds_a_pass_until_it_is_accepted():
    assert STUDY.run(stations=rows(QUIET)).verdict.status == "pass"
    stations = rows(QUIET | {"eirp_dbw": 30})
    verdict = STUDY.run(stations=stations).verdict
    assert verdict.status == "info"
    assert "'Colmar'" in verdict.text
    assert STUDY.run(stations=stations, accept="columns").verdict.status == "pass"


def test_only_the_row_in_doubt_and_those_that_add_to_it_are_conditional():
    stations = rows(QUIET | {"eirp_dbw": 30, "power_dbw_mhz": -72}, QUIET, QUIET | {"longitude_deg": 7.24})
    verdicts = STUDY.run(stations=stations).tables["stations"].sort_values("list_row")["verdict"]
    assert verdicts.tolist() == ["complies, on our assumptions", "complies, on our assumptions", "complies"]


@pytest.mark.parametrize(("accept", "concerned"), [("", "conditionally"), ("columns", "no")])
def test_no_administration_is_cleared_by_a_level_in_doubt(accept, concerned):
    result = STUDY.run(stations=rows(QUIET | {"eirp_dbw": 30}), accept=accept)
    assert set(result.tables["administrations"]["concerned"]) == {concerned}
    assert ("No administration is concerned" in " ".join(result.provisions)) == (concerned == "no")


def test_a_row_outside_the_band_withholds_nothing():
    stations = rows(QUIET, QUIET | {"eirp_dbw": 30, "frequency_ghz": 38})
    assert STUDY.run(stations=stations).verdict.status == "pass"


def test_the_doubt_follows_a_row_that_is_opened_as_a_study_of_its_own():
    inputs = STUDY.inputs.parse({"stations": rows(QUIET | {"eirp_dbw": 30})})
    opened = as_a_study_of_its_own(inputs, inputs.judged_stations[0])
    del opened["study"]
    assert STUDY.run(**opened).verdict.status == "info"
