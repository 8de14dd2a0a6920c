"""Whose territory lies round a station. The shapes are worked out once for all the stations of a district."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.worst_point.places import Land, Outline, Viewpoint
from sharing.geo.administrations import administration_of, area_named, shipped_name
from sharing.geo.borders import Borders
from sharing.geo.land import ROUGH_AREAS, ROUGH_ERROR_KM, areas_in
from sharing.geo.plane import Plane, area_of, mended
from sharing.geo.regions import split_off_region_2
from sharing.model.errors import InputError, quoted
from sharing.radio.units import Floats

OFFSHORE_KM = 10  # a station no farther than this from the drawn coast is taken to be on it
FRINGE_KM = 25  # more than any border's error

_ON_THE_COAST_KM = 1  # a station farther out than this may not be the nearest coast's
_DETAIL_DEG = 0.00004  # about 4 m; uploaded shapes with many points are thinned to this
_MANY_POINTS = 5000
_SLIVER_KM = 4  # land this near to the uploaded shapes is only a difference between two maps
_ON_A_LINE_DEG = 0.02  # about 2 km


@dataclass(frozen=True)
class Territory:
    """Another administration's land, or the part of it on one side of Region 2's edge."""

    name: str
    in_region_2: bool
    shipped: bool  # drawn by the shipped map, and not by uploaded borders
    error_km: float


class TerritoryShape:
    """A territory's shape in longitude and latitude, and the forms of it that the searches need."""

    def __init__(self, territory: Territory, shape: shapely.MultiPolygon, plane: Plane, window: BaseGeometry) -> None:
        """`window` is the part of the world that the district's stations search, and `plane` is their map."""
        self.territory = territory
        self.shape = shape
        self.outline = Outline(shape)
        self._plane = plane
        self._window = window
        shapely.prepare(shape)

    def holds(self, latitude_deg: Floats | float, longitude_deg: Floats | float) -> NDArray[np.bool_]:
        """Tell which positions lie in the territory."""
        return np.asarray(shapely.intersects_xy(self.shape, longitude_deg, latitude_deg))

    def distance_km(self, viewpoint: Viewpoint, exact_within_km: float) -> float:
        """Return the distance from a station, which is 0 inside, and a lower bound beyond `exact_within_km`."""
        if self.holds(viewpoint.latitude_deg, viewpoint.longitude_deg):
            return 0
        return self.outline.distance_km(viewpoint, exact_within_km)

    @cached_property
    def as_drawn(self) -> Land:
        """The part within the window."""
        return Land(self._plane, self._plane.project(self.shape & self._window), self.outline)

    @cached_property
    def grown(self) -> Land:
        """That part with every edge moved outward by the border's error."""
        return self._moved(self.territory.error_km) if self.territory.error_km else self.as_drawn

    @cached_property
    def shrunk(self) -> Land:
        """That part with every edge moved inward by the border's error."""
        return self._moved(-self.territory.error_km)

    def _moved(self, outward_km: float) -> Land:
        area = self.as_drawn.area.simplify(abs(outward_km) / 50)
        return Land(self._plane, area_of(area.buffer(outward_km, quad_segs=8)))


@dataclass(frozen=True)
class Neighbourhood:
    """What the maps say of a station's own side, and what they leave in doubt."""

    own: str  # the station's administration, or "" if it belongs nowhere
    own_in_doubt: bool  # the border's error could change that
    abroad: bool  # the station stands in a territory that is judged
    offshore_km: float  # more than 0 if `own` is only the nearest coast's
    host: str  # a country left unjudged only because the station's uploaded shape lies in it
    left_out: list[str]  # countries that uploaded borders replace, leaving some of their land in no territory
    omitted: list[str]  # neighbours with land missing from an uploaded map of real countries

    @property
    def at_sea(self) -> bool:
        """Whether the station names no administration, and is too far out for the maps to give it one for certain."""
        return not self.own or self.offshore_km > _ON_THE_COAST_KM


def _administration(name: str) -> str:
    """Return the administration of a territory, by any of its names."""
    return administration_of(shipped_name(name) or name)


