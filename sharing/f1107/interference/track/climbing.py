"""The worst point of a track, for chosen pairs of a receiver and a satellite.

The track is scanned in equal steps, and each peak of the scan that matters is climbed in ever finer ones. Near the
beam or the horizon a peak can hide between two steps, so there the visible point nearest to the beam is sought too.
Arrays of points are by [point, pair].
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.link import Receivers, sin_cos
from sharing.f1107.interference.tables import angle_deg
from sharing.f1107.interference.track.air import Air
from sharing.f1107.interference.track.gains import Dishes
from sharing.f1107.interference.track.pairs import Pairs
from sharing.f1107.interference.track.plan import STRETCH, Plan
from sharing.f1107.interference.track.series import (
    Indices,
    Marks,
    at_points,
    basis,
    directions,
    paired,
    restarted,
    slivers,
)
from sharing.radio.units import Floats, floats, from_db

Starts = tuple[Indices, Floats]  # pairs, and the u at which a climb of each begins

CHUNK_POINTS = 320_000
HORIZON_RISE = 4  # the most by which the power grows in a step, outside the main lobe
STEEP_RISE, BEAM_RISE = 100.0, 1e4  # the same under a steep pfd, and near the beam
KNEE_RISE = 1.5  # the most by which a knee stands above both points beside it
EDGE, LEVEL = 0.1, 0.02  # a point stands on an edge if it is this far above one neighbour, and level with the other

TOLERANCE = 0.008  # of its own power, by which a peak may always be missed
GRAZE_STEP_DEG = 0.15  # in finer steps, the beam is sought only where the gain is about to jump
_ZOOM = 4


def _where(marks: Marks) -> tuple[Indices, Indices]:
    """As `np.nonzero`, in a fraction of its time."""
    flat = np.flatnonzero(marks)
    rows = flat // max(marks.shape[1], 1)
    return rows, flat - rows * marks.shape[1]


def _peaks(values: Floats) -> Marks:
    """The local maxima of each stretch, its ends left out."""
    return (values[1:-1] >= values[:-2]) & (values[1:-1] > values[2:])


def _open_peaks(values: Floats) -> Marks:
    """The local maxima of each stretch, its ends included."""
    rises = values[1:] > values[:-1]
    is_peak = np.ones(values.shape, bool)
    is_peak[1:] = rises
    is_peak[:-1] &= ~rises
    return is_peak


def _rise(levels: Floats, points: Indices, pairs: Indices) -> Floats:
    """How much more these peaks may have: their greater step to a visible neighbour, or with none, as much again."""
    neighbours = np.abs(points - 1), len(levels) - 1 - np.abs(len(levels) - 2 - points)
    here, *sides = (levels.take(at * levels.shape[1] + pairs) for at in (points, *neighbours))
    steps = [np.where(side > 0, here - side, 0) for side in sides]
    return np.where(sides[0] + sides[1] > 0, np.maximum(*steps), here)


def _distinct(pairs: Indices, at_rad: Floats, apart_rad: float) -> Starts:
    """One of each pair's starts that nearly coincide, so that they do not multiply."""
    count = round(2 * np.pi / apart_rad)
    kept = np.unique(pairs * count + np.rint(at_rad / apart_rad).astype(np.intp) % count, return_index=True)[1]
    return pairs[kept], at_rad[kept]


class _Scan(NamedTuple):
    """The power, the central cosine and sin(φ/2) at equal steps."""

    levels: Floats
    central: Floats
    half_sine: Floats


@dataclass(frozen=True, eq=False)
class _Best:
    """Each pair's greatest power so far, its u, and how much power is too little to seek."""

    power: Floats
    at_rad: Floats
    slack: Floats

    @property
    def negligible(self) -> Floats:
        return np.maximum(self.slack, TOLERANCE * self.power)

    def offer(self, pairs: Indices, power: Floats, at_rad: Floats) -> None:
        np.maximum.at(self.power, pairs, power)
        won = power == self.power[pairs]
        self.at_rad[pairs[won]] = at_rad[won]


