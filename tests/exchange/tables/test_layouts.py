"""The known layouts, and what every flight log needs."""

import pytest

from sharing.exchange.tables.layouts import known_layouts
from tests.exchange.support import FLIGHT, RECEIVERS, TRANSMITTERS, columns, notes, read, refusal
from tests.support import INPUTS, zipped

SITES = "SITE_ID,LATITUDE,LONGITUDE,NAME,SITE_PRECISION,ELEVATION\n1,-35,149,Hill,,700\n2,-35.1,149,Town,,\n"
DEVICES = """SDD_ID,FREQUENCY,BANDWIDTH,DEVICE_TYPE,TRANSMITTER_POWER,TRANSMITTER_POWER_UNIT,SITE_ID,ANTENNA_ID,\
AZIMUTH,HEIGHT,TILT,FEEDER_LOSS,EIRP,EIRP_UNIT
7,21700000000,28000000,T,1,W,1,5,180,20,-1,2,1000,W
8,21700000000,28000000,R,,,2,5,0,10,1,3,,
9,21900000000,7000000,T,20,dBm,2,6,0,10,1,3,0,W
10,21900000000,7000000,T,20,dBm,99,6,0,10,1,3,50,dBm
"""
REGISTER = {"site.csv": SITES, "device_details.csv": DEVICES, "antenna.csv": "ANTENNA_ID,GAIN\n5,40\n6,35\n"}


def test_each_layout_is_told_from_the_others():
    assert len({layout.name for layout in known_layouts()}) == len(known_layouts())
    for file, words in {"ofcom-new": "Register.", "ofcom-old": "older", "uke": "UKE", "uls-openafc": "FCC"}.items():
        assert words in read((INPUTS / f"{file}.csv").read_bytes(), RECEIVERS).notes[0]


def test_acmas_files_are_joined():
    content = zipped({name: text.encode() for name, text in (REGISTER | {"client.csv": "A,B\n1,2\n"}).items()})
    table = read(content, TRANSMITTERS)
    rows = table.frame.astype(object).fillna("").to_dict("list")
    assert (rows["name"], rows["latitude_deg"], rows["gain_dbi"]) == (["Hill", "Town"], [-35, -35.1], [40, 35])
    assert (rows["eirp_dbw"], rows["power_dbw"], rows["elevation_deg"]) == ([30, ""], [0, -10], [-1, 1])
    assert (table.left_out, len(table.doubts)) == (1, 1)  # site 99 is not listed
    assert read(content, TRANSMITTERS, bad_rows="skip").doubts == ()
    received = columns(content, RECEIVERS)
    assert (received["name"], received["feeder_loss_db"], received["frequency_ghz"]) == (["Town"], [3], [21.7])
    assert "site.csv" in refusal(DEVICES, TRANSMITTERS)


def test_ofcoms_kinds_of_level():
    lines = (
        (INPUTS / "ofcom-new.csv").read_text().replace("40,dBW,EIRP", "100,W,ERP").replace("45,dBW,EIRP", "45,dBW,-")
    )
    rows = read(lines, TRANSMITTERS).frame.astype(object).fillna("").to_dict("list")
    assert (rows["eirp_dbw"], rows["erp_dbw"]) == ([48, "", ""], ["", 20, 45])
    old = read((INPUTS / "ofcom-old.csv").read_bytes(), TRANSMITTERS)
    assert old.read_otherwise(old.doubts[0]).frame["eirp_dbw"].tolist() == [50.15, 42.15, 47.15]


def test_transmitters_stand_in_for_receivers_only_where_their_service_lists_none():
    header, *rows = (INPUTS / "ofcom-new.csv").read_text().splitlines()
    mixed = [rows[0], rows[1].replace(",T,", ",R,"), rows[2].replace("301010", "999")]
    assert columns("\n".join([header, *mixed]), RECEIVERS)["name"] == ["0000002/1", "0000003/1"]


def test_a_column_added_to_a_known_layout_is_read_or_doubted():
    header, *rows = (INPUTS / "site-elevation.csv").read_text().splitlines()
    table = read("\n".join([f"{header},EIRP (dBm),Richtung", *(f"{row},60,90" for row in rows)]), TRANSMITTERS)
    assert table.frame["eirp_dbw"].tolist() == [30] * 3
    assert "'Richtung'" in table.doubts[0].ours


