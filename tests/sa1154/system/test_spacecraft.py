"""The victims in space: against closed forms, the time simulation and denser runs."""

import math

import pandas as pd
import pytest

import sharing
from tests.sa1154.system.support import ANNEX_2, OMNI, QUICK, VAN, orbit, run, worst


@pytest.mark.parametrize("activity_percent", [100, 5])
def test_an_equatorial_orbit_over_an_isotropic_transmitter(activity_percent):
    """The worst 0.1 % of the time lies within 0.18° of the zenith, over the share of time on air."""
    row = VAN | {"latitude_deg": 0, "gain_dbi": 0, "activity_percent": activity_percent}
    arc = math.radians(0.18 * 100 / activity_percent)
    range_m = 1e3 * math.sqrt(6378**2 + 6928**2 - 2 * 6378 * 6928 * math.cos(arc))
    level_dbw_khz = -38 - 20 * math.log10(4 * math.pi * range_m * 2067.5e6 / 299_792_458)
    found = worst(run(row, **ANNEX_2 | orbit(550, 0)), "1.1")
    assert found["margin_db"] == pytest.approx(-180 - level_dbw_khz, abs=0.002 if activity_percent == 100 else 0.3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "criterion", "row", "terminal"),
    [
        (1, "1.2", VAN, {}),
        (2, "1.1", VAN, {}),
        (
            1,
            "1.2",
            VAN | {"latitude_deg": 0, "longitude_deg": 80, "azimuth_deg": 270},
            {"latitude_deg": 0, "longitude_deg": 80, "azimuth_deg": 270},
        ),
        (3, "2.2", OMNI | {"power_w": 1.95}, {"power_w": 1.95, "bandwidth_mhz": 1}),
    ],
)
def test_it_agrees_with_the_time_simulation(case, criterion, row, terminal):
    simulated = sharing.run("sa1154.orbit", case=case, days=240, step_s=7, **terminal)
    expected = simulated.tables["criteria"].set_index("criterion").loc[criterion]
    found = worst(run(row, **ANNEX_2), criterion)
    assert max(-found["margin_db"], 0) == pytest.approx(expected["power_reduction_db"], abs=0.15)
    assert found["time_exceeded_percent"] == pytest.approx(expected["time_exceeded_percent"], rel=0.03)


@pytest.mark.parametrize(("apart_mhz", "cost_db"), [(0, 3.0103), (0.999, 3.0103), (1, 0), (30, 0)])
def test_transmitters_add_only_where_they_overlap(apart_mhz, cost_db):
    one, two = run(VAN, **QUICK), run(VAN, VAN | {"frequency_mhz": 2067.5 + apart_mhz}, **QUICK)
    assert one.summary["margin"] - two.summary["margin"] == pytest.approx(cost_db, abs=0.003)


@pytest.mark.slow
def test_many_channels_keep_the_worst():
    """200 emissions of 1 MHz, 0.25 MHz apart, overlap four at a time."""
    rows = [VAN | {"frequency_mhz": 2030 + n / 4} for n in range(200)]
    assert run(rows[0], **QUICK).summary["margin"] - run(*rows, **QUICK).summary["margin"] == pytest.approx(
        6.02, abs=0.005
    )


def test_systems_share_by_their_power():
    result = run(
        VAN | {"system": "A"},
        VAN | {"system": "B", "power_w": 3 * VAN["power_w"]},
        VAN | {"system": "C", "frequency_mhz": 2100},
        **QUICK,
    )
    assert result.tables["systems"]["share_percent"].tolist() == pytest.approx([25, 75, 0] * 2)


def test_an_eirp_a_density_and_a_feeder_loss_mean_what_they_say():
    bare = {key: value for key, value in VAN.items() if key != "power_w"}
    rows = [bare | {"eirp_dbw": 17, "feeder_loss_db": 3}, bare | {"power_density_dbw_khz": -35, "feeder_loss_db": 3}]
    assert [run(row, **QUICK).summary["margin"] for row in rows] == pytest.approx(
        [run(VAN, **QUICK).summary["margin"]] * 2
    )


