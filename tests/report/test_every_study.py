"""What every study shows to people: headings for keys, true units, and equations that typeset."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache

import pytest

from sharing import api, catalog
from sharing.exchange import export
from sharing.exchange.saved.links import make_link
from sharing.figures.maps import Map
from sharing.figures.panel import study_panels
from sharing.figures.print_chart import UnprintableError, chart_figure
from sharing.figures.print_chart.spec import Spec
from sharing.model.errors import InputError
from sharing.model.notation import pretty
from sharing.model.request import Options, Request
from sharing.report import disclosure, given, grid
from sharing.report.outline import outline
from sharing.report.word.maths import equation
from tests.every_study import answer, case, configurations
from tests.report.support import words_of

pytestmark = pytest.mark.parametrize("name", catalog.STUDY_NAMES)

KEY = re.compile(r"\b[a-z][a-z0-9]*_[a-z0-9_]{2,}\b(?!\.[a-z])")
PLAIN_UNIT = re.compile(r"(?<![A-Za-z_])k?m\^?2\b|\b10\^|(?<![\w)°%′/-])-\.?\d")
BARE_WORD = re.compile(r"(?!.*\.[a-z]+$)[a-z][a-z0-9.]*(-[a-z0-9.]+)*")  # but no file's name
DASHBOARD_WORDS = re.compile(
    r"(?i:\b(?:you|yours?|our|ours|we|choose|chosen|click\w*|hover|button|sidebar|tab|dashboard|localhost|not tried)\b)"
    r"|(?:^|\. )(?:Enter|Give|Say|Name|State|Set|Use|Add|Raise|Try|Switch|Turn|Select|Leave|Keep|Reduce) [a-z].*\.$"
)
QUICK_S = 0.5


@cache
def answers(name):
    """The quick configurations, and the defaults and presets made quick."""
    study = catalog.find(name)
    cases = configurations(study)
    for values in [{}, *(preset.values for preset in study.presets)]:
        with suppress(InputError):
            cases.append(api.prepare(name, {**values, **case(study).QUICK})[1])
    quick = [inputs for inputs in dict.fromkeys(cases) if not study.seconds or study.seconds(inputs) < QUICK_S]
    return [(inputs, answer(name, inputs)) for inputs in quick or cases[:1]]


def faults_in(where, texts, patterns=(KEY, PLAIN_UNIT)):
    found = (pattern.search(text) for text in set(texts) for pattern in patterns)
    return {f"{where}: '{match[0]}' in '{match.string[:90]}'" for match in found if match}


def refuse(faults):
    if faults:
        pytest.fail("\n".join(sorted(faults)), pytrace=False)


def table_faults(sheet, users_words):
    known = {*sheet.columns, *grid.STANDARD_HEADINGS}
    if bare := [column for column in sheet.frame.columns if column not in known]:
        return {f"{sheet.name}: no heading for {', '.join(bare)}"}
    table = grid.lay_out(sheet if sheet.checks else grid.first_rows(sheet, 60))
    faults = faults_in(sheet.name, [grid.caption(sheet), table.note, *table.remarks])
    for column in table.columns:
        cells = set(column.cells) - users_words
        faults |= faults_in(f"{sheet.name}, {column.label}", [column.label, column.unit, column.group, *cells])
        if column.label != "Unit" and not sheet.number and (keys := sorted(filter(BARE_WORD.fullmatch, cells))):
            faults.add(f"{sheet.name}, {column.label}: '{keys[0]}' reads as a key; give the heading `words`")
    if sheet.name.startswith("table-") and not sheet.number:
        faults.add(f"{sheet.name}: a published table needs its number")
    return faults


@pytest.mark.slow
def test_tables_have_headings_and_show_no_keys(name):
    faults = set()
    for inputs, result in answers(name):
        tables = export.input_tables(inputs).values()
        users_words = {str(cell) for table in tables for cell in table.frame.select_dtypes("str").to_numpy().flat}
        for sheet in [*result.sheets, given.inputs_sheet(inputs, "Inputs")]:
            faults |= table_faults(sheet, users_words)
        for sheet in given.table_sheets(inputs):
            faults |= faults_in(sheet.name, grid.sort_labels(sheet).values())
    refuse(faults)


@pytest.mark.slow
def test_the_answer_shows_no_keys(name):
    """A notice may be about a key, and so name it."""
    faults = set()
    for _, result in answers(name):
        words = [text for item in result.headlines for text in (item.label, item.text, pretty(item.unit), item.note)]
        faults |= faults_in("answer", [result.verdict.text, *words, *(action.label for action in result.actions)])
        faults |= faults_in("notice", [n.text for n in result.notices if ", as read" not in n.text], [PLAIN_UNIT])
    refuse(faults)


@pytest.mark.slow
@pytest.mark.usefixtures("drawn")
def test_the_report_speaks_to_a_reader_with_no_dashboard(name, monkeypatch):
    study = catalog.find(name)
    monkeypatch.setattr(disclosure, "study_panels", lambda *case: [undrawn(panel) for panel in study_panels(*case)])
    faults = set()
    for inputs, result in answers(name):
        request = Request(study, inputs, Options.of({}))
        plan = outline(disclosure.disclosed(request, result, "all"), make_link(study, {}), "http://localhost:8501")
        faults |= faults_in("report", words_of(plan).splitlines(), [DASHBOARD_WORDS])
        bullets = [(block.lead, block.text) for block in plan.blocks if getattr(block, "kind", "") == "bullet"]
        faults |= {f"repeated: {bullet}" for bullet in bullets if bullets.count(bullet) > 1}
        if result.verdict.word and not result.provisions:
            faults.add("no provision is named")
        if result.permitted and f"{result.permitted.headline.label}:" not in words_of(plan):
            faults.add("the permitted level is missing")
        statistics = outline(disclosure.disclosed(request, result, "statistics"), None)
        faults |= faults_in("statistics", words_of(statistics).splitlines(), [DASHBOARD_WORDS])
    refuse(faults)


def undrawn(panel):
    return replace(panel, draw=lambda: None)


def words_on(drawn):
    if isinstance(drawn, Map):
        return [getattr(layer, "name", "") for layer in drawn.layers]
    layout = drawn.layout
    titles = [axis.title.text for axis in (*drawn.select_xaxes(), *drawn.select_yaxes())]
    names = [item.name for item in (*drawn.data, *layout.shapes)]
    return filter(None, [*titles, *names, *(note.text for note in layout.annotations)])


def parts_of(chart):
    """What the chart is made of, whatever its numbers."""
    parts = [chart.layout, *chart.data, *chart.layout.shapes, *chart.layout.annotations]
    values = (Spec("", part.to_plotly_json()).values for part in parts)
    return frozenset((path, value if isinstance(value, str) else "") for part in values for path, value in part.items())


@pytest.mark.slow
def test_figures_show_no_keys_and_charts_can_be_printed(name):
    faults, printed, maps = set(), set(), set()
    for inputs, result in answers(name):
        for panel in study_panels(name, inputs, result):
            if panel.title in maps:  # slow to make, and much the same each time
                continue
            drawn = panel.draw()
            maps |= {panel.title} if isinstance(drawn, Map) else set()
            faults |= faults_in(panel.title, words_on(drawn), [DASHBOARD_WORDS])
            faults |= faults_in(panel.title, [panel.tab, panel.title, panel.caption, *words_on(drawn)])
            if isinstance(drawn, Map) or (build := parts_of(drawn)) in printed:
                continue
            printed.add(build)
            try:
                chart_figure(drawn)
            except UnprintableError as error:
                faults.add(f"{panel.title}: {error}")
    refuse(faults)


def test_equations_typeset_and_their_symbols_are_explained(name):
    study = catalog.find(name)
    faults = faults_in("assumptions", map(str, study.assumptions))
    for step in study.method:
        faults |= faults_in(step.clause, [step.clause, step.text, *step.symbols.values()])
        if step.equations and not step.latex:
            faults.add(f"{step.clause}: the equations have no LaTeX")
        if step.latex and not step.symbols:
            faults.add(f"{step.clause}: no symbol is explained")
        for latex in (*step.latex, *step.symbols):
            try:
                equation(latex)
            except ValueError as error:
                faults.add(f"{step.clause}: {error}")
    refuse(faults)
