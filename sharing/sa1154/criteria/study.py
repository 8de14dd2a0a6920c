"""The protection criteria, and the derivations that the Recommendation gives for its levels."""

from sharing.model.result import Headline, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.common.protection import (
    EARTH_STATION,
    EARTH_TO_SPACE,
    SPACE_TO_SPACE,
    TIME_PERCENT,
)
from sharing.sa1154.criteria import derivations, tables
from sharing.sa1154.criteria.inputs import CriteriaInputs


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
            latex=(r"D = 10 \log(1 + I / N)", r"I_m = 10 \log(10^3\, k T) - 10 \log(N / I) + 10 \log s"),
            symbols={
                "D": "loss of link margin, dB",
                "I / N": "interference from all services over noise, as a ratio",
                "I_m": "level allowed to mobiles, dB(W/kHz)",
                "k": "Boltzmann's constant, J/K",
                "T": "the receiver's noise temperature, K",
                "s": "the mobiles' share",
            },
        ),
        Step(
            "Annex 1 §4.2",
            "The fixed, mobile and space services share SA.609's level equally. A relay's gain lowers it further.",
            latex=(r"I_m = I_t - 10 \log n", "I_a = I_m - G"),
            symbols={
                "I_t": "SA.609's level for all services, dB(W/kHz)",
                "n": "number of services",
                "I_a": "level before the relay's antenna, dB(W/kHz)",
                "G": "that antenna's gain, dBi",
            },
        ),
        Step(
            "Annex 1 §4.2",
            "SA.363's protection ratio, with the carrier that a link needs, gives another level.",
            latex=(r"I_0 = 10 \log(k T) + S + M - P - 10 \log n",),
            symbols={
                "I_0": "level allowed to mobiles, dB(W/Hz)",
                "S": "symbol energy over noise density that the link needs, dB",
                "M": "link margin, dB",
                "P": "protection ratio C/I, dB",
            },
        ),
        Step(
            "Annex 1 §3",
            "Indoor attenuation is averaged as power.",
            latex=(r"L = -10 \log \sum s_j\, 10^{-L_j / 10}",),
            symbols={
                "L": "mean attenuation, dB",
                "s_j, L_j": "the share of the units in each place, and its loss in dB",
            },
        ),
    ),
    assumptions=("The 600 K behind recommends 1.1, 1.2 and 2.2 is inferred: the text does not derive those levels.",),
    presets=(
        Preset("Annex 1's levels without its rounding", {"rounded": False}),
        Preset("Criteria for a quieter, 300 K receiver", {"receiver_temperature_k": 300}, featured=True),
    ),
)
