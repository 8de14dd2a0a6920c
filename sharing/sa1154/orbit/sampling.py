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
from sharing.sa1154.orbit.simulation import CaseRun, Simulation
from sharing.sa1154.orbit.terminals import Terminal

STEPS_A_BEAM = 3  # then the step nearest a parabolic beam's peak is at most 0.33 dB low
LEAST_DAYS = 10  # about 150 passes of a low orbit over the equator, one every 2.4° of longitude


def _range_km(altitude_km: float, elevation_deg: float) -> float:
    """Return the range from the ground to a spacecraft at this altitude, seen at this elevation."""
    rise_km = EARTH_RADIUS_KM * math.sin(math.radians(min(max(elevation_deg, 0), 90)))
    return math.sqrt(rise_km**2 + altitude_km * (2 * EARTH_RADIUS_KM + altitude_km)) - rise_km


def _station_beam_km(simulation: Simulation, terminal: Terminal) -> float:
    """Return how far the spacecraft flies while the earth station's beam sweeps over a terminal."""
    inputs = simulation.inputs
    flight_km = terminal.flight_altitude_km
    elevation_deg = 0.0
    if flight_km:
        distance_km, _ = distance_and_azimuth(terminal.latitude_deg, terminal.longitude_deg, *simulation.station_deg)
        if distance_km <= radio_horizon_km(flight_km):
            elevation_deg = math.degrees(math.atan2(flight_km, float(distance_km)))

    # What lies below the lowest elevation meets only the side lobes, which are about as wide as that gap.
    main_beam_deg = terminal_beamwidth_deg("appendix8", inputs.station_gain_dbi)
    width_deg = max(main_beam_deg, inputs.min_elevation_deg - elevation_deg)
    range_km = _range_km(simulation.spacecraft.altitude_km, max(elevation_deg, inputs.min_elevation_deg))
    return math.radians(width_deg) * range_km


def _beam_km(simulation: Simulation, case: Case, terminal: Terminal) -> float:
    """Return the narrowest 3 dB width that matters for a terminal and a case, where the spacecraft flies through it."""
    inputs = simulation.inputs
    altitude_km = simulation.spacecraft.altitude_km
    if case is TRACKING_RELAY:
        nearest_km = max(abs(RELAY_ALTITUDE_KM - altitude_km), 1000)
        return math.radians(beamwidth_deg(inputs.relay_gain_dbi)) * nearest_km
    if case is STATION:
        return _station_beam_km(simulation, terminal)

    # On an overhead pass, range alone keeps the level within 3 dB over twice the altitude.
    widths_km = [2 * (altitude_km - terminal.flight_altitude_km)]
    if is_directional(inputs.pattern, terminal.gain_dbi):
        width_deg = terminal_beamwidth_deg(inputs.pattern, terminal.gain_dbi)
        widths_km.append(math.radians(width_deg) * _range_km(altitude_km, terminal.elevation_deg + width_deg / 2))
    if case is TRACKING_LEO:
        # The spacecraft's beam meets the Earth only with its lower edge, as the relay rises or sets.
        width_deg = beamwidth_deg(inputs.tracking_gain_dbi)
        off_nadir_deg = max(90 - float(horizon_arc_deg(altitude_km)) - width_deg / 2, 0)
        elevation_cosine = min((1 + altitude_km / EARTH_RADIUS_KM) * math.sin(math.radians(off_nadir_deg)), 1)
        widths_km.append(math.radians(width_deg) * _range_km(altitude_km, math.degrees(math.acos(elevation_cosine))))
    return min(widths_km)


def longest_step_s(simulation: Simulation, case: Case) -> float:
    """Estimate the longest time step that resolves every beam of a case, rounded down to two significant digits."""
    spacecraft = simulation.spacecraft

    # The spacecraft's speed over the turning Earth, from its eastward and northward rates at the equator.
    inclination_rad = math.radians(spacecraft.inclination_deg)
    eastward_rad_s = spacecraft.fastest_rad_s * math.cos(inclination_rad) - EARTH_ROTATION_RAD_S
    northward_rad_s = spacecraft.fastest_rad_s * math.sin(inclination_rad)
    speed_km_s = max(math.hypot(eastward_rad_s, northward_rad_s) * (EARTH_RADIUS_KM + spacecraft.altitude_km), 1e-3)

    narrowest_km = min(_beam_km(simulation, case, item.terminal) for item in simulation.interferers)
    step_s = narrowest_km / speed_km_s / STEPS_A_BEAM
    decimals = 1 - math.floor(math.log10(step_s))
    return max(round(math.floor(step_s * 10**decimals) / 10**decimals, decimals), 0.01)


def too_short(simulation: Simulation, run: CaseRun) -> bool:
    """Return whether a run is too short to judge 0.1 % of the time.

    The track must have covered the ground, and the worst 0.1 % must come from enough separate passes. A geostationary
    spacecraft makes no passes.
    """
    elements = simulation.spacecraft.elements
    needs_passes = math.isfinite(run.tally.limit_db) and not (elements and elements.is_geostationary)
    return simulation.inputs.days < LEAST_DAYS or (needs_passes and run.tally.top_episodes < TAIL_SAMPLES)
