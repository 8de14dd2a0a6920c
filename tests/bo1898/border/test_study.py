"""Verdicts at real borders, and what is said beside them."""

import json
from xml.etree import ElementTree

import pandas as pd
import pytest
import shapely
from shapely.geometry import shape

from sharing.bo1898.border.inputs import ASSUMPTION_LABELS
from sharing.bo1898.border.study import STUDY
from sharing.bo1898.path.study import STUDY as PATH
from sharing.model.errors import InputError
from sharing.radio.sphere import distance_and_azimuth
from tests.bo1898.border.test_assumptions import failing
from tests.geo.tiles import borders, tile

EVERYTHING = tuple(ASSUMPTION_LABELS)
RHINE = {"radius_km": 60}
DOVER = {"latitude_deg": 50.87, "longitude_deg": 1.66, "height_m": 100, "azimuth_deg": 320, "radius_km": 70}
# Real neighbours are 300 km apart at 180°, so this station on Vanua Levu is absurdly high and strong.
FIJI = {"latitude_deg": -16.3, "longitude_deg": 179.75, "height_m": 2500, "power_dbw_mhz": 50, "gain_dbi": 30}
FIJI |= {"azimuth_deg": 46, "elevation_deg": -1.4, "radius_km": 480, "border_error_km": 0}
ALASKA = {"latitude_deg": 65.6, "longitude_deg": -167.95, "height_m": 300, "azimuth_deg": 293, "radius_km": 125}


def said(result):
    return " ".join(notice.text for notice in result.notices)


def territories(result):
    return result.tables["territories"].set_index("territory")


@pytest.mark.parametrize(
    ("station", "neighbour", "moved", "turned"),
    [
        (RHINE, "Germany", {"longitude_deg": 6.85}, {"azimuth_deg": 290}),
        (DOVER, "United Kingdom", {"latitude_deg": 50.65, "longitude_deg": 1.95}, {"azimuth_deg": 200}),
        (FIJI, "Wallis and Futuna", {"latitude_deg": -16.9, "longitude_deg": 178.8}, {"azimuth_deg": 200}),
        (ALASKA, "Russia", {"latitude_deg": 65.42, "longitude_deg": -166.95}, {"azimuth_deg": 90}),
    ],
    ids=["land border", "strait", "180 degrees", "from Region 2"],
)
@pytest.mark.slow
def test_the_verdict_flips_when_the_station_moves_or_turns_away(station, neighbour, moved, turned):
    facing = STUDY.run(**station)
    assert facing.verdict.status == "fail"
    assert f"into {neighbour}," in facing.verdict.text and "P.452-14" in facing.verdict.text
    for change in (moved, turned):
        result = STUDY.run(**station | change, accept=EVERYTHING)
        assert result.verdict.status == "pass"
        assert territories(result)["margin_db"][neighbour] > 0


@pytest.mark.slow
def test_region_2_is_shown_but_not_judged():
    tijuana = STUDY.run(latitude_deg=32.7, longitude_deg=-116.9, azimuth_deg=180, radius_km=60)
    assert tijuana.verdict.status == "info" and "Region 2" in tijuana.verdict.text
    assert territories(tijuana).loc["Mexico", ["region", "verdict"]].tolist() == [2, "not applicable (Region 2)"]
    assert territories(tijuana)["margin_db"]["Mexico"] < 0
    chukotka = STUDY.run(**ALASKA | {"latitude_deg": 66.08, "longitude_deg": -169.9, "azimuth_deg": 121})
    assert chukotka.verdict.status == "info" and territories(chukotka)["margin_db"]["United States"] < 0


def test_a_strait_is_sea():
    worst = territories(
        STUDY.run(**DOVER | {"administration": "France", "latitude_deg": 50.9, "longitude_deg": 1.6})
    ).iloc[0]
    path = {
        "distance_km": worst["distance_km"],
        "tx_height_m": 100,
        "tx_gain_dbi": worst["gain_dbi"],
        "latitude_deg": 51,
    }
    sea, land = (PATH.run(zone=zone, **path).summary["pfd"] for zone in ("sea", "inland"))
    assert worst["pfd_dbw_m2_mhz"] == pytest.approx(sea, abs=0.05)
    assert abs(sea - land) > 1


@pytest.mark.slow
def test_the_complying_power_leaves_no_margin_and_the_button_sets_it():
    first = STUDY.run(**RHINE)
    assert STUDY.run(**RHINE, power_dbw_mhz=first.summary["complying_eirp"] - 38).summary["margin"] == pytest.approx(
        0, abs=1e-6
    )
    lowered = STUDY.run(**RHINE, **first.actions[0].changes)
    assert lowered.verdict.status == "pass"
    assert 0 < lowered.summary["margin"] < 1
    assert "border's error" not in first.verdict.text


