"""What the M.1828 studies say alike: headings, the verdict's finding, notices, the method and the link budget."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sharing.m1828.common.antennas import worst_gain_dbi
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.emitters import Emission
from sharing.m1828.common.fields import TransmitterInputs
from sharing.m1828.common.limits import FSS, LIMITS, MLS, PROVISIONS, ROUNDING_DB, SECURITY, TOUCHING_MHZ, WAS, Limit
from sharing.model.budget import Term
from sharing.model.inputs import Inputs
from sharing.model.notation import joined
from sharing.model.result import Heading, Notice, figure_text
from sharing.model.study import Step
from sharing.radio.units import floats, spreading_db_m2, to_db

PART = Heading("Part")
PARTS: Mapping[str, Heading] = {
    "part": PART,
    "protects": Heading(
        "Protects",
        words={part.protects: part.protects[0].upper() + part.protects[1:] for part in (*LIMITS, *PROVISIONS)},
    ),
    "band": Heading("Band"),
}
PART_MARGINS: Mapping[str, Heading] = {
    limit.margin_column: Heading(f"Part {limit.letter}", "dB", 2, "Margin") for limit in LIMITS
}
UNCHECKED = "assumptions not checked"  # ends the label of a figure that is no permitted level

# The standing of each Part's limit, and the administrations that each Part concerns.
_STANDING = {"A": "limit", "B": "guidance limit", "C": "provisional limit"}
_GUIDANCE = "Part B is technical guidance only, and an administration may apply a stricter limit."
_CAVEATS = {"B": f" {_GUIDANCE}", "C": " This limit is provisional."}
CONCERNED = {
    "A": "Those responsible for fixed-satellite networks that receive in the band",
    "B": "Those on whose territory the pfd arrives",
    "C": "Those on whose territory the pfd arrives",
    "D": "Those that operate a microwave landing system nearby, by bilateral coordination",
    "E": "Those that use aeronautical security on overlapping frequencies",
}


def _has_attitude(inputs: TransmitterInputs) -> bool:
    """Return whether bank and pitch can matter, as an input or as columns of a track."""
    values = dict(inputs)
    in_track = "track" in values and {"bank_deg", "pitch_deg"} & set(values["track"].frame)
    return bool(in_track) or inputs.described()["bank_deg"].applies(values)


METHOD = (
    Step(
        "Annex 1",
        "The limits are for the aircraft, so its emitters add in each direction. A Part counts the reference "
        "bandwidth within its band that holds the most.",
        latex=(
            r"s_i = \min \left( 1, 10^{K / 10} \frac{b_i}{B_i} \right)",
            r"E = 10 \log \sum_i s_i \, 10^{(P_i - L_f + G_i) / 10}",
        ),
        symbols={
            "s_i": "the share of emitter i's power in the reference bandwidth",
            "K": "peak spectral density above the mean, dB",
            "B_i": "the emitter's bandwidth",
            "b_i": "its part in the reference bandwidth",
            "E": "e.i.r.p. in the reference bandwidth, dBW",
            "P_i": "the emitter's power, dBW",
            "L_f": "feeder loss, dB",
            "G_i": "its antenna's gain in that direction, dBi",
        },
    ),
    Step(
        "Annex 2",
        "Each ray goes through free space: to the satellite's orbit if it clears the Earth's limb, and otherwise to "
        "the ground. The margin is the least over all rays.",
        latex=(r"\mathrm{pfd} = E - 10 \log (4 \pi d^2)", r"M = \mathrm{pfd}_{lim} - G_r(\theta) - \mathrm{pfd}"),
        symbols={
            "d": "the ray's length, m",
            r"\mathrm{pfd}_{lim}": "the Part's limit",
            r"G_r(\theta)": "the receiver's gain at the angle of arrival, dBi; none for Part A",
            "M": "margin, dB",
        },
    ),
    Step(
        "Attitude",
        "Bank and pitch tilt the antennas by τ. Each elevation then takes the highest gain found round the horizon.",
        latex=(r"\cos \tau = \cos \phi \, \cos \psi",),
        symbols={r"\tau": "tilt from the vertical", r"\phi": "bank", r"\psi": "pitch"},
        when=_has_attitude,
    ),
)

ASSUMPTIONS = (
    "Emissions outside a carrier's bandwidth are not included.",
    "Part A is also checked from the horizontal down to the Earth's limb, which Annex 2's masks leave out.",
    "A satellite or a receiver may lie in any direction. The airframe shields nothing that the pattern does not show.",
)


def direction_text(elevation_deg: float) -> str:
    if abs(elevation_deg) > 89.95:
        return "straight up" if elevation_deg > 0 else "straight down"
    return f"{figure_text(abs(elevation_deg))}° {'below' if elevation_deg < 0 else 'above'} the horizontal"


def _limit_text(limit: Limit) -> str:
    return f"the {_STANDING[limit.letter]} of Part {limit.letter} ({limit.protects})"


def finding(margins_db: Mapping[Limit, float], where: str, subject: str = "the pfd") -> str:
    """Return the verdict's clause on the Parts that apply: the least margin, or else every Part that is exceeded.

    `where` says in which direction, or at which moment, the margin is least.
    """
    worst, *others = sorted(margins_db, key=lambda limit: margins_db[limit])
    amount = f"{figure_text(abs(margins_db[worst]), 2)} dB"
    if margins_db[worst] >= -ROUNDING_DB:
        return f"{subject} is {amount} below {_limit_text(worst)}, {where}"
    also = [
        f"Part {limit.letter} by {figure_text(-margins_db[limit], 2)} dB"
        for limit in others
        if margins_db[limit] < -ROUNDING_DB
    ]
    clause = f"{subject} is {amount} above {_limit_text(worst)}, {where}"
    return f"{clause}, and also exceeds {joined(also)}" if also else clause


def provisions(inputs: Inputs, letters: Collection[str]) -> tuple[str, ...]:
    """Say for a report what each of these Parts requires, what standing it has, and whom it concerns."""
    texts = {part.letter: text for part, text in PROVISIONS.items()}
    for limit in LIMITS:
        applied = dict(inputs).get(f"{limit.key}_pfd_dbw_m2")
        level = f"{figure_text(limit.pfd_dbw_m2)} {limit.pfd_unit}"
        where = "at the Earth's surface, less the receiver's gain" if limit.receiver_dbi else "at the satellite's orbit"
        texts[limit.letter] = f"The pfd of one aircraft is limited to {level} {where}.{_CAVEATS.get(limit.letter, '')}"
        if applied not in (None, limit.pfd_dbw_m2):
            texts[limit.letter] += f" This study applies {figure_text(applied)} in its place."
    return tuple(
        f"Annex 1 Part {part.letter} ({part.protects}, {part.band}): {texts[part.letter]} "
        f"Administrations concerned: {CONCERNED[part.letter][0].lower()}{CONCERNED[part.letter][1:]}."
        for part in (*LIMITS, *PROVISIONS)
        if part.letter in letters
    )


def parts_reached(emissions: Sequence[Emission]) -> list[str]:
    """Return the letters of the Parts in whose bands any of these carriers lies."""
    carriers_mhz = np.vstack([emission.carriers_mhz for emission in emissions]).T
    return [part.letter for part in (*LIMITS, *PROVISIONS) if part.overlap_mhz(*carriers_mhz).any()]


def shared_notices(inputs: TransmitterInputs, emissions: Sequence[Emission], tilted: bool) -> Iterator[Notice]:
    """Yield what the verdict leaves unchecked for these carriers, and how the limits and the pattern were taken."""
    frequency_mhz, bandwidth_mhz = np.vstack([emission.carriers_mhz for emission in emissions]).T
    if MLS.overlap_mhz(frequency_mhz, bandwidth_mhz).any():
        text = f"Not checked: Part D, by which the landing system has priority in {MLS.band} and is protected "
        text += "by an agreed separation distance (M.1829)"
        if SECURITY.overlap_mhz(frequency_mhz, bandwidth_mhz).any():
            text += "; and Part E, which leaves any overlap with aeronautical security for further study"
        yield Notice("warning", f"{text}.")
    inside_mhz = FSS.overlap_mhz(frequency_mhz, bandwidth_mhz)
    if inside_mhz.any() and (inside_mhz < bandwidth_mhz - TOUCHING_MHZ).any():
        yield Notice("warning", f"Power outside {FSS.band} is not checked: M.1828 has no pfd limit for it.")

    values = dict(inputs)
    replaced = [f"Part {limit.letter}" for limit in LIMITS if values[f"{limit.key}_pfd_dbw_m2"] != limit.pfd_dbw_m2]
    if replaced:
        yield Notice("warning", f"The limit applied for {joined(replaced)} is not the Recommendation's.")
    if WAS.overlap_mhz(frequency_mhz, bandwidth_mhz).any():
        yield Notice("info", _GUIDANCE)
    pattern = inputs.pattern.frame
    has_cuts = "azimuth_deg" in pattern and pattern["azimuth_deg"].nunique() > 1
    if tilted and has_cuts and inputs.described()["pattern"].applies(values):
        text = "The pattern's highest gain over azimuth is used, so with bank or pitch the true margin may be larger."
        yield Notice("info", text)


def narrow_carrier_notices(
    margins_db: Mapping[Limit, ArrayLike], frequency_mhz: ArrayLike, bandwidth_mhz: ArrayLike
) -> Iterator[Notice]:
    """Say where a single carrier meets the pfd limits, yet stands above Annex 2's masks in its own megahertz.

    The masks spread each limit evenly over its reference bandwidth, which a narrow carrier does not fill.
    """
    if any((floats(margin_db) < -ROUNDING_DB).any() for margin_db in margins_db.values()):
        return
    above = []
    for limit, margin_db in margins_db.items():
        filled_mhz = np.clip(limit.overlap_mhz(frequency_mhz, bandwidth_mhz), 1, limit.reference_mhz)
        excess_db = np.fmax.reduce(to_db(limit.reference_mhz / filled_mhz) - floats(margin_db), axis=None)
        if excess_db >= 0.005:
            above.append(f"{figure_text(excess_db, 2)} dB above Part {limit.letter}'s")
    if above:
        text = (
            f"This narrow carrier meets the pfd limits, yet in its own megahertz it stands {joined(above)} "
            "e.i.r.p. mask of Annex 2, which spreads the limit over its whole reference bandwidth. A test against the "
            "per-MHz mask would fail it."
        )
        yield Notice("info", text)


@dataclass(frozen=True)
class Ray:
    """One ray from a tilted aircraft: its elevation there, Annex 2's angle θ, and its length."""

    tilt_deg: float
    elevation_deg: float
    theta_deg: float
    range_km: float


