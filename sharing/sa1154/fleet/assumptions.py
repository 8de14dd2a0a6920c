"""What a pass of sa1154.fleet rests on."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from sharing.geo import population
from sharing.model.assumptions import Alternative, Assumption
from sharing.model.result import Result
from sharing.radio.sphere import distance_and_azimuth, horizon_arc_deg, unit_vector
from sharing.radio.units import Floats, floats, from_db, to_db
from sharing.sa1154.common import verdict_checks as ground
from sharing.sa1154.common.orbit_search import View
from sharing.sa1154.common.protection import allowed_steps
from sharing.sa1154.common.spacecraft import is_circular
from sharing.sa1154.common.verdict_checks import Checker, Parts
from sharing.sa1154.common.victims import OMNI_LEO, STATION, Case, by_power_law, in_lower_band, in_upper_band
from sharing.sa1154.fleet.inputs import FleetInputs, arc_of_deg
from sharing.sa1154.fleet.quick import Heard, heard
from sharing.sa1154.fleet.simulation import Sky, excess_passed_db, safe_samples, sampled_excess_db

MOST_PLACED = 150_000  # terminals, over all the samples of one check
SURVEY_POINTS = 15_000
RELAY_POINTS = 1500  # a relay's beam is some 20° wide on the ground
MOST_PLACED_A_POINT = 3
LEAST_INCLINATION_DEG = 15  # for a worldwide fleet; the low equatorial orbit stands for the rest
LEAST_IN_VIEW = 0.5  # where fewer are ever on air in view, the survey samples them more often
STATION_KEYS = ("station_latitude_deg", "station_longitude_deg")


def _level_db(excess_db: Floats, above: int, stands_for: float) -> float:
    """Thinning hides rare strong terminals, so the level that is as much rarer in the thinned fleet is added."""
    level_db = excess_passed_db(excess_db, above)
    if stands_for == 1:
        return level_db
    rare_db = excess_passed_db(excess_db, math.floor(above / stands_for)) - float(to_db(stands_for))
    return float(to_db(from_db(level_db) + from_db(rare_db)))


def _margins_db(inputs: FleetInputs, found: list[tuple[Floats, float]]) -> tuple[float, float]:
    """As sampled, and at the safe end of the sampling error, from each criterion's excesses and thinning."""
    allowed, safe = allowed_steps(inputs.samples), max(safe_samples(inputs.samples), 0)
    return (
        -max(_level_db(excess_db, allowed, stands_for) for excess_db, stands_for in found),
        -max(_level_db(excess_db, safe, stands_for) for excess_db, stands_for in found),
    )


def _full_margins_db(inputs: FleetInputs) -> tuple[float, float]:
    return _margins_db(inputs, [(sampled_excess_db(inputs, case), 1) for case in inputs.judged])


def margin_db(inputs: FleetInputs) -> float:
    return _full_margins_db(inputs)[0]


def _surely_fails(inputs: FleetInputs, excess_db: Floats, stands_for: float) -> bool:
    """If the terminals left after thinning fail by themselves, or if most of many samples that hear any fail."""
    heard_db, allowed = excess_db[np.isfinite(excess_db)], allowed_steps(inputs.samples)
    alone = excess_passed_db(excess_db, allowed) > to_db(stands_for)
    return bool(alone or (heard_db.size > 4 * allowed and np.median(heard_db) > 0))


def _checked(inputs: FleetInputs) -> tuple[float, float, bool]:
    """Both margins, and whether they are only bounds. Where a thinned fleet leaves doubt, the whole is run."""
    if in_lower_band(inputs):
        omni = heard(Sky.sampled(inputs, OMNI_LEO), inputs.terminals, MOST_PLACED)
        found = [(omni.totals, omni.stands_for), (omni.tracking_totals(inputs.relay_longitude_deg), omni.stands_for)]
    else:
        each = (heard(Sky.sampled(inputs, case), inputs.terminals, MOST_PLACED) for case in inputs.judged)
        found = [(item.totals, item.stands_for) for item in each]
    found = [(to_db(totals), stands_for) for totals, stands_for in found]
    sampled_db, safe_db = _margins_db(inputs, found)
    thinned = any(stands_for > 1 for _, stands_for in found)
    if thinned and safe_db < 0 and not any(_surely_fails(inputs, *each) for each in found):
        return *_full_margins_db(inputs), False
    return sampled_db, safe_db, thinned


def _surveyed(inputs: FleetInputs, case: Case, positions_km: Floats, height_km: Floats) -> tuple[Heard, float]:
    """The terminals heard, and the share of the time for which they stand."""
    sky = Sky(inputs, case, positions_km, height_km)
    on_air = min(inputs.terminals * float(sky.chance.max(initial=0)) / LEAST_IN_VIEW, 1) or 1
    return heard(sky, inputs.terminals / on_air, MOST_PLACED_A_POINT * positions_km.shape[1] + 1), on_air


def _upper_view(inputs: FleetInputs, case: Case) -> View:
    def field(relay_deg: float, positions_km: Floats, height_km: Floats) -> tuple[Floats, float]:
        moved = inputs.model_copy(update={"relay_longitude_deg": relay_deg})
        terminals, on_air = _surveyed(moved, case, positions_km, height_km)
        return terminals.totals, on_air

    if case is STATION:
        return View(field, places=unit_vector(inputs.station_latitude_deg, inputs.station_longitude_deg)[:, None])
    return View(field, uses_relay=True, points=RELAY_POINTS)


