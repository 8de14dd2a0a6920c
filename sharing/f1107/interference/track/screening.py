"""Settling most pairs of a receiver and an inclined satellite cheaply, in single precision. The rest are climbed.

1. A satellite that stays on the pattern's level floor is worst where its pfd is greatest.
2. The others get a quick scan. It stands unless the beam is close, or a peak between its steps could add to the
   receiver's sum; then it is repeated in finer steps, which stand on the same terms.
"""

import math
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.link import Receivers
from sharing.f1107.interference.tables import to_power
from sharing.f1107.interference.track.gains import Beams, read
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.scanning import Found, Scanner
from sharing.f1107.interference.track.series import Indices, Marks, Singles, at_points, basis, greatest, paired
from sharing.f1107.interference.track.sky import HORIZON
from sharing.radio.units import Floats

BLOCK_PAIRS = 128_000
SHARE = 0.02  # of its receiver's sum, by which the bound on a satellite's peak may exceed what was found
MAJOR = 0.05  # with this share of the sum, a satellite is allowed half that
LEAST_SAG = 0.0002  # of that sum: a satellite whose straight steps lack less is left as it is
SLACK = 0.01  # of that sum, by which all its climbs together may fall short
PEEPING = 0.003  # of that sum: a satellite that would add less is not sought at the horizon
LEADERS = 3
QUARTER_STEPS = 8
PEEP = 0.02  # the most by which a scan misses the highest cosine, as a share of sin i


class Screened(NamedTuple):
    """Each receiver's sum over what is settled, its strongest settled power and that satellite's place among those
    seen; and for each pair that is left to climb, its slack, its flat index and the rivals that its scan marked."""

    total: Floats
    strongest: Floats
    lead: Indices
    slack: Floats
    pairs: Indices
    rivals: Marks


def _upper_bound(series: Singles) -> Singles:
    """On each series over its track. With s = sin u, cos 2u is 1 − 2s², whence the bound."""
    swing = np.abs(series[3])
    bound: Singles = np.maximum(swing - series[1], swing / 2 + series[1]) + np.abs(series[2]) + series[0]
    return bound


