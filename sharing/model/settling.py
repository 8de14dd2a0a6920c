"""What the trials of a result's assumptions do to its verdict, notices, buttons and tables."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import pandas as pd

from sharing.model.assumptions import Assumption
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.result import Action, Heading, Notice, Result, Sheet, Trial, Verdict, figure_text
from sharing.model.trials import Margin, trial_of, try_all

DetailT = TypeVar("DetailT")

TOGETHER = "together"


_STATES = {
    "holds": "The pass holds",
    "fails": "The pass does not hold",
    "unchecked": "Cannot be checked",
    "accepted": "Accepted by the user",
    "untried": "Not tried, as there is no pass",
}


def _decibels(value_db: float) -> str:
    return f"{figure_text(value_db, 1 if value_db >= 10 else 2)} dB"


def _withheld(unsettled: Sequence[Trial]) -> Verdict:
    worst = unsettled[0]
    condition = f"Passes only if {joined(trial.statement for trial in unsettled)}"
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
    if accepted := [trial.statement for trial in trials if trial.state == "accepted"]:
        sentences.append(f"You have accepted that {joined(accepted)}.")
    return Verdict("pass", " ".join(sentences))


def _actions(unsettled: Sequence[Trial], accepted: tuple[str, ...]) -> Iterable[Action]:
    for trial in unsettled:
        if trial.changes:
            yield Action(f"Use {trial.case}", trial.changes, trial)
        yield Action(f"This is my case: {trial.statement}", {"accept": (*accepted, *trial.names)}, trial)


def _sheet(trials: Sequence[Trial]) -> Sheet:
    rows = [
        (
            trial.names[0] if len(trial.names) == 1 else TOGETHER,
            trial.statement[:1].upper() + trial.statement[1:],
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
    make_room: Callable[[Any, float], Iterable[Action]] | None = None,
) -> Result[DetailT]:
    """The result with its verdict checked and the `assumptions` table added. Its numbers stay as they are."""
    accepted: tuple[str, ...] = dict(inputs)["accept"]
    standing = [assumption for assumption in assumptions if assumption.name not in accepted]
    verdict, notices = result.verdict, list(result.notices)
    offers: Iterable[Action] = ()
    if verdict.status == "pass":
        trials = try_all(standing, inputs, result.margin_db, margin, progress, make_room is not None)
        states = [trial.state for trial in trials]
        if make_room and "fails" in states and "unchecked" not in states:
            offers = make_room(inputs, -min(trial.margin_db for trial in trials))
        if "fails" in states[: len(standing)]:
            trials = trials[: len(standing)]  # where one fails alone, there is no more to tell
    else:
        trials = [trial_of(assumption, "untried") for assumption in standing]
    notices += [
        Notice("warning", f"The verdict takes it that {item.ours}. {item.advice}")
        for item, trial in zip(standing, trials, strict=False)
        if item.name in ("columns", "units", "position") and trial.state != "holds"
    ]
    trials += [trial_of(assumption, "accepted") for assumption in assumptions if assumption.name in accepted]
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
        actions=(*result.actions, *_actions(unsettled, accepted), *offers),
        trials=tuple(trials),
    )
