"""Where each case's receiver is and where it points, and what reaches it from a terminal.

Vectors are Earth-fixed, with x, y, z on the first axis and instants on the second.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sharing.radio.antennas.dishes import appendix8_dbi
from sharing.radio.antennas.satellite import s672_dbi
from sharing.radio.sphere import horizon_arc_deg, unit_vector
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, floats, free_space_loss_db
from sharing.sa1154.common.vectors import angle_deg, at_instants, direction_and_range_km, dot
from sharing.sa1154.common.victims import OMNI_LEO, STATION, TRACKING_LEO, TRACKING_RELAY, Case, VictimInputs

RELAY_ALTITUDE_KM = GSO_RADIUS_KM - EARTH_RADIUS_KM


def radio_horizon_km(altitude_km: float) -> float:
    """From the ground to an aircraft, over an Earth of 4/3 the radius."""
    return math.sqrt(2 * 4 / 3 * EARTH_RADIUS_KM * altitude_km + altitude_km**2)


@dataclass(frozen=True, eq=False)
class Receiver:
    """`position_km` and `altitude_km` have one column where they stay the same.

    `listening` is false while the receiver lacks its target.
    """

    case: Case
    victims: VictimInputs
    frequency_mhz: float
    altitude_km: Floats
    position_km: Floats
    axis: Floats
    listening: NDArray[np.bool_]

    def reach_deg(self, flight_altitude_km: float) -> Floats:
        """The central angle beyond which the Earth hides a terminal from a receiver in space."""
        return horizon_arc_deg(self.altitude_km) + horizon_arc_deg(flight_altitude_km)

    def dish_dbi(self, instants: NDArray[np.intp], arrival: Floats) -> Floats:
        """An earth station's gain toward these directions."""
        off_axis_deg = angle_deg(dot(self.axis.take(instants, axis=1), arrival))
        return appendix8_dbi(off_axis_deg, self.victims.station_gain_dbi)

    def hearing(self, up: Floats, flight_altitude_km: float) -> NDArray[np.intp]:
        """The instants at which a terminal that stands still is heard."""
        if self.case is STATION:
            return np.flatnonzero(self.listening)
        least = (EARTH_RADIUS_KM + self.altitude_km) * np.cos(np.radians(self.reach_deg(flight_altitude_km)))
        return np.flatnonzero(self.listening & (dot(self.position_km, up) >= least))

    def path(self, instants: NDArray[np.intp], up: Floats, flight_altitude_km: float) -> tuple[Floats, Floats]:
        """The direction from the terminal to the receiver, and the receiver's gain less the path loss, in dB."""
        direction, range_km = direction_and_range_km(
            (EARTH_RADIUS_KM + flight_altitude_km) * up, at_instants(self.position_km, instants)
        )
        victims, loss_db = self.victims, free_space_loss_db(range_km, self.frequency_mhz / 1e3)
        if self.case is OMNI_LEO:
            return direction, victims.omni_gain_dbi - loss_db
        if self.case is not STATION:
            off_axis_deg = angle_deg(-dot(self.axis.take(instants, axis=1), direction))
            gain_dbi = victims.tracking_gain_dbi if self.case is TRACKING_LEO else victims.relay_gain_dbi
            return direction, s672_dbi(off_axis_deg, gain_dbi, victims.side_lobe_db) - loss_db
        extra_db = 10 * (victims.loss_exponent - 2) * np.log10(np.maximum(1e3 * range_km / victims.free_space_m, 1))
        loss_db = loss_db + np.where(range_km <= radio_horizon_km(flight_altitude_km), 0, extra_db)
        return direction, self.dish_dbi(instants, -direction) - loss_db


def receiver(
    case: Case,
    victims: VictimInputs,
    frequency_mhz: float,
    spacecraft_km: Floats,
    height_km: Floats,
    station_deg: tuple[float, float],
) -> Receiver:
    """The case's receiver for each position of the spacecraft, whose height is one figure or one for each."""
    if case is OMNI_LEO:
        always = np.ones(spacecraft_km.shape[1], dtype=bool)
        return Receiver(case, victims, frequency_mhz, height_km, spacecraft_km, np.empty((3, 0)), always)
    if case is STATION:
        up = unit_vector(*station_deg)[:, None]
        axis, _ = direction_and_range_km(EARTH_RADIUS_KM * up, spacecraft_km)
        high_enough = dot(axis, up) >= math.sin(math.radians(victims.min_elevation_deg))
        return Receiver(case, victims, frequency_mhz, floats([0]), EARTH_RADIUS_KM * up, axis, high_enough)
    relay_up = unit_vector(victims.relay_latitude_deg, victims.relay_longitude_deg)[:, None]
    apart_deg = horizon_arc_deg(height_km) + horizon_arc_deg(RELAY_ALTITUDE_KM)
    in_sight = dot(spacecraft_km, relay_up) >= (EARTH_RADIUS_KM + height_km) * np.cos(np.radians(apart_deg))
    axis, _ = direction_and_range_km(spacecraft_km, GSO_RADIUS_KM * relay_up)
    if case is TRACKING_RELAY:
        relay_km = GSO_RADIUS_KM * relay_up
        return Receiver(case, victims, frequency_mhz, floats([RELAY_ALTITUDE_KM]), relay_km, -axis, in_sight)
    return Receiver(case, victims, frequency_mhz, height_km, spacecraft_km, axis, in_sight)
