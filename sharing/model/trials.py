"""Trying a pass against the alternatives to its assumptions: one at a time, then all at once."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.result import Trial

Margin = Callable[[Any], float]
Tried = tuple[Trial, Alternative | None]  # with its worst alternative

ROUNDING_DB = 1e-6
_NOTABLE_DB = 0.5


def trial_of(
    assumption: Assumption, state: Any, worst: Alternative | None = None, margin_db: float = math.nan
) -> Trial:
    case = (worst.label, worst.changes, worst.bound) if worst else ("", {}, False)
    return Trial((assumption.name,), assumption.ours, state, margin_db, *case, assumption.keys, assumption.advice)


def _margin_with(alternative: Alternative, inputs: Inputs, changes: Mapping[str, object], margin: Margin) -> float:
    """NaN where the case cannot be computed."""
    try:
        return (alternative.margin_db or margin)(inputs.replace(**changes) if changes else inputs)
    except InputError:
        return math.nan


def _state(margins_db: Sequence[float]) -> str:
    if any(margin_db < -ROUNDING_DB for margin_db in margins_db):
        return "fails"
    return "unchecked" if not margins_db or any(map(math.isnan, margins_db)) else "holds"


def _try_one(assumption: Assumption, inputs: Inputs, margin: Margin) -> Tried:
    try:
        tried = [(_margin_with(other, inputs, other.changes, margin), other) for other in assumption.alternatives()]
    except InputError:
        tried = []
    state = _state([margin_db for margin_db, _ in tried])
    if state == "unchecked":
        return trial_of(assumption, state), None
    least_db, worst = min((pair for pair in tried if not math.isnan(pair[0])), key=lambda pair: pair[0])
    return trial_of(assumption, state, worst, least_db), worst


def _try_together(harmful: Sequence[tuple[Trial, Alternative]], inputs: Inputs, own_db: float, margin: Margin) -> Trial:
    """The worst alternative of each assumption at once: losses that the margin bears singly may add."""
    changes = {key: value for _, other in harmful for key, value in other.changes.items()}
    # An alternative with no inputs of its own cannot be laid over another such, so their losses are added.
    apart = sorted(((t.margin_db, other) for t, other in harmful if not other.changes), key=lambda pair: pair[0])
    if joint := next((other for _, other in harmful if other.together_db), None):
        foreign = {key: value for _, other in harmful if not other.together_db for key, value in other.changes.items()}
        margins_db = [_margin_with(replace(joint, margin_db=joint.together_db), inputs, foreign, margin)]
    elif apart:
        losses_db = sum(own_db - margin_db for margin_db, _ in apart[1:]) if math.isfinite(own_db) else 0
        margins_db = [_margin_with(apart[0][1], inputs, changes, margin) - losses_db]
    else:
        ways = {other.margin_db: other for _, other in harmful}
        margins_db = [_margin_with(other, inputs, changes, margin) for other in ways.values()]
    trials = [trial for trial, _ in harmful]
    state: Any = _state(margins_db)
    return Trial(
        tuple(dict.fromkeys(name for trial in trials for name in trial.names)),
        joined(trial.statement for trial in trials),
        state,
        math.nan if state == "unchecked" else min(value for value in margins_db if not math.isnan(value)),
        joined(trial.case for trial in trials),
        {} if apart else changes,
        len(apart) > 1 or any(trial.bound for trial in trials),
        tuple(key for trial in trials for key in trial.keys),
    )


def _try_jointly(
    linked: Sequence[Assumption], harmful: Sequence[tuple[Trial, Alternative]], inputs: Inputs
) -> list[tuple[Trial, Alternative]]:
    """The `harmful` ones, with the worst case of the `linked` ones found on top of them."""
    by_name = {assumption.name: assumption for assumption in linked}
    apart = [(trial, other) for trial, other in harmful if trial.names[0] not in by_name]
    joint = linked[0].joint
    if not joint or len(by_name) + len(apart) < 2:
        return apart
    try:
        found = joint(inputs.replace(**{key: value for _, other in apart for key, value in other.changes.items()}))
    except InputError:
        found = dict.fromkeys(by_name, Alternative("a case that cannot be computed", margin_db=lambda _: math.nan))
    return apart + [(trial_of(by_name[name], "holds", other), other) for name, other in found.items()]


def _try_all_at_once(
    assumptions: Sequence[Assumption], tried: Sequence[Tried], inputs: Inputs, own_db: float, margin: Margin
) -> list[Trial]:
    """One more trial, or none where it would add nothing."""
    harmful = [(trial, other) for trial, other in tried if other and trial.margin_db < own_db - ROUNDING_DB]
    if linked := [assumption for assumption in assumptions if assumption.joint]:
        harmful = _try_jointly(linked, harmful, inputs)
    overlaid = [(trial, other) for trial, other in tried if other and other.together_db]
    if len(overlaid) < 2:
        return [_try_together(harmful, inputs, own_db, margin)] if len(harmful) > 1 else []
    # Even those that are harmless alone are laid over one another, but that is told only if it matters.
    if len(harmful) < 2 or not any(other.together_db for _, other in harmful):
        harmful = list(dict(harmful + overlaid).items())
    together = _try_together(harmful, inputs, own_db, margin)
    least_db = min(own_db, *(trial.margin_db for trial, _ in tried))
    return [together] if together.state != "holds" or together.margin_db < least_db - _NOTABLE_DB else []


def try_all(
    assumptions: Sequence[Assumption],
    inputs: Inputs,
    own_db: float,
    margin: Margin,
    progress: Callable[[float], None],
    despite_failure: bool = False,
) -> list[Trial]:
    """A trial for each assumption, in order; and if all hold, or `despite_failure`, one of them all at once."""
    tried = []
    for done, assumption in enumerate(assumptions):
        progress(done / (len(assumptions) + 1))
        tried.append(_try_one(assumption, inputs, margin))
    trials = [trial for trial, _ in tried]
    if any(trial.state == "unchecked" or (trial.state == "fails" and not despite_failure) for trial in trials):
        return trials
    return trials + _try_all_at_once(assumptions, tried, inputs, own_db, margin)
