"""The tables of m1828.masks."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from sharing.m1828.eirp import Mask
from sharing.m1828.headings import PART, PARTS
from sharing.m1828.limits import AMRS, PROVISIONS, amrs_gain_dbi, was_gain_dbi
from sharing.m1828.masks.derivation import part_c_checks
from sharing.m1828.masks.inputs import MasksInputs
from sharing.model.result import Heading, Sheet, figure_text

_UPWARD = {
    "angle_deg": Heading("Angle above the horizontal", "deg", 2),
    "eirp_dbw_mhz": Heading("E.i.r.p. limit", "dB(W/MHz)", 2),
    "range_km": Heading("Distance", "km", 1),
    "pfd_dbw_m2_mhz": Heading("Pfd limit", "dB(W/(m2 MHz))", 2),
}
_DOWNWARD = _UPWARD | {
    "angle_deg": Heading("Angle below the horizontal", "deg", 2),
    "arrival_deg": Heading("Angle of arrival", "deg", 2),
}


def mask_frame(mask: Mask, altitude_km: float) -> pd.DataFrame:
    theta_deg, elevation_deg = mask.rays_deg(altitude_km)
    frame = pd.DataFrame(
        {
            "angle_deg": elevation_deg if mask.upper else -elevation_deg,
            "eirp_dbw_mhz": mask.eirp_dbw_mhz(theta_deg, altitude_km),
            "range_km": mask.range_km(theta_deg, altitude_km),
            "pfd_dbw_m2_mhz": mask.pfd_dbw_m2(theta_deg) - mask.limit.reference_db_mhz,
        }
    )
    return frame if mask.upper else frame.assign(arrival_deg=theta_deg)


def mask_sheets(inputs: MasksInputs, masks: tuple[Mask, ...]) -> Iterable[Sheet]:
    upper, *lower = masks
    whole = mask_frame(upper, inputs.altitude_km)
    above, gap = (whole[rows].reset_index(drop=True) for rows in (whole["angle_deg"] >= 0, whole["angle_deg"] <= 0))
    yield Sheet("upper", "Upper mask, Part A", above, columns=_UPWARD, bulk=True)
    for mask in lower:
        note = "The first row grazes the Earth; shallower rays miss it."
        title = f"Lower mask, Part {mask.limit.letter}"
        yield Sheet(
            f"lower-{mask.limit.key}", title, mask_frame(mask, inputs.altitude_km), note, columns=_DOWNWARD, bulk=True
        )
    note = "Annex 2's masks leave these angles out, but a satellite is in view there and Part A's limit holds."
    yield Sheet(
        "upper-to-limb", "Upper mask, from the Earth's limb to the horizontal", gap, note, columns=_UPWARD, bulk=True
    )
    frames = [
        mask_frame(mask, height)[["angle_deg", "eirp_dbw_mhz"]].assign(part=mask.limit.letter, altitude_km=height)
        for mask in lower
        for height in sorted({inputs.altitude_km, *inputs.other_altitudes_km})
    ]
    frame = pd.concat(frames, ignore_index=True)[["part", "altitude_km", "angle_deg", "eirp_dbw_mhz"]]
    known = {"part": PART, "altitude_km": Heading("Height", "km"), **_DOWNWARD}
    columns = {name: known[name] for name in frame.columns}
    yield Sheet("lower-by-height", "Lower masks at each height", frame, columns=columns, bulk=True)


def parts_sheet(masks: tuple[Mask, ...]) -> Sheet:
    rows = []
    for mask in masks:
        limit = mask.limit
        where = "at the satellite's orbit" if mask.upper else "less the receiver's gain Gr(θ), on the ground"
        text = f"{figure_text(limit.pfd_dbw_m2)} {limit.pfd_unit} {where}."
        if limit.key == AMRS.key:
            text += f" Provisional. {next(iter(part_c_checks())).explanation}"
        rows.append((limit.letter, limit.protects, limit.band, text))
    rows += [(part.letter, part.protects, part.band, text) for part, text in PROVISIONS.items()]
    columns = {**PARTS, "requirement": Heading("Requirement")}
    return Sheet("parts", "Parts A to E", pd.DataFrame(rows, columns=list(columns)), columns=columns)


def patterns_sheet() -> Sheet:
    angle_deg = np.arange(-90.0, 91)
    gains = {"was_gain_dbi": was_gain_dbi(angle_deg), "amrs_gain_dbi": amrs_gain_dbi(angle_deg)}
    columns = {
        "elevation_deg": Heading("Elevation", "deg", 0),
        "was_gain_dbi": Heading("Wireless access", "dBi", 0, "Gain"),
        "amrs_gain_dbi": Heading("AM(R)S", "dBi", 2, "Gain"),
    }
    frame = pd.DataFrame({"elevation_deg": angle_deg, **gains})
    return Sheet("receivers", "The receivers' patterns", frame, columns=columns, bulk=True)
