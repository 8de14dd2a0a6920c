"""What a verdict of sa1154.fleet rests on, and the largest fleet that complies under every alternative."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np
import pandas as pd

from sharing.geo import population
from sharing.model.errors import InputError
from sharing.model.result import Action, Headline, Result, Sheet, figure_text, summary_frame
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.model.verdicts.checks import Level
from sharing.radio.antennas.satellite import s672_dbi
from sharing.radio.sphere import distance_and_azimuth, horizon_arc_deg, unit_vector
from sharing.radio.statistics import samples_needed
from sharing.radio.units import Floats, floats, from_db, to_db
from sharing.sa1154.common import verdict_checks
from sharing.sa1154.common.orbit_search import Victim
from sharing.sa1154.common.protection import TIME_PERCENT, allowed_steps
from sharing.sa1154.common.receivers import receiver
from sharing.sa1154.common.vectors import Indices, angle_deg, dot
from sharing.sa1154.common.verdict_checks import P452, SIGHT_KM, STATION_KEYS, SimulationChecks
from sharing.sa1154.common.victims import (
    OMNI_LEO,
    STATION,
    TRACKING_LEO,
    Case,
    in_lower_band,
    in_upper_band,
    is_free_space,
)
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg
from sharing.sa1154.fleet.simulation import (
    FleetRun,
    GrowingFleet,
    OrbitSamples,
    antennas_of,
    exceeded_by,
    safe_samples,
)

# A run of an alternative places about `USUAL_PLACED` terminals. A denser fleet takes fewer samples, as far as 0.1 % can
# still be judged. Past `MOST_PLACED` it is thinned, and each terminal that is left stands for several.
USUAL_PLACED = 300_000
MOST_PLACED = 2_000_000

SEARCH_POINTS = 15_000
RELAY_POINTS = 1500  # a relay's beam is some 20° wide on the ground
MOST_PLACED_A_POINT = 3
LEAST_INCLINATION_DEG = 15  # for a worldwide fleet; the low equatorial orbit stands for the rest
LEAST_IN_VIEW = 0.5  # where fewer are ever on air in view, the search samples them more often
MOST_ROUNDS = 6  # of the search for the largest permitted fleet

SAMPLING_ERROR = Alternative("the sampling uncertainty", bound=True)


@dataclass(frozen=True, eq=False)
class InterferenceRatios:
    """Each terminal that interferes in a set of samples: its sample, the ray that leaves it, and its ratio.

    In a thinned fleet, each of them `stands_for` several.
    """

    samples: OrbitSamples
    sample_of: Indices
    direction: Floats
    ratios: Floats
    stands_for: float

    @classmethod
    def of(cls, samples: OrbitSamples, terminals: float, most_placed: int) -> "InterferenceRatios":
        """Place a fleet of this size in the samples, or as much of it as places `most_placed` terminals."""
        placed = terminals * float(samples.chance.sum())
        size = max(math.floor(terminals * min(most_placed / placed, 1)), 1) if placed else terminals
        nothing = (np.empty(0, dtype=np.intp), np.empty((3, 0)), np.empty(0))
        batches = [nothing, *GrowingFleet(samples, 1).grow(size, antennas_of(samples.inputs)[:1])]
        sample_of, direction, ratios = (np.concatenate(column, axis=-1) for column in zip(*batches, strict=True))
        return cls(samples, sample_of, direction, ratios, terminals / size)

    def totals(self) -> Floats:
        """Return each sample's aggregate interference over the criterion."""
        return floats(self.stands_for * np.bincount(self.sample_of, self.ratios, self.samples.chance.size))

    def toward_relay(self, relay_deg: float) -> "InterferenceRatios":
        """From the ratios at the spacecraft's omni antenna, return those at its antenna that tracks this relay."""
        omni = self.samples.receiver
        inputs = self.samples.inputs.model_copy(update={"relay_longitude_deg": relay_deg})
        tracking = receiver(TRACKING_LEO, inputs, omni.frequency_mhz, omni.position_km, omni.altitude_km, (0, 0))
        served = np.flatnonzero(tracking.listening[self.sample_of])
        sample_of = self.sample_of[served]
        direction = self.direction.take(served, axis=1)

        # The path is the same; only the antenna and the criterion differ.
        off_axis_deg = angle_deg(-dot(tracking.axis.take(sample_of, axis=1), direction))
        gain_db = s672_dbi(off_axis_deg, inputs.tracking_gain_dbi, inputs.side_lobe_db) - inputs.omni_gain_dbi
        stricter_db = OMNI_LEO.criterion.level_dbw_khz - TRACKING_LEO.criterion.level_dbw_khz
        ratios = self.ratios[served] * from_db(gain_db + stricter_db)
        return replace(self, sample_of=sample_of, direction=direction, ratios=ratios)

    def excess_db(self, samples_above: int) -> float:
        """Return the excess that at most so many samples exceed.

        Thinning keeps the mean and widens the spread, but hides rare strong terminals. So the level that is as much
        rarer in the thinned fleet is added, for one terminal, and the result is then a bound.
        """
        totals = self.totals()
        ratio = exceeded_by(totals, samples_above)
        if self.stands_for > 1:
            ratio += exceeded_by(totals, math.floor(samples_above / self.stands_for)) / self.stands_for
        return float(to_db(ratio))


