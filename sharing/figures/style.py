"""One look for every chart. Backgrounds are clear and colours mid-toned, so it suits light and dark."""

import html

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

# Okabe and Ito's colour-blind-safe set, its blue lightened to show on dark.
BLUE, ORANGE, GREEN, PURPLE, SKY, RED = "#1C83C6", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00"
GREY = "#868E96"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, GREY)  # red is kept for criteria and failures
SEQUENTIAL = "Viridis"
DIVERGING = ("#2166AC", "#92C5DE", "#F0EDE5", "#F4A582", "#B2182B")  # high is bad


def plain(text: object) -> str:
    """A user's text for a hover label or a legend, where plotly would read tags and placeholders."""
    return html.escape(str(text), quote=False).replace("%{", "%&#123;")


def chart(x_title: str = "", y_title: str = "", height: int = 400) -> go.Figure:
    """An empty chart. Titles carry their unit: `Elevation (°)`."""
    return go.Figure(
        layout={
            "template": "none",
            "height": height,
            "colorway": SERIES,
            # Room for the usual labels: plotly draws the whole chart again for each margin that must grow.
            "margin": {"l": 76, "r": 24, "t": 42, "b": 66},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "xaxis": {"title": {"text": x_title}, "automargin": True, "zeroline": False, "showgrid": True},
            "yaxis": {"title": {"text": y_title}, "automargin": True, "zeroline": False},
        }
    )


def criterion(figure: go.Figure, name: str, *, x: float | None = None, y: float | None = None) -> None:
    """Draw a limit right across the chart, at `x` or at `y`, and name it in the legend."""
    if x is None:
        place = {"xref": "x domain", "x0": 0, "x1": 1, "y0": y, "y1": y}
    else:
        place = {"yref": "y domain", "y0": 0, "y1": 1, "x0": x, "x1": x}
    line = {"color": RED, "dash": "dash", "width": 2}
    figure.add_shape(type="line", line=line, opacity=1, name=name, showlegend=True, **place)
    figure.update_layout(showlegend=True)


def thinned(count: int, most: int = 2000, *, keep_head: bool = False) -> NDArray[np.intp]:
    """Indices of at most `most` points, ends included. `keep_head` favours the first, for a log axis."""
    if count <= most:
        return np.arange(count)
    spread = np.geomspace(1, count, most) if keep_head else np.linspace(1, count, most)
    return np.unique(np.round(spread).astype(np.intp)) - 1
