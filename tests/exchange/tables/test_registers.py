"""Lists of stations in any layout: levels, the two ends of a link, site heights, doubts and bad rows."""

import math

import pandas as pd
import pytest

import sharing
from sharing.bo1898.border.inputs import BorderInputs
from tests.exchange.support import FLIGHT, RECEIVERS, TRANSMITTERS, columns, read, refusal, spec_of
from tests.support import INPUTS


def one(header, row, spec=TRANSMITTERS):
    """The cells of one station, but for its place."""
    found = read(f"lat,lon,{header}\n47,7,{row}\n", spec).frame.iloc[0, 2:]
    return found.dropna().to_dict()


def doubts(content, spec=TRANSMITTERS, **mapping):
    return " ".join(doubt.ours for doubt in read(content, spec, **mapping).doubts)


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("EIRP (dBm)", "85", {"eirp_dbw": 55}),
        ("E.I.R.P. [dBW]", "55", {"eirp_dbw": 55}),
        ("Max EIRP (kW)", "1", {"eirp_dbw": 30}),
        ("TxEirp_dBm", "85", {"eirp_dbw": 55}),
        ("PIRE (dBW)", "55", {"eirp_dbw": 55}),
        ("Power (dBW EIRP)", "55", {"eirp_dbw": 55}),
        ("EIRP (dBW/MHz)", "40", {"eirp_dbw_mhz": 40}),
        ("EIRP density (dBm/Hz)", "10", {"eirp_dbw_mhz": 40}),
        ("EIRP", "40 dBW/MHz", {"eirp_dbw_mhz": 40}),
        ("Antenna ERP (W)", "100", {"erp_dbw": 20}),
        ("Effective radiated power (dBW)", "20", {"erp_dbw": 20}),
        ("Tx Power (dBm)", "27", {"power_dbw": -3}),
        ("Power (W)", "10", {"power_dbw": 10}),
        ("Power", "-20", {"power_dbw_mhz": -20}),
        ("PSD (dBm/MHz)", "10", {"power_dbw_mhz": -20}),
        ("EIRP,EIRP Unit", "100,W", {"eirp_dbw": 20}),
        ("EIRP,Unit", "70,dBm/MHz", {"eirp_dbw_mhz": 40}),
        ("Power,Power units,Power type", "50,dBm,ERP", {"erp_dbw": 20}),
        ("Frequency,Frequency Unit,Bandwidth,Unit", "21700,MHz,500,kHz", {"frequency_ghz": 21.7, "bandwidth_mhz": 0.5}),
        ("Centre freq (kHz),Channel width (MHz)", "21700000,7", {"frequency_ghz": 21.7, "bandwidth_mhz": 7}),
        ("Frequency", "21700", {"frequency_ghz": 21.7}),
        ("Frequency", "2200", {"frequency_ghz": 2.2}),
        ("Frequency", "21700000000", {"frequency_ghz": 21.7}),
        ("Cable loss (dB),Tx antenna height (ft)", "2,100", {"feeder_loss_db": 2, "height_m": 30.48}),
        ("Height,Height unit", "100,ft", {"height_m": 30.48}),
        ("EIRP (dBW),EIRP (dBm)", "50,80", {"eirp_dbw": 50}),
        ("Height,Unit", "30,North team", {"height_m": 30}),
        ("Antenna height,Height unit", "100,ft", {"height_m": 30.48}),
        ("Frequency (kHz),Bandwidth", "21700000,28000", {"frequency_ghz": 21.7, "bandwidth_mhz": 28}),
        ("Bandwidth", "8M00W7W", {"bandwidth_mhz": 8}),
        ("Bandwidth (MHz)", "12K5F3E", {"bandwidth_mhz": 0.0125}),
        ("Bandwidth", "500K", {"bandwidth_mhz": 0.5}),
        ("PAR (W)", "100", {"erp_dbw": 20}),
        ("Power,Unit,Reference", "50,dBm,EIRP", {"eirp_dbw": 20}),
        ("Frequency (Hz),Bandwidth", "21700000000,28000000", {"frequency_ghz": 21.7, "bandwidth_mhz": 28}),
        ("Antennengewinn [dBi],Höhe über Grund [m],Höhe (m ü. NN)", "38,30,400", {"gain_dbi": 38, "height_m": 30}),
        ("Gain antenne (dBi),Hauteur antenne (m),Hauteur (m NGF)", "38,30,400", {"gain_dbi": 38, "height_m": 30}),
        ("Azimuth,Downtilt", "10,3", {"azimuth_deg": 10, "elevation_deg": -3}),
    ],
)
def test_a_rows_own_radio(header, row, expected):
    assert one(header, row) == expected
    assert not doubts(f"lat,lon,{header}\n47,7,{row}\n")


