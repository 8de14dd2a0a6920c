"""The comparisons in the "What if" tab: named cases side by side, and what changed since an earlier list."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from sharing.exchange import export, uploads
from sharing.exchange.saved.links import open_link
from sharing.exchange.saved.study_files import MAX_STUDY_FILE_MB, open_study_file
from sharing.exchange.saved.versions import Opened
from sharing.model import kinds, list_changes
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.request import Request
from sharing.model.result import Result
from sharing.model.tables import Table
from sharing.model.what_if.cases import MOST_CASES
from sharing.ui import column_mapping, running, sheets, terrain, widgets
from sharing.ui.memory import memory
from sharing.ui.visit import Draft, EarlierList, visit

_MOST_NAME_CHARS = 80
_MOST_OFFERED_LISTS = 3


def _is_free(draft: Draft, name: str) -> bool:
    """Return whether a case can take this name. If not, the next run says why."""
    if name and name not in draft.cases:
        return True
    st.session_state["case-fault"] = (
        f"There is a case named {quoted(name)} already." if name else "A case needs a name."
    )
    return False


def _add_case(draft: Draft, name_key: str, usual_name: str) -> None:
    """Keep the inputs as they are now, which may be later than the run that drew the button."""
    name = st.session_state[name_key].strip() or usual_name
    request, faults = draft.sift()
    if not faults and _is_free(draft, name):
        draft.cases = {**draft.cases, name: request.inputs}
        draft.revision += 1


def _rename_case(draft: Draft, name: str, name_key: str) -> None:
    new_name = st.session_state[name_key].strip()
    if new_name != name and _is_free(draft, new_name):
        draft.cases = {new_name if other == name else other: case for other, case in draft.cases.items()}
    else:
        st.session_state[name_key] = name


def _remove_case(draft: Draft, position: int) -> None:
    """Remove a case by its position, since it may have been renamed just before the click."""
    draft.cases = {name: case for index, (name, case) in enumerate(draft.cases.items()) if index != position}
    draft.revision += 1


def _open_case(draft: Draft, inputs: Inputs) -> None:
    """Put a case's inputs into the form, each with its origin."""
    values = {key: value for key, value in inputs if inputs.origin(key) != "default"}
    from_example = [key for key in values if inputs.origin(key) == "example"]
    visit().start(draft.study, {**values, **draft.words}, from_example)


def _draw_case(draft: Draft, name: str, position: int) -> None:
    """Draw one case's name, which can be edited, and its buttons."""
    stem = f"{draft.stem}-case-{position}"
    name_key = f"{stem}-name-{draft.revision}"
    st.session_state.setdefault(name_key, name)
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
        st.text_input(
            f"Name of case {position + 1}",
            max_chars=_MOST_NAME_CHARS,
            key=name_key,
            on_change=_rename_case,
            args=(draft, name, name_key),
            label_visibility="collapsed",
            width=330,
        )
        case = draft.cases[name]
        if isinstance(case, Inputs):
            st.button("Open", f"{stem}-open", "Put its inputs into the form.", _open_case, (draft, case))
        remove_key = f"{stem}-remove-{draft.revision}"
        st.button("Remove", remove_key, on_click=_remove_case, args=(draft, position), type="tertiary")


def draw_cases(draft: Draft, result: Result) -> None:
    """Draw the table of cases, and the controls that add, rename, open and remove them."""
    table = next((sheet for sheet in result.sheets if sheet.name == "cases"), None)
    if table:
        sheets.draw_sheet(table, draft.stem)
    else:
        widgets.heading("Cases side by side")
        widgets.note("Add the present inputs as a case, change them, and add another. Cases travel in the link.")

    with st.container(gap="xxsmall", key="cases"):
        for position, name in enumerate(draft.cases):
            _draw_case(draft, name, position)
        if fault := st.session_state.pop("case-fault", ""):
            widgets.callout("error", fault)
        if len(draft.cases) >= MOST_CASES:
            widgets.note(f"A study holds at most {MOST_CASES} cases. Remove one to add another.")
            return

        usual_names = (f"Case {number}" for number in range(len(draft.cases) + 1, 2 * MOST_CASES + 1))
        usual_name = next(name for name in usual_names if name not in draft.cases)
        name_key = f"{draft.stem}-new-case-{draft.revision}"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.text_input(
                "Name of the new case",
                max_chars=_MOST_NAME_CHARS,
                key=name_key,
                placeholder=usual_name,
                label_visibility="collapsed",
                width=330,
            )
            add = partial(_add_case, draft, name_key, usual_name)
            st.button("Add as a case", f"{draft.stem}-add-case", on_click=add, icon=":material/add:")


def _from_saved(draft: Draft, opened: Opened, description: str) -> EarlierList:
    """Return the list in a study file or a link, with the settings under which it was judged."""
    if opened.study is not draft.study:
        raise InputError("study", f"{description} is of {opened.study.name}; give one of {draft.study.name}")
    inputs = Request.parse(opened.study, opened.values, opened.from_example).inputs
    list_changes.listing_of(draft.study, inputs)
    return EarlierList(description, inputs, opened.judgement)


