"""What a pass of f1107.routes rests on: the shared assumptions, the shape of the routes and their random draw."""

import math
from collections.abc import Iterator

from sharing.f1107.results import assumptions
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.assumptions import is_ours
from sharing.f1107.results.outcome import assess
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.f1107.scenario.uploads import ELEVATIONS
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from sharing.model.inputs import example
from sharing.model.result import Result, figure_text
from sharing.model.study import no_progress


def _margin_if_they_fit(inputs: RoutesInputs) -> float:
    """Routes that the area cannot hold are no realistic case."""
    try:
        return assumptions.margin_db(inputs)
    except InputError:
        return math.inf


def _shapes(inputs: RoutesInputs) -> Iterator[Assumption]:
    keys = tuple(
        key for key in ("hops_min", "hops_max", "hop_min_km", "hop_max_km", "turn_deg") if is_ours(inputs, key)
    )
    shapes: dict[str, dict[str, object]] = {}
    if "hops_max" in keys:
        shapes["the fewest hops on every route"] = {"hops_max": inputs.hops_min}
    # Someone who gives one end of a range has thought of the other.
    longest = {"hops_min": inputs.hops_max, "hop_min_km": inputs.hop_max_km, "turn_deg": 0}
    other_end = {"hops_min": "hops_max", "hop_min_km": "hop_max_km", "turn_deg": "turn_deg"}
    if changes := {key: value for key, value in longest.items() if key in keys and other_end[key] in keys}:
        shapes["long, straight routes"] = dict(changes)
    if inputs.elevations is None:
        keys += ("elevations",)
        shapes["antennas tilted by up to 4°"] = {"elevations": example(ELEVATIONS)}
    others = [Alternative(words, changes, _margin_if_they_fit) for words, changes in shapes.items()]
    if others := assumptions.possible(inputs, others):
        advice = "Give your routes' hops, turns and elevations."
        yield Assumption("routes", "the routes are like our example's", others.copy, keys, advice)


def _draw(inputs: RoutesInputs, detail: Detail) -> Assumption:
    def unlucky_db(other: RoutesInputs) -> float:
        outcome = detail.outcome if other is inputs else assess(other, other.sample(no_progress), sampled=True)
        return outcome.least_margin_db

    unlucky = [Alternative("the unfavourable end of the 95 % interval", margin_db=unlucky_db)]
    ours = f"this draw of {figure_text(inputs.routes, 0)} routes is typical"
    return Assumption("draw", ours, unlucky.copy, ("routes",), "More routes narrow the interval.")


def assumed(inputs: RoutesInputs, result: Result[Detail]) -> Iterator[Assumption]:
    yield from assumptions.shared(inputs, inputs.frequency_ghz)
    yield from assumptions.constellation(inputs, inputs.seed)
    yield from _shapes(inputs)
    yield _draw(inputs, result.detail)
