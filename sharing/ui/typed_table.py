"""A short table, typed or pasted into the page."""

from typing import Any

import pandas as pd
import streamlit as st

from sharing.exchange import uploads
from sharing.exchange.typed import MOST_TYPED_ROWS, Typed
from sharing.model import kinds
from sharing.model.notation import pretty, with_unit
from sharing.model.tables import Attachment, Table
from sharing.report.given import column_heading
from sharing.ui import text
from sharing.ui.visit import Draft, Editing

_SPARE_ROWS = 3


def _table_of(kind: uploads.Tabular, value: object) -> Table | None:
    if isinstance(kind, kinds.Curve) and isinstance(value, tuple) and value:
        return Table(pd.DataFrame(value, columns=[column.name for column in kind.spec.columns]))
    return value if isinstance(value, Table) and len(value) <= MOST_TYPED_ROWS else None


def start(draft: Draft, key: str, kind: uploads.Tabular, value: object) -> None:
    draft.editing[key] = Editing(Typed.of(kind.table_spec, _table_of(kind, value)), draft.raw.get(key), draft.revision)


def _edited(typed: Typed, changes: dict[str, Any]) -> Typed:
    """The grid reports only what was changed."""
    rows = dict(enumerate([*typed.cells.to_dict("records"), *({} for _ in range(_SPARE_ROWS))]))
    for position, cells in changes.get("edited_rows", {}).items():
        rows[int(position)] |= cells
    kept = [row for position, row in rows.items() if position not in changes.get("deleted_rows", ())]
    texts = [
        [str(row.get(name) or "") for name in typed.cells.columns] for row in (*kept, *changes.get("added_rows", ()))
    ]
    while texts and not any(texts[-1]):
        texts.pop()
    return typed.with_rows(texts)


def _use(draft: Draft, key: str, kind: uploads.Tabular, stem: str) -> None:
    typed = _edited(draft.editing[key].typed, st.session_state.get(f"{stem}-grid", {}))
    if pasted := st.session_state[f"{stem}-paste"].strip("\r\n "):
        if (rows := typed.headerless(pasted)) is None:
            draft.take(key, uploads.read_files(kind, [Attachment("the pasted text", pasted.encode())]))
            table = _table_of(kind, draft.raw[key])
            left = "" if table else pasted
            typed = Typed.of(kind.table_spec, table) if table else typed
            draft.editing[key] = Editing(typed, draft.raw[key], draft.revision, left)
            return
        typed = Typed(typed.spec, typed.cells).with_rows(rows)
    value = typed.value()
    draft.update({key: draft.study.inputs.described()[key].default if value is None else value})
    draft.editing[key] = Editing(typed, draft.raw[key], draft.revision)


def _clear(draft: Draft, key: str, kind: uploads.Tabular) -> None:
    draft.revision += 1
    start(draft, key, kind, None)


def _close(draft: Draft, key: str) -> None:
    del draft.editing[key]


def draw(draft: Draft, key: str, kind: uploads.Tabular, value: object) -> None:
    if draft.editing[key].value is not draft.raw.get(key):
        start(draft, key, kind, value)
    editing, label = draft.editing[key], draft.study.inputs.described()[key].label
    stem = f"{draft.study.name}-{key}-typed-{editing.revision}"
    headings = {column.name: (column, column_heading(column)) for column in kind.table_spec.columns}
    config = {
        name: st.column_config.TextColumn(
            with_unit(heading.label, heading.unit) + " *" * column.required,
            help=text.literal(f"{column.help}. " * bool(column.help) + f"Give {pretty(column.allowed())}."),
        )
        for name, (column, heading) in headings.items()
    }
    cells = editing.typed.cells
    cells = cells.reindex(range(len(cells) + _SPARE_ROWS), fill_value="")
    with st.form(f"{stem}-form", enter_to_submit=False):
        text.heading(f"{label}: type or paste")
        if isinstance(value, Table) and len(value) > MOST_TYPED_ROWS:
            text.note(
                f"Only {MOST_TYPED_ROWS} rows can be edited here; what you enter replaces the {len(value)} in use."
            )
        height = 35 * (min(len(cells), 8) + 2) + 3
        st.data_editor(
            cells, height=height, column_config=config, num_rows="dynamic", key=f"{stem}-grid", placeholder=""
        )
        text.note("* Needed in every row. A cell may carry its own unit, such as 100 ft or 46°12'30\"N.")
        hint = "With its header row, or with none and the columns in the order above"
        st.text_area("Or paste a whole table", editing.pasted, 68, key=f"{stem}-paste", placeholder=hint)
        with st.container(horizontal=True):
            st.form_submit_button("Use this table", on_click=_use, args=(draft, key, kind, stem), type="primary")
            st.form_submit_button("Start empty", on_click=_clear, args=(draft, key, kind))
            st.form_submit_button("Close", on_click=_close, args=(draft, key), type="tertiary")
