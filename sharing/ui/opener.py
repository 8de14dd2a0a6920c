"""Open a link made on any host, or a study file."""

import streamlit as st

from sharing.exchange.saved.links import open_link
from sharing.exchange.saved.study_files import MAX_STUDY_FILE_MB, open_study_file
from sharing.model.errors import InputError
from sharing.ui import text
from sharing.ui.navigation import pages
from sharing.ui.received import release
from sharing.ui.visit import visit


def draw() -> None:
    count = st.session_state.setdefault("opened", 0)
    with st.expander("Open a link or study file", key=f"opener-{count}"):
        link = st.text_input("Link", key=f"open-link-{count}", placeholder="From any copy of the dashboard")
        file = st.file_uploader(
            f"Study file (.toml, up to {MAX_STUDY_FILE_MB} MB)",
            key=f"open-file-{count}",
            max_upload_size=MAX_STUDY_FILE_MB,
        )
        if not link and file is None:
            return
        try:
            opened = open_link(link) if file is None else open_study_file(file.getvalue())
        except InputError as error:
            text.callout("error", str(error))
            return
    if file is not None:
        release(file)
    visit().receive(opened)
    st.session_state["opened"] += 1
    st.switch_page(pages()[opened.study.page])
