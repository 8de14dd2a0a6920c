"""Each satellite's part in each receiver's interference, by the plain formulas."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.f1107.interference.link import Link, Receivers, pair_coupling, sky_position, zones_of
from sharing.f1107.interference.satellites import Satellites, track_point_deg
from sharing.f1107.interference.track.batch import worst_points
from sharing.radio.units import Floats, from_db


@dataclass(frozen=True, eq=False)
class Entries:
    """Receivers by satellites, each at its worst position. `power` is pfd · gain / losses, and 0 out of view."""

    power: Floats
    azimuth_deg: Floats
    arrival_deg: Floats
    off_axis_deg: Floats


def _at(link: Link, zone: int, receivers: Receivers, azimuth_deg: Floats, arrival_deg: Floats) -> Floats:
    """The fields of `Entries`, for satellites at these places in the sky."""
    is_seen, arrival_deg = ~np.isnan(arrival_deg), np.nan_to_num(arrival_deg)
    angle_deg, gain_dbi = pair_coupling(link, receivers, azimuth_deg - receivers.azimuth_deg[:, None], arrival_deg)
    power = is_seen * from_db(link.pfd_dbw_m2_mhz(arrival_deg, zone) + gain_dbi)
    return np.array([power, azimuth_deg, arrival_deg, np.abs(angle_deg)])


def _worst(link: Link, zone: int, receivers: Receivers, satellites: Satellites, at_rad: Floats) -> Floats:
    latitude_deg = receivers.latitude_deg[:, None]
    east_deg = satellites.longitude_deg - receivers.longitude_deg[:, None]
    if link.follows_track:
        north_deg, aside_deg = track_point_deg(satellites.inclination_deg, at_rad)
        return _at(link, zone, receivers, *sky_position(link, latitude_deg, east_deg + aside_deg, north_deg))
    worst = _at(link, zone, receivers, *sky_position(link, latitude_deg, east_deg))
    for sign in (1, -1) if satellites.most_inclined_deg else ():
        moved_deg = latitude_deg + sign * satellites.inclination_deg
        other = _at(link, zone, receivers, *sky_position(link, moved_deg, east_deg))
        worst = np.where(other[0] > worst[0], other, worst)
    return worst


def entries(
    links: Sequence[Link],
    link_of: NDArray[np.intp],
    receivers: Receivers,
    satellites: Satellites,
    wanted: NDArray[np.bool_] | None = None,
) -> Entries:
    """`link_of` gives each receiver's place in `links`. If only some pairs are `wanted`, the others
    may not be at their worst."""
    fields, at_rad = np.empty((4, len(receivers), len(satellites))), np.zeros((len(receivers), len(satellites)))
    if links[0].follows_track and (is_inclined := satellites.inclination_deg > 0).any():
        sought = (np.ones(at_rad.shape, bool) if wanted is None else wanted)[:, is_inclined]
        at_rad[:, is_inclined] = worst_points(links, link_of, receivers, satellites[is_inclined], sought).at_rad
    zones = zones_of(links, link_of, receivers)
    for number, zone in np.unique(np.column_stack([link_of, zones]), axis=0):
        rows = np.flatnonzero((link_of == number) & (zones == zone))
        for link, columns in satellites.groups(links[number]):
            at = rows[:, None], columns
            fields[:, *at] = _worst(link, zone, receivers[rows], satellites[columns], at_rad[at])
    fields[0] *= from_db(satellites.offset_db)
    return Entries(*fields)
