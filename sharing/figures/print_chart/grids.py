"""Heat maps and contours, and the colour bar that they share with markers."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize

from sharing.figures.print_chart.looks import FONT_PT, colour_map, stroke, words
from sharing.figures.print_chart.plots import Plot
from sharing.figures.print_chart.spec import Spec
from sharing.figures.style import GREY
from sharing.radio.units import Floats, floats


def colour_bar(plot: Plot, spec: Spec, values: Floats, colours: Colormap, prefix: str = "") -> ScalarMappable:
    """The scale for a marker's colours (`prefix` is `marker.`) or a grid's, drawn if the chart shows it."""
    letter, finite = "c" if prefix else "z", values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    if (middle := spec.get(f"{prefix}{letter}mid")) is not None:
        reach = max(high - middle, middle - low)
        low, high = middle - reach, middle + reach
    low, high = spec.get(f"{prefix}{letter}min", low), spec.get(f"{prefix}{letter}max", high)
    scale = ScalarMappable(Normalize(low, high), colours)
    title = spec.get(f"{prefix}colorbar.title.text")
    if spec.get(f"{prefix}showscale", not prefix or title is not None):
        bar = plot.axes.figure.colorbar(scale, ax=plot.axes, aspect=28, pad=0.02)
        bar.set_label(words(title or ""), fontsize=FONT_PT + 0.5)
        bar.ax.tick_params(labelsize=FONT_PT)
        if (ticks := spec.get(f"{prefix}colorbar.tickvals")) is not None:
            labels = spec.get(f"{prefix}colorbar.ticktext")
            bar.set_ticks(ticks, labels=None if labels is None else list(map(words, labels)))
    return scale


def _grid(plot: Plot, spec: Spec) -> tuple[Floats, Floats, Floats]:
    values = floats(spec.get("z"))
    rows, columns = values.shape
    return plot.x.place(spec.get("x", range(columns))), plot.y.place(spec.get("y", range(rows))), values


def draw_heatmap(plot: Plot, spec: Spec) -> None:
    x, y, values = _grid(plot, spec)
    scale = colour_bar(plot, spec, values, colour_map(spec))
    edges = _edges(x, values.shape[1]), _edges(y, values.shape[0])
    plot.axes.pcolormesh(*edges, values, cmap=scale.cmap, norm=scale.norm, rasterized=True)


def _edges(places: Floats, cells: int) -> Floats:
    """plotly takes either the cells' centres or their edges."""
    if len(places) > cells:
        return places
    if cells == 1:
        return floats([places[0] - 0.5, places[0] + 0.5])
    inner = (places[:-1] + places[1:]) / 2
    return floats([2 * places[0] - inner[0], *inner, 2 * places[-1] - inner[-1]])


def draw_contour(plot: Plot, spec: Spec) -> Any:
    x, y, values = _grid(plot, spec)
    start, end, size = (spec.get(f"contours.{name}") for name in ("start", "end", "size"))
    levels = 10 if start is None else np.arange(start, end + (size or 1) / 2, size or 1)
    spec.get("autocontour")
    line = stroke(spec, GREY)
    if spec.one_of("contours.coloring", {"fill": True, "heatmap": True, "none": False, "lines": False}, "fill"):
        scale = colour_bar(plot, spec, values, colour_map(spec))
        plot.axes.contourf(x, y, values, levels, cmap=scale.cmap, norm=scale.norm, extend="both")
        line["linewidth"] = 0.4
    spec.unread -= {"showscale", "colorscale"}
    look = {"colors": [line["color"]], "linewidths": line["linewidth"], "linestyles": [line["linestyle"]]}
    lines = plot.axes.contour(x, y, values, levels, **look)
    if spec.get("contours.showlabels"):
        plot.axes.clabel(lines, fontsize=FONT_PT - 1)
    return plot.axes.plot([], [], **line)[0]
