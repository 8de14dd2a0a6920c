"""Under the answer: a file's first rows, and the form that says which column is which."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from html import escape
from pathlib import PurePath
from typing import Any

import streamlit as st

from sharing.exchange import uploads
from sharing.exchange.formats.source import filled_cells
from sharing.exchange.tables.mapping import MAX_MAPPING_MB, NO_MAPPING, ColumnMapping
from sharing.exchange.tables.preview import AS_READ, Preview, Slot, preview, slots
from sharing.exchange.uploads import Upload
from sharing.model.errors import Unusable, quoted
from sharing.model.notation import pretty
from sharing.model.tables import Attachment, Table
from sharing.report.given import column_heading
from sharing.ui import delivery, widgets
from sharing.ui.memory import memory
from sharing.ui.visit import Draft, visit
from sharing.words import shortened

_SHOWN_ROWS = 4
_SHOWN_CHARS = 40
_MOST_OFFERED = 50
_SLOTS_ACROSS = 3
_MOST_REMEMBERED = 20


def _headers(shown: Preview | None) -> tuple[str, ...] | None:
    return tuple(shown.header.cells) if shown else None


def _earlier_mappings(draft: Draft, key: str) -> Iterator[tuple[ColumnMapping, tuple[str, ...] | None]]:
    """Yield the mapping and the headers of each file that this visitor gave for an input, the latest first.

    A table from a link or a study file has no file, but says how it was read.
    """
    history = memory().history(visit().name, draft.study.name, key)[:_MOST_REMEMBERED]
    earlier = [(draft.raw.get(key), draft.upload_of(key)), *((held.value, held.upload) for held in history)]
    if not any(upload.mapping != NO_MAPPING if upload else getattr(value, "mapping", "") for value, upload in earlier):
        return
    for value, upload in earlier:
        if upload:
            yield upload.mapping, _headers(upload.preview)
        elif isinstance(value, Table) and value.mapping:
            with suppress(ValueError):  # one that was damaged by hand is not offered
                yield ColumnMapping.parse(value.mapping.encode()), value.headers


def mapping_for(draft: Draft, key: str, kind: uploads.Tabular, file: Attachment) -> ColumnMapping:
    """Return the mapping that this visitor last used for a file with the same headers, or else the empty one."""
    for mapping, headers in _earlier_mappings(draft, key):
        if headers and headers == _headers(preview(file.content, file.name, kind.table_spec, mapping)):
            return mapping
    return NO_MAPPING


def read_upload(draft: Draft, key: str, kind: uploads.Tabular, files: Sequence[Attachment]) -> None:
    """Read new files as an input's table."""
    file = uploads.as_one(files)
    mapping = mapping_for(draft, key, kind, file)
    draft.take_upload(key, uploads.read_files(kind, [file], mapping))
    if mapping != NO_MAPPING:
        draft.news += " The file has the same headers as an earlier one, and was read with its column mapping."


def unread_headers(upload: Upload) -> tuple[str, ...]:
    """Return the headers of the columns that were not read, and that withhold a pass."""
    doubts = upload.value.doubts if isinstance(upload.value, Table) else ()
    return tuple(dict.fromkeys(header for doubt in doubts for header in doubt.headers))


def dismiss_unread(draft: Draft) -> None:
    """Mark every unread column of every uploaded table as one that does not matter. The mappings remember it."""
    for key, item in draft.study.inputs.described().items():
        upload = draft.upload_of(key)
        if upload and isinstance(item.kind, uploads.Tabular) and unread_headers(upload):
            _Form(draft, key, item.kind, upload).change(ignore=(*upload.mapping.ignore, *unread_headers(upload)))


def _renamed(mapping: ColumnMapping, new_name: Callable[[str], str]) -> ColumnMapping:
    """Return a mapping with other names for the file's columns."""
    picks = {}
    for quantity, pick in mapping.columns.items():
        names = {
            "column": tuple(map(new_name, pick.column)),
            "unit_column": pick.unit_column and new_name(pick.unit_column),
            "type_column": pick.type_column and new_name(pick.type_column),
        }
        picks[quantity] = pick.model_copy(update=names)
    ignore = tuple(map(new_name, mapping.ignore))
    keep = {new_name(name): values for name, values in mapping.keep.items()}
    return mapping.model_copy(update={"columns": picks, "ignore": ignore, "keep": keep})


