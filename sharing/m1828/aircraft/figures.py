"""Figures of m1828.aircraft."""

from functools import partial
from itertools import cycle

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.figures.panel import Panel
from sharing.figures.style import GREEN, GREY, ORANGE, RED, SERIES, chart, criterion
from sharing.m1828.aircraft.inputs import AircraftInputs, is_directional
from sharing.m1828.common.figures import COLOURS, elevation_chart
from sharing.m1828.common.limits import LIMITS, PROVISIONS, ROUNDING_DB
from sharing.model.result import Result, figure_text

_HEIGHT = "Height above the ground (km)"


def _masks(result: Result[None], width: float) -> go.Figure:
    """Return a chart of each Part's mask, scaled to the aircraft's whole emission."""
    figure = elevation_chart("E.i.r.p. of the whole emission (dBW)", 440)
    directions = result.tables["directions"]
    for limit in LIMITS:
        rows = directions[directions["part"] == limit.letter]
        if len(rows):
            line = {"color": COLOURS[limit.letter], "width": width}
            figure.add_scatter(x=rows["elevation_deg"], y=rows["allowed_eirp_dbw"], name=limit.label, line=line)
    return figure


def _over_masks(result: Result[None]) -> go.Figure:
    """Return the aircraft's e.i.r.p. over the masks, with each Part's least margin marked."""
    figure = _masks(result, 2)
    directions = result.tables["directions"]
    worst = result.tables["worst"]

    # Each Part may see other emitters, so the aircraft's line is broken between the Parts.
    runs = [rows[["elevation_deg", "eirp_dbw"]] for _, rows in directions.groupby("part")]
    elevation_deg, eirp_dbw = np.vstack([block for run in runs for block in (run, [np.nan, np.nan])]).T
    figure.add_scatter(x=elevation_deg, y=eirp_dbw, name="The aircraft", line={"color": ORANGE, "width": 3})

    for ray in worst.to_dict("records"):
        colour = GREEN if ray["margin_db"] >= -ROUNDING_DB else RED
        x = ray["elevation_deg"]
        levels_dbw = (ray["eirp_dbw"], ray["allowed_eirp_dbw"])
        line = {"color": colour, "dash": "dot"}
        figure.add_scatter(x=[x, x], y=levels_dbw, line=line, showlegend=False, hoverinfo="skip")
        figure.add_annotation(
            x=x,
            y=max(levels_dbw),
            text=f"<b>{ray['part']}: {figure_text(ray['margin_db'], 2)} dB</b>",
            font_color=colour,
            arrowcolor=colour,
            arrowwidth=1,
            ax=-35 * np.sign(x) if abs(x) > 75 else 0,  # away from the chart's edge
            ay=-40,
        )

    # The antenna's nulls would otherwise squeeze the part that matters.
    top_dbw = max(directions["allowed_eirp_dbw"].max(), directions["eirp_dbw"].max())
    needed_dbw = min(directions["allowed_eirp_dbw"].min(), worst["eirp_dbw"].min())
    bottom_dbw = max(min(needed_dbw, directions["eirp_dbw"].min()) - 3, needed_dbw - 20)
    return figure.update_yaxes(range=[bottom_dbw, top_dbw + 6])


def _test_mask(result: Result[None]) -> go.Figure:
    figure = _masks(result, 1)
    for letter, rows in result.tables["test-mask"].groupby("part"):
        figure.add_scatter(
            x=rows[["from_elevation_deg", "to_elevation_deg"]].to_numpy().ravel(),
            y=np.repeat(rows["carrier_eirp_dbw"], 2),
            name=f"Test mask {letter!s}",
            mode="lines",
            line={"color": COLOURS[str(letter)], "width": 3},
        )
    return figure


def _envelope(inputs: AircraftInputs, rows: pd.DataFrame) -> go.Figure:
    """Return the permitted power against height at one frequency, with a line for each bank."""
    figure = chart(_HEIGHT, "Maximum permitted power (dBW)")
    directional = is_directional(inputs)
    banks_deg = rows["bank_deg"].unique() if directional else [0]
    for bank_deg, colour in zip(banks_deg, cycle(SERIES)):
        own = rows[rows["bank_deg"] == bank_deg]
        name = f"Bank {bank_deg:g}°" if directional else "Any bank"
        figure.add_scatter(
            x=own["altitude_km"], y=own["permitted_power_dbw"], name=name, mode="lines", line_color=colour
        )
    criterion(figure, "Present power", y=inputs.emission().power_dbw)
    return figure


