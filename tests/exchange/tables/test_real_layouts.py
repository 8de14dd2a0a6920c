"""Files in the layouts of real registers and logs, each through its study."""

import pytest

import sharing
from sharing import api
from tests.support import INPUTS, reference


def border(file, **inputs):
    return sharing.run("bo1898.border", stations=INPUTS / file, **inputs)


def alone(latitude_deg, longitude_deg, **inputs):
    """The margin of a station that is entered by hand, which follows the borders as a list's does."""
    return sharing.run("bo1898.border", latitude_deg=latitude_deg, longitude_deg=longitude_deg, **inputs).summary[
        "margin"
    ]


def receivers(file, **inputs):
    return sharing.run("f1107.stations", stations=INPUTS / file, pfd_mask="by-band", **inputs).tables["stations"]


def given(study, key, file):
    return getattr(api.prepare(study, {key: INPUTS / file})[1], key).frame


def near(values, within):
    return pytest.approx(values, abs=within, nan_ok=True)


def places(table):
    return table[["latitude_deg", "longitude_deg"]].round(9).to_numpy().tolist()


@pytest.mark.slow
def test_each_row_has_its_own_eirp_and_band():
    result = border("eirp-dropped.csv")
    stations = result.tables["stations"]
    assert result.verdict.status == "fail"
    assert stations["eirp_dbw_mhz"].tolist()[:2] == near([40.53, 41.55], 0.005)
    alpha = alone(47.85, 6.95, power_dbw_mhz=40.53 - 38, gain_dbi=38, azimuth_deg=100, height_m=30)
    beta = alone(48.1, 7, power_dbw_mhz=41.55 - 41, gain_dbi=41, azimuth_deg=90, height_m=25, frequency_ghz=21.9)
    assert stations["margin_db"].tolist() == near([alpha, beta, float("nan")], 0.01)
    assert max(alpha, beta) < -10


def test_each_receiver_has_its_own_band():
    assert given("f1107.stations", "stations", "f1107-mixed-bands.csv")["frequency_ghz"].tolist() == [2.2, 7.5, 23]
    at_7_ghz = sharing.run("f1107.stations", stations=INPUTS / "f1107-mixed-bands.csv", pfd_mask="art21-7ghz")
    assert at_7_ghz.summary["stations_not_judged"] == 2
    assert receivers("f1107-mixed-bands.csv")["i_over_n_db"][1] == near(
        at_7_ghz.tables["stations"]["i_over_n_db"].max(), 1e-4
    )


@pytest.mark.slow
def test_a_sites_elevation_is_no_angle():
    margins_db = border("site-elevation.csv").tables["stations"]["margin_db"]
    assert margins_db[1] == near(alone(48.15, 7.2, elevation_deg=0), 0.01)
    assert margins_db.max() < -10
    full, blank = (given("bo1898.border", "stations", f"site-elevation{end}.csv") for end in ("", "-blank"))
    assert places(blank) == places(full)
    assert "elevation_deg" not in blank


@pytest.mark.slow
@pytest.mark.parametrize("file", ["ofcom-new.csv", "ofcom-old.csv"])
def test_ofcom(file):
    sites = [[54.5, -6.75], [54.6, -7.2], [54.75, -6.5]]
    stations = border(file, radius_km=30).tables["stations"]
    assert places(stations) == places(receivers(file)) == sites
    assert stations["eirp_dbw_mhz"].tolist()[:2] == near([33.53, 25.53], 0.005)
    assert given("bo1898.border", "stations", file).loc[2, ["eirp_dbw", "bandwidth_mhz"]].tolist() == [45, 28]
    assert stations["margin_db"].isna().tolist() == [False, False, True]
    for study in ("bo1898.border", "f1107.stations"):
        rows = given(study, "stations", file)
        assert (rows["height_m"].tolist(), set(rows["feeder_loss_db"])) == ([25, 40, 15], {1.5})
        assert rows["frequency_ghz"].tolist() == [21.5, 21.9, 7.5]


