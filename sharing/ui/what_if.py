"""The "What if" tab. Its controls set keys of the request, so that the question travels in the link."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from sharing.figures.panel import Panel
from sharing.model import kinds
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.notation import with_unit
from sharing.model.request import MOST_SWEPT, NOTHING, WHAT_IF_KEYS, Request
from sharing.model.result import Result, Sheet, Solution
from sharing.ui import charts, comparisons, sheets, widgets
from sharing.ui.visit import Draft

_RANGE = re.compile(r"(.+?)\s+to\s+(.+?),?(?:\s+(?:by|step)\s+(.+))?", re.IGNORECASE)
_USUAL_POINTS = 11


def values_of(entered: str, kind: kinds.Number) -> tuple[float, ...]:
    """Return the values in a list, or in a range such as `0 to 10 by 5`, in the unit of the input `kind`.

    A value outside the input's range is left for the sweep to skip. Text that cannot be read raises ValueError.
    """
    any_value = replace(kind, low=-math.inf, high=math.inf, whole=False, empty="")
    match = _RANGE.fullmatch(entered.strip())
    if not match:
        return tuple(value for value in kinds.Numbers(any_value, 0, MOST_SWEPT).parse(entered) if value is not None)

    # Steps are even in the input's own unit, so "by 2 W" would mislead where that is dBW.
    ends = kinds.Numbers(any_value, 2, 2).parse(f"{match[1]}; {match[2]}")
    start, end = (float(value or 0) for value in ends)
    step = abs(kinds.to_number(match[3])) if match[3] else abs(end - start) / (_USUAL_POINTS - 1)
    if not step or abs(end - start) / step >= MOST_SWEPT:
        raise ValueError(f"a range must have 2 to {MOST_SWEPT} values")
    step_count = int(abs(end - start) / step + 1e-9)
    signed_step = math.copysign(step, end - start)
    return tuple(float(f"{round(start + index * signed_step, 12):.10g}") for index in range(step_count + 1))


def _variables(inputs: Inputs, result: Result) -> dict[str, str]:
    """Return the label of each input that can be varied and has an effect, by key, the most useful first.

    That is the input that sets the permitted level, then any other power, and then the rest in the form's order.
    """
    described = inputs.described()
    labels = {
        key: with_unit(label, kind.unit)
        for key, (label, kind) in inputs.variables().items()
        if key not in described or described[key].applies(dict(inputs))
    }
    level_keys = result.permitted.changes if result.permitted else {}

    def rank(key: str) -> int:
        if key in level_keys:
            return 0
        return 1 if "power" in key or "eirp" in key else 2

    return {key: labels[key] for key in sorted(labels, key=rank)}


def _usual_values(inputs: Inputs, key: str) -> str:
    """Return the values that a sweep tries when none are typed, as a list for the field's placeholder."""
    kind = inputs.variables()[key][1]
    with suppress(InputError):
        return ", ".join(f"{value:g}" for value in inputs.usual_values(key) if kind.low <= value <= kind.high)
    return ""


def _draw_controls(draft: Draft, request: Request, result: Result) -> None:
    """Draw the choice of an input, its values, and the buttons that sweep it or solve for it."""
    options = request.options
    variables = _variables(request.inputs, result)
    asked = next((key for key in (options.solve, options.sweep) if key in variables), None)
    stem = f"{draft.stem}-what-if"

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key=f"{stem}-controls"):
        key = widgets.select(variables, asked or next(iter(variables)), label="Input to vary", key=f"{stem}-input")
        st.text_input(
            "Values",
            kinds.as_text(options.sweep_values).replace(",", ", ") if key == options.sweep else "",
            key=f"{stem}-values-{key}",
            placeholder=_usual_values(request.inputs, key),
            help="Separated by commas, or a range such as: 0 to 360 by 10",
        )

        def ask(question: str) -> None:
            key = st.session_state[f"{stem}-input"]  # it may have been chosen since this run
            changes: dict[str, object] = {question: key}
            if question == "sweep":
                typed = st.session_state.get(f"{stem}-values-{key}", "")
                try:
                    changes["sweep_values"] = values_of(typed, request.inputs.variables()[key][1])
                except ValueError as error:
                    cause = str(error) or "give numbers separated by commas, or a range such as 0 to 10 by 2"
                    st.session_state["sweep-fault"] = f"Values: {quoted(typed)} cannot be used; {cause}."
                    return
                changes["sweep_figure"] = options.sweep_figure
            if key != asked:  # a sweep and a solution are shown together only for one input
                draft.forget(WHAT_IF_KEYS)
            draft.enter(changes)
            draft.unconfirmed = False

        st.button("Sweep", f"{stem}-sweep", icon=":material/show_chart:", on_click=ask, args=("sweep",))
        if draft.study.judges:
            hint = "Find the value at which the limit is just met."
            st.button("Solve", f"{stem}-solve", hint, ask, ("solve",), icon=":material/target:", type="primary")
        if (options.sweep, options.solve) != (NOTHING, NOTHING):
            st.button("Clear", type="tertiary", icon=":material/close:", on_click=draft.forget, args=(WHAT_IF_KEYS,))
    if fault := st.session_state.pop("sweep-fault", ""):
        widgets.callout("error", fault)


def _draw_solution(draft: Draft, solution: Solution) -> None:
    widgets.callout("info", solution.text)
    with st.container(horizontal=True, gap="xsmall"):
        for action in solution.actions:
            changes = {**action.changes, "solve": NOTHING}
            st.button(widgets.literal(action.label), icon=":material/input:", on_click=draft.update, args=(changes,))


def _choose_figure(draft: Draft, sweep: Sheet, charted: str) -> None:
    """Offer the sweep's columns for its chart."""
    labels = {name: sweep.columns[name].label for name in sweep.frame.columns[1:] if name != "status"}
    widget_key = f"{draft.stem}-what-if-figure-{charted}"

    def choose() -> None:
        draft.enter({"sweep_figure": st.session_state[widget_key]})

    widgets.select(labels, charted, label="Figure to chart", key=widget_key, on_change=choose, width=420)


def draw(draft: Draft, request: Request, result: Result, panels: Sequence[Panel]) -> None:
    """Draw the tab: the sweep and the solution with their charts, then the comparisons."""
    _draw_controls(draft, request, result)
    sweep = next(sheet for sheet in result.sheets if sheet.name == "sweep") if result.charted else None
    if result.solution:
        _draw_solution(draft, result.solution)
    if sweep:
        _choose_figure(draft, sweep, result.charted)
    if not sweep and not result.solution:
        hint = "Sweep repeats the study for several values of one input."
        if draft.study.judges:
            hint += " Solve finds the value at which the limit is just met, such as the highest power."
        widgets.note(hint)

    charts.draw(panels, draft)
    if sweep:
        sheets.draw_sheet(sweep, draft.stem)
    with st.container(gap="xsmall", key="comparison-of-cases"):
        comparisons.draw_cases(draft, result)
    with st.container(gap="xsmall", key="comparison-of-lists"):
        comparisons.draw_changes(draft, request.inputs, result)
