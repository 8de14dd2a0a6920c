"""Tables on the page, each with a CSV button that gives what the screen shows."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from sharing.exchange import views
from sharing.exchange.spreadsheets import csv_bytes
from sharing.model.result import Sheet
from sharing.report import fragments
from sharing.ui import text

_SCREEN_ROWS = 20_000
_STACKED = 3


def draw_sheet(sheet: Sheet, stem: str) -> None:
    key = f"{stem}-{sheet.name}"
    text.heading(sheet.title)
    view: views.View = "Recomputed"
    with st.container(horizontal=True, vertical_alignment="center"):
        if sheet.checks:
            choices: list[views.View] = ["Recomputed", "As printed", "Difference"]
            view = st.segmented_control(
                "View",
                choices if sheet.judged else choices[:2],
                default=view,
                required=True,
                key=f"{key}-view-{sheet.judged}",
                label_visibility="collapsed",
            )
        can_round = view == "Recomputed" and not sheet.frame.select_dtypes(float).empty
        all_digits = can_round and st.toggle("All digits", key=f"{key}-digits")
        frame = views.shown(sheet, view, all_digits)
        st.download_button(
            "CSV",
            partial(csv_bytes, frame),
            f"{key}{'' if view == 'Recomputed' else '-' + view.lower().replace(' ', '-')}.csv",
            "text/csv",
            key=f"{key}-csv",
            on_click="ignore",
            icon=":material/download:",
        )
    if sheet.checks or len(frame) <= views.SHORT_ROWS:
        st.html(fragments.sheet_table(sheet, frame))
    else:
        plain = {str(name): st.column_config.NumberColumn(format="%g") for name in frame.select_dtypes(float)}
        st.dataframe(frame.head(_SCREEN_ROWS), hide_index=True, column_config=plain, placeholder="", height=460)
        cut = f"; the screen shows the first {_SCREEN_ROWS} and the CSV has them all" * (len(frame) > _SCREEN_ROWS)
        text.note(f"{len(frame)} rows{cut}.")
    if notes := fragments.sheet_notes(sheet):
        st.html(notes)


def draw(sheets: Sequence[Sheet], stem: str) -> None:
    if len(sheets) > _STACKED:
        by_name = {sheet.name: sheet for sheet in sheets}
        name = st.pills(
            "Table",
            list(by_name),
            default=sheets[0].name,
            required=True,
            key=f"{stem}-table",
            format_func=lambda name: name.replace("-", " ").capitalize(),
            label_visibility="collapsed",
        )
        sheets = [by_name.get(name, sheets[0])]
    for sheet in sheets:
        draw_sheet(sheet, stem)
