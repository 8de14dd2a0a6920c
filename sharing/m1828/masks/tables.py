"""The tables of m1828.masks, with the derivation of Part A's limit."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.limits import AMRS, FSS, PROVISIONS, WAS, amrs_gain_dbi, was_gain_dbi
from sharing.m1828.common.wording import PART, PARTS
from sharing.m1828.masks.inputs import MasksInputs
from sharing.model.published import Check
from sharing.model.result import Heading, Sheet, figure_text
from sharing.radio.units import isotropic_area_db_m2, noise_dbw

Row = tuple[str, str, str, float]

_MHZ_DB_HZ = 60

# Part C's receiver.
_TEMPERATURE_K = 290
_NOISE_FIGURE_DB = 10
_I_OVER_N_DB = -6
_IMPLEMENTATION_LOSS_DB = 5


def part_a(inputs: MasksInputs) -> list[Row]:
    """Return the derivation of Part A's limit as rows of the summary, in the order of Annex 1."""
    # The interference that the satellite can bear from all the aircraft.
    noise_power_dbw = noise_dbw(inputs.noise_temperature_k, 1e6 * FSS.reference_mhz)
    i_over_n_db = 10 * math.log10(inputs.noise_increase_percent / 100)
    aggregate_dbw = noise_power_dbw + i_over_n_db

    # pfd = I − Gr + Lfeed + Lpol − 10 log N + 10 log(4π/λ²)
    losses_db = inputs.satellite_feeder_loss_db + inputs.polarization_loss_db
    transmitters_db = 10 * math.log10(inputs.transmitters)
    aperture_db = -isotropic_area_db_m2(inputs.frequency_mhz / 1e3)
    pfd_dbw_m2 = aggregate_dbw - inputs.satellite_gain_dbi + losses_db - transmitters_db + aperture_db
    per_hz_dbw_m2 = pfd_dbw_m2 - _MHZ_DB_HZ - FSS.reference_db_mhz
    return [
        ("noise_power", f"Noise at {inputs.noise_temperature_k:g} K", "dB(W/1.23 MHz)", noise_power_dbw),
        ("i_over_n", f"I/N for a {inputs.noise_increase_percent:g} % noise increase", "dB", i_over_n_db),
        ("aggregate_interference", "Tolerable aggregate interference", "dB(W/1.23 MHz)", aggregate_dbw),
        ("satellite_gain", "Less the satellite's antenna gain", "dBi", inputs.satellite_gain_dbi),
        ("feeder_loss", "Plus its feeder loss", "dB", inputs.satellite_feeder_loss_db),
        ("polarization_loss", "Plus the polarization loss", "dB", inputs.polarization_loss_db),
        ("transmitters_term", f"Less 10 log of {inputs.transmitters} transmitters", "dB", transmitters_db),
        ("aperture_term", "Plus 10 log(4 pi / wavelength^2)", "dB(1/m2)", aperture_db),
        ("pfd_limit", "Pfd limit for one aircraft", "dB(W/(m2 1.23 MHz))", pfd_dbw_m2),
        ("pfd_limit_per_hz", "The same limit per hertz", "dB(W/(m2 Hz))", per_hz_dbw_m2),
    ]


def part_c_checks() -> Iterable[Check]:
    """Yield Part C's printed limit beside the one that its listed receiver gives at the band's centre."""
    aperture = -isotropic_area_db_m2((AMRS.low_mhz + AMRS.high_mhz) / 2e3)
    pfd = noise_dbw(_TEMPERATURE_K, 1e6 * AMRS.reference_mhz) + _NOISE_FIGURE_DB + _I_OVER_N_DB + aperture
    why = (
        f"The listed receiver gives {figure_text(pfd)}, or {figure_text(pfd + _IMPLEMENTATION_LOSS_DB)} with its "
        f"{_IMPLEMENTATION_LOSS_DB} dB of implementation loss. The text shows no derivation, so the masks take its "
        "provisional figure as given."
    )
    quantity = "Pfd limit, from the listed receiver"
    unit = "dB(W/(m2 20 MHz))"
    yield Check(
        "Annex 1 Part C", "amrs_pfd_limit", "value", quantity, unit, f"{AMRS.pfd_dbw_m2:g}", pfd, explanation=why
    )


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
    """Return a mask as a table by Annex 2's angle: above the horizontal for the upper mask, below it for a lower."""
    theta_deg, elevation_deg = mask.tabulated_rays_deg(altitude_km)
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
    """Yield the masks' tables: first those of Parts A, B and C, then the upper one's end and the other heights."""
    upper, *lower = masks
    whole = mask_frame(upper, inputs.altitude_km)
    above = whole[whole["angle_deg"] >= 0].reset_index(drop=True)
    gap = whole[whole["angle_deg"] <= 0].reset_index(drop=True)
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
    known = {"part": PART, "altitude_km": Heading("Height above the ground", "km"), **_DOWNWARD}
    columns = {name: known[name] for name in frame.columns}
    yield Sheet("lower-by-height", "Lower masks at each height", frame, columns=columns, bulk=True)


def parts_sheet(masks: tuple[Mask, ...]) -> Sheet:
    """Return what each of Parts A to E requires."""
    rows = []
    for mask in masks:
        limit = mask.limit
        where = "at the satellite's orbit" if mask.upper else "less the receiver's gain Gr(θ), on the ground"
        text = f"{figure_text(limit.pfd_dbw_m2)} {limit.pfd_unit} {where}."
        if limit.key == WAS.key:
            text += " Technical guidance only; an administration may apply a stricter limit."
        if limit.key == AMRS.key:
            text += f" Provisional. {next(iter(part_c_checks())).explanation}"
        rows.append((limit.letter, limit.protects, limit.band, text))
    rows += [(part.letter, part.protects, part.band, text) for part, text in PROVISIONS.items()]
    columns = {**PARTS, "requirement": Heading("Requirement")}
    return Sheet("parts", "Parts A to E", pd.DataFrame(rows, columns=list(columns)), columns=columns)


def patterns_sheet() -> Sheet:
    """Return the receivers' gains at every degree of elevation (Figures 1 and 2)."""
    angle_deg = np.arange(-90.0, 91)
    gains = {"was_gain_dbi": was_gain_dbi(angle_deg), "amrs_gain_dbi": amrs_gain_dbi(angle_deg)}
    columns = {
        "elevation_deg": Heading("Elevation", "deg", 0),
        "was_gain_dbi": Heading("Wireless access", "dBi", 0, "Gain"),
        "amrs_gain_dbi": Heading("AM(R)S", "dBi", 2, "Gain"),
    }
    frame = pd.DataFrame({"elevation_deg": angle_deg, **gains})
    return Sheet("receivers", "The receivers' patterns", frame, columns=columns, bulk=True)