def _by_height(inputs: AircraftInputs, result: Result[None]) -> go.Figure:
    """Return each Part's margin against height, round the aircraft's own and the lowest that complies."""
    figure = chart(_HEIGHT, "Margin (dB)")
    marks_km = [inputs.altitude_km, result.summary["lowest_height_ground"]]
    heights = result.tables["heights"]
    heights = heights[heights["altitude_km"].between(np.nanmin(marks_km) / 4, 2 * np.nanmax(marks_km))]
    for limit in LIMITS:
        if limit.margin_column in heights:
            look = {"name": f"Part {limit.letter}", "mode": "lines", "line_color": COLOURS[limit.letter]}
            figure.add_scatter(x=heights["altitude_km"], y=heights[limit.margin_column], **look)
    here = {"x": [inputs.altitude_km], "y": [result.summary["margin"]]}
    figure.add_scatter(**here, name="The aircraft", mode="markers", marker={"color": ORANGE, "size": 11})
    criterion(figure, "Limit", y=0)
    return figure


def _patterns(inputs: AircraftInputs) -> go.Figure:
    """Return the gain of each different antenna, as mounted, named by the first emitter that has it."""
    figure = chart("Elevation in the aircraft's own frame (°)", "Gain (dBi)")
    antennas = [emitter.antenna for emitter in inputs.emission().emitters]
    for antenna, colour in zip(dict.fromkeys(antennas), SERIES[1:], strict=False):
        elevation_deg = np.union1d(np.arange(-90, 91), antenna.corners_deg)
        name = "Gain" if len(antennas) == 1 else f"Emitter {antennas.index(antenna) + 1}"
        figure.add_scatter(x=elevation_deg, y=antenna.gain_dbi(elevation_deg), name=name, line_color=colour)
    return figure.update_xaxes(range=[-90, 90], dtick=30)


def _bands(inputs: AircraftInputs) -> go.Figure:
    """Return a bar for each Part's band and for each carrier, whose spectrum is also shaded across the Parts."""
    parts = (*LIMITS, *PROVISIONS)
    frequency_mhz, bandwidth_mhz = inputs.emission().carriers_mhz.T
    low_mhz = frequency_mhz - bandwidth_mhz / 2
    figure = chart("Frequency (MHz)", height=300)
    figure.add_bar(
        y=[*(part.label for part in parts), *("The aircraft" for _ in low_mhz)],
        base=[*(part.low_mhz for part in parts), *low_mhz],
        x=[*(part.high_mhz - part.low_mhz for part in parts), *bandwidth_mhz],
        orientation="h",
        marker_color=[*(COLOURS.get(part.letter, GREY) for part in parts), *(ORANGE for _ in low_mhz)],
        hoverinfo="skip",
    )
    shading = {"type": "rect", "yref": "y domain", "y0": 0, "y1": 1, "fillcolor": ORANGE, "opacity": 0.3}
    shapes = [
        {**shading, "x0": start_mhz, "x1": start_mhz + width_mhz, "line": {"color": ORANGE, "width": 1}}
        for start_mhz, width_mhz in zip(low_mhz, bandwidth_mhz, strict=True)
    ]
    figure.update_layout(shapes=shapes, barmode="overlay")
    return figure.update_yaxes(autorange="reversed").update_xaxes(tickformat="d")


def panels(inputs: AircraftInputs, result: Result[None]) -> list[Panel]:
    bands = Panel("Bands", "The carriers and the bands of Parts A to E", partial(_bands, inputs), wide=True)
    if "worst" not in result.tables:
        return [bands]
    found = [
        Panel(
            "Margins",
            "The aircraft's e.i.r.p. and the masks",
            partial(_over_masks, result),
            "The aircraft complies where its line is under the masks. Each elevation is at its worst azimuth, and each "
            "mask is scaled to the whole emission. Dotted lines mark the least margins.",
            wide=True,
            overlay=True,
        )
    ]

    # The operating table comes with the permitted level, after the verdict.
    envelope = result.tables.get("envelope")
    if envelope is not None:
        caption = "Under every assumption that can be checked. Where a line is level, Part A sets it."
        for frequency_mhz in envelope["frequency_mhz"].unique():
            draw = partial(_envelope, inputs, envelope[envelope["frequency_mhz"] == frequency_mhz])
            found.append(Panel("Operating table", f"Permitted power at {frequency_mhz:g} MHz", draw, caption))

    tab = "Height and antenna"
    directional = is_directional(inputs)
    found.append(
        Panel(tab, "Margin against height", partial(_by_height, inputs, result), wide=not directional, overlay=True)
    )
    if directional:
        found.append(Panel(tab, "Antenna gain", partial(_patterns, inputs), overlay=True))
    caption = "The steps never rise above the exact masks, the thin lines."
    test_mask = Panel("Test mask", "A simplified mask for testing", partial(_test_mask, result), caption, wide=True)
    return [*found, test_mask, bands]
