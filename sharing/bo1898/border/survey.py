"""Every station of a run, district by district and on all cores; then the one shown, and the checks of a pass."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from sharing.bo1898.border.assessment import Assessment, assess, own_net_db, with_checks
from sharing.bo1898.border.district import District, Setting, district_of
from sharing.bo1898.border.inputs import SHORT_LIST, BorderInputs
from sharing.bo1898.border.scene import Scene, reach_of, scene_of
from sharing.bo1898.border.site import Outcome, Site
from sharing.bo1898.border.stations import Station
from sharing.geo.terrain import cells_around
from sharing.model.study import Progress, part_of
from sharing.model.terrain import open_terrain
from sharing.model.workers import shared_out

CONTOURED_LIST = 20  # over smooth Earth, each station of a list this short gets its contour

_HELPERS_FROM_S = 2.5  # a helper takes a second or so to start
_KEPT_DISTRICTS = 4
_CLOSE_CALL_DB = 2  # a quick search that passes by less is done again in full

Tick = Callable[[], None]
Shown = tuple[Assessment, Scene] | None


@dataclass(frozen=True)
class Check:
    """The least outcome of one assumption over the stations tried. Those `untried` have at least `rest_db`."""

    outcome: Outcome
    rest_db: float


class Surveyor:
    """It keeps the last few districts and the last site, and pickles without them."""

    def __init__(self, inputs: BorderInputs) -> None:
        self.stations = inputs.all_stations()
        latitudes, longitudes = ([getattr(s, key) for s in self.stations] for key in ("latitude_deg", "longitude_deg"))
        terrain = open_terrain(inputs, cells_around(latitudes, longitudes, inputs.radius_km))
        self.setting = Setting.of(inputs, terrain, inputs.read_borders())
        self.listed, self.long = inputs.stations is not None, len(self.stations) > SHORT_LIST
        self._helped = len(self.stations) > 1 and inputs.seconds_each() * len(self.stations) > _HELPERS_FROM_S
        in_order = sorted(self.stations, key=district_of)
        self._members = {key: list(members) for key, members in groupby(in_order, district_of)}
        self._districts: dict[tuple[int, int], District] = {}
        self._site: Site | None = None

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_districts": {}, "_site": None}

    def site(self, station: Station, tick: Tick, quick: bool = False) -> Site:
        if self._site is None or (self._site.station.row, self._site.quick) != (station.row, quick):
            key = district_of(station)
            if key not in self._districts:
                self._districts[key] = District(self.setting, self._members[key])
            self._districts = dict(list(self._districts.items())[-_KEPT_DISTRICTS:])
            self._site = Site(self._districts[key], station, quick, tick)
        self._site.tick = tick
        return self._site

    def assessed(self, station: Station, tick: Tick, by_bounds: bool, checked: bool = True) -> Assessment:
        site = self.site(station, tick, quick=by_bounds)
        item = assess(site, by_bounds)
        if by_bounds and not self.setting.terrain and item.judged and 0 <= item.judged[0].margin_db < _CLOSE_CALL_DB:
            site = self.site(station, tick)
            item = assess(site, by_bounds)
        # A single station that fails is checked too, to find the power at which it would pass.
        if checked and (item.margin_db >= 0 or not self.listed):
            item = with_checks(site, item, by_bounds)
        if checked and len(self.stations) > 1 and not (self.long or self.setting.terrain):
            worst = item.findings[0].place if item.findings else None
            item = replace(item, reach=reach_of(site, worst, len(self.stations) <= CONTOURED_LIST))
        return item

    def __call__(self, task: tuple[Sequence[Station], bool], tick: Tick) -> list[Assessment]:
        return [self.assessed(station, tick, self.long, task[1]) for station in task[0]]

    def assess_all(self, progress: Progress, checked: bool = True) -> list[Assessment]:
        """In the list's order. The least margin is a searched one, unless very many bounds lie below it."""
        size = 20 if self.long and not self.setting.terrain else 1
        tasks = [
            (members[start : start + size], checked)
            for members in self._members.values()
            for start in range(0, len(members), size)
        ]
        parts = shared_out(self, tasks, progress, self._helped)
        items = sorted((item for part in parts for item in part), key=lambda item: item.station.row)
        least = sorted(range(len(items)), key=lambda index: items[index].margin_db)[: self._closer_looks]
        searched_db = float("inf")
        for index in least:
            if items[index].bounded and items[index].margin_db < searched_db:
                items[index] = self.assessed(items[index].station, lambda: progress(1), False, checked)
            searched_db = min(searched_db, items[index].margin_db)
        return items

    @property
    def _closer_looks(self) -> int:
        """How many stations are worth a second search, one after another."""
        return 4 if self.setting.terrain else 20

    def scene(self, item: Assessment, progress: Progress, coarse: bool = False) -> tuple[Assessment, Scene]:
        """With every territory searched, as the figures need."""
        site = self.site(item.station, lambda: progress(0))
        findings = assess(site, by_bounds=False).findings if self.long else item.findings
        scene = scene_of(site, findings[0].place if findings else None, coarse, progress)
        return replace(item, findings=findings, bound=(float("inf"), ""), reach=scene.reach), scene

    def checks(self, items: Sequence[Assessment], progress: Progress) -> dict[str, Check]:
        """Each standing assumption alone, at the stations that have least to spare with all of them together."""
        checks = {}
        in_order = sorted(items, key=lambda item: item.checked_margin_db)
        names = sorted({name for item in items for name in item.guesses}.difference(self.setting.inputs.accept))
        borne = {name: [item for item in in_order if name in item.guesses] for name in names}
        tried: dict[str, list[Outcome]] = {name: [] for name in names}
        wanted = {item.station.row for name in names for item in borne[name][: self._closer_looks]}
        chosen = [item for item in in_order if item.station.row in wanted]
        for done, item in enumerate(chosen):
            progress(done / len(chosen))
            for name in item.guesses.intersection(names):
                least_db = min((outcome.margin_db for outcome in tried[name]), default=float("inf"))
                if not tried[name] or (least_db > item.checked_margin_db and len(tried[name]) < self._closer_looks):
                    site = self.site(item.station, lambda: None, quick=self.long)
                    tried[name].append(site.outcome_with({name}, own_net_db(site, item)))
        for name in names:
            rest = borne[name][len(tried[name]) :]
            rest_db = rest[0].checked_margin_db if rest else float("inf")
            checks[name] = Check(min(tried[name], key=lambda outcome: outcome.margin_db), rest_db)
        return checks


