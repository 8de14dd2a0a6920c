"""A study's figures. Those of study `a.b` come from `panels(inputs, result)` in `sharing.a.b.figures`."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import plotly.graph_objects as go

from sharing.figures.maps import Map
from sharing.model.inputs import Inputs
from sharing.model.result import Result


@dataclass(frozen=True)
class Panel:
    """One figure, drawn only when its tab is open. Tabs keep the order in which panels name them.

    Panels stand two abreast unless `wide`. With `overlay`, a pinned result's lines are laid over the chart.
    """

    tab: str
    title: str
    draw: Callable[[], go.Figure | Map]
    caption: str = ""
    wide: bool = False
    overlay: bool = False


def study_panels(study_name: str, inputs: Inputs, result: Result) -> list[Panel]:
    return list(import_module(f"sharing.{study_name}.figures").panels(inputs, result))