@dataclass(frozen=True)
class Margins:
    """A fleet's least margin in dB over its criteria: as sampled, and with 99.9 % confidence."""

    sampled_db: float
    safe_db: float
    is_bound: bool


def _with_affordable_samples(inputs: FleetInputs, growth: float = 1) -> FleetInputs:
    """Return the inputs with no more samples than an alternative's run can afford, for a fleet grown by a factor."""
    affordable = USUAL_PLACED / max(growth * inputs.placed_per_sample, 1)
    samples = min(inputs.samples, max(samples_needed(TIME_PERCENT), 1000 * math.floor(affordable / 1000)))
    return inputs.model_copy(update={"samples": samples})


def quick_margins(inputs: FleetInputs) -> Margins:
    """Return the margins for these inputs at a limited cost. A sparse fleet has just those of the full run."""
    inputs = _with_affordable_samples(inputs)
    cases = [OMNI_LEO] if in_lower_band(inputs) else inputs.judged
    found = [InterferenceRatios.of(OrbitSamples.random(inputs, case), inputs.terminals, MOST_PLACED) for case in cases]
    if in_lower_band(inputs):
        found.append(found[0].toward_relay(inputs.relay_longitude_deg))
    return Margins(
        sampled_db=-max(ratios.excess_db(allowed_steps(inputs.samples)) for ratios in found),
        safe_db=-max(ratios.excess_db(safe_samples(inputs.samples)) for ratios in found),
        is_bound=any(ratios.stands_for > 1 for ratios in found),
    )


def margin_db(inputs: FleetInputs) -> float:
    """Return the study's own margin, without its search for the largest fleet."""
    ratios = []
    for case in inputs.judged:
        fleet = GrowingFleet(OrbitSamples.random(inputs, case), 1)
        fleet.grow_to(inputs.terminals, antennas_of(inputs)[:1])
        ratios.append(exceeded_by(fleet.totals[0], allowed_steps(inputs.samples)))
    return -float(to_db(max(ratios)))


def _on_map(
    inputs: FleetInputs, case: Case, positions_km: Floats, altitude_km: Floats
) -> tuple[InterferenceRatios, float]:
    """Place a thinned fleet under each position of a map. Also return the share of the time for which it stands."""
    samples = OrbitSamples(inputs, case, positions_km, altitude_km)
    on_air = min(inputs.terminals * float(samples.chance.max(initial=0)) / LEAST_IN_VIEW, 1) or 1
    most_placed = MOST_PLACED_A_POINT * positions_km.shape[1] + 1
    return InterferenceRatios.of(samples, inputs.terminals / on_air, most_placed), on_air


