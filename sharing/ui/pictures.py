"""The buttons that download a chart or a map for print."""

from collections.abc import Iterable
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from sharing.figures.maps import Map
from sharing.figures.panel import MEDIA_TYPES, picture


def download_buttons(drawn: go.Figure | Map, title: str, key: str, file_stem: str, formats: Iterable[str]) -> None:
    """Nothing is drawn until a button is clicked."""
    for suffix in formats:
        st.download_button(
            suffix.upper(),
            partial(picture, drawn, title, suffix),
            f"{file_stem}.{suffix}",
            MEDIA_TYPES[suffix],
            key=f"{key}-{suffix}",
            on_click="ignore",
            type="tertiary",
            icon=":material/download:",
        )
