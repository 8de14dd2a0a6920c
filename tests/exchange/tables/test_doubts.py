"""No pass on a column that was not read."""

import csv
import io
import re

import numpy as np
import pytest

import sharing
from sharing.exchange.export import csv_bytes
from sharing.exchange.uploads import read_files
from sharing.model.kinds import Curve
from sharing.model.tables import Attachment
from sharing.paths import DATA
from tests.exchange.support import FLIGHT, PATTERN, RECEIVERS, TRANSMITTERS, read, spec_of, workbook
from tests.support import INPUTS

SYSTEM = spec_of("sa1154.system", "transmitters")


def unread(content, spec=TRANSMITTERS, **mapping):
    return [header for doubt in read(content, spec, **mapping).doubts for header in doubt.headers]


def with_column(header, *cells):
    rows = "".join(f"{47 + row / 1000};7;90;{cell}\n" for row, cell in enumerate(cells))
    return f"lat;lon;azimuth;{header}\n{rows}"


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Kulma", ["9,3", "−0,5"]),
        ("Taajuus", ["21700000", "21812500"]),
        ("Taajuus", ["6226890", "6256540"]),
        ("Licensed height", ["30"]),
        ("Height (m AMSL)", ["3000"]),
        ("Teho", ["0", "0"]),
        ("Nivå", ["70 dBm", "n/a"]),
        ("Kaista", ["28M0D7W"]),
        ("Paikka", ["48°08′N"]),
        ("Paikka", ["46.1,2.2"]),
        ("Suunta", ["NW", "S"]),
        ("Lado", ["Oeste"]),
        ("Yksikkö", ["dBm", "dBW"]),
        ("Malli", ["isotropic"]),
        ("Ref gain (dBi)", ["38"]),
        ("Number of terminals", ["12"]),
        ("Myöhäinen", [""] * 700 + ["30"]),
        ("Neigung", ["9,3 astetta"]),
        ("Neigung", ["9", "k.A.", "unbekannt"]),
        ("Neigung (°)", ["0 bis 2"]),
        ("Turm", ["ca. 30"]),
        ("Turm", ["30 m ü. Grund"]),
        ("height_cubits", ["60"]),
        ("Antenne h", ["30"]),
        ("Minutit (min)", ["30"]),
        ("Kanava", ["21602/22834"]),
        ("Seite", ["westlich"]),
        ("Hemisphere", ["south-western"]),
        ("Site", ["9,3"]),
        ("Site (°)", ["9"]),
        ("Antenna (m)", ["30"]),
        ("Seite", ["W.", "E.", "?"]),
        ("Полушарие", ["З"]),
        ("半球", ["西"]),
        ("Vorzeichen", ["+", "-"]),
    ],
)
def test_a_column_that_could_matter_is_doubted_until_it_is_dismissed(header, cells):
    content = with_column(header, *cells)
    (doubt,) = read(content, TRANSMITTERS).doubts
    assert doubt.headers == (header,)
    assert next(filter(None, cells)) in doubt.ours
    assert read(content, TRANSMITTERS, ignore=doubt.headers).doubts == ()
    assert read(content, TRANSMITTERS, ignore="*").doubts == ()


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Omistaja", ["Example Ltd", "3 Networks Ltd", "Other Ltd", "12"]),
        ("Myönnetty", ["2024-03-01", "01.03.2024", "1/3/24", "20240301"]),
        ("Myönnetty", ["20240301", "20250125"]),
        ("Kello", ["10:30:00"]),
        ("Lupa", ["1234567", "7654321"]),
        ("Lupa", ["0012345/1", "AB-123", "W1AW"]),
        ("Licence", ["12", "7"]),
        ("Zuteilungsnummer", ["4711"]),
        ("Numer pozwolenia", ["4711"]),
        ("Nº licencia", ["2020.4711"]),
        ("Номер лицензии", ["4711"]),
        ("Baujahr", ["2019"]),
        ("Fecha", ["45123"]),
        ("Osoite", ["12 High Street"]),
        ("Modulaatio", ["64 QAM", "256QAM"]),
        ("Polarisaatio", ["H", "V"]),
        ("Kapasiteetti (Mbit/s)", ["155"]),
        ("margin_db", ["-3.5"]),
        ("Tyhjä", ["", "-"]),
    ],
)
def test_text_dates_identifiers_and_results_raise_no_doubt(header, cells):
    assert read(with_column(header, *cells), TRANSMITTERS).doubts == ()


