import math

import numpy as np
import pytest
from scipy import stats

from sharing.geo import population
from sharing.model.errors import InputError
from sharing.sa1154.common.victims import CASES
from sharing.sa1154.fleet import study
from sharing.sa1154.fleet.simulation import safe_samples, simulate
from sharing.sa1154.orbit.study import STUDY as ORBIT
from tests.sa1154 import plain_link
from tests.sa1154.spacecraft import CREWED
from tests.sa1154.support import unchecked

STUDY = unchecked(study.STUDY)  # the checks of a pass have tests of their own

OMNI = {"gain_dbi": 0, "eirp_dbw": 0, "search_terminals": 1}


@pytest.fixture(scope="module")
def default():
    return STUDY.run()


def annex_1_dbw_khz(active, height_km):
    """1 W each, over the whole globe and over 85 MHz, at the band's centre."""
    radius, height = 6378e3, 1e3 * height_km
    in_view = active * height / (2 * (radius + height))
    horizon = math.sqrt((radius + height) ** 2 - radius**2)
    spread = (4 * math.pi * 2067.5e6) ** 2 * 85e6 * radius * height
    return 10 * math.log10(in_view * 299_792_458**2 * math.log(horizon / height) / spread) + 30


@pytest.mark.parametrize("altitude_km", [250, 750, 36000])
def test_the_mean_of_omni_terminals_is_the_closed_form(altitude_km):
    summary = STUDY.run(**OMNI, terminals=100, altitude_km=altitude_km).summary
    assert summary["mean_interference_1_1"] == pytest.approx(annex_1_dbw_khz(10, altitude_km), abs=0.1)
    assert summary["closed_form_1_1"] == pytest.approx(annex_1_dbw_khz(10, altitude_km), abs=1e-6)


def test_the_samples_themselves_have_that_mean():
    inputs = STUDY.inputs.parse({**OMNI, "terminals": 50_000, "altitude_km": 250, "samples": 10_000})
    mean = np.mean(10 ** (simulate(inputs, CASES[2], lambda share: None).excess_db[0] / 10))
    assert 10 * np.log10(mean) - 180 == pytest.approx(annex_1_dbw_khz(5000, 250), abs=0.1)