def _named_administration(station: Station, borders: Borders | None) -> str:
    """Return the administration that a station names, or "" if it leaves that to the map."""
    given = station.administration
    if not given:
        return ""
    uploaded = [name for name in (borders.shapes if borders else ()) if name.casefold() == given.casefold()]
    shipped = area_named(given)
    if not uploaded and not shipped:
        problem = f"{quoted(given)} is unknown; give an administration's name or code, or a name from the borders"
        raise InputError("stations", f"{quoted(station.name)}, column administration: {problem}")
    return _administration(uploaded[0] if uploaded else shipped or given)


def _thinned(shape: BaseGeometry) -> shapely.MultiPolygon:
    """Drop the detail that no search can see."""
    area = area_of(shape)
    return mended(area.simplify(_DETAIL_DEG)) if shapely.get_num_coordinates(area) > _MANY_POINTS else area


def _shape_holding(shapes: Mapping[str, shapely.MultiPolygon], station: Station) -> str:
    """Name the shape that holds a station, or return "". The smallest wins, as for an enclave drawn on top."""
    position = station.longitude_deg, station.latitude_deg
    names = [name for name, shape in shapes.items() if shapely.intersects_xy(shape, *position)]
    return min(names, key=lambda name: shapes[name].area) if len(names) > 1 else "".join(names)


