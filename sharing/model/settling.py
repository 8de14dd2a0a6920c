"""Trying a result against the alternatives to its assumptions, and saying what was found."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.result import Action, Heading, Notice, Result, Sheet, Trial, Verdict, figure_text

DetailT = TypeVar("DetailT")
Margin = Callable[[Any], float]

ROUNDING_DB = 1e-6
TOGETHER = "together"

_NOTABLE_DB = 0.5

_STATES = {
    "holds": "The pass holds",
    "fails": "The pass does not hold",
    "unchecked": "Cannot be checked",
    "accepted": "Accepted by the user",
    "untried": "Not tried, as there is no pass",
}


def _trial(assumption: Assumption, state: Any, worst: Alternative | None = None, margin_db: float = math.nan) -> Trial:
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


def _try_one(assumption: Assumption, inputs: Inputs, margin: Margin) -> tuple[Trial, Alternative | None]:
    try:
        tried = [(_margin_with(other, inputs, other.changes, margin), other) for other in assumption.alternatives()]
    except InputError:
        tried = []
    state = _state([margin_db for margin_db, _ in tried])
    if state == "unchecked":
        return _trial(assumption, state), None
    least_db, worst = min((pair for pair in tried if not math.isnan(pair[0])), key=lambda pair: pair[0])
    return _trial(assumption, state, worst, least_db), worst


def _try_together(harmful: Sequence[tuple[Trial, Alternative]], inputs: Inputs, own_db: float, margin: Margin) -> Trial:
    """The worst alternative of each assumption at once: losses that the margin bears singly may add."""
    changes = {key: value for _, other in harmful for key, value in other.changes.items()}
    # An alternative with no inputs of its own cannot be laid over another such, so their losses are added.
    apart = sorted(((t.margin_db, other) for t, other in harmful if not other.changes), key=lambda pair: pair[0])
    if joint := next((other for _, other in harmful if other.together_db), None):
        foreign = {key: value for _, other in harmful if not other.together_db for key, value in other.changes.items()}
        margins_db = [_margin_with(replace(joint, margin_db=joint.together_db), inputs, foreign, margin)]
    elif apart:
        losses_db = sum(own_db - margin_db for margin_db, _ in apart[1:])
        margins_db = [_margin_with(apart[0][1], inputs, changes, margin) - losses_db]
    else:
        ways = {other.margin_db: other for _, other in harmful}
        margins_db = [_margin_with(other, inputs, changes, margin) for other in ways.values()]
    trials = [trial for trial, _ in harmful]
    state: Any = _state(margins_db)
    return Trial(
        tuple(dict.fromkeys(name for trial in trials for name in trial.names)),
        joined(trial.ours for trial in trials),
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
    return apart + [(_trial(by_name[name], "holds", other), other) for name, other in found.items()]


def _try_all(
    assumptions: Sequence[Assumption], inputs: Inputs, own_db: float, margin: Margin, progress: Callable[[float], None]
) -> list[Trial]:
    tried = []
    for done, assumption in enumerate(assumptions):
        progress(done / (len(assumptions) + 1))
        tried.append(_try_one(assumption, inputs, margin))
    trials = [trial for trial, _ in tried]
    harmful = [(trial, other) for trial, other in tried if other and trial.margin_db < own_db - ROUNDING_DB]
    if any(trial.state != "holds" for trial in trials):
        return trials
    if linked := [assumption for assumption in assumptions if assumption.joint]:
        harmful = _try_jointly(linked, harmful, inputs)
    if len(joint := [(trial, other) for trial, other in tried if other and other.together_db]) > 1:
        # Even those that are harmless alone are tried together, but that is told only if it matters.
        if len(harmful) < 2 or not any(other.together_db for _, other in harmful):
            harmful = list(dict(harmful + joint).items())
        together = _try_together(harmful, inputs, own_db, margin)
        least_db = min(own_db, *(trial.margin_db for trial in trials))
        trials += [together] * (together.state != "holds" or together.margin_db < least_db - _NOTABLE_DB)
    elif len(harmful) > 1:
        trials.append(_try_together(harmful, inputs, own_db, margin))
    return trials


def _decibels(value_db: float) -> str:
    return f"{figure_text(value_db, 1 if value_db >= 10 else 2)} dB"


def _withheld(unsettled: Sequence[Trial]) -> Verdict:
    worst = unsettled[0]
    condition = f"Passes only if {joined(trial.ours for trial in unsettled)}"
    if worst.state == "unchecked":
        return Verdict("info", f"{condition}, which we cannot check.")
    outcome = "may fail by up to" if worst.bound else "fails by"
    return Verdict("info", f"{condition}; with {worst.case} it {outcome} {_decibels(-worst.margin_db)}.")


def _confirmed(verdict: Verdict, trials: Sequence[Trial], own_db: float) -> Verdict:
    sentences = [verdict.text]
    if held := [trial for trial in trials if trial.state == "holds"]:
        least = min(held, key=lambda trial: trial.margin_db)
        if least.margin_db < own_db - 0.005:
            amount = f"{'at least ' * least.bound}{_decibels(max(least.margin_db, 0))}"
            case = least.case if len(least.names) < 3 else "all the alternatives at once"
            sentences.append(f"It still passes with {case}, by {amount}.")
        else:
            sentences.append("No alternative to our assumptions lowers the margin.")
    if accepted := [trial.ours for trial in trials if trial.state == "accepted"]:
        sentences.append(f"You have accepted that {joined(accepted)}.")
    return Verdict("pass", " ".join(sentences))


def _actions(unsettled: Sequence[Trial], accepted: tuple[str, ...]) -> Iterable[Action]:
    for trial in unsettled:
        if trial.changes:
            yield Action(f"Use {trial.case}", trial.changes, trial)
        yield Action(f"This is my case: {trial.ours}", {"accept": (*accepted, *trial.names)}, trial)


def _sheet(trials: Sequence[Trial]) -> Sheet:
    rows = [
        (
            trial.names[0] if len(trial.names) == 1 else TOGETHER,
            trial.ours[:1].upper() + trial.ours[1:],
            trial.state,
            trial.case[:1].upper() + trial.case[1:] + " (a bound)" * trial.bound,
            trial.margin_db if math.isfinite(trial.margin_db) else math.nan,
        )
        for trial in trials
    ]
    columns = {
        "name": Heading("Name", hidden=True),
        "assumption": Heading("We assume"),
        "outcome": Heading("Outcome", words=_STATES),
        "alternative": Heading("Worst alternative"),
        "margin_db": Heading("Margin with it", "dB", 2),
    }
    return Sheet(
        "assumptions",
        "What the verdict rests on",
        pd.DataFrame(rows, columns=list(columns)).astype({**dict.fromkeys(columns, "str"), "margin_db": float}),
        "" if rows else "The verdict rests on no assumption of ours that could overturn it.",
        {"margin_db": "no alternative was tried, or none is heard at all"},
        columns=columns,
    )


def settled(
    result: Result[DetailT],
    inputs: Inputs,
    assumptions: Sequence[Assumption],
    margin: Margin,
    progress: Callable[[float], None],
) -> Result[DetailT]:
    """The result with its verdict checked and the `assumptions` table added. Its numbers stay as they are."""
    accepted: tuple[str, ...] = dict(inputs)["accept"]
    standing = [assumption for assumption in assumptions if assumption.name not in accepted]
    verdict, notices = result.verdict, list(result.notices)
    if verdict.status == "pass":
        trials = _try_all(standing, inputs, result.margin_db, margin, progress)
    else:
        trials = [_trial(assumption, "untried") for assumption in standing]
    notices += [
        Notice("warning", f"The verdict takes it that {item.ours}. {item.advice}")
        for item, trial in zip(standing, trials, strict=False)
        if item.name in ("columns", "units") and trial.state != "holds"
    ]
    trials += [_trial(assumption, "accepted") for assumption in assumptions if assumption.name in accepted]
    unsettled = [trial for trial in trials if trial.state in ("fails", "unchecked")]
    unsettled.sort(key=lambda trial: math.inf if trial.state == "unchecked" else trial.margin_db)
    unsettled = [trial for n, trial in enumerate(unsettled) if trial.names not in [t.names for t in unsettled[:n]]]
    referrals = (item.referral for item in standing if any(item.name in trial.names for trial in unsettled))
    notices += [Notice("info", text) for text in dict.fromkeys(referrals) if text]
    if verdict.status == "pass":
        verdict = _withheld(unsettled) if unsettled else _confirmed(verdict, trials, result.margin_db)
    elif verdict.status == "fail":
        doubtful = [item for item in standing if item.may_cause_failure]
        advice = [f"This takes it that {item.ours}. {item.advice}" for item in doubtful]
        verdict = Verdict("fail", " ".join([verdict.text, *advice]))
    return replace(
        result,
        verdict=verdict,
        sheets=(*result.sheets, _sheet(trials)),
        notices=tuple(notices),
        actions=(*result.actions, *_actions(unsettled, accepted)),
        trials=tuple(trials),
    )
