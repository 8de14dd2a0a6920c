"""Shapes and lines made ready for drawing, on a sphere or on the plain axes of a close view."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from sharing.figures.maps import Line, Map
from sharing.geo.shapes import polygons
from sharing.radio.sphere import coordinates_deg, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

_STEP_DEG = 1.0  # renderers join points by great circles, which leave a parallel
_COARSE_STEP_DEG = 4.0  # by 0.02° at most
_UNSEEN_DEG = 0.08  # a quarter of a pixel on a map of the world
_DECIMALS = 4
_POLE_DEG = 89.99


def _is_clockwise(ring: shapely.LinearRing) -> bool:
    """Return whether a ring turns clockwise on the sphere, where a sliver can turn otherwise than on the plane."""
    longitude, latitude = shapely.get_coordinates(ring).T
    points = unit_vector(latitude, longitude)
    apex = unit_vector(latitude.mean(), longitude.mean())

    # Add up the signed triangles from the apex to each side, by van Oosterom and Strackee's solid angle.
    start = points[:-1]
    end = points[1:]
    volume = np.cross(start - apex, end - apex) @ apex
    half_areas = np.arctan2(volume, 1 + start @ apex + end @ apex + np.sum(start * end, axis=1))
    return bool(half_areas.sum() < -1e-13)


def _spaced(shape: BaseGeometry, coarse: bool) -> BaseGeometry:
    """Return the shape with points so close together that great circles between them follow its straight sides."""
    return shape.segmentize(_COARSE_STEP_DEG if coarse else _STEP_DEG)


def fill_pieces(shape: BaseGeometry, coarse: bool = False) -> shapely.MultiPolygon:
    """Return a shape as clockwise pieces of less than a hemisphere, since plotly fills the rest of the globe otherwise.

    `coarse` leaves out what a view of the whole world cannot show.
    """
    # Cut wide polygons along two meridians, and keep every one clear of the poles.
    pieces = []
    for part in polygons(shape.simplify(_UNSEEN_DEG) if coarse else shape):
        west, south, east, north = part.bounds
        cuts = (-180, -60, 60, 180) if east - west > 120 else (-180, 180)
        if len(cuts) == 2 and max(-south, north) < _POLE_DEG:
            pieces.append(part)
            continue
        for left, right in pairwise(cuts):
            pieces += polygons(part & shapely.box(left, -_POLE_DEG, right, _POLE_DEG))

    # Rounding can turn a sliver inside out, so the direction of each ring is checked afterwards.
    oriented = shapely.orient_polygons(shapely.MultiPolygon(pieces), exterior_cw=True)
    rounded = shapely.transform(_spaced(oriented, coarse), lambda points: points.round(_DECIMALS))  # sent as text
    return shapely.MultiPolygon(
        [
            shapely.Polygon(piece.exterior, [hole for hole in piece.interiors if _is_clockwise(hole.reverse())])
            for piece in polygons(rounded)
            if _is_clockwise(piece.exterior)
        ]
    )


def joined(lines: Iterable[BaseGeometry]) -> Floats:
    """Return the lines' points by [point, 2], with a row of NaN between one line and the next."""
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(block for line in lines for block in (shapely.get_coordinates(line), gap))])


def outline_deg(shape: BaseGeometry, coarse: bool = False) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of a shape's edge, broken by NaN, without the cuts at 180° and the poles."""
    edges = shapely.MultiPolygon(polygons(shape)).boundary
    inside = shapely.clip_by_rect(edges, -180 + 1e-6, -_POLE_DEG, 180 - 1e-6, _POLE_DEG)
    points = joined(shapely.get_parts(_spaced(inside, coarse)))
    return points[:, 1], points[:, 0]


KM_PER_DEG = float(np.radians(EARTH_RADIUS_KM))
_CLOSE_DEG = 12
_MOST_STRETCH = 1.6  # of the east-west scale, from the bottom of the view to its top

Box = tuple[float, float, float, float]  # west, south, east, north


def is_close(view: Map) -> bool:
    """Return whether a view is small enough, and far enough from the poles, for plain axes to show it truly."""
    if view.radius_deg is None or view.radius_deg > _CLOSE_DEG:
        return False
    equatorward_scale = np.cos(np.radians(abs(view.latitude_deg) - view.radius_deg))
    poleward_scale = np.cos(np.radians(abs(view.latitude_deg) + view.radius_deg))
    return bool(equatorward_scale < _MOST_STRETCH * poleward_scale)


