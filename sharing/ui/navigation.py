"""The pages, and the addresses between them."""

from urllib.parse import urlsplit

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from sharing.catalog import RECOMMENDATIONS
from sharing.paths import ROOT


def pages() -> dict[str, StreamlitPage]:
    titles = {"overview": "Overview", **{key: item.title for key, item in RECOMMENDATIONS.items()}}
    return {
        name: st.Page(ROOT / "pages" / f"{name}.py", title=title, url_path=name, default=name == "overview")
        for name, title in (titles | {"verification": "Verification"}).items()
    }


def base_url() -> str:
    """The dashboard's address as this visitor sees it, from a Recommendation's page."""
    parts = urlsplit(st.context.url or "http://localhost:8501/")
    return f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/').rpartition('/')[0]}"
