"""Figures of bo1898.path."""

import plotly.graph_objects as go

from sharing.bo1898.common.criterion import PFD_UNIT
from sharing.bo1898.common.figures import highest_of_each_stretch, profile_caption, profile_chart
from sharing.bo1898.path.inputs import PLACE_KEYS, PathInputs
from sharing.bo1898.path.propagation import RadioPath, margin_db
from sharing.figures.maps import Changes, Layer, Line, Map, Markers, Pick, map_round
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, ORANGE, PURPLE, RED, SKY, chart, criterion, thinned
from sharing.model.result import Result, figure_text
from sharing.radio import p452

# The stem of each mechanism's summary row and column, its label and its colour.
_MECHANISMS = (
    ("line_of_sight", "Line of sight", SKY),
    ("diffraction", "Diffraction", ORANGE),
    ("ducting", "Ducting", GREEN),
    ("troposcatter", "Troposcatter", PURPLE),
)


def _pfd(inputs: PathInputs, result: Result[RadioPath]) -> go.Figure:
    """Chart the pfd against distance, with the path's end and the limit."""
    rows = result.tables["distance"]
    rows = rows.iloc[highest_of_each_stretch(rows["pfd_dbw_m2_mhz"].to_numpy())]
    figure = chart("Distance (km)", f"Pfd, {PFD_UNIT}")
    figure.add_scatter(x=rows["distance_km"], y=rows["pfd_dbw_m2_mhz"], name=f"P.452-{inputs.edition}", line_color=BLUE)
    figure.add_scatter(
        x=[result.summary["distance"]],
        y=[result.summary["pfd"]],
        name="Path's end",
        mode="markers",
        marker={"color": BLUE, "size": 11, "symbol": "diamond"},
    )
    criterion(figure, f"Limit, {figure_text(inputs.limit_dbw_m2_mhz)}", y=inputs.limit_dbw_m2_mhz)
    return figure


def _profile(path: RadioPath) -> go.Figure:
    return profile_chart(path.ground.profile, path.ground.zone == p452.SEA, path.geometry, path.parameters)


class _FirstPick(Pick):
    """A path needs both ends, so the first click also puts the other end a little to the south."""

    def changes(self, latitude_deg: float, longitude_deg: float) -> Changes:
        to_the_south_deg = round(latitude_deg - 0.2, 4), round(longitude_deg, 4)
        both_ends = dict(zip(PLACE_KEYS, (*to_the_south_deg, *to_the_south_deg), strict=True))
        return {**both_ends, **super().changes(latitude_deg, longitude_deg)}


def _map(inputs: PathInputs, path: RadioPath) -> Map:
    """Map the path between two places, or the whole world to put it on. A click moves either end."""
    route = path.ground.route
    pick = Pick if route else _FirstPick
    picks = [pick("the transmitter", *PLACE_KEYS[:2]), pick("the receiver", *PLACE_KEYS[2:])]
    if not route:
        return Map([], pick=picks)
    latitudes_deg = route.latitude_deg[[0, -1]]
    longitudes_deg = route.longitude_deg[[0, -1]]
    colour = GREEN if margin_db(inputs, path.loss.basic_loss_db) >= 0 else RED
    layers: list[Layer] = [
        Line("Path", latitudes_deg, longitudes_deg, ORANGE, 2),
        Markers("Transmitter", latitudes_deg[:1], longitudes_deg[:1], BLUE, 11),
        Markers("Receiver", latitudes_deg[1:], longitudes_deg[1:], colour, 11, symbol="triangle-up"),
    ]
    margin_km = max(2, 0.3 * float(path.geometry.length_km))
    relief = route.terrain.height_m if route.terrain else None
    return map_round(layers, latitudes_deg, longitudes_deg, margin_km, pick=picks, relief=relief)


def _needed_loss_db(result: Result[RadioPath]) -> float:
    """Return the basic transmission loss at which the limit is just met."""
    return result.summary["basic_loss"] - result.summary["margin"]


def _mechanisms_at_the_end(result: Result[RadioPath]) -> go.Figure:
    """Chart each mechanism's loss at the path's end as a bar."""
    stems, labels, colours = zip(*_MECHANISMS, ("basic", "Combined", BLUE), strict=True)
    losses_db = [result.summary[f"{stem}_loss"] for stem in stems]
    figure = chart("Basic transmission loss (dB)")
    texts = [figure_text(loss_db) for loss_db in losses_db]
    figure.add_bar(x=losses_db, y=labels, orientation="h", marker_color=colours, text=texts, showlegend=False)
    criterion(figure, "Needed", x=_needed_loss_db(result))
    return figure.update_traces(textposition="inside", insidetextanchor="start").update_yaxes(autorange="reversed")


def _mechanisms_along(result: Result[RadioPath]) -> go.Figure:
    """Chart each mechanism's loss against distance."""
    rows = result.tables["distance"]
    rows = rows.iloc[thinned(len(rows))]
    combined_db = rows["basic_loss_db"]
    figure = chart("Distance (km)", "Basic transmission loss (dB)")
    figure.add_scatter(x=rows["distance_km"], y=combined_db, name="Combined", line={"color": BLUE, "width": 4})
    for stem, label, colour in _MECHANISMS:
        figure.add_scatter(
            x=rows["distance_km"], y=rows[f"{stem}_db"], name=label, line={"color": colour, "width": 1.5}
        )
    needed_db = _needed_loss_db(result)
    criterion(figure, "Needed", y=needed_db)
    return figure.update_yaxes(range=[min(combined_db.min(), needed_db) - 3, max(combined_db.max(), needed_db) + 25])


def panels(inputs: PathInputs, result: Result[RadioPath]) -> list[Panel]:
    path = result.detail
    edition = f"P.452-{inputs.edition}"
    criterion_note = f"{inputs.rx_height_m:g} m above the ground, exceeded for {inputs.time_percent:g} % of the time."
    mechanisms_note = (
        "Line of sight is the loss with nothing in the way. Beyond the horizon the least of the other three leads; "
        "near it, P.452 blends them."
    )
    found = [
        Panel("Path", "Pfd against distance", lambda: _pfd(inputs, result), criterion_note, overlay=True),
        Panel("Path", "The profile and its horizon rays", lambda: _profile(path), profile_caption(path.parameters)),
        Panel(
            "Mechanisms", f"Loss at the path's end ({edition})", lambda: _mechanisms_at_the_end(result), mechanisms_note
        ),
        Panel("Mechanisms", f"Loss against distance ({edition})", lambda: _mechanisms_along(result)),
    ]
    if path.ground.route:
        found.insert(2, Panel("Path", "Where the path runs", lambda: _map(inputs, path), wide=True))
    elif inputs.profile is None:
        note = "This path is nowhere in particular until its two ends are placed."
        found.append(Panel("Map", "The path's ends", lambda: _map(inputs, path), note, wide=True))
    return found
