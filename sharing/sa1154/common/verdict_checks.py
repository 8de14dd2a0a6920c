"""The spacecraft, relays and ground that a simulation assumes, and the search for their worst case."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from sharing.model.climate import CLIMATE_KEYS, climate_alternative
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.propagation import TALL_DISH_M, TALL_VAN_MAST_M
from sharing.model.result import Notice, Result
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.model.verdicts.checks import Checks, worst_of
from sharing.radio.sphere import distance_and_azimuth
from sharing.sa1154.common.orbit_search import Candidate, OrbitSearch, Victim
from sharing.sa1154.common.sky import (
    MEDIUM_ORBIT,
    REFERENCE_ORBITS,
    RELAYS,
    ReferenceOrbit,
    earth_stations,
    longitude_text,
)
from sharing.sa1154.common.spacecraft import Spacecraft
from sharing.sa1154.common.victims import VictimInputs, is_free_space

InputsT = TypeVar("InputsT", bound=Inputs)
DetailT = TypeVar("DetailT")
Chosen = Mapping[str, Alternative]  # a case: one alternative for each of several assumptions, by name

SKY_NAMES = {"orbit": "The spacecraft's orbit", "relay": "The relay's longitude"}
# These act on the earth station alone.
GROUND_NAMES = {
    "station": "The earth station's place",
    "propagation": "The cube law",
    "terrain": "Smooth Earth",
    "heights": "The antennas' heights",
    "climate": "The lapse rate ΔN",
}
# These concern how a level is estimated, not the case, so they are laid over the worst case of the others.
ESTIMATE_NAMES = ("sampling", "mean")

STATION_KEYS = ("station_latitude_deg", "station_longitude_deg")
ALTITUDES_KM = tuple(sorted(orbit.altitude_km for orbit in REFERENCE_ORBITS))
RELAYS_DEG = tuple({round(relay.longitude_deg): relay.longitude_deg for relay in RELAYS}.values())  # one to a degree
MOST_COMBINATIONS = 32
SIGHT_KM = 450  # two summits of 3 000 m see each other this far apart
SAME_SITE_KM = 1

P452 = {"propagation": "p452"}
FREE_SPACE = {"propagation": "power-law", "loss_exponent": 2}
SEARCHED = Alternative("the worst that the search finds")  # `worst_case` puts a real orbit or relay in its place


def _changes(chosen: Chosen) -> dict[str, object]:
    return WorstCase(math.nan, chosen).changes


class SimulationChecks(Checks[InputsT, DetailT]):
    """The checks of a simulation that assumes one orbit and one relay, where the criteria protect them all.

    A study describes its victims for `orbit_search`, whose worst candidates are then run in full.
    """

    def candidates_run(self) -> int:
        """Return how many of the search's worst candidates are run in full for each victim."""
        return 1

    def victims(self, inputs: InputsT) -> dict[str, Victim]:
        """Describe the receivers that the verdict judges, by the clause of their criterion."""
        raise NotImplementedError

    def further_orbits(self, inputs: InputsT) -> list[Alternative]:
        """Return the orbits to try that the search does not cover, since it holds low circular ones only."""
        return self.reference_orbits([MEDIUM_ORBIT])

    def further_relays(self, inputs: InputsT) -> list[Alternative]:
        """Return the relays to try that the search does not cover, since it holds those on the equator only."""
        return []

    @cached_property
    def given(self) -> dict[str, object]:
        return self.inputs.given()

    @cached_property
    def spacecraft(self) -> Spacecraft:
        return Spacecraft.of(self.inputs)  # type: ignore[arg-type]

    @property
    def _relay_deg(self) -> float:
        return float(dict(self.inputs)["relay_longitude_deg"])

    def sky_assumptions(self, *, relay_matters: bool = True) -> Iterator[Assumption]:
        """Yield the assumptions `orbit` and `relay`, unless the user has given those facts."""
        spacecraft = self.spacecraft
        if not spacecraft.elements and not {"altitude_km", "inclination_deg"} <= self.given.keys():
            yield Assumption(
                "orbit",
                f"the orbit is {spacecraft.altitude_km:g} km high at {spacecraft.inclination_deg:g}°",
                (SEARCHED,),
                ("altitude_km", "inclination_deg", "elements"),
                "Enter the spacecraft's altitude and inclination, or its element set.",
            )
        if relay_matters and "relay_longitude_deg" not in self.given:
            statement = f"the relay is at {longitude_text(self._relay_deg)}"
            advice = "Enter the longitude of the relay that serves the spacecraft."
            yield Assumption("relay", statement, (SEARCHED,), ("relay_longitude_deg",), advice)

    def reference_orbits(self, orbits: Sequence[ReferenceOrbit] = REFERENCE_ORBITS) -> list[Alternative]:
        """Return these orbits as alternatives. A given inclination is kept, and a given altitude leaves none."""
        if "altitude_km" in self.given:
            return []
        if "inclination_deg" in self.given:
            inclination_deg = self.spacecraft.inclination_deg
            orbits = [ReferenceOrbit("another orbit", orbit.altitude_km, inclination_deg) for orbit in orbits]
        return [
            Alternative(orbit.label, {"altitude_km": orbit.altitude_km, "inclination_deg": orbit.inclination_deg})
            for orbit in orbits
        ]

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the worst case of the facts among these assumptions, with any error of the estimate laid over it."""
        of_facts = self._worst_facts(tuple(item for item in assumptions if item.name not in ESTIMATE_NAMES))
        with_error = [
            self._case({**chosen, item.name: alternative})
            for item in assumptions
            if item.name in ESTIMATE_NAMES
            for chosen in (of_facts.chosen, {})
            for alternative in item.alternatives
        ]
        return worst_of([of_facts, *with_error])

    def refined(self, worst: WorstCase) -> WorstCase:
        """Step from a case to the next inclination or relay, in full runs, for as long as that lowers the margin."""
        while True:
            worse = worst_of([worst, *map(self._case, self._neighbours(worst.chosen))])
            if not worse.margin_db < worst.margin_db:
                return worst
            worst = worse

    def _neighbours(self, chosen: Chosen) -> Iterator[Chosen]:
        """Yield a case with its searched orbit inclined by 1° more and less, and with the relay on either side."""
        changes: dict[str, Any] = _changes(chosen)
        if "orbit" in chosen and "inclination_deg" not in self.given:
            for inclination_deg in (changes["inclination_deg"] - 1, changes["inclination_deg"] + 1):
                if 0 <= inclination_deg <= 90:
                    yield {**chosen, "orbit": _orbit_of(Spacecraft(changes["altitude_km"], inclination_deg))}
        if "relay" in chosen:
            eastward_deg = sorted(RELAYS_DEG, key=lambda relay_deg: (relay_deg - changes["relay_longitude_deg"]) % 360)
            for relay_deg in (eastward_deg[1], eastward_deg[-1]):
                yield {**chosen, "relay": _relay_at(relay_deg)}

    def _case(self, chosen: Chosen) -> WorstCase:
        return WorstCase(self.case_margin_db(chosen), chosen)

    @cached_property
    def _searches(self) -> dict[tuple[Assumption, ...], WorstCase]:
        """Return the memory of the searches made so far, by the assumptions that took part."""
        return {}

    def _worst_facts(self, facts: tuple[Assumption, ...]) -> WorstCase:
        """Return the worst case of these assumptions, searching for the orbit and the relay where they are open."""
        searched = [item.name for item in facts if SEARCHED in item.alternatives]
        if not searched:
            return super().worst_case(facts)
        if facts in self._searches:
            return self._searches[facts]

        others = [item for item in facts if item.name not in searched]
        try:
            found = self._search(searched, others)
        except InputError:
            return WorstCase(math.nan)
        cases = [found, WorstCase(self.result.margin_db)]
        if len(facts) == 1:
            # The search estimates the long run, so a real run of a reference orbit may still be a little worse.
            cases += [self._case({"orbit": orbit}) for orbit in self.reference_orbits() if searched == ["orbit"]]
        else:
            # An orbit and a relay that do no harm alone may do so together, but all must be as bad as any one.
            alone = [self._worst_facts((item,)) for item in facts]
            cases += [*alone, self._case({name: other for case in alone for name, other in case.chosen.items()})]
        if others:
            # With that sky held, the frame's own method chooses again among the other alternatives.
            sky = [Assumption(name, "", (found.chosen[name],)) for name in searched if name in found.chosen]
            cases.append(super().worst_case([*sky, *others]))
        self._searches[facts] = worst_of(cases)
        return self._searches[facts]

    def _search(self, searched: Sequence[str], others: Sequence[Assumption]) -> WorstCase:
        """Find the worst orbit or relay or both, together with an alternative of each of the other assumptions."""
        by_victim: dict[str, list[tuple[Candidate, Chosen]]] = {}
        for clause, candidate, chosen in self._candidates(searched, others):
            by_victim.setdefault(clause, []).append((candidate, chosen))

        # Run each victim's worst candidates in full.
        cases = []
        for candidates in by_victim.values():
            candidates.sort(key=lambda pair: -pair[0].excess_db)
            cases += [self._case(chosen) for _, chosen in candidates[: self.candidates_run()]]
        worst = worst_of(cases or [self._case({})])

        # Then put in their place each orbit and relay that the search does not cover.
        on_ground = self.inputs.replace(**_changes({k: v for k, v in worst.chosen.items() if k not in searched}))
        cases = [worst]
        for name in searched:
            further = self.further_orbits(on_ground) if name == "orbit" else self.further_relays(on_ground)
            cases += [self._case({**worst.chosen, name: alternative}) for alternative in further]
        return worst_of(cases)

    def _candidates(
        self, searched: Sequence[str], others: Sequence[Assumption]
    ) -> Iterator[tuple[str, Candidate, Chosen]]:
        """Yield the search's candidates for each victim, each with its clause and the alternatives that give it."""
        orbits = self._orbits_to_search() if "orbit" in searched else [[self.spacecraft]]
        relays_deg = RELAYS_DEG if "relay" in searched else [self._relay_deg]
        done = set()
        for combination in self._combinations(others):
            for clause, victim in self.victims(self.inputs.replace(**_changes(combination))).items():
                # Alternatives on the ground leave a victim in space as it was, so it is searched only once.
                bearing = {k: v for k, v in combination.items() if clause == "2.1" or k not in GROUND_NAMES}
                is_new = (clause, *bearing.values()) not in done
                done.add((clause, *bearing.values()))
                if not is_new or not ("orbit" in searched or bearing or victim.uses_relay):
                    continue
                self.tick()
                for candidate in OrbitSearch(victim, orbits).candidates(relays_deg):
                    sky = {"orbit": _orbit_of(candidate.spacecraft)} if "orbit" in searched else {}
                    if "relay" in searched and victim.uses_relay:
                        sky["relay"] = _relay_at(candidate.relay_deg)
                    yield clause, candidate, sky | bearing

    def _orbits_to_search(self) -> list[list[Spacecraft]]:
        """Return the circular orbits that the user's values leave open, by [altitude, inclination]."""
        altitudes_km = [self.spacecraft.altitude_km] if "altitude_km" in self.given else ALTITUDES_KM
        inclinations_deg = [self.spacecraft.inclination_deg] if "inclination_deg" in self.given else range(91)
        return [[Spacecraft(km, degrees) for degrees in inclinations_deg] for km in altitudes_km]

    def _combinations(self, assumptions: Sequence[Assumption]) -> list[Chosen]:
        """Return every way to take one alternative of each assumption. Past a limit, the mildest alternatives go."""
        options = {item.name: list(item.alternatives) for item in assumptions}
        while math.prod(len(alternatives) for alternatives in options.values()) > MOST_COMBINATIONS:
            longest = max(options.values(), key=len)
            longest.remove(max(longest, key=lambda alternative: self.margin_with(alternative.changes)))
        return [dict(zip(options, chosen, strict=True)) for chosen in itertools.product(*options.values())]

    def finish(
        self, result: Result[DetailT], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[DetailT]:
        """Beside a conditional verdict, name the study that needs no orbit, relay or station to be chosen."""
        if result.verdict.status != "info":
            return result
        text = "The study sa1154.system judges transmitters against all reference orbits, relays and earth stations."
        return result.with_notices([Notice("info", text)])


def _relay_at(longitude_deg: float) -> Alternative:
    """Return a relay's longitude as an alternative."""
    return Alternative(f"a relay at {longitude_text(longitude_deg)}", {"relay_longitude_deg": longitude_deg})


def _orbit_of(spacecraft: Spacecraft) -> Alternative:
    """Return a spacecraft's circular orbit as an alternative."""
    altitude_km = spacecraft.altitude_km
    inclination_deg = spacecraft.inclination_deg
    label = f"an orbit of {altitude_km:g} km at {inclination_deg:g}°"
    return Alternative(label, {"altitude_km": altitude_km, "inclination_deg": inclination_deg})


def station_at(label: str, latitude_deg: float, longitude_deg: float, more: Mapping[str, object]) -> Alternative:
    """Return the alternative in which the earth station stands at this place, with any `more` changes."""
    place = {"station_latitude_deg": round(latitude_deg, 6), "station_longitude_deg": round(longitude_deg, 6)}
    return Alternative(label, {**place, **more})


def nearer_listed_station(
    latitude_deg: ArrayLike, longitude_deg: ArrayLike, judged_deg: tuple[float, float] | None, reach_km: float
) -> tuple[Alternative, float] | None:
    """Return the listed earth station nearest to any of these places, as an alternative, with its distance in km.

    There is none if it is beyond `reach_km`, or no nearer than the station that is judged, at `judged_deg`.
    """
    listed = earth_stations()
    listed_deg = np.transpose([(station.latitude_deg, station.longitude_deg) for station in listed])
    distances_km = distance_and_azimuth(latitude_deg, longitude_deg, *listed_deg[:, :, None])[0].min(axis=1)
    if judged_deg:
        judged_km = float(distance_and_azimuth(latitude_deg, longitude_deg, *judged_deg)[0].min())
        reach_km = min(reach_km, judged_km - SAME_SITE_KM)
    if distances_km.min() > reach_km:
        return None
    nearest = listed[distances_km.argmin()]
    alternative = station_at(f"the station {nearest.label}", nearest.latitude_deg, nearest.longitude_deg, {})
    return alternative, float(distances_km.min())


def ground_assumptions(inputs: VictimInputs, terrain: Assumption | None) -> Iterator[Assumption]:
    """Yield what is assumed of the path to an earth station, ending with the study's own assumption on `terrain`.

    Under the cube law, the heights and the climate act only together with the alternative of P.452.
    """
    by_law = inputs.propagation == "power-law"
    if is_free_space(inputs):
        return
    if by_law:
        exponent = inputs.loss_exponent
        power = "the cube of distance" if exponent == 3 else f"distance to the power {exponent:g}"
        yield Assumption(
            "propagation",
            f"the loss grows with {power}",
            (Alternative("P.452-18 over smooth Earth", P452),),
            ("propagation", "loss_exponent", "free_space_m"),
            "Use P.452-18 for a real site.",
        )
        if "propagation" in dict(inputs)["accept"]:
            return

    tall_m = {"station_height_m": TALL_DISH_M, "terminal_height_m": TALL_VAN_MAST_M}
    ends = {"station_height_m": "the dish", "terminal_height_m": "the terminals"}
    unstated = {key: height_m for key, height_m in tall_m.items() if key not in inputs.given()}
    if unstated:
        present = joined(f"{ends[key]} {getattr(inputs, key):g} m up" for key in unstated)
        tall = Alternative(joined(f"{ends[key]} {unstated[key]} m up" for key in unstated), unstated)
        advice = "With P.452-18, enter the antennas' heights."
        yield Assumption("heights", f"the antennas are low ({present})", (tall,), tuple(unstated), advice)

    humid = climate_alternative(inputs)
    if humid:
        advice = "With P.452-18, enter ΔN and N0, or take them from the ITU's maps."
        alternatives = (Alternative("a hot, humid climate", humid),)
        yield Assumption("climate", "the climate is temperate", alternatives, CLIMATE_KEYS, advice)
    if terrain:
        yield replace(terrain, alternatives=(Alternative("a line of sight to the station", FREE_SPACE, bound=True),))
