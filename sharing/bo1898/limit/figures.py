"""Figures of bo1898.limit."""

from itertools import accumulate

import plotly.graph_objects as go

from sharing.bo1898.common.criterion import PFD_UNIT
from sharing.bo1898.limit.study import LimitInputs
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, chart
from sharing.model.result import Result, figure_text


def _build_up(result: Result[None]) -> go.Figure:
    """Chart the steps of the derivation as a waterfall."""
    value = result.summary
    steps = {
        "Noise": value["noise_power"],
        "Allowance": value["aggregate_i_over_n"],
        "Shared": value["single_i_over_n"] - value["aggregate_i_over_n"],
        "Dish gain": -value["gain"],
        "4π/λ²": value["gain"] - value["effective_area"],
        "Limit": value["pfd_limit"],
    }
    levels = list(accumulate(steps.values()))[:-1]
    base = min(levels) - 10
    figure = chart("", f"Level, dB(W/MHz), then {PFD_UNIT}")
    figure.add_waterfall(
        x=list(steps),
        y=[value["noise_power"] - base, *list(steps.values())[1:]],
        base=base,
        measure=["absolute", *["relative"] * 4, "total"],
        text=[figure_text(step) for step in steps.values()],
        textposition="outside",
        hoverinfo="x+text",
        increasing_marker_color=BLUE,
        decreasing_marker_color=ORANGE,
        totals_marker_color=GREY,
        connector_line_color=GREY,
    )
    return figure.update_yaxes(range=[base, max(levels) + 6])


def _sensitivity(result: Result[None]) -> go.Figure:
    """Chart the limit against each input, as a multiple of its present value."""
    figure = chart("Assumption, as a multiple of its present value", f"Pfd limit, {PFD_UNIT}")
    dashes = ("solid", "solid", "solid", "dash", "solid")  # temperature and allowance coincide
    for (key, rows), dash in zip(result.tables["sensitivity"].groupby("input", sort=False), dashes, strict=True):
        label = LimitInputs.described()[str(key)].label
        figure.add_scatter(x=rows["factor"], y=rows["pfd_limit_dbw_m2_mhz"], name=label, line_dash=dash)
    return figure.update_xaxes(type="log", tickvals=[0.5, 0.8, 1, 1.25, 2])


def panels(_inputs: LimitInputs, result: Result[None]) -> list[Panel]:
    return [
        Panel("Charts", "From the receiver's noise to the limit", lambda: _build_up(result)),
        Panel("Charts", "Sensitivity to each assumption", lambda: _sensitivity(result), overlay=True),
    ]
