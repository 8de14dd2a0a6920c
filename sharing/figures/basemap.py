"""What lies under a map's own layers: the land, the names of countries and towns, and the relief."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from sharing.figures.map_geometry import KM_PER_DEG, Box, Frame, is_close
from sharing.figures.maps import Heights, Map, Markers
from sharing.geo.countries import countries
from sharing.geo.land import areas_in
from sharing.geo.population import towns_in
from sharing.geo.shapes import box_area, cap_area, polygons
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import floats

REGIONAL_DEG = 40  # a wider view shows the whole world
_DETAILED_DEG = 3


@cache
def _simplified(tolerance_deg: float) -> tuple[BaseGeometry, ...]:
    """Return every country's polygons, simplified to a tolerance, without the islands too small to see at it."""
    parts = (part for shape in countries().values() for part in polygons(shape))
    return tuple(part.simplify(tolerance_deg) for part in parts if part.area > 4 * tolerance_deg**2)


def land_in_view(view: Map, world_tolerance_deg: float) -> list[BaseGeometry]:
    """Return the land round a wide view, as whole polygons, so that panning a little shows no cut edge."""
    if view.radius_deg is None or view.radius_deg > REGIONAL_DEG:
        return list(_simplified(world_tolerance_deg))
    window = cap_area(view.latitude_deg, view.longitude_deg, 2.1 * view.radius_deg)
    return [part for part in _simplified(0.08 if view.radius_deg > 12 else 0) if part.intersects(window)]


@lru_cache(maxsize=8)
def land_in_frame(frame: Frame) -> Mapping[str, shapely.MultiPolygon]:
    """Return each country's land in a close view, by name. The closest views take the detailed map."""
    west, south, east, north = frame.drawn_box
    window = box_area(south, north, west, east)
    if frame.radius_deg > _DETAILED_DEG:
        return {name: frame.shape(shape) for name, shape in countries().items() if window.intersects(shape)}
    least_deg = frame.radius_deg / 600  # half a pixel
    found = {}
    for name, shape in areas_in(window).items():
        parts = shapely.simplify(shapely.get_parts(shape), least_deg, preserve_topology=False)
        found[name] = frame.shape(shapely.GeometryCollection(list(parts[shapely.area(parts) > least_deg**2])))
    return found


def credit(view: Map, globe: bool) -> str:
    """Return the line that credits the sources of the base map in this view."""
    radius_deg = view.radius_deg or 180
    detailed = radius_deg <= _DETAILED_DEG and is_close(view) and not globe
    lines = "Map: © OpenStreetMap contributors, GSHHG" if detailed else "Map: Natural Earth"
    return f"{lines}{', GeoNames' if radius_deg <= REGIONAL_DEG else ''}. Its boundaries take no position."


_MOST_TOWNS = 28
_FEW_MARKERS = 12
_LETTER = 0.026  # a letter's width, as a share of the view's radius
_LINE = 0.075  # and a line's height
_BESIDE = 1.5 * _LETTER
_RELIEF_DEG = 3  # a wider view would read too many tiles
_RELIEF_ROWS = 360


@dataclass(frozen=True)
class Name:
    """The name of a country or a town, and where it is written. `leftward` puts it left of its place."""

    name: str
    latitude_deg: float
    longitude_deg: float
    leftward: bool = False

    @property
    def side(self) -> str:
        return "middle left" if self.leftward else "middle right"


