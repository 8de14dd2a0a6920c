"""What a pass of sa1154.orbit rests on."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.propagation import GROUP
from sharing.model.result import Result, figure_text
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.radio.orbits import DAY_S
from sharing.radio.random_streams import uniform
from sharing.radio.sphere import destination_deg, distance_and_azimuth, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, GSO_RADIUS_KM, Floats, from_db
from sharing.sa1154.common import verdict_checks as ground
from sharing.sa1154.common.orbit_search import Find, View
from sharing.sa1154.common.receivers import receiver
from sharing.sa1154.common.sky import GREATEST_DRIFT_DEG, longitude_text
from sharing.sa1154.common.spacecraft import is_circular
from sharing.sa1154.common.terminal_antenna import is_directional, terminal_gain_dbi
from sharing.sa1154.common.vectors import dot
from sharing.sa1154.common.verdict_checks import RELAYS_DEG, Checker, Parts
from sharing.sa1154.common.victims import STATION, TRACKING_RELAY, Case, by_p452, in_upper_band
from sharing.sa1154.orbit import listed, sampling
from sharing.sa1154.orbit.inputs import OrbitInputs, station_nearby
from sharing.sa1154.orbit.simulation import Scene

NEAR_STATION_KM = 0.5  # Annex 2 §3.2.4
LEAST_STEPS = 100_000  # which leave a hundred above the level
MEDIUM_STEP_S = 60  # in which a medium orbit moves a degree
TRACK_SPACING_DEG = 23  # between a low orbit's successive crossings of the equator
DAWN_NODE_DEG = 97.5  # 06:30 local time, at 00:00 UTC
ATYPICAL_DB = 0.5  # a run this much kinder than the long run has a ground track that nearly repeats
CLOSE_DB = 1.5  # with a larger margin, another start does not overturn the worst case of all
_COMPASS = {0: "north", 90: "east", 180: "south", 270: "west"}


def _view(inputs: OrbitInputs, case: Case) -> View:
    # Terminals that are seldom on air are sampled more often, and their share of the time is scaled back.
    on_air = min(len(Scene(inputs).sources) * inputs.activity_percent / 100, 1)
    scene = Scene(inputs.model_copy(update={"activity_percent": inputs.activity_percent / on_air}))

    def field(relay_deg: float, positions_km: Floats, height_km: Floats) -> tuple[Floats, float]:
        victims = inputs.model_copy(update={"relay_longitude_deg": relay_deg})
        victim = receiver(case, victims, inputs.receiver_mhz, positions_km, height_km, scene.station_deg)
        times_s = 1000 * DAY_S * uniform((inputs.seed,), np.arange(positions_km.shape[1]))
        return scene.ratios(victim, times_s)[0], on_air

    return View(field, case.uses_relay, *scene.surroundings(case))


def _station_keys() -> list[str]:
    return [key for key, item in OrbitInputs.described().items() if item.group in ("Earth station", GROUP)]


def _relay_margin_db(inputs: OrbitInputs) -> float:
    """A relay's beam takes minutes to sweep past, so its steps can be longer."""
    suiting = math.floor(sampling.longest_step_s(Scene(inputs), TRACKING_RELAY) / inputs.step_s / 2)
    stride = max(min(suiting, inputs.steps // LEAST_STEPS), 1)
    return Scene(inputs.model_copy(update={"step_s": stride * inputs.step_s})).margin_db([TRACKING_RELAY])


class OrbitChecker(Checker[OrbitInputs]):
    def __init__(self, inputs: OrbitInputs, result: Result[object]) -> None:
        super().__init__(inputs, result)
        self.scene = Scene(inputs)
        self.at_relay_db = cache(_relay_margin_db)
        self.at_station_db = cache(lambda other: Scene(other).margin_db([STATION]))

    def quick_margin_db(self, inputs: OrbitInputs) -> float:
        """In the upper band, each receiver is run again only for a change that bears on it."""
        if not in_upper_band(inputs):
            return Scene(inputs).margin_db(inputs.judged)
        own = dict(self.inputs)
        relay_db = self.at_relay_db(inputs.model_copy(update={key: own[key] for key in _station_keys()}))
        if STATION not in inputs.judged:
            return relay_db
        station_db = self.at_station_db(inputs.model_copy(update={"relay_longitude_deg": 0, "relay_latitude_deg": 0}))
        return min(relay_db, station_db)

    def views(self, inputs: OrbitInputs) -> dict[str, View]:
        return {case.criterion.clause: _view(inputs, case) for case in inputs.judged}

    def reference_orbits(self) -> list[Alternative]:
        """A sun-synchronous orbit passes at the same local hours every day, which may be the news hours."""
        others = super().reference_orbits()
        if self.inputs.hours != "news":
            return others
        polar = [other for other in others if 95 < self.inputs.replace(**other.changes).inclination_deg < 100]
        at_dawn = [self.case(f"{o.label} at dawn and dusk", {**o.changes, "node_deg": DAWN_NODE_DEG}) for o in polar]
        return others + at_dawn

    def medium_orbits(self) -> list[Alternative]:
        """It crosses the sky slowly, so its steps can be longer."""
        stride = max(min(self.inputs.steps // LEAST_STEPS, MEDIUM_STEP_S // self.inputs.step_s), 1)
        longer = {"step_s": stride * self.inputs.step_s}
        return [replace(other, changes={**other.changes, **longer}) for other in super().medium_orbits()]

    def inclined_relays(self) -> list[Alternative]:
        """The known relay that hears most as it swings north and south; only a beam makes that differ."""
        inputs, sources = self.inputs, self.scene.sources
        beams = [source for source in sources if is_directional(inputs.pattern, source.terminal.gain_dbi)]
        if not (beams and in_upper_band(inputs)) or "relay_latitude_deg" in self.given:
            return []
        swing_deg = np.linspace(-GREATEST_DRIFT_DEG, GREATEST_DRIFT_DEG, 61)
        latitude_deg, longitude_deg = (grid.ravel() for grid in np.meshgrid(swing_deg, RELAYS_DEG))
        relays_km, heard = GSO_RADIUS_KM * unit_vector(latitude_deg, longitude_deg).T, np.zeros(latitude_deg.size)
        for beam in beams:
            offset_km = relays_km - EARTH_RADIUS_KM * beam.up
            direction = offset_km / np.linalg.norm(offset_km, axis=0)
            gain_dbi = terminal_gain_dbi(inputs.pattern, beam.terminal.gain_dbi, beam.off_axis_deg(direction))
            heard += from_db(beam.terminal.power_density_dbw_khz + gain_dbi) * (dot(direction, beam.up) >= 0)
        north_deg, east_deg = float(latitude_deg[heard.argmax()]), float(longitude_deg[heard.argmax()])
        label = f"a relay at {longitude_text(east_deg)} that drifts to {abs(north_deg):g}° {'SN'[north_deg >= 0]}"
        return [self.case(label, {"relay_longitude_deg": east_deg, "relay_latitude_deg": north_deg})]

    def _other_starts(self, inputs: OrbitInputs) -> list[float]:
        """Between the first run's tracks. The first is also where a geostationary spacecraft hears most."""
        under_deg = self.scene.sources[0].terminal.longitude_deg
        between_deg = (inputs.node_deg + turn * TRACK_SPACING_DEG for turn in (5.3, 10.7))
        return [round(float(wrap_deg(node_deg)), 1) for node_deg in (under_deg + 2.9, *between_deg)]

    def repeats(self, inputs: OrbitInputs, find: Find) -> Iterable[Mapping[str, object]]:
        if -self.margin_db(inputs) >= find.excess_db - ATYPICAL_DB:
            return ()
        return [{"node_deg": node_deg} for node_deg in self._other_starts(inputs)[1:]]

    def _other_runs(self, inputs: OrbitInputs) -> list[Alternative]:
        others = []
        for turn, node_deg in enumerate(self._other_starts(inputs), 1):
            seed = {"seed": (inputs.seed + turn) % 2**32} if inputs.activity_percent < 100 else {}
            if is_circular(inputs):
                others.append(self.case(f"a run from {longitude_text(node_deg)}", {"node_deg": node_deg, **seed}))
            elif seed:
                others.append(self.case(f"random seed {seed['seed']}", seed))
        if not is_circular(inputs):  # it cannot start elsewhere, so it flies on, at as many steps
            longer = {"days": round(1.7 * inputs.days, 1), "step_s": round(1.7 * inputs.step_s, 3)}
            others.append(self.case(f"a run of {longer['days']:g} days", longer))
        return others

    def _sampling(self) -> list[Alternative]:
        inputs, others = self.inputs, self._other_runs(self.inputs)
        step_s = min(sampling.longest_step_s(self.scene, case) for case in inputs.judged)
        if step_s < inputs.step_s:
            step_s = max(step_s, float(f"{inputs.step_s / 3.1:.2g}"), 1.001 * inputs.days * DAY_S / inputs.most_steps)
            others.append(self.case(f"a step of {step_s:.3g} s", {"step_s": step_s}))
        return others

    def options(self, assumption: Assumption) -> list[Alternative]:
        return [] if assumption.name == "sampling" else super().options(assumption)

    def with_sampling(self, parts: Parts, inputs: OrbitInputs) -> Parts:
        if "sampling" in self.accepted or not 0 <= (margin_db := self.margin_db(inputs)) < CLOSE_DB:
            return parts
        worst = min(self._other_runs(inputs), key=lambda other: self.margin_db(inputs.replace(**other.changes)))
        return parts | {"sampling": worst} if self.margin_db(inputs.replace(**worst.changes)) < margin_db else parts

    def _no_station(self) -> Assumption:
        """The station is tried where it hears most: down the beam of the strongest terminal."""
        terminals = (source.terminal for source in self.scene.sources)
        loudest = max(terminals, key=lambda item: item.power_density_dbw_khz + item.gain_dbi)
        place = destination_deg(loudest.latitude_deg, loudest.longitude_deg, loudest.azimuth_deg, NEAR_STATION_KM)
        changes: dict[str, object] = {
            "station_latitude_deg": round(float(place[0]), 6),
            "station_longitude_deg": round(float(place[1]), 6),
        }
        if "propagation" not in self.accepted and not by_p452(self.inputs):
            changes |= ground.FREE_SPACE
        others = [self.case(f"one in sight {NEAR_STATION_KM:g} km from a terminal", changes)]
        keys = ("station_latitude_deg", "station_longitude_deg", "station_distance_km", "station_bearing_deg")
        advice = "Give the nearest earth station's place, or its distance."
        return Assumption("station", "no earth station is near", others.copy, keys, advice)

    def _bearing(self) -> Assumption:
        inputs, first = self.inputs, self.scene.terminals[0]
        ways = {float(bearing_deg): f"to the {word}" for bearing_deg, word in _COMPASS.items()}
        if is_directional(inputs.pattern, first.gain_dbi):
            ways[first.azimuth_deg] = "down the beam"
        for source in self.scene.sources[1:9]:
            places = (
                first.latitude_deg,
                first.longitude_deg,
                source.terminal.latitude_deg,
                source.terminal.longitude_deg,
            )
            ways.setdefault(round(float(distance_and_azimuth(*places)[1])), "toward another terminal")
        others = [self.case(f"the station {way}", {"station_bearing_deg": deg}) for deg, way in ways.items()]
        keys = ("station_bearing_deg", "station_latitude_deg", "station_longitude_deg", "station_distance_km")
        ours = f"the earth station lies {figure_text(inputs.station_distance_km).removesuffix('.0')} km to the north"
        return Assumption("station", ours, others.copy, keys, "Give the station's bearing, or its place.")

    def _station(self) -> Iterator[Assumption]:
        inputs, scene = self.inputs, self.scene
        if inputs.station_assumed:
            yield self._no_station()
            return
        if station_nearby(inputs) and "station_bearing_deg" not in self.given:
            yield self._bearing()
        places = np.transpose([(item.latitude_deg, item.longitude_deg) for item in scene.terminals])
        nearest_km = distance_and_azimuth(places[0], places[1], *scene.station_deg)[0].min()
        for assumption in ground.ground_assumptions(
            inputs,
            self.case,
            may_be_in_sight=nearest_km < ground.SIGHT_KM and scene.lacks_terrain,
            terrain_keys=TERRAIN_KEYS,
            terrain_advice=f"With P.452-18, {TERRAIN_ADVICE[0].lower()}{TERRAIN_ADVICE[1:]}",
            fails_by_p452=lambda: not self.passes or self.margin_db(inputs.replace(**ground.P452)) < 0,
        ):
            if assumption.name == "terrain":  # which can turn only a failure at the station
                at_station = assumption.may_cause_failure and self.at_station_db(inputs) < 0
                ours = "the ground is level where terrain is missing" if scene.terrain else assumption.ours
                assumption = replace(assumption, ours=ours, may_cause_failure=at_station)
            yield assumption

    def own(self) -> Iterator[Assumption]:
        yield from listed.assumptions(self.scene, self.case)
        if in_upper_band(self.inputs):
            yield from self._station()
        advice = "A longer run, or a shorter step, narrows its error."
        yield Assumption("sampling", "this run is typical", self._sampling, ("days", "step_s", "node_deg"), advice)
