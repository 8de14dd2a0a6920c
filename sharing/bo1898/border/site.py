"""One place among the territories round it: their worst points, and its worst case under any assumptions."""

import weakref
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product

import numpy as np

from sharing.bo1898.border.inputs import LARGEST_RADIUS_KM, BorderInputs
from sharing.bo1898.border.station_defaults import assumptions_with_effect, worst_beam
from sharing.bo1898.border.station_list import ChannelGroup
from sharing.bo1898.border.stations import Emission, Station
from sharing.bo1898.border.territories import FRINGE_KM, Atlas, TerritoryShape
from sharing.bo1898.border.worst_point.bound import Bound, Horizon, LineOfSight, places_without_terrain
from sharing.bo1898.border.worst_point.places import EDGE_SPACING_KM, Land, Place, Radiator, Viewpoint
from sharing.bo1898.border.worst_point.smooth_earth import LossCurves, worst_over_smooth_earth
from sharing.bo1898.border.worst_point.terrain import TerrainSearch
from sharing.bo1898.common.criterion import edition_is_assumed
from sharing.geo.borders import Borders
from sharing.geo.surroundings import Inland, Surroundings
from sharing.geo.terrain import Corner, Terrain, cells_around
from sharing.model.climate import climate_alternative, climate_at, uses_maps
from sharing.radio import p452
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats, isotropic_area_db_m2

_ARC_STEP_DEG = 0.1
_POINTS_ON_A_LOBE = 1000
_BETWEEN_RINGS_DB = 1  # allowed for the interpolation of smooth Earth's loss
_BELOW_THE_KNOWN_DB = 3  # a repeated search does not follow places that lie this far under a level already found


@dataclass(frozen=True)
class Setting:
    """What all the stations of a run share. `inputs` have lost their tables and files, so that they pickle quickly."""

    inputs: BorderInputs
    terrain: Terrain | None
    borders: Borders | None
    far_km: float  # territory beyond the search radius is bounded out to this distance
    power_change_db: float

    @classmethod
    def of(cls, inputs: BorderInputs, terrain: Terrain | None, beyond_the_radius: bool) -> "Setting":
        """Make the setting of a run, which looks `beyond_the_radius` unless that has been accepted."""
        light = dict(inputs) | {"stations": None, "patterns": None, "points": None, "terrain": (), "borders": ()}
        borders = inputs.read_borders()
        return cls(
            BorderInputs.of(light, not_given=light.keys() - inputs.given().keys()),
            terrain,
            borders and replace(borders, shapes=dict(borders.shapes)),  # a read-only view does not pickle
            LARGEST_RADIUS_KM if beyond_the_radius and "radius" not in inputs.accept else inputs.radius_km,
            inputs.applied_change_db,
        )

    def allowed_net_db(self, emission: Emission) -> float:
        """Return the most gain less loss at which an emission meets the limit (recommends 1)."""
        return self.inputs.limit_dbw_m2_mhz - emission.power_dbw_mhz + isotropic_area_db_m2(emission.frequency_ghz)

    def parameters(
        self, emission: Emission, latitude_deg: float, longitude_deg: float, rx_height_m: float | None = None
    ) -> p452.PathParameters:
        """Return P.452's parameters for an emission's highest antenna, with the climate of one place."""
        inputs = self.inputs
        delta_n, n0 = climate_at(inputs, latitude_deg, longitude_deg)
        heights_m = emission.height_m, rx_height_m or inputs.rx_height_m
        return p452.PathParameters(
            inputs.edition, emission.frequency_ghz, inputs.time_percent, *heights_m, float(delta_n), float(n0)
        )


