"""The widget for each kind of input. Widgets check nothing: the inputs model does, and says why."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from sharing.exchange import export, uploads
from sharing.model import kinds
from sharing.model.errors import Unusable
from sharing.model.free_text import Text
from sharing.model.inputs import Input
from sharing.model.notation import pretty, with_unit
from sharing.model.tables import Attachment, Table
from sharing.ui import column_mapping, typed_table, widgets
from sharing.ui.memory import Held, memory
from sharing.ui.visit import Draft, visit

_OWN_CURVE = "own curve"
_MOST_PLACEHOLDER_CHARS = 34
_MOST_RESTORABLE = 3


@dataclass(frozen=True)
class Field:
    """One input of a draft. `value` is the checked value, or the default if what was entered is `faulty`."""

    draft: Draft
    key: str
    item: Input
    value: Any
    faulty: bool = False

    @property
    def is_given(self) -> bool:
        return self.key in self.draft.raw and self.key not in self.draft.from_example

    @property
    def text(self) -> str:
        """What the field shows: the user's own text as it was typed, or else the value."""
        raw = self.draft.raw.get(self.key)
        if isinstance(raw, str):
            return raw
        if isinstance(raw, Unusable):
            return ""
        return kinds.as_text(raw if self.faulty else self.value).replace(",", ", ")

    def widget(self, part: str, convert: Callable[[Any], object] | None = None) -> dict[str, Any]:
        """Return the arguments that tie a widget to this input.

        `convert` turns the widget's state into the input's value; with it, a change also refills the form.
        """
        widget_key = f"{self.draft.study.name}-{self.key}-{part}-{self.draft.revision}"

        def store() -> None:
            if convert:
                self.draft.update({self.key: convert(st.session_state[widget_key])})
            else:
                self.draft.enter({self.key: st.session_state[widget_key]})

        label = with_unit(self.item.label, self.item.unit)
        if self.item.assumed and not self.is_given:
            label += " †"
        return {"label": widgets.literal(label), "help": self._tooltip(), "key": widget_key, "on_change": store}

    def _tooltip(self) -> str:
        item = self.item
        lines = [item.help]
        if not isinstance(item.kind, kinds.Choice | kinds.Flag):
            lines.append(f"Give {pretty(item.kind.allowed())}.")
        if isinstance(item.kind, kinds.Number) and item.unit:
            lines.append("A decimal comma will do, and so will another unit of the same kind after the number.")
        lines.append(f"Key {self.key}. {item.clause}")
        if item.assumed:
            lines.append("† The default value is assumed. The Recommendation does not give it.")
        return "\n\n".join(widgets.literal(line) for line in lines if line)


def _text_box(field: Field, draw_box: Callable[..., str], arguments: dict[str, Any], **look: Any) -> None:
    """Draw a text input or area. An edit whose callback was cut short by the next click is taken here."""
    typed = draw_box(value=field.text, **arguments, **look)
    if typed != field.text:
        field.draft.enter({field.key: typed})
        st.rerun()


def _draw_reading(field: Field) -> None:
    """Say how the typed text was read, unless that is plain."""
    if not field.faulty:
        widgets.note(field.item.kind.reading(field.text))


def _number(field: Field, kind: kinds.Number) -> None:
    """Draw a number as a text field, since Streamlit's number field drops a decimal comma and a true minus sign."""
    placeholder = kind.empty if len(kind.empty) <= _MOST_PLACEHOLDER_CHARS else ""
    _text_box(field, st.text_input, field.widget("number"), placeholder=placeholder, autocomplete="off")
    _draw_reading(field)
    if not field.text.strip() and kind.empty and not placeholder:
        widgets.note(f"Left empty: {kind.empty}.")


def _added(earlier: Sequence[Attachment], new: Sequence[Attachment]) -> tuple[Attachment, ...]:
    """Return both sets of files. A new file replaces an earlier one of the same name."""
    return tuple({file.name: file for file in (*earlier, *new)}.values())


def _receive(field: Field, kind: uploads.Uploadable, widget_key: str) -> None:
    """Take the files just uploaded. Terrain tiles and named patterns add up; any other upload replaces the last."""
    draft = field.draft
    files = widgets.take_uploads(widget_key)
    if not files:
        return
    if isinstance(kind, kinds.Files):
        draft.update({field.key: _added(field.value if kind.most > 1 else (), files)})
    elif kind.table_spec.named_by:
        together = _added(draft.stacked.get(field.key, ()) if draft.upload_of(field.key) else (), files)
        column_mapping.read_upload(draft, field.key, kind, together)
        if isinstance(draft.raw[field.key], Table):  # a file that is refused is not read again with the next
            draft.stacked[field.key] = together
    else:
        column_mapping.read_upload(draft, field.key, kind, files)


def _restore(draft: Draft, held: Held) -> None:
    draft.replace_table(held.key, held.value)
    draft.attach(held)


