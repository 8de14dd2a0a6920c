"""Small parts that every page uses: plain text, a drop-down list and the contents of an upload.

Text goes out as escaped HTML, because Streamlit's own text elements would read a user's words as Markdown.
"""

import re
from collections.abc import Mapping
from html import escape
from typing import Any

import streamlit as st
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.uploaded_file_manager import UploadedFile

from sharing.model.tables import Attachment
from sharing.report import fragments

_ONE_LINE_CHARS = 26
_WRAPPED_CHOICE_CSS = """
FIELD { position: relative; height: auto; }
FIELD::before { content: "CHOICE"; flex: 1; padding: .5rem 0 .5rem .6rem; font-size: .875rem; line-height: 1.3; }
FIELD > input { position: absolute; inset: 0; width: calc(100% - 2.2rem); opacity: 0; }
FIELD:has(> input[aria-expanded="true"])::before { visibility: hidden; }
FIELD > input[aria-expanded="true"] { opacity: 1; }
"""


def title(text: str, subtitle: str = "") -> None:
    """Draw the page's title, and under it a line that says what the page answers."""
    st.html(f'<h1 class="sh-title">{escape(text)}</h1><div class="sh-question">{escape(subtitle)}</div>')


def heading(text: str) -> None:
    st.html(f'<h2 class="sh-heading">{escape(text)}</h2>')


def note(text: str) -> None:
    """Draw a line of small grey text, or nothing if the text is empty."""
    if text:
        st.html(fragments.note(text))


def callout(level: str, text: str) -> None:
    """Draw a tinted box. `level` is `info`, `warning`, `error`, or `wanted` for an input that is asked for."""
    st.html(fragments.callout(level, text))


def literal(text: str) -> str:
    """Escape text for a label or a tooltip, which Streamlit always reads as Markdown."""
    return re.sub(r"([\\`*_\[\]<>$~#|:&!])", r"\\\1", text)


def slug(text: str) -> str:
    """Return the words of a title in lower case and joined by hyphens, for a file name, a link or a widget's key."""
    return "-".join(re.findall(r"[a-z0-9]+", text.lower()))


def select(options: Mapping[Any, str], chosen: object, **arguments: Any) -> Any:
    """Draw a drop-down list of `options`, which maps each value to its label, and return the value chosen.

    Streamlit cuts a long choice short, perhaps inside a number, so such a choice is laid over it as wrapped text.
    """
    index = list(options).index(chosen) if chosen in options else None
    value = st.selectbox(options=list(options), index=index, format_func=options.__getitem__, **arguments)

    label = options.get(value, "")
    if len(label) > _ONE_LINE_CHARS:
        css_class = "st-key-" + re.sub(r"[^A-Za-z0-9_-]", "-", arguments["key"])
        escaped_label = "".join(f"\\{ord(character):06x}" for character in label)
        css = _WRAPPED_CHOICE_CSS.replace("FIELD", f".{css_class} div:has(> input)").replace("CHOICE", escaped_label)
        st.html(f"<style>{css}</style>")
    return value


def take_uploads(widget_key: str) -> list[Attachment]:
    """Return the files in an upload widget, and free Streamlit's own copies, which it would keep for the visit."""
    uploaded = st.session_state[widget_key] or []
    listed = uploaded if isinstance(uploaded, list) else [uploaded]
    files = [file for file in listed if isinstance(file, UploadedFile)]  # one that was freed is listed as deleted

    context = get_script_run_ctx()
    if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
        for file in files:
            context.uploaded_file_mgr.remove_file(context.session_id, file.file_id)
    return [Attachment(file.name, file.getvalue()) for file in files]
