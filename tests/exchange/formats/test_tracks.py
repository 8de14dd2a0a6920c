"""GPX, KML, KMZ and IGC."""

import pytest

import sharing
from sharing.m1828.flight.track import TRACK
from tests.exchange.support import columns, notes, read, refusal
from tests.support import INPUTS, reference, zipped

GPX, KML, IGC = ((INPUTS / f"track.{suffix}").read_text() for suffix in ("gpx", "kml", "igc"))
ABSOLUTE = "<altitudeMode>absolute</altitudeMode>"


def without_heights(text):
    return text.replace("1500", "0").replace("1600", "0").replace("1700", "0")


def kml_of(body):
    return f"<kml><Document><name>Flight</name>{body}</Document></kml>"


def gx_track(mode, *points):
    rows = (f"<when>2025-06-01T10:0{minute}:00Z</when><gx:coord>2 46 {height}</gx:coord>" for minute, height in points)
    return f"<gx:Track><altitudeMode>{mode}</altitudeMode>{''.join(rows)}</gx:Track>"


@pytest.mark.parametrize(
    "content",
    [GPX, KML, IGC, IGC.replace("\n", "\r\n"), zipped({"doc.kml": KML, "files/icon.png": b"\x89PNG"})],
    ids=["gpx", "kml", "igc", "igc from windows", "kmz"],
)
def test_each_format_gives_the_same_flight(content):
    found = columns(content, TRACK)
    assert found["time_s"] == [0, 60, 120]
    assert found["latitude_deg"] == [46.10, 46.15, 46.20]
    assert found["longitude_deg"] == [2.2] * 3
    assert found["height_m"] == [1500, 1600, 1700]
    assert {doubt.name for doubt in read(content, TRACK).doubts} <= {"altimeter"}


@pytest.mark.slow
def test_a_real_flightaware_export_runs_through_the_study():
    path = reference("files/flightaware.kml")
    table = read(path.read_bytes(), TRACK)
    assert len(table) == path.read_text(encoding="utf-8").count("<gx:coord>")
    assert set(table.frame["name"]) == {"DLH1534"}
    assert "2 placemark(s) with no time" in " ".join(table.notes)
    assert sharing.run("m1828.flight", track=path).verdict.status in ("pass", "fail", "info")


def test_gpx_tracks_are_aircraft_and_waypoints_are_not_points():
    track = GPX[GPX.index("<trk>") : GPX.index("</gpx>")]
    content = GPX.replace("</gpx>", f'{track}<wpt lat="1" lon="1"/></gpx>')
    assert columns(content, TRACK)["name"] == ["TST1"] * 3 + ["TST1 (2)"] * 3
    assert "1 waypoint(s)" in notes(content, TRACK)


def test_three_decimals_in_xml_are_no_thousands():
    assert columns(GPX.replace("1600", "1.600"), TRACK)["height_m"] == [1500, 1.6, 1700]


@pytest.mark.parametrize("mode", ["", "<altitudeMode>clampToGround</altitudeMode>"])
def test_heights_that_kml_would_ignore_are_in_doubt(mode):
    table = read(KML.replace(ABSOLUTE, mode), TRACK)
    assert table.frame["height_m"].tolist() == [1500, 1600, 1700]
    assert [doubt.name for doubt in table.doubts] == ["units"]


def test_the_parts_of_one_flight_are_joined_without_those_on_the_ground():
    parts = gx_track("clampToGround", (0, 0)) + gx_track("absolute", (1, 500), (2, 600)) + gx_track("absolute", (3, 70))
    content = kml_of(f"<Placemark><gx:MultiTrack>{parts}</gx:MultiTrack></Placemark>")
    found = columns(content, TRACK)
    assert (found["height_m"], len(set(found["name"]))) == ([500, 600, 70], 1)
    assert "1 point(s) clamped to the ground" in notes(content, TRACK)


def test_placemarks_with_times_are_one_aircraft():
    points = "".join(
        f"<Placemark><name>{minute}</name><TimeStamp><when>2025-06-01T10:0{minute}:00+00:00</when></TimeStamp>"
        f"<Point>{ABSOLUTE}<coordinates>2.{minute},46,{minute}00</coordinates></Point></Placemark>"
        for minute in (1, 2)
    )
    found = columns(kml_of(f"<Folder><name>Route</name>{points}</Folder>"), TRACK)
    assert (found["name"], found["longitude_deg"], found["height_m"]) == (["Flight"] * 2, [2.1, 2.2], [100, 200])


def test_an_igc_flight_passes_midnight_in_the_south_west():
    content = "AXXX\nHFDTEDATE:010625,01\nB2359304630000S07015000WA0148001500\nB0000304630000S07015000WA01480-0012\n"
    assert columns(content, TRACK) == {
        "time_s": [0, 60], "latitude_deg": [-46.5] * 2, "longitude_deg": [-70.25] * 2, "height_m": [1500, -12]
    }  # fmt: skip


def test_igc_heights_that_were_not_measured_are_not_used():
    lost = IGC.replace("EA0158001600", "EV0158000000")
    assert columns(lost, TRACK)["height_m"] == [1500, 1700]
    assert "Left out row 4" in notes(lost, TRACK)
    no_gnss = IGC.replace("01500\n", "00000\n").replace("01600\n", "00000\n").replace("01700", "00000")
    assert columns(no_gnss, TRACK)["height_m"] == [1480, 1580, 1680]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (GPX.replace("<ele>1600</ele>", ""), "row 2, column height_m"),
        (GPX.replace("time>", "cmt>"), "no times"),
        (GPX.replace("ele>", "cmt>"), "no heights"),
        ('<gpx><wpt lat="1" lon="1"/></gpx>', "waypoints alone"),
        (GPX[:-30], "cut short"),
        (KML.replace("absolute", "relativeToGround"), "not above sea level"),
        (without_heights(KML.replace(ABSOLUTE, "")), "clamped to the ground"),
        (KML.replace("<when>2025-06-01T10:01:00Z</when>", ""), "2 times but 3 positions"),
        (kml_of("<Placemark><LineString/></Placemark>"), "a line with no times"),
        (IGC.replace("4609000N", "4669000N"), "row 4: 'B100100"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_track_that_cannot_be_used_says_why(content, cause):
    assert cause in refusal(content, TRACK)


def test_a_track_is_no_list_of_sites():
    assert "in GPX, a format for tracks, which this input does not take" in refusal(GPX)
