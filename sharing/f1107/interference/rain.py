"""A user's rain fade (Appendix 1 §2.3)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sharing.radio.units import Floats, floats


@dataclass(frozen=True, eq=False)
class Rain:
    """`fades_db` is by [arrival angle, off-axis angle]: straight between the grid's lines, and level beyond them."""

    arrivals_deg: Floats
    angles_deg: Floats
    fades_db: Floats

    @cached_property
    def _grid(self) -> Floats:
        return np.pad(self.fades_db, (0, 1), mode="edge")

    def __call__(self, arrival_deg: Floats, off_axis_deg: Floats) -> Floats:
        grid = self._grid
        down = np.interp(arrival_deg, self.arrivals_deg, np.arange(self.arrivals_deg.size))
        along = np.interp(off_axis_deg, self.angles_deg, np.arange(self.angles_deg.size))
        row, column = down.astype(np.intp), along.astype(np.intp)
        down, along, corner = down - row, along - column, row * grid.shape[1] + column
        first, second = (
            grid.take(at) * (1 - along) + grid.take(at + 1) * along for at in (corner, corner + grid.shape[1])
        )
        return floats(first + down * (second - first))

    def narrowest_deg(self, db_per_deg: float) -> float:
        """The least gap between two of the grid's lines over which the fade is steeper than this; inf if none is."""
        found_deg = math.inf
        for lines_deg, fades_db in ((self.arrivals_deg, self.fades_db), (self.angles_deg, self.fades_db.T)):
            gaps_deg, changes_db = np.diff(lines_deg), np.abs(np.diff(fades_db, axis=0)).max(axis=1)
            found_deg = gaps_deg[changes_db > db_per_deg * gaps_deg].min(initial=found_deg)
        return float(found_deg)
