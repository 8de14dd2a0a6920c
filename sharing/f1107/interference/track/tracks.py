"""The power from inclined satellites, each at the worst point of its track: screened, then climbed.

Where the gain has no table there is no screen, and every pair is climbed.
"""

from dataclasses import replace

import numpy as np

from sharing.f1107.interference.link import Receivers
from sharing.f1107.interference.positions import Piece
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables, nearest_cosines, to_power
from sharing.f1107.interference.threads import in_threads, keep_freed_memory
from sharing.f1107.interference.track import hubs
from sharing.f1107.interference.track.air import SharedAir
from sharing.f1107.interference.track.climbing import Search
from sharing.f1107.interference.track.crests import Crests
from sharing.f1107.interference.track.gains import Dishes, tabulated
from sharing.f1107.interference.track.scanning import Scanner
from sharing.f1107.interference.track.screening import BLOCK_PAIRS, SLACK, Screen, Screened
from sharing.f1107.interference.track.series import Indices
from sharing.f1107.interference.track.sky import cell_cosines
from sharing.model.study import no_progress
from sharing.radio.units import Floats, floats

BAND_DB = 3
TOGETHER_DEG = 0.9  # in longitude and in inclination


def _company(satellites: Satellites) -> Floats:
    """How many satellites follow nearly each one's track, itself included. A scan misses all their peaks alike."""
    order = np.argsort(satellites.longitude_deg % 360)
    longitude_deg, inclination_deg = satellites.longitude_deg[order] % 360, satellites.inclination_deg[order]
    company = np.ones(order.size)
    for shift in range(1, order.size):
        is_near = (np.roll(longitude_deg, -shift) - longitude_deg) % 360 < TOGETHER_DEG
        if not is_near.any():
            break
        is_near &= np.abs(np.roll(inclination_deg, -shift) - inclination_deg) < TOGETHER_DEG
        company += is_near
        company += np.roll(is_near, shift)
    return company[np.argsort(order)]


class Tracks:
    """For one link and its satellites; shared by the threads."""

    def __init__(self, search: Search, receivers: Receivers) -> None:
        self.search, self.company = search, _company(search.satellites)
        gains = tabulated(search.link, search.lobes, receivers, search.link.arrival_deg(cell_cosines(search.tables)))
        crests = Crests(gains, search.lobes.main_deg) if isinstance(gains, Dishes) else None
        self.ripples = gains if isinstance(gains, Dishes) and len(gains.table) > 1 else None
        zones = range(len(search.link.gases))
        self.airs = [SharedAir.of(search, zone) for zone in zones]
        self.scanners = [Scanner(search, gains, crests, zone) for zone in zones] if gains else []

    def _unscreened(self, zone: int, receivers: Receivers, seen: Indices) -> Screened:
        """Every track passes through its slot, so the sum from there is a lower bound."""
        satellites = self.search.satellites
        still = replace(satellites, inclination_deg=0 * satellites.inclination_deg)
        piece = Piece(self.search.tables, self.airs[zone].table, receivers, still)
        least = piece.sums(max(BLOCK_PAIRS // seen.size, 1))[0]
        slack, lead = np.repeat(SLACK / max(seen.size, 2) * least, seen.size), np.zeros(least.size, np.intp)
        return Screened(0 * least, 0 * least, lead, slack, np.arange(slack.size), np.empty((0, slack.size), bool))

    def sums(self, zone: int, receivers: Receivers) -> tuple[Floats, Floats, Floats]:
        """Each receiver's sum, and its strongest satellite's power and central cosine, over the pattern's floor."""
        search, cosine = self.search, np.zeros(len(receivers))
        order, _, nearest = nearest_cosines(receivers, search.satellites.longitude_deg, 0)
        seen = order[nearest >= np.cos(search.farthest_rad[order])]
        if not seen.size:
            return cosine, cosine, cosine
        screen = Screen(search, self.scanners[zone], receivers, seen, self.company) if self.scanners else None
        screened = screen.screened() if screen else self._unscreened(zone, receivers, seen)
        total, settled, lead, slack, pairs, rivals = screened

        rows, places = np.divmod(pairs, seen.size)
        weights = to_power(search.satellites.offset_db[seen[places]])
        power, _, cosines = search.worst(
            self.airs[zone], receivers, rows, seen[places], slack / weights, rivals, self.ripples
        )
        power *= weights
        strongest = settled.copy()
        np.maximum.at(strongest, rows, power)
        leads = power == strongest[rows]
        cosine[rows[leads]] = cosines[leads]
        if screen:
            unclimbed = np.flatnonzero((settled == strongest) & (settled > 0))
            cosine[unclimbed] = screen.central_cosines(unclimbed, lead[unclimbed])
        return floats(total + np.bincount(rows, power, total.size)), strongest, cosine

    def each(self, zone: int, receivers: Receivers, for_means: bool) -> Floats:
        """The power by [receiver, satellite], before the satellites' offsets."""
        search, every = self.search, np.arange(len(self.search.satellites))
        power, rivals = np.zeros((len(receivers), every.size)), None
        pairs = np.arange(power.size)
        if self.scanners:
            power, pairs, rivals = Screen(search, self.scanners[zone], receivers, every, self.company).one_by_one(
                for_means=for_means
            )
        rows, columns = np.divmod(pairs, every.size)
        climbed = search.worst(self.airs[zone], receivers, rows, columns, np.zeros(pairs.size), rivals, self.ripples)
        power[rows, columns] = climbed[0]
        return power * search.tables.floor


def tracks_for(
    tables: Tables, satellites: Satellites, receivers: Receivers, threads: int | None
) -> list[tuple[hubs.Hubs | Tracks, Indices]]:
    """Each with the rows that it serves.

    Where the side lobes move with the peak gain, a narrow beam's fine steps serve only the gains near its own.
    """
    every, gains_dbi = np.arange(len(receivers)), receivers.gain_dbi
    if hubs.suits(tables.link):
        return [(hubs.Hubs(tables.link, satellites), every)]
    keep_freed_memory()
    search = Search(tables, satellites, gains_dbi)
    if gains_dbi is None or search.lobes.are_alike:
        return [(Tracks(search, receivers), every)]

    def served(band: float) -> tuple[Tracks, Indices]:
        rows = np.flatnonzero(gains_dbi // BAND_DB == band)
        return Tracks(Search(tables, satellites, gains_dbi[rows]), receivers[rows]), rows

    return in_threads(served, np.unique(gains_dbi // BAND_DB)[::-1].tolist(), no_progress, threads)
