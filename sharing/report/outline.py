"""What a report says, and in what order. The Word and HTML files are both written from this."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import pandas as pd
from PIL import Image

from sharing import catalog
from sharing.exchange.saved.links import Link
from sharing.figures import what_if
from sharing.figures.basemap import credit
from sharing.figures.maps import Map
from sharing.figures.panel import Panel, picture
from sharing.figures.print_chart import UnprintableError
from sharing.model.result import Heading, Result, Sheet
from sharing.model.study import Remark
from sharing.report import first_page, given, grid, paper
from sharing.report.blocks import (
    Address,
    Block,
    Equations,
    Outline,
    Picture,
    Section,
    Table,
    Text,
    without_instructions,
)
from sharing.report.disclosure import POINTS, Disclosed, every_inputs
from sharing.report.fragments import INDEPENDENT, OURS
from sharing.report.provenance import printed_link, provenance

_DPI = 200
_MAP_DPI = 160  # a map is drawn larger than the page, and ends up finer than a chart
_LARGE_BYTES = 180_000
_PAPER_WHITE = 253  # the palette averages white with its neighbours, which would print as a grey box
_BRIEF_ROWS = 10  # of any table but the budget
_FOR_THE_USER_ALONE = re.compile(r"Set, but without effect|[\w ]+, as read:|[\w ]+: this is the shipped example")


def _section(title: str, blocks: Iterable[Block]) -> list[Block]:
    """Return a section, or nothing where it would be empty."""
    blocks = list(blocks)
    return [Section(title), *blocks] if blocks else []


def _bullets(texts: Iterable[str]) -> list[Block]:
    return [Text(text, kind="bullet") for text in dict.fromkeys(texts) if text]


def _lightened(png: bytes) -> bytes:
    """Return a large picture in 256 colours, which take a third of the room."""
    if len(png) <= _LARGE_BYTES:
        return png
    output = io.BytesIO()
    with Image.open(io.BytesIO(png)) as image:
        indexed = image.convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    indexed.putpalette([255 if level >= _PAPER_WHITE else level for level in indexed.getpalette() or ()])
    indexed.save(output, "png", dpi=(_DPI, _DPI))
    return output.getvalue()


def _cases_sheet(sheet: Sheet, result: Result) -> Sheet:
    """Return the named cases with the figures of the first page, in place of every row of the summary."""
    columns = dict(sheet.columns)
    figures: list[dict[str, object]] = []
    for case in result.cases:
        headlines = case.result.headlines if case.result else ()
        for item in headlines:
            if item.unit or item.label not in columns:  # a figure that is a word, such as "None", has no unit
                columns[item.label] = Heading(item.label, item.unit, item.decimals)
        figures.append({item.label: item.value for item in headlines})
    frame = pd.concat([sheet.frame[["case", "status", "differences"]], pd.DataFrame(figures)], axis=1)
    return replace(sheet, frame=frame, columns=columns, blanks={})


class _Report:
    """The sections of one report. Each takes its tables from those that no earlier section has used."""

    def __init__(self, told: Disclosed) -> None:
        self.told = told
        self.study = told.request.study
        self.inputs = told.request.inputs
        self.result = told.result
        self.source = catalog.RECOMMENDATIONS[self.study.page].title
        self.unused = {sheet.name: sheet for sheet in told.result.sheets if len(sheet.frame)}
        self.credits = [f"The method is that of Recommendation ITU-R {self.source}.", *told.result.credits]

    def table(self, sheet: Sheet) -> Iterator[Block]:
        """Yield a table, unless it has no rows. The Recommendation's own number goes behind the title."""
        sheet = replace(sheet, note=without_instructions(sheet.note))
        if sheet.number:
            yield Table(f"{sheet.title} ({self.source}, {sheet.number})", grid.lay_out(sheet))
        elif len(sheet.frame):
            yield Table(sheet.title, paper.folded(grid.lay_out(paper.without_empty_columns(sheet))))

    def take(self, name: str) -> list[Sheet]:
        """Return the table of this name, if it is there and still unused."""
        return [self.unused.pop(name)] if name in self.unused else []

    def figures(self, panels: Iterable[Panel]) -> Iterator[Block]:
        """Draw each figure when it is asked for, and note the sources of its map."""
        for panel in panels:
            drawn = panel.draw()
            if isinstance(drawn, Map):
                if not drawn.layers:  # it is there only to be clicked on
                    continue
                self.credits.append(credit(drawn, drawn.globe))
            caption = panel.title
            if printed := re.fullmatch(r"(Figure \w+): (.)(.*)", caption):
                caption = f"{printed[2].upper()}{printed[3]} ({self.source}, {printed[1]})"
            try:
                png = picture(drawn, "", "png", _MAP_DPI if isinstance(drawn, Map) else _DPI)
                yield Picture(
                    caption, _lightened(png), without_instructions(panel.caption), is_map=isinstance(drawn, Map)
                )
            except UnprintableError as error:
                yield Text(f"“{caption}” cannot be printed ({error}).", "A figure is missing.")

    def provisions(self) -> list[Block]:
        """Return the clauses applied, their standing and whom they concern."""
        return _section("Provisions applied", (Text(text) for text in self.result.provisions))

    def remarks(self) -> list[Block]:
        """Return the notices that are worth knowing, unless the provisions have said the same."""
        provisions = " ".join(self.result.provisions)
        texts = (notice.text for notice in self.result.notices if notice.level == "info")
        for_the_reader = (without_instructions(text) for text in texts if not _FOR_THE_USER_ALONE.match(text))
        return _section("Remarks", _bullets(text for text in for_the_reader if text not in provisions))

    def station(self) -> list[Block]:
        """Return the result of the one station that is disclosed."""
        sheets = self.take(self.study.listing.table) if self.told.station and self.study.listing else []
        if sheets and self.study.listing and self.study.listing.judged_apart and len(sheets[0].frame) == 1:
            return []  # the first page has all of it
        return _section("The station in question", (block for sheet in sheets for block in self.table(sheet)))

    def places(self, most_rows: int) -> Iterator[Block]:
        """Yield the stations' pfd at the places of a complaint."""
        for sheet in self.take(POINTS):
            yield Section("The pfd at the given places")
            yield from self.table(paper.strongest_at_each_place(sheet, most_rows))

    def cases(self, *, with_verdicts: bool) -> Iterator[Block]:
        """Yield the named cases side by side. One that is not computed always says why."""
        for sheet in self.take("cases"):
            yield Section("Cases compared")
            yield from self.table(_cases_sheet(sheet, self.result))
            for case in self.result.cases:
                if with_verdicts or not case.result or case.result.verdict.status == "info":
                    yield Text(case.text, f"{case.name}.", "bullet" if with_verdicts else "small")

    def budget(self) -> list[Block]:
        budgets = map(paper.with_total, self.take("budget"))
        return _section("Link budget", (block for sheet in budgets for block in self.table(sheet)))

    def summary(self) -> Iterator[Block]:
        for sheet in self.take("summary"):
            yield from self.table(paper.further_figures(sheet, self.result))

    def what_if(self, figures: Sequence[Block]) -> Iterator[Block]:
        """Yield the solution and the sweep, with their charts."""
        if solution := self.result.solution:
            self.take(solution.ranges.name)
            self.take(solution.search.name)
            yield Text(solution.text)
        yield from figures
        for sweep in self.take("sweep"):
            names = [sweep.frame.columns[0], "status", "margin", "permitted_change", self.result.charted]
            frame = sweep.frame[[name for name in dict.fromkeys(names) if name in sweep.frame]]
            yield from self.table(replace(sweep, frame=frame))

    def tables(self) -> Iterator[Block]:
        """Yield the tables that remain: the study's own, then the Recommendation's."""
        yield from self.summary()
        for sheet in self.take("assumptions"):
            tried = sheet.frame[sheet.frame["alternative"] != ""]
            yield from self.table(replace(sheet, title="The alternatives that were tried", frame=tried))
        for sheet in self.take("envelope"):
            yield from self.table(paper.operating_table(sheet))
        if self.study.listing and getattr(self.inputs, self.study.listing.key) is None:
            self.take(self.study.listing.table)  # its one row repeats the first page

        left_out = []
        for sheet in (sheet for sheet in self.unused.values() if not sheet.number):
            if not sheet.bulk and (worst := paper.worst_rows(sheet)):
                yield from self.table(worst)
            else:
                left_out.append(sheet.title)
        if left_out:
            yield Text(f"{'; '.join(left_out)}.", "In the workbook alone:", "small")
        if published := grid.published_in_order(sheet for sheet in self.unused.values() if not sheet.bulk):
            yield Section("The Recommendation's tables", 2)
            yield from (block for sheet in published for block in self.table(sheet))

    def input_tables(self) -> Iterator[Block]:
        """Yield each short table that was given. Of a long list, the rows with the least margin stand for it."""
        listing = self.study.listing
        for key, table in self.told.tables.items():
            sheet = given.table_sheet(self.inputs, key, table)
            if key in first_page.tables_in_words(self.told) and not sheet.note:
                continue
            if len(table) <= paper.WHOLE_ROWS:
                yield from self.table(sheet)
            elif listing and key == listing.key:
                judged = self.result.tables[listing.table].nsmallest(paper.WORST_ROWS, "margin_db")
                rows = sheet.frame.iloc[judged[listing.row_column] - 1]
                note = f"The {len(rows)} rows with the least margin. {sheet.note}"
                yield from self.table(replace(sheet, frame=rows, note=note))
            elif sheet.note:
                yield Text(without_instructions(sheet.note), f"{sheet.title}.", "small")

    def all_inputs(self) -> Iterator[Block]:
        keys = given.telling_keys(self.inputs, self.told.keys)
        yield from self.table(given.inputs_sheet(self.inputs, "The inputs that have an effect", keys))
        yield from self.input_tables()

    def further_inputs(self) -> Iterator[Block]:
        """Yield in small print the inputs that the first page does not give."""
        on_first_page = {*first_page.case_keys(self.told), *first_page.tables_in_words(self.told), POINTS, "accept"}
        keys = [key for key in given.telling_keys(self.inputs, self.told.keys) if key not in on_first_page]
        for group, text in given.in_words(self.inputs, keys).items():
            yield Text(text, f"{group}:", "small")
        for key, table in self.told.tables.items():
            if key not in (*first_page.tables_in_words(self.told), POINTS) and len(table) <= _BRIEF_ROWS:
                yield from self.table(replace(given.table_sheet(self.inputs, key, table), note=""))

    def method(self) -> Iterator[Block]:
        """Yield the steps and the assumptions of the method that concern this case, or one of its named cases."""
        cases = every_inputs(self.told.request, self.result)
        heading = ""
        for step in self.study.method:
            if step.when is None or any(map(step.when, cases)):
                if step.clause != heading:
                    heading = step.clause
                    yield Section(heading[:1].upper() + heading[1:], 2)
                yield Text(step.text)
                if step.latex:
                    yield Equations(step.latex, step.symbols)
        remarks = [
            str(remark)
            for remark in self.study.assumptions
            if not isinstance(remark, Remark) or any(map(remark.when, cases))
        ]
        if remarks:
            yield Section(OURS, 2)
            yield from _bullets(remarks)

    def sources(self, link: Link | None, base_url: str) -> Iterator[Block]:
        """Yield the credits and what it takes to repeat the study. Every figure must have been drawn by now."""
        yield Text(" ".join(dict.fromkeys([*self.credits, INDEPENDENT])), kind="small")
        facts = provenance(self.told, link)
        run = [facts.pop(label) for label in ("Study", "Version")]
        seed = f", with the seed {facts.pop('Seed')}" if "Seed" in facts else ""
        yield Text(f"Computed as the study {run[0]} by {run[1]}{seed}.", kind="small")
        if link:
            yield from (Text(text, f"{label}:") for label, text in facts.items())
            address = Address(printed_link(link, base_url))
            where = "" if address.has_server else " in any copy of the program"
            yield Text(f"This link reopens the study{where}:", kind="small")
            yield address


