"""What the search of a track needs to know of the mask, and of the antenna's pattern over all the receivers' gains."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sharing.f1107.interference.link import Antenna, Link
from sharing.f1107.interference.tables import MOST_BENDING_DEG, Tables
from sharing.f1107.interference.track.series import Indices
from sharing.radio.units import Floats, floats, from_db, to_db

BEAM_REACH = 2.5  # half beamwidths, which hold the main lobe
GENTLE_DB_PER_DEG = 2  # no steeper than a dish's side lobes
CLIFF_DB_PER_DEG, CLIFF_DB_A_HALF_BEAM = 6, 60
RISE_DB = 0.1  # a smaller rise makes no lobe
USUAL_MASK_DB_PER_DEG, MOST_CROWDING = 0.5, 6
SAME_DB = 0.005
_CELLS = 32768


def steepest_db_per_deg(points: ArrayLike) -> float:
    angles_deg, levels_db = floats(points).T
    return float(np.abs(np.diff(levels_db) / np.diff(angles_deg)).max(initial=0))


def crowding(link: Link) -> float:
    """How many times closer a search's points must lie, for a mask steeper than most of Article 21's."""
    times = np.sqrt(steepest_db_per_deg(link.mask.points) / USUAL_MASK_DB_PER_DEG)
    return float(np.clip(times, 1, MOST_CROWDING).round(1))


def falls_back(levels_db: Floats, by_db: float) -> bool:
    return bool((np.maximum.accumulate(levels_db) - levels_db).max() > by_db)


def _shortest_rise_deg(angles_deg: Floats, levels_dbi: Floats) -> float:
    """The narrowest span over which the gain rises without a pause."""
    starts, ends = np.flatnonzero(np.diff(np.diff(levels_dbi) > 0, prepend=False, append=False)).reshape(-1, 2).T
    counts = levels_dbi[ends] - levels_dbi[starts] > RISE_DB
    return float((angles_deg[ends] - angles_deg[starts])[counts].min(initial=180))


def tops_of(gains: NDArray[np.floating]) -> Indices:
    """The places of the local maxima, with both ends of a level one."""
    changes = np.flatnonzero(np.diff(gains))
    rises = np.diff(gains)[changes] > 0
    tops = np.flatnonzero(rises[:-1] & ~rises[1:])
    feet = np.flatnonzero(rises & ~np.append(False, rises[:-1]))[: tops.size]
    tops = tops[to_db(gains[changes[tops] + 1] / gains[changes[feet]]) > RISE_DB]
    return np.union1d(changes[tops] + 1, changes[tops + 1])


def _brinks(antenna: Antenna) -> Floats:
    """sin(φ/2) at those corners of a user's pattern that top a lobe or a cliff. A main lobe's own flank is none."""
    corners_deg, half_deg = floats(antenna.corners_deg), antenna.half_beamwidth_deg()
    before, at, after = antenna.pattern(corners_deg + np.array([[-1e-4], [0], [1e-4]]), antenna.gain_dbi)
    least_db_per_deg = np.where(corners_deg > BEAM_REACH * half_deg, CLIFF_DB_PER_DEG, CLIFF_DB_A_HALF_BEAM / half_deg)
    is_brink = (at - np.minimum(before, after) > 1e-4 * least_db_per_deg) | (at > np.maximum(before, after))
    is_brink[tops_of(from_db(at))] = True
    return floats(np.sin(np.radians(corners_deg[is_brink & (corners_deg > 0)]) / 2))


class Lobes:
    """Beyond `main_deg` lie only side lobes; if they `are_alike`, they have one shape whatever the peak gain.

    If they `have_cliffs`, the gain somewhere falls so steeply that a track just nearer to the beam has much more.
    From `floor_deg` on, the gain less any fade is level.
    """

    def __init__(self, tables: Tables, gains_dbi: Floats | None) -> None:
        link, antenna = tables.link, tables.link.antenna
        self.tried_dbi = np.unique(antenna.gain_dbi if gains_dbi is None else np.quantile(gains_dbi, (0, 0.5, 1)))
        halves_deg = [replace(antenna, gain_dbi=gain_dbi).half_beamwidth_deg() for gain_dbi in self.tried_dbi]
        self.half_beam_deg, self.main_deg = min(halves_deg), BEAM_REACH * max(halves_deg)

        angles_deg = np.linspace(0, 180, 3601)
        with_corners_deg = np.union1d(angles_deg, antenna.corners_deg)
        patterns_dbi = [antenna.pattern(with_corners_deg, gain_dbi) for gain_dbi in self.tried_dbi]
        self.have_crests = not antenna.hub and any(falls_back(-levels_dbi, RISE_DB) for levels_dbi in patterns_dbi)
        self.shortest_rise_deg = min(_shortest_rise_deg(with_corners_deg, levels_dbi) for levels_dbi in patterns_dbi)
        shapes_db = floats([antenna.pattern(angles_deg, gain_dbi) for gain_dbi in self.tried_dbi])
        shapes_db -= shapes_db[:, -1:]
        differs_deg = angles_deg[np.ptp(shapes_db, axis=0) > SAME_DB].max(initial=0)
        self.are_alike = gains_dbi is None or (not antenna.hub and bool(differs_deg <= 2 * self.main_deg))
        if self.are_alike:
            self.main_deg = max(self.main_deg, differs_deg)
        slopes_db_per_deg = np.diff(shapes_db) / angles_deg[1]
        self.is_gentle = tables.gain is not None and np.abs(slopes_db_per_deg).max() <= GENTLE_DB_PER_DEG
        beyond_db_per_deg = slopes_db_per_deg[:, angles_deg[1:] > self.main_deg]
        self.have_cliffs = not antenna.hub and bool(beyond_db_per_deg.min(initial=0) < -CLIFF_DB_PER_DEG)
        self.brinks = _brinks(antenna)
        corners_deg = floats(antenna.corners_deg)
        corners_dbi = antenna.pattern(corners_deg, antenna.gain_dbi)
        self.steepest_db_per_deg = steepest_db_per_deg(np.column_stack([corners_deg, corners_dbi]))
        self._brinks_before = np.searchsorted(self.brinks, np.arange(_CELLS + 1) / _CELLS)

        self.floor_deg = tables.floor_deg
        if tables.by_off_axis and not tables.gain and self.are_alike:
            level_deg = angles_deg[shapes_db.any(axis=0)].max(initial=0) + angles_deg[1]
            self.floor_deg = min(level_deg + MOST_BENDING_DEG * (link.refraction != "none"), 180)

    def brinks_within(self, half_sine: Floats) -> Indices:
        """How many lie nearer to the beam. Two within 0.004° can count as one."""
        before = self._brinks_before.take((half_sine * _CELLS).astype(np.intp), mode="clip")
        return np.asarray(before + (half_sine > np.append(self.brinks, np.inf).take(before)))
