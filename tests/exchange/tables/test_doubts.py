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
        ("Omistaja", ["Example Ltd", "3 Networks", "12"]),
        ("Myönnetty", ["2024-03-01", "01.03.2024", "1/3/24", "20240301"]),
        ("Myönnetty", ["20240301", "20250125"]),
        ("Kello", ["10:30:00"]),
        ("Lupa", ["1234567", "7654321"]),
        ("Lupa", ["0012345/1", "AB-123", "W1AW"]),
        ("Licence", ["12", "7"]),
        ("Zuteilungsnummer", ["4711"]),
        ("Polarisaatio", ["H", "V"]),
        ("Kapasiteetti (Mbit/s)", ["155"]),
        ("margin_db", ["-3.5"]),
        ("Tyhjä", ["", "-"]),
    ],
)
def test_text_dates_identifiers_and_results_raise_no_doubt(header, cells):
    assert read(with_column(header, *cells), TRANSMITTERS).doubts == ()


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


@pytest.mark.parametrize(
    ("study", "key", "make", "inputs"),
    [
        ("f1107.stations", "stations", random_receivers, {"satellite_longitudes_deg": -67}),
        ("m1828.flight", "track", random_track, {"power_dbw": -20, "ground_height_m": 0}),
    ],
)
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
    ("study", "key", "spec"),
    [("f1107.stations", "stations", RECEIVERS), ("bo1898.border", "stations", TRANSMITTERS)],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.slow
def test_an_exported_result_reads_back_with_no_doubt(study, key, spec):
    result = sharing.run(study, **{key: INPUTS / "site-and-mast-height.csv"}, **{f"{key}_mapping": {"ignore": "*"}})
    assert unread(csv_bytes(result.tables[key]), spec) == []
