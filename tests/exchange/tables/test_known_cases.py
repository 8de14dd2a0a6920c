"""Small files of the kinds that regulators and operators keep, each with a result that was worked out beforehand."""

import tomllib
import warnings

import openpyxl
import pytest

import sharing
from sharing.cli import main
from sharing.exchange.tables import layouts
from sharing.paths import DATA
from tests.exchange.support import FLIGHT, RECEIVERS, TRANSMITTERS, columns, read, refusal, spec_of
from tests.support import INPUTS, reference

SATELLITES = spec_of("f1107.stations", "satellite_list")
AS_EIRP = {"columns": {"eirp": {"column": "power", "unit": "dBW"}}}
IN_WATTS = (INPUTS / "now-in-watts.toml").read_text(encoding="utf-8").replace('unit = "dBm"', "")
KEYS = {"f1107.stations": "stations", "bo1898.border": "stations", "bo1898.path": "profile", "m1828.flight": "track"}


def table(file, spec, **mapping):
    return read((INPUTS / file).read_bytes(), spec, **mapping)


def run(study, file, **inputs):
    return sharing.run(study, **{KEYS[study]: INPUTS / file}, **inputs)


@pytest.mark.parametrize(
    ("study", "file", "inputs", "margin_db"),
    [
        ("f1107.stations", "elevation-anatel.csv",
            {"satellite_longitudes_deg": 26, "feeder_loss_db": 3.5, "noise_figure_db": 5.5}, -25.7),
        ("f1107.stations", "receive-frequency.csv", {"pfd_mask": "by-band"}, -5.0),
        ("f1107.stations", "receiver-west.csv", {"satellite_list": INPUTS / "satellite-west.csv"}, -28.5),
        ("f1107.stations", "uphill.csv", {"pfd_mask": "art21-18ghz", "satellite_longitudes_deg": 67}, -24.5),
        ("bo1898.border", "station-west.csv", {}, -52.3),
        ("bo1898.border", "duplex.csv", {}, -53.3),
        ("bo1898.border", "bare-power.csv", {"stations_mapping": AS_EIRP}, -6.8),
        ("bo1898.border", "hcm.txt", {}, -36.6),
        ("bo1898.path", "surface-profile.csv", {"edition": 18}, -17.1),
        ("m1828.flight", "attitude.kml",
            {"antenna": "measured", "pattern": INPUTS / "top-antenna.csv", "power_dbw": -2, "ground_height_m": 0},
            -10.84),
        ("bo1898.border", "bare-power.csv", {}, -44.8),
        ("bo1898.border", "now-in-watts.csv", {"stations_mapping": IN_WATTS}, -3.1),
        # The geoid is at −90 m in the worked figure, and a few metres lower in EGM96.
        ("m1828.flight", "ellipsoid-track.csv", {"terrain": INPUTS / "ellipsoid.tif", "power_dbw": -14}, -0.87),
        ("m1828.flight", "igc-ellipsoid.igc", {"power_dbw": -17.5}, -1.22),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
@pytest.mark.slow
def test_a_file_fails_by_what_it_really_says(study, file, inputs, margin_db):
    result = run(study, file, **inputs)
    assert (result.verdict.status, result.margin_db) == ("fail", pytest.approx(margin_db, abs=0.3))


@pytest.mark.slow
def test_a_trackers_kml_gives_no_pass_that_pressure_altitudes_would_not():
    result = run("m1828.flight", "tracker.kml", power_dbw=-11, accept="ground")
    assert result.verdict.status == "info"
    assert "pressure altitudes" in result.verdict.text


@pytest.mark.slow
def test_a_row_that_is_not_judged_withholds_no_pass():
    assert table("doubt-outside-band.csv", TRANSMITTERS).frame["feeder_loss_db"].tolist() == [0.5, 10.5]
    assert run("bo1898.border", "doubt-outside-band.csv", accept="terrain").verdict.status == "pass"


@pytest.mark.slow
def test_a_gain_that_suits_no_dish_is_a_bad_row_like_any_other():
    with pytest.raises(sharing.InputError, match="row 3, column gain_dbi"):
        run("bo1898.border", "one-low-gain.csv")
    result = run("bo1898.border", "one-low-gain.csv", stations_mapping={"bad_rows": "skip"}, radius_km=30)
    assert result.tables["stations"]["station"].tolist() == ["A", "C"]


@pytest.mark.slow
def test_an_itu_symbol_names_an_administration():
    mapping = {"columns": {"administration": "Land"}}
    result = run("bo1898.border", "country-symbol.csv", stations_mapping=mapping, radius_km=30)
    assert set(result.tables["stations"]["administration"]) == {"Germany"}


@pytest.mark.parametrize(
    "file",
    ["satellite-once.tle", "satellite-twice.tle", "long-exponent.tle", "omm-day-of-year.kvn", "omm-empty-segment.xml"],
)
def test_one_satellite_counts_once_in_every_form(file):
    result = run("f1107.stations", "receiver.csv", satellite_list=INPUTS / file, mask_offset_db=6)
    assert (result.verdict.status, result.margin_db) == ("pass", pytest.approx(1.5, abs=0.1))
    assert any("counts once" in notice.text for notice in result.notices) == (file == "satellite-twice.tle")


def test_other_orbits_are_counted_and_left_out():
    result = run("f1107.stations", "receiver-ucs.csv", satellite_list=INPUTS / "other-orbits.csv")
    assert (result.margin_db, result.summary["satellites_left_out"]) == (pytest.approx(11.15, abs=0.01), 2)


def test_another_theory_is_refused_with_its_object():
    with pytest.raises(sharing.InputError, match=r"EXAMPLE 1.*SGP4-XP"):
        run("f1107.stations", "receiver.csv", satellite_list=INPUTS / "sgp4-xp.tle")


@pytest.mark.parametrize("title", ["", "sep=,\n", "Our catalogue\n\n"])
def test_space_tracks_table_gives_the_longitudes(title):
    found = read(title + (INPUTS / "space-track.csv").read_text(), SATELLITES)
    assert found.frame["longitude_deg"].tolist() == pytest.approx([19.447, -15.566], abs=0.005)


@pytest.mark.slow
def test_undeclared_fill_gives_no_pass():
    result = run("m1828.flight", "zero-fill-track.csv", terrain=INPUTS / "zero-fill.tif", accept="spectrum")
    assert result.verdict.status != "pass"
    assert any("voids" in notice.text for notice in result.notices)


@pytest.mark.parametrize("file", ["rings-standard.zip", "rings-reversed.zip"])
@pytest.mark.slow
def test_rings_keep_their_holes_whichever_way_they_run(file):
    station = {"latitude_deg": 46.5, "longitude_deg": 1.8, "power_dbw_mhz": -70}
    result = sharing.run("bo1898.border", borders=INPUTS / file, accept="terrain", **station)
    assert result.margin_db == pytest.approx(18.05, abs=0.05)


@pytest.mark.slow
def test_no_librarys_warning_or_log_reaches_the_user(caplog):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert len(table("footnote.xlsx", spec_of("sa1154.system", "earth_stations"))) == 2
    run("m1828.flight", "ellipsoid-track.csv", terrain=INPUTS / "float-nodata.tif")
    assert not caplog.records


@pytest.mark.slow
def test_an_odd_character_goes_into_a_workbook(tmp_path):
    main(["run", "f1107.stations", f"stations={INPUTS / 'odd-character.csv'}", "--workbook", str(tmp_path / "a.xlsx")])
    assert "stations" in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


@pytest.mark.parametrize(
    ("study", "key", "file", "inputs", "rows"),
    [
        ("bo1898.border", "stations", "site-and-mast-height.csv", {}, 1),
        ("bo1898.border", "stations", "east-as-o.csv", {}, 2),
        ("bo1898.border", "stations", "thousands.csv",
            {"stations_mapping": {"keep": {"Frequenz [MHz]": "21400..22000"}}}, 2),
        ("f1107.stations", "stations", "state-tx.csv", {}, 1),
        ("f1107.stations", "stations", "hcm.txt", {}, 1),
        ("f1107.stations", "stations", "ised-tafl.csv", {}, 1),
        ("sa1154.system", "transmitters", "anatel-eng.csv", {}, 1),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
@pytest.mark.slow
def test_a_study_lists_every_station_of_a_register(study, key, file, inputs, rows):
    result = sharing.run(study, **{key: INPUTS / file}, **inputs)
    assert len(result.tables[key]) == rows
    assert "unread" not in result.verdict.text


@pytest.mark.parametrize(("file", "words"), [("iwg1.csv", "3\u202f281 m"), ("px4-position.csv", "2.0 minutes")])
def test_a_flight_is_judged_from_a_known_log(file, words):
    assert words in run("m1828.flight", file).verdict.text


def test_a_mappings_unit_that_contradicts_the_header_is_refused():
    with pytest.raises(sharing.InputError, match=r"'Sendeleistung \[W\]' contradicts the mapping's unit 'dBm'"):
        run("bo1898.border", "now-in-watts.csv", stations_mapping=INPUTS / "now-in-watts.toml")


def test_a_bare_power_is_a_warning_whatever_the_verdict():
    assert any("'power' has no unit" in warning for warning in table("bare-power.csv", TRANSMITTERS).warnings)


@pytest.mark.parametrize(
    ("file", "spec", "mapping", "expected"),
    [
        ("site-and-mast-height.csv", TRANSMITTERS, {}, {"height_m": [20]}),
        ("state-tx.csv", RECEIVERS, {}, {"azimuth_deg": [100]}),
        ("east-as-o.csv", TRANSMITTERS, {}, {"longitude_deg": [7.7, 7.9]}),
        ("thousands.csv", TRANSMITTERS, {"keep": {"Frequenz [MHz]": "21400..22000"}}, {"name": ["A", "B"]}),
        ("unnamed-columns.csv", SATELLITES, {}, {"longitude_deg": [-30, 13]}),
        ("footnote.xlsx", spec_of("sa1154.system", "earth_stations"), {}, {"latitude_deg": [40.175, 41]}),
        ("anatel-eng.csv", spec_of("sa1154.system", "transmitters"), {},
            {"power_w": [4], "bandwidth_mhz": [10], "gain_dbi": [21]}),
        ("iwg1.csv", FLIGHT, {}, {"height_m": [3280, 3281], "bank_deg": [0.1, 0.1]}),
        ("px4-position.csv", FLIGHT, {}, {"time_s": [35, 95, 155]}),
        ("hcm.txt", TRANSMITTERS, {}, {"latitude_deg": [47.85], "longitude_deg": [7.25], "power_dbw": [-5]}),
        # −125 dBW is 4.5 dB above kT₀B, which is −129.5 dBW in 28 MHz.
        ("hcm.txt", RECEIVERS, {}, {"name": ["Example Plain"], "noise_figure_db": [4.5]}),
        ("ised-tafl.csv", RECEIVERS, {},
            {"latitude_deg": [50.1], "longitude_deg": [-98.4], "azimuth_deg": [112.5], "elevation_deg": [-0.2],
             "gain_dbi": [40], "frequency_ghz": [4.09], "feeder_loss_db": [2.5], "height_m": [45], "ground_m": [260]}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)  # fmt: skip
def test_a_file_opens_with_no_doubt(file, spec, mapping, expected):
    found = table(file, spec, **mapping)
    assert (found.frame[list(expected)].to_dict("list"), found.doubts) == (expected, ())


@pytest.mark.parametrize(
    ("layout", "file", "spec"),
    [
        ("hcm", "hcm.txt", TRANSMITTERS),
        ("hcm", "hcm.txt", RECEIVERS),
        ("ised", "ised-tafl.csv", TRANSMITTERS),
        ("anatel", "elevation-anatel.csv", RECEIVERS),
        ("iwg1-header", "iwg1.csv", FLIGHT),
        ("flightradar24", "fr24.csv", FLIGHT),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_mapping_can_say_what_a_declaration_does(layout, file, spec, monkeypatch):
    declared = tomllib.loads((DATA / "layouts" / f"{layout}.toml").read_text(encoding="utf-8"))
    if layout == "anatel":
        del declared["transmitter"]["bandwidth"], declared["transmitter"]["power"]  # which this extract lacks
    known = table(file, spec)
    monkeypatch.setattr(layouts, "known_layouts", tuple)
    mapped = table(file, spec, **declared)
    assert (mapped, any("Recognised" in note for note in mapped.notes)) == (known, False)


def test_a_record_needs_no_header_and_may_have_a_line_above_it():
    iwg1 = (INPUTS / "iwg1.csv").read_text()
    assert columns(iwg1.partition("\n")[2], FLIGHT) == columns(iwg1, FLIGHT)
    hcm = (INPUTS / "hcm.txt").read_text()
    assert columns(f"1;links;;F;A Name;;;;2;01.03.2025\n{hcm}", TRANSMITTERS) == columns(hcm, TRANSMITTERS)


def test_hcms_units_statuses_and_missing_designators():
    hcm = (INPUTS / "hcm.txt").read_text()
    other = hcm.replace("21700;M", "21.9;g").replace("28M0D7W", "").replace(";28;-5", ";14;-5")
    found = columns(hcm.replace(";C;", ";R;") + other, TRANSMITTERS)
    assert (found["frequency_ghz"], found["bandwidth_mhz"]) == ([21.9], [14])


def test_canadas_radiated_power_must_pass_as_an_erp_too():
    found = table("ised-tafl.csv", TRANSMITTERS)
    assert found.read_otherwise(found.doubts[0]).frame["eirp_dbw"].tolist() == pytest.approx([37.5])


def test_times_far_apart_may_be_in_microseconds():
    log = (INPUTS / "px4-position.csv").read_text().replace("delta_alt", "other")
    assert "'timestamp' is in seconds" in [doubt.ours for doubt in read(log, FLIGHT).doubts]
    mapped = read(log, FLIGHT, columns={"time": {"column": "timestamp", "unit": "µs"}})
    assert mapped.frame["time_s"].tolist() == [35, 95, 155]


def test_cover_as_high_as_the_ground_is_doubted():
    content = (INPUTS / "surface-profile.csv").read_text().replace("clutter_plus_terrain_m_asl", "clutter")
    assert "as high as the ground" in read(content, spec_of("bo1898.path", "profile")).doubts[0].ours


def test_an_igc_file_that_names_no_datum_must_pass_under_either():
    text = (INPUTS / "igc-ellipsoid.igc").read_text()
    assert columns(text.replace("WGS84 ELLIPSOID", "GEO"), FLIGHT)["height_m"] == [250] * 3
    unnamed = read(text.replace("HFALG", "HFXXX"), FLIGHT)
    assert unnamed.read_otherwise(unnamed.doubts[0]).frame["height_m"][0] == pytest.approx(192.5, abs=0.5)


def test_no_skip_is_offered_for_a_tracks_rows_that_carry_power(tmp_path):
    (tmp_path / "log.csv").write_text("time,lat,lon,height_m,power_dbw\n0,46,2,900,0\n1,46,x,900,20\n")
    with pytest.raises(sharing.InputError, match="row 3") as refused:
        sharing.run("m1828.flight", track=tmp_path / "log.csv")
    assert "skip" not in str(refused.value).replace(str(tmp_path), "")
    twice = read("time,lat,lon,height_m,power_dbw\n0,46,2,900,0\n0,46,2,900,0\n", FLIGHT)
    assert "emitters" in twice.doubts[0].advice


def test_a_line_of_data_under_a_table_is_no_footnote():
    assert "row 4" in refusal("name;lat;lon\nA;47;7\n\nB north mast 48.5 7.5\n")


def test_the_itus_own_hcm_files_open():
    """One receiver's record lacks a separator, and a passive repeater is not judged. Each leaves a doubt."""
    for file, spec, rows, doubts in (
        ("hcm-links.txt", TRANSMITTERS, 7, 0),
        ("hcm-links.txt", RECEIVERS, 6, 1),
        ("hcm-repeater.txt", TRANSMITTERS, 1, 1),
    ):
        found = read(reference(f"files/{file}").read_bytes(), spec)
        assert (len(found), len(found.doubts)) == (rows, doubts)


def test_the_ucs_list_of_satellites_opens():
    found = read(reference("files/ucs-extract.csv").read_bytes(), SATELLITES)
    assert (found.frame["longitude_deg"][0], found.doubts) == (19.2, ())


def test_published_element_sets_open():
    text = reference("files/geo.tle").read_text()
    numbers = {line[2:7] for line in text.splitlines() if line.startswith("1 ")}
    assert len(read(text, SATELLITES)) == len(numbers)
    example = read(reference("files/ccsds-omm-example.xml").read_bytes(), SATELLITES)
    assert example.frame["name"].tolist() == ["GOES-9"]
