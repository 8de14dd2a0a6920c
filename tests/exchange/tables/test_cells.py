"""Headers, units, numbers, coordinates and times."""

import math
from fractions import Fraction

import numpy as np
import pytest

from sharing.model.tables import NAME, Column, TableSpec
from sharing.quantities.angles import quick_angles
from tests.exchange.support import PATTERN, columns, notes, read, refusal

TRACK = TableSpec((Column("time_s", "s", kind="time"), Column("altitude_m", "m")), "", 100)


def one_column(name, unit, **more):
    return TableSpec((Column(name, unit, **more), Column("n")), "", 100)


@pytest.mark.parametrize(
    "header",
    [
        "Lat,Lon",
        "LATITUDE,LONG",
        "Latitude (deg),Longitude [°]",
        "lat_dd,lng_dd",
        "LatitudeDeg,LongitudeDeg",
        "Lat. (°N),Long. (°E)",
        "Latitude (decimal degrees),Longitude (WGS84)",
        "Site latitude,Site longitude (0-360)",
        '"Широта, град","Долгота, град"',
        "纬度（度）,经度（度）",
        "خط العرض,خط الطول",
    ],
)
def test_usual_header_spellings(header):
    assert columns(f"{header}\n1.5,2\n") == {"latitude_deg": [1.5], "longitude_deg": [2]}
    assert "as longitude_deg" in notes(f"{header}\n1.5,2\n") or header.startswith("LatitudeDeg")


def test_a_header_may_count_west_as_positive():
    assert columns("lat (S),lon (°W)\n1,2\n3 N,4 W\n") == {"latitude_deg": [-1, 3], "longitude_deg": [-2, -4]}


def test_aliases_and_choices():
    spec = one_column("zone", "", kind="text", choices=("A1", "coastal-land"), aliases=("climate",))
    assert columns("Climate,n\na1,1\nCoastal Land,1\n", spec)["zone"] == ["A1", "coastal-land"]
    assert "row 2, column zone: 'A' is not allowed" in refusal("zone,n\nA,1\n", spec)


def test_unused_and_misspelt_headers_are_shown():
    assert "Columns not used: 'owner'" in notes("lat,lon,owner\n1,2,x\n")
    assert read("lat,lon,gian_dbi\n1,2,3\n").doubts[0].headers == ("gian_dbi",)
    assert "lacks the column latitude_deg; it has 'lattitude'" in refusal("lattitude,lon\n1,2\n")


def test_a_name_is_preferred_to_an_id_and_a_site_altitude_is_no_antenna_height():
    found = columns("ID,Station name,lat,lon,altitude\n7,A,1,2,900\n")
    assert found == {"name": ["A"], "latitude_deg": [1], "longitude_deg": [2]}


def test_an_empty_optional_column_counts_as_absent():
    assert list(columns("lat,lon,height\n1,2,\n")) == ["latitude_deg", "longitude_deg"]
    assert math.isnan(columns("lat,lon,gain\n1,2,n/a\n1,2,3\n")["gain_dbi"][0])


