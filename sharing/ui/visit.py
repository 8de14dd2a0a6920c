"""What one visitor has entered and computed, and how that is kept in step with the address bar."""

import re
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from sharing import catalog
from sharing.exchange.saved.links import Link, make_link, open_query
from sharing.exchange.saved.packing import is_files
from sharing.exchange.saved.versions import BEGIN, END, HELD_PREFIX, VIEW_KEYS, Opened
from sharing.exchange.typed import Typed
from sharing.exchange.uploads import Upload
from sharing.model.errors import InputError, Unusable
from sharing.model.inputs import Inputs, unknown_key
from sharing.model.list_changes import Judgement
from sharing.model.notation import joined
from sharing.model.request import WORDS_KEYS, Request, keys_of
from sharing.model.result import Result
from sharing.model.study import Study
from sharing.model.tables import Attachment, Table
from sharing.model.what_if.cases import Case
from sharing.ui.memory import Held, memory, random_name

TABLES_TAB = "tables"
VISITOR_COOKIE = "sharing_visitor"

Results = dict[tuple[Request, object], Result]  # by the request, and the terrain and climate data at hand

_MOST_VIEW_CHARS = 80

# These assumptions are about a place, which their wording does not name.
_LOCAL_ASSUMPTIONS = ("terrain", "ground", "climate", "stations")
_AREA_KEYS = ("country", "area", "area_radius_km")


@dataclass(frozen=True)
class Editing:
    """A table that is open for typing, and the input's `value` when the two were last in step."""

    typed: Typed
    value: object
    revision: int
    unread_paste: str = ""


@dataclass
class EarlierList:
    """An earlier edition of a list, to compare with: the inputs that hold it, and its margins once they are known."""

    description: str
    inputs: Inputs
    judgement: Judgement | None = None


@dataclass(frozen=True)
class AcceptedFact:
    """An accepted assumption as it was worded on screen, and for a local one the place for which it was accepted."""

    statement: str
    place: tuple[object, ...]


def _accepted_facts(inputs: Inputs, result: Result) -> dict[str, AcceptedFact]:
    """Return the fact behind each accepted assumption of a result, by the assumption's name."""
    values = dict(inputs)
    latitude_keys = [key for key in values if "latitude" in key]
    longitude_keys = [key.replace("latitude", "longitude") for key in latitude_keys]
    place = tuple(values.get(key) for key in (*latitude_keys, *longitude_keys, *_AREA_KEYS))
    return {
        trial.names[0]: AcceptedFact(trial.statement, place if trial.names[0] in _LOCAL_ASSUMPTIONS else ())
        for trial in result.trials
        if trial.state == "accepted"
    }


