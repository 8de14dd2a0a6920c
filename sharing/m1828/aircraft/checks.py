"""An aircraft's assumptions, and what is permitted under them all: its lowest height and its operating table."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd

from sharing.m1828.aircraft import tables
from sharing.m1828.aircraft.assessment import LowestHeights, PartAssessment, assess, least_margins_db, lowest_heights
from sharing.m1828.aircraft.inputs import AircraftInputs, is_directional
from sharing.m1828.common.assumptions import TransmitterChecks, cases_to_try, emission_assumptions, level_flight
from sharing.m1828.common.fields import HIGHEST_KM
from sharing.m1828.common.limits import AMRS, WAS
from sharing.model.result import Action, Headline, Notice, Result, figure_text
from sharing.model.verdicts.assumptions import Alternative, Assumption, WorstCase
from sharing.model.verdicts.checks import Level
from sharing.model.verdicts.permitted import permitted_change_db, rounded_down

# The operating table's grid. The aircraft's own height and bank are added.
ENVELOPE_HEIGHTS_KM = (0.1, 0.2, 0.3, 0.5, 1, 1.5, 2, 3, 4, 6, 8, 10, 12, 15)
ENVELOPE_BANKS_DEG = (0, 15, 30, 45, 60)
_SUB_BANDS = ((AMRS, 5120), (WAS, 5200))  # each with a round frequency near its middle, in MHz

_EVEREST_M = 8849


def _assumptions(inputs: AircraftInputs) -> list[Assumption]:
    return [*level_flight(inputs), *emission_assumptions(inputs, [inputs.emission()])]


def _assess_case(inputs: AircraftInputs, chosen: Mapping[str, Alternative]) -> list[PartAssessment]:
    return assess(inputs.replace(**WorstCase(math.nan, chosen).changes), in_phase="phase" in chosen)


def _assess_every_case(inputs: AircraftInputs) -> list[PartAssessment]:
    """Return the assessments of every case that the assumptions leave open. What is permitted meets them all."""
    standing = [item for item in _assumptions(inputs) if item.name not in inputs.accept]
    return [part for chosen in cases_to_try(standing) for part in _assess_case(inputs, chosen)]


def _retuned(inputs: AircraftInputs, shift_mhz: float) -> AircraftInputs:
    """Return the same aircraft with every carrier moved by one amount."""
    if inputs.emitters is None:
        return inputs.replace(frequency_mhz=inputs.frequency_mhz + shift_mhz)
    rows = inputs.emitters.frame
    return inputs.replace(emitters=rows.assign(frequency_mhz=rows["frequency_mhz"] + shift_mhz))


def _envelope_frequencies_mhz(inputs: AircraftInputs) -> dict[float, float]:
    """Return the operating table's frequencies, each with its shift from the middle of the aircraft's carriers.

    They are its own, and one in each sub-band in which it does not already lie. Emitters on several frequencies are
    moved only from one sub-band into the other, and only if they fit there.
    """
    emission = inputs.emission()
    low_mhz, high_mhz = emission.span_mhz
    own_mhz = round((low_mhz + high_mhz) / 2, 6)
    on_one_frequency = len(np.unique(emission.carriers_mhz[:, 0])) == 1
    lies_in = [band.low_mhz <= low_mhz and high_mhz <= band.high_mhz for band, _ in _SUB_BANDS]

    shifts_mhz = {own_mhz: 0.0}
    for (band, middle_mhz), is_there in zip(_SUB_BANDS, lies_in, strict=True):
        fits = (high_mhz - low_mhz) / 2 <= middle_mhz - band.low_mhz
        if not is_there and (on_one_frequency or (any(lies_in) and fits)):
            shifts_mhz[middle_mhz] = middle_mhz - own_mhz
    return dict(sorted(shifts_mhz.items()))


def _envelope(readings: Sequence[AircraftInputs]) -> pd.DataFrame:
    """Return the permitted total power by frequency, bank and height, under every reading of the user's files."""
    inputs = readings[0]
    power_dbw = inputs.emission().power_dbw
    heights_km = np.union1d(ENVELOPE_HEIGHTS_KM, [inputs.altitude_km])
    banks_deg = np.union1d(ENVELOPE_BANKS_DEG, [abs(inputs.bank_deg) if is_directional(inputs) else 0])
    margins_of_part_db: dict[PartAssessment, np.ndarray] = {}  # many cells share a Part's assessment

    rows = []
    for frequency_mhz, shift_mhz in _envelope_frequencies_mhz(inputs).items():
        retuned = [_retuned(reading, shift_mhz) for reading in readings]
        for bank_deg in banks_deg.tolist():
            parts = [part for reading in retuned for part in _assess_every_case(reading.replace(bank_deg=bank_deg))]
            for part in set(parts) - margins_of_part_db.keys():
                margins_of_part_db[part] = part.margins_db(heights_km)
            margins_db = np.min([margins_of_part_db[part] for part in parts], axis=0)
            for height_km, margin_db in zip(heights_km, margins_db, strict=True):
                permitted_dbw = rounded_down(power_dbw + permitted_change_db(margin_db))
                rows.append((height_km, bank_deg, float(frequency_mhz), permitted_dbw))
    return pd.DataFrame(rows, columns=["altitude_km", "bank_deg", "frequency_mhz", "permitted_power_dbw"])