@pytest.mark.parametrize(
    ("name", "unit", "header", "cell", "expected"),
    [
        ("height_m", "m", "Height (ft)", "1000", 304.8),
        ("height_m", "m", "height_feet", "3", 0.9144),
        ("height_m", "m", "Height (km)", "1.1", 1100),
        ("height_m", "m", "Height", "100 ft", 30.48),
        ("height_m", "m", "Height (ft AGL)", "10m", 10),
        ("distance_km", "km", "d (m)", "70", 0.07),
        ("distance_km", "km", "Distance, miles", "10", 16.09344),
        ("distance_km", "km", "Dist [NM]", "10", 18.52),
        ("azimuth_deg", "deg", "az (rad)", repr(math.pi), 180),
        ("gain_dbi", "dBi", "Gain (dBd)", "10.1", 12.25),
        ("power_dbw", "dBW", "Power (dBm)", "33.3", 3.3),
        ("power_dbw", "dBW", "power_w", "100", 20),
        ("power_dbw", "dBW", "Power", "10 mW", -20),
        ("power_w", "W", "Power (dBm)", "40", 10),
        ("power_w", "W", "Power (mW)", "300", 0.3),
        ("frequency_ghz", "GHz", "Freq (MHz)", "21700.1", 21.7001),
        ("time_s", "s", "time (min)", "1.5", 90),
        ("density_dbw_mhz", "dB(W/MHz)", "density (dBm/Hz)", "-50", -20),
        ("pfd_dbw_m2_mhz", "dB(W/(m² · MHz))", "pfd_dbw_m2_khz", "-150", -120),
        ("pfd_dbw_m2_mhz", "dB(W/(m² · MHz))", "PFD (dBW/m^2/4kHz)", "-150", pytest.approx(-126.0206, abs=1e-5)),
    ],
)
def test_units_are_converted(name, unit, header, cell, expected):
    table = read(f"{header};n\n{cell};1\n", one_column(name, unit))
    assert table.frame[name].tolist() == [expected]
    assert "Converted" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon,Height (cubits)\n1,2,3", "row 1, column height_m: the unit 'cubits' of 'Height (cubits)' is not"),
        ("lat,lon,gain_dbw\n1,2,3", "row 1, column gain_dbi: the unit 'dbw' of 'gain_dbw' is of another kind"),
        ("lat,lon,Height (m AMSL)\n1,2,3", "is above sea level"),
        ("lat,lon,height\ndeg,deg,cubits\n1,2,3", "row 2, column height_m: the unit 'cubits'"),
        ("lat,lon,height_m\ndeg,deg,ft\n1,2,3", "row 2, column height_m: the unit 'ft' contradicts"),
        ("lat,lon,height\n1,2,3 kg", "row 2, column height_m: the unit 'kg'"),
        ("lat,lon,height\n1,2,3 ft\n1,2,4", "row 3, column height_m: the cell has no unit"),
        ("lat,Latitude,lon\n1,1,2", "the headers 'lat' and 'Latitude' both give it"),
        ("lat,lon,height_m,height_ft\n1,2,3,4", "the headers 'height_m' and 'height_ft' both give it"),
    ],
)
def test_doubtful_headers_and_units_are_refused(content, message):
    assert message in refusal(content)


def test_a_pfd_needs_its_bandwidth_and_a_pattern_its_peak():
    assert "no reference bandwidth" in refusal("pfd (dBW/m2),n\n1,1", one_column("pfd_dbw_m2_mhz", "dB(W/(m² · MHz))"))
    assert "relative to the peak" in refusal("angle,gain (dB)\n0,0\n180,-40\n", PATTERN)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("1;2;1.234,5", 1234.5),
        ("1;2;1,234.5", 1234.5),
        ("1;2;1\u202f234,5", 1234.5),
        ("1;2;1'234.5", 1234.5),
        ("1,5;2;1.234", 1234),
        ("1,5;2;1,234", 1.234),
        ("1.5;2;1,234", 1234),
        ("1.5;2;1.234", 1.234),
        ("1;2;0,234", 0.234),
        ("1;2;1.234\n" + "1;2;3\n" * 900 + "1;2;3,5", 1234),
        ("1.5;2;1,234\n1;2;3,5", 1.234),
        ("1;2;١٢٫٥", 12.5),
        ("1;2;１２.５", 12.5),
        ("1;2;–1,5E+2", -150),
    ],
    ids=lambda value: str(value)[:20],
)
def test_decimal_marks_and_thousands(rows, expected):
    assert columns(f"lat;lon;height\n{rows}\n")["height_m"][0] == expected


@pytest.mark.parametrize(
    "content",
    [
        "lat;lon;height\n1;2;1.234",
        "lat\tlon\theight\n1\t2\t1,234",
        'lat,lon,height\n1,2,"1,234"',
        "lat;lon;height\n1.5;2,5;1.234",
    ],
)
def test_what_the_file_does_not_settle_is_refused(content):
    assert "row 2, column height_m" in refusal(content)
    assert "may mean 1.234 or 1234" in refusal(content)


