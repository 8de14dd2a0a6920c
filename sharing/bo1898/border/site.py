"""One station among the territories round it: their worst points, bounds, and its margin in any other case."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sharing.bo1898 import climate
from sharing.bo1898.border import guesses
from sharing.bo1898.border.district import SPARE_DB, District
from sharing.bo1898.border.drawn import Drawn
from sharing.bo1898.border.search.beam import Beam
from sharing.bo1898.border.search.candidates import Curves
from sharing.bo1898.border.search.gaps import unmapped_places
from sharing.bo1898.border.search.outline import SPACING_KM, Land, Viewpoint
from sharing.bo1898.border.search.refining import Place
from sharing.bo1898.border.search.searching import Search
from sharing.bo1898.border.search.sight import Bound, Shelter, Sight
from sharing.bo1898.border.stations import Station
from sharing.geo.coverage import Coverage
from sharing.geo.surroundings import Surroundings
from sharing.model.climate import uses_maps
from sharing.radio import p452
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

ON_THE_COAST_KM = 1  # a station farther out than this may not be the nearest coast's

_ARC_STEP_DEG = 0.1


@dataclass(frozen=True)
class Outcome:
    """A station's margin in some case, the azimuth of its worst place, and the climate tried."""

    margin_db: float
    station: str
    azimuth_deg: float
    bound: bool
    climate: Mapping[str, float] = field(default_factory=dict)