def _rounded_up_km(height_km: float) -> float:
    return float(np.ceil(1e3 * height_km) / 1e3)


def _height_headline(lowest: LowestHeights) -> Headline:
    label = "Lowest permitted height"
    if not math.isnan(lowest.all_parts_km):
        return Headline(label, _rounded_up_km(lowest.all_parts_km), "km", 3, "Above the ground, at the present power.")
    if math.isnan(lowest.ground_parts_km):
        return Headline(label, "None", note=f"At the present power, not even {HIGHEST_KM:g} km is enough.")
    from_km = f"{_rounded_up_km(lowest.ground_parts_km):g} km"
    return Headline(label, "None", note=f"Climbing does not mend Part A. The limits on the ground need {from_km}.")


def _datum_notices(altitude_km: float, lowest: LowestHeights) -> Iterator[Notice]:
    """Pilots give altitudes above sea level, so say what ground the result could bear if this height is one."""
    spare_m = 1e3 * (altitude_km - lowest.ground_parts_km)
    if 0 <= spare_m < _EVEREST_M:
        text = (
            f"The height of {altitude_km:g} km is above the ground. At that altitude above sea level, the limits on "
            f"the ground are met over land up to {figure_text(math.floor(spare_m), 0)} m high."
        )
        yield Notice("info", text)


class AircraftChecks(TransmitterChecks[AircraftInputs, None]):
    def assumptions(self) -> list[Assumption]:
        return _assumptions(self.inputs)

    def case_margin_db(self, chosen: Mapping[str, Alternative]) -> float:
        self.tick()
        parts = _assess_case(self.inputs, chosen)
        return float(least_margins_db(parts, self.inputs.altitude_km)[0]) if parts else math.inf

    def level(self) -> Level:
        if self.inputs.emitters is None:
            return Level("power_dbw", "the power", "Maximum permitted power")
        total = (self.inputs.emission().power_dbw, "dBW")
        return Level("power_change_db", "every power", "Maximum permitted total power", is_change=True, present=total)

    def finish(self, result: Result[None], assumptions: Sequence[Assumption], readings: Sequence[Self]) -> Result[None]:
        """Add the lowest permitted height, with its button, and the operating table."""
        if not assess(self.inputs):
            return tables.with_permitted_height(result, math.nan)
        every_reading = [reading.inputs for reading in readings]
        lowest = lowest_heights([part for inputs in every_reading for part in _assess_every_case(inputs)])
        height_km = _rounded_up_km(lowest.all_parts_km)
        actions = list(result.actions)
        if result.verdict.status != "pass" and height_km > self.inputs.altitude_km:
            actions.append(Action(f"Climb to {height_km:g} km", {"altitude_km": height_km}))
        self.tick()

        result = replace(
            result,
            headlines=(*result.headlines, _height_headline(lowest)),
            sheets=(*result.sheets[:2], tables.envelope(_envelope(every_reading), self.inputs), *result.sheets[2:]),
            actions=tuple(actions),
        )
        result = result.with_notices(_datum_notices(self.inputs.altitude_km, lowest))
        return tables.with_permitted_height(result, height_km)
