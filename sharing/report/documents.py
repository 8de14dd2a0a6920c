"""The report and the workbook of a study. `base_url` is the dashboard's address, for the link in them."""

import base64
from html import escape
from typing import Any

import pandas as pd
from plotly.offline import get_plotlyjs

from sharing import catalog
from sharing.exchange import views
from sharing.exchange.links import make_link
from sharing.exchange.spreadsheets import workbook_bytes
from sharing.figures.maps import Map
from sharing.figures.panel import Panel, study_panels
from sharing.model.inputs import Inputs
from sharing.model.result import Result, Sheet
from sharing.model.study import Study
from sharing.report import fragments, given, grid
from sharing.version import __version__

MAX_REPORT_ROWS = 100


def _provenance(study: Study[Any], inputs: Inputs, base_url: str) -> dict[str, str]:
    link = make_link(study, inputs.changed())
    facts = {
        "Study": study.name,
        "Version": f"sharing {__version__}",
        "Seed": str(getattr(inputs, "seed", "none: the study draws no random numbers")),
        "Link": link.url(base_url),
    }
    if link.left_out:
        facts["Not in the link"] = f"{', '.join(link.left_out)}: too large; the study file holds it"
    return facts


def workbook(study: Study[Any], inputs: Inputs, result: Result, base_url: str) -> bytes:
    """Every table at full precision, after a sheet that says what they answer."""
    about = [
        ("Question", study.question),
        ("Answer", result.verdict.text),
        *((notice.level.capitalize(), notice.text) for notice in result.notices),
        *_provenance(study, inputs, base_url).items(),
        *((f"Sheet {sheet.name}", f"{sheet.title}. {sheet.note}".strip()) for sheet in result.sheets),
        ("Note", fragments.DISCLAIMER),
    ]
    settings = views.inputs_frame(inputs)
    as_numbers = pd.to_numeric(settings["value"], errors="coerce")
    settings["value"] = settings["value"].astype(object).mask(as_numbers.notna(), as_numbers)
    return workbook_bytes(
        [
            ("about", pd.DataFrame(about, columns=["item", "text"])),
            ("inputs", settings),
            *result.tables.items(),
            *((f"input {key}", table.frame) for key, table in views.input_tables(inputs).items()),
        ]
    )


def _figure(panel: Panel) -> str:
    drawn = panel.draw()
    if isinstance(drawn, Map):
        from sharing.figures.print_map import print_map  # cartopy is slow to import

        image = base64.b64encode(print_map(drawn, "", drawn.globe, "png", dpi=170)).decode()
        body = f'<img alt="{escape(panel.title)}" src="data:image/png;base64,{image}">'
    else:
        drawn.update_layout(width=700, font={"family": "system-ui, sans-serif"})
        body = drawn.to_html(full_html=False, include_plotlyjs=False, config={"displayModeBar": False})
    return f"<figure><h3>{escape(panel.title)}</h3>{body}{fragments.note(panel.caption)}</figure>"


def _table(sheet: Sheet) -> str:
    table = grid.lay_out(grid.first_rows(sheet, MAX_REPORT_ROWS))
    cut = f"The first {len(table)} of {len(sheet.frame)} rows; the workbook has them all."
    cut *= len(table) < len(sheet.frame)
    return f"<h3>{escape(grid.caption(sheet))}</h3>{fragments.table(table)}{fragments.note(cut)}"


def report(study: Study[Any], inputs: Inputs, result: Result, base_url: str) -> bytes:
    """One HTML file that needs nothing else, laid out for A4."""
    title = escape(f"ITU-R {catalog.RECOMMENDATIONS[study.page].title}: {study.title}")
    facts = {name: escape(text) for name, text in _provenance(study, inputs, base_url).items()}
    facts["Link"] = f'<a href="{facts["Link"]}">{facts["Link"]}</a>'
    sections = {
        "Inputs": "".join(map(_table, [given.inputs_sheet(inputs, "In effect"), *given.table_sheets(inputs)])),
        "Figures": "".join(map(_figure, study_panels(study.name, inputs, result))),
        "Tables": "".join(map(_table, result.sheets)),
        "Method": "".join(map(fragments.step, study.method)) + fragments.our_assumptions(study),
        "To repeat this study": "".join(f"<div><b>{name}:</b> {text}</div>" for name, text in facts.items()),
    }
    return (
        f'<!doctype html><html lang="en"><head><meta charset="utf-8"><title>{title}</title>'
        f"<style>{fragments.stylesheet()}{fragments.stylesheet('print.css')}</style>"
        f"<script>{get_plotlyjs()}</script></head><body>"
        f"<h1>{title}</h1><p>{escape(study.question)}</p>{fragments.answer(result)}"
        + "".join(f"<h2>{name}</h2>{body}" for name, body in sections.items())
        + f"<footer>{fragments.note(fragments.DISCLAIMER)}</footer></body></html>"
    ).encode()
