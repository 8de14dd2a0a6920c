"""The facts of ours on which a pass of sa1154.system could rest."""

from collections.abc import Callable, Iterator
from functools import partial

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.climate import uses_maps
from sharing.model.result import Result
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.sa1154.protection import EARTH_STATION
from sharing.sa1154.system.assessment import Assessment, margin_db
from sharing.sa1154.system.inputs import SystemInputs, is_intermittent, lacks_elevation, lacks_height
from sharing.sa1154.system.outcome import Outcome

HIGH_GROUND_M = 1500
HUMID = {"delta_n": 70, "n0": 385}
TALL_M = {"height_m": 60, "station_height_m": 35}  # a tower, and a 70 m dish
RAISED_BEAMS_DEG = (15, 45, 90)


def margin(inputs: SystemInputs) -> float:
    return margin_db(Assessment(inputs).findings())


def _ground_margin(outcome: Outcome, raised_m: float, inputs: SystemInputs) -> float:
    """Where only the paths over the ground have changed, the victims in space keep their margin."""
    before, other = outcome.assessment.inputs, Assessment(inputs, raised_m)
    if (inputs.elevation_deg, inputs.switching) != (before.elevation_deg, before.switching):
        return margin_db(other.findings())
    in_space = [finding for finding in outcome.findings if finding.criterion is not EARTH_STATION]
    return margin_db([*in_space, *other.station_findings()])


def _on_ground(inputs: SystemInputs, outcome: Outcome) -> Iterator[Assumption]:
    changed, terrain = inputs.changed(), outcome.assessment.terrain
    quick: Callable[[SystemInputs], float] = partial(_ground_margin, outcome, 0)
    if terrain is None or terrain.missing():
        label = f"both ends on ground {HIGH_GROUND_M} m above that between"
        high = [Alternative(label, margin_db=partial(_ground_margin, outcome, HIGH_GROUND_M), bound=True)]
        ours = "the Earth is smooth" if terrain is None else "the ground is level where terrain is missing"
        worst_is_station = outcome.victims[0].finding.criterion is EARTH_STATION
        yield Assumption("terrain", ours, high.copy, TERRAIN_KEYS, TERRAIN_ADVICE, worst_is_station)
    if not uses_maps(inputs) and (humid := {key: value for key, value in HUMID.items() if key not in changed}):
        wet = [Alternative("a hot, humid climate", humid, quick)]
        advice = "Give ΔN and N0 for the place, or load the ITU's maps."
        yield Assumption("climate", "the climate is temperate", wet.copy, (*humid, "climate"), advice)
    guessed = {
        "height_m": lacks_height(inputs),
        "station_height_m": not all(s.height_m for s in outcome.assessment.near_stations),
    }
    if tall := {key: value for key, value in TALL_M.items() if guessed[key] and key not in changed}:
        higher = [Alternative("taller antennas", tall, quick)]
        yield Assumption(
            "heights", "antennas of unknown height stand 10 m high", higher.copy, tuple(tall), "Give the heights."
        )


def assumed(inputs: SystemInputs, result: Result[Outcome]) -> Iterator[Assumption]:
    outcome, changed = result.detail, inputs.changed()
    if not outcome.victims:
        return
    if outcome.separations:
        yield from _on_ground(inputs, outcome)
    if lacks_elevation(inputs) and "elevation_deg" not in changed:
        raised = [
            Alternative(f"those beams raised to {angle}°", {"elevation_deg": angle}) for angle in RAISED_BEAMS_DEG
        ]
        advice = "Give each beam's elevation in the list."
        yield Assumption(
            "pointing", "beams with no elevation are level", raised.copy, ("transmitters", "elevation_deg"), advice
        )
    if is_intermittent(inputs) and "switching" not in changed and inputs.judged_count > 1:
        at_once = [Alternative("all on air at the same moments", {"switching": "together"})]
        yield Assumption("activity", "the transmitters come on air independently", at_once.copy, ("switching",))

    def with_sampling_error(other: SystemInputs) -> float:
        error_db = outcome.margin_db - outcome.least_margin_db
        return outcome.least_margin_db if other is inputs else margin(other) - error_db

    unlucky = [Alternative("the worst sampling error", margin_db=with_sampling_error, bound=True)]
    yield Assumption("sampling", "the run is long enough", unlucky.copy, ("samples",), "Give more positions.")
