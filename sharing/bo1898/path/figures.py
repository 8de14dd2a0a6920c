"""Figures of bo1898.path."""

import numpy as np
import plotly.graph_objects as go

from sharing.bo1898.criterion import PFD_UNIT
from sharing.bo1898.figures import add_ground, add_rays, profile_caption, profile_chart
from sharing.bo1898.path.inputs import PLACE_KEYS, PathInputs
from sharing.bo1898.path.sweep import Path, margin_db
from sharing.figures.maps import Changes, Layer, Line, Map, Markers, Pick, map_round
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, chart, criterion, thinned
from sharing.model.result import Result, figure_text
from sharing.radio import p452

_MECHANISMS = (
    ("line_of_sight", "Line of sight", SKY),
    ("diffraction", "Diffraction", ORANGE),
    ("ducting", "Ducting", GREEN),
    ("troposcatter", "Troposcatter", PURPLE),
)


def _pfd(inputs: PathInputs, result: Result[Path]) -> go.Figure:
    rows, value = result.tables["distance"], result.summary
    pfd = rows["pfd_dbw_m2_mhz"].to_numpy()
    # Thinning keeps the highest point of each stretch, so that no exposed hilltop drops out.
    starts = thinned(len(rows))
    shown = rows.iloc[[start + part.argmax() for start, part in zip(starts, np.split(pfd, starts[1:]), strict=True)]]
    figure = chart("Distance (km)", f"Pfd, {PFD_UNIT}")
    figure.add_scatter(
        x=shown["distance_km"], y=shown["pfd_dbw_m2_mhz"], name=f"P.452-{inputs.edition}", line_color=BLUE
    )
    marker = {"color": BLUE, "size": 11, "symbol": "diamond"}
    figure.add_scatter(x=[value["distance"]], y=[value["pfd"]], name="Path's end", mode="markers", marker=marker)
    criterion(figure, f"Limit, {figure_text(inputs.limit_dbw_m2_mhz)}", y=inputs.limit_dbw_m2_mhz)
    return figure


def _profile(path: Path) -> go.Figure:
    figure = profile_chart()
    add_ground(figure, path.ground.profile, path.link, path.ground.zone == p452.SEA)
    add_rays(figure, path.geometry, path.link)
    return figure


class _FirstPick(Pick):
    """A path needs both ends, so the first click also puts the other end a little to the south."""

    def changes(self, latitude_deg: float, longitude_deg: float) -> Changes:
        both = dict(zip(PLACE_KEYS, (round(latitude_deg - 0.2, 4), round(longitude_deg, 4)) * 2, strict=True))
        return {**both, **super().changes(latitude_deg, longitude_deg)}


def _map(inputs: PathInputs, path: Path) -> Map:
    route = path.ground.route
    pick = Pick if route else _FirstPick
    picks = [pick("the transmitter", *PLACE_KEYS[:2]), pick("the receiver", *PLACE_KEYS[2:])]
    if not route:
        return Map([], pick=picks)
    latitude, longitude = route.latitude_deg[[0, -1]], route.longitude_deg[[0, -1]]
    colour = GREEN if margin_db(inputs, path.loss.basic_loss_db) >= 0 else RED
    layers: list[Layer] = [
        Line("Path", latitude, longitude, ORANGE, 2),
        Markers("Transmitter", latitude[:1], longitude[:1], BLUE, 11),
        Markers("Receiver", latitude[1:], longitude[1:], colour, 11, symbol="triangle-up"),
    ]
    margin_km, relief = max(2, 0.3 * float(path.geometry.length_km)), route.terrain.height_m if route.terrain else None
    return map_round(layers, latitude, longitude, margin_km, pick=picks, relief=relief)


def _mechanisms_at_the_end(result: Result[Path]) -> go.Figure:
    names = [label for _, label, _ in _MECHANISMS] + ["Combined"]
    losses = [result.summary[f"{key}_loss"] for key, _, _ in _MECHANISMS] + [result.summary["basic_loss"]]
    figure = chart("Basic transmission loss (dB)")
    colours = [colour for *_, colour in _MECHANISMS] + [BLUE]
    figure.add_bar(
        x=losses, y=names, orientation="h", marker_color=colours, text=list(map(figure_text, losses)), showlegend=False
    )
    criterion(figure, "Needed", x=result.summary["basic_loss"] - result.summary["margin"])
    return figure.update_traces(textposition="inside", insidetextanchor="start").update_yaxes(autorange="reversed")


def _mechanisms_along(result: Result[Path]) -> go.Figure:
    rows = result.tables["distance"]
    rows = rows.iloc[thinned(len(rows))]
    figure = chart("Distance (km)", "Basic transmission loss (dB)")
    figure.add_scatter(
        x=rows["distance_km"], y=rows["basic_loss_db"], name="Combined", line={"color": BLUE, "width": 4}
    )
    for key, label, colour in _MECHANISMS:
        figure.add_scatter(x=rows["distance_km"], y=rows[f"{key}_db"], name=label, line={"color": colour, "width": 1.5})
    needed = result.summary["basic_loss"] - result.summary["margin"]
    criterion(figure, "Needed", y=needed)
    low, high = min(rows["basic_loss_db"].min(), needed), max(rows["basic_loss_db"].max(), needed)
    return figure.update_yaxes(range=[low - 3, high + 25])


def panels(inputs: PathInputs, result: Result[Path]) -> list[Panel]:
    path = result.detail
    edition = f"P.452-{inputs.edition}"
    weakest = (
        "Line of sight is the loss with nothing in the way. Beyond the horizon the least of the other three leads; "
        "near it, P.452 blends them."
    )
    found = [
        Panel(
            "Path",
            "Pfd against distance",
            lambda: _pfd(inputs, result),
            f"{inputs.rx_height_m:g} m above the ground, exceeded for {inputs.time_percent:g} % of the time.",
            overlay=True,
        ),
        Panel("Path", "The profile and its horizon rays", lambda: _profile(path), profile_caption(path.link)),
        Panel("Mechanisms", f"Loss at the path's end ({edition})", lambda: _mechanisms_at_the_end(result), weakest),
        Panel("Mechanisms", f"Loss against distance ({edition})", lambda: _mechanisms_along(result)),
    ]
    if path.ground.route:
        found.insert(2, Panel("Path", "Where the path runs", lambda: _map(inputs, path), wide=True))
    elif inputs.profile is None:
        note = "This path is nowhere in particular. Click the map to put it between two places."
        found.append(Panel("Map", "Choose the path's ends", lambda: _map(inputs, path), note, wide=True))
    return found
