"""What a verdict of bo1898.border rests on, and the permitted level of each station."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

from sharing.bo1898.border import station_defaults, tables
from sharing.bo1898.border.assessment import Assessment
from sharing.bo1898.border.inputs import (
    ASSUMPTION_LABELS,
    LARGEST_RADIUS_KM,
    SHORT_LIST,
    BorderInputs,
    uses_power_change,
)
from sharing.bo1898.border.site import SiteWorstCase
from sharing.bo1898.border.station_list import USUAL_CHANNELS_MHZ, spreading_db
from sharing.bo1898.border.survey import CheckIn, Detail, Survey, Surveyor
from sharing.bo1898.common.criterion import (
    EDITION_14,
    EIRP_UNIT,
    LEVEL_GAPS,
    SMOOTH_EARTH,
    climate_assumption,
    refractive_air,
)
from sharing.model.result import Action, Result, figure_text
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Checks, Level
from sharing.words import listed, quoted

# For each assumption about a station, what its alternative says of that station.
_STATION_ALTERNATIVES = {
    "azimuth": "pointing at its worst azimuth",
    "power": f"at {station_defaults.HIGH_POWER_DBW_MHZ} {EIRP_UNIT} into the antenna",
    "antenna": "on another usual antenna",
    "elevation": "tilted toward its worst point",
    "height": f"on a mast of {station_defaults.TALL_MAST_M} m",
    "frequency": f"at {station_defaults.LEAST_ABSORBED_GHZ:g} GHz, or sharing a channel at its place",
    "bandwidth": f"on channels of up to {max(USUAL_CHANNELS_MHZ)} MHz",
    "far_end": f"{station_defaults.FAR_END_EXCESS_DB} dB stronger, on another antenna and a tall mast",
}


def _about_stations(inputs: BorderInputs, name: str) -> Assumption:
    """Return the assumption about a value that stations do not state."""
    keys = tuple(key for key, assumption in station_defaults.ASSUMPTION_OF_KEY.items() if assumption == name)
    unstated = f"a station with no stated {name}"
    statement = {
        "azimuth": f"{unstated} points at {inputs.azimuth_deg:g}°",
        "power": f"{unstated} has {figure_text(inputs.power_dbw_mhz, 0)} {EIRP_UNIT}",
        "antenna": "an antenna that is not fully stated is the default one",
        "elevation": f"{unstated} has its beam at {figure_text(inputs.elevation_deg, 0)}°",
        "height": f"{unstated} is {inputs.height_m:g} m above the ground",
        "frequency": f"{unstated} is at {inputs.frequency_ghz:g} GHz, on a channel of its own",
        "bandwidth": "a channel of no stated width neither overlaps another nor reaches into the band from outside",
        "far_end": "the far end of each link has the level and the antenna of its near end",
    }[name]
    advice = "Give it in the list, or enter one value for all such rows."
    if name == "bandwidth":
        keys = ("bandwidth_mhz",)
    if name == "far_end":
        advice = "Give the far end a row of its own."
    if inputs.stations is None:
        advice = "Enter it, and remove it from the values not known."
    alternative = Alternative(f"a station {_STATION_ALTERNATIVES[name]}")
    return Assumption(name, statement, (alternative,), (*keys, "stations" if inputs.stations else "unknown"), advice)


def _about_levels(inputs: BorderInputs) -> Iterator[Assumption]:
    """Doubt the rows that contradict themselves. No change of power settles which of a row's levels is right."""
    beside_the_band = (station for group in inputs.groups_beside_the_band for station in group.stations)
    doubted = [station for station in (*inputs.judged_stations, *beside_the_band) if station.level_in_doubt]
    if doubted:
        subject = listed([quoted(station.name) for station in doubted], 1)
        statement = f"the level used for {subject} is right, though the same row states a far higher one"
        yield Assumption("columns", statement, keys=("stations",), advice="Correct or empty the cell that is wrong.")


