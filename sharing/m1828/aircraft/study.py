"""One aircraft against the limits of Parts A to C."""

import math

from sharing.m1828.aircraft import tables
from sharing.m1828.aircraft.assessment import HEIGHTS, Assessment, assess, by_height, lowest_heights_km
from sharing.m1828.aircraft.inputs import AircraftInputs
from sharing.m1828.common import fields, wording
from sharing.m1828.common.attitude import level_flight
from sharing.m1828.common.eirp_masks import rays_tried
from sharing.m1828.common.limits import FSS, LIMITS
from sharing.model.result import Action, Headline, Result, Verdict, figure_text
from sharing.model.study import Preset, Progress, Step, Study

_EVEREST_M = 8849


def _datum_sentence(altitude_km: float, needed_km: float) -> str:
    """Pilots give altitudes above sea level, so a pass says what ground it could bear if this height is one."""
    ground_m = max(math.floor(1e3 * (altitude_km - needed_km)), 0) if math.isfinite(needed_km) else 0
    if ground_m >= _EVEREST_M:
        return ""
    return (
        f" That is at {altitude_km:g} km above the ground; at that altitude above sea level, it holds over ground up "
        f"to {figure_text(ground_m, 0)} m."
    )


def _verdict(worst: Assessment, assessments: list[Assessment], needed_km: float) -> Verdict:
    amount, where = figure_text(abs(worst.margin_db), 2), wording.direction_text(worst.elevation_deg)
    name = f"Part {worst.mask.limit.letter} ({worst.mask.limit.protects})"
    if worst.margin_db >= -wording.ROUNDING_DB:
        text = f"The aircraft meets the pfd limits with {amount} dB to spare. The closest is {name}, {where}."
        return Verdict("pass", text + _datum_sentence(worst.inputs.altitude_km, needed_km))
    others = [x for x in assessments if x is not worst and x.margin_db < -wording.ROUNDING_DB]
    also = " and ".join(f"Part {x.mask.limit.letter} by {figure_text(-x.margin_db, 2)} dB" for x in others)
    return Verdict(
        "fail", f"The aircraft exceeds {name} by {amount} dB, {where}." + f" It also exceeds {also}." * bool(also)
    )


def _without_limit(inputs: AircraftInputs) -> Result[None]:
    notices = wording.shared_notices(inputs, inputs.frequency_mhz, inputs.bandwidth_mhz, tilted=False)
    return Result(
        Verdict("info", f"The carrier lies outside {FSS.band}, so none of M.1828's pfd limits applies to it."),
        tuple(Headline(f"Margin, Part {limit.letter}", "Does not apply") for limit in LIMITS),
        (tables.summary(inputs, [], (math.nan, math.nan)), tables.parts(inputs, [])),
        tuple(notices),
        detail=None,
    )


def compute(inputs: AircraftInputs, progress: Progress) -> Result[None]:
    assessments = assess(inputs)
    if not assessments:
        return _without_limit(inputs)
    heights = by_height(assessments, progress)
    ground_km, lowest_km = lowest_heights_km(assessments, heights)
    worst = min(assessments, key=lambda item: item.margin_db)
    verdict, carrier = _verdict(worst, assessments, ground_km), (inputs.frequency_mhz, inputs.bandwidth_mhz)

    # What is shown or offered is rounded to the complying side.
    power_dbw = math.floor(100 * (inputs.power_dbw + worst.margin_db + wording.ROUNDING_DB)) / 100
    actions = []
    if power_dbw != inputs.power_dbw and fields.POWER_RANGE_DBW[0] <= power_dbw <= fields.POWER_RANGE_DBW[1]:
        actions.append(Action(f"Set the power to {figure_text(power_dbw, 2)} dBW", {"power_dbw": power_dbw}))
    if math.isnan(lowest_km):
        why = "Climbing does not mend Part A." if ground_km > 0 else f"Not even {fields.HIGHEST_KM:g} km is enough."
        lowest = Headline("Lowest complying height", "None", note=why)
    else:
        height_km = math.ceil(1e3 * lowest_km) / 1e3
        lowest = Headline("Lowest complying height", height_km, "km", 3, "At this power and attitude.")
        if verdict.status == "fail" and height_km > inputs.altitude_km:
            actions.append(Action(f"Climb to {height_km:g} km", {"altitude_km": height_km}))

    return Result(
        verdict,
        (
            Headline("Least margin", worst.margin_db, "dB", 2, f"Part {worst.mask.limit.letter}. Positive complies."),
            Headline("Worst elevation", worst.elevation_deg, "°", 1, "Negative is below the horizontal."),
            Headline(
                "Highest complying power", power_dbw, "dBW", 2, f"{10 ** (power_dbw / 10):.3g} W, at this height."
            ),
            lowest,
        ),
        (
            tables.summary(inputs, assessments, (ground_km, lowest_km)),
            tables.parts(inputs, assessments),
            *tables.ray_sheets(assessments),
            tables.by_height(heights),
        ),
        (
            *wording.shared_notices(inputs, *carrier, worst.tilt_deg > 0),
            *wording.narrow_carrier_notices({item.mask.limit: item.margin_db for item in assessments}, *carrier),
        ),
        actions=tuple(actions),
        detail=None,
    )


STUDY = Study(
    "m1828.aircraft",
    "One aircraft",
    "Does this aircraft's transmitter meet the pfd limits, and at what power and height would it?",
    AircraftInputs,
    compute,
    method=(
        *wording.METHOD,
        Step(
            "Lowest complying height",
            "The height above which Parts B and C are met everywhere, provided that Part A is met there.",
        ),
        Step(
            "Annex 1 Notes 2, 6 and 8",
            "Each step of the simplified mask is the exact mask's lowest value across it, rounded down to 0.1 dB.",
        ),
    ),
    assumptions=(*wording.ASSUMPTIONS, "The staircase is our simplification: the Recommendation prescribes none."),
    presets=(
        Preset(
            "A 5 W dipole in a turn at 3 km",
            {"power_dbw": 7, "altitude_km": 3, "antenna": "dipole", "bank_deg": 30, "bandwidth_mhz": 20},
            featured=True,
        ),
        Preset("A belly antenna from a measured pattern", {"antenna": "measured", "altitude_km": 8}),
        Preset("A carrier across 5150 MHz: all five Parts", {"frequency_mhz": 5150, "bandwidth_mhz": 20}),
        Preset("A narrow carrier, 500 kHz", {"bandwidth_mhz": 0.5}),
    ),
    seconds=lambda inputs: 8e-7 * HEIGHTS * rays_tried(inputs.antenna, inputs.pattern),
    assumed=lambda inputs, _result: level_flight(inputs),
    margin=lambda inputs: min((item.margin_db for item in assess(inputs)), default=math.nan),
)
