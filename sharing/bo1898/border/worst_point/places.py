"""What the searches share: a territory as a station sees it, and the steps from candidate places to the worst."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from sharing.bo1898.border.stations import Emission
from sharing.geo.coverage import Coverage, Paths
from sharing.geo.plane import Plane, area_of, cartesian_km, polar
from sharing.geo.surroundings import Surroundings
from sharing.radio import p452
from sharing.radio.p452.parameters import RADIUS_KM
from sharing.radio.p452.profile import Indices
from sharing.radio.sphere import distance_and_azimuth, pointing_vector, unit_vector
from sharing.radio.units import Floats, floats

EDGE_SPACING_KM = 0.1  # the points along a territory's edge are at most this far apart
AT_THE_STATION = np.zeros((2, 1))

_STEPS_IN_A_STRETCH = 64


class Viewpoint(Plane):
    """A station's position, from which other positions are seen as places."""

    @cached_property
    def _east_north_up(self) -> Floats:
        """The station's local axes, as the columns of a matrix in Earth-centred coordinates."""
        return pointing_vector(self.latitude_deg, self.longitude_deg, [90, 0, 0], [0, 0, 90]).T.copy()

    def places_of_vectors(self, vectors: Floats) -> Floats:
        """Return the places of Earth-centred unit vectors of shape (..., 3)."""
        east, north, up = (vectors.reshape(-1, 3) @ self._east_north_up).T
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        distance_km = RADIUS_KM * np.arctan2(np.sqrt(east**2 + north**2), up)
        return np.array([azimuth_deg, distance_km])

    def distance_km(self, vectors: Floats) -> Floats:
        """Return only the distances of such vectors, which is quicker, and good to 0.1 m."""
        cosine = vectors.reshape(-1, 3) @ self._east_north_up[:, 2]
        return floats(RADIUS_KM * np.arccos(np.minimum(cosine, 1)))

    def places_of(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """Return the places of n latitudes and longitudes."""
        distance_km, azimuth_deg = distance_and_azimuth(
            self.latitude_deg, self.longitude_deg, latitude_deg, longitude_deg, RADIUS_KM
        )
        return np.array([azimuth_deg, distance_km])


class Outline:
    """The edge of an area, as closely spaced points that any number of stations can examine quickly.

    The points are held in stretches of a few km, so that one which is too far away can be passed over whole.
    No part of a stretch is farther from its middle point than `spread_km`.
    """

    def __init__(self, shape: BaseGeometry) -> None:
        """Take the edge of a shape in longitude and latitude."""
        edge = shapely.segmentize(area_of(shape).boundary, np.degrees(EDGE_SPACING_KM / RADIUS_KM))
        longitude_deg, latitude_deg = shapely.get_coordinates(edge).T

        # Each stretch begins with the last point of the one before. The final one is padded with its last point.
        last = len(latitude_deg) - 1
        indices = np.arange(0, last, _STEPS_IN_A_STRETCH)[:, None] + np.arange(_STEPS_IN_A_STRETCH + 1)
        self.stretches = unit_vector(latitude_deg, longitude_deg)[np.minimum(indices, last)]
        self.middles = self.stretches[:, _STEPS_IN_A_STRETCH // 2].copy()

        longest_chord = np.linalg.norm(self.stretches - self.middles[:, None], axis=-1).max(axis=1, initial=0)
        self.spread_km: Floats = 2 * RADIUS_KM * np.arcsin(longest_chord / 2) + EDGE_SPACING_KM / 2

    def stretches_between(self, viewpoint: Viewpoint, near_km: float, far_km: float) -> Indices:
        """Return the indices of the stretches that may have points between two distances from the station."""
        middle_km = viewpoint.distance_km(self.middles)
        return np.flatnonzero((middle_km - self.spread_km <= far_km) & (middle_km + self.spread_km >= near_km))

    def places_between(self, viewpoint: Viewpoint, near_km: float, far_km: float) -> Floats:
        """Return the points between two distances from the station, in their order along the edge."""
        places = viewpoint.places_of_vectors(self.stretches[self.stretches_between(viewpoint, near_km, far_km)])
        return places[:, (places[1] >= near_km) & (places[1] <= far_km)]

    def distance_km(self, viewpoint: Viewpoint, exact_within_km: float) -> float:
        """Return the distance to the nearest point. Beyond `exact_within_km` it is a lower bound, also beyond."""
        middle_km = viewpoint.distance_km(self.middles)
        at_least_km = middle_km - self.spread_km
        bound_km = float(at_least_km.min(initial=np.inf))
        if bound_km > exact_within_km:
            return bound_km
        return float(viewpoint.distance_km(self.stretches[at_least_km <= middle_km.min()]).min())


class Land:
    """An area to be searched, in km east and north on a plane that nearby stations share."""

    def __init__(self, plane: Plane, area: BaseGeometry, outline: Outline | None = None) -> None:
        self.plane = plane
        self.area = area
        self.outline = outline or Outline(plane.unproject(area))
        shapely.prepare(area)

    def holds(self, viewpoint: Viewpoint, places: Floats) -> NDArray[np.bool_]:
        """Tell which of the places lie in the area."""
        east_km, north_km = self.plane.east_north_km(*viewpoint.place_deg(*places))
        return np.asarray(shapely.intersects_xy(self.area, east_km, north_km))

    def confined(self, viewpoint: Viewpoint, places: Floats, radius_km: float) -> Floats:
        """Move each place to the nearest point of the area, and drop those that end beyond the search radius."""
        places = np.array([places[0], np.minimum(places[1], radius_km)])
        east_km, north_km = self.plane.east_north_km(*viewpoint.place_deg(*places))
        outside = ~shapely.intersects_xy(self.area, east_km, north_km)

        # Each shortest line has two points, of which the first is on the area.
        lines = shapely.shortest_line(self.area, shapely.points(east_km[outside], north_km[outside]))
        on_the_edge_km = shapely.get_coordinates(lines)[::2]
        places[:, outside] = viewpoint.places_of(*self.plane.place_deg(*polar(*on_the_edge_km.T)))
        return places[:, places[1] <= radius_km + 1e-6]

    def edge_places(self, viewpoint: Viewpoint, lobes_deg: Floats, radius_km: float) -> Floats:
        """Return the area's nearest place, then its edge within the radius, then where each lobe crosses that edge.

        There are none if no part of the area is within the radius.
        """
        nearest = np.empty((2, 0)) if self.area.is_empty else self.confined(viewpoint, AT_THE_STATION, radius_km)
        if not nearest.size:
            return nearest
        edge = self.outline.places_between(viewpoint, 0, radius_km)

        # A lobe crosses between two neighbouring points that lie on opposite sides of it.
        aside_deg = (edge[0] - lobes_deg[:, None] + 180) % 360 - 180
        before_deg = aside_deg[:, :-1]
        after_deg = aside_deg[:, 1:]
        step_km = np.hypot(np.radians(after_deg - before_deg) * edge[1, 1:], np.diff(edge[1]))
        lobe, point = np.nonzero((before_deg * after_deg < 0) & (step_km < 2 * EDGE_SPACING_KM))
        share = before_deg[lobe, point] / (before_deg - after_deg)[lobe, point]
        crossing_km = edge[1, point] + share * (edge[1, point + 1] - edge[1, point])
        return np.hstack([nearest, edge, [lobes_deg[lobe], crossing_km]])


@dataclass(frozen=True)
class Radiator:
    """An emission over its ground, with the parameters of P.452. It gives the paths to any places."""

    emission: Emission
    ground: Surroundings
    parameters: p452.PathParameters

    @cached_property
    def coverages(self) -> list[Coverage]:
        """P.452 from each antenna height, in the order of `Emission.by_height`."""
        return [
            Coverage(self.ground, replace(self.parameters, tx_height_m=part.height_m), part.gain_dbi)
            for part in self.emission.by_height
        ]

    def paths_to(self, places: Floats) -> Paths:
        """Return the gain and loss to each place, by the whole of P.452 over that place's own profile."""
        return self.emission.added([coverage.at(*places) for coverage in self.coverages])


@dataclass(frozen=True)
class Place:
    """One place as a station sees it, with the antenna's gain and the basic transmission loss on the path to it."""

    azimuth_deg: float
    distance_km: float
    gain_dbi: float
    loss_db: float

    @property
    def net_db(self) -> float:
        """The gain less the loss."""
        return self.gain_dbi - self.loss_db

    @property
    def as_places(self) -> Floats:
        """This one place as an array of shape (2, 1)."""
        return floats([[self.azimuth_deg], [self.distance_km]])


def worst_of(paths: Paths) -> Place:
    """Return the end of the path that has the highest pfd."""
    index = paths.net_db.argmax()
    return Place(*(float(values[index]) for values in vars(paths).values()))


def joined(first: Paths, second: Paths) -> Paths:
    """Return two lists of paths as one."""
    return Paths(*(np.append(values, getattr(second, name)) for name, values in vars(first).items()))


def best_in_each_cell(cells: Floats, net_db: Floats) -> Indices:
    """Return the index of the highest level in each cell, the highest first. `cells` numbers each level's cell."""
    order = np.argsort(-net_db)
    first_of_each_cell = np.unique(cells[order], return_index=True)[1]
    return order[np.sort(first_of_each_cell)]


def best_apart(paths: Paths, eligible: NDArray[np.bool_], most: int, spacing: float) -> Floats:
    """Return up to `most` eligible places, the highest level first, no two nearer than `spacing` × their distance."""
    order = np.flatnonzero(eligible)[np.argsort(-paths.net_db[eligible])]
    places = np.array([paths.azimuth_deg[order], paths.distance_km[order]])
    east_km, north_km = cartesian_km(*places)
    free = np.ones(len(order), bool)
    taken: list[int] = []
    while free.any() and len(taken) < most:
        best = int(free.argmax())
        taken.append(best)
        free &= np.hypot(east_km - east_km[best], north_km - north_km[best]) > spacing * places[1, best]
    return places[:, taken]


@dataclass(frozen=True)
class Round:
    """One round of refinement, which lays a small grid of places round each of the best found so far."""

    starts: int  # the most places that get a grid
    aside_deg: float  # the grid reaches this far to each side
    along: float  # and this share of the distance toward the station and away from it
    reserve: float  # the share of a place's possible gain that such a grid can still find
    worth_db: float = 0  # a place is followed only if it may pass the best so far by this much; it can be negative
    shape: tuple[int, int] = (5, 5)  # the grid's points in azimuth and in distance

    def grids(self, centres: Floats) -> Floats:
        """Return the places of one grid round each centre."""
        across, outward = np.meshgrid(*(np.linspace(-1, 1, count) for count in self.shape))
        azimuth_deg = (centres[0, :, None] + self.aside_deg * across.ravel()) % 360
        distance_km = centres[1, :, None] * (1 + self.along * outward.ravel())
        return np.array([azimuth_deg.ravel(), distance_km.ravel()])


def refined(
    paths: Paths,
    rounds: Sequence[Round],
    paths_near: Callable[[Floats], Paths],
    possible_gain_db: Callable[[Paths], Floats | float],
    floor_db: float = -np.inf,
) -> Paths:
    """Return these paths and all that are tried in ever finer grids round the best of them.

    `paths_near` gives the paths to the points of the territory nearest to some places. `possible_gain_db` says how
    much higher the level may be close to each path's end. A place is followed only while, with that gain, it could
    pass both the best so far and `floor_db`.
    """
    for step in rounds:
        level_to_beat_db = max(paths.net_db.max(), floor_db)
        promising = paths.net_db + step.reserve * possible_gain_db(paths) >= level_to_beat_db + step.worth_db
        if promising.any():
            centres = best_apart(paths, promising, step.starts, step.along)
            paths = joined(paths, paths_near(step.grids(centres)))
    return paths
