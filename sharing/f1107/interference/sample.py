"""Receivers with their I/N, and from those each route's FDP (Annex 1 §§2-3)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.f1107.interference.entries import Entries, entries
from sharing.f1107.interference.link import Link, Receivers
from sharing.f1107.interference.lists import powers
from sharing.f1107.interference.satellites import Satellites
from sharing.radio.units import Floats, floats, from_db

# F.1108 Annex 4: with diversity, FDP = 2 z + this · z², for a steady z = I/N.
_SQUARE_TERM = {"switched": 1.0, "combining": 1.5}


@dataclass(frozen=True, eq=False)
class Sample:
    """Receivers and what they suffer. With no satellite in view, I/N is −inf and the arrival angle NaN.

    `route` numbers each receiver's route from 0. `route_ratio` is each route's mean I/N as a power ratio.
    Where receivers differ in frequency or height, `link_of` gives each one's place in `links`.
    """

    links: tuple[Link, ...]
    satellites: Satellites
    receivers: Receivers
    i_over_n_db: Floats
    arrival_deg: Floats
    route: NDArray[np.intp]
    route_ratio: Floats
    link_of: NDArray[np.intp] | None = None

    @property
    def link(self) -> Link:
        """That of most receivers."""
        return self.links[0 if self.link_of is None else int(np.bincount(self.link_of).argmax())]

    @property
    def typical_gain_dbi(self) -> float:
        """The common gain, or the median where receivers have their own."""
        gains = self.receivers.gain_dbi
        return self.link.antenna.gain_dbi if gains is None else float(np.median(gains))

    def _links_of(self, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        return np.zeros_like(rows) if self.link_of is None else self.link_of[rows]

    def entries(self, rows: NDArray[np.intp], wanted: NDArray[np.bool_] | None = None) -> Entries:
        return entries(self.links, self._links_of(rows), self.receivers[rows], self.satellites, wanted)

    def powers(self, rows: NDArray[np.intp]) -> Floats:
        return powers(self.links, self._links_of(rows), self.receivers[rows], self.satellites)


def route_ratios(i_over_n_db: Floats, route: NDArray[np.intp], direction: NDArray[np.intp] | None = None) -> Floats:
    """Eq. (2), Σ I / (n N), for the worst direction of each route. Directions are numbered from 0 across routes."""
    group = route if direction is None else direction
    means = floats(np.bincount(group, from_db(i_over_n_db)) / np.maximum(np.bincount(group), 1))
    if direction is None:
        return means
    worst = np.zeros(route.max() + 1)
    np.maximum.at(worst, route, means[direction])
    return worst


def fdp_percent(ratio: ArrayLike, diversity: str) -> Floats:
    z = floats(ratio)
    return 100 * (z if diversity == "none" else 2 * z + _SQUARE_TERM[diversity] * z**2)


def ratio_for_fdp(percent: float, diversity: str) -> float:
    """The inverse of `fdp_percent`."""
    fdp = percent / 100
    return fdp if diversity == "none" else fdp / (1 + math.sqrt(1 + _SQUARE_TERM[diversity] * fdp))
