"""Countries and territories as Natural Earth draws them at 1:50 million. The lines take no position."""

import gzip
import json
import unicodedata
from collections.abc import Mapping
from functools import cache
from types import MappingProxyType

import shapely
from shapely.geometry import shape

from sharing.geo.shapes import polygons
from sharing.paths import DATA

SHAPES_FILE = DATA / "maps" / "countries.geojson.gz"


def alphabetical(name: str) -> str:
    """Return a sort key that ignores case and accents, and so files Å under A."""
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().casefold()


@cache
def _load() -> tuple[Mapping[str, shapely.MultiPolygon], Mapping[str, str]]:
    """Return each country's shape and its ISO code, by name."""
    features = json.loads(gzip.decompress(SHAPES_FILE.read_bytes()))["features"]
    features.sort(key=lambda feature: alphabetical(feature["properties"]["name"]))
    shapes = {item["properties"]["name"]: shapely.MultiPolygon(polygons(shape(item["geometry"]))) for item in features}
    codes = {item["properties"]["name"]: item["properties"]["iso_numeric"] for item in features}
    return MappingProxyType(shapes), MappingProxyType(codes)


def countries() -> Mapping[str, shapely.MultiPolygon]:
    """Return the shapes in longitude and latitude, cut at 180°, by name in alphabetical order."""
    return _load()[0]


def iso_numeric() -> Mapping[str, str]:
    """Return the ISO 3166 numeric code of each name, or "" where it has none."""
    return _load()[1]
