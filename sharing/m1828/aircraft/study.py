"""One aircraft against the limits of Parts A to C."""

import math

from sharing.m1828.aircraft import tables
from sharing.m1828.aircraft.assessment import assess
from sharing.m1828.aircraft.checks import AircraftChecks
from sharing.m1828.aircraft.inputs import AircraftInputs, antennas_in_use, is_directional
from sharing.m1828.common import wording
from sharing.m1828.common.emitters import EMITTERS
from sharing.m1828.common.fields import rays_tried
from sharing.m1828.common.limits import FSS, LIMITS, ROUNDING_DB
from sharing.model.inputs import example
from sharing.model.result import Headline, Result, Verdict
from sharing.model.study import Preset, Progress, Step, Study


def compute(inputs: AircraftInputs, progress: Progress) -> Result[None]:
    """Judge the aircraft as it is given. Its permitted power and height are added once its assumptions are checked."""
    emission = inputs.emission()
    parts = assess(inputs)
    sheets = (tables.summary(emission, parts), tables.parts_sheet(emission, parts))
    notices = list(wording.shared_notices(inputs, [emission], tilted=any(part.tilt_deg for part in parts)))
    provisions = wording.provisions(inputs, wording.parts_reached([emission]))
    progress(0.5)
    if not parts:
        verdict = Verdict("info", f"No carrier reaches {FSS.band}, so none of M.1828's pfd limits applies.")
        headlines = tuple(Headline(f"Margin, Part {limit.letter}", "Does not apply") for limit in LIMITS)
        return Result(verdict, headlines, sheets, tuple(notices), provisions=provisions, detail=None)

    worst = min(parts, key=lambda part: part.margin_db)
    margins_db = {part.mask.limit: part.margin_db for part in parts}
    where = f"{wording.direction_text(worst.elevation_deg)} from {inputs.altitude_km:g} km above the ground"
    finding = wording.finding(margins_db, where)
    if len(emission.carriers_mhz) == 1:
        notices += wording.narrow_carrier_notices(margins_db, *emission.carriers_mhz[0])
    return Result(
        Verdict("pass" if worst.margin_db >= -ROUNDING_DB else "fail", f"{finding}."),
        (
            Headline("Least margin", worst.margin_db, "dB", 2, f"Part {worst.mask.limit.letter}. Positive complies."),
            Headline("Worst elevation", worst.elevation_deg, "°", 1, "Negative is below the horizontal."),
        ),
        (*sheets, tables.budget(inputs, emission, worst), *tables.ray_sheets(inputs, parts)),
        tuple(notices),
        provisions=provisions,
        detail=None,
    )


def _seconds(inputs: AircraftInputs) -> float:
    """Return about how long a run takes. The scans over height dominate, and each attitude tried needs its own."""
    scans = 10 if is_directional(inputs) else 5
    summing_s = 0.025 * len(inputs.emitters or ())  # once for each cell of the operating table
    return 1.6e-4 * scans * rays_tried(antennas_in_use(inputs), inputs.pattern) + summing_s


STUDY = Study(
    "m1828.aircraft",
    "One aircraft",
    "Does this aircraft meet the pfd limits, and what power is permitted at each height and bank?",
    AircraftInputs,
    compute,
    method=(
        *wording.METHOD,
        Step(
            "Lowest permitted height",
            "The height above which Parts B and C are met everywhere, provided that Part A is met there, under every "
            "assumption that can be checked.",
        ),
        Step(
            "Annex 1 Notes 2, 6 and 8",
            "The Recommendation allows a simplified mask for testing, and prescribes none. Each step of this one is "
            "the exact mask's lowest value across it, rounded down to 0.1 dB.",
        ),
    ),
    assumptions=wording.ASSUMPTIONS,
    presets=(
        Preset(
            "A 5 W dipole in a turn at 3 km",
            {"power_dbw": 7, "altitude_km": 3, "antenna": "dipole", "bank_deg": 30, "bandwidth_mhz": 20},
            featured=True,
        ),
        Preset("Two antennas, 1 W on top and 9 W below (Swiss RIR0105-01)", {"emitters": example(EMITTERS)}),
        Preset("A belly antenna from a measured pattern", {"antenna": "measured", "altitude_km": 8}),
        Preset("A carrier across 5150 MHz: all five Parts", {"frequency_mhz": 5150, "bandwidth_mhz": 20}),
        Preset("A narrow carrier, 500 kHz", {"bandwidth_mhz": 0.5}),
    ),
    seconds=_seconds,
    checks=AircraftChecks,
    margin=lambda inputs: min((part.margin_db for part in assess(inputs)), default=math.nan),
)
