"""The protection criteria, and the derivations that the Recommendation gives for its levels."""

from sharing.model.result import Headline, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.criteria import derivations, tables
from sharing.sa1154.criteria.inputs import CriteriaInputs
from sharing.sa1154.protection import (
    EARTH_STATION,
    EARTH_TO_SPACE,
    SPACE_TO_SPACE,
    TIME_PERCENT,
)


def compute(inputs: CriteriaInputs, _progress: Progress) -> Result[None]:
    summary = summary_frame(
        [*derivations.recommends(inputs), *derivations.annex_1(inputs), derivations.indoor_loss(inputs)]
    )
    value = dict(zip(summary["row"], summary["value"], strict=True))
    direct, relayed = value["earth_space_criterion"], value["space_space_criterion"]
    stated = [figure_text(item.level_dbw, 0) for item in (EARTH_TO_SPACE, SPACE_TO_SPACE)]
    text = (
        f"Mobiles together may exceed {stated[0]} dB(W/kHz) at a spacecraft ({stated[1]} on space-to-space links) and "
        f"{figure_text(EARTH_STATION.level_dbw, 0)} dB(W/Hz) at an earth station for at most {TIME_PERCENT:g} % of the "
        f"time. These inputs derive {figure_text(direct)} and {figure_text(relayed)} dB(W/kHz) for the spacecraft."
    )
    return Result(
        Verdict("info", text),
        (
            Headline("Earth-to-space, derived", direct, "dB(W/kHz)"),
            Headline("Space-to-space, derived", relayed, "dB(W/kHz)"),
            Headline("Annex 1's level", value["annex_acceptable"], "dB(W/Hz)"),
            Headline("Before a relay's antenna", value["relay_antenna_input"], "dB(W/Hz)"),
        ),
        (
            tables.criteria_sheet(value),
            Sheet(
                "summary",
                "The derivations, line by line",
                summary,
                checks=tables.checks(summary, value),
                judged=not inputs.changed(),
            ),
            tables.guidance_sheet(),
        ),
        detail=None,
    )


STUDY = Study(
    "sa1154.criteria",
    "Protection criteria",
    "How much interference may mobile systems cause to a space link, and where do those levels come from?",
    CriteriaInputs,
    compute,
    method=(
        Step(
            "considering m) to o)",
            "A link accepts interference some way below its noise, and mobiles take a share of that.",
            "degradation = 10 log(1 + I/N)\nlevel = 10 log(k T · 10³) − N/I + 10 log(share)",
        ),
        Step(
            "Annex 1 §4.2",
            "The fixed, mobile and space services share SA.609's level equally. A relay's gain G lowers it further.",
            "level = total − 10 log(services)\nbefore the antenna = level − G",
        ),
        Step(
            "Annex 1 §4.2",
            "SA.363's protection ratio, with the carrier that a link needs, gives another level.",
            "I/N = Es/N0 + margin − C/I\nlevel = 10 log(k T) + I/N − 10 log(services)",
        ),
        Step("Annex 1 §3", "Indoor attenuation is averaged as power.", "L = −10 log Σ share · 10^(−loss / 10)"),
    ),
    assumptions=("The 600 K behind recommends 1.1, 1.2 and 2.2 is inferred: the text does not derive those levels.",),
    presets=(
        Preset("Annex 1's levels without its rounding", {"rounded": False}),
        Preset("Criteria for a quieter, 300 K receiver", {"receiver_temperature_k": 300}, featured=True),
    ),
)
