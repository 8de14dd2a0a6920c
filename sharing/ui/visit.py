"""What one visitor has entered and computed. Nothing here is shared between visitors."""

import time
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st

from sharing.exchange.saved.links import Link, make_link, open_query
from sharing.exchange.saved.versions import VIEW_KEYS, Opened
from sharing.exchange.typed import Typed
from sharing.exchange.uploads import Upload
from sharing.model.errors import InputError, Unusable
from sharing.model.inputs import Inputs, unknown_key
from sharing.model.request import Request, keys_of
from sharing.model.result import Result
from sharing.model.study import Study

TABLES_TAB = "tables"

_ECHO_S = 2.0
_MOST_NAME_CHARS = 80

Query = tuple[tuple[str, str], ...]


def _address_bar() -> Query:
    return tuple((key, text) for key in sorted(st.query_params) for text in st.query_params.get_all(key))


def _without_view(query: Query) -> Query:
    return tuple((key, text) for key, text in query if key not in VIEW_KEYS)


@dataclass(frozen=True)
class Editing:
    """A table that is open for typing, and the input's `value` when it was last in step with it."""

    typed: Typed
    value: object
    revision: int
    pasted: str = ""  # text that could not be read


@dataclass
class Draft:
    """A study's inputs as entered, bad values included."""

    study: Study[Any]
    raw: dict[str, object] = field(default_factory=dict)
    from_example: dict[str, object] = field(default_factory=dict)  # a worked example's entries in `raw`
    last_valid: dict[str, object] = field(default_factory=dict)
    unknown: list[InputError] = field(default_factory=list)
    unconfirmed: bool = False  # it came in a link or a file, and has not been run
    cancelled: Request | None = None
    wanted: dict[str, str] = field(default_factory=dict)  # inputs that would settle a verdict, with advice
    reveal: bool = False  # their groups are to be opened
    revision: int = 0  # part of each widget's key: raising it refills the form
    uploads: dict[str, Upload] = field(default_factory=dict)
    editing: dict[str, Editing] = field(default_factory=dict)
    tab: str = ""  # as in a link; empty for the first
    stored: dict[str, tuple[object, str]] = field(default_factory=dict)  # a value as entered, and its name in the store

    @property
    def _table_state(self) -> str:
        return f"{self.study.name.replace('.', '-')}-table"

    @property
    def table(self) -> str:
        return str(st.session_state.get(self._table_state, ""))

    def show(self, view: Mapping[str, str]) -> None:
        table = view.get("table", "")[:_MOST_NAME_CHARS]
        self.tab = view.get("tab", TABLES_TAB if table else "")[:_MOST_NAME_CHARS].lower()
        st.session_state[self._table_state] = table

    def remember_stored(self, names: Mapping[str, str]) -> None:
        self.stored = {key: (self.raw[key], name) for key, name in names.items()}

    def link(self, changed: Mapping[str, object]) -> Link:
        self.stored = {key: pair for key, pair in self.stored.items() if self.raw.get(key) is pair[0]}
        view = {"tab": self.tab, "table": self.table if self.tab == TABLES_TAB else ""}
        stored = {key: name for key, (_, name) in self.stored.items()}
        return make_link(self.study, changed, {key: name for key, name in view.items() if name}, stored)

    def sift(self) -> tuple[Request, list[InputError]]:
        untouched = [key for key, value in self.from_example.items() if self.raw.get(key) is value]
        return Request.sift(self.study, self.raw, untouched)

    def update(self, changes: Mapping[str, object]) -> None:
        self.from_example = {key: value for key, value in self.from_example.items() if key not in changes}
        self.raw.update(changes)
        self.wanted = {}
        self.revision += 1

    def take(self, key: str, upload: Upload) -> None:
        if (bad := upload.bad_rows) and bad.count > 1:  # the page lists them apart
            upload = replace(upload, value=Unusable(f"{bad.count} rows cannot be used. The first is {bad.lines[0]}"))
        self.uploads[key] = upload
        self.update({key: upload.value})

    def reset_revealed(self, changes: Mapping[str, object]) -> None:
        """Return to their defaults the hidden inputs that these changes would bring back."""
        values = self.sift()[0].values
        for key, item in self.study.inputs.described().items():
            if not item.applies(values) and item.applies({**values, **changes}):
                self.raw.pop(key, None)

    def load(self, values: Mapping[str, object], from_example: Collection[str] = (), *, received: bool = False) -> None:
        known = keys_of(self.study)
        self.raw, self.last_valid, self.unconfirmed = {}, {}, received
        self.unknown = [unknown_key(key, known) for key in values if key not in known]
        self.update({key: value for key, value in values.items() if key in known})
        self.from_example = {key: value for key, value in self.raw.items() if key in from_example}


@dataclass
class Visit:
    drafts: dict[str, Draft] = field(default_factory=dict)
    current: dict[str, str] = field(default_factory=dict)  # the study on each page
    results: dict[tuple[Request, object], Result] = field(default_factory=dict)
    pinned: dict[str, tuple[Inputs, Result]] = field(default_factory=dict)
    address: Query = ()
    replaced: dict[Query, float] = field(default_factory=dict)  # earlier addresses, and when they went

    def draft(self, study: Study[Any]) -> Draft:
        return self.drafts.setdefault(study.name, Draft(study))

    def receive(self, opened: Opened) -> None:
        draft = self.draft(opened.study)
        draft.load(opened.values, opened.from_example, received=True)
        draft.remember_stored(opened.stored)
        draft.show(opened.view)
        self.current[opened.study.page] = opened.study.name

    def read_address(self, page: str) -> Opened | None:
        """Take in a link that the visitor has followed. Raises InputError if it names no known study."""
        query = _address_bar()
        # A click just after an edit still carries the address from before that edit.
        is_echo = time.monotonic() - self.replaced.get(query, -_ECHO_S) < _ECHO_S
        if not query or query == self.address or is_echo:
            return None
        # Going back to another tab must not reload the inputs: the link may lack an upload.
        if _without_view(query) == _without_view(self.address) and (
            draft := self.drafts.get(dict(query).get("study", ""))
        ):
            draft.show(dict(query))
            self.address = query
            return None
        opened = open_query(query, page)
        self.receive(opened)
        self.address = query
        return opened

    def write_address(self, link: Link) -> None:
        now, query = time.monotonic(), tuple(sorted(link.query.items()))
        self.replaced = {old: gone for old, gone in self.replaced.items() if now - gone < _ECHO_S}
        if query != self.address:
            self.replaced[self.address], self.address = now, query
        if query != _address_bar():
            st.query_params.from_dict(dict(link.query))


def visit() -> Visit:
    state: Visit = st.session_state.setdefault("visit", Visit())
    return state
