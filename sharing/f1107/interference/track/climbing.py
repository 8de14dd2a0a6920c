"""The worst point of a track, for chosen pairs of a receiver and a satellite.

The track is scanned in equal steps, and each peak of the scan that matters is climbed in ever finer ones. Near the
beam or the horizon a peak can hide between two steps, so there the visible point nearest to the beam is sought too.
Arrays of points are by [point, pair].
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sharing.f1107.interference.link import RADIUS_RATIO, Link, Receivers, central_cosine, pair_coupling, sin_cos
from sharing.f1107.interference.link import off_axis_deg as angle_apart_deg
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables, angle_deg, refracted_cosine, to_power
from sharing.f1107.interference.track.lobes import Lobes, crowding, falls_back
from sharing.f1107.interference.track.series import (
    PARALLAX,
    Indices,
    Marks,
    at_points,
    basis,
    directions,
    paired,
    restarted,
    terms,
)
from sharing.radio.refraction import geometric_deg
from sharing.radio.units import Floats, floats

Starts = tuple[Indices, Floats]  # pairs, and the u at which a climb of each begins

SCAN_POINTS = 16
STRETCH, LONG_SCAN = 8, 64  # points; of a long scan only some stretches are taken
CHUNK_POINTS = 320_000
HORIZON_RISE = 4  # the most by which the power grows in a step, outside the main lobe
KNEE_DB_PER_DEG = 0.05  # the least fall in the slope against the arrival angle that makes a knee
GENTLE_RAIN_DB_PER_DEG = 0.5  # no steeper than a mask
LEAST_RAIN_GAP_DEG = 0.3
LONGEST_LOBE_STEP_DEG, FAN_STEP_DEG = 3, 1.5
USUAL_MOST_DEG = 15  # to which an uncontrolled geostationary orbit drifts
KNEE_RISE = 1.5  # the most by which a knee stands above both points beside it
EDGE, LEVEL = 0.1, 0.02  # a point stands on an edge if it is this far above one neighbour, and level with the other
PEEP = 0.02  # the most by which a scan misses the highest cosine, as a share of sin i

TOLERANCE = 0.008  # of its own power, by which a peak may always be missed
FINEST_STEP_DEG = 0.004  # across the sky
GRAZE_STEP_DEG = 0.15  # finds a track that only grazes the main lobe, at whose edge the gain can jump
CUT_STEP_DEG = 0.015
_ZOOM = 4


def _knees(link: Link) -> Floats:
    """The central cosines at which the mask, less any rain fade, bends down, so that a peak can be sharp."""
    angles_deg, levels_db = floats(link.mask.points)[:, 0], floats(link.mask.points)[:, 1:]
    if link.rain:
        angles_deg = np.union1d(angles_deg, link.rain.arrivals_deg)
        levels_db = link.mask.dbw_m2_mhz(angles_deg)[:, None] - link.rain(angles_deg[:, None], link.rain.angles_deg)
    slopes = np.pad(np.diff(levels_db, axis=0) / np.diff(angles_deg)[:, None], ((1, 1), (0, 0)))
    knees_deg = angles_deg[(np.diff(slopes, axis=0) < -KNEE_DB_PER_DEG).any(axis=1)]
    return central_cosine(geometric_deg(knees_deg, link.refraction, link.height_km))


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


@dataclass(frozen=True, eq=False)
class _Pairs:
    """`rows` are their places among the receivers, `series` is [direction, term, pair], and `rise` the sine of each
    beam's elevation."""

    receivers: Receivers
    rows: Indices
    series: Floats
    rise: Floats

    def __getitem__(self, chosen: Indices) -> "_Pairs":
        return _Pairs(self.receivers, self.rows[chosen], self.series.take(chosen, axis=2), self.rise[chosen])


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
        # The central angle to a slot beyond which no point of its track is in view.
        self.farthest_rad = math.acos(self.link.horizon_cosine) + np.radians(satellites.inclination_deg) + 1e-9
        zones, arrivals_deg = range(len(tables.pfd)), np.linspace(0, 90, 3601)
        pfd_rises = not any(falls_back(self.link.pfd_dbw_m2_mhz(arrivals_deg, zone), 0.02) for zone in zones)
        self.swing_deg = PARALLAX * satellites.most_inclined_deg  # across the sky in a radian of u, at the most
        lobe_step_deg = min(max(self.lobes.half_beam_deg / 3, 0.03), 0.3)
        rain, self.knees = self.link.rain, _knees(self.link)
        self.rain_gap_deg = max(rain.narrowest_deg(GENTLE_RAIN_DB_PER_DEG), LEAST_RAIN_GAP_DEG) if rain else math.inf
        is_smooth = pfd_rises and not self.lobes.have_crests
        if not self.link.antenna.hub:
            lobe_step_deg = min(max(self.lobes.shortest_rise_deg / 2.5, lobe_step_deg), LONGEST_LOBE_STEP_DEG)
        # A sector's fan is narrow wherever a track crosses it.
        self.fan_step_deg = min(self.lobes.half_beam_deg / 3, FAN_STEP_DEG) if self.link.antenna.upright else math.inf
        points = self.points_for(
            min(math.inf if is_smooth else lobe_step_deg, self.rain_gap_deg / 8, self.fan_step_deg)
        )
        self.crowding = crowding(self.link)
        points = max(points, self.crowded(SCAN_POINTS))
        self.takes_stretches = points >= LONG_SCAN
        points += -points % STRETCH * self.takes_stretches
        self.scan_rad = np.linspace(0, 2 * np.pi, points, endpoint=False)

    def crowded(self, points: int, power: float = 1) -> int:
        """Or more, for a steep mask or a wide swing. A multiple of four keeps the tips of a track among them."""
        return 4 * math.ceil(
            points / 4 * self.crowding**power * max(self.satellites.most_inclined_deg / USUAL_MOST_DEG, 1)
        )

    def points_for(self, step_deg: float) -> int:
        """How many points of a track lie no farther apart than this on the sky."""
        return 4 * math.ceil(math.pi / 2 * self.swing_deg / step_deg)

    def _levels(self, zone: int, pairs: _Pairs, cosines: list[Floats]) -> tuple[Floats, Floats]:
        """The power and sin(φ/2) at points of each pair's track, from their cosines with each direction.

        For a sector φ counts from its own zenith: there, and not in its beam, the gain can change within any step.
        """
        link, gain, pfd, central = self.link, self.tables.gain, self.tables.pfd[zone], cosines[0]
        power = pfd.values(central * pfd.scale + pfd.offset)
        if link.antenna.hub:
            aside_deg, own = np.degrees(np.arctan2(cosines[2], cosines[1])), pairs.receivers[pairs.rows]
            arrival_deg = link.arrival_deg(central).T
            off_axis_deg, gain_dbi = pair_coupling(link, own, aside_deg.T, arrival_deg)
            if link.antenna.upright:
                off_axis_deg = angle_apart_deg(aside_deg.T, arrival_deg, own.elevation_deg[:, None] + 90)
            return power * to_power(gain_dbi.T), np.abs(sin_cos(off_axis_deg.T / 2)[0])
        if link.refraction == "none":
            off_axis = cosines[1] - RADIUS_RATIO * pairs.rise
            off_axis /= np.sqrt(1 + RADIUS_RATIO**2 - 2 * RADIUS_RATIO * central)
        else:
            off_axis = refracted_cosine(link, central, cosines[1], pairs.rise)
        half_sine = np.sqrt(np.abs(0.5 - 0.5 * off_axis))
        if gain:
            return power * gain.values(half_sine * gain.scale + gain.offset), half_sine
        off_axis_deg, peaks_dbi = angle_deg(half_sine), pairs.receivers.gain_dbi
        peak_dbi = link.antenna.gain_dbi if peaks_dbi is None else peaks_dbi[pairs.rows]
        fade_db = link.rain(link.arrival_deg(central), off_axis_deg) if link.rain else 0
        return power * to_power(link.antenna.pattern(off_axis_deg, peak_dbi) - fade_db), half_sine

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

    def _sought(self, step_rad: float) -> float:
        """The sin(φ/2) below which the point nearest to the beam is sought."""
        if self.link.antenna.upright:
            return math.radians(step_rad * self.swing_deg)
        return 1 if self.lobes.have_cliffs else self.reach(step_rad)

    def _climb(self, zone: int, pairs: _Pairs, best: _Best, starts: Starts, seeks_beam: Marks) -> None:
        """Raise `best` to the greatest power met on the way from each start to its peak."""
        (climbing, at_rad), step_rad = starts, float(self.scan_rad[1])
        while climbing.size and step_rad * self.swing_deg > FINEST_STEP_DEG:
            step_rad /= _ZOOM
            steps_rad, own = step_rad * np.arange(1 - _ZOOM, _ZOOM, dtype=np.float64), pairs[climbing]
            cosines = [at_points(basis(steps_rad), series) for series in restarted(own.series, at_rad)]
            levels, half_sine = self._levels(zone, own, cosines)
            goes_on = _open_peaks(levels)
            points, rows = _where(goes_on)
            best.offer(climbing[rows], levels[points, rows], at_rad[rows] + steps_rad[points])

            # Every peak goes on, as the horizon can cut a track twice within a step; unless it is flat enough.
            goes_on[points, rows] = _rise(levels, points, rows) > best.negligible[climbing[rows]]
            if (seeking := seeks_beam[climbing]).any():
                step_deg = step_rad * self.swing_deg
                is_open = half_sine < self._sought(step_rad)
                if step_deg <= min(self.lobes.half_beam_deg / 2, GRAZE_STEP_DEG) and not self.link.antenna.upright:
                    # Just before the horizon cuts it, a track can still enter the main lobe: in these steps or beyond.
                    may_enter = (levels == 0).any(axis=0) | (np.abs(steps_rad) == steps_rad[-1])[:, None]
                    is_open &= may_enter & (step_deg > CUT_STEP_DEG)
                is_open |= best.power[climbing] == 0
                goes_on |= seeking & is_open & _open_peaks(self._nearness(cosines[0], half_sine))
            points, rows = _where(goes_on)
            climbing, at_rad = climbing[rows], at_rad[rows] + steps_rad[points]

    def _on_knees(self, central: Floats, is_high: Marks) -> Iterator[tuple[Floats, Indices]]:
        """Where stretches cross the horizon or a knee beside a high point, in steps from their starts: a peak there can
        hide among level ones."""
        here, following, is_high = central[1:-1], central[2:], is_high[1:-1] | is_high[2:]
        for knee in (self.link.horizon_cosine, *self.knees):
            at = _where(((here < knee) != (following < knee)) & is_high)
            yield at[0] + (knee - here[at]) / (following[at] - here[at]), at[1]

    def _worst(self, zone: int, pairs: _Pairs, stretches: Starts | None, peep: Floats, slack: Floats) -> _Best:
        """Each stretch, or else each whole track, is scanned with a neighbour beyond either end."""
        owners, starts_rad = stretches or (np.arange(slack.size), np.zeros(slack.size))
        own, step_rad = pairs[owners] if stretches else pairs, float(self.scan_rad[1])
        steps_rad = step_rad * np.arange(-1.0, (STRETCH if stretches else self.scan_rad.size) + 1)
        every = restarted(own.series, starts_rad) if stretches else own.series
        cosines = [at_points(basis(steps_rad), series) for series in every]
        levels, half_sine = self._levels(zone, own, cosines)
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

        may_peep = cosines[0].max(axis=0) > self.link.horizon_cosine - peep[owners]
        seeks_beam = np.zeros(slack.size, bool)
        seeks_beam[
            owners[np.where(best.power[owners] == 0, may_peep, half_sine.min(axis=0) < self._sought(step_rad))]
        ] = 1
        starts |= seeks_beam[owners] & _peaks(self._nearness(cosines[0], half_sine))
        found = [_where(starts), *self._on_knees(cosines[0], KNEE_RISE * levels > wanted)]
        steps, chosen = (np.concatenate(column) for column in zip(*found, strict=True))
        self._climb(zone, pairs, best, (owners[chosen], starts_rad[chosen] + step_rad * steps), seeks_beam)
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
        zone: int,
        receivers: Receivers,
        rows: Indices,
        columns: Indices,
        slack: Floats,
        rivals: Marks | None = None,
    ) -> tuple[Floats, Floats, Floats]:
        """For each row and its column: the greatest power, to within its slack, its u and its central cosine.

        `rivals` are by [point, pair], at equal steps round each track. With any, only the stretches beside them count.
        """
        share = rivals.mean() if rivals is not None and rivals.size else 1
        found, chunk = (
            np.empty((3, rows.size)),
            max(int(CHUNK_POINTS / min(2 * share + 0.01, 1) / self.scan_rad.size), 1),
        )
        vectors, places = directions(receivers, not self.link.antenna.hub), np.ascontiguousarray(self.terms.T)
        rise = sin_cos(receivers.elevation_deg)[0]
        for start in range(0, rows.size, chunk):
            part = slice(start, start + chunk)
            pairs = _Pairs(receivers, rows[part], paired(vectors, places, rows[part], columns[part]), rise[rows[part]])
            stretches = self._stretches(rivals[:, part]) if rivals is not None and share < 1 else None
            best = self._worst(zone, pairs, stretches, PEEP * places[3, 2, columns[part]], slack[part])
            central = (basis(best.at_rad).T[:4] * pairs.series[0]).sum(axis=0)
            found[:, part] = best.power, best.at_rad, central
        return found[0], found[1], found[2]