def _lower_views(inputs: FleetInputs) -> dict[str, View]:
    """Both antennas, toward any relay, hear the same terminals from one height."""
    by_height: dict[float, tuple[Heard, float]] = {}

    def at_omni(positions_km: Floats, height_km: Floats) -> tuple[Heard, float]:
        if (key := float(height_km.sum())) not in by_height:
            by_height[key] = _surveyed(inputs, OMNI_LEO, positions_km, height_km)
        return by_height[key]

    def omni(_relay_deg: float, positions_km: Floats, height_km: Floats) -> tuple[Floats, float]:
        terminals, on_air = at_omni(positions_km, height_km)
        return terminals.totals, on_air

    def tracking(relay_deg: float, positions_km: Floats, height_km: Floats) -> tuple[Floats, float]:
        terminals, on_air = at_omni(positions_km, height_km)
        return terminals.tracking_totals(relay_deg), on_air

    view = View(omni, points=SURVEY_POINTS, least_inclination_deg=LEAST_INCLINATION_DEG)
    if inputs.spread == "area":
        spread_deg = arc_of_deg(inputs.radius_km) + float(horizon_arc_deg(inputs.flight_altitude_km))
        view = View(omni, False, unit_vector(inputs.latitude_deg, inputs.longitude_deg)[:, None], spread_deg)
    return {"1.1": view, "1.2": replace(view, field=tracking, uses_relay=True)}


class FleetChecker(Checker[FleetInputs]):
    finds_run = 3

    def __init__(self, inputs: FleetInputs, result: Result[object]) -> None:
        super().__init__(inputs, result)
        self.checked = cache(_checked)

    def quick_margin_db(self, inputs: FleetInputs) -> float:
        return self.checked(inputs)[0]

    def views(self, inputs: FleetInputs) -> dict[str, View]:
        if in_lower_band(inputs):
            return _lower_views(inputs)
        return {case.criterion.clause: _upper_view(inputs, case) for case in inputs.judged}

    def medium_orbits(self) -> list[Alternative]:
        """Where a terminal in view is mostly on air, the nearer spacecraft hears more."""
        return [] if in_lower_band(self.inputs) and self.inputs.placed_per_sample >= 1 else super().medium_orbits()

    def is_bound(self, inputs: FleetInputs) -> bool:
        return self.checked(inputs)[2]

    @property
    def relay_matters(self) -> bool:
        """An even spread looks the same from every longitude, and so does a circular orbit in the long run."""
        return self.inputs.spread != "even" or not is_circular(self.inputs)

    @property
    def _unlucky(self) -> Alternative:
        return Alternative("the error of sampling", margin_db=lambda inputs: self.checked(inputs)[1], bound=True)

    def with_sampling(self, parts: Parts, inputs: FleetInputs) -> Parts:
        """A case that fails as sampled is left so, for the user to run."""
        if "sampling" in self.accepted or self.margin_db(inputs) < 0:
            return parts
        return parts | {"sampling": self._unlucky}

    def _no_station(self) -> Assumption:
        inputs = self.inputs
        place = inputs.latitude_deg, inputs.longitude_deg
        if inputs.spread != "area":  # the fullest cell, which for an even spread is as good as any
            row, column = np.unravel_index(population.people().argmax(), population.people().shape)
            place = float(population.cell_latitudes_deg()[row]), float(population.cell_longitudes_deg()[column])
        if place == (inputs.station_latitude_deg, inputs.station_longitude_deg):  # which would not count as given
            place = place[0] + 0.001, place[1]
        changes: dict[str, object] = dict(zip(STATION_KEYS, place, strict=True))
        if by_power_law(inputs) and not ground.is_free_space(inputs) and "propagation" not in self.accepted:
            changes |= ground.P452
        others = [self.case("one amid the fleet", changes)]
        advice = "Give the place of the nearest earth station."
        return Assumption("station", "no earth station is near", others.copy, STATION_KEYS, advice)

    def _ground(self) -> Iterator[Assumption]:
        inputs, nearest_km = self.inputs, floats(0)
        if inputs.spread == "area":
            station = inputs.station_latitude_deg, inputs.station_longitude_deg
            nearest_km = distance_and_azimuth(inputs.latitude_deg, inputs.longitude_deg, *station)[0] - inputs.radius_km
        for assumption in ground.ground_assumptions(
            inputs,
            self.case,
            may_be_in_sight=bool(nearest_km < ground.SIGHT_KM),
            terrain_keys=("exclusion_km",),
            terrain_advice="Keep terminals farther off. The orbit simulation takes terrain, for known sites.",
            fails_by_p452=lambda: not self.passes or self.margin_db(inputs.replace(**ground.P452)) < 0,
        ):
            yield replace(assumption, may_cause_failure=False)

    def own(self) -> Iterator[Assumption]:
        inputs = self.inputs
        if inputs.co_channel_percent is None and inputs.co_channel_share < 1:
            others = [self.case("all of them on one fixed channel", {"co_channel_percent": 100})]
            ours, advice = "the terminals hop evenly over the band", "Give the share of them on the busiest channel."
            yield Assumption("channel", ours, others.copy, ("co_channel_percent",), advice)
        if inputs.station_assumed:
            yield self._no_station()
        elif in_upper_band(inputs):
            yield from self._ground()
        advice = "More samples narrow the error."
        yield Assumption("sampling", "the samples are typical", [self._unlucky].copy, ("samples",), advice)
