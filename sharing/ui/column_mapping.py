"""Under the answer: a file's first rows, and the form that says which column is which."""

from collections.abc import Sequence
from html import escape
from pathlib import PurePath
from typing import Any

import streamlit as st

from sharing.exchange import uploads
from sharing.exchange.formats.source import filled_cells
from sharing.exchange.tables.mapping import MAX_MAPPING_MB, NO_MAPPING, ColumnMapping
from sharing.exchange.tables.preview import AS_READ, Preview, Slot, slots
from sharing.model.errors import Unusable, quoted
from sharing.model.notation import pretty
from sharing.model.tables import Table
from sharing.report.given import column_heading
from sharing.ui import text
from sharing.ui.received import release
from sharing.ui.visit import Draft

_SHOWN_ROWS = 4
_MOST_OFFERED = 50
_SLOTS_ACROSS = 3


class _Form:
    """One upload's widgets. Each change reads the file again."""

    def __init__(self, draft: Draft, key: str, kind: uploads.Tabular) -> None:
        self.draft, self.key, self.kind = draft, key, kind
        self.upload = draft.uploads[key]
        self.stem = f"{draft.study.name}-{key}-mapping-{draft.revision}"

    def entered(self, part: str) -> Any:
        return st.session_state[f"{self.stem}-{part}"]

    def read(self, mapping: ColumnMapping) -> None:
        self.draft.take(self.key, uploads.read_files(self.kind, [self.upload.file], mapping))

    def change(self, **changes: object) -> None:
        self.read(self.upload.mapping.model_copy(update=changes))

    def load(self) -> None:
        if file := self.entered("load"):
            try:
                self.read(ColumnMapping.parse(file.getvalue()))
            except ValueError as error:
                st.session_state[f"{self.stem}-fault"] = f"{quoted(file.name)}: {error}"
            release(file)

    def apply(self, preview: Preview, shown: list[Slot]) -> None:
        """Only what the user changed goes into the mapping; the reader goes on finding the rest."""
        mapping, name = self.upload.mapping, preview.header.name
        sheet = self.entered("sheet") if len(preview.sheets) > 1 else mapping.sheet
        if self.entered("row") != preview.header_row or sheet not in ("", preview.sheet):
            same_sheet = sheet in ("", preview.sheet)
            self.read(ColumnMapping(sheet=sheet, header_row=self.entered("row") if same_sheet else None))
            return
        picks = dict(mapping.columns)
        for slot in shown:
            place = self.entered(f"{slot.name}-column")
            way = self.entered(f"{slot.name}-way") if len(slot.ways) > 1 else AS_READ
            if place != slot.place or (way != AS_READ and place is not None):
                picks.pop(slot.column.name, None)
                picks[slot.name] = slot.picked(place, way, preview)
        rules = ((self.entered(f"keep-{n}"), self.entered(f"values-{n}")) for n in range(len(mapping.keep) + 1))
        by_place = any(column.startswith("#") for pick in picks.values() for column in pick.column)
        self.change(
            sheet=sheet,
            header_row=preview.header_row if by_place else mapping.header_row,
            columns=picks,
            ignore=tuple(map(name, self.entered("ignore"))),
            keep={name(place): tuple(values) for place, values in rules if place is not None and values},
        )


def _html_table(head: Sequence[str], rows: Sequence[Sequence[str]], extra_class: str = "") -> None:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    table = f"<thead>{line('th', head)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody>"
    st.html(f'<div class="sh-scroll {extra_class}"><table class="sh-table">{table}</table></div>')


def _bad_rows(form: _Form) -> None:
    bad = form.upload.bad_rows
    if bad and bad.may_skip:
        rows = "this row" if bad.count == 1 else f"these {bad.count} rows"
        st.button(f"Go on without {rows}", f"{form.stem}-skip", on_click=form.change, kwargs={"bad_rows": "skip"})
    if bad and bad.count > 1:
        title = "Rows that cannot be used" + f": the first {len(bad.lines)}" * (bad.count > len(bad.lines))
        _html_table([title], [[line] for line in bad.lines], "sh-long")


def _slot(form: _Form, slot: Slot, preview: Preview) -> None:
    places, label = range(len(preview.header.cells)), column_heading(slot.column).label
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        st.selectbox(
            text.literal(label + " *" * slot.column.required),
            [None, *places],
            0 if slot.place is None else slot.place + 1,
            lambda place: "—" if place is None else preview.header.name(place),
            key=f"{form.stem}-{slot.name}-column",
        )
        if len(slot.ways) > 1:
            pick, is_number = slot.pick, slot.column.kind == "number"
            unit = pick.unit_column or pretty(pick.unit) or f"{pretty(slot.column.unit)}?"
            as_read = unit if is_number and slot.place is not None else "Unit" if is_number else "Form"
            st.selectbox(
                text.literal(f"How {label} is written"),
                list(slot.ways),
                format_func=lambda way: f"({as_read})" if way == AS_READ else way,
                key=f"{form.stem}-{slot.name}-way",
                label_visibility="collapsed",
                width=112,
            )


