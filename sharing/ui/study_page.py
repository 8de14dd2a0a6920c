"""A Recommendation's page: its studies, the answer, one row of buttons, then figures, tables and method."""

from functools import cache
from html import escape

import streamlit as st

from sharing import catalog
from sharing.exchange import export, uploads
from sharing.exchange.saved.links import Link
from sharing.exchange.saved.packing import LEFT_OUT
from sharing.figures.panel import Panel, study_panels
from sharing.figures.what_if import TAB as WHAT_IF_TAB
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.request import Options, Request, keys_of
from sharing.model.result import Result
from sharing.report import fragments, given
from sharing.ui import charts, column_mapping, form, running, sheets, terrain, toolbar, typed_table, what_if, widgets
from sharing.ui.memory import memory
from sharing.ui.navigation import draw_opener
from sharing.ui.visit import TABLES_TAB, Draft, visit


def _choose_study(page: str) -> Draft:
    """Draw the title and the Recommendation's studies by their kind of question. Return the open study's draft."""
    recommendation = catalog.RECOMMENDATIONS[page]
    state = visit()
    study = catalog.find(state.current.setdefault(page, recommendation.studies[0]))
    widgets.title(f"{recommendation.title}: {recommendation.subject}", study.question)

    def choose(widget_key: str) -> None:
        state.current[page] = st.session_state[widget_key] or study.name

    with st.container(horizontal=True, key="studies"):
        for kind, names in recommendation.studies_by_kind.items():
            if not names:
                continue
            widget_key = f"{page}-studies-{widgets.slug(kind)}"
            st.session_state[widget_key] = study.name if study.name in names else None
            st.segmented_control(
                kind,
                names,
                format_func=lambda name: widgets.literal(catalog.find(name).title),
                key=widget_key,
                on_change=choose,
                args=(widget_key,),
                size="small",
                wrap=True,
            )
    return state.draft(study)


def _draw_own_words(options: Options) -> None:
    """Draw the user's title and notes, exactly as typed."""
    parts = {"title": options.title, "notes": options.notes}
    html = "".join(
        f'<div class="sh-own-{name}" dir="auto">{escape(text)}</div>' for name, text in parts.items() if text
    )
    if html:
        st.html(html)


def _draw_refusal(draft: Draft, errors: list[InputError]) -> None:
    """Say why there is no result, and offer the values that last gave one."""
    described = keys_of(draft.study)
    for error in errors:
        name = f"{described[error.key].label} ({error.key})" if error.key in described else error.key
        widgets.callout("error", f"{name}: {error.problem}")
    widgets.note("There is no result until this is corrected. The other inputs are kept.")

    valid = draft.last_valid.raw if draft.last_valid else {}
    changed = [error.key for error in errors if draft.raw.get(error.key) is not valid.get(error.key)]
    if changed:
        label = "Go back to the last valid value" if valid.keys() & changed else "Use the default instead"
        st.button(label, "go-back", on_click=draft.go_back_to_valid, args=(changed,))


def _notes_on_size(draft: Draft, address: Link) -> tuple[list[str], list[str]]:
    """Return the warnings and the notes on inputs that are too large for the address bar."""
    warnings = []
    notes = []
    for key in address.left_out:
        too_large = f"Too large for a link: {keys_of(draft.study)[key].label}."
        if address.query[key] == LEFT_OUT:
            warnings.append(
                f"{too_large} This server cannot hold it either, so Reload loses it. Export the study file."
            )
        else:
            held = f"It is held in this server's memory for {memory().hours:g} hours after its last use"
            notes.append(f"{too_large} {held}. To keep it or pass it on, use Copy link or export the study file.")
    return warnings, notes


def _answer_html(draft: Draft, result: Result, address: Link) -> str:
    """Return the verdict, its figures and every warning. Other notes, and the credits, fold into one line."""
    size_warnings, size_notes = _notes_on_size(draft, address)
    warnings = [notice.text for notice in result.notices if notice.level == "warning"] + size_warnings
    notes = [notice.text for notice in result.notices if notice.level != "warning"] + size_notes + list(result.credits)

    html = fragments.callout(result.verdict.status, result.verdict.text, "sh-verdict")
    html += fragments.headlines(result.headlines)
    html += "".join(fragments.callout("warning", warning) for warning in warnings)
    if draft.news:
        html += fragments.callout("info", draft.news.strip())
    if notes:
        count = "1 note" if len(notes) == 1 else f"{len(notes)} notes"
        summary = f"<summary><b>{count}</b> <span>{escape(notes[0])}</span></summary>"
        html += f'<details class="sh-folded">{summary}{"".join(map(fragments.note, notes))}</details>'
    return html


def _draw_answer(draft: Draft, request: Request, address: Link) -> Result | None:
    """Compute and draw the answer and its buttons. Return None where there is no result, having said why."""
    answer = st.container(gap=None)
    progress_place = answer.container()
    verdict_place = cache(answer.empty)  # made late, so that the last verdict stays until there is a new one

    def show(shown: Result) -> None:
        if not draft.outdated_acceptances(request.inputs, shown):
            verdict_place().html(_answer_html(draft, shown, address))

    try:
        with progress_place:
            result = running.result_for(draft, request, show)
    except InputError as error:
        verdict_place().empty()
        if not terrain.remedy(draft, error):
            _draw_refusal(draft, [error])
        return None
    if result is None:
        return None
    if outdated := draft.outdated_acceptances(request.inputs, result):
        draft.withdraw_acceptances(outdated)
        st.rerun()
    draft.mark_valid(request.inputs, result)
    show(result)

    # The answer stays on the page while a sweep or a search is at work.
    with answer.container(gap=None):
        result = running.with_what_if(draft, request, result)
    toolbar.draw(draft, request, result)
    return result