@dataclass
class Draft:
    """One study's inputs as the visitor has entered them, bad values included, and the state of its form."""

    study: Study[Any]

    # The values as text or Python objects, by key. They are the user's own, but for the keys `from_example`.
    raw: dict[str, object] = field(default_factory=dict)
    from_example: set[str] = field(default_factory=set)
    last_valid: "Draft | None" = None
    unknown: list[InputError] = field(default_factory=list)  # keys of a link or study file that the study lacks
    news: str = ""  # what the last change brought with it, such as a setting that lapsed
    accepted: dict[str, AcceptedFact] = field(default_factory=dict)  # by the name of the assumption

    # Tables and files, by key.
    uploads: dict[str, Upload] = field(default_factory=dict)
    stacked: dict[str, tuple[Attachment, ...]] = field(default_factory=dict)  # the files behind named patterns
    editing: dict[str, Editing] = field(default_factory=dict)
    held: dict[str, Held] = field(default_factory=dict)
    stored: dict[str, tuple[object, str]] = field(default_factory=dict)  # a value, and its name in the store of links

    # Comparisons. A case is kept as its whole inputs, so that it stays as it is while the form changes; only one
    # from a link that has no valid inputs is kept as it came.
    cases: dict[str, Inputs | Case] = field(default_factory=dict)
    cases_as_stated: object = None
    opened: Opened | None = None  # the link or study file from which this draft began
    earlier_list: EarlierList | None = None

    # Work that waits for a click: heavy work that came in a link or a file, and work that was cancelled.
    unconfirmed: bool = False
    cancelled: Request | None = None

    # The form and the tabs.
    revision: int = 0  # it ends each field's widget key, so raising it refills the form
    wanted: dict[str, str] = field(default_factory=dict)  # the inputs that would settle the verdict, with advice
    reveal_wanted: bool = False
    view: dict[str, str] = field(default_factory=dict)  # the open tab and table, as a link holds them
    clicked_place: tuple[float, float] | None = None  # the latitude and longitude of the last marker clicked

    # The draft that this one replaced, and the study on whose page this case was opened, if it was.
    replaced: "Draft | None" = None
    opened_from: str = ""
    results_before: Results = field(default_factory=dict)  # so that going back to a long list is instant

    @property
    def stem(self) -> str:
        """The study's name as it begins file names and widget keys."""
        return self.study.name.replace(".", "-")

    def sift(self) -> tuple[Request, list[InputError]]:
        """Return the request, with the default in place of each bad value, and an error for each bad value."""
        return Request.sift(self.study, self.raw, self.from_example)

    @property
    def words(self) -> dict[str, object]:
        """The title, reference and notes, which a worked example or a case leaves as they are."""
        return {key: self.raw[key] for key in WORDS_KEYS if key in self.raw}

    def restate_cases(self) -> None:
        """Write the cases into `raw` as a link holds them: as changes from the present inputs."""
        request, faults = self.sift()
        if faults:
            return
        base = request.inputs
        if self.cases_as_stated is not self.raw.get("cases"):  # they have just come in a link or a study file
            for case in request.options.cases:
                self.cases[case.name] = case
                with suppress(InputError):
                    self.cases[case.name] = case.applied_to(base)

        stated = tuple(
            Case.between(name, base, case) if isinstance(case, Inputs) else replace(case, name=name)
            for name, case in self.cases.items()
        )
        if stated != request.options.cases:  # an unchanged value keeps its name in memory and in the store
            self.raw["cases"] = stated
        self.cases_as_stated = self.raw.get("cases")

    def enter(self, changes: Mapping[str, object]) -> None:
        """Take values as the user's own. This is for a field that already shows them."""
        self.raw.update(changes)
        self.from_example -= changes.keys()
        self.news = ""
        if not self.opened_from:
            self.replaced = None  # to undo it now would lose this edit

    def update(self, changes: Mapping[str, object]) -> None:
        """Take values as the user's own, and refill the form to show them."""
        self.enter(changes)
        self.wanted = {}
        self.revision += 1

    def forget(self, keys: Collection[str]) -> None:
        """Return these inputs to their defaults."""
        self.raw = {key: value for key, value in self.raw.items() if key not in keys}
        self.revision += 1

    def replace_table(self, key: str, value: object) -> None:
        """Take another table, or with None the default, and withdraw what was set for the one before it."""
        described = self.study.inputs.described()
        before = self.raw.get(key)
        has_same_rows = isinstance(before, Table) and isinstance(value, Table) and before.digest == value.digest
        self.update({key: value})
        if value is None:
            self.forget([key])
        if has_same_rows:
            return

        present = self.sift()[0].inputs.differs_from_default()
        lapsing = [other for other in present if other == "accept" or key in described[other].for_list.split()]
        if lapsing:
            self.forget(lapsing)
            labels = "; ".join(described[other].label for other in lapsing)
            self.news = f"Reset, having been set for the previous table: {labels}."

    def outdated_acceptances(self, inputs: Inputs, result: Result) -> list[str]:
        """Return the names of accepted assumptions that no longer stand for the fact that was on screen."""
        facts = _accepted_facts(inputs, result)
        return [name for name, fact in facts.items() if self.accepted.get(name, fact) != fact]

    def withdraw_acceptances(self, names: Collection[str]) -> None:
        """Ask again about these assumptions. The form is not refilled, as the next field may be half typed."""
        self.enter({"accept": tuple(name for name in self.sift()[0].values["accept"] if name not in names)})
        statements = joined(self.accepted.pop(name).statement for name in names)
        self.news = f"It had been accepted that {statements}. The case has changed, so that no longer applies."

    def take_upload(self, key: str, upload: Upload) -> None:
        """Take the table that was read from a file, and keep the file so that it can be read under another mapping."""
        bad_rows = upload.bad_rows
        if bad_rows and bad_rows.count > 1:  # the page lists them apart
            problem = f"{bad_rows.count} rows cannot be used. The first is {bad_rows.lines[0]}"
            upload = replace(upload, value=Unusable(problem))
        self.uploads[key] = upload
        self.replace_table(key, upload.value)

    def upload_of(self, key: str) -> Upload | None:
        """Return the file from which this input's present value was read, if it was."""
        upload = self.uploads.get(key)
        return upload if upload and upload.value is self.raw.get(key) else None

    def attach(self, held: Held) -> None:
        """Tie an input to its entry in the server's memory. Only the visitor who uploaded a file gets it back."""
        self.held[held.key] = held
        if held.upload and held.visitor == visit().name:
            self.uploads[held.key] = held.upload

    def mark_valid(self, inputs: Inputs, result: Result) -> None:
        """Note that the present values gave this result."""
        accepted_names = dict(inputs).get("accept", ())
        still_accepted = {name: fact for name, fact in self.accepted.items() if name in accepted_names}
        self.accepted = still_accepted | _accepted_facts(inputs, result)
        self.last_valid = Draft(self.study, dict(self.raw), set(self.from_example), uploads=dict(self.uploads))

    def go_back_to_valid(self, keys: Collection[str]) -> None:
        """Give these inputs the values, and the origins, with which there was last a result."""
        valid = self.last_valid or Draft(self.study)
        self.forget(keys)
        self.raw |= {key: value for key, value in valid.raw.items() if key in keys}
        self.uploads |= {key: upload for key, upload in valid.uploads.items() if key in keys}
        self.from_example |= valid.from_example & set(keys)

    def link(self, stated: Mapping[str, object]) -> Link:
        """Return the link to these values and the present view. It leaves out what is too large and not stored."""
        stored = {key: name for key, (value, name) in self.stored.items() if self.raw.get(key) is value}
        view = {key: text for key, text in self.view.items() if text}
        if view.get("tab") != TABLES_TAB:
            view.pop("table", None)
        return make_link(self.study, stated, view, stored)


