"""The worst point of a track, for chosen pairs of a receiver and a satellite.

The track is scanned in equal steps, and each peak of the scan that matters is climbed in ever finer ones. Near the
beam or the horizon a peak can hide between two steps, so there the visible point nearest to the beam is sought too.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers, pair_coupling, sin_cos
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables, angle_deg, product, refracted_cosine, to_power
from sharing.f1107.interference.track.lobes import Lobes, falls_back
from sharing.f1107.interference.track.series import PARALLAX, basis, directions, restarted, terms
from sharing.radio.units import Floats

Indices = NDArray[np.intp]

SCAN_POINTS = 16
CHUNK_POINTS = 80_000
HORIZON_RISE = 4  # the most by which the power grows in a step, outside the main lobe
PEEP = 0.02  # the most by which a scan misses the highest cosine, as a share of sin i

TOLERANCE = 0.005  # of its own power, by which a peak may always be missed
FINEST_STEP_DEG = 0.004  # across the sky
GRAZE_STEP_DEG = 0.15  # finds a track that only grazes the main lobe, at whose edge the gain can jump
CUT_STEP_DEG = 0.015
_ZOOM = 4


def _where(marks: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """As `np.nonzero`, in a fraction of its time."""
    return np.divmod(np.flatnonzero(marks), marks.shape[1])


def _peaks(values: Floats) -> tuple[NDArray[np.bool_], Floats]:
    """Round each row as a loop: which values are local maxima, and how far each stands above its lower neighbour."""
    loop = np.concatenate([values[:, -1:], values, values[:, :1]], axis=1)
    before, after = loop[:, :-2], loop[:, 2:]
    return (values >= before) & (values > after), values - np.minimum(before, after)


def _open_peaks(values: Floats) -> NDArray[np.bool_]:
    """The local maxima of each row, its ends included."""
    rises = values[:, 1:] > values[:, :-1]
    is_peak = np.ones(values.shape, bool)
    is_peak[:, 1:] &= rises
    is_peak[:, :-1] &= ~rises
    return is_peak


def _rise(levels: Floats, rows: Indices, points: Indices) -> Floats:
    """How much more these peaks may have: their greater step to a visible neighbour, or with none, as much again."""
    here = levels[rows, points]
    sides = levels[rows, np.abs(points - 1)], levels[rows, np.where(points + 1 < levels.shape[1], points + 1, -2)]
    steps = [np.where(side > 0, here - side, 0) for side in sides]
    return np.where(sides[0] + sides[1] > 0, np.maximum(*steps), here)


@dataclass(frozen=True, eq=False)
class _Pairs:
    """`series` is [direction, pair, term], and `rise` the sine of each beam's elevation."""

    receivers: Receivers
    series: Floats
    rise: Floats

    def __getitem__(self, chosen: Indices) -> "_Pairs":
        return _Pairs(self.receivers[chosen], self.series.take(chosen, axis=1), self.rise[chosen])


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