def plain_zeniths(spread, shape, rng):
    if spread == "even":
        return plain_link.unit(rng.normal(size=(*shape, 3)))
    if spread == "population":
        cells = rng.choice(360 * 720, shape, p=population.people().ravel() / population.people().sum())
        return plain_link.zenith(
            (cells // 720 + rng.random(shape)) / 2 - 90, (cells % 720 + rng.random(shape)) / 2 - 180
        )
    box = plain_link.zenith(np.degrees(np.arcsin(rng.uniform(0.42, 0.52, 400_000))), rng.uniform(-18.2, -11.8, 400_000))
    inside = box[plain_link.between_deg(box, plain_link.zenith(28, -15)) < np.degrees(300 / 6378)]
    return inside[: math.prod(shape)].reshape(*shape, 3)


@pytest.mark.parametrize(
    ("case", "spread", "height_km"),
    [(1, "even", 0), (2, "population", 0), (3, "population", 0), (2, "area", 12), (4, "area", 0), (4, "area", 5)],
)
def test_the_distribution_equals_that_of_a_plain_monte_carlo(case, spread, height_km):
    rng, shape = np.random.default_rng(5), (40_000, 6)
    node, phase = rng.uniform(0, 2 * np.pi, (2, shape[0], 1))
    tilt = np.radians(29)
    latitude, ahead = np.arcsin(np.sin(tilt) * np.sin(phase)), np.arctan2(np.cos(tilt) * np.sin(phase), np.cos(phase))
    spacecraft = 7878 * plain_link.zenith(np.degrees(latitude), np.degrees(node + ahead))
    station, azimuth = 6378 * plain_link.zenith(28, -15.5), rng.uniform(0, 360, shape)
    each = plain_link.ratio(
        case, spacecraft, plain_zeniths(spread, shape, rng), azimuth, 10, 20, -32, height_km, station
    )
    plain = (each * (rng.random(shape) < 0.8 * 0.5)).sum(axis=1)

    system = {"terminals": 6, "activity_percent": 80, "co_channel_percent": 50, "spread": spread, "radius_km": 300}
    terminal = {
        "eirp_dbw": 28,
        "gain_dbi": 20,
        "bandwidth_mhz": 10,
        "elevation_deg": 10,
        "flight_altitude_km": height_km,
    }
    scene = {"band": "lower" if case < 3 else "upper", "altitude_km": 1500, "latitude_deg": 28, "longitude_deg": -15}
    inputs = STUDY.inputs.parse({**system, **terminal, **scene, "samples": 40_000, "search_terminals": 1})
    ours = 10 ** (simulate(inputs, CASES[case], lambda share: None).excess_db[0] / 10)
    for level in [0, *np.quantile(plain[plain > 0], [0.2, 0.5, 0.8, 0.95])]:
        expected = np.count_nonzero(plain > level)
        assert np.count_nonzero(ours > level) == pytest.approx(expected, abs=4 * math.sqrt(2 * expected))


def test_news_hours_cut_the_mean_to_a_third():
    always, news = (STUDY.run(**OMNI, hours=hours).summary["mean_interference_1_1"] for hours in ("always", "news"))
    assert news - always == pytest.approx(10 * math.log10(8 / 24), abs=0.15)


@pytest.mark.parametrize("key", ["1_1", "1_2"])
@pytest.mark.slow
def test_the_largest_fleet_passes_and_one_more_fails(default, key):
    largest = int(default.summary[f"largest_fleet_{key}"])
    assert STUDY.run(terminals=largest).summary[f"time_exceeded_{key}"] <= 0.1
    assert STUDY.run(terminals=largest + 1).summary[f"time_exceeded_{key}"] > 0.1


@pytest.mark.slow
def test_the_intervals_cover_a_known_answer():
    # One omni terminal exceeds 1.1 whenever it is in view: a share h / 2(R + h) of the time that it interferes.
    chance = 0.001 * 0.2 * 300 / (2 * 6678)
    share, largest = 100 * (1 - (1 - chance) ** 1000), math.log(0.999) / math.log(1 - chance)
    values = {"gain_dbi": 0, "eirp_dbw": 50, "activity_percent": 0.1, "samples": 10_000}
    rows = [STUDY.run(**values, seed=seed).tables["criteria"].iloc[0] for seed in range(20)]
    assert sum(row["low_percent"] <= share <= row["high_percent"] for row in rows) >= 17
    assert sum(row["largest_fleet_low"] <= largest <= row["largest_fleet_high"] for row in rows) >= 17
    assert np.mean([row["largest_fleet"] for row in rows]) == pytest.approx(largest, rel=0.2)


def test_a_fleet_beyond_the_search_is_extrapolated_and_errs_low():
    weak = {"gain_dbi": 0, "eirp_dbw": 5, "samples": 10_000}
    shallow, deep = (STUDY.run(**weak, search_terminals=depth).tables["criteria"].iloc[0] for depth in (10, 500))
    assert (shallow["largest_fleet_from"], deep["largest_fleet_from"]) == ("extrapolation", "simulation")
    assert 0.3 < shallow["largest_fleet"] / deep["largest_fleet"] < 1


def test_figure_7_rises_with_eirp_and_falls_with_gain(default):
    rows = default.tables["figure-7"].query("criterion == '1.2' and eirp_dbw >= 28")
    shares = rows.pivot(index="eirp_dbw", columns="gain_dbi", values="time_exceeded_percent")
    assert (shares.index.tolist(), shares.columns.tolist()) == (list(range(28, 38)), [22, 24, 26.5])
    assert (np.diff(shares, axis=0) > 0).all()
    assert (np.diff(shares, axis=1) < 0).all()
    assert shares.loc[33, 26.5] == STUDY.run(eirp_dbw=33, gain_dbi=26.5).summary["time_exceeded_1_2"]


def test_a_station_that_never_sees_the_spacecraft_sets_no_limit():
    result = STUDY.run(band="upper", station_latitude_deg=80, samples=2000)
    assert np.isnan(result.summary["largest_fleet_2_1"])
    assert result.summary["largest_fleet"] == result.summary["largest_fleet_2_2"]
    assert "Too few samples" in result.notices[0].text


CLUSTER = {**OMNI, "band": "upper", "spread": "area", "radius_km": 5, "activity_percent": 100, "samples": 10_000}


def test_an_earth_station_decides_the_verdict_only_once_it_is_placed():
    round_our_site = {**CLUSTER, "terminals": 20, "latitude_deg": 28, "longitude_deg": -15.5}
    assumed = STUDY.run(**round_our_site)
    assert assumed.tables["criteria"]["verdict"].tolist() == ["exceeded", "met"]
    assert assumed.summary["margin"] == -assumed.summary["excess_at_limit_2_2"]
    assert any("default site it is exceeded" in notice.text for notice in assumed.notices)
    assert STUDY.run(**round_our_site, station_latitude_deg=28.01).verdict.status == "fail"
    assert STUDY.run(**round_our_site, station_latitude_deg=20).verdict.status == "pass"
    assert STUDY.run(**{**round_our_site, "eirp_dbw": 30}).verdict.status == "fail"


def test_the_safe_fleet_lies_below_the_interval_of_the_estimate(default):
    value = default.summary  # with many more samples, the largest fleet is 91 to 97
    assert 60 < value["largest_fleet_safe"] < 91
    assert (
        value["largest_fleet_safe"] < value["largest_fleet_low"] < value["largest_fleet"] < value["largest_fleet_high"]
    )


def test_the_safe_count_is_the_last_that_poisson_makes_rarer_than_one_in_a_thousand():
    assert [safe_samples(samples) for samples in (5000, 10_000, 500_000)] == [
        max(stats.poisson.ppf(0.001, mean) - 1, 0) for mean in (5, 10, 500)
    ]


def test_an_element_set_gives_the_mean_of_its_height():
    summary = STUDY.run(**OMNI, terminals=100, elements=CREWED, samples=20_000).summary
    assert summary["mean_interference_1_1"] == pytest.approx(annex_1_dbw_khz(10, 420), abs=0.15)


def test_by_p452_a_terminal_at_a_known_place_matches_the_orbit_simulation():
    place = {"latitude_deg": 27.1, "longitude_deg": 2.5, "station_latitude_deg": 27.2, "station_longitude_deg": 2.5}
    common = {**place, "propagation": "p452", "bandwidth_mhz": 1}
    one = {**CLUSTER, "terminals": 1, "radius_km": 1, "co_channel_percent": 100, "samples": 100_000}
    timed = unchecked(ORBIT).run(**common, case=4, power_w=1, days=20).summary
    assert STUDY.run(**common, **one).summary["excess_at_limit_2_1"] == pytest.approx(timed["excess_at_limit"], abs=1)


def test_too_few_samples_give_no_pass():
    results = [study.STUDY.run(**OMNI, samples=count, accept="orbit,channel,sampling") for count in (1000, 10_000)]
    assert [result.verdict.status for result in results] == ["info", "pass"]


def test_a_fleet_too_large_is_refused_with_one_that_is_not():
    with pytest.raises(InputError, match=r"^terminals: .* at most") as refusal:
        STUDY.inputs.parse({"terminals": 10**9})
    most = int("".join(filter(str.isdigit, str(refusal.value).split("at most")[1].split(".")[0])))
    STUDY.inputs.parse({"terminals": most})
    with pytest.raises(InputError, match=r"^terminals"):
        STUDY.inputs.parse({"terminals": most + 1})