class _LabelSpace:
    """The boxes that names already take up on a map, measured in view radii from its centre."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.taken = list[Box]()

    def box(self, latitude_deg: float, longitude_deg: float, left: float, right: float, half_height: float) -> Box:
        """Return the box that reaches so many view radii to the left, to the right, and up and down from a place."""
        frame = self.frame
        x = (longitude_deg - frame.longitude_deg) / frame.stretch / frame.radius_deg
        y = (latitude_deg - frame.latitude_deg) / frame.radius_deg
        return x - left, y - half_height, x + right, y + half_height

    def take(self, box: Box) -> bool:
        """Reserve a box if it lies within the view and overlaps no other. Return whether it was reserved."""
        west, south, east, north = box
        inside = max(-west, east) < self.frame.aspect and max(-south, north) < 1
        overlaps = any(w < east and west < e and s < north and south < n for w, s, e, n in self.taken)
        free = inside and not overlaps
        if free:
            self.taken.append(box)
        return free


def _keep_clear(space: _LabelSpace, layers: list[Markers]) -> None:
    """Reserve the space round markers and their captions, unless they are so many that no name would find room."""
    if sum(np.size(layer.latitude_deg) for layer in layers) > _FEW_MARKERS:
        return
    for layer in layers:
        latitudes = np.ravel(floats(layer.latitude_deg))
        longitudes = space.frame.x(layer.longitude_deg)
        texts = layer.labels if layer.captioned else [""] * len(latitudes)
        for latitude, longitude, text in zip(latitudes, longitudes, texts, strict=False):
            half_width = max(_LETTER, _LETTER * len(text) / 2)
            space.taken.append(space.box(latitude, longitude, half_width, half_width, _LINE * (1.5 if text else 0.5)))


def _countries(space: _LabelSpace, land: Mapping[str, shapely.MultiPolygon]) -> Iterator[Name]:
    """Yield the name of each country that is large in the view, at a free place well inside it."""
    frame = space.frame
    radius_deg = space.frame.radius_deg
    for name, shape in land.items():
        # A country is named in its largest part, if that fills enough of the view.
        rough = shapely.clip_by_rect(shape, *frame.box()).simplify(radius_deg / 50, preserve_topology=False)
        largest = max(polygons(rough), key=lambda part: part.area, default=None)
        if not largest or largest.area < 0.02 * frame.stretch * radius_deg**2:
            continue

        # Try the place farthest from its edges, then a little above and below.
        (longitude, middle), _ = shapely.get_coordinates(shapely.maximum_inscribed_circle(largest, radius_deg / 20))
        half_width = 0.7 * _LETTER * len(name)
        for latitude in middle + radius_deg * np.array([0, 0.1, -0.1]):
            if space.take(space.box(latitude, longitude, half_width, half_width, _LINE / 2)):
                yield Name(name.upper(), latitude, longitude)
                break


def place_names(view: Map, frame: Frame, land: Mapping[str, shapely.MultiPolygon]) -> tuple[list[Name], list[Name]]:
    """Return the countries' names, centred on their places, and the towns', beside theirs. No two overlap."""
    space = _LabelSpace(frame)
    space.taken.append((-frame.aspect, -1, 0.65 - frame.aspect, -0.8))  # the scale bar
    _keep_clear(space, [layer for layer in view.layers if isinstance(layer, Markers)])
    countries = list(_countries(space, land))
    return countries, _towns(space)


def _towns(space: _LabelSpace) -> list[Name]:
    """Return the towns whose names find room, the most populous first.

    A name goes to the right of its town. The largest towns also try the left, and then a little way off on either side,
    which clears a marker that stands on the town.
    """
    towns: list[Name] = []
    for town in islice(towns_in(*space.frame.box()), 600):
        place = (town.latitude_deg, town.longitude_deg)
        length = _LETTER * (len(town.name) + 2)
        # Each try is how far the name reaches to the left and to the right of the town.
        tries = [(_LETTER, length), (length, _LETTER), (-_BESIDE, length), (length, -_BESIDE)]
        for left, right in tries if len(towns) < _MOST_TOWNS / 3 else tries[:1]:
            if space.take(space.box(*place, left, right, 0.7 * _LINE)):
                towns.append(Name(town.name, *place, leftward=left > right))
                break
        if len(towns) == _MOST_TOWNS:
            break
    return towns


def shaded_relief(heights: Heights | None, frame: Frame) -> tuple[NDArray[np.uint8], Box] | None:
    """Return the relief lit from the north-west, and the box that it covers; or None if there is none to show.

    The picture holds grey and opacity by [row, column, 2], north row first. Level and unknown ground stay clear.
    """
    if heights is None or frame.radius_deg > _RELIEF_DEG:
        return None

    # Sample the ground at the centres of square pixels.
    box = frame.box(1.5, 1.1)
    west, south, east, north = box
    step_deg = (north - south) / _RELIEF_ROWS
    columns = round((east - west) / frame.stretch / step_deg)
    latitude = north - (np.arange(_RELIEF_ROWS) + 0.5) * step_deg
    longitude = west + (np.arange(columns) + 0.5) * (east - west) / columns
    height_m = heights(*np.meshgrid(latitude, wrap_deg(longitude), indexing="ij"))

    # Slopes toward the light become white, and slopes away from it black.
    rise_south, rise_east = np.gradient(height_m, step_deg * KM_PER_DEG * 1e3)
    facing = floats(np.nan_to_num(rise_south + rise_east))  # ground that rises to the south-east faces the light
    if not facing.any():
        return None
    # Gentle country is exaggerated, but not so far that a plain looks like hills.
    light = np.tanh(facing / max(np.percentile(np.abs(facing[facing != 0]), 90), 0.08))
    grey = np.where(light > 0, 255, 0)
    opacity = np.abs(light) * np.where(light > 0, 0.3, 0.4)
    return np.dstack([grey, np.round(opacity * 32) * 8]).astype(np.uint8), box
