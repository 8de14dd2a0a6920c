"""Downloads and copies to the clipboard, and the rest of the traffic with page.js, the script in the browser.

Streamlit's own download button hands over what an earlier run prepared, which may be from before the last edit.
Here a click only asks. The run that follows, which has every edit, makes the file or the link from what it shows.
"""

import logging
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Literal

import streamlit as st

from sharing.model.errors import InputError
from sharing.ui.memory import memory, random_name
from sharing.ui.visit import VISITOR_COOKIE, visit

_SCRIPT = Path(__file__).with_name("page.js").read_text(encoding="utf-8")


@dataclass(frozen=True)
class File:
    """A file for the browser to save."""

    name: str
    media_type: str
    content: bytes = field(repr=False)


@dataclass(frozen=True)
class Message:
    """Something for page.js to do. `text` is the link to copy, the key of the table to copy, or what went wrong."""

    kind: Literal["link", "table", "failure"]
    text: str
    notes: tuple[str, ...] = ()


@dataclass
class _Orders:
    """One visitor's clicks. They outlive a run, because the next click or edit may cut that run short."""

    asked: dict[str, str] = field(default_factory=dict)  # the label of each button clicked, by its key
    ready: list[File | Message] = field(default_factory=list)


def _orders() -> _Orders:
    orders: _Orders = st.session_state.setdefault("orders", _Orders())
    return orders


def button(label: str, key: str, make: Callable[[], File | Message], *, submits: bool = False, **look: Any) -> None:
    """Draw a button that delivers what `make` returns. With `submits`, it is a button of the enclosing form.

    `look` goes to Streamlit's button, but for `on_click`, which is called before the page is drawn again.
    """
    orders = _orders()
    before = look.pop("on_click", None)

    def ask() -> None:
        orders.asked[key] = label
        if before:
            before()

    draw = st.form_submit_button if submits else st.button
    draw(label, key=key, on_click=ask, **look)
    if key not in orders.asked:
        return

    try:
        with st.spinner("Preparing"):
            product = make()
    except InputError as error:
        product = Message("failure", f"{label} failed: {error.problem}.")
    except Exception:
        logging.getLogger(__name__).exception("%s failed", label)
        product = Message("failure", f"{label} failed through a fault in the dashboard. The server's log has details.")
    orders.ready.append(product)
    orders.asked.pop(key, None)


def download(label: str, key: str, name: str, media_type: str, content: Callable[[], bytes], **look: Any) -> None:
    """Draw a button that downloads a file. `content` is called only after a click."""
    button(label, key, lambda: File(name, media_type, content()), **{"icon": ":material/download:", **look})


def _clicked() -> None:
    """Act on a click on a map or on a table's row, which page.js reports."""
    click = st.session_state["page-script"]["click"]
    if click and click["on"] in visit().click_handlers:
        visit().click_handlers[click["on"]](*click["at"])


def finish() -> None:
    """End a run: hand the browser what was asked for, or say why it cannot be had."""
    orders = _orders()
    products = list(orders.ready)
    for label in orders.asked.values():
        products.append(Message("failure", f"{label} failed: with the latest change, the page has no such result."))

    messages = []
    with st.container(key="page-script-holder"):
        script_place = st.container()
        for product in products:
            name = random_name()
            if isinstance(product, File):  # page.js presses this hidden button
                st.download_button(name, product.content, product.name, product.media_type, name, on_click="ignore")
                messages.append({"id": name, "kind": "file"})
            else:
                messages.append({"id": name, **asdict(product)})

    cookie = {"name": VISITOR_COOKIE, "value": visit().name, "seconds": round(memory().hours * 3600)}
    with script_place:
        script = st.components.v2.component("page_script", js=_SCRIPT, isolate_styles=False)
        script(key="page-script", data={"cookie": cookie, "messages": messages}, on_click_change=_clicked)
    orders.asked.clear()
    orders.ready.clear()
