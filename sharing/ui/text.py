"""Plain text on a page. It goes out as escaped HTML, because Streamlit's own elements read Markdown."""

import re
from html import escape

import streamlit as st

from sharing.report import fragments


def title(text: str, question: str) -> None:
    st.html(f'<h1 class="sh-title">{escape(text)}</h1><div class="sh-question">{escape(question)}</div>')


def own_words(title: str, notes: str) -> None:
    """The user's title and notes, exactly as typed."""
    parts = (("title", title), ("notes", notes))
    if title or notes:
        st.html("".join(f'<div class="sh-own-{name}" dir="auto">{escape(text)}</div>' for name, text in parts if text))


def heading(text: str) -> None:
    st.html(f'<h2 class="sh-heading">{escape(text)}</h2>')


def note(text: str) -> None:
    if text:
        st.html(fragments.note(text))


def callout(level: str, text: str) -> None:
    st.html(fragments.callout(level, text))


def literal(text: str) -> str:
    """Our own words for a label or a tooltip, where only Markdown will do."""
    return re.sub(r"([\\`*_\[\]<>$~#|:])", r"\\\1", text)
