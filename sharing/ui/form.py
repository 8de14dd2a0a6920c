"""The sidebar: presets, reset, and a study's inputs in their groups."""

from collections.abc import Mapping, Sequence
from typing import Any

import streamlit as st

from sharing.model.errors import InputError
from sharing.model.request import WHAT_IF, WORDS_KEYS, Request, keys_of
from sharing.ui import fields, text
from sharing.ui.selector import select
from sharing.ui.visit import Draft

_OPEN_GROUPS = 2


def _presets(draft: Draft, values: Mapping[str, Any]) -> None:
    presets = {preset.label: preset.values for preset in draft.study.presets}
    if not presets:
        return
    words = {key: draft.raw[key] for key in WORDS_KEYS if key in draft.raw}
    presets = {label: {**preset, **words} for label, preset in presets.items()}
    matches = (i for i, raw in enumerate(presets.values()) if Request.sift(draft.study, raw)[0].values == values)
    index = next(matches, None)
    key = f"{draft.study.name}-preset-{draft.revision}-{index}"

    def load() -> None:
        preset = presets.get(st.session_state[key], {})
        draft.load(preset, preset.keys() - words.keys())

    labels = {label: label for label in presets}
    chosen = None if index is None else list(presets)[index]
    select(labels, chosen, label="Worked examples", key=key, on_change=load, placeholder="Choose one")


def draw(draft: Draft, values: Mapping[str, Any], faults: Sequence[InputError], conflict: InputError | None) -> None:
    """`faults` are bad values; a `conflict` is between values that are each allowed."""
    faulty = {error.key: error for error in faults}
    marked = faulty | ({conflict.key: conflict} if conflict else {})
    with st.container(horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"):
        text.heading("Inputs")
        st.button("Reset", on_click=draft.load, args=({},), type="tertiary", icon=":material/restart_alt:")
    _presets(draft, {} if faults else values)
    described = keys_of(draft.study)
    for position, group in enumerate(dict.fromkeys(item.group for item in described.values())):
        keys = [key for key, item in described.items() if item.group == group]
        shown = [key for key in keys if key in marked or described[key].applies(values)]
        if not shown or group == WHAT_IF:
            continue
        name = f"{draft.study.name}-group-{position}"
        if marked.keys() & keys:
            st.session_state[name] = True
        elif draft.reveal:
            st.session_state[name] = bool(draft.wanted.keys() & keys)
        st.session_state.setdefault(name, position < _OPEN_GROUPS)
        folder = st.expander(text.literal(group), key=name, on_change="rerun")
        with folder:
            for key in shown if folder.open else ():  # folded fields would slow every redraw
                if draft.wanted.get(key):
                    text.callout("wanted", draft.wanted[key])
                fields.draw(fields.Field(draft, key, described[key], values[key], key in faulty))
                if key in marked:
                    text.callout("warning", marked[key].problem)
    draft.reveal = False
    if any(item.assumed for item in described.values()):
        text.note("† The default is our assumption, not the Recommendation's.")
