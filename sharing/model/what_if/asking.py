"""The sweep and the solution that a request asks for, so that they travel in links and reports."""

from dataclasses import replace

from sharing.model.errors import InputError
from sharing.model.request import NOTHING, Request
from sharing.model.result import Result
from sharing.model.study import Progress, no_progress, part_of
from sharing.model.what_if import solving, sweeping
from sharing.model.what_if.work import run_seconds, varied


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


def seconds(request: Request) -> tuple[float, float]:
    """Estimate the times of the sweep and of the solution. Raises InputError for one that cannot be done."""
    study = request.study
    sweep_s = solve_s = 0.0
    if swept := _asked_input(request, "sweep"):
        variants = sweeping.variants(study, request.inputs, swept, sorted(set(request.options.sweep_values)))
        sweep_s = sum(run_seconds(study, variant) for _, variant in variants)
    if solved := _asked_input(request, "solve"):
        solve_s = solving.seconds(study, request.inputs, solved)
    return sweep_s, solve_s


def with_what_if(request: Request, result: Result, progress: Progress = no_progress) -> Result:
    """Add to a study's result the sweep and the solution that the request asks for."""
    study = request.study
    options = request.options
    sweep_s, solve_s = seconds(request)
    sweep_share = sweep_s / (sweep_s + solve_s or 1)
    if sweep_s:
        values = sorted(set(options.sweep_values))
        sheet = sweeping.sweep(study, request.inputs, options.sweep, values, part_of(progress, 0, sweep_share))
        sheet = sweeping.renamed(sheet, study.sweep_columns)
        charted = sweeping.charted(sheet, options.sweep_figure, study.sweep_columns, result)
        result = replace(result, sheets=(*result.sheets, sheet), charted=charted)
    if solve_s:
        found = solving.solution(study, request.inputs, options.solve, part_of(progress, sweep_share, 1))
        result = replace(result, sheets=(*result.sheets, found.ranges, found.search), solution=found)
    return result


def answer(request: Request, progress: Progress = no_progress) -> Result:
    """Return the study's answer with whatever else is asked. Too much work is refused before any is done."""
    seconds(request)
    return with_what_if(request, request.study.answer(request.inputs), progress)
