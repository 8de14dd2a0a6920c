"""The Copy link button: it stores what a link cannot hold, and says who can open the result."""

import ipaddress
from collections.abc import Sequence
from html import escape
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from sharing.exchange.saved import store
from sharing.exchange.saved.links import Link, store_left_out
from sharing.model.errors import InputError
from sharing.model.request import Request, keys_of
from sharing.ui import text
from sharing.ui.navigation import base_url
from sharing.ui.visit import Draft, visit


def _is_local(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def audience(base: str, link: Link) -> str:
    """Behind a proxy the server listens on localhost too, so this goes by the address that the visitor sees."""
    if not _is_local(urlsplit(base).hostname or ""):
        return ""
    if link.stored:
        return "This link opens only on this computer, which holds its data. Send anyone else the study file."
    return (
        "This link opens only on this computer. Send anyone else the report or the study file; with their own copy "
        "of the dashboard they can also paste the link under “Open a link or study file”."
    )


def _labels(draft: Draft, keys: Sequence[str]) -> str:
    return ", ".join(keys_of(draft.study)[key].label for key in keys)


def _offer(draft: Draft, link: Link) -> None:
    try:
        can_store = store.is_on()
    except store.StoreError:  # the click says why
        can_store = False
    way = "Copy link stores that on this server, for anyone who has the link. Or send" if can_store else "Send"
    text.callout("info", f"Too large for a link: {_labels(draft, link.left_out)}. {way} the study file.")


def _store(draft: Draft, request: Request, link: Link) -> Link | None:
    """What was stored before is stored again, in case it has been pruned since."""
    try:
        whole = store_left_out(draft.study, request.stated(), link)
    except InputError as error:
        text.callout("error", f"No link was made. {_labels(draft, [error.key])}: {error.problem}.")
        return None
    draft.remember_stored({key: whole.query[key] for key in whole.stored})
    visit().write_address(whole)
    return whole


def draw(draft: Draft, request: Request, link: Link, clicked: bool) -> Link:
    """What stands under the button. Gives the link as it is after the click."""
    base, was_ready = base_url(), not link.left_out
    whole = _store(draft, request, link) if clicked and (link.left_out or link.stored) else link
    ready = escape(whole.url(base)) if whole and not whole.left_out else ""
    script = Path(__file__).with_name("copy_link.js").read_text(encoding="utf-8")
    html = f'<span class="sh-link">{ready}</span>'
    if clicked and whole and was_ready:
        html += '<div class="sh-note">Copied to the clipboard:</div>'
    elif clicked and whole:
        html += f'<div class="sh-note sh-stored-link" data-link="{ready}">The link is ready:</div>'
        script += "window.sharingCopyStoredLink();"
    st.html(f"{html}<script>{script}</script>", unsafe_allow_javascript=True)
    if clicked and whole:
        st.code(whole.url(base), language=None)
        if whole.stored:
            kept = "Anyone who has the link can open it, until whoever runs the server removes it."
            text.note(f"Stored on this server: {_labels(draft, whole.stored)}. {kept}")
        text.note(audience(base, whole))
    elif whole and whole.left_out:
        _offer(draft, whole)
    return whole or link
