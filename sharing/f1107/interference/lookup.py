"""A fast stand-in for a function of one number, which stays right at the function's steps and corners."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from sharing.radio.units import Floats, floats

CELLS = 16384
TOLERANCE = 1e-5  # relative: 0.00004 dB


class Lookup:
    """Straight lines over equal cells from `low` to `high`, and zero below `low`.

    Each cell is compared with the function at two points, and at any `corners` inside it. Where a line does not
    fit, the cell holds NaN and the function itself answers.

    Arguments are positions, `scale · x + offset`, so that a caller can fold that step into a matrix product.
    """

    def __init__(
        self,
        function: Callable[[Floats], Floats],
        low: float,
        high: float,
        corners: ArrayLike,
        tolerance: float = TOLERANCE,
    ) -> None:
        self._function = function
        self.scale = CELLS / (high - low)
        self.offset = 1 - low * self.scale
        edges = np.arange(1.0, CELLS + 2)
        values = self._exact(edges)
        slopes = np.diff(values)
        # Cell 0 is everything below `low`; the last one takes `high` itself.
        self._slopes = np.concatenate([[0], slopes, [0]])
        self._bases = np.concatenate([[0], values[:-1] - slopes * edges[:-1], values[-1:]])
        corner_positions = np.clip(floats(corners) * self.scale + self.offset, 1, CELLS + 1)
        probes = np.concatenate([edges[:-1] + 0.3, edges[:-1] + 0.6, corner_positions])
        truth = self._exact(probes)
        rough = np.abs(self.lines(probes) - truth) > tolerance * truth
        self._bases[probes[rough].astype(np.intp)] = np.nan
        self.middles = np.concatenate([[0], values[:-1] + slopes / 2, values[-1:]])  # a rough value for each cell
        self.level_from = float(self.argument(floats(np.flatnonzero(self._bases != values[-1])[-1] + 1)))

    def argument(self, positions: Floats) -> Floats:
        return (positions - self.offset) / self.scale

    def _exact(self, positions: Floats) -> Floats:
        return self._function(self.argument(positions))

    def lines(self, positions: Floats) -> Floats:
        """NaN where the function itself must answer."""
        cells = positions.astype(np.intp)
        values: Floats = self._slopes.take(cells, mode="clip")
        values *= positions
        values += self._bases.take(cells, mode="clip")
        return values

    def values(self, positions: Floats) -> Floats:
        values = self.lines(positions)
        rough = np.flatnonzero(np.isnan(values))
        if rough.size:
            values.put(rough, self._exact(positions.take(rough)))
        return values
