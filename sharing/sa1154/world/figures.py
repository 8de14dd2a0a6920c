"""Figures of sa1154.world."""

import math

import numpy as np
import plotly.graph_objects as go

from sharing.figures.maps import Area, Field, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, PURPLE, SKY, chart, criterion, plain
from sharing.geo.population import CREDIT
from sharing.geo.shapes import cap_area
from sharing.model.result import Result, figure_text
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import Floats
from sharing.sa1154.common.figures import EXCESS_TITLE, criterion_point, percent_axis
from sharing.sa1154.common.protection import TIME_PERCENT
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.wording import blank_infinite
from sharing.sa1154.world.field import ExcessMap
from sharing.sa1154.world.inputs import WorldInputs


def _receiver(inputs: WorldInputs) -> list[Markers]:
    """Return the marker of the earth station or the relay, where one of them is the victim."""
    if inputs.criterion == "2.1":
        return [Markers("Earth station", [inputs.station_latitude_deg], [inputs.station_longitude_deg], PURPLE, 9)]
    if inputs.criterion == "2.2":
        return [Markers("Relay, overhead", [0], [inputs.relay_longitude_deg], PURPLE, 10)]
    return []


def _map(
    inputs: WorldInputs, result: Result[ExcessMap], name: str, values: Floats, levels: list[float], diverging: bool
) -> Map:
    """Map values by whole degree in bands between `levels`, with the orbit's reach and the stated point."""
    world = result.detail
    round_the_world = np.append(world.longitude_deg, 180)
    closed = np.hstack([values, values[:, :1]])
    spacecraft = Spacecraft.of(inputs)
    reach_deg = min(spacecraft.inclination_deg, 180 - spacecraft.inclination_deg)
    here = inputs.latitude_deg, inputs.longitude_deg
    value = result.summary
    label = f"{figure_text(value['point_people'], 0)} million people"
    if math.isfinite(value["point_excess"]):
        label += f", excess {figure_text(value['point_excess'])} dB"
    parallels = np.repeat([reach_deg, np.nan, -reach_deg], [361, 1, 361]), [*round_the_world, np.nan, *round_the_world]
    return Map(
        [
            Field(name, world.latitude_deg, round_the_world, closed, levels, diverging),
            Line("The orbit's reach", *parallels, colour=GREY, dashed=True),
            Area(
                "In view from the stated point",
                cap_area(*here, float(horizon_arc_deg(spacecraft.altitude_km))),
                GREEN,
                0.05,
            ),
            Markers("Stated point", [here[0]], [here[1]], GREEN, labels=[label]),
            *_receiver(inputs),
        ],
        pick=("latitude_deg", "longitude_deg"),
    )


def _excess_map(inputs: WorldInputs, result: Result[ExcessMap]) -> Map:
    """Map the excess, in about ten bands of a round width that reach below the criterion."""
    excess_db = blank_infinite(result.detail.excess_db)
    finite_db = excess_db[np.isfinite(excess_db)] if np.isfinite(excess_db).any() else np.zeros(1)
    top = float(finite_db.max())
    bottom = max(float(finite_db.min()), min(top - 40, -10))
    step = next((size for size in (1, 2, 5, 10) if top - bottom <= 11 * size), 20)
    levels = [float(step * n) for n in range(math.floor(bottom / step), math.floor(top / step) + 2)]
    return _map(inputs, result, "Excess (dB)", excess_db, levels, diverging=True)


def _people_map(inputs: WorldInputs, result: Result[ExcessMap]) -> Map:
    """Map the people in view, in ten bands that rise by 1, 2, 5."""
    millions = result.detail.people / 1e6
    ladder = [float(digit * 10**power) for power in range(-5, 8) for digit in (1, 2, 5)]
    top = int(np.searchsorted(ladder, millions.max()))
    return _map(inputs, result, "People (million)", millions, ladder[max(top - 10, 0) : top + 1], diverging=False)


def _exceedance(inputs: WorldInputs, result: Result[ExcessMap]) -> go.Figure:
    """Draw the share of time at or above each excess, with the point of the criterion."""
    rows = result.tables["exceedance"]
    figure = chart(EXCESS_TITLE, "Time at or above (%)")
    rows = rows[rows["excess_db"] >= min(rows["excess_db"].max() - 40, -10)]
    name = plain(Spacecraft.of(inputs).label)
    # No time is spent above the peak, so the curve falls to the axis there.
    x = [*rows["excess_db"][:1], *rows["excess_db"]]
    y = [1e-4, *rows["time_percent"]]
    criterion_point(figure.add_scatter(x=x, y=y, mode="lines", name=name))
    return percent_axis(figure, 0.01).update_xaxes(range=[min([*x, 0]) - 2, max([*x, 0]) + 2])


def _inclinations(inputs: WorldInputs, result: Result[ExcessMap]) -> go.Figure:
    """Draw the time above the criterion against the inclination, with this orbit marked."""
    rows = result.tables["inclinations"]
    figure = chart("Inclination, or 180° less it (°)", "Time above the criterion (%)")
    spacecraft = Spacecraft.of(inputs)
    figure.add_scatter(
        x=rows["inclination_deg"], y=rows["time_exceeded_percent"], name=f"{spacecraft.altitude_km:.0f} km"
    )
    own = min(spacecraft.inclination_deg, 180 - spacecraft.inclination_deg)
    figure.add_scatter(x=[own], y=[result.summary["time_exceeded"]], mode="markers", marker_size=11, name="This orbit")
    criterion(figure, "0.1 %", y=TIME_PERCENT)
    return figure.update_xaxes(dtick=15).update_yaxes(rangemode="tozero")


def _people(result: Result[ExcessMap]) -> go.Figure:
    """Draw the people in view as Annex 1 prints them, beside the estimate."""
    rows = result.tables["people"]
    figure = chart("", "People in view (million)", height=340)
    views = [f"{figure_text(km, 0)} km<br>{view}" for km, view in zip(rows["altitude_km"], rows["view"], strict=True)]
    for column, name, colour in (
        ("printed_millions", "Annex 1", GREY),
        ("estimate_millions", "Estimate there", BLUE),
        ("most_anywhere_millions", "The most anywhere", SKY),
    ):
        text = [figure_text(value, 0) for value in rows[column]]
        figure.add_bar(x=views, y=rows[column], text=text, textposition="outside", name=name, marker_color=colour)
    return figure.update_traces(cliponaxis=False).update_xaxes(showgrid=False)


def panels(inputs: WorldInputs, result: Result[ExcessMap]) -> list[Panel]:
    """Return the study's figures, in the order of their tabs."""
    credit = CREDIT if inputs.population == "estimate" else ""
    clear = f"Red is above the criterion. Where the map is clear, few or no people are in view. {credit}".strip()
    return [
        Panel("Result", "Excess above each sub-satellite point", lambda: _excess_map(inputs, result), clear, wide=True),
        Panel("Result", "Share of time above each level", lambda: _exceedance(inputs, result), overlay=True),
        Panel("Result", "Other inclinations", lambda: _inclinations(inputs, result), overlay=True),
        Panel("People in view", "Beside Annex 1's figures", lambda: _people(result), CREDIT, wide=True),
        Panel("People in view", "From this altitude", lambda: _people_map(inputs, result), wide=True),
    ]
