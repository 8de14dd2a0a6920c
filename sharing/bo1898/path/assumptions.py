"""What a verdict of bo1898.path rests on, and the separation distance that holds under all of it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Self

from sharing.bo1898.common.criterion import (
    EDITION_14,
    EIRP_UNIT,
    LEVEL_GAPS,
    SMOOTH_EARTH,
    climate_assumption,
    edition_is_assumed,
)
from sharing.bo1898.path.inputs import LONGEST_SMOOTH_KM, PLACE_KEYS, SHORTEST_KM, PathInputs
from sharing.bo1898.path.propagation import RadioPath, ground_of, margin_db, smooth_limit_distance_km, whole_path
from sharing.bo1898.path.tables import with_separation_distance
from sharing.model.result import Result, figure_text
from sharing.model.terrain import TERRAIN_ADVICE, TERRAIN_KEYS
from sharing.model.verdicts.assumptions import Alternative, Assumption, CautiousDefault, WorstCase
from sharing.model.verdicts.checks import Checks, Level
from sharing.radio import p452
from sharing.radio.p452.prediction import least_loss_db

# Assumed: the range of the air's pressure and temperature at the ground.
_AIR = {"pressure_hpa": (800, 1040), "temperature_c": (-10, 35)}
_AT_SEA_LEVEL_M = 1
_IN_SIGHT = Alternative("the receiver in line of sight", bound=True)


def _air_in_words(values: Mapping[str, float]) -> str:
    units = {"pressure_hpa": "hPa", "temperature_c": "°C"}
    return " and ".join(f"{figure_text(value, 0)} {units[key]}" for key, value in values.items())


class PathChecks(Checks[PathInputs, RadioPath]):
    """The checks of one path. Each alternative is one more run of P.452, or the bound in line of sight."""

    def _unknown_ground(self) -> Iterator[Assumption]:
        route = self.result.detail.ground.route
        if route and (route.has_gaps or not route.terrain):
            statement = LEVEL_GAPS if route.terrain else SMOOTH_EARTH
            yield Assumption("terrain", statement, (_IN_SIGHT,), TERRAIN_KEYS, TERRAIN_ADVICE)
        elif self.inputs.is_smooth:
            advice = "Give a profile, or the two places and a terrain source."
            yield Assumption("terrain", SMOOTH_EARTH, (_IN_SIGHT,), ("profile", *PLACE_KEYS), advice)

    def assumptions(self) -> Iterator[Assumption]:
        inputs = self.inputs
        path = self.result.detail
        yield from self._unknown_ground()
        if inputs.is_assumed("zone") and inputs.zone == "inland":
            zones = [Alternative("a coastal path", {"zone": "coastal"})]
            if (path.ground.profile.height_m <= _AT_SEA_LEVEL_M).mean() > 1 / 3:
                zones.append(Alternative("a path over the sea", {"zone": "sea"}))
            yield Assumption("zone", "the path is inland", tuple(zones), ("zone",), "State its zone.")

        if edition_is_assumed(inputs):
            yield EDITION_14
        if inputs.is_assumed("polarization") and inputs.polarization == "horizontal":
            vertical = Alternative("vertical polarization", {"polarization": "vertical"})
            yield Assumption("polarization", "the polarization is horizontal", (vertical,), ("polarization",))

        # A path that could be anywhere gets the climate of the tropics.
        could_be_anywhere = inputs.is_assumed("latitude_deg")
        yield from climate_assumption(
            inputs, 0 if could_be_anywhere else path.latitude_deg, p452.SEA in path.ground.zone
        )
        if could_be_anywhere:
            latitudes = tuple(Alternative(f"a latitude of {each}°", {"latitude_deg": each}) for each in (0, 70))
            statement = f"the path is at {inputs.latitude_deg:g}° of latitude"
            yield Assumption("latitude", statement, latitudes, ("latitude_deg",), "Give its latitude.")

        if air := {key: getattr(inputs, key) for key in _AIR if inputs.is_assumed(key)}:
            extremes = [dict(zip(air, values, strict=True)) for values in product(*(_AIR[key] for key in air))]
            others = tuple(Alternative(f"air at {_air_in_words(values)}", values) for values in extremes)
            yield Assumption("air", f"the air is at {_air_in_words(air)}", others, tuple(_AIR), "Give the path's own.")

    def _cases(self, chosen: Mapping[str, Alternative]) -> list[PathInputs]:
        """Return the inputs with these alternatives. Edition 14 has no polarization, so 18 is tried with both."""
        changes = WorstCase(math.nan, chosen).changes
        if "zone" in chosen:  # the distances to the coast were hidden on the inland path
            changes.update(tx_coast_km=None, rx_coast_km=None)
        if "edition" in chosen:
            return [self.inputs.replace(**changes, polarization=each) for each in ("horizontal", "vertical")]
        return [self.inputs.replace(**changes)]

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        self.tick()
        own = self.result.detail
        margins_db = []
        for inputs in self._cases(chosen):
            # No alternative moves the two places, so their terrain is read only once.
            path = whole_path(inputs, own.ground if own.ground.route else ground_of(inputs))
            in_sight = "terrain" in chosen
            loss_db = least_loss_db(path.geometry.length_km, path.parameters) if in_sight else path.loss.basic_loss_db
            margins_db.append(float(margin_db(inputs, loss_db)))
        return min(margins_db)

    def cautious_defaults(self) -> Iterator[CautiousDefault]:
        for each in self._unknown_ground():
            yield CautiousDefault(each.name, each.statement, None, each.keys, each.advice)

    def level(self) -> Level:
        eirp_dbw_mhz = self.inputs.power_dbw_mhz + self.inputs.tx_gain_dbi
        return Level("power_dbw_mhz", "the power", "Maximum permitted e.i.r.p.", present=(eirp_dbw_mhz, EIRP_UNIT))

    def _separation_km(self, assumptions: Sequence[Assumption]) -> float:
        """Return the smooth-Earth distance beyond which every alternative meets the limit, or NaN if over 1 000 km.

        Which alternative is worst depends on the distance. So the distance is moved out to where the worst case at
        the present one meets the limit, until the worst case there does too.
        """
        separation_km = self.result.summary["limit_distance"]
        while separation_km < LONGEST_SMOOTH_KM:
            rounded_up_km = math.ceil(100 * separation_km) / 100
            at_distance = self.inputs.replace(distance_km=max(rounded_up_km, SHORTEST_KM))
            checks = PathChecks(at_distance, self.result, self.rerun, self.tick)
            worst = checks.worst_case(assumptions) if assumptions else WorstCase(checks.case_margin_db({}))
            if worst.margin_db >= 0:
                return rounded_up_km
            met_km = [smooth_limit_distance_km(each, "terrain" in worst.chosen) for each in checks._cases(worst.chosen)]
            separation_km = max(rounded_up_km + 0.01, *(LONGEST_SMOOTH_KM if each is None else each for each in met_km))
        return math.nan

    def finish(
        self, result: Result[RadioPath], assumptions: Sequence[Assumption], _readings: Sequence[Self]
    ) -> Result[RadioPath]:
        """Add the separation distance, which only a path that is nowhere in particular has."""
        if not self.inputs.is_smooth:
            return result
        separation_km = self._separation_km(assumptions)
        sheets = tuple(
            with_separation_distance(sheet, separation_km) if sheet.name == "summary" else sheet
            for sheet in result.sheets
        )

        *others, as_computed = result.headlines
        headline = replace(
            as_computed,
            label="Separation distance",
            value=f"over {figure_text(LONGEST_SMOOTH_KM, 0)}" if math.isnan(separation_km) else separation_km,
            decimals=2,
            note=f"Under every assumption that is not accepted; over smooth Earth as computed, {as_computed.text} km",
        )
        return replace(result, sheets=sheets, headlines=(*others, headline))