def test_a_search_that_ends_too_soon_never_complies():
    result = STUDY.run(radius_km=15)
    assert result.verdict.status == "info" and "radius" in failing(result)
    assert "search radius of 15 km" in said(result)
    assert result.actions[0].changes == {"radius_km": 30}


def test_a_beam_that_comes_down_beyond_the_radius_is_noticed():
    station = {"height_m": 2000, "gain_dbi": 50, "elevation_deg": -2.5, "power_dbw_mhz": -55, "edition": 18}
    result = STUDY.run(**station, radius_km=5, accept="terrain")
    assert result.summary["reach"] == 0
    assert result.summary["beyond_search"] == 1
    searched_db = STUDY.margin_db(STUDY.inputs.parse(station))
    assert searched_db - 2 < failing(result)["radius"] < searched_db < 0


@pytest.mark.slow
def test_dependencies_are_not_neighbours_and_the_user_has_the_last_word():
    hong_kong = {"latitude_deg": 22.42, "longitude_deg": 114.15, "azimuth_deg": 0, "radius_km": 60}
    assert STUDY.run(**hong_kong).tables["territories"].empty
    nicosia = {"latitude_deg": 35.0, "longitude_deg": 33.2, "azimuth_deg": 0, "radius_km": 60}
    assert "takes no position" in said(STUDY.run(**nicosia))
    assert "Northern Cyprus" not in territories(STUDY.run(**nicosia, own_territory="Northern Cyprus")).index
    german = STUDY.run(**RHINE, administration="Germany")
    assert "France" in territories(german).index and "Germany" not in territories(german).index
    assert "inside another administration's territory" in said(german)


def test_an_exclave_too_small_for_the_coarser_map_is_judged():
    melilla = STUDY.run(latitude_deg=35.17, longitude_deg=-2.95, azimuth_deg=0, radius_km=50)
    assert melilla.verdict.status == "fail" and "(Morocco) into Spain" in melilla.verdict.text


def test_a_station_at_sea_or_on_the_border_is_pointed_out():
    assert "in no territory" in said(STUDY.run(latitude_deg=55, longitude_deg=3, radius_km=60))
    assert "to be sure whose it is" in said(STUDY.run(longitude_deg=7.53, radius_km=10, border_error_km=4))


@pytest.mark.slow
def test_own_borders_replace_those_they_name_or_cover_and_keep_the_rest():
    result = STUDY.run(**RHINE, borders=borders(germany=shapely.box(7.9, 47.7, 9, 49)))
    assert territories(result)["borders"].to_dict() == {"germany": "yours", "Switzerland": "shipped"}
    assert result.summary["margin"] > 0
    both = borders(Frankreich=shapely.box(6, 47.6, 7.4, 49), Deutschland=shapely.box(7.4, 47.6, 9, 49))
    for administration in ("auto", "France"):
        result = STUDY.run(**RHINE, borders=both, administration=administration)
        assert list(territories(result).index) == ["Deutschland", "Switzerland"]


def test_a_redrawn_neighbour_is_judged_even_where_the_shipped_map_gives_it_the_station():
    result = STUDY.run(longitude_deg=7.58, radius_km=20, borders=borders(Germany=shapely.box(7.62, 47, 9, 49)))
    assert result.verdict.status == "fail" and "(France) into Germany" in result.verdict.text


@pytest.mark.slow
def test_missing_tiles_and_voids_are_said():
    voids = tile(47, 7, lambda latitude, longitude: 200 - 32968 * (latitude < 47.1))
    words = said(STUDY.run(longitude_deg=7.05, radius_km=6, terrain=(voids,)))
    assert (
        "missing for N47E006." in words
        and "voids in N47E007 (9.99 %)" in words
        and "Terrain is not included" not in words
    )
    assert "Terrain is not included" in said(STUDY.run(radius_km=6))


@pytest.mark.slow
def test_a_station_behind_a_ridge_complies_only_as_far_as_was_searched():
    ridge = tile(47, 7, lambda latitude, longitude: 300 * (abs(longitude - 7.4) < 0.01))
    station = {"longitude_deg": 7.35, "radius_km": 20, "height_m": 5, "power_dbw_mhz": -30, "terrain": (ridge,)}
    result = STUDY.run(**station)
    assert result.verdict.status == "info" and list(failing(result)) == ["radius"]
    assert result.actions[0].changes == {"radius_km": 40}
    accepted = STUDY.run(**station, accept="radius").verdict
    assert accepted.status == "pass" and "search radius of 20 km" in accepted.text


@pytest.mark.slow
def test_a_list_gives_each_station_its_own_result():
    rows = pd.DataFrame(
        {"name": ["<b>x</b> & y", ""], "latitude_deg": 47.85, "longitude_deg": 7.25, "azimuth_deg": [290, 110]}
    )
    result = STUDY.run(**RHINE, stations=rows, accept="power,antenna,frequency")
    table = result.tables["stations"]
    assert table["verdict"].tolist() == ["complies", "exceeds"]
    assert table["margin_db"].tolist() == pytest.approx(
        [STUDY.run(**RHINE, azimuth_deg=a).summary["margin"] for a in (290, 110)]
    )
    names = ElementTree.fromstring(result.downloads[1].content).findall(".//{*}Placemark/{*}name")
    assert [name.text for name in names] == ["<b>x</b> & y", "Station 2"]