def test_each_row_has_its_own_unit_and_kind_of_level():
    rows = "1,2,100,W,ERP\n1,2,50,dBm,EIRP\n1,2,7,dBW/MHz,EIRP\n"
    frame = read(f"lat,lon,ERP,ERP unit,ERP type\n{rows}", TRANSMITTERS).frame
    levels = [row.dropna().to_dict() for _, row in frame.iloc[:, 2:].iterrows()]
    assert levels == [{"erp_dbw": 20}, {"eirp_dbw": 20}, {"eirp_dbw_mhz": 7}]
    assert "row 2, column eirp_dbw: the unit 'V/m'" in refusal("lat,lon,EIRP,EIRP unit\n1,2,3,V/m\n", TRANSMITTERS)


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("Elevation", "22", {}),
        ("Azimuth,Elevation", "10,220", {"azimuth_deg": 10}),
        ("Azimuth,Elevation (m)", "10,2", {"azimuth_deg": 10}),
        ("Azimuth,Elevation,Antenna elevation", "10,22,1", {"azimuth_deg": 10, "elevation_deg": 1}),
        ("Azimuth,Elevation", "10,2", {"azimuth_deg": 10, "elevation_deg": 2}),
        ("Height above sea level,Antenna height", "900,20", {"height_m": 20}),
        ("Height,Antenna height", "900,20", {"height_m": 20}),
        ("Height (m AMSL)", "900", {}),
        ("Site height (m)", "900", {}),
        ("Ground elevation", "30", {}),
    ],
)
def test_a_sites_height_is_neither_an_angle_nor_a_mast(header, row, expected):
    assert one(header, row) == expected


def test_a_sites_height_is_the_ground_where_a_study_takes_that():
    assert one("Azimuth,Elevation (ft)", "10,100", RECEIVERS) == {"azimuth_deg": 10, "ground_m": 30.48}


def test_a_steep_bare_elevation_may_be_a_height():
    table = read("lat,lon,Azimuth,Elevation\n47,7,10,35\n", TRANSMITTERS)
    assert table.frame["elevation_deg"].tolist() == [35]
    assert table.read_otherwise(table.doubts[0]).frame["elevation_deg"].tolist() == [0]
    for header in ("Elevation (deg),Licence", "El,Licence", "Elevation,Site altitude"):
        assert not doubts(f"lat,lon,Azimuth,{header}\n47,7,10,35,900\n")


def test_a_bare_bandwidth_may_be_in_a_smaller_unit():
    table = read("lat,lon,Frequency (kHz),Bandwidth\n47,7,21700000,250\n", TRANSMITTERS)
    assert table.read_otherwise(table.doubts[0]).frame["bandwidth_mhz"].tolist() == [0.25]
    table = read("lat,lon,Bandwidth\n47,7,25000\n", TRANSMITTERS)
    assert table.frame["bandwidth_mhz"].tolist() == [25]
    assert table.read_otherwise(table.doubts[0]).frame["bandwidth_mhz"].tolist() == [0.025]


def test_a_bare_activity_up_to_one_may_be_a_fraction():
    header = "lat,lon,frequency_mhz,bandwidth_mhz,power_w,gain_dbi,Activity\n47,7,2250,5,1,10,"
    spec = spec_of("sa1154.system", "transmitters")
    table = read(header + "0.5\n", spec)
    assert table.read_otherwise(table.doubts[0]).frame["activity_percent"].tolist() == [50]
    assert not doubts(header + "50\n", spec)


@pytest.mark.parametrize(
    ("first", "second", "is_doubted"),
    [
        ("EIRP (dBW)", "EIRP in rain (dBW)", True),
        ("Tx power (dBm)", "Tx power 2 (dBm)", True),
        ("Frequency (GHz)", "Frequency 2 (GHz)", True),
        ("EIRP (dBW)", "EIRP min (dBW)", True),
        ("eirp_dbw_mhz", "complying_eirp_dbw_mhz", False),
        ("Frequency (GHz)", "Rx frequency (GHz)", False),
    ],
)
def test_a_second_level_or_carrier_is_a_doubt(first, second, is_doubted):
    assert (second in doubts(f"lat,lon,Gain,{first},{second}\n47,7,38,23,21.7\n")) == is_doubted


def test_a_row_of_units_counts_as_the_headers_would():
    table = read("lat,lon,EIRP,Power\ndeg,deg,dBm/MHz,W\n47,7,70,10\n", TRANSMITTERS)
    assert table.frame.iloc[0, 2:].to_dict() == {"eirp_dbw_mhz": 40, "power_dbw": 10}
    assert "'Nivå' (70)" in doubts("lat,lon,Nivå\ndeg,deg,dBm\n47,7,70\n")
    assert "the title speaks of kW" in refusal("Powers in kW\nlat,lon,ERP\n47,7,20\n", TRANSMITTERS)


