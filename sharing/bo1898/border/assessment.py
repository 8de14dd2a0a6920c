"""One site against every territory round it: the worst point of each, and the verdict that follows."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import numpy as np

from sharing.bo1898.border.contour import Reach
from sharing.bo1898.border.site import Site, SiteWorstCase, least
from sharing.bo1898.border.station_list import ChannelGroup
from sharing.bo1898.border.stations import Station
from sharing.bo1898.border.territories import Neighbourhood, Territory, TerritoryShape
from sharing.bo1898.border.worst_point.places import Place, Radiator
from sharing.geo.administrations import shipped_name
from sharing.geo.regions import itu_region
from sharing.radio import p452
from sharing.radio.sphere import wrap_deg


@dataclass(frozen=True)
class Finding:
    """The worst point of one territory."""

    territory: Territory
    place: Place
    parameters: p452.PathParameters
    latitude_deg: float
    longitude_deg: float
    region: int
    pfd_dbw_m2_mhz: float
    margin_db: float
    moved_margin_db: float  # with the border moved by its error, toward the other verdict; NaN in a long list

    @property
    def in_doubt(self) -> bool:
        """Whether moving the border by its error gives the other verdict."""
        return self.moved_margin_db >= 0 if self.margin_db < 0 else self.moved_margin_db < 0


@dataclass(frozen=True, eq=False)
class Assessment:
    """What was found for a channel group, told of one of its stations."""

    station: Station
    group: ChannelGroup
    neighbourhood: Neighbourhood
    findings: list[Finding]  # the least margin first, and Region 2 last
    as_computed: SiteWorstCase  # the least margin; a bound if that territory needed no search, and infinite if none
    only_region_2: bool  # no territory in Regions 1 and 3 is in reach, so the Recommendation does not apply
    assumptions: frozenset[str] = frozenset()  # the names of those that bear on the group, accepted or not
    checked: SiteWorstCase = field(default_factory=SiteWorstCase)  # the least, as computed or with those at their worst
    reach: Reach | None = None

    @property
    def judged(self) -> list[Finding]:
        """The findings in Regions 1 and 3."""
        return [finding for finding in self.findings if not finding.territory.in_region_2]

    @property
    def margin_db(self) -> float:
        """The least margin as computed."""
        return self.as_computed.margin_db

    @property
    def searched(self) -> SiteWorstCase:
        """The worst point that was really found as computed, leaving any bound aside."""
        if not self.judged:
            return SiteWorstCase()
        worst = self.judged[0]
        return SiteWorstCase(worst.margin_db, worst.place.azimuth_deg, worst.territory.name)

    @property
    def cut_short(self) -> bool:
        """Whether the limit is known to be exceeded at or beyond the end of the search."""
        return bool(self.reach and self.reach.cut_short)

    def may_be_stronger(self, accept: Collection[str]) -> bool:
        """Tell whether a row of the group states a far higher level than the one used, which cannot be checked."""
        return "columns" not in accept and any(station.level_in_doubt for station in self.group.taking_part)

    def is_conditional(self, accept: Collection[str]) -> bool:
        """Tell whether the limit is met only while the assumptions that are not accepted hold."""
        may_be_foreign = "administration" in self.assumptions and "administration" not in accept
        may_exceed = self.checked.margin_db < 0 or may_be_foreign or self.may_be_stronger(accept)
        return self.margin_db >= 0 and not self.only_region_2 and may_exceed

    @property
    def in_doubt(self) -> bool:
        """Whether borders within their error could give the other verdict."""
        if self.margin_db < 0:
            return all(finding.in_doubt for finding in self.judged if finding.margin_db < 0)
        return any(finding.in_doubt for finding in self.judged)


def _net_db_with_border_moved(site: Site, finding: Finding) -> float:
    """Return a territory's highest level with its edges moved by their error: out if it complies, and else in."""
    shape = next(shape for shape in site.within_radius if shape.territory == finding.territory)
    place = finding.place
    parameters = finding.parameters
    if finding.margin_db >= 0:
        other, _ = site.worst_point(shape.grown, site.emission, parameters, floor_db=place.net_db)
        return max(place.net_db, other.net_db if other else -np.inf)
    if shape.shrunk.holds(site.viewpoint, place.as_places)[0]:
        return place.net_db
    other, _ = site.worst_point(shape.shrunk, site.emission, parameters, floor_db=place.net_db - 10)
    if other:
        return min(place.net_db, other.net_db)

    # A territory narrower than its error would vanish, so it is moved away whole.
    farther = np.array([[place.azimuth_deg], [place.distance_km + shape.territory.error_km]])
    return min(place.net_db, float(Radiator(site.emission, site.ground, parameters).paths_to(farther).net_db[0]))


