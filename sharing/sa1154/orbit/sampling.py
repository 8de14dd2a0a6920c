"""Whether the step is fine enough for the beams, and the run long enough for 0.1 %."""

import math

from sharing.radio.antennas.satellite import beamwidth_deg
from sharing.radio.orbits import EARTH_ROTATION_RAD_S
from sharing.radio.sphere import distance_and_azimuth, horizon_arc_deg
from sharing.radio.statistics import TAIL_SAMPLES
from sharing.radio.units import EARTH_RADIUS_KM
from sharing.sa1154.common.receivers import RELAY_ALTITUDE_KM, radio_horizon_km
from sharing.sa1154.common.terminal_antenna import is_directional, terminal_beamwidth_deg
from sharing.sa1154.common.victims import STATION, TRACKING_LEO, TRACKING_RELAY, Case
from sharing.sa1154.orbit.simulation import Outcome, Scene
from sharing.sa1154.orbit.terminals import Terminal

STEPS_A_BEAM = 3  # then the step nearest a parabolic beam's peak is at most 0.33 dB low
LEAST_DAYS = 10  # about 150 passes of a low orbit over the equator, one every 2.4° of longitude


def _range_km(altitude_km: float, elevation_deg: float) -> float:
    rise_km = EARTH_RADIUS_KM * math.sin(math.radians(min(max(elevation_deg, 0), 90)))
    return math.sqrt(rise_km**2 + altitude_km * (2 * EARTH_RADIUS_KM + altitude_km)) - rise_km


def _beam_km(scene: Scene, case: Case, terminal: Terminal) -> float:
    """The narrowest 3 dB width that matters, where the spacecraft flies through it."""
    inputs = scene.inputs
    height_km = scene.spacecraft.altitude_km
    if case is TRACKING_RELAY:
        nearest_km = max(abs(RELAY_ALTITUDE_KM - height_km), 1000)
        return math.radians(beamwidth_deg(inputs.relay_gain_dbi)) * nearest_km
    if case is STATION:
        width_deg, elevation_deg = terminal_beamwidth_deg("appendix8", inputs.station_gain_dbi), 0.0
        if terminal.flight_altitude_km:
            elevation_deg = _elevation_from_station_deg(scene, terminal)
        # What lies below the lowest elevation meets only the side lobes, which are about as wide as that gap.
        width_deg = max(width_deg, inputs.min_elevation_deg - elevation_deg)
        return math.radians(width_deg) * _range_km(height_km, max(elevation_deg, inputs.min_elevation_deg))
    widths_km = [2 * (height_km - terminal.flight_altitude_km)]  # an overhead pass, by range alone
    if is_directional(inputs.pattern, terminal.gain_dbi):
        width_deg = terminal_beamwidth_deg(inputs.pattern, terminal.gain_dbi)
        widths_km.append(math.radians(width_deg) * _range_km(height_km, terminal.elevation_deg + width_deg / 2))
    if case is TRACKING_LEO:
        # This beam meets the Earth only with its lower edge, as the relay rises or sets.
        width_deg = beamwidth_deg(inputs.tracking_gain_dbi)
        nadir_deg = max(90 - float(horizon_arc_deg(height_km)) - width_deg / 2, 0)
        cosine = min((1 + height_km / EARTH_RADIUS_KM) * math.sin(math.radians(nadir_deg)), 1)
        widths_km.append(math.radians(width_deg) * _range_km(height_km, math.degrees(math.acos(cosine))))
    return min(widths_km)


def _elevation_from_station_deg(scene: Scene, terminal: Terminal) -> float:
    distance_km = float(distance_and_azimuth(terminal.latitude_deg, terminal.longitude_deg, *scene.station_deg)[0])
    if distance_km > radio_horizon_km(terminal.flight_altitude_km):
        return 0
    return math.degrees(math.atan2(terminal.flight_altitude_km, distance_km))


def longest_step_s(scene: Scene, case: Case) -> float:
    """An estimate from the beams and the spacecraft's speed over the ground, rounded down to two digits."""
    inputs = scene.inputs
    spacecraft = scene.spacecraft
    motion = spacecraft.fastest_rad_s
    tilt = math.radians(spacecraft.inclination_deg)
    rate = math.hypot(motion * math.cos(tilt) - EARTH_ROTATION_RAD_S, motion * math.sin(tilt))
    speed_km_s = max(rate * (EARTH_RADIUS_KM + spacecraft.altitude_km), 1e-3)
    beams_km = [_beam_km(scene, case, item) for item in scene.terminals if item.covers(inputs.receiver_mhz)]
    step_s = min(beams_km) / speed_km_s / STEPS_A_BEAM
    digits = 1 - math.floor(math.log10(step_s))
    return max(round(math.floor(step_s * 10**digits) / 10**digits, digits), 0.01)


def too_short(scene: Scene, outcome: Outcome) -> bool:
    """The track must have covered the ground, and the worst 0.1 % must come from enough separate passes.

    A geostationary spacecraft makes no passes.
    """
    tally, elements = outcome.tally, scene.spacecraft.elements
    passes = math.isfinite(tally.limit_db) and not (elements and elements.is_geostationary)
    return scene.inputs.days < LEAST_DAYS or (passes and tally.top_episodes < TAIL_SAMPLES)
