"""Lines, fills, markers and labelled points."""

from typing import Any

import numpy as np

from sharing.figures.print_chart.grids import colour_bar
from sharing.figures.print_chart.looks import (
    POINTS_PER_PIXEL,
    SYMBOLS,
    colour,
    colour_map,
    hatching,
    lettering,
    stroke,
    words,
)
from sharing.figures.print_chart.plots import Plot
from sharing.figures.print_chart.spec import Spec, UnprintableError
from sharing.radio.units import Floats, floats

_STEPS = {"linear": "default", "hv": "steps-post", "vh": "steps-pre", "hvh": "steps-mid"}
_FILLED_STEPS = {"default": None, "steps-post": "post", "steps-pre": "pre", "steps-mid": "mid"}
_MOST_VECTOR_POINTS = 5000  # more markers than this go into an SVG as a picture
_MARKED_BY_DEFAULT = 20  # plotly marks the points of a line shorter than this
_LABEL_GAP_PT = 6


def _fill(plot: Plot, spec: Spec, x: Floats, y: Floats, ink: str, earlier: Spec | None) -> Any:
    kinds = ("none", "toself", "tozeroy", "tozerox", "tonexty")
    kind = spec.one_of("fill", {name: name for name in kinds}, "none")
    given, opacity = spec.get("fillcolor"), spec.get("opacity", 1)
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
    back_x, back_y = plot.x.place(earlier.get("x"))[::-1], plot.y.place(earlier.get("y"))[::-1]
    if np.array_equal(back_x[::-1], x):
        return plot.axes.fill_between(x, y, back_y[::-1], step=step, **look)
    return plot.axes.fill([*x, *back_x], [*y, *back_y], **look)[0]


def _arrowheads(plot: Plot, x: Floats, y: Floats, sizes_pt: Floats, ink: Any) -> None:
    """Markers that point along their line."""
    for end in np.flatnonzero(sizes_pt[1:]) + 1:
        head = {"arrowstyle": "-|>", "color": ink, "linewidth": 0, "mutation_scale": 2 * sizes_pt[end], "shrinkB": 0}
        plot.axes.annotate("", (x[end], y[end]), (x[end - 1], y[end - 1]), arrowprops=head)


def _markers(plot: Plot, spec: Spec, x: Floats, y: Floats, ink: str) -> Any:
    opacity = spec.get("opacity", 1) * spec.get("marker.opacity", 1)
    sizes_pt = POINTS_PER_PIXEL * np.broadcast_to(floats(spec.get("marker.size", 6)), x.shape)
    given = np.asarray(spec.get("marker.color", ink))
    if spec.get("marker.angleref") == "previous":
        spec.get("marker.symbol")
        return _arrowheads(plot, x, y, sizes_pt, colour(str(given), opacity))
    if by_value := given.dtype.kind in "fiu":
        scale = colour_bar(plot, spec, floats(given), colour_map(spec, "marker."), "marker.")
        faces = scale.to_rgba(floats(given), alpha=opacity)
    else:
        faces = np.array([colour(css, opacity) for css in given.flat]).reshape(-1, 4)
    faces = np.broadcast_to(faces, (len(x), 4))
    edge_pt = POINTS_PER_PIXEL * spec.get("marker.line.width", 0)
    edge = colour(spec.get("marker.line.color", "#444444"), opacity)
    symbols, drawn = np.broadcast_to(spec.get("marker.symbol", "circle"), x.shape), None
    for symbol in dict.fromkeys(symbols.tolist()):
        shape, some = SYMBOLS.get(symbol.removesuffix("-open")), symbols == symbol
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
    texts = np.broadcast_to(np.asarray(spec.get("text", ""), dtype=object), x.shape)
    positions = np.broadcast_to(spec.get("textposition", "middle center"), x.shape)
    for place, text, position in zip(zip(x, y, strict=True), texts, positions, strict=True):
        vertical, horizontal = position.split()
        up, right = {"top": 1, "middle": 0, "bottom": -1}[vertical], {"right": 1, "center": 0, "left": -1}[horizontal]
        plot.axes.annotate(
            words(text or ""),
            place,
            (right * _LABEL_GAP_PT, up * _LABEL_GAP_PT),
            textcoords="offset points",
            horizontalalignment=("right", "center", "left")[right + 1],
            verticalalignment=("top", "center", "bottom")[up + 1],
            **lettering(spec, text, "textfont"),
        )


def error_bars(plot: Plot, spec: Spec, x: Floats, y: Floats, ink: str) -> None:
    for letter in "xy":
        plus, minus = spec.get(f"error_{letter}.array"), spec.get(f"error_{letter}.arrayminus")
        spec.one_of(f"error_{letter}.type", {"data": None}, "data"), spec.get(f"error_{letter}.symmetric")
        thickness_pt = POINTS_PER_PIXEL * spec.get(f"error_{letter}.thickness", 2)
        if spec.get(f"error_{letter}.visible", True) and plus is not None:
            reach = {f"{letter}err": np.abs([floats(plus if minus is None else minus), floats(plus)])}
            ecolor = colour(spec.get(f"error_{letter}.color", ink))
            plot.axes.errorbar(x, y, fmt="none", ecolor=ecolor, elinewidth=thickness_pt, capsize=2.5, **reach)


def draw_scatter(plot: Plot, spec: Spec, default_colour: str, earlier: Spec | None) -> tuple[Any, ...]:
    """Returns the marks for the legend. `earlier` is the scatter before this one, for a fill up to it."""
    if spec.what == "scatterpolar":
        x, y = np.radians(floats(spec.get("theta"))), floats(spec.get("r"))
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
    error_bars(plot, spec, x, y, ink)
    spec.unread -= {path for path in spec.unread if path.startswith("marker.") and "markers" not in mode}
    spec.unread -= {"text", "textposition"}  # outside the text mode, it is for hovering
    return tuple(mark for mark in marks if mark is not None)
