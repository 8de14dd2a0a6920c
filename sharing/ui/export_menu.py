"""The Export menu: the reports and the workbook with their options, and the files that are always whole."""

from functools import partial

import streamlit as st

from sharing.exchange.saved.study_files import write_study_file
from sharing.model.errors import InputError
from sharing.model.request import Request
from sharing.model.result import Result
from sharing.report import documents
from sharing.report.disclosure import Disclose, disclosed, has_stations
from sharing.ui import delivery, widgets
from sharing.ui.navigation import base_url
from sharing.ui.visit import Draft

_DOCX = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_DISCLOSURES: dict[Disclose, str] = {"all": "All", "shown": "The one in question", "statistics": "None: statistics"}


def _choose_disclosure(draft: Draft, request: Request, result: Result) -> Disclose:
    if not has_stations(request, result):
        return "all"
    hint = (
        "The station in question is the one shown in detail, or else the one with the least margin. "
        "This governs the reports and the workbook alone."
    )
    key = f"{draft.stem}-export-disclose"
    return st.radio("Stations disclosed", _DISCLOSURES, format_func=_DISCLOSURES.__getitem__, key=key, help=hint)


def _draw_documents(draft: Draft, request: Request, result: Result, disclose: Disclose) -> None:
    """Draw the downloads that follow the options, with the options that remain."""
    brief = st.toggle("Brief report", key="export-brief", help="The first page, the clause applied and the budget.")
    downloads = st.container(gap="xxsmall")
    with st.expander("Word template"):
        template = st.file_uploader(
            "The office's styles, header and footer",
            type=["docx", "dotx"],
            key="export-template",
            max_upload_size=documents.MAX_TEMPLATE_MB,
        )
    if template:
        try:
            documents.Layout(template=template.getvalue())
            widgets.note(f"Word reports now take {template.name}.")
        except InputError as error:
            widgets.note(f"This template cannot be used: {error.problem}.")

    def report(file_format: documents.Format) -> bytes:
        content = template.getvalue() if template and file_format == "docx" else None
        layout = documents.Layout(file_format, brief, content)
        return documents.report(disclosed(request, result, disclose), draft.link(request.stated()), layout, base_url())

    def workbook() -> bytes:
        return documents.workbook(disclosed(request, result, disclose), draft.link(request.stated()), base_url())

    stem = draft.stem if disclose == "all" else f"{draft.stem}-{disclose}"
    report_stem = f"{stem}-brief" if brief else stem
    download = partial(delivery.download, type="tertiary")
    with downloads:
        download("Word report", "export-docx", f"{report_stem}.docx", _DOCX, partial(report, "docx"))
        download("HTML report", "export-html", f"{report_stem}.html", "text/html", partial(report, "html"))
        download("Workbook", "export-xlsx", f"{stem}.xlsx", _XLSX, workbook)


def draw(draft: Draft, request: Request, result: Result) -> None:
    """Draw the menu."""
    download = partial(delivery.download, type="tertiary")
    with st.popover("Export", icon=":material/download:", key="export"), st.container(gap="xxsmall"):
        disclose = _choose_disclosure(draft, request, result)
        _draw_documents(draft, request, result, disclose)
        if disclose != "all":
            widgets.note("The files below, the CSV files and the link still hold every station.")
        study_file = partial(write_study_file, request, result)
        download("Study file", "export-toml", f"{draft.stem}.toml", "application/toml", study_file)
        for file in result.downloads:
            content = partial(bytes, file.content)
            download(widgets.literal(file.label), f"export-file-{file.name}", file.name, file.media_type, content)
