"""A flight against the limits of Parts A to C, and several aircraft against recommends 2."""

import math
from collections.abc import Iterator, Mapping, Sequence

from sharing.geo.terrain import ceilings
from sharing.m1828.common import wording
from sharing.m1828.common.emitters import EMITTERS
from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, FSS, LIMITS, ROUNDING_DB
from sharing.m1828.flight import tables
from sharing.m1828.flight.assessment import FlightAssessment, assess
from sharing.m1828.flight.checks import ONE_AIRCRAFT_ADVICE, FlightChecks
from sharing.m1828.flight.footprint import POSITIONS, FlightDetail, footprint
from sharing.m1828.flight.inputs import FlightInputs, antennas_in_use, has_emitters, rows_on_ground
from sharing.m1828.flight.margins import by_aircraft
from sharing.m1828.flight.track import TRACK, legs
from sharing.model.inputs import example
from sharing.model.notation import counted, joined
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text
from sharing.model.study import Preset, Progress, Step, Study, part_of
from sharing.model.terrain import has_terrain, with_terrain
from sharing.words import listed

_LEG_STEP_KM = 0.3  # a typical one between the positions judged over terrain


def _pfd_clause(flight: FlightAssessment) -> str:
    """Return the verdict's clause on Parts A to C, or "" if none applies."""
    worst = flight.worst_point()
    if worst is None:
        return ""
    point, _ = worst
    least_db = {limit: flight.points[limit.margin_column].min() for limit in LIMITS}
    margins_db = {limit: margin_db for limit, margin_db in least_db.items() if not math.isnan(margin_db)}
    subject = f"the pfd from {point['name']}" if flight.points["aircraft"].nunique() > 1 else "the pfd"
    return wording.finding(margins_db, tables.moment_text(flight, point), subject)


def _verdict(flight: FlightAssessment) -> Verdict:
    """Return the flight's finding: first all that is exceeded, then what is met."""
    exceeded: list[str] = []
    met: list[str] = []
    if clause := _pfd_clause(flight):
        (exceeded if flight.points["margin_db"].min() < -ROUNDING_DB else met).append(clause)

    pairs = flight.overlaps.drop_duplicates(["name", "other_name"])
    if len(pairs):
        names = f"{pairs['name'].iloc[0]} and {pairs['other_name'].iloc[0]}"
        if len(pairs) > 1:
            names += f", and {counted(len(pairs) - 1, 'more pair')},"
        exceeded.append(f"{names} overlap in spectrum within one network, against recommends 2")

    if not math.isnan(flight.crowd_margin_db):
        crowd = (
            f"{flight.crowding.transmitters:.4g} aircraft share a channel, more than Part A's {ASSUMED_TRANSMITTERS}"
        )
        if flight.crowd_margin_db < -ROUNDING_DB:
            exceeded.append(
                f"{crowd}, and their sum is {figure_text(-flight.crowd_margin_db, 2)} dB above its allowance"
            )
        else:
            met.append(f"{crowd}, but their sum is within its allowance")

    if not exceeded and not met:
        return Verdict("info", f"No carrier reaches {FSS.band}, so none of M.1828's pfd limits applies.")
    return Verdict("fail" if exceeded else "pass", f"{'; '.join([*exceeded, *met])}.")


def _headlines(summary: Mapping[str, float]) -> Iterator[Headline]:
    def shown(label: str, row: str, unit: str, decimals: int, note: str) -> Headline:
        value = summary[row]
        return Headline(label, "None") if math.isnan(value) else Headline(label, value, unit, decimals, note)

    overlaps = summary["overlapping_pairs"]
    yield shown(
        "Least margin", "margin", "dB", 2, "An overlap fails all the same." if overlaps else "Positive complies."
    )
    yield shown("Time above a limit", "time_exceeded", "%", 1, "Of all the flying time.")
    if overlaps:
        yield shown("Overlapping pairs", "overlapping_pairs", "", 0, "Recommends 2 allows none in a network.")
    if summary["aircraft"] > 1 or math.isnan(summary["margin"]):
        decimals = 0 if summary["co_channel"].is_integer() else 1
        yield shown(
            "Co-channel aircraft", "co_channel", "", decimals, f"Part A assumes {ASSUMED_TRANSMITTERS} at once."
        )


