"""What a verdict of sa1154.orbit rests on: the sky, the list's gaps, the earth station and the run itself."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from sharing.model.propagation import GROUP
from sharing.model.result import Result
from sharing.model.tables import Table
from sharing.model.terrain import TERRAIN_KEYS
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault
from sharing.model.verdicts.checks import Level
from sharing.radio.orbits import DAY_S
from sharing.radio.random_streams import uniform
from sharing.radio.sphere import destination_deg, distance_and_azimuth, pointing_vector, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, from_db
from sharing.sa1154.common.guidance import ENG_MINUTES_A_DAY, HELICOPTER_ALTITUDE_KM, eng_systems
from sharing.sa1154.common.orbit_search import Victim
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND, Band
from sharing.sa1154.common.receivers import RELAY_ALTITUDE_KM, receiver
from sharing.sa1154.common.sky import GREATEST_DRIFT_DEG, REFERENCE_ORBITS, longitude_text
from sharing.sa1154.common.terminal_antenna import is_directional, terminal_gain_dbi
from sharing.sa1154.common.vectors import direction_and_range_km, dot
from sharing.sa1154.common.verdict_checks import (
    FREE_SPACE,
    RELAYS_DEG,
    SIGHT_KM,
    STATION_KEYS,
    SimulationChecks,
    ground_assumptions,
    nearer_listed_station,
    station_at,
)
from sharing.sa1154.common.victims import STATION, TRACKING_RELAY, Case, band_of, by_p452, in_upper_band
from sharing.sa1154.orbit import sampling
from sharing.sa1154.orbit.inputs import TERMINALS, OrbitInputs, has_unpointed_beam, station_by_distance
from sharing.sa1154.orbit.simulation import Detail, Simulation
from sharing.sa1154.orbit.terminals import Terminal, takes_default, takes_default_bandwidth

NEAR_STATION_KM = 0.5  # Annex 2 §3.2.4
LEAST_STEPS = 100_000  # which leave a hundred above the level
MOST_TERMINAL_STEPS = 3_000_000  # a larger run of an alternative takes longer steps, down to `LEAST_STEPS` of them
HIGH_ORBIT_STEP_S = 60  # in which a medium orbit moves a degree
TRACK_SPACING_DEG = 23  # between a low orbit's successive crossings of the equator
DAWN_NODE_DEG = 97.5  # 06:30 local time, at 00:00 UTC
MOST_CHANNELS = 24
NARROW_MHZ = 1  # Annex 4's narrowest emission
TELEMETRY_POWER_W = 10  # Annex 4: rarely more in any 3 MHz
AIRCRAFT_KM = 10
GAINS_DBI = (7, 16, 25)  # Table 9's highest without a beam, with a wide one, and of all
TYPICAL_ACTIVITY = {LOWER_BAND: ("Annex 3", round(100 * ENG_MINUTES_A_DAY / 1440, 1)), UPPER_BAND: ("Figure 7", 10)}
_EAST_DEG = 90
_COMPASS = {0.0: "to the north", 90.0: "to the east", 180.0: "to the south", 270.0: "to the west"}


def _with_longer_steps(inputs: OrbitInputs, factor: float) -> OrbitInputs:
    """Return the run with its step longer by a whole factor, as far as that leaves `LEAST_STEPS`."""
    stride = max(min(math.floor(factor), inputs.steps // LEAST_STEPS), 1)
    return inputs.model_copy(update={"step_s": stride * inputs.step_s})


def _relay_margin_db(inputs: OrbitInputs) -> float:
    """Return the margin at the relay, whose beam takes minutes to sweep past and so allows longer steps."""
    suiting_s = sampling.longest_step_s(Simulation(inputs), TRACKING_RELAY) / 2
    return Simulation(_with_longer_steps(inputs, suiting_s / inputs.step_s)).margin_db([TRACKING_RELAY])


def _victim(inputs: OrbitInputs, case: Case) -> Victim:
    """Describe one case's receiver for the search of orbits and relays."""
    # Terminals that are seldom on air are sampled more often, and their share of the time is scaled back.
    on_air = min(len(Simulation(inputs).interferers) * inputs.activity_percent / 100, 1)
    simulation = Simulation(inputs.model_copy(update={"activity_percent": inputs.activity_percent / on_air}))

    def interference(relay_deg: float, positions_km: Floats, altitude_km: Floats) -> tuple[Floats, float]:
        moved = inputs.model_copy(update={"relay_longitude_deg": relay_deg})
        victim = receiver(case, moved, inputs.receiver_mhz, positions_km, altitude_km, simulation.station_deg)
        random_times_s = 1000 * DAY_S * uniform((1,), np.arange(positions_km.shape[1]))
        return simulation.ratios(victim, random_times_s)[0], on_air

    return Victim(interference, case.uses_relay, *simulation.region(case))


