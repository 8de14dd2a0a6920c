"""Element sets in each of their forms, and SGP4 against the verification set that the sgp4 package ships."""

import json
from datetime import UTC, datetime
from importlib.resources import files

import numpy as np
import pytest
from sgp4.io import fix_checksum

from sharing.exchange.tables.reading import read_table
from sharing.model.element_sets import ELEMENTS, element_notices, element_sets, require_flying
from sharing.model.errors import InputError
from sharing.radio.elements import SIDEREAL_TURNS_A_DAY, ElementSet

FIRST = fix_checksum("1 90001U 26001A   26091.50000000  .00001000  00000-0 -12345-4 0  999")
SECOND = fix_checksum("2 90001  51.6400 120.5000 0006703  85.0000 275.2000 15.50000000    1")
OMM = {
    "OBJECT_NAME": "ALPHA [1]",
    "EPOCH": "2026-04-01T12:00:00.000000",
    "MEAN_MOTION": 15.5,
    "ECCENTRICITY": 0.0006703,
    "INCLINATION": 51.64,
    "RA_OF_ASC_NODE": 120.5,
    "ARG_OF_PERICENTER": 85,
    "MEAN_ANOMALY": 275.2,
    "BSTAR": -0.12345e-4,
}
ALPHA = ElementSet("ALPHA [1]", datetime(2026, 4, 1, 12, tzinfo=UTC), *list(OMM.values())[2:])
TAGS = "".join(f"<{key}>{value}</{key}>" for key, value in OMM.items())


def read(text):
    return element_sets(read_table(text.encode(), "file", ELEMENTS).frame)


@pytest.mark.parametrize(
    "text",
    [
        f"ALPHA [1]\r{FIRST}\r{SECOND}\r",
        f"ALPHA [1]              \r\n{FIRST}\r\n{SECOND}\r\n",
        f"\ufeff0 ALPHA [1]\n\n{FIRST} \n{SECOND}",
        json.dumps([OMM]),
        json.dumps([OMM | {"EPOCH": "2026-091T12:00:00"}]),
        json.dumps([OMM, OMM | {"EPOCH": "2026-03-31T12:00:00", "MEAN_ANOMALY": 3}, OMM]),
        f"OLD NAME\n{fix_checksum(FIRST.replace('26091.5', '26090.5'))}\n{SECOND}\nALPHA [1]\n{FIRST}\n{SECOND}",
        f"CCSDS_OMM_VERS,{','.join(OMM)}\n3.0,{','.join(map(str, OMM.values()))}\n,,\n",
        f"<ndm><omm><segment> </segment></omm><omm><segment>{TAGS}</segment></omm></ndm>",
        f"{','.join(OMM)}\r\n{','.join(map(str, OMM.values()))}\r\n",
        f'<?xml version="1.0"?><ndm><omm><body><segment><data>{TAGS}</data></segment></body></omm></ndm>',
        "CCSDS_OMM_VERS = 2.0\n"
        + "".join(f"{k} = {v}{' [deg]' * (k == 'INCLINATION')}\n" for k, v in OMM.items()).replace(
            " [1]", " [1] [n/a]"
        ),
    ],
)
def test_every_form_gives_the_same_elements(text):
    assert read(text) == [ALPHA]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"ALPHA\n{FIRST}\n{SECOND.replace('51.64', '51.65')}", "line 2, 'ALPHA': the checksum of its second line"),
        (f"{FIRST}\n{SECOND[:60]}", "'Object 90001': its second line has 60 characters"),
        (f"ALPHA\n{FIRST}\nBETA\n{FIRST}\n{SECOND}", "'ALPHA': its second line is missing"),
        (f"{FIRST}\n{fix_checksum(SECOND.replace('90001', '90002'))}", "different objects"),
        (json.dumps(OMM | {"MEAN_MOTION": None}), r"'ALPHA \[1\]', MEAN_MOTION: it is missing"),
        (json.dumps(OMM | {"INCLINATION": 200}), r"'ALPHA \[1\]', inclination_deg: '200"),
        (json.dumps(OMM | {"EPOCH": "soon"}), r"'ALPHA \[1\]', epoch_utc: 'soon' is no date"),
        (json.dumps(OMM | {"MEAN_ELEMENT_THEORY": "DSST"}), "only SGP4 is read"),
        (json.dumps(OMM | {"CENTER_NAME": "MOON"}), r"'ALPHA \[1\]': its CENTER_NAME is 'MOON'"),
        (json.dumps(OMM | {"REF_FRAME": "EME2000"}), "EME2000"),
        (json.dumps(OMM | {"EPOCH": "2026-366T00:00:00"}), "is no date"),
        (f"ALPHA\n{fix_checksum(FIRST.replace('-4 0 ', '-4 4 '))}\n{SECOND}", "'ALPHA'.*SGP4-XP"),
    ],
)
def test_a_fault_names_its_object(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("field", "bstar"), [("87000-10", 0.87e-10), (" 00000+0", 0), (" 12345 1", 1.2345), (" " * 8, 0)]
)
def test_the_drag_term_in_each_spelling(field, bstar):
    assert read(f"{fix_checksum(FIRST.replace('-12345-4', field))}\n{SECOND}")[0].bstar == bstar


