"""Named cases: alternatives to a study's inputs that are computed side by side."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import pandas as pd

from sharing.model import kinds
from sharing.model.errors import InputError, Unusable, quoted
from sharing.model.free_text import Text
from sharing.model.inputs import FROM_DEFAULT, FROM_EXAMPLE, Input, Inputs, listed_keys
from sharing.model.notation import pretty, typeset_number
from sharing.model.result import CaseResult, Heading, Result, Sheet
from sharing.model.study import Progress, Study, part_of
from sharing.model.tables import Attachment, Table
from sharing.model.what_if.work import figures_sheet, require_affordable, run_seconds
from sharing.words import shortened

Answer = Callable[[Inputs, Progress], Result]  # a study's own, or one that remembers its results

MOST_CASES = 8
_NAME = Text(80)
_MOST_VALUE_CHARS = 60


@dataclass(frozen=True)
class Case:
    """A name, and the inputs that the case changes, as pairs of key and value.

    A value that cannot be used is kept, so that the case's row can say why. As in a study file, the values are the
    user's but for those listed under the key `from_example`, and `from_default` lists inputs that nobody sets.
    """

    name: str
    changes: tuple[tuple[str, object], ...]

    @classmethod
    def between(cls, name: str, base: Inputs, other: Inputs) -> Self:
        """Return the case that turns the inputs `base` into `other`, origins included."""
        keys = [key for key, value in other if (value, other.origin(key)) != (getattr(base, key), base.origin(key))]
        changes: dict[str, object] = {key: getattr(other, key) for key in keys if other.origin(key) != "default"}
        for list_name, origin in ((FROM_EXAMPLE, "example"), (FROM_DEFAULT, "default")):
            if listed := [key for key in keys if other.origin(key) == origin]:
                changes[list_name] = ",".join(listed)
        return cls(name, tuple(changes.items()))

    def applied_to(self, base: Inputs) -> Inputs:
        """Return the checked inputs of this case. Raises InputError where it has none."""
        changes = dict(self.changes)
        from_example = listed_keys(changes.pop(FROM_EXAMPLE, ""))
        from_default = listed_keys(changes.pop(FROM_DEFAULT, ""))
        kept = {key: value for key, value in base if base.origin(key) != "default" and key not in from_default}
        still_example = {key for key in kept if base.origin(key) == "example" and key not in changes}
        return base.parse(kept | changes, from_example | still_example)


def is_cases(value: object) -> bool:
    return isinstance(value, tuple) and bool(value) and isinstance(value[0], Case)


@dataclass(frozen=True)
class Cases(kinds.Kind):
    """The kind of the key `cases`: a mapping of each name to the inputs that it changes."""

    described: Mapping[str, Input]
    most: int = MOST_CASES

    def _value(self, key: str, raw: object) -> object:
        """Return the parsed value, or else what stands for it until the case is computed."""
        if key not in self.described:
            return kinds.as_text(raw)
        try:
            return self.described[key].parse(key, raw)
        except InputError as error:
            return kinds.as_text(raw) if isinstance(raw, str | int | float) else Unusable(error.problem)

    def parse(self, raw: object) -> tuple[Case, ...]:
        if kinds.is_empty(raw):
            return ()
        if isinstance(raw, tuple) and all(isinstance(case, Case) for case in raw):
            cases = raw
        elif isinstance(raw, Mapping) and all(isinstance(changes, Mapping) for changes in raw.values()):
            cases = tuple(
                Case(_NAME.parse(name), tuple((str(key), self._value(key, value)) for key, value in changes.items()))
                for name, changes in raw.items()
            )
        else:
            raise ValueError
        names = [case.name for case in cases]
        if len(names) > self.most:
            raise ValueError(f"there are {len(names)} cases; give at most {self.most}")
        if not all(names):
            raise ValueError("a case has no name; give each one")
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two cases are named {quoted(repeated[0])}; give each its own name")
        return cases

    def allowed(self) -> str:
        return f'up to {self.most} names, each with the inputs that it changes, as in {{"Low": {{"power_dbw": 0}}}}'


def _applied(cases: Iterable[Case], base: Inputs) -> list[CaseResult]:
    applied = []
    for case in cases:
        try:
            applied.append(CaseResult(case.name, case.applied_to(base)))
        except InputError as error:
            applied.append(CaseResult(case.name, None, problem=error.with_traceback(None)))
    return applied


def seconds(study: Study[Any], base: Inputs, cases: Iterable[Case]) -> float:
    """Estimate the time of all the cases. Raises InputError where that is too long."""
    estimate_s = sum(run_seconds(study, case.inputs) for case in _applied(cases, base) if case.inputs)
    require_affordable("cases", estimate_s, "give fewer cases, or make the study smaller")
    return estimate_s


def compute(answer: Answer, base: Inputs, cases: Sequence[Case], progress: Progress) -> list[CaseResult]:
    """Answer each case. One that cannot be computed has its reason in place of a result."""
    answered = []
    for done, case in enumerate(_applied(cases, base)):
        if case.inputs is None:
            answered.append(case)
            continue
        try:
            result = answer(case.inputs, part_of(progress, done / len(cases), (done + 1) / len(cases)))
            answered.append(CaseResult(case.name, case.inputs, result))
        except InputError as error:
            answered.append(CaseResult(case.name, case.inputs, problem=error.with_traceback(None)))
    return answered


def _value_words(item: Input, value: object) -> str:
    """Return an input's value in a few words, with its unit. A table is told by its size, never by its rows."""
    if isinstance(value, Table):
        return f"{len(value)} rows"
    if isinstance(value, tuple) and value and isinstance(value[0], Attachment):
        return shortened(", ".join(file.name for file in value), _MOST_VALUE_CHARS)
    if isinstance(item.kind, kinds.Choice):
        return dict[object, str](item.kind.options.items())[value]
    if isinstance(value, bool):
        return "yes" if value else "no"
    text = shortened(kinds.as_text(value), _MOST_VALUE_CHARS)
    if text and isinstance(item.kind, kinds.Number):
        return f"{typeset_number(text)} {pretty(item.unit)}".replace(" °", "°").rstrip()
    return text or "none"


