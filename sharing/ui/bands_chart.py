"""The chart of the Recommendations' bands."""

import math

import plotly.graph_objects as go

from sharing.catalog import RECOMMENDATIONS
from sharing.figures.style import SERIES, chart


def bands_chart() -> go.Figure:
    figure = chart("Frequency (GHz)", "", height=250)
    for item, colour in zip(RECOMMENDATIONS.values(), SERIES, strict=False):
        spans = [f"{band.low_mhz / 1e3:g}-{band.high_mhz / 1e3:g} GHz" for band in item.bands]
        figure.add_bar(
            y=[item.title] * len(item.bands),
            base=[band.low_mhz / 1e3 for band in item.bands],
            x=[(band.high_mhz - band.low_mhz) / 1e3 for band in item.bands],
            orientation="h",
            marker_color=colour,
            width=0.5,
            hovertext=[f"{span}: {band.use}" for span, band in zip(spans, item.bands, strict=True)],
            hoverinfo="text",
        )
        top_ghz = item.bands[-1].high_mhz / 1e3
        figure.add_annotation(
            x=math.log10(top_ghz), y=item.title, text=" and ".join(spans), xanchor="left", xshift=4, showarrow=False
        )
    figure.update_xaxes(type="log", range=[0.1, 1.85], tickvals=[1.5, 2, 3, 5, 10, 20, 30, 50])
    return figure.update_yaxes(autorange="reversed").update_layout(showlegend=False, barmode="overlay", margin_t=5)
