"""A flight against the limits of Parts A to C, and several aircraft against recommends 2."""

from dataclasses import dataclass

from sharing.geo.terrain import ceilings
from sharing.m1828.common.wording import ASSUMPTIONS, METHOD
from sharing.m1828.flight import tables, wording
from sharing.m1828.flight.assessment import Assessment, assess
from sharing.m1828.flight.assumptions import assumed
from sharing.m1828.flight.footprint import POSITIONS, Footprint, footprint
from sharing.m1828.flight.inputs import FlightInputs, points_of, rays_of
from sharing.m1828.flight.margins import by_aircraft
from sharing.m1828.flight.track import TRACK, legs
from sharing.model.inputs import example
from sharing.model.result import Result
from sharing.model.study import Preset, Progress, Step, Study, part_of
from sharing.model.terrain import has_terrain, with_terrain

_LEG_STEP_KM = 0.3  # a typical one between the positions judged over terrain


@dataclass(frozen=True)
class Detail:
    flight: Assessment
    footprint: Footprint


def compute(inputs: FlightInputs, progress: Progress) -> Result[Detail]:
    searching = _search_seconds(inputs) / _seconds(inputs)
    flight = assess(inputs, part_of(progress, 0, searching))
    ground = footprint(flight, inputs.footprint_reach_km, inputs.footprint_points, part_of(progress, searching, 1))
    aircraft = by_aircraft(flight.points)
    summary = tables.summary(flight, aircraft)
    value = {row: float(number) for row, number in zip(summary["row"], summary["value"], strict=True)}
    verdict = wording.verdict(flight.points, flight.overlaps, value)
    result = Result(
        verdict,
        tuple(wording.headlines(value)),
        tables.sheets(flight, summary, aircraft, ground),
        tuple(wording.notices(inputs, flight)),
        actions=tuple(wording.actions(inputs, flight)),
        credits=(ceilings.CREDIT,) * (verdict.status == "pass" and not flight.terrain and not inputs.ground_height_m),
        detail=Detail(flight, ground),
    )
    return with_terrain(result, flight.terrain)


def _search_seconds(inputs: FlightInputs) -> float:
    positions = len(inputs.track) + legs(points_of(inputs))[0].sum() / _LEG_STEP_KM if has_terrain(inputs) else 0
    return float(4e-7 * rays_of(inputs) + 8e-4 * positions)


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
        Step(
            "Ground",
            "With terrain, the worst place is sought on rings round each position and on every hilltop within reach, "
            "then in ever finer steps. Positions between the rows are an eighth of the height above the ground apart. "
            "With neither terrain nor a ground height, a pass must hold over level ground as high as the region's "
            "highest summit, since real ground is never nearer.",
        ),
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
        "Without terrain the ground is a smooth sphere at one height, and margins are found at the track's rows.",
        "With terrain the aircraft flies straight from row to row. Hills bring a receiver nearer, and shield none.",
        "An aircraft transmits from its first row to its last, and each row's carrier holds until the next.",
        "All the aircraft have the same antenna and are in view of one satellite. No other aircraft is counted.",
    ),
    presets=(
        Preset(
            "A flight that complies, with a belly antenna at −5 dBW",
            {"antenna": "measured", "power_dbw": -5, "ground_height_m": 100},  # the example crosses the Landes
            featured=True,
        ),
        Preset("Four aircraft, two on overlapping carriers", {"track": example(TRACK, "m1828-four-aircraft.csv")}),
    ),
    seconds=_seconds,
    assumed=lambda inputs, result: assumed(inputs, result.detail.flight, result.verdict.status == "pass"),
    margin=lambda inputs: assess(inputs).margin_db,
)
