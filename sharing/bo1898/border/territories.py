"""Whose territory lies round a station. The shapes are worked out once for all the stations of a district."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.bo1898.border.drawn import Drawn, Territory
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.search.outline import Outline, Viewpoint
from sharing.bo1898.border.stations import Station
from sharing.geo.administrations import administration_of, shipped_name
from sharing.geo.borders import Borders
from sharing.geo.land import ROUGH_AREAS, ROUGH_ERROR_KM, areas_in
from sharing.geo.plane import Plane, area_of, mended
from sharing.geo.regions import split_off_region_2
from sharing.model.errors import InputError, quoted

OFFSHORE_KM = 10  # a station no farther than this from the drawn coast is taken to be on it
FRINGE_KM = 25  # more than any border's error

_DETAIL_DEG = 0.00004  # about 4 m
_FEW_POINTS = 5000
_SLIVER_KM = 4  # land this near to the user's shapes is only a difference between two maps
_ON_A_LINE_DEG = 0.02  # about 2 km
_SAMPLED_CORNERS, _FEWEST_ON_A_LINE, _SHARE_ON_A_LINE = 200, 8, 0.25

Shapes = Mapping[str, shapely.MultiPolygon]


@dataclass(frozen=True)
class Neighbourhood:
    """`own` is "" for a station that belongs nowhere; `own_in_doubt` when the border's error could change it."""

    own: str
    own_in_doubt: bool
    abroad: bool  # the station stands in a territory that is judged
    offshore_km: float  # more than 0 if `own` is only the nearest coast's
    host: str  # left unjudged only because the station's shape, from the user's borders, lies in it
    left_out: list[str]  # replaced by the user's borders, which leave some of their land in no territory
    omitted: list[str]  # neighbours with land missing from the user's map of real countries


def _administration(name: str) -> str:
    return administration_of(shipped_name(name) or name)


def _named(station: Station, borders: Borders | None) -> str:
    if not (given := station.administration):
        return ""
    yours = [name for name in (borders.shapes if borders else ()) if name.casefold() == given.casefold()]
    if not yours and not shipped_name(given):
        problem = f"{quoted(given)} is unknown; give a name from the list of administrations or from your borders"
        raise InputError("stations", f"{quoted(station.name)}, column administration: {problem}")
    return _administration(yours[0] if yours else given)


def _thinned(shape: BaseGeometry) -> shapely.MultiPolygon:
    area = area_of(shape)
    return mended(area.simplify(_DETAIL_DEG)) if shapely.get_num_coordinates(area) > _FEW_POINTS else area


def _holding(shapes: Shapes, station: Station) -> str:
    """The smaller wins, as for an enclave drawn on top of its surroundings."""
    holds = shapely.intersects_xy(list(shapes.values()), station.longitude_deg, station.latitude_deg) if shapes else ()
    names = [name for name, inside in zip(shapes, holds, strict=True) if inside]
    return min(names, key=lambda name: shapes[name].area) if len(names) > 1 else "".join(names)