class District:
    """Stations near enough to one another to share their borders, coasts and hilltops."""

    def __init__(self, setting: Setting, stations: Sequence[Station]) -> None:
        latitude_deg, longitude_deg = floats([(each.latitude_deg, each.longitude_deg) for each in stations]).T
        self.setting = setting
        self._plane = Viewpoint(*(float(values.min() + np.ptp(values) / 2) for values in (latitude_deg, longitude_deg)))
        self._spread_km = float(self._plane.places_of(latitude_deg, longitude_deg)[1].max())
        self.atlas = Atlas(setting.inputs, setting.borders, self._plane, self._spread_km, setting.far_km)
        self._hilltops: dict[Corner, Floats] = {}

    @cached_property
    def inland(self) -> Inland:
        """The land beyond the coastal zone, as far as any of the stations searches."""
        return Inland(self._plane, self._spread_km + self.setting.inputs.radius_km + FRINGE_KM)

    def hilltops(self, terrain: Terrain, viewpoint: Viewpoint) -> Floats:
        """Return the places of the hilltops in the tiles round a station, at the tiles' own resolution."""
        cells = sorted(cells_around(viewpoint.latitude_deg, viewpoint.longitude_deg, self.setting.inputs.radius_km))
        for cell in set(cells) - self._hilltops.keys():
            self._hilltops[cell] = floats(terrain.summits(cell, lesser=True)[:2])
        return viewpoint.places_of(*np.hstack([self._hilltops[cell] for cell in cells]))


@dataclass(frozen=True)
class SiteWorstCase:
    """A site's least margin under some assumptions, with where it occurs and the worst climate that was tried."""

    margin_db: float = np.inf
    azimuth_deg: float = np.nan
    territory: str = ""
    is_bound: bool = False
    climate: Mapping[str, float] = field(default_factory=dict)
    also_exceeded: tuple[str, ...] = ()  # in line of sight, every territory in which the limit is exceeded


def least(cases: Collection[SiteWorstCase]) -> SiteWorstCase:
    """Return the case with the least margin, or one with an infinite margin if there is none."""
    return min(cases, key=lambda case: case.margin_db, default=SiteWorstCase())


def _variants(names: Collection[str]) -> list[set[str]]:
    """Return the sets of assumptions to try for these. P.452-18 and a taller mast are not worse on every path."""
    options = [("", name) for name in ("edition", "height") if name in names]
    return [set(names).difference(as_they_stand) for as_they_stand in product(*options)]


