"""The victim receivers of Annex 2's four cases: where each is, where it points, and what reaches it from a terminal.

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
from sharing.sa1154.common.vectors import Indices, angle_deg, at_instants, direction_and_range_km, dot
from sharing.sa1154.common.victims import OMNI_LEO, STATION, TRACKING_LEO, TRACKING_RELAY, Case, VictimInputs

RELAY_ALTITUDE_KM = GSO_RADIUS_KM - EARTH_RADIUS_KM


def radio_horizon_km(altitude_km: float) -> float:
    """Return the range from an aircraft to its radio horizon, over an Earth of 4/3 the radius."""
    return math.sqrt(2 * 4 / 3 * EARTH_RADIUS_KM * altitude_km + altitude_km**2)


def sees_relay(spacecraft_km: Floats, altitude_km: Floats, relay_up: Floats) -> NDArray[np.bool_]:
    """Return whether the Earth leaves a line of sight from each position to the relay above the zenith `relay_up`."""
    widest_arc_deg = horizon_arc_deg(altitude_km) + horizon_arc_deg(RELAY_ALTITUDE_KM)
    return dot(spacecraft_km, relay_up) >= (EARTH_RADIUS_KM + altitude_km) * np.cos(np.radians(widest_arc_deg))


@dataclass(frozen=True, eq=False)
class Receiver:
    """The victim receiver of one case, at each of many instants.

    `position_km` and `altitude_km` have a single column if they never change. `axis` is the unit vector along the
    antenna's beam. `listening` is false while a tracking antenna cannot see its target.
    """

    case: Case
    victims: VictimInputs
    frequency_mhz: float
    altitude_km: Floats
    position_km: Floats
    axis: Floats
    listening: NDArray[np.bool_]

    def reach_deg(self, flight_altitude_km: float) -> Floats:
        """Return the central angle beyond which the Earth hides a terminal from this receiver in space."""
        return horizon_arc_deg(self.altitude_km) + horizon_arc_deg(flight_altitude_km)

    def dish_dbi(self, instants: Indices, arrival: Floats) -> Floats:
        """Return an earth station's gain at these instants toward the unit vectors `arrival` (Annex 2 §3.1.1.4)."""
        off_axis_deg = angle_deg(dot(self.axis.take(instants, axis=1), arrival))
        return appendix8_dbi(off_axis_deg, self.victims.station_gain_dbi)

    def instants_in_view(self, up: Floats, flight_altitude_km: float) -> Indices:
        """Return the instants at which a terminal that stays at the zenith `up` can interfere with this receiver."""
        if self.case is STATION:
            return np.flatnonzero(self.listening)
        reach_cosine = np.cos(np.radians(self.reach_deg(flight_altitude_km)))
        above_horizon = dot(self.position_km, up) >= (EARTH_RADIUS_KM + self.altitude_km) * reach_cosine
        return np.flatnonzero(self.listening & above_horizon)

    def path(self, instants: Indices, up: Floats, flight_altitude_km: float) -> tuple[Floats, Floats]:
        """Return the direction from a terminal to this receiver, and the receiver's gain less the path loss in dB.

        `up` is the terminal's zenith: one column, or one for each instant.
        """
        victims = self.victims
        terminal_km = (EARTH_RADIUS_KM + flight_altitude_km) * up
        direction, range_km = direction_and_range_km(terminal_km, at_instants(self.position_km, instants))
        loss_db = free_space_loss_db(range_km, self.frequency_mhz / 1e3)

        if self.case is OMNI_LEO:
            return direction, victims.omni_gain_dbi - loss_db

        if self.case is STATION:
            # Annex 2 §3.2.4: without a line of sight, the loss grows with a higher power of the distance.
            distance_ratio = np.maximum(1e3 * range_km / victims.free_space_m, 1)
            extra_loss_db = 10 * (victims.loss_exponent - 2) * np.log10(distance_ratio)
            loss_db = loss_db + np.where(range_km <= radio_horizon_km(flight_altitude_km), 0, extra_loss_db)
            return direction, self.dish_dbi(instants, -direction) - loss_db

        # The spacecraft and the relay track each other, each with an S.672 antenna (Annex 2 §3.1.1).
        off_axis_deg = angle_deg(-dot(self.axis.take(instants, axis=1), direction))
        peak_dbi = victims.tracking_gain_dbi if self.case is TRACKING_LEO else victims.relay_gain_dbi
        return direction, s672_dbi(off_axis_deg, peak_dbi, victims.side_lobe_db) - loss_db


def receiver(
    case: Case,
    victims: VictimInputs,
    frequency_mhz: float,
    spacecraft_km: Floats,
    altitude_km: Floats,
    station_deg: tuple[float, float],
) -> Receiver:
    """Return the case's receiver for each position of the spacecraft, whose altitude is one figure or one for each.

    `station_deg` is the earth station's latitude and longitude, which only case 4 uses.
    """
    if case is OMNI_LEO:
        always = np.ones(spacecraft_km.shape[1], dtype=bool)
        return Receiver(case, victims, frequency_mhz, altitude_km, spacecraft_km, np.empty((3, 0)), always)

    if case is STATION:
        up = unit_vector(*station_deg)[:, None]
        axis, _ = direction_and_range_km(EARTH_RADIUS_KM * up, spacecraft_km)
        high_enough = dot(axis, up) >= math.sin(math.radians(victims.min_elevation_deg))
        return Receiver(case, victims, frequency_mhz, floats([0]), EARTH_RADIUS_KM * up, axis, high_enough)

    # Cases 1 and 3 are the two ends of the link between the spacecraft and the relay.
    relay_up = unit_vector(victims.relay_latitude_deg, victims.relay_longitude_deg)[:, None]
    relay_km = GSO_RADIUS_KM * relay_up
    in_sight = sees_relay(spacecraft_km, altitude_km, relay_up)
    toward_relay, _ = direction_and_range_km(spacecraft_km, relay_km)
    if case is TRACKING_RELAY:
        return Receiver(case, victims, frequency_mhz, floats([RELAY_ALTITUDE_KM]), relay_km, -toward_relay, in_sight)
    return Receiver(case, victims, frequency_mhz, altitude_km, spacecraft_km, toward_relay, in_sight)
