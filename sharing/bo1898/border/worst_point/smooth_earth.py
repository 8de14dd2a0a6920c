"""The worst point of a territory over smooth Earth, where the loss depends on little but the distance."""

import numpy as np

from sharing.bo1898.border.worst_point.places import (
    Land,
    Place,
    Radiator,
    Round,
    Viewpoint,
    best_apart,
    best_in_each_cell,
    refined,
    worst_of,
)
from sharing.geo.coverage import NEAREST_KM, Paths, sketched_profiles
from sharing.radio import p452
from sharing.radio.units import Floats, floats

_RINGS = 64
_CURVE_ERROR_DB = 2  # far more than interpolation between the rings can be out
_MOST_CANDIDATES = 120
_FINALISTS = 12
_ROUNDS = (Round(3, 0.5, 0.02, 1), Round(1, 0.15, 0.007, 0.6), Round(1, 0.04, 0.0024, 0.4))
_GAIN_BY_REFINING_DB = 0.5
_EDGE_IS_DENSE_BEYOND_KM = 8  # from there on, the points of an edge are less than 1° apart


class LossCurves:
    """Smooth Earth's loss against distance, from which the level at any place is estimated almost at no cost.

    With `with_sea`, each distance takes the lesser of the losses over land and over the sea.
    """

    def __init__(self, radiator: Radiator, near_km: float, far_km: float, with_sea: bool) -> None:
        self._radiator = radiator
        self.rings_km = np.geomspace(min(max(near_km, NEAREST_KM), far_km / 2), far_km, _RINGS)
        self._sea_difference_db = np.zeros(_RINGS)
        self._curves: list[tuple[Floats, Floats]] = []  # for each antenna height: take-off angle and loss

        kinds = (p452.INLAND, p452.SEA) if with_sea else (p452.INLAND,)
        zones = [p452.Zones.uniform(self.rings_km, kind) for kind in kinds]
        latitude_deg = radiator.ground.plane.latitude_deg
        for coverage in radiator.coverages:
            geometry = p452.analyse(sketched_profiles(self.rings_km), coverage.link)
            losses_db = [p452.predict_over(geometry, coverage.link, zone, latitude_deg).basic_loss_db for zone in zones]
            self._curves.append((geometry.takeoff_deg, np.min(losses_db, axis=0)))
            self._sea_difference_db = np.maximum(self._sea_difference_db, np.ptp(losses_db, axis=0))

    def paths_to(self, places: Floats) -> Paths:
        """Estimate the gain and loss to each place."""
        azimuth_deg, distance_km = places
        parts = []
        for coverage, (takeoff_deg, loss_db) in zip(self._radiator.coverages, self._curves, strict=True):
            gain_dbi = coverage.gain(azimuth_deg, np.interp(distance_km, self.rings_km, takeoff_deg))
            parts.append(Paths(azimuth_deg, distance_km, gain_dbi, np.interp(distance_km, self.rings_km, loss_db)))
        return self._radiator.emission.added(parts)

    def sea_difference_db(self, distance_km: Floats) -> Floats:
        """Return how much the losses over land and over the sea differ at each distance."""
        return floats(np.interp(distance_km, self.rings_km, self._sea_difference_db))


def _candidates(curves: LossCurves, viewpoint: Viewpoint, land: Land, edge: Floats, lobes_deg: Floats) -> Floats:
    """Return the places that may be the worst, at most one for each half degree of azimuth and the likeliest first."""
    # A beam may come down inside the territory, so rays run inward along each lobe and through the edge's worst point.
    edge_db = curves.paths_to(edge).net_db
    rays_deg = np.append(lobes_deg, edge[0, edge_db.argmax()])
    rays = np.array(np.meshgrid(rays_deg, curves.rings_km)).reshape(2, -1)
    inside = rays[:, land.holds(viewpoint, rays)]
    places = np.hstack([edge, inside])
    net_db = np.append(edge_db, curves.paths_to(inside).net_db)

    # A place drops out if another is surely worse, whichever of the two paths runs over the sea.
    surely_reached_db = (net_db - curves.sea_difference_db(places[1])).max()
    contending = np.flatnonzero(net_db >= surely_reached_db - _CURVE_ERROR_DB)
    best = best_in_each_cell(places[0, contending] // 0.5, net_db[contending])
    return places[:, contending[best[:_MOST_CANDIDATES]]]


def worst_over_smooth_earth(radiator: Radiator, viewpoint: Viewpoint, land: Land) -> Place | None:
    """Find the place of an area with the highest pfd, or None if none of the area is within the search radius."""
    ground = radiator.ground
    lobes_deg = radiator.emission.lobes_deg
    edge = land.edge_places(viewpoint, lobes_deg, ground.radius_km)
    if not edge.size:
        return None
    curves = LossCurves(radiator, edge[1, 0], ground.radius_km, with_sea=not ground.all_inland)
    candidates = _candidates(curves, viewpoint, land, edge, lobes_deg)

    # Where land and sea differ, the ranking needs each path's own zones; elsewhere the curves suffice.
    zones_matter = curves.sea_difference_db(candidates[1]).max() > 0.1

    def estimated(places: Floats) -> Paths:
        if zones_matter:
            return radiator.emission.added([coverage.sketched_at(*places) for coverage in radiator.coverages])
        return curves.paths_to(places)

    def estimated_near(places: Floats) -> Paths:
        return estimated(land.confined(viewpoint, places, ground.radius_km))

    # The candidates are coarse along a nearby edge, on the rings inside the territory, and where the sea misleads.
    paths = estimated(candidates)
    best_km = worst_of(paths).distance_km
    if zones_matter or best_km < _EDGE_IS_DENSE_BEYOND_KM or best_km in curves.rings_km[1:]:
        paths = refined(paths, _ROUNDS, estimated_near, lambda _: _GAIN_BY_REFINING_DB)

    # The whole of P.452 decides among the best few.
    close = paths.net_db >= paths.net_db.max() - _CURVE_ERROR_DB
    return worst_of(radiator.paths_to(best_apart(paths, close, _FINALISTS, spacing=0.005)))