class Atlas:
    """The user's shapes replace the shipped countries that they name or mostly cover, and overlay the others.

    Stations stand within `spread_km` of the plane's centre, and can be heard as far as `heard_km`.
    """

    def __init__(
        self, inputs: BorderInputs, borders: Borders | None, plane: Plane, spread_km: float, heard_km: float
    ) -> None:
        self._inputs, self._borders, self._plane = inputs, borders, plane
        window, self._near = (plane.window(spread_km + km + FRINGE_KM) for km in (heard_km, inputs.radius_km))
        given = borders.shapes if borders else {}
        self._shipped = areas_in(window)
        self._yours = {
            name: _thinned(shape & window)
            for name, shape in given.items()
            if window.intersects(shape.envelope) and window.intersects(shape)
        }
        shapely.prepare([*self._shipped.values(), *self._yours.values()])
        self._covered = shapely.union_all(list(self._yours.values()))
        self._known_as = {
            name: {name, shipped_name(name), _administration(name)} for name in (*self._shipped, *self._yours)
        }
        self._redrawn = {shipped_name(name) for name in given}
        self._drawn: dict[tuple[str, bool, float], list[Drawn]] = {}
        self._areas: dict[str, shapely.MultiPolygon] = {}
        self._left: dict[str, Outline] = {}
        self._missing: dict[str, Outline] = {}
        self._hosts: dict[str, str] = {}

    @cached_property
    def _overlaps(self) -> dict[str, tuple[BaseGeometry, BaseGeometry]]:
        """Roughly and in km, each shipped country's land inside and outside the user's shapes."""
        covered = self._plane.project(self._covered & self._near).simplify(0.1)
        names = [name for name, shape in self._shipped.items() if shape.intersects(self._covered)]
        areas = {name: mended(self._area(name).simplify(0.1)) for name in names if name not in self._redrawn}
        return {name: (area & covered, area - covered) for name, area in areas.items()}

    def _area(self, name: str) -> shapely.MultiPolygon:
        if name not in self._areas:
            self._areas[name] = self._plane.project(self._shipped[name] & self._near)
            shapely.prepare(self._areas[name])
        return self._areas[name]

    def _replaced(self, station: Station) -> set[str | None]:
        if not self._yours:
            return self._redrawn
        searched = self._plane.point(station.latitude_deg, station.longitude_deg).buffer(self._inputs.radius_km)
        mostly = {
            name for name, (under, rest) in self._overlaps.items() if (under & searched).area > (rest & searched).area
        }
        return self._redrawn | mostly

    def _host(self, name: str) -> str:
        """The administration to which the shipped map gives most of the land in one of the user's shapes."""
        if name not in self._hosts:
            near = self._yours[name] & self._near
            overlaps = {country: (shape & near).area for country, shape in self._shipped.items()}
            most = max(overlaps, key=overlaps.__getitem__) if any(overlaps.values()) else ""
            self._hosts[name] = most and _administration(most)
        return self._hosts[name]

    def _nearest_coast(self, station: Station, replaced: Collection[str | None]) -> tuple[str, float]:
        """A country that the user has redrawn without the station in it is not the station's."""
        shapes = {name: shape for name, shape in self._shipped.items() if name not in replaced}
        if name := _holding(shapes, station):
            return name, 0
        point = self._plane.point(station.latitude_deg, station.longitude_deg)
        near = [name for name in shapes if self._area(name).dwithin(point, OFFSHORE_KM)]
        found = [(name, shapely.shortest_line(self._area(name), point).length) for name in near]
        return min(found, key=lambda pair: pair[1], default=("", 0))

    def _own(self, station: Station, replaced: Collection[str | None]) -> tuple[list[str], float]:
        """The names that the station's administration goes by, the one to show first; and how far offshore it is."""
        named = _named(station, self._borders)
        home = named if named in self._yours and not shipped_name(named) else _holding(self._yours, station)
        if not home and not named:
            nearest, distance_km = self._nearest_coast(station, replaced)
            offshore = distance_km > 0 and not _holding(self._shipped, station)
            return [_administration(nearest)] * bool(nearest), distance_km * offshore
        if not home or shipped_name(home):
            return [named or _administration(home)], 0
        host = self._host(home)
        if named in ("", home):
            return [home, host] if host else [home], 0
        # A station on the border may fall just inside the neighbour's shape, which must still be judged.
        return [named, home] if shipped_name(named) and host in ("", named) else [named], 0

    def _pieces(self, name: str, shipped: bool, own: Collection[str]) -> list[Drawn]:
        error_km = self._inputs.shipped_error_km if shipped else self._inputs.border_error_km or 0
        if shipped and self._inputs.border_error_km is None and ROUGH_AREAS.intersection({name, *own}):
            error_km = ROUGH_ERROR_KM
        if (name, shipped, error_km) not in self._drawn:
            shape: BaseGeometry = self._shipped[name] if shipped else self._yours[name]
            shape = shape - self._covered if shipped and self._yours else shape
            self._drawn[name, shipped, error_km] = [
                Drawn(Territory(name, bool(in_region_2), shipped, error_km), part, self._plane, self._near)
                for in_region_2, part in enumerate(split_off_region_2(shape, shipped_name(name) or ""))
                if not part.is_empty
            ]
        return self._drawn[name, shipped, error_km]

    def _leaves_out(self, name: str, viewpoint: Viewpoint) -> bool:
        if name not in self._left:
            covered = self._plane.project(self._covered & self._near).simplify(0.1).buffer(_SLIVER_KM)
            self._left[name] = Outline(self._plane.unproject(self._area(name) - covered))
        return self._left[name].distance_km(viewpoint, self._inputs.radius_km) < self._inputs.radius_km

    @cached_property
    def _real(self) -> bool:
        """Whether the user's shapes are real countries: they bear their names, or follow their borders and coasts."""
        if not self._redrawn.isdisjoint(self._shipped):
            return True
        corners = shapely.get_coordinates(list(self._yours.values()))
        corners = np.unique(corners[shapely.contains_xy(self._near, corners)], axis=0)
        sample = corners[:: len(corners) // _SAMPLED_CORNERS + 1]
        lines = shapely.GeometryCollection([shape.boundary for shape in self._shipped.values()])
        shapely.prepare(lines)
        on_a_line = int(shapely.dwithin(lines, shapely.points(sample), _ON_A_LINE_DEG).sum())
        return on_a_line >= max(_FEWEST_ON_A_LINE, _SHARE_ON_A_LINE * len(sample))

    def _draws(self, given: str, name: str) -> bool:
        """Whether one of the user's shapes stands for this shipped country, or a part of it."""
        if known := shipped_name(given):
            return known == name
        return self._shipped[name].intersects(self._yours[given]) and self._host(given) == _administration(name)

    def _omits(self, name: str, viewpoint: Viewpoint) -> bool:
        if not self._real:
            return False  # an invented map says nothing of the real countries
        if name not in self._missing:
            drawn = shapely.union_all([shape for given, shape in self._yours.items() if self._draws(given, name)])
            parts = shapely.get_parts(self._shipped[name])
            self._missing[name] = Outline(shapely.MultiPolygon(list(parts[shapely.disjoint(drawn, parts)])))
        radius_km = self._inputs.radius_km
        return self._missing[name].distance_km(viewpoint, radius_km) < radius_km or self._leaves_out(name, viewpoint)

    def round(self, station: Station, viewpoint: Viewpoint) -> tuple[Neighbourhood, dict[Drawn, float]]:
        """The station's own side, and every other territory with its distance in km."""
        replaced = self._replaced(station)
        own, offshore_km = self._own(station, replaced)
        unjudged = {*own, self._inputs.own_territory}

        def foreign(names: Collection[str]) -> list[str]:
            return [name for name in names if not self._known_as[name] & unjudged]

        abroad = foreign(self._shipped)
        pieces = [piece for name in foreign(self._yours) for piece in self._pieces(name, False, own)]
        pieces += [piece for name in abroad if name not in replaced for piece in self._pieces(name, True, own)]
        distances = {piece: piece.distance_km(viewpoint, self._inputs.radius_km) for piece in pieces}
        close = any(km < piece.territory.error_km for piece, km in distances.items())
        hosts = [name for name in own[1:] if name not in self._yours and name not in replaced]
        neighbourhood = Neighbourhood(
            own[0] if own else "",
            close and not station.administration,
            0 in distances.values(),
            offshore_km,
            hosts[0] if hosts else "",
            [name for name in abroad if name in replaced and self._leaves_out(name, viewpoint)],
            [name for name in abroad if name in replaced and self._omits(name, viewpoint)],
        )
        return neighbourhood, distances
