import numpy as np
import pytest
import shapely

from sharing.geo.administrations import (
    _DEPENDENCIES,
    _OTHER_CODES,
    UNSETTLED,
    administration_of,
    area_named,
    shipped_name,
)
from sharing.geo.countries import countries, iso_numeric
from sharing.geo.geoid import geoid_height_m
from sharing.geo.land import area_at, area_names
from sharing.geo.regions import _WHOLLY_IN, itu_region, split_off_region_2


def test_shapes_are_valid_and_names_fit_in_a_link():
    assert all(shape.is_valid and shapely.box(-180, -90, 180, 90).covers(shape) for shape in countries().values())
    assert not [name for name in countries() if "," in name or "." in name]
    codes = [code for code in iso_numeric().values() if code]
    assert len(codes) == len(set(codes))
    assert (iso_numeric()["France"], iso_numeric()["Kosovo"]) == ("250", "")


@pytest.mark.parametrize(
    ("latitude", "longitude", "names"),
    [
        (67, -179.9, ["Russia"]),
        (67, 179.9, ["Russia"]),
        (-89.9, 10, ["Antarctica"]),
        (-29.5, 28.2, ["Lesotho"]),
        (-16.6, 0, []),
    ],
)
def test_places_lie_in_their_countries(latitude, longitude, names):
    assert [name for name, shape in countries().items() if shapely.contains_xy(shape, longitude, latitude)] == names


@pytest.mark.parametrize(
    ("latitude", "longitude", "name"),
    [(44.95, 34.1, "Ukraine"), (45.2, 37.5, "Russia"), (27.1, -13.1, "Western Sahara"), (9.72, 28.43, "Abyei")],
)
def test_both_maps_give_a_contested_place_to_one_area(latitude, longitude, name):
    assert area_at(latitude, longitude) == name
    assert [key for key, shape in countries().items() if shapely.contains_xy(shape, longitude, latitude)] == [name]


@pytest.mark.slow
def test_the_two_maps_differ_only_beside_a_border():
    for name, shape in countries().items():
        core = shape.simplify(0.03).buffer(-0.25, quad_segs=2)
        if name != "Antarctica" and not core.is_empty:
            west, south, east, north = core.bounds
            longitude, latitude = np.meshgrid(np.arange(west, east, 0.5), np.arange(south, north, 0.5))
            inside = shapely.contains_xy(core, longitude, latitude)
            found = set(area_at(latitude[inside], longitude[inside])) - {""}
            assert set(map(administration_of, found)) <= {administration_of(name)}, name


def test_symbols_and_codes_name_administrations():
    assert {area_named(text) for text in ("D", "de", " DEU", "germany")} == {"Germany"}
    assert [area_named(text) for text in ("F", "SUI", "NIG", "NGR", "XY", "")] == [
        *("France", "Switzerland", "Nigeria", "Niger", None, None)
    ]
    assert all(map(area_named, _OTHER_CODES))


def test_the_geoid_against_two_values_of_egm96():
    assert geoid_height_m([48.25, 50], [11.5, -12]) == pytest.approx([45.65, 57.5], abs=0.3)


def test_every_name_that_the_code_uses_is_on_the_map():
    dependencies = {name for names in _DEPENDENCIES.values() for name in names}
    assert {*_DEPENDENCIES, *dependencies, *UNSETTLED, *dict(_WHOLLY_IN)} <= set(area_names())
    assert not dependencies & UNSETTLED
    assert [administration_of(name) for name in ("Jersey", "Taiwan")] == ["United Kingdom", "Taiwan"]
    assert [shipped_name(name) for name in ("cote d'ivoire", "Turkey", "Россия")] == ["Côte d'Ivoire", "Türkiye", None]


@pytest.mark.parametrize(
    ("latitude", "longitude", "country", "region"),
    [
        (64.1, -21.9, "Iceland", 1),
        (70.5, -22, "Greenland", 2),
        (39.4, -31.2, "Portugal", 1),
        (-3.9, -32.4, "Brazil", 2),
        (52.9, 173, "United States", 2),
        (64.4, -173.2, "Russia", 1),
        (21.3, -157.9, "United States", 2),
        (1.9, -157.4, "Kiribati", 3),
        (47.9, 106.9, "Mongolia", 1),
        (38.1, 46.3, "Iran", 3),
        (23.6, 58.4, "Oman", 1),
        (34.5, 69.2, "Afghanistan", 3),
    ],
)
def test_regions(latitude, longitude, country, region):
    assert itu_region(latitude, longitude, country) == region


def test_a_country_is_split_by_region():
    outside, inside = split_off_region_2(countries()["France"], "France")
    assert shapely.contains_xy(inside, -53, 4) and shapely.contains_xy(outside, 2, 47)
    assert split_off_region_2(countries()["Russia"])[1].is_empty
    assert split_off_region_2(countries()["United States"])[0].is_empty