def test_a_foreign_letter_may_be_a_hemisphere_only_beside_its_coordinate():
    assert unread("lat;lon;Ö/V\n57;7;V\n") == ["Ö/V"]
    assert unread("lat;lon;Pol\n57;7;V\n") == unread("lat;lon;name;Luokka\n57;7;A;V\n") == []


@pytest.mark.parametrize("header", ["Nombre", "Number", "Anzahl"])
def test_a_count_is_not_taken_for_a_name_or_a_licence_number(header):
    content = f"lat;lon;frequency_mhz;bandwidth_mhz;power_w;gain_dbi;{header}\n47;7;2050;1;1;3;500\n"
    assert unread(content, SYSTEM) == [header]


@pytest.mark.parametrize(
    ("far_end", "doubts"), [("47.1,7.1,21600", ["far_end"]), (",,21900", ["far_end"]), (",,22900", [])]
)
def test_a_far_end_in_the_band_that_is_not_judged_is_doubted(far_end, doubts):
    content = f"Tx lat,Tx lon,Tx frequency (MHz),Rx lat,Rx lon,Rx frequency (MHz)\n47,7,21600,{far_end}\n"
    table = read(content, TRANSMITTERS)
    assert (len(table), [doubt.name for doubt in table.doubts]) == (1, doubts)


def test_flight_levels_and_a_transponders_steps_are_pressure_altitudes():
    def doubts(header, heights):
        rows = "".join(f"{second},46,2,{height}\n" for second, height in enumerate(heights))
        return [doubt.name for doubt in read(f"time,lat,lon,{header}\n{rows}", FLIGHT).doubts]

    assert doubts("Altitude", ["FL350"]) == doubts("Altitude (FL)", [350]) == ["altimeter"]
    assert doubts("Altitude (m)", [round(0.3048 * feet) for feet in range(3000, 4500, 75)]) == ["altimeter"]
    assert doubts("Altitude (ft)", range(3000, 9000, 250)) == doubts("Altitude (m)", range(900, 1500, 20)) == []


def test_a_logs_heights_keep_their_datum():
    """EGM96 lies 57.5 m above the ellipsoid at 50° N, 12° W."""
    named = read("time,lat,lon,HAE\n0,50,-12,250\n", FLIGHT, columns={"height": {"column": "HAE", "unit": "m"}})
    assert (named.frame["height_m"][0], named.doubts) == (pytest.approx(192.5, abs=0.3), ())
    vague = read("time,lat,lon,Height (m WGS84)\n0,50,-12,250\n", FLIGHT)
    assert vague.frame["height_m"][0] == 250
    assert vague.read_otherwise(vague.doubts[0]).frame["height_m"][0] == pytest.approx(192.5, abs=0.3)


@pytest.mark.parametrize("header", ["Pegel [W]", "Pegel/W", "PegelWatts", "Pegel in W"])
def test_a_mappings_unit_may_contradict_no_form_of_header(header):
    with pytest.raises(ValueError, match=f"{re.escape(header)}.* contradicts .*dBm"):
        read(f"lat;lon;{header}\n47;7;2\n", TRANSMITTERS, columns={"power": {"column": header, "unit": "dBm"}})


@pytest.mark.slow
def test_a_row_whose_frequency_may_be_in_another_unit_withholds_the_pass():
    rows = "48.5,7,270,21700,-30,28\n48.4,7,270,21700,-30,28\n48.5,7.7,90,21.7,50,28\n"
    stations = read(f"lat,lon,azimuth,frequency,eirp_dbw,bandwidth_mhz\n{rows}", TRANSMITTERS)
    verdict = sharing.run("bo1898.border", stations=stations).verdict
    assert (verdict.status, "every 'frequency' is in MHz" in verdict.text) == ("info", True)


