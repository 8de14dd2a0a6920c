"""Figures of sa1154.links: the answer, then Annex 1's Figures 1 to 6."""

import math

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.figures.maps import Area, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SERIES, chart, criterion
from sharing.geo.shapes import box_area, cap_area, ring_area
from sharing.model.result import Result, figure_text
from sharing.radio.orbits import ground_track_deg, nodal_period_s
from sharing.radio.sphere import horizon_arc_deg
from sharing.sa1154.common.dense_systems import UNITS
from sharing.sa1154.links import footprints
from sharing.sa1154.links.budgets import LINKS, station_dishes
from sharing.sa1154.links.inputs import LinksInputs


def _spans(figure: go.Figure, capacity: pd.DataFrame, dot: str, end: str, end_symbol: str, hover: str) -> go.Figure:
    """Draw a row for each victim, and in it a line for each kind of unit from the column `dot` to the column `end`."""
    for place, (unit, colour) in enumerate(zip(UNITS.values(), SERIES, strict=False)):
        rows = capacity[capacity["kind"] == unit.name]
        y = np.arange(len(rows)) + 0.24 * (place - 1)
        gaps = np.full(len(rows), None)
        figure.add_scatter(
            x=np.column_stack([rows[dot], rows[end], gaps]).ravel(),
            y=np.repeat(y, 3),
            mode="lines",
            line={"color": colour, "width": 2.5},
            opacity=0.6,
            legendgroup=unit.name,
            showlegend=False,
            hoverinfo="skip",
        )
        for column, symbol in ((dot, "circle"), (end, end_symbol)):
            figure.add_scatter(
                x=rows[column],
                y=y,
                mode="markers",
                name=unit.label,
                marker={"color": colour, "size": 9, "symbol": symbol, "line": {"color": colour, "width": 2}},
                legendgroup=unit.name,
                showlegend=column == dot,
                customdata=np.column_stack([rows[dot], rows[end]]),
                hovertemplate=hover,
            )
    labels = [f"{row['victim']}<br>Table {row['table']}, {row['link']}" for row in rows.to_dict("records")]
    ticks = list(range(len(labels)))
    stripe = {
        "xref": "x domain",
        "x0": 0,
        "x1": 1,
        "fillcolor": "rgba(134,142,150,0.1)",
        "line": {"width": 0},
        "layer": "below",
    }
    figure.layout.shapes = [stripe | {"y0": tick - 0.5, "y1": tick + 0.5} for tick in ticks[::2]]
    figure.layout.margin.l = 260
    return figure.update_yaxes(tickvals=ticks, ticktext=labels, range=[len(labels) - 0.5, -0.5], showgrid=False)


def excess(capacity: pd.DataFrame) -> go.Figure:
    """Draw each victim's excess, from the mean to the worst case."""
    figure = chart("Interference above the acceptable level (dB)", height=460)
    hover = "Mean %{customdata[0]:.1f} dB, worst case %{customdata[1]:.1f} dB"
    _spans(figure, capacity, "mean_excess_db", "worst_excess_db", "line-ns", hover)
    criterion(figure, "Acceptable", x=0)
    return figure


def tolerable(capacity: pd.DataFrame) -> go.Figure:
    """Draw the active units that each victim tolerates, beside those assumed."""
    figure = chart("Units active at once", height=460)
    hover = "Tolerable %{customdata[0]:,.3r}, assumed %{customdata[1]:,.3r}"
    _spans(figure, capacity, "tolerable_active_units", "active_units", "circle-open", hover)
    return figure.update_xaxes(type="log", exponentformat="power")


