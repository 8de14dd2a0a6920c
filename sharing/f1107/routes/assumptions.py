"""What a pass of f1107.routes rests on: the shared assumptions, the satellites' places and the draw of routes."""

from collections.abc import Iterator

import numpy as np

from sharing.f1107.results import assumptions
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.outcome import assess
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.f1107.scenario.constellation import is_even, span_deg
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import Result, figure_text
from sharing.model.study import no_progress
from sharing.radio.sphere import wrap_deg

CLOSE_ENOUGH_DEG = 4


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
        assumptions.unless_slight(
            f"the satellites {shift_deg:g}° further east",
            {"satellite_longitudes_deg": wrap_deg(longitudes_deg + shift_deg).tolist()},
            inputs,
            detail.outcome.margin_db,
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
    yield from assumptions.shared(inputs)
    yield from assumptions.constellation(inputs, inputs.seed)
    yield from _placing(inputs, result.detail)
    yield _draw(inputs, result.detail)