def outline(told: Disclosed, link: Link | None, base_url: str = "", *, brief: bool = False) -> Outline:
    """Return the full report or the brief one. Only a full report that withholds nothing prints the link."""
    report = _Report(told)
    panels = told.panels()
    figures = report.figures(panel for panel in panels if panel.tab != what_if.TAB)
    blocks = list(first_page.first_page(told))
    if leading := next(figures, None):
        blocks.append(replace(leading, ends_first_page=True) if isinstance(leading, Picture) else leading)
    blocks += _section("Notes", first_page.long_notes(told))
    blocks += report.provisions()
    blocks += report.station()
    blocks += report.places(_BRIEF_ROWS if brief else paper.WHOLE_ROWS)
    blocks += report.cases(with_verdicts=not brief)
    budget = report.budget()
    blocks += budget

    if brief:
        if not budget:
            blocks += _section("Results", report.summary())
        blocks += _section("Further inputs", report.further_inputs())
        blocks += _section("Sources", report.sources(None, base_url))
    else:
        what_if_figures = list(report.figures(panel for panel in panels if panel.tab == what_if.TAB))
        blocks += report.remarks()
        blocks += _section("Sensitivity", report.what_if(what_if_figures))
        blocks += _section("Results", report.tables())
        blocks += _section("Figures", figures)
        blocks += _section("Inputs", report.all_inputs())
        blocks += _section("Method", report.method())
        blocks += _section("Sources", report.sources(None if told.statement else link, base_url))

    name = f"Recommendation ITU-R {report.source}: {report.study.title}"
    title = told.request.options.title
    return Outline(title or name, name if title else catalog.RECOMMENDATIONS[report.study.page].subject, blocks)