def with_borders_moved(site: Site, item: Assessment) -> Assessment:
    """Give each finding its margin with the border moved by its error, toward the other verdict."""
    allowed_db = site.setting.allowed_net_db(site.emission)
    findings = [
        replace(finding, moved_margin_db=allowed_db - _net_db_with_border_moved(site, finding))
        if finding.territory.error_km
        else finding
        for finding in item.findings
    ]
    return replace(item, findings=findings)


def _finding(site: Site, shape: TerritoryShape) -> Finding | None:
    """Search one territory, which has no finding if all of it lies beyond the radius."""
    place, parameters = site.worst_point(shape.as_drawn, site.emission, site.parameters)
    if not place:
        return None
    territory = shape.territory
    margin_db = site.setting.allowed_net_db(site.emission) - place.net_db
    moved_margin_db = np.nan if territory.error_km else margin_db

    latitude, longitude = site.viewpoint.place_deg(place.azimuth_deg, place.distance_km)
    position_deg = float(latitude), float(wrap_deg(longitude))
    region = 2
    if not territory.in_region_2:  # land that was not split off lies in Region 1 or 3, wherever the lines run
        region = 3 if itu_region(*position_deg, shipped_name(territory.name) or "") == 3 else 1
    pfd_dbw_m2_mhz = site.setting.inputs.limit_dbw_m2_mhz - margin_db
    return Finding(territory, place, parameters, *position_deg, region, pfd_dbw_m2_mhz, margin_db, moved_margin_db)


def _notable_findings(site: Site) -> list[Finding]:
    """Search the nearest territory, and each other that could be the worst or exceed the limit."""
    sight = site.screening_bound(site.emission, site.parameters)
    allowed_db = site.setting.allowed_net_db(site.emission)
    findings: list[Finding] = []
    for shape in site.judged_within(site.radius_km, names=()):
        floor_db = min(allowed_db, max((each.place.net_db for each in findings), default=-np.inf))
        if not findings or site.bound_in(shape, sight, site.radius_km, floor_db=floor_db).net_db > floor_db:
            findings += filter(None, [_finding(site, shape)])
    return findings


def assess_briefly(site: Site) -> Assessment:
    """Judge a site as computed, with findings only for the worst territory and those in which the limit is exceeded."""
    return _assessment(site, _notable_findings(site), [])


def assess(site: Site, by_bounds: bool) -> Assessment:
    """Judge a site as computed. With `by_bounds`, a territory that meets the limit in line of sight is not searched."""
    cases = []
    to_search = site.within_radius
    if by_bounds:
        to_search = []
        allowed_db = site.setting.allowed_net_db(site.emission)
        judged = [shape for shape in site.within_radius if not shape.territory.in_region_2]
        sight = site.line_of_sight(site.emission, site.parameters)
        for shape in judged:
            bound = site.bound_in(shape, sight, site.radius_km)
            if bound.net_db <= allowed_db:
                cases.append(SiteWorstCase(allowed_db - bound.net_db, bound.azimuth_deg, shape.territory.name, True))
            else:
                to_search.append(shape)

    searched = [_finding(site, shape) for shape in to_search]
    return _assessment(site, [finding for finding in searched if finding], cases)


def _assessment(site: Site, findings: list[Finding], bounds: list[SiteWorstCase]) -> Assessment:
    """Put together the findings of the territories that were searched and the bounds of those that were not."""
    findings = sorted(findings, key=lambda finding: (finding.territory.in_region_2, finding.margin_db))
    cases = list(bounds)
    for finding in findings:
        if not finding.territory.in_region_2:
            cases.append(SiteWorstCase(finding.margin_db, finding.place.azimuth_deg, finding.territory.name))

    station = site.group.first
    only_region_2 = not site.judged_within(site.setting.far_km) and (
        bool(site.within_radius) or itu_region(station.latitude_deg, station.longitude_deg, site.neighbourhood.own) == 2
    )
    as_computed = least([case for case in cases if case.margin_db < np.inf])
    return Assessment(station, site.group, site.neighbourhood, findings, as_computed, only_region_2)