def test_a_comma_file_has_decimal_points_and_a_range_can_settle_the_mark():
    assert columns("lat,lon,height\n1,2,1.234")["height_m"] == [1.234]
    assert columns("lat;lon;gain\n1;2;38,125")["gain_dbi"] == [38.125]
    assert "'25000.0' is not allowed" in refusal("lat;lon;height\n1.5;2;25,000")


@pytest.mark.parametrize(
    "cell", ["nan", "inf", "1_0", "1.2.3", "12 34", "1,23,4", "10²", "(5)", "5-", ".", "~5", "1e999"]
)
def test_what_is_no_number_is_refused(cell):
    assert "row 2, column height_m" in refusal(f"lat;lon;height\n1;2;{cell}\n1;2;3\n")


@pytest.mark.parametrize(
    ("latitude", "longitude"),
    [
        ("33°51'36\"S", "70°39'18\"W"),
        ("33° 51′ 36″ S", "70º 39’ 18” W"),
        ("S 33 51 36", "W070 39 18"),
        ("-33:51:36", "−70:39:18,0"),
        ("33-51-36.0S", "070-39-18.0W"),
        ("-33d51m36s", "70d39m18sW"),
        ("33°51.6'S", "70 39,3 w"),
        ("33.86 S", "70.655° West"),
        ("33S5136", "070W3918"),
        ("335136S", "0703918W"),
        ("3351.6S", "07039.3W"),
        ("33,86 ю.ш.", "西经70度39分18秒"),
        ("-33.86°", "289.345"),
        ("-33,86", "289°20'42\"E"),
        ("-33.86 deg", "289.345°"),
    ],
)
def test_coordinates_give_the_clean_floats(latitude, longitude):
    assert columns(f"lat;lon\n{latitude};{longitude}\n") == {"latitude_deg": [-33.86], "longitude_deg": [-70.655]}


def test_signs_and_letters_that_mislead():
    assert columns("lat;lon\n-0°30';010E30\n") == {"latitude_deg": [-0.5], "longitude_deg": [10.5]}
    assert columns("lat;lon\n1;1.5E1\n1;180\n1;360\n")["longitude_deg"] == [15, 180, 0]
    assert columns("lat;lon\n1;281.53218765432109\n")["longitude_deg"] == [-78.46781234567891]


def test_coordinates_split_over_columns():
    content = "lat_deg,lat_min,lat_sec,lat_dir,Lon (deg),Lon (min),E/W\n33,51,36,S,70,39.3,W\n"
    assert columns(content) == {"latitude_deg": [-33.86], "longitude_deg": [-70.655]}
    assert "row 2, column latitude_deg" in refusal(content.replace(",51,", ",,"))


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("12 E", "takes N or S"),
        ("-12 S", "both a sign and a hemisphere"),
        ("12°61'", "60 or more"),
        ("12.5°30'", "decimals before its last part"),
        ("12D30M15S", "seconds or south"),
    ],
)
def test_wrong_coordinates_are_refused(cell, cause):
    message = refusal(f"lat;lon\n{cell};1\n")
    assert "row 2, column latitude_deg" in message
    assert cause in message


def test_packed_dms_and_longitudes_beyond_360_are_refused():
    assert "the header says DMS" in refusal("lat (DMS),lon\n46.1230,1\n")
    assert "'361.0' is not allowed" in refusal("lat,lon\n1,361\n")