def test_an_eirp_far_below_power_and_gain_may_stand_for_none():
    stations = read("lat,lon,Power (dBW),Gain,EIRP (dBW)\n47,7,-5,40,0\n47,7,-5,40,31\n", TRANSMITTERS)
    inputs = BorderInputs.parse({"stations": stations})
    assert [station.level_in_doubt for station in inputs.judged_stations] == [True, False]


@pytest.mark.slow
def test_a_pattern_that_may_be_relative_gives_no_pass():
    def verdict(header):
        pattern = read(f"{header}0,0\n10,-25\n180,-60\n", spec_of("bo1898.border", "pattern"))
        given = {"antenna": "measured", "pattern": pattern, "azimuth_deg": 270, "radius_km": 30, "accept": "radius"}
        return sharing.run("bo1898.border", **given).verdict

    assert verdict("Angle,Gain (dBi)\n").status == "pass"
    for header in ("Angle,Gain\n", ""):
        assert verdict(header).status == "info"
        assert "which peak at 0" in verdict(header).text


def test_bare_heights_beside_miles_may_be_feet():
    spec, rows = spec_of("bo1898.path", "profile"), "0,100\n1,200\n2,1000\n3,100\n"
    table = read(f"Distance (mi),Elevation\n{rows}", spec)
    assert table.read_otherwise(table.doubts[0]).frame["height_m"].max() == pytest.approx(304.8)
    assert not doubts(f"Distance (km),Elevation\n{rows}", spec)


def test_a_profile_in_bare_metres_gives_no_pass_as_kilometres():
    rows = "".join(f"{distance_m},200\n" for distance_m in range(0, 4001, 100))
    profile = read(f"Distance,Elevation\n{rows}", spec_of("bo1898.path", "profile"))
    verdict = sharing.run("bo1898.path", profile=profile).verdict
    assert (verdict.status, "'Distance' in metres" in verdict.text) == ("info", True)


def test_a_flight_level_may_carry_its_letters():
    content = "lat,lon,frequency_mhz,bandwidth_mhz,power_w,gain_dbi,flight_level\n47,7,2250,5,1,10,FL350\n"
    assert columns(content, spec_of("sa1154.system", "transmitters"))["flight_level"] == [350]


def test_an_attitude_is_read_or_doubted():
    start = "time,lat,lon,Altitude,{}\n0,47,7,10000 ft,30,5\n"
    found = read(start.format("Roll angle,Pitch angle (deg)"), FLIGHT)
    assert found.frame.iloc[0, 3:].to_dict() == {"height_m": 3048, "pitch_deg": 5, "bank_deg": 30}
    assert "'Phi' (30), 'Theta' (5)" in doubts(start.format("Phi,Theta"), FLIGHT)
    assert "column 'Antenna gain' (30)" in doubts(start.format("Antenna gain,Speed"), FLIGHT)
    assert not doubts(start.format("Engine power (%),Ground speed"), FLIGHT)


@pytest.mark.parametrize(
    ("name", "separator", "dropped", "lost"),
    [
        ("ofcom-old.csv", ",", "Licence Number", ["name"]),
        ("ofcom-old.csv", ",", "Frequency Type", []),
        ("ofcom-new.csv", ",", "Antenna AZIMUTH", ["azimuth_deg"]),
        ("uls-openafc.csv", ",", "Callsign", ["name"]),
        ("uke.csv", ";", "EIRP [dBm]", ["eirp_dbw"]),
        ("uke.csv", ";", "Dl_geo_Rx", ["azimuth_deg", "elevation_deg"]),
    ],
)
def test_a_known_layout_may_be_reordered_and_lack_a_column(name, separator, dropped, lost):
    whole = read((INPUTS / name).read_bytes(), TRANSMITTERS)
    cells = pd.read_csv(INPUTS / name, sep=separator, dtype=str).drop(columns=dropped).iloc[:, ::-1]
    table = read(cells.to_csv(sep=separator, index=False), TRANSMITTERS)
    assert table.frame.equals(whole.frame.drop(columns=lost))
    assert {*whole.doubts} <= {*table.doubts}