def test_a_quantity_that_the_study_never_takes_raises_no_doubt():
    content = "lat,lon,azimuth,EIRP (dBW),Tx power,Bandwidth (MHz)\n47,7,90,50,1,28\n"
    assert unread(content, RECEIVERS) == []


def test_a_frequency_that_may_be_a_thousand_times_higher_is_refused():
    with pytest.raises(ValueError, match=r"may mean 21\.700 or 21700"):
        read("lat;lon;Frequency (MHz)\n47,5;7,5;21,700\n", TRANSMITTERS)


def test_no_mapping_turns_a_pressure_altitude_into_a_true_height():
    log = (INPUTS / "fr24.csv").read_text()
    in_feet = {"height": {"column": "Altitude", "unit": "ft"}}
    assert [doubt.name for doubt in read(log, FLIGHT, columns=in_feet).doubts] == ["altimeter"]
    own = read("time,lat,lon,Baro (ft)\n0,46,2,9000\n", FLIGHT, columns={"height": "Baro"})
    assert [doubt.name for doubt in own.doubts] == ["altimeter"]


def test_a_column_with_no_header_is_doubted_by_its_number():
    book = workbook(table=[["lat", "lon"], [47, 7, 55.5]])
    assert unread(book) == unread("lat;lon;\n47;7;55,5\n") == ["#3"]
    assert unread(book, ignore="#3") == []
    assert read(book, TRANSMITTERS, columns={"gain": "#3"}).frame["gain_dbi"].tolist() == [55.5]


def test_the_rule_covers_curves_profiles_and_the_arrays_of_a_track():
    profile = "distance_km,height_m,Puusto\n0,200,0\n1,210,15\n2,205,10\n3,200,0\n"
    assert unread(profile, spec_of("bo1898.path", "profile")) == ["Puusto"]
    curve = read_files(Curve(PATTERN), [Attachment("dish.csv", b"angle,gain,other\n0,30,35\n180,-5,0\n")])
    assert "'other' (35; 0)" in curve.value.problem
    kml = (INPUTS / "attitude.kml").read_text()
    assert unread(kml, FLIGHT) == []
    assert unread(kml.replace('"bank"', '"kallistus"'), FLIGHT) == ["kallistus"]
    assert unread(kml.replace("<gx:value>180</gx:value>", "<gx:value>180</gx:value>" * 2), FLIGHT) == ["unmatched bank"]


