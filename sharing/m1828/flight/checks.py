"""What a flight's verdict rests on: the ground's height, its attitude, its emissions and the gaps between its rows."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd

from sharing.geo.land import near_land
from sharing.geo.terrain import Terrain
from sharing.geo.terrain.ceilings import ceiling_m
from sharing.geo.terrain.surface import SMALL_VOIDS_PERCENT
from sharing.m1828.common.assumptions import (
    TransmitterChecks,
    attitude_text,
    cases_to_try,
    emission_assumptions,
    level_flight,
)
from sharing.m1828.common.limits import ROUNDING_DB
from sharing.m1828.flight import margins, network, track
from sharing.m1828.flight.assessment import FlightAssessment, assess
from sharing.m1828.flight.footprint import FlightDetail
from sharing.m1828.flight.inputs import (
    LOWEST_PARKED_M,
    FlightInputs,
    antennas_in_use,
    has_emitters,
    powers_are_listed,
    single_carriers,
)
from sharing.m1828.flight.terrain import lacks_ground
from sharing.model.errors import InputError
from sharing.model.notation import joined
from sharing.model.result import figure_text
from sharing.model.terrain import TERRAIN_KEYS
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.model.verdicts.checks import Level
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats
from sharing.words import listed

ONE_AIRCRAFT_ADVICE = "If they are one aircraft, give its track once and list its carriers and antennas under emitters."

_VOID_HEADROOM_M = 150  # a void may hide the summit itself
_MOST_PLACES = 5000  # at which land and sea are told apart
_MOST_NAMES_SUMMED = 8
_LESSER_STEP_DEG = {"bank_deg": 15, "pitch_deg": 30}  # from level flight to an attitude that is held
_ROLL_STEP_DEG = 10  # between the attitudes that are tried on the way from one row to the next
_UNSAID = " wherever the track does not say"


def _ceiling_m(latitude: Floats, longitude: Floats, terrain: Terrain | None) -> Floats:
    """Return the highest that the ground can be at each place: its region's summit, or a nearly whole tile's."""
    highest_m = ceiling_m(latitude, longitude)
    if terrain is None:
        return highest_m
    for south, west in terrain.tiles.keys() & terrain.area:
        in_tile = (np.floor(latitude) == south) & (np.floor(longitude) == west)
        if in_tile.any() and terrain.void_percent((south, west)) < SMALL_VOIDS_PERCENT:
            highest_m[in_tile] = terrain.highest_m((south, west)) + _VOID_HEADROOM_M
    return highest_m


def _ceilings_within_reach_m(points: pd.DataFrame, step_km: Floats, terrain: Terrain | None) -> Floats:
    """Return, for each of closely spaced points, the highest that land within its reach can be; 0 on the open sea."""
    # Look only once in each step, as far as any point of that step reaches.
    kept = np.flatnonzero(track.kept_for_step(points, step_km))
    reach_km = np.maximum.reduceat(np.maximum(floats(points["reach_km"]), step_km), kept)
    latitude, longitude = track.probes_deg(points.iloc[kept], reach_km)
    by_land = near_land(latitude[:, 0], longitude[:, 0], reach_km)
    highest_m = np.where(by_land, _ceiling_m(latitude, longitude, terrain).max(axis=1), 0)

    # Every point takes the higher of the kept points before and after it.
    number = np.arange(len(points))
    before = np.searchsorted(kept, number, "right") - 1
    after = np.searchsorted(kept, number)
    return floats(np.maximum(highest_m[before], highest_m[after]))


def _over_highest_ground(flight: FlightAssessment) -> pd.DataFrame:
    """Return the points whose ground is unknown, between the rows too, judged over the highest that it can be."""
    points = flight.points
    shortest_km = max(track.legs(points)[0].sum() / _MOST_PLACES, 0.01)
    if not flight.terrain:
        points = points.assign(reach_km=track.greater_over_leg(points, points["reach_km"]))
        step_km = np.maximum(points["reach_km"] / 2, shortest_km)
        points = track.points_at(points, track.positions_at_most_apart(points, step_km))

    unknown = floats(points["reach_km"]) > 0
    if flight.terrain:
        unknown &= lacks_ground(points, flight.terrain)
    if not unknown.any():
        return points[:0]
    highest_m = _ceilings_within_reach_m(
        points, floats(np.maximum(points["reach_km"] / 2, shortest_km)), flight.terrain
    )
    if flight.inputs.unknown_ground_m is not None:
        highest_m = np.minimum(highest_m, flight.inputs.unknown_ground_m)
    unknown &= highest_m > floats(points["ground_m"])
    points = margins.above(points[unknown], highest_m[unknown], flight.inputs.least_height_m)
    return margins.with_margins(points, flight.masks[1:], flight.emissions)


def _before_each_change(flight: FlightAssessment) -> pd.DataFrame:
    """Return each row at which the emission or the attitude changes, still with those of the row before."""
    columns = ["emission", "power_dbw"]
    if antennas_in_use(flight.inputs) != {"isotropic"}:
        columns += ["bank_deg", "pitch_deg"]
    points = flight.points
    before = {column: np.roll(points[column], 1) for column in columns}
    changes = np.any([points[column] != before[column] for column in columns], axis=0)
    return points.assign(**before).iloc[np.flatnonzero(changes & np.roll(track.continues(points), 1))]


def _in_mid_roll(flight: FlightAssessment) -> pd.DataFrame:
    """Return the attitudes through which an aircraft passes between two points, at the lower of their heights."""
    points = flight.points
    if antennas_in_use(flight.inputs) == {"isotropic"}:
        return points[:0]
    attitude_deg = floats(points[["bank_deg", "pitch_deg"]])
    turn_deg = wrap_deg(np.roll(attitude_deg, -1, axis=0) - attitude_deg) * track.continues(points)[:, None]

    # Each turn is cut into equal steps, of which all but the last end between the two points.
    steps = np.maximum(np.ceil(np.abs(turn_deg).max(axis=1) / _ROLL_STEP_DEG), 1).astype(np.intp)
    row, step = np.nonzero(np.arange(1, steps.max()) < steps[:, None])
    bank_deg, pitch_deg = (attitude_deg[row] + turn_deg[row] * ((step + 1) / steps[row])[:, None]).T
    lower_km = -track.greater_over_leg(points, -points["altitude_km"])
    return points.iloc[row].assign(bank_deg=bank_deg, pitch_deg=pitch_deg, altitude_km=lower_km[row])


def _between_rows(flight: FlightAssessment) -> pd.DataFrame:
    """Return the states that an aircraft may have between two rows, and that its margins do not yet cover."""
    if flight.terrain:  # the positions between the rows already hold each row's emission and attitude
        return _in_mid_roll(flight)
    return pd.concat([_before_each_change(flight), _in_mid_roll(flight)], ignore_index=True)


class FlightChecks(TransmitterChecks[FlightInputs, FlightDetail]):
    @property
    def flight(self) -> FlightAssessment:
        """The flight as it was computed."""
        return self.result.detail.flight

    @cached_property
    def _flights(self) -> dict[frozenset[Alternative], FlightAssessment]:
        """The flights judged so far, by the alternatives that they include."""
        return {frozenset(): self.flight}

    @cached_property
    def _highest_grounds(self) -> dict[FlightAssessment, pd.DataFrame]:
        """Each of those flights' points over the highest ground, once they are asked for."""
        return {}

    def _flight_with(self, chosen: Mapping[str, Alternative]) -> FlightAssessment:
        """Return the flight judged with these alternatives, but for the two that only add points to a judged one."""
        key = frozenset(other for name, other in chosen.items() if name not in ("ground", "switching"))
        if key not in self._flights:
            self._flights[key] = assess(
                self.inputs.replace(**WorstCase(math.nan, chosen).changes),
                lambda _share: self.tick(),
                in_phase="phase" in chosen,
                one_aircraft=self.flight.names_at_one_place if "names" in chosen else (),
                known=list(self._flights.values()),
            )
        return self._flights[key]

    def _over_highest_ground(self, flight: FlightAssessment) -> pd.DataFrame:
        if flight not in self._highest_grounds:
            self._highest_grounds[flight] = _over_highest_ground(flight)
        return self._highest_grounds[flight]

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        self.tick()
        try:
            flight = self._flight_with(chosen)
        except InputError:
            return math.nan
        # A frequency that is borrowed for an empty cell stands for its band, and implies no overlap with its owner.
        margins_db = [[flight.pfd_margin_db if "blanks" in chosen else flight.margin_db]]
        if "ground" in chosen:
            margins_db.append(margins.ground_margin_db(self._over_highest_ground(flight)).tolist())
        if "switching" in chosen:
            held = margins.with_margins(_between_rows(flight), flight.masks, flight.emissions)
            margins_db.append(held["margin_db"].tolist())
        return float(np.fmin.reduce(np.concatenate(margins_db), initial=math.inf))

    def level(self) -> Level | None:
        if len(self.flight.overlaps):
            return None
        if not powers_are_listed(self.inputs):
            return Level("power_dbw", "the power", "Maximum permitted power")
        powers_dbw = self.flight.rows["power_dbw"].unique()
        if len(powers_dbw) > 1:
            return Level("power_change_db", "every power", "Permitted change of power", is_change=True)
        label = "Maximum permitted power" if self.inputs.emitters is None else "Maximum permitted total power"
        return Level("power_change_db", "every power", label, is_change=True, present=(float(powers_dbw[0]), "dBW"))

    def assumptions(self) -> list[Assumption]:
        return self._assumptions

    @cached_property
    def _assumptions(self) -> list[Assumption]:
        others = [*self._emission_assumptions(), *self._attitude_assumptions(), *self._row_assumptions()]
        return [*self._ground_assumptions(others), *others]

    def _emission_assumptions(self) -> Iterator[Assumption]:
        """Yield what is assumed of the emissions: whose they are, which table gives them, and how they add."""
        flight = self.flight
        emissions = flight.emissions
        if groups := flight.names_at_one_place:
            alternatives: tuple[Alternative, ...] = ()
            if max(map(len, groups)) <= _MOST_NAMES_SUMMED:
                alternatives = (Alternative("their emissions added as one aircraft's"),)
                _, emissions = network.as_one_aircraft(flight.rows, emissions, groups)
            names = [name for group in groups for name in group]
            who = joined(names) if len(names) <= 4 else listed(names, 3)
            statement = f"{who}, at the same places and times, are separate aircraft"
            yield Assumption("names", statement, alternatives, ("emitters",), ONE_AIRCRAFT_ADVICE)

        replaced = self.inputs.track.frame.reindex(columns=list(track.CARRIER))[has_emitters(self.inputs)]
        if replaced.notna().any(axis=None):
            # Without powers of its own the track is no whole case, and cannot be tried.
            own = Alternative("the track's own carriers in their place", {"emitters": None})
            tried = (own,) if replaced["power_dbw"].notna().any() else ()
            statement = "the emitters replace the carriers in the track's columns"
            yield Assumption("carriers", statement, tried, ("emitters",), "Give the carriers in only one of the two.")
        yield from self._empty_cells()
        yield from emission_assumptions(self.inputs, emissions)

    def _empty_cells(self) -> Iterator[Assumption]:
        """Yield the assumption that a default fills the gaps in a carrier column, against the column's own extremes."""
        inputs = self.inputs
        carriers = single_carriers(inputs)
        keys = tuple(key for key in track.CARRIER if carriers[key].notna().any() and inputs.is_assumed(key))
        if not keys:
            return

        def in_words(values: Mapping[str, float]) -> str:
            return joined(f"{value:g} {inputs.described()[key].unit}" for key, value in values.items())

        extremes = [sorted({float(carriers[key].min()), float(carriers[key].max())}) for key in keys]
        cases = [dict(zip(keys, values, strict=True)) for values in product(*extremes)]
        alternatives = tuple(Alternative(f"{in_words(case)} in those cells", case) for case in cases)
        statement = f"the track's empty cells stand for {in_words({key: getattr(inputs, key) for key in keys})}"
        yield Assumption("blanks", statement, alternatives, keys, "Fill them in, or enter one value for them all.")

    def _attitude_assumptions(self) -> Iterator[Assumption]:
        """Yield level flight; or, for one attitude given for the whole flight, that the aircraft never leaves it."""
        inputs = self.inputs
        yield from level_flight(inputs, _UNSAID)
        applying = (key for key in ("bank_deg", "pitch_deg") if inputs.described()[key].applies(dict(inputs)))
        held_deg = {key: getattr(inputs, key) for key in applying if key in inputs.given() and getattr(inputs, key)}
        if held_deg:
            on_the_way_deg = [
                [*np.arange(0, angle_deg, math.copysign(_LESSER_STEP_DEG[key], angle_deg)).tolist(), angle_deg]
                for key, angle_deg in held_deg.items()
            ]
            attitudes = [dict(zip(held_deg, angles_deg, strict=True)) for angles_deg in product(*on_the_way_deg)]
            alternatives = tuple(Alternative(attitude_text(attitude), attitude) for attitude in attitudes[:-1])
            statement = f"the aircraft holds {attitude_text(held_deg)}{_UNSAID}"
            advice = "Give the attitude in each row of the track."
            yield Assumption("steady", statement, alternatives, ("track",), advice)

    def _row_assumptions(self) -> Iterator[Assumption]:
        """Yield what is assumed between the rows, and of the rows on the ground."""
        flight = self.flight
        # A strong carrier may hold all the way down to the next row, and a roll passes through every bank between.
        if not _between_rows(flight).empty:
            late = Alternative("an emission or attitude that the aircraft may have between two rows")
            statement = "no change of emission or attitude between two rows is worse than the rows themselves"
            yield Assumption("switching", statement, (late,), ("track",), "Add rows before and during each change.")
        if self.inputs.is_assumed("least_height_m") and (flight.points["raised"] | flight.points["on_ground"]).any():
            lower = Alternative(f"the antenna {LOWEST_PARKED_M} m up", {"least_height_m": LOWEST_PARKED_M})
            statement = f"the parked antenna is {self.inputs.least_height_m:g} m above the ground"
            advice = "Enter the antenna's height on the ground."
            yield Assumption("parked", statement, (lower,), ("least_height_m",), advice)

    def _bearable_ground_m(self, others: Sequence[Assumption]) -> float:
        """Return the highest that the unknown ground may be for a pass; NaN if there is no pass, or no such limit.

        It also holds under the other assumptions' alternatives, so that accepting it raises no new question.
        """
        if self.result.verdict.status != "pass" or "ground" in self.inputs.accept:
            return math.nan
        standing = [item for item in others if item.alternatives and item.name not in self.inputs.accept]
        heights_m = []
        for chosen in [{}, *cases_to_try(standing)]:
            if chosen and not self.case_margin_db(chosen) >= -ROUNDING_DB:
                continue  # that case is a question of its own
            flight = self._flight_with(chosen)
            points = self._over_highest_ground(flight)
            failing = points[margins.ground_margin_db(points) < -ROUNDING_DB]
            if len(failing):
                heights_m.append(flight.highest_ground_m(failing))
        return min(heights_m, default=math.nan)

    def _ground_assumptions(self, others: Sequence[Assumption]) -> Iterator[Assumption]:
        """Yield the assumption of the ground's height, if land within reach could be higher than it was taken."""
        inputs = self.inputs
        if not self.flight.terrain and not inputs.is_assumed("ground_height_m"):
            return
        points = self._over_highest_ground(self.flight)
        if points.empty:
            return

        top_m = points["ground_m"].iloc[int(np.nanargmin(margins.ground_margin_db(points)))]
        source = "as accepted" if top_m == inputs.unknown_ground_m else "the region's highest"
        bound = Alternative(f"ground at {figure_text(top_m, 0)} m ({source})", bound=True)
        if self.flight.terrain:
            subject = "the ground that the terrain lacks"
            height = "level with the nearest that it has"
            keys: tuple[str, ...] = TERRAIN_KEYS
            advice = "Use terrain without gaps, such as Copernicus."
        else:
            subject = "the ground"
            height = f"at {figure_text(inputs.ground_height_m, 0)} m" if inputs.ground_height_m else "at sea level"
            keys = ("ground_height_m", *TERRAIN_KEYS)
            advice = "Enter the height of the highest ground under the flight, or use terrain."

        # Where a pass can bear some height, the statement gives it, and accepting the statement keeps it.
        assumption = Assumption("ground", f"{subject} is {height}", (bound,), keys, advice)
        bearable_m = self._bearable_ground_m(others)
        if bearable_m >= 0:
            assumption = replace(
                assumption,
                statement=f"{subject} is no higher than {figure_text(bearable_m, 0)} m",
                accepted_as={"unknown_ground_m": bearable_m},
                as_computed=assumption.statement,
            )
        yield assumption
