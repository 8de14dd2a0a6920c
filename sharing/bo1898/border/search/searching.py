"""The search from one station for the worst point of an area."""

from collections.abc import Callable, Sequence

import numpy as np

from sharing.bo1898.border.search import candidates
from sharing.bo1898.border.search.beam import Beam
from sharing.bo1898.border.search.exposure import Spots, Sweep, ray_azimuths_deg
from sharing.bo1898.border.search.outline import Land, Viewpoint
from sharing.bo1898.border.search.refining import Effort, Place, apart, blanketed, chosen, joined, refined, strongest
from sharing.geo.coverage import Coverage, Paths
from sharing.geo.surroundings import Surroundings
from sharing.radio import p452
from sharing.radio.p452.prediction import least_loss_db
from sharing.radio.units import Floats, floats

HERE = np.zeros((2, 1))

_SMOOTH = Effort((3, 3, 2, 2, 1), slack_db=3)
_SMOOTH_QUICKLY = Effort((2, 1, 1), slack_db=0.5, aside_deg=0.25, along=0.015)
_FINE_ENOUGH_KM = 8  # farther off, the points of an edge are close enough without refining
_MOST_SKETCHED = 120
_IN_THE_OPEN = Effort((10, 6, 4, 2, 2), slack_db=6, aside_deg=0.3, along=0.008)
_IN_SHADOW = Effort((20, 14, 8, 5, 3), slack_db=24, aside_deg=0.3, along=0.008)
_SHADOW_DB = 15
_LAST_LOOK = Effort((10, 6, 3), slack_db=4, aside_deg=0.08, along=0.002)
_GRAZING = Effort((12, 6, 3, 2), slack_db=20, aside_deg=0.15, along=0.003)
_GRAZING_DB = (3, 35)  # what a horizon costs a place that might just clear it
_TERRAIN_AGAIN = Effort((5, 4, 3, 2), slack_db=6, aside_deg=0.3, along=0.008)
_TERRAIN_CANDIDATES = 600
_FIRST_CANDIDATES = 60
_ROUGH_ERROR_DB = 25
_HOPE_ERROR_DB = 12  # a place beside a ray may be this much more open than the ray


def _over_the_horizon(coverage: Coverage, onto: Callable[[Floats], Floats], paths: Paths, floor_db: float) -> Paths:
    """Steps round the places just hidden that would be the worst if they were not: a peak may show through a notch."""
    hidden_db = paths.loss_db - least_loss_db(paths.distance_km, coverage.link)
    promising = paths.net_db + hidden_db > max(paths.net_db.max(), floor_db) + 1
    grazing = promising & (hidden_db > _GRAZING_DB[0]) & (hidden_db < _GRAZING_DB[1])
    if not grazing.any():
        return paths
    return joined([paths, refined(coverage.at, onto, chosen(paths, grazing), _GRAZING, -np.inf)])


