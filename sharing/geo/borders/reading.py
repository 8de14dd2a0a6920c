"""From a file of any of the formats to named territories."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, Protocol
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from sharing.archives import Zip, gunzip, is_gzip, is_zip
from sharing.geo.administrations import EUROSTAT_CODES, shipped_name
from sharing.geo.borders import geojson, kml
from sharing.geo.borders.features import MOST_POINTS, Feature, Rings, area_inside, too_many_points
from sharing.geo.countries import countries
from sharing.geo.land import area_codes
from sharing.geo.plane import area_of
from sharing.geo.shapes import polygons
from sharing.safe_xml import root_name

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
_NEAR_DEG = 0.1

Properties = Mapping[str, str]


class _Area(NamedTuple):
    """A feature that has an area, with its number in the file."""

    number: int
    properties: Properties
    shape: shapely.MultiPolygon


class Upload(Protocol):
    """A user's file."""

    @property
    def content(self) -> bytes: ...


def _first(properties: Properties, keys: Sequence[str]) -> tuple[str, str]:
    """Return the first of these keys that a feature has, as the file spells it, and its value; or two empty texts."""
    spelt = {key.casefold(): key for key in properties}
    return next(((spelt[key], properties[spelt[key]]) for key in keys if key in spelt), ("", ""))


def _lies_in(shape: shapely.MultiPolygon, name: str) -> bool:
    """Return whether a shape lies in the shipped country of this name.

    A code or a name can mean something else: BB need not be Barbados, and Belgium has a Luxembourg.
    """
    if name not in countries():
        return bool(name)  # too small for that map
    inner_point = max(shape.geoms, key=lambda part: part.area).representative_point()
    return bool(shapely.dwithin(countries()[name], inner_point, _NEAR_DEG))


def _country_name(code: str, members: list[_Area]) -> str:
    """Return one name for the features that share a country code: their own if they agree, or else the country's."""
    names = {_first(member.properties, _NAME_KEYS)[1] for member in members}
    if len(names) == 1 and "" not in names:
        return names.pop()
    country = area_codes().get(EUROSTAT_CODES.get(code, code))
    if country and any(_lies_in(member.shape, country) for member in members):
        return country
    names = {_first(member.properties, _LOCAL_NAME_KEYS)[1] for member in members}
    return names.pop() if len(names) == 1 and "" not in names else code


def _likely_names(areas: Sequence[_Area]) -> list[tuple[str, str]]:
    """Return, for each feature, the property that most likely names its territory, and that name."""
    found = [_first(area.properties, (*_NAME_KEYS, *_LOCAL_NAME_KEYS)) for area in areas]

    # A feature that is named as a country, and lies there, is that country. Others may be a country's regions.
    regions_by_code = defaultdict(list)
    for index, area in enumerate(areas):
        key, name = found[index]
        code_key, code = _first(area.properties, _CODE_KEYS)
        country = shipped_name(name) or ""
        if _lies_in(area.shape, country):
            found[index] = key, country if key.casefold() in _LOCAL_NAME_KEYS else name
        elif code.isalpha() and key.casefold() not in _COUNTRY_KEYS:
            regions_by_code[code_key, code.upper()].append(index)

    # The regions of one country share a name, so that they are not foreign to each other.
    for (code_key, code), indices in regions_by_code.items():
        name = _country_name(code, [areas[index] for index in indices])
        for index in indices:
            found[index] = code_key, name
    return found


@dataclass(frozen=True)
class Borders:
    """Territories by name, in longitude and latitude and cut at 180°. `notes` say how the file was read."""

    shapes: Mapping[str, shapely.MultiPolygon]
    notes: tuple[str, ...]
    shape_notes: tuple[str, ...] = ()  # those of the notes that bear on where the shapes lie


def _unpacked(content: bytes, notes: list[str]) -> Iterator[Feature]:
    """Return the features of a KML or GeoJSON file, and name any other kind of file in a refusal."""
    for sign, refusal in _NOT_READ.items():
        if content.startswith(sign):
            raise ValueError(refusal)
    if is_zip(content) or is_gzip(content):
        raise ValueError("an archive inside an archive is not opened; unpack the outer one first")
    if (root := root_name(content)) not in ("", "kml", "Document", "Folder", "Placemark"):
        raise ValueError(f"this is XML of the kind {root[:40]!r}, which is not read; {_FORMATS}")
    return kml.read(content, notes) if root else geojson.read(content, notes)


def _features(content: bytes, notes: list[str]) -> Iterator[Feature]:
    """Yield the features of a file, which may be gzipped or a zip archive."""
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
    """Yield a note if the map has many long edges, and so only sketches the line. A few boxes are meant as drawn."""
    points, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shapes)), return_index=True)
    east_deg, north_deg = np.diff(points, axis=0).T
    steps_km = _KM_PER_DEG * np.hypot(east_deg * np.cos(np.radians(points[1:, 1])), north_deg)
    edges_km = steps_km[np.diff(ring) == 0]
    if len(edges_km) > 200 and np.median(edges_km) > _COARSE_EDGE_KM:
        yield (
            f"The borders are coarse, with edges of about {np.median(edges_km):.0f} km, so they may lie kilometres "
            "off: give a border error, or use the shipped borders."
        )


