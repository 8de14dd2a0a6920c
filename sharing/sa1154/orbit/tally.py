"""The statistics of a run, gathered block by block so that the run itself is never held in memory."""

import math

import numpy as np
from numpy.typing import NDArray

from sharing.radio.units import Floats, floats, to_db
from sharing.sa1154.common.protection import allowed_steps

BIN_DB = 0.1
SPAN_DB = 400  # the histogram runs from −SPAN_DB to SPAN_DB
LISTED_EVENTS = 10_000
MAPPED_STEPS = 3000


class Tally:
    """Levels come in as ratios to the criterion. An event is an unbroken run of steps above it."""

    def __init__(self, steps: int) -> None:
        self.steps = steps
        self.allowed = allowed_steps(steps)
        self.seen = self.exceeded = self.event_count = self.longest_event = 0
        self.histogram = np.zeros(round(2 * SPAN_DB / BIN_DB), dtype=np.int64)
        self.top_steps: NDArray[np.intp] = np.empty(0, dtype=np.intp)  # the highest allowed + 1, in no order
        self.top_ratios = np.empty(0)
        self.mapped_steps: NDArray[np.intp] = np.empty(0, dtype=np.intp)  # an even selection of those above
        self.mapped_ratios = np.empty(0)
        self.events: list[tuple[int, int, int, float]] = []  # first step, steps, step of the peak, its ratio
        self._open: tuple[int, int, int, float] | None = None
        self._stride = 1

    def add(self, ratios: Floats) -> None:
        """The next steps of the run."""
        heard = np.flatnonzero(ratios)
        bins = np.clip(np.floor((to_db(ratios[heard]) + SPAN_DB) / BIN_DB), 0, self.histogram.size - 1)
        self.histogram += np.bincount(bins.astype(np.intp), minlength=self.histogram.size)
        self._keep_highest(self.seen + heard, ratios[heard])
        above = np.flatnonzero(ratios > 1)
        self._keep_for_map(self.seen + above, ratios[above])
        self._follow_events(ratios)
        self.exceeded += above.size
        self.seen += ratios.size

    def _keep_highest(self, steps: NDArray[np.intp], ratios: Floats) -> None:
        steps, ratios = np.append(self.top_steps, steps), np.append(self.top_ratios, ratios)
        if ratios.size > self.allowed + 1:
            kept = np.argpartition(-ratios, self.allowed)[: self.allowed + 1]
            steps, ratios = steps[kept], ratios[kept]
        self.top_steps, self.top_ratios = steps, ratios

    def _keep_for_map(self, steps: NDArray[np.intp], ratios: Floats) -> None:
        chosen = slice(-self.exceeded % self._stride, None, self._stride)
        self.mapped_steps = np.append(self.mapped_steps, steps[chosen])
        self.mapped_ratios = np.append(self.mapped_ratios, ratios[chosen])
        while self.mapped_steps.size > MAPPED_STEPS:
            self.mapped_steps, self.mapped_ratios = self.mapped_steps[::2], self.mapped_ratios[::2]
            self._stride *= 2

    def _follow_events(self, ratios: Floats) -> None:
        edges = np.flatnonzero(np.diff(ratios > 1, prepend=False, append=False)).tolist()
        if edges[:1] != [0]:
            self._close()
        for start, end in zip(edges[::2], edges[1::2], strict=True):
            peak = start + int(ratios[start:end].argmax())
            first, length, peak_step, peak_ratio = self._open or (self.seen + start, 0, 0, 0.0)
            if ratios[peak] > peak_ratio:
                peak_step, peak_ratio = self.seen + peak, float(ratios[peak])
            self._open = first, length + end - start, peak_step, peak_ratio
            if end < ratios.size or self.seen + end == self.steps:
                self._close()

    def _close(self) -> None:
        if self._open:
            self.event_count += 1
            self.longest_event = max(self.longest_event, self._open[1])
            self.events += [self._open] * (len(self.events) < LISTED_EVENTS)
        self._open = None

    @property
    def exceeded_percent(self) -> float:
        return 100 * self.exceeded / self.steps

    @property
    def meets(self) -> bool:
        return self.exceeded <= self.allowed

    @property
    def peak_db(self) -> float:
        return float(to_db(self.top_ratios.max(initial=0)))

    @property
    def limit_db(self) -> float:
        """The excess that no more than 0.1 % of the steps pass; −inf if terminals are heard for less than that."""
        return float(to_db(self.top_ratios.min())) if self.top_ratios.size > self.allowed else -math.inf

    @property
    def top_episodes(self) -> int:
        """How many separate spells make up the highest 0.1 % of the steps."""
        return int(np.count_nonzero(np.diff(np.sort(self.top_steps), prepend=-2) > 1))

    def exceedance(self) -> tuple[Floats, Floats]:
        """Excesses in dB from the peak down, and the share of the run at or above each."""
        used = np.flatnonzero(self.histogram)
        bins = np.arange(used[-1], used[0] - 1, -1) if used.size else used
        return floats(np.round(bins * BIN_DB - SPAN_DB, 1)), 100 * np.cumsum(self.histogram[bins]) / self.steps
