"""The properties of a plotly figure, and its colours, dashes and marked-up text in matplotlib's terms."""

import html
import re
from collections.abc import Iterator, Mapping
from typing import Any, Literal

from matplotlib.colors import Colormap, LinearSegmentedColormap, to_rgba
from plotly.colors import get_colorscale

from sharing.figures.printing import printable
from sharing.figures.style import SEQUENTIAL
from sharing.model.notation import raised
from sharing.words import shortened

# What only the screen needs, and details of looks that carry no meaning.
_HARMLESS = re.compile(
    r"(^|\.)(hover\w*|customdata|meta|uid|uirevision|template|margin|legend\w*|\w*font|dragmode|clickmode|\w*selected"
    r"|\w*color|automargin|fixedrange|\w*spike\w*|tick(angle|len|width|labelstandoff)|ticks|nticks|standoff|cliponaxis"
    r"|exponentformat|minorloglabels|minor|\w*line(width)?|constrain\w*|mirror|grid\w+|border\w+|layer|zorder"
    r"|colorbar|insidetextanchor|textangle|uniformtext|arrow(head|size|width)|align|autosize|width)(\.|$)"
)


class UnprintableError(ValueError):
    """The chart uses something that cannot be drawn for print."""


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each value of nested mappings with its dotted path."""
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


class Spec:
    """The properties of a plotly layout, trace or shape, by their paths, such as `line.dash`.

    It remembers which have been read, so that nothing that the screen shows is dropped from print in silence. `what`
    names the part in messages.
    """

    def __init__(self, what: str, values: Mapping[str, Any]) -> None:
        self.what = what
        self.values = dict(_flattened(values))
        self.unread = set(self.values)

    def get(self, path: str, default: Any = None) -> Any:
        """Return a property's value, and mark it as read."""
        self.unread.discard(path)
        return self.values.get(path, default)

    def ignore(self, *paths: str) -> None:
        """Mark properties as read that print has no use for."""
        self.unread -= set(paths)

    def one_of(self, path: str, choices: Mapping[Any, Any], default: Any) -> Any:
        """Return what `choices` maps a property's value to. An absent property has the value `default`."""
        value = self.get(path, default)
        if not isinstance(value, str | bool | int | None) or value not in choices:
            raise UnprintableError(f"{self.what}: {path} = {value} cannot be printed")
        return choices[value]

    def finish(self) -> None:
        """Raise UnprintableError if a property that carries meaning has not been read."""
        left = sorted(path for path in self.unread if not _HARMLESS.search(path))
        if left:
            raise UnprintableError(f"{self.what}: {', '.join(left)} cannot be printed")


Colour = tuple[float, float, float, float]

POINTS_PER_PIXEL = 0.7
FONT_PT = 8.5
INK = "#222222"
_MOST_LINES = 4

_DASHES: Mapping[str, Any] = {
    "solid": "-",
    "dash": "--",
    "dot": ":",
    "dashdot": "-.",
    "longdash": (0, (8, 3)),
    "longdashdot": (0, (8, 2, 1, 2)),
}
SYMBOLS: Mapping[str, str] = {
    "circle": "o",
    "square": "s",
    "diamond": "D",
    "diamond-tall": "d",
    "star": "*",
    "pentagon": "p",
    "hexagon": "h",
    "triangle-up": "^",
    "triangle-down": "v",
    "triangle-left": "<",
    "triangle-right": ">",
    "cross": "P",
    "x": "X",
    "cross-thin": "+",
    "x-thin": "x",
    "line-ns": "|",
    "line-ew": "_",
}


_CHANNELS: tuple[Literal["red", "green", "blue", "alpha"], ...] = ("red", "green", "blue", "alpha")


def colour(css: str, opacity: float = 1) -> Colour:
    """Return a CSS colour as red, green, blue and opacity, each from 0 to 1."""
    if found := re.fullmatch(r"rgba?\((.*)\)", css):
        red, green, blue, alpha = [*map(float, found[1].split(",")), 1.0][:4]
        return red / 255, green / 255, blue / 255, alpha * opacity
    red, green, blue, alpha = to_rgba(css)
    return red, green, blue, alpha * opacity


def colour_map(spec: Spec, prefix: str = "") -> Colormap:
    """Return the colour scale of a grid, or with the prefix `marker.` that of markers."""
    scale = spec.get(f"{prefix}colorscale") or SEQUENTIAL
    stops = get_colorscale(scale) if isinstance(scale, str) else scale
    # Not `from_list`, which in matplotlib 3.11.0 refuses the repeated place that makes a hard step.
    rows = [(place, colour(css)) for place, css in stops]
    colours = LinearSegmentedColormap(
        "scale",
        {
            channel: [(place, rgba[index], rgba[index]) for place, rgba in rows]
            for index, channel in enumerate(_CHANNELS)
        },
    )
    return colours.reversed() if spec.get(f"{prefix}reversescale") else colours


def stroke(spec: Spec, default_colour: str, prefix: str = "line.") -> dict[str, Any]:
    """Return matplotlib's keywords for the colour, width and dashes of a line."""
    return {
        "color": colour(spec.get(f"{prefix}color", default_colour), spec.get("opacity", 1)),
        "linewidth": POINTS_PER_PIXEL * spec.get(f"{prefix}width", 2),
        "linestyle": spec.one_of(f"{prefix}dash", _DASHES, "solid"),
    }


def hatching(spec: Spec, prefix: str, ink: str) -> dict[str, Any]:
    """Return matplotlib's keywords for a fill's pattern, on a clear ground; none if it has no pattern."""
    pattern = spec.one_of(f"{prefix}.shape", {shape: 3 * shape for shape in ("", *"/\\x-|+.")}, "")
    spec.ignore(f"{prefix}.size", f"{prefix}.solidity")
    if not pattern:
        return {}
    ground = colour(spec.get(f"{prefix}.bgcolor", "rgba(0,0,0,0)"))
    return {"hatch": pattern, "hatchcolor": colour(spec.get(f"{prefix}.fgcolor", ink)), "facecolor": ground}


def words(marked_up: object) -> str:
    """Return a text without plotly's tags. A user's own angle brackets come as entities, and so are kept."""
    text = re.sub(r"<br\s*/?>", "\n", str(marked_up))
    text = re.sub(r"<sup>(.*?)</sup>", lambda found: raised(found[1]), text)
    return printable(html.unescape(re.sub(r"</?(b|i|em|sub|span)\b[^>]*>", "", text)))


def label(marked_up: object, most_chars: int) -> str:
    """Return a text for a tick or the legend, shortened where it would leave no room for the chart."""
    lines = words(marked_up).split("\n")
    return "\n".join(shortened(line, most_chars) for line in lines[:_MOST_LINES])


def lettering(spec: Spec, marked_up: object, prefix: str) -> dict[str, Any]:
    """Return matplotlib's keywords for a text's font. `prefix` is the path of the font that the chart asks for."""
    return {
        "color": colour(spec.get(f"{prefix}.color", INK)),
        "fontsize": FONT_PT * spec.get(f"{prefix}.size", 12) / 12,
        "fontweight": "bold" if str(marked_up).startswith("<b>") else "normal",
    }
