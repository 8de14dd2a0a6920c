"""What a quick scan can have missed. Arrays of points are by [point, pair], round the loop."""

import numpy as np

from sharing.f1107.interference.track.gains import TURNS, Beams, read
from sharing.f1107.interference.track.series import Marks, Singles, following
from sharing.f1107.interference.track.sky import HORIZON, Places, Sky

TIE = 0.003  # level crests differ by this much in their tables
WELL_ABOVE = 1.5  # times the pfd at the horizon
_BESIDE = np.array([[-1], [0], [1]], np.float32)
TINY = 1e-30


def bounds(levels: Singles, only_visible: bool) -> Singles:
    """A peak stands no higher above a point than that point stands above its lower neighbour."""
    loop = np.concatenate([levels[-1:], levels, levels[:1]])
    beside: Singles = np.minimum(loop[:-2], loop[2:])
    if only_visible:
        beside += (beside == 0) * np.maximum(loop[:-2], loop[2:])
    np.subtract(levels, beside, out=beside)
    beside += levels
    return beside


def are_clear(is_crossed: Marks, turns: Singles, is_second: bool) -> Marks:
    """Beside a crest a point's height above its neighbour means nothing, unless the track turns back there."""
    are_clear = ~(is_crossed | np.roll(is_crossed, 1, axis=0))
    if is_second:
        are_clear |= (recedes := following(turns) > turns) != np.roll(recedes, 1, axis=0)
    return are_clear


def blur(sky: Sky, turns: Singles, power: Singles, pfds: Singles, beams: Beams) -> Singles:
    """What half a cell of the gain's table is worth, if the peak may be where a track turns on a lobe's flank."""
    inner, here, outer = gains = sky.gains(np.zeros(1, np.intp), np.clip(turns + _BESIDE, 0, TURNS), beams)
    could_peak = gains.max(axis=0) * pfds > (1 - TIE) * power
    return np.asarray(could_peak * pfds * np.maximum(np.abs(here - inner), np.abs(outer - here)) / 2, np.float32)


def greatest_met(sky: Sky, places: Places) -> Singles:
    """The greatest pfd at the points and the knees between them. A track's tip can reach a greater one."""
    low, high, pfds = places.heights.min(axis=0), places.heights.max(axis=0), sky.pfds
    met: Singles = read(pfds, places.cells).max(axis=0)
    for knee in sky.knees:
        np.maximum(met, ((low < knee) & (knee <= high)) * pfds[knee], out=met)
    return np.maximum(met, TINY)


def tip_sag(sky: Sky, heights: Singles) -> Singles:
    """The share of the pfd that a straight step lacks, on average, where it cuts across the top of a track."""
    top = heights.max(axis=0)
    drop = (top - heights.min(axis=0)) * ((2 * np.pi / len(heights)) ** 2 / 24)
    at_top, below = (read(sky.pfds, sky.cells(height)) for height in (top, top - drop))
    return np.asarray(np.maximum(at_top - below, 0) / (at_top + TINY), np.float32)


def room(sky: Sky, on_crests: Singles, pfds: Singles, most_gain: Singles) -> Singles:
    """How much more than its best crest a track can have; often nothing. Only a crest well above the horizon is sure
    to be in view."""
    found: Singles = np.maximum(pfds * most_gain - on_crests.max(axis=0), 0)
    found[pfds < WELL_ABOVE * sky.pfds[HORIZON]] = np.inf
    return found