def _upper_band_victim(inputs: FleetInputs, case: Case) -> Victim:
    """Describe the earth station or the relay for the search of orbits and relays."""

    def interference(relay_deg: float, positions_km: Floats, altitude_km: Floats) -> tuple[Floats, float]:
        moved = inputs.model_copy(update={"relay_longitude_deg": relay_deg})
        ratios, on_air = _on_map(moved, case, positions_km, altitude_km)
        return ratios.totals(), on_air

    if case is STATION:
        station_up = unit_vector(inputs.station_latitude_deg, inputs.station_longitude_deg)[:, None]
        return Victim(interference, places=station_up)
    return Victim(interference, uses_relay=True, points=RELAY_POINTS)


def _lower_band_victims(inputs: FleetInputs) -> dict[str, Victim]:
    """Describe the spacecraft's two antennas for the search. At one altitude, both see the same terminals."""
    by_altitude: dict[float, tuple[InterferenceRatios, float]] = {}

    def interference(case: Case, relay_deg: float, positions_km: Floats, altitude_km: Floats) -> tuple[Floats, float]:
        key = float(altitude_km.sum())
        if key not in by_altitude:
            by_altitude[key] = _on_map(inputs, OMNI_LEO, positions_km, altitude_km)
        at_omni, on_air = by_altitude[key]
        return (at_omni if case is OMNI_LEO else at_omni.toward_relay(relay_deg)).totals(), on_air

    if inputs.spread == "area":
        centre = unit_vector(inputs.latitude_deg, inputs.longitude_deg)[:, None]
        spread_deg = arc_of_deg(inputs.radius_km) + float(horizon_arc_deg(inputs.flight_altitude_km))
        omni = Victim(partial(interference, OMNI_LEO), places=centre, spread_deg=spread_deg)
    else:
        omni = Victim(
            partial(interference, OMNI_LEO), points=SEARCH_POINTS, least_inclination_deg=LEAST_INCLINATION_DEG
        )
    return {"1.1": omni, "1.2": replace(omni, interference=partial(interference, TRACKING_LEO), uses_relay=True)}


def _largest_fleet(inputs: FleetInputs, *, safely: bool) -> tuple[float, float]:
    """Return the largest fleet that meets the judged criteria for these inputs, and the size that was simulated.

    `safely` asks for 99.9 % confidence. A fleet larger than the size simulated is extrapolated.
    """
    samples_above = safe_samples(inputs.samples) if safely else allowed_steps(inputs.samples)
    found: list[tuple[float, float]] = []
    for case in reversed(inputs.judged):  # the criterion that is usually the stricter comes first
        fleet = GrowingFleet(OrbitSamples.random(inputs, case), 1)
        fleet.search(samples_above, up_to=min((largest for largest, _ in found), default=math.inf))
        found.append((fleet.largest(samples_above), fleet.size))
    return min(found)


def fleet_text(terminals: float) -> str:
    """Write a number of terminals, in millions where it is that large."""
    if terminals > 1e10:
        return "No limit" if math.isinf(terminals) else "Over 10 billion"
    return f"{figure_text(math.floor(terminals / 1e5) / 10)} million" if terminals >= 1e6 else figure_text(terminals, 0)


