"""The sums for receivers that differ in their links, as a list's do in frequency and height.

`link_of` gives each receiver's place in `links`. A link with few receivers is not worth tables of its own.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference import aggregate
from sharing.f1107.interference.entries import entries
from sharing.f1107.interference.link import Link, Receivers
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.track.batch import most_pairs, worst_points
from sharing.model.study import Progress, part_of
from sharing.radio.units import Floats, to_db

Indices = NDArray[np.intp]

TABLE_PAIRS = 20_000  # for fewer, the formulas are quicker than building a link's lookup tables
BATCH_PAIRS = 500_000


def _has_tracks(links: Sequence[Link], satellites: Satellites) -> bool:
    return links[0].follows_track and satellites.most_inclined_deg > 0


def _parts(
    links: Sequence[Link], link_of: Indices, receivers: Receivers, satellites: Satellites
) -> Iterator[tuple[Link | None, Indices]]:
    """Each link with its rows; then, with no link, batches of the rows whose links have too few."""
    order, counts = np.argsort(link_of, kind="stable"), np.bincount(link_of, minlength=len(links))
    is_small = (counts * len(satellites) < TABLE_PAIRS) & (len(links) > 1)
    if is_small.any() and _has_tracks(links, satellites):
        is_small &= counts * len(satellites) < most_pairs(links, link_of, receivers, satellites)
    every = np.split(order, np.cumsum(counts)[:-1])
    yield from ((links[number], every[number]) for number in np.flatnonzero(~is_small & (counts > 0)).tolist())
    rest, size = order[is_small[link_of[order]]], max(BATCH_PAIRS // len(satellites), 1)
    yield from ((None, rest[start : start + size]) for start in range(0, rest.size, size))


def _each(
    links: Sequence[Link], link_of: Indices, receivers: Receivers, satellites: Satellites
) -> tuple[Floats, Floats]:
    """The power and the arrival angle, by [receiver, satellite]."""
    if _has_tracks(links, satellites):
        every = np.ones((len(receivers), len(satellites)), bool)
        power, _, arrival_deg = worst_points(links, link_of, receivers, satellites, every)
        return power, arrival_deg
    each = entries(links, link_of, receivers, satellites)
    return each.power, each.arrival_deg


def sums(
    links: Sequence[Link], link_of: Indices, receivers: Receivers, satellites: Satellites, progress: Progress
) -> tuple[Floats, Floats]:
    """As `aggregate`."""
    sum_db, arrival_deg = np.empty((2, len(receivers)))
    done = 0
    for link, rows in _parts(links, link_of, receivers, satellites):
        part = part_of(progress, done / link_of.size, (done + rows.size) / link_of.size)
        if link:
            sum_db[rows], arrival_deg[rows] = aggregate.aggregate(link, receivers[rows], satellites, part)
        else:
            power, every_deg = _each(links, link_of[rows], receivers[rows], satellites)
            total, strongest = power.sum(axis=1), (power * (1 + 1e-11 * every_deg)).argmax(axis=1)
            sum_db[rows] = to_db(total)
            arrival_deg[rows] = np.where(total > 0, every_deg[np.arange(rows.size), strongest], np.nan)
            part(1)
        done += rows.size
    return sum_db, arrival_deg


def powers(links: Sequence[Link], link_of: Indices, receivers: Receivers, satellites: Satellites) -> Floats:
    """By [receiver, satellite]."""
    power = np.empty((len(receivers), len(satellites)))
    for link, rows in _parts(links, link_of, receivers, satellites):
        if link:
            power[rows] = aggregate.powers(link, receivers[rows], satellites)
        else:
            power[rows] = _each(links, link_of[rows], receivers[rows], satellites)[0]
    return power
