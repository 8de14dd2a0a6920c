"""The worst points of tracks for receivers of many links at once, where tables for each link would cost more."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sharing.f1107.interference.link import Link, Receivers, zones_of
from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.interference.tables import Tables
from sharing.f1107.interference.threads import in_threads, keep_freed_memory
from sharing.f1107.interference.track.air import OwnAir
from sharing.f1107.interference.track.climbing import Search
from sharing.f1107.interference.track.plan import Plan
from sharing.f1107.interference.track.series import Indices, Marks
from sharing.model.study import no_progress
from sharing.radio.units import Floats, floats, from_db

PIECE_POINTS = 500_000
TABLE_POINTS, CLIMB_POINTS = 1_200_000, 60  # a link's tables, and a pair's climbs, cost as much as scanning so many


class WorstPoints(NamedTuple):
    """By [receiver, satellite]: pfd · gain / losses, which is 0 out of view, the argument of latitude and the arrival
    angle."""

    power: Floats
    at_rad: Floats
    arrival_deg: Floats


def _families(links: Sequence[Link], link_of: Indices) -> Iterator[Indices]:
    """The rows whose links differ only in their gases and height."""
    numbers: dict[Hashable, int] = {}
    family_of = np.array([numbers.setdefault((link.mask, link.antenna), len(numbers)) for link in links])[link_of]
    return (np.flatnonzero(family_of == family) for family in np.unique(family_of))


def most_pairs(links: Sequence[Link], link_of: Indices, receivers: Receivers, satellites: Satellites) -> Floats:
    """For each link, the number of pairs beyond which tables of its own are quicker."""
    found = np.zeros(len(links))
    for rows in _families(links, link_of):
        link, gains_dbi = links[link_of[rows[0]]], receivers[rows].gain_dbi
        plan = Plan(Tables(link, common_gain=False), satellites, gains_dbi)
        found[link_of[rows]] = TABLE_POINTS / (plan.scan_rad.size + CLIMB_POINTS)
    return found


def _merged(links: Sequence[Link], link_of: Indices, receivers: Receivers) -> tuple[Link, Indices, Floats]:
    """One link with all a family's gases and its greatest height; each receiver's place in those, and its height."""
    used, gas = np.unique(np.column_stack([link_of, zones_of(links, link_of, receivers)]), axis=0, return_inverse=True)
    height_km = floats([link.height_km for link in links])[link_of]
    gases = tuple(links[number].gases[zone] for number, zone in used)
    return replace(links[link_of[0]], gases=gases, height_km=float(height_km.max())), gas, height_km


def _searched(
    link: Link, gas: Indices, height_km: Floats, receivers: Receivers, satellites: Satellites, wanted: Marks
) -> Floats:
    """The fields of `WorstPoints`, for satellites that share a mask."""
    search = Search(Tables(link, receivers.gain_dbi is None), satellites, receivers.gain_dbi)
    air, found = OwnAir.of(search, gas, height_km), np.zeros((3, len(receivers), len(satellites)))

    def work(piece: Indices) -> None:
        east_deg = satellites.longitude_deg - receivers.longitude_deg[piece, None]
        central = np.cos(np.radians(receivers.latitude_deg[piece, None])) * np.cos(np.radians(east_deg))
        rows, columns = np.nonzero(wanted[piece] & (central >= np.cos(search.farthest_rad)))
        power, at_rad, central = search.worst(air[piece], receivers[piece], rows, columns, np.zeros(rows.size))
        found[:, piece[rows], columns] = power * search.tables.floor, at_rad, air[piece[rows]].arrival_deg(central)

    count = min(int(wanted.sum()) * search.scan_rad.size // PIECE_POINTS + 1, len(receivers))
    in_threads(work, np.array_split(np.arange(len(receivers)), count), no_progress)
    return found


def worst_points(
    links: Sequence[Link], link_of: Indices, receivers: Receivers, satellites: Satellites, wanted: Marks
) -> WorstPoints:
    """`link_of` gives each receiver's place in `links`. The pairs that are not `wanted` get zeros."""
    keep_freed_memory()
    found = np.empty((3, len(receivers), len(satellites)))

    def work(rows: Indices) -> None:
        merged, gas, height_km = _merged(links, link_of[rows], receivers[rows])
        for link, columns in satellites.groups(merged):
            at = rows[:, None], columns
            found[:, *at] = _searched(link, gas, height_km, receivers[rows], satellites[columns], wanted[at])

    in_threads(work, list(_families(links, link_of)), no_progress)
    found[0] *= from_db(satellites.offset_db)
    return WorstPoints(*found)
