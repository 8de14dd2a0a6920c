"""One station against every territory round it."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from sharing.bo1898.border.drawn import Drawn, Territory
from sharing.bo1898.border.scene import Reach
from sharing.bo1898.border.search.refining import Place
from sharing.bo1898.border.site import Outcome, Site
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.territories import Neighbourhood
from sharing.geo.administrations import shipped_name
from sharing.geo.regions import itu_region


@dataclass(frozen=True)
class Finding:
    """A territory's worst point. `moved_margin_db` has the border moved by its error, toward the other verdict."""

    territory: Territory
    place: Place
    latitude_deg: float
    longitude_deg: float
    region: int
    pfd_dbw_m2_mhz: float
    margin_db: float
    moved_margin_db: float  # NaN in a long list

    @property
    def in_doubt(self) -> bool:
        return self.moved_margin_db >= 0 if self.margin_db < 0 else self.moved_margin_db < 0


@dataclass(frozen=True)
class Assessment:
    """`bound` is the least margin, and its territory, of those that were settled without a search.

    `checked` has all our assumptions at their worst, for a station that complies.
    """

    station: Station
    neighbourhood: Neighbourhood
    findings: list[Finding]  # the least margin first
    bound: tuple[float, str]
    only_region_2: bool
    guesses: frozenset[str]
    checked: Outcome | None = None
    reach: Reach | None = None

    @property
    def judged(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.territory.in_region_2]

    @property
    def _least(self) -> tuple[float, str]:
        return min([self.bound, *((finding.margin_db, finding.territory.name) for finding in self.judged[:1])])

    @property
    def margin_db(self) -> float:
        """Infinite where no judged territory is within the radius."""
        return self._least[0]

    @property
    def worst_territory(self) -> str:
        return self._least[1]

    @property
    def bounded(self) -> bool:
        return self.bound[0] == self.margin_db < np.inf

    @property
    def cut_short(self) -> bool:
        return bool(self.reach and self.reach.cut_short)

    @property
    def status(self) -> str:
        if self.margin_db < 0:
            return "exceeds"
        if self.cut_short:
            return "unsettled"
        return "not applicable" if self.only_region_2 else "complies"

    @property
    def checked_margin_db(self) -> float:
        return min(self.margin_db, self.checked.margin_db) if self.checked else self.margin_db

    def unsure(self, accept: Collection[str]) -> bool:
        """Whether it complies only while our assumptions hold."""
        adrift = "administration" in self.guesses.difference(accept)
        return self.status == "complies" and (self.checked_margin_db < 0 or adrift)

    @property
    def in_doubt(self) -> bool:
        """Whether borders within their error could give the other verdict."""
        if self.margin_db < 0:
            return all(finding.in_doubt for finding in self.judged if finding.margin_db < 0)
        return any(finding.in_doubt for finding in self.judged)


def _moved_net_db(site: Site, piece: Drawn, place: Place, nearer: bool) -> float:
    """With the territory's edges moved out, or in, by their error. One that would vanish moves away whole."""
    link = site.link_to(place, site.link)
    if nearer:
        other = site.worst(piece.grown, link=link, floor_db=place.net_db)
        return max(place.net_db, other.net_db if other else -np.inf)
    if piece.shrunk.holds(site.viewpoint, np.array([[place.azimuth_deg], [place.distance_km]]))[0]:
        return place.net_db
    if other := site.worst(piece.shrunk, link=link, floor_db=place.net_db - 10):
        return min(place.net_db, other.net_db)
    return min(place.net_db, site.net_db_at(place.azimuth_deg, place.distance_km + piece.territory.error_km, link))


def _finding(site: Site, piece: Drawn, place: Place, move_borders: bool) -> Finding:
    territory, allowed_db = piece.territory, site.setting.allowed_db(site.station)
    margin_db = moved_db = allowed_db - place.net_db
    if territory.error_km > 0:
        moved_db = allowed_db - _moved_net_db(site, piece, place, margin_db >= 0) if move_borders else np.nan
    latitude, longitude = map(float, site.viewpoint.place_deg(place.azimuth_deg, place.distance_km))
    longitude = (longitude + 180) % 360 - 180
    region = 2
    if not territory.in_region_2:  # land that was not split off lies in Region 1 or 3, wherever the lines run
        region = 3 if itu_region(latitude, longitude, shipped_name(territory.name) or "") == 3 else 1
    pfd = site.setting.inputs.limit_dbw_m2_mhz - margin_db
    return Finding(territory, place, latitude, longitude, region, pfd, margin_db, moved_db)


def assess(site: Site, by_bounds: bool) -> Assessment:
    """`by_bounds` spares the search of a territory that would be within the limit in line of sight."""
    station, searched, bounds = site.station, site.near, [(np.inf, "")]
    judged = [piece for piece in site.near if not piece.territory.in_region_2]
    if by_bounds:
        searched, allowed_db = [], site.setting.allowed_db(station)
        sight = site.sight(site.beam, site.link) if judged else None
        for piece in judged:
            if sight and (margin_db := allowed_db - site.in_sight(sight, piece, site.radius_km).net_db) >= 0:
                bounds.append((margin_db, piece.territory.name))
            else:
                searched.append(piece)
    places = {piece: site.worst(piece.land) for piece in searched}
    findings = [_finding(site, piece, place, not by_bounds) for piece, place in places.items() if place]
    findings.sort(key=lambda finding: (finding.territory.in_region_2, finding.margin_db))
    only_region_2 = not judged and (
        bool(site.near) or itu_region(station.latitude_deg, station.longitude_deg, site.neighbourhood.own) == 2
    )
    return Assessment(station, site.neighbourhood, findings, min(bounds), only_region_2, frozenset())


def own_net_db(site: Site, item: Assessment) -> float:
    return site.setting.allowed_db(site.station) - (item.judged[0].margin_db if item.judged else np.inf)


def with_checks(site: Site, item: Assessment, by_bounds: bool) -> Assessment:
    """With the margin that is left when all that the user has neither given nor accepted is at its worst."""
    names = site.guesses.difference(site.setting.inputs.accept)
    checked = site.bound_with(names) if by_bounds and names else None
    if names and not (checked and (checked.margin_db >= 0 or ("terrain" in names and not site.setting.terrain))):
        checked = site.outcome_with(names, own_net_db(site, item))
    return replace(item, guesses=site.guesses, checked=checked)