def test_frequency_decides_the_criteria():
    result = run(VAN | {"frequency_mhz": 2110.4}, VAN | {"frequency_mhz": 2150}, **QUICK)
    assert set(result.tables["victims"]["criterion"]) == {"1.1", "1.2"}
    assert (result.summary["transmitters"], result.summary["out_of_band"]) == (1, 1)
    assert run(VAN | {"frequency_mhz": 2110.5}, **QUICK).verdict.status == "info"


def test_a_beam_with_no_azimuth_is_no_better_than_any():
    blind = run(VAN | {"azimuth_deg": None}, **QUICK).summary["margin"]
    assert all(blind <= run(VAN | {"azimuth_deg": azimuth}, **QUICK).summary["margin"] for azimuth in range(0, 360, 60))


def test_the_power_that_would_pass_does():
    london = VAN | {"latitude_deg": 51.5, "power_w": 12, "gain_dbi": 7, "bandwidth_mhz": 8}
    result = run(london, samples=30_000)
    assert result.verdict.status == "fail"
    assert run(london, samples=30_000, **result.actions[0].changes).verdict.status == "pass"
    power_w = result.tables["transmitters"]["passing_power_w"][0]
    assert run(london | {"power_w": power_w}, samples=30_000).summary["margin_low"] == pytest.approx(0, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "row", [VAN | {"latitude_deg": 40, "azimuth_deg": 20}, VAN | {"latitude_deg": -62, "gain_dbi": 0}]
)
def test_the_worst_inclination_is_that_of_a_scan(row):
    scan = pd.DataFrame(
        [(height, tilt) for height in (250, 700) for tilt in range(35, 75)], columns=["altitude_km", "inclination_deg"]
    )
    scanned, searched = (
        run(row, **ANNEX_2 | {"reference_orbits": "", "orbits": scan}),
        run(row, **ANNEX_2 | {"reference_orbits": "worst-inclination"}),
    )
    for criterion in ("1.1", "1.2"):
        assert worst(searched, criterion)["margin_db"] <= worst(scanned, criterion)["margin_db"] + 0.3


@pytest.mark.slow
def test_the_run_is_long_enough():
    """Ten times the samples move no victim by more than 0.3 dB, nor below its interval."""
    usual, dense = (
        run(VAN, OMNI, **ANNEX_2 | {"reference_orbits": "annex-2,crewed,polar"}, samples=n).tables["victims"]
        for n in (200_000, 2_000_000)
    )
    both = usual.merge(dense, on=["criterion", "victim"], suffixes=("", "_dense"))
    assert len(both) == 7
    assert (both["margin_db"] - both["margin_db_dense"]).abs().max() < 0.3
    assert (both["margin_low_db"] <= both["margin_db_dense"]).all()


def test_an_element_set_gives_what_its_circular_orbit_does():
    elements = {
        "name": "Alpha",
        "epoch_utc": "2026-12-01T00:00:00",
        "mean_motion_rev_day": 86_400 / (2 * math.pi * math.sqrt(6878**3 / 398_600.8)),
        "eccentricity": 0,
        "inclination_deg": 40,
        **dict.fromkeys(("ascending_node_deg", "perigee_argument_deg", "mean_anomaly_deg"), 0),
    }
    flown = run(VAN, **ANNEX_2 | {"reference_orbits": "", "element_sets": pd.DataFrame([elements])})
    assert worst(flown, "1.1")["victim"] == "Alpha"
    assert flown.summary["margin"] == pytest.approx(run(VAN, **ANNEX_2 | orbit(500, 40)).summary["margin"], abs=0.3)


def test_a_link_that_names_no_study_opens_what_it_did():
    assert "table-2" in sharing.run("https://host.example/sa1154?basis=consistent").tables
