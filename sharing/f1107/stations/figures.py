"""Figures of f1107.stations."""

import numpy as np
import plotly.graph_objects as go

from sharing.f1107.results import figures as charts
from sharing.f1107.results.assembly import Detail
from sharing.f1107.scenario.budget import Sample
from sharing.f1107.sky.figures import Layers, framed, orbit_map, receiver_names, worst_markers
from sharing.f1107.stations.inputs import StationsInputs
from sharing.figures.maps import Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, RED, chart, criterion, plain, thinned
from sharing.model.result import Result, figure_text

MOST_MARKERS = 700  # of each colour
RANKED = 12


def _receivers_map(inputs: StationsInputs, result: Result[Detail]) -> Map:
    sample: Sample = result.detail.sample
    levels, stations = sample.i_over_n_db, result.tables["stations"]
    above, blind = levels > inputs.i_over_n_criterion_db, np.isinf(levels)
    layers: Layers = []
    for name, chosen, colour in (
        ("No satellite in view", blind, GREY),
        ("Within the criterion", ~above & ~blind, BLUE),
        ("Above it", above, ORANGE),
    ):
        if (rows := np.flatnonzero(chosen)[thinned(int(chosen.sum()), MOST_MARKERS)]).size:
            shown = stations.iloc[rows].assign(station=rows + 1)
            labels = [
                f"{label}: I/N {figure_text(level)} dB" if np.isfinite(level) else label
                for label, level in zip(receiver_names(shown), levels[rows], strict=True)
            ]
            layers.append(Markers(name, shown["latitude_deg"], shown["longitude_deg"], colour, 6, labels))
    spread = sample.receivers[thinned(len(levels), 5000)]
    return framed([*layers, *worst_markers(result)], spread.latitude_deg, spread.longitude_deg)


def _ranking(inputs: StationsInputs, result: Result[Detail]) -> go.Figure:
    worst = result.tables["worst"].head(RANKED)
    figure, places, limit = chart("I/N (dB)", height=460), np.arange(len(worst)), inputs.i_over_n_criterion_db
    base = min(worst["i_over_n_db"].min(), limit) - 2
    figure.add_bar(
        x=worst["i_over_n_db"] - base,
        y=places,
        base=base,
        orientation="h",
        marker={"color": np.where(worst["i_over_n_db"] > limit, RED, BLUE), "opacity": 0.55},
        text=[text.partition(";")[0] for text in worst["satellites"]],
        hovertext=[
            f"{figure_text(x)} dB, from {by}" for x, by in zip(worst["i_over_n_db"], worst["satellites"], strict=True)
        ],
        hoverinfo="text",
        textposition="outside",
        showlegend=False,
    )
    criterion(figure, "Criterion", x=limit)
    top = max(worst["i_over_n_db"].max(), limit)
    figure.update_xaxes(range=[base, top + 0.45 * (top - base)])
    names = [plain(name[:24]) for name in receiver_names(worst)]
    return figure.update_yaxes(tickvals=places, ticktext=names, autorange="reversed", showgrid=False)


def _arc_map(sample: Sample) -> Map:
    shown = sample.receivers[thinned(len(sample.receivers), 300)]
    return orbit_map(sample, [Markers("Receivers", shown.latitude_deg, shown.longitude_deg, BLUE, 4)])


def panels(inputs: StationsInputs, result: Result[Detail]) -> list[Panel]:
    tab = "Worst receivers"
    thinning = f" At most {MOST_MARKERS} of each colour are drawn." * (len(inputs.stations) > MOST_MARKERS)
    first = [Panel(tab, "Receivers", lambda: _receivers_map(inputs, result), f"Point at one for its I/N.{thinning}")]
    if "worst" in result.tables:
        caption = "Beside each bar: the strongest satellite and its share. The tables have the others."
        first.append(Panel(tab, "The worst, and their causes", lambda: _ranking(inputs, result), caption))
    return [
        *first,
        *charts.exceedance_panels("Exceedance", inputs, result),
        *charts.scatter_panels(inputs, result),
        Panel("GSO arc", "The visible GSO arc", lambda: _arc_map(result.detail.sample), wide=True),
        *charts.model_panels(inputs, result),
    ]
