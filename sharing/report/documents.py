"""The reports and the workbook of a study. `base_url` is the dashboard's address, for the link in them."""

from typing import Literal

import pandas as pd

from sharing.exchange import export
from sharing.exchange.export import workbook_bytes
from sharing.exchange.saved.links import Link
from sharing.model.request import Request
from sharing.model.result import Result
from sharing.report import fragments, grid
from sharing.report.provenance import provenance

Format = Literal["docx", "html"]


def workbook(request: Request, result: Result, link: Link, base_url: str) -> bytes:
    """Every table at full precision, after a sheet that says what they answer."""
    study = request.study
    inputs = request.inputs
    options = request.options
    about = [
        *((name, text) for name, text in (("Title", options.title), ("Notes", options.notes)) if text),
        ("Question", study.question),
        ("Answer", result.verdict.text),
        *((notice.level.capitalize(), notice.text) for notice in result.notices),
        *provenance(study, inputs, link).items(),
        ("Link", link.url(base_url)),
        *((f"Sheet {sheet.name}", f"{grid.caption(sheet)}. {sheet.note}".strip()) for sheet in result.sheets),
        *(("Credit", credit) for credit in result.credits),
        ("Note", fragments.DISCLAIMER),
    ]
    settings = export.inputs_frame(inputs)
    as_numbers = pd.to_numeric(settings["value"], errors="coerce")
    settings["value"] = settings["value"].astype(object).mask(as_numbers.notna(), as_numbers)
    return workbook_bytes(
        [
            ("about", pd.DataFrame(about, columns=["item", "text"])),
            ("inputs", settings),
            *result.tables.items(),
            *((f"input {key}", table.frame) for key, table in export.input_tables(inputs).items()),
        ]
    )


def report(request: Request, result: Result, link: Link, base_url: str, file_format: Format) -> bytes:
    from sharing.report import outline, web, word  # matplotlib and python-docx are slow to import

    write = word.docx_bytes if file_format == "docx" else web.html_bytes
    return write(outline.outline(request, result, link, base_url))
