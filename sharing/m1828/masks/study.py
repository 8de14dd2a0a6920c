"""Annex 1's limits, with Part A derived line by line, and Annex 2's e.i.r.p. masks."""

from sharing.m1828.common import fields, wording
from sharing.m1828.common.limits import AMRS, FSS, LIMITS, WAS
from sharing.m1828.masks import tables
from sharing.m1828.masks.inputs import DERIVATION, MasksInputs
from sharing.m1828.masks.tables import part_a, part_c_checks
from sharing.model.published import check_values
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.sphere import horizon_arc_deg


def compute(inputs: MasksInputs, _progress: Progress) -> Result[None]:
    """Derive Part A's limit, and tabulate the masks. They use the derived limit only where the input is empty."""
    derivation = part_a(inputs)
    derived_dbw_m2 = {row: value for row, _, _, value in derivation}["pfd_limit"]
    used_dbw_m2 = derived_dbw_m2 if inputs.fss_pfd_dbw_m2 is None else inputs.fss_pfd_dbw_m2
    masks = fields.masks_of(inputs.model_copy(update={"fss_pfd_dbw_m2": used_dbw_m2}))
    mask_sheets = tuple(tables.mask_sheets(inputs, masks))
    upper, was, amrs = (float(sheet.frame["eirp_dbw_mhz"].min()) for sheet in mask_sheets[:3])

    height = f"{inputs.altitude_km:g} km"
    limb_deg = float(horizon_arc_deg(inputs.altitude_km))
    summary = summary_frame(
        [
            *derivation,
            ("horizon_dip", f"The Earth's limb below the horizontal, from {height}", "deg", limb_deg),
            ("lowest_upper", "Lowest point of the upper mask", "dB(W/MHz)", upper),
            ("lowest_was", "Lowest point of Part B's lower mask", "dB(W/MHz)", was),
            ("lowest_amrs", "Lowest point of Part C's lower mask", "dB(W/MHz)", amrs),
        ]
    )

    # A derivation that has left the Recommendation's does not reach the mask by itself, so say that.
    changed = inputs.differs_from_default()
    is_rederived = any(inputs.described()[key].group == DERIVATION for key in changed)
    notices = []
    actions = []
    if is_rederived and abs(used_dbw_m2 - derived_dbw_m2) > 0.05:
        text = f"Part A's limit derives as {figure_text(derived_dbw_m2)} {FSS.pfd_unit}"
        notices.append(Notice("warning", f"{text}, but the upper mask still uses {figure_text(used_dbw_m2)}."))
        actions.append(Action("Draw the mask for the derived limit", {"fss_pfd_dbw_m2": None}))

    return Result(
        Verdict(
            "info",
            f"At {height}, an e.i.r.p. density of {figure_text(upper, 2)} dB(W/MHz) meets Part A in every direction "
            f"above the Earth's limb. Toward the ground, the figure is {figure_text(was, 2)} in {WAS.band} (Part B) "
            f"and {figure_text(amrs, 2)} in {AMRS.band} (Part C).",
        ),
        (
            Headline("Upward, Part A", upper, "dB(W/MHz)", 2, "The mask's lowest point."),
            Headline("Downward, Part B", was, "dB(W/MHz)", 2, "The mask's lowest point. Guidance."),
            Headline("Downward, Part C", amrs, "dB(W/MHz)", 2, "The mask's lowest point. Provisional."),
            Headline("Part A limit, derived", derived_dbw_m2, FSS.pfd_unit),
        ),
        (
            Sheet(
                "summary",
                "Part A line by line, and the masks' lowest points",
                summary,
                checks=check_values("M.1828", summary),
                judged=not is_rederived and "altitude_km" not in changed,
            ),
            tables.parts_sheet(masks),
            *mask_sheets,
            tables.patterns_sheet(),
        ),
        tuple(notices),
        actions=tuple(actions),
        provisions=wording.provisions(inputs, [limit.letter for limit in LIMITS]),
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
            latex=(
                r"I = 10 \log (k T B) + 10 \log \frac{\Delta T}{T}",
                r"\mathrm{pfd} = I - G_r + L_{feed} + L_{pol} - 10 \log N + 10 \log \frac{4 \pi}{\lambda^2}",
            ),
            symbols={
                "I": "tolerable interference from all aircraft, dBW",
                "k": "Boltzmann's constant",
                "T": "the satellite's noise temperature",
                r"\Delta T": "its allowed rise",
                "G_r": "the satellite's gain, dBi",
                "L_{feed}": "its feeder loss, dB",
                "L_{pol}": "polarization loss, dB",
                "N": "co-channel aircraft",
                r"\lambda": "wavelength, m",
            },
        ),
        Step(
            "Annex 1 Parts B and C",
            "On the ground the limit falls by the receiver's gain at the arrival angle θ: a table of steps for "
            "Part B, and for Part C the larger of G1 and G2.",
            latex=(
                r"G_1 = 6 - 12 (\theta / 27)^2",
                r"G_2 = -6 + 10 \log \left[ \max(|\theta| / 27, 1)^{-1.5} + 0.7 \right]",
            ),
            symbols={"G_1, G_2": "gain, dBi", r"\theta": "angle of arrival, degrees"},
        ),
        Step(
            "Annex 2 Part A",
            "From height H, a ray θ above the horizontal meets the satellite's orbit after d km.",
            latex=(
                r"\gamma = \arccos \frac{(R_e + H) \cos \theta}{R_e + H_{sat}}",
                r"d^2 = (R_e + H)^2 + (R_e + H_{sat})^2 - 2 (R_e + H)(R_e + H_{sat}) \cos(\gamma - \theta)",
            ),
            symbols={
                "R_e": "the Earth's radius, 6 378 km",
                "H": "the aircraft's height",
                "H_{sat}": "the satellite's height",
                r"\theta": "the ray's angle above the aircraft's horizontal",
                r"\gamma": "its angle below the satellite's horizontal",
                "d": "its length, km",
            },
        ),
        Step(
            "Annex 2 Part B",
            "A ray γ below the horizontal arrives on the ground at θ, unless it misses the Earth.",
            latex=(
                r"\theta = \arccos \frac{(R_e + H) \cos \gamma}{R_e}",
                r"d^2 = R_e^2 + (R_e + H)^2 - 2 R_e (R_e + H) \cos(\gamma - \theta)",
            ),
            symbols={r"\gamma": "the ray's angle below the aircraft's horizontal", r"\theta": "its angle of arrival"},
        ),
        Step(
            "Annex 2",
            "Free space, with the limit taken per MHz.",
            latex=(r"\mathrm{e.i.r.p.} = \mathrm{pfd} + 10 \log (4 \pi d^2) + 60",),
            symbols={r"\mathrm{pfd}": "the limit, dB(W/(m² · MHz))", "d": "distance, km"},
        ),
    ),
    assumptions=(
        "The masks are for a flat spectrum at least as wide as the limit's reference bandwidth. The study "
        "of one aircraft handles narrower carriers, which may have a higher density.",
        "Annex 2 Part A calls d the distance to the ground; its formula gives the distance to the satellite.",
        "The upper mask is continued down to the Earth's limb, and Annex 2 Part B is applied to Part C's limit too.",
        "A grazing ray takes Part B's gain for just above 0°, the stricter side of that step.",
    ),
    presets=(
        Preset("Low flight, 1.5 km", {"altitude_km": 1.5, "other_altitudes_km": (0.3, 0.6, 3)}, featured=True),
        Preset("Part A derived for 50 aircraft", {"transmitters": 50, "fss_pfd_dbw_m2": None}),
    ),
    verify=part_c_checks,
)