@dataclass(frozen=True)
class Frame:
    """A close view, on plain axes of longitude and latitude whose scales agree at its centre.

    `radius_deg` is half its height, and `aspect` is its width over its height. Longitudes run on past ±180°.
    """

    latitude_deg: float
    longitude_deg: float
    radius_deg: float
    aspect: float

    @classmethod
    def of(cls, view: Map, aspect: float) -> "Frame":
        return cls(float(view.latitude_deg), float(view.longitude_deg), float(view.radius_deg or 90), aspect)

    @property
    def stretch(self) -> float:
        """The degrees of longitude that are as long as one degree of latitude, at the centre."""
        return float(1 / np.cos(np.radians(self.latitude_deg)))

    def box(self, widened: float = 1, heightened: float = 1) -> Box:
        """Return the west, south, east and north edges of the view, made wider and higher by these factors."""
        across = min(widened * self.aspect * self.radius_deg * self.stretch, 179)
        up = heightened * self.radius_deg
        south = max(self.latitude_deg - up, -90)
        north = min(self.latitude_deg + up, 90)
        return self.longitude_deg - across, south, self.longitude_deg + across, north

    @property
    def drawn_box(self) -> Box:
        """The area that is drawn. It is larger than the view, since a window of another shape shows more."""
        return self.box(1.9, 1.6)

    def x(self, longitude_deg: ArrayLike) -> Floats:
        """Return each longitude as the value, within 180° of the centre, at which it is drawn."""
        return self.longitude_deg + wrap_deg(np.atleast_1d(floats(longitude_deg)) - self.longitude_deg)

    def shape(self, shape: BaseGeometry) -> shapely.MultiPolygon:
        """Return the part of a shape that is drawn, with the cut at 180° closed and holes wound against outlines."""
        box = self.drawn_box
        west, _, east, _ = box

        # A view across 180° also shows the copy of the shape that lies one turn to the east or west.
        turns = [turn for turn in (0, 360, -360) if west < turn + 180 and east > turn - 180]
        parts = [part for turn in turns for part in polygons(shapely.clip_by_rect(translate(shape, turn), *box))]
        if len(turns) > 1:
            parts = polygons(shapely.union_all(shapely.make_valid(parts)))
        return shapely.MultiPolygon(polygons(shapely.orient_polygons(shapely.MultiPolygon(parts))))

    def outline(self, shape: shapely.MultiPolygon) -> Floats:
        """Return the edge of a drawn shape by [point, 2], broken by NaN, without the sides along which it was cut."""
        if shape.is_empty:
            return joined([])
        west, south, east, north = np.add(self.drawn_box, (1e-7, 1e-7, -1e-7, -1e-7))
        return joined(shapely.get_parts(shapely.clip_by_rect(shape.boundary, west, south, east, north)))

    def line(self, line: Line) -> Floats:
        """Return a line's x and latitude by [point, 2], with enough points to show each great circle's curve."""
        points = unit_vector(np.atleast_1d(floats(line.latitude_deg)), np.atleast_1d(floats(line.longitude_deg)))

        # Cut each leg into steps of about 0.1°. `start` is a step's leg, and `share` how far along it the step lies.
        legs_deg = np.degrees(np.nan_to_num(np.linalg.norm(np.diff(points, axis=0), axis=1)))
        counts = np.clip(np.ceil(legs_deg / 0.1), 1, 200).astype(int)
        start = np.repeat(np.arange(len(counts)), counts)
        share = ((np.arange(len(start)) - np.repeat(counts.cumsum() - counts, counts)) / counts[start])[:, None]
        between = np.where(share > 0, (1 - share) * points[start] + share * points[start + 1], points[start])
        latitude, longitude = coordinates_deg(np.vstack([between, points[-1:]]))

        # Break the line where it passes round the far side of the Earth.
        x = self.x(longitude)
        far_side = np.flatnonzero(np.abs(np.diff(x)) > 180) + 1
        return np.insert(np.column_stack([x, latitude]), far_side, np.nan, axis=0)

    @property
    def scale_length_km(self) -> float:
        """The longest round length (1, 2 or 5 times a power of ten) within half of the view's radius."""
        half_km = self.radius_deg * KM_PER_DEG / 2
        decade = 10 ** np.floor(np.log10(half_km))
        return float(max(step * decade for step in (1, 2, 5) if step * decade <= half_km * (1 + 1e-9)))

    def scale_bar(self) -> tuple[Floats, float, str]:
        """Return the longitudes of the scale bar's ends, its latitude and its label. It is true where it lies."""
        length_km = self.scale_length_km
        latitude = self.latitude_deg - 0.92 * self.radius_deg
        west = self.box(0.95)[0]
        east = west + length_km / KM_PER_DEG / np.cos(np.radians(latitude))
        return np.array([west, east]), latitude, f"{length_km:g} km"


def coordinate_label(angle_deg: float, letters: str) -> str:
    """Return a label such as `12.5° W`. `letters` is NS for a latitude, and EW for a longitude."""
    angle = round(float(wrap_deg(angle_deg)), 6)
    if abs(angle) in (0, 180):
        return f"{abs(angle):.9g}°"
    positive = letters[0]
    negative = letters[1]
    return f"{abs(angle):.9g}° {negative if angle < 0 else positive}"


def round_angles(low_deg: float, high_deg: float, most: int) -> Floats:
    """Return the multiples of a round step that lie in a range, with at most `most` steps across it."""
    steps = (*(step * 10.0**power for power in range(-4, 1) for step in (1, 2, 5)), 10, 20, 30, 60, 90)
    step = next(step for step in steps if (high_deg - low_deg) / step <= most)
    return np.arange(np.ceil(low_deg / step), np.floor(high_deg / step) + 1) * step