def _overlaps(terminal: Terminal, band: Band) -> bool:
    return abs(terminal.frequency_mhz - band.centre_mhz) < (terminal.bandwidth_mhz + band.width_mhz) / 2


def fullest_channels_mhz(terminals: Sequence[Terminal], band: Band) -> list[float]:
    """Return the middle of each stretch of the band where emissions overlap and no further one can join them."""
    # Each edge of an emission, and whether it is its start. At one frequency, an end sorts before a start.
    edges = sorted(
        (float(np.clip(item.frequency_mhz + side * item.bandwidth_mhz / 2, band.low_mhz, band.high_mhz)), side < 0)
        for item in terminals
        if _overlaps(item, band)
        for side in (-1, 1)
    )
    # Such a stretch runs from a start to an end with no other edge between.
    pairs = itertools.pairwise(edges)
    return [round((low + high) / 2, 6) for (low, starts), (high, starts_too) in pairs if starts and not starts_too]


def _channel_assumptions(simulation: Simulation) -> Iterator[Assumption]:
    """Yield what is assumed of listed terminals that do not transmit on the victim's frequency."""
    inputs = simulation.inputs
    band = band_of(inputs)
    if inputs.terminals is None or "frequency_mhz" not in inputs.terminals.frame:
        return
    frame = inputs.terminals.frame
    tuned = list(itertools.compress(simulation.terminals, frame["frequency_mhz"].notna()))

    if any(_overlaps(item, band) and not item.covers(inputs.receiver_mhz) for item in tuned):
        channels_mhz = fullest_channels_mhz(tuned, band)
        others = tuple(Alternative(f"a receiver on {mhz:g} MHz", {"frequency_mhz": mhz}) for mhz in channels_mhz)
        if len(others) > MOST_CHANNELS:
            stacked = Table.build(TERMINALS, frame.drop(columns="frequency_mhz"))
            others = (Alternative("all the terminals on one channel", {"terminals": stacked}, bound=True),)
        statement = f"the victim receives on {inputs.receiver_mhz:g} MHz"
        yield Assumption("channel", statement, others, ("frequency_mhz",), "Enter the frequency that it receives.")

    other_band = UPPER_BAND if band == LOWER_BAND else LOWER_BAND
    if any(_overlaps(item, other_band) for item in tuned):
        statement = f"the terminals in {other_band.label} comply too"
        yield Assumption("band", statement, keys=("case",), advice="Judge them in a case of their own band.")