@pytest.mark.parametrize(
    "header",
    [
        "Tx Lat,Tx Lon,Tx Gain,Rx Lat,Rx Lon,Rx Gain,Tx Frequency (GHz)",
        "LAT_TX,LON_TX,GAIN_TX,LAT_RX,LON_RX,GAIN_RX,FREQ_GHZ",
        "TxLatitude,TxLongitude,TxGain,RxLatitude,RxLongitude,RxGain,Frequency",
        "Lat émetteur,Lon émetteur,Gain émetteur,Lat récepteur,Lon récepteur,Gain récepteur,Fréquence",
        "Transmitter latitude,Transmitter longitude,Gain (Tx),Receiver latitude,Receiver longitude,Gain (Rx),f (GHz)",
    ],
)
def test_each_study_takes_its_own_end(header):
    content = f"{header}\n0,10,40,0,10.5,35,21.7\n"
    place = {"latitude_deg": [0], "frequency_ghz": [21.7]}
    east = {"longitude_deg": [10], "gain_dbi": [40], "azimuth_deg": [pytest.approx(90)]}
    west = {"longitude_deg": [10.5], "gain_dbi": [35], "far_latitude_deg": [0], "far_longitude_deg": [10]}
    assert (columns(content, TRANSMITTERS), columns(content, RECEIVERS)) == (place | east, place | west)
    assert not doubts(content) + doubts(content, RECEIVERS)


def test_an_unmarked_end_or_azimuth_goes_to_the_end_that_it_fits():
    content = "Lat,Lon,Gain,Rx Lat,Rx Lon\n0,10,40,0,10.5\n"
    assert columns(content, TRANSMITTERS)["gain_dbi"] == [40]
    assert list(columns(content, RECEIVERS).values()) == [[0], [10.5], [0], [10]]
    content = "Tx Lat,Tx Lon,Rx Lat,Rx Lon,Azimuth\n0,10,0,10.5,89\n"
    assert columns(content, TRANSMITTERS)["azimuth_deg"] == [89]
    assert "azimuth_deg" not in columns(content, RECEIVERS)


@pytest.mark.parametrize(("header", "words"), [("Station Type", "T R B"), ("Tx/Rx", "T R -"), ("Use", "TX rx Both")])
def test_a_row_may_say_which_end_it_is(header, words):
    content = f"lat,lon,azimuth,{header}\n" + "".join(f"{n},2,3,{word}\n" for n, word in enumerate(words.split()))
    assert columns(content, TRANSMITTERS)["latitude_deg"] == [0, 2]
    assert columns(content, RECEIVERS)["latitude_deg"] == [1, 2]
    assert not doubts(content)


def test_an_r_that_may_be_a_repeater_is_a_doubt_and_a_polarisation_is_none():
    assert "'Type' mean transmit and receive" in doubts("lat,lon,Type\n1,2,T\n1,3,R\n")
    assert len(read("lat,lon,Polarisation\n1,2,R\n1,3,R\n", TRANSMITTERS)) == 2
    assert "every row only receives" in refusal("lat,lon,Tx/Rx\n1,2,Rx\n", TRANSMITTERS)


def test_a_receiver_needs_no_power_and_a_band_is_no_frequency():
    assert not doubts("lat,lon,azimuth,EIRP (dBW),Frequency band,Frequency\n47,7,1,50,C,Ku\n", RECEIVERS)


BAD = "lat,lon,gain,azimuth\n1,2,30,4\n95,2,30,4\n1,x,30,4\n1,2,30,4,5\n1,2,30,\n1,2,30,\n3,4,30,4\n"


def test_all_bad_rows_are_listed_at_once():
    lines = refusal(BAD, RECEIVERS).splitlines()
    assert lines[0] == "5 rows cannot be used:"
    places = ["3, column latitude_deg", "4, column longitude_deg", "5, column 5", "6, column azimuth_deg"]
    assert [line.partition(":")[0] for line in lines[1:5]] == [f"row {place}" for place in places]


def test_bad_rows_are_left_out_on_request_and_counted():
    table = read(BAD, RECEIVERS, bad_rows="skip")
    assert (table.frame["latitude_deg"].tolist(), table.left_out) == ([1, 3], 5)
    assert "rows 3 to 7" in " ".join(table.notes)


def test_a_bad_cell_outside_the_band_refuses_nothing():
    header = "lat,lon,Frequency (MHz),Antenna height\n47,7,21700,30\n"
    table = read(header + "47,7,150,0\n,,450,10\n", TRANSMITTERS)
    assert (len(table), table.left_out) == (2, 0)
    assert math.isnan(table.frame["height_m"][1])
    assert "row 3, column height_m" in refusal(header + "47,7,21900,0\n", TRANSMITTERS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("lat,lon" + ",x" * 1102 + "\n1,2" + ",3" * 1102, "1104 columns, more than the limit of 1024"),
        ("A title\n" * 120 + "lat,lon\n1,2\n", "in row 121, and the limit is 100 rows above it"),
        ("lat,lon,name\n1,2," + "x" * 150_000 + "\n", "row 2 is a line of more than the limit of 100000 bytes"),
    ],
    ids=["columns", "titles", "line"],
)
def test_a_refusal_for_size_names_the_limit(content, message):
    assert message in refusal(content)