def _ground_notices(inputs: FlightInputs, flight: FlightAssessment) -> Iterator[Notice]:
    """Yield how the rows on, or too near, the ground were judged."""
    least = f"{inputs.least_height_m:g} m"
    if raised := int(flight.rows["raised"].sum()):
        text = f"{raised} of the {len(flight.rows)} points lie less than {least} above the ground"
        yield Notice("warning", f"{text}, and are taken at that height with the transmitter on.")
    elif flight.points["raised"].any():
        text = f"Between two rows the straight track meets the terrain, and is taken {least} above it."
        yield Notice("warning", f"{text} More rows would follow the flight more closely.")
    if count := rows_on_ground(inputs):
        share = f"{count} of {len(inputs.track)}"
        if inputs.airborne_only:
            unjudged = "The climb to the first row in the air is not judged either, nor the descent from the last."
            yield Notice("warning", f"Rows on the ground are left out: {share}. {unjudged}")
        else:
            yield Notice("info", f"Rows on the ground are judged with the antenna {least} up: {share}.")


def _emitter_notices(inputs: FlightInputs, flight: FlightAssessment) -> Iterator[Notice]:
    """Yield where the track and the table of emitters may not say what was meant."""
    if "names" not in inputs.accept:
        for names in flight.names_at_one_place[:3]:
            who = joined(names) if len(names) <= 4 else listed(names, 3)
            yield Notice("warning", f"{who} are at the same places and times. {ONE_AIRCRAFT_ADVICE}")
    if inputs.emitters is not None and not has_emitters(inputs).all():
        without = inputs.track.frame.loc[~has_emitters(inputs), "name"].unique().tolist()
        text = f"No emitter is listed for {listed(without)}, so the one carrier of the track or the inputs is used."
        yield Notice("warning", text)


def _notices(inputs: FlightInputs, flight: FlightAssessment) -> Iterator[Notice]:
    points = flight.points
    yield from _ground_notices(inputs, flight)
    yield from _emitter_notices(inputs, flight)
    tilted = bool(points[["bank_deg", "pitch_deg"]].to_numpy().any())
    yield from wording.shared_notices(inputs, flight.emissions, tilted)
    if all(len(emission.carriers_mhz) == 1 for emission in flight.emissions):
        margins_db = {limit: points[limit.margin_column] for limit in LIMITS}
        yield from wording.narrow_carrier_notices(margins_db, points["frequency_mhz"], points["bandwidth_mhz"])


def _actions(inputs: FlightInputs, flight: FlightAssessment) -> Iterator[Action]:
    points = flight.points
    exceeds_on_ground = (points["on_ground"] & (points["margin_db"] < -ROUNDING_DB)).any()
    if exceeds_on_ground and rows_on_ground(inputs) < len(inputs.track):
        yield Action("The transmitter is off on the ground", {"airborne_only": True})


def _provisions(inputs: FlightInputs, flight: FlightAssessment, sheets: Sequence[Sheet]) -> Iterator[str]:
    """Yield the Parts that the flight's carriers reach, and the administrations under it."""
    letters = wording.parts_reached(flight.emissions)
    yield from wording.provisions(inputs, letters)
    if _has_several(inputs):
        yield "Recommends 2: aircraft that transmit at once in one network use spectrum that does not overlap."
    for sheet in sheets:
        if sheet.name == "administrations" and len(sheet.frame) and {"B", "C"} & set(letters):
            yield f"Administrations whose territory is overflown or affected: {joined(sheet.frame['administration'])}."


def _has_several(inputs: FlightInputs) -> bool:
    frame = inputs.track.frame
    return "name" in frame and frame["name"].nunique() > 1


def compute(inputs: FlightInputs, progress: Progress) -> Result[FlightDetail]:
    """Judge the flight as it is given, and map what it puts on the ground."""
    search_s = _search_seconds(inputs)
    search_share = search_s / (search_s + _footprint_seconds(inputs))
    flight = assess(inputs, part_of(progress, 0, search_share))
    ground = footprint(flight, part_of(progress, search_share, 1))
    aircraft = by_aircraft(flight.points)
    summary = tables.summary(flight, aircraft)
    bounds_the_ground = not flight.terrain and inputs.is_assumed("ground_height_m")
    sheets = tuple(tables.sheets(flight, summary, aircraft, ground))
    result = Result(
        _verdict(flight),
        tuple(_headlines(dict(zip(summary["row"], summary["value"], strict=True)))),
        sheets,
        tuple(_notices(inputs, flight)),
        actions=tuple(_actions(inputs, flight)),
        credits=(ceilings.CREDIT,) if bounds_the_ground else (),
        provisions=tuple(_provisions(inputs, flight, sheets)),
        detail=FlightDetail(flight, ground),
    )
    return with_terrain(result, flight.terrain)