@pytest.mark.parametrize("longitude", [20, 179.95])
def test_an_isotropic_contour_is_a_circle_at_the_path_studys_distance(longitude):
    result = STUDY.run(latitude_deg=67.3, longitude_deg=longitude, antenna="isotropic", power_dbw_mhz=-10, radius_km=35)
    radius_km = PATH.run(power_dbw_mhz=-10, latitude_deg=67.3).summary["limit_distance"]
    (feature,) = json.loads(result.downloads[0].content)["features"]
    area = shape(feature["geometry"])
    assert area.is_valid and len(area.geoms) == (2 if longitude > 179 else 1)
    assert all(part.exterior.is_ccw and not part.interiors for part in area.geoms)
    x, y = shapely.get_coordinates(area).T
    assert distance_and_azimuth(67.3, longitude, y, x, 6371)[0] == pytest.approx(radius_km, abs=0.05)
    rings = ElementTree.fromstring(result.downloads[1].content).findall(".//{*}coordinates")
    points = [[float(value) for value in pair.split(",")] for ring in rings for pair in ring.text.split()]
    assert points == shapely.get_coordinates(area).tolist()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"antenna": "omni"}, "gain_dbi: 38 dBi does not suit the omni pattern; give 0 to 20"),
        (
            {"stations": pd.DataFrame({"latitude_deg": [1], "longitude_deg": 1, "gain_dbi": 3})},
            "stations: .*'Station 1'",
        ),
        (
            {"stations": pd.DataFrame({"latitude_deg": [1], "longitude_deg": 1, "administration": "Oz"})},
            "'Oz' is unknown",
        ),
        (
            {
                "stations": pd.DataFrame({"latitude_deg": [1] * 9000, "longitude_deg": 1}),
                "terrain": (tile(1, 1),),
                "radius_km": 500,
            },
            "too much work",
        ),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        STUDY.run(**changes)


def test_a_station_just_inside_its_neighbours_shape_is_still_judged_there():
    both = borders(Frankreich=shapely.box(6, 47.6, 7.4, 49), Deutschland=shapely.box(7.4, 47.6, 9, 49))
    row = pd.DataFrame({"latitude_deg": [47.85], "longitude_deg": 7.4001, "administration": "Frankreich"})
    listed = STUDY.run(**RHINE, borders=both, stations=row)
    assert listed.verdict.status == "fail" and list(territories(listed).index) == ["Deutschland", "Switzerland"]
    theirs = borders(Deutschland=shapely.box(7.4, 47.6, 9, 49))
    named = STUDY.run(**RHINE, borders=theirs, longitude_deg=7.4001, administration="France")
    assert named.verdict.status == "fail" and "into Deutschland" in named.verdict.text


@pytest.mark.slow
def test_a_station_at_sea_is_not_given_away_in_silence():
    platform = {"latitude_deg": 36.24, "longitude_deg": 29.22, "azimuth_deg": 20, "radius_km": 20, "power_dbw_mhz": -60}
    result = STUDY.run(**platform)
    assert "the nearest coast (Türkiye) is taken as its own" in said(result)
    assert result.verdict.status == "info" and "a station at sea belongs to the nearest coast" in result.verdict.text
    greek = STUDY.run(**platform, administration="Greece")
    assert greek.verdict.status == "fail" and "nearest coast" not in said(greek)
    assert "nearest coast" not in said(STUDY.run(radius_km=5))


@pytest.mark.slow
def test_land_that_the_users_borders_leave_unjudged_is_named():
    clipped, whole = (borders(Germany=shapely.box(7.4, south, 9, 49)) for south in (48.1, 47.53))
    assert "replace Germany, but leave out land" in said(STUDY.run(radius_km=40, borders=clipped))
    assert "replace Germany" not in said(STUDY.run(radius_km=40, borders=whole))
    enclave = shapely.box(7.2, 47.8, 7.3, 47.9)
    assert "Not judged: France" in said(STUDY.run(radius_km=10, borders=borders(Enclave=enclave)))
    renamed = STUDY.run(radius_km=10, borders=borders(Belgium=enclave))
    assert "into France" in renamed.verdict.text and "Not judged" not in said(renamed)


def test_region_2_is_in_the_verdict_even_when_the_search_ends_too_soon():
    result = STUDY.run(latitude_deg=32.7, longitude_deg=-116.9, azimuth_deg=180, radius_km=30)
    assert "Region 2, outside the Recommendation" in result.verdict.text
    assert result.verdict.status == "info" and result.summary["beyond_search"] == 1
