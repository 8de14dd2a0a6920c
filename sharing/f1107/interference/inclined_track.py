"""The worst point of each satellite's daily track, by branch and bound. This goes beyond Annex 1 §9.3.

A track is cut into pieces. Since a satellite's speed and acceleration are limited, the angles along a piece lie in
ranges that follow from its two ends. The greatest pfd and gain and the least rain fade over those ranges bound the
piece's power from above, while the points already evaluated bound the track's from below. Every piece that could
still beat the best point by more than the tolerance is halved, until none is left.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.antennas import DirectionalSector
from sharing.f1107.interference.extremes import Crests, Range, least_fade_db
from sharing.f1107.interference.link import EARTH_RADIUS, Indices, Link, Receivers, sin_cos, to_power
from sharing.f1107.interference.satellites import Satellites
from sharing.radio.sphere import pointing_vector, unit_vector
from sharing.radio.units import Floats, floats, from_db

# A satellite may be short by this share of (its own power + the receiver's mean power per satellite), and by what the
# others leave unused. The receiver's sum is then short by at most twice this share, which is 0.095 dB.
TOLERANCE = 0.011
SHORTEST_PIECE_DEG = 1e-5  # across the sky; it ends the halving at a step of the mask or the pattern

_NORTHERN_TIP_DEG = 90  # the anomaly at which the cutting starts
_PAIRS_AT_ONCE = 50_000  # of a receiver and a satellite
_MOST_PIECES = 100_000  # in memory at once, unless all are one receiver's
_TINY = 1e-100  # keeps a division finite where a satellite does not move
_TIE_BREAK_PER_DEG = 1e-11  # makes the highest of several equal points the worst


class WorstPoints(NamedTuple):
    """Arrays of shape [receiver, satellite]. `power` is pfd · gain / losses in W/(m² · MHz), and 0 out of view."""

    power: Floats
    anomaly_deg: Floats
    arrival_deg: Floats


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Pieces of track, `length_deg` of anomaly long, each as seen by one receiver.

    `first` and `last` are the two ends, as `_Sky.look` gives them. The last axis of every array runs over the pieces.
    """

    receiver: Indices
    satellite: Indices
    start_deg: Floats
    length_deg: float
    first: Floats
    last: Floats

    def __getitem__(self, is_kept: NDArray[np.bool_]) -> Self:
        kept = np.flatnonzero(is_kept)
        first = self.first.take(kept, axis=1)
        last = self.last.take(kept, axis=1)
        return type(self)(self.receiver[kept], self.satellite[kept], self.start_deg[kept], self.length_deg, first, last)

    def halved(self, middle: Floats) -> Self:
        """Return the first halves and then the second halves, given the points at which they meet."""
        half_deg = self.length_deg / 2
        return type(self)(
            np.tile(self.receiver, 2),
            np.tile(self.satellite, 2),
            np.concatenate([self.start_deg, self.start_deg + half_deg]),
            half_deg,
            np.concatenate([self.first, middle], axis=1),
            np.concatenate([middle, self.last], axis=1),
        )


class Motion(NamedTuple):
    """Limits on how each satellite's direction moves along a piece, as seen from any station.

    `travel_rad` is its speed times the piece's length, and `bend_rad` its sideways acceleration times that length
    squared. Where they describe a simpler path between the same ends, the track is within `stray_deg` of that path.
    """

    travel_rad: Floats
    bend_rad: Floats
    stray_deg: Floats | None = None


def _range_between(first: Floats, last: Floats, pull: Floats) -> Range:
    """Return the least and the greatest that a sine or cosine can be along a piece, from its values at the two ends.

    `pull` is half the limit on its second derivative, over a piece of length 1. So it stays within a parabola on
    either side of the straight line between the ends, which passes an end only where the ends differ by little.
    """
    least = np.minimum(first, last)
    greatest = np.maximum(first, last)

    # The overshoot is max(pull − difference, 0)² / (4 pull). This is the search's busiest step, so it works in place.
    overshoot = least - greatest
    overshoot += pull
    overshoot *= overshoot.clip(0, np.inf)
    overshoot /= 4 * pull
    least -= overshoot
    greatest += overshoot
    return least.clip(-1, 1, out=least), greatest.clip(-1, 1, out=greatest)


