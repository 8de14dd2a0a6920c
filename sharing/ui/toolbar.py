"""The buttons under an answer: share it, take it away, pin it, act on it."""

from functools import partial

import streamlit as st

from sharing.exchange.saved.links import Link
from sharing.exchange.saved.study_files import write_study_file
from sharing.model.inputs import Inputs
from sharing.model.request import Request
from sharing.model.result import Result
from sharing.report import documents
from sharing.ui import copy_link, terrain, text
from sharing.ui.navigation import base_url
from sharing.ui.visit import Draft, visit

_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _pin(name: str, inputs: Inputs, result: Result) -> None:
    pinned = visit().pinned
    if name in pinned:
        st.button("Unpin", icon=":material/keep_off:", on_click=pinned.__delitem__, args=(name,))
    else:
        hint = "Keep this result, to see the next one beside it."
        st.button("Pin", icon=":material/keep:", help=hint, on_click=pinned.update, args=({name: (inputs, result)},))


def draw(draft: Draft, request: Request, result: Result, link: Link) -> None:
    inputs = request.inputs
    study, base = draft.study, base_url()
    stem = study.name.replace(".", "-")
    save = partial(st.download_button, on_click="ignore", icon=":material/download:")
    row = st.container(horizontal=True, gap="xsmall")
    clicked = row.button("Copy link", key="copy-link", icon=":material/link:", type="primary")
    link = copy_link.draw(draft, request, link, clicked)
    with row:
        save("Study file", partial(write_study_file, request), f"{stem}.toml", "application/toml")
        report = partial(documents.report, request, result, link, base)
        save("Word report", partial(report, "docx"), f"{stem}.docx", _DOCX)
        save("HTML report", partial(report, "html"), f"{stem}.html", "text/html")
        save("Workbook", partial(documents.workbook, request, result, link, base), f"{stem}.xlsx", _XLSX)
        for file in result.downloads:
            save(text.literal(file.label), file.content, file.name, file.media_type)
        _pin(study.name, inputs, result)
        for action in (action for action in (*result.actions, *terrain.offers(inputs)) if not action.settles):
            st.button(
                text.literal(action.label), icon=":material/input:", on_click=draft.update, args=(action.changes,)
            )