@dataclass
class Visit:
    """One browser tab's state. `name` is shared by all tabs of that browser, through a cookie."""

    name: str
    drafts: dict[str, Draft] = field(default_factory=dict)
    current: dict[str, str] = field(default_factory=dict)  # the study that is open on each page
    results: Results = field(default_factory=dict)
    case_results: dict[tuple[Inputs, object], Result] = field(default_factory=dict)
    page: str = ""  # the address of the page that is open
    address: dict[str, str] = field(default_factory=dict)  # the query that was last written to the address bar
    # By its container's key, what to do with a click: on a map, with its latitude, longitude and reach, all in
    # degrees; on a table, with the row's index.
    click_handlers: dict[str, Callable[..., None]] = field(default_factory=dict)

    def draft(self, study: Study[Any]) -> Draft:
        return self.drafts.setdefault(study.name, Draft(study))

    def start(self, study: Study[Any], values: Mapping[str, object], from_example: Collection[str] = ()) -> Draft:
        """Open a study afresh with these values, keeping its named cases. `undo` brings back what it held."""
        known = keys_of(study)
        before = self.draft(study)
        before.replaced = None
        before.opened_from = ""
        self.drafts[study.name] = Draft(
            study,
            {key: value for key, value in values.items() if key in known},
            set(from_example),
            unknown=[unknown_key(key, known) for key in values if key not in known],
            revision=before.revision + 1,
            view=dict(before.view),
            cases=before.cases,
            replaced=before,
        )
        self.current[study.page] = study.name
        return self.drafts[study.name]

    def undo(self, draft: Draft) -> None:
        """Bring back what a Reset, a worked example, a link or an opened case replaced."""
        if draft.replaced:
            draft.replaced.revision = draft.revision + 1
            self.drafts[draft.study.name] = draft.replaced
            self.current[draft.study.page] = draft.opened_from or draft.study.name
            self.results |= draft.results_before

    def apply(self, draft: Draft, changes: Mapping[str, object]) -> None:
        """Make the changes of a button or a click. With the key `study`, they are a case to open in that study."""
        if "study" not in changes:
            draft.update(changes)
            return
        values = {key: value for key, value in changes.items() if key != "study"}
        case = self.start(catalog.find(str(changes["study"])), values)
        case.view = {}
        case.opened_from = draft.study.name
        inputs = draft.sift()[0].inputs
        case.results_before = {key: result for key, result in self.results.items() if key[0].inputs == inputs}

    def _held_for(self, opened: Opened, key: str) -> Held | None:
        """Return the entry in memory that a link names for this input, or this visitor's own that equals its table."""
        if key in opened.held:
            held = memory().find(opened.held[key])
            return held if held and (held.study, held.key) == (opened.study.name, key) else None
        table = opened.values[key]
        history = memory().history(self.name, opened.study.name, key) if isinstance(table, Table) else []
        return next((held for held in history if held.value == table), None)

    def receive(self, opened: Opened) -> None:
        """Open what a link or a study file holds."""
        draft = self.start(opened.study, opened.values, opened.from_example)
        draft.opened = opened
        draft.cases = {}
        draft.unconfirmed = True
        draft.view = _view_of(opened.view)
        for key in draft.raw:
            if held := self._held_for(opened, key):
                draft.raw[key] = held.value
                draft.attach(held)
        draft.stored = {key: (draft.raw[key], name) for key, name in opened.stored.items()}

    def read_address(self, page: str) -> Opened | None:
        """Open the link in the address bar, if the visitor has just followed it. A bad link raises InputError.

        At any other time the address is not to be trusted: a click just after an edit still carries the old one.
        """
        context = get_script_run_ctx()
        has_navigated = page != self.page or bool(context and context.is_history_navigation)
        self.page = page
        if not has_navigated or not st.query_params:
            return None

        # A step back to another tab leaves the inputs as they were typed.
        query = st.query_params.to_dict()
        if _without_view(query) == _without_view(self.address) and query.get("study") == self.current.get(page, ""):
            self.drafts[query["study"]].view = _view_of(query)
            return None

        pairs = [(key, text) for key in query for text in st.query_params.get_all(key)]
        opened = open_query(pairs, page)
        self.receive(opened)
        return opened

    def _hold(self, draft: Draft, key: str) -> bool:
        """Hold an input's present value in the server's memory. Return whether there is room for it."""
        if key not in draft.held or draft.held[key].value is not draft.raw[key]:
            draft.held[key] = Held(self.name, draft.study.name, key, draft.raw[key], draft.upload_of(key))
        return memory().keep(draft.held[key])

    def write_address(self, draft: Draft, stated: Mapping[str, object]) -> Link:
        """Put the inputs into the address bar, with the names of those too large for it. Return that address."""
        for key, value in draft.raw.items():
            if key not in draft.from_example and (isinstance(value, Table) or is_files(value)):
                self._hold(draft, key)

        link = draft.link(stated)
        names = {key: HELD_PREFIX + draft.held[key].name for key in link.left_out if self._hold(draft, key)}
        address = Link(link.page, {**link.query, **names})
        self.address = dict(address.query)
        if self.address != st.query_params.to_dict():
            st.query_params.from_dict(self.address)
        return address


def _without_view(query: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in query.items() if key not in (*VIEW_KEYS, BEGIN, END)}


def _view_of(query: Mapping[str, str]) -> dict[str, str]:
    """Return a link's open tab, table and view of that table. A table that is named alone opens its tab."""
    view = {key: query.get(key, "")[:_MOST_VIEW_CHARS] for key in VIEW_KEYS}
    view["tab"] = view["tab"].lower() or (TABLES_TAB if view["table"] else "")
    return view


def visit() -> Visit:
    """Return the state of the visitor whose page is being drawn."""
    if "visit" not in st.session_state:
        name = st.context.cookies.get(VISITOR_COOKIE, "")
        st.session_state["visit"] = Visit(name if re.fullmatch(r"[\w-]{22}", name) else random_name())
    state: Visit = st.session_state["visit"]
    return state