def described(inputs: BorderInputs, survey: Survey) -> Iterator[Assumption]:
    """Yield the assumptions that bear on any deciding station."""
    items = [item for item in survey.groups if not item.group.agreed]
    bearing = set().union(*(item.assumptions for item in items))
    if survey.beside_the_band:
        bearing.update({"bandwidth"}, *(item.assumptions for item in survey.beside_the_band))
    omitted = listed(sorted({name for item in items for name in item.neighbourhood.omitted}))
    has_terrain = bool(survey.setting.terrain)

    assumptions = [
        Assumption(
            "terrain",
            LEVEL_GAPS if has_terrain else SMOOTH_EARTH,
            (Alternative(f"{'that ground' if has_terrain else 'every place'} in line of sight", bound=True),),
            TERRAIN_KEYS,
            TERRAIN_ADVICE,
        ),
        EDITION_14,
        *climate_assumption(inputs, items[0].station.latitude_deg if items else 0, near_sea=True),
        Assumption(
            "borders",
            "the borders lie as drawn",
            (Alternative("each border nearer by its error"),),
            ("borders", "border_error_km"),
            "Upload the official borders.",
        ),
        Assumption(
            "omissions",
            f"the uploaded borders rightly lack land that the shipped map gives to {omitted}",
            (Alternative("the shipped borders", {"borders": (), "border_name": ""}),),
            ("borders",),
            "Add that land to the uploaded borders.",
        ),
        Assumption(
            "radius",
            f"the limit is met beyond the search radius of {inputs.radius_km:g} km",
            (Alternative(f"{'high ground' if has_terrain else 'the territory'} farther out", bound=True),),
            ("radius_km",),
            "Widen the search radius.",
        ),
        Assumption(
            "administration",
            "a station at sea belongs to the nearest coast",
            keys=("administration",),
            advice="Name its administration.",
        ),
        *(_about_stations(inputs, name) for name in ASSUMPTION_LABELS if name in _STATION_ALTERNATIVES),
    ]
    return (assumption for assumption in assumptions if assumption.name in bearing)


def _as_it_occurred(assumption: Assumption, case: SiteWorstCase, item: Assessment) -> Alternative:
    """Return an assumption's alternative in the terms of the station and the case in which it was worst."""
    alternative = assumption.alternatives[0]
    name = assumption.name
    if name == "climate" and case.climate:
        alternative = refractive_air(case.climate)
    elif name in _STATION_ALTERNATIVES:
        words = f"pointing at {case.azimuth_deg % 360:.0f}°" if name == "azimuth" else _STATION_ALTERNATIVES[name]
        subject = item.station.name if len(item.group.taking_part) == 1 else f"a station at {item.station.name}'s place"
        alternative = Alternative(f"{subject} {words}")
    return alternative


def worst_case(
    survey: Survey, surveyor: Surveyor, assumptions: Sequence[Assumption], own_margin_db: float, check_in: CheckIn
) -> WorstCase:
    """Return the least margin of a survey under these assumptions. `own_margin_db` is its margin as computed."""
    case, item = survey.worst_case(surveyor, frozenset(each.name for each in assumptions), check_in)
    if not item or case.margin_db >= own_margin_db:
        return WorstCase(own_margin_db, {each.name: each.alternatives[0] for each in assumptions})

    bearing = item.assumptions | {"bandwidth"} if item in survey.beside_the_band else item.assumptions
    chosen = {each.name: _as_it_occurred(each, case, item) for each in assumptions if each.name in bearing}
    if case.is_bound and survey.setting.terrain:
        chosen = {name: replace(alternative, bound=True) for name, alternative in chosen.items()}
    return WorstCase(case.margin_db, chosen)


