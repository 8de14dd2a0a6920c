"""The protection criteria, and the derivations that the Recommendation gives for its levels."""

import math

import pandas as pd

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, flag, integer, number
from sharing.model.published import Check, check_values
from sharing.model.result import Headline, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study
from sharing.radio.units import from_db, noise_dbw, to_db
from sharing.sa1154.protection import (
    ANNEX_1_OPERATION_DBW_KHZ,
    ANNEX_1_RELAY_GAIN_DBI,
    CRITERIA,
    EARTH_STATION,
    EARTH_TO_SPACE,
    RELAY,
    SPACE_TO_SPACE,
    TIME_PERCENT,
)

Row = tuple[str, str, str, float]

# The summary's row that derives each criterion. That of the earth station is quoted from other texts.
DERIVED_ROWS = {
    EARTH_TO_SPACE.clause: "earth_space_criterion",
    SPACE_TO_SPACE.clause: "space_space_criterion",
    RELAY.clause: "space_space_criterion",
}


class CriteriaInputs(Inputs):
    # fmt: off
    receiver_temperature_k: float = number(600, "Receiver temperature", "K", 10, 10000, step=50, group="Recommends",
        help="The recommends name none. §4.2's figure for demanding research missions gives their levels.",
        assumed=True)
    earth_space_n_over_i_db: float = number(6, "N/I, Earth-to-space", "dB", -10, 40, group="Recommends",
        help="Noise over the interference from all services.", clause="considering m)")
    space_space_n_over_i_db: float = number(10, "N/I, space-to-space", "dB", -10, 40, group="Recommends",
        help="Higher, since these links have little margin.", clause="considering n)")
    mobile_share_percent: float = number(50, "Mobile share", "%", 0.1, 100, step=5, group="Recommends",
        help="The fixed service takes the rest of a spacecraft's allowance.", clause="considering o)")

    total_dbw_khz: float = number(-177, "SA.609 level", "dB(W/kHz)", -230, -120, group="Annex 1",
        help="Interference from all services at a spacecraft's receiver.", clause="Annex 1 §4.2")
    services: int = integer(3, "Services that share it", 1, 20, group="Annex 1",
        help="Fixed, mobile and space, in equal parts.", clause="Annex 1 §4.2")
    relay_gain_dbi: float = number(ANNEX_1_RELAY_GAIN_DBI, "Relay's antenna gain", "dBi", 0, 70, group="Annex 1",
        help="Refers the level to the antenna's input.", clause="Annex 1 §4.2")
    rounded: bool = flag(True, "Round as Annex 1 does", group="Annex 1", clause="Annex 1 §4.2",
        help="Carry the noise density and one service's share forward in whole decibels.")

    noise_temperature_k: float = number(800, "Typical temperature", "K", 10, 10000, step=50,
        group="Space operation links", help="System noise of a spacecraft's receiver.", clause="Annex 1 §4.2")
    c_over_i_db: float = number(20, "Protection ratio C/I", "dB", 0, 50, group="Space operation links",
        help="From SA.363.", clause="Annex 1 §4.2")
    link_margin_db: float = number(3, "Link margin", "dB", 0, 30, step=0.5, group="Space operation links",
        help="Added to Es/N0 to give C/N.", clause="Annex 1 §4.2")
    uncoded_es_n0_db: float = number(9.6, "Es/N0 without coding", "dB", -10, 30, step=0.1,
        group="Space operation links", help="For one bit error in 100 000.", clause="Annex 1 §4.2")
    coded_es_n0_db: float = number(1.5, "Es/N0 with coding", "dB", -10, 30, step=0.1,
        group="Space operation links", help="The same with convolutional coding.", clause="Annex 1 §4.2")

    open_percent: float = number(5, "Unobstructed", "%", 0, 100, group="Indoor units",
        help="Units at open windows or on balconies.", clause="Annex 1 §3")
    glass_percent: float = number(25, "Behind glass", "%", 0, 100, group="Indoor units",
        help="The remaining units are behind walls.", clause="Annex 1 §3")
    glass_loss_db: float = number(6.6, "Loss through glass", "dB", 0, 60, step=0.1, group="Indoor units",
        help="Through a window.", clause="Annex 1 §3")
    wall_loss_db: float = number(27, "Loss through walls", "dB", 0, 100, group="Indoor units",
        help="Through walls and ceilings.", clause="Annex 1 §3")
    # fmt: on

    def check(self) -> None:
        if self.open_percent + self.glass_percent > 100:
            raise InputError("glass_percent", f"give at most {100 - self.open_percent:g} %, what open_percent leaves")


def degradation_db(n_over_i_db: float) -> float:
    return float(to_db(1 + from_db(-n_over_i_db)))


