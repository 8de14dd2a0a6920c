"""A map on the page: its views, its downloads, and what a click on it does."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from sharing.figures.basemap import credit
from sharing.figures.map_geometry import is_close
from sharing.figures.maps import Changes, Map, Markers, Pick
from sharing.figures.panel import Panel
from sharing.figures.screen_map import screen_map
from sharing.radio.sphere import wrap_deg
from sharing.ui import text
from sharing.ui.clicks import click_options
from sharing.ui.pictures import download_buttons
from sharing.ui.visit import Draft

_WIDER = 6  # a close map holds only the land round its view, so zooming out shows no more


def _chosen_pick(view: Map, key: str) -> Pick | None:
    if len(view.picks) == 1:
        pick = view.picks[0]
        return pick if st.toggle(f"Click the map to move {pick.name}", key=f"{key}-picking") else None
    picks = {f"Place {pick.name}": pick for pick in view.picks}
    if not picks:
        return None
    chosen = st.segmented_control("A click on the map", picks, key=f"{key}-picks", label_visibility="collapsed")
    return picks.get(chosen or "")


def _clicked(view: Map, pick: Pick | None, point: Mapping[str, Any]) -> Changes:
    if pick:
        latitude, longitude = point.get("lat", point.get("y")), point.get("lon", point.get("x"))
        return pick.changes(latitude, float(wrap_deg(longitude)))
    layer = view.layers[point["customdata"][0]] if point.get("customdata") else None
    return layer.on_click(point["point_index"]) if isinstance(layer, Markers) and layer.on_click else {}


def draw_map(view: Map, panel: Panel, key: str, draft: Draft, file_stem: str, plot: Callable[..., None]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        shape = st.segmented_control(
            "View",
            ["Flat", "Wider", "Globe"] if is_close(view) else ["Flat", "Globe"],
            default="Globe" if view.globe else "Flat",
            required=True,
            key=f"{key}-view",
            label_visibility="collapsed",
        )
        globe = shape == "Globe"
        if shape == "Wider" and view.radius_deg:
            view = replace(view, radius_deg=_WIDER * view.radius_deg)
        download_buttons(replace(view, globe=globe), panel.title, key, file_stem, ("png", "svg", "pdf"))
        pick = _chosen_pick(view, key)
    figure = screen_map(view, globe, pick, panel.wide)
    clickable = pick or any(isinstance(layer, Markers) and layer.on_click for layer in view.layers)
    on_click = partial(_clicked, view, pick) if clickable else None
    plot(figure, panel.title, **click_options(f"{key}-{shape}-{pick and pick.name}", draft, on_click))
    text.note(f"{panel.caption} {credit(view, globe)}".strip())
