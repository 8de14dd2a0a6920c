"""The greatest value of a curve, and the least rain fade, over any range of angles."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Indices, Rain
from sharing.radio.units import Floats, floats

# It takes angles in degrees and the numbers of curves, which broadcast, and gives levels in dB.
Curves = Callable[[Floats, Indices], Floats]
Range = tuple[Floats, Floats]  # the lowest and the highest angle, in degrees

_SAMPLES_AT_ONCE = 100_000
_ZOOMS = 8  # each narrows a crest's place fourfold
_STEP_WIDTH_DEG = 1e-5  # a rise within less than this is a step
_CURVE_SPAN_DEG = 1000  # more than any range of angles, so that the crests of all curves sort into one array


class Crests:
    """The local maxima of `count` curves. Over any range, a curve is greatest at an end or on a crest.

    `grid_deg` rises, and must be fine enough to show each crest as a sample that is higher than its neighbours.
    """

    def __init__(self, curves: Curves, count: int, grid_deg: Floats) -> None:
        self._curves = curves

        # Most masks never fall, and most patterns rise only by a step, whose top is a crest. One end then suffices.
        self._has_fall = False
        self._has_rising_slope = False
        batches = np.array_split(np.arange(count), min(count * grid_deg.size // _SAMPLES_AT_ONCE + 1, count))
        found = [self._find(numbers, grid_deg) for numbers in batches]
        numbers, angles_deg, levels_db = (np.concatenate(arrays) for arrays in zip(*found, strict=True))
        order = np.lexsort((angles_deg, numbers))
        self._angles_deg = angles_deg[order]
        self._levels_db = levels_db[order]
        self._keys = numbers[order] * _CURVE_SPAN_DEG + self._angles_deg

        # Row k holds, for each crest, the place of the highest among it and the 2^k − 1 that follow it.
        rows = [np.arange(order.size)]
        while 2 ** len(rows) <= np.bincount(numbers).max(initial=0):
            following = rows[-1].take(rows[0] + 2 ** (len(rows) - 1), mode="clip")
            rows.append(self._higher(rows[-1], following))
        self._highest = np.array(rows)

    def _find(self, numbers: Indices, grid_deg: Floats) -> tuple[Indices, Floats, Floats]:
        """Return the curve's number, the angle and the level of every crest of these curves."""
        levels_db = np.broadcast_to(self._curves(grid_deg, numbers[:, None]), (numbers.size, grid_deg.size))
        changes_db = np.diff(levels_db)
        rises = changes_db > 0
        self._has_fall |= bool((changes_db < 0).any())
        rows, before = np.nonzero(rises[:, :-1] & ~rises[:, 1:])
        numbers = numbers[rows]

        # Close in on each crest between its neighbours, which also finds the top of a step.
        left_deg = grid_deg[before, None]
        right_deg = grid_deg[before + 2, None]
        best_deg = grid_deg[before + 1, None]
        reach_deg = np.maximum(best_deg - left_deg, right_deg - best_deg)
        for zoom in range(_ZOOMS):
            tried_deg = np.clip(best_deg + reach_deg * np.linspace(-1, 1, 9) / 4**zoom, left_deg, right_deg)
            highest = self._curves(tried_deg, numbers[:, None]).argmax(axis=1, keepdims=True)
            best_deg = np.take_along_axis(tried_deg, highest, axis=1)
        crests_db = self._curves(best_deg[:, 0], numbers)

        # A slope, unlike a step, has nearly reached its top a little before it.
        is_step = self._curves(best_deg[:, 0] - _STEP_WIDTH_DEG, numbers) <= levels_db[rows, before]
        self._has_rising_slope |= bool(rises[:, -1].any() or not is_step.all())
        return numbers, best_deg[:, 0], crests_db

    def _higher(self, these: Indices, those: Indices) -> Indices:
        """Return, from each pair of crests, the place of the higher."""
        return np.where(self._levels_db[these] >= self._levels_db[those], these, those)

    def within(self, angles_deg: Range, numbers: Indices) -> tuple[Indices, Floats, Floats]:
        """Return the places of the ranges that hold a crest, and the angle and level of the highest in each."""
        low_deg, high_deg = angles_deg
        first = np.searchsorted(self._keys, numbers * _CURVE_SPAN_DEG + low_deg)
        end = np.searchsorted(self._keys, numbers * _CURVE_SPAN_DEG + high_deg)
        places = np.flatnonzero(end > first)

        # Two runs of 2^k crests, one from each end, cover any run of up to twice that length.
        row = np.log2(end[places] - first[places]).astype(np.intp)
        crest = self._higher(self._highest[row, first[places]], self._highest[row, end[places] - 2**row])
        return places, self._angles_deg[crest], self._levels_db[crest]

    def greatest_db(self, angles_deg: Range, numbers: Indices) -> Floats:
        """Return the greatest level over each range, of the curve with its number."""
        low_deg, high_deg = angles_deg
        if not self._has_fall:
            return self._curves(high_deg, numbers)
        greatest_db = self._curves(low_deg, numbers)
        if self._has_rising_slope:
            greatest_db = np.maximum(greatest_db, self._curves(high_deg, numbers))
        if self._keys.size:
            places, _, levels_db = self.within(angles_deg, numbers)
            greatest_db[places] = np.maximum(greatest_db[places], levels_db)
        return greatest_db


def least_fade_db(rain: Rain, arrivals_deg: Range, angles_deg: Range) -> Floats:
    """Return a fade that is undercut nowhere within each range of arrival angles and of off-axis angles."""
    corners_db = [rain.fade_db(arrival_deg, angle_deg) for arrival_deg in arrivals_deg for angle_deg in angles_deg]
    dip_db = _dip_db(rain.arrivals_deg, rain.fades_db, arrivals_deg)
    dip_db += _dip_db(rain.angles_deg, rain.fades_db.T, angles_deg)
    return floats(np.maximum(np.min(corners_db, axis=0) - dip_db, rain.fades_db.min()))


def _dip_db(lines_deg: Floats, fades_db: Floats, range_deg: Range) -> Floats:
    """Return how far the fade can dip below both ends of each range. `fades_db` has a row for each grid line."""
    slopes_db_per_deg = np.diff(fades_db, axis=0) / np.diff(lines_deg)[:, None]

    # A dip needs a valley: a line, inside the range, with a fall somewhere before it and a rise just after it.
    has_fallen: NDArray[np.bool_] = np.logical_or.accumulate(slopes_db_per_deg < 0)
    valleys_deg = lines_deg[1:-1][(has_fallen[:-1] & (slopes_db_per_deg[1:] > 0)).any(axis=1)]
    low_deg, high_deg = range_deg
    holds_valley = np.searchsorted(valleys_deg, high_deg) > np.searchsorted(valleys_deg, low_deg)
    steepest_db_per_deg = np.abs(slopes_db_per_deg).max(initial=0)
    return np.where(holds_valley, steepest_db_per_deg * (high_deg - low_deg) / 2, 0.0)