def _recommends(inputs: CriteriaInputs) -> list[Row]:
    noise = noise_dbw(inputs.receiver_temperature_k, 1e3)
    share = 10 * math.log10(inputs.mobile_share_percent / 100)
    direct, relayed = inputs.earth_space_n_over_i_db, inputs.space_space_n_over_i_db
    return [
        ("receiver_noise", f"Noise at {inputs.receiver_temperature_k:g} K", "dB(W/kHz)", noise),
        ("degradation_6db", f"Degradation at N/I = {direct:g} dB", "dB", degradation_db(direct)),
        ("degradation_10db", f"Degradation at N/I = {relayed:g} dB", "dB", degradation_db(relayed)),
        ("spacecraft_share", f"Mobile share of {inputs.mobile_share_percent:g} %", "dB", share),
        ("earth_space_criterion", "Level for an Earth-to-space link", "dB(W/kHz)", noise - direct + share),
        ("space_space_criterion", "Level for a space-to-space link", "dB(W/kHz)", noise - relayed + share),
    ]


def _annex_1(inputs: CriteriaInputs) -> list[Row]:
    exact_noise, exact_share = noise_dbw(inputs.noise_temperature_k, 1), -10 * math.log10(inputs.services)
    noise, share = (round(exact_noise), round(exact_share)) if inputs.rounded else (exact_noise, exact_share)
    mobile = inputs.total_dbw_khz + share
    rows: list[Row] = [
        ("service_share", f"Share of one service in {inputs.services}", "dB", share),
        ("mobile_share", f"That share of {figure_text(inputs.total_dbw_khz)} dB(W/kHz)", "dB(W/kHz)", mobile),
        ("annex_acceptable", "The same per hertz, as in Tables 2, 4 and 5", "dB(W/Hz)", mobile - 30),
        (
            "relay_antenna_input",
            f"Acceptable density before a {inputs.relay_gain_dbi:g} dBi antenna",
            "dB(W/Hz)",
            mobile - 30 - inputs.relay_gain_dbi,
        ),
        ("noise_density", f"Noise density at {inputs.noise_temperature_k:g} K", "dB(W/Hz)", exact_noise),
        ("noise_density_used", "Noise density carried forward", "dB(W/Hz)", noise),
    ]
    for name, words, es_n0 in (
        ("uncoded", "without coding", inputs.uncoded_es_n0_db),
        ("coded", "with coding", inputs.coded_es_n0_db),
    ):
        total = es_n0 + inputs.link_margin_db - inputs.c_over_i_db
        rows += [
            (f"{name}_i_over_n", f"Total I/N {words}", "dB", total),
            (f"{name}_mobile_i_over_n", f"Mobile share of I/N {words}", "dB", total + share),
            (f"{name}_acceptable", f"Acceptable density {words}", "dB(W/Hz)", noise + total + share),
        ]
    return rows


def _indoor_loss(inputs: CriteriaInputs) -> Row:
    wall_percent = max(100 - inputs.open_percent - inputs.glass_percent, 0)
    behind = inputs.glass_percent * from_db(-inputs.glass_loss_db) + wall_percent * from_db(-inputs.wall_loss_db)
    return "indoor_loss", "Mean indoor attenuation", "dB", float(to_db(100 / (inputs.open_percent + behind)))


def _checks(summary: pd.DataFrame, value: dict[str, float]) -> tuple[Check, ...]:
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
    note = "Interference from all mobiles at the receiver's input may pass the level for no more than time_percent."
    return Sheet("criteria", "The four criteria", frame, note, {"derived_dbw_hz": "quoted from other texts"})


def _guidance_sheet() -> Sheet:
    operation, research = figure_text(ANNEX_1_OPERATION_DBW_KHZ, 0), figure_text(EARTH_STATION.level_dbw_hz, 0)
    rows = [
        ("recommends 3", "Neither band should carry dense or conventional mobile systems."),
        ("recommends 4", "A new system should meet the criteria even when it has spread over the world."),
        ("recommends 5", "Low power density, few terminals and intermittent transmission are preferred."),
        ("recommends 6", "In 2025-2110 MHz, Annex 3's news-gathering systems are the model for a new one."),
        ("recommends 7", "In 2200-2290 MHz, Annex 4's aeronautical telemetry is the model."),
        ("Annex 1 §4.1", f"Space operation earth stations accept {operation} dB(W/kHz), working down to 3°."),
        ("Annex 1 §4.1", f"Space research earth stations accept {research} dB(W/Hz), working down to 5°."),
    ]
    return Sheet("guidance", "The other provisions, in brief", pd.DataFrame(rows, columns=["clause", "provision"]))


def compute(inputs: CriteriaInputs, _progress: Progress) -> Result:
    summary = summary_frame([*_recommends(inputs), *_annex_1(inputs), _indoor_loss(inputs)])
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
            _criteria_sheet(value),
            Sheet(
                "summary",
                "The derivations, line by line",
                summary,
                checks=_checks(summary, value),
                judged=not inputs.changed(),
            ),
            _guidance_sheet(),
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