class _Form:
    """The widgets of one upload's mapping, and what their buttons do. Each change reads the file again."""

    def __init__(self, draft: Draft, key: str, kind: uploads.Tabular, upload: Upload) -> None:
        self.draft = draft
        self.key = key
        self.kind = kind
        self.upload = upload
        self.name = f"{draft.study.name}-{key}-mapping"
        self.stem = f"{self.name}-{draft.revision}"  # it begins the keys of the fields, which a change refills

    def entered(self, part: str, default: object = None) -> Any:
        return st.session_state.get(f"{self.stem}-{part}", default)

    def read(self, mapping: ColumnMapping) -> None:
        self.draft.take_upload(self.key, uploads.read_files(self.kind, [self.upload.file], mapping))

    def change(self, **changes: object) -> None:
        self.read(self.upload.mapping.model_copy(update=changes))

    def complain(self, problem: str) -> None:
        st.session_state[f"{self.name}-fault"] = problem

    def load(self) -> None:
        for file in widgets.take_uploads(f"{self.stem}-load"):
            try:
                self.read(ColumnMapping.parse(file.content))
            except ValueError as error:
                self.complain(f"{quoted(file.name)}: {error}")

    def _on_screen(self, shown: Preview) -> ColumnMapping:
        """Return the mapping that the form shows. Only what the user changed goes in; the reader finds the rest."""
        mapping = self.upload.mapping
        picks = dict(mapping.columns)
        for slot in slots(shown):
            place = self.entered(f"{slot.name}-column")
            way = self.entered(f"{slot.name}-way", AS_READ)
            if place != slot.place or (way != AS_READ and place is not None):
                picks.pop(slot.column.name, None)
                picks[slot.name] = slot.picked(place, way, shown)

        keep = {}
        for rule in range(len(mapping.keep) + 1):
            place = self.entered(f"keep-{rule}")
            if place is not None and self.entered(f"values-{rule}"):
                keep[shown.header.name(place)] = tuple(self.entered(f"values-{rule}"))

        # A column that is named by its place, as "#3", says nothing of where the header is.
        is_by_place = any(column.startswith("#") for pick in picks.values() for column in pick.column)
        entries = {
            "sheet": self.entered("sheet", mapping.sheet),
            "header_row": shown.header_row if is_by_place else mapping.header_row,
            "bad_rows": "skip" if self.entered("skip-rows") else "refuse",
            "columns": picks,
            "ignore": tuple(map(shown.header.name, self.entered("ignore"))),
            "keep": keep,
        }
        return mapping.model_copy(update=entries)

    def apply(self, shown: Preview) -> None:
        """Read the file as the form says. Choices of columns carry over to another header row, sheet or encoding."""
        mapping = self._on_screen(shown)
        is_same_sheet = mapping.sheet in ("", shown.sheet)
        encoding = self.entered("encoding").strip()
        if is_same_sheet and self.entered("row") == shown.header_row and encoding == mapping.encoding:
            self.read(mapping)
            return

        header_row = self.entered("row") if is_same_sheet else None
        place_of_table = {"sheet": mapping.sheet, "header_row": header_row, "encoding": encoding}
        file = self.upload.file
        moved = preview(file.content, file.name, self.kind.table_spec, NO_MAPPING.model_copy(update=place_of_table))
        if moved is None:
            self.read(mapping)
            self.complain("The file shows no table with that header row, sheet and encoding, so they are unchanged.")
            return

        def new_name(name: str) -> str:
            # On the same sheet a column keeps its place. One that is not found keeps its name, for the next try.
            place = shown.header.place(name) if is_same_sheet else None
            return moved.header.name(place) if place is not None and place < len(moved.header.cells) else name

        # The form could not show the entries for columns that this header lacks, and they are not lost either.
        before = self.upload.mapping
        unseen_ignore = [name for name in before.ignore if shown.header.place(name) is None]
        unseen_keep = {name: values for name, values in before.keep.items() if shown.header.place(name) is None}
        entries = {"ignore": (*mapping.ignore, *unseen_ignore), "keep": {**mapping.keep, **unseen_keep}}
        mapping = mapping.model_copy(update=entries)
        self.read(_renamed(mapping, new_name).model_copy(update=place_of_table))


