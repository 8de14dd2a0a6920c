"""Bars, histograms and waterfalls."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Patch

from sharing.figures.print_chart.looks import POINTS_PER_PIXEL, colour, lettering, stroke, words
from sharing.figures.print_chart.plots import Plot
from sharing.figures.print_chart.scatters import error_bars
from sharing.figures.print_chart.spec import Spec
from sharing.figures.style import GREEN, GREY, RED
from sharing.radio.units import Floats, floats

_GAP = 0.2  # plotly's own, as a share of the room for each bar
_TEXT_PLACES = {"outside": "edge", "auto": "edge", "inside": "center", "none": None}


def _is_level(spec: Spec) -> bool:
    return bool(spec.get("orientation") == "h")


def _places_and_lengths(plot: Plot, spec: Spec) -> tuple[Floats, Floats]:
    if _is_level(spec):
        return plot.y.place(spec.get("y")), floats(spec.get("x"))
    return plot.x.place(spec.get("x")), floats(spec.get("y"))


def _draw(plot: Plot, spec: Spec, places: Floats, lengths: Floats, bases: Any, widths: Any, inks: Any) -> Patch:
    opacity = spec.get("opacity", 1) * spec.get("marker.opacity", 1)
    faces = [colour(css, opacity) for css in np.atleast_1d(inks)]
    edge = {"edgecolor": colour(spec.get("marker.line.color", "#444444"))}
    look = {"color": faces, "linewidth": POINTS_PER_PIXEL * spec.get("marker.line.width", 0), "zorder": 2, **edge}
    bars = (plot.axes.barh if _is_level(spec) else plot.axes.bar)(places, lengths, widths, bases, **look)
    texts, where = spec.get("text"), spec.one_of("textposition", _TEXT_PLACES, "auto")
    if texts is not None and where:
        labels = list(map(words, np.broadcast_to(np.asarray(texts, dtype=object), places.shape)))
        plot.axes.bar_label(bars, labels, label_type=where, padding=2, **lettering(spec, "", "textfont"))
        plot.axes.margins(**{"x" if _is_level(spec) else "y": 0.16})
    if "base" in spec.values:
        plot.axes.use_sticky_edges = False
    ends = bases + lengths
    x, y = (ends, places) if _is_level(spec) else (places, ends)
    error_bars(plot, spec, x, y, GREY)
    return Patch(facecolor=faces[0] if faces else "none")


def _room(layout: Spec, places: Floats) -> float:
    steps = np.diff(np.unique(places))
    return float((steps.min() if steps.size else 1) * (1 - layout.get("bargap", _GAP)))


def draw_bar(plot: Plot, spec: Spec, default_colour: str, bars: Sequence[Spec]) -> Patch:
    """`bars` are all those of this plot, which this one stands beside or upon."""
    layout, position = plot.x.layout, bars.index(spec)
    mode = layout.one_of("barmode", {name: name for name in ("group", "overlay", "stack", "relative")}, "group")
    every = [_places_and_lengths(plot, other) for other in bars]
    places, lengths = every[position]
    room = _room(layout, np.concatenate([others for others, _ in every]))
    bases = np.broadcast_to(floats(spec.get("base", 0)), places.shape).copy()
    if mode == "group":
        room /= len(bars)
        places = places + room * (position - (len(bars) - 1) / 2)
    elif mode != "overlay" and "base" not in spec.values:
        for other_places, other_lengths in every[:position]:
            under = places[:, None] == other_places
            if mode == "relative":
                under &= (lengths[:, None] < 0) == (other_lengths < 0)
            bases += under @ np.nan_to_num(other_lengths)
    inks = spec.get("marker.color", default_colour)
    return _draw(plot, spec, places, lengths, bases, floats(spec.get("width", room)), inks)


def draw_histogram(plot: Plot, spec: Spec, default_colour: str) -> Patch:
    values = floats(spec.get("x"))
    values = values[np.isfinite(values)]
    counts, edges = np.histogram(values, spec.get("nbinsx", "auto"))
    if spec.one_of("histnorm", {"": False, "percent": True}, ""):
        counts = 100 * counts / max(len(values), 1)
    widths = np.diff(edges) * (1 - plot.x.layout.get("bargap", 0))
    centres = (edges[:-1] + edges[1:]) / 2
    return _draw(plot, spec, centres, floats(counts), 0, widths, spec.get("marker.color", default_colour))


def draw_waterfall(plot: Plot, spec: Spec) -> Patch:
    places, steps = _places_and_lengths(plot, spec)
    base = level = spec.get("base", 0)
    starts, ends, inks = [], [], []
    for measure, step in zip(spec.get("measure", ["relative"] * len(steps)), steps, strict=True):
        starts.append(level if measure == "relative" else base)
        level = level if measure == "total" else starts[-1] + step
        ends.append(level)
        kind, ink = ("totals", GREY) if measure != "relative" else ("increasing", GREEN)
        kind, ink = ("decreasing", RED) if measure == "relative" and step < 0 else (kind, ink)
        inks.append(spec.get(f"{kind}.marker.color", ink))
    link = stroke(spec, GREY, "connector.line.") | {"linewidth": 0.6, "zorder": 1.5}
    (plot.axes.vlines if _is_level(spec) else plot.axes.hlines)(ends[:-1], places[:-1], places[1:], **link)
    room = _room(plot.x.layout, places)
    return _draw(plot, spec, places, floats(ends) - floats(starts), floats(starts), room, inks)