def _list_assumptions(simulation: Simulation) -> Iterator[Assumption]:
    """Yield what is assumed where neither the list nor the form describes a terminal.

    A single terminal is the user's to describe in the form, so only its bandwidth can be assumed.
    """
    inputs = simulation.inputs
    upper = in_upper_band(inputs)
    advice = "Enter it, or give it in a column of the list."

    lacking = takes_default_bandwidth(inputs)
    if lacking.any():
        statement = f"the power is spread over {simulation.terminals[lacking.argmax()].bandwidth_mhz:g} MHz"
        narrow = Alternative(f"{NARROW_MHZ} MHz", {"bandwidth_mhz": NARROW_MHZ})
        yield Assumption("bandwidth", statement, (narrow,), ("bandwidth_mhz",), advice)

    keys = ("power_w", "power_density_dbw_khz")
    if takes_default(inputs, *keys).any():
        power_w = TELEMETRY_POWER_W if upper else max(system.power_w for system in eng_systems())
        bandwidth_mhz = inputs.bandwidth_mhz or NARROW_MHZ
        changes = {"power_w": power_w, "bandwidth_mhz": bandwidth_mhz}
        strong = Alternative(f"{power_w:g} W in {bandwidth_mhz:g} MHz", changes)
        yield Assumption("power", "the terminals have Annex 2's power", (strong,), keys, advice)

    lacking = takes_default(inputs, "gain_dbi")
    if lacking.any():
        aim = {} if "pointing" in inputs.accept else {"aim": "worst"}
        gains_dbi = [gain for gain in GAINS_DBI if gain <= 20 or inputs.pattern != "f1336"]
        others = tuple(Alternative(f"antennas of {gain} dBi", {"gain_dbi": gain, **aim}) for gain in gains_dbi)
        statement = f"the antennas have {simulation.terminals[lacking.argmax()].gain_dbi:g} dBi"
        yield Assumption("gain", statement, others, ("gain_dbi",), advice)

    if has_unpointed_beam(inputs) and inputs.aim == "fixed":
        ways = {"azimuth_deg": f"point to {inputs.azimuth_deg:g}°", "elevation_deg": "are level"}
        ways = {key: way for key, way in ways.items() if takes_default(inputs, key).any()}
        turned = Alternative("each beam turned toward the victim", {"aim": "worst"}, bound=True)
        yield Assumption("pointing", f"the beams {' and '.join(ways.values())}", (turned,), tuple(ways), advice)

    if takes_default(inputs, "flight_altitude_km").any():
        altitude_km = AIRCRAFT_KM if upper else HELICOPTER_ALTITUDE_KM
        flying = Alternative(f"aircraft at {altitude_km:g} km", {"flight_altitude_km": altitude_km})
        yield Assumption("flight", "the terminals are on the ground", (flying,), ("flight_altitude_km",), advice)


def _strongest(simulation: Simulation) -> Terminal:
    """Return the co-channel terminal with the highest e.i.r.p. density."""
    terminals = (interferer.terminal for interferer in simulation.interferers)
    return max(terminals, key=lambda terminal: terminal.power_density_dbw_khz + terminal.gain_dbi)


def _geostationary(simulation: Simulation) -> list[Alternative]:
    """Return the geostationary spacecraft (considering r) that holds the dish closest to the nearest terminal."""
    latitude_deg, longitude_deg, flight_km = simulation.places
    distance_km, azimuth_deg = distance_and_azimuth(*simulation.station_deg, latitude_deg, longitude_deg)
    nearest = distance_km.argmin()
    elevation_deg = math.degrees(math.atan2(flight_km[nearest], distance_km[nearest]))
    arrival = pointing_vector(*simulation.station_deg, azimuth_deg[nearest], elevation_deg)[:, None]

    # Of the arc above the lowest elevation, with a little room for a drift over the run, take the closest point.
    up = unit_vector(*simulation.station_deg)[:, None]
    arc_deg = np.arange(-180, 180, 0.5)
    axes, _ = direction_and_range_km(EARTH_RADIUS_KM * up, GSO_RADIUS_KM * unit_vector(0, arc_deg).T)
    usable = dot(axes, up) >= math.sin(math.radians(simulation.inputs.min_elevation_deg + 0.2))
    if not usable.any():
        return []
    east_deg = float(arc_deg[usable][dot(axes, arrival)[usable].argmax()])
    changes = {"altitude_km": round(RELAY_ALTITUDE_KM), "inclination_deg": 0, "node_deg": east_deg}
    return [Alternative(f"a geostationary spacecraft at {longitude_text(east_deg)}", changes)]