def _rows_to_keep(form: _Form, preview: Preview) -> None:
    header = preview.header
    for count, (name, values) in enumerate([*form.upload.mapping.keep.items(), ("", ())]):
        place = header.place(name)
        seen = (cell for other in range(len(header.cells)) for cell in filled_cells(preview.rows, other))
        offered = filled_cells(preview.rows, place) if place is not None else [c for c in seen if c[0].isalpha()]
        column, wanted = st.columns([1, 2])
        column.selectbox(
            "And only where" if count else "Keep only the rows where",
            range(len(header.cells)),
            place,
            header.name,
            key=f"{form.stem}-keep-{count}",
            placeholder="Any column",
        )
        wanted.multiselect(
            "is one of",
            list(dict.fromkeys([*values, *offered]))[: _MOST_OFFERED + len(values)],
            values,
            key=f"{form.stem}-values-{count}",
            placeholder="Type a value, or a range such as 21400..22000",
            accept_new_options=True,
        )


def _choices(form: _Form, preview: Preview) -> None:
    header, shown = preview.header, slots(preview)
    width = len(header.cells)
    rows = [[str(number), *(cell[:40] for cell in cells[:width])] for number, cells in preview.rows[:_SHOWN_ROWS]]
    _html_table(["Row", *(header.name(place)[:40] for place in range(width))], rows)
    with st.form(f"{form.stem}-form", enter_to_submit=False, border=False):
        for start in range(0, len(shown), _SLOTS_ACROSS):
            for cell, slot in zip(st.columns(_SLOTS_ACROSS), shown[start:], strict=False):
                with cell:
                    _slot(form, slot, preview)
        _rows_to_keep(form, preview)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            ignored = [place for place in map(header.place, form.upload.mapping.ignore) if place is not None]
            st.multiselect("Columns that do not matter", range(width), ignored, header.name, key=f"{form.stem}-ignore")
            if len(preview.sheets) > 1:
                st.selectbox(
                    "Sheet or file", preview.sheets, preview.sheets.index(preview.sheet), key=f"{form.stem}-sheet"
                )
            st.number_input("Header row (0 for none)", 0, value=preview.header_row, key=f"{form.stem}-row", width=170)
            st.form_submit_button("Use these columns", on_click=form.apply, args=(preview, shown), type="primary")


def _keeping(form: _Form) -> None:
    mapping = form.upload.mapping
    with st.container(horizontal=True, vertical_alignment="center"):
        st.download_button(
            "Save mapping",
            mapping.text(),
            f"{PurePath(form.upload.file.name).stem}-mapping.toml",
            key=f"{form.stem}-save",
            on_click="ignore",
            icon=":material/download:",
            disabled=mapping == NO_MAPPING,
        )
        with st.popover("Load mapping", icon=":material/upload:"):
            st.file_uploader(
                "A saved mapping", key=f"{form.stem}-load", on_change=form.load, max_upload_size=MAX_MAPPING_MB
            )
        if mapping != NO_MAPPING:
            st.button("Forget mapping", f"{form.stem}-forget", on_click=form.read, args=(NO_MAPPING,), type="tertiary")
    if fault := st.session_state.get(f"{form.stem}-fault"):
        text.callout("error", fault)


def draw(draft: Draft, key: str, kind: uploads.Tabular, accepted: Sequence[str]) -> None:
    """It opens by itself for a file that is refused or in doubt, and stays open while it is mapped."""
    form = _Form(draft, key, kind)
    upload, name = form.upload, f"{draft.study.name}-{key}-mapping-open"
    doubts = upload.value.doubts if isinstance(upload.value, Table) else ()
    open_names = {doubt.name for doubt in doubts} - {*accepted, "altimeter"}  # no mapping settles that one
    unsettled = isinstance(upload.value, Unusable) or bool(open_names)
    is_mapped = upload.mapping != NO_MAPPING
    if unsettled and not is_mapped and not upload.preview:
        return
    state = (id(upload), unsettled)
    if st.session_state.get(f"{name}-for") != state or name not in st.session_state:
        st.session_state[f"{name}-for"], st.session_state[name] = state, unsettled or is_mapped
    label = draft.study.inputs.described()[key].label
    folder = st.expander(text.literal(f"{label}: which column is which"), key=name, on_change="rerun")
    with folder:
        if not folder.open:
            return
        _bad_rows(form)
        if preview := upload.preview:
            _choices(form, preview)
        else:
            text.note("This file has no rows and columns to show.")
        _keeping(form)
