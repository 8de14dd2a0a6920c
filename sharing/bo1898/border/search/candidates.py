"""The places in an area that are worth P.452's time, over smooth Earth and over terrain."""

import numpy as np

from sharing.bo1898.border.search.exposure import Spots, Sweep
from sharing.bo1898.border.search.outline import SPACING_KM, Land, Viewpoint
from sharing.geo.coverage import NEAREST_KM, Coverage, Paths, sketched_profiles
from sharing.radio import p452
from sharing.radio.p452.profile import Indices
from sharing.radio.units import Floats, floats

_RINGS = 64
_SMOOTH_SLACK_DB = 2  # far more than the curves can be out


def best_of_each(cells: Floats, net_db: Floats) -> Indices:
    """The best place in each cell, the best first."""
    order = np.argsort(-net_db)
    return order[np.sort(np.unique(cells[order], return_index=True)[1])]


def crossings(edge: Floats, lobes_deg: Floats) -> Floats:
    """Where the lobes cross an edge, between its points."""
    aside_deg = (edge[0] - lobes_deg[:, None] + 180) % 360 - 180
    before, after = aside_deg[:, :-1], aside_deg[:, 1:]
    neighbours = np.hypot(np.radians(after - before) * edge[1, 1:], np.diff(edge[1])) < 2 * SPACING_KM
    lobe, point = np.nonzero((before * after < 0) & neighbours)
    share = before[lobe, point] / (before - after)[lobe, point]
    return np.array([lobes_deg[lobe], edge[1, point] + share * (edge[1, point + 1] - edge[1, point])])


class Curves:
    """Smooth Earth's loss against distance: inland and, where a path may have some, over the sea."""

    def __init__(self, coverage: Coverage, near_km: float, far_km: float, with_sea: bool) -> None:
        self._gain = coverage.gain
        self.rings_km = np.geomspace(min(max(near_km, NEAREST_KM), far_km / 2), far_km, _RINGS)
        path = p452.analyse(sketched_profiles(self.rings_km), coverage.link)
        latitude_deg = coverage.ground.plane.latitude_deg
        zones = [p452.Zones.uniform(self.rings_km, zone) for zone in (p452.INLAND, p452.SEA)[: 1 + with_sea]]
        losses = [p452.predict_over(path, coverage.link, zone, latitude_deg).basic_loss_db for zone in zones]
        self._takeoff_deg, self._least_db = path.takeoff_deg, np.min(losses, axis=0)
        self._spread_db = np.ptp(losses, axis=0)

    def at(self, azimuth_deg: Floats, distance_km: Floats) -> Paths:
        """With the lesser of the losses."""
        gain_dbi = self._gain(azimuth_deg, np.interp(distance_km, self.rings_km, self._takeoff_deg))
        return Paths(azimuth_deg, distance_km, gain_dbi, np.interp(distance_km, self.rings_km, self._least_db))

    def spread_db(self, distance_km: Floats) -> Floats:
        return floats(np.interp(distance_km, self.rings_km, self._spread_db))


def over_smooth_earth(curves: Curves, viewpoint: Viewpoint, land: Land, edge: Floats, lobes_deg: Floats) -> Floats:
    """Points of the edge, and of rays inward along each lobe and through the best of the edge."""
    net_db = curves.at(*edge).net_db
    azimuth_deg = np.append(lobes_deg, edge[0, net_db.argmax()]) if net_db.size else lobes_deg
    rays = np.array(np.meshgrid(azimuth_deg, curves.rings_km)).reshape(2, -1)
    inside = rays[:, land.holds(viewpoint, rays)]
    places, net_db = np.hstack([edge, inside]), np.append(net_db, curves.at(*inside).net_db)
    surely_db = (net_db - curves.spread_db(places[1])).max(initial=-np.inf)
    contending = net_db >= surely_db - _SMOOTH_SLACK_DB
    places, net_db = places[:, contending], net_db[contending]
    return places[:, best_of_each(places[0] // 1, net_db)]


def over_terrain(
    sweep: Sweep, coverage: Coverage, spots: Spots, net_db: Floats, count: int, sifted: int = 8
) -> tuple[Floats, Floats]:
    """From spots and their hopeful levels, up to `count` places and a better guess at the level of each.

    The better guess is made for `sifted` times as many.
    """
    if not net_db.size:
        return np.empty((2, 0)), np.empty(0)

    def best(net_db: Floats, places: Floats, most: int) -> Indices:
        """Half by level alone, and half from as many patches of ground, in case the rough model misleads."""
        patches = places[0] // 1 * 1000 + np.log(np.maximum(places[1], NEAREST_KM)) // 0.04
        by_level = np.argsort(-net_db)[: 20 * most]
        return np.union1d(
            by_level[: most // 2], by_level[best_of_each(patches[by_level], net_db[by_level])][: most // 2]
        )

    spots = spots[best(net_db, spots.places, sifted * count)]
    spots = spots[np.argsort(spots.places[1])]
    blocks = np.array_split(np.arange(len(spots.ray)), len(spots.ray) // 400 + 1)
    net_db = np.concatenate([sweep.rough_net_db(coverage, spots[block], both_horizons=True) for block in blocks])
    chosen = best(net_db, spots.places, count)
    chosen = chosen[np.argsort(-net_db[chosen])]
    return spots.places[:, chosen], net_db[chosen]
