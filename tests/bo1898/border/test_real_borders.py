"""Islands that decide cases, and users' border files as they come."""

import json

import pytest
import shapely

import sharing
from sharing.geo.land import areas_in
from sharing.model.errors import InputError
from tests.support import INPUTS, reference

OURS = ("terrain", "edition", "climate")
KAS = {"latitude_deg": 36.202, "longitude_deg": 29.64, "azimuth_deg": 215, "radius_km": 20}
EZE = {"latitude_deg": 43.73, "longitude_deg": 7.39, "azimuth_deg": 80}


def run(**inputs):
    return sharing.run("bo1898.border", **inputs)


def margins(result):
    return result.tables["territories"].set_index("territory")["margin_db"].to_dict()


def test_kastellorizo_is_judged():
    result = run(**KAS)
    # In free space 18 dB(W/MHz) gives −67 dB(W/(m² · MHz)) at 5 km, which is 53 dB over the limit.
    assert result.verdict.status == "fail"
    assert margins(result) == {"Greece": pytest.approx(-52, abs=3)}


def test_the_hawar_islands_are_judged():
    result = run(latitude_deg=25.65, longitude_deg=50.90, azimuth_deg=270, radius_km=20)
    assert result.verdict.status == "fail" and "(Qatar)" in result.verdict.text
    # The beam meets them about 9 km out, where free space gives 48 dB over the limit, and the air takes 2 dB.
    assert margins(result)["Bahrain"] == pytest.approx(-46, abs=2)


def test_a_territory_narrower_than_the_borders_error_is_judged():
    # The Vatican is 1 km west, where −22 dB(W/MHz) gives −93 dB(W/(m² · MHz)) in free space.
    result = run(latitude_deg=41.902, longitude_deg=12.47, azimuth_deg=270, power_dbw_mhz=-60, height_m=3, radius_km=5)
    assert margins(result) == {"Vatican City": pytest.approx(-27.4, abs=1)}


def test_a_wide_box_is_not_turned_inside_out():
    result = run(borders=INPUTS / "wide-box.geojson", azimuth_deg=0, radius_km=30)
    assert margins(result)["Wide"] == pytest.approx(-40.9, abs=0.1)


@pytest.mark.slow
def test_the_stations_own_regions_are_not_foreign():
    nuts = {"borders": INPUTS / "borders-nuts-names.geojson"}
    judged = run(**nuts).tables["territories"].set_index("territory")["borders"].to_dict()
    assert judged == {"Betaland": "yours", "Switzerland": "shipped"}  # most of which the file does not cover
    assert "East Alpha" in margins(run(**nuts, border_name="NAME_LATN", radius_km=20))
    with pytest.raises(InputError, match="the file has NUTS_ID, CNTR_CODE") as caught:
        run(**nuts, border_name="country")
    assert caught.value.key == "border_name"


@pytest.mark.parametrize(("name", "neighbour"), [("borders-polar.geojson", "Beta"), ("antarctica.geojson", "Germany")])
def test_a_polar_ring_does_not_stop_the_study(name, neighbour):
    assert margins(run(borders=INPUTS / name, radius_km=30))[neighbour] < 0


@pytest.mark.parametrize("name", ["nuts0.geojson", "world.geo.json"])
@pytest.mark.slow
def test_published_maps_run(name):
    result = run(borders=reference(f"files/{name}"), radius_km=40)
    assert "(France) into Germany" in result.verdict.text
    assert set(result.tables["territories"]["borders"]) == {"yours"}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("station", "lacking"),
    [
        (KAS | {"administration": "Türkiye", "power_dbw_mhz": -68}, "Greece"),
        (EZE | {"administration": "France", "power_dbw_mhz": -76}, "Monaco"),
    ],
)
def test_no_pass_rests_on_what_a_coarse_map_lacks(station, lacking):
    world = station | {"borders": reference("files/world.geo.json"), "radius_km": 20}
    verdict = run(**world, accept=OURS).verdict
    assert verdict.status == "info"
    assert lacking in verdict.text and "with the shipped borders the limit is exceeded" in verdict.text
    assert run(**world, accept=(*OURS, "omissions")).verdict.status == "pass"


def test_a_real_map_in_another_language_is_checked_for_what_it_lacks(tmp_path):
    areas = areas_in(shapely.box(6.5, 43, 8.5, 44.5))
    shapes = {"Frankreich": areas["France"] | areas["Monaco"].buffer(0.002), "Italien": areas["Italy"]}
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.simplify(0.002).__geo_interface__}
        for name, shape in shapes.items()
    ]
    (path := tmp_path / "staaten.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    verdict = run(**EZE, borders=path, power_dbw_mhz=-76, radius_km=20, accept=OURS).verdict
    assert (
        verdict.status == "info" and "gives to Monaco; with the shipped borders the limit is exceeded" in verdict.text
    )