def _differences(base: Inputs, answered: Sequence[CaseResult], keys: Collection[str] | None) -> list[str]:
    """For each case, say the inputs in which the cases differ: from one another, or a lone one from the base."""
    every = [case.inputs for case in answered if case.inputs]
    compared = every if len(every) > 1 else [base, *every]
    differing = {
        key: item
        for key, item in base.described().items()
        if keys is None or key in keys
        if len({(getattr(inputs, key), item.assumed and inputs.origin(key) == "user") for inputs in compared}) > 1
    }

    def in_words(inputs: Inputs) -> str:
        parts = []
        for key, item in differing.items():
            if item.applies(dict(inputs)):
                mark = " (assumed)" if item.assumed and inputs.is_assumed(key) else ""
                parts.append(f"{item.label}: {_value_words(item, getattr(inputs, key))}{mark}")
        return "; ".join(parts)

    return [in_words(case.inputs) if case.inputs else "" for case in answered]


def cases_sheet(
    study: Study[Any], base: Inputs, answered: Sequence[CaseResult], keys: Collection[str] | None = None
) -> Sheet:
    """Return the table `cases`: each one's status and figures, the inputs that differ, and its verdict or fault.

    With `keys`, no other input is named.
    """
    names = pd.Series([case.name for case in answered], name="case", dtype="str")
    verdicts = [case.text for case in answered]
    last = {
        "differences": (Heading("Inputs that differ"), _differences(base, answered, keys)),
        "verdict": (Heading("Verdict in full"), verdicts),
    }
    results = [case.result for case in answered]
    return figures_sheet(study, "cases", "The cases side by side", names, Heading("Case"), results, last)
