"""The headings, notices and method text that the M.1828 studies share."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sharing.m1828.common.antennas import has_several_cuts
from sharing.m1828.common.limits import FSS, LIMITS, MLS, PROVISIONS, SECURITY, TOUCHING_MHZ, Limit
from sharing.model.result import Heading, Notice, figure_text
from sharing.model.study import Step
from sharing.radio.units import floats, to_db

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
    f"margin_{limit.key}_db": Heading(f"Part {limit.letter}", "dB", 2, "Margin") for limit in LIMITS
}


ROUNDING_DB = 1e-9  # a margin of zero complies, whichever way the arithmetic rounds it

METHOD = (
    Step(
        "Annex 1",
        "A Part counts what lies in its band, and of that no more than one reference bandwidth holds. "
        "Part C's limit is provisional.",
        latex=(r"P = P_t - L_f + 10 \log \frac{\min(B_{in}, B_{ref})}{B}",),
        symbols={
            "P": "power that counts, dBW",
            "P_t": "the transmitter's power, dBW",
            "L_f": "feeder loss, dB",
            "B": "the carrier's bandwidth",
            "B_{in}": "its part in the band",
            "B_{ref}": "the limit's reference bandwidth",
        },
    ),
    Step(
        "Annex 2",
        "Each ray goes to the satellite's orbit if it clears the Earth's limb, and to the ground if it does not. "
        "The margin is the smallest over all rays.",
        latex=(r"\mathrm{pfd} = P + G - 10 \log (4 \pi d^2)", r"M = \mathrm{pfd}_{lim} - G_r(\theta) - \mathrm{pfd}"),
        symbols={
            "G": "the aircraft's gain along the ray, dBi",
            "d": "the ray's length, m",
            r"\mathrm{pfd}_{lim}": "the Part's limit",
            r"G_r(\theta)": "the receiver's gain at the angle of arrival, dBi; none for Part A",
            "M": "margin, dB",
        },
    ),
    Step(
        "Attitude",
        "Bank and pitch tilt the antenna by τ. Each elevation then takes the highest gain found round the horizon.",
        latex=(r"\cos \tau = \cos \phi \, \cos \psi",),
        symbols={r"\tau": "tilt from the vertical", r"\phi": "bank", r"\psi": "pitch"},
    ),
)

ASSUMPTIONS = (
    "The carrier's spectrum is flat, with nothing outside its bandwidth.",
    "Part A is also checked from the horizontal down to the Earth's limb, which Annex 2's masks leave out.",
    "A satellite or a receiver may lie in any direction. The airframe shields nothing that the pattern does not show.",
    "The dipole has 2.15 dBi, and its nulls stop at −40 dBi.",
    "Of several azimuth cuts, each elevation takes the highest gain. With bank or pitch that errs on the safe side.",
)


def direction_text(elevation_deg: float) -> str:
    if abs(elevation_deg) > 89.95:
        return "straight up" if elevation_deg > 0 else "straight down"
    return f"{figure_text(abs(elevation_deg))}° {'below' if elevation_deg < 0 else 'above'} the horizontal"


def shared_notices(inputs: Any, frequency_mhz: ArrayLike, bandwidth_mhz: ArrayLike, tilted: bool) -> Iterable[Notice]:
    if MLS.overlap_mhz(frequency_mhz, bandwidth_mhz).any():
        text = f"Not checked here: Part D, by which the landing system has priority in {MLS.band} and is protected "
        text += "by an agreed separation distance (M.1829)"
        if SECURITY.overlap_mhz(frequency_mhz, bandwidth_mhz).any():
            text += "; and Part E, which leaves any overlap with aeronautical security for further study"
        yield Notice("warning", f"{text}.")
    inside_mhz = FSS.overlap_mhz(frequency_mhz, bandwidth_mhz)
    if inside_mhz.any() and (inside_mhz < floats(bandwidth_mhz) - TOUCHING_MHZ).any():
        yield Notice("warning", f"Power outside {FSS.band} is not checked: M.1828 has no pfd limit for it.")
    if own := [f"Part {x.letter}" for x in LIMITS if getattr(inputs, f"{x.key}_pfd_dbw_m2") != x.pfd_dbw_m2]:
        yield Notice("info", f"Your own limit replaces the Recommendation's for {' and '.join(own)}.")
    if tilted and has_several_cuts(inputs.antenna, inputs.pattern):
        text = "The pattern's highest gain over azimuth is used, so with bank or pitch the true margin may be larger."
        yield Notice("info", text)


def narrow_carrier_notices(
    margins_db: Mapping[Limit, ArrayLike], frequency_mhz: ArrayLike, bandwidth_mhz: ArrayLike
) -> Iterable[Notice]:
    """Annex 2 spreads each limit evenly over its reference bandwidth, which a narrow carrier does not fill."""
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
            f"This narrow carrier meets the pfd limits, yet in its own megahertz it stands {' and '.join(above)} "
            "e.i.r.p. mask of Annex 2, which spreads the limit over its whole reference bandwidth. A test against the "
            "per-MHz mask would fail it."
        )
        yield Notice("info", text)