def _shape_of(rings_of_polygons: list[Rings]) -> tuple[shapely.MultiPolygon, list[str]]:
    """Return a feature's area, and a remark for each ring whose reading was in doubt."""
    pieces = []
    remarks = []
    for rings in rings_of_polygons:
        readings = [area_inside(ring, is_hole=index > 0) for index, ring in enumerate(rings)]
        outline, *holes = (area for area, _ in readings)
        pieces += polygons(outline - shapely.union_all(holes) if holes else outline)
        remarks += [remark for _, remark in readings if remark]
        if not all(np.array_equal(ring[0], ring[-1]) for ring in rings):
            remarks.append("is not closed, and was closed by a straight edge")
    whole = shapely.MultiPolygon(pieces)
    return whole if whole.is_valid else area_of(shapely.union_all(pieces)), remarks


def _areas(content: bytes) -> tuple[list[_Area], tuple[str, ...]]:
    """Return each feature of a file that has an area, and the notes on how the file was read."""
    notes: list[str] = []
    areas = []
    numbers_by_remark = defaultdict(list)
    points = 0
    number = 0
    for number, feature in enumerate(_features(content, notes), 1):
        points += sum(len(ring) for rings in feature.polygons for ring in rings)
        if points > MOST_POINTS:
            raise too_many_points()
        if number > _MOST_FEATURES:
            raise ValueError(f"the file has more than {_MOST_FEATURES} features, which is the limit")
        try:
            shape, remarks = _shape_of(feature.polygons)
        except ValueError as error:
            raise ValueError(f"feature {number}: {error}") from None
        for remark in remarks:
            numbers_by_remark[remark].append(number)
        if not shape.is_empty:
            areas.append(_Area(number, feature.properties, shape))

    if not areas:
        raise ValueError("the file holds no polygon that has an area, and so has 0 territories")
    for remark, (first, *others) in numbers_by_remark.items():
        more = f" (and {len(others)} more)" if others else ""
        notes.append(f"A ring of feature {first}{more} {remark}.")
    if number > len(areas):
        notes.append(f"{number - len(areas)} feature(s) have no area and are left out.")
    return areas, tuple(dict.fromkeys(notes))


def _listed(names: list[str]) -> str:
    """Return the first twenty names, for a message."""
    shown = ", ".join(name[:40] for name in names[:20])
    return f"{shown}, …" if len(names) > 20 else shown


def read_borders(content: bytes, name_property: str = "") -> Borders:
    """Read a file into territories, of which each joins the features of one name.

    Without `name_property`, the likeliest property names them. A ValueError gives the feature and the cause.
    """
    try:
        areas, notes = _areas(content)
    except RecursionError:
        raise ValueError("this is no GeoJSON: it is nested too deeply") from None

    # Name each feature.
    wanted = [name_property.strip().casefold()]
    named = [_first(area.properties, wanted) for area in areas] if name_property else _likely_names(areas)
    used_keys = [key for key in dict(named) if key]
    all_keys = list(dict.fromkeys(key for area in areas for key in area.properties))
    if name_property and not used_keys:
        offered = _listed(all_keys) or "none"
        raise ValueError(f"no feature has the property {name_property[:40]!r}; the file has {offered}")

    # Join those of one name.
    parts = defaultdict(list)
    for area, (_, name) in zip(areas, named, strict=True):
        parts[name or f"Area {area.number}"].append(area.shape)
    if len(parts) > MOST_TERRITORIES:
        raise ValueError(f"the file has {len(parts)} territories; give 1 to {MOST_TERRITORIES}, as polygons")
    shapes = {name: area_of(shapely.union_all(found)) if found[1:] else found[0] for name, found in parts.items()}

    naming_notes = []
    if unnamed := sum(not name for _, name in named):
        naming_notes.append(f"{unnamed} feature(s) have no name; each counts as an administration of its own.")
    if other_keys := [key for key in all_keys if key not in used_keys]:
        named_by = f"Territories are named by {_listed(used_keys)}. " if used_keys else ""
        naming_notes.append(f"{named_by}The naming property could also be {_listed(other_keys)}.")
    coarseness = _coarseness([area.shape for area in areas])
    return Borders(MappingProxyType(shapes), (*notes, *coarseness, *naming_notes), notes)


# A page checks its inputs at every change, so a reading is kept, but only for as long as somebody holds its file.
_READINGS: WeakKeyDictionary[Upload, dict[str, Borders]] = WeakKeyDictionary()


def borders_of(file: Upload, name_property: str = "") -> Borders:
    """Return what `read_borders` does for a user's file, without reading it again while that file is in use."""
    readings = _READINGS.get(file, {})
    if name_property not in readings:
        # Besides the latest, only the reading by the likeliest property is kept, with which an upload is checked.
        readings = {name: borders for name, borders in readings.items() if not name}
        readings[name_property] = read_borders(file.content, name_property)
        _READINGS[file] = readings
    return readings[name_property]
