"""How plotly draws a map's lines, markers and scales, on plain axes and on a globe alike."""

from typing import Any

import numpy as np

from sharing.figures.bands import level_labels
from sharing.figures.maps import Field, Line, Markers
from sharing.figures.style import SEQUENTIAL, plain
from sharing.radio.units import floats

LAND, SEA, BORDER = "rgba(140,140,130,0.26)", "rgba(86,160,220,0.10)", "rgb(125,125,125)"
FIELD_OPACITY = 0.72


def _colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": plain(title), "side": "right"}, "thickness": 14, "len": 0.85, "outlinewidth": 0}


def field_bar(field: Field) -> dict[str, Any]:
    return _colour_bar(field.name) | {"tickvals": list(range(len(field.levels))), "ticktext": level_labels(field)}


def stepped_scale(colours: list[str]) -> list[tuple[float, str]]:
    return [((index + edge) / len(colours), colour) for index, colour in enumerate(colours) for edge in (0, 1)]


def line_style(line: Line) -> dict[str, Any]:
    return {
        "mode": "lines",
        "name": plain(line.name),
        "legendgroup": line.name,
        "showlegend": bool(line.name),
        "line": {"color": line.colour, "width": line.width, "dash": "dash" if line.dashed else "solid"},
        "hoverinfo": "skip",
    }


def marker_style(markers: Markers, layer: int, place: str, picking: bool) -> dict[str, Any]:
    """`place` is the hover template of the coordinates. A clickable point carries its layer's number."""
    ringed, count = markers.symbol.endswith("open"), np.size(markers.latitude_deg)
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
        "unselected": {"marker": {"opacity": 1}},
        "text": [plain(label) for label in markers.labels] or None,
        "customdata": np.full((count, 1), layer).tolist() if markers.on_click else None,
        **({"hoverinfo": "skip"} if picking else {"hovertemplate": f"{hover}<extra></extra>"}),
    }


def pick_style(name: str, place: str) -> dict[str, Any]:
    """A click on the bare map reports nothing, so invisible markers cover the view."""
    return {
        "mode": "markers",
        "marker": {"size": 12, "color": "rgba(0,0,0,0)"},
        "showlegend": False,
        "hovertemplate": f"Place {plain(name)} at {place}<extra></extra>",
    }
