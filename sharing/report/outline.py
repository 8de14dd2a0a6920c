"""What a report says, and in what order. The Word and HTML files are both written from this."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go
from PIL import Image

from sharing import catalog
from sharing.exchange.saved.links import Link
from sharing.figures import what_if
from sharing.figures.basemap import credit
from sharing.figures.maps import Map
from sharing.figures.panel import Panel, picture, study_panels
from sharing.figures.print_chart import UnprintableError
from sharing.model.inputs import Inputs
from sharing.model.notation import number_text
from sharing.model.request import Request
from sharing.model.result import Result, Sheet
from sharing.model.study import Study
from sharing.report import given, grid
from sharing.report.blocks import Address, Block, Equations, Headlines, Outline, Picture, Section, Table, Text
from sharing.report.fragments import DISCLAIMER, OURS
from sharing.report.provenance import provenance

WHOLE_ROWS = 40  # a longer table is cut
WORST_ROWS = 25
FIRST_ROWS = 12
_FOR_THE_SCREEN = re.compile(r"(?:^|(?<=\.) )(?:Click|Point at|Hover|Drag|Zoom)\b.*?\.(?= |$)")
_DPI = 200
_MAP_DPI = 160  # a map is drawn larger than the page, and ends up finer than a chart
_LARGE_BYTES = 180_000
_PAPER_WHITE = 253  # the palette averages white with its neighbours, which would print as a grey box


def table_block(sheet: Sheet, source: str, whole_rows: int = WHOLE_ROWS) -> Table:
    """A long table is cut to its worst rows where it has margins, and else to its first. Empty columns are left out."""
    if len(sheet.frame) > whole_rows and not sheet.number:
        by_margin = "margin_db" in sheet.frame
        cut_rows = WORST_ROWS if by_margin else FIRST_ROWS
        which = f"The {cut_rows} with the least margin" if by_margin else f"The first {cut_rows}"
        cut = f"{which} of {number_text(len(sheet.frame))} rows; the workbook has them all."
        ordered = grid.selection(sheet, "", "margin_db" if by_margin else None, False)
        sheet = replace(grid.first_rows(ordered, cut_rows), note=f"{cut} {sheet.note}")
    if sheet.number:
        return Table(f"{sheet.title} ({source}, {sheet.number})", grid.lay_out(sheet))
    filled = (sheet.frame.notna() & sheet.frame.ne("")).any()
    return Table(sheet.title, grid.lay_out(replace(sheet, frame=sheet.frame.loc[:, filled])))


def _lightened(png: bytes) -> bytes:
    """A large picture in 256 colours, which takes a third of the room."""
    if len(png) <= _LARGE_BYTES:
        return png
    output = io.BytesIO()
    with Image.open(io.BytesIO(png)) as image:
        indexed = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    indexed.putpalette([255 if level >= _PAPER_WHITE else level for level in indexed.getpalette() or ()])
    indexed.save(output, "png", dpi=(_DPI, _DPI))
    return output.getvalue()


def _figure(panel: Panel, drawn: go.Figure | Map, source: str) -> Block:
    """The Recommendation's own number for a figure moves behind the title, clear of the report's."""
    caption, dpi = panel.title, _MAP_DPI if isinstance(drawn, Map) else _DPI
    if printed := re.fullmatch(r"(Figure \w+): (.)(.*)", caption):
        caption = f"{printed[2].upper()}{printed[3]} ({source}, {printed[1]})"
    try:
        return Picture(caption, _lightened(picture(drawn, "", "png", dpi)), _FOR_THE_SCREEN.sub("", panel.caption))
    except UnprintableError as error:
        return Text(f"“{caption}” is on the page alone ({error}).", "A figure is missing.")


def _answer(study: Study[Any], result: Result, source: str) -> Iterator[Block]:
    yield Section("Result")
    yield Text(study.question, "Question.")
    yield result.verdict
    yield Headlines(result.headlines)
    for notice in sorted(result.notices, key=lambda notice: notice.level != "warning"):
        yield Text(notice.text, "Caution." if notice.level == "warning" else "Note.")
    for sheet in (sheet for sheet in result.sheets if sheet.name == "assumptions"):
        yield Section(sheet.title, 2)
        title = "Our assumptions, and what became of each"
        yield table_block(replace(sheet, title=title), source) if len(sheet.frame) else Text(sheet.note)


def _inputs(inputs: Inputs, source: str) -> Iterator[Block]:
    keys = list(inputs.described())
    changed = inputs.given()
    own = given.inputs_sheet(inputs, "Inputs set by the user", [key for key in keys if key in changed], origin=False)
    left = given.inputs_sheet(inputs, "Inputs left at their defaults", [key for key in keys if key not in changed])
    yield Section("Inputs")
    if not len(own.frame):
        yield Text("The user has changed no input: this is the worked example.")
    yield from (Table(sheet.title, grid.lay_out(sheet)) for sheet in (own, left) if len(sheet.frame))
    yield from (table_block(sheet, source) for sheet in given.table_sheets(inputs))


def _what_if_sheets(result: Result) -> list[Sheet]:
    sheets = [result.solution.ranges, result.solution.search] if result.solution else []
    return sheets + [sheet for sheet in result.sheets if result.charted and sheet.name == "sweep"]


def _what_if(result: Result, figures: Sequence[Block], source: str) -> Iterator[Block]:
    if not figures:
        return
    yield Section("What if")
    if result.solution:
        yield Text(result.solution.text)
    yield from figures
    if result.charted:
        sweep = _what_if_sheets(result)[-1]
        names = dict.fromkeys([sweep.frame.columns[0], "status", "margin", result.charted])
        frame = sweep.frame[[name for name in names if name in sweep.frame]]
        note = f"{sweep.note} The workbook has every figure of the summary."
        yield table_block(replace(sweep, frame=frame, note=note), source, len(frame))


def _tables(result: Result, source: str) -> Iterator[Block]:
    elsewhere = {"assumptions", *(sheet.name for sheet in _what_if_sheets(result))}
    sheets = [sheet for sheet in result.sheets if sheet.name not in elsewhere and len(sheet.frame)]
    ours = [sheet for sheet in sheets if not sheet.number and not sheet.bulk]
    yield Section("Tables")
    yield from (table_block(sheet, source) for sheet in sorted(ours, key=lambda sheet: sheet.name != "summary"))
    if bulk := [sheet.title for sheet in sheets if sheet.bulk]:
        yield Text(f"{'; '.join(bulk)}.", "In the workbook alone:", "small")
    if published := grid.published_in_order(sheet for sheet in sheets if not sheet.bulk):
        yield Section("The Recommendation's tables", 2)
        yield from (table_block(sheet, source) for sheet in published)


def _method(study: Study[Any]) -> Iterator[Block]:
    yield Section("Method")
    for step in study.method:
        yield Section(step.clause[:1].upper() + step.clause[1:], 2)
        yield Text(step.text)
        if step.latex:
            yield Equations(step.latex, step.symbols)
    if study.assumptions:
        yield Section(OURS, 2)
        yield from (Text(str(text), kind="bullet") for text in study.assumptions)


def outline(request: Request, result: Result, link: Link, base_url: str) -> Outline:
    study = request.study
    inputs = request.inputs
    source = catalog.RECOMMENDATIONS[study.page].title
    credits = [f"The method and the printed figures: Recommendation ITU-R {source}.", *result.credits]
    figures = []
    for panel in study_panels(study.name, inputs, result):
        if isinstance(drawn := panel.draw(), Map):
            if not drawn.layers:  # it is there only to be clicked on
                continue
            credits.append(credit(drawn, drawn.globe))
        figures.append((panel.tab, _figure(panel, drawn, source)))
    title, notes = request.options.title, request.options.notes
    blocks = [
        *(Text(line) for line in notes.splitlines() if line.strip()),
        *_answer(study, result, source),
        *_inputs(inputs, source),
        Section("Figures"),
        *(figure for tab, figure in figures if tab != what_if.TAB),
        *_tables(result, source),
        *_what_if(result, [figure for tab, figure in figures if tab == what_if.TAB], source),
        *_method(study),
        Section("Data credits"),
        *(Text(text, kind="bullet") for text in dict.fromkeys(credits)),
        Section("To repeat this study"),
        *(Text(text, f"{name}:", "bullet") for name, text in provenance(study, inputs, link).items()),
        Address(link.url(base_url)),
        Text(DISCLAIMER, kind="small"),
    ]
    name = f"ITU-R {source}: {study.title}"
    return Outline(title or name, name if title else catalog.RECOMMENDATIONS[study.page].subject, blocks)