def test_a_planned_fleet_under_one_number_is_not_taken_for_one_object():
    copies = [OMM | {"NORAD_CAT_ID": 90001, "MEAN_ANOMALY": anomaly_deg} for anomaly_deg in (0, 120, 240)]
    assert len(read(json.dumps(copies))) == 3
    unnumbered = [OMM | {"NORAD_CAT_ID": 99999, "OBJECT_NAME": day, "EPOCH": f"2026-04-0{day}"} for day in "12"]
    assert len(read(json.dumps(unnumbered))) == 2


def test_decayed_and_old_objects_are_named():
    with pytest.raises(InputError, match=r"^orbit: 'ALPHA \[1\]' has decayed"):
        require_flying("orbit", read(json.dumps(OMM | {"MEAN_MOTION": 17})))
    assert not list(element_notices([ALPHA], datetime(2026, 5, 1, tzinfo=UTC)))
    falling = read(json.dumps(OMM | {"MEAN_MOTION": 16.2, "BSTAR": 0.001}))
    old, decayed = element_notices(falling, datetime(2029, 1, 1, tzinfo=UTC))
    assert "more than a year old for 'ALPHA [1]' (2026-04-01)" in old.text
    assert "'ALPHA [1]' has decayed" in decayed.text


def test_positions_are_those_of_the_verification_set():
    lines = [
        line[:69] for line in (files("sgp4") / "SGP4-VER.TLE").read_text().splitlines() if line[:2] in ("1 ", "2 ")
    ]
    blocks = (files("sgp4") / "tcppver.out").read_text().split(" xx\n")[1:]
    compared = 0
    for first, second, block in zip(lines[::2], lines[1::2], blocks, strict=True):
        if first[2:7] in ("33333", "33334", "33335"):  # made to fail, with wrong checksums
            continue
        rows = np.array([line.split()[:4] for line in block.splitlines() if len(line.split()) > 4], dtype=float)
        (item,) = read(f"{first}\n{second}")
        np.testing.assert_allclose(item.teme_km(60 * rows[:, 0], drag=True), rows[:, 1:], atol=0.001, rtol=0)
        compared += len(rows)
    assert compared > 500


def test_a_geostationary_satellite_stands_at_its_right_ascension_less_sidereal_time():
    """At J2000.0, Greenwich sidereal time is 280.4606°."""
    item = ElementSet("", datetime(2000, 1, 1, 12, tzinfo=UTC), SIDEREAL_TURNS_A_DAY, 0.0002, 3, 100, 150, 49.6606)
    assert item.is_geostationary
    assert item.mean_longitude_deg() == pytest.approx(19.2, abs=0.03)
    assert not ALPHA.is_geostationary