class Search:
    """`lands` are all that may be searched, within `slack_km`. `summits` are hilltops' latitudes and longitudes.

    A `quick` search over smooth Earth takes fewer and rougher steps, and judges only the last with all of P.452.
    """

    def __init__(
        self,
        viewpoint: Viewpoint,
        ground: Surroundings,
        lobes_deg: Floats,
        lands: Callable[[], Sequence[Land]],
        slack_km: float,
        summits: Callable[[], Floats],
        quick: bool,
        tick: Callable[[], None],
    ) -> None:
        self._viewpoint, self._ground, self._lobes_deg = viewpoint, ground, lobes_deg
        self._lands, self._slack_km, self._summits, self._quick, self._tick = lands, slack_km, summits, quick, tick
        self._found: list[Floats] = []
        self._hopes_db: dict[tuple[Beam, p452.PathParameters], list[Floats]] = {}
        self._sweeps: dict[float, tuple[Sweep, list[Spots]]] = {}

    def worst(self, land: Land, beam: Beam, link: p452.PathParameters, floor_db: float = -np.inf) -> Place | None:
        """None if no part of the area is within the radius. Less trouble is taken far below the level `floor_db`."""
        self._tick()
        viewpoint, radius_km = self._viewpoint, self._ground.radius_km
        coverage = Coverage(self._ground, link, beam.gain_dbi)

        def onto(places: Floats) -> Floats:
            places = land.onto(viewpoint, np.minimum(places, floats([[360.0], [radius_km]])))
            return places[:, places[1] <= radius_km + 1e-6]

        if land.area.is_empty or not (nearest := onto(HERE)).size:
            return None
        edge = land.outline.within(viewpoint, radius_km)
        edge = np.hstack([nearest, edge, candidates.crossings(edge, beam.lobes_deg)])
        if not self._ground.terrain:
            return self._over_smooth_earth(coverage, beam, land, edge, onto)
        return self._over_terrain(coverage, beam, land, edge, onto, floor_db)

    def _over_smooth_earth(
        self, coverage: Coverage, beam: Beam, land: Land, edge: Floats, onto: Callable[[Floats], Floats]
    ) -> Place:
        curves = candidates.Curves(coverage, edge[1, 0], self._ground.radius_km, not self._ground.all_inland)
        places = candidates.over_smooth_earth(curves, self._viewpoint, land, edge, beam.lobes_deg)
        if not self._quick:
            return strongest(refined(coverage.at, onto, coverage.at(*places), _SMOOTH, -np.inf))
        # Where land and sea give much the same loss, the curves alone can choose.
        sea_matters = curves.spread_db(places[1]).max() > 0.1
        judge, finalists, slack_db = (coverage.sketched_at, 12, 4) if sea_matters else (curves.at, 4, 1)
        paths = judge(*places[:, :_MOST_SKETCHED])
        best = strongest(paths)
        if best.distance_km < _FINE_ENOUGH_KM or best.distance_km in curves.rings_km:
            paths = refined(judge, onto, paths, _SMOOTH_QUICKLY, -np.inf)
        return strongest(coverage.at(*apart(paths, finalists, paths.net_db.max() - slack_db, 0.005)))

    def _sweep(self, link: p452.PathParameters) -> tuple[Sweep, list[Spots]]:
        """One for each height of the antenna, with its own spots and the hilltops."""
        if link.tx_height_m not in self._sweeps:
            viewpoint, radius_km = self._viewpoint, self._ground.radius_km
            edges = np.hstack([land.outline.within(viewpoint, radius_km + self._slack_km) for land in self._lands()])
            near_km = edges[1].min(initial=radius_km) - self._slack_km
            if surrounded := near_km < 0 or any(land.holds(viewpoint, HERE)[0] for land in self._lands()):
                near_km = 0
            rays_deg = ray_azimuths_deg(edges, surrounded, self._lobes_deg, self._slack_km, radius_km)
            sweep = Sweep(self._ground, link, rays_deg, self._tick)
            tops = viewpoint.of_coordinates(*self._summits())
            kinds = sweep.spots, sweep.spots_at(tops[:, tops[1] <= radius_km])
            self._sweeps[link.tx_height_m] = sweep, [spots[spots.places[1] >= max(near_km, 1e-3)] for spots in kinds]
        return self._sweeps[link.tx_height_m]

    def _over_terrain(
        self,
        coverage: Coverage,
        beam: Beam,
        land: Land,
        edge: Floats,
        onto: Callable[[Floats], Floats],
        floor_db: float,
    ) -> Place | None:
        viewpoint, (sweep, kinds) = self._viewpoint, self._sweep(coverage.link)
        again = floor_db > -np.inf
        count = _TERRAIN_CANDIDATES // (3 if again else 1)
        if (key := (beam, coverage.link)) not in self._hopes_db:
            self._hopes_db[key] = [sweep.rough_net_db(coverage, spots, both_horizons=False) for spots in kinds]

        def inside(spots: Spots, hopes_db: Floats) -> tuple[Spots, Floats]:
            hopeful = np.flatnonzero(hopes_db > floor_db - _HOPE_ERROR_DB)
            hopeful = hopeful[land.holds(viewpoint, spots.places[:, hopeful])]
            return spots[hopeful], hopes_db[hopeful]

        on_rays, hilltops = map(inside, kinds, self._hopes_db[key])
        on_edge = sweep.spots_at(np.maximum(edge, floats([[0.0], [1e-3]])))
        edge_db = sweep.rough_net_db(coverage, on_edge, both_horizons=False)
        found = (
            candidates.over_terrain(sweep, coverage, *on_rays, count),
            # Hilltops are ranked apart: in deep shadow one that stands alone is the worst, though its hope is not.
            candidates.over_terrain(sweep, coverage, *hilltops, count // 10, sifted=40),
            candidates.over_terrain(sweep, coverage, on_edge, edge_db, count // 3),
        )
        places, rough_db = map(np.hstack, zip(*found, strict=True))
        order = np.argsort(-rough_db)
        first, rest = order[:_FIRST_CANDIDATES], order[_FIRST_CANDIDATES:]

        # What an earlier search found, as before the border was moved, is a good place to start again.
        earlier = [onto(np.hstack(self._found))] if self._found else []
        paths = coverage.at(*np.hstack([edge[:, :1], places[:, first], *earlier]))
        if (rest := rest[rough_db[rest] > max(paths.net_db.max(), floor_db) - _ROUGH_ERROR_DB]).size:
            paths = joined([paths, coverage.at(*places[:, rest])])
        paths = _over_the_horizon(coverage, onto, paths, floor_db)
        best = strongest(paths)
        if again:
            paths = refined(coverage.at, onto, paths, _TERRAIN_AGAIN, floor_db)
        elif best.loss_db < least_loss_db(floats(best.distance_km), coverage.link) + _SHADOW_DB:
            paths = refined(coverage.at, onto, paths, _IN_THE_OPEN, floor_db)
        else:
            paths = refined(coverage.at, onto, paths, _IN_SHADOW, floor_db)
            paths = blanketed(coverage.at, onto, paths, 2, paths.net_db.max() - 3)
            paths = refined(coverage.at, onto, paths, _LAST_LOOK, floor_db)
        self._found.append(apart(paths, 4, paths.net_db.max() - 6, 0.01))
        return strongest(paths)
