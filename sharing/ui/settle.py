"""Under a withheld pass: for each assumption that it rests on, the ways to settle it."""

import streamlit as st

from sharing.model.result import Result, Trial
from sharing.ui import text
from sharing.ui.visit import Draft


def _point_to(draft: Draft, trial: Trial) -> None:
    draft.wanted = dict.fromkeys(trial.keys, "") | {trial.keys[0]: trial.advice or "Give your own value here."}
    draft.reveal = True


def draw(draft: Draft, result: Result) -> None:
    trials = dict.fromkeys(action.settles for action in result.actions if action.settles)
    for position, trial in enumerate(trials):
        stem = f"{draft.study.name}-settle-{position}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"{stem}-row"):
            text.note(f"We assume that {trial.statement}.")
            for action in result.actions:
                if action.settles is trial:
                    is_mine = "accept" in action.changes
                    label = "This is my case" if is_mine else "Use that case" if position == 0 else "Use the worst case"
                    hint = None if is_mine else text.literal(action.label)
                    st.button(label, f"{stem}-{is_mine}", hint, on_click=draft.update, args=(action.changes,))
            if trial.keys:
                hint = text.literal(trial.advice) or None
                st.button("Give the fact", f"{stem}-fact", hint, on_click=_point_to, args=(draft, trial))