class FleetChecks(SimulationChecks[FleetInputs, list[FleetRun]]):
    """The checks of one run of the fleet study."""

    def candidates_run(self) -> int:
        """Run several, since the search's map of a fleet is itself a random sample; fewer where runs are costly."""
        return 4 if self.inputs.placed_per_sample < 10 else 1

    @cached_property
    def _margins(self) -> dict[FleetInputs, Margins]:
        """Return the memory of the runs made so far."""
        return {}

    def _margins_with(self, changes: Mapping[str, object]) -> Margins:
        """Return the margins with these inputs changed; they are NaN for a fleet too large to simulate."""
        self.tick()
        try:
            changed = self.inputs.replace(**changes)
        except InputError:
            return Margins(math.nan, math.nan, False)
        if changed not in self._margins:
            self._margins[changed] = quick_margins(changed)
        return self._margins[changed]

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        if not chosen:
            return self.result.margin_db
        margins = self._margins_with(WorstCase(math.nan, chosen).changes)
        return margins.safe_db if "sampling" in chosen else margins.sampled_db

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the worst case, marked as a bound where its fleet had to be thinned."""
        worst = super().worst_case(assumptions)

        # Over one area, a degree of inclination can matter by more than the search's thinned map can tell.
        if self.inputs.spread == "area" and self.candidates_run() > 1:
            worst = self.refined(worst)
        if worst.chosen and self._margins_with(worst.changes).is_bound:
            return replace(worst, chosen={name: replace(other, bound=True) for name, other in worst.chosen.items()})
        return worst

    def level(self) -> Level:
        return Level("eirp_dbw", "the e.i.r.p.", "Maximum permitted e.i.r.p.")

    def victims(self, inputs: FleetInputs) -> dict[str, Victim]:
        if in_lower_band(inputs):
            return _lower_band_victims(inputs)
        return {case.criterion.clause: _upper_band_victim(inputs, case) for case in inputs.judged}

    def further_orbits(self, inputs: FleetInputs) -> list[Alternative]:
        """Leave the medium orbit out where a low one mostly has a terminal on air in view, and so suffers more."""
        return [] if in_lower_band(inputs) and inputs.placed_per_sample >= 1 else super().further_orbits(inputs)

    def _station(self) -> Assumption | None:
        """Return what is assumed of the earth station's place, unless the user gave it and no listed one is nearer."""
        inputs = self.inputs
        place_deg = inputs.latitude_deg, inputs.longitude_deg
        advice = "Enter the place of the nearest earth station."
        if self.given.keys().isdisjoint(STATION_KEYS):
            if inputs.spread != "area":  # the fullest cell, which for an even spread is as good as any
                row, column = np.unravel_index(population.people().argmax(), population.people().shape)
                place_deg = float(population.cell_latitudes_deg()[row]), float(population.cell_longitudes_deg()[column])
            keeps_model = "propagation" in inputs.accept or is_free_space(inputs)
            amid = verdict_checks.station_at("one amid the fleet", *place_deg, {} if keeps_model else P452)
            return Assumption("station", "no earth station is near", (amid,), STATION_KEYS, advice)

        judged_deg = inputs.station_latitude_deg, inputs.station_longitude_deg
        listed = verdict_checks.nearer_listed_station(*place_deg, judged_deg, inputs.radius_km + SIGHT_KM)
        if listed and inputs.spread == "area":
            return Assumption("station", "no other earth station is nearer", (listed[0],), STATION_KEYS, advice)
        return None

    def _terrain(self) -> Assumption | None:
        """Return the assumption of level ground, unless the fleet is too far off for any line of sight."""
        inputs = self.inputs
        station_deg = inputs.station_latitude_deg, inputs.station_longitude_deg
        centre_km, _ = distance_and_azimuth(inputs.latitude_deg, inputs.longitude_deg, *station_deg)
        if inputs.spread == "area" and centre_km - inputs.radius_km >= SIGHT_KM:
            return None
        advice = "Keep terminals farther off. The orbit simulation takes terrain, for known sites."
        return Assumption("terrain", "the ground is level", keys=("exclusion_km",), advice=advice)

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        # An even spread looks the same from every longitude, and so does a circular orbit in the long run.
        yield from self.sky_assumptions(relay_matters=inputs.spread != "even" or inputs.elements is not None)
        if inputs.is_assumed("co_channel_percent") and inputs.co_channel_share < 1:
            fixed = Alternative("all of them on one channel", {"co_channel_percent": 100})
            advice = "Enter the share of them on the busiest channel."
            statement = "the terminals are spread evenly over the band"
            yield Assumption("channel", statement, (fixed,), ("co_channel_percent",), advice)
        station = self._station() if in_upper_band(inputs) else None
        if station:
            yield station
        if STATION in inputs.judged:
            yield from verdict_checks.ground_assumptions(inputs, self._terrain())

        advice = "More samples narrow the sampling uncertainty."
        yield Assumption("sampling", "the samples are typical", (SAMPLING_ERROR,), ("samples",), advice)
        if inputs.samples < samples_needed(TIME_PERCENT):
            statement = f"{figure_text(inputs.samples, 0)} samples are enough to judge 0.1 % of the time"
            yield Assumption("samples", statement, keys=("samples",), advice=advice)

    def _for_fleet(self, terminals: float) -> "FleetChecks":
        """Return the checks of the same system with another number of terminals."""
        inputs = self.inputs.model_copy(update={"terminals": int(terminals)})
        summary = Sheet("summary", "", summary_frame([("margin", "", "dB", margin_db(inputs))]))
        return FleetChecks(inputs, replace(self.result, sheets=(summary,)), self.rerun, self.tick)

    def permitted_fleet(self, assumptions: Sequence[Assumption]) -> float:
        """Return the largest fleet that complies under every alternative of these assumptions.

        The worst orbit and relay depend on the fleet's size. So the fleet is sized for the present worst case, the
        worst case is sought again at that size, and so on until it no longer lowers the size.
        """
        names = {item.name for item in assumptions}
        checks = self
        permitted = math.inf
        for _ in range(MOST_ROUNDS):
            worst = checks.worst_case(assumptions)
            if math.isnan(worst.margin_db) or (checks.inputs.terminals == permitted and worst.margin_db >= 0):
                break
            growth = float(from_db(np.clip(worst.margin_db, 0, 60)))  # what the margin allows, in proportion
            case = _with_affordable_samples(checks.inputs.replace(**worst.changes), growth)
            largest, simulated = _largest_fleet(case, safely="sampling" in names)
            if checks.inputs.terminals == permitted:  # this size was just found to exceed
                largest = min(largest, permitted - 1)
            if largest >= permitted or largest < 1:
                return min(largest, permitted)
            permitted = largest
            checks = self._for_fleet(min(permitted, simulated))
        return permitted

    def _worst_case_actions(
        self, result: Result[list[FleetRun]], assumptions: Sequence[Assumption]
    ) -> Iterator[Action]:
        """Offer a worst case that the frame cannot, as the sampling uncertainty in it is no input."""
        for trial in (action.settles for action in result.actions if action.kind == "accept"):
            if trial and trial.state == "fails" and "sampling" in trial.names and len(trial.names) > 1:
                worst = self.worst_case([item for item in assumptions if item.name in set(trial.names) - {"sampling"}])
                if worst.changes:
                    yield Action(f"Apply the worst case: {worst.label}", worst.changes, trial, "worst-case")

    def finish(
        self, result: Result[list[FleetRun]], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[list[FleetRun]]:
        """Add the largest permitted fleet to the summary, the headlines and the buttons."""
        permitted = self.permitted_fleet(assumptions)
        label = "Largest permitted fleet, under every assumption that can be checked"
        row = summary_frame([("permitted_fleet", label, "", permitted if math.isfinite(permitted) else math.nan)])
        summary, *sheets = result.sheets
        summary = replace(summary, frame=pd.concat([summary.frame, row], ignore_index=True))
        note = f"terminals at {figure_text(self.inputs.eirp_dbw)} dBW"
        first_share, permitted_eirp, second_share = result.headlines
        headlines = Headline("Largest permitted fleet", fleet_text(permitted), note=note), permitted_eirp
        actions = [*self._worst_case_actions(result, assumptions), *result.actions]
        if 1 <= permitted < self.inputs.terminals:
            actions.insert(1, Action(f"Reduce the fleet to {figure_text(permitted, 0)}", {"terminals": int(permitted)}))
        result = replace(
            result, sheets=(summary, *sheets), headlines=(*headlines, first_share, second_share), actions=tuple(actions)
        )
        return super().finish(result, assumptions, readings)
