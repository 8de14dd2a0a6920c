"""A flight against the limits of Parts A to C, and several aircraft against recommends 2."""

import numpy as np

from sharing.m1828 import fields
from sharing.m1828.antennas import make_antenna
from sharing.m1828.flight import network, tables, wording
from sharing.m1828.flight.footprint import POSITIONS, Footprint, footprint
from sharing.m1828.flight.inputs import FlightInputs, points_of, rays_of
from sharing.m1828.flight.margins import MARGINS, by_aircraft, with_margins
from sharing.m1828.flight.track import TRACK
from sharing.m1828.wording import ASSUMPTIONS, METHOD
from sharing.model.inputs import example
from sharing.model.result import Result
from sharing.model.study import Preset, Progress, Step, Study, part_of


def compute(inputs: FlightInputs, progress: Progress) -> Result[Footprint]:
    masks = fields.masks_of(inputs, inputs.ground_height_m / 1e3)
    antenna = make_antenna(inputs.antenna, inputs.pattern)
    points = points_of(inputs)
    points["altitude_km"] = np.maximum(points["height_m"] - inputs.ground_height_m, inputs.least_height_m) / 1e3
    points["input_dbw"] = points["power_dbw"] - inputs.feeder_loss_db
    searching = _search_seconds(inputs) / _seconds(inputs)
    points = with_margins(points, masks, antenna, part_of(progress, 0, searching))
    grid = (inputs.footprint_reach_km, inputs.footprint_points)
    ground = footprint(points, masks, antenna, *grid, part_of(progress, searching, 1))

    spells = network.spells(points)
    overlaps = network.overlaps(spells)
    pairs = len(overlaps.drop_duplicates(["name", "other_name"]))
    crowding = network.crowding(spells, points.groupby(network.spell_numbers(points))[MARGINS[0]].min().to_numpy())
    aircraft = by_aircraft(points)
    summary = tables.summary(points, aircraft, pairs, crowding)
    value = {row: float(number) for row, number in zip(summary["row"], summary["value"], strict=True)}

    return Result(
        wording.verdict(points, overlaps, value),
        tuple(wording.headlines(value)),
        tables.sheets(summary, aircraft, points, spells, overlaps, ground),
        tuple(wording.notices(inputs, points)),
        detail=ground,
    )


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
        *METHOD,
        Step("recommends 2", "Two aircraft of one network must not use overlapping spectrum at the same time."),
        Step(
            "Annex 1 Note 4",
            "Part A's limit is one part in 21 of the satellite's allowance. We count the aircraft in its busiest "
            "1.23 MHz, one that only partly falls in it in proportion w, and add up the worst pfd of each. More than "
            "21 fail only if that sum exceeds the allowance.",
            latex=(r"n = \sum_i w_i", r"M_{all} = 10 \log 21 - 10 \log \sum_i w_i \, 10^{-M_i / 10}"),
            symbols={
                "n": "aircraft in the channel",
                "w_i": "an aircraft's share in it",
                "M_i": "its least margin against Part A, dB",
                "M_{all}": "margin on the whole allowance, dB",
            },
        ),
    ),
    assumptions=(
        *ASSUMPTIONS,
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
