"""The checks of sa1154.system, and what is permitted under all the alternatives: each power, and the separation."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from sharing.model.result import Action, Notice, Result
from sharing.model.tables import Table
from sharing.model.verdicts.assumptions import Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Checks, Level
from sharing.model.verdicts.permitted import permitted_change_db
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.common.protection import UPPER_BAND
from sharing.sa1154.common.sky import EarthStation
from sharing.sa1154.system import tables, wording
from sharing.sa1154.system.assessment import Assessment, Spacecraft, bound_db, scenarios
from sharing.sa1154.system.assumptions import assumptions_of, cautious_defaults_of, worst_case_of
from sharing.sa1154.system.inputs import TRANSMITTERS, SystemInputs
from sharing.sa1154.system.links import StationLink
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.stations import AS_GIVEN, MovedSystem
from sharing.sa1154.system.work import Work

_MOST_SOURCES_REFINED = 20  # a longer list has its permitted powers checked once, and a shorter one up to three times
_TIGHT_DB = 0.05  # a row with less room than this on one of its channels is at its limit


def _rounded_changes_db(margins_db: Floats) -> Floats:
    """Return the permitted change for each of these margins. An infinite margin stays infinite."""
    return floats([permitted_change_db(margin_db) for margin_db in margins_db.tolist()])


def permitted_changes_db(assessment: Assessment, names: Collection[str], tick: Callable[[], None]) -> Floats:
    """Return the change of power for each source at which all of them together comply under these assumptions.

    Each source takes the margin of its worst channel. It is infinite where nothing limits the source, which is then
    taken to keep its power.
    """
    channels = assessment.channels
    changes_db = _rounded_changes_db(channels.least_by_source(assessment.least_margins(names, tick).margin_db))

    # Where the sources of a cluster change by different amounts, another orbit may become its worst, and a source may
    # gain room from a neighbour that came down further. So such clusters are judged again. The last correction only
    # lowers, and by the same amount for a whole cluster, which leaves its worst orbits as they are.
    rounds = 3 if len(assessment.sources) <= _MOST_SOURCES_REFINED else 1
    is_open = np.array(
        [np.unique(changes_db[channels.cluster_of_source == cluster]).size > 1 for cluster in channels.cluster]
    )
    for rounds_left in reversed(range(rounds)):
        if not is_open.any():
            break
        applied_db = np.where(np.isfinite(changes_db), changes_db, 0)
        changed = assessment.varied(density_dbw_khz=assessment.sources.density_dbw_khz + applied_db)
        margins_db = changed.least_margins(names, tick, on=is_open).margin_db
        if not rounds_left:
            margins_db = np.minimum([margins_db[channels.cluster == cluster].min() for cluster in channels.cluster], 0)
        room_db = _rounded_changes_db(channels.least_by_source(np.where(is_open, margins_db, 0)))
        moves = (room_db < 0) | ((room_db >= _TIGHT_DB) & np.isfinite(room_db + changes_db))
        changes_db = np.where(moves, applied_db + room_db, changes_db)
        is_open = channels.whole_clusters(channels.weights @ moves > 0)
    return changes_db


def separation_km(
    assessment: Assessment, station: EarthStation, names: Collection[str], tick: Callable[[], None]
) -> float:
    """Return the distance from the station beyond which the system complies under these assumptions."""
    assert assessment.paths
    lacks_terrain = assessment.paths.lacks_terrain(station).any()
    # The ground at other places is unknown, whatever terrain the present paths have, unless smooth Earth is accepted.
    if not lacks_terrain and "terrain" not in assessment.inputs.accept:
        names = {*names, "terrain"}

    moved_by_ground = {}
    distance_km = 0.0
    for scenario in assessment.station_scenarios(scenarios(names)):
        if math.isinf(distance_km) or not assessment.affected_channels(scenario).any():
            continue
        if scenario.ground not in moved_by_ground:
            moved_by_ground[scenario.ground] = MovedSystem(assessment.paths, station, scenario.ground)

        def complies(link: StationLink, spacecraft: Spacecraft = scenario.spacecraft) -> bool:
            tick()
            if bound_db(link, spacecraft).min() >= 0:
                return True
            findings = assessment.judge(link, spacecraft)
            return all((item.low_margin_db if "sampling" in names else item.margin_db).min() >= 0 for item in findings)

        link = assessment.station_link(station, replace(scenario, ground=AS_GIVEN))
        distance_km = moved_by_ground[scenario.ground].separation_km(link, complies, distance_km)
    return distance_km


def _with_powers_changed(listed: Table, changes_db: Floats) -> Table:
    """Return the list with each row's power, e.i.r.p. and density changed by so many decibels."""
    frame = listed.frame
    if "power_w" in frame:
        frame["power_w"] = frame["power_w"] * from_db(changes_db)
    for column in frame.columns.intersection(["eirp_dbw", "power_density_dbw_khz"]):
        frame[column] = frame[column] + changes_db
    return listed.with_cells(Table.build(TRANSMITTERS, frame))


