"""A drop-down list whose choice is never cut short."""

import re
from collections.abc import Mapping
from typing import Any

import streamlit as st

_ONE_LINE_CHARS = 26
_WRAPPED = """
FIELD { position: relative; height: auto; }
FIELD::before { content: "CHOICE"; flex: 1; padding: .5rem 0 .5rem .6rem; font-size: .875rem; line-height: 1.3; }
FIELD > input { position: absolute; inset: 0; width: calc(100% - 2.2rem); opacity: 0; }
FIELD:has(> input[aria-expanded="true"])::before { visibility: hidden; }
FIELD > input[aria-expanded="true"] { opacity: 1; }
"""


def select(options: Mapping[Any, str], chosen: object, **arguments: Any) -> Any:
    """Streamlit shows the choice in a one-line field, so a long one is laid over it as wrapped text."""
    index = list(options).index(chosen) if chosen in options else None
    value = st.selectbox(options=list(options), index=index, format_func=options.__getitem__, **arguments)
    if len(label := options.get(value, "")) > _ONE_LINE_CHARS:
        field = f".st-key-{re.sub(r'[^A-Za-z0-9_-]', '-', arguments['key'])} div:has(> input)"
        content = "".join(f"\\{ord(character):06x}" for character in label)
        st.html(f"<style>{_WRAPPED.replace('FIELD', field).replace('CHOICE', content)}</style>")
    return value
