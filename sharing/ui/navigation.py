"""The pages, and the ways from one to another: a link in the address bar, a pasted link and a study file."""

from urllib.parse import urlsplit

import streamlit as st
from streamlit.navigation.page import StreamlitPage

from sharing.catalog import RECOMMENDATIONS
from sharing.exchange.saved.links import open_link
from sharing.exchange.saved.study_files import MAX_STUDY_FILE_MB, open_study_file
from sharing.model.errors import InputError
from sharing.paths import ROOT
from sharing.ui import widgets
from sharing.ui.visit import visit


def pages() -> dict[str, StreamlitPage]:
    """Return every page by its address, in the order of the menu."""
    folder = ROOT / "pages"
    found = {"overview": st.Page(folder / "overview.py", title="Overview", url_path="overview", default=True)}
    for name, recommendation in RECOMMENDATIONS.items():
        found[name] = st.Page(folder / "recommendation.py", title=recommendation.title, url_path=name)
    found["verification"] = st.Page(folder / "verification.py", title="Verification", url_path="verification")
    return found


def base_url() -> str:
    """Return the dashboard's address as this visitor sees it. Call it from a Recommendation's page."""
    parts = urlsplit(st.context.url or "http://localhost:8501/")
    base_path = parts.path.rstrip("/").rpartition("/")[0]
    return f"{parts.scheme}://{parts.netloc}{base_path}"


def follow_address(page: str) -> bool:
    """Open the link in the address bar, on its own study's page. Return False, and say why, if it is faulty."""
    try:
        opened = visit().read_address(page)
    except InputError as error:
        widgets.callout("error", f"This link cannot be opened. {error}")
        return False
    if opened and opened.study.page != page:
        st.switch_page(pages()[opened.study.page])
    return True


def _open(widget_key: str, is_file: bool) -> None:
    """Open what was just pasted or uploaded, whatever the other of the two fields holds."""
    entered = widgets.take_uploads(widget_key) if is_file else st.session_state[widget_key]
    if not entered:
        return
    try:
        opened = open_study_file(entered[0].content) if is_file else open_link(st.session_state[widget_key])
    except InputError as error:
        st.session_state["opener-fault"] = str(error)
        return
    visit().receive(opened)
    st.session_state["opener-target"] = opened.study.page


def draw_opener() -> None:
    """Draw the fields that open a link made on any host, or a study file."""
    count = st.session_state.setdefault("opener-count", 0)  # raising it empties the fields
    if target := st.session_state.pop("opener-target", ""):
        st.session_state["opener-count"] += 1
        st.switch_page(pages()[target])

    with st.expander("Open a link or study file", key=f"opener-{count}"):
        link_key = f"open-link-{count}"
        st.text_input(
            "Link", key=link_key, placeholder="From any copy of the dashboard", on_change=_open, args=(link_key, False)
        )
        file_key = f"open-file-{count}"
        st.file_uploader(
            f"Study file (.toml, up to {MAX_STUDY_FILE_MB} MB)",
            key=file_key,
            max_upload_size=MAX_STUDY_FILE_MB,
            on_change=_open,
            args=(file_key, True),
        )
        if fault := st.session_state.pop("opener-fault", ""):
            widgets.callout("error", fault)
