"""A Recommendation's page: the question, the answer, then figures, tables and method."""

import streamlit as st

from sharing import catalog
from sharing.exchange import views
from sharing.figures.panel import study_panels
from sharing.figures.what_if import TAB as WHAT_IF
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import pretty
from sharing.model.request import Request, keys_of
from sharing.model.result import Result
from sharing.report import fragments, given
from sharing.ui import (
    charts,
    form,
    method,
    opener,
    running,
    settle,
    sheets,
    table_inputs,
    tabs,
    terrain,
    text,
    toolbar,
    what_if,
)
from sharing.ui.navigation import pages
from sharing.ui.visit import Draft, visit


def follow_link(page: str) -> None:
    """Take in the address bar's link, and go to its study's page if this is another."""
    try:
        opened = visit().read_address(page)
    except InputError as error:
        text.callout("error", f"This link cannot be opened. {error}")
        return
    if opened and opened.study.page != page:
        st.switch_page(pages()[opened.study.page])


def _chosen_study(page: str) -> Draft:
    recommendation, state = catalog.RECOMMENDATIONS[page], visit()
    study = catalog.find(state.current.setdefault(page, recommendation.studies[0]))
    text.title(f"{recommendation.title}: {recommendation.subject}", study.question)
    key = f"{study.name}-selector"
    st.segmented_control(
        "Study",
        recommendation.studies,
        default=study.name,
        required=True,
        format_func=lambda name: text.literal(catalog.find(name).title),
        key=key,
        on_change=lambda: state.current.update({page: st.session_state[key]}),
        label_visibility="collapsed",
    )
    return state.draft(study)


def _refusal(draft: Draft, errors: list[InputError]) -> None:
    described = keys_of(draft.study)
    for error in errors:
        name = f"{described[error.key].label} ({error.key})" if error.key in described else error.key
        text.callout("error", f"{name}: {error.problem}")
    text.note("There is no result until this is corrected. Your other inputs are kept.")
    faulty = [error.key for error in errors if error.key in described]
    earlier = {key: draft.last_valid.get(key, described[key].default) for key in faulty}
    if any(draft.raw.get(key, described[key].default) != value for key, value in earlier.items()):
        label = "Go back to the last valid value" if draft.last_valid.keys() & faulty else "Use the default instead"
        st.button(label, on_click=draft.update, args=(earlier,))


def _pinned_note(pinned: Inputs, inputs: Inputs) -> str:
    differences = [
        f"{item.label}: {given.value_words(item, getattr(pinned, key))[:60]} {pretty(item.unit)}".strip()
        for key, item in inputs.described().items()
        if getattr(pinned, key) != getattr(inputs, key)
    ]
    return f"The pinned result has {'; '.join(differences)}." if differences else "Pinned. Now change an input."


def _tabs(draft: Draft, request: Request, result: Result) -> None:
    inputs = request.inputs
    study, stem = draft.study, draft.study.name.replace(".", "-")
    panels = study_panels(study.name, inputs, result)
    names = [
        *dict.fromkeys([*(panel.tab for panel in panels), WHAT_IF]),
        "Tables",
        *["Data as read"] * bool(views.input_tables(inputs)),
        "Method",
    ]
    for name, tab in zip(names, tabs.draw(draft, names, result), strict=True):
        if not tab.open:
            continue
        with tab:
            if name == "Tables":
                sheets.draw(result.sheets, stem)
            elif name == "Method":
                method.draw(study, inputs, stem)
            elif name == "Data as read":
                for sheet in given.table_sheets(inputs):
                    sheets.draw_sheet(sheet, stem)
            else:
                if name == WHAT_IF:
                    what_if.draw(draft, request, result)
                pinned = visit().pinned.get(study.name)
                earlier = {panel.title: panel for panel in study_panels(study.name, *pinned)} if pinned else {}
                charts.draw([panel for panel in panels if panel.tab == name], earlier, draft)
                if name == WHAT_IF and result.charted:
                    sheets.draw_sheet(next(sheet for sheet in result.sheets if sheet.name == "sweep"), stem)


def study_page(page: str) -> None:
    with st.container():
        follow_link(page)
        draft = _chosen_study(page)
    request, faults = draft.sift()
    inputs = request.inputs
    values = request.values
    link = draft.link(request.stated() | {error.key: draft.raw[error.key] for error in faults})
    visit().write_address(link)
    conflict = None
    try:
        if not faults:
            inputs.check()
    except InputError as error:
        conflict = error
    with st.sidebar:
        with st.container():
            form.draw(draft, values, faults, conflict)
        opener.draw()

    # One container, so that the tabs below keep their place, and their charts, from run to run.
    top = st.container()
    with st.container():
        table_inputs.draw(draft, values)
    with top:
        text.own_words(request.options.title, request.options.notes)
        for unknown in draft.unknown:
            text.callout("error", f"Not used, from the link or study file: {unknown}")
        if faults or conflict:
            _refusal(draft, [conflict] if conflict else faults)
            return
        answer = st.container(gap=None)
        try:
            with answer.container():
                result = running.result_for(draft, request)
        except InputError as error:
            if not terrain.remedy(draft, error):
                _refusal(draft, [error])
            return
        if result is None:
            return
        draft.last_valid = dict(draft.raw)
        pinned = visit().pinned.get(draft.study.name)
        answer.html(
            fragments.answer(result, pinned[1] if pinned else None)
            + fragments.note(_pinned_note(pinned[0], inputs) if pinned else "")
        )
        settle.draw(draft, result)
        with st.container(gap=None):
            result = running.with_what_if(draft, request, result)
        toolbar.draw(draft, request, result, link)
    _tabs(draft, request, result)
