"""Passes that a victim outside the reference set, or another reading of the list, overturns."""

import math

import pytest

import sharing
from tests.sa1154.system.support import ANNEX_2, OMNI, VAN, run, worst

ONE_RELAY = {"relays": "own", "relay_longitudes_deg": 0, "stations": "own", "samples": 30_000}
FAR_STATION = {"reference_orbits": "annex-2", "samples": 30_000}
SAHARA = OMNI | {"latitude_deg": 25.5, "longitude_deg": 5.1, "gain_dbi": 35}


def test_a_seldom_used_transmitter_is_heard_from_a_higher_orbit():
    row = VAN | {"gain_dbi": 0, "activity_percent": 1, "power_w": 100, "bandwidth_mhz": 0.025}
    result = run(row, **ONE_RELAY)
    assert result.verdict.text.startswith("Passes only if the spacecraft are in low orbits")
    use, accept = result.actions
    assert [run(row, **ONE_RELAY | action.changes).verdict.status for action in (use, accept)] == ["fail", "pass"]


def test_a_geostationary_spacecraft_stays_in_a_narrow_beam():
    north_km, up_km = 42_164 * math.sin(math.radians(30)), 42_164 * math.cos(math.radians(30)) - 6378
    beam = {"gain_dbi": 55, "azimuth_deg": 180, "elevation_deg": math.degrees(math.atan2(up_km, north_km))}
    row = VAN | beam | {"longitude_deg": 20}
    found = worst(run(row, **ONE_RELAY, reference_orbits="high"), "1.1")
    level_dbw_khz = -38 + 55 - 20 * math.log10(4 * math.pi * 1e3 * math.hypot(north_km, up_km) * 2067.5e6 / 299_792_458)
    assert "geostationary position (20° E)" in found["victim"]
    assert found["margin_db"] == pytest.approx(-180 - level_dbw_khz, abs=0.01)


@pytest.mark.slow
def test_an_inclined_relay_crosses_a_beam_that_misses_the_arc():
    result = run(SAHARA | {"azimuth_deg": 76}, **FAR_STATION)
    assert result.verdict.text.startswith("Passes only if the relays stay over the equator")


def test_a_beam_with_no_elevation_is_tried_on_the_arc():
    """From 25.5° N the arc stands 60.2° high in the south."""
    row = SAHARA | {"azimuth_deg": 180, "elevation_deg": None}
    result = run(row, **FAR_STATION, relays="own", relay_longitudes_deg=5.1)
    assert "with those beams raised to 60.2° it fails" in result.verdict.text


def test_a_list_that_counts_its_units_adds_them(tmp_path):
    (file := tmp_path / "list.csv").write_text(
        "Lat,Lon,Frequency (GHz),Bandwidth (kHz),Power (dBm),Gain (dBi),Number of units\n30,0,2.06,500,20,0,100\n"
    )
    row = VAN | {"frequency_mhz": 2060, "bandwidth_mhz": 0.5, "power_w": 0.1, "gain_dbi": 0, "height_m": 10}
    inputs = ANNEX_2 | {"samples": 30_000}
    hundred = sharing.run("sa1154.system", transmitters=file, **inputs)
    assert run(row, **inputs).summary["margin"] - hundred.summary["margin"] == pytest.approx(20, abs=0.001)


def test_a_bare_duty_cycle_may_be_a_fraction(tmp_path):
    (file := tmp_path / "list.csv").write_text(
        "Lat,Lon,Frequency (MHz),Bandwidth (MHz),Power (W),Gain (dBi),Duty cycle\n30,0,2060,1,10,0,0.5\n"
    )
    result = sharing.run("sa1154.system", transmitters=file, **ANNEX_2, samples=30_000)
    assert result.verdict.text.startswith("Passes only if 'Duty cycle' is in per cent")
