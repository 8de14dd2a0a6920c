"""A study's charts and maps on the page, with their downloads and what a click on them does."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from sharing.figures.basemap import credit
from sharing.figures.map_geometry import is_close
from sharing.figures.maps import Changes, Map, Markers, Pick
from sharing.figures.panel import MEDIA_TYPES, Panel, picture
from sharing.figures.screen_map import screen_map
from sharing.radio.sphere import distance_and_azimuth, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats
from sharing.ui import delivery, widgets
from sharing.ui.server import SHAPES_URL
from sharing.ui.visit import Draft, visit

_WIDER = 6  # a close map holds only the land round its view, so "Wider" draws one of this many times the radius
_SAME_MAST_KM = 0.05
_MOST_ON_ONE_MAST = 40


def _plot(figure: go.Figure, title: str, key: str, **options: Any) -> None:
    config = {
        "topojsonURL": SHAPES_URL,
        "displaylogo": False,
        "scrollZoom": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "sendChartToCloud"],
        "toImageButtonOptions": {"filename": widgets.slug(title)[:60], "scale": 3},
    }
    st.plotly_chart(figure, config=config, key=key, alt=title, **options)


def _picture_buttons(drawn: go.Figure | Map, title: str, key: str, suffixes: Sequence[str]) -> None:
    """Draw a button for each format in which the figure can be downloaded for print."""
    for suffix in suffixes:
        name = f"{widgets.slug(title)[:60]}.{suffix}"
        content = partial(picture, drawn, title, suffix)
        delivery.download(
            suffix.upper(), f"{key}-{suffix}", name, MEDIA_TYPES[suffix], content, type="tertiary", size="small"
        )


def draw_chart(figure: go.Figure, title: str, key: str, chart_key: str = "", **options: Any) -> None:
    """Draw a chart under its title and its downloads. `options` go to Streamlit's chart."""
    with st.container(horizontal=True, vertical_alignment="center", key=f"caption-{key}"):
        widgets.heading(title)
        _picture_buttons(figure, title, key, ("png", "svg"))
    _plot(figure, title, chart_key or key, **options)


def _draw_clickable_chart(figure: go.Figure, panel: Panel, key: str, draft: Draft) -> None:
    # The chart's key changes with the inputs, so that no selection outlives its click.
    chart_key = f"{key}-{draft.revision}"

    def apply_click() -> None:
        points = st.session_state[chart_key]["selection"]["points"]
        if points and panel.on_click and (changes := panel.on_click(points[0])):
            visit().apply(draft, changes)

    draw_chart(figure, panel.title, key, chart_key, on_select=apply_click, selection_mode="points")


def _clickable_layers(view: Map) -> list[Markers]:
    return [layer for layer in view.layers if isinstance(layer, Markers) and layer.on_click]


def _distances_km(layer: Markers, latitude_deg: float, longitude_deg: float) -> Floats:
    """Return the distance from a place to each marker of a layer."""
    places = np.ravel(floats(layer.latitude_deg)), np.ravel(floats(layer.longitude_deg))
    return distance_and_azimuth(latitude_deg, longitude_deg, *places)[0]


def _nearest_marker(
    view: Map, latitude_deg: float, longitude_deg: float, reach_km: float
) -> tuple[float, float] | None:
    """Return the latitude and longitude of the clickable marker nearest to a place, if one is within reach."""
    nearest = None
    for layer in _clickable_layers(view):
        distances_km = _distances_km(layer, latitude_deg, longitude_deg)
        if np.any(distances_km <= reach_km):
            index = np.nanargmin(distances_km)
            reach_km = distances_km[index]
            nearest = float(np.ravel(layer.latitude_deg)[index]), float(np.ravel(layer.longitude_deg)[index])
    return nearest


def _stations_at(view: Map, place: tuple[float, float]) -> list[tuple[str, Changes]]:
    """Return the label of each clickable marker at this latitude and longitude, and the changes that open it."""
    stations: list[tuple[str, Changes]] = []
    for layer in _clickable_layers(view):
        on_mast = np.flatnonzero(_distances_km(layer, *place) < _SAME_MAST_KM)
        for index in on_mast[:_MOST_ON_ONE_MAST].tolist():
            changes = layer.on_click(index) if layer.on_click else {}
            is_listed = any(changes == other for _, other in stations)  # a ring round a marker repeats it
            if changes and not is_listed:
                stations.append((layer.labels[index] if len(layer.labels) else layer.name, changes))
    return stations


