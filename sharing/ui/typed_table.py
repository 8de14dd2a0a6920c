"""A short table, typed or pasted into the page."""

from typing import Any

import pandas as pd
import streamlit as st

from sharing.exchange import uploads
from sharing.exchange.typed import MOST_TYPED_ROWS, Typed
from sharing.model import kinds
from sharing.model.notation import pretty, with_unit
from sharing.model.tables import Attachment, Column, Table
from sharing.report.given import column_heading
from sharing.ui import column_mapping, widgets
from sharing.ui.visit import Draft, Editing

_SPARE_ROWS = 3
_MOST_VISIBLE_ROWS = 8
_ROW_PIXELS = 35


def _editable_table(kind: uploads.Tabular, value: object) -> Table | None:
    """Return an input's value as a table, or None if it has none that is short enough to edit."""
    if isinstance(kind, kinds.Curve) and isinstance(value, tuple) and value:
        return Table(pd.DataFrame(value, columns=[column.name for column in kind.spec.columns]))
    return value if isinstance(value, Table) and len(value) <= MOST_TYPED_ROWS else None


def start(draft: Draft, key: str, kind: uploads.Tabular, value: object) -> None:
    """Open the grid for an input, filled with this value."""
    typed = Typed.of(kind.table_spec, _editable_table(kind, value))
    draft.editing[key] = Editing(typed, draft.raw.get(key), draft.revision)


def _with_edits(typed: Typed, edits: dict[str, Any]) -> Typed:
    """Return the cells after the edits that Streamlit's grid reports: changed cells, deleted rows and added rows."""
    rows = typed.cells.to_dict("records") + [{} for _ in range(_SPARE_ROWS)]
    for position, cells in edits.get("edited_rows", {}).items():
        rows[int(position)] |= cells
    rows = [row for position, row in enumerate(rows) if position not in edits.get("deleted_rows", ())]
    rows += edits.get("added_rows", [])

    texts = [[str(row.get(name) or "") for name in typed.cells.columns] for row in rows]
    while texts and not any(texts[-1]):
        texts.pop()
    return typed.with_rows(texts)


def _use_pasted_file(draft: Draft, key: str, kind: uploads.Tabular, typed: Typed, pasted: str) -> None:
    """Read pasted text as a file is read. If it cannot be shown in the grid, it stays in its box."""
    column_mapping.read_upload(draft, key, kind, [Attachment("the pasted text", pasted.encode())])
    if table := _editable_table(kind, draft.raw[key]):
        draft.editing[key] = Editing(Typed.of(kind.table_spec, table), draft.raw[key], draft.revision)
    else:
        draft.editing[key] = Editing(typed, draft.raw[key], draft.revision, pasted)


def _use(draft: Draft, key: str, kind: uploads.Tabular, stem: str) -> None:
    """Make what was pasted, or else what the grid holds, the input's value."""
    typed = _with_edits(draft.editing[key].typed, st.session_state.get(f"{stem}-grid", {}))
    if pasted := st.session_state[f"{stem}-paste"].strip("\r\n "):
        rows = typed.headerless(pasted)
        if rows is None:
            _use_pasted_file(draft, key, kind, typed, pasted)
            return
        typed = Typed(typed.spec, typed.cells).with_rows(rows)  # new rows, so none of the old table's doubts
    draft.replace_table(key, typed.value())
    draft.editing[key] = Editing(typed, draft.raw.get(key), draft.revision)


def _empty(draft: Draft, key: str, kind: uploads.Tabular) -> None:
    draft.revision += 1
    start(draft, key, kind, None)


def _close(draft: Draft, key: str) -> None:
    del draft.editing[key]


def _grid_column(column: Column) -> Any:
    """Return a column of text, so that a cell can carry a unit, and a bad one is kept."""
    heading = column_heading(column)
    label = with_unit(heading.label, heading.unit)
    advice = f"Give {pretty(column.allowed())}."
    return st.column_config.TextColumn(
        f"{label} *" if column.required else label,
        help=widgets.literal(f"{column.help}. {advice}" if column.help else advice),
    )


def draw(draft: Draft, key: str, kind: uploads.Tabular, value: object) -> None:
    """Draw the grid and the box for pasting. `value` is the input's checked value."""
    if draft.editing[key].value is not draft.raw.get(key):  # an upload or a button has replaced the table
        start(draft, key, kind, value)
    editing = draft.editing[key]
    label = draft.study.inputs.described()[key].label
    stem = f"{draft.study.name}-{key}-typed-{editing.revision}"
    cells = editing.typed.cells.reindex(range(len(editing.typed.cells) + _SPARE_ROWS), fill_value="")

    with st.form(f"{stem}-form", enter_to_submit=False):
        widgets.heading(f"{label}: type or paste")
        if isinstance(value, Table) and len(value) > MOST_TYPED_ROWS:
            widgets.note(f"Only {MOST_TYPED_ROWS} rows can be edited here. They replace the {len(value)} in use.")
        st.data_editor(
            cells,
            height=_ROW_PIXELS * (min(len(cells), _MOST_VISIBLE_ROWS) + 2) + 3,
            column_config={column.name: _grid_column(column) for column in kind.table_spec.columns},
            num_rows="dynamic",
            key=f"{stem}-grid",
            placeholder="",
        )
        widgets.note("* Needed in every row. A cell may carry its own unit, such as 100 ft or 46°12'30\"N.")
        hint = "With its header row, or with none and the columns in the order above"
        st.text_area("Or paste a whole table", editing.unread_paste, 68, key=f"{stem}-paste", placeholder=hint)
        with st.container(horizontal=True):
            st.form_submit_button("Use this table", on_click=_use, args=(draft, key, kind, stem), type="primary")
            st.form_submit_button("Start empty", on_click=_empty, args=(draft, key, kind))
            st.form_submit_button("Close", on_click=_close, args=(draft, key), type="tertiary")
