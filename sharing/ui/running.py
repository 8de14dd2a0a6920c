"""Running a study for a visitor: with progress, a few heavy ones at a time, and the last results kept."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

import streamlit as st

from sharing.model.errors import InputError
from sharing.model.request import NOTHING, Options, Request
from sharing.model.result import Result
from sharing.model.study import Progress, no_progress
from sharing.model.terrain import kept_data
from sharing.model.what_if import asking
from sharing.ui import terrain, text, what_if
from sharing.ui.visit import Draft, visit

_INSTANT_S = 0.1
HEAVY_S = 3.0
KEPT_RESULTS = 4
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


def _compute(work: Callable[[Progress], Result], seconds: float, cancel: Callable[[], None]) -> Result:
    """A click ends this run of the script at the work's next report of progress."""
    if seconds < _INSTANT_S:
        return work(no_progress)
    bar, button = st.empty(), st.empty()
    due, is_offered = time.monotonic() + 0.7, False

    def progress(share: float) -> None:
        nonlocal due, is_offered
        if time.monotonic() > due:
            due = time.monotonic() + 0.2
            bar.progress(min(max(float(share), 0.0), 1.0))
            if not is_offered:
                button.button("Cancel", f"cancel-{due}", on_click=cancel, icon=":material/stop_circle:")
                is_offered = True

    with _turn(seconds > HEAVY_S), st.spinner("Computing", show_time=True):
        result = work(progress)
    bar.empty()
    button.empty()
    return result


def _kept(
    draft: Draft, request: Request, work: Callable[[Progress], Result], seconds: float, cancel: Callable[[], None]
) -> Result | None:
    """None while cancelled work, or heavy work that someone else asked for, waits for this visitor's click."""
    results, key = visit().results, (request, kept_data(request.inputs))
    if key not in results:
        if draft.cancelled == request:
            text.callout("info", "Cancelled. Change an input, or run it again.")
            st.button("Run this study", type="primary", on_click=setattr, args=(draft, "cancelled", None))
            return None
        if draft.unconfirmed and seconds > HEAVY_S:
            what = (
                "study"
                if not request.options.asks_what_if
                else "sweep"
                if request.options.sweep != NOTHING
                else "search"
            )
            with st.container():
                text.callout("info", f"This {what} is heavy: about {seconds:.0f} s. Look over its inputs, then run it.")
                st.button(f"Run this {what}", type="primary", on_click=setattr, args=(draft, "unconfirmed", False))
            return None
        results[key] = _compute(work, seconds, cancel)
    results[key] = results.pop(key)
    for stale in list(results)[:-KEPT_RESULTS]:
        del results[stale]
    return results[key]


def result_for(draft: Draft, request: Request) -> Result | None:
    """The answer itself, without any sweep or solution."""
    study, plain = draft.study, Request(draft.study, request.inputs, Options())
    seconds = study.seconds(plain.inputs) if study.seconds else 0
    return _kept(
        draft, plain, partial(study.answer, plain.inputs), seconds, partial(setattr, draft, "cancelled", plain)
    )


def with_what_if(draft: Draft, request: Request, result: Result) -> Result:
    """The answer stays on the page while this works, and if it is refused."""
    whole: Result | None = result
    request = request.without_words()
    if request.options.asks_what_if:
        work, cancel = partial(asking.with_what_if, request, result), partial(what_if.cancel, draft)
        try:
            whole = _kept(draft, request, work, sum(asking.seconds(request)), cancel)
        except InputError as error:
            if not terrain.remedy(draft, error):
                text.callout("error", f"What if ({error.key}): {error.problem}")
    if whole:
        draft.unconfirmed = False
    return whole or result