def _map_clicked(
    draft: Draft, view: Map, pick: Pick | None, latitude_deg: float, longitude_deg: float, reach_deg: float
) -> None:
    """Place what is being placed; or else open the station under the pointer; or else the cell there."""
    longitude_deg = float(wrap_deg(longitude_deg))
    if pick:
        draft.update(pick.changes(latitude_deg, longitude_deg))
        return

    reach_km = float(np.radians(reach_deg)) * EARTH_RADIUS_KM
    draft.clicked_place = _nearest_marker(view, latitude_deg, longitude_deg, reach_km)
    changes: Changes = {}
    if draft.clicked_place:
        stations = _stations_at(view, draft.clicked_place)
        if len(stations) == 1:  # among several, the visitor chooses
            changes = stations[0][1]
    elif view.on_click:
        changes = view.on_click(latitude_deg, longitude_deg)
    if changes:
        visit().apply(draft, changes)


def _offer_stations_on_one_mast(draft: Draft, view: Map, key: str) -> None:
    """After a click on several stations at one place, draw a button for each."""
    stations = _stations_at(view, draft.clicked_place) if draft.clicked_place else []
    if len(stations) < 2:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key=f"mast-{key}"):
        st.markdown(f"{len(stations)} stations stand here. Open:", width="content")
        for position, (label, changes) in enumerate(stations):
            button_key = f"{key}-station-{position}-open"
            st.button(widgets.literal(label), button_key, on_click=visit().apply, args=(draft, changes), size="small")


def _chosen_pick(view: Map, key: str) -> Pick | None:
    """Offer to set a position by a click on the map, and return the position that the next click sets."""
    if not view.picks:
        return None
    if len(view.picks) == 1:
        pick = view.picks[0]
        return pick if st.toggle(f"Click the map to move {pick.name}", key=f"{key}-picking") else None
    picks = {f"Place {pick.name}": pick for pick in view.picks}
    chosen = st.segmented_control(
        "A click on the map", picks, key=f"{key}-picks", label_visibility="collapsed", size="small"
    )
    return picks.get(chosen or "")


def _draw_map(view: Map, panel: Panel, key: str, draft: Draft) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"caption-{key}"):
        widgets.heading(panel.title)
        pick = _chosen_pick(view, key)
        projection = st.segmented_control(
            "View",
            ["Flat", "Wider", "Globe"] if is_close(view) else ["Flat", "Globe"],
            default="Globe" if view.globe else "Flat",
            required=True,
            key=f"{key}-view",
            label_visibility="collapsed",
            size="small",
        )
        is_globe = projection == "Globe"
        if projection == "Wider" and view.radius_deg:
            view = replace(view, radius_deg=_WIDER * view.radius_deg)
        _picture_buttons(replace(view, globe=is_globe), panel.title, key, ("png", "svg", "pdf"))
    with st.container(gap=None):
        _offer_stations_on_one_mast(draft, view, key)

    # page.js reports the exact place of a click inside a container whose key begins with "clickable".
    holder_key = f"map-{key}"
    if pick or view.on_click or _clickable_layers(view):
        holder_key = f"clickable-{key}"
        visit().click_handlers[holder_key] = partial(_map_clicked, draft, view, pick)
    with st.container(key=holder_key):
        _plot(screen_map(view, is_globe, panel.wide), panel.title, f"{key}-{projection}")
    widgets.note(f"{panel.caption} {credit(view, is_globe)}".strip())


def _draw_panel(panel: Panel, draft: Draft) -> None:
    key = widgets.slug(f"{draft.stem} {panel.tab} {panel.title}")
    drawn = panel.draw()
    if isinstance(drawn, Map):
        _draw_map(drawn, panel, key, draft)
        return
    if panel.on_click:
        _draw_clickable_chart(drawn, panel, key, draft)
    else:
        draw_chart(drawn, panel.title, key)
    widgets.note(panel.caption)


def draw(panels: Sequence[Panel], draft: Draft) -> None:
    """Draw the panels of one tab, two abreast unless they are wide."""
    for is_wide, group in groupby(panels, key=lambda panel: panel.wide):
        neighbours = list(group)
        abreast = 1 if is_wide else 2
        for start in range(0, len(neighbours), abreast):
            row = neighbours[start : start + abreast]
            for column, panel in zip(st.columns(len(row), gap="medium"), row, strict=True):
                with column, st.container(gap="xxsmall"):
                    _draw_panel(panel, draft)
