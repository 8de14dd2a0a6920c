"""Which territory each feature belongs to."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import shapely

from sharing.geo.administrations import shipped_name
from sharing.geo.countries import countries
from sharing.geo.land import area_codes

# Where common sources keep the name, the likeliest to be the country's in English first.
_NAME_KEYS = (
    *("administration", "admin", "country", "name_en", "name:en", "name_engl", "name_0", "adm0_name", "adm0_en"),
    *("name", "shapename", "cntr_name", "territory"),
)
_COUNTRY_KEYS = frozenset({"administration", "admin", "country", "name_0", "adm0_name", "adm0_en"})
_LOCAL_NAME_KEYS = ("name_latn", "nuts_name", "country_name", "countryname", "cntry_name", "name_long", "nom")
_CODE_KEYS = (
    *("cntr_code", "cntr_id", "country_code", "countrycode", "adm0_a3", "gid_0", "shapegroup", "iso_a2", "iso_a3"),
    *("iso2", "iso3", "iso3_code", "iso3166-1", "iso3166-1:alpha2", "iso_cc", "iso"),
)
_EUROSTAT_CODES = {"EL": "GR", "UK": "GB"}
_NEAR_DEG = 0.1

Properties = Mapping[str, str]


def _first(properties: Properties, keys: Sequence[str]) -> tuple[str, str]:
    """The first of these keys that is there, as the file spells it, and its value."""
    spelt = {key.casefold(): key for key in properties}
    return next(((spelt[key], properties[spelt[key]]) for key in keys if key in spelt), ("", ""))


def _lies_in(shape: shapely.MultiPolygon, name: str) -> bool:
    """A code or a name can mean something else: BB need not be Barbados, and Belgium has a Luxembourg."""
    if name not in countries():
        return bool(name)  # too small for that map
    country = countries()[name]
    return bool(
        shapely.dwithin(country, max(shape.geoms, key=lambda part: part.area).representative_point(), _NEAR_DEG)
    )


def _country_name(code: str, members: list[tuple[Properties, shapely.MultiPolygon]]) -> str:
    names = {_first(properties, _NAME_KEYS)[1] for properties, _ in members}
    if len(names) == 1 and "" not in names:
        return names.pop()
    country = area_codes().get(_EUROSTAT_CODES.get(code, code))
    if country and any(_lies_in(shape, country) for _, shape in members):
        return country
    names = {_first(properties, _LOCAL_NAME_KEYS)[1] for properties, _ in members}
    return names.pop() if len(names) == 1 and "" not in names else code


def names_of(features: Sequence[tuple[Properties, shapely.MultiPolygon]], chosen: str) -> tuple[list[str], list[str]]:
    """Each feature's territory, "" where it has no name; and the properties that gave them."""
    if chosen:
        found = [_first(properties, [chosen.strip().casefold()]) for properties, _ in features]
    else:
        found = [_first(properties, (*_NAME_KEYS, *_LOCAL_NAME_KEYS)) for properties, _ in features]
        regions = defaultdict(list)
        for number, ((key, name), (properties, shape)) in enumerate(zip(found, features, strict=True)):
            code_key, code = _first(properties, _CODE_KEYS)
            if _lies_in(shape, known := shipped_name(name) or ""):
                found[number] = key, known if key.casefold() in _LOCAL_NAME_KEYS else name
            elif code.isalpha() and key.casefold() not in _COUNTRY_KEYS:
                regions[code_key, code.upper()].append(number)
        for (key, code), numbers in regions.items():
            name = _country_name(code, [features[number] for number in numbers])
            for number in numbers:
                found[number] = key, name
    return [name for _, name in found], [key for key in dict(found) if key]
