"""How a map's layers look: a field's coloured bands, and plotly's styles for lines, markers and scales."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from plotly.colors import make_colorscale, sample_colorscale

from sharing.figures.maps import Field, Line, Markers
from sharing.figures.style import DIVERGING, SEQUENTIAL, plain
from sharing.geo.contours import area_between
from sharing.geo.plane import area_of
from sharing.geo.shapes import cut_at_date_line
from sharing.radio.units import floats

_FAR = 1e15  # stands for infinity, which the contour tracer cannot interpolate


@dataclass(frozen=True)
class Band:
    """The area in which a field lies between two of its levels."""

    label: str
    colour: str
    shape: shapely.MultiPolygon


def _colours(field: Field) -> list[str]:
    """Return a hexadecimal colour for each band: blue below and red above a diverging field's centre, else Viridis."""
    lows = floats(field.levels[:-1])
    if field.diverging:
        cold, warm = int(np.sum(lows < field.centre)), int(np.sum(lows >= field.centre))
        places = [*np.linspace(0.42, 0, cold)[::-1], *np.linspace(0.7, 1, warm)]
        scale = make_colorscale(list(DIVERGING))
    else:
        places, scale = list(np.linspace(0, 1, len(lows))), SEQUENTIAL
    samples = sample_colorscale(scale, places, colortype="tuple")
    return ["#" + "".join(f"{round(255 * part):02x}" for part in colour) for colour in samples]


def level_labels(field: Field) -> list[str]:
    """Return the field's levels as the labels of its colour bar."""
    return [f"{level:z.5g}".replace("-", "−") for level in field.levels]


def bands(field: Field) -> list[Band]:
    """Return a field as one filled contour for each pair of neighbouring levels. The top band has no upper end."""
    grid = floats(field.longitude_deg), floats(field.latitude_deg), np.clip(floats(field.values), -_FAR, _FAR)
    labels = [f"{low} to {high}" for low, high in pairwise(level_labels(field))]
    labels[-1] = f"above {level_labels(field)[-2]}"
    edges = [*field.levels[:-1], 2 * _FAR]

    result = []
    for (low, high), label, colour in zip(pairwise(edges), labels, _colours(field), strict=True):
        shape = cut_at_date_line(shapely.union_all(area_between(*grid, low, high)))
        result.append(Band(label, colour, shape if field.within is None else area_of(shape & field.within)))
    return result


LAND, SEA, BORDER = "rgba(140,140,130,0.26)", "rgba(86,160,220,0.10)", "rgb(125,125,125)"
FIELD_OPACITY = 0.72


def _colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": plain(title), "side": "right"}, "thickness": 14, "len": 0.85, "outlinewidth": 0}


def field_bar(field: Field) -> dict[str, Any]:
    """Return plotly's colour bar for a field, with a tick at each level."""
    return _colour_bar(field.name) | {"tickvals": list(range(len(field.levels))), "ticktext": level_labels(field)}


def stepped_scale(colours: list[str]) -> list[tuple[float, str]]:
    """Return a plotly colour scale that holds each colour over an equal step, with no blending."""
    return [((index + edge) / len(colours), colour) for index, colour in enumerate(colours) for edge in (0, 1)]


def line_style(line: Line) -> dict[str, Any]:
    """Return the properties of the plotly trace that draws a line."""
    return {
        "mode": "lines",
        "name": plain(line.name),
        "legendgroup": line.name,
        "showlegend": bool(line.name),
        "line": {"color": line.colour, "width": line.width, "dash": "dash" if line.dashed else "solid"},
        "hoverinfo": "skip",
    }


def marker_style(markers: Markers, place: str) -> dict[str, Any]:
    """Return the properties of the plotly trace that draws markers.

    `place` is the hover template of the coordinates.
    """
    ringed = markers.symbol.endswith("open")
    edge = {"width": 2.5} if ringed else {"width": 1 if markers.size >= 9 else 0, "color": "white"}
    size = markers.size * (1.3 if markers.symbol == "triangle-up" else 1)  # which looks smaller than it is
    marker: dict[str, Any] = {"size": size, "color": markers.colour, "symbol": markers.symbol, "line": edge}
    hover = f"%{{text}}<br>{place}" if len(markers.labels) else place
    if markers.values is not None:
        marker |= {"color": floats(markers.values), "colorscale": SEQUENTIAL, "colorbar": _colour_bar(markers.name)}
        hover += f"<br>{plain(markers.name)}: %{{marker.color:.2f}}"
    return {
        "mode": "markers+text" if markers.captioned else "markers",
        "textposition": "top center",
        "textfont": {"weight": "bold"},
        "name": plain(markers.name),
        "showlegend": bool(markers.name) and markers.values is None,
        "marker": marker,
        "text": [plain(label) for label in markers.labels] or None,
        "hovertemplate": f"{hover}<extra></extra>",
    }