def _search_seconds(inputs: FlightInputs) -> float:
    """Return about how long one search of the whole flight takes: its rays, its emissions and its terrain."""
    rows, emissions = inputs.transmissions()
    seconds = 5e-7 * inputs.ray_count() + 0.003 * len(emissions) + 0.005 * len(inputs.emitters or ())
    if has_terrain(inputs):
        positions = len(rows) + legs(rows)[0].sum() / _LEG_STEP_KM
        seconds += 0.5 + 8e-4 * positions
    return float(seconds)


def _footprint_seconds(inputs: FlightInputs) -> float:
    positions = POSITIONS + min(len(inputs.track), POSITIONS)
    return 7e-8 * positions * inputs.footprint_points**2


def _seconds(inputs: FlightInputs) -> float:
    """Return about how long a run takes, with a search for each attitude and each sum of antennas that is tried."""
    described = inputs.described()
    attitude_is_open = any(described[key].applies(dict(inputs)) for key in ("bank_deg", "pitch_deg"))
    sums_patterns = inputs.emitters is not None and antennas_in_use(inputs) != {"isotropic"}
    attitudes = 5 if attitude_is_open else 1
    sums = 2 if sums_patterns else 1
    return attitudes * sums * _search_seconds(inputs) + _footprint_seconds(inputs)


STUDY = Study(
    "m1828.flight",
    "A flight",
    "Where along this flight are the pfd limits met, and do several aircraft share the spectrum as they should?",
    FlightInputs,
    compute,
    method=(
        *wording.METHOD,
        Step(
            "Level ground",
            "Without terrain the ground is a smooth sphere at one height, and the margins are found at the track's "
            "rows. Where that height is not given, a pass must hold over level ground as high as the region's "
            "highest summit, since real ground is never nearer.",
            when=lambda inputs: not has_terrain(inputs),
        ),
        Step(
            "Terrain",
            "The aircraft flies straight from row to row, and is judged at steps of an eighth of its height above "
            "the ground. The worst place is sought on rings round each position and on every hilltop within reach, "
            "then in ever finer steps. Hills bring a receiver nearer, and shield none.",
            when=has_terrain,
        ),
        Step(
            "recommends 2",
            "Two aircraft of one network must not use overlapping spectrum at the same time.",
            when=_has_several,
        ),
        Step(
            "Annex 1 Note 4",
            "Part A's limit is one part in 21 of the satellite's allowance. The aircraft in its busiest 1.23 MHz are "
            "counted, one that only partly falls in it in proportion w, and the worst pfd of each is added up. More "
            "than 21 fail only if that sum exceeds the allowance. All are taken to be in view of one satellite, and "
            "no other aircraft is counted.",
            latex=(r"n = \sum_i w_i", r"M_{all} = 10 \log 21 - 10 \log \sum_i w_i \, 10^{-M_i / 10}"),
            symbols={
                "n": "aircraft in the channel",
                "w_i": "an aircraft's share in it",
                "M_i": "its least margin against Part A, dB",
                "M_{all}": "margin on the whole allowance, dB",
            },
            when=_has_several,
        ),
    ),
    assumptions=(*wording.ASSUMPTIONS, "An aircraft transmits from its first row to its last."),
    presets=(
        Preset(
            "A flight that complies, with a belly antenna at −5 dBW",
            # The example crosses the Landes.
            {"antenna": "measured", "power_dbw": -5, "ground_height_m": 100, "accept": ("ground",)},
            featured=True,
        ),
        Preset("Four aircraft, two on overlapping carriers", {"track": example(TRACK, "m1828-four-aircraft.csv")}),
        Preset("Two antennas, 1 W on top and 9 W below (Swiss RIR0105-01)", {"emitters": example(EMITTERS)}),
    ),
    seconds=_seconds,
    checks=FlightChecks,
    margin=lambda inputs: assess(inputs).margin_db,
)
