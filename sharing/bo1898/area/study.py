"""How much a station may radiate at each place of an area: the coordination zone along a border."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from sharing.bo1898.area.inputs import BorderAreaInputs
from sharing.bo1898.border import assumptions as checks
from sharing.bo1898.border import study as case_study
from sharing.bo1898.border import wording
from sharing.bo1898.border.assessment import Assessment, assess_briefly
from sharing.bo1898.border.site import Site, SiteWorstCase
from sharing.bo1898.border.station_list import ChannelGroup
from sharing.bo1898.border.survey import CheckIn, Survey, Surveyor
from sharing.bo1898.common.criterion import EIRP_UNIT, LINE_OF_SIGHT_STEP, PFD_STEP, departures
from sharing.geo.land import CREDIT
from sharing.model.area.results import AreaChecks, AreaDetail, CellMargins, MappedLevel, area_result
from sharing.model.propagation import MAP_ASSUMPTIONS, P452_ASSUMPTIONS, P452_STEP
from sharing.model.result import Notice, Result, figure_text
from sharing.model.study import Preset, Progress, Step, Study
from sharing.model.terrain import with_terrain
from sharing.model.verdicts.assumptions import Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Level

# Over terrain, a search along one beam looks closer than a search of all azimuths at once, and may find this much more.
ALL_ROUND_ALLOWANCE_DB = 0.15


def _why_not_judged(item: Assessment) -> str:
    """Say why a cell is not judged, or return "" if it is."""
    if item.station.administration and item.neighbourhood.abroad:
        return "not judged: on another administration's territory"
    if item.neighbourhood.at_sea:
        return "not judged: at sea, and no administration is named"
    return "not judged: only Region 2 is in reach" if item.only_region_2 else ""


def _with_allowance(case: SiteWorstCase) -> SiteWorstCase:
    """Lower a margin by the allowance for all azimuths at once."""
    return replace(case, margin_db=case.margin_db - ALL_ROUND_ALLOWANCE_DB)


class _CellSurveyor(Surveyor):
    """Assesses each cell as the case study would a single station there, but draws no contour."""

    def __call__(self, indices: Sequence[int], check_in: CheckIn) -> list[Assessment]:
        return [self._assessed_cell(self.site(self.groups[index], check_in)) for index in indices]

    def _assessed_cell(self, site: Site) -> Assessment:
        unsearched = Assessment(site.group.first, site.group, site.neighbourhood, [], SiteWorstCase(), False)
        if _why_not_judged(unsearched):
            return unsearched
        item = self.with_checks(site, assess_briefly(site), by_bounds=False)
        if self.setting.terrain and item.station.any_azimuth:
            return replace(item, as_computed=_with_allowance(item.as_computed), checked=_with_allowance(item.checked))
        return item


@dataclass(frozen=True, eq=False)
class Cells:
    """The assessment of every cell, and the survey of those that are judged."""

    items: list[Assessment]
    survey: Survey
    surveyor: Surveyor

    def margins(self, cases: Sequence[SiteWorstCase]) -> CellMargins:
        """Return the margin of one case for each cell, with the territory that sets it."""
        setting = self.survey.setting
        margins_db = []
        limited_by = []
        for item, case in zip(self.items, cases, strict=True):
            reason = _why_not_judged(item)
            unnamed = "ground for which there is no terrain" if setting.terrain else "any land beyond 500 km"
            if case.margin_db == np.inf:
                unnamed = "no other territory in reach"
            margins_db.append(np.nan if reason else case.margin_db)
            limited_by.append(reason or case.territory or unnamed)
        return CellMargins(np.array(margins_db), limited_by)


def _surveyed(inputs: BorderAreaInputs, progress: Progress) -> Cells:
    """Put the station at the centre of each cell, and assess it there."""
    centres_deg = zip(inputs.grid.latitude_deg.tolist(), inputs.grid.longitude_deg.tolist(), strict=True)
    groups = [
        ChannelGroup((replace(inputs.station, latitude_deg=latitude_deg, longitude_deg=longitude_deg, row=cell),))
        for cell, (latitude_deg, longitude_deg) in enumerate(centres_deg)
    ]
    surveyor = _CellSurveyor(inputs.case, groups, checked=True, by_bounds=False)
    items = surveyor.assess_all(progress)
    judged = [item for item in items if not _why_not_judged(item)]
    return Cells(items, Survey(surveyor.setting, judged, []), surveyor)


def _subject(inputs: BorderAreaInputs) -> str:
    """Word the station, as in "a station of 18.0 dB(W/MHz) of e.i.r.p. at any azimuth"."""
    station = inputs.station
    subject = f"a station with an e.i.r.p. of {figure_text(station.eirp_dbw_mhz)} {EIRP_UNIT}"
    if station.any_azimuth:
        return f"{subject} at any azimuth"
    return f"{subject} at an azimuth of {station.azimuth_deg:g}°" if station.is_directional else subject


def _notices(inputs: BorderAreaInputs, cells: Cells) -> Iterator[Notice]:
    """Yield the departures from the Recommendation, the cells that are not judged, and what the maps are."""
    yield from departures(inputs)
    reasons = [reason for reason in map(_why_not_judged, cells.items) if reason]
    for reason in dict.fromkeys(reasons):
        count = f"{figure_text(reasons.count(reason), 0)} of {figure_text(len(cells.items), 0)}"
        yield Notice("info", f"Cells {reason} ({count}).")
    yield from (Notice("warning", text) for text in wording.doubts_about_borders(cells.survey))
    yield from (Notice("info", text) for text in wording.remarks(cells.survey))


def compute(inputs: BorderAreaInputs, progress: Progress) -> Result[AreaDetail[Cells]]:
    cells = _surveyed(inputs, progress)
    result = area_result(
        inputs,
        cells.margins([item.as_computed for item in cells.items]),
        cells,
        subject=_subject(inputs),
        criterion=f"the pfd limit (P.452-{inputs.edition})",
        unaffected=f"no other administration's territory is within {inputs.radius_km:g} km of any",
    )
    result = replace(result, credits=(CREDIT,), provisions=wording.provisions(cells.survey))
    return with_terrain(result.with_notices(_notices(inputs, cells)), cells.survey.setting.terrain)


class BorderAreaChecks(AreaChecks[BorderAreaInputs, Cells]):
    """The checks of the border study, at every cell."""

    @property
    def _cells(self) -> Cells:
        return self.result.detail.own

    def assumptions(self) -> Iterator[Assumption]:
        return checks.described(self.inputs.case, self._cells.survey)

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        return checks.cautious_defaults(self.inputs.case, self._cells.survey)

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        cells = self._cells
        return checks.worst_case(cells.survey, cells.surveyor, assumptions, self.result.margin_db, self.tick)

    def cell_margins(self, assumptions: Sequence[Assumption]) -> CellMargins:
        cells = self._cells
        names = frozenset(assumption.name for assumption in assumptions)
        cases = [
            item.checked if _why_not_judged(item) else cells.survey.case_of(cells.surveyor, item, names, self.tick)
            for item in cells.items
        ]
        cells.surveyor.forget()
        return cells.margins(cases)

    def level(self) -> Level:
        return replace(checks.level_of(self.inputs.case), label="E.i.r.p. permitted in every cell")

    def mapped_level(self) -> MappedLevel:
        planned_dbw_mhz = self.inputs.station.eirp_dbw_mhz
        return MappedLevel("permitted_eirp_dbw_mhz", "Maximum permitted e.i.r.p.", EIRP_UNIT, planned_dbw_mhz)

    def case_study(self, latitude_deg: float, longitude_deg: float) -> Mapping[str, object]:
        """Return the station at a cell's centre. At any azimuth, it is shown pointing at its worst."""
        position = {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
        values = {"study": case_study.STUDY.name, **self.inputs.case.given(), **position}
        if self.inputs.station.any_azimuth:
            values["unknown"] = ("azimuth_deg",)
            worst = self._cells.items[self.inputs.grid.cell_at(latitude_deg, longitude_deg) or 0].checked
            if worst.territory:
                values["azimuth_deg"] = round(worst.azimuth_deg % 360, 2)
        return values


_GRID_STEP = Step(
    "The area",
    "The station is put at the centre of each cell, and judged against every other administration's territory in "
    "Regions 1 and 3. At any azimuth, its beam is turned onto each path in turn. A cell's permitted e.i.r.p. is the "
    "highest, at the beam's peak, at which the limit is met under every assumption that can be checked. Over terrain "
    f"and at any azimuth, {ALL_ROUND_ALLOWANCE_DB} dB is taken off each margin for the search's tolerance.",
)

STUDY = Study(
    "bo1898.area",
    "Coordination zone",
    "How much may a station of this kind radiate at each place along a border, or in a whole country?",
    BorderAreaInputs,
    compute,
    (_GRID_STEP, P452_STEP, PFD_STEP, LINE_OF_SIGHT_STEP),
    (*case_study.BORDER_ASSUMPTIONS, *MAP_ASSUMPTIONS, *P452_ASSUMPTIONS),
    presets=(
        Preset("The zone along the Rhine, with smooth Earth accepted", {"accept": ("terrain",)}, featured=True),
        Preset(
            "Mobile hubs anywhere in Luxembourg",
            {"country": "Luxembourg", "cell_km": 5, "antenna": "sector", "gain_dbi": 18, "power_dbw_mhz": -45},
        ),
    ),
    seconds=BorderAreaInputs.seconds,
    checks=BorderAreaChecks,
)