@pytest.mark.parametrize(
    ("file", "spec"),
    [
        *((name, TRANSMITTERS) for name in ("duplex.csv", "station-west.csv", "ofcom-new.csv", "uke.csv")),
        *((name, RECEIVERS) for name in ("uphill.csv", "receive-frequency.csv", "elevation-anatel.csv")),
        ("anatel-eng.csv", SYSTEM),
        ("g1000.csv", FLIGHT),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_a_header_in_nonsense_changes_no_number_in_silence(file, spec):
    """The table is refused, or has a doubt that withholds any pass, or has the same numbers as before."""
    text = (INPUTS / file).read_text(encoding="utf-8")
    numbers = read(text, spec).frame.select_dtypes("number")
    for _, garbled in each_header_garbled(text, np.random.default_rng(22)):
        try:
            table = read(garbled, spec)
        except ValueError:
            continue
        assert any(doubt.headers for doubt in table.doubts) or table.frame.select_dtypes("number").equals(numbers)


def each_header_garbled(text, rng):
    """Each header, and the file with that header in nonsense. Half of the time its (unit) stays."""
    lines = text.splitlines()
    at = next(index for index, line in enumerate(lines) if not line.startswith("#"))
    separator = max(",;|", key=lines[at].count)
    headers = lines[at].split(separator)
    for place, header in enumerate(headers):
        unit = "".join(re.findall(r" [(\[].*", header)) if rng.random() < 0.5 else ""
        nonsense = "".join(rng.choice(list("bcfgjkqvwxz"), 7)) + unit
        garbled = separator.join([*headers[:place], nonsense, *headers[place + 1 :]])
        yield header, "\n".join([*lines[:at], garbled, *lines[at + 1 :]])


def random_receivers(rng):
    """One that looks at the satellite at 67° W from 48° N, 9° E, where that is about 0.5° up."""
    row = [48, 9, rng.uniform(259.3, 259.7), rng.uniform(0.3, 0.7), rng.integers(38, 45), rng.integers(3700, 4200), 4]
    return "Lat,Lon,Azimuth,Elevation (deg),Gain (dBi),Frequency (MHz),Noise figure (dB)", [row]


def random_track(rng):
    """One that fails by its own power, where the study's would pass."""
    rows = [[10 * step, 46 + step / 100, 2, rng.integers(8000, 9000), rng.integers(25, 30), 5] for step in range(3)]
    return "Time,Lat,Lon,Altitude (m),Power (dBW),Roll", rows


def random_border_stations(rng):
    """One in Alsace that points at Germany, at a level far above the study's own."""
    row = [47.85, 7.25, rng.integers(100, 120), rng.integers(40, 50), 28, 21700, 38, rng.integers(20, 40), 0]
    return "Lat,Lon,Azimuth,EIRP (dBW),Bandwidth (MHz),Frequency (MHz),Gain (dBi),Height (m),Elevation (deg)", [row]


def random_system(rng):
    """Weak terminals that fail by their number."""
    row = [48, 9, 2050, 1, 0.001, 0, rng.integers(20_000, 50_000), 100]
    return "Lat,Lon,Frequency (MHz),Bandwidth (MHz),Power (W),Gain (dBi),Count,Activity (%)", [row]


@pytest.mark.parametrize(
    ("study", "key", "make", "inputs"),
    [
        ("bo1898.border", "stations", random_border_stations,
            {"power_dbw_mhz": -90, "radius_km": 40, "accept": "terrain,radius"}),
        ("sa1154.system", "transmitters", random_system, {}),
        ("f1107.stations", "stations", random_receivers, {"satellite_longitudes_deg": -67}),
        ("m1828.flight", "track", random_track, {"power_dbw": -20, "ground_height_m": 0}),
    ],
)  # fmt: skip
@pytest.mark.slow
def test_a_failing_list_with_any_one_header_in_nonsense_never_passes(study, key, make, inputs, tmp_path):
    rng = np.random.default_rng(7)
    header, rows = make(rng)
    text = io.StringIO()
    csv.writer(text).writerows([header.split(","), *rows])

    def status(content):
        (tmp_path / "list.csv").write_text(content)
        try:
            return sharing.run(study, **{key: tmp_path / "list.csv"}, **inputs).verdict.status
        except sharing.InputError:
            return "refused"

    assert status(text.getvalue()) == "fail"
    statuses = {header: status(garbled) for header, garbled in each_header_garbled(text.getvalue(), rng)}
    assert "pass" not in statuses.values(), statuses


@pytest.mark.parametrize(
    ("study", "key", "inputs"),
    [
        ("f1107.stations", "stations", {}),
        ("bo1898.border", "stations", {"radius_km": 30}),
        ("m1828.flight", "track", {}),
        ("sa1154.orbit", "terminals", {"days": 1}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_an_exported_result_reads_back_with_no_doubt(study, key, inputs):
    spec = spec_of(study, key)
    result = sharing.run(study, **{key: DATA / "examples" / spec.template}, **inputs)
    assert unread(csv_bytes(result.tables[key]), spec) == []


@pytest.mark.parametrize(
    ("header", "is_doubted"),
    [("Total number", True), ("No.", True), ("Licence number", False), ("Lizenznummer", False), ("Serial no", False)],
)
def test_where_a_list_takes_a_count_a_number_may_be_one(header, is_doubted):
    content = f"lat,lon,frequency_mhz,bandwidth_mhz,power_w,gain_dbi,{header}\n48.85,2.35,2060,1,0.001,0,500\n"
    assert unread(content, SYSTEM) == ([header] if is_doubted else [])


@pytest.mark.parametrize(("kind", "doubted"), [("Omni", ["Type of aerial"]), ("parabolic", [])])
def test_a_receiver_that_is_called_omnidirectional_is_not_taken_for_a_dish(kind, doubted):
    assert unread(f"lat,lon,azimuth,gain_dbi,Type of aerial\n48,11,0,16,{kind}\n", RECEIVERS) == doubted