def patterns(inputs: LinksInputs) -> go.Figure:
    """Draw Annex 1's Figure 2: the two dishes' gain against the angle off their axis."""
    figure = chart("Angle off the axis (°)", "Gain (dBi)")
    angle_deg = np.geomspace(0.05, 180, 500)
    for station, colour in zip(station_dishes(inputs), (BLUE, ORANGE), strict=True):
        name = f"{station.diameter_m:g} m, {station.service.lower()}"
        figure.add_scatter(x=angle_deg, y=station.gain_dbi(angle_deg), name=name, line_color=colour)
        if station.elevation_deg >= angle_deg[0]:
            figure.add_scatter(
                x=[station.elevation_deg],
                y=station.gain_dbi([station.elevation_deg]),
                mode="markers",
                marker={"color": colour, "size": 9},
                name="Horizon",
                showlegend=False,
            )
    return figure.update_xaxes(type="log", tickvals=[0.1, 0.3, 1, 3, 10, 30, 100, 180])


def horizon_gains(inputs: LinksInputs) -> go.Figure:
    """Draw each dish's gain round the horizon, and the mean gain that its table uses."""
    figure = chart("Azimuth from the beam (°)", "Gain to the horizon (dBi)")
    azimuth_deg = 180 * np.linspace(-1, 1, 601) ** 3
    for station, colour in zip(station_dishes(inputs), (BLUE, ORANGE), strict=True):
        name = f"{station.diameter_m:g} m at {station.elevation_deg:g}°"
        figure.add_scatter(x=azimuth_deg, y=station.horizon_gain_dbi(azimuth_deg), name=name, line_color=colour)
        figure.add_hline(y=station.gains_dbi(inputs.station_gains)[0], line={"color": colour, "dash": "dot"}, opacity=1)
    return figure.update_xaxes(dtick=60)


Point = tuple[float, float]

# Places in the sketch of Figure 1, which is 10 units wide.
STATION = (1.5, 0.75)
MOBILES = (8.0, 0.84)
LEO = (4.0, 5.0)
RELAY = (8.6, 8.6)


def _between(start: Point, end: Point, share: float) -> Point:
    """Return the point that lies a share (0 to 1) of the way from one point to another."""
    return start[0] + share * (end[0] - start[0]), start[1] + share * (end[1] - start[1])


def _arrow(figure: go.Figure, start: Point, end: Point, colour: str, dash: str) -> None:
    """Draw an arrow that stops short of the symbols at both its ends."""
    x, y = zip(_between(start, end, 0.07), _between(start, end, 0.93), strict=True)
    figure.add_scatter(
        x=x,
        y=y,
        mode="lines+markers",
        line={"color": colour, "dash": dash, "width": 2},
        marker={"symbol": "arrow", "angleref": "previous", "size": [0, 12], "opacity": 1, "line_width": 0},
    )


def _label(figure: go.Figure, place: Point, text: str, anchor: str, colour: str | None = None) -> None:
    figure.add_annotation(x=place[0], y=place[1], text=text, showarrow=False, xanchor=anchor, font_color=colour)


