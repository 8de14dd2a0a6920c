"""A study's charts and maps on the page."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import groupby
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from sharing.figures.maps import Map
from sharing.figures.overlay import add_pinned
from sharing.figures.panel import Panel
from sharing.figures.screen_map import screen_map
from sharing.ui import text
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


def _printed(view: Map, title: str, globe: bool, file_format: str) -> bytes:
    from sharing.figures.print_map import print_map  # cartopy is slow to import

    return print_map(view, title, globe, file_format)


def _map(view: Map, panel: Panel, key: str, draft: Draft) -> None:
    title = panel.title
    with st.container(horizontal=True, vertical_alignment="center"):
        shape = st.segmented_control(
            "View",
            ["Flat", "Globe"],
            default="Globe" if view.globe else "Flat",
            required=True,
            key=f"{key}-view",
            label_visibility="collapsed",
        )
        globe = shape == "Globe"
        for suffix, media_type in (("png", "image/png"), ("svg", "image/svg+xml"), ("pdf", "application/pdf")):
            st.download_button(
                suffix.upper(),
                partial(_printed, view, title, globe, suffix),
                f"{file_stem(title)}.{suffix}",
                media_type,
                key=f"{key}-{suffix}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
        picking = view.pick is not None and st.toggle("Click the map to move it", key=f"{key}-picking")
    figure = screen_map(view, globe, picking, panel.wide)
    if not picking:
        plot(figure, title, f"{key}-{shape}")
        return
    chart_key = f"{key}-{shape}-{draft.revision}"

    def place() -> None:
        for point in st.session_state[chart_key]["selection"]["points"][:1]:
            if view.pick and "lat" in point:
                draft.update(dict(zip(view.pick, (round(point["lat"], 4), round(point["lon"], 4)), strict=True)))

    plot(figure, title, chart_key, on_select=place, selection_mode="points")


def _panel(panel: Panel, pinned: Panel | None, draft: Draft) -> None:
    text.heading(panel.title)
    key = f"{draft.study.name}-{panel.tab}-{panel.title}"
    drawn = panel.draw()
    if isinstance(drawn, Map):
        _map(drawn, panel, key, draft)
    else:
        if panel.overlay and pinned:
            add_pinned(drawn, pinned.draw())
        plot(drawn, panel.title, key)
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
