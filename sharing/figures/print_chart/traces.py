"""Each kind of plotly trace, drawn by matplotlib: heat maps, contours, lines, markers and bars."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, Normalize
from matplotlib.patches import Patch

from sharing.figures.print_chart.plots import Plot
from sharing.figures.print_chart.spec import (
    FONT_PT,
    POINTS_PER_PIXEL,
    SYMBOLS,
    Spec,
    UnprintableError,
    colour,
    colour_map,
    hatching,
    lettering,
    stroke,
    words,
)
from sharing.figures.style import GREEN, GREY, RED
from sharing.radio.units import Floats, floats


def _colour_bar(plot: Plot, spec: Spec, values: Floats, colours: Colormap, prefix: str = "") -> ScalarMappable:
    """Return the colour scale of a grid, or with the prefix `marker.` of markers, and draw its bar if it is shown."""
    letter = "c" if prefix else "z"
    finite = values[np.isfinite(values)]
    low, high = (finite.min(), finite.max()) if finite.size else (0, 1)
    middle = spec.get(f"{prefix}{letter}mid")
    if middle is not None:
        reach = max(high - middle, middle - low)
        low = middle - reach
        high = middle + reach
    low = spec.get(f"{prefix}{letter}min", low)
    high = spec.get(f"{prefix}{letter}max", high)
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
    """Return a grid's places along x and y, and its values by [row, column]."""
    values = floats(spec.get("z"))
    rows, columns = values.shape
    return plot.x.place(spec.get("x", range(columns))), plot.y.place(spec.get("y", range(rows))), values


def draw_heatmap(plot: Plot, spec: Spec) -> None:
    """Draw a heat map and its colour bar."""
    x, y, values = _grid(plot, spec)
    scale = _colour_bar(plot, spec, values, colour_map(spec))
    edges = _edges(x, values.shape[1]), _edges(y, values.shape[0])
    plot.axes.pcolormesh(*edges, values, cmap=scale.cmap, norm=scale.norm, rasterized=True)


def _edges(places: Floats, cells: int) -> Floats:
    """Return the edges of so many cells. plotly takes either their centres or their edges as `places`."""
    if len(places) > cells:
        return places
    if cells == 1:
        return floats([places[0] - 0.5, places[0] + 0.5])
    inner = (places[:-1] + places[1:]) / 2
    return floats([2 * places[0] - inner[0], *inner, 2 * places[-1] - inner[-1]])


def draw_contour(plot: Plot, spec: Spec) -> Any:
    """Draw contour lines, filled if the trace asks for it, and return their mark for the legend."""
    x, y, values = _grid(plot, spec)
    start, end, size = (spec.get(f"contours.{name}") for name in ("start", "end", "size"))
    levels = 10 if start is None else np.arange(start, end + (size or 1) / 2, size or 1)
    spec.ignore("autocontour")
    line = stroke(spec, GREY)
    if spec.one_of("contours.coloring", {"fill": True, "heatmap": True, "none": False, "lines": False}, "fill"):
        scale = _colour_bar(plot, spec, values, colour_map(spec))
        plot.axes.contourf(x, y, values, levels, cmap=scale.cmap, norm=scale.norm, extend="both")
        line["linewidth"] = 0.4
    spec.ignore("showscale", "colorscale")
    look = {"colors": [line["color"]], "linewidths": line["linewidth"], "linestyles": [line["linestyle"]]}
    lines = plot.axes.contour(x, y, values, levels, **look)
    if spec.get("contours.showlabels"):
        plot.axes.clabel(lines, fontsize=FONT_PT - 1)
    return plot.axes.plot([], [], **line)[0]


