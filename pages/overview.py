"""Which Recommendation answers which question, with worked examples to open."""

import streamlit as st

from sharing import catalog
from sharing.exchange.saved.links import make_link
from sharing.model.request import Request
from sharing.ui import charts, opener, text
from sharing.ui.bands_chart import bands_chart
from sharing.ui.navigation import pages
from sharing.ui.study_page import follow_link

follow_link("overview")
text.title(
    "Spectrum sharing studies",
    "Four ITU-R Recommendations, computed from your inputs. Every answer has its method, a link and its tables.",
)

targets = pages()
for column, item in zip(st.columns(4, border=True), catalog.RECOMMENDATIONS.values(), strict=True):
    with column, st.container(gap="xsmall"):
        st.page_link(targets[item.page], label=f"**{item.title}**", icon=":material/arrow_forward:")
        text.heading(item.subject)
        text.note("Worked examples")
        examples = st.container(key=f"examples-{item.page}", gap="xsmall")
        for study in map(catalog.find, item.studies):
            for preset in (preset for preset in study.presets if preset.featured):
                link = make_link(study, Request.parse(study, preset.values, preset.values).stated())
                examples.page_link(targets[item.page], label=text.literal(preset.label), query_params=dict(link.query))

opener.draw()
charts.chart(bands_chart(), "The bands of the four Recommendations", "bands")
text.note("F.1107 names no band; its bar spans the pfd masks offered here.")
st.page_link(targets["verification"], label="See every published figure beside ours", icon=":material/fact_check:")
