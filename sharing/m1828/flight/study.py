"""The verdict on a flight, its sheets and the method."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sharing.m1828 import fields, wording
from sharing.m1828.antennas import make_antenna
from sharing.m1828.flight import network
from sharing.m1828.flight.footprint import POSITIONS, Footprint, footprint
from sharing.m1828.flight.inputs import FlightInputs, points_of, rays_of
from sharing.m1828.flight.margins import ELEVATIONS, MARGINS, by_aircraft, stage, with_margins
from sharing.m1828.flight.track import TRACK
from sharing.m1828.limits import ASSUMED_TRANSMITTERS, FSS, LIMITS
from sharing.model.inputs import example
from sharing.model.result import Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Preset, Progress, Step, Study

NO_PART = "no such limit applies to the carrier"
TRACK_COLUMNS = [
    *("name", "time_s", "latitude_deg", "longitude_deg", "height_m", "margin_db", *MARGINS, "highest_power_dbw"),
    *(*ELEVATIONS, "heading_deg", "pitch_deg", "bank_deg", "frequency_mhz", "bandwidth_mhz", "power_dbw"),
]


def _summary(points: pd.DataFrame, aircraft: pd.DataFrame, pairs: int, crowding: network.Crowding) -> pd.DataFrame:
    flown_s, exceeded_s = aircraft["duration_s"].sum(), aircraft["exceeded_s"].sum()
    return summary_frame(
        [
            *(
                (f"margin_{limit.key}", f"Least margin, {limit.label}", "dB", points[column].min())
                for limit, column in zip(LIMITS, MARGINS, strict=True)
            ),
            ("margin", "Least margin", "dB", points["margin_db"].min()),
            ("highest_power", "Highest power that complies throughout", "dBW", points["highest_power_dbw"].min()),
            ("time_exceeded", "Flying time above a limit", "%", 100 * exceeded_s / flown_s if flown_s else math.nan),
            ("aircraft", "Aircraft", "", len(aircraft)),
            ("overlapping_pairs", "Pairs that overlap in one network, against recommends 2", "", pairs),
            ("co_channel", "Most aircraft at once in one 1.23 MHz satellite channel", "", crowding.transmitters),
            (
                "aggregate_margin_fss",
                f"Margin, at the least, on the allowance for {ASSUMED_TRANSMITTERS} aircraft",
                "dB",
                crowding.margin_db,
            ),
        ]
    )


def _pfd_sentence(points: pd.DataFrame, value: Mapping[str, float]) -> str:
    if math.isnan(value["margin"]):
        return f"No carrier reaches {FSS.band}, so none of M.1828's pfd limits applies."
    worst = points.iloc[int(np.nanargmin(points["margin_db"]))]
    limit = LIMITS[int(np.nanargmin(worst[MARGINS].to_numpy(float)))]
    part, amount = f"Part {limit.letter} ({limit.protects})", figure_text(abs(value["margin"]), 2)
    minutes = (worst["time_s"] - points["time_s"].min()) / 60
    when = f"{figure_text(minutes)} minutes in" if minutes else "at the start"
    where = f"{when}, at a height of {figure_text(worst['height_m'], 0)} m"
    several = value["aircraft"] > 1
    if value["margin"] < -wording.ROUNDING_DB:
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


def _verdict(points: pd.DataFrame, overlaps: pd.DataFrame, value: Mapping[str, float]) -> Verdict:
    overdrawn = value["co_channel"] > ASSUMED_TRANSMITTERS and value["aggregate_margin_fss"] < -wording.ROUNDING_DB
    sentences = [_pfd_sentence(points, value)]
    if value["aircraft"] > 1:
        sentences.append(_sharing_sentence(overlaps, value, overdrawn))
    if value["margin"] < -wording.ROUNDING_DB:
        return Verdict("fail", " ".join(sentences))
    if overdrawn or len(overlaps):
        return Verdict("fail", " ".join(reversed(sentences)))
    return Verdict("info" if math.isnan(value["margin"]) else "pass", " ".join(sentences))


def _headlines(value: Mapping[str, float]) -> Iterable[Headline]:
    def shown(label: str, number: float, unit: str, decimals: int, note: str = "") -> Headline:
        return Headline(label, "None") if math.isnan(number) else Headline(label, number, unit, decimals, note)

    yield shown("Least margin", value["margin"], "dB", 2, "Positive complies.")
    yield shown("Time above a limit", value["time_exceeded"], "%", 1, "Of all the flying time.")
    if value["aircraft"] > 1:
        yield Headline("Overlapping pairs", value["overlapping_pairs"], "", 0, "Recommends 2 allows none in a network.")
        count, assumed = value["co_channel"], f"of {ASSUMED_TRANSMITTERS} assumed"
        yield Headline("Co-channel aircraft", count, assumed, 0 if count.is_integer() else 1, "The most at once.")
    else:
        power_dbw = float(np.floor(100 * (value["highest_power"] + wording.ROUNDING_DB)) / 100)
        yield shown("Highest complying power", power_dbw, "dBW", 2, "Held for the whole flight.")


def _notices(inputs: FlightInputs, points: pd.DataFrame) -> Iterable[Notice]:
    if low := int((points["height_m"] - inputs.ground_height_m < inputs.least_height_m).sum()):
        text = (
            f"{low} of the {len(points)} points lie less than {inputs.least_height_m:g} m above the ground, and are "
            "taken at that height. Remove any at which the transmitter is off."
        )
        yield Notice("warning", text)
    if inputs.antenna != "isotropic" and not {"bank_deg", "pitch_deg"} & set(inputs.track.frame.columns):
        yield Notice("warning", "The track has no bank or pitch, so the aircraft is taken as level, even in turns.")
    tilted = bool(points[["bank_deg", "pitch_deg"]].to_numpy().any())
    yield from wording.shared_notices(inputs, points["frequency_mhz"], points["bandwidth_mhz"], tilted)


def compute(inputs: FlightInputs, progress: Progress) -> Result[Footprint]:
    masks = fields.masks_of(inputs, inputs.ground_height_m / 1e3)
    antenna = make_antenna(inputs.antenna, inputs.pattern)
    points = points_of(inputs)
    points["altitude_km"] = np.maximum(points["height_m"] - inputs.ground_height_m, inputs.least_height_m) / 1e3
    points["input_dbw"] = points["power_dbw"] - inputs.feeder_loss_db
    searching = _search_seconds(inputs) / _seconds(inputs)
    points = with_margins(points, masks, antenna, stage(progress, 0, searching))
    grid = (inputs.footprint_reach_km, inputs.footprint_points)
    ground = footprint(points, masks, antenna, *grid, stage(progress, searching, 1 - searching))

    spells = network.spells(points)
    overlaps = network.overlaps(spells)
    pairs = len(overlaps.drop_duplicates(["name", "other_name"]))
    crowding = network.crowding(spells, points.groupby(network.spell_numbers(points))[MARGINS[0]].min().to_numpy())
    aircraft = by_aircraft(points)
    summary = _summary(points, aircraft, pairs, crowding)
    value = {row: float(number) for row, number in zip(summary["row"], summary["value"], strict=True)}

    margins = dict.fromkeys(["margin_db", *MARGINS, "highest_power_dbw"], NO_PART)
    sheets = [
        Sheet("summary", "Summary", summary, "A positive margin complies.", {"value": f"{NO_PART}, or no time passes"}),
        Sheet("aircraft", "Each aircraft at its worst", aircraft, blanks=margins),
        Sheet(
            "track",
            "Margins along the flight",
            points[TRACK_COLUMNS],
            "Elevations are negative below the horizontal.",
            margins | dict.fromkeys(ELEVATIONS, NO_PART),
        ),
        Sheet("carriers", "Who uses which spectrum, and when", spells),
        Sheet("overlaps", "Overlaps within a network (recommends 2)", overlaps, "" if pairs else "There are none."),
        Sheet(
            "footprint",
            "Footprint on the ground",
            ground.frame(),
            "The highest pfd from any one aircraft during the flight, and the least margin against Parts B and C.",
            {"pfd_dbw_m2_20mhz": "beyond the horizon", "margin_db": f"beyond the horizon, or {NO_PART}"},
        ),
    ]
    notices = tuple(_notices(inputs, points))
    return Result(_verdict(points, overlaps, value), tuple(_headlines(value)), tuple(sheets), notices, detail=ground)


def _search_seconds(inputs: FlightInputs) -> float:
    return 4e-7 * rays_of(inputs)


def _seconds(inputs: FlightInputs) -> float:
    positions = POSITIONS + min(len(inputs.track), POSITIONS)
    return _search_seconds(inputs) + 7e-8 * positions * inputs.footprint_points**2


STUDY = Study(
    "m1828.flight",
    "A flight",
    "Where along this flight are the pfd limits met, and do several aircraft share the spectrum as they should?",
    FlightInputs,
    compute,
    method=(
        *wording.METHOD,
        Step("recommends 2", "Two aircraft of one network must not use overlapping spectrum at the same time."),
        Step(
            "Annex 1 Note 4",
            "Part A's limit is one part in 21 of the satellite's allowance. We count the aircraft in its busiest "
            "1.23 MHz, one that only partly falls in it in proportion w, and add up the worst pfd of each. More than "
            "21 fail only if that sum exceeds the allowance.",
            "count = Σ w\naggregate margin = 10 log 21 − 10 log Σ w · 10^(−margin / 10)",
        ),
    ),
    assumptions=(
        *wording.ASSUMPTIONS,
        "The ground is a smooth sphere at one height. Margins are found at the track's rows, not between them.",
        "An aircraft transmits from its first row to its last, and each row's carrier holds until the next.",
        "All the aircraft have the same antenna and are in view of one satellite. No other aircraft is counted.",
    ),
    presets=(
        Preset(
            "A flight that complies, with a belly antenna at −5 dBW",
            {"antenna": "measured", "power_dbw": -5},
            featured=True,
        ),
        Preset("Four aircraft, two on overlapping carriers", {"track": example(TRACK, "m1828-four-aircraft.csv")}),
    ),
    seconds=_seconds,
)