def cautious_defaults(inputs: BorderInputs, survey: Survey) -> Iterator[CautiousDefault]:
    """Yield the defaults that may overstate the excess of the stations that exceed the limit."""
    failing = [item.station for item in survey.deciding if item.margin_db < 0]
    if any(station.total_given and station.bandwidth_mhz is None for station in failing):
        typical = Alternative(f"a channel of {USUAL_CHANNELS_MHZ[0]} MHz", {"bandwidth_mhz": USUAL_CHANNELS_MHZ[0]})
        statement = "a station with no stated bandwidth has all its power in 1 MHz"

        # One station's density falls by the spreading alone. A list is run again, unless it is long.
        margin_db = None
        if inputs.stations is None:
            margin_db = min(item.margin_db for item in survey.deciding) + float(spreading_db(USUAL_CHANNELS_MHZ[0]))
        is_tried = margin_db is not None or len(survey.groups) <= SHORT_LIST
        yield CautiousDefault(
            "bandwidth", statement, typical if is_tried else None, ("bandwidth_mhz",), "Give the bandwidth.", margin_db
        )
    unstated = set().union(*map(station_defaults.assumptions_with_effect, failing))
    for name in ("power", "azimuth", "far_end"):
        if name in unstated:
            assumption = _about_stations(inputs, name)
            yield CautiousDefault(name, assumption.statement, None, assumption.keys, assumption.advice)
    if not survey.setting.terrain:
        yield CautiousDefault("terrain", SMOOTH_EARTH, None, TERRAIN_KEYS, TERRAIN_ADVICE)


def level_of(inputs: BorderInputs) -> Level:
    """Name the input that moves the level of the station, or of every row of the list."""
    if inputs.stations is not None:
        return Level("power_change_db", "every power", "Permitted change of power", is_change=True)
    label = "Maximum permitted e.i.r.p."
    present = tables.checked_eirp_dbw_mhz(inputs, inputs.judged_stations[0]), EIRP_UNIT
    if uses_power_change(inputs):
        return Level("power_change_db", "the power", label, is_change=True, present=present)
    if inputs.eirp_dbw is not None:
        return Level("eirp_dbw", "the e.i.r.p.", label)
    return Level("power_dbw_mhz", "the power", label, present=present)


class BorderChecks(Checks[BorderInputs, Detail]):
    """The checks of a station or a list. The survey has already tried each station with all its assumptions."""

    def assumptions(self) -> Iterator[Assumption]:
        yield from _about_levels(self.inputs)
        yield from described(self.inputs, self.result.detail.survey)

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        detail = self.result.detail
        return worst_case(detail.survey, detail.surveyor, assumptions, self.result.margin_db, self.tick)

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        return cautious_defaults(self.inputs, self.result.detail.survey)

    def level(self) -> Level:
        return level_of(self.inputs)

    def finish(
        self, result: Result[Detail], _assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[Detail]:
        """Give each station its permitted e.i.r.p., which holds for every reading of the list."""
        margins_db: dict[int, float] = {}
        for reading in readings:
            reading.result.detail.surveyor.forget()
            for item in reading.result.detail.survey.stations:
                margin_db = item.checked.margin_db
                margins_db[item.station.row] = min(margin_db, margins_db.get(item.station.row, margin_db))
        if self.inputs.stations is None and result.permitted:
            margins_db = {0: result.worst_margin_db}
        sheets = tuple(
            tables.with_permitted_eirp(sheet, self.inputs, margins_db) if sheet.name == "stations" else sheet
            for sheet in result.sheets
        )

        actions = result.actions
        rests_on_radius = any("radius" in trial.names and trial.state == "fails" for trial in result.trials)
        if rests_on_radius and self.inputs.radius_km < LARGEST_RADIUS_KM:
            radius_km = min(2 * self.inputs.radius_km, LARGEST_RADIUS_KM)
            actions = (Action(f"Search to {radius_km:g} km", {"radius_km": radius_km}), *actions)
        return replace(result, sheets=sheets, actions=actions)