class OrbitChecks(SimulationChecks[OrbitInputs, Detail]):
    """The checks of one run of the orbit simulation."""

    def __init__(
        self,
        inputs: OrbitInputs,
        result: Result[Detail],
        rerun: Callable[[OrbitInputs], float],
        tick: Callable[[], None],
    ) -> None:
        super().__init__(inputs, result, self._quick_margin_db, tick)
        self.simulation = result.detail.simulation
        self._at_relay_db = cache(_relay_margin_db)
        self._at_station_db = cache(lambda other: Simulation(other).margin_db([STATION]))

    def _quick_margin_db(self, inputs: OrbitInputs) -> float:
        """Return an alternative's margin. In the upper band a victim is run again only for a change that affects it."""
        judged = inputs.judged
        inputs = _with_longer_steps(inputs, inputs.steps * inputs.terminal_count / MOST_TERMINAL_STEPS)
        if not in_upper_band(inputs):
            return Simulation(inputs).margin_db(judged)
        of_station = [key for key, item in inputs.described().items() if item.group in ("Earth station", GROUP)]
        relay_db = self._at_relay_db(inputs.model_copy(update={key: getattr(self.inputs, key) for key in of_station}))
        if STATION not in judged:
            return relay_db
        any_relay = inputs.model_copy(update={"relay_longitude_deg": 0, "relay_latitude_deg": 0})
        return min(relay_db, self._at_station_db(any_relay))

    def level(self) -> Level:
        if self.inputs.terminals is not None:
            return Level("power_change_db", "every power", "Permitted change of power", is_change=True)
        terminal = self.simulation.terminals[0]
        # The permitted level is the transmitter's, before line loss, in the form in which it was entered.
        if self.inputs.power_w is not None:
            present = terminal.power_dbw + self.inputs.line_loss_db, "dBW"
            return Level("power_change_db", "the power", "Maximum permitted power", True, present)
        present = terminal.power_density_dbw_khz + self.inputs.line_loss_db, "dB(W/kHz)"
        return Level("power_change_db", "the power", "Maximum permitted density", True, present)

    def victims(self, inputs: OrbitInputs) -> dict[str, Victim]:
        return {case.criterion.clause: _victim(inputs, case) for case in inputs.judged}

    def further_orbits(self, inputs: OrbitInputs) -> list[Alternative]:
        """Add to the medium orbit a geostationary one, for a dish, and those that keep to the news hours."""
        high = super().further_orbits(inputs)
        if STATION in inputs.judged and not {"altitude_km", "inclination_deg"} & self.given.keys():
            high += _geostationary(Simulation(inputs))
        # A high orbit crosses the sky slowly, so its steps can be longer.
        step_s = _with_longer_steps(inputs, HIGH_ORBIT_STEP_S / inputs.step_s).step_s
        orbits = [replace(orbit, changes={**orbit.changes, "step_s": step_s}) for orbit in high]

        # A sun-synchronous orbit passes at the same local hours every day, which the search does not know.
        if inputs.hours == "news":
            orbits += [
                Alternative(f"{orbit.label} at dawn and dusk", {**orbit.changes, "node_deg": DAWN_NODE_DEG})
                for orbit in self.reference_orbits([orbit for orbit in REFERENCE_ORBITS if orbit.inclination_deg > 95])
            ]
        return orbits

    def further_relays(self, inputs: OrbitInputs) -> list[Alternative]:
        """Return the known relay that receives most as it swings north and south; only a beam makes that differ."""
        interferers = Simulation(inputs).interferers
        beams = [item for item in interferers if is_directional(inputs.pattern, item.terminal.gain_dbi)]
        if not (beams and in_upper_band(inputs)) or "relay_latitude_deg" in self.given:
            return []
        swing_deg = np.linspace(-GREATEST_DRIFT_DEG, GREATEST_DRIFT_DEG, 61)
        latitude_deg, longitude_deg = (grid.ravel() for grid in np.meshgrid(swing_deg, RELAYS_DEG))
        relays_km = GSO_RADIUS_KM * unit_vector(latitude_deg, longitude_deg).T

        # Sum the beams' e.i.r.p. densities toward each place that a relay can take.
        density_w_khz = np.zeros(latitude_deg.size)
        for beam in beams:
            direction, _ = direction_and_range_km(EARTH_RADIUS_KM * beam.up, relays_km)
            gain_dbi = terminal_gain_dbi(inputs.pattern, beam.terminal.gain_dbi, beam.off_axis_deg(direction))
            above_horizon = dot(direction, beam.up) >= 0
            density_w_khz += np.where(above_horizon, from_db(beam.terminal.power_density_dbw_khz + gain_dbi), 0)
        north_deg = float(latitude_deg[density_w_khz.argmax()])
        east_deg = float(longitude_deg[density_w_khz.argmax()])
        drift = f"{abs(north_deg):g}° {'N' if north_deg >= 0 else 'S'}"
        changes = {"relay_longitude_deg": east_deg, "relay_latitude_deg": north_deg}
        return [Alternative(f"a relay at {longitude_text(east_deg)} that drifts to {drift}", changes)]

    def _other_runs(self) -> Iterator[Alternative]:
        """Yield runs of the same case that differ only by chance: other starts and seeds, and a finer step."""
        inputs = self.inputs
        # The starts lie between the first run's tracks. The first is also the worst for a geostationary spacecraft.
        above_terminal_deg = self.simulation.interferers[0].terminal.longitude_deg + 2.9
        starts_deg = [above_terminal_deg, *(inputs.node_deg + tracks * TRACK_SPACING_DEG for tracks in (5.3, 10.7))]
        for number, start_deg in enumerate(starts_deg, 1):
            seed = {"seed": (inputs.seed + number) % 2**32} if inputs.activity_percent < 100 else {}
            node_deg = round(float(wrap_deg(start_deg)), 1)
            if not self.spacecraft.elements:
                yield Alternative(f"a run from {longitude_text(node_deg)}", {"node_deg": node_deg, **seed})
            elif seed:
                yield Alternative(f"random seed {seed['seed']}", seed)
        if self.spacecraft.elements:  # it cannot start elsewhere, so it flies on, in as many steps
            longer = {"days": round(1.7 * inputs.days, 2), "step_s": round(1.7 * inputs.step_s, 3)}
            yield Alternative(f"a run of {longer['days']:g} days", longer)

        suiting_s = min(sampling.longest_step_s(self.simulation, case) for case in inputs.judged)
        if suiting_s < inputs.step_s:
            shortest_allowed_s = 1.001 * inputs.days * DAY_S / inputs.most_steps
            step_s = max(suiting_s, float(f"{inputs.step_s / 3.1:.2g}"), shortest_allowed_s)
            yield Alternative(f"a step of {step_s:.3g} s", {"step_s": step_s})

    def _other_bearings(self) -> Iterator[Alternative]:
        """Yield the bearings to try for a station of which only the distance is known."""
        origin = self.simulation.terminals[0]
        ways = dict(_COMPASS)
        if is_directional(self.inputs.pattern, origin.gain_dbi):
            ways[origin.azimuth_deg] = "down the beam"
        for other in (item.terminal for item in self.simulation.interferers[:9] if item.number > 0):
            _, azimuth_deg = distance_and_azimuth(
                origin.latitude_deg, origin.longitude_deg, other.latitude_deg, other.longitude_deg
            )
            ways.setdefault(round(float(azimuth_deg)), "toward another terminal")
        for bearing_deg, way in ways.items():
            yield Alternative(f"the station {way}", {"station_bearing_deg": bearing_deg})

    def _station(self) -> Assumption | None:
        """Return what is assumed of the earth station's place, unless the user gave it and no listed one is nearer."""
        inputs = self.inputs
        keys = (*STATION_KEYS, "station_distance_km", "station_bearing_deg")
        advice = "Enter the place of the nearest earth station."
        is_placed = not self.given.keys().isdisjoint(STATION_KEYS)
        if inputs.station_assumed or not (is_placed or station_by_distance(inputs)):
            # The station is tried where it suffers most: in sight, down the beam of the strongest terminal.
            terminal = _strongest(self.simulation)
            bearing_deg = terminal.azimuth_deg if is_directional(inputs.pattern, terminal.gain_dbi) else _EAST_DEG
            place = destination_deg(terminal.latitude_deg, terminal.longitude_deg, bearing_deg, NEAR_STATION_KM)
            keeps_model = "propagation" in inputs.accept or by_p452(inputs)
            label = f"one {NEAR_STATION_KM:g} km from a terminal"
            near = station_at(label, float(place[0]), float(place[1]), {} if keeps_model else FREE_SPACE)
            return Assumption("station", "no earth station is near", (near,), keys, advice)

        latitude_deg, longitude_deg, _ = self.simulation.places
        listed = nearer_listed_station(latitude_deg, longitude_deg, self.simulation.station_deg, SIGHT_KM)
        others = (listed[0],) if listed else ()
        if inputs.is_assumed("station_bearing_deg"):
            statement = f"the nearest earth station lies {inputs.station_distance_km:g} km to the north"
            return Assumption("station", statement, (*self._other_bearings(), *others), keys, advice)
        return Assumption("station", "no other earth station is nearer", others, keys, advice) if others else None

    def _terrain(self) -> Assumption | None:
        """Return the assumption of level ground, if terrain is missing on a path that could be a line of sight."""
        latitude_deg, longitude_deg, _ = self.simulation.places
        distances_km, _ = distance_and_azimuth(latitude_deg, longitude_deg, *self.simulation.station_deg)
        if distances_km.min() >= SIGHT_KM or not self.simulation.lacks_terrain:
            return None
        statement = "the ground is level where terrain is missing" if self.simulation.terrain else "the ground is level"
        advice = "With P.452-18, set a terrain source or add terrain files."
        return Assumption("terrain", statement, keys=("propagation", *TERRAIN_KEYS), advice=advice)

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        yield from self.sky_assumptions()
        yield from _channel_assumptions(self.simulation)
        yield from _list_assumptions(self.simulation)
        station = self._station() if in_upper_band(inputs) else None
        if station:
            yield station
        if STATION in inputs.judged:
            yield from ground_assumptions(inputs, self._terrain())

        keys = ("days", "step_s", "node_deg")
        advice = "A longer run, or a shorter step, narrows the sampling uncertainty."
        yield Assumption("sampling", "this run is typical", tuple(self._other_runs()), keys, advice)
        if any(sampling.too_short(self.simulation, run) for run in self.result.detail.judged_runs):
            statement = f"a run of {inputs.days:g} days is long enough to judge 0.1 % of the time"
            yield Assumption("duration", statement, keys=("days",), advice="Lengthen the run.")

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        inputs = self.inputs
        if inputs.activity_percent == 100 and inputs.hours == "always" and inputs.is_assumed("activity_percent"):
            source, percent = TYPICAL_ACTIVITY[band_of(inputs)]
            typical = Alternative(f"an activity of {percent:g} % ({source})", {"activity_percent": percent})
            # These two are hidden while terminals are always on air, so they must not act here.
            unused = {key: inputs.described()[key].default for key in ("seed", "transmission_minutes")}
            yield CautiousDefault(
                "activity",
                "each terminal is always on air",
                typical,
                ("activity_percent",),
                "Enter the share of the time on air.",
                self.margin_with({**typical.changes, **unused}),
            )

        if any(run.case is STATION and not run.tally.meets for run in self.result.detail.judged_runs):
            if inputs.is_assumed("station_distance_km"):
                statement = f"the earth station is {inputs.station_distance_km:g} km away"
                advice = "Enter its distance or its place."
                yield CautiousDefault("station", statement, keys=("station_distance_km", *STATION_KEYS), advice=advice)
            terrain = self._terrain()
            if terrain and by_p452(inputs):
                yield CautiousDefault("terrain", terrain.statement, keys=terrain.keys, advice=terrain.advice)
