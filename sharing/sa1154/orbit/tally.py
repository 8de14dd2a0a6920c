"""The statistics of a run, gathered block by block so that the run itself is never held in memory."""

import math
from typing import NamedTuple

import numpy as np

from sharing.radio.units import Floats, floats, to_db
from sharing.sa1154.common.protection import allowed_steps
from sharing.sa1154.common.vectors import Indices

BIN_DB = 0.1
SPAN_DB = 400  # the histogram runs from −SPAN_DB to SPAN_DB
LISTED_EVENTS = 10_000
MAPPED_STEPS = 3000


class Event(NamedTuple):
    """An unbroken run of steps above the criterion."""

    first_step: int
    steps: int
    peak_step: int
    peak_ratio: float


class Tally:
    """The statistics of one case over a run of `steps`. Levels come in as ratios to the criterion."""

    def __init__(self, steps: int) -> None:
        self.steps = steps
        self.allowed = allowed_steps(steps)
        self.seen = self.exceeded = self.event_count = self.longest_event = 0
        self.histogram = np.zeros(round(2 * SPAN_DB / BIN_DB), dtype=np.int64)
        # The highest steps, one more than may exceed the criterion, in no order.
        self.top_steps: Indices = np.empty(0, dtype=np.intp)
        self.top_ratios = np.empty(0)
        # An even selection of the steps above the criterion, for the map: one in every `_stride`.
        self.mapped_steps: Indices = np.empty(0, dtype=np.intp)
        self.mapped_ratios = np.empty(0)
        self._stride = 1
        self.events: list[Event] = []
        self._open_event: Event | None = None  # one that ran to the end of the last block

    def add(self, ratios: Floats) -> None:
        """Count the next block of steps of the run."""
        in_view = np.flatnonzero(ratios)
        bins = np.clip(np.floor((to_db(ratios[in_view]) + SPAN_DB) / BIN_DB), 0, self.histogram.size - 1)
        self.histogram += np.bincount(bins.astype(np.intp), minlength=self.histogram.size)
        self._keep_highest(self.seen + in_view, ratios[in_view])
        above = np.flatnonzero(ratios > 1)
        self._keep_for_map(self.seen + above, ratios[above])
        self._follow_events(ratios)
        self.exceeded += above.size
        self.seen += ratios.size

    def _keep_highest(self, steps: Indices, ratios: Floats) -> None:
        """Add these steps to the highest so far, and drop the lowest that are then too many."""
        self.top_steps = np.append(self.top_steps, steps)
        self.top_ratios = np.append(self.top_ratios, ratios)
        if self.top_ratios.size > self.allowed + 1:
            kept = np.argpartition(-self.top_ratios, self.allowed)[: self.allowed + 1]
            self.top_steps = self.top_steps[kept]
            self.top_ratios = self.top_ratios[kept]

    def _keep_for_map(self, steps: Indices, ratios: Floats) -> None:
        """Keep one in every `_stride` of the steps above the criterion, doubling it whenever the map is full."""
        chosen = slice(-self.exceeded % self._stride, None, self._stride)
        self.mapped_steps = np.append(self.mapped_steps, steps[chosen])
        self.mapped_ratios = np.append(self.mapped_ratios, ratios[chosen])
        while self.mapped_steps.size > MAPPED_STEPS:
            self.mapped_steps = self.mapped_steps[::2]
            self.mapped_ratios = self.mapped_ratios[::2]
            self._stride *= 2

    def _follow_events(self, ratios: Floats) -> None:
        """Record the events in one block. The first may continue one from the last block, and the last stay open."""
        # The steps at which the level crosses the criterion, upward and downward in turn.
        crossings = np.flatnonzero(np.diff(ratios > 1, prepend=False, append=False)).tolist()
        if crossings[:1] != [0]:
            self._close_event()
        for start, end in zip(crossings[::2], crossings[1::2], strict=True):
            peak = start + int(ratios[start:end].argmax())
            event = self._open_event or Event(self.seen + start, 0, 0, 0.0)
            if ratios[peak] > event.peak_ratio:
                event = event._replace(peak_step=self.seen + peak, peak_ratio=float(ratios[peak]))
            self._open_event = event._replace(steps=event.steps + end - start)
            if end < ratios.size or self.seen + end == self.steps:
                self._close_event()

    def _close_event(self) -> None:
        """Count the open event, if there is one, and list it if the list has room."""
        if self._open_event:
            self.event_count += 1
            self.longest_event = max(self.longest_event, self._open_event.steps)
            if len(self.events) < LISTED_EVENTS:
                self.events.append(self._open_event)
        self._open_event = None

    @property
    def exceeded_percent(self) -> float:
        return 100 * self.exceeded / self.steps

    @property
    def meets(self) -> bool:
        """Return whether the criterion is exceeded for at most 0.1 % of the steps."""
        return self.exceeded <= self.allowed

    @property
    def peak_db(self) -> float:
        """Return the highest excess over the criterion, which is −inf if there is no interference at all."""
        return float(to_db(self.top_ratios.max(initial=0)))

    @property
    def limit_db(self) -> float:
        """Return the excess that at most 0.1 % of the steps exceed; −inf if fewer steps have any interference."""
        return float(to_db(self.top_ratios.min())) if self.top_ratios.size > self.allowed else -math.inf

    @property
    def top_episodes(self) -> int:
        """Return how many separate spells make up the highest 0.1 % of the steps."""
        return int(np.count_nonzero(np.diff(np.sort(self.top_steps), prepend=-2) > 1))

    def exceedance(self) -> tuple[Floats, Floats]:
        """Return excesses in dB from the peak down, and the percentage of the run at or above each."""
        used = np.flatnonzero(self.histogram)
        bins = np.arange(used[-1], used[0] - 1, -1) if used.size else used
        return floats(np.round(bins * BIN_DB - SPAN_DB, 1)), 100 * np.cumsum(self.histogram[bins]) / self.steps