@pytest.mark.parametrize(
    ("header", "first", "second", "seconds"),
    [
        ("time", "0", "12.5", 12.5),
        ("Time (UTC)", "10:00:00", "10:01:02,5", 62.5),
        ("time", "23:59:50", "00:00:10", 20),
        ("time", "11:59:00 AM", "12:01:00 PM", 120),
        ("time", "00:05.0", "01:05.5", 60.5),
        ("time (hh:mm)", "10:00", "10:02", 120),
        ("time (mm:ss)", "10:00", "10:02", 2),
        ("timestamp", "2024-02-28T23:59:59.9Z", "2024-03-01T00:00:00Z", 86400.1),
        ("time", "2024-03-01 10:00:00+01:00", "2024-03-01 09:00:05-00:30", 1805),
        ("time", "20240301T100000Z", "20240301T100010Z", 10),
        ("time", "01.02.2024 10:00", "02.02.2024 10:00", 86400),
        ("time", "1/31/2024 10:00", "2/1/2024 10:00", 86400),
        ("time", "31 Jan 2024 10:00", "Feb 1, 2024 10:00", 86400),
        ("time", "01/02/2024 10:00:00", "01/02/2024 10:00:07", 7),
    ],
)
def test_times(header, first, second, seconds):
    assert columns(f"{header};alt\n{first};1\n{second};1\n", TRACK)["time_s"] == [0, seconds]


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        ("01/02/2024 23:00", "02/02/2024 01:00", "row 2, column time_s: '01/02/2024 23:00' may have the day or"),
        ("10:00", "10:02", "row 2, column time_s: '10:00' may be hh:mm or mm:ss"),
        ("2024-03-01T10:00:00Z", "2024-03-01T10:00:05", "row 3, column time_s"),
        ("2024-02-28T10:00:00", "2024-02-30T10:00:00", "row 3, column time_s"),
        ("10:00:00", "5", "row 3, column time_s"),
        ("45352.41667", "45352.41678", "count of days"),
    ],
)
def test_doubtful_times_are_refused(first, second, message):
    assert message in refusal(f"time;alt\n{first};1\n{second};1\n", TRACK)


def test_a_bandwidth_that_is_an_input_of_its_own_is_never_counted_twice():
    spec = one_column("pfd_dbw_m2", "dB(W/m2)")
    assert columns("pfd (dBm/m²/MHz),n\n-90,1", spec)["pfd_dbw_m2"] == [-120]
    assert "in 1 MHz" in notes("pfd_dbw_m2_mhz,n\n-120,1", spec)
    assert "set the reference bandwidth" in refusal("pfd (dBW/m²/4 kHz),n\n-144,1", spec)


def test_row_ids_do_not_split_a_track():
    spec = TableSpec((*TRACK.columns, NAME), "", 9)
    assert "name" not in columns("id,time,alt\n1,0,5\n2,1,5\n", spec)


@pytest.mark.parametrize(
    "header", ["lon (+E/-W)", "lon (east positive)", "lon (W negative)", "lon (-W)", "lon (E+ W-)"]
)
def test_a_header_that_explains_the_usual_signs_changes_none(header):
    assert columns(f"lat,{header}\n1,2\n1,-3\n")["longitude_deg"] == [2, -3]


def test_a_minus_under_a_west_header_is_refused():
    assert "row 3, column longitude_deg: the cell has a minus sign" in refusal("lat,lon (W)\n1,2\n1,-3\n")


def test_dates_in_a_column_of_their_own():
    assert columns("Date,Time,alt\n2024-03-01,10:00:00,1\n2024-03-02,10:00:05,1\n", TRACK)["time_s"] == [0, 86405]


def test_gains_without_a_unit_that_peak_at_zero_are_pointed_out():
    assert "If they are relative" in notes("angle,gain\n0,0\n180,-40\n", PATTERN)


def test_a_batch_of_angles_gives_the_floats_of_the_exact_fractions():
    seconds = [f"{count * 0.59599:.{count % 10}f}" for count in range(99)]
    exact = [-float(179 + Fraction(59, 60) + Fraction(text) / 3600) for text in seconds]
    assert quick_angles([f"179°59'{text}\"W" for text in seconds], "longitude").tolist() == exact
    assert np.isnan(quick_angles(["", "46 12 30 E", "46 12 30", "46.2"], "latitude")).all()