_STEPS = {"linear": "default", "hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}
_FILLED_STEPS = {"default": None, "steps-post": "post", "steps-pre": "pre", "steps-mid": "mid"}
_MOST_VECTOR_POINTS = 5000  # more markers than this go into an SVG as a picture
_MARKED_BY_DEFAULT = 20  # plotly marks the points of a line shorter than this
_LABEL_GAP_PT = 6


def _fill(plot: Plot, spec: Spec, x: Floats, y: Floats, ink: str, earlier: Spec | None) -> Any:
    """Draw a scatter's fill, if it has one, and return its mark for the legend. `earlier` is the scatter before it."""
    kinds = ("none", "toself", "tozeroy", "tozerox", "tonexty")
    kind = spec.one_of("fill", {name: name for name in kinds}, "none")
    given = spec.get("fillcolor")
    opacity = spec.get("opacity", 1)
    look = {"facecolor": colour(given, opacity) if given else colour(ink, opacity / 2), "linewidth": 0, "zorder": 2}
    look |= hatching(spec, "fillpattern", ink)
    step = _FILLED_STEPS[spec.one_of("line.shape", _STEPS, "linear")]
    if kind == "none" or not x.size:
        return None
    if kind == "toself":
        rings = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x + y)))
        coordinates = [part for ring in rings for part in ring[~np.isnan(ring).any(axis=1)].T]
        return plot.axes.fill(*coordinates, **look)[0]
    if kind == "tozerox":
        return plot.axes.fill_betweenx(y, x, **look)
    if kind == "tozeroy" or earlier is None:
        return plot.axes.fill_between(x, y, step=step, **look)

    # What is left is a fill up to the earlier trace.
    back_x = plot.x.place(earlier.get("x"))[::-1]
    back_y = plot.y.place(earlier.get("y"))[::-1]
    if np.array_equal(back_x[::-1], x):
        return plot.axes.fill_between(x, y, back_y[::-1], step=step, **look)
    return plot.axes.fill([*x, *back_x], [*y, *back_y], **look)[0]


def _arrowheads(plot: Plot, x: Floats, y: Floats, sizes_pt: Floats, ink: Any) -> None:
    """Draw markers as arrowheads that point along their line."""
    for end in np.flatnonzero(sizes_pt[1:]) + 1:
        head = {"arrowstyle": "-|>", "color": ink, "linewidth": 0, "mutation_scale": 2 * sizes_pt[end], "shrinkB": 0}
        plot.axes.annotate("", (x[end], y[end]), (x[end - 1], y[end - 1]), arrowprops=head)


def _markers(plot: Plot, spec: Spec, x: Floats, y: Floats, ink: str) -> Any:
    """Draw a scatter's markers, and return their mark for the legend."""
    opacity = spec.get("opacity", 1) * spec.get("marker.opacity", 1)
    sizes_pt = POINTS_PER_PIXEL * np.broadcast_to(floats(spec.get("marker.size", 6)), x.shape)
    given = np.asarray(spec.get("marker.color", ink))
    if spec.get("marker.angleref") == "previous":
        spec.ignore("marker.symbol")
        return _arrowheads(plot, x, y, sizes_pt, colour(str(given), opacity))

    # Numbers are coloured by a scale; anything else is a CSS colour.
    by_value = given.dtype.kind in "fiu"
    if by_value:
        scale = _colour_bar(plot, spec, floats(given), colour_map(spec, "marker."), "marker.")
        faces = scale.to_rgba(floats(given), alpha=opacity)
    else:
        faces = np.array([colour(css, opacity) for css in given.flat]).reshape(-1, 4)
    faces = np.broadcast_to(faces, (len(x), 4))
    edge_pt = POINTS_PER_PIXEL * spec.get("marker.line.width", 0)
    edge = colour(spec.get("marker.line.color", "#444444"), opacity)

    # matplotlib draws one symbol at a time.
    symbols = np.broadcast_to(spec.get("marker.symbol", "circle"), x.shape)
    drawn = None
    for symbol in dict.fromkeys(symbols.tolist()):
        shape = SYMBOLS.get(symbol.removesuffix("-open"))
        some = symbols == symbol
        if shape is None:
            raise UnprintableError(f"{spec.what}: the symbol {symbol} cannot be printed")
        if shape in "+x|_":
            look = {"color": edge if "marker.line.color" in spec.values else faces[some], "linewidths": edge_pt or 1}
        elif symbol.endswith("-open"):
            look = {"facecolors": "none", "edgecolors": faces[some], "linewidths": edge_pt or 1}
        else:
            look = {"facecolors": faces[some], "edgecolors": [edge], "linewidths": edge_pt}
        area = (sizes_pt[some] * (1.4 if shape == "*" else 1)) ** 2
        many = len(x) > _MOST_VECTOR_POINTS
        drawn = plot.axes.scatter(x[some], y[some], area, marker=shape, rasterized=many, zorder=2.5, **look)
    return None if by_value and "name" not in spec.values else drawn