def _from_table(inputs: Inputs, key: str, table: object, description: str) -> EarlierList:
    """Return another list under the present settings, but for the numbers of rows, which mean nothing in it."""
    described = inputs.described()
    row_numbers = {name: item.default for name, item in described.items() if item.for_list == key and not item.unit}
    return EarlierList(description, inputs.replace(**row_numbers, **{key: table}))


def _from_upload(draft: Draft, inputs: Inputs, key: str, widget_key: str) -> EarlierList:
    """Return the list in an uploaded study file, or in an earlier export of the register."""
    (file,) = widgets.take_uploads(widget_key)
    if file.name.lower().endswith(".toml"):
        return _from_saved(draft, open_study_file(file.content), file.name)
    kind = inputs.described()[key].kind
    assert isinstance(kind, kinds.Rows)
    upload = uploads.read_files(kind, [file], column_mapping.mapping_for(draft, key, kind, file))
    return _from_table(inputs, key, upload.value, file.name)


def _compare_with(draft: Draft, find: Callable[[], EarlierList]) -> None:
    draft.revision += 1
    try:
        draft.earlier_list = find()
    except InputError as error:
        st.session_state["earlier-list-fault"] = f"The lists cannot be compared. {error}"


def _earlier_lists_at_hand(draft: Draft, inputs: Inputs, key: str) -> dict[str, Callable[[], EarlierList]]:
    """Return, by description, the other lists that this visitor has opened or uploaded."""
    known = [getattr(inputs, key)]
    at_hand: dict[str, Callable[[], EarlierList]] = {}
    if draft.opened and isinstance(table := draft.opened.values.get(key), Table) and table not in known:
        description = "the study as it was opened"
        at_hand[description] = partial(_from_saved, draft, draft.opened, description)
        known.append(table)
    for held in memory().history(visit().name, draft.study.name, key):
        if isinstance(held.value, Table) and held.value not in known:
            description = export.value_text(inputs.described()[key], held.value)
            at_hand.setdefault(description, partial(_from_table, inputs, key, held.value, description))
    return at_hand


def _choose_earlier_list(draft: Draft, inputs: Inputs, key: str) -> None:
    widgets.heading("Changes since an earlier list")
    at_hand = list(_earlier_lists_at_hand(draft, inputs, key).items())[:_MOST_OFFERED_LISTS]
    with st.container(horizontal=True, gap="xsmall"):
        for position, (description, find) in enumerate(at_hand):
            label = widgets.literal(f"Compare with {description}")
            st.button(label, f"{draft.stem}-compare-{position}", on_click=_compare_with, args=(draft, find), wrap=True)

    file_key = f"{draft.stem}-earlier-file-{draft.revision}"
    link_key = f"{draft.stem}-earlier-link-{draft.revision}"

    def from_link() -> EarlierList:
        return _from_saved(draft, open_link(st.session_state[link_key]), "the link")

    left, right = st.columns(2)
    left.file_uploader(
        "An earlier study file, or an earlier export of the register",
        key=file_key,
        max_upload_size=MAX_STUDY_FILE_MB,
        on_change=_compare_with,
        args=(draft, partial(_from_upload, draft, inputs, key, file_key)),
    )
    right.text_input("Or its link", key=link_key, on_change=_compare_with, args=(draft, from_link))
    if fault := st.session_state.pop("earlier-list-fault", ""):
        widgets.callout("error", fault)


def draw_changes(draft: Draft, inputs: Inputs, result: Result) -> None:
    """Draw what has changed since an earlier edition of the list, or the ways to give one. Without a list, nothing."""
    study = draft.study
    judgement = list_changes.judgement_of(study, inputs, result)
    if not study.listing or not judgement:
        return
    earlier = draft.earlier_list
    if not earlier:
        _choose_earlier_list(draft, inputs, study.listing.key)
        return

    def stop() -> None:
        draft.earlier_list = None

    with st.container(horizontal=True, vertical_alignment="center"):
        widgets.note(f"The present list is compared with {earlier.description}.")
        st.button("Stop comparing", f"{draft.stem}-stop-comparing", on_click=stop, type="tertiary")

    # The earlier list is judged once, unless its study file says how it was judged at the time.
    judge = partial(list_changes.edition, study, earlier.inputs, earlier.judgement)
    seconds = study.seconds(earlier.inputs) if study.seconds and not earlier.judgement else 0
    try:
        old = running.compute(judge, seconds, stop)
    except InputError as error:
        if not terrain.remedy(draft, error):
            widgets.callout("error", f"The earlier list cannot be judged. {error}")
        return
    earlier.judgement = old.judgement

    for caution in list_changes.cautions(study, old):
        widgets.callout("warning", f"In the earlier list: {caution}")
    sheets.draw_sheet(list_changes.changes_sheet(study, old, list_changes.Edition(inputs, judgement)), draft.stem)