class Search:
    """For one link and its satellites; shared read-only by the threads. Powers are over the pattern's floor."""

    def __init__(self, tables: Tables, satellites: Satellites, gains_dbi: Floats | None) -> None:
        self.tables, self.link, self.satellites = tables, tables.link, satellites
        self.terms, self.lobes = terms(satellites), Lobes(tables, gains_dbi)
        zones, arrivals_deg = range(len(tables.pfd)), np.linspace(0, 90, 3601)
        self.pfd_rises = not any(falls_back(self.link.pfd_dbw_m2_mhz(arrivals_deg, zone), 0.02) for zone in zones)
        self.swing_deg = PARALLAX * satellites.most_inclined_deg  # across the sky in a radian of u, at the most
        lobe_step_deg = min(max(self.lobes.half_beam_deg / 3, 0.03), 0.3)
        is_smooth = self.pfd_rises and self.lobes.is_smooth
        points = 0 if is_smooth else 4 * math.ceil(math.pi / 2 * self.swing_deg / lobe_step_deg)
        self.scan_rad = np.linspace(0, 2 * np.pi, max(points, SCAN_POINTS), endpoint=False)

    def _levels(self, zone: int, pairs: _Pairs, cosines: list[Floats]) -> tuple[Floats, Floats]:
        """The power and sin(φ/2) at points of each pair's track, from their cosines with each direction."""
        link, gain, pfd, central = self.link, self.tables.gain, self.tables.pfd[zone], cosines[0]
        power = pfd.values(central * pfd.scale + pfd.offset)
        if not self.tables.by_off_axis:
            aside_deg = np.degrees(np.arctan2(cosines[2], cosines[1]))
            off_axis_deg, gain_dbi = pair_coupling(link, pairs.receivers, aside_deg, link.arrival_deg(central))
            return power * to_power(gain_dbi), np.abs(sin_cos(off_axis_deg / 2)[0])
        if link.refraction == "none":
            off_axis = cosines[1] - RADIUS_RATIO * pairs.rise[:, None]
            off_axis /= np.sqrt(1 + RADIUS_RATIO**2 - 2 * RADIUS_RATIO * central)
        else:
            off_axis = refracted_cosine(link, central, cosines[1], pairs.rise[:, None])
        half_sine = np.sqrt(np.abs(0.5 - 0.5 * off_axis))
        if gain:
            power *= gain.values(half_sine * gain.scale + gain.offset)
        elif (peak_dbi := pairs.receivers.gain_dbi) is not None:
            power *= to_power(link.antenna.pattern(angle_deg(half_sine), peak_dbi[:, None]))
        return power, half_sine

    def _nearness(self, central: Floats, half_sine: Floats) -> Floats:
        """Highest at the visible point nearest to the beam; for a hidden point, it rises toward the horizon."""
        return np.where(central >= self.link.horizon_cosine, -half_sine, central - 2)

    def reach(self, step_rad: float) -> float:
        """The sin(φ/2) below which the main lobe, or lobes too steep for such steps, could lie within half a step."""
        if self.lobes.is_gentle:
            return 0
        step_deg = step_rad * self.swing_deg
        reach_deg = step_deg / 2 + max(self.lobes.main_deg, step_deg / 3)
        return math.sin(math.radians(min(reach_deg, 180) / 2))

    def _climb(
        self, zone: int, pairs: _Pairs, best: _Best, starts: NDArray[np.bool_], seeks_beam: NDArray[np.bool_]
    ) -> None:
        """From these points of the scan, raise `best` to the greatest power met on the way to each one's peak."""
        climbing, points = _where(starts)
        step_rad, at_rad = float(self.scan_rad[1]), self.scan_rad[points]
        while climbing.size and step_rad * self.swing_deg > FINEST_STEP_DEG:
            step_rad /= _ZOOM
            steps_rad, own = step_rad * np.arange(1 - _ZOOM, _ZOOM, dtype=np.float64), pairs[climbing]
            cosines = [product(series, basis(steps_rad)) for series in restarted(own.series, at_rad)]
            levels, half_sine = self._levels(zone, own, cosines)
            top = levels.argmax(axis=1)
            best.offer(climbing, levels[np.arange(top.size), top], at_rad + steps_rad[top])

            # Every peak goes on, as the horizon can cut a track twice within a step; unless it is flat enough.
            goes_on = _open_peaks(levels)
            rows, points = _where(goes_on)
            goes_on[rows, points] = _rise(levels, rows, points) > best.negligible[climbing[rows]]
            if (seeking := np.flatnonzero(seeks_beam[climbing])).size:
                step_deg = step_rad * self.swing_deg
                is_coarse = step_deg > min(self.lobes.half_beam_deg / 2, GRAZE_STEP_DEG)
                # Just before the horizon cuts it, a track can still enter the main lobe: in these steps or beyond.
                may_enter = (levels[seeking] == 0).any(axis=1, keepdims=True) | (np.abs(steps_rad) == steps_rad[-1])
                is_open = is_coarse | (may_enter & (step_deg > CUT_STEP_DEG))
                is_open &= half_sine[seeking] < self.reach(step_rad)
                is_open |= best.power[climbing[seeking], None] == 0
                goes_on[seeking] |= is_open & _open_peaks(self._nearness(cosines[0][seeking], half_sine[seeking]))
            rows, points = _where(goes_on)
            climbing, at_rad = climbing[rows], at_rad[rows] + steps_rad[points]

    def _worst(self, zone: int, pairs: _Pairs, peep: Floats, slack: Floats) -> _Best:
        cosines = [product(series, basis(self.scan_rad)[:4]) for series in pairs.series]
        levels, half_sine = self._levels(zone, pairs, cosines)
        top, each = levels.argmax(axis=1), np.arange(peep.size)
        best = _Best(levels[each, top], self.scan_rad[top], slack)

        # A rounded peak cannot stand higher above the scan than the scan's own point stands above its neighbour.
        is_peak, prominence = _peaks(levels)
        wanted = (best.power + best.negligible)[:, None]
        starts = is_peak & (levels + prominence > wanted)
        # Beside the horizon the scan has no neighbour to go by, and the power may still rise toward it.
        starts |= (prominence == levels) & (HORIZON_RISE * levels > wanted)

        seeks_beam = half_sine[each, half_sine.argmin(axis=1)] < self.reach(self.scan_rad[1])
        hidden = np.flatnonzero(best.power == 0)
        seeks_beam[hidden] = cosines[0][hidden].max(axis=1) > self.link.horizon_cosine - peep[hidden]
        starts[seeks_beam] |= _peaks(self._nearness(cosines[0][seeks_beam], half_sine[seeks_beam]))[0]
        self._climb(zone, pairs, best, starts, seeks_beam)
        return best

    def worst(
        self, zone: int, receivers: Receivers, rows: Indices, columns: Indices, slack: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """For each row and its column: the greatest power, to within its slack, its u and its central cosine."""
        found, chunk = np.empty((3, rows.size)), max(CHUNK_POINTS // self.scan_rad.size, 1)
        vectors = directions(receivers, self.tables.by_off_axis).transpose(1, 0, 2).copy()
        rise = sin_cos(receivers.elevation_deg)[0]
        for start in range(0, rows.size, chunk):
            part = slice(start, start + chunk)
            own, places = vectors.take(rows[part], axis=0), self.terms.take(columns[part], axis=0)
            series = np.ascontiguousarray((own @ places).transpose(1, 0, 2))
            pairs = _Pairs(receivers[rows[part]], series, rise[rows[part]])
            best = self._worst(zone, pairs, PEEP * places[:, 2, 3], slack[part])
            found[:, part] = best.power, best.at_rad, restarted(series[0], best.at_rad) @ basis(np.zeros(1))[:, 0]
        return found[0], found[1], found[2]
