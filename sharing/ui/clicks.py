"""Clicks on a chart or a map that change the inputs."""

from collections.abc import Callable, Mapping
from typing import Any

import streamlit as st

from sharing.figures.maps import Changes
from sharing.ui.visit import Draft


def click_options(key: str, draft: Draft, on_click: Callable[[Mapping[str, Any]], Changes] | None) -> dict[str, Any]:
    """For `st.plotly_chart`. The key changes with the inputs, so that no selection outlives its click."""
    if on_click is None:
        return {"key": key}
    chart_key = f"{key}-{draft.revision}"

    def apply() -> None:
        for point in st.session_state[chart_key]["selection"]["points"][:1]:
            if changes := on_click(point):
                draft.update(changes)

    return {"key": chart_key, "on_select": apply, "selection_mode": "points"}
