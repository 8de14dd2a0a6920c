"""A study's charts and maps on the page."""

import re
from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from sharing.figures.maps import Map
from sharing.figures.panel import Panel
from sharing.figures.what_if import add_pinned
from sharing.ui import text
from sharing.ui.clicks import click_options
from sharing.ui.maps import draw_map
from sharing.ui.pictures import download_buttons
from sharing.ui.server import SHAPES_URL
from sharing.ui.visit import Draft


def file_stem(title: str) -> str:
    return re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:60]


def plot(figure: go.Figure, title: str, key: str = "", **options: Any) -> None:
    config = {
        "topojsonURL": SHAPES_URL,
        "displaylogo": False,
        "scrollZoom": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"],
        "toImageButtonOptions": {"filename": file_stem(title), "scale": 3},
    }
    st.plotly_chart(figure, config=config, key=key or None, alt=title, **options)


def chart(figure: go.Figure, title: str, key: str, **options: Any) -> None:
    """A chart under its title and its downloads."""
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        text.heading(title)
        download_buttons(figure, title, key, file_stem(title), ("png", "svg"))
    plot(figure, title, key, **options)


def _panel(panel: Panel, pinned: Panel | None, draft: Draft) -> None:
    key = f"{draft.study.name}-{panel.tab}-{panel.title}"
    drawn = panel.draw()
    if isinstance(drawn, Map):
        text.heading(panel.title)
        draw_map(drawn, panel, key, draft, file_stem(panel.title), plot)
    else:
        if panel.overlay and pinned:
            add_pinned(drawn, pinned.draw())
        chart(drawn, panel.title, **click_options(key, draft, panel.on_click))
        text.note(panel.caption)


def draw(panels: Sequence[Panel], pinned: Mapping[str, Panel], draft: Draft) -> None:
    """`pinned` holds the pinned result's panels by title."""
    for wide, group in groupby(panels, key=lambda panel: panel.wide):
        run, abreast = list(group), 1 if wide else 2
        for start in range(0, len(run), abreast):
            row = run[start : start + abreast]
            for column, panel in zip(st.columns(len(row), gap="medium"), row, strict=True):
                with column:
                    _panel(panel, pinned.get(panel.title), draft)
