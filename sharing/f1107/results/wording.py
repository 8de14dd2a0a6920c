"""The verdict and the headlines of the three studies."""

import math
from dataclasses import dataclass

from sharing.f1107.results.outcome import Criterion, Outcome
from sharing.f1107.scenario.inputs import StudyInputs
from sharing.model.result import Headline, Verdict, figure_text
from sharing.radio.statistics import Estimate

NOTHING_THERE = "no satellite is in view at that share"


@dataclass(frozen=True)
class Population:
    """What a study counts. Only a `sampled` one has confidence intervals."""

    receivers: str
    routes: str
    sampled: bool = True
    simulated: bool = False


def _decimals(value: float, beside: float = math.inf) -> int:
    """Enough that a small figure shows, and that one near its limit differs from it."""
    nearest = min((gap for gap in (abs(value), abs(value - beside)) if gap > 1e-9), default=1)
    return min(max(-math.floor(math.log10(nearest)), 1), 4)


def _premise(inputs: StudyInputs) -> str:
    """A pass speaks for this spacing alone."""
    values = dict(inputs)
    is_even = inputs.described()["spacing_deg"].applies(values)
    return f" with satellites {values['spacing_deg']:g}° apart" if is_even else ""


def verdict(inputs: StudyInputs, outcome: Outcome, population: Population) -> Verdict:
    found = {}
    for item, noun, limit in (
        (outcome.stations, population.receivers, f"{inputs.i_over_n_criterion_db:g} dB I/N".replace("-", "−")),
        (outcome.routes, population.routes, f"{inputs.fdp_criterion_percent:g} % FDP"),
    ):
        if item.judged:
            share = figure_text(item.share.value, _decimals(item.share.value, item.allowed_percent))
            found[f"{share} % of {noun} exceed {limit}"] = f"{item.allowed_percent:g} %"
    finding = f"{' and '.join(found)}, where {' and '.join(dict.fromkeys(found.values()))} may"
    if outcome.met:
        criteria = "criteria" if len(found) > 1 else "criterion"
        return Verdict("pass", f"The mask meets the {criteria}{_premise(inputs)}: {finding}.")
    drop = figure_text(outcome.reduction_db, _decimals(outcome.reduction_db))
    return Verdict("fail", f"The mask must drop by {drop} dB: {finding}.")


def _interval(estimate: Estimate, population: Population, unit: str) -> str:
    if not population.sampled or not all(map(math.isfinite, estimate)):
        return ""
    return f"95 % interval: {figure_text(estimate.low)} to {figure_text(estimate.high)} {unit}"


def _share(label: str, item: Criterion, population: Population) -> Headline:
    places = _decimals(item.share.value, item.allowed_percent)
    return Headline(label, item.share.value, "%", places, _interval(item.share, population, "%"))


def headlines(outcome: Outcome, population: Population) -> tuple[Headline, ...]:
    stations = outcome.stations
    name, unit, shown = ("I/N", "dB", stations) if stations.judged else ("FDP", "%", outcome.routes)
    label, level = f"{name} at the {shown.allowed_percent:g} % point", shown.level
    at_share = Headline(label, level.value, unit, note=_interval(level, population, unit))
    failed = [item for item in outcome.judged if not item.met]
    binding = max(failed or outcome.judged, key=lambda item: item.reduction.value).reduction
    if failed:
        note = _interval(binding, population, "dB")
        change = Headline("Mask reduction", binding.value, "dB", _decimals(binding.value), note)
    elif math.isfinite(binding.value):
        room = Estimate(max(0.0, -binding.value), -binding.high, -binding.low)
        change = Headline("Room in the mask", room.value, "dB", note=_interval(room, population, "dB"))
    else:
        change = Headline("Mask reduction", "None")
    return (
        _share(f"{population.receivers.capitalize()} above I/N", stations, population),
        _share(f"{population.routes.capitalize()} above FDP", outcome.routes, population),
        at_share if math.isfinite(level.value) else Headline(label, "None", note=NOTHING_THERE.capitalize()),
        change,
    )
