"""Tables on the page, each with a CSV button and one that copies it for Word."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd
import streamlit as st

from sharing.exchange import views
from sharing.exchange.spreadsheets import csv_bytes
from sharing.model.notation import number_text
from sharing.model.result import Sheet
from sharing.report import fragments, grid
from sharing.ui import text
from sharing.ui.selector import select

PAGE_ROWS = 500
_STACKED = 3


def _view(sheet: Sheet, key: str) -> views.View:
    choices: list[views.View] = ["Recomputed", "As printed", "Difference"]
    if not sheet.checks:
        return choices[0]
    return st.segmented_control(
        "View",
        choices if sheet.judged else choices[:2],
        default=choices[0],
        required=True,
        key=f"{key}-view-{sheet.judged}",
        label_visibility="collapsed",
    )


def _page(sheet: Sheet, key: str) -> Sheet:
    """The rows of a long table that the visitor has found, sorted and turned to."""
    labels, wanted = grid.sort_labels(sheet), ""
    with st.container(horizontal=True, vertical_alignment="center"):
        if grid.searchable(sheet):
            wanted = st.text_input(
                "Find", placeholder="Find", key=f"{key}-find", label_visibility="collapsed", width=170
            ).strip()
        order = select(
            labels,
            None,
            label="Sort by",
            key=f"{key}-order",
            placeholder="Sort by",
            label_visibility="collapsed",
            width=330,
        )
        descending = order is not None and st.toggle("Highest first", key=f"{key}-descending")
        rows = grid.selection(sheet, wanted, order, descending).frame
        pages = math.ceil(len(rows) / PAGE_ROWS)
        start = PAGE_ROWS * (st.pagination(pages, key=f"{key}-page-{pages}") - 1) if pages > 1 else 0
    shown = rows.iloc[start : start + PAGE_ROWS]
    count = f"{number_text(len(rows))} rows" if len(rows) != 1 else "1 row"
    if pages > 1:
        count = f"Rows {number_text(start + 1)} to {number_text(start + len(shown))} of {number_text(len(rows))}"
    if len(shown) < len(sheet.frame):
        count += f"; the CSV has all {number_text(len(sheet.frame))}"
    return replace(sheet, frame=shown, note=f"{count}. {sheet.note}")


def _copy_button(key: str) -> None:
    if st.button("Copy for Word", key=f"copy-table-{key}", icon=":material/content_copy:"):
        st.toast("The table on screen is on the clipboard.")
    script = Path(__file__).with_name("copy_table.js").read_text(encoding="utf-8")
    st.html(f"<script>{script}</script>", width="content", unsafe_allow_javascript=True)


def draw_sheet(sheet: Sheet, stem: str, export: pd.DataFrame | None = None) -> None:
    """`export` is the table for the CSV button, if that is not the sheet's own."""
    key = f"{stem}-{sheet.name}"
    with st.container(key=f"sheet-{key}"):
        text.heading(grid.caption(sheet))
        with st.container(horizontal=True, vertical_alignment="center"):
            view = _view(sheet, key)
            can_round = view == "Recomputed" and any(kind.kind == "f" for kind in sheet.frame.dtypes)
            all_digits = can_round and st.toggle("All digits", key=f"{key}-digits")
            st.download_button(
                "CSV",
                lambda: csv_bytes(views.exported(sheet, view, all_digits) if export is None else export),
                f"{key}{'' if view == 'Recomputed' else '-' + view.lower().replace(' ', '-')}.csv",
                "text/csv",
                key=f"{key}-csv",
                on_click="ignore",
                icon=":material/download:",
            )
            if len(sheet.frame):
                _copy_button(key)
        long = len(sheet.frame) > views.SHORT_ROWS and not sheet.checks and export is None
        shown = _page(sheet, key) if long else sheet
        st.html(fragments.table(grid.lay_out(shown, view, all_digits), "sh-long" * long))


def _choices(title: str, labels: dict[str, str], state_key: str, chosen: str, titled: bool) -> None:
    """One row of the list of tables. The rows share one choice, which is kept under `state_key`."""
    key = f"{state_key}-{title}"
    st.session_state[key] = chosen if chosen in labels else None

    def choose() -> None:
        st.session_state[state_key] = st.session_state[key] or chosen

    st.pills(
        title,
        list(labels),
        format_func=lambda name: text.literal(labels[name]),
        key=key,
        on_change=choose,
        label_visibility="visible" if titled else "collapsed",
        wrap=True,
    )


def draw(sheets: Sequence[Sheet], stem: str) -> None:
    """The name of the open table is kept in the session, under `<stem>-table`."""
    published, ours = grid.published_in_order(sheets), [sheet for sheet in sheets if not sheet.number]
    shown = [*published, *ours]
    if len(sheets) > _STACKED:
        state_key = f"{stem}-table"
        shown = [next((sheet for sheet in sheets if sheet.name == st.session_state.get(state_key)), sheets[0])]
        numbers = [sheet.number for sheet in published]
        printed = {s.name: s.number if numbers.count(s.number) == 1 else grid.caption(s) for s in published}
        for title, labels in (("Published tables", printed), ("Our tables", {s.name: s.title for s in ours})):
            if labels:
                _choices(title, labels, state_key, shown[0].name, bool(published))
    for sheet in shown:
        draw_sheet(sheet, stem)
