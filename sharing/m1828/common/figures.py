"""What the M.1828 charts share."""

import plotly.graph_objects as go

from sharing.figures.style import BLUE, GREEN, PURPLE, chart
from sharing.m1828.common.limits import AMRS, FSS, WAS

COLOURS = {FSS.letter: BLUE, WAS.letter: GREEN, AMRS.letter: PURPLE}


def elevation_chart(y_title: str, height: int = 400) -> go.Figure:
    """Return an empty chart over all the elevations at the aircraft."""
    figure = chart("Elevation at the aircraft (°), negative below the horizontal", y_title, height)
    return figure.update_xaxes(range=[-92, 92], tickvals=list(range(-90, 91, 30)))