def _offer_earlier(field: Field) -> None:
    """Draw a button for each of the last few tables or files that this visitor gave here and the server holds."""
    present = field.draft.raw.get(field.key)
    described_now = export.value_text(field.item, field.value)
    earlier: dict[str, Held] = {}
    for held in memory().history(visit().name, field.draft.study.name, field.key):
        if isinstance(held.value, Table | tuple) and held.value != present:
            earlier.setdefault(export.value_text(field.item, held.value), held)
    if not field.faulty:
        earlier.pop(described_now, None)  # the same file under an earlier mapping

    for position, (description, held) in enumerate(list(earlier.items())[:_MOST_RESTORABLE]):
        st.button(
            widgets.literal(f"Restore {description}"),
            f"{field.draft.stem}-{field.key}-restore-{position}",
            on_click=_restore,
            args=(field.draft, held),
            type="tertiary",
            icon=":material/history:",
            wrap=True,
        )


def _upload(field: Field, kind: uploads.Uploadable, label: str = "") -> None:
    draft = field.draft
    arguments = field.widget("file")
    arguments["on_change"] = partial(_receive, field, kind, arguments["key"])
    if label:
        arguments |= {"label": label, "help": None}

    # A register of links, or a set of named patterns, may come as several files, which are read as one.
    if isinstance(kind, kinds.Files):
        takes_several = kind.most > 1
    else:
        takes_several = bool(kind.table_spec.end or kind.table_spec.named_by)
    limit_mb = uploads.limit_mb(kind)
    st.file_uploader(accept_multiple_files=takes_several, max_upload_size=limit_mb, **arguments)
    state = ""
    if not isinstance(kind, kinds.Curve) and not field.faulty:
        state = f"Now: {export.value_text(field.item, field.value)}. " if field.value else f"Without it: {kind.empty}. "
    widgets.note(f"{state}Takes {', '.join(uploads.suffixes(kind))}, up to {limit_mb} MB.")

    stem = f"{draft.stem}-{field.key}"
    with st.container(horizontal=True, gap="xsmall"):
        if not isinstance(kind, kinds.Files):
            start = partial(typed_table.start, draft, field.key, kind, field.value)
            st.button("Type or paste", f"{stem}-type", on_click=start, type="tertiary", icon=":material/edit:")
        if template := uploads.template(kind):  # no input changes it, so Streamlit's own button will do
            look: dict[str, Any] = {"on_click": "ignore", "type": "tertiary", "icon": ":material/download:"}
            st.download_button("Template", template.content, template.name, key=f"{stem}-template", **look)
        if not isinstance(kind, kinds.Curve) and (field.faulty or field.value != field.item.default):
            remove = partial(draft.replace_table, field.key, None)
            st.button("Remove", f"{stem}-remove", on_click=remove, type="tertiary", icon=":material/close:")
    _offer_earlier(field)


def _curve(field: Field, kind: kinds.Curve) -> None:
    """Draw a choice of preset curves, if there are any, and the points of the user's own."""
    is_preset = isinstance(field.value, str) and not field.faulty

    def value_for(name: str) -> object:
        if name != _OWN_CURVE:
            return name
        # The points assume the defaults of the inputs that the preset had hidden, such as their bandwidth.
        points = kind.starting_points(field.value)
        before = field.draft.sift()[0].values
        after = {**before, field.key: points}
        described = field.draft.study.inputs.described()
        field.draft.forget([key for key, item in described.items() if item.applies(after) and not item.applies(before)])
        return points

    if kind.presets:
        options = {**kind.presets, _OWN_CURVE: "Your own curve…"}
        widgets.select(options, field.value if is_preset else _OWN_CURVE, **field.widget("preset", value_for))
    if is_preset:
        return

    arguments = field.widget("points")
    if kind.presets:
        arguments["label"] = "Points"
    _text_box(field, st.text_area, arguments, height=80)
    _draw_reading(field)
    x_column, y_column = kind.spec.columns
    widgets.note(f"As {x_column.name}:{y_column.name}, separated by commas.")
    _upload(field, kind, "Or from a file")
    table = field.draft.raw.get(field.key)
    if isinstance(table, Table):
        widgets.note(" ".join([f"Read {len(table)} points from {table.source}.", *table.notes]))


def draw(field: Field) -> None:
    """Draw the widget that suits an input's kind."""
    kind = field.item.kind
    if isinstance(kind, kinds.Number):
        _number(field, kind)
    elif isinstance(kind, kinds.Choice):
        widgets.select(kind.options, None if field.faulty else field.value, **field.widget("choice"))
    elif isinstance(kind, kinds.Names):
        options = list(dict.fromkeys([*kind.offered, *field.value]))
        arguments = field.widget("names")
        if set(st.session_state.get(arguments["key"], ())) != set(field.value):  # an acceptance can lapse by itself
            st.session_state[arguments["key"]] = list(field.value)
        st.multiselect(options=options, format_func=kind.options.__getitem__, **arguments)
    elif isinstance(kind, Text):
        _text_box(field, st.text_area if kind.lines else st.text_input, field.widget("words"))
    elif isinstance(kind, kinds.Flag):
        st.checkbox(value=field.value, **field.widget("flag"))
    elif isinstance(kind, kinds.Curve):
        _curve(field, kind)
    elif isinstance(kind, kinds.Rows | kinds.Files):
        _upload(field, kind)
    else:
        _text_box(field, st.text_input, field.widget("list"), placeholder="Separated by commas", autocomplete="off")
        _draw_reading(field)
