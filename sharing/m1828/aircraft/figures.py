"""Figures of m1828.aircraft."""

import numpy as np
import plotly.graph_objects as go

from sharing.figures.panel import Panel
from sharing.figures.style import GREEN, GREY, ORANGE, RED, chart, criterion
from sharing.m1828.aircraft.inputs import AircraftInputs
from sharing.m1828.common.antennas import make_antenna
from sharing.m1828.common.figures import COLOURS, elevation_chart
from sharing.m1828.common.limits import LIMITS, PROVISIONS
from sharing.m1828.common.wording import ROUNDING_DB
from sharing.model.result import Result, figure_text

EIRP = "E.i.r.p. of the whole carrier (dBW)"


def _masks(result: Result[None], width: float) -> go.Figure:
    figure, directions = elevation_chart(EIRP, 440), result.tables["directions"]
    for limit in LIMITS:
        if len(rows := directions[directions["part"] == limit.letter]):
            line = {"color": COLOURS[limit.letter], "width": width}
            figure.add_scatter(x=rows["elevation_deg"], y=rows["allowed_eirp_dbw"], name=limit.label, line=line)
    return figure


def _over_masks(result: Result[None]) -> go.Figure:
    figure, worst = _masks(result, 2), result.tables["worst"]
    rows = result.tables["directions"].sort_values("elevation_deg")
    figure.add_scatter(
        x=rows["elevation_deg"], y=rows["eirp_dbw"], name="The aircraft", line={"color": ORANGE, "width": 3}
    )
    for ray in worst.to_dict("records"):
        colour = GREEN if ray["margin_db"] >= -ROUNDING_DB else RED
        x, levels = ray["elevation_deg"], (ray["eirp_dbw"], ray["allowed_eirp_dbw"])
        figure.add_scatter(
            x=[x, x], y=levels, line={"color": colour, "dash": "dot"}, showlegend=False, hoverinfo="skip"
        )
        figure.add_annotation(
            x=x,
            y=max(levels),
            text=f"<b>{ray['part']}: {figure_text(ray['margin_db'], 2)} dB</b>",
            font_color=colour,
            arrowcolor=colour,
            arrowwidth=1,
            ax=-35 if x > 75 else 35 if x < -75 else 0,
            ay=-40,
        )
    # The antenna's nulls would otherwise squeeze the part that matters.
    top = max(rows["allowed_eirp_dbw"].max(), rows["eirp_dbw"].max())
    bottom = min(rows["allowed_eirp_dbw"].min(), worst["eirp_dbw"].min())
    return figure.update_yaxes(range=[max(min(bottom, rows["eirp_dbw"].min()) - 3, bottom - 20), top + 6])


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


def _by_height(inputs: AircraftInputs, result: Result[None]) -> go.Figure:
    figure, heights = chart("Height (km)", "Margin (dB)"), result.tables["heights"]
    marks_km = [inputs.altitude_km, result.summary["lowest_height_ground"]]
    heights = heights[heights["altitude_km"].between(np.nanmin(marks_km) / 4, 2 * np.nanmax(marks_km))]
    for limit in LIMITS:
        if (column := f"margin_{limit.key}_db") in heights:
            name, colour = f"Part {limit.letter}", COLOURS[limit.letter]
            figure.add_scatter(x=heights["altitude_km"], y=heights[column], name=name, mode="lines", line_color=colour)
    here = {"x": [inputs.altitude_km], "y": [result.summary["margin"]]}
    figure.add_scatter(**here, name="The aircraft", mode="markers", marker={"color": ORANGE, "size": 11})
    criterion(figure, "Limit", y=0)
    return figure


def _pattern(inputs: AircraftInputs) -> go.Figure:
    antenna = make_antenna(inputs.antenna, inputs.pattern)
    angle_deg = np.union1d(np.arange(-90, 91), antenna.corners_deg)
    figure = chart("Elevation in the aircraft's own frame (°)", "Gain (dBi)")
    figure.add_scatter(x=angle_deg, y=antenna.gain_dbi(angle_deg), name="Gain", line_color=ORANGE)
    return figure.update_xaxes(range=[-90, 90], dtick=30)


def _bands(inputs: AircraftInputs) -> go.Figure:
    parts = (*LIMITS, *PROVISIONS)
    figure = chart("Frequency (MHz)", height=300)
    figure.add_bar(
        y=[*(f"Part {part.letter}, {part.protects}" for part in parts), "The carrier"],
        base=[*(part.low_mhz for part in parts), inputs.frequency_mhz - inputs.bandwidth_mhz / 2],
        x=[*(part.high_mhz - part.low_mhz for part in parts), inputs.bandwidth_mhz],
        orientation="h",
        marker_color=[*(COLOURS.get(part.letter, GREY) for part in parts), ORANGE],
        hoverinfo="skip",
    )
    edges_mhz = (inputs.frequency_mhz - inputs.bandwidth_mhz / 2, inputs.frequency_mhz + inputs.bandwidth_mhz / 2)
    figure.add_vrect(*edges_mhz, fillcolor=ORANGE, opacity=0.3, line={"color": ORANGE, "width": 1})
    return figure.update_yaxes(autorange="reversed").update_xaxes(tickformat="d")


def panels(inputs: AircraftInputs, result: Result[None]) -> list[Panel]:
    bands = Panel("Bands", "The carrier and the bands of Parts A to E", lambda: _bands(inputs), wide=True)
    if "worst" not in result.tables:
        return [bands]
    isotropic = inputs.antenna == "isotropic"
    more = "Height and antenna"
    return [
        Panel(
            "Margins",
            "The aircraft's e.i.r.p. and the masks",
            lambda: _over_masks(result),
            "The aircraft complies where its line is under the masks. Each elevation is at its worst azimuth, and each "
            "mask is scaled to this carrier. Dotted lines mark the least margins.",
            wide=True,
            overlay=True,
        ),
        Panel(more, "Margin against height", lambda: _by_height(inputs, result), wide=isotropic, overlay=True),
        *[Panel(more, "The antenna", lambda: _pattern(inputs), overlay=True)] * (not isotropic),
        Panel(
            "Test mask",
            "A simplified mask for testing",
            lambda: _test_mask(result),
            "The steps never rise above the exact masks, the thin lines.",
            wide=True,
        ),
        bands,
    ]
