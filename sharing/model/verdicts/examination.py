"""The one way to check a result: the worst case of each assumption alone, then of all of them at once."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product
from typing import Any

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.result import Outcome, Trial
from sharing.model.tables import Doubt
from sharing.model.verdicts.assumptions import Assumption, OtherReading, WorstCase, file_assumptions, read_otherwise
from sharing.model.verdicts.checks import ROUNDING_DB, Checks, worst_of

COSTLY_DB = 10  # an unknown fact that costs more of the permitted level is asked for first
_NOTABLE_DB = 0.1  # an assumption that adds less to a worst case is not blamed for it
_LEAST_RELIEF_DB = 1  # a cautious default that costs less is not blamed for a failure that stands without it

Doubts = tuple[tuple[str, Doubt], ...]


def _outcome(margin_db: float) -> Outcome:
    if math.isnan(margin_db):
        return "unchecked"
    return "fails" if margin_db < -ROUNDING_DB else "holds"


def _trial(assumptions: Sequence[Assumption], outcome: Outcome, worst: WorstCase | None = None) -> Trial:
    """Record what became of one assumption, or of several together."""
    worst = worst if worst and outcome != "unchecked" else WorstCase(math.nan)
    can_be_applied = all(other.changes for other in worst.chosen.values())
    return Trial(
        names=tuple(dict.fromkeys(item.name for item in assumptions)),
        statement=joined(item.statement for item in assumptions),
        state=outcome,
        margin_db=worst.margin_db,
        case=worst.label,
        changes=worst.changes if can_be_applied else {},
        bound=worst.bound,
        keys=tuple(dict.fromkeys(key for item in assumptions for key in item.keys)),
        advice=" ".join(dict.fromkeys(item.advice for item in assumptions if item.advice)),
    )


def _is_reading(assumption: Assumption) -> bool:
    return any(isinstance(other, OtherReading) for other in assumption.alternatives)


class Examination:
    """The assumptions of one result, the study's and those about its files, and what their alternatives do to it.

    `checks_for` computes the study for other inputs and returns their checks. It serves a file that may have to be
    read another way, so that no study need know of that.
    """

    def __init__(self, checks: Checks[Any, Any], checks_for: Callable[[Any], Checks[Any, Any]]) -> None:
        self.checks = checks
        self.inputs: Inputs = checks.inputs
        self.of_files = list(file_assumptions(self.inputs))
        self.assumptions = [*self.of_files, *checks.assumptions()]
        self.accepted: tuple[str, ...] = dict(self.inputs)["accept"]
        self.standing = [item for item in self.assumptions if item.name not in self.accepted]
        self.readings: dict[Doubts, Checks[Any, Any]] = {(): checks}
        self._checks_for = checks_for
        self._worst_cases: dict[tuple[Assumption, ...], WorstCase] = {}

    def _as_read(self, doubts: Doubts, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the worst case of the study's own assumptions, with these doubts settled the other way."""
        if doubts not in self.readings:
            try:
                self.readings[doubts] = self._checks_for(self.inputs.replace(**read_otherwise(self.inputs, doubts)))
            except InputError:
                return WorstCase(math.nan)
        checks = self.readings[doubts]
        if doubts and assumptions:
            # Another reading has alternatives of its own, and may rest on assumptions that the first does not.
            left_out = {item.name for item in self.assumptions} - {item.name for item in assumptions}
            left_out |= set(self.accepted)
            assumptions = [item for item in checks.assumptions() if item.alternatives and item.name not in left_out]
        return checks.worst_case(assumptions) if assumptions else WorstCase(checks.result.margin_db)

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the worst case of these assumptions, over every reading of the files that they leave open."""
        key = tuple(assumptions)
        if key not in self._worst_cases:
            own = [item for item in assumptions if not _is_reading(item)]
            of_files = [item for item in assumptions if _is_reading(item)]
            cases = []
            for picks in product(*((None, *item.alternatives) for item in of_files)):
                readings = {
                    item.name: pick
                    for item, pick in zip(of_files, picks, strict=True)
                    if isinstance(pick, OtherReading)
                }
                found = self._as_read(tuple(pair for pick in readings.values() for pair in pick.doubts), own)
                cases.append(WorstCase(found.margin_db, {**readings, **found.chosen}))
            self._worst_cases[key] = worst_of(cases)
        return self._worst_cases[key]

    def _alone(self, assumption: Assumption) -> WorstCase:
        return self.worst_case([assumption]) if assumption.alternatives else WorstCase(math.nan)

    @cached_property
    def checkable(self) -> list[Assumption]:
        """The standing assumptions whose alternatives can be computed. The rest are conditions on any level."""
        with_alternatives = [item for item in self.standing if item.alternatives]
        if not math.isnan(self.worst_case(with_alternatives).margin_db):
            return with_alternatives
        return [item for item in with_alternatives if not math.isnan(self._alone(item).margin_db)]

    @cached_property
    def worst_margin_db(self) -> float:
        """The least margin over every alternative that can be computed, from which the permitted level follows."""
        result = self.checks.result
        cases = [self.worst_case(self.checkable)]
        if result.verdict.status == "pass" or math.isnan(cases[0].margin_db):
            cases += [self._alone(item) for item in self.checkable]
        return min([result.margin_db, *(case.margin_db for case in cases if not math.isnan(case.margin_db))])

    def _narrowed(self, assumptions: Sequence[Assumption]) -> list[Assumption]:
        """Return those that take part in their worst case, each with only the alternative that it takes there."""
        chosen = self.worst_case(assumptions).chosen
        return [replace(item, alternatives=(chosen[item.name],)) for item in assumptions if item.name in chosen]

    def _together(self, assumptions: Sequence[Assumption]) -> Trial:
        """Try these assumptions at once. If that fails, name only those without which it would be notably milder."""
        worst = self.worst_case(assumptions)
        blamed = self._narrowed(assumptions) or list(assumptions)
        if _outcome(worst.margin_db) == "fails":
            allowed_db = min(worst.margin_db + _NOTABLE_DB, -2 * ROUNDING_DB)
            for item in list(blamed):
                others = [other for other in blamed if other is not item]
                if others and self.worst_case(others).margin_db <= allowed_db:
                    blamed = others
                    worst = self.worst_case(others)
        return _trial(blamed, _outcome(worst.margin_db), worst)

    def trials_of_pass(self) -> tuple[list[Trial], list[Trial]]:
        """Return the trial of each assumption and of several together, and those of them that withhold the pass."""
        trials = [_trial([item], _outcome(self._alone(item).margin_db), self._alone(item)) for item in self.standing]
        unsettled = [trial for trial in trials if trial.state != "holds"]
        holding = [item for item, trial in zip(self.standing, trials, strict=True) if trial.state == "holds"]

        # Losses that the margin bears singly may add. Settling `unsettled` must leave a pass.
        if len(holding) > 1 and _outcome(self.worst_case(holding).margin_db) != "holds":
            together = self._together(holding)
            return [*trials, together], [*unsettled, together]

        # Otherwise all at once are shown only where they, and no single one, set the permitted level.
        least_alone_db = min((self._alone(item).margin_db for item in self.checkable), default=-math.inf)
        if self.worst_case(self.checkable).margin_db < least_alone_db - _NOTABLE_DB:
            trials.append(self._together(self.checkable))
        return trials, unsettled

    def untried(self) -> list[Trial]:
        """Return the standing assumptions of a result that is no pass. Those without alternatives stay conditions."""
        return [_trial([item], "untried") for item in self.standing]

    def accepted_trials(self) -> list[Trial]:
        return [_trial([item], "accepted") for item in self.assumptions if item.name in self.accepted]

    def causes_of_failure(self) -> list[Trial]:
        """Return the cautious defaults that a failure rests on, the one with the best typical margin first."""
        own_db = self.checks.result.margin_db
        causes = []
        for default in self.checks.cautious_defaults():
            typical = WorstCase(math.nan)
            if default.typical:
                margin_db = default.margin_db
                if margin_db is None:
                    margin_db = self.checks.margin_with(default.typical.changes)
                typical = WorstCase(margin_db, {default.name: default.typical})
            is_slight = typical.margin_db < min(own_db + _LEAST_RELIEF_DB, 0)
            if default.name not in self.accepted and not is_slight:
                assumption = Assumption(default.name, default.statement, keys=default.keys, advice=default.advice)
                causes.append(_trial([assumption], "cautious", typical))
        return sorted(causes, key=lambda trial: math.inf if math.isnan(trial.margin_db) else -trial.margin_db)

    def costly_fact(self) -> tuple[Trial, float] | None:
        """Return the assumption that costs over 10 dB of the permitted level, and the worst margin without it."""
        threshold_db = self.worst_margin_db + COSTLY_DB
        if not self.checks.result.margin_db > threshold_db:
            return None
        narrowed = self._narrowed(self.checkable)
        without_db = {
            item.name: self.worst_case([other for other in narrowed if other is not item]).margin_db
            for item in narrowed
        }
        # With the others' alternatives held as they are the gain can only look larger, so it is then tried in full.
        for name in sorted(without_db, key=lambda name: -without_db[name]):
            if without_db[name] > threshold_db:
                margin_db = self.worst_case([item for item in self.checkable if item.name != name]).margin_db
                is_out_of_reach = margin_db == math.inf and self.worst_margin_db >= 0  # then no fact is needed
                if margin_db > threshold_db and not is_out_of_reach:
                    costly = next(item for item in self.checkable if item.name == name)
                    costly = replace(costly, statement=costly.as_computed or costly.statement)
                    return _trial([costly], "untried"), min(margin_db, self.checks.result.margin_db)
        return None
