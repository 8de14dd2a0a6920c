"""The verdict, headlines and notices of m1828.flight."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, FSS, LIMITS
from sharing.m1828.common.wording import ROUNDING_DB, narrow_carrier_notices, shared_notices
from sharing.m1828.flight.assessment import Assessment
from sharing.m1828.flight.inputs import FlightInputs, rows_on_ground
from sharing.m1828.flight.margins import MARGINS
from sharing.model.result import Action, Headline, Notice, Verdict, figure_text


def _pfd_sentence(points: pd.DataFrame, value: Mapping[str, float]) -> str:
    if points["margin_db"].isna().all():
        return f"No carrier reaches {FSS.band}, so none of M.1828's pfd limits applies."
    worst = points.iloc[int(np.nanargmin(points["margin_db"]))]
    limit = LIMITS[int(np.nanargmin(worst[MARGINS].to_numpy(float)))]
    part, amount = f"Part {limit.letter} ({limit.protects})", figure_text(abs(worst["margin_db"]), 2)
    minutes = (worst["time_s"] - points["time_s"].min()) / 60
    when = f"{figure_text(minutes)} minutes in" if minutes else "at the start"
    over = f" over ground at {figure_text(worst['ground_m'], 0)} m" * bool(round(worst["ground_m"]))
    height = "on the ground" if worst["on_ground"] else f"at a height of {figure_text(worst['height_m'], 0)} m{over}"
    where = f"{when}, {height}"
    several = value["aircraft"] > 1
    if worst["margin_db"] < -ROUNDING_DB:
        return f"{worst['name'] if several else 'The flight'} exceeds {part} by up to {amount} dB, {where}."
    who = "Every aircraft" if several else "The flight"
    return f"{who} meets the pfd limits with {amount} dB to spare; the closest is {part}, {where}."


def _sharing_sentence(overlaps: pd.DataFrame, value: Mapping[str, float], overdrawn: bool) -> str:
    text = "No spectrum overlaps within a network"
    if pairs := int(value["overlapping_pairs"]):
        others = f", and {pairs - 1} more pair{'s' * (pairs > 2)}," * (pairs > 1)
        names = f"{overlaps['name'].iloc[0]} and {overlaps['other_name'].iloc[0]}{others}"
        text = f"{names} overlap in spectrum within one network, against recommends 2"
    if value["co_channel"] > ASSUMED_TRANSMITTERS:
        crowd = f"{value['co_channel']:.4g} aircraft share a channel, more than Part A's {ASSUMED_TRANSMITTERS}"
        total = "and their sum may exceed" if overdrawn else "though their sum stays within"
        return f"{crowd}, {total} its allowance. {text}."
    return f"{text}."


def verdict(points: pd.DataFrame, overlaps: pd.DataFrame, value: Mapping[str, float]) -> Verdict:
    overdrawn = value["co_channel"] > ASSUMED_TRANSMITTERS and value["aggregate_margin_fss"] < -ROUNDING_DB
    sentences = [_pfd_sentence(points, value)]
    if value["aircraft"] > 1:
        sentences.append(_sharing_sentence(overlaps, value, overdrawn))
    if points["margin_db"].min() < -ROUNDING_DB:
        return Verdict("fail", " ".join(sentences))
    if overdrawn or len(overlaps):
        return Verdict("fail", " ".join(reversed(sentences)))
    return Verdict("info" if math.isnan(value["margin"]) else "pass", " ".join(sentences))


def headlines(value: Mapping[str, float]) -> Iterable[Headline]:
    def shown(label: str, number: float, unit: str, decimals: int, note: str = "") -> Headline:
        return Headline(label, "None") if math.isnan(number) else Headline(label, number, unit, decimals, note)

    if value["overlapping_pairs"]:
        yield shown("Least pfd margin", value["margin"], "dB", 2, "An overlap fails whatever this is.")
    else:
        yield shown("Least margin", value["margin"], "dB", 2, "Positive complies.")
    yield shown("Time above a limit", value["time_exceeded"], "%", 1, "Of all the flying time.")
    if value["aircraft"] > 1:
        yield Headline("Overlapping pairs", value["overlapping_pairs"], "", 0, "Recommends 2 allows none in a network.")
        count, assumed = value["co_channel"], f"of {ASSUMED_TRANSMITTERS} assumed"
        yield Headline("Co-channel aircraft", count, assumed, 0 if count.is_integer() else 1, "The most at once.")
    else:
        power_dbw = float(np.floor(100 * (value["highest_power"] + ROUNDING_DB)) / 100)
        yield shown("Highest complying power", power_dbw, "dBW", 2, "Held for the whole flight.")
        if (ground_m := value["highest_ground"]) >= 0:
            yield Headline("Highest complying ground", ground_m, "m", 0, "Level, and above sea level.")


def _ground_notices(inputs: FlightInputs, flight: Assessment) -> Iterable[Notice]:
    rows, least = flight.rows, f"{inputs.least_height_m:g} m"
    if low := int(rows["raised"].sum()):
        text = (
            f"{low} of the {len(rows)} points lie less than {least} above the ground, and are taken at that height. "
            "Remove any at which the transmitter is off."
        )
        yield Notice("warning", text)
    elif flight.points["raised"].any():
        text = f"Between two rows the straight track meets the terrain, and is taken {least} above it. Give more rows."
        yield Notice("warning", text)
    if count := rows_on_ground(inputs):
        share = f"{count} of {len(inputs.track)}"
        if inputs.airborne_only:
            unjudged = "The climb to the first row in the air is not judged either, nor the descent from the last."
            yield Notice("warning", f"Rows on the ground are left out: {share}. {unjudged}")
        else:
            yield Notice("info", f"Rows on the ground are judged with the antenna {least} up: {share}.")


def notices(inputs: FlightInputs, flight: Assessment) -> Iterable[Notice]:
    points = flight.points
    yield from _ground_notices(inputs, flight)
    tilted = bool(points[["bank_deg", "pitch_deg"]].to_numpy().any())
    if inputs.antenna != "isotropic" and not tilted and not {"bank_deg", "pitch_deg"} & set(inputs.track.frame.columns):
        yield Notice("info", "The track has no bank or pitch, so the figures are for level flight, even in turns.")
    carrier = points["frequency_mhz"], points["bandwidth_mhz"]
    yield from shared_notices(inputs, *carrier, tilted)
    yield from narrow_carrier_notices(dict(zip(LIMITS, points[MARGINS].to_numpy().T, strict=True)), *carrier)


def actions(inputs: FlightInputs, flight: Assessment) -> Iterable[Action]:
    points = flight.points
    if (points["on_ground"] & (points["margin_db"] < -ROUNDING_DB)).any() and rows_on_ground(inputs) < len(
        inputs.track
    ):
        yield Action("Leave out the rows on the ground", {"airborne_only": True})
