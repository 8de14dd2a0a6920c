"""Tables on the page, each with a button that downloads it as CSV and one that copies it for Word."""

import math
import re
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from sharing.exchange import export
from sharing.exchange.export import csv_bytes
from sharing.model.notation import counted, number_text
from sharing.model.result import Sheet
from sharing.report import fragments, grid
from sharing.ui import delivery, widgets
from sharing.ui.visit import Draft, visit

PAGE_ROWS = 500
_MOST_STACKED = 3  # of more tables than this, one is shown at a time

# How a published table can be shown, by the value of a link's key `view`.
_VIEWS: dict[str, export.View] = {"recomputed": "Recomputed", "printed": "As printed", "difference": "Difference"}

LinkedView = MutableMapping[str, str]  # what a link holds of the open `tab`, `table` and `view`


def _choose_view(sheet: Sheet, key: str, linked: LinkedView) -> export.View:
    """Offer a published table as recomputed, as printed or as the difference, and return the choice."""
    if not sheet.checks:
        return "Recomputed"
    names = list(_VIEWS) if sheet.judged else ["recomputed", "printed"]
    widget_key = f"{key}-view-{len(names)}"
    st.session_state[widget_key] = linked["view"] if linked.get("view") in names else names[0]

    def choose() -> None:
        chosen = st.session_state[widget_key]
        linked["view"] = "" if chosen == names[0] else chosen

    name = st.segmented_control(
        "View",
        names,
        format_func=_VIEWS.__getitem__,
        required=True,
        key=widget_key,
        on_change=choose,
        label_visibility="collapsed",
        size="small",
    )
    return _VIEWS[name or names[0]]


def _choose_rows(sheet: Sheet, key: str) -> Sheet:
    """Offer to search, sort and page a long table, and return the rows to show."""
    with st.container(horizontal=True, vertical_alignment="center"):
        sought = ""
        if grid.searchable(sheet):
            sought = st.text_input(
                "Find", placeholder="Find", key=f"{key}-find", label_visibility="collapsed", width=170
            )
        sort_column = widgets.select(
            grid.sort_labels(sheet),
            None,
            label="Sort by",
            key=f"{key}-order",
            placeholder="Sort by",
            label_visibility="collapsed",
            width=330,
        )
        descending = sort_column is not None and st.toggle("Highest first", key=f"{key}-descending")
        rows = grid.selection(sheet, sought.strip(), sort_column, descending).frame
        page_count = math.ceil(len(rows) / PAGE_ROWS)
        page = st.pagination(page_count, key=f"{key}-page-{page_count}") if page_count > 1 else 1

    # A note says which rows these are.
    start = PAGE_ROWS * (page - 1)
    shown = rows.iloc[start : start + PAGE_ROWS]
    count = counted(len(rows), "row")
    if page_count > 1:
        count = f"Rows {number_text(start + 1)} to {number_text(start + len(shown))} of {number_text(len(rows))}"
    if len(shown) < len(sheet.frame):
        count += f"; the CSV has all {number_text(len(sheet.frame))}"
    return replace(sheet, frame=shown, note=f"{count}. {sheet.note}")


def _row_clicked(draft: Draft, open_row: Callable[[int], Mapping[str, object]], row: int) -> None:
    if changes := open_row(row):
        visit().apply(draft, changes)
    else:
        draft.news = "That row is not judged, so it cannot be opened as a study of its own."


def _with_clickable_rows(html: str, frame: pd.DataFrame) -> str:
    """Give each row of a table's body its index in the frame, which page.js reports at a click or at Enter."""
    indices = iter(frame.index)
    return re.sub("<tr(?=><td)", lambda _: f'<tr data-row="{next(indices)}" tabindex="0"', html)


def draw_sheet(sheet: Sheet, stem: str, draft: Draft | None = None, as_csv: pd.DataFrame | None = None) -> None:
    """Draw one table. `stem` begins its file's name; `as_csv` is what the CSV holds, if not the sheet's own rows.

    With a `draft`, the table's view travels in the link, and a click on a row opens it where the study allows that.
    """
    key = f"{stem}-{sheet.name}"
    holder_key = widgets.slug(f"sheet-{key}")
    with st.container(key=holder_key, gap="xxsmall"):
        with st.container(horizontal=True, vertical_alignment="center", key=f"caption-{key}"):
            widgets.heading(grid.caption(sheet))
            view = _choose_view(sheet, key, draft.view if draft else {})
            can_round = view == "Recomputed" and any(dtype.kind == "f" for dtype in sheet.frame.dtypes)
            all_digits = can_round and st.toggle("All digits", key=f"{key}-digits")

            def content() -> bytes:
                return csv_bytes(export.exported(sheet, view, all_digits) if as_csv is None else as_csv)

            file_name = f"{key}.csv" if view == "Recomputed" else f"{key}-{widgets.slug(view)}.csv"
            delivery.download("CSV", f"{key}-csv", file_name, "text/csv", content, type="tertiary", size="small")
            if len(sheet.frame):
                delivery.button(
                    "Copy for Word",
                    f"{key}-copy",
                    lambda: delivery.Message("table", holder_key),
                    icon=":material/content_copy:",
                    type="tertiary",
                    size="small",
                )

        is_long = len(sheet.frame) > export.SHORT_ROWS and not sheet.checks and as_csv is None
        shown = _choose_rows(sheet, key) if is_long else sheet
        html = fragments.table(grid.lay_out(shown, view, all_digits), "sh-long" if is_long else "")
        if draft and sheet.open_row and len(shown.frame):
            visit().click_handlers[holder_key] = partial(_row_clicked, draft, sheet.open_row)
            widgets.note("Click a row to open it as a study of its own.")
            html = _with_clickable_rows(html, shown.frame)
        st.html(html)


def _choose_table(sheets: Sequence[Sheet], opening: Sheet, stem: str, linked: LinkedView) -> Sheet:
    """Offer the tables in a row, the published ones by their numbers, and return the one that is open."""
    numbers = [sheet.number for sheet in sheets]
    labels = {sheet.name: sheet.number if numbers.count(sheet.number) == 1 else "" for sheet in sheets}
    by_name = {sheet.name: sheet for sheet in sheets}
    chosen = by_name.get(linked.get("table", ""), opening)

    widget_key = f"{stem}-table"
    st.session_state[widget_key] = chosen.name
    st.pills(
        "Table",
        list(by_name),
        format_func=lambda name: widgets.literal(labels[name] or grid.caption(by_name[name])),
        required=True,
        key=widget_key,
        on_change=lambda: linked.update(table=st.session_state[widget_key]),
        label_visibility="collapsed",
        wrap=True,
        size="small",
    )
    return chosen


def draw(sheets: Sequence[Sheet], draft: Draft) -> None:
    """Draw a result's tables, the published ones first."""
    shown = [*grid.published_in_order(sheets), *(sheet for sheet in sheets if not sheet.number)]
    if len(sheets) > _MOST_STACKED:
        shown = [_choose_table(shown, sheets[0], draft.stem, draft.view)]
    for sheet in shown:
        draw_sheet(sheet, draft.stem, draft)