def diagram(capacity: pd.DataFrame) -> go.Figure:
    """Draw Annex 1's Figure 1: the wanted links, and the interference paths with their largest mean excess."""
    figure = chart(height=420)
    x = np.linspace(-1, 11, 60)
    ground = {"fill": "tozeroy", "fillcolor": "rgba(134,142,150,0.15)", "line_color": GREY}
    figure.add_scatter(x=x, y=0.75 - 0.018 * (x - 5) ** 2, mode="lines", **ground)

    # The wanted links, up and down.
    for lower, upper, text_up, text_down in (
        (STATION, LEO, "Earth-to-space<br>2025-2110 MHz", "Space-to-Earth<br>2200-2290 MHz"),
        (LEO, RELAY, "Return link<br>2200-2290 MHz", "Forward link<br>2025-2110 MHz"),
    ):
        _arrow(figure, (lower[0] - 0.05, lower[1] + 0.15), (upper[0] - 0.05, upper[1] + 0.15), GREY, "solid")
        _arrow(figure, (upper[0] + 0.05, upper[1] - 0.15), (lower[0] + 0.05, lower[1] - 0.15), GREY, "solid")
        middle = _between(lower, upper, 0.55)
        _label(figure, (middle[0] - 0.3, middle[1] + 0.55), text_up, "right")
        _label(figure, (middle[0] + 0.2, middle[1] - 0.75), text_down, "left")

    # The interference paths from the mobile units.
    relay = capacity["victim"].str.startswith("Relay")
    station = capacity["link"] == LINKS["space_earth"]
    for victim, rows, share, shift in (
        (STATION, station, 0.55, (0, 0.4)),
        (LEO, ~relay & ~station, 0.5, (0.55, 0.3)),
        (RELAY, relay, 0.5, (0.55, 0)),
    ):
        excess_db = capacity.loc[rows, "mean_excess_db"].max()
        colour = RED if excess_db > 0 else GREEN
        _arrow(figure, MOBILES, victim, colour, "dash")
        place = _between(MOBILES, victim, share)
        text = f"<b>{'+' if excess_db > 0 else ''}{figure_text(excess_db)} dB</b>"
        _label(figure, (place[0] + shift[0], place[1] + shift[1]), text, "center", colour)

    # The stations themselves.
    for place, text, symbol, colour, side in (
        (STATION, "Earth station", "triangle-up", BLUE, "middle left"),
        (MOBILES, "Mobile units", "square", ORANGE, "middle right"),
        (LEO, "Spacecraft", "diamond", BLUE, "top left"),
        (RELAY, "Relay satellite", "diamond", BLUE, "top center"),
    ):
        marker = {"symbol": symbol, "size": 18, "color": colour}
        figure.add_scatter(
            x=[place[0]], y=[place[1]], mode="markers+text", text=f"<b>{text}</b>", textposition=side, marker=marker
        )
    figure.update_traces(hoverinfo="skip").update_layout(showlegend=False, margin={"l": 10, "t": 0, "b": 10})
    figure.update_xaxes(visible=False, range=[0, 10], fixedrange=True)
    return figure.update_yaxes(visible=False, range=[0, 9.6], fixedrange=True)


def _view(place: tuple[float, float], altitude_km: float, colour: str) -> Area:
    """Return the area that a spacecraft sees from above a latitude and longitude."""
    return Area(f"Seen from {altitude_km:g} km", cap_area(*place, float(horizon_arc_deg(altitude_km))), colour)


def track_through(latitude_deg: float, longitude_deg: float, altitude_km: float, inclination_deg: float) -> Line:
    """Return one revolution's ground track, northward over the place or as near as the inclination allows."""
    # sin(latitude) = sin(inclination) · sin(angle along the orbit from its node)
    reach = max(math.sin(math.radians(inclination_deg)), 1e-12)
    phase_deg = math.degrees(math.asin(np.clip(math.sin(math.radians(latitude_deg)) / reach, -1, 1)))
    times_s = nodal_period_s(altitude_km, inclination_deg) * np.linspace(-0.5, 0.5, 361)
    node_deg = longitude_deg - ground_track_deg(altitude_km, inclination_deg, 0, 0, phase_deg)[1]
    track = ground_track_deg(altitude_km, inclination_deg, times_s, node_deg, phase_deg)
    return Line(f"{inclination_deg:g}° track", *track, PURPLE, dashed=True)


def _gso_map(inputs: LinksInputs) -> Map:
    place = (0, inputs.gso_longitude_deg)
    layers = (_view(place, inputs.gso_altitude_km, BLUE), Markers("Sub-satellite point", [0], [place[1]], ORANGE))
    return Map(layers, *place)


def _low_orbits_map(inputs: LinksInputs) -> Map:
    place = (inputs.latitude_deg, inputs.longitude_deg)
    widest_deg = float(horizon_arc_deg(max(inputs.low_altitude_km, inputs.middle_altitude_km)))
    layers = (
        _view(place, inputs.middle_altitude_km, BLUE),
        _view(place, inputs.low_altitude_km, ORANGE),
        track_through(*place, inputs.middle_altitude_km, inputs.track_inclination_deg),
        Markers("Spacecraft", [place[0]], [place[1]], PURPLE),
    )
    return Map(layers, *place, min(1.3 * widest_deg, 90), globe=True, pick=("latitude_deg", "longitude_deg"))