def _labels(plot: Plot, spec: Spec, x: Floats, y: Floats) -> None:
    """Write each point's text beside it, on the side that the trace asks for."""
    texts = np.broadcast_to(np.asarray(spec.get("text", ""), dtype=object), x.shape)
    positions = np.broadcast_to(spec.get("textposition", "middle center"), x.shape)
    for place, text, position in zip(zip(x, y, strict=True), texts, positions, strict=True):
        vertical, horizontal = position.split()
        up = {"top": 1, "middle": 0, "bottom": -1}[vertical]
        right = {"right": 1, "center": 0, "left": -1}[horizontal]
        plot.axes.annotate(
            words(text or ""),
            place,
            (right * _LABEL_GAP_PT, up * _LABEL_GAP_PT),
            textcoords="offset points",
            horizontalalignment=("right", "center", "left")[right + 1],
            verticalalignment=("top", "center", "bottom")[up + 1],
            **lettering(spec, text, "textfont"),
        )


def _error_bars(plot: Plot, spec: Spec, x: Floats, y: Floats, ink: str) -> None:
    """Draw the error bars that a trace has, along either axis."""
    for letter in "xy":
        plus = spec.get(f"error_{letter}.array")
        minus = spec.get(f"error_{letter}.arrayminus")
        spec.one_of(f"error_{letter}.type", {"data": None}, "data")  # refuses any other type
        spec.ignore(f"error_{letter}.symmetric")
        thickness_pt = POINTS_PER_PIXEL * spec.get(f"error_{letter}.thickness", 2)
        if spec.get(f"error_{letter}.visible", True) and plus is not None:
            reach = {f"{letter}err": np.abs([floats(plus if minus is None else minus), floats(plus)])}
            ecolor = colour(spec.get(f"error_{letter}.color", ink))
            plot.axes.errorbar(x, y, fmt="none", ecolor=ecolor, elinewidth=thickness_pt, capsize=2.5, **reach)


def draw_scatter(plot: Plot, spec: Spec, default_colour: str, earlier: Spec | None) -> tuple[Any, ...]:
    """Draw a scatter's fill, line, markers and texts, and return its marks for the legend.

    `earlier` is the scatter before this one, for a fill up to it.
    """
    if spec.what == "scatterpolar":
        x = np.radians(floats(spec.get("theta")))
        y = floats(spec.get("r"))
    else:
        y = plot.y.place(spec.get("y", ()))
        x = plot.x.place(spec.get("x", np.arange(len(y))))
    if spec.get("connectgaps"):
        x, y = x[~np.isnan(x + y)], y[~np.isnan(x + y)]
    x, y = (np.where(v > 0, v, np.nan) if scale.is_log else v for v, scale in ((x, plot.x), (y, plot.y)))
    mode = spec.get("mode", "lines+markers" if len(x) < _MARKED_BY_DEFAULT else "lines").split("+")
    inks = (spec.get("line.color"), spec.get("marker.color"), default_colour)
    ink = next(css for css in inks if isinstance(css, str))

    marks = [_fill(plot, spec, x, y, ink, earlier)]
    if "lines" in mode:
        steps = spec.one_of("line.shape", _STEPS, "linear")
        marks += plot.axes.plot(x, y, drawstyle=steps, zorder=2, **stroke(spec, ink))
    if "markers" in mode:
        marks.append(_markers(plot, spec, x, y, ink))
    if "text" in mode:
        _labels(plot, spec, x, y)
    _error_bars(plot, spec, x, y, ink)
    if "markers" not in mode:
        spec.ignore(*(path for path in spec.values if path.startswith("marker.")))
    spec.ignore("text", "textposition")  # outside the text mode, it is for hovering
    return tuple(mark for mark in marks if mark is not None)


_GAP = 0.2  # plotly's own, as a share of the room for each bar
_TEXT_PLACES = {"outside": "edge", "auto": "edge", "inside": "center", "none": None}


def _is_horizontal(spec: Spec) -> bool:
    return bool(spec.get("orientation") == "h")


def _places_and_lengths(plot: Plot, spec: Spec) -> tuple[Floats, Floats]:
    """Return where each bar stands along one axis, and its length along the other."""
    if _is_horizontal(spec):
        return plot.y.place(spec.get("y")), floats(spec.get("x"))
    return plot.x.place(spec.get("x")), floats(spec.get("y"))


