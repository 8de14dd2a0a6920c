"""Running a study for a visitor: with progress, a few heavy ones at a time, and the last results kept."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import TypeVar

import streamlit as st

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.request import NOTHING, WHAT_IF_KEYS, Options, Request
from sharing.model.result import Result
from sharing.model.study import Progress, no_progress
from sharing.model.terrain import kept_data
from sharing.model.what_if import asking
from sharing.ui import terrain, widgets
from sharing.ui.visit import Draft, visit

HEAVY_S = 3.0
HEAVY_AT_ONCE = 2
KEPT_RESULTS = 4
_INSTANT_S = 0.1
_LONG_S = 1.0
_FIRST_PROGRESS_S = 0.7
_PROGRESS_STEP_S = 0.2

_HEAVY_SLOTS = threading.BoundedSemaphore(HEAVY_AT_ONCE)  # shared by all visitors

OutcomeT = TypeVar("OutcomeT")
Work = Callable[[Progress], Result]


@contextmanager
def _heavy_slot() -> Iterator[None]:
    """Wait until fewer than HEAVY_AT_ONCE heavy studies are running on this server."""
    message = st.empty()
    while not _HEAVY_SLOTS.acquire(timeout=0.5):
        message.caption("Waiting for other heavy studies on this server to finish.")
    try:
        message.empty()
        yield
    finally:
        _HEAVY_SLOTS.release()


def compute(work: Callable[[Progress], OutcomeT], seconds: float, cancel: Callable[[], None]) -> OutcomeT:
    """Do work that is estimated at so many seconds. Any click ends it, at its next report of progress."""
    if seconds < _INSTANT_S:
        return work(no_progress)
    bar = st.empty()
    button = st.empty()
    next_redraw = time.monotonic() + _FIRST_PROGRESS_S
    has_button = False

    def show_progress(share: float) -> None:
        nonlocal next_redraw, has_button
        if time.monotonic() < next_redraw:
            return
        next_redraw = time.monotonic() + _PROGRESS_STEP_S
        bar.progress(min(max(float(share), 0.0), 1.0))
        if not has_button:
            button.button("Cancel", f"cancel-{next_redraw}", on_click=cancel, icon=":material/stop_circle:")
            has_button = True

    with _heavy_slot() if seconds > HEAVY_S else nullcontext(), st.spinner("Computing", show_time=True):
        result = work(show_progress)
    bar.empty()
    button.empty()
    return result


def _waits_for_click(draft: Draft, request: Request, seconds: float) -> bool:
    """Return whether this work was cancelled, or is heavy and came in a link. If so, draw the button that runs it."""
    options = request.options
    asked = {"sweep": options.sweep != NOTHING, "search": options.solve != NOTHING, "comparison": bool(options.cases)}
    noun = next((noun for noun, is_asked in asked.items() if is_asked), "study")
    if draft.cancelled == request:
        reason = "Cancelled. Change an input, or run it again."
    elif draft.unconfirmed and seconds > HEAVY_S and request.stated():  # a study's default always opens
        reason = f"This {noun} is heavy: about {seconds:.0f} s. Look over its inputs, then run it."
    else:
        return False

    def allow() -> None:
        draft.cancelled = None
        draft.unconfirmed = False

    with st.container():
        widgets.callout("info", reason)
        st.button(f"Run this {noun}", type="primary", on_click=allow)
    return True


def _kept_or_computed(
    draft: Draft, request: Request, work: Work, seconds: float, cancel: Callable[[], None]
) -> Result | None:
    """Return one of this visitor's last results, or compute it. Return None while the work waits for a click."""
    results = visit().results
    key = (request, kept_data(request.inputs))  # other terrain on disk gives another result
    if key not in results:
        if _waits_for_click(draft, request, seconds):
            return None
        results[key] = compute(work, seconds, cancel)

    # The one just used moves to the end, and the oldest go.
    result = results[key] = results.pop(key)
    for stale in list(results)[:-KEPT_RESULTS]:
        del results[stale]
    return result


def result_for(draft: Draft, request: Request, show_early: Callable[[Result], None]) -> Result | None:
    """Return the answer itself, without any sweep or solution.

    In a long run, `show_early` is given the result as soon as its verdict is final, before the permitted level is.
    """
    study = draft.study
    plain = Request(study, request.inputs, Options())
    seconds = study.seconds(plain.inputs) if study.seconds else 0

    def cancel() -> None:
        draft.cancelled = plain

    work = partial(study.answer, plain.inputs, on_verdict=show_early if seconds > _LONG_S else None)
    return _kept_or_computed(draft, plain, work, seconds, cancel)


def _answer_case(draft: Draft, inputs: Inputs, progress: Progress) -> Result:
    """Return a named case's result. It is computed once, and not again at every edit of the form."""
    state = visit()
    key = (inputs, kept_data(inputs))
    if key not in state.case_results:
        shown_lately = state.results.get((Request(draft.study, inputs, Options()), key[1]))
        state.case_results[key] = shown_lately or draft.study.answer(inputs, progress)
    return state.case_results[key]


def with_what_if(draft: Draft, request: Request, result: Result) -> Result:
    """Return the answer with the sweep, solution and cases that are asked for, or alone if they are refused or wait."""
    request = request.without_words()
    state = visit()
    state.case_results = {key: kept for key, kept in state.case_results.items() if key[0] in draft.cases.values()}

    def cancel() -> None:
        if draft.cases:  # they took work to enter, so they wait and are not withdrawn
            draft.cancelled = request
        else:
            draft.forget(WHAT_IF_KEYS)

    whole: Result | None = result
    if request.options.asks_what_if:
        work = partial(asking.with_what_if, request, result, answer_case=partial(_answer_case, draft))
        try:
            whole = _kept_or_computed(draft, request, work, sum(asking.seconds(request)), cancel)
        except InputError as error:
            if not terrain.remedy(draft, error):
                widgets.callout("error", f"What if ({error.key}): {error.problem}")
    if whole:
        draft.unconfirmed = False
    return whole or result