def _draw_table_editors(draft: Draft, inputs: Inputs) -> None:
    """Draw the typed tables and the column mappings, which are too wide for the sidebar."""
    values = dict(inputs)
    for key, item in inputs.described().items():
        if not isinstance(item.kind, uploads.Tabular) or not item.applies(values):
            continue
        if key in draft.editing:
            typed_table.draw(draft, key, item.kind, values[key])
        if upload := draft.upload_of(key):
            column_mapping.draw(draft, key, item.kind, upload, values.get("accept", ()))


def _symbol_row(symbol: str, meaning: str) -> str:
    """Return a row of the Markdown table that explains an equation's symbols."""
    without_bars = symbol.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}")  # a bar would end the cell
    return f"| ${without_bars}$ | {widgets.literal(meaning)} |"


def _draw_method(draft: Draft, inputs: Inputs) -> None:
    """Draw each step of the method with its equations, then the assumptions and the inputs in effect."""
    with st.container(key="method", gap="xsmall"):
        for step in draft.study.method:
            st.html(fragments.step(step))
            for equation in step.latex:
                st.latex(equation, width="content")
            if step.symbols:
                rows = [_symbol_row(symbol, meaning) for symbol, meaning in step.symbols.items()]
                st.markdown("\n".join(["| where | |", "|--:|---|", *rows]))
        if assumptions := fragments.our_assumptions(draft.study):
            st.html(assumptions)
    sheets.draw_sheet(given.inputs_sheet(inputs, "Inputs in effect"), draft.stem, as_csv=export.inputs_frame(inputs))


def _draw_tab(name: str, draft: Draft, request: Request, result: Result, panels: list[Panel]) -> None:
    visit().click_handlers.clear()
    own_panels = [panel for panel in panels if panel.tab == name]
    if name == "Tables":
        sheets.draw(result.sheets, draft)
    elif name == "Method":
        _draw_method(draft, request.inputs)
    elif name == "Data as read":
        for sheet in given.table_sheets(request.inputs):
            sheets.draw_sheet(sheet, draft.stem)
    elif name == WHAT_IF_TAB:
        what_if.draw(draft, request, result, own_panels)
    else:
        charts.draw(own_panels, draft)


def _draw_tabs(draft: Draft, request: Request, result: Result) -> None:
    """Draw the tabs, and the contents of the open one alone. Which one that is, is part of the link."""
    panels = study_panels(draft.study.name, request.inputs, result)
    names = [*dict.fromkeys([*(panel.tab for panel in panels), WHAT_IF_TAB]), "Tables"]
    if export.input_tables(request.inputs):
        names.append("Data as read")
    names.append("Method")

    by_link_text = {"": names[0]} | {widgets.slug(name): name for name in names}
    linked_tab = draft.view.get("tab", "")
    linked_table = draft.view.get("table", "")
    widget_key = f"{draft.stem}-tabs"

    def choose() -> None:
        chosen = st.session_state[widget_key]
        draft.view["tab"] = "" if chosen == names[0] else widgets.slug(chosen)

    with st.container(gap=None):  # always drawn, so that the tabs keep their place on the page
        if linked_tab not in by_link_text:
            widgets.note(f"This result has no tab {quoted(linked_tab)}, so the first is shown.")
        elif linked_tab == TABLES_TAB and linked_table not in ("", *result.tables):
            widgets.note(f"This result has no table {quoted(linked_table)}, so the first is shown.")
    st.session_state[widget_key] = by_link_text.get(linked_tab, names[0])
    for name, tab in zip(names, st.tabs(names, key=widget_key, on_change=choose), strict=True):
        if tab.open:
            with tab, st.container(gap="xsmall"):
                _draw_tab(name, draft, request, result, panels)


def _conflict_in(inputs: Inputs) -> InputError | None:
    """Return the error for values that are each allowed but do not fit together, if there is one."""
    try:
        inputs.check()
    except InputError as error:
        return error
    return None


def study_page(page: str) -> None:
    """Draw the page of one Recommendation."""
    with st.container(gap="xsmall"):
        draft = _choose_study(page)

    # A bad value stays in the address too, so that Reload keeps what was typed.
    draft.restate_cases()
    request, faults = draft.sift()
    address = visit().write_address(draft, request.stated() | {error.key: draft.raw[error.key] for error in faults})
    conflict = None if faults else _conflict_in(request.inputs)
    with st.sidebar:
        with st.container():
            form.draw(draft, request, faults, conflict)
        draw_opener()

    # The answer has one container, so that the tabs below keep their place, and their charts, from run to run.
    top = st.container(gap="xsmall", key="answer")
    with st.container(key="table-editors"):
        _draw_table_editors(draft, request.inputs)
    with top:
        _draw_own_words(request.options)
        for unknown in draft.unknown:
            widgets.callout("error", f"Not used, from the link or study file: {unknown}")
        if faults or conflict:
            _draw_refusal(draft, [conflict] if conflict else faults)
            return
        result = _draw_answer(draft, request, address)
    if result:
        _draw_tabs(draft, request, result)
