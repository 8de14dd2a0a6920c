"""The protection criteria, and the derivations that the Recommendation gives for its levels."""

import math

import pandas as pd

from sharing.model.published import Check, check_values
from sharing.model.result import Heading, Headline, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.sa1154.common.protection import (
    ANNEX_1_OPERATION_DBW_KHZ,
    CRITERIA,
    EARTH_STATION,
    EARTH_TO_SPACE,
    RELAY,
    SPACE_TO_SPACE,
    TIME_PERCENT,
)
from sharing.sa1154.criteria import derivations
from sharing.sa1154.criteria.inputs import CriteriaInputs

# The summary's row that derives each criterion. That of the earth station is quoted from other texts.
DERIVED_ROWS = {
    EARTH_TO_SPACE.clause: "earth_space_criterion",
    SPACE_TO_SPACE.clause: "space_space_criterion",
    RELAY.clause: "space_space_criterion",
}


def _checks(summary: pd.DataFrame, value: dict[str, float]) -> tuple[Check, ...]:
    """Compare the derived levels with those of recommends 1, and each step of Annex 1 §4.2 with its print."""
    slip = "The text adds −20.5 dB to −200 dB(W/Hz) and prints −217.5; the sum is −220.5."
    derived = (
        Check(
            f"recommends {item.clause}",
            DERIVED_ROWS[item.clause],
            "value",
            item.victim,
            item.unit,
            f"{item.level_dbw:g}",
            value[DERIVED_ROWS[item.clause]],
            note="With a 600 K receiver, which the recommends do not name.",
        )
        for item in (EARTH_TO_SPACE, SPACE_TO_SPACE)
    )
    return (*derived, *check_values("SA.1154", summary, {"coded_acceptable": slip}))


def _criteria_sheet(value: dict[str, float]) -> Sheet:
    """Return the table `criteria`: each level as recommended, beside the one that the summary's rows derive."""
    frame = pd.DataFrame(
        {
            "clause": f"recommends {item.clause}",
            "band": item.band.label,
            "victim": item.victim,
            "level": item.level_dbw,
            "unit": item.unit,
            "time_percent": TIME_PERCENT,
            "level_dbw_hz": item.level_dbw_hz,
            "derived_dbw_hz": value[DERIVED_ROWS[item.clause]] - 30 if item.clause in DERIVED_ROWS else math.nan,
        }
        for item in CRITERIA.values()
    )
    note = "Interference from all mobiles at the receiver's input may exceed the level for no longer than shown."
    labels = {
        "clause": Heading("Clause"),
        "band": Heading("Band"),
        "victim": Heading("Victim"),
        "level": Heading("Level", decimals=0),
        "time_percent": Heading("Time", "%", 1),
        "level_dbw_hz": Heading("Recommended", "dB(W/Hz)", 1, "Per hertz"),
        "derived_dbw_hz": Heading("Derived", "dB(W/Hz)", 1, "Per hertz"),
    }
    blanks = {"derived_dbw_hz": "quoted from other texts"}
    return Sheet("criteria", "The four criteria", frame, note, blanks, columns=labels)


def _provisions_sheet() -> Sheet:
    """Return the table `guidance`, which puts the Recommendation's other provisions in brief."""
    operation = figure_text(ANNEX_1_OPERATION_DBW_KHZ, 0)
    research = figure_text(EARTH_STATION.level_dbw_hz, 0)
    rows = [
        ("recommends 3", "Neither band should carry dense or conventional mobile systems."),
        ("recommends 4", "A new system should meet the criteria even when it has spread over the world."),
        ("recommends 5", "Low power density, few terminals and intermittent transmission are preferred."),
        ("recommends 6", "In 2025-2110 MHz, Annex 3's news-gathering systems are the model for a new one."),
        ("recommends 7", "In 2200-2290 MHz, Annex 4's aeronautical telemetry is the model."),
        ("Annex 1 §4.1", f"Space operation earth stations accept {operation} dB(W/kHz), working down to 3°."),
        ("Annex 1 §4.1", f"Space research earth stations accept {research} dB(W/Hz), working down to 5°."),
    ]
    labels = {"clause": Heading("Clause"), "provision": Heading("Provision")}
    return Sheet("guidance", "The other provisions, in brief", pd.DataFrame(rows, columns=list(labels)), columns=labels)


def compute(inputs: CriteriaInputs, _progress: Progress) -> Result[None]:
    """Derive the levels from these inputs, and set them beside the criteria."""
    summary = summary_frame(
        [*derivations.recommends(inputs), *derivations.annex_1(inputs), derivations.indoor_loss(inputs)]
    )
    value = dict(zip(summary["row"], summary["value"], strict=True))
    direct = value["earth_space_criterion"]
    relayed = value["space_space_criterion"]
    stated = [figure_text(item.level_dbw, 0) for item in (EARTH_TO_SPACE, SPACE_TO_SPACE)]
    text = (
        f"Aggregate interference may exceed {stated[0]} dB(W/kHz) at a spacecraft ({stated[1]} on space-to-space "
        f"links) and {figure_text(EARTH_STATION.level_dbw, 0)} dB(W/Hz) at an earth station for at most "
        f"{TIME_PERCENT:g} % of the time. The derivation gives {figure_text(direct)} and {figure_text(relayed)} "
        "dB(W/kHz) for the spacecraft."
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
            _criteria_sheet(value),
            Sheet(
                "summary",
                "The derivations, line by line",
                summary,
                checks=_checks(summary, value),
                judged=not inputs.differs_from_default(),
            ),
            _provisions_sheet(),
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
