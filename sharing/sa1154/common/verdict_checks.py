"""The spacecraft, relays and ground that a simulation assumes, and the alternatives that a pass must meet."""

import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, Generic, TypeVar

from sharing.model.assumptions import Alternative, Assumption
from sharing.model.climate import climate_alternative
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.propagation import TALL_DISH_M, TALL_VAN_MAST_M
from sharing.model.result import Result
from sharing.sa1154.common.orbit_search import Find, Survey, View
from sharing.sa1154.common.sky import MEDIUM_ORBIT, REFERENCE_ORBITS, RELAYS, longitude_text
from sharing.sa1154.common.spacecraft import Spacecraft, is_circular

InputsT = TypeVar("InputsT", bound=Inputs)
Parts = dict[str, Alternative]  # a case, as one alternative for each of several assumptions

ORBIT_KEYS = ("altitude_km", "inclination_deg", "elements")
SKY_NAMES = {"orbit": "The spacecraft's orbit", "relay": "The relay's longitude"}
GROUND_NAMES = ("station", "propagation", "terrain", "heights", "climate")  # these act on the earth station alone
REFERRAL = "“Your own system” judges transmitters against all the reference orbits, relays and earth stations at once."
ALTITUDES_KM = tuple(sorted(orbit.altitude_km for orbit in REFERENCE_ORBITS))
RELAYS_DEG = tuple({round(relay.longitude_deg): relay.longitude_deg for relay in RELAYS}.values())  # one to a degree
MOST_COMBINATIONS = 32


def _changes(parts: Parts) -> dict[str, object]:
    return {key: value for other in parts.values() for key, value in other.changes.items()}


