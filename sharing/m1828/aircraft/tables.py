"""The tables of m1828.aircraft."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.m1828.aircraft.assessment import HEIGHTS_KM, PartAssessment, lowest_heights
from sharing.m1828.aircraft.inputs import AircraftInputs
from sharing.m1828.common import wording
from sharing.m1828.common.emitters import Emission
from sharing.m1828.common.fields import HIGHEST_KM
from sharing.m1828.common.limits import LIMITS, PROVISIONS, ROUNDING_DB
from sharing.model.budget import Term, budget_sheet
from sharing.model.result import Heading, Result, Sheet, figure_text, summary_frame

_HEIGHT = Heading("Height above the ground", "km")
_RAYS = {
    "part": wording.PART,
    "elevation_deg": Heading("Elevation", "deg", 2),
    "margin_db": Heading("Margin", "dB", 2),
    "eirp_dbw": Heading("Radiated", "dBW", 2, "E.i.r.p."),
    "allowed_eirp_dbw": Heading("Allowed", "dBW", 2, "E.i.r.p."),
    "gain_dbi": Heading("Gain", "dBi", 2),
    "range_km": Heading("Distance", "km", 2),
    "pfd_dbw_m2": Heading("Produced", "dB(W/m2)", 2, "Pfd"),
    "pfd_limit_dbw_m2": Heading("Limit", "dB(W/m2)", 2, "Pfd"),
    "reference_mhz": Heading("Reference bandwidth", "MHz", 2),
    "mask_dbw_mhz": Heading("Mask", "dB(W/MHz)", 2),
}
_STEPS = {
    "part": wording.PART,
    "from_elevation_deg": Heading("From", "deg", 2, "Elevation"),
    "to_elevation_deg": Heading("To", "deg", 2, "Elevation"),
    "eirp_dbw_mhz": Heading("Density", "dB(W/MHz)", 1, "Highest e.i.r.p."),
    "carrier_eirp_dbw": Heading("Whole emission", "dBW", 1, "Highest e.i.r.p."),
}


def summary(emission: Emission, parts: Sequence[PartAssessment]) -> Sheet:
    margins_db = {part.mask.limit.key: part.margin_db for part in parts}
    elevations_deg = {part.mask.limit.key: part.elevation_deg for part in parts}
    least_db = min(margins_db.values(), default=math.nan)
    lowest = lowest_heights(parts)

    rows = [
        (f"margin_{item.key}", f"Margin, {item.label}", "dB", margins_db.get(item.key, math.nan)) for item in LIMITS
    ]
    rows.append(("margin", "Least margin", "dB", least_db))
    for limit in LIMITS:
        label = f"Worst elevation, Part {limit.letter}"
        rows.append((f"worst_elevation_{limit.key}", label, "deg", elevations_deg.get(limit.key, math.nan)))
    rows += [
        ("highest_power", f"Power for zero margin, {wording.UNCHECKED}", "dBW", emission.power_dbw + least_db),
        ("lowest_height", f"Height from which all Parts are met, {wording.UNCHECKED}", "km", lowest.all_parts_km),
        (
            "lowest_height_ground",
            f"Height from which Parts B and C are met, {wording.UNCHECKED}",
            "km",
            lowest.ground_parts_km,
        ),
    ]
    note = "A positive margin complies. Elevations are negative below the horizontal."
    blanks = {"value": f"the Part does not apply, or no height up to {HIGHEST_KM:g} km complies"}
    return Sheet("summary", "Summary", summary_frame(rows), note, blanks)


def with_permitted_height(result: Result[None], height_km: float) -> Result[None]:
    """Return the result with the lowest permitted height as the last row of its summary, which is its first table."""
    first, *others = result.sheets
    row = summary_frame([("permitted_height", "Lowest permitted height", "km", height_km)])
    return replace(result, sheets=(replace(first, frame=pd.concat([first.frame, row], ignore_index=True)), *others))


def parts_sheet(emission: Emission, parts: Sequence[PartAssessment]) -> Sheet:
    """Return a row for each of Parts A to E: whether it applies, its finding, and whom it concerns."""
    findings = {part.letter: text for part, text in PROVISIONS.items()}
    for item in parts:
        outcome = "Met" if item.margin_db >= -ROUNDING_DB else "Exceeded"
        where = wording.direction_text(item.elevation_deg)
        findings[item.mask.limit.letter] = f"{outcome} by {figure_text(abs(item.margin_db), 2)} dB, {where}."
    rows = []
    for part in (*LIMITS, *PROVISIONS):
        inside_mhz = float(part.overlap_mhz(*emission.carriers_mhz.T).sum())
        outcome = findings[part.letter] if inside_mhz else "Does not apply."
        concerned = wording.CONCERNED[part.letter] if inside_mhz else ""
        rows.append((part.letter, part.protects, part.band, inside_mhz, outcome, concerned))
    columns = {
        **wording.PARTS,
        "carrier_in_band_mhz": Heading("Carriers in the band", "MHz"),
        "finding": Heading("Finding"),
        "concerned": Heading("Administrations concerned"),
    }
    return Sheet("parts", "Parts A to E", pd.DataFrame(rows, columns=list(columns)), columns=columns)


def budget(inputs: AircraftInputs, emission: Emission, worst: PartAssessment) -> Sheet:
    range_km = float(worst.mask.range_km(worst.theta_deg, worst.altitude_km))
    ray = wording.Ray(worst.tilt_deg, worst.elevation_deg, worst.theta_deg, range_km)
    terms = [
        Term("Height above the ground", "km", worst.altitude_km),
        *wording.budget_terms(worst.mask, emission, emission.power_dbw, inputs.feeder_loss_db, ray),
    ]
    return budget_sheet("Link budget", terms, f"The ray with the least margin, against {worst.mask.limit.label}.")


def envelope(frame: pd.DataFrame, inputs: AircraftInputs) -> Sheet:
    columns = {
        "altitude_km": _HEIGHT,
        "bank_deg": Heading("Bank", "deg"),
        "frequency_mhz": Heading("Frequency", "MHz", 2),
        "permitted_power_dbw": Heading("Maximum permitted power", "dBW", 2),
    }
    note = "Each row holds at its own height and bank, under every assumption that can be checked."
    if inputs.emitters is not None:
        note += (
            " The power is the total of the emitters, scaled together. The frequency is the middle of their carriers, "
            "which are moved together."
        )
    return Sheet("envelope", "Operating table", frame, note, columns=columns)


def ray_sheets(inputs: AircraftInputs, parts: Sequence[PartAssessment]) -> Iterator[Sheet]:
    """Yield the tables by direction and by height."""
    note = "E.i.r.p. is that of the total power, at the worst azimuth. Pfd is in the reference bandwidth."
    worst = pd.concat([part.worst for part in parts], ignore_index=True)
    yield Sheet("worst", "The worst direction for each Part", worst, note, columns=_RAYS)
    yield Sheet(
        "test-mask",
        "Simplified test mask",
        pd.concat([part.test_mask(inputs.mask_step_deg) for part in parts], ignore_index=True),
        "For this height, against the local horizontal; never above the exact mask. The density is the mean over the "
        "Part's reference bandwidth; beside it is the same level for the whole emission.",
        columns=_STEPS,
    )
    directions = pd.concat([part.directions() for part in parts], ignore_index=True)
    yield Sheet("directions", "E.i.r.p. and masks by elevation", directions, note, columns=_RAYS, bulk=True)

    heights_km = np.union1d(HEIGHTS_KM, [inputs.altitude_km])
    margins_db = {part.mask.limit.margin_column: part.margins_db(heights_km) for part in parts}
    columns = {"altitude_km": _HEIGHT} | {name: wording.PART_MARGINS[name] for name in margins_db}
    frame = pd.DataFrame({"altitude_km": heights_km, **margins_db})
    yield Sheet("heights", "Margins by height", frame, columns=columns, bulk=True)
