"""The sidebar: Reset, the worked examples, and a study's inputs in their groups."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.request import WHAT_IF, Request, keys_of
from sharing.ui import fields, widgets
from sharing.ui.visit import Draft, visit

_OPEN_GROUPS = 2


def _draw_header(draft: Draft) -> None:
    def reset() -> None:
        visit().start(draft.study, {})

    with st.container(horizontal=True, vertical_alignment="center", key="form-header"):
        widgets.heading("Inputs")
        if draft.replaced and draft.replaced.raw and not draft.opened_from:
            hint = "Bring back the inputs from before."
            st.button("Undo", "undo", hint, visit().undo, (draft,), type="tertiary", icon=":material/undo:")
        st.button("Reset", "reset", on_click=reset, type="tertiary", icon=":material/restart_alt:")


def _question(request: Request) -> tuple[Mapping[str, Any], object, object]:
    """Return what tells one worked example from another: its inputs, and what it sweeps or solves for."""
    return request.inputs.differs_from_default(), request.options.sweep, request.options.solve


def _draw_examples(draft: Draft, present: Request | None) -> None:
    """Draw the list of worked examples, showing the one that has exactly the `present` values, if any has."""
    examples = {preset.label: preset.values for preset in draft.study.presets}
    asked = _question(present) if present else None

    def is_shown(label: str) -> bool:
        return _question(Request.sift(draft.study, examples[label])[0]) == asked

    shown = next(filter(is_shown, examples), None)
    position = 0 if shown is None else 1 + list(examples).index(shown)
    widget_key = f"{draft.study.name}-preset-{draft.revision}-{position}"

    def load() -> None:
        example = examples.get(st.session_state[widget_key], {})
        visit().start(draft.study, {**example, **draft.words}, example.keys())

    labels = {label: label for label in examples}
    widgets.select(labels, shown, label="Worked examples", key=widget_key, on_change=load, placeholder="Choose one")


def _draw_input(field: fields.Field, error: InputError | None) -> None:
    """Draw one input, under any advice that a verdict gave for it and over any fault in it."""
    draft = field.draft
    if draft.wanted.get(field.key):
        widgets.callout("wanted", draft.wanted[field.key])
    fields.draw(field)
    if error:
        widgets.callout("warning", error.problem)

    # Choosing the same option again is no event, so a default that happens to be true needs a button.
    is_simple = isinstance(field.item.kind, kinds.Number | kinds.Numbers | kinds.Choice | kinds.Flag)
    if field.key in draft.wanted and is_simple and not field.is_given and field.value not in (None, ()):
        confirm_key = f"{draft.stem}-confirm-{field.key}"
        confirmed = {field.key: field.value}
        st.button("This is the actual value", confirm_key, on_click=draft.enter, args=(confirmed,), size="small")


def draw(draft: Draft, request: Request, faults: Sequence[InputError], conflict: InputError | None) -> None:
    """Draw the form. `faults` are bad values; a `conflict` is between values that are each allowed."""
    _draw_header(draft)
    if draft.study.presets:
        _draw_examples(draft, None if faults else request)

    values = request.values
    faulty_keys = {error.key for error in faults}
    errors = {error.key: error for error in (*faults, conflict) if error}
    described = keys_of(draft.study)
    groups = dict.fromkeys(item.group for item in described.values() if item.group != WHAT_IF)
    for position, group in enumerate(groups):
        members = {key: item for key, item in described.items() if item.group == group}
        active = [key for key, item in members.items() if key in errors or item.applies(values)]
        if not active and not any(item.idle for item in members.values()):
            continue

        # A group opens by itself for a fault, or for an input that the verdict asks for.
        group_key = f"{draft.study.name}-group-{position}-folder"
        if errors.keys() & members.keys():
            st.session_state[group_key] = True
        elif draft.reveal_wanted:
            st.session_state[group_key] = bool(draft.wanted.keys() & members.keys())
        st.session_state.setdefault(group_key, position < _OPEN_GROUPS)
        folder = st.expander(widgets.literal(group), key=group_key, on_change="rerun")
        if not folder.open:  # folded fields would slow every redraw
            continue

        with folder:
            for key, item in members.items():
                if key in active:
                    _draw_input(fields.Field(draft, key, item, values[key], key in faulty_keys), errors.get(key))
                elif item.idle:
                    widgets.note(f"{item.label}: {item.idle}")

    draft.reveal_wanted = False
    if any(item.assumed for item in described.values()):
        widgets.note("† An assumed value. It counts as the actual one once it has been entered.")
