"""The place in an area that receives the most from a station."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.bo1898.border.territories import STATION
from sharing.geo.coverage import Coverage, Paths
from sharing.geo.plane import cartesian_km, polar
from sharing.radio.units import Floats

_STENCIL = np.array([(across, along) for across in (-1, -0.5, 0, 0.5, 1) for along in (-1, -0.5, 0, 0.5, 1)]).T
_ROUNDS = 5
_SMOOTH_SLACK_DB = 2  # far more than the level can bulge inside one cell of a smooth-Earth grid
_BESIDE_KM = 1


@dataclass(frozen=True)
class Place:
    azimuth_deg: float
    distance_km: float
    gain_dbi: float
    loss_db: float


def _polar_of(geometry: object) -> Floats:
    return np.array(polar(*shapely.get_coordinates(geometry).T))  # type: ignore[call-overload]


def _inside(area: BaseGeometry, places: Floats) -> Floats:
    return places[:, shapely.contains_xy(area, *cartesian_km(*places))]


def _onto(area: BaseGeometry, places: Floats) -> Floats:
    """Places outside the area move to its nearest point."""
    east, north = cartesian_km(*places)
    outside = ~shapely.contains_xy(area, east, north)
    moved = places.copy()
    moved[:, outside] = _polar_of(shapely.shortest_line(area, shapely.points(east[outside], north[outside])))[:, ::2]
    return moved


@dataclass(frozen=True)
class Search:
    """Places are two rows, azimuths and distances. `leads` are lists of promising ones, the best first."""

    coverage: Coverage
    grid: Paths
    lobes_deg: Floats
    leads: tuple[Floats, ...] = ()

    def _on_the_edge(self, area: BaseGeometry) -> Floats:
        """The nearest point of each island, the nearest in each half degree, and where each lobe crosses."""
        outline = shapely.segmentize(area.boundary, max(0.05, area.length / 30_000))
        points = _polar_of(outline)
        points = points[:, np.argsort(points[1])]
        points = points[:, np.unique(points[0] // 0.5, return_index=True)[1]]
        nearest = _polar_of(shapely.shortest_line(shapely.get_parts(area), STATION))[:, ::2]
        ends = np.column_stack(cartesian_km(self.lobes_deg, self.coverage.ground.radius_km))
        beams = shapely.multilinestrings(np.stack([np.zeros_like(ends), ends], axis=1))
        return np.hstack(
            [points, nearest[:, np.argsort(nearest[1])[:1000]], _polar_of(area.boundary & beams)[:, :1000]]
        )

    def _within(self, area: BaseGeometry) -> Floats:
        """The best of the grid and of each lead. A lead just outside counts too, as on a ridge along the border."""
        grid = self.grid
        inside = shapely.contains_xy(area, *cartesian_km(grid.azimuth_deg[:, :1], grid.distance_km))
        best = np.argsort(-grid.net_db[inside])[: 100 if self.leads else 20]
        found = [np.array([grid.azimuth_deg[inside][best], grid.distance_km[inside][best]])]
        if self.leads:
            fringe = area.simplify(0.1).buffer(_BESIDE_KM) - area
            found += [_inside(area, lead)[:, :300] for lead in self.leads]
            found += [_onto(area, _inside(fringe, lead)[:, :100]) for lead in self.leads]
        return np.hstack(found)

    def _contenders(self, places: Floats) -> Floats:
        """Over smooth Earth the grid brackets each place's level, which rules out most of them."""
        if self.coverage.ground.terrain:
            return places
        bearings, rings = self.grid.azimuth_deg[:, 0], self.grid.distance_km[0]
        row = np.searchsorted(bearings, places[0]) % len(bearings)
        column = np.clip(np.searchsorted(rings, places[1]), 1, len(rings) - 1)
        corners = self.grid.net_db[row - [[0], [0], [1], [1]], column - [[0], [1], [0], [1]]]
        return places[:, corners.max(axis=0) >= corners.min(axis=0).max() - _SMOOTH_SLACK_DB]

    def _starts(self, paths: Paths) -> Floats:
        """The best few places that are not neighbours of one another."""
        order = np.argsort(-paths.net_db)
        places = np.array([paths.azimuth_deg, paths.distance_km])[:, order]
        east, north = cartesian_km(*places)
        free, chosen = np.ones(len(order), bool), list[int]()
        while free.any() and len(chosen) < (10 if self.leads else 3):
            chosen.append(best := int(free.argmax()))
            free &= np.hypot(east - east[best], north - north[best]) > 0.02 * places[1, best]
        return places[:, chosen]

    def worst(self, area: BaseGeometry) -> Place:
        """Candidates from the edge and the inside, then ever finer steps round the best of them."""
        shapely.prepare(area)
        candidates = self._contenders(np.hstack([self._on_the_edge(area), self._within(area)]))
        starts = self._starts(self.coverage.at(*candidates))
        rows = np.arange(starts.shape[1])
        for scale in 0.4 ** np.arange(_ROUNDS):
            azimuth = starts[0, :, None] + scale * 0.5 * _STENCIL[0]
            distance = starts[1, :, None] * (1 + scale * 0.02 * _STENCIL[1])
            paths = self.coverage.at(*_onto(area, np.array([azimuth.ravel() % 360, distance.ravel()])))
            best = rows * _STENCIL.shape[1] + paths.net_db.reshape(len(rows), -1).argmax(axis=1)
            starts = np.array([paths.azimuth_deg[best], paths.distance_km[best]])
        index = paths.net_db.argmax()
        return Place(*(float(values[index]) for values in vars(paths).values()))
