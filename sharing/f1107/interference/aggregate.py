"""The sum over satellites at each receiver (Annex 1 §2), and each satellite's part in it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from sharing.f1107.interference.antennas import DirectionalSector, Dish
from sharing.f1107.interference.inclined_track import worst_points
from sharing.f1107.interference.link import Indices, Link, Receivers, sky_position_deg
from sharing.f1107.interference.satellites import COMMON_MASK, Satellites
from sharing.f1107.interference.three_positions import tabulated_sums
from sharing.model.study import Progress, no_progress
from sharing.model.workers import in_threads
from sharing.radio.slant_gases import zone_of
from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import Floats, from_db, to_db

TABLE_PAIRS = 20_000  # of a receiver and a satellite; for fewer, the formulas are quicker than building lookup tables
_TASK_S = 0.1
_MOST_TRACK_RECEIVERS = 4000  # in a task, since each may need the crests of a pattern of its own


class Contributions(NamedTuple):
    """Each satellite at its worst position, as arrays of shape [receiver, satellite].

    `power` is pfd · gain / losses in W/(m² · MHz), and 0 out of view. The angles are the satellite's.
    """

    power: Floats
    azimuth_deg: Floats
    arrival_deg: Floats
    off_axis_deg: Floats


def pair_seconds(link: Link, has_own_gains: bool, is_inclined: bool) -> float:
    """Return roughly how long one core takes for one receiver and one satellite."""
    antenna = link.antenna
    is_rippled = isinstance(antenna, Dish) and antenna.pattern == "f1245-annex1"
    is_plain = not antenna.is_hub and link.rain is None and link.refraction == "none"
    if link.follows_track and is_inclined:
        is_slow = is_rippled or isinstance(antenna, DirectionalSector) or len(antenna.corners_deg) > 50
        return 5e-6 if is_slow else 0.8e-6 if is_plain else 2e-6
    position_s = 50e-9 if not is_plain else 20e-9 if has_own_gains or is_rippled else 5e-9
    return 3 * position_s if is_inclined else position_s


@dataclass(frozen=True, eq=False)
class _Group:
    """Receivers that share a link and a climate zone, with satellites that share a mask and all move or all stand."""

    link: Link
    receivers: Receivers
    satellites: Satellites

    def _at(self, azimuth_deg: Floats, arrival_deg: Floats) -> Floats:
        """Return the fields of `Contributions` for satellites at these places in the sky, by Annex 1 §2."""
        is_in_view = ~np.isnan(arrival_deg)
        arrival_deg = np.nan_to_num(arrival_deg)
        aside_deg = azimuth_deg - self.receivers.azimuth_deg[:, None]
        angle_deg, gain_dbi = self.link.angle_and_gain(self.receivers, aside_deg, arrival_deg)
        pfd_dbw_m2_mhz = self.link.pfd_dbw_m2_mhz(arrival_deg) + self.satellites.offset_db
        level_db = pfd_dbw_m2_mhz + gain_dbi - self.link.rain_fade_db(arrival_deg, angle_deg)
        return np.array([np.where(is_in_view, from_db(level_db), 0), azimuth_deg, arrival_deg, angle_deg])

    def contributions(self, each_alone: bool = False) -> Floats:
        """Return the fields of `Contributions`, stacked on the first axis."""
        link = self.link
        latitude_deg = self.receivers.latitude_deg[:, None]
        longitude_deg = self.receivers.longitude_deg[:, None]
        if link.follows_track:
            anomaly_deg = worst_points(link, self.receivers, self.satellites, each_alone).anomaly_deg
            position = np.moveaxis(self.satellites.track(anomaly_deg, np.arange(len(self.satellites))), 0, -1)
            north_deg, east_deg = coordinates_deg(position)
            radius = np.linalg.norm(position, axis=-1)
            return self._at(*sky_position_deg(link, latitude_deg, east_deg - longitude_deg, north_deg, radius))

        # §9.3: the station is also moved north and south by the inclination, and the highest of the three counts.
        east_deg = self.satellites.longitude_deg - longitude_deg
        inclination_deg = self.satellites.inclination_deg
        worst = self._at(*sky_position_deg(link, latitude_deg, east_deg))
        if inclination_deg.any():
            for moved_deg in (latitude_deg + inclination_deg, latitude_deg - inclination_deg):
                other = self._at(*sky_position_deg(link, moved_deg, east_deg))
                worst = np.where(other[0] > worst[0], other, worst)
        return worst

    def sums(self) -> Floats:
        """Return three rows: each receiver's total power, its strongest term, and that term's arrival angle."""
        if self.link.follows_track:
            power, _, arrival_deg = worst_points(self.link, self.receivers, self.satellites)
        elif len(self.receivers) * len(self.satellites) < TABLE_PAIRS:
            power, _, arrival_deg, _ = self.contributions()
        else:
            return tabulated_sums(self.link, self.receivers, self.satellites)

        # Of several equal satellites, the highest counts as the strongest.
        ranked = power * (1 + 1e-11 * arrival_deg)
        strongest = (np.arange(len(power)), ranked.argmax(axis=1))
        return np.array([power.sum(axis=1), ranked[strongest], arrival_deg[strongest]])

    def seconds(self) -> float:
        """Return roughly how long `sums` takes."""
        is_inclined = self.link.follows_track or bool(self.satellites.inclination_deg.any())
        pairs = len(self.receivers) * len(self.satellites)
        return pairs * pair_seconds(self.link, self.receivers.gain_dbi is not None, is_inclined)


@dataclass(frozen=True, eq=False)
class Scene:
    """Receivers under a sky of satellites. `link_number` gives each receiver's place in `links`."""

    links: tuple[Link, ...]
    link_number: Indices
    receivers: Receivers
    satellites: Satellites

    @classmethod
    def of_one_link(cls, link: Link, receivers: Receivers, satellites: Satellites) -> Self:
        """Return the scene of receivers that are all at one frequency and height."""
        return cls((link,), np.zeros(len(receivers), np.intp), receivers, satellites)

    def __getitem__(self, rows: Indices) -> Self:
        return replace(self, link_number=self.link_number[rows], receivers=self.receivers[rows])

    @property
    def link(self) -> Link:
        """Return the link of most receivers."""
        return self.links[int(np.bincount(self.link_number).argmax())]

    def _receiver_groups(self) -> Iterator[tuple[Link, Indices]]:
        """Yield each link in each climate zone, with the numbers of its receivers."""
        key = 3 * self.link_number
        if any(link.gases != "none" for link in self.links):
            key += zone_of(self.receivers.latitude_deg)
        counts = np.bincount(key)
        for number, rows in enumerate(np.split(np.argsort(key, kind="stable"), np.cumsum(counts)[:-1])):
            if rows.size:
                yield replace(self.links[number // 3], zone=number % 3), rows

    def groups(self) -> Iterator[tuple[Link, Indices, Indices]]:
        """Yield the links that cover the scene, each with the numbers of its receivers and of its satellites."""
        satellites = self.satellites
        kinds = sorted(set(zip(satellites.mask.tolist(), satellites.moves.tolist(), strict=True)))
        for link, rows in self._receiver_groups():
            for mask_number, moves in kinds:
                mask = link.mask if mask_number == COMMON_MASK else satellites.own_masks[mask_number]
                columns = np.flatnonzero((satellites.mask == mask_number) & (satellites.moves == moves))
                yield replace(link, mask=mask, follows_track=link.follows_track and moves), rows, columns

    def contributions(self, each_alone: bool = False) -> Contributions:
        """Return each satellite's part at each receiver, by the exact formulas.

        The parts add up to `sums`. With `each_alone`, the tracks of weak satellites are searched as finely as those
        of strong ones, which can raise the total by up to 0.095 dB.
        """
        fields = np.empty((4, len(self.receivers), len(self.satellites)))
        for link, rows, columns in self.groups():
            group = _Group(link, self.receivers[rows], self.satellites[columns])
            fields[:, rows[:, None], columns] = group.contributions(each_alone)
        return Contributions(*fields)

    def sums(self, progress: Progress = no_progress, threads: int | None = None) -> tuple[Floats, Floats]:
        """Return each receiver's Σ pfd · gain / losses in dB(W/(m² · MHz)), and its strongest term's arrival angle.

        With no satellite in view they are −inf and NaN. `threads` forces their number, for a test or a benchmark.
        """
        # The tasks depend only on the scene, so the numbers do not depend on the machine's cores.
        tasks: list[_Group] = []
        task_rows: list[Indices] = []
        for link, rows, columns in self.groups():
            group = _Group(link, self.receivers[rows], self.satellites[columns])
            count = math.ceil(group.seconds() / _TASK_S)
            if link.follows_track:
                count = max(count, math.ceil(rows.size / _MOST_TRACK_RECEIVERS))
            if group.receivers.gain_dbi is not None:  # a task then has few different gains
                rows = rows[np.argsort(group.receivers.gain_dbi, kind="stable")]
            for part in np.array_split(rows, min(count, rows.size)):
                tasks.append(replace(group, receivers=self.receivers[part]))
                task_rows.append(part)

        total = np.zeros(len(self.receivers))
        strongest = np.zeros(len(self.receivers))
        arrival_deg = np.full(len(self.receivers), np.nan)
        for rows, found in zip(task_rows, in_threads(_Group.sums, tasks, progress, threads), strict=True):
            total[rows] += found[0]
            leads = found[1] > strongest[rows]
            strongest[rows[leads]] = found[1, leads]
            arrival_deg[rows[leads]] = found[2, leads]
        return to_db(total), arrival_deg