class Checker(ABC, Generic[InputsT]):
    """A study says what its receivers hear, how to get a margin quickly, and what else it assumes."""

    finds_run = 1  # of the survey's worst finds, this many are run in full

    def __init__(self, inputs: InputsT, result: Result[object]) -> None:
        self.inputs, self.passes = inputs, result.verdict.status == "pass"
        self.given = set(inputs.changed())
        self.accepted: tuple[str, ...] = dict(inputs)["accept"]
        self.margin_db = cache(self.quick_margin_db)

    @abstractmethod
    def quick_margin_db(self, inputs: InputsT) -> float: ...

    @abstractmethod
    def views(self, inputs: InputsT) -> dict[str, View]:
        """By the clause of each criterion that the verdict judges."""

    @abstractmethod
    def own(self) -> Iterable[Assumption]:
        """The study's other assumptions. The worst case of all at once combines their `options`."""

    @property
    def relay_matters(self) -> bool:
        return True

    def options(self, assumption: Assumption) -> list[Alternative]:
        return [other for other in assumption.alternatives() if other.changes]

    def inclined_relays(self) -> list[Alternative]:
        """Relays off the equator, for a study whose beams have a known direction."""
        return []

    def repeats(self, inputs: InputsT, find: Find) -> Iterable[Mapping[str, object]]:
        """Further changes to try with a find, where one run of it may not be typical."""
        return ()

    def with_sampling(self, parts: Parts, inputs: InputsT) -> Parts:
        """The worst case, with the error of sampling it."""
        return parts

    def is_bound(self, inputs: InputsT) -> bool:
        """Whether the quick margin for these inputs is only a bound."""
        return False

    def _margin_with(self, inputs: InputsT, *others: Alternative) -> float:
        return self.margin_db(
            inputs.replace(**{key: value for other in others for key, value in other.changes.items()})
        )

    def _marked(self, alternatives: Callable[[], Iterable[Alternative]]) -> Iterator[Alternative]:
        for other in alternatives():
            yield replace(other, bound=other.bound or self.is_bound(self.inputs.replace(**other.changes)))

    def case(self, label: str, changes: Mapping[str, object], *, bound: bool = False) -> Alternative:
        return Alternative(label, changes, self.margin_db, bound)

    def assumptions(self) -> Iterator[Assumption]:
        sky = []
        if self._orbit_stands:
            own = Spacecraft.of(self.inputs)
            ours = f"the orbit is {own.altitude_km:g} km high at {own.inclination_deg:g}°"
            advice = "Give the spacecraft's height and inclination, or its element set."
            orbit = Assumption("orbit", ours, self.reference_orbits, ORBIT_KEYS, advice)
            is_tried = self.passes and "orbit" not in self.accepted
            if is_tried and "inclination_deg" not in self.given:  # reported apart, as no spacecraft may fly it
                sky += [orbit] * ("altitude_km" not in self.given)
                orbit = replace(orbit, alternatives=self._worst_inclination)
            sky.append(orbit)
        if self._relay_stands:
            ours = f"the relay is at {longitude_text(self._relay_deg)}"
            advice = "Give the longitude of the relay that serves the spacecraft."
            sky.append(Assumption("relay", ours, self._worst_relay, ("relay_longitude_deg",), advice))
        for assumption in (*sky, *self.own()):
            marked = partial(self._marked, assumption.alternatives)
            yield replace(assumption, alternatives=marked, joint=self.joint, referral=REFERRAL)

    @property
    def _relay_deg(self) -> float:
        return float(dict(self.inputs)["relay_longitude_deg"])

    @property
    def _orbit_stands(self) -> bool:
        return is_circular(self.inputs) and not {"altitude_km", "inclination_deg"} <= self.given

    @property
    def _relay_stands(self) -> bool:
        return self.relay_matters and "relay_longitude_deg" not in self.given

    def _families(self, free: bool) -> list[list[Spacecraft]]:
        own = Spacecraft.of(self.inputs)
        if not free:
            return [[own]]
        altitudes_km = [own.altitude_km] if "altitude_km" in self.given else ALTITUDES_KM
        inclinations_deg = [own.inclination_deg] if "inclination_deg" in self.given else range(91)
        return [[Spacecraft(km, degrees) for degrees in inclinations_deg] for km in altitudes_km]

    def _orbit_case(self, spacecraft: Spacecraft) -> Alternative:
        worst = "the worst inclination" if "inclination_deg" not in self.given else "another height"
        changes = {"altitude_km": spacecraft.altitude_km, "inclination_deg": spacecraft.inclination_deg}
        return self.case(f"{worst} ({spacecraft.label})", changes)

    def reference_orbits(self) -> list[Alternative]:
        if "inclination_deg" in self.given:
            return [*(self._orbit_case(orbit) for (orbit,) in self._families(free=True)), *self.medium_orbits()]
        low = [
            self.case(orbit.label, {"altitude_km": orbit.altitude_km, "inclination_deg": orbit.inclination_deg})
            for orbit in REFERENCE_ORBITS
        ]
        return [*low, *self.medium_orbits()]

    def medium_orbits(self) -> list[Alternative]:
        orbit = MEDIUM_ORBIT
        if "inclination_deg" in self.given:
            orbit = replace(orbit, inclination_deg=Spacecraft.of(self.inputs).inclination_deg)
        return [self.case(orbit.label, {"altitude_km": orbit.altitude_km, "inclination_deg": orbit.inclination_deg})]

    def _worst_inclination(self) -> list[Alternative]:
        return [self._worst(self.inputs, [{}], orbit=True, relay=False)["orbit"]]

    def _worst_relay(self) -> list[Alternative]:
        return [self._worst(self.inputs, [{}], orbit=False, relay=True)["relay"], *self.inclined_relays()]

    def _surveyed(
        self, inputs: InputsT, combinations: Sequence[Parts], orbit: bool, relay: bool
    ) -> Iterator[tuple[Find, Parts]]:
        """Each find, with those of the parts that bear on its receiver."""
        families, done = self._families(orbit), set()
        for parts in combinations:
            for clause, view in self.views(inputs.replace(**_changes(parts))).items():
                bearing = {name: other for name, other in parts.items() if clause == "2.1" or name not in GROUND_NAMES}
                seen = (clause, *(other.label for other in bearing.values()))
                if seen in done or not (orbit or parts or view.uses_relay):
                    continue
                done.add(seen)
                survey = Survey(view, families[-1][0].highest_km)
                for find in survey.finds(families, RELAYS_DEG if relay else [self._relay_deg]):
                    sky = {"orbit": self._orbit_case(find.spacecraft)} if orbit else {}
                    if relay and view.uses_relay:
                        label = f"a relay at {longitude_text(find.relay_deg)}"
                        sky["relay"] = self.case(label, {"relay_longitude_deg": find.relay_deg})
                    yield find, sky | bearing

    def _worst(self, inputs: InputsT, combinations: Sequence[Parts], *, orbit: bool, relay: bool) -> Parts:
        surveyed = sorted(self._surveyed(inputs, combinations, orbit, relay), key=lambda pair: pair[0], reverse=True)
        cases = []
        for find, parts in surveyed[: self.finds_run]:
            cases.append(parts)
            if orbit:
                for more in self.repeats(inputs.replace(**_changes(parts)), find):
                    cases.append(parts | {"orbit": replace(parts["orbit"], changes={**parts["orbit"].changes, **more})})
        return min(cases, key=lambda parts: self._margin_with(inputs, *parts.values()), default={})

    def _combinations(self, inputs: InputsT) -> list[Parts]:
        """One option of each assumption that stands, in every way. Past a limit, the kindest options go."""
        standing = {item.name: self.options(item) for item in self.own() if item.name not in self.accepted}
        options = {name: others for name, others in standing.items() if others}
        if "terrain" in options:  # its line of sight leaves these without effect
            options = {
                name: others for name, others in options.items() if name not in ("propagation", "heights", "climate")
            }
        while math.prod(map(len, options.values())) > MOST_COMBINATIONS:
            longest = max(options.values(), key=len)
            longest.remove(max(longest, key=lambda other: self._margin_with(inputs, other)))
        return [dict(zip(options, chosen, strict=True)) for chosen in itertools.product(*options.values())]

    def joint(self, inputs: Any) -> Parts:
        """An orbit and a relay that each do no harm alone may do so together, and likewise the rest."""
        orbit = self._orbit_stands and "orbit" not in self.accepted
        relay = self._relay_stands and "relay" not in self.accepted
        parts = self._worst(inputs, self._combinations(inputs), orbit=orbit, relay=relay)
        # The survey knows nothing of local time and samples a fleet roughly, so a sky already tried may be worse.
        cases = [parts, {name: other for name, other in parts.items() if name not in SKY_NAMES}]
        if orbit and "altitude_km" not in self.given:
            worst_known = min(self.reference_orbits(), key=lambda other: self._margin_with(self.inputs, other))
            cases += [parts | {"orbit": other} for other in (worst_known, *self.medium_orbits())]
        if relay:
            cases += [parts | {"relay": other} for other in self.inclined_relays()]
        parts = min(cases, key=lambda some: self._margin_with(inputs, *some.values()))
        worst = inputs.replace(**_changes(parts))
        marked = {name: replace(other, bound=other.bound or self.is_bound(worst)) for name, other in parts.items()}
        return self.with_sampling(marked, worst)


