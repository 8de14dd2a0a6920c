"""Each satellite's part in each receiver's interference, by the plain formulas."""

from dataclasses import dataclass

import numpy as np

from sharing.f1107.interference.link import Link, Receivers, pair_coupling, sky_position
from sharing.f1107.interference.satellites import Satellites, track_point_deg
from sharing.f1107.interference.tables import Tables
from sharing.f1107.interference.track.climbing import Search
from sharing.radio.slant_gases import zone_of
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


def _worst(link: Link, zone: int, receivers: Receivers, satellites: Satellites) -> Floats:
    latitude_deg = receivers.latitude_deg[:, None]
    east_deg = satellites.longitude_deg - receivers.longitude_deg[:, None]
    if link.follows_track:
        search = Search(Tables(link, receivers.gain_dbi is None), satellites, receivers.gain_dbi)
        central_rad = np.arccos(np.cos(np.radians(latitude_deg)) * np.cos(np.radians(east_deg)))
        rows, columns = np.nonzero(central_rad <= search.farthest_rad)
        at_rad = np.zeros(east_deg.shape)
        at_rad[rows, columns] = search.worst(zone, receivers, rows, columns, np.zeros(rows.size))[1]
        north_deg, aside_deg = track_point_deg(satellites.inclination_deg, at_rad)
        return _at(link, zone, receivers, *sky_position(link, latitude_deg, east_deg + aside_deg, north_deg))
    worst = _at(link, zone, receivers, *sky_position(link, latitude_deg, east_deg))
    for sign in (1, -1) if satellites.most_inclined_deg else ():
        moved_deg = latitude_deg + sign * satellites.inclination_deg
        other = _at(link, zone, receivers, *sky_position(link, moved_deg, east_deg))
        worst = np.where(other[0] > worst[0], other, worst)
    return worst


def entries(link: Link, receivers: Receivers, satellites: Satellites) -> Entries:
    fields = np.empty((4, len(receivers), len(satellites)))
    zones = zone_of(receivers.latitude_deg) * (len(link.gases) > 1)
    for zone in np.unique(zones):
        rows = np.flatnonzero(zones == zone)
        for group_link, columns in satellites.groups(link):
            fields[:, rows[:, None], columns] = _worst(group_link, zone, receivers[rows], satellites[columns])
    fields[0] *= from_db(satellites.offset_db)
    return Entries(*fields)
