"""A link as its two stations, and the columns that are known by their cells."""

import math
from dataclasses import replace

import pytest

from sharing.model.tables import BORROWED
from tests.exchange.support import RECEIVERS, TRANSMITTERS, columns, read, refusal
from tests.support import INPUTS

DUPLEX = (INPUTS / "duplex.csv").read_text()
ENDS = "Tx lat,Tx lon,Rx lat,Rx lon,Tx frequency (GHz),Rx frequency (GHz)"


def test_each_direction_of_a_two_way_link_is_judged_at_its_own_frequency():
    sent = columns(DUPLEX, TRANSMITTERS)
    assert (sent["latitude_deg"], sent["frequency_ghz"]) == ([47, 47.05, 47.9, 47.92], [21.602, 22.834, 22.834, 21.602])
    assert sent["azimuth_deg"][:2] == pytest.approx([0, 180])
    assert sent["eirp_dbw"] == [40, 40, 45, 45]
    received = columns(DUPLEX, RECEIVERS)
    assert (received["latitude_deg"][:2], received["frequency_ghz"][:2]) == ([47.05, 47], [21.602, 22.834])
    assert received["gain_dbi"] == [38] * 4


def test_what_an_end_borrows_is_marked_in_its_row_or_else_doubted():
    content = f"{ENDS},Tx gain,Rx gain,Tx EIRP (dBW),Bandwidth (MHz)\n47,2,47.1,2,21.6,21.9,38,42,40,28\n"
    plain = replace(TRANSMITTERS, columns=tuple(column for column in TRANSMITTERS.columns if column != BORROWED))
    marked = read(content, replace(plain, columns=(*plain.columns, BORROWED)))
    assert marked.frame[["gain_dbi", "borrowed"]].to_numpy().tolist() == [[38, ""], [42, "eirp_dbw"]]
    assert marked.doubts == ()
    assert [doubt.name for doubt in read(content, plain).doubts] == ["far_end"]
    own = read(content.replace("(MHz)", "(MHz),Rx EIRP (dBW)").replace(",28", ",28,50"), plain)
    assert (own.frame["eirp_dbw"].tolist(), own.doubts) == ([40, 50], ())


def test_a_link_on_one_frequency_is_one_way():
    assert columns(f"{ENDS}\n47,2,47.1,2,21.6,21.6\n", TRANSMITTERS)["latitude_deg"] == [47]


def test_a_bad_cell_counts_where_only_the_far_end_is_in_the_band():
    assert "row 2, column gain_dbi" in refusal(f"{ENDS},Tx gain\n47,2,47.1,2,23,21.6,x\n", TRANSMITTERS)


def test_a_beam_points_at_the_other_antenna():
    """1 235 m up over 6.93 km, less half of the 0.047° that the hop spans on an Earth of 4/3 the radius."""
    content = (INPUTS / "uphill.csv").read_text()
    upward_deg = math.degrees(math.atan(1235 / 6934)) - 0.023
    assert columns(content, RECEIVERS)["elevation_deg"] == pytest.approx([upward_deg], abs=0.02)
    assert columns(content, TRANSMITTERS)["elevation_deg"] == pytest.approx([-upward_deg - 0.047], abs=0.02)


def test_an_elevation_of_either_end_is_tried_as_both():
    table = read("Tx lat,Tx lon,Rx lat,Rx lon,Elevation (deg)\n47,2,47.1,2,-4\n", RECEIVERS)
    assert table.read_otherwise(table.doubts[0]).frame["elevation_deg"].tolist() == [4]


@pytest.mark.parametrize(
    "header", ["Ángulo de elevación", "Elevação", "Erhebungswinkel", "Angolo di elevazione", "Kąt elewacji"]
)
def test_an_elevation_in_other_languages(header):
    assert columns(f"lat,lon,azimuth,{header}\n47,7,90,9.3\n", RECEIVERS)["elevation_deg"] == [9.3]


@pytest.mark.parametrize(
    "pair",
    [
        "Sendefrequenz;Empfangsfrequenz",
        "Fréquence d'émission;Fréquence de réception",
        "Frecuencia de transmisión;Frecuencia de recepción",
        "Frequência de transmissão;Frequência de recepção",
        "Частота передачи;Частота приёма",
    ],
)
def test_each_study_takes_its_own_frequency_in_other_languages(pair):
    content = f"lat;lon;azimuth;{pair}\n47;7;90;21,7;7,3\n"
    assert columns(content, TRANSMITTERS)["frequency_ghz"] == [21.7]
    assert columns(content, RECEIVERS)["frequency_ghz"] == [7.3]
    assert read(content, TRANSMITTERS).doubts == read(content, RECEIVERS).doubts == ()


@pytest.mark.parametrize(
    ("header", "rows", "longitudes"),
    [
        ("Breite;Länge;Azimut", ["47;7,5 O;9"], [7.5]),
        ("Nom;Latitude;Longitude", ["A;47;1°30' O"], [-1.5]),
        ("Latitud;Longitud;Acimut", ["40;3,7 O;9"], [-3.7]),
        ("Lat;Lon;Az", ["47;7 O;9", "47;1 W;9"], [7, -1]),
        ("Lat;Lon;Az", ["47;7 E;9", "47;1 O;9"], [7, -1]),
        ("Lat;Lon;Az;E/O", ["47;1;9;O"], [-1]),
        ("Lat;Lon;Lado;Az", ["47;1;Oeste;9", "47;2;Este;9"], [-1, 2]),
        ("Lat;Lon;Direction;Az", ["47;-1;W;9", "47;2;W;9"], [-1, -2]),
    ],
)
def test_a_hemisphere_is_settled_by_the_file(header, rows, longitudes):
    content = "\n".join([header, *rows])
    assert columns(content, TRANSMITTERS)["longitude_deg"] == longitudes
    assert columns(content + "\n", replace(RECEIVERS, check=None))["longitude_deg"] == longitudes


def test_an_o_that_nothing_settles_is_asked_about():
    assert "east (Ost) or west" in refusal("Lat;Lon\n47;7 O\n", TRANSMITTERS)
    assert "east (Ost) or west" in refusal("Breite;Länge\n47;7 O\n47;8 E\n", TRANSMITTERS)
    stated = {"longitude": {"column": "Lon", "letter_o": "west"}}
    assert read("Lat;Lon\n47;7 O\n", TRANSMITTERS, columns=stated).frame["longitude_deg"].tolist() == [-7]


def test_letters_beside_a_station_with_no_azimuth_may_be_where_it_points():
    table = read("Lat;Lon;Suunta\n47;7;W\n", TRANSMITTERS)
    assert (table.frame["longitude_deg"].tolist(), table.doubts[0].headers) == ([7], ("Suunta",))


@pytest.mark.parametrize("spec", [TRANSMITTERS, RECEIVERS], ids=["transmitters", "receivers"])
def test_an_id_stays_text_and_names_a_row_that_has_no_name(spec):
    found = columns("ID,lat,lon,azimuth\n007,47,7,90\n1e3,48,7,90\n", spec)
    assert found["id"] == found["name"] == ["007", "1e3"]