@dataclass(frozen=True, eq=False)
class Survey:
    """`worst` is the station with the least margin, as its scene shows it."""

    setting: Setting
    assessments: list[Assessment]
    worst: Shown
    checks: dict[str, Check]

    @property
    def least(self) -> Assessment | None:
        return min(self.assessments, key=lambda item: item.margin_db, default=None)

    @property
    def passes(self) -> bool:
        found = {item.status for item in self.assessments}
        return "complies" in found and not found & {"exceeds", "unsettled"}


def survey(surveyor: Surveyor, progress: Progress) -> Survey:
    share = len(surveyor.stations) / (len(surveyor.stations) + 4)  # a scene takes as long as a few searches
    items = surveyor.assess_all(part_of(progress, 0, 0.9 * share))
    if not items:
        return Survey(surveyor.setting, [], None, {})
    index = min(range(len(items)), key=lambda index: items[index].margin_db)
    coarse = bool(surveyor.setting.terrain) and len(items) > 1  # until the user opens that station
    worst = surveyor.scene(items[index], part_of(progress, 0.9 * share, 0.9), coarse)
    items[index] = replace(items[index], reach=worst[1].reach)
    found = Survey(surveyor.setting, items, worst, {})
    return replace(found, checks=surveyor.checks(items, part_of(progress, 0.9, 1))) if found.passes else found
