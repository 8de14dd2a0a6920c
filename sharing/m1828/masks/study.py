"""Annex 1's limits, with Part A derived line by line, and Annex 2's e.i.r.p. masks."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from sharing.m1828 import fields
from sharing.m1828.eirp import Mask
from sharing.m1828.limits import AMRS, ASSUMED_TRANSMITTERS, FSS, PROVISIONS, WAS, amrs_gain_dbi, was_gain_dbi
from sharing.model.inputs import Inputs, integer, number, numbers
from sharing.model.published import Check, check_values
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import isotropic_area_db_m2, noise_dbw

Row = tuple[str, str, str, float]

DERIVATION = "Part A's derivation"


class MasksInputs(Inputs):
    # fmt: off
    altitude_km: float = fields.altitude("Heights")
    satellite_altitude_km: float = fields.satellite_altitude("Heights")
    other_altitudes_km: tuple[float, ...] = numbers((1, 3, 6), "Other aircraft heights", "km", fields.LOWEST_KM,
        fields.HIGHEST_KM, least=0, most=5, group="Heights", assumed=True,
        help="Drawn beside the first in the lower masks, as Figure 4 does.")

    fss_pfd_dbw_m2: float | None = fields.pfd_limit(FSS, empty="as derived from the inputs below")
    was_pfd_dbw_m2: float = fields.pfd_limit(WAS)
    amrs_pfd_dbw_m2: float = fields.pfd_limit(AMRS)

    noise_temperature_k: float = number(550, "Noise temperature", "K", 10, 10000, step=10, group=DERIVATION,
        help="Of the satellite's receiver.", clause="Annex 1 Part A")
    noise_increase_percent: float = number(1, "Allowed noise increase", "%", 0.01, 100, step=0.5, group=DERIVATION,
        help="From all aircraft together.", clause="Annex 1 Note 4")
    satellite_gain_dbi: float = number(4, "Satellite antenna gain", "dBi", -10, 60, group=DERIVATION,
        help="An antenna that covers the whole Earth.", clause="Annex 1 Part A")
    satellite_feeder_loss_db: float = number(2.9, "Satellite feeder loss", "dB", 0, 20, step=0.1, group=DERIVATION,
        help="Between its antenna and its receiver.", clause="Annex 1 Part A")
    polarization_loss_db: float = number(1, "Polarization loss", "dB", 0, 30, step=0.5, group=DERIVATION,
        help="Between the aircraft's antenna and the satellite's.", clause="Annex 1 Part A")
    transmitters: int = integer(ASSUMED_TRANSMITTERS, "Co-channel aircraft", 1, 10000, group=DERIVATION,
        help="Transmitting at once in the satellite's view.", clause="Annex 1 Note 4")
    frequency_mhz: float = number(FSS.low_mhz, "Frequency", "MHz", *fields.FREQUENCY_RANGE_MHZ, group=DERIVATION,
        help="Part A names none; the bottom of its band gives the printed 35.6 dB.", assumed=True)
    # fmt: on


def _part_a(inputs: MasksInputs) -> list[Row]:
    noise = noise_dbw(inputs.noise_temperature_k, 1e6 * FSS.reference_mhz)
    ratio = 10 * math.log10(inputs.noise_increase_percent / 100)
    shared = 10 * math.log10(inputs.transmitters)
    aperture = -isotropic_area_db_m2(inputs.frequency_mhz / 1e3)
    losses = inputs.satellite_feeder_loss_db + inputs.polarization_loss_db
    pfd = noise + ratio - inputs.satellite_gain_dbi + losses - shared + aperture
    return [
        ("noise_power", f"Noise at {inputs.noise_temperature_k:g} K", "dB(W/1.23 MHz)", noise),
        ("i_over_n", f"I/N for a {inputs.noise_increase_percent:g} % noise increase", "dB", ratio),
        ("aggregate_interference", "Tolerable aggregate interference", "dB(W/1.23 MHz)", noise + ratio),
        ("satellite_gain", "Less the satellite's antenna gain", "dBi", inputs.satellite_gain_dbi),
        ("feeder_loss", "Plus its feeder loss", "dB", inputs.satellite_feeder_loss_db),
        ("polarization_loss", "Plus the polarization loss", "dB", inputs.polarization_loss_db),
        ("transmitters_term", f"Less 10 log of {inputs.transmitters} transmitters", "dB", shared),
        ("aperture_term", "Plus 10 log(4 pi / wavelength^2)", "dB(1/m2)", aperture),
        ("pfd_limit", "Pfd limit for one aircraft", "dB(W/(m2 1.23 MHz))", pfd),
        ("pfd_limit_per_hz", "The same limit per hertz", "dB(W/(m2 Hz))", pfd - 60 - FSS.reference_db_mhz),
    ]


def _part_c_checks() -> Iterable[Check]:
    """Part C's limit beside what its listed receiver gives: noise figure 10 dB, I/N −6 dB, at the band's centre."""
    aperture = -isotropic_area_db_m2((AMRS.low_mhz + AMRS.high_mhz) / 2e3)
    pfd = noise_dbw(290, 1e6 * AMRS.reference_mhz) + 10 - 6 + aperture
    why = (
        f"The listed receiver gives {figure_text(pfd)}, or {figure_text(pfd + 5)} with its 5 dB of implementation "
        "loss. The text shows no derivation, so the masks take its provisional figure as given."
    )
    quantity, unit = "Pfd limit, from the listed receiver", "dB(W/(m2 20 MHz))"
    yield Check(
        "Annex 1 Part C", "amrs_pfd_limit", "value", quantity, unit, f"{AMRS.pfd_dbw_m2:g}", pfd, explanation=why
    )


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


def _mask_sheets(inputs: MasksInputs, masks: tuple[Mask, ...]) -> Iterable[Sheet]:
    upper, *lower = masks
    whole = mask_frame(upper, inputs.altitude_km)
    above, gap = (whole[rows].reset_index(drop=True) for rows in (whole["angle_deg"] >= 0, whole["angle_deg"] <= 0))
    yield Sheet("upper", "Upper mask, Part A", above, "angle_deg is above the aircraft's horizontal.")
    for mask in lower:
        note = "angle_deg is below the horizontal. The first row grazes the Earth; shallower rays miss it."
        title = f"Lower mask, Part {mask.limit.letter}"
        yield Sheet(f"lower-{mask.limit.key}", title, mask_frame(mask, inputs.altitude_km), note)
    note = "Annex 2's masks leave these angles out, but a satellite is in view there and Part A's limit holds."
    yield Sheet("upper-to-limb", "Upper mask, from the Earth's limb to the horizontal", gap, note)
    frames = [
        mask_frame(mask, height)[["angle_deg", "eirp_dbw_mhz"]].assign(part=mask.limit.letter, altitude_km=height)
        for mask in lower
        for height in sorted({inputs.altitude_km, *inputs.other_altitudes_km})
    ]
    frame = pd.concat(frames, ignore_index=True)[["part", "altitude_km", "angle_deg", "eirp_dbw_mhz"]]
    yield Sheet("lower-by-height", "Lower masks at each height", frame)


def _parts_sheet(masks: tuple[Mask, ...]) -> Sheet:
    rows = []
    for mask in masks:
        limit = mask.limit
        where = "at the satellite's orbit" if mask.upper else "less the receiver's gain Gr(θ), on the ground"
        text = f"{figure_text(limit.pfd_dbw_m2)} {limit.pfd_unit} {where}."
        if limit.key == AMRS.key:
            text += f" Provisional. {next(iter(_part_c_checks())).explanation}"
        rows.append((limit.letter, limit.protects, limit.band, text))
    rows += [(part.letter, part.protects, part.band, text) for part, text in PROVISIONS.items()]
    return Sheet("parts", "Parts A to E", pd.DataFrame(rows, columns=["part", "protects", "band", "requirement"]))


def _patterns_sheet() -> Sheet:
    angle_deg = np.arange(-90.0, 91)
    gains = {"was_gain_dbi": was_gain_dbi(angle_deg), "amrs_gain_dbi": amrs_gain_dbi(angle_deg)}
    return Sheet("receivers", "The receivers' patterns", pd.DataFrame({"elevation_deg": angle_deg, **gains}))


def compute(inputs: MasksInputs, _progress: Progress) -> Result:
    derivation = _part_a(inputs)
    derived = {row: value for row, _, _, value in derivation}["pfd_limit"]
    used = derived if inputs.fss_pfd_dbw_m2 is None else inputs.fss_pfd_dbw_m2
    masks = fields.masks_of(inputs.model_copy(update={"fss_pfd_dbw_m2": used}))
    mask_sheets = tuple(_mask_sheets(inputs, masks))
    up, was, amrs = (float(sheet.frame["eirp_dbw_mhz"].min()) for sheet in mask_sheets[:3])
    height = f"{inputs.altitude_km:g} km"
    summary = summary_frame(
        [
            *derivation,
            (
                "horizon_dip",
                f"The Earth's limb below the horizontal, from {height}",
                "deg",
                float(horizon_arc_deg(inputs.altitude_km)),
            ),
            ("lowest_upper", "Lowest point of the upper mask", "dB(W/MHz)", up),
            ("lowest_was", "Lowest point of Part B's lower mask", "dB(W/MHz)", was),
            ("lowest_amrs", "Lowest point of Part C's lower mask", "dB(W/MHz)", amrs),
        ]
    )
    changed = inputs.changed()
    rederived = any(inputs.described()[key].group == DERIVATION for key in changed)
    unused = rederived and abs(used - derived) > 0.05
    text = f"Part A's limit now derives as {figure_text(derived)}, but the upper mask still uses {figure_text(used)}."
    return Result(
        Verdict(
            "info",
            f"At {height} an aircraft may radiate {figure_text(up, 2)} dB(W/MHz) in any direction above the Earth's "
            f"limb. Toward the ground the figure is {figure_text(was, 2)} in {WAS.band} and {figure_text(amrs, 2)} in "
            f"{AMRS.band}.",
        ),
        (
            Headline("Upward, Part A", up, "dB(W/MHz)", 2, "The mask's lowest point."),
            Headline("Downward, Part B", was, "dB(W/MHz)", 2, "The mask's lowest point."),
            Headline("Downward, Part C", amrs, "dB(W/MHz)", 2, "The mask's lowest point. Provisional."),
            Headline("Part A limit, derived", derived, FSS.pfd_unit),
        ),
        (
            Sheet(
                "summary",
                "Part A line by line, and the masks' lowest points",
                summary,
                checks=check_values("M.1828", summary),
                judged=not rederived and "altitude_km" not in changed,
            ),
            _parts_sheet(masks),
            *mask_sheets,
            _patterns_sheet(),
        ),
        (Notice("info", text),) * unused,
        actions=(Action("Draw the mask for the derived limit", {"fss_pfd_dbw_m2": None}),) * unused,
        detail=None,
    )


STUDY = Study(
    "m1828.masks",
    "Limits and masks",
    "What e.i.r.p. may an aircraft radiate in each direction?",
    MasksInputs,
    compute,
    method=(
        Step(
            "Annex 1 Part A",
            "N co-channel aircraft share a small rise in the satellite's noise, in B = 1.23 MHz.",
            "I = 10 log(k T B) + 10 log(ΔT/T)\npfd = I − Gr + Lfeed + Lpol − 10 log N + 10 log(4π / λ²)",
        ),
        Step(
            "Annex 1 Parts B and C",
            "On the ground the limit falls by the receiver's gain at the arrival angle θ: a table of steps for "
            "Part B, and for Part C the larger of G1 and G2.",
            "G1 = 6 − 12 (θ / 27)²\nG2 = −6 + 10 log(max(|θ| / 27, 1)^−1.5 + 0.7)",
        ),
        Step(
            "Annex 2 Part A",
            "From height H, a ray θ above the horizontal meets the satellite's orbit after d km. Re is 6378 km.",
            "γ = arccos((Re + H) cos θ / (Re + Hsat))\n"
            "d² = (Re + H)² + (Re + Hsat)² − 2 (Re + H)(Re + Hsat) cos(γ − θ)",
        ),
        Step(
            "Annex 2 Part B",
            "A ray γ below the horizontal arrives on the ground at θ, unless it misses the Earth.",
            "θ = arccos((Re + H) cos γ / Re)\nd² = Re² + (Re + H)² − 2 Re (Re + H) cos(γ − θ)",
        ),
        Step("Annex 2", "Free space, with the limit taken per MHz.", "e.i.r.p. = pfd + 10 log(4π d²) + 60"),
    ),
    assumptions=(
        "The masks are for a flat spectrum at least as wide as the limit's reference bandwidth. The study "
        "m1828.aircraft handles narrower carriers, which may have a higher density.",
        "Annex 2 Part A calls d the distance to the ground; its formula gives the distance to the satellite.",
        "We continue the upper mask down to the Earth's limb, and apply Annex 2 Part B to Part C's limit too.",
        "A grazing ray takes Part B's gain for just above 0°, the stricter side of that step.",
    ),
    presets=(
        Preset("Low flight, 1.5 km", {"altitude_km": 1.5, "other_altitudes_km": (0.3, 0.6, 3)}, featured=True),
        Preset("Part A derived for 50 aircraft", {"transmitters": 50, "fss_pfd_dbw_m2": None}),
    ),
    verify=_part_c_checks,
)
