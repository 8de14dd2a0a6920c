"""How high the ground can be, without any terrain: the highest point of each square of 2.8125°."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from sharing.paths import DATA
from sharing.radio.units import Floats, floats

# The table's heights are above the ellipsoid, which lies up to 106 m above sea level. It also clips sharp summits, and
# the more in high mountains: Tahiti's by 500 m, and Mount Sidley by 750 m.
HEADROOM_M = 250
HEADROOM_SHARE = 0.16
MOST_HEADROOM_M = 800
CREDIT = "The highest ground of each region: from CesiumJS's table of terrain heights (Apache License 2.0)."


@cache
def _table_m() -> Floats:
    return np.loadtxt(DATA / "terrain" / "ceilings.csv", delimiter=",")


def ceiling_m(latitude_deg: ArrayLike, longitude_deg: ArrayLike) -> Floats:
    """Return a height above sea level that no ground in the place's square reaches."""
    rows, columns = _table_m().shape
    row = np.minimum((90 - floats(latitude_deg)) / 180 * rows, rows - 1).astype(np.intp)
    column = ((floats(longitude_deg) + 180) % 360 / 360 * columns).astype(np.intp) % columns
    listed_m = _table_m()[row, column]
    return floats(listed_m + np.minimum(HEADROOM_M + HEADROOM_SHARE * listed_m, MOST_HEADROOM_M))
