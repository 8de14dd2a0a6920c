"""Figures of f1107.stations."""

from typing import cast

import numpy as np
import plotly.graph_objects as go

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.results import figures as charts
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.causes import receiver_names
from sharing.f1107.stations.inputs import StationsInputs
from sharing.figures.maps import Map, Markers, verdict_markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, RED, chart, criterion, plain, thinned
from sharing.model.result import Result, figure_text
from sharing.words import shortened

MOST_MARKERS = 5000  # of each colour
RANKED = 12

_STATUSES = {"within": "pass", "above": "fail", "out-of-band": "unjudged", "no-azimuth": "unjudged"}


def _receivers_map(result: Result) -> Map:
    """Return a map of the receivers by their status. A long list is thinned, but keeps its worst."""
    stations = result.tables["stations"]
    groups = [np.flatnonzero(stations["status"] == status) for status in _STATUSES]
    rows = np.concatenate([group[thinned(group.size, MOST_MARKERS)] for group in groups])
    if "worst" in result.tables:
        rows = np.union1d(rows, result.tables["worst"]["station"] - 1)
    shown = stations.iloc[rows].assign(station=rows + 1)
    labels = [
        f"{label}: I/N {figure_text(level)} dB" if np.isfinite(level) else label
        for label, level in zip(receiver_names(shown), shown["i_over_n_db"], strict=True)
    ]
    places = shown["latitude_deg"].to_numpy(), shown["longitude_deg"].to_numpy()
    names = {"pass": "Within the I/N criterion", "fail": "Above it"}
    return charts.framed(
        [*verdict_markers(*places, shown["status"].map(_STATUSES).tolist(), labels, names=names)], *places
    )


def _ranking(inputs: StationsInputs, result: Result) -> go.Figure:
    """Draw a bar of I/N for each of the worst receivers, labelled with its strongest satellite."""
    worst = result.tables["worst"].head(RANKED)
    figure = chart("I/N (dB)", height=460)
    places = np.arange(len(worst))
    limit = inputs.i_over_n_criterion_db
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
    names = [plain(shortened(name, 24)) for name in receiver_names(worst)]
    return figure.update_yaxes(tickvals=places, ticktext=names, autorange="reversed", showgrid=False)


def _arc_map(scene: Scene) -> Map:
    shown = scene.receivers[thinned(len(scene.receivers), 300)]
    return charts.orbit_map(scene, [Markers("Receivers", shown.latitude_deg, shown.longitude_deg, BLUE, 4)])


def panels(inputs: StationsInputs, result: Result[Detail | None]) -> list[Panel]:
    """Return the study's maps and charts; only the first map where no row is judged."""
    tab = "Worst receivers"
    thinning = f"At most about {MOST_MARKERS} of each colour are drawn." if len(inputs.stations) > MOST_MARKERS else ""
    first = [Panel(tab, "Receivers", lambda: _receivers_map(result), thinning)]
    if result.detail is None:
        return first
    judged = cast(Result[Detail], result)
    if "worst" in result.tables:
        caption = "Beside each bar: the strongest satellite and its share. The tables have the others."
        first.append(Panel(tab, "The worst, and their causes", lambda: _ranking(inputs, result), caption))
    return [
        *first,
        *charts.exceedance_panels("Exceedance", inputs, judged),
        *charts.scatter_panels(inputs, judged),
        *charts.source_panels("GSO arc", result),
        Panel("GSO arc", "The visible GSO arc", lambda: _arc_map(judged.detail.sample.scene), wide=True),
        *charts.model_panels(inputs, judged),
    ]