def _arcsin_deg(sine: Floats) -> Floats:
    return floats(np.arcsin(sine) * (180 / np.pi))


class TrackLimits:
    """Limits on each satellite's daily motion across the sky of any station.

    `speed` and `acceleration`, which is the sideways one, are in radians per radian of anomaly and per radian squared.
    `chord` is the `Motion` along the straight line from tip to tip, and `excursion_rad` the greatest angle, at the
    Earth's centre, between the satellite and its slot.
    """

    def __init__(self, satellites: Satellites) -> None:
        # A track has only a few harmonics, so differences over 64 steps give its derivatives to well within 2 %.
        step_rad = 2 * np.pi / 64
        anomalies_deg = _NORTHERN_TIP_DEG + np.degrees(np.arange(66) * step_rad)
        track = satellites.track(anomalies_deg, np.arange(len(satellites))[:, None])  # [axis, satellite, step]
        speed = 1.02 * np.linalg.norm(np.diff(track), axis=0).max(axis=1) / step_rad
        acceleration = 1.02 * np.linalg.norm(np.diff(track, 2), axis=0).max(axis=1) / step_rad**2

        # Both look greatest from straight below. A change in range bends the direction by up to the speed squared.
        least_range = 1 - satellites.eccentricity - EARTH_RADIUS
        self.speed: Floats = speed / least_range
        self.acceleration: Floats = acceleration / least_range + self.speed**2

        upward = track / np.linalg.norm(track, axis=0)
        slot_cosine = np.einsum("ijk,ji->jk", upward, unit_vector(0, satellites.track_longitude_deg)).min(axis=1)
        self.excursion_rad: Floats = np.arccos(np.minimum(slot_cosine, 1)) + speed * step_rad / 2

        # A figure of eight is narrow, so each of its points lies near some point of the chord.
        north = track[..., :1]
        chord = track[..., 32:33] - north
        length_squared = (chord**2).sum(axis=0)
        along = np.clip(((track - north) * chord).sum(axis=0) / (length_squared + 1e-300), 0, 1)
        on_chord = north + along * chord
        chord_range = np.linalg.norm(on_chord, axis=0).min(axis=1) - EARTH_RADIUS
        least_range = 0.98 * np.minimum(least_range, chord_range)

        # The radial part of that gap shows only by parallax. Between two steps, the track can bulge a little more.
        radial = ((track - on_chord) * upward).sum(axis=0)
        across = np.linalg.norm(track - on_chord - radial * upward, axis=0)
        gap = (across + np.abs(radial) * EARTH_RADIUS / least_range[:, None]).max(axis=1)
        stray_rad = (gap + acceleration * step_rad**2 / 8) / least_range
        travel_rad = np.sqrt(length_squared[:, 0]) / least_range
        self.chord = Motion(travel_rad, travel_rad**2, np.degrees(stray_rad))

    def along(self, length_deg: float) -> Motion:
        """Return the motion along a piece of track that is this much anomaly long."""
        length_rad = np.radians(length_deg)
        return Motion(self.speed * length_rad, self.acceleration * length_rad**2)