class SystemChecks(Checks[SystemInputs, Outcome]):
    """The checks of a system. Its assessments remember their findings, so no alternative is worked out twice."""

    @property
    def assessments(self) -> list[Assessment]:
        return list(self.result.detail.assessments.values())

    def assumptions(self) -> Iterator[Assumption]:
        if self.result.detail.victims:
            yield from assumptions_of(self.inputs, self.assessments)

    def level(self) -> Level:
        """Name the change in every power. A list of one row gives its permitted power itself."""
        rows = self.result.detail.rows
        if len(rows) > 1:
            return Level("power_change_db", "every power", "Permitted change of every power", is_change=True)
        power_dbw = float(rows["power_dbw"].iloc[0] + rows["feeder_loss_db"].iloc[0])
        return Level("power_change_db", "the power", "Maximum permitted power", True, present=(power_dbw, "dBW"))

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        return worst_case_of(self.assessments, assumptions, self.tick)

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        return cautious_defaults_of(self.result.detail)

    def _row_changes_db(self, names: Collection[str]) -> Floats:
        """Return the permitted change for each row of the list; NaN for a row that is not judged."""
        outcome = self.result.detail
        changes_db = np.full(len(outcome.rows), np.nan)
        for assessment in self.assessments:
            if Work.of(self.inputs).treats_rows_apart:
                by_source_db = permitted_changes_db(assessment, names, self.tick)
            else:
                margin_db = float(assessment.least_margins(names, self.tick, worst_only=True).margin_db.min())
                by_source_db = np.full(len(assessment.sources), permitted_change_db(margin_db))
            changes_db = np.fmin(changes_db, outcome.by_row(assessment.sources.number.tolist(), by_source_db, np.nan))
        return changes_db

    def _apply_all(self, changes_db: Floats) -> Iterator[Action]:
        """Yield the button that sets every row to its permitted power, if that is not one change for all."""
        applied_db = np.where(np.isfinite(changes_db), changes_db, 0)
        if np.unique(applied_db[~np.isnan(changes_db)]).size < 2:
            return
        try:
            listed = _with_powers_changed(self.inputs.transmitters, applied_db + self.inputs.power_change_db)
        except ValueError:  # a power would leave its column's range
            return
        # The list is the same system still, so what was accepted of it stays accepted.
        changes = {"transmitters": listed, "power_change_db": 0, "accept": self.inputs.accept}
        yield Action("Apply each transmitter's permitted power", changes)

    def _required_separation(self, names: Collection[str]) -> tuple[EarthStation, float] | None:
        """Return the station that limits the upper band, or else the one with the least margin, and its distance."""
        outcome = self.result.detail
        if not outcome.separations:
            return None
        assessment = outcome.assessments[UPPER_BAND]
        least = assessment.least_margins(names, self.tick, worst_only=True)
        limit = least.limits[int(least.margin_db.argmin())]
        if limit and isinstance(limit.finding.link, StationLink):
            station = limit.finding.link.station
        else:
            station = min(outcome.separations, key=lambda separation: separation.margin_db).station
        return station, separation_km(assessment, station, names, self.tick)

    def finish(
        self, result: Result[Outcome], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[Outcome]:
        """Add each row's permitted power with its button, and the separation distance."""
        outcome = result.detail
        changes_db = np.full(len(outcome.rows), np.nan)
        separation = None
        if result.permitted:
            for reading in readings:
                names = [
                    item.name
                    for item in reading.assumptions()
                    if item.alternatives and item.name not in self.inputs.accept
                ]
                changes_db = np.fmin(changes_db, reading._row_changes_db(names))
                found = reading._required_separation(names)
                if found and (separation is None or found[1] > separation[1]):
                    separation = found

        # Where some power must come down, the button for each row follows the one for all of them.
        actions = list(result.actions)
        place = 1 if result.verdict.status == "fail" else len(actions)
        if (changes_db < 0).any():
            actions[place:place] = self._apply_all(changes_db)
        headlines = result.headlines
        if separation:
            headlines = (*headlines[:-1], wording.separation_headline(outcome, *separation))
        sheets = tables.with_permitted(result.sheets, outcome, changes_db, separation)
        if result.permitted and not Work.of(self.inputs).treats_rows_apart:
            text = "The list is too long for a permitted power by channel, so all the rows of a band change alike."
            result = result.with_notices([Notice("info", text)])
        return replace(result, sheets=sheets, headlines=headlines, actions=tuple(actions))
