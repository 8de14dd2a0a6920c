"""The sum over satellites for many receivers.

Receivers are sorted so that a piece of them sees nearly the same satellites, and a block within it points nearly the
same way. The pieces go to the machine's cores.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.entries import entries
from sharing.f1107.interference.link import Link, Receivers
from sharing.f1107.interference.positions import Piece
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables
from sharing.f1107.interference.threads import MOST_THREADS, in_threads
from sharing.f1107.interference.track.hubs import Hubs
from sharing.f1107.interference.track.tracks import Tracks, tracks_for
from sharing.model.study import Progress, no_progress, part_of
from sharing.radio.slant_gases import zone_of
from sharing.radio.units import Floats, from_db, to_db

# Each receiver's sum, and its strongest satellite's power and central cosine.
Sums = tuple[Floats, Floats, Floats]
_Work = tuple[Callable[[int, Receivers], Sums], int, NDArray[np.intp]]  # for a climate zone, and these rows

BLOCK_PAIRS = 180_000  # of all satellites; about 45 % are in view
EACH_PAIRS = 25_000
MANY_RECEIVERS = 100
BLOCKS_A_PIECE, TRACK_BLOCKS_A_PIECE = 12, 6


def _pieces(receivers: Receivers, link: Link, size: int) -> list[tuple[int, NDArray[np.intp]]]:
    """Rows of one climate zone, sorted by longitude, hemisphere and azimuth. For tracks the azimuths stay mixed, as
    some cost far more than others."""
    place = (receivers.longitude_deg * (1 / 20) + 18).astype(np.uint16) * np.uint16(2) + (receivers.latitude_deg < 0)
    heading = (receivers.azimuth_deg * (256 / 360) + 256).astype(np.uint16) & np.uint16(255)
    order = np.argsort(place * np.uint16(256) + heading * (not link.follows_track), kind="stable")
    zones = zone_of(receivers.latitude_deg[order]) if len(link.gases) > 1 else None
    groups = [order] if zones is None else [order[zones == zone] for zone in range(3)]
    return [(zone, rows[at : at + size]) for zone, rows in enumerate(groups) for at in range(0, rows.size, size)]


def _positions_work(tables: Tables, satellites: Satellites, receivers: Receivers, block: int) -> list[_Work]:
    pfd = tables.pfd  # built before the threads start

    def summed(zone: int, own: Receivers) -> Sums:
        return Piece(tables, pfd[zone], own, satellites).sums(block)

    return [(summed, *piece) for piece in _pieces(receivers, tables.link, block * BLOCKS_A_PIECE)]


def _track_pieces(
    tables: Tables, satellites: Satellites, receivers: Receivers, size: int, threads: int | None
) -> list[tuple[Hubs | Tracks, int, NDArray[np.intp]]]:
    def by_gain(rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """So that each gain's tables stay in the cache."""
        return rows if receivers.gain_dbi is None else rows[np.argsort(receivers.gain_dbi[rows], kind="stable")]

    return [
        (tracks, zone, by_gain(rows[piece]))
        for tracks, rows in tracks_for(tables, satellites, receivers, threads)
        for zone, piece in _pieces(receivers[rows], tables.link, size)
    ]


def _tracks_work(
    tables: Tables, satellites: Satellites, receivers: Receivers, block: int, threads: int | None
) -> list[_Work]:
    """In pieces of one size, so that the threads finish together."""
    rounds = max(math.ceil(len(receivers) / (MOST_THREADS * TRACK_BLOCKS_A_PIECE * block)), 1)
    size = max(math.ceil(len(receivers) / (MOST_THREADS * rounds)), block)
    pieces = _track_pieces(tables, satellites, receivers, size, threads)
    return [(tracks.sums, zone, rows) for tracks, zone, rows in pieces]


def aggregate(
    link: Link,
    receivers: Receivers,
    satellites: Satellites,
    progress: Progress = no_progress,
    threads: int | None = None,
) -> tuple[Floats, Floats]:
    """Σ pfd · gain / losses in dB(W/(m² · MHz)), and the strongest satellite's arrival angle.

    With no satellite in view they are −inf and NaN.
    """
    total, strongest = np.zeros((2, len(receivers)))
    arrival_deg = np.full(len(receivers), np.nan)

    def add(link: Link, group: Satellites, progress: Progress) -> None:
        tables = Tables(link, receivers.gain_dbi is None)
        block = min(max(BLOCK_PAIRS // len(group), 1), 4096)

        def work(piece: _Work) -> None:
            summed, zone, rows = piece
            sums, peaks, cosines = summed(zone, receivers[rows])
            total[rows] += sums * tables.floor
            leads = np.flatnonzero(peaks > strongest[rows])
            strongest[rows[leads]], arrival_deg[rows[leads]] = peaks[leads], link.arrival_deg(cosines[leads])

        if link.follows_track:
            in_threads(work, _tracks_work(tables, group, receivers, block, threads), progress, threads)
        else:
            in_threads(work, _positions_work(tables, group, receivers, block), progress, threads)

    groups = list(satellites.groups(link))
    for done, (group_link, columns) in enumerate(groups):
        add(group_link, satellites[columns], part_of(progress, done / len(groups), (done + 1) / len(groups)))
    return to_db(total), arrival_deg


def powers(link: Link, receivers: Receivers, satellites: Satellites) -> Floats:
    """The `power` of `entries`, which for tracks is quicker found without its place.

    For many receivers it serves means and maxima, so a weak satellite's may be a little less exact.
    """
    power = np.empty((len(receivers), len(satellites)))

    def fill(link: Link, columns: NDArray[np.intp]) -> None:
        tables, weights = Tables(link, receivers.gain_dbi is None), from_db(satellites.offset_db[columns])

        def work(piece: tuple[Hubs | Tracks, int, NDArray[np.intp]]) -> None:
            tracks, zone, rows = piece
            power[rows[:, None], columns] = (
                tracks.each(zone, receivers[rows], len(receivers) >= MANY_RECEIVERS) * weights
            )

        size = max(EACH_PAIRS // columns.size, 1)
        in_threads(work, _track_pieces(tables, satellites[columns], receivers, size, None), no_progress)

    for group_link, columns in satellites.groups(link):
        if group_link.follows_track:
            fill(group_link, columns)
        else:
            power[:, columns] = entries([link], np.zeros(len(receivers), np.intp), receivers, satellites[columns]).power
    return power
