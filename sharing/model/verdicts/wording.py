"""The verdict in at most two sentences, with the table and the buttons that go with its assumptions."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from sharing.model.notation import joined
from sharing.model.result import Action, Heading, Notice, Result, Sheet, Trial, Verdict, figure_text
from sharing.model.verdicts.examination import Examination

DetailT = TypeVar("DetailT")

TOGETHER = "together"  # in the table, the name of a trial of several assumptions

_STATES = {
    "holds": "Complies",
    "fails": "Exceeds",
    "unchecked": "Cannot be checked",
    "accepted": "Accepted",
    "cautious": "May cause the excess",
    "untried": "Not tried alone",
}
_MOST_CASES_NAMED = 2
_SAME_DB = 0.005


def _decibels(value_db: float) -> str:
    return f"{figure_text(value_db, 1 if value_db >= 10 else 2)} dB"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _with_case(trial: Trial) -> str:
    """Say what a trial's case does to the margin, as in "with a polar orbit the limit is exceeded by 3 dB"."""
    case = trial.case if len(trial.names) <= _MOST_CASES_NAMED else "the worst alternatives together"
    if trial.margin_db == math.inf:
        return f"with {case} no victim is affected"
    if trial.margin_db == -math.inf:
        return f"with {case} the limit is exceeded"
    if trial.state == "holds" or trial.margin_db >= 0:
        amount = _decibels(max(trial.margin_db, 0))
        return f"with {case} the margin is {'at least ' if trial.bound else ''}{amount}"
    amount = _decibels(-trial.margin_db)
    return f"with {case} the limit {'may be exceeded by up to' if trial.bound else 'is exceeded by'} {amount}"


def _condition(unsettled: Sequence[Trial]) -> str:
    statements = joined(trial.statement for trial in unsettled)
    failing = [trial for trial in unsettled if trial.state == "fails"]
    if not failing:
        return f"It is assumed that {statements}, which cannot be checked."
    return f"It is assumed that {statements}; {_with_case(failing[0])}."


def _confirmation(trials: Sequence[Trial], own_db: float) -> str:
    clauses = []
    if accepted := [trial.statement for trial in trials if trial.state == "accepted"]:
        clauses.append(f"it is accepted that {joined(accepted)}")
    if held := [trial for trial in trials if trial.state == "holds"]:
        least = min(held, key=lambda trial: trial.margin_db)
        if least.margin_db < own_db - _SAME_DB:
            clauses.append(_with_case(least))
    return f"{_capitalised('; '.join(clauses))}." if clauses else ""


def _cause(trial: Trial) -> str:
    if math.isnan(trial.margin_db):
        return f"It is assumed that {trial.statement}, which may overstate the excess."
    return f"It is assumed that {trial.statement}; {_with_case(trial)}."


def _finding(examination: Examination) -> str:
    """Return the study's own sentence, after any change of level that it includes."""
    finding = examination.checks.result.verdict.text
    level = examination.checks.level()
    change_db = getattr(examination.inputs, level.key) if level and level.is_change else 0
    if not level or not change_db:
        return finding
    amount = figure_text(abs(change_db), 2).rstrip("0").rstrip(".")
    return f"with {level.subject} {'lowered' if change_db < 0 else 'raised'} by {amount} dB, {finding}"


def _settling_actions(unsettled: Sequence[Trial], examination: Examination) -> Iterator[Action]:
    for trial in unsettled:
        if trial.changes:
            yield Action(f"Apply the worst case: {trial.case}", trial.changes, trial, "worst-case")
        changes: dict[str, object] = {}
        accepted = list(examination.accepted)
        for assumption in (item for item in examination.standing if item.name in trial.names):
            changes.update(assumption.accepted_as)
            if not assumption.accepted_as:
                accepted.append(assumption.name)
                changes["accept"] = tuple(accepted)
        yield Action(f"Accept this assumption: {trial.statement}", changes, trial, "accept")


def _assumptions_sheet(trials: Sequence[Trial]) -> Sheet:
    rows = [
        (
            trial.names[0] if len(trial.names) == 1 else TOGETHER,
            _capitalised(trial.statement),
            trial.state,
            _capitalised(f"{trial.case} (a bound)" if trial.bound else trial.case),
            trial.margin_db if math.isfinite(trial.margin_db) else math.nan,
        )
        for trial in trials
    ]
    columns = {
        "name": Heading("Name", hidden=True),
        "assumption": Heading("Assumption"),
        "outcome": Heading("Outcome", words=_STATES),
        "alternative": Heading("Alternative tried"),
        "margin_db": Heading("Margin with it", "dB", 2),
    }
    return Sheet(
        "assumptions",
        "What the verdict rests on",
        pd.DataFrame(rows, columns=list(columns)).astype({**dict.fromkeys(columns, "str"), "margin_db": float}),
        "" if rows else "The verdict rests on no assumption that could overturn it.",
        {"margin_db": "no alternative was tried, or no victim is affected by it"},
        columns=columns,
    )


def with_verdict(result: Result[DetailT], examination: Examination) -> Result[DetailT]:
    """Check a result's verdict, and add the table `assumptions`. The result's numbers stay as they are."""
    verdict = result.verdict
    finding = _finding(examination)
    accepted = examination.accepted_trials()
    notices = []
    actions: list[Action] = []

    if verdict.status == "pass":
        trials, unsettled = examination.trials_of_pass()
        unsettled.sort(key=lambda trial: math.inf if trial.state == "unchecked" else trial.margin_db)
        actions += _settling_actions(unsettled, examination)
        if unsettled:
            verdict = Verdict("info", f"Conditional: {finding} {_condition(unsettled)}")
        else:
            confirmation = _confirmation([*trials, *accepted], result.margin_db)
            verdict = Verdict("pass", f"Complies: {finding} {confirmation}".rstrip())
    elif verdict.status == "fail":
        causes = examination.causes_of_failure()
        blamed = {trial.names for trial in causes}
        trials = [*causes, *(trial for trial in examination.untried() if trial.names not in blamed)]
        verdict = Verdict("fail", f"Exceeds: {finding} {_cause(causes[0]) if causes else ''}".rstrip())
        notices += [Notice("warning", f"{_cause(trial)} {trial.advice}".rstrip(), trial.names) for trial in causes[1:]]
        actions += [
            Action(f"Apply a typical value: {trial.case}", trial.changes, trial, "typical")
            for trial in causes
            if trial.changes
        ]
    else:
        trials = examination.untried()

    # A doubt about a file bears on any verdict, unless the other reading was tried and complies too.
    harmless = {trial.statement for trial in trials if trial.state == "holds"}
    for item in examination.of_files:
        if item in examination.standing and item.statement not in harmless:
            notices.append(Notice("warning", f"It is assumed that {item.statement}. {item.advice}"))

    trials += accepted
    return replace(
        result,
        verdict=verdict,
        sheets=(*result.sheets, _assumptions_sheet(trials)),
        notices=(*result.notices, *notices),
        actions=(*result.actions, *actions),
        trials=tuple(trials),
    )
