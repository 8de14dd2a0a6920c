import math

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.bo1898.path.study import STUDY
from sharing.figures.panel import study_panels
from sharing.model.errors import InputError
from tests.radio.p452.test_validation import itu_cases
from tests.support import reference

EVERYTHING = "terrain,edition,zone,climate,latitude,air,polarization"
PER_M2_DB = 10 * math.log10(4 * math.pi / (299_792_458 / 21.7e9) ** 2)


def ridges():
    distance = np.linspace(0, 50, 201)
    return pd.DataFrame({"distance_km": distance, "height_m": 80 * (distance == 10) + 700.0 * (distance == 40)})


@pytest.mark.parametrize(("edition", "loss_db", "tolerance"), [(14, 185.183, 0.25), (18, 183.8786, 0.001)])
def test_loss_pfd_and_margin_over_smooth_earth(edition, loss_db, tolerance):
    """The losses are those of pycraf (corrected) and Py452."""
    result = STUDY.run(edition=edition, distance_km=40, power_dbw_mhz=5, accept=EVERYTHING)
    assert result.summary["basic_loss"] == pytest.approx(loss_db, abs=tolerance)
    assert result.summary["pfd"] == pytest.approx(5 - loss_db + PER_M2_DB, abs=tolerance)
    assert result.summary["margin"] == pytest.approx(-120.4 - result.summary["pfd"])
    assert f"P.452-{edition}" in result.verdict.text


def test_a_short_path_is_spreading_and_gases():
    pfd = STUDY.run(edition=18, distance_km=2, tx_gain_dbi=30, power_dbw_mhz=-10, time_percent=50).summary["pfd"]
    assert pfd == pytest.approx(20 - 10 * math.log10(4 * math.pi * 2000**2) - 2 * 0.178, abs=0.06)


@pytest.mark.parametrize("gain_dbi", [0, 38, 70])
def test_the_verdict_flips_at_the_distance_given(gain_dbi):
    met_km = STUDY.run(tx_gain_dbi=gain_dbi).summary["limit_distance"]
    assert STUDY.run(tx_gain_dbi=gain_dbi, distance_km=met_km, accept=EVERYTHING).verdict.status == "pass"
    assert STUDY.run(tx_gain_dbi=gain_dbi, distance_km=met_km - 0.02).verdict.status == "fail"


def test_the_distance_lies_beyond_edition_14s_second_crossing():
    station = {"tx_height_m": 150, "power_dbw_mhz": 15.7, "accept": EVERYTHING}
    assert [STUDY.run(**station, distance_km=km).verdict.status for km in (61.2, 62.6)] == ["pass", "fail"]
    assert 62.6 < STUDY.run(**station).summary["limit_distance"] < 64


def test_a_hilltop_behind_a_shadow_sets_the_distance():
    result = STUDY.run(profile=ridges(), tx_gain_dbi=20)
    margin = result.tables["distance"].set_index("distance_km")["margin_db"]
    assert margin[30] > 0 > margin[40]
    assert result.summary["limit_distance"] == 40.25
    assert margin[40] == pytest.approx(STUDY.run(profile=ridges()[:161], tx_gain_dbi=20).summary["margin"])


def test_a_profile_that_ends_over_the_limit_gives_no_distance():
    result = STUDY.run(profile=ridges()[:161], tx_gain_dbi=20)
    assert math.isnan(result.summary["limit_distance"])
    assert result.verdict.status == "fail" and result.headlines[-1].text == "over 40.0"


def test_the_horizon_rays_graze_the_ridges():
    inputs = STUDY.inputs.parse({"profile": ridges(), "tx_height_m": 30})
    figure = study_panels(STUDY.name, inputs, STUDY.answer(inputs))[1].draw()
    ground, rays = (next(trace for trace in figure.data if trace.name == name) for name in ("Ground", "Horizon rays"))
    clearance = np.interp(ground.x[:-2], rays.x, rays.y) - ground.y[:-2]
    assert clearance.min() == pytest.approx(0, abs=1e-6)
    assert ground.x[clearance.argmin()] == 40


def test_an_itu_profile_file_as_it_comes_gives_the_itu_loss():
    case = next(case for *_, case in itu_cases() if "mixed_109km" in case["profile"])
    result = sharing.run(
        "bo1898.path",
        profile=reference("p452/itu-18/profiles/test_profile_mixed_109km.csv"),
        **{
            "edition": 18,
            "frequency_ghz": case["f"],
            "time_percent": case["p"],
            "delta_n": case["DN"],
            "n0": case["N0"],
        },
        **{"tx_height_m": 10, "rx_height_m": 10, "tx_gain_dbi": 20, "rx_gain_dbi": 5, "latitude_deg": 51.3099},
    )
    assert result.summary["basic_loss"] == pytest.approx(case["Lb"], abs=0.001)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"time_percent": 1}, "not BO.1898's own test"),
        ({"profile": ridges()[::20]}, "5.0 km apart"),
        ({"profile": ridges().assign(ground_cover_m=10)}, "does not use the profile's ground cover"),
    ],
)
def test_notices(changes, words):
    assert words in " ".join(notice.text for notice in STUDY.run(**changes).notices)


@pytest.mark.parametrize(
    ("profile", "cause"),
    [
        (ridges()[1:], "row 1, column distance_km: the first point"),
        (ridges()[:3], "3 rows"),
        (ridges().iloc[[0, 1, 1, 2]], "row 3, column distance_km"),
        (ridges().assign(zone="lake"), "row 1, column zone: 'lake'"),
    ],
)
def test_bad_profiles_are_refused(profile, cause):
    with pytest.raises(InputError, match=f"profile: .*{cause}"):
        STUDY.run(profile=profile)