def _belt_map(inputs: LinksInputs) -> Map:
    edge_deg = footprints.belt_edge_deg(inputs)
    orbit = inputs.low_altitude_km, inputs.belt_inclination_deg
    track = ground_track_deg(*orbit, nodal_period_s(*orbit) * np.linspace(-1.5, 1.5, 721))
    return Map(
        (
            Area("Belt swept", box_area(-edge_deg, edge_deg, -180, 180).segmentize(2), BLUE),
            _view((0, 0), inputs.low_altitude_km, ORANGE),
            Line("Three revolutions", *track, PURPLE, dashed=True),
        )
    )


def _beam_map(inputs: LinksInputs) -> Map:
    centre = footprints.beam_centre_deg(inputs)
    layers = (
        Area("Relay's beam", ring_area(*footprints.beam_outline_deg(inputs)), BLUE),
        _view(centre, inputs.low_altitude_km, ORANGE),
        Markers("Under the relay", [0], [inputs.gso_longitude_deg], GREY),
    )
    return Map(layers, *centre, globe=True)


def panels(inputs: LinksInputs, result: Result[None]) -> list[Panel]:
    """Return the study's figures, in the order of their tabs."""
    capacity = result.tables["capacity"]
    gso, low, middle, belt, _ = (figure_text(area) for area in result.tables["footprints"]["area_million_km2"])
    return [
        Panel(
            "Excess",
            "Excess on each link, from the mean to the worst case",
            lambda: excess(capacity),
            "A dot is the mean and a tick the worst case. For an earth station they are the ring of units and one "
            "unit under the beam.",
            wide=True,
        ),
        Panel(
            "Tolerable units",
            "Active units that each link could tolerate, and those assumed",
            lambda: tolerable(capacity),
            "A dot is the tolerable number on average and a ring the number assumed: in view of the spacecraft, or "
            "round the earth station. Each kind of unit is given the whole allowance. However few there are, one "
            "badly placed unit may exceed the acceptable level in its own channel.",
            wide=True,
        ),
        Panel(
            "Paths and antennas",
            "Figure 1: the interference paths",
            lambda: diagram(capacity),
            "Grey arrows are the wanted links. Each dashed path carries its largest mean excess. Not to scale.",
            wide=True,
        ),
        Panel(
            "Paths and antennas",
            "Figure 2: earth station antennas",
            lambda: patterns(inputs),
            "The Appendix 8 pattern. A dot marks the horizon when the dish is at its lowest elevation.",
            overlay=True,
        ),
        Panel(
            "Paths and antennas",
            "Gain round the horizon",
            lambda: horizon_gains(inputs),
            "Dotted lines are the mean gains that Tables 3a and 3b use.",
            overlay=True,
        ),
        Panel(
            "Maps",
            "Figure 3: seen from the geostationary orbit",
            lambda: _gso_map(inputs),
            f"{gso} million km².",
            wide=True,
        ),
        Panel(
            "Maps",
            "Figure 4: seen from low orbits",
            lambda: _low_orbits_map(inputs),
            f"{low} and {middle} million km².",
        ),
        Panel(
            "Maps",
            "Figure 6: a relay's beam and a low orbit's view",
            lambda: _beam_map(inputs),
            f"A beam {figure_text(footprints.beamwidth_deg(inputs))}° wide covers {inputs.beam_area_million_km2:g} "
            "million km² at nadir, and more when it is slanted.",
        ),
        Panel(
            "Maps",
            f"Figure 5: swept by a {inputs.belt_inclination_deg:g}° orbit",
            lambda: _belt_map(inputs),
            f"Up to {figure_text(footprints.belt_edge_deg(inputs))}° north and south: {belt} million km².",
            wide=True,
        ),
    ]