class Site:
    """A channel group and the territories round it. `check_in` is called now and then, and may raise to cancel."""

    def __init__(self, district: District, group: ChannelGroup, check_in: Callable[[], None]) -> None:
        self._district = district
        self.group = group
        self.check_in = check_in
        self.setting = district.setting
        self.radius_km = district.setting.inputs.radius_km
        self.viewpoint = Viewpoint(group.first.latitude_deg, group.first.longitude_deg)
        self.neighbourhood, drawn, self._omitted = district.atlas.round_about(group.first, self.viewpoint)
        self._distances_km = dict(sorted((drawn | self._omitted).items(), key=lambda pair: pair[1]))
        self.within_radius = [shape for shape in drawn if drawn[shape] < self.radius_km]

        self._emissions: dict[frozenset[str], Emission] = {}
        self._searches: dict[tuple[Land, Emission, p452.PathParameters, float], Place | None] = {}
        self.emission = self._emission_with(())
        self.parameters = self.setting.parameters(self.emission, group.first.latitude_deg, group.first.longitude_deg)

    @cached_property
    def ground(self) -> Surroundings:
        """The heights and zones within the search radius."""
        return Surroundings(self.viewpoint, self.radius_km, self.setting.terrain, self._district.inland)

    def judged_within(self, distance_km: float, names: Collection[str] = ("omissions",)) -> list[TerritoryShape]:
        """Return the territories in Regions 1 and 3 that may come this near, the nearest first.

        Land that uploaded borders omit is among them only if `names` has that assumption.
        """
        return [
            shape
            for shape, away_km in self._distances_km.items()
            if away_km - shape.territory.error_km < distance_km
            and not shape.territory.in_region_2
            and ("omissions" in names or shape not in self._omitted)
        ]

    # The worst point of one area.

    @cached_property
    def _terrain_search(self) -> TerrainSearch:
        assert self.setting.terrain
        shapes = {*self.within_radius, *self.judged_within(self.radius_km)}
        site = weakref.proxy(self)  # a cycle would keep each finished site's sweeps in memory
        return TerrainSearch(
            self.viewpoint,
            self.ground,
            self.emission.lobes_deg,
            [shape.as_drawn for shape in shapes],
            max(shape.territory.error_km for shape in shapes),
            self._district.hilltops(self.setting.terrain, self.viewpoint),
            lambda: site.check_in(),  # a site outlives the step of the work that made it
        )

    def _search(self, land: Land, emission: Emission, parameters: p452.PathParameters, floor_db: float) -> Place | None:
        """Search an area, unless that has been done already. Over smooth Earth the floor makes no difference."""
        key = land, emission, parameters, floor_db if self.setting.terrain else 0
        if key not in self._searches:
            self.check_in()
            radiator = Radiator(emission, self.ground, parameters)
            if self.setting.terrain:
                self._searches[key] = self._terrain_search.worst(radiator, land, floor_db)
            else:
                self._searches[key] = worst_over_smooth_earth(radiator, self.viewpoint, land)
        return self._searches[key]

    def worst_point(
        self, land: Land, emission: Emission, parameters: p452.PathParameters, floor_db: float = -np.inf
    ) -> tuple[Place | None, p452.PathParameters]:
        """Return an area's worst point, or None if it is all beyond the radius, and the parameters that gave it.

        Over terrain, places that cannot reach the level `floor_db` are not followed up.
        """
        place = self._search(land, emission, parameters, floor_db)
        if not place or not uses_maps(self.setting.inputs):
            return place, parameters

        # P.452 takes the climate at the path's midpoint, so the search is repeated with that of the path found.
        midpoint_deg = self.viewpoint.place_deg(place.azimuth_deg, place.distance_km / 2)
        delta_n, n0 = climate_at(self.setting.inputs, *midpoint_deg)
        parameters = replace(parameters, delta_n=float(delta_n), n0=float(n0))
        return self._search(land, emission, parameters, max(floor_db, place.net_db - _BELOW_THE_KNOWN_DB)), parameters

    # Bounds, which need no search.

    def line_of_sight(
        self, emission: Emission, parameters: p452.PathParameters, beyond_km: float = 0, horizon: Horizon | None = None
    ) -> LineOfSight:
        """Return the bound for this site's territories, or for their parts beyond some distance."""
        distances_km = (self._distances_km[shape] - shape.territory.error_km for shape in self.judged_within(np.inf))
        return LineOfSight(self.viewpoint, emission, parameters, max(min(distances_km, default=0), beyond_km), horizon)

    def screening_bound(self, emission: Emission, parameters: p452.PathParameters, beyond_km: float = 0) -> LineOfSight:
        """Return the lowest bound that holds for the ground as it is computed, by which searches are spared."""
        sight = self.line_of_sight(emission, parameters, beyond_km)
        if not self.setting.terrain and not uses_maps(self.setting.inputs):
            sight.lower_to_smooth_earth(with_sea=beyond_km > 0 or not self.ground.all_inland)
        return sight

    def bound_in(
        self, shape: TerritoryShape, sight: LineOfSight, far_km: float, grown: bool = False, floor_db: float = -np.inf
    ) -> Bound:
        """Bound the level in a territory out to some distance, with its border nearer by its error if `grown`."""
        if self._distances_km[shape] == 0:
            return sight.beyond(0)
        return sight.along(shape.outline, 0, far_km, shape.territory.error_km if grown else 0, floor_db)

    # The worst case under a set of assumptions.

    @cached_property
    def _places_in_gaps(self) -> Floats:
        """The foreign places for which the terrain has no height."""
        assert self.setting.terrain
        lands = [shape.as_drawn for shape in self.judged_within(self.radius_km)]
        return places_without_terrain(self.viewpoint, self.setting.terrain, lands, self.radius_km)

    @cached_property
    def _emission_assumptions(self) -> set[str]:
        """The names of the assumptions that bear on what is radiated."""
        return {name for name, _ in self.group.possible}.union(*map(assumptions_with_effect, self.group.taking_part))

    @cached_property
    def assumptions(self) -> frozenset[str]:
        """The names of the assumptions that bear on this site, accepted or not."""
        inputs = self.setting.inputs
        bears = {
            "terrain": not self.setting.terrain or self._places_in_gaps.size > 0,
            "edition": edition_is_assumed(inputs),
            "climate": bool(climate_alternative(inputs)),
            "borders": any(shape.territory.error_km for shape in self.judged_within(self.setting.far_km)),
            "omissions": bool(self.neighbourhood.omitted),
            "radius": True,
            "administration": self.neighbourhood.at_sea and bool(self.neighbourhood.own),
        }
        return frozenset({name for name in bears if bears[name]} | self._emission_assumptions)

    def _emission_with(self, names: Collection[str]) -> Emission:
        """Return the most that the group may radiate with these assumptions at their worst."""
        key = frozenset(self._emission_assumptions.intersection(names)) if names else frozenset()
        if key not in self._emissions:
            stations = [*self.group.stations, *self.group.fringe]
            stations += [station for name, station in self.group.possible if name in key]
            self._emissions[key] = Emission([worst_beam(each, key, self.setting.power_change_db) for each in stations])
        return self._emissions[key]

    def _case(self, names: Collection[str], near_sea: bool) -> tuple[Emission, p452.PathParameters, dict[str, float]]:
        """Return the emission, P.452's parameters and the changed climate, with these assumptions at their worst."""
        emission = self._emission_with(names)
        climate = {}
        if "climate" in names:
            climate = climate_alternative(self.setting.inputs, self.viewpoint.latitude_deg, near_sea)
        parameters = replace(
            self.parameters,
            edition=18 if "edition" in names else self.parameters.edition,
            frequency_ghz=emission.frequency_ghz,
            tx_height_m=emission.height_m,
            delta_n=climate.get("delta_n", self.parameters.delta_n),
            n0=climate.get("n0", self.parameters.n0),
        )
        return emission, parameters, climate

    def bound_with(self, names: Collection[str]) -> SiteWorstCase:
        """Return the worst case with these assumptions at their worst and every place in line of sight."""
        emission, parameters, climate = self._case(names, near_sea=True)
        sight = self.line_of_sight(emission, parameters)
        allowed_db = self.setting.allowed_net_db(emission)
        far_km = self.setting.far_km

        # Territory may also lie farther out than it is looked for.
        highest = sight.beyond(far_km) if far_km > self.radius_km else Bound()
        territory = ""
        exceeded = []
        for shape in self.judged_within(far_km, names):
            nearest_km = self._distances_km[shape] - shape.territory.error_km - EDGE_SPACING_KM
            floor_db = min(highest.net_db, allowed_db)
            if sight.beyond(nearest_km).net_db > floor_db:
                bound = self.bound_in(shape, sight, far_km, "borders" in names, floor_db)
                if bound.net_db > allowed_db:
                    exceeded.append(shape.territory.name)
                if bound.net_db > highest.net_db:
                    highest = bound
                    territory = shape.territory.name
        margin_db = allowed_db - highest.net_db
        return SiteWorstCase(margin_db, highest.azimuth_deg, territory, True, climate, tuple(exceeded))

    def _searched_cases(self, names: Collection[str], known_margin_db: float) -> Iterator[SiteWorstCase]:
        """Yield the worst points within the radius. Territories that cannot go below a known margin are skipped."""
        for variant in _variants(names):
            emission, parameters, climate = self._case(variant, near_sea=not self.ground.all_inland)
            sight = self.screening_bound(emission, parameters)
            allowed_db = self.setting.allowed_net_db(emission)
            for shape in self.judged_within(self.radius_km, names):
                known_db = allowed_db - known_margin_db
                if self.bound_in(shape, sight, self.radius_km, "borders" in names, known_db).net_db > known_db:
                    land = shape.grown if "borders" in names else shape.as_drawn
                    place, _ = self.worst_point(land, emission, parameters, known_db)
                    if place:
                        margin_db = allowed_db - place.net_db
                        known_margin_db = min(known_margin_db, margin_db)
                        yield SiteWorstCase(margin_db, place.azimuth_deg, shape.territory.name, False, climate)

    def _inside(self, shape: TerritoryShape, azimuths_deg: Floats, distances_km: Floats) -> Floats:
        """Return the places at each of these azimuths and each of these distances that lie in a territory."""
        places = floats(np.meshgrid(azimuths_deg, distances_km)).reshape(2, -1)
        latitude_deg, longitude_deg = self.viewpoint.place_deg(*places)
        return places[:, shape.holds(latitude_deg, wrap_deg(longitude_deg))]

    def _beyond_the_radius(self, names: Collection[str], known_margin_db: float) -> Iterator[SiteWorstCase]:
        """Yield a bound for each territory's part beyond the search radius, if it could go below a known margin.

        Terrain is read only within the radius, so there the bound is line of sight, less the station's own horizon.
        """
        emission, parameters, climate = self._case(names, near_sea=True)
        allowed_db = self.setting.allowed_net_db(emission)
        near_km = self.radius_km
        far_km = self.setting.far_km
        sight = self.screening_bound(emission, parameters, near_km)
        shapes = [
            shape
            for shape in self.judged_within(far_km, names)
            if allowed_db - sight.beyond(max(near_km, self._distances_km[shape] - FRINGE_KM)).net_db < known_margin_db
        ]
        if not shapes or far_km <= near_km:
            return
        if self.setting.terrain:
            sight = self.line_of_sight(emission, parameters, near_km, Horizon(self.ground, parameters))
        else:
            curves = LossCurves(Radiator(emission, self.ground, parameters), near_km, far_km, with_sea=True)

        # That part of a territory is bounded by its own edge and by the arc of the search radius.
        for shape in shapes:
            error_km = shape.territory.error_km if "borders" in names else 0
            arc = self._inside(shape, np.union1d(np.arange(0, 360, _ARC_STEP_DEG), emission.lobes_deg), floats(near_km))
            if self.setting.terrain:
                bounds = [sight.among(arc), sight.along(shape.outline, near_km, far_km, error_km)]
            else:
                # Over smooth Earth a beam from a high mast may also come down inside it.
                under_lobes = self._inside(shape, emission.lobes_deg, np.geomspace(near_km, far_km, _POINTS_ON_A_LOBE))
                edge = shape.outline.places_between(self.viewpoint, near_km, far_km)
                nearer_edge = np.subtract(edge, [[0.0], [error_km]])
                places = np.hstack([arc, under_lobes, nearer_edge])
                bounds = [Bound.highest(places, curves.paths_to(places).net_db + _BETWEEN_RINGS_DB)]
            for bound in bounds:
                yield SiteWorstCase(allowed_db - bound.net_db, bound.azimuth_deg, shape.territory.name, True, climate)

    def worst_case(self, names: Collection[str], known: SiteWorstCase) -> SiteWorstCase:
        """Return the worst case with these assumptions at their worst, all at once.

        `known` is a case that is no worse, such as the one computed, or an empty one. It spares some of the search.
        """
        if "terrain" in names and not self.setting.terrain:
            return self.bound_with(names)
        worst = least([known, *self._searched_cases(names, known.margin_db)])
        if "terrain" in names:
            emission, parameters, climate = self._case(names, near_sea=True)
            bound = self.line_of_sight(emission, parameters).among(self._places_in_gaps, self.radius_km / 100)
            margin_db = self.setting.allowed_net_db(emission) - bound.net_db
            worst = least([worst, SiteWorstCase(margin_db, bound.azimuth_deg, "", True, climate)])
        if "radius" in names:
            # With terrain the bound is line of sight, which is highest in edition 18 and from the taller mast.
            for variant in [names] if self.setting.terrain else _variants(names):
                worst = least([worst, *self._beyond_the_radius(variant, worst.margin_db)])
        return worst
