"""How many transmitters are on air, and what their antennas and surroundings do to the emission."""

import math

import numpy as np
import pandas as pd
import pytest

import sharing
from sharing.sa1154.common.protection import LOWER_BAND
from sharing.sa1154.system.emission import on_air_counts
from sharing.sa1154.system.inputs import SystemInputs
from sharing.sa1154.system.transmitters import Sources, resolve
from tests.sa1154.system.support import ANNEX_2, QUICK, VAN, free_space_db, orbit, run, run_case, worst

HANDSET = VAN | {"gain_dbi": 0, "latitude_deg": 0}
OVERHEAD = ANNEX_2 | orbit(550, 0)  # its worst 0.1 % of the time lies within 3° of the handset's zenith


def test_a_row_that_counts_many_is_the_same_as_so_many_rows():
    row = HANDSET | {"activity_percent": 0.07}
    counted = run(row | {"count": 6000}, **QUICK)
    listed = run(*[row | {"name": f"Handset {number}"} for number in range(6000)], **QUICK)
    assert counted.summary["margin"] == listed.summary["margin"]
    assert counted.summary["permitted_change"] == listed.summary["permitted_change"]


@pytest.mark.parametrize(("count", "activity_percent"), [(10_000, 0.09), (40, 20), (3, 5)])
def test_the_number_on_air_is_binomial(count, activity_percent):
    share = activity_percent / 100
    probabilities = [math.comb(count, k) * share**k * (1 - share) ** (count - k) for k in range(min(count, 40) + 1)]
    listed = pd.DataFrame([HANDSET | {"count": count, "activity_percent": activity_percent}])
    sources = Sources.in_band(resolve(SystemInputs.parse({"transmitters": listed})), LOWER_BAND)
    (cycle,) = on_air_counts(sources, together=False).table
    shares = np.bincount(cycle, minlength=len(probabilities)) / cycle.size
    assert shares == pytest.approx(probabilities, abs=1.01 / cycle.size)


@pytest.mark.slow
@pytest.mark.parametrize("rows", [1, 100])
def test_many_seldom_used_transmitters_agree_with_a_time_simulation(rows):
    """The spacecraft goes round the equator in even steps, and each step draws the number on air afresh."""
    arc = np.linspace(-np.pi, np.pi, 2_000_000)
    range_km = np.sqrt(6378**2 + 6928**2 - 2 * 6378 * 6928 * np.cos(arc))
    on_air = np.random.default_rng(1).binomial(2000, 0.0007, arc.size) * (np.cos(arc) > 6378 / 6928)
    level_dbw_khz = -38 - free_space_db(1, 2067.5) + 10 * np.log10(np.quantile(on_air / range_km**2, 0.999))

    row = HANDSET | {"activity_percent": 0.07, "count": 2000 / rows}
    result = run(*[row | {"longitude_deg": 1e-6 * number} for number in range(rows)], **OVERHEAD)
    assert worst(result, "1.1")["margin_db"] == pytest.approx(-180 - level_dbw_khz, abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "margin_db", "within_db"), [("ten-thousand", -33.5, 0.3), ("five-hundred", -3, 1)])
def test_many_terminals_of_low_activity_exceed(name, margin_db, within_db):
    assert run_case(name).summary["margin"] == pytest.approx(margin_db, abs=within_db)


def test_a_list_that_counts_its_units_adds_them(tmp_path):
    file = tmp_path / "list.csv"
    header = "Lat,Lon,Frequency (GHz),Bandwidth (kHz),Power (dBm),Gain (dBi),Number of units"
    file.write_text(f"{header}\n30,0,2.06,500,20,0,100\n")
    row = VAN | {"frequency_mhz": 2060, "bandwidth_mhz": 0.5, "power_w": 0.1, "gain_dbi": 0, "height_m": 10}
    hundred = sharing.run("sa1154.system", transmitters=file, **QUICK)
    assert run(row, **QUICK).summary["margin"] - hundred.summary["margin"] == pytest.approx(20, abs=0.001)


@pytest.mark.parametrize(
    ("columns", "keys", "gain_db"),
    [
        ({"environment_loss_db": 7}, {}, 7),
        ({}, {"environment_loss_db": 7}, 7),
        ({"environment_loss_db": 3}, {"environment_loss_db": 7}, 3),
        ({}, {"allowance_percent": 25}, -6.0206),
    ],
)
def test_a_building_loss_and_a_share_of_the_allowance_move_the_margin(columns, keys, gain_db):
    margin_db = run(VAN | columns, **QUICK, **keys).summary["margin"]
    assert margin_db - run(VAN, **QUICK).summary["margin"] == pytest.approx(gain_db, abs=1e-4)


def test_activity_is_swept_and_solved():
    inputs = QUICK | {"transmitters": pd.DataFrame([VAN]).drop(columns="activity_percent")}
    swept = sharing.sweep("sa1154.system", "activity_percent", [10, 100], **inputs)
    assert swept["margin"][0] == run(VAN | {"activity_percent": 10}, **QUICK).summary["margin"]
    assert swept["margin"][0] == run(VAN | {"activity_percent": 50}, **QUICK, activity_factor=0.2).summary["margin"]
    assert swept["margin"][0] > 0 > swept["margin"][1]

    solved_percent = sharing.solve("sa1154.system", "activity_percent", **inputs)
    at, above = (run(VAN | {"activity_percent": factor * solved_percent}, **QUICK) for factor in (1, 1.3))
    assert at.summary["margin"] >= 0 > above.summary["margin"]


def gain_toward_victim_dbi(row, **inputs):
    budget = run(HANDSET | row, **OVERHEAD, samples=30_000, tracking_gain_dbi=20, **inputs).tables["budget"]
    values = budget.set_index("quantity")["value"]
    return values["Transmitting antenna's gain toward the victim"], values["Elevation of the path at the transmitter"]


def test_a_helicopters_antenna_can_point_down():
    """F.1336's low-gain pattern has a floor of −8 dBi, and 7 dBi is 14 dB down from 80° to 140° off its axis."""
    downward = {"gain_dbi": 7, "elevation_deg": -90}
    assert gain_toward_victim_dbi(downward)[0] == pytest.approx(7)
    assert -8.01 < gain_toward_victim_dbi(downward | {"pattern": "f1336"})[0] < -6.99


def test_a_pattern_in_elevation_gives_the_gain_at_the_paths_elevation():
    measured = pd.DataFrame({"elevation_deg": [-90, 90], "gain_dbi": [0, -18]})
    gain_dbi, elevation_deg = gain_toward_victim_dbi({"gain_dbi": 4}, pattern="measured", elevation_pattern=measured)
    assert gain_dbi == pytest.approx(4 - (elevation_deg + 90) / 10, abs=0.01)

    # F.1336 §2.1: a beam 107.6° wide for 0 dBi, falling by 12 (θ / θ3)² dB.
    gain_dbi, elevation_deg = gain_toward_victim_dbi({"gain_dbi": 0}, pattern="omni")
    assert gain_dbi == pytest.approx(-12 * (elevation_deg / 107.6) ** 2, abs=0.01)
