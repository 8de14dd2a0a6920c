"""The sum over inclined satellites. Most pairs are settled cheaply, in single precision, and the rest are climbed.

1. A satellite that stays on the pattern's level floor is worst where it stands highest.
2. The others get a quick scan. It stands unless the beam is close, or a peak between its steps could add to the
   receiver's sum; then it is repeated in finer steps, which stand on the same terms.

Where the gain has no table there is no quick scan, and every pair is climbed.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import RADIUS_RATIO, Receivers
from sharing.f1107.interference.positions import Piece
from sharing.f1107.interference.tables import nearest_cosines, to_power
from sharing.f1107.interference.track.climbing import PEEP, Search
from sharing.f1107.interference.track.crests import Crests
from sharing.f1107.interference.track.gains import Dishes, read, tabulated
from sharing.f1107.interference.track.scanning import Scanner, cell_cosines
from sharing.f1107.interference.track.series import Indices, Singles, at_points, basis, directions, paired
from sharing.radio.units import Floats, floats

BLOCK_PAIRS = 128_000
BAND_DB = 3
SHARE = 0.02  # of its receiver's sum, by which the bound on a satellite's peak may exceed what was found
MAJOR = 0.05  # with this share of the sum, a satellite is allowed half that
SLACK = 0.01  # of that sum, by which all its climbs together may fall short
PEEPING = 0.003  # of that sum: a satellite on the floor that would add less is not sought at the horizon
LEAST_DOUBT = 0.1  # of its own power, so that a scanned satellite with a fifth of the sum is always climbed
QUARTER_STEPS = 8


class _Screened(NamedTuple):
    """Each receiver's sum over what is settled, its strongest settled power and that satellite's place among those
    seen; and the slack and flat index of each pair that is left to climb."""

    total: Floats
    strongest: Floats
    lead: Indices
    slack: Floats
    pairs: Indices


class _Screen:
    """Receivers of one climate zone, and the satellites in their view."""

    def __init__(self, search: Search, scanner: Scanner, receivers: Receivers, seen: Indices) -> None:
        self.scanner, self.horizon = scanner, search.link.horizon_cosine
        self.units = scanner.unit * scanner.gains.units(receivers) / search.tables.floor
        self.quarter = basis(np.linspace(0, np.pi / 2, search.crowded(QUARTER_STEPS) + 1)).astype(np.float32)
        self.vectors, self.beams = directions(receivers, True).astype(np.float32), scanner.gains.beams(receivers)
        self.terms = np.ascontiguousarray(search.terms[seen].T, np.float32)
        self.weights = to_power(search.satellites.offset_db[seen]).astype(np.float32)
        self.floor_cosine = math.cos(math.radians(search.lobes.floor_deg if search.pfd_rises else 180)) - 1e-4

    def _is_off_floor(self, beam: Singles, rise: Singles, highest: Singles) -> NDArray[np.bool_]:
        """Whether any visible point of a track may be. With s = sin u, cos 2u is 1 − 2s², whence the bound."""
        swing = np.abs(beam[3])
        along = np.maximum(swing - beam[1], swing / 2 + beam[1]) + np.abs(beam[2]) + beam[0]
        central = highest if self.floor_cosine > 0 else np.float32(self.horizon)
        ranges = np.sqrt((1 + RADIUS_RATIO**2) - (2 * RADIUS_RATIO) * central)
        return np.asarray(along - RADIUS_RATIO * rise[:, None] >= self.floor_cosine * ranges)

    def block(self, rows: slice) -> _Screened:
        scanner, beams, width = self.scanner, self.beams.of(rows), self.weights.size
        series = self.vectors[:, None, rows] @ self.terms
        # A satellite stands highest in the quarter of its track in which the last two terms are positive.
        folded = np.concatenate([series[0, :2], np.abs(series[0, 2:])]).reshape(4, -1)
        highest = at_points(self.quarter, folded).max(axis=0).reshape(-1, width)
        is_off_floor = self._is_off_floor(series[1], beams.rise, highest)
        peeps = np.abs(highest - self.horizon) < PEEP * self.terms[3, 2] + 1e-6
        pairs = np.flatnonzero(is_off_floor & (highest >= self.horizon))
        power = read(scanner.pfds, scanner.cells(scanner.heights(highest))) * self.weights

        for second in (False, True):
            own = pairs // width
            found = scanner.scan(series.reshape(2, 4, -1), pairs, beams.of(own), second=second)
            weights = self.weights[pairs - own * width]
            power.ravel()[pairs] = found.power * weights
            total = power.sum(axis=1)
            doubt = np.maximum(found.bound - found.power, LEAST_DOUBT * found.power) * weights
            doubt *= 1 + (found.power * weights > MAJOR * total[own])
            # Satellites that stand together are all missed alike, so small misses must not add up either.
            sags = np.bincount(own, found.sag * found.power * weights * ~found.is_close, total.size) > SHARE * total
            pairs = pairs[found.is_close | (doubt > SHARE * total[own]) | (sags[own] & (found.sag > SHARE))]

        left = peeps & (is_off_floor | (scanner.pfds[1] * self.weights > PEEPING * total[:, None]))
        left.ravel()[pairs] = True
        chosen, units = np.flatnonzero(left), self.units[rows]
        power.ravel()[chosen] = 0
        sharers = np.maximum(left.sum(axis=1), 2)
        lead, slack = power.argmax(axis=1), (SLACK * units * total / sharers)[chosen // width]
        strongest = units * power[np.arange(lead.size), lead]
        return _Screened(units * power.sum(axis=1), strongest, lead, slack, chosen + rows.start * width)

    def screened(self) -> _Screened:
        block = max(BLOCK_PAIRS // self.weights.size, 1)
        parts = [self.block(slice(start, start + block)) for start in range(0, self.units.size, block)]
        return _Screened(*map(np.concatenate, zip(*parts, strict=True)))

    def central_cosines(self, rows: Indices, places: Indices) -> Floats:
        return self.scanner.central_cosines(paired(self.vectors, self.terms, rows, places), self.beams.of(rows))


class Tracks:
    """For one link and its satellites; shared by the threads."""

    def __init__(self, search: Search, receivers: Receivers) -> None:
        self.search = search
        gains = tabulated(search.link, search.lobes, receivers, search.link.arrival_deg(cell_cosines(search.tables)))
        crests = (
            Crests(gains, search.lobes.main_deg) if isinstance(gains, Dishes) and search.lobes.have_crests else None
        )
        zones = range(len(search.tables.pfd))
        self.scanners = [Scanner(search, gains, crests, zone) for zone in zones] if gains else []

    def _unscreened(self, zone: int, receivers: Receivers, seen: Indices) -> _Screened:
        """Every track passes through its slot, so the sum from there is a lower bound. Here more misses add up."""
        satellites = self.search.satellites
        still = replace(satellites, inclination_deg=0 * satellites.inclination_deg)
        least = Piece(self.search.tables, zone, receivers, still).sums(max(BLOCK_PAIRS // seen.size, 1))[0]
        slack = np.repeat(SLACK / 6 * least, seen.size)
        return _Screened(0 * least, 0 * least, np.zeros(least.size, np.intp), slack, np.arange(slack.size))

    def sums(self, zone: int, receivers: Receivers) -> tuple[Floats, Floats, Floats]:
        """Each receiver's sum, and its strongest satellite's power and central cosine, over the pattern's floor."""
        search, cosine = self.search, np.zeros(len(receivers))
        order, _, nearest = nearest_cosines(receivers, search.satellites.longitude_deg, 0)
        farthest_rad = math.acos(search.link.horizon_cosine) + np.radians(search.satellites.inclination_deg[order])
        seen = order[nearest >= np.cos(farthest_rad) - 1e-9]
        if not seen.size:
            return cosine, cosine, cosine
        screen = _Screen(search, self.scanners[zone], receivers, seen) if self.scanners else None
        total, settled, lead, slack, pairs = screen.screened() if screen else self._unscreened(zone, receivers, seen)

        rows, places = np.divmod(pairs, seen.size)
        weights = to_power(search.satellites.offset_db[seen[places]])
        power, _, cosines = search.worst(zone, receivers, rows, seen[places], slack / weights)
        power *= weights
        strongest = settled.copy()
        np.maximum.at(strongest, rows, power)
        leads = power == strongest[rows]
        cosine[rows[leads]] = cosines[leads]
        if screen:
            unclimbed = np.flatnonzero((settled == strongest) & (settled > 0))
            cosine[unclimbed] = screen.central_cosines(unclimbed, lead[unclimbed])
        return floats(total + np.bincount(rows, power, total.size)), strongest, cosine


class TracksByGain:
    """Where the side lobes move with the peak gain, a narrow beam's fine steps serve only the gains near its own."""

    def __init__(self, search: Search, receivers: Receivers) -> None:
        self.bands = {}
        for band, rows in self._banded(receivers):
            own = receivers[rows]
            self.bands[band] = Tracks(Search(search.tables, search.satellites, own.gain_dbi), own)

    @staticmethod
    def _banded(receivers: Receivers) -> list[tuple[float, Indices]]:
        assert receivers.gain_dbi is not None
        bands = receivers.gain_dbi // BAND_DB
        return [(band, np.flatnonzero(bands == band)) for band in np.unique(bands)]

    def sums(self, zone: int, receivers: Receivers) -> tuple[Floats, Floats, Floats]:
        found = np.empty((3, len(receivers)))
        for band, rows in self._banded(receivers):
            found[:, rows] = self.bands[band].sums(zone, receivers[rows])
        return found[0], found[1], found[2]