def test_uls():
    stations, rows = receivers("uls-openafc.csv"), given("f1107.stations", "stations", "uls-openafc.csv")
    assert places(stations) == [[48.8, -122.5], [48.85, -122], [48.5, -122.4]]
    assert stations["azimuth_deg"].tolist() == [52.9, 156.2, 307.1]
    assert (rows["gain_dbi"].tolist(), rows["feeder_loss_db"].tolist()) == ([38.8, 44.5, 41.2], [2, 1, 3.5])


def test_uke():
    stations = receivers("uke.csv")
    assert places(stations) == [[52.55, 14.7], [52.15, 14.9], [51.85, 15.2]]
    assert stations["azimuth_deg"].tolist() == near([129.4, 50.8, 231.1], 0.06)
    assert given("f1107.stations", "stations", "uke.csv")["noise_figure_db"].tolist() == [6, 5, 7]
    transmitters = given("bo1898.border", "stations", "uke.csv")
    assert places(transmitters) == [[52.5, 14.8], [52.2, 15], [51.8, 15.1]]
    assert transmitters["azimuth_deg"].tolist() == near([309.4, 230.8, 51.1], 0.15)


@pytest.mark.parametrize("file", ["adsb-feet.csv", "fr24.csv"])
def test_a_trackers_altitudes_are_feet(file):
    result = sharing.run("m1828.flight", track=INPUTS / file)
    assert (result.verdict.status, result.summary["margin"]) == ("fail", near(-5.69, 0.005))
    assert given("m1828.flight", "track", file)["height_m"].iloc[[0, -1]].tolist() == near([1219, 2073], 0.5)


@pytest.mark.slow
def test_a_bare_altitude_gives_no_pass_where_feet_would_fail_even_from_a_link(tmp_path):
    (path := tmp_path / "log.csv").write_text((INPUTS / "adsb-feet.csv").read_text().replace("icao24", "unit"))
    link = sharing.link("m1828.flight", track=path, accept="ground,spectrum")
    verdict = sharing.run(link).verdict
    assert verdict.status == "info"
    assert all(words in verdict.text for words in ("'altitude' in feet", "5.69 dB"))
    accepted = sharing.run(link, accept="ground,spectrum,units")
    assert (accepted.verdict.status, accepted.summary["margin"]) == ("pass", near(2.06, 0.005))


def test_an_unread_column_withholds_a_pass_until_it_is_dismissed(tmp_path):
    (path := tmp_path / "list.csv").write_text("time,lat,lon,height_m,Moc\n0,46,2,9000,30\n")
    case = {"track": path, "accept": "ground,spectrum"}
    verdict = sharing.run("m1828.flight", **case).verdict
    assert (verdict.status, "'Moc' (30)" in verdict.text) == ("info", True)
    assert sharing.run("m1828.flight", **case, track_mapping={"ignore": "Moc"}).verdict.status == "pass"


def test_g1000():
    rows = given("m1828.flight", "track", "g1000.csv")
    assert rows["time_s"].tolist() == [0, 1, 2, 3]
    assert rows["height_m"].iloc[[0, -1]].tolist() == near([1584.96, 1594.10], 0.005)
    assert (set(rows["pitch_deg"]), set(rows["bank_deg"])) == ({3}, {-2})
    assert sharing.run("m1828.flight", track=INPUTS / "g1000.csv").verdict.status == "fail"


def test_a_repeated_fix_is_dropped_with_a_note():
    assert given("m1828.flight", "track", "track-repeated-fix.csv")["time_s"].tolist() == [0, 3, 6]
    notices = sharing.run("m1828.flight", track=INPUTS / "track-repeated-fix.csv").notices
    assert any("1 repeated fix" in notice.text for notice in notices)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "first_ft", "name"), [("flightradar24.csv", 2905, "Flightradar24"), ("adsb-feed.csv", -50, "ADS-B")]
)
def test_real_logs_run_through_the_study(file, first_ft, name):
    path = reference(f"files/{file}")
    assert given("m1828.flight", "track", path)["height_m"][0] == near(first_ft * 0.3048, 1e-9)
    result = sharing.run("m1828.flight", track=path)
    assert result.verdict.status == "fail"  # both start within a kilometre of the ground
    assert any("Recognised as" in notice.text and name in notice.text for notice in result.notices)
