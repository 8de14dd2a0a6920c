"""The tabs under an answer. Which one is open is part of the link."""

import re
from collections.abc import Sequence
from typing import Any

import streamlit as st

from sharing.model.errors import quoted
from sharing.model.result import Result
from sharing.ui import text
from sharing.ui.visit import TABLES_TAB, Draft


def _in_link(name: str) -> str:
    return "-".join(re.findall(r"[^\W_]+", name.lower()))


def draw(draft: Draft, names: Sequence[str], result: Result) -> Sequence[Any]:
    key = f"{draft.study.name.replace('.', '-')}-tabs"
    known = {"": names[0]} | {_in_link(name): name for name in names}

    def choose() -> None:
        draft.tab = "" if st.session_state[key] == names[0] else _in_link(st.session_state[key])

    # Always drawn, so that the tabs keep their place on the page.
    with st.container(gap=None):
        if draft.tab not in known:
            text.note(f"This result has no tab {quoted(draft.tab)}, so the first is shown.")
        elif draft.tab == TABLES_TAB and draft.table not in ("", *result.tables):
            text.note(f"This result has no table {quoted(draft.table)}, so the first is shown.")
        st.session_state[key] = known.get(draft.tab, names[0])
        return st.tabs(names, key=key, on_change=choose)
