"""A pinned result's lines, laid over the present ones."""

import plotly.graph_objects as go

from sharing.figures.style import SERIES


def add_pinned(figure: go.Figure, pinned: go.Figure) -> None:
    for index, trace in enumerate(pinned.data):
        if trace.type in ("scatter", "scatterpolar") and trace.name and trace.fill in (None, "none"):
            colour = trace.line.color or SERIES[index % len(SERIES)]
            trace.update(name=f"Pinned: {trace.name}", opacity=0.6, line={"dash": "dot", "color": colour})
            figure.add_trace(trace)
    figure.update_layout(showlegend=True)
