"""The plotting areas of a printed chart, with their scales, ticks and titles."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, MultipleLocator, NullFormatter

from sharing.figures.print_chart.spec import FONT_PT, Spec, UnprintableError, label, words
from sharing.model.notation import raised, typeset_number
from sharing.radio.units import Floats

_GRID = {"color": "#DDDDDD", "linewidth": 0.5}
_SCALES = {"-": "linear", "linear": "linear", "category": "linear", "log": "log"}
_TICK_CHARS = 55
_LABEL_CHARS = 105  # of categories along the foot of a chart, before they are slanted


@dataclass
class Scale:
    """One axis. `key` is its name in the layout, such as `yaxis2`."""

    layout: Spec
    key: str
    categories: dict[str, int] = field(default_factory=dict)

    def get(self, path: str, default: Any = None) -> Any:
        return self.layout.get(f"{self.key}.{path}", default)

    @property
    def is_log(self) -> bool:
        return bool(self.layout.one_of(f"{self.key}.type", _SCALES, "-") == "log")

    @property
    def domain(self) -> tuple[float, float]:
        low, high = self.get("domain", (0, 1))
        return low, high

    def place(self, values: Any, *, is_data: bool = True) -> Floats:
        """Values as numbers; a category takes the next free place. Beside the data, a number is itself a place."""
        array = np.atleast_1d(np.asarray(values))
        if array.dtype.kind in "Mm":
            raise UnprintableError(f"{self.key}: dates cannot be printed")
        named = array.dtype.kind in "OU" and any(isinstance(value, str) for value in array)
        if not named and not (is_data and self.get("type") == "category"):
            return array.astype(float)
        for name in [*self.get("categoryarray", ()), *(value for value in array if value is not None)]:
            self.categories.setdefault(str(name), len(self.categories))
        return np.array([self.categories.get(str(value), np.nan) for value in array], dtype=float)


@dataclass
class Plot:
    axes: Any
    x: Scale
    y: Scale


def _layout_key(reference: str) -> str:
    return f"{reference[0]}axis{reference[1:].removeprefix('1')}"


def make_plots(figure: Figure, layout: Spec, pairs: Iterable[tuple[str, str]]) -> dict[tuple[str, str], Plot]:
    """A plot for each pair of axis references, such as (`x`, `y2`), placed by their domains."""
    pairs = sorted(set(pairs))
    scales = {name: Scale(layout, _layout_key(name)) for pair in pairs for name in pair}
    own = [pair for pair in pairs if not scales[pair[1]].get("overlaying")]
    columns = sorted({scales[x].domain for x, _ in own})
    rows = sorted({scales[y].domain for _, y in own}, reverse=True)
    widths, heights = ([high - low for low, high in domains] for domains in (columns, rows))
    cells = figure.add_gridspec(len(rows), len(columns), width_ratios=widths, height_ratios=heights)
    plots = {}
    for x, y in own:
        cell = cells[rows.index(scales[y].domain), columns.index(scales[x].domain)]
        plots[x, y] = Plot(figure.add_subplot(cell), scales[x], scales[y])
    for x, y in (pair for pair in pairs if pair not in own):
        scales[y].get("side")
        plots[x, y] = Plot(plots[x, scales[y].get("overlaying")].axes.twinx(), scales[x], scales[y])
    for plot in plots.values():
        plot.axes.set(xscale="log" if plot.x.is_log else "linear", yscale="log" if plot.y.is_log else "linear")
        plot.axes.set_axisbelow(True)
        plot.axes.margins(0.02, 0.06)
    for pair in own:
        for name in (name for name in pair if scales[name].get("matches")):
            matched = next(other for other in own if scales[name].get("matches") in other)
            getattr(plots[pair].axes, f"share{name[0]}")(plots[matched].axes)
    return plots


def tick_text(scale: Scale) -> Callable[[float, object], str]:
    pattern = scale.get("tickformat", "")
    prefix, suffix = scale.get("tickprefix", ""), scale.get("ticksuffix", "").rstrip()
    if not re.fullmatch(r",?(\.\d+)?~?[defgrs]?", pattern):
        raise UnprintableError(f"{scale.key}: the tick format {pattern} cannot be printed")
    is_log = scale.is_log

    def text(value: float, _position: object) -> str:
        number = typeset_number(f"{value if is_log else round(value, 12):z.10g}")
        if is_log and value > 0 and not 1e-3 <= value < 1e5:
            mantissa, exponent = f"{value:.0e}".split("e")
            number = f"{mantissa} × " * (mantissa != "1") + f"10{raised(int(exponent))}"
        return words(prefix + number + suffix)

    return text


def _limits(axis: Any, scale: Scale, set_limits: Callable[..., object]) -> None:
    low, high = axis.get_view_interval()
    if scale.layout.one_of(f"{scale.key}.rangemode", {"normal": False, "tozero": True}, "normal"):
        low, high = (low, high) if scale.is_log else (0 if axis.get_data_interval()[0] >= 0 else low, max(high, 0))
    if given := scale.get("range"):
        ends = [10.0**end if scale.is_log and end is not None else end for end in given]
        low, high = (found if end is None else end for end, found in zip(ends, (low, high), strict=True))
    if scale.layout.one_of(f"{scale.key}.autorange", {True: False, False: False, "reversed": True}, True):
        low, high = max(low, high), min(low, high)
    if low != high:
        set_limits(low, high)


def _ticks(axis: Any, scale: Scale) -> None:
    step, places, labels = scale.get("dtick"), scale.get("tickvals"), scale.get("ticktext")
    scale.get("tickmode"), scale.get("tick0"), scale.get("categoryorder")
    axis.set_major_formatter(FuncFormatter(tick_text(scale)))
    axis.set_minor_formatter(NullFormatter())
    if places is None and scale.categories:
        places = labels = list(scale.categories)
    if places is not None:
        ticks = scale.place(places, is_data=False)
        texts = [] if labels is None else [label(name, _TICK_CHARS) for name in labels]
        axis.set_ticks(ticks, texts or None)
        axis.set_ticks([], minor=True)
        longest = max(map(len, "\n".join(texts).split("\n")))
        if axis.axis_name == "x" and longest * len(ticks) > _LABEL_CHARS:
            for text in axis.get_ticklabels():
                text.set(rotation=30, horizontalalignment="right", rotation_mode="anchor")
    elif scale.is_log:
        low, high = sorted(axis.get_view_interval())
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if math.log10(high / low) < 2.5 else (1,)))
    elif step:
        axis.set_major_locator(MultipleLocator(step))
    else:
        axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=scale.get("tickformat") == "d"))


def finish(plot: Plot) -> None:
    """Set the limits, ticks and titles, once everything is drawn."""
    axes = plot.axes
    for axis, scale, least in ((axes.xaxis, plot.x, axes.dataLim.minposx), (axes.yaxis, plot.y, axes.dataLim.minposy)):
        low, high = axis.get_data_interval()
        if scale.is_log and (not math.isfinite(least) or math.isclose(low, high)):  # matplotlib cannot span one value
            middle = least if math.isfinite(least) else 1
            axis.set_data_interval(middle / 10, middle * 10, ignore=True)
    axes.autoscale_view()
    axes.tick_params(labelsize=FONT_PT)
    for axis, scale, set_limits in ((axes.xaxis, plot.x, axes.set_xlim), (axes.yaxis, plot.y, axes.set_ylim)):
        scale.get("anchor"), scale.get("side")
        _ticks_within_limits(axis, scale, set_limits)
        axis.set_label_text(words(scale.get("title.text", "")), fontsize=FONT_PT + 0.5)
        if scale.get("showgrid", True) and not scale.get("overlaying"):
            axis.grid(True, **_GRID)
        low, high = sorted(axis.get_view_interval())
        if scale.get("zeroline") and low < 0 < high:
            (axes.axvline if axis is axes.xaxis else axes.axhline)(0, color="#888888", linewidth=0.7, zorder=1)
        if not scale.get("showticklabels", True):
            axis.set_tick_params(label1On=False)
        axis.set_visible(scale.get("visible", True))
    axes.set_frame_on(axes.xaxis.get_visible() or axes.yaxis.get_visible())
    if plot.y.get("scaleanchor") or plot.x.get("scaleanchor"):
        axes.set_aspect(plot.y.get("scaleratio", 1))


def _ticks_within_limits(axis: Any, scale: Scale, set_limits: Callable[..., object]) -> None:
    """A tick past the limits would widen them."""
    _limits(axis, scale, set_limits)
    limits = tuple(axis.get_view_interval())
    _ticks(axis, scale)
    set_limits(*limits)


def polar_plot(figure: Figure, layout: Spec) -> Plot:
    angle, radius = Scale(layout, "polar.angularaxis"), Scale(layout, "polar.radialaxis")
    axes: Any = figure.add_subplot(projection="polar")
    axes.set_theta_direction(-1 if angle.get("direction") == "clockwise" else 1)
    axes.set_theta_offset(math.radians(angle.get("rotation", 90 if angle.get("direction") == "clockwise" else 0)))
    return Plot(axes, angle, radius)


def finish_polar(plot: Plot) -> None:
    axes, angle, radius = plot.axes, plot.x, plot.y
    axes.tick_params(labelsize=FONT_PT)
    axes.grid(True, **_GRID)
    radius.get("angle")
    _ticks_within_limits(axes.yaxis, radius, axes.set_ylim)
    if most := radius.get("nticks"):
        axes.yaxis.set_major_locator(MaxNLocator(most, steps=[1, 2, 5, 10]))
    if (places_deg := angle.get("tickvals")) is None:
        places_deg = np.arange(0, 360, angle.get("dtick", 45))
    labels = angle.get("ticktext")
    axes.set_thetagrids(places_deg, None if labels is None else list(map(words, labels)))
    angle.get("tickmode")
    if title := radius.get("title.text"):
        axes.set_xlabel(words(title), fontsize=FONT_PT + 0.5)
    if sector_deg := angle.layout.get("polar.sector"):
        start_deg = angle.get("rotation", 0)
        axes.set_thetalim(np.radians(sorted(axes.get_theta_direction() * (end - start_deg) for end in sector_deg)))
