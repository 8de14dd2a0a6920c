"""What every format is read into, and the way from a projection to longitude and latitude."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import shapely

from sharing.radio.units import Floats

if TYPE_CHECKING:
    from pyproj import CRS

MOST_POINTS = 2_000_000
NO_LINES = "a line does not say which side is whose; give each territory as a polygon"
NO_RING = "a ring needs three or more [longitude, latitude] pairs of numbers"
_LONGEST_EDGE_M = 5000  # an edge that is straight on a projection is cut this short, to follow it

Rings = list[Floats]  # an outline, then its holes
ToDegrees = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Feature:
    properties: Mapping[str, str]
    polygons: list[Rings]


def texts(properties: Iterable[tuple[object, object]]) -> dict[str, str]:
    """The properties that could be a name, tidied."""
    given = ((key, value) for key, value in properties if isinstance(value, str | int | float))
    tidied = ((str(key).strip(), " ".join(str(value).replace("\0", " ").split())[:80]) for key, value in given)
    return {_encodable(key): _encodable(value) for key, value in tidied if value}


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


def too_many_points() -> ValueError:
    return ValueError(f"the file has more than {MOST_POINTS} points, which is the limit; clip or simplify it")


def to_degrees(system: "CRS", notes: list[str]) -> ToDegrees:
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    try:
        if not (system.is_projected or system.is_geographic):
            raise ProjError("no map")
        transformer = Transformer.from_crs(system, "EPSG:4326", always_xy=True)
    except ProjError:
        raise ValueError(f"{system.name[:60]!r} cannot be converted; export as WGS 84 (EPSG:4326)") from None
    if not system.equals("EPSG:4326", ignore_axis_order=True):
        notes.append(f"The borders were converted from {system.name[:60]} to WGS 84.")
        if "ballpark" in transformer.description.casefold():
            notes.append("Their datum is unknown and was taken as WGS 84's, which can move them some hundred metres.")

    def convert(points: Floats) -> Floats:
        if system.is_projected:
            step = _LONGEST_EDGE_M / system.axis_info[0].unit_conversion_factor
            if not np.abs(np.diff(points, axis=0)).sum() < MOST_POINTS * step:
                raise ValueError(f"its coordinates do not fit {system.name[:60]!r}")
            points = shapely.get_coordinates(shapely.LineString([*points, points[0]]).segmentize(step))
        return np.column_stack(transformer.transform(points[:, 0], points[:, 1]))

    return convert