class _Sky:
    """The tracks as some receivers of one link see them: the power at a point, and a bound on it over a piece."""

    def __init__(self, link: Link, receivers: Receivers, satellites: Satellites) -> None:
        self.link = link
        self.receivers = receivers
        self.satellites = satellites
        self.limits = TrackLimits(satellites)
        self.weights = from_db(satellites.offset_db)
        self.zenith = unit_vector(receivers.latitude_deg, receivers.longitude_deg).T.copy()
        self.ahead = pointing_vector(receivers.latitude_deg, receivers.longitude_deg, receivers.azimuth_deg, 0).T.copy()
        self.sin_beam, self.cos_beam = sin_cos(receivers.elevation_deg)

        # A hub's gain depends on the arrival angle alone, as the pfd does, so the two are bounded as one curve.
        antenna = link.antenna
        self.sector = antenna if isinstance(antenna, DirectionalSector) else None
        self.by_elevation = antenna.is_hub and not self.sector

        # Receivers that are alike share a curve.
        peaks_dbi = np.full(len(receivers), antenna.peak_dbi) if receivers.gain_dbi is None else receivers.gain_dbi
        tilts_deg = receivers.elevation_deg if self.by_elevation else np.zeros(len(receivers))
        kinds, self.curve = np.unique(peaks_dbi + 1j * tilts_deg, return_inverse=True)
        self.peaks_dbi = kinds.real
        self.tilts_deg = kinds.imag

        # The grids must show the narrowest lobe, and the small steps where a pattern changes its formula.
        half_beam_deg = antenna.half_beamwidth_deg(float(self.peaks_dbi.max()))
        arrivals_deg = np.union1d(np.arange(-3, 90.1, 0.1), floats(link.mask.points)[:, 0])
        if antenna.is_hub:
            angles_deg = np.arange(-91, 91, min(half_beam_deg / 50, 0.1))
        else:
            side_lobes_deg = np.arange(0, 180.1, min(half_beam_deg / 2, 0.1))
            angles_deg = np.unique([*np.geomspace(0.01, 30, 2500), *side_lobes_deg, *antenna.corners_deg])
        if self.by_elevation:
            self.arrival_crests = Crests(self._by_arrival_db, kinds.size, np.union1d(arrivals_deg, angles_deg))
        else:
            self.arrival_crests = Crests(self._by_arrival_db, 1, arrivals_deg)
            self.gain_crests = Crests(self._gain_dbi, kinds.size, angles_deg)

    def _peak_dbi(self, curve: Indices) -> Floats:
        """Return the maximum gain for each curve; one number where all share it, which spares the pattern work."""
        return floats(self.peaks_dbi[0] if self.peaks_dbi.size == 1 else self.peaks_dbi[curve])

    def _gain_dbi(self, angle_deg: Floats, curve: Indices) -> Floats:
        return self.link.antenna.gain_dbi(angle_deg, self._peak_dbi(curve))

    def _by_arrival_db(self, arrival_deg: Floats, curve: Indices) -> Floats:
        """Return all of the level that depends on the arrival angle alone."""
        level_db = self.link.pfd_dbw_m2_mhz(arrival_deg)
        if self.by_elevation:
            return level_db + self._gain_dbi(arrival_deg - self.tilts_deg[curve], curve)
        return level_db

    def look(self, receiver: Indices, position: Floats) -> Floats:
        """Return where each receiver sees an Earth-fixed position, with a column for each.

        The rows are the sine of the geometric elevation, cos φ of the apparent direction, and for a directional sector
        the sine of the apparent elevation in the antenna's own frame.
        """
        upward = np.einsum("ij,ij->j", position, self.zenith.take(receiver, axis=1))
        forward = np.einsum("ij,ij->j", position, self.ahead.take(receiver, axis=1))
        distance = np.sqrt(np.einsum("ij,ij->j", position, position) - 2 * EARTH_RADIUS * upward + EARTH_RADIUS**2)
        sin_elevation = np.clip((upward - EARTH_RADIUS) / distance, -1, 1)
        forward /= distance

        # Refraction lifts the direction without changing its azimuth.
        sin_arrival = sin_elevation
        if self.link.refraction != "none":
            elevation_deg = _arcsin_deg(sin_elevation)
            sin_arrival, cos_arrival = sin_cos(elevation_deg + self._bending_deg(elevation_deg))
            forward *= cos_arrival / np.sqrt(np.maximum(1 - sin_elevation**2, 1e-16))

        sin_beam = self.sin_beam[receiver]
        cos_beam = self.cos_beam[receiver]
        along_beam = np.clip(forward * cos_beam + sin_arrival * sin_beam, -1, 1)
        if not self.sector:
            return np.array([sin_elevation, along_beam])
        return np.array([sin_elevation, along_beam, np.clip(sin_arrival * cos_beam - forward * sin_beam, -1, 1)])

    def _bending_deg(self, elevation_deg: Floats) -> Floats:
        """Return the refraction at a geometric elevation, which below the horizon keeps its value there."""
        return self.link.arrival_deg(elevation_deg) - np.maximum(elevation_deg, self.link.horizon_deg)

    def power_at(self, receiver: Indices, satellite: Indices, point: Floats) -> tuple[Floats, Floats]:
        """Return the power and the arrival angle at points that `look` gave."""
        curve = self.curve[receiver]
        elevation_deg = _arcsin_deg(point[0])
        arrival_deg = self.link.arrival_deg(elevation_deg)
        level_db = self._by_arrival_db(arrival_deg, curve)
        if self.by_elevation:
            angle_deg = np.abs(arrival_deg - self.tilts_deg[curve])
        else:
            angle_deg = 90 - _arcsin_deg(point[1])
            if self.sector:
                own_azimuth_deg = _own_azimuth_deg(point[1], point[2])
                level_db += self.sector.gain_toward_dbi(own_azimuth_deg, _arcsin_deg(point[2]), self._peak_dbi(curve))
            else:
                level_db += self._gain_dbi(angle_deg, curve)
        level_db -= self.link.rain_fade_db(arrival_deg, angle_deg)
        power = to_power(level_db) * self.weights[satellite] * (1 + _TIE_BREAK_PER_DEG * arrival_deg)
        return np.where(elevation_deg >= self.link.horizon_deg, power, 0), arrival_deg

    def greatest_power(self, pieces: _Pieces, motion: Motion) -> Floats:
        """Return a power that no point of each piece exceeds."""
        curve = self.curve[pieces.receiver]
        satellite = pieces.satellite
        pull = (np.hypot(motion.travel_rad**2, motion.bend_rad) / 2 + _TINY)[satellite]

        # The range of arrival angles, and the greatest pfd over it.
        low_deg, high_deg = map(_arcsin_deg, _range_between(pieces.first[0], pieces.last[0], pull))
        slack_deg = floats(0)
        if motion.stray_deg is not None:
            slack_deg = motion.stray_deg[satellite]
            low_deg = low_deg - slack_deg
            high_deg = np.minimum(high_deg + slack_deg, 90)
        arrivals_deg = (self.link.arrival_deg(low_deg), self.link.arrival_deg(high_deg))
        level_db = self.arrival_crests.greatest_db(arrivals_deg, curve if self.by_elevation else np.zeros_like(curve))

        # The range of off-axis angles, and the greatest gain over it.
        if self.by_elevation:
            tilt_deg = self.tilts_deg[curve]
            angles_deg = _magnitudes(arrivals_deg[0] - tilt_deg, arrivals_deg[1] - tilt_deg)
        else:
            # The bending changes along a piece, which can move the direction by that much more.
            if self.link.refraction != "none":
                horizon_deg = self.link.horizon_deg
                geometric_span_deg = np.maximum(high_deg, horizon_deg) - np.maximum(low_deg, horizon_deg)
                slack_deg = slack_deg + np.abs(geometric_span_deg - (arrivals_deg[1] - arrivals_deg[0]))

            # A sideways acceleration changes cos φ in proportion to sin φ, so hardly at all near the axis.
            travel_rad = motion.travel_rad[satellite]
            greatest_sine = np.sqrt(1 - pieces.first[1] ** 2) + travel_rad + slack_deg * (np.pi / 180)
            beam_pull = np.minimum((travel_rad**2 + motion.bend_rad[satellite] * greatest_sine) / 2 + _TINY, pull)
            least, greatest = _range_between(pieces.first[1], pieces.last[1], beam_pull)
            nearest_deg = np.maximum(90 - _arcsin_deg(greatest) - slack_deg, 0)
            angles_deg = (nearest_deg, np.minimum(90 - _arcsin_deg(least) + slack_deg, 180))
            if self.sector:
                least, greatest = _range_between(pieces.first[2], pieces.last[2], pull)
                lowest_deg = np.maximum(_arcsin_deg(least) - slack_deg, -90)
                own_elevations_deg = (lowest_deg, np.minimum(_arcsin_deg(greatest) + slack_deg, 90))
                level_db += self._greatest_sector_gain_dbi(self.sector, angles_deg, own_elevations_deg, curve)
            else:
                level_db += self.gain_crests.greatest_db(angles_deg, curve)

        if self.link.rain:
            level_db -= least_fade_db(self.link.rain, arrivals_deg, angles_deg)
        return np.where(high_deg >= self.link.horizon_deg, to_power(level_db) * self.weights[satellite], 0)

    def _greatest_sector_gain_dbi(
        self, sector: DirectionalSector, angles_deg: Range, elevations_deg: Range, curve: Indices
    ) -> Floats:
        """Return a sector's greatest gain, from ranges of the off-axis angle and of the elevation in its own frame."""
        # Since cos φ = cos(azimuth) · cos(elevation), the azimuth's extremes lie at extremes of the other two.
        cosines = [sin_cos(angle_deg)[1] for angle_deg in angles_deg]
        sines = [sin_cos(elevation_deg)[0] for elevation_deg in _magnitudes(*elevations_deg)]
        corners_deg = [_own_azimuth_deg(cosine, sine) for cosine in cosines for sine in sines]
        azimuths_deg = np.array([np.min(corners_deg, axis=0), np.max(corners_deg, axis=0)])

        # The pattern has no crest in azimuth but its axis, and in elevation only those of its vertical cut.
        ends_dbi = sector.gain_toward_dbi(azimuths_deg[:, None], np.array(elevations_deg), self._peak_dbi(curve))
        greatest_dbi: Floats = ends_dbi.max(axis=(0, 1))
        places, crests_deg, _ = self.gain_crests.within(elevations_deg, curve)
        crests_dbi = sector.gain_toward_dbi(azimuths_deg[:, places], crests_deg, self._peak_dbi(curve[places]))
        greatest_dbi[places] = np.maximum(greatest_dbi[places], crests_dbi.max(axis=0))
        return greatest_dbi


