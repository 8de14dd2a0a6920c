"""Running a study for a visitor: with progress, a few heavy ones at a time, and the last results kept."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from sharing.model.inputs import Inputs
from sharing.model.result import Result
from sharing.ui import text
from sharing.ui.visit import Draft, visit

_INSTANT_S = 0.1
HEAVY_S = 3.0
KEPT_RESULTS = 3
HEAVY_AT_ONCE = 2


@st.cache_resource(show_spinner=False, max_entries=1)
def _heavy_slots() -> threading.BoundedSemaphore:
    return threading.BoundedSemaphore(HEAVY_AT_ONCE)


@contextmanager
def _turn(heavy: bool) -> Iterator[None]:
    if not heavy:
        yield
        return
    slots, message = _heavy_slots(), st.empty()
    while not slots.acquire(timeout=0.5):
        message.caption("Waiting for other heavy studies on this server to finish.")
    try:
        message.empty()
        yield
    finally:
        slots.release()


def _compute(draft: Draft, inputs: Inputs, seconds: float) -> Result:
    if seconds < _INSTANT_S:
        return draft.study.answer(inputs)
    bar = st.empty()
    due = time.monotonic() + 0.7

    def progress(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + 0.2
            bar.progress(min(max(float(share), 0.0), 1.0))

    with _turn(seconds > HEAVY_S), st.spinner("Computing", show_time=True):
        result = draft.study.answer(inputs, progress)
    bar.empty()
    return result


def result_for(draft: Draft, inputs: Inputs) -> Result | None:
    """None while a heavy study that someone else wrote waits for this visitor's click."""
    results, key = visit().results, (draft.study.name, inputs)
    if key not in results:
        seconds = draft.study.seconds(inputs) if draft.study.seconds else 0
        if draft.unconfirmed and seconds > HEAVY_S:
            text.callout("info", f"This study is heavy: about {seconds:.0f} s. Look over its inputs, then run it.")
            st.button("Run this study", type="primary", on_click=setattr, args=(draft, "unconfirmed", False))
            return None
        results[key] = _compute(draft, inputs, seconds)
    draft.unconfirmed = False
    results[key] = results.pop(key)
    for stale in list(results)[:-KEPT_RESULTS]:
        del results[stale]
    return results[key]
