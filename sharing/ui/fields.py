"""The widget for each kind of input. Widgets check nothing: the inputs model does, and says why."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import streamlit as st

from sharing.exchange import uploads, views
from sharing.model import kinds
from sharing.model.errors import Unusable
from sharing.model.free_text import Text
from sharing.model.inputs import Input
from sharing.model.notation import pretty, with_unit
from sharing.model.tables import Attachment, Table
from sharing.ui import text, typed_table
from sharing.ui.received import release
from sharing.ui.selector import select
from sharing.ui.visit import Draft

_OWN_CURVE = "own curve"
_PLACEHOLDER_CHARS = 22


@dataclass(frozen=True)
class Field:
    """`value` is the checked one, or the default when `faulty`."""

    draft: Draft
    key: str
    item: Input
    value: Any
    faulty: bool

    @property
    def entered(self) -> str:
        raw = self.draft.raw[self.key] if self.faulty else self.value
        return "" if isinstance(raw, Unusable) else kinds.as_text(raw)

    def widget(self, part: str, convert: Callable[[Any], object] | None = None) -> dict[str, Any]:
        """The arguments that tie a widget to this input. With `convert`, a change also refills the form."""
        name = f"{self.draft.study.name}-{self.key}-{part}-{self.draft.revision}"

        def store() -> None:
            if convert:
                self.draft.update({self.key: convert(st.session_state[name])})
            else:
                self.draft.raw[self.key] = st.session_state[name]

        item = self.item
        about = [
            item.help,
            f"Give {pretty(item.kind.allowed())}." * (not isinstance(item.kind, kinds.Choice | kinds.Flag)),
        ]
        about += [f"Key {self.key}. {item.clause}", "† The default is our assumption." * item.assumed]
        return {
            "label": text.literal(with_unit(item.label, item.unit) + " †" * item.assumed),
            "help": "\n\n".join(text.literal(line) for line in about if line),
            "key": name,
            "on_change": store,
        }


def _number(field: Field, kind: kinds.Number) -> None:
    try:
        value = kinds.to_number(field.entered) if field.entered else None
    except ValueError:
        value = float("inf")
    if value is not None and abs(value) > 1e15:  # what a link brought stays in the field
        st.text_input(value=field.entered, **field.widget("text", lambda entered: entered))
        return
    arguments = field.widget("number")
    # Set through the state, a number can be cleared; given as `value`, an emptied field snaps back.
    st.session_state.setdefault(arguments["key"], value)
    fits = len(kind.empty) <= _PLACEHOLDER_CHARS
    st.number_input(value=None, step=float(kind.step), format="%g", placeholder=kind.empty * fits or None, **arguments)
    if value is None and not fits:
        text.note(f"Left empty: {kind.empty}.")


def _receive(field: Field, kind: uploads.Uploadable, name: str) -> None:
    given, files = st.session_state[name], []
    for file in filter(None, given if isinstance(given, list) else [given]):
        files.append(Attachment(file.name, file.getvalue()))
        release(file)
    if not files:
        return
    if isinstance(kind, kinds.Files):
        earlier = [file for file in field.value if kind.most > 1 and all(file.name != new.name for new in files)]
        field.draft.update({field.key: (*earlier, *files)})
    else:
        field.draft.take(field.key, uploads.read_files(kind, files))


def _upload(field: Field, kind: uploads.Uploadable, label: str = "") -> None:
    # A register may come as several files.
    several = kind.most > 1 if isinstance(kind, kinds.Files) else bool(kind.table_spec.end)
    arguments = field.widget("file")
    arguments["on_change"] = partial(_receive, field, kind, arguments["key"])
    if label:
        arguments |= {"label": label, "help": None}
    limit_mb = uploads.limit_mb(kind)
    st.file_uploader(accept_multiple_files=several, max_upload_size=limit_mb, **arguments)
    state = ""
    if not isinstance(kind, kinds.Curve) and not field.faulty:
        state = f"Now: {views.value_text(field.item, field.value)}. " if field.value else f"Without it: {kind.empty}. "
    text.note(f"{state}Takes {', '.join(uploads.suffixes(kind))}, up to {limit_mb} MB.")
    with st.container(horizontal=True):
        if not isinstance(kind, kinds.Files):
            st.button("Type or paste", key=f"{arguments['key']}-type", on_click=typed_table.start, type="tertiary",
                      args=(field.draft, field.key, kind, field.value), icon=":material/edit:")  # fmt: skip
        if sample := uploads.template(kind):
            key = f"{arguments['key']}-template"
            st.download_button("Template", sample.content, sample.name, key=key, on_click="ignore", type="tertiary",
                               icon=":material/download:")  # fmt: skip
        if not isinstance(kind, kinds.Curve) and field.value != field.item.default:
            change = {field.key: field.item.default}
            st.button("Remove", key=f"{arguments['key']}-remove", on_click=field.draft.update, args=(change,),
                      type="tertiary", icon=":material/close:")  # fmt: skip


def _curve(field: Field, kind: kinds.Curve) -> None:
    is_preset = isinstance(field.value, str) and not field.faulty
    if kind.presets:

        def chosen(name: str) -> object:
            if name != _OWN_CURVE:
                return name
            points = kind.starting_points(field.value)
            # The points assume the defaults of inputs that the preset had hidden, such as their bandwidth.
            field.draft.reset_revealed({field.key: points})
            return points

        options = {**kind.presets, _OWN_CURVE: "Your own curve…"}
        select(options, field.value if is_preset else _OWN_CURVE, **field.widget("preset", chosen))
    if is_preset:
        return
    x, y = kind.spec.columns
    arguments = field.widget("points")
    if kind.presets:
        arguments["label"] = "Points"
    st.text_area(value=field.entered.replace(",", ", "), height=80, **arguments)
    text.note(f"As {x.name}:{y.name}, separated by commas.")
    _upload(field, kind, "Or from a file")
    if isinstance(read := field.draft.raw.get(field.key), Table):
        text.note(" ".join([f"Read {len(read)} points from {read.source}.", *read.notes]))


def draw(field: Field) -> None:
    kind = field.item.kind
    if isinstance(kind, kinds.Number):
        _number(field, kind)
    elif isinstance(kind, kinds.Choice):
        select(kind.options, None if field.faulty else field.value, **field.widget("choice"))
    elif isinstance(kind, kinds.Names):
        options = list(dict.fromkeys([*kind.offered, *field.value]))
        st.multiselect(
            options=options, default=field.value, format_func=kind.options.__getitem__, **field.widget("names")
        )
    elif isinstance(kind, Text):
        (st.text_area if kind.lines else st.text_input)(value=field.entered, **field.widget("words"))
    elif isinstance(kind, kinds.Flag):
        st.checkbox(value=field.value, **field.widget("flag"))
    elif isinstance(kind, kinds.Curve):
        _curve(field, kind)
    elif isinstance(kind, kinds.Rows | kinds.Files):
        _upload(field, kind)
    else:
        st.text_input(value=field.entered, placeholder="Separated by commas", **field.widget("list"))