def _magnitudes(low_deg: Floats, high_deg: Floats) -> Range:
    """Return the range of an angle's magnitude, from the range of the signed angle."""
    return np.abs(np.clip(0, low_deg, high_deg)), np.maximum(-low_deg, high_deg)


def _own_azimuth_deg(cos_off_axis: Floats, sin_elevation: Floats) -> Floats:
    """Return the azimuth from a sector's axis, 0° to 180°, given cos φ and the sine of the elevation in its frame."""
    cos_elevation = np.sqrt(np.maximum(1 - sin_elevation**2, 1e-16))
    return 90 - _arcsin_deg(np.clip(cos_off_axis / cos_elevation, -1, 1))


class _Search:
    """The best point so far on each track, for some consecutive receivers of a `_Sky`."""

    def __init__(self, sky: _Sky, rows: slice, worst: WorstPoints, each_alone: bool) -> None:
        self.sky = sky
        self.rows = rows
        self.worst = worst
        self.each_alone = each_alone
        self.spare_power = floats(0)

    def _pair(self, receiver: Indices, satellite: Indices) -> Indices:
        """Return the place of each pair in the flattened arrays of `worst`."""
        return receiver * len(self.sky.satellites) + satellite

    def _visit(self, receiver: Indices, satellite: Indices, anomaly_deg: Floats, step_deg: float) -> Floats:
        """Evaluate points, keep those that are the best so far, and return them as `_Sky.look` does.

        Each anomaly lies a whole number of steps past the northern tip.
        """
        satellites = self.sky.satellites
        steps = round(360 / step_deg)
        if steps * len(satellites) < receiver.size:
            # Many receivers look at the same few points, so each position is computed once.
            every_deg = _NORTHERN_TIP_DEG + step_deg * np.arange(steps)
            positions = satellites.track(every_deg, np.arange(len(satellites))[:, None]).reshape(3, -1)
            step = ((anomaly_deg - _NORTHERN_TIP_DEG) / step_deg).astype(np.intp)
            position = positions.take(satellite * steps + step, axis=1)
        else:
            position = satellites.track(anomaly_deg, satellite)

        point = self.sky.look(receiver, position)
        power, arrival_deg = self.sky.power_at(receiver, satellite, point)
        pair = self._pair(receiver, satellite)
        np.maximum.at(self.worst.power.reshape(-1), pair, power)
        best = np.flatnonzero(power == self.worst.power.take(pair))
        self.worst.anomaly_deg.put(pair[best], anomaly_deg[best])
        self.worst.arrival_deg.put(pair[best], arrival_deg[best])
        return point

    def _excess(self, pieces: _Pieces, motion: Motion) -> tuple[Floats, Floats, Floats]:
        """Return each piece's best power on its track so far, how far its bound lies above that, and how far it may."""
        best = self.worst.power.take(self._pair(pieces.receiver, pieces.satellite))
        allowed = TOLERANCE * best
        if not self.each_alone:
            powers = self.worst.power[self.rows]
            mean_power = powers.sum(axis=1) / np.maximum(np.count_nonzero(powers, axis=1), 1)
            allowed += (TOLERANCE * mean_power + self.spare_power)[pieces.receiver - self.rows.start]
        return best, self.sky.greatest_power(pieces, motion) - best, allowed

    def _could_be_worse(self, pieces: _Pieces) -> NDArray[np.bool_]:
        """Return whether each piece could beat the best point of its track by more than the tolerance."""
        _, excess, allowed = self._excess(pieces, self.sky.limits.along(pieces.length_deg))
        is_long = self.sky.limits.speed * pieces.length_deg > SHORTEST_PIECE_DEG
        return is_long[pieces.satellite] & (excess > allowed)

    def _halves_of_tracks(self) -> _Pieces:
        """Return those halves, from tip to tip, that could hold a worse point than the tips."""
        sky = self.sky

        # A satellite stays near its slot, so nearly all of those behind the Earth are dropped here.
        slots = unit_vector(0, sky.satellites.track_longitude_deg)
        farthest_rad = np.arccos(sky.link.horizon_cosine) + sky.limits.excursion_rad + sky.satellites.eccentricity
        central_cosine = sky.zenith[:, self.rows].T @ slots.T
        receiver, satellite = np.nonzero(central_cosine >= np.cos(np.minimum(farthest_rad, np.pi)))
        receiver += self.rows.start

        # Both halves have the tips as their ends, and lie near the chord between them, so one bound serves both.
        north_deg = np.full(receiver.size, float(_NORTHERN_TIP_DEG))
        north = self._visit(receiver, satellite, north_deg, 180)
        south = self._visit(receiver, satellite, north_deg + 180, 180)
        best, excess, allowed = self._excess(
            _Pieces(receiver, satellite, north_deg, 180, north, south), sky.limits.chord
        )
        is_open = excess > allowed

        # The tolerance that a receiver's settled tracks leave unused is shared among its open ones.
        unused = np.where(is_open, 0, np.where(best > 0, allowed, 0) - np.maximum(excess, 0))
        row = receiver - self.rows.start
        count = len(central_cosine)
        open_tracks = np.bincount(row[is_open], minlength=count)
        self.spare_power = np.maximum(np.bincount(row, unused, count), 0) / np.maximum(open_tracks, 1)

        whole_tracks = _Pieces(receiver, satellite, north_deg, 360, north, north)
        return whole_tracks[is_open].halved(south[:, is_open])

    def run(self) -> None:
        """Halve the open pieces until none is left."""
        waiting = [self._halves_of_tracks()]
        while waiting:
            pieces = waiting.pop()
            if not pieces.receiver.size:
                continue

            # A receiver's pieces stay together, so that its result does not depend on the other receivers.
            is_early = pieces.receiver <= pieces.receiver.mean()
            if is_early.size > _MOST_PIECES and not is_early.all():
                waiting += [pieces[is_early], pieces[~is_early]]
                continue

            half_deg = pieces.length_deg / 2
            middle = self._visit(pieces.receiver, pieces.satellite, pieces.start_deg + half_deg, half_deg)
            halves = pieces.halved(middle)
            waiting.append(halves[self._could_be_worse(halves)])


def worst_points(link: Link, receivers: Receivers, satellites: Satellites, each_alone: bool = False) -> WorstPoints:
    """Return the worst point of every track for every receiver.

    Each receiver's sum is at most 0.095 dB short. With `each_alone`, even a weak satellite is at most 0.05 dB short,
    which takes longer.
    """
    sky = _Sky(link, receivers, satellites)
    worst = WorstPoints(*np.zeros((3, len(receivers), len(satellites))))
    count = max(_PAIRS_AT_ONCE // len(satellites), 1)
    for start in range(0, len(receivers), count):
        _Search(sky, slice(start, start + count), worst, each_alone).run()
    return worst