class Atlas:
    """The territories round a district. Uploaded shapes replace the shipped countries that they name or mostly
    cover, and are laid over the others.
    """

    def __init__(
        self, inputs: BorderInputs, borders: Borders | None, plane: Plane, spread_km: float, far_km: float
    ) -> None:
        """The stations stand within `spread_km` of the plane's centre, and territory counts out to `far_km`."""
        self._inputs = inputs
        self._borders = borders
        self._plane = plane
        self._searched = plane.window(spread_km + inputs.radius_km + FRINGE_KM)

        window = plane.window(spread_km + far_km + FRINGE_KM)
        all_uploaded = borders.shapes if borders else {}
        self._shipped = areas_in(window)
        self._uploaded = {
            name: _thinned(shape & window)
            for name, shape in all_uploaded.items()
            if window.intersects(shape.envelope) and window.intersects(shape)
        }
        shapely.prepare([*self._shipped.values(), *self._uploaded.values()])
        self._covered = shapely.union_all(list(self._uploaded.values()))
        self._redrawn = {shipped_name(name) for name in all_uploaded}
        self._known_as = {
            name: {name, shipped_name(name), _administration(name)} for name in (*self._shipped, *self._uploaded)
        }

        # These are filled as stations ask for them.
        self._shapes: dict[tuple[str, str, float], list[TerritoryShape]] = {}
        self._areas_km: dict[str, shapely.MultiPolygon] = {}
        self._uncovered: dict[str, Outline] = {}
        self._missing_parts: dict[str, Outline] = {}
        self._hosts: dict[str, str] = {}

    def _area_km(self, country: str) -> shapely.MultiPolygon:
        """Return the searched part of a shipped country, on the district's plane."""
        if country not in self._areas_km:
            self._areas_km[country] = self._plane.project(self._shipped[country] & self._searched)
            shapely.prepare(self._areas_km[country])
        return self._areas_km[country]

    @cached_property
    def _covered_km(self) -> BaseGeometry:
        """The searched part of all the uploaded shapes, roughly, on the district's plane."""
        return self._plane.project(self._covered & self._searched).simplify(0.1)

    @cached_property
    def _overlaps(self) -> dict[str, tuple[BaseGeometry, BaseGeometry]]:
        """For each shipped country that uploaded shapes of other names overlap, its land under them and the rest."""
        overlaps = {}
        for country, shape in self._shipped.items():
            if country not in self._redrawn and shape.intersects(self._covered):
                area_km = mended(self._area_km(country).simplify(0.1))
                overlaps[country] = area_km & self._covered_km, area_km - self._covered_km
        return overlaps

    def _replaced(self, station: Station) -> set[str | None]:
        """Name the shipped countries that the uploaded shapes redraw, or mostly cover within the search radius."""
        replaced = set(self._redrawn)
        if self._uploaded:
            disc = self._plane.point(station.latitude_deg, station.longitude_deg).buffer(self._inputs.radius_km)
            for country, (under, rest) in self._overlaps.items():
                if (under & disc).area > (rest & disc).area:
                    replaced.add(country)
        return replaced

    def _host(self, name: str) -> str:
        """Return the administration to which the shipped map gives most of an uploaded shape's land, or ""."""
        if name not in self._hosts:
            searched = self._uploaded[name] & self._searched
            overlaps = {country: (shape & searched).area for country, shape in self._shipped.items()}
            on_land = any(overlaps.values())
            self._hosts[name] = _administration(max(overlaps, key=overlaps.__getitem__)) if on_land else ""
        return self._hosts[name]

    def _nearest_coast(self, station: Station, replaced: Collection[str | None]) -> tuple[str, float]:
        """Return the shipped country that holds a station or has a coast nearby, and the distance to it in km.

        A country that has been redrawn without the station in it is not the station's.
        """
        shapes = {country: shape for country, shape in self._shipped.items() if country not in replaced}
        if country := _shape_holding(shapes, station):
            return country, 0
        point = self._plane.point(station.latitude_deg, station.longitude_deg)
        nearby = [country for country in shapes if self._area_km(country).dwithin(point, OFFSHORE_KM)]
        distances_km = [(country, self._area_km(country).distance(point)) for country in nearby]
        return min(distances_km, key=lambda pair: pair[1], default=("", 0))

    def _own_names(self, station: Station, replaced: Collection[str | None]) -> tuple[list[str], float]:
        """Return the names of the station's own side, the one to show first, and how far offshore it is in km."""
        named = _named_administration(station, self._borders)
        names_an_uploaded_shape = named in self._uploaded and not shipped_name(named)
        home = named if names_an_uploaded_shape else _shape_holding(self._uploaded, station)

        # With neither a name nor an uploaded shape, the shipped map decides.
        if not home and not named:
            country, distance_km = self._nearest_coast(station, replaced)
            at_sea = distance_km > 0 and not _shape_holding(self._shipped, station)
            return [_administration(country)] if country else [], distance_km if at_sea else 0
        if not home or shipped_name(home):
            return [named or _administration(home)], 0

        # A shape with a name of its own, such as a province, belongs with the country in which it lies.
        host = self._host(home)
        if named in ("", home):
            return [home, host] if host else [home], 0

        # A station on the border may fall just inside the neighbour's shape, which must still be judged.
        return [named, home] if shipped_name(named) and host in ("", named) else [named], 0

    def _shapes_of(self, name: str, source: str, own: Collection[str]) -> list[TerritoryShape]:
        """Return a territory's parts outside and inside Region 2.

        `source` is "uploaded", "shipped" for the shipped shape less all that is uploaded, or "whole" for all of it.
        """
        error_km = self._inputs.border_error_km
        if error_km is None and source != "uploaded":
            error_km = ROUGH_ERROR_KM if ROUGH_AREAS.intersection({name, *own}) else self._inputs.shipped_error_km
        key = name, source, error_km or 0
        if key not in self._shapes:
            shape: BaseGeometry = self._uploaded[name] if source == "uploaded" else self._shipped[name]
            if source == "shipped" and self._uploaded:
                shape -= self._covered
            parts = zip((False, True), split_off_region_2(shape, shipped_name(name) or ""), strict=True)
            self._shapes[key] = [
                TerritoryShape(
                    Territory(name, in_region_2, source != "uploaded", error_km or 0), part, self._plane, self._searched
                )
                for in_region_2, part in parts
                if not part.is_empty
            ]
        return self._shapes[key]

    def _is_within_radius(self, outline: Outline, viewpoint: Viewpoint) -> bool:
        return outline.distance_km(viewpoint, self._inputs.radius_km) < self._inputs.radius_km

    def _leaves_out(self, country: str, viewpoint: Viewpoint) -> bool:
        """Tell whether a shipped country has land within the radius that is well clear of every uploaded shape."""
        if country not in self._uncovered:
            uncovered_km = self._area_km(country) - self._covered_km.buffer(_SLIVER_KM)
            self._uncovered[country] = Outline(self._plane.unproject(uncovered_km))
        return self._is_within_radius(self._uncovered[country], viewpoint)

    @cached_property
    def _corners_and_lines(self) -> tuple[Floats, BaseGeometry]:
        """The longitudes and latitudes of the uploaded shapes' corners, and the shipped borders and coasts."""
        corners = shapely.get_coordinates(list(self._uploaded.values()))
        lines = shapely.GeometryCollection([shape.boundary for shape in self._shipped.values()])
        shapely.prepare(lines)
        return np.unique(corners[shapely.contains_xy(self._searched, corners)], axis=0), lines

    def _uploaded_are_real(self, viewpoint: Viewpoint) -> bool:
        """Tell whether the uploaded shapes are real countries, by their names or by their lines near a station."""
        if not self._redrawn.isdisjoint(self._shipped):
            return True
        corners, lines = self._corners_and_lines
        corners = corners[viewpoint.places_of(corners[:, 1], corners[:, 0])[1] < self._inputs.radius_km + FRINGE_KM]
        sample = corners[:: len(corners) // 200 + 1]

        # A quarter of the corners on a real line, and no fewer than eight, is more than chance.
        on_a_line = int(shapely.dwithin(lines, shapely.points(sample), _ON_A_LINE_DEG).sum())
        return on_a_line >= max(8, len(sample) / 4)

    def _stands_for(self, name: str, country: str) -> bool:
        """Tell whether an uploaded shape stands for a shipped country, or for a part of it."""
        if shipped_name(name):
            return shipped_name(name) == country
        return self._shipped[country].intersects(self._uploaded[name]) and self._host(name) == _administration(country)

    def _omits(self, country: str, viewpoint: Viewpoint) -> bool:
        """Tell whether the uploaded shapes lack some of this one's land within the radius."""
        if country not in self._missing_parts:
            drawn = [shape for name, shape in self._uploaded.items() if self._stands_for(name, country)]
            parts = shapely.get_parts(self._shipped[country])
            missing = parts[shapely.disjoint(shapely.union_all(drawn), parts)]
            self._missing_parts[country] = Outline(shapely.MultiPolygon(list(missing)))
        return self._is_within_radius(self._missing_parts[country], viewpoint) or self._leaves_out(country, viewpoint)

    def round_about(
        self, station: Station, viewpoint: Viewpoint
    ) -> tuple[Neighbourhood, dict[TerritoryShape, float], dict[TerritoryShape, float]]:
        """Return a station's own side, every foreign territory, and the shipped shapes of the omitted countries.

        Each shape comes with its distance in km, which beyond the search radius is a lower bound.
        """
        replaced = self._replaced(station)
        own, offshore_km = self._own_names(station, replaced)

        def foreign(names: Collection[str]) -> list[str]:
            return [name for name in names if self._known_as[name].isdisjoint({*own, self._inputs.own_territory})]

        def distances_km(names: Collection[str], source: str) -> dict[TerritoryShape, float]:
            shapes = [shape for name in names for shape in self._shapes_of(name, source, own)]
            return {shape: shape.distance_km(viewpoint, self._inputs.radius_km) for shape in shapes}

        territories = distances_km(foreign(self._uploaded), "uploaded")
        territories |= distances_km([name for name in foreign(self._shipped) if name not in replaced], "shipped")
        redrawn = [name for name in foreign(self._shipped) if name in replaced]
        is_a_real_map = bool(redrawn) and self._uploaded_are_real(viewpoint)
        on_a_border = any(distance_km < shape.territory.error_km for shape, distance_km in territories.items())
        neighbourhood = Neighbourhood(
            own=own[0] if own else "",
            own_in_doubt=on_a_border and not station.administration,
            abroad=0 in territories.values(),
            offshore_km=offshore_km,
            host=next((name for name in own[1:] if name not in self._uploaded and name not in replaced), ""),
            left_out=[name for name in redrawn if self._leaves_out(name, viewpoint)],
            omitted=[name for name in redrawn if is_a_real_map and self._omits(name, viewpoint)],
        )
        return neighbourhood, territories, distances_km(neighbourhood.omitted, "whole")
