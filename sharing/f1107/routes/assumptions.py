"""What a pass of f1107.routes rests on: the shared assumptions, the shape of the routes and their random draw."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from sharing.f1107.results import assumptions
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.assumptions import is_ours
from sharing.f1107.results.outcome import assess
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.f1107.scenario.constellation import is_even, span_deg
from sharing.f1107.scenario.uploads import ELEVATIONS
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from sharing.model.inputs import example
from sharing.model.result import Result, figure_text
from sharing.model.study import no_progress
from sharing.radio.sphere import wrap_deg

CLOSE_ENOUGH_DEG = 4

_TILTED = example(ELEVATIONS)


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
        shapes["antennas tilted by up to 4°"] = {"elevations": _TILTED}
    others = [Alternative(words, changes, _margin_if_they_fit) for words, changes in shapes.items()]
    if others:
        advice = "Give your routes' hops, turns and elevations."
        fitting = partial(assumptions.possible, inputs, others)
        yield Assumption("routes", "the routes are like our example's", fitting, keys, advice)


def _placing(inputs: RoutesInputs, detail: Detail) -> Iterator[Assumption]:
    """Over a box that is a whole number of spacings wide, or with close satellites, their place does not matter."""
    if not is_even(inputs) or inputs.spacing_deg <= CLOSE_ENOUGH_DEG:
        return
    if inputs.country == "none" and not inputs.on_land:
        width_deg = span_deg("longitude_max_deg", inputs.longitude_min_deg, inputs.longitude_max_deg)
        spacings = width_deg / inputs.spacing_deg
        if round(spacings) and abs(spacings - round(spacings)) < 1e-3:
            return
    longitudes_deg = detail.sample.satellites.longitude_deg
    moved = [
        Alternative(
            f"the satellites {shift_deg:g}° further east",
            {"satellite_longitudes_deg": wrap_deg(longitudes_deg + shift_deg).tolist()},
        )
        for shift_deg in inputs.spacing_deg * np.array([0.25, 0.5, 0.75])
    ]
    ours = "a satellite stands at the area's middle longitude"
    yield Assumption("placing", ours, moved.copy, ("satellite_longitudes_deg",), "Give the actual satellites.")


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
    yield from _placing(inputs, result.detail)
    yield from _shapes(inputs)
    yield _draw(inputs, result.detail)
