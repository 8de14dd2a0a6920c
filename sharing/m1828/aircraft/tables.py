"""The tables of m1828.aircraft."""

import math
from collections.abc import Iterable

import pandas as pd

from sharing.m1828.aircraft.assessment import Assessment
from sharing.m1828.aircraft.inputs import AircraftInputs
from sharing.m1828.common import fields, wording
from sharing.m1828.common.limits import LIMITS, PROVISIONS
from sharing.m1828.common.wording import PART, PART_MARGINS, PARTS
from sharing.model.result import Heading, Sheet, figure_text, summary_frame

_RAYS = {
    "part": PART,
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
    "part": PART,
    "from_elevation_deg": Heading("From", "deg", 2, "Elevation"),
    "to_elevation_deg": Heading("To", "deg", 2, "Elevation"),
    "eirp_dbw_mhz": Heading("Density", "dB(W/MHz)", 1, "Highest e.i.r.p."),
    "carrier_eirp_dbw": Heading("Whole carrier", "dBW", 1, "Highest e.i.r.p."),
}


def summary(inputs: AircraftInputs, assessments: list[Assessment], heights_km: tuple[float, float]) -> Sheet:
    margins = {item.mask.limit.key: item.margin_db for item in assessments}
    angles = {item.mask.limit.key: item.elevation_deg for item in assessments}
    least_db = min(margins.values(), default=math.nan)
    rows = [
        *((f"margin_{x.key}", f"Margin, {x.label}", "dB", margins.get(x.key, math.nan)) for x in LIMITS),
        ("margin", "Least margin", "dB", least_db),
        *(
            (f"worst_elevation_{x.key}", f"Worst elevation, Part {x.letter}", "deg", angles.get(x.key, math.nan))
            for x in LIMITS
        ),
        ("highest_power", "Highest complying power", "dBW", inputs.power_dbw + least_db),
        ("lowest_height", "Lowest complying height", "km", heights_km[1]),
        ("lowest_height_ground", "Lowest height for Parts B and C alone", "km", heights_km[0]),
    ]
    note = "A positive margin complies. Elevations are negative below the horizontal."
    blanks = {"value": f"the Part does not apply to this carrier, or no height up to {fields.HIGHEST_KM:g} km complies"}
    return Sheet("summary", "Summary", summary_frame(rows), note, blanks)


def parts(inputs: AircraftInputs, assessments: list[Assessment]) -> Sheet:
    findings = {part.letter: text for part, text in PROVISIONS.items()}
    for item in assessments:
        outcome = "Met" if item.margin_db >= -wording.ROUNDING_DB else "Exceeded"
        where = wording.direction_text(item.elevation_deg)
        findings[item.mask.limit.letter] = f"{outcome} by {figure_text(abs(item.margin_db), 2)} dB, {where}."
    rows = []
    for part in (*LIMITS, *PROVISIONS):
        inside_mhz = float(part.overlap_mhz(inputs.frequency_mhz, inputs.bandwidth_mhz))
        finding = findings[part.letter] if inside_mhz else "Does not apply."
        rows.append((part.letter, part.protects, part.band, inside_mhz, finding))
    columns = {**PARTS, "carrier_in_band_mhz": Heading("Carrier in the band", "MHz"), "finding": Heading("Finding")}
    return Sheet("parts", "Parts A to E", pd.DataFrame(rows, columns=list(columns)), columns=columns)


def ray_sheets(assessments: list[Assessment]) -> Iterable[Sheet]:
    note = "E.i.r.p. is the whole carrier's, at the worst azimuth. Pfd is in the reference bandwidth."
    worst = pd.concat([item.worst for item in assessments], ignore_index=True)
    yield Sheet("worst", "The worst direction for each Part", worst, note, columns=_RAYS)
    yield Sheet(
        "test-mask",
        "Simplified test mask",
        pd.concat([item.test_mask() for item in assessments], ignore_index=True),
        "For this height, against the local horizontal; never above the exact mask. The density is the mean over the "
        "Part's reference bandwidth; beside it is the same level for the whole of this carrier.",
        columns=_STEPS,
    )
    directions = pd.concat([item.directions() for item in assessments], ignore_index=True)
    yield Sheet("directions", "E.i.r.p. and masks by elevation", directions, note, columns=_RAYS, bulk=True)


def by_height(heights: pd.DataFrame) -> Sheet:
    known = {"altitude_km": Heading("Height", "km"), **PART_MARGINS}
    return Sheet(
        "heights", "Margins by height", heights, columns={name: known[name] for name in heights.columns}, bulk=True
    )