def _draw_bars(plot: Plot, spec: Spec, places: Floats, lengths: Floats, bases: Any, widths: Any, inks: Any) -> Patch:
    """Draw bars with their texts and error bars, and return their mark for the legend. `inks` are CSS colours."""
    opacity = spec.get("opacity", 1) * spec.get("marker.opacity", 1)
    faces = [colour(css, opacity) for css in np.atleast_1d(inks)]
    edge = {"edgecolor": colour(spec.get("marker.line.color", "#444444"))}
    look = {"color": faces, "linewidth": POINTS_PER_PIXEL * spec.get("marker.line.width", 0), "zorder": 2, **edge}
    bars = (plot.axes.barh if _is_horizontal(spec) else plot.axes.bar)(places, lengths, widths, bases, **look)
    texts = spec.get("text")
    where = spec.one_of("textposition", _TEXT_PLACES, "auto")
    if texts is not None and where:
        labels = list(map(words, np.broadcast_to(np.asarray(texts, dtype=object), places.shape)))
        plot.axes.bar_label(bars, labels, label_type=where, padding=2, **lettering(spec, "", "textfont"))
        plot.axes.margins(**{"x" if _is_horizontal(spec) else "y": 0.16})
    if "base" in spec.values:
        plot.axes.use_sticky_edges = False
    ends = bases + lengths
    x, y = (ends, places) if _is_horizontal(spec) else (places, ends)
    _error_bars(plot, spec, x, y, GREY)
    return Patch(facecolor=faces[0] if faces else "none")


def _room(layout: Spec, places: Floats) -> float:
    """Return the width that the bars at one place may take: the least step between places, less the gap."""
    steps = np.diff(np.unique(places))
    return float((steps.min() if steps.size else 1) * (1 - layout.get("bargap", _GAP)))


def draw_bar(plot: Plot, spec: Spec, default_colour: str, bars: Sequence[Spec]) -> Patch:
    """Draw a bar trace beside or upon the other `bars` of its plot, and return its mark for the legend."""
    layout = plot.x.layout
    position = bars.index(spec)
    mode = layout.one_of("barmode", {name: name for name in ("group", "overlay", "stack", "relative")}, "group")
    every = [_places_and_lengths(plot, other) for other in bars]
    places, lengths = every[position]
    room = _room(layout, np.concatenate([others for others, _ in every]))
    bases = np.broadcast_to(floats(spec.get("base", 0)), places.shape).copy()

    # Grouped bars share the room at each place. Stacked ones start where the earlier ones there end.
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
    return _draw_bars(plot, spec, places, lengths, bases, floats(spec.get("width", room)), inks)


def draw_histogram(plot: Plot, spec: Spec, default_colour: str) -> Patch:
    """Count a trace's values into bins and draw them as bars. Return their mark for the legend."""
    values = floats(spec.get("x"))
    values = values[np.isfinite(values)]
    counts, edges = np.histogram(values, spec.get("nbinsx", "auto"))
    if spec.one_of("histnorm", {"": False, "percent": True}, ""):
        counts = 100 * counts / max(len(values), 1)
    widths = np.diff(edges) * (1 - plot.x.layout.get("bargap", 0))
    centres = (edges[:-1] + edges[1:]) / 2
    return _draw_bars(plot, spec, centres, floats(counts), 0, widths, spec.get("marker.color", default_colour))


def draw_waterfall(plot: Plot, spec: Spec) -> Patch:
    """Draw each step as a bar from the running total, and return their mark for the legend."""
    places, steps = _places_and_lengths(plot, spec)
    base = level = spec.get("base", 0)
    starts = []
    ends = []
    inks = []
    for measure, step in zip(spec.get("measure", ["relative"] * len(steps)), steps, strict=True):
        starts.append(level if measure == "relative" else base)
        level = level if measure == "total" else starts[-1] + step
        ends.append(level)
        if measure != "relative":
            inks.append(spec.get("totals.marker.color", GREY))
        elif step < 0:
            inks.append(spec.get("decreasing.marker.color", RED))
        else:
            inks.append(spec.get("increasing.marker.color", GREEN))
    link = stroke(spec, GREY, "connector.line.") | {"linewidth": 0.6, "zorder": 1.5}
    (plot.axes.vlines if _is_horizontal(spec) else plot.axes.hlines)(ends[:-1], places[:-1], places[1:], **link)
    room = _room(plot.x.layout, places)
    return _draw_bars(plot, spec, places, floats(ends) - floats(starts), floats(starts), room, inks)
