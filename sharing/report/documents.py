"""The reports and the workbook of a study. `base_url` is the dashboard's address, for the link in them."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

import pandas as pd

from sharing.exchange import export
from sharing.exchange.named_files import read_file
from sharing.exchange.saved.links import Link
from sharing.model.errors import InputError, quoted
from sharing.report import fragments, grid
from sharing.report.disclosure import Disclose, Disclosed
from sharing.report.provenance import printed_link, provenance, today

Format = Literal["docx", "html"]

MAX_TEMPLATE_MB = 20


@dataclass(frozen=True)
class Layout:
    """How a report is laid out. `template` is the content of a Word file. A fault raises InputError at once."""

    file_format: Format = "docx"
    brief: bool = False
    template: bytes | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if self.template is None:
            return
        if self.file_format != "docx":
            raise InputError("template", "it is for a Word report; end the report's name in .docx")
        from sharing.report.word.styles import new_document  # python-docx is slow to import

        new_document("", self.template)


def layout_for(path: Path, *, brief: bool, template: Path | None) -> Layout:
    """Return the layout of a report that is to be written to `path`, whose name gives the format."""
    suffix = path.suffix.lower()
    if suffix in (".doc", ".odt", ".pdf", ".rtf"):
        raise InputError("--report", f"a report cannot be a {suffix} file; end its name in .docx or .html")
    if template and template.resolve() == path.resolve():
        raise InputError("template", f"the report would be written over {template}; give the report another name")
    content = read_file("template", template, MAX_TEMPLATE_MB).content if template else None
    return Layout("docx" if suffix == ".docx" else "html", brief, content)


def checked_disclosure(disclose: object) -> Disclose:
    """Return a level of disclosure. A mistyped one raises InputError, and never means `all`."""
    levels: tuple[Disclose, ...] = get_args(Disclose)
    for level in levels:
        if disclose == level:
            return level
    raise InputError("disclose", f"{quoted(disclose)} is not allowed; give all, shown or statistics")


def workbook(told: Disclosed, link: Link, base_url: str = "") -> bytes:
    """Return every table that is disclosed, at full precision, after a sheet that says what they answer."""
    result = told.result
    options = told.request.options
    about = [
        ("Title", options.title),
        ("Reference", options.reference),
        ("Date", today()),
        ("Notes", options.notes),
        ("Disclosure", told.statement),
        ("Question", told.request.study.question),
        ("Answer", result.verdict.text),
        *((notice.level.capitalize(), notice.text) for notice in result.notices),
        *(("Provision", text) for text in result.provisions),
        *provenance(told, None if told.statement else link).items(),
        ("Link", "" if told.statement else printed_link(link, base_url)),
        *((f"Sheet {sheet.name}", f"{grid.caption(sheet)}. {sheet.note}".strip()) for sheet in result.sheets),
        *(("Credit", credit) for credit in result.credits),
        ("Note", fragments.DISCLAIMER),
    ]
    settings = export.inputs_frame(told.request.inputs, told.keys)
    as_numbers = pd.to_numeric(settings["value"], errors="coerce")
    settings["value"] = settings["value"].astype(object).mask(as_numbers.notna(), as_numbers)
    return export.workbook_bytes(
        [
            ("about", pd.DataFrame([row for row in about if row[1]], columns=["item", "text"])),
            ("inputs", settings),
            *result.tables.items(),
            *((f"input {key}", table.frame) for key, table in told.tables.items()),
        ]
    )


def report(told: Disclosed, link: Link, layout: Layout, base_url: str = "") -> bytes:
    """Return the report as a Word or an HTML file."""
    from sharing.report import outline, web, word  # matplotlib and python-docx are slow to import

    plan = outline.outline(told, link, base_url, brief=layout.brief)
    return word.docx_bytes(plan, layout.template) if layout.file_format == "docx" else web.html_bytes(plan)
