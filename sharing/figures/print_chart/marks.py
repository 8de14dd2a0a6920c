"""The shapes and annotations laid over a chart."""

from collections.abc import Mapping
from typing import Any

from matplotlib.lines import Line2D
from matplotlib.patches import Ellipse, Patch, Rectangle
from matplotlib.transforms import blended_transform_factory

from sharing.figures.print_chart.plots import Plot, Scale
from sharing.figures.print_chart.spec import INK, POINTS_PER_PIXEL, Spec, colour, lettering, stroke, words

Plots = Mapping[tuple[str, str], Plot]

_ACROSS = {"auto": "center", "center": "center", "left": "left", "right": "right"}
_UP = {"auto": "center", "middle": "center", "top": "top", "bottom": "bottom"}


class _Frame:
    """The plot that a mark refers to, and its coordinates there: data, or shares of the plot's width and height."""

    def __init__(self, plots: Plots, spec: Spec, x: Any, y: Any) -> None:
        self.references = {"x": spec.get("xref", "x"), "y": spec.get("yref", "y")}

        def distance(pair: tuple[str, str]) -> float:
            total = 0.0
            for name, scale, value in zip(pair, (plots[pair].x, plots[pair].y), (x, y), strict=True):
                reference, (low, high) = self.references[name[0]].split()[0], scale.domain
                total += max(low - value, value - high, 0) if reference == "paper" else reference != name
            return total

        self.plot = plots[min(plots, key=distance)]
        axes = self.plot.axes
        self.transform = blended_transform_factory(
            *(axes.transData if self.is_data(letter) else axes.transAxes for letter in "xy")
        )

    def is_data(self, letter: str) -> bool:
        return not self.references[letter].endswith(("paper", "domain"))

    def place(self, letter: str, value: Any, *, in_decades: bool = False) -> float:
        scale: Scale = getattr(self.plot, letter)
        if self.references[letter] == "paper":
            low, high = scale.domain
            return float((value - low) / (high - low))
        if not self.is_data(letter):
            return float(value)
        return float(10**value if in_decades and scale.is_log else scale.place(value, is_data=False)[0])


def draw_shape(plots: Plots, spec: Spec) -> Line2D | Patch:
    """Returns its mark for the legend."""
    frame = _Frame(plots, spec, spec.get("x0"), spec.get("y0"))
    x0, x1, y0, y1 = (frame.place(name[0], spec.get(name)) for name in ("x0", "x1", "y0", "y1"))
    axes, line = frame.plot.axes, stroke(spec, "#444444")
    place: dict[str, Any] = {"transform": frame.transform, "zorder": 1.2 if spec.get("layer") == "below" else 2.4}
    if label := spec.get("label.text"):
        position = spec.get("label.textposition", "middle")
        across = 0 if "left" in position or "start" in position else 1 if position.endswith(("right", "end")) else 0.5
        up = 0 if "bottom" in position or "start" in position else 1 if position.startswith(("top", "end")) else 0.5
        align = {"ha": {0: "left", 0.5: "center", 1: "right"}[across], "va": "top" if up == 1 else "bottom"}
        spec.get("label.xanchor"), spec.get("label.yanchor")
        at = (x0 + across * (x1 - x0), y0 + up * (y1 - y0))
        axes.annotate(words(label), at, xycoords=frame.transform, **align, **lettering(spec, label, "label.font"))
    kind = spec.one_of("type", {name: name for name in ("line", "rect", "circle")}, "rect")
    if kind == "line":
        axes.add_line(Line2D([x0, x1], [y0, y1], **line, **place))
        return Line2D([], [], **line)
    face = colour(spec.get("fillcolor", "rgba(0,0,0,0)"), spec.get("opacity", 1))
    look = {"facecolor": face, "edgecolor": line.pop("color"), **line}
    if kind == "rect":
        axes.add_patch(Rectangle((x0, y0), x1 - x0, y1 - y0, **look, **place))
    else:
        axes.add_patch(Ellipse(((x0 + x1) / 2, (y0 + y1) / 2), x1 - x0, y1 - y0, **look, **place))
    return Patch(**look)


def draw_annotation(plots: Plots, spec: Spec) -> None:
    frame, text = _Frame(plots, spec, spec.get("x"), spec.get("y")), spec.get("text", "")
    point = tuple(frame.place(letter, spec.get(letter), in_decades=True) for letter in "xy")
    shift_x, shift_y = spec.get("xshift", 0), spec.get("yshift", 0)
    tail_x, tail_y = spec.get("ax", -10), spec.get("ay", -30)
    arrow = None
    if spec.get("showarrow", True):
        ink = colour(spec.get("arrowcolor", INK))
        arrow = {"arrowstyle": "->", "color": ink, "linewidth": POINTS_PER_PIXEL * spec.get("arrowwidth", 1.5)}
        shift_x, shift_y = shift_x + tail_x, shift_y - tail_y
    start, coordinates = (POINTS_PER_PIXEL * shift_x, POINTS_PER_PIXEL * shift_y), "offset points"
    if arrow and spec.get("axref", "pixel") != "pixel" and spec.get("ayref", "pixel") != "pixel":
        start = frame.place("x", tail_x, in_decades=True), frame.place("y", tail_y, in_decades=True)
        coordinates = "data"
    frame.plot.axes.annotate(
        words(text),
        point,
        start,
        xycoords=frame.transform,
        textcoords=coordinates,
        arrowprops=arrow,
        annotation_clip=frame.is_data("x") and frame.is_data("y"),
        horizontalalignment=spec.one_of("xanchor", _ACROSS, "auto"),
        verticalalignment=spec.one_of("yanchor", _UP, "auto"),
        rotation=-spec.get("textangle", 0),
        alpha=spec.get("opacity"),
        **lettering(spec, text, "font"),
    )
