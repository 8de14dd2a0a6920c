"""The Method tab: each step with its equations typeset, our assumptions, and the inputs in effect."""

from itertools import starmap
from typing import Any

import streamlit as st

from sharing.exchange import views
from sharing.model.inputs import Inputs
from sharing.model.study import Study
from sharing.report import fragments, given
from sharing.ui import sheets, text


def _symbol_row(symbol: str, meaning: str) -> str:
    without_bars = symbol.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")  # a bar would end the cell
    return f"| ${without_bars}$ | {text.literal(meaning)} |"


def draw(study: Study[Any], inputs: Inputs, stem: str) -> None:
    with st.container(key="method", gap="xsmall"):
        for step in study.method:
            st.html(fragments.step(step))
            for equation in step.latex:
                st.latex(equation, width="content")
            if step.symbols:
                st.markdown("\n".join(["| where | |", "|--:|---|", *starmap(_symbol_row, step.symbols.items())]))
        if ours := fragments.our_assumptions(study):
            st.html(ours)
    sheets.draw_sheet(given.inputs_sheet(inputs, "Inputs in effect"), stem, views.inputs_frame(inputs))