def budget_terms(mask: Mask, emission: Emission, power_dbw: float, feeder_loss_db: float, ray: Ray) -> list[Term]:
    """Return the link budget of one ray, from the emission's total power to the mask's limit."""
    limit = mask.limit
    equivalent = emission.equivalents[limit.key]
    gain_dbi = float(worst_gain_dbi(equivalent.antenna, ray.elevation_deg, ray.tilt_deg))
    eirp_dbw = power_dbw - feeder_loss_db + equivalent.share_db + gain_dbi
    spreading_db = float(spreading_db_m2(ray.range_km))
    reference = f"{limit.reference_mhz:g} MHz"
    count = len(emission.emitters)
    peak = f", at a peak density of {emission.peak_density_db:g} dB" if emission.peak_density_db else ""

    terms = [
        Term("Transmitter power" if count == 1 else f"Total power of {count} emitters", "dBW", power_dbw, -power_dbw),
        Term("Feeder loss", "dB", feeder_loss_db, feeder_loss_db),
        Term(f"Share in the strongest {reference}{peak}", "dB", equivalent.share_db, -equivalent.share_db),
        Term("Tilt of the aircraft", "deg", ray.tilt_deg),
        Term("Elevation of the ray at the aircraft", "deg", ray.elevation_deg),
        Term("Antenna gain" if count == 1 else "Gain of the antennas, weighted by power", "dBi", gain_dbi, -gain_dbi),
        Term(f"E.i.r.p. in {reference}", "dBW", eirp_dbw),
        Term("Distance to the satellite's orbit" if mask.upper else "Distance to the receiver", "km", ray.range_km),
        Term("Spreading loss, 10 log(4π d²)", "dB(m2)", spreading_db, spreading_db),
        Term(f"Pfd in {reference}", "dB(W/m2)", eirp_dbw - spreading_db),
    ]
    if limit.receiver_dbi:
        receiver_dbi = float(limit.receiver_dbi(ray.theta_deg))
        terms.append(Term("Angle of arrival", "deg", ray.theta_deg))
        terms.append(Term("Receiver's antenna gain, Gr(θ)", "dBi", receiver_dbi, -receiver_dbi))
    terms.append(Term(f"Limit of Part {limit.letter} in {reference}", "dB(W/m2)", limit.pfd_dbw_m2, limit.pfd_dbw_m2))
    return terms
