"""The worst point of a track for a hub that discriminates in elevation only (Appendix 2).

The power then depends on the satellite's height in the sky alone, and a track passes every height between its lowest
and its highest. So the worst is at one of those two, or at a peak of the power that lies between them.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Link, Receivers, central_cosine, pair_coupling
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import to_power
from sharing.f1107.interference.track.lobes import crowding
from sharing.f1107.interference.track.series import directions, greatest, terms
from sharing.radio import refraction
from sharing.radio.units import Floats, floats

HEIGHTS = 700  # at which peaks are sought; they lie closest at the horizon, where the beam is
FINER = 12
BLOCK_PAIRS, MOST_ROWS = 16_000, 500


def suits(link: Link) -> bool:
    return link.antenna.hub and link.antenna.upright is None


class Hubs:
    """For one link and its satellites; shared read-only by the threads."""

    def __init__(self, link: Link, satellites: Satellites) -> None:
        self.link, self.terms = link, terms(satellites)
        self.weights = to_power(satellites.offset_db)
        model, height_km = self.link.refraction, self.link.height_km
        lowest_deg = refraction.lowest_visible_deg(model, height_km)
        heights_deg = lowest_deg + (90 - lowest_deg) * np.linspace(0, 1, round(HEIGHTS * crowding(link) ** 2)) ** 2
        corners_deg = np.append(floats(link.mask.points)[:, 0], link.rain.arrivals_deg if link.rain else [])
        corners_deg = refraction.geometric_deg(corners_deg, model, height_km)
        self.cosines = np.unique(central_cosine(np.append(heights_deg, np.maximum(corners_deg, lowest_deg))))

    def _power(self, zone: int, receivers: Receivers, central: Floats) -> Floats:
        """Of each receiver (row) at these central cosines, all of them in view."""
        arrival_deg = self.link.arrival_deg(central)
        gain_dbi = pair_coupling(self.link, receivers, floats(0), arrival_deg)[1]
        return to_power(self.link.pfd_dbw_m2_mhz(arrival_deg, zone) + gain_dbi)

    def _sharpened(self, zone: int, receivers: Receivers, points: NDArray[np.intp]) -> tuple[Floats, Floats]:
        """For each receiver, the power and central cosine of the peak beside this one of the heights."""
        low, at, high = (self.cosines[points + shift, None] for shift in (-1, 0, 1))
        central = np.concatenate([at + (end - at) * np.arange(FINER) / FINER for end in (low, high)], axis=1)
        power = self._power(zone, receivers, central)
        top = np.arange(points.size), power.argmax(axis=1)
        return power[top], central[top]

    def _peaks(self, zone: int, receivers: Receivers) -> tuple[Floats, Floats]:
        """The power and central cosine of each receiver's peaks, [peak, receiver, 1]; spare places hold 0."""
        gain_dbi = 0 if receivers.gain_dbi is None else receivers.gain_dbi
        _, first, kind = np.unique(receivers.elevation_deg + 1j * gain_dbi, return_index=True, return_inverse=True)
        power = self._power(zone, receivers[first], self.cosines[None])
        is_peak = np.zeros(power.shape, bool)
        is_peak[:, 1:-1] = (power[:, 1:-1] > power[:, :-2]) & (power[:, 1:-1] >= power[:, 2:])
        rows, points = np.nonzero(is_peak)
        places = np.arange(rows.size) - np.searchsorted(rows, rows)
        peaks = np.zeros((2, places.max(initial=-1) + 1, first.size))
        peaks[:, places, rows] = self._sharpened(zone, receivers[first[rows]], points)
        return peaks[0][:, kind, None], peaks[1][:, kind, None]

    def _span(self, zenith: Floats) -> tuple[NDArray[np.intp], Floats, Floats]:
        """The satellites that some receiver sees, and their least and greatest central cosines above the horizon."""
        series = np.einsum("rx,sxt->rst", zenith, self.terms, optimize=True)
        horizon = self.link.horizon_cosine
        seen = np.flatnonzero((series[..., 0] + np.abs(series[..., 1:]).sum(axis=-1) >= horizon).any(axis=0))
        series, shape = np.ascontiguousarray(series[:, seen].reshape(-1, 4).T), (len(zenith), seen.size)
        return seen, np.maximum(-greatest(-series), horizon).reshape(shape), greatest(series).reshape(shape)

    def _blocks(self, zone: int, receivers: Receivers) -> Iterator[tuple[slice, NDArray[np.intp], Floats, Floats]]:
        """Some rows, the satellites that they see, and each pair's greatest power and its central cosine."""
        zenith, block = directions(receivers, True)[0], min(max(BLOCK_PAIRS // len(self.terms), 1), MOST_ROWS)
        for start in range(0, len(receivers), block):
            rows = slice(start, start + block)
            seen, low, high = self._span(zenith[rows])
            if not seen.size:
                continue
            power, central = self._power(zone, receivers[rows], high), high
            others = [(self._power(zone, receivers[rows], low), low)]
            for level, at in zip(*self._peaks(zone, receivers[rows]), strict=True):
                others.append((level * ((low <= at) & (at <= high)), at))
            for other, at in others:
                power, central = np.maximum(power, other), np.where(other > power, at, central)
            yield rows, seen, power * (high >= self.link.horizon_cosine), central

    def sums(self, zone: int, receivers: Receivers) -> tuple[Floats, Floats, Floats]:
        """Each receiver's sum, and its strongest satellite's power and central cosine."""
        found = np.zeros((3, len(receivers)))
        for rows, seen, power, central in self._blocks(zone, receivers):
            weighted = power * self.weights[seen]
            lead = np.arange(len(power)), weighted.argmax(axis=1)
            found[:, rows] = weighted.sum(axis=1), weighted[lead], central[lead]
        return found[0], found[1], found[2]

    def each(self, zone: int, receivers: Receivers, for_means: bool) -> Floats:
        """The power by [receiver, satellite], before the satellites' offsets."""
        found = np.zeros((len(receivers), len(self.terms)))
        for rows, seen, power, _ in self._blocks(zone, receivers):
            found[rows, seen] = power
        return found
