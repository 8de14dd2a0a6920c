"""A study's figures, and each as a file. Those of study `a.b` come from `panels` in `sharing.a.b.figures`."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib import import_module
from typing import Any

import plotly.graph_objects as go

from sharing.figures import what_if
from sharing.figures.maps import Changes, Map
from sharing.model.inputs import Inputs
from sharing.model.result import Result

MEDIA_TYPES: Mapping[str, str] = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}

_NUMBER = re.compile(r"[\d.−]+")


@dataclass(frozen=True)
class Panel:
    """One figure, drawn only when its tab is open. Tabs keep the order in which panels name them.

    Panels stand two abreast unless `wide`. With `overlay`, the named cases' curves are laid over the chart.
    `on_click` turns a clicked marker (its `x`, `y`, `curve_number` and `point_index`) into changes of inputs.
    """

    tab: str
    title: str
    draw: Callable[[], go.Figure | Map]
    caption: str = ""
    wide: bool = False
    overlay: bool = False
    on_click: Callable[[Mapping[str, Any]], Changes] | None = None


def what_if_panels(result: Result) -> Iterator[Panel]:
    """Yield the charts of the solution, the sweep and the cases, where the result has them."""
    if solution := result.solution:
        caption = "A dip narrower than the steps between these values can be missed."
        yield Panel(what_if.TAB, "The margin over the input's range", lambda: what_if.solution_chart(solution), caption)
    if result.charted:
        yield Panel(what_if.TAB, "The sweep", lambda: what_if.sweep_chart(result))
    judged = [case for case in result.cases if case.result and math.isfinite(case.result.margin_db)]
    if judged:
        caption = "A whisker reaches down to the least margin under every assumption that can be checked."
        yield Panel(what_if.TAB, "The margin of each case", lambda: what_if.cases_chart(judged), caption)


def _counterpart(panel: Panel, own: Sequence[Panel], others: Sequence[Panel]) -> Panel | None:
    """Return another case's version of a panel: the one with its title, or else with other numbers in that title.

    `own` are all the panels of the present case. A title that is among theirs has its own counterpart.
    """
    own_titles = {item.title for item in own}
    same = [other for other in others if other.title == panel.title]
    alike = [
        other
        for other in others
        if other.title not in own_titles and _NUMBER.sub("", other.title) == _NUMBER.sub("", panel.title)
    ]
    return next(iter(same or alike), None)


def study_panels(study_name: str, inputs: Inputs, result: Result) -> list[Panel]:
    """Return every figure of a result, with its named cases laid over them: the study's own, then those of What if."""
    panels_of = import_module(f"sharing.{study_name}.figures").panels
    own: list[Panel] = list(panels_of(inputs, result))

    @cache
    def panels_by_case() -> dict[str, list[Panel]]:
        return {case.name: list(panels_of(case.inputs, case.result)) for case in result.cases if case.result}

    def draw_with_cases(panel: Panel) -> go.Figure | Map:
        drawn = panel.draw()
        if isinstance(drawn, Map):
            return drawn
        counterparts = {name: _counterpart(panel, own, others) for name, others in panels_by_case().items()}
        return what_if.with_cases(drawn, {name: other.draw() for name, other in counterparts.items() if other})

    overlaid = [
        replace(panel, draw=partial(draw_with_cases, panel)) if panel.overlay and result.cases else panel
        for panel in own
    ]
    return sorted([*what_if_panels(result), *overlaid], key=lambda panel: panel.tab == what_if.TAB)


def picture(drawn: go.Figure | Map, title: str, file_format: str, dpi: int = 300) -> bytes:
    """Return a chart or a map as a file fit for print. matplotlib and cartopy are slow to import, so they load here."""
    if isinstance(drawn, Map):
        from sharing.figures.print_map import print_map

        return print_map(drawn, title, drawn.globe, file_format, dpi)
    from sharing.figures.print_chart import print_chart

    return print_chart(drawn, title, file_format, dpi)