class Site:
    """A `quick` site searches smooth Earth with fewer steps. `tick` is called now and then, and may cancel."""

    def __init__(self, district: District, station: Station, quick: bool, tick: Callable[[], None]) -> None:
        self._district, self.quick, self.tick = district, quick, tick
        self.setting, self.station, self.beam = district.setting, station, Beam(station)
        self.radius_km, self._heard_km = self.setting.inputs.radius_km, district.heard_km[station.row]
        self.viewpoint = Viewpoint(station.latitude_deg, station.longitude_deg)
        self.link = self.setting.link(station, station.latitude_deg, station.longitude_deg)
        self.neighbourhood, self._distances_km = district.atlas.round(station, self.viewpoint)
        self.near = [piece for piece, km in self._distances_km.items() if km < self.radius_km]
        nearest_first = sorted(self._distances_km, key=self._distances_km.__getitem__)
        self._judged = [piece for piece in nearest_first if not piece.territory.in_region_2]

    @cached_property
    def ground(self) -> Surroundings:
        return Surroundings(self.viewpoint, self.radius_km, self.setting.terrain, self._district.inland)

    def _reached(self, distance_km: float) -> list[Drawn]:
        """The judged territories that may come this near."""
        return [item for item in self._judged if self._distances_km[item] - item.territory.error_km < distance_km]

    @cached_property
    def _search(self) -> Search:
        pieces = list(dict.fromkeys([*self.near, *self._reached(self.radius_km)]))
        return Search(
            self.viewpoint,
            self.ground,
            self.beam.lobes_deg,
            lambda: [piece.land for piece in pieces],
            max((piece.territory.error_km for piece in pieces), default=0),
            lambda: self._district.summits(self.station),
            self.quick,
            lambda: self.tick(),  # a site outlives the step of the work that made it
        )

    def link_to(self, place: Place, link: p452.PathParameters) -> p452.PathParameters:
        """With the climate of the path's midpoint, where that comes from the maps."""
        if not uses_maps(self.setting.inputs):
            return link
        middle = self.setting.link(
            self.station, *map(float, self.viewpoint.place_deg(place.azimuth_deg, place.distance_km / 2))
        )
        return replace(link, delta_n=middle.delta_n, n0=middle.n0)

    def worst(
        self, land: Land, beam: Beam | None = None, link: p452.PathParameters | None = None, floor_db: float = -np.inf
    ) -> Place | None:
        beam, link = beam or self.beam, link or self.link
        place = self._search.worst(land, beam, link, floor_db)
        if place and (its_link := self.link_to(place, link)) != link:
            return self._search.worst(land, beam, its_link, max(floor_db, place.net_db - 3))
        return place

    def net_db_at(self, azimuth_deg: float, distance_km: float, link: p452.PathParameters) -> float:
        coverage = Coverage(self.ground, link, self.beam.gain_dbi)
        return float(coverage.at(floats([azimuth_deg]), floats([distance_km])).net_db[0])

    def sight(self, beam: Beam, link: p452.PathParameters, beyond_km: float = 0) -> Sight:
        nearest_km = min((self._distances_km[piece] - piece.territory.error_km for piece in self._judged), default=0)
        return Sight(self.viewpoint, beam, link, max(nearest_km, beyond_km))

    def in_sight(self, sight: Sight, piece: Drawn, far_km: float, grown: bool = False) -> Bound:
        if not self._distances_km[piece]:
            return sight.on_the_axis(0)
        return sight.over(piece.outline, 0, far_km, grown * piece.territory.error_km)

    @cached_property
    def _unmapped(self) -> Floats:
        return unmapped_places(self.viewpoint, self.ground, [piece.land for piece in self._reached(self.radius_km)])

    @cached_property
    def guesses(self) -> frozenset[str]:
        """The names of our assumptions that bear on this station, accepted or not."""
        setting, reached = self.setting, self._reached(self.radius_km)
        bears = {
            "terrain": not setting.terrain or bool(reached and self._unmapped.size),
            "edition": setting.inputs.edition == 14,
            "climate": bool(setting.climate_keys),
            "borders": any(piece.territory.error_km for piece in reached),
            "radius": True,
            "administration": self.neighbourhood.offshore_km > ON_THE_COAST_KM,
        }
        return frozenset({name for name in bears if bears[name]} | guesses.inherited_names(self.station, setting.typed))

    def _case(self, names: Collection[str], near_sea: bool) -> tuple[Beam, p452.PathParameters, dict[str, float]]:
        inherited = guesses.INHERITED.keys() & names
        beam = guesses.at_its_worst(self.station, names, self.setting.typed) if inherited else self.beam
        keys = self.setting.climate_keys if "climate" in names else frozenset()
        air = climate.refractive(keys, self.station.latitude_deg, near_sea)
        link = replace(
            self.link,
            edition=18 if "edition" in names else self.link.edition,
            frequency_ghz=beam.station.frequency_ghz,
            tx_height_m=beam.station.height_m,
            delta_n=air.get("delta_n", self.link.delta_n),
            n0=air.get("n0", self.link.n0),
        )
        return beam, link, air

    def _outcome(self, beam: Beam, found: Collection[Place | Bound], air: Mapping[str, float]) -> Outcome:
        worst = max(found, key=lambda item: item.net_db, default=Bound())
        margin_db = self.setting.allowed_db(beam.station) - worst.net_db
        return Outcome(margin_db, self.station.name, worst.azimuth_deg, isinstance(worst, Bound), air)

    def bound_with(self, names: Collection[str]) -> Outcome:
        """With these assumptions at their worst, and every place in line of sight."""
        beam, link, air = self._case(names, near_sea=True)
        sight = self.sight(beam, link)
        far_km = self.radius_km if "radius" in self.setting.inputs.accept else self._heard_km
        found = [sight.on_the_axis(far_km) if far_km > self.radius_km else Bound()]  # whatever lies farther still
        for piece in self._reached(far_km):
            nearest_km = self._distances_km[piece] - piece.territory.error_km - SPACING_KM
            if sight.at_most_db(nearest_km) > max(item.net_db for item in found):
                found.append(self.in_sight(sight, piece, far_km, "borders" in names))
        return self._outcome(beam, found, air)

    def _beyond_the_radius(self, beam: Beam, link: p452.PathParameters, grown: bool) -> Bound:
        """A bound over terrain, which is known only within the radius; over smooth Earth, land or sea."""
        viewpoint, radius_km = self.viewpoint, self.radius_km
        if not (pieces := self._reached(self._heard_km)) or self._heard_km <= radius_km:
            return Bound()
        arc = floats(np.meshgrid(np.arange(0, 360, _ARC_STEP_DEG) + beam.lobes_deg[0], radius_km))[:, 0]
        latitude, longitude = viewpoint.place_deg(*arc)
        arc = arc[:, np.any([piece.holds(latitude, wrap_deg(longitude)) for piece in pieces], axis=0)]
        if self.setting.terrain:

            def bound(sight: Sight) -> Bound:
                errors_km = {piece: grown * piece.territory.error_km for piece in pieces}
                edges = [sight.over(piece.outline, radius_km, self._heard_km, errors_km[piece]) for piece in pieces]
                return max([sight.among(arc), *edges], key=lambda item: item.net_db)

            sight = self.sight(beam, link, radius_km)
            if (found := bound(sight)).net_db > self.setting.allowed_db(beam.station) - SPARE_DB:
                found = bound(sight.behind(Shelter(self.ground, link)))
            return found
        curves = Curves(Coverage(self.ground, link, beam.gain_dbi), radius_km, self._heard_km, with_sea=True)
        places = np.hstack([arc, *(piece.outline.within(viewpoint, self._heard_km, radius_km) for piece in pieces)])
        net_db = curves.at(*places).net_db
        return Bound(float(net_db.max()), *map(float, places[:, net_db.argmax()])) if net_db.size else Bound()

    def outcome_with(self, names: Collection[str], own_net_db: float) -> Outcome:
        """With these assumptions at their worst, all at once. `own_net_db` is the level found without them."""
        if "terrain" in names and not self.setting.terrain:
            return self.bound_with(names)
        beam, link, air = self._case(names, near_sea=not self.ground.all_inland)
        found: list[Place | Bound] = []
        if "terrain" in names:
            found.append(self.sight(beam, link).among(self._unmapped, self.radius_km / 100))
        if "radius" in names:
            found.append(self._beyond_the_radius(beam, link, "borders" in names))
        if {*names} - {"terrain", "radius", "administration"}:
            sight = self.sight(beam, link)
            for piece in self._reached(self.radius_km):
                grown = "borders" in names and piece.territory.error_km > 0
                floor_db = max((item.net_db for item in found), default=-np.inf)
                if self.in_sight(sight, piece, self.radius_km, grown).net_db > floor_db:
                    place = self.worst(piece.grown if grown else piece.land, beam, link, max(floor_db, own_net_db - 3))
                    found += [place] if place else []
        return self._outcome(beam, found, air)