class Search(Plan):
    """Powers are over the pattern's floor."""

    def _sought(self, step_rad: float) -> float:
        """The sin(φ/2) below which the point nearest to the beam is sought."""
        if self.link.antenna.upright:
            return math.radians(step_rad * self.swing_deg)
        return 1 if self.lobes.have_cliffs else self.reach(step_rad)

    def _toward_beam(self, pairs: Pairs, scan: _Scan, step_rad: float, wanted: Floats) -> Marks:
        """The points nearest to the beam, for as long as a finer look could find more there."""
        step_deg, (levels, central, half_sine) = step_rad * self.swing_deg, scan
        is_open = _open_peaks(pairs.nearness(central, half_sine)) & (half_sine < self._sought(step_rad))
        if self.link.antenna.hub:
            return is_open
        is_coarse = step_deg > min(self.lobes.half_beam_deg / 2, GRAZE_STEP_DEG)
        at = points, rows = _where(is_open & (half_sine >= self.reach(step_rad)) if is_coarse else is_open)
        # The gain can jump just nearer. Where the horizon or the stretch's end cuts a track, that is a step nearer.
        step = math.radians(step_deg) / 2
        is_cut = (levels == 0).any(axis=0)[rows] | (points == 0) | (points == len(levels) - 1)
        shortfall = np.where(is_cut, step, np.minimum(step, step**2 / (4 * half_sine[at] + 1e-12) + step * step_rad))
        inside, here = pairs[rows].gain(central[at], np.maximum(half_sine[at] - shortfall * [[1], [0]], 0))
        is_open[at] = levels[at] * inside > wanted[rows] * here
        return is_open

    def _most_rise(self, half_sine: Floats, step_rad: float) -> Floats:
        """For each pair, the most by which the power within a step stands above that at its higher end."""
        share, is_near = step_rad / self.scan_rad[1], half_sine.min(axis=0) < self.reach(step_rad)
        usual = np.where(is_near, BEAM_RISE**share, (STEEP_RISE if self.is_steep else HORIZON_RISE) ** share)
        return floats(np.maximum(usual, from_db(min(self.sharpest_db_per_deg * step_rad * self.swing_deg / 2, 200))))

    def _abrupt(self, pairs: Pairs, scan: _Scan, step_rad: float, wanted: Floats) -> tuple[Floats, Indices]:
        """In steps from the first point: the middle of each step over the horizon, a knee or a
        brink; and under a steep pfd the highest and lowest points. None that could not become wanted."""
        levels, central, half_sine = scan
        changes = np.zeros(central[1:].shape, bool)
        sides: list[Marks | Indices] = [central < knee for knee in pairs.air.knees]
        if self.lobes.brinks.size:
            sides.append(self.lobes.brinks_within(half_sine))
        if jump_up_deg := self.link.antenna.jump_up_deg:
            sides.append(angle_deg(half_sine) < jump_up_deg(pairs.peak_dbi))
        for side in sides:
            changes |= side[1:] != side[:-1]
        matters = levels > wanted / self._most_rise(half_sine, step_rad)
        matters[1:] |= sides[0][1:] != sides[0][:-1]  # a hidden point's level says nothing
        steps, rows = _where(changes & (matters[1:] | matters[:-1]))
        ends = steps + np.array([[0], [1]]), rows
        could = pairs[rows].most(central[ends], half_sine[ends], step_rad) > wanted[rows]
        steps, rows = steps[could], rows[could]
        if not self.is_steep:
            return floats(steps + 0.5), rows
        points, others = _where((_peaks(central) | _peaks(-central)) & matters[1:-1])
        ends, here = (points + np.array([[0], [2]]), others), central[points + 1, others]
        # A parabola's vertex lies beyond its nearest point by at most an eighth of their second difference.
        heights = np.vstack([central[ends], np.minimum(here + (2 * here - central[ends].sum(axis=0)) / 4, 1)])
        could = pairs[others].most(heights, half_sine[ends], 2 * step_rad) > wanted[others]
        return np.append(steps + 0.5, points[could] + 1), np.append(rows, others[could])

    def _climb(self, pairs: Pairs, best: _Best, starts: Starts, seeks_beam: Marks) -> None:
        """Raise `best` to the greatest power met on the way from each start to its peak."""
        (climbing, at_rad), step_rad = starts, float(self.scan_rad[1])
        while climbing.size and step_rad * self.swing_deg > self.finest_step_deg:
            step_rad /= _ZOOM
            steps_rad, own = step_rad * np.arange(1 - _ZOOM, _ZOOM, dtype=np.float64), pairs[climbing]
            cosines = [at_points(basis(steps_rad), series) for series in restarted(own.series, at_rad)]
            levels, half_sine = own.levels(cosines)
            goes_on = _open_peaks(levels)
            points, rows = _where(goes_on)
            best.offer(climbing[rows], levels[points, rows], at_rad[rows] + steps_rad[points])

            # Every peak goes on, as the horizon can cut a track twice within a step; unless it is flat enough.
            negligible, power = best.negligible[climbing], best.power[climbing]
            goes_on[points, rows] = _rise(levels, points, rows) > negligible[rows]
            goes_on[1:-1] |= slivers(cosines[0], own.horizon)
            scan, wanted = _Scan(levels, cosines[0], half_sine), power + negligible
            if (seeking := seeks_beam[climbing]).any():
                goes_on |= seeking & self._toward_beam(own, scan, step_rad, wanted)
            found = [_where(goes_on), *([self._abrupt(own, scan, step_rad, wanted)] if self.has_edges else [])]
            steps, rows = (np.concatenate(column) for column in zip(*found, strict=True))
            climbing, at_rad = climbing[rows], at_rad[rows] + steps_rad[0] + step_rad * steps
            if self.has_edges:
                climbing, at_rad = _distinct(climbing, at_rad, step_rad / _ZOOM)

    def _on_knees(self, pairs: Pairs, central: Floats, is_high: Marks) -> Iterator[tuple[Floats, Indices]]:
        """Where stretches cross the horizon or a knee beside a high point, in steps from their starts: a peak there can
        hide among level ones."""
        here, following, is_high = central[1:-1], central[2:], is_high[1:-1] | is_high[2:]
        for knee in np.broadcast_to(pairs.air.knees, (len(pairs.air.knees), pairs.rows.size)):
            at = _where(((here < knee) != (following < knee)) & is_high)
            yield at[0] + (knee[at[1]] - here[at]) / (following[at] - here[at]), at[1]

    def _worst(self, pairs: Pairs, stretches: Starts | None, slack: Floats) -> _Best:
        """Each stretch, or else each whole track, is scanned with a neighbour beyond either end."""
        owners, starts_rad = stretches or (np.arange(slack.size), np.zeros(slack.size))
        own, step_rad = pairs[owners] if stretches else pairs, float(self.scan_rad[1])
        steps_rad = step_rad * np.arange(-1.0, (STRETCH if stretches else self.scan_rad.size) + 1)
        every = restarted(own.series, starts_rad) if stretches else own.series
        cosines = [at_points(basis(steps_rad), series) for series in every]
        levels, half_sine = own.levels(cosines)
        best = _Best(np.zeros(slack.size), np.zeros(slack.size), slack)
        best.offer(owners, levels.max(axis=0), starts_rad + steps_rad[levels.argmax(axis=0)])

        # A rounded peak cannot stand higher above the scan than the scan's own point stands above its neighbour.
        inner, is_peak = levels[1:-1], _peaks(levels)
        prominence = inner - np.minimum(levels[:-2], levels[2:])
        if self.link.antenna.upright:  # its gain jumps at 90° off the axis
            is_peak |= (prominence > EDGE * inner) & (np.maximum(levels[:-2], levels[2:]) < (1 + LEVEL) * inner)
        wanted = (best.power + best.negligible)[owners]
        starts = is_peak & (inner + prominence > wanted)
        # Beside the horizon the scan has no neighbour to go by, and the power may still rise toward it.
        starts |= (prominence == inner) & (HORIZON_RISE * inner > wanted)

        starts |= slivers(cosines[0], own.horizon)

        seeks_beam = np.zeros(slack.size, bool)
        seeks_beam[owners[half_sine.min(axis=0) < self._sought(step_rad)]] = True
        starts |= seeks_beam[owners] & _peaks(own.nearness(cosines[0], half_sine))
        found = [_where(starts), *self._on_knees(own, cosines[0], KNEE_RISE * levels > wanted)]
        if self.is_rough:
            steps, chosen = self._abrupt(own, _Scan(levels, cosines[0], half_sine), step_rad, wanted)
            found.append((steps - 1, chosen))
        steps, chosen = (np.concatenate(column) for column in zip(*found, strict=True))
        self._climb(pairs, best, (owners[chosen], starts_rad[chosen] + step_rad * steps), seeks_beam)
        return best

    def _stretches(self, rivals: Marks) -> Starts:
        """Those that come within a step of a rival."""
        starts_rad, count = self.scan_rad[::STRETCH], len(rivals)
        edges = np.arange(starts_rad.size + 1) * count / starts_rad.size
        passed = np.zeros((count + 2, rivals.shape[1]), np.int32)
        np.cumsum(np.concatenate([rivals, rivals[:1]]), axis=0, out=passed[1:])
        places, owners = _where(passed[np.ceil(edges[1:]).astype(np.intp) + 1] > passed[edges[:-1].astype(np.intp)])
        return owners, starts_rad[places]

    def worst(
        self,
        air: Air,
        receivers: Receivers,
        rows: Indices,
        columns: Indices,
        slack: Floats,
        rivals: Marks | None = None,
        ripples: Dishes | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """For each row and its column: the greatest power, to within its slack, its u and its central cosine.

        `rivals` are by [point, pair], at equal steps round each track. With any, only the stretches beside them count.
        """
        share = rivals.mean() if rivals is not None and rivals.size else 1
        points = self.scan_rad.size * min(2 * share + 0.01, 1)  # about as many as a pair takes
        found, chunk = np.empty((3, rows.size)), max(int(CHUNK_POINTS / points), 1)
        vectors, places = directions(receivers, not self.link.antenna.hub), np.ascontiguousarray(self.terms.T)
        rise = sin_cos(receivers.elevation_deg)[0]
        for start in range(0, rows.size, chunk):
            part = slice(start, start + chunk)
            own = rows[part]
            pairs = Pairs(
                self, air[own], ripples, receivers, own, paired(vectors, places, own, columns[part]), rise[own]
            )
            stretches = self._stretches(rivals[:, part]) if rivals is not None and share < 1 else None
            best = self._worst(pairs, stretches, slack[part])
            central = (basis(best.at_rad).T[:4] * pairs.series[0]).sum(axis=0)
            found[:, part] = best.power, best.at_rad, central
        return found[0], found[1], found[2]
