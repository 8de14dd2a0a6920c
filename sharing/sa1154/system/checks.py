"""The assumptions on which a verdict of sa1154.system rests, and what is permitted under all their alternatives."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from sharing.model.climate import CLIMATE_ADVICE, CLIMATE_KEYS, climate_alternative
from sharing.model.propagation import TALL_DISH_M, TALL_TOWER_M
from sharing.model.result import Action, Notice, Result
from sharing.model.tables import Table
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Checks, Level
from sharing.model.verdicts.permitted import permitted_change_db
from sharing.radio.units import Floats, floats, from_db
from sharing.sa1154.common.protection import UPPER_BAND
from sharing.sa1154.common.sky import EarthStation, longitude_text
from sharing.sa1154.system import levels, tables, wording
from sharing.sa1154.system.assessment import LEAST_SAMPLES, Assessment, Limit, Spacecraft, bound_db, scenarios
from sharing.sa1154.system.inputs import HIGH_ORBITS, LEAST_F1336_DBI, TRANSMITTERS, SystemInputs
from sharing.sa1154.system.links import RelayLink, StationLink, relay_positions_km, tracked_by
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.spacecraft import GeostationaryOrbit
from sharing.sa1154.system.stations import AS_GIVEN, MovedSystem, StationPaths
from sharing.sa1154.system.transmitters import LEAST_ACTIVITY_PERCENT
from sharing.sa1154.system.work import Work

TYPICAL_ACTIVITY_PERCENT = 2.1  # Annex 3: two transmissions of 15 minutes a day
_TRIED_AZIMUTHS_DEG = tuple(range(0, 360, 40))
_STEEP_DEG = 30  # an antenna that points farther from the horizontal than this is not meant to radiate all round
_MOST_SOURCES_REFINED = 20  # a longer list has its permitted powers checked once, and a shorter one up to three times

_RAISED = {
    "both": "both ends on the highest ground of their region",
    "transmitters": "the transmitters on high ground above the station",
}
_WORST_ELEVATION = Alternative("those antennas at their worst elevation", bound=True)
_TOGETHER = Alternative("all on air at the same moments", {"switching": "together"})
_SAMPLING = Alternative("the worst sampling error", bound=True)


def _higher_orbits(inputs: SystemInputs, label: str = "a spacecraft in a higher orbit") -> Alternative:
    return Alternative(label, {"reference_orbits": (*inputs.reference_orbits, HIGH_ORBITS)})


def _humid(paths: StationPaths) -> Alternative:
    return Alternative("a hot, humid climate", climate_alternative(paths.inputs))


def _tall(paths: StationPaths) -> Alternative:
    """Return the alternative of tall antennas. It has no changes where every height is given."""
    changes = {}
    if paths.sources.height_is_assumed.any():
        changes["height_m"] = TALL_TOWER_M
    if any(paths.height_is_assumed(station) for station in paths.stations):
        changes["station_height_m"] = TALL_DISH_M
    return Alternative("taller antennas", changes)


def _smooth_earth(paths: StationPaths) -> str:
    return "the ground is level where terrain is missing" if paths.terrain else "the Earth is smooth"


def _upper_band_assumptions(assessment: Assessment, paths: StationPaths) -> Iterator[Assumption]:
    """Yield what is assumed of the relays, of the earth stations and of the paths to them."""
    inputs = assessment.inputs
    relays_km = relay_positions_km(assessment.victims.relays).T
    may_drift = bool(assessment.victims.relay_inclinations_deg)
    if may_drift or any(tracked_by(station, inputs.min_elevation_deg, relays_km)[0].size for station in paths.stations):
        statement = "no earth station points at a relay"
        if may_drift:
            statement = "the relays stay over the equator with no earth station pointing at them"
        worst = (Alternative("an inclined relay, or an earth station that points at one"),)
        keys = ("relays", "relay_longitudes_deg")
        yield Assumption("relay", statement, worst, keys, "Enter the relays that matter.")

    if not inputs.earth_stations:
        advice = "The shipped list is no register: add the national stations, or accept that none is missing."
        yield Assumption("stations", "the list of earth stations is complete", (), ("earth_stations",), advice)
    if any(paths.lacks_terrain(station).any() for station in paths.stations):
        raised = tuple(Alternative(label, bound=True) for label in _RAISED.values())
        yield Assumption("terrain", _smooth_earth(paths), raised, TERRAIN_KEYS, TERRAIN_ADVICE)
    if paths.stations and _humid(paths).changes:
        yield Assumption("climate", "the climate is temperate", (_humid(paths),), CLIMATE_KEYS, CLIMATE_ADVICE)
    if paths.stations and _tall(paths).changes:
        statement = "antennas of unknown height are 10 m above the ground"
        yield Assumption("heights", statement, (_tall(paths),), tuple(_tall(paths).changes), "Enter the heights.")


def assumptions_of(inputs: SystemInputs, assessments: Collection[Assessment]) -> Iterator[Assumption]:
    """Yield each fact that these inputs leave open. None of them depends on the power."""
    if inputs.is_assumed("reference_orbits"):
        advice = "Name the orbits to protect, under Victims."
        higher = (_higher_orbits(inputs),)
        yield Assumption("orbit", "the spacecraft are in low orbits", higher, ("reference_orbits",), advice)
    for assessment in assessments:
        if assessment.paths:
            yield from _upper_band_assumptions(assessment, assessment.paths)

    if any(item.sources.elevation_is_assumed.any() for item in assessments):
        keys = ("elevation_deg", "transmitters")
        advice = "Enter each antenna's elevation."
        yield Assumption("pointing", "antennas of unknown elevation are level", (_WORST_ELEVATION,), keys, advice)
    intermittent = sum(item.sources.count[item.sources.activity_percent < 100].sum() for item in assessments)
    if intermittent > 1 and "switching" not in inputs.given():
        yield Assumption("activity", "the transmitters come on air independently", (_TOGETHER,), ("switching",))
    advice = "Raise the number of positions."
    yield Assumption("sampling", "the spacecraft have enough positions", (_SAMPLING,), ("samples",), advice)


def alternatives_in(assessment: Assessment, limit: Limit) -> dict[str, Alternative]:
    """Return the alternatives that the scenario of a limit takes, by the name of their assumptions."""
    scenario = limit.scenario
    link = limit.finding.link
    orbit = limit.finding.orbits[limit.channel]
    chosen = {}

    label = orbit.spacecraft
    if isinstance(link, StationLink) and isinstance(orbit, GeostationaryOrbit):
        target = "a relay" if scenario.spacecraft == "relay" else "a geostationary spacecraft"
        label = f"{link.station.name} pointing at {target} at {longitude_text(round(orbit.longitude_deg, 1))}"
    if scenario.spacecraft in ("geostationary", "high"):
        chosen["orbit"] = _higher_orbits(assessment.inputs, label)
    elif scenario.spacecraft == "relay":
        if isinstance(link, RelayLink):
            label = f"the relay at {link.relays[0].place} inclined, at its worst latitude"
        chosen["relay"] = Alternative(label)

    if scenario.ground.raised != "neither":
        chosen["terrain"] = Alternative(_RAISED[scenario.ground.raised], bound=True)
    if assessment.paths and scenario.ground.humid:
        chosen["climate"] = _humid(assessment.paths)
    if assessment.paths and scenario.ground.tall:
        chosen["heights"] = _tall(assessment.paths)
    if scenario.worst_elevation:
        chosen["pointing"] = _WORST_ELEVATION
    if scenario.together:
        chosen["activity"] = _TOGETHER
    return chosen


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

    # Where the sources of a cluster change by different amounts, another orbit may become its worst. So such clusters
    # are judged again. The last correction is the same for a whole cluster, which leaves its worst orbits as they are.
    rounds = 3 if len(assessment.sources) <= _MOST_SOURCES_REFINED else 1
    is_uneven = np.array(
        [np.unique(changes_db[channels.cluster_of_source == cluster]).size > 1 for cluster in channels.cluster]
    )
    for rounds_left in reversed(range(rounds)):
        if not is_uneven.any():
            break
        applied_db = np.where(np.isfinite(changes_db), changes_db, 0)
        changed = assessment.varied(density_dbw_khz=assessment.sources.density_dbw_khz + applied_db)
        margins_db = changed.least_margins(names, tick, on=is_uneven).margin_db
        if not rounds_left:
            margins_db = floats([margins_db[channels.cluster == cluster].min() for cluster in channels.cluster])
        shortfall_db = np.minimum(_rounded_changes_db(channels.least_by_source(margins_db)), 0)
        changes_db = np.where(shortfall_db < 0, applied_db + shortfall_db, changes_db)
        is_uneven = channels.whole_clusters(margins_db < 0)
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

    def _limit(self, names: Collection[str]) -> tuple[float, Assessment, Limit | None]:
        """Return the least margin under the assumptions of these names, with its band's assessment and what sets it."""
        found = [
            (assessment.least_margins(names, self.tick, worst_only=True), assessment) for assessment in self.assessments
        ]
        least, assessment = min(found, key=lambda pair: pair[0].margin_db.min())
        return float(least.margin_db.min()), assessment, least.limits[int(least.margin_db.argmin())]

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        names = [assumption.name for assumption in assumptions]
        margin_db, assessment, limit = self._limit(names)
        chosen = alternatives_in(assessment, limit) if limit else {}
        if "sampling" in names:
            chosen["sampling"] = _SAMPLING
        return WorstCase(margin_db, chosen)

    def _least_db(self, assessments: Sequence[Assessment]) -> float:
        return min(assessment.margin_db(self.tick) for assessment in assessments)

    def _always_on_air(self) -> CautiousDefault:
        typical_percent = np.clip(TYPICAL_ACTIVITY_PERCENT * self.inputs.activity_factor, LEAST_ACTIVITY_PERCENT, 100)
        varied = [
            item.varied(
                activity_percent=np.where(
                    item.sources.activity_is_assumed, typical_percent, item.sources.activity_percent
                )
            )
            if item.sources.activity_is_assumed.any()
            else item
            for item in self.assessments
        ]
        label = f"Annex 3's activity of {TYPICAL_ACTIVITY_PERCENT} %"
        typical = Alternative(label, {"activity_percent": TYPICAL_ACTIVITY_PERCENT})
        statement = "transmitters of unknown activity are always on air"
        advice = "Enter the long-term share of the time on air."
        return CautiousDefault("on-air", statement, typical, ("activity_percent",), advice, self._least_db(varied))

    def _facing_every_victim(self) -> CautiousDefault:
        """Return this default with the azimuth that gives the median margin at the worst victim, in a short run."""
        outcome = self.result.detail
        worst = outcome.victims[0]
        samples = outcome.sky.samples(worst.orbit, min(worst.finding.sample_count, LEAST_SAMPLES))

        def turned(assessment: Assessment, azimuth_deg: float) -> Assessment:
            sources = assessment.sources
            if not sources.faces_every_victim.any():
                return assessment
            return assessment.varied(azimuth_deg=np.where(sources.faces_every_victim, azimuth_deg, sources.azimuth_deg))

        def quick_margin_db(azimuth_deg: float) -> float:
            self.tick()
            assessment = outcome.assessments[worst.criterion.band]
            emission = replace(assessment.emission, sources=turned(assessment, azimuth_deg).sources)
            return float(
                levels.judge_orbit(replace(worst.link, emission=emission), worst.orbit, samples).margin_db.min()
            )

        median_deg = sorted(_TRIED_AZIMUTHS_DEG, key=quick_margin_db)[len(_TRIED_AZIMUTHS_DEG) // 2]
        margin_db = self._least_db([turned(assessment, median_deg) for assessment in self.assessments])
        typical = Alternative(f"a typical azimuth ({median_deg}°)", {"azimuth_deg": median_deg})
        statement = "beams of unknown azimuth face every victim"
        keys = ("azimuth_deg", "transmitters")
        return CautiousDefault("azimuth", statement, typical, keys, "Enter each beam's azimuth.", margin_db)

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        """Yield the defaults that bear on a transmitter of the worst channel."""
        worst = self.result.detail.victims[0]
        emission = worst.link.emission
        sources = emission.sources.take(np.flatnonzero(emission.channels.weights[worst.channel]))
        if sources.activity_is_assumed.any():
            yield self._always_on_air()
        if sources.faces_every_victim.any():
            yield self._facing_every_victim()

        could_be_directional = ~sources.is_directional & (sources.gain_dbi >= LEAST_F1336_DBI)
        if (
            self.inputs.is_assumed("pattern")
            and (could_be_directional & (abs(sources.elevation_deg) > _STEEP_DEG)).any()
        ):
            typical = Alternative("F.1336's low-gain pattern", {"pattern": "f1336"})
            statement = "antennas of up to 9.3 dBi have their full gain in all directions"
            yield CautiousDefault("pattern", statement, typical, ("pattern",), "Enter each antenna's pattern.")

        paths = self.result.detail.assessments[worst.criterion.band].paths
        if paths and isinstance(worst.link, StationLink) and paths.lacks_terrain(worst.link.station).any():
            yield CautiousDefault("terrain", _smooth_earth(paths), None, TERRAIN_KEYS, TERRAIN_ADVICE)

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
