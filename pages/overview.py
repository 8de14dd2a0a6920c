"""The Overview: every study under the kind of question that it answers, with worked examples to open."""

import math

import plotly.graph_objects as go
import streamlit as st

from sharing import catalog
from sharing.exchange.saved.links import make_link
from sharing.figures.style import SERIES, chart
from sharing.model.request import Request
from sharing.ui import charts, widgets
from sharing.ui.navigation import draw_opener, pages

_INTRODUCTIONS = {
    catalog.COMPLIANCE: "Enter or upload a system. The answer is a verdict, its margin and the permitted level.",
    catalog.PERMISSION: "Start from an area. The answer is the level that may be used there.",
    catalog.DERIVATION: "The published tables and limits, recomputed, with every input open to change.",
}


def _draw_study(recommendation: catalog.Recommendation, name: str) -> None:
    """Draw a link to one study, the question that it answers, and links to its featured examples."""
    study = catalog.find(name)
    page = pages()[recommendation.page]
    with st.container(key=f"study-card-{widgets.slug(name)}", gap="xxsmall"):
        label = widgets.literal(f"{recommendation.title}: {study.title}")
        st.page_link(page, label=f"**{label}**", query_params={"study": name})
        widgets.note(study.question)
        for example in study.presets:
            if example.featured:
                link = make_link(study, Request.parse(study, example.values, example.values).stated())
                st.page_link(page, label=widgets.literal(f"Example: {example.label}"), query_params=dict(link.query))


def _bands_chart() -> go.Figure:
    """Return a bar for each Recommendation's bands, on a logarithmic axis of frequency."""
    figure = chart("Frequency (GHz)", "", height=250)
    for recommendation, colour in zip(catalog.RECOMMENDATIONS.values(), SERIES, strict=False):
        bands = recommendation.bands
        spans = [f"{band.low_mhz / 1e3:g}-{band.high_mhz / 1e3:g} GHz" for band in bands]
        figure.add_bar(
            y=[recommendation.title] * len(bands),
            base=[band.low_mhz / 1e3 for band in bands],
            x=[(band.high_mhz - band.low_mhz) / 1e3 for band in bands],
            orientation="h",
            marker_color=colour,
            width=0.3,
            hovertext=[f"{span}: {band.use}" for span, band in zip(spans, bands, strict=True)],
            hoverinfo="text",
        )

        # The label stands over the bar, and runs towards the middle of the chart.
        is_high = bands[0].low_mhz > 10_000
        edge_ghz = (bands[-1].high_mhz if is_high else bands[0].low_mhz) / 1e3
        figure.add_annotation(
            x=math.log10(edge_ghz),
            y=recommendation.title,
            text=" and ".join(spans),
            xanchor="right" if is_high else "left",
            yshift=15,
            showarrow=False,
        )
    figure.update_xaxes(type="log", range=[0.1, 1.7], tickvals=[1.5, 2, 3, 5, 10, 20, 30, 50])
    figure.update_yaxes(range=[len(catalog.RECOMMENDATIONS) - 0.6, -0.7])
    return figure.update_layout(showlegend=False, barmode="overlay", margin_t=5)


widgets.title(
    "Spectrum sharing studies",
    "Four ITU-R Recommendations, computed for your own case. Every answer has its method, a link and its tables.",
)
columns = st.columns(len(catalog.QUESTION_KINDS), border=True)
for column, kind in zip(columns, catalog.QUESTION_KINDS, strict=True):
    with column:
        with st.container(gap="xxsmall"):
            widgets.heading(kind)
            st.markdown(_INTRODUCTIONS[kind])
        for listed in catalog.RECOMMENDATIONS.values():
            for study_name in listed.studies_by_kind.get(kind, ()):
                _draw_study(listed, study_name)

draw_opener()
charts.draw_chart(_bands_chart(), "The bands of the four Recommendations", "bands")
subjects = " ".join(f"{listed.title}: {listed.subject}." for listed in catalog.RECOMMENDATIONS.values())
widgets.note(f"{subjects} F.1107 names no band; its bar spans the pfd masks offered here.")
st.page_link(pages()["verification"], label="How the calculations were checked", icon=":material/fact_check:")