NAMES = {
    "station": "The earth station's place",
    "propagation": "The cube law",
    "terrain": "Smooth Earth",
    "heights": "The antennas' heights",
    "climate": "The lapse rate ΔN",
}
P452 = {"propagation": "p452"}
FREE_SPACE = {"propagation": "power-law", "loss_exponent": 2}
SIGHT_KM = 450  # two summits of 3 000 m see each other this far apart
TALL = {"station_height_m": TALL_DISH_M, "terminal_height_m": TALL_VAN_MAST_M}


def is_free_space(inputs: Any) -> bool:
    return bool(inputs.propagation == "power-law" and inputs.loss_exponent == 2)


def ground_assumptions(
    inputs: Any,
    case: Callable[..., Alternative],
    *,
    may_be_in_sight: bool,
    terrain_keys: tuple[str, ...] = (),
    terrain_advice: str = "",
    fails_by_p452: Callable[[], bool],
) -> Iterator[Assumption]:
    """Under the cube law, what P.452 would assume in its place is named only once P.452 itself passes."""
    if is_free_space(inputs):
        return
    given, by_law = inputs.changed(), inputs.propagation == "power-law"
    if by_law:
        power = (
            "the cube of distance" if inputs.loss_exponent == 3 else f"distance to the power {inputs.loss_exponent:g}"
        )
        others = [case("P.452-18 over smooth Earth", P452)]
        keys, advice = ("propagation", "loss_exponent", "free_space_m"), "Choose P.452-18 for a real site."
        yield Assumption("propagation", f"the loss grows with {power}", others.copy, keys, advice)
        if "propagation" in inputs.accept or fails_by_p452():
            return
    if unset := {key: value for key, value in TALL.items() if key not in given}:
        ends = {"station_height_m": "the dish", "terminal_height_m": "the terminals"}
        ours = joined(f"{ends[key]} {getattr(inputs, key):g} m up" for key in unset)
        others = [case(joined(f"{ends[key]} {value} m up" for key, value in unset.items()), P452 | unset)]
        keys, advice = ("propagation",) * by_law + tuple(unset), "With P.452-18, give the antennas' heights."
        yield Assumption("heights", f"the antennas are low ({ours})", others.copy, keys, advice)
    if unset := climate_alternative(inputs):
        others = [case("a hot, humid climate", P452 | unset)]
        keys, advice = (
            ("propagation",) * by_law + (*unset, "climate"),
            "With P.452-18, give ΔN and N0, or use the maps.",
        )
        yield Assumption("climate", "the climate is temperate", others.copy, keys, advice)
    if may_be_in_sight:
        others = [case("a line of sight to the station", FREE_SPACE, bound=True)]
        keys = ("propagation",) * by_law + terrain_keys
        yield Assumption("terrain", "the ground is smooth", others.copy, keys, terrain_advice, not by_law)