def _draw_table(head: Sequence[str], rows: Sequence[Sequence[str]], css_class: str = "") -> None:
    def line(tag: str, cells: Sequence[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

    table = f"<thead>{line('th', head)}</thead><tbody>{''.join(line('td', row) for row in rows)}</tbody>"
    st.html(f'<div class="sh-scroll {css_class}"><table class="sh-table">{table}</table></div>')


def _draw_bad_rows(form: _Form) -> None:
    """List the rows that cannot be used, and offer to go on without them."""
    bad = form.upload.bad_rows
    if bad and bad.may_skip:
        rows = "this row" if bad.count == 1 else f"these {bad.count} rows"
        st.button(f"Go on without {rows}", f"{form.name}-skip", on_click=form.change, kwargs={"bad_rows": "skip"})
    if bad and bad.count > 1:
        title = "Rows that cannot be used"
        if bad.count > len(bad.lines):
            title += f": the first {len(bad.lines)}"
        _draw_table([title], [[line] for line in bad.lines], "sh-long")


def _draw_unread_columns(form: _Form, shown: Preview) -> None:
    """Show the first values of each unread column that withholds a pass, and the button that dismisses them all."""
    rows = []
    for header in unread_headers(form.upload):
        place = shown.header.place(header)
        first_values = [] if place is None else list(filled_cells(shown.rows, place))[:_SHOWN_ROWS]
        rows.append([header, "; ".join(shortened(value, _SHOWN_CHARS) for value in first_values)])
    if not rows:
        return
    _draw_table(["Column that was not read", "First values"], rows)
    with st.container(horizontal=True, vertical_alignment="center"):
        label = "This column does not matter" if len(rows) == 1 else f"These {len(rows)} columns do not matter"
        st.button(label, f"{form.name}-dismiss", on_click=dismiss_unread, args=(form.draft,))
        widgets.note("Or say below what each holds. Until then, no verdict says that the case complies.")


def _draw_slot(form: _Form, slot: Slot, shown: Preview) -> None:
    """Draw the choice of a column for one quantity, and beside it the choice of that column's unit or form."""
    label = column_heading(slot.column).label
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall", wrap=False):
        st.selectbox(
            widgets.literal(f"{label} *" if slot.column.required else label),
            [None, *range(len(shown.header.cells))],
            0 if slot.place is None else slot.place + 1,
            lambda place: "—" if place is None else shown.header.name(place),
            key=f"{form.stem}-{slot.name}-column",
        )
        if len(slot.ways) == 1:
            return

        # The first choice names, in brackets, the unit in which the column is read now. A guess has a question mark.
        as_read = "Unit" if slot.column.kind == "number" else "Form"
        if slot.column.kind == "number" and slot.place is not None:
            spellings = {unit.casefold(): unit for unit in (*slot.ways, slot.column.unit)}
            unit = spellings.get(slot.pick.unit.casefold(), slot.pick.unit)
            as_read = slot.pick.unit_column or pretty(unit) or f"{pretty(slot.column.unit)}?"
        st.selectbox(
            widgets.literal(f"How {label} is written"),
            list(slot.ways),
            format_func=lambda way: f"({as_read})" if way == AS_READ else way,
            key=f"{form.stem}-{slot.name}-way",
            label_visibility="collapsed",
            width=112,
        )


def _draw_rows_to_keep(form: _Form, shown: Preview) -> None:
    """Draw each rule that keeps only some rows, and an empty one to add."""
    places = range(len(shown.header.cells))
    words_anywhere = [cell for place in places for cell in filled_cells(shown.rows, place) if cell[0].isalpha()]
    for rule, (name, values) in enumerate([*form.upload.mapping.keep.items(), ("", ())]):
        place = shown.header.place(name)
        offered = words_anywhere if place is None else filled_cells(shown.rows, place)
        left, right = st.columns([1, 2])
        left.selectbox(
            "And only where" if rule else "Keep only the rows where",
            places,
            place,
            shown.header.name,
            key=f"{form.stem}-keep-{rule}",
            placeholder="Any column",
        )
        right.multiselect(
            "is one of",
            list(dict.fromkeys([*values, *offered]))[: _MOST_OFFERED + len(values)],
            values,
            key=f"{form.stem}-values-{rule}",
            placeholder="Type a value, or a range such as 21400..22000",
            accept_new_options=True,
        )


def _draw_file_options(form: _Form, shown: Preview) -> None:
    """Draw the choices that concern the whole file."""
    mapping = form.upload.mapping
    header = shown.header
    with st.container(horizontal=True, vertical_alignment="bottom"):
        ignored = [place for place in map(header.place, mapping.ignore) if place is not None]
        places = range(len(header.cells))
        st.multiselect("Columns that do not matter", places, ignored, header.name, key=f"{form.stem}-ignore")
        if len(shown.sheets) > 1:
            st.selectbox("Sheet or file", shown.sheets, shown.sheets.index(shown.sheet), key=f"{form.stem}-sheet")
        st.number_input("Header row (0 for none)", 0, value=shown.header_row, key=f"{form.stem}-row", width=170)
        st.text_input("Encoding", mapping.encoding, key=f"{form.stem}-encoding", placeholder="cp1252, say", width=150)
    if form.kind.table_spec.has_places:
        st.checkbox("Leave out rows that cannot be used", mapping.bad_rows == "skip", f"{form.stem}-skip-rows")


def _draw_choices(form: _Form, shown: Preview) -> None:
    """Draw the file's first rows, and under them the form."""
    width = len(shown.header.cells)
    head = [shortened(shown.header.name(place), _SHOWN_CHARS) for place in range(width)]
    rows = [
        [str(number), *(shortened(cell, _SHOWN_CHARS) for cell in cells[:width])]
        for number, cells in shown.rows[:_SHOWN_ROWS]
    ]
    _draw_table(["Row", *head], rows)

    with st.form(f"{form.stem}-form", enter_to_submit=False, border=False):
        quantities = slots(shown)
        for start in range(0, len(quantities), _SLOTS_ACROSS):
            for cell, slot in zip(st.columns(_SLOTS_ACROSS), quantities[start:], strict=False):
                with cell:
                    _draw_slot(form, slot, shown)
        _draw_rows_to_keep(form, shown)
        _draw_file_options(form, shown)

        # Saving first applies the form, so that the file holds what is on screen.
        with st.container(horizontal=True):
            apply = partial(form.apply, shown)
            st.form_submit_button("Use these columns", key=f"{form.name}-use", on_click=apply, type="primary")
            file_name = f"{PurePath(form.upload.file.name).stem}-mapping.toml"
            content = form.upload.mapping.text().encode
            delivery.download(
                "Save mapping",
                f"{form.name}-save",
                file_name,
                "application/toml",
                content,
                submits=True,
                on_click=apply,
            )


def _draw_loading(form: _Form) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        with st.popover("Load mapping", icon=":material/upload:"):
            st.file_uploader(
                "A saved mapping", key=f"{form.stem}-load", on_change=form.load, max_upload_size=MAX_MAPPING_MB
            )
        if form.upload.mapping != NO_MAPPING:
            st.button("Forget mapping", f"{form.name}-forget", on_click=form.read, args=(NO_MAPPING,), type="tertiary")
    if fault := st.session_state.pop(f"{form.name}-fault", ""):
        widgets.callout("error", fault)


def draw(draft: Draft, key: str, kind: uploads.Tabular, upload: Upload, accepted: Sequence[str]) -> None:
    """Draw an upload's mapping. It opens by itself for a file that is refused or in doubt, or that has a mapping."""
    form = _Form(draft, key, kind, upload)
    doubts = upload.value.doubts if isinstance(upload.value, Table) else ()
    mappable_doubts = {doubt.name for doubt in doubts} & {"columns", "units"} - set(accepted)
    is_unsettled = isinstance(upload.value, Unusable) or bool(mappable_doubts)
    is_mapped = upload.mapping != NO_MAPPING
    if is_unsettled and not is_mapped and not upload.preview:
        return

    # The visitor may fold it, and it then stays folded until the file is read again or the verdict points to it.
    folder_key = f"{form.name}-open"
    situation = (id(upload), is_unsettled, key in draft.wanted)
    if st.session_state.get(f"{folder_key}-for") != situation or folder_key not in st.session_state:
        st.session_state[f"{folder_key}-for"] = situation
        st.session_state[folder_key] = is_unsettled or is_mapped or key in draft.wanted
    label = draft.study.inputs.described()[key].label
    title = widgets.literal(f"{label}: which column is which")
    folder = st.expander(title, key=folder_key, on_change="rerun", type="compact")
    if not folder.open:
        return

    with folder:
        _draw_bad_rows(form)
        if upload.preview:
            _draw_unread_columns(form, upload.preview)
            _draw_choices(form, upload.preview)
        else:
            widgets.note("This file has no rows and columns to show.")
        _draw_loading(form)
