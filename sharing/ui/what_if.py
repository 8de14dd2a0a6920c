"""The "What if" tab. Its controls set keys of the request, so that the question travels in the link."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress

import streamlit as st

from sharing.figures.panel import Panel
from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import with_unit
from sharing.model.request import MOST_SWEPT, NOTHING, WHAT_IF_KEYS, Request
from sharing.model.result import Result, Sheet, Solution
from sharing.ui import charts, sheets, widgets
from sharing.ui.visit import Draft

_RANGE = re.compile(r"(.+?)\s+to\s+(.+?),?(?:\s+(?:by|step)\s+(.+))?")
_USUAL_POINTS = 11


def values_of(entered: str) -> str:
    """Return a range such as `0 to 10 by 5` as the list `0,5,10`. Any other text is left for the model to judge."""
    match = _RANGE.fullmatch(entered.strip().lower())
    if not match:
        return entered
    try:
        start = kinds.to_number(match[1])
        end = kinds.to_number(match[2])
        step = abs(kinds.to_number(match[3])) if match[3] else abs(end - start) / (_USUAL_POINTS - 1)
        step_count = min(int(abs(end - start) / step + 1e-9), MOST_SWEPT)  # one value too many, which is refused
    except (ValueError, ArithmeticError):
        return entered
    signed_step = math.copysign(step, end - start)
    return ",".join(f"{round(start + index * signed_step, 12):.10g}" for index in range(step_count + 1))


def _variables(request: Request) -> dict[str, str]:
    """Return the label of each input that can be varied and has an effect, by key, the most useful first."""
    inputs = request.inputs
    described = inputs.described()
    labels = {
        key: with_unit(label, kind.unit)
        for key, (label, kind) in inputs.variables().items()
        if key not in described or described[key].applies(dict(inputs))
    }
    return dict(sorted(labels.items(), key=lambda pair: not ("power" in pair[0] or "eirp" in pair[0])))


def _usual_values(inputs: Inputs, key: str) -> str:
    """Return the values that a sweep tries when none are typed, as a list for the field's placeholder."""
    kind = inputs.variables()[key][1]
    with suppress(InputError):
        return ", ".join(f"{value:g}" for value in inputs.usual_values(key) if kind.low <= value <= kind.high)
    return ""


def _draw_controls(draft: Draft, request: Request) -> None:
    """Draw the choice of an input, its values, and the buttons that sweep it or solve for it."""
    options = request.options
    variables = _variables(request)
    asked = next((key for key in (options.solve, options.sweep) if key in variables), None)
    stem = f"{draft.stem}-what-if"

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", key=f"{stem}-controls"):
        key = widgets.select(variables, asked or next(iter(variables)), label="Input to vary", key=f"{stem}-input")
        values_key = f"{stem}-values-{key}"
        st.text_input(
            "Values",
            kinds.as_text(options.sweep_values).replace(",", ", ") if key == options.sweep else "",
            key=values_key,
            placeholder=_usual_values(request.inputs, key),
            help="Separated by commas, or a range such as: 0 to 360 by 10",
        )

        def ask(question: str) -> None:
            changes = {question: key}
            if question == "sweep":
                changes["sweep_values"] = values_of(st.session_state[values_key])
                changes["sweep_figure"] = options.sweep_figure
            if key != asked:  # a sweep and a solution are shown together only for one input
                draft.forget(WHAT_IF_KEYS)
            draft.enter(changes)
            draft.unconfirmed = False

        st.button("Sweep", f"{stem}-sweep", icon=":material/show_chart:", on_click=ask, args=("sweep",))
        if draft.study.judges:
            hint = "Find the value at which the limit is just met."
            st.button("Solve", f"{stem}-solve", hint, ask, ("solve",), icon=":material/target:", type="primary")
        if options.asks_what_if:
            st.button("Clear", type="tertiary", icon=":material/close:", on_click=draft.forget, args=(WHAT_IF_KEYS,))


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
    """Draw the tab: the controls, then the solution, the charts and the sweep's table."""
    _draw_controls(draft, request)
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
