"""The script that Streamlit runs: navigation, styles and the footer round every page."""

from pathlib import Path

import streamlit as st

from sharing.report import fragments
from sharing.ui.navigation import pages
from sharing.version import __version__

st.set_page_config(page_icon="📡", layout="wide", initial_sidebar_state=320)
page = st.navigation(list(pages().values()), position="top")
st.html(f"<style>{fragments.stylesheet()}{Path(__file__).with_name('page.css').read_text(encoding='utf-8')}</style>")
page.run()
st.html(f'<div class="sh-footer">{fragments.note(f"sharing {__version__}. {fragments.DISCLAIMER}")}</div>')
