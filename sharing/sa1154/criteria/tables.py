"""The tables of sa1154.criteria, and their comparison with the print."""

import math

import pandas as pd

from sharing.model.published import Check, check_values
from sharing.model.result import Heading, Sheet, figure_text
from sharing.sa1154.common.protection import (
    ANNEX_1_OPERATION_DBW_KHZ,
    CRITERIA,
    EARTH_STATION,
    EARTH_TO_SPACE,
    RELAY,
    SPACE_TO_SPACE,
    TIME_PERCENT,
)

# The summary's row that derives each criterion. That of the earth station is quoted from other texts.
DERIVED_ROWS = {
    EARTH_TO_SPACE.clause: "earth_space_criterion",
    SPACE_TO_SPACE.clause: "space_space_criterion",
    RELAY.clause: "space_space_criterion",
}


def checks(summary: pd.DataFrame, value: dict[str, float]) -> tuple[Check, ...]:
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


def criteria_sheet(value: dict[str, float]) -> Sheet:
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
    note = "Interference from all mobiles at the receiver's input may pass the level for no longer than shown."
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


def guidance_sheet() -> Sheet:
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
    labels = {"clause": Heading("Clause"), "provision": Heading("Provision")}
    return Sheet("guidance", "The other provisions, in brief", pd.DataFrame(rows, columns=list(labels)), columns=labels)
