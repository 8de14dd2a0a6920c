"""The script that Streamlit runs: the menu, the styles and the footer round every page."""

from pathlib import Path

import streamlit as st

from sharing.report import fragments
from sharing.ui import delivery
from sharing.ui.navigation import follow_address, pages
from sharing.version import __version__

st.set_page_config(page_icon="📡", layout="wide", initial_sidebar_state=320)
page = st.navigation(list(pages().values()), position="top")
page_css = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
st.html(f"<style>{fragments.stylesheet()}{page_css}</style>")

# In a container of its own, so that the footer and the script keep their places whatever the page draws.
with st.container(key="page", gap="xsmall"):
    # A faulty link gets no result at all: another case's verdict under it could be taken for the link's own.
    if follow_address(page.url_path or "overview"):
        page.run()
    else:
        st.button("Go on without the link", on_click=st.query_params.clear)

st.html(f'<div class="sh-footer">{fragments.note(f"sharing {__version__}. {fragments.DISCLAIMER}")}</div>')
delivery.finish()
