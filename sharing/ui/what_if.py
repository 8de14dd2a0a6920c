"""The controls of the "What if" tab. They set inputs, so that the question travels in the link."""

import re
from collections.abc import Mapping

import numpy as np
import streamlit as st

from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.request import MOST_SWEPT, NOTHING, WHAT_IF_KEYS, Request, keys_of
from sharing.model.result import Result
from sharing.ui import text
from sharing.ui.selector import select
from sharing.ui.visit import Draft

_RANGE = re.compile(r"(\S+)\s+to\s+(\S+?),?(?:\s+(?:by|step)\s+(\S+))?")
_POINTS = 11


def cancel(draft: Draft) -> None:
    for key in WHAT_IF_KEYS:
        draft.raw.pop(key, None)


def values_of(entered: str) -> str:
    """`0 to 10 by 5` as `0,5,10`. Anything else is left for the inputs model to judge."""
    match = _RANGE.fullmatch(entered.strip().lower())
    try:
        start, end, *given = (kinds.to_number(part) for part in (match.groups() if match else ()) if part)
        step = abs(given[0]) if given else abs(end - start) / (_POINTS - 1)
        count = min(int(abs(end - start) / step + 1e-9), MOST_SWEPT) + 1
    except (ValueError, ArithmeticError):
        return entered
    return ",".join(f"{value:.10g}" for value in (start + np.sign(end - start) * step * np.arange(count)).round(12))


def _variables(request: Request) -> Mapping[str, str]:
    inputs = request.inputs
    described, values = keys_of(request.study), dict(inputs)
    options: Mapping[str, str] = getattr(described["sweep"].kind, "options")  # noqa: B009
    return {key: options[key] for key in inputs.variables() if key not in described or described[key].applies(values)}


def _usual(inputs: Inputs, key: str) -> str:
    kind = inputs.variables()[key][1]
    try:
        return ", ".join(f"{value:g}" for value in inputs.usual_values(key) if kind.low <= value <= kind.high)
    except InputError:
        return ""


def _figure_choice(draft: Draft, result: Result) -> None:
    sheet = next(sheet for sheet in result.sheets if sheet.name == "sweep")
    columns = [name for name in sheet.frame.columns[1:] if name != "status"]
    key = f"{draft.study.name}-what-if-figure-{result.charted}"
    select(
        {name: sheet.columns[name].label for name in columns},
        result.charted,
        label="Figure to chart",
        key=key,
        on_change=lambda: draft.raw.update(sweep_figure=st.session_state[key]),
        width=420,
    )


def draw(draft: Draft, request: Request, result: Result) -> None:
    inputs = request.inputs
    options, stem = _variables(request), f"{draft.study.name}-what-if"
    asked = next((key for key in (request.options.solve, request.options.sweep) if key in options), None)
    likely = asked or next((key for key in options if "power" in key or "eirp" in key), next(iter(options)))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = select(options, likely, label="Input to vary", key=f"{stem}-input")
        field = f"{stem}-values-{key}"
        st.text_input(
            "Values",
            kinds.as_text(request.options.sweep_values).replace(",", ", ") if key == request.options.sweep else "",
            key=field,
            placeholder=_usual(inputs, key),
            help="Separated by commas, or a range such as: 0 to 360 by 10",
        )

        def ask(question: str) -> None:
            values = {"sweep_values": values_of(st.session_state[field])} if question == "sweep" else {}
            kept = {"sweep_figure": request.options.sweep_figure} if question == "sweep" else {}
            if key != asked:
                cancel(draft)
            draft.raw.update({question: key, **values, **kept})
            draft.unconfirmed = False

        st.button("Sweep", icon=":material/show_chart:", on_click=ask, args=("sweep",))
        if draft.study.judges:
            hint = "Find the value that just passes."
            st.button("Solve", icon=":material/target:", help=hint, on_click=ask, args=("solve",), type="primary")
        if request.options.asks_what_if:
            st.button("Clear", type="tertiary", icon=":material/close:", on_click=cancel, args=(draft,))
    if solution := result.solution:
        text.callout("info", solution.text)
        with st.container(horizontal=True, gap="xsmall"):
            for action in solution.actions:
                changes = {**action.changes, "solve": NOTHING}
                st.button(text.literal(action.label), icon=":material/input:", on_click=draft.update, args=(changes,))
    if result.charted:
        _figure_choice(draft, result)
    elif not solution:
        solving = " Solve finds the value that just passes, such as the highest power." * bool(draft.study.judges)
        text.note(f"Sweep repeats the study for several values of one input.{solving}")
