"""A study's figures, and each as a file. Those of study `a.b` come from `panels` in `sharing.a.b.figures`."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import plotly.graph_objects as go

from sharing.figures import what_if
from sharing.figures.maps import Changes, Map
from sharing.model.inputs import Inputs
from sharing.model.result import Result


@dataclass(frozen=True)
class Panel:
    """One figure, drawn only when its tab is open. Tabs keep the order in which panels name them.

    Panels stand two abreast unless `wide`. With `overlay`, a pinned result's lines are laid over the chart.
    `on_click` turns a clicked marker (its `x`, `y`, `curve_number` and `point_index`) into changes of inputs.
    """

    tab: str
    title: str
    draw: Callable[[], go.Figure | Map]
    caption: str = ""
    wide: bool = False
    overlay: bool = False
    on_click: Callable[[Mapping[str, Any]], Changes] | None = None


def _what_if_panels(result: Result) -> Iterator[Panel]:
    """Yield the charts of the solution and of the sweep, where the result has them."""
    if solution := result.solution:
        caption = "A dip narrower than the steps between these values can be missed."
        yield Panel(what_if.TAB, "The margin over the input's range", lambda: what_if.solution_chart(solution), caption)
    if result.charted:
        yield Panel(what_if.TAB, "The sweep", lambda: what_if.sweep_chart(result), overlay=True)


def study_panels(study_name: str, inputs: Inputs, result: Result) -> list[Panel]:
    """Return every figure of a result: the study's own, then those of the tab What if."""
    own: list[Panel] = list(import_module(f"sharing.{study_name}.figures").panels(inputs, result))
    return sorted([*_what_if_panels(result), *own], key=lambda panel: panel.tab == what_if.TAB)


MEDIA_TYPES: Mapping[str, str] = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}


def picture(drawn: go.Figure | Map, title: str, file_format: str, dpi: int = 300) -> bytes:
    """Return a chart or a map as a file fit for print. matplotlib and cartopy are slow to import, so they load here."""
    if isinstance(drawn, Map):
        from sharing.figures.print_map import print_map

        return print_map(drawn, title, drawn.globe, file_format, dpi)
    from sharing.figures.print_chart import print_chart

    return print_chart(drawn, title, file_format, dpi)
