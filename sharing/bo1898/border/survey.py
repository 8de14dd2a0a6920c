"""Every station of a run, district by district and on all cores, and the worst case over all of them."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from sharing.bo1898.border.assessment import Assessment, assess, with_borders_moved
from sharing.bo1898.border.contour import Scene, reach_of, scene_of
from sharing.bo1898.border.inputs import SHORT_LIST, BorderInputs, district_of
from sharing.bo1898.border.site import District, Setting, Site, SiteWorstCase, least
from sharing.bo1898.border.station_list import ChannelGroup
from sharing.geo.terrain import Corner, cells_around
from sharing.model.study import Progress, part_of
from sharing.model.terrain import open_terrain
from sharing.model.workers import shared_out

CONTOURED_LIST = 20  # over smooth Earth, each station of a list this short gets its contour
SHARED_OUT_FROM_S = 2.5  # another process takes a second or so to start

_KEPT_DISTRICTS = 16
_GROUPS_IN_A_QUICK_TASK = 20
_UNKNOWN_GROUND = frozenset({"terrain", "radius"})  # these add places to a search, and change none of its paths

CheckIn = Callable[[], None]


class Surveyor:
    """Assesses the channel groups of one run. It is also the job that other processes are given.

    It keeps the districts and the site that it used last, as their maps are slow to make, and pickles without them.
    """

    def __init__(
        self,
        inputs: BorderInputs,
        groups: Sequence[ChannelGroup],
        checked: bool,
        by_bounds: bool = True,
        more_cells: Iterable[Corner] = (),
    ) -> None:
        """With `checked`, each group is also tried under its assumptions. `more_cells` need terrain too.

        With `by_bounds`, a long list does not search what meets the limit even in line of sight.
        """
        self.groups = groups
        self.checked = checked
        self.is_long = len(groups) > SHORT_LIST
        self.by_bounds = by_bounds and self.is_long
        latitudes_deg = [group.first.latitude_deg for group in groups]
        longitudes_deg = [group.first.longitude_deg for group in groups]
        terrain = open_terrain(inputs, {*cells_around(latitudes_deg, longitudes_deg, inputs.radius_km), *more_cells})
        self.setting = Setting.of(inputs, terrain, beyond_the_radius=checked)

        self._members: dict[tuple[int, int], list[int]] = defaultdict(list)
        for index, group in enumerate(groups):
            self._members[district_of(group.first)].append(index)
        self._districts: dict[tuple[int, int], District] = {}
        self._site: Site | None = None

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_districts": {}, "_site": None}

    def forget(self) -> None:
        """Drop the kept maps, which a finished result has no use for."""
        self._districts = {}
        self._site = None

    def site(self, group: ChannelGroup, check_in: CheckIn) -> Site:
        """Return a group's site, which is the one kept if that is the group's."""
        if self._site is None or self._site.group is not group:
            key = district_of(group.first)
            if key not in self._districts:
                self._districts[key] = District(
                    self.setting, [self.groups[index].first for index in self._members[key]]
                )
            self._districts[key] = self._districts.pop(key)  # the last used goes last
            self._districts = dict(list(self._districts.items())[-_KEPT_DISTRICTS:])
            self._site = Site(self._districts[key], group, check_in)
        self._site.check_in = check_in
        return self._site

    def standing(self, names: Collection[str]) -> frozenset[str]:
        """Return those of these assumptions that are not accepted and can be checked."""
        return frozenset(names).difference(self.setting.inputs.accept, {"administration"})

    def assessed(self, group: ChannelGroup, check_in: CheckIn, by_bounds: bool) -> Assessment:
        """Assess one group and, in a checked run, find its margin with every standing assumption at its worst."""
        site = self.site(group, check_in)
        item = assess(site, by_bounds)
        if not self.checked:
            return item

        # The borders are moved last, as that search depends on the level, and later searches learn from earlier ones.
        item = self.with_checks(site, item, by_bounds)
        return item if by_bounds else with_borders_moved(site, item)

    def with_checks(self, site: Site, item: Assessment, by_bounds: bool) -> Assessment:
        """Add the assumptions that bear on a site, and its least margin with all the standing ones at their worst."""
        item = replace(item, assumptions=site.assumptions)
        if item.only_region_2:
            return item

        # Over terrain a search is slow, so a long list spares it where the bound already meets the limit.
        names = self.standing(site.assumptions)
        if by_bounds and self.setting.terrain and item.margin_db >= 0:
            bound = site.bound_with(names)
            if bound.margin_db >= 0:
                return replace(item, checked=bound)

        # Unless the check is itself the bound, what a bound has spared as computed must now be searched.
        known = item.searched
        if item.as_computed.is_bound and (self.setting.terrain or "terrain" not in names):
            known = site.worst_case((), known)
        return replace(item, checked=least([site.worst_case(names, known), known]))

    def _with_reach(self, item: Assessment, check_in: CheckIn) -> Assessment:
        """Add how far the limit is exceeded, where a list is short and the Earth smooth, so that it is cheap."""
        if not self.checked or len(self.groups) == 1 or self.is_long or self.setting.terrain:
            return item
        site = self.site(item.group, check_in)
        parameters = item.findings[0].parameters if item.findings else site.parameters
        return replace(item, reach=reach_of(site, parameters, contoured=len(self.groups) <= CONTOURED_LIST))

    def __call__(self, indices: Sequence[int], check_in: CheckIn) -> list[Assessment]:
        """Do one task, which is to assess the groups with these indices."""
        items = (self.assessed(self.groups[index], check_in, self.by_bounds) for index in indices)
        return [self._with_reach(item, check_in) for item in items]

    @property
    def closer_looks(self) -> int:
        """How many groups that are settled by a bound are worth a search, one after another."""
        return 4 if self.setting.terrain else 20

    def assess_all(self, progress: Progress) -> list[Assessment]:
        """Assess every group, in order. The least margin is a searched one, unless very many bounds lie below it."""
        size = _GROUPS_IN_A_QUICK_TASK if self.is_long and not self.setting.terrain else 1
        tasks = [
            members[start : start + size]
            for members in self._members.values()
            for start in range(0, len(members), size)
        ]
        is_slow = len(self.groups) * self.setting.inputs.seconds_each(self.is_long) > SHARED_OUT_FROM_S
        by_index = {}
        for task, assessed in zip(tasks, shared_out(self, tasks, progress, is_slow and len(tasks) > 1), strict=True):
            for index, item in zip(task, assessed, strict=True):
                # What another process returns is a copy, so it is tied to this one's own group again.
                by_index[index] = replace(item, group=self.groups[index], station=self.groups[index].first)
        items = [by_index[index] for index in range(len(self.groups))]

        deciding = [index for index, item in enumerate(items) if not item.group.agreed]
        least_searched_db = np.inf
        for index in sorted(deciding, key=lambda index: items[index].margin_db)[: self.closer_looks]:
            if items[index].as_computed.is_bound and items[index].margin_db < least_searched_db:
                items[index] = self.assessed(items[index].group, lambda: progress(1), by_bounds=False)
            least_searched_db = min(least_searched_db, items[index].margin_db)
        return items

    def shown(self, item: Assessment, progress: Progress, coarse: bool) -> "Shown":
        """Return a station with every territory searched, and with all that its figures need."""
        site = self.site(item.group, lambda: progress(0))
        if self.by_bounds:
            searched = with_borders_moved(site, assess(site, by_bounds=False))
            item = replace(item, findings=searched.findings, as_computed=searched.as_computed)
        worst = item.findings[0] if item.findings else None
        parameters = worst.parameters if worst else site.parameters
        scene = scene_of(site, worst.place if worst else None, parameters, coarse, progress)
        return Shown(replace(item, reach=scene.reach), scene)


@dataclass(frozen=True)
class Shown:
    """The station that the figures show."""

    assessment: Assessment
    scene: Scene


@dataclass(frozen=True, eq=False)
class Survey:
    """The assessments of a run's channel groups.

    `beside_the_band` are those that are judged only if their unstated bandwidth is wide enough to reach it.
    """

    setting: Setting
    groups: list[Assessment]
    beside_the_band: list[Assessment]
    scene_of_the_worst: Shown | None = None
    _tried: dict[Assessment, dict[frozenset[str], SiteWorstCase]] = field(default_factory=lambda: defaultdict(dict))

    @classmethod
    def made_by(cls, surveyor: Surveyor, in_band: int, progress: Progress) -> "Survey":
        """Assess a surveyor's groups, of which the first `in_band` are judged, and draw the worst one's contour."""
        share = len(surveyor.groups) / (len(surveyor.groups) + 4)  # a contour takes as long as a few searches
        items = surveyor.assess_all(part_of(progress, 0, share))
        survey = cls(surveyor.setting, items[:in_band], items[in_band:])
        worst = survey.worst or min(survey.stations, key=lambda item: item.margin_db, default=None)
        if not worst:
            return survey
        shown = surveyor.shown(worst, part_of(progress, share, 1), coarse=bool(survey.setting.terrain) and in_band > 1)
        groups = [
            replace(item, reach=shown.scene.reach) if item.group is worst.group else item for item in survey.groups
        ]
        return replace(survey, groups=groups, scene_of_the_worst=shown)

    @cached_property
    def stations(self) -> list[Assessment]:
        """Each judged station, in the list's order, with the worst of the groups that judge it.

        Its checked margin is the least of all the groups in which it takes part, or may. If every station is lowered
        by its own, every sum therefore meets the limit.
        """
        judging = defaultdict(list)
        taking_part = defaultdict(list)
        for item in self.groups:
            for station in item.group.stations:
                judging[station.row].append(replace(item, station=station))
            for station in item.group.taking_part:
                taking_part[station.row].append(item.checked)
        worst = (min(judging[row], key=lambda item: item.margin_db) for row in sorted(judging))
        return [replace(item, checked=least(taking_part[item.station.row])) for item in worst]

    @cached_property
    def deciding(self) -> list[Assessment]:
        """The stations that set the verdict, which those agreed with the neighbour do not."""
        return [item for item in self.stations if not item.station.agreed]

    @property
    def worst(self) -> Assessment | None:
        """The deciding station with the least margin. Where the Recommendation does not apply, it comes last."""
        return min(self.deciding, key=lambda item: (item.margin_db, item.only_region_2), default=None)

    def _margin_at_least_db(self, item: Assessment, names: frozenset[str]) -> float:
        """Bound a group's margin under some assumptions by the cases known for larger sets of them."""
        larger = (case.margin_db for tried, case in self._tried[item].items() if names <= tried)
        return max(larger, default=item.checked.margin_db)

    def case_of(self, surveyor: Surveyor, item: Assessment, names: frozenset[str], check_in: CheckIn) -> SiteWorstCase:
        """Return a group's worst case under those of these assumptions that bear on it. It is found only once."""
        names &= item.assumptions
        is_settled_by_bound = surveyor.by_bounds and self.setting.terrain and item.checked.is_bound
        if names == surveyor.standing(item.assumptions) and not is_settled_by_bound:
            return item.checked
        if not names and not item.as_computed.is_bound:
            return item.as_computed
        if names not in self._tried[item]:
            self._tried[item][names] = surveyor.site(item.group, check_in).worst_case(names, item.searched)
        return self._tried[item][names]

    def worst_case(
        self, surveyor: Surveyor, names: frozenset[str], check_in: CheckIn
    ) -> tuple[SiteWorstCase, Assessment | None]:
        """Return the least margin of any deciding group with these assumptions at their worst, and that group.

        No group's margin is below its checked one, so a group is tried only if that is under the least so far.
        """
        items = [*self.groups, *(self.beside_the_band if "bandwidth" in names else ())]
        items = [item for item in items if not item.group.agreed and not item.only_region_2]
        worst = SiteWorstCase()
        worst_item = None
        items.sort(key=lambda item: item.checked.margin_db)
        if not self.setting.terrain:
            # The likeliest go first. The rest go district by district, since a district's maps are slow to make.
            rest = slice(surveyor.closer_looks, None)
            items[rest] = sorted(items[rest], key=lambda item: district_of(item.group.first))
        for tried, item in enumerate(items):
            if item.checked.margin_db >= worst.margin_db:
                continue
            if self.setting.terrain and tried >= surveyor.closer_looks and item.checked.margin_db >= 0:
                return replace(item.checked, is_bound=True), item  # all the rest comply, and by at least this

            # In a list, one search on the known ground with all other assumptions rules a group out for each of them.
            own_names = names & item.assumptions
            if len(items) > 1 and own_names.isdisjoint(_UNKNOWN_GROUND):
                self.case_of(surveyor, item, surveyor.standing(item.assumptions) - _UNKNOWN_GROUND, check_in)
            if self._margin_at_least_db(item, own_names) < worst.margin_db:
                case = self.case_of(surveyor, item, own_names, check_in)
                if case.margin_db < worst.margin_db:
                    worst = case
                    worst_item = item
        return worst, worst_item


@dataclass(frozen=True)
class Detail:
    """What a result keeps for its checks and figures. `shown` is the station asked for, or else the worst."""

    survey: Survey
    surveyor: Surveyor
    shown: Shown | None
