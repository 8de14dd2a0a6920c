"""The facts of ours on which a pass of sa1154.system could rest."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.climate import climate_alternative, worst_climate
from sharing.model.propagation import TALL_DISH_M, TALL_TOWER_M
from sharing.model.result import Result
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.sa1154.common.protection import EARTH_STATION, UPPER_BAND
from sharing.sa1154.system import arc
from sharing.sa1154.system.assessment import Assessment, Finding, margin_db
from sharing.sa1154.system.inputs import HIGH, SystemInputs, is_intermittent, lacks_elevation, lacks_height
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.stations import Lift

TALL_M = {"height_m": TALL_TOWER_M, "station_height_m": TALL_DISH_M}
RAISED_BEAMS_DEG = (5, 15, 45, 90)
HIGH_ORBIT_SAMPLES = 30_000  # a third of them are in view, against a thirtieth for a low orbit
LIFTS: dict[Lift, str] = {
    "both": "both ends on the highest ground of their region",
    "transmitters": "the transmitters on high ground above the station",
}


def margin(inputs: SystemInputs) -> float:
    return margin_db(Assessment(inputs).findings())


def _least_db(findings: Sequence[Finding]) -> float:
    return margin_db(findings) if findings else math.inf


def _high_only(inputs: SystemInputs) -> SystemInputs:
    return inputs.replace(reference_orbits=(HIGH,), orbits=None, element_sets=None, samples=HIGH_ORBIT_SAMPLES)


class Checks:
    """The margins of the alternatives. The victims in space and on the ground are each run only when they change."""

    def __init__(self, inputs: SystemInputs, outcome: Outcome) -> None:
        self.inputs, self.outcome, self.changed = inputs, outcome, inputs.changed()
        self._in_space_db = cache(lambda other: _least_db(Assessment(other).space_findings()))
        self._on_ground_db = cache(lambda other, lift: _least_db(Assessment(other, lift).station_findings()))
        self._drifted_db = cache(lambda other: arc.drifted_margin_db(Assessment(other)))

    def _seen_from_space(self, inputs: SystemInputs) -> SystemInputs:
        return inputs.replace(**{key: getattr(self.inputs, key) for key in (*worst_climate(), *TALL_M)})

    def in_space_db(self, inputs: SystemInputs) -> float:
        if (seen := self._seen_from_space(inputs)) == self.inputs:
            return _least_db([finding for finding in self.outcome.findings if finding.criterion is not EARTH_STATION])
        return self._in_space_db(seen)

    def margin_db(self, inputs: SystemInputs, lift: Lift = "neither") -> float:
        return min(self.in_space_db(inputs), self._on_ground_db(inputs, lift))

    def with_high_orbits_db(self, inputs: SystemInputs) -> float:
        return min(self.outcome.margin_db, self.margin_db(_high_only(inputs)))

    def with_drift_db(self, inputs: SystemInputs) -> float:
        return min(self.outcome.margin_db, self._drifted_db(self._seen_from_space(inputs)))

    @property
    def error_db(self) -> float:
        return self.outcome.margin_db - self.outcome.least_margin_db if math.isfinite(self.outcome.margin_db) else 0

    def with_sampling_error_db(self, inputs: SystemInputs) -> float:
        return self.outcome.least_margin_db if inputs is self.inputs else margin(inputs) - self.error_db

    def together_db(self, inputs: SystemInputs) -> float:
        """With all that stand at once: a change that another victim hides when tried alone may count then."""
        standing = {item.name: item for item in self.assumptions() if item.name not in inputs.accept}
        for name in standing.keys() & {"climate", "heights"}:
            (other,) = standing[name].alternatives()
            inputs = inputs.replace(**other.changes)
        # A dish follows a high spacecraft for longer than any low one, so that is the worse for a station.
        tracked = _high_only(inputs) if "orbit" in standing else inputs
        lifts: list[Lift] = list(LIFTS) if "terrain" in standing else ["neither"]
        margins_db = [self.in_space_db(inputs), *(self.margin_db(tracked, lift) for lift in lifts)]
        if "relay" in standing:
            margins_db.append(self.with_drift_db(inputs))
        return min(margins_db) - self.error_db * ("sampling" in standing)

    def _case(
        self, label: str, changes: Mapping[str, object], margin: Callable[[SystemInputs], float], *, bound: bool = False
    ) -> Alternative:
        return Alternative(label, changes, margin, bound, self.together_db)

    def _in_sky(self) -> Iterator[Assumption]:
        found = self.outcome.assessment
        if "reference_orbits" not in self.changed:
            more = {"reference_orbits": (*self.inputs.reference_orbits, HIGH)}
            higher = [self._case("higher orbits", more, self.with_high_orbits_db)]
            advice = "Choose the orbits under Victims."
            yield Assumption("orbit", "the spacecraft are in low orbits", higher.copy, ("reference_orbits",), advice)
        if UPPER_BAND in found.emissions and arc.inclined_relays(found):
            inclined = [self._case("an inclined relay at its worst latitude", {}, self.with_drift_db)]
            keys, advice = ("relays", "relay_longitudes_deg"), "Give the relays that matter."
            yield Assumption("relay", "the relays stay over the equator", inclined.copy, keys, advice)

    def _on_ground(self) -> Iterator[Assumption]:
        inputs, found = self.inputs, self.outcome.assessment
        if found.stations_lacking_ground:
            high = [
                self._case(label, {}, partial(self.margin_db, lift=lift), bound=True) for lift, label in LIFTS.items()
            ]
            ours = "the Earth is smooth" if found.terrain is None else "the ground is level where terrain is missing"
            worst = self.outcome.victims[0]
            may_be_cause = (
                worst.finding.criterion is EARTH_STATION
                and found.near_stations[worst.listener] in found.stations_lacking_ground
            )
            yield Assumption("terrain", ours, high.copy, TERRAIN_KEYS, TERRAIN_ADVICE, may_be_cause)
        if humid := climate_alternative(inputs):
            wet = [self._case("a hot, humid climate", humid, self.margin_db)]
            advice = "Give ΔN and N0 for the place, or load the ITU's maps."
            yield Assumption("climate", "the climate is temperate", wet.copy, (*humid, "climate"), advice)
        guessed = {
            "height_m": lacks_height(inputs),
            "station_height_m": not all(station.height_m for station in found.near_stations),
        }
        if tall := {key: value for key, value in TALL_M.items() if guessed[key] and key not in self.changed}:
            higher = [self._case("taller antennas", tall, self.margin_db)]
            ours = "antennas of unknown height stand 10 m high"
            yield Assumption("heights", ours, higher.copy, tuple(tall), "Give the heights.")

    def _of_system(self) -> Iterator[Assumption]:
        inputs = self.inputs
        if lacks_elevation(inputs) and "elevation_deg" not in self.changed:
            angles_deg = (*RAISED_BEAMS_DEG, *arc.toward_arc_deg(self.outcome.assessment))
            raised = [Alternative(f"those beams raised to {deg:g}°", {"elevation_deg": deg}) for deg in angles_deg]
            keys, advice = ("transmitters", "elevation_deg"), "Give each beam's elevation in the list."
            yield Assumption("pointing", "beams with no elevation are level", raised.copy, keys, advice)
        if is_intermittent(inputs) and "switching" not in self.changed and inputs.judged_count > 1:
            at_once = [Alternative("all on air at the same moments", {"switching": "together"})]
            yield Assumption("activity", "the transmitters come on air independently", at_once.copy, ("switching",))

    def assumptions(self) -> Iterator[Assumption]:
        yield from self._in_sky()
        if self.outcome.separations:
            yield from self._on_ground()
        yield from self._of_system()
        unlucky = [Alternative("the worst sampling error", margin_db=self.with_sampling_error_db, bound=True)]
        yield Assumption("sampling", "the run is long enough", unlucky.copy, ("samples",), "Give more positions.")


def assumed(inputs: SystemInputs, result: Result[Outcome]) -> Iterator[Assumption]:
    if result.detail.victims:
        yield from Checks(inputs, result.detail).assumptions()