class Screen:
    """Receivers of one climate zone, and the satellites in their view."""

    def __init__(self, plan: Plan, scanner: Scanner, receivers: Receivers, seen: Indices, company: Floats) -> None:
        self.scanner, self.sky = scanner, (sky := scanner.sky)
        self.units, self.beams = sky.unit * sky.gains.units(receivers) / plan.tables.floor, sky.gains.beams(receivers)
        self.quarter = basis(np.linspace(0, np.pi / 2, plan.crowded(QUARTER_STEPS) + 1)).astype(np.float32)
        self.vectors, self.terms = sky.vectors(receivers, self.beams), np.zeros((4, 4, seen.size), np.float32)
        self.terms[:, :3], self.terms[0, 3] = plan.terms[seen].T, 1
        self.weights = to_power(plan.satellites.offset_db[seen]).astype(np.float32)
        self.together = (self.weights * company[seen]).astype(np.float32)
        swings = plan.satellites.inclination_deg[seen] / plan.satellites.most_inclined_deg
        self.swings = np.maximum(swings, 0.01).astype(np.float32)
        self.peep = PEEP * self.terms[3, 2] * (sky.height(1) - sky.height(0)) + 0.02
        self.floor_cosine = math.cos(math.radians(plan.lobes.floor_deg)) - 1e-4

    def _extreme(self, heights: Singles, sign: int = 1) -> Singles:
        """The highest, which lies in the quarter of a track where the last two terms are positive; or the lowest."""
        folded = np.empty((4, heights[0].size), np.float32)
        np.multiply(heights[:2].reshape(2, heights[0].size), sign, out=folded[:2])
        np.abs(heights[2:].reshape(2, heights[0].size), out=folded[2:])
        found: Singles = sign * at_points(self.quarter, folded).max(axis=0)
        if self.sky.steep_cells is not None:
            rough = np.flatnonzero(self.sky.steep_cells.take(self.sky.cells(found)))
            found[rough] = sign * greatest(folded[:, rough].astype(np.float64))
        return found.reshape(heights.shape[1:])

    def _greatest_pfd(self, heights: Singles, highest: Singles) -> Singles:
        """A track passes every height between its extremes, so it is at one of those or on a summit between them."""
        sky = self.sky
        power = sky.pfd_at(highest)
        if sky.summits:
            # Only a track whose top lies in a dip of the pfd can meet more lower down.
            dips = np.flatnonzero(power < read(sky.most_up_to, sky.cells(highest)))
            lowest, top = self._extreme(heights.reshape(4, -1).take(dips, axis=1), -1), highest.take(dips)
            found = np.maximum(power.take(dips), sky.pfd_at(lowest))
            for summit in sky.summits:
                np.maximum(found, ((lowest <= summit) & (summit <= top)) * sky.pfds[summit], out=found)
            power.put(dips, found)
        return power

    def _is_off_floor(self, along: Singles, highest: Singles) -> Marks:
        """Whether any visible point of a track may be."""
        ranges = self.sky.ranges(highest if self.floor_cosine > 0 else np.float32(HORIZON))
        return np.asarray(along >= self.floor_cosine * ranges)

    def _peeping(self, along: Singles, highest: Singles, beams: Beams, total: Singles) -> Indices:
        """The pairs whose tracks just touch the horizon, where a scan can miss them, and that could matter there."""
        pairs = np.flatnonzero(np.abs(highest - HORIZON) < self.peep)
        own, places = np.divmod(pairs, self.weights.size)
        most = (
            self.sky.most_at_horizon(self.sky.turns_at_horizon(read(along, pairs)), beams.of(own))
            * self.together[places]
        )
        return pairs[most > PEEPING * total[own]]

    def _scan(self, series: Singles, pfds: Singles, pairs: Indices, beams: Beams, *, second: bool) -> Found:
        own = pairs // self.weights.size
        swings = read(self.swings, pairs - own * self.weights.size)
        return self.scanner.scan(
            series.reshape(2, 4, -1), pairs, beams.of(own), swings, read(pfds, pairs), second=second
        )

    def _in_doubt(self, found: Found, pairs: Indices, total: Singles) -> Marks:
        """Those of the scanned pairs that could add too much to their receivers' sums."""
        own = pairs // self.weights.size
        places, whole = pairs - own * self.weights.size, read(total, own)
        together = read(self.together, places)
        doubt = found.doubt * together
        doubt *= (found.power * together > MAJOR * whole) + np.float32(1)
        # Small misses must not add up either.
        lacking = found.sag * found.power * read(self.weights, places) * ~found.is_close
        sags = np.bincount(own, lacking, total.size) > SHARE * total
        return (doubt > SHARE * whole) | (sags[own] & (found.sag > SHARE) & (lacking > LEAST_SAG * whole))

    def _block(self, rows: slice) -> Screened:
        beams, units, width = self.beams.of(rows), self.units[rows], self.weights.size
        series = self.vectors[:, None, rows] @ self.terms
        highest, along = self._extreme(series[0]), _upper_bound(series[1])
        pfds = self._greatest_pfd(series[0], highest)
        power = pfds * self.weights

        def look(pairs: Indices, *, second: bool) -> Found:
            found = self._scan(series, pfds, pairs, beams, second=second)
            power.ravel()[pairs] = found.power * read(self.weights, pairs - pairs // width * width)
            return found

        is_open = self._is_off_floor(along, highest) & (highest >= HORIZON)
        if self.scanner.plateau:
            pairs, gains = self.scanner.plateau.reached(series, along, pfds, beams)
            power.ravel()[pairs] *= gains
            is_open.ravel()[pairs] = False
        pairs = np.flatnonzero(is_open)
        first = look(pairs, second=False)
        close = pairs[first.is_close]
        on_close, total = look(close, second=True), power.sum(axis=1)  # these raise the sums most, so they come first
        peeping, is_chosen = self._peeping(along, highest, beams, total), np.zeros(power.size, bool)
        is_chosen[pairs[self._in_doubt(first, pairs, total)]] = is_chosen[peeping] = True
        is_chosen[close] = False
        others = np.flatnonzero(is_chosen)
        second, pairs = Found.joined([on_close, look(others, second=True)]), np.append(close, others)
        total = power.sum(axis=1)
        in_doubt = second.is_close | self._in_doubt(second, pairs, total) | np.isin(pairs, peeping, kind="table")

        pairs, rivals = pairs[in_doubt], second.rivals
        power.ravel()[pairs] = 0
        own, lead = pairs // width, power.argmax(axis=1)
        slack = SLACK * units * total / np.maximum(np.bincount(own, minlength=total.size), 2)
        settled, strongest = units * power.sum(axis=1), units * power[np.arange(lead.size), lead]
        return Screened(settled, strongest, lead, slack[own], pairs + rows.start * width, rivals[:, in_doubt])

    def one_by_one(self, *, for_means: bool) -> tuple[Floats, Indices, Marks]:
        """Each pair's power; the pairs that are left to climb, and their rivals.

        Each must be right by itself. `for_means` over many receivers, only each satellite's strongest few must, and
        the others as parts of their sums.
        """
        series = self.vectors[:, None] @ self.terms
        highest = self._extreme(series[0])
        power, peeps = self._greatest_pfd(series[0], highest), np.abs(highest - HORIZON) < self.peep
        pairs = np.flatnonzero(peeps | (self._is_off_floor(_upper_bound(series[1]), highest) & (highest >= HORIZON)))
        found = self._scan(series, power, pairs, self.beams, second=True)
        power.ravel()[pairs] = found.power
        is_left = (found.doubt > SHARE / 2 * found.power) | (found.sag > SHARE)
        if for_means:
            own, places = np.divmod(pairs, self.weights.size)
            leading = np.sort(self.units[:, None] * power, axis=0)[-LEADERS:][0]
            leads = self.units[own] * (found.power + found.doubt) >= leading[places]
            is_left &= leads | self._in_doubt(found, pairs, power @ self.weights)
        is_left |= found.is_close | peeps.ravel()[pairs]
        return self.units[:, None] * power, pairs[is_left], found.rivals[:, is_left]

    def screened(self) -> Screened:
        block = max(BLOCK_PAIRS // self.weights.size, 1)
        parts = [self._block(slice(start, start + block)) for start in range(0, self.units.size, block)]
        return Screened(*(np.concatenate(column, axis=-1) for column in zip(*parts, strict=True)))

    def central_cosines(self, rows: Indices, places: Indices) -> Floats:
        return self.scanner.central_cosines(paired(self.vectors, self.terms, rows, places), self.beams.of(rows))