def test_flightradar24s_granular_export():
    content = """network_time,hex,latitude,longitude,altitude,on_ground,,
2024-01-02 07:41:05Z.015,4ca123,46.1,2.2,1000,false,x,1,2
2024-01-02 07:41:03Z.515,4ca123,46.0,2.2,0,true,,
2024-01-02 07:41:06Z,4ca123,,,1100,false,,
"""
    table = read(content, FLIGHT)
    assert table.frame[["time_s", "height_m", "on_ground"]].to_numpy().tolist() == [[0, 0, 1], [1.5, 304.8, 0]]
    assert (table.left_out, [doubt.name for doubt in table.doubts]) == (1, ["altimeter"])


def test_flightradar24_marks_the_ground_and_fills_in_the_call_sign():
    content = (INPUTS / "fr24.csv").read_text().replace(",4000,", ",0,").replace("TST101", "", 1)
    found = columns(content, FLIGHT)
    assert (found["on_ground"], set(found["name"])) == ([1, 0, 0, 0, 0], {"TST101"})


def test_the_points_in_a_position_do_not_settle_an_altitudes():
    content = "UTC;Callsign;Position;Altitude\n2025-06-15T15:06:40Z;A;46.1,2.2;4.000\n"
    assert "may mean 4.000 or 4000" in refusal(content, FLIGHT)


def test_a_g1000_log_before_its_first_fix_and_with_magnetic_headings():
    content = """#airframe_info
  Lcl Date, Lcl Time, UTCOfst, Latitude, Longitude, AltMSL, Pitch, Roll, HDG, MagVar, E1 %Pwr
          ,         ,        ,         ,          ,       ,      , ,    ,       ,     0.1
2025-05-06, 23:59:59,  -05:00,     44.2,    -101.3,   1000,      , 0, 355,    7.5,     0.7
2025-05-07, 01:00:01,  -04:00,     44.2,    -101.3,   1000,   3.0, 0,  10,    7.5,     0.7
"""
    table = read(content, FLIGHT)
    assert table.frame[["time_s", "heading_deg"]].to_numpy().tolist() == [[0, 2.5], [2, 17.5]]
    assert table.doubts == ()


def test_aircraft_that_share_a_call_sign_stay_apart():
    rows = "0,a1,X,46,2,1000,9\n0,b2,X,47,2,1000,9\n1,a1,,46,2,1000,9\n1,c3,,48,2,1000,9\n"
    content = "timestamp,icao24,callsign,latitude,longitude,altitude,groundspeed\n" + rows
    assert columns(content, FLIGHT)["name"] == ["X a1", "X b2", "X a1", "c3"]


@pytest.mark.parametrize(("header", "doubted"), [("Altitude", 1), ("alt", 1), ("Altitude (m)", 0), ("height_m", 0)])
def test_a_bare_altitude_is_metres_but_may_be_feet(header, doubted):
    table = read(f"time,lat,lon,{header}\n0,46,2,1000\n", FLIGHT)
    assert table.frame["height_m"].tolist() == [1000]
    assert [table.read_otherwise(doubt).frame["height_m"][0] for doubt in table.doubts] == [304.8] * doubted


def test_a_repeated_time_is_a_repeated_fix_only_nearby():
    content = "time,lat,lon,height_m\n0,46,2,1000\n0,46.001,2,1010\n1,46.002,2,1020\n"
    assert columns(content, FLIGHT)["height_m"] == [1000, 1020]
    assert "1 repeated fix(es), in row 3" in notes(content, FLIGHT)
    assert "row 3, column time_s" in refusal(content.replace("46.001", "47"), FLIGHT)


@pytest.mark.parametrize(("power", "in_watts_dbw"), [(5, [6.99]), (20, []), (-3, [])])
def test_a_bare_power_is_doubted_where_watts_would_be_more(power, in_watts_dbw):
    table = read(f"time,lat,lon,height_m,Power,Bank Angle\n0,46,2,1000,{power},3\n", FLIGHT)
    others = [table.read_otherwise(doubt).frame["power_dbw"][0] for doubt in table.doubts]
    assert others == pytest.approx(in_watts_dbw, abs=0.005)
