"""Numbers, lists and curves as people type them."""

import math

import pytest

import sharing
from sharing import catalog
from sharing.model.errors import InputError
from sharing.model.kinds import Curve, Number, Numbers
from sharing.model.tables import Column, TableSpec

MASK = Curve(TableSpec((Column("angle_deg", "deg", 0, 90), Column("gain_dbi", "dBi", -200, 80)), "", 10))
LONGITUDES = Numbers(Number(-180, 180, "°E"), 1, 10)
HEIGHTS = Numbers(Number(0, 1e5, "m"), 1, 10)


def number(unit, key=""):
    return Number(-1e9, 1e9, unit).for_key(key)


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("-2,5", "dB", -2.5),
        ("−7.0", "dBW", -7),
        ("–2,500", "dB", -2.5),
        ("1.234", "m", 1.234),
        ("1 234,5", "m", 1234.5),
        ("10\u202f000", "", 10_000),
        ("2 W", "dBW", 10 * math.log10(2)),
        ("33dBm", "dBW", 3),
        ("10 dBW", "W", 10),
        ("100 µW", "dBW", -40),
        ("3.048 km", "m", 3048),
        ("500 mW", "W", 0.5),
        ("10000 ft", "km", 3.048),
        ("FL350", "m", 10_668),
        ("21,700 GHz", "MHz", 21_700),
        ("10 dBd", "dBi", 12.15),
        ("-60 dBW/Hz", "dB(W/MHz)", 0),
        ("2,1 %", "%", 2.1),
        ("288.15 K", "°C", 15),
        ("59 °F", "°C", 15),
        ("101,3 kPa", "hPa", 1013),
        ("48°08′N", "°N", 48 + 8 / 60),
        ("1°42' W", "°E", -1.7),
        ("0°30′", "°", 0.5),
        ("10 degree", "°", 10),
        ("-0,5°", "°", -0.5),
    ],
)
def test_a_number_takes_a_comma_a_true_minus_and_a_unit_of_its_kind(text, unit, expected):
    assert number(unit).parse(text) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "key", "cause"),
    [
        ("10,000 ft", "km", "", "may mean 10 or 10000"),
        ("10.000 ft", "km", "", "may mean 10 or 10000"),
        ("1,000", "", "", "may mean 1 or 1000"),
        ("2 W", "km", "", "another kind"),
        ("2 dBW", "dB(W/MHz)", "", "no reference bandwidth"),
        ("3 cubits", "m", "", "not known"),
        ("48°08′E", "°", "latitude_deg", "takes N or S"),
        ("10 S", "°", "elevation_deg", "no letter"),
        ("-7° W", "°E", "", "both a sign and a hemisphere"),
        ("7°42′ O", "°E", "", "east .* or west"),
        ("48°61′", "°", "", "60 or more"),
        ("10-20", "°", "", "^$"),
        ("1,2,3", "m", "", "^$"),
        ("nan", "m", "", "^$"),
        ("0 W", "dBW", "", "is −inf dBW|is -inf dBW"),
    ],
)
def test_what_is_ambiguous_or_of_another_kind_is_refused(text, unit, key, cause):
    with pytest.raises(ValueError, match=cause):
        number(unit, key).parse(text)


def test_an_entry_says_how_it_was_read_unless_it_is_plain():
    assert number("dBW").reading("2 W") == "Read as 3.0103 dBW"
    assert number("dB").reading("-2,5") == "Read as −2.5 dB"
    assert number("m").reading("10.000") == "Read as 10 m"
    assert [number("dB").reading(raw) for raw in ("-2.5", 3, "")] == ["", "", ""]
    assert "2 values" in LONGITUDES.reading("19,2")
    assert LONGITUDES.reading("19, 2") == MASK.reading("0:1,5:2") == ""
    assert "1.5 dBi at 0" in MASK.reading("0:1,5; 5:2")


@pytest.mark.parametrize(
    ("kind", "text", "expected"),
    [
        (LONGITUDES, "19,2", (19, 2)),
        (LONGITUDES, "-30,13.5, −1", (-30, 13.5, -1)),
        (LONGITUDES, "19,2; −30,5", (19.2, -30.5)),
        (LONGITUDES, "19,2;", (19.2,)),
        (LONGITUDES, "19,2°E, 30,5°W", (19.2, -30.5)),
        (HEIGHTS, "100,200,300", (100, 200, 300)),
        (HEIGHTS, "0,1000 ft; 2 km; 0", (0.03048, 2000, 0)),
        (MASK, "0:30,5:20", ((0, 30), (5, 20))),
        (MASK, "0:30,5; 5,5:−20", ((0, 30.5), (5.5, -20))),
        (MASK, "0:30,5, 5:20", ((0, 30.5), (5, 20))),
        (MASK, "0°:10 dBd,0°30′:0 dBd", ((0, 12.15), (0.5, 2.15))),
    ],
)
def test_lists_and_curves_keep_their_commas_and_take_semicolons(kind, text, expected):
    assert kind.parse(text) == expected


@pytest.mark.parametrize(
    ("kind", "text"), [(LONGITUDES, "19,2°E"), (LONGITUDES, "10, 20 W"), (HEIGHTS, "10, 20 ft"), (MASK, "0:30,5,5:20")]
)
def test_an_ambiguous_list_is_refused(kind, text):
    with pytest.raises(ValueError, match=r"semicolon|no unit"):
        kind.parse(text)


def test_every_latitude_and_longitude_takes_its_own_hemispheres_only():
    for name in catalog.STUDY_NAMES:
        for key, item in catalog.find(name).inputs.described().items():
            if isinstance(item.kind, Number) and "latitude" in key and item.kind.low < -1:
                assert item.parse(key, "0°30′S") == -0.5
                with pytest.raises(InputError):
                    item.parse(key, "0°30′E")


def test_a_study_computes_what_was_typed():
    typed = sharing.run("m1828.aircraft", power_dbw="10 W", altitude_km="10000 ft")
    plain = sharing.run("m1828.aircraft", power_dbw=10, altitude_km=3.048)
    assert typed.tables["summary"].equals(plain.tables["summary"])
