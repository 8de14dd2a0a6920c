"""From a file of any of the formats to named territories."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import MappingProxyType

import numpy as np
import shapely

from sharing.archives import Zip, gunzip, is_gzip, is_zip
from sharing.geo.administrations import shipped_name
from sharing.geo.borders import geojson, kml
from sharing.geo.borders.features import MOST_POINTS, Feature, area_inside, too_many_points
from sharing.geo.countries import countries
from sharing.geo.land import area_codes
from sharing.geo.plane import area_of
from sharing.geo.shapes import polygons
from sharing.safe_xml import root_name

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


SUFFIXES = (".geojson", ".json", ".kml", ".kmz", ".zip", ".gz")
MOST_MB = 50
MOST_TERRITORIES = 5000
_MOST_FEATURES = 50_000
_UNPACKED_MB = 100
_COARSE_EDGE_KM = 5
_KM_PER_DEG = 111.2
_FORMATS = "give GeoJSON, KML, KMZ or a zipped shapefile"
_NOT_READ = {
    b"\0\0\x27\x0a": "this is a shapefile's .shp alone; zip it with its .dbf, .shx and .prj files",
    b"SQLite format 3": f"this is a GeoPackage, which is not read; {_FORMATS}",
    b"fgb\x03": f"this is FlatGeobuf, which is not read; {_FORMATS}",
    b"7z\xbc\xaf": "this is a 7z archive, which is not read; pack it as a zip",
    b"Rar!": "this is a RAR archive, which is not read; pack it as a zip",
}


@dataclass(frozen=True)
class Borders:
    """Shapes in longitude and latitude, cut at 180°. `notes` say how the file was read."""

    shapes: Mapping[str, shapely.MultiPolygon]
    notes: tuple[str, ...]


def _unpacked(content: bytes, notes: list[str]) -> Iterator[Feature]:
    for sign, refusal in _NOT_READ.items():
        if content.startswith(sign):
            raise ValueError(refusal)
    if is_zip(content) or is_gzip(content):
        raise ValueError("an archive inside an archive is not opened; unpack the outer one first")
    if (root := root_name(content)) not in ("", "kml", "Document", "Folder", "Placemark"):
        raise ValueError(f"this is XML of the kind {root[:40]!r}, which is not read; {_FORMATS}")
    return kml.read(content, notes) if root else geojson.read(content, notes)


def _features(content: bytes, notes: list[str]) -> Iterator[Feature]:
    if not is_zip(content):
        yield from _unpacked(gunzip(content, _UNPACKED_MB) if is_gzip(content) else content, notes)
        return
    archive = Zip(content, _UNPACKED_MB)
    if archive.named(".shp"):
        from sharing.geo.borders import shapefiles  # pyproj is slow to import

        yield from shapefiles.read(archive, notes)
    elif members := archive.named(".kml", ".geojson") or archive.named(".json"):
        for member in members:
            yield from _unpacked(archive.read(member), notes)
    else:
        raise ValueError("the archive holds no shapefile, KML or GeoJSON")


def _coarseness(shapes: list[shapely.MultiPolygon]) -> Iterator[str]:
    """A few boxes are meant as drawn; a map of long edges is a sketch of the real line."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shapes)), return_index=True)
    east, north = np.diff(points, axis=0).T
    edges_km = _KM_PER_DEG * np.hypot(east * np.cos(np.radians(points[1:, 1])), north)[np.diff(ring) == 0]
    if len(edges_km) > 200 and (usual_km := np.median(edges_km)) > _COARSE_EDGE_KM:
        yield (
            f"Your borders are coarse, with edges of about {usual_km:.0f} km, so they may lie kilometres off: "
            "give a border error, or use the shipped borders."
        )


@lru_cache(maxsize=2)  # a page checks its inputs at every change
def _areas(content: bytes) -> tuple[tuple[tuple[int, Properties, shapely.MultiPolygon], ...], tuple[str, ...]]:
    """Each feature that has an area, with its number."""
    notes: list[str] = []
    found, readings, points, number = [], defaultdict(list), 0, 0
    for number, feature in enumerate(_features(content, notes), 1):
        points += sum(len(ring) for rings in feature.polygons for ring in rings)
        if points > MOST_POINTS:
            raise too_many_points()
        if number > _MOST_FEATURES:
            raise ValueError(f"the file has more than {_MOST_FEATURES} features, which is the limit")
        pieces = []
        for rings in feature.polygons:
            try:
                areas, remarks = zip(*(area_inside(ring, at > 0) for at, ring in enumerate(rings)), strict=True)
            except ValueError as error:
                raise ValueError(f"feature {number}: {error}") from None
            pieces += polygons(areas[0] - shapely.union_all(areas[1:]) if areas[1:] else areas[0])
            for remark in filter(None, remarks):
                readings[remark].append(number)
        if pieces:
            whole = shapely.MultiPolygon(pieces)
            found.append((number, feature.properties, whole if whole.is_valid else area_of(shapely.union_all(pieces))))
    if not found:
        raise ValueError(f"the file has 0 territories; give 1 to {MOST_TERRITORIES}, as polygons")
    for remark, numbers in readings.items():
        notes.append(
            f"A ring of feature {numbers[0]}{f' (and {len(numbers) - 1} more)' * (len(numbers) > 1)} {remark}."
        )
    if number > len(found):
        notes.append(f"{number - len(found)} feature(s) have no area and are left out.")
    return tuple(found), (*dict.fromkeys(notes), *_coarseness([shape for _, _, shape in found]))


def _listed(names: list[str]) -> str:
    return ", ".join(name[:40] for name in names[:20]) + ", …" * (len(names) > 20)


@lru_cache(maxsize=2)
def read_borders(content: bytes, name_property: str = "") -> Borders:
    """Features of the same name make one territory. A ValueError gives the feature and the cause."""
    try:
        features, notes = _areas(content)
    except RecursionError:
        raise ValueError("this is no GeoJSON: it is nested too deeply") from None
    names, used = names_of([(properties, shape) for _, properties, shape in features], name_property)
    offered = list(dict.fromkeys(key for _, properties, _ in features for key in properties))
    if name_property and not used:
        raise ValueError(
            f"no feature has the property {name_property[:40]!r}; the file has {_listed(offered) or 'none'}"
        )
    parts = defaultdict(list)
    for (number, _, shape), name in zip(features, names, strict=True):
        parts[name or f"Area {number}"].append(shape)
    if len(parts) > MOST_TERRITORIES:
        raise ValueError(f"the file has {len(parts)} territories; give 1 to {MOST_TERRITORIES}, as polygons")
    if unnamed := names.count(""):
        notes += (f"{unnamed} feature(s) have no name; each counts as an administration of its own.",)
    if others := [key for key in offered if key not in used]:
        named = f"Territories are named by {_listed(used)}. " * bool(used)
        notes += (f"{named}The naming property could also be {_listed(others)}.",)
    shapes = {name: area_of(shapely.union_all(found)) if found[1:] else found[0] for name, found in parts.items()}
    return Borders(MappingProxyType(shapes), notes)
