"""The entry point: `streamlit run app.py`."""

import streamlit as st

from sharing.ui import server

app = st.App(server.SCRIPT, routes=server.routes(), lifespan=server.lifespan, on_script_error=server.apologise)
