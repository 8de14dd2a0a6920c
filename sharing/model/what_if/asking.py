"""The sweep, the solution and the cases that a request asks for, so that they travel in links and reports."""

from dataclasses import replace
from itertools import accumulate

from sharing.model.errors import InputError
from sharing.model.request import NOTHING, Request
from sharing.model.result import Notice, Result
from sharing.model.study import Progress, no_progress, part_of
from sharing.model.what_if import cases, solving, sweeping
from sharing.model.what_if.work import led_by_margin, varied


def _asked_input(request: Request, option: str) -> str:
    """Return the input that the option `sweep` or `solve` names, or "". A fault in it is blamed on the option."""
    key = str(getattr(request.options, option))
    if key == NOTHING:
        return ""
    try:
        varied(request.inputs, key)
    except InputError as error:
        raise InputError(option, str(error)) from None
    return key


def seconds(request: Request) -> tuple[float, float, float]:
    """Estimate the times of the sweep, the solution and the cases. Raises InputError for one that cannot be done."""
    study = request.study
    swept = _asked_input(request, "sweep")
    solved = _asked_input(request, "solve")
    return (
        sweeping.seconds(study, request.inputs, swept, set(request.options.sweep_values)) if swept else 0,
        solving.seconds(study, request.inputs, solved) if solved else 0,
        cases.seconds(study, request.inputs, request.options.cases),
    )


def with_what_if(
    request: Request, result: Result, progress: Progress = no_progress, answer_case: cases.Answer | None = None
) -> Result:
    """Add to a study's result the sweep, the solution and the cases that the request asks for."""
    study = request.study
    inputs = request.inputs
    options = request.options
    times_s = seconds(request)
    sweep_end, solve_end, _ = (elapsed_s / (sum(times_s) or 1) for elapsed_s in accumulate(times_s))

    if options.sweep != NOTHING:
        values = sorted(set(options.sweep_values))
        sheet = sweeping.sweep(study, inputs, options.sweep, values, part_of(progress, 0, sweep_end))
        sheet = sweeping.renamed(sheet, study.sweep_columns)
        charted = sweeping.charted(sheet, options.sweep_figure, study.sweep_columns, result)
        result = replace(result, sheets=(*result.sheets, sheet), charted=charted)
        if sheet.note:
            result = result.with_notices([Notice("warning", f"The sweep is incomplete. {sheet.note}")])
    if options.solve != NOTHING:
        found = solving.solution(study, inputs, options.solve, part_of(progress, sweep_end, solve_end))
        result = replace(result, sheets=(*result.sheets, found.ranges, found.search), solution=found)
    if options.cases:
        answered = cases.compute(answer_case or study.answer, inputs, options.cases, part_of(progress, solve_end, 1))
        sheet = led_by_margin(cases.cases_sheet(study, inputs, answered), then=["differences"])
        result = replace(result, sheets=(*result.sheets, sheet), cases=tuple(answered))
    return result


def answer(request: Request, progress: Progress = no_progress) -> Result:
    """Return the study's answer with whatever else is asked. Too much work is refused before any is done."""
    seconds(request)
    return with_what_if(request, request.study.answer(request.inputs), progress)
