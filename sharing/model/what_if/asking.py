"""The sweep and the solution that a study's own inputs ask for, so that they travel in links and reports."""

from dataclasses import replace
from typing import Any

from sharing.model.errors import InputError
from sharing.model.inputs import NOTHING, Inputs
from sharing.model.result import Result
from sharing.model.study import Progress, Study, no_progress, part_of
from sharing.model.what_if import solving, sweeping
from sharing.model.what_if.work import run_seconds, varied


def _question(inputs: Inputs, asking_key: str) -> str:
    """The input that `sweep` or `solve` names, if any. A fault in it is that key's."""
    if (key := str(getattr(inputs, asking_key))) == NOTHING:
        return ""
    try:
        varied(inputs, key)
    except InputError as error:
        raise InputError(asking_key, str(error)) from None
    return key


def seconds(study: Study[Any], inputs: Inputs) -> tuple[float, float]:
    """Estimates for the sweep and the solution. Raises InputError for one that cannot be done."""
    plain, swept, solved = inputs.without_what_if(), _question(inputs, "sweep"), _question(inputs, "solve")
    cases = sweeping.variants(study, plain, swept, sorted(set(inputs.sweep_values))) if swept else []
    return sum(run_seconds(study, case) for _, case in cases), solving.seconds(study, plain, solved) if solved else 0


def with_what_if(study: Study[Any], inputs: Inputs, result: Result, progress: Progress = no_progress) -> Result:
    plain, (sweep_s, solve_s) = inputs.without_what_if(), seconds(study, inputs)
    if sweep_s:
        part = part_of(progress, 0, sweep_s / (sweep_s + solve_s))
        sheet = sweeping.sweep(study, plain, inputs.sweep, sorted(set(inputs.sweep_values)), part)
        sheet = sweeping.renamed(sheet, study.sweep_columns)
        charted = sweeping.charted(sheet, inputs.sweep_figure, study.sweep_columns, result)
        result = replace(result, sheets=(*result.sheets, sheet), charted=charted)
    if solve_s:
        found = solving.solution(study, plain, inputs.solve, part_of(progress, sweep_s / (sweep_s + solve_s), 1))
        result = replace(result, sheets=(*result.sheets, found.ranges, found.search), solution=found)
    return result


def answer(study: Study[Any], inputs: Inputs, progress: Progress = no_progress) -> Result:
    """The study's answer with whatever its inputs ask besides. Too much work is refused before any is done."""
    seconds(study, inputs)
    return with_what_if(study, inputs, study.answer(inputs.without_what_if()), progress)
