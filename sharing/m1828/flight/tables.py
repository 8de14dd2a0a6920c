"""The tables of m1828.flight."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from sharing.m1828.common import wording
from sharing.m1828.common.antennas import tilt_deg
from sharing.m1828.common.eirp_masks import Mask
from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, LIMITS, MLS
from sharing.m1828.flight.assessment import FlightAssessment
from sharing.m1828.flight.footprint import Footprint, administrations
from sharing.m1828.flight.margins import MARGINS, ray_columns
from sharing.model.budget import Term, budget_sheet
from sharing.model.result import Heading, Sheet, figure_text, summary_frame

_NO_PART = "no such limit applies to the carrier"
_ELEVATIONS = [ray_columns(limit)[0] for limit in LIMITS]
_TRACK_COLUMNS = [
    *("name", "time_s", "latitude_deg", "longitude_deg", "height_m", "margin_db", *MARGINS, "highest_power_dbw"),
    *(*_ELEVATIONS, "heading_deg", "pitch_deg", "bank_deg", "frequency_mhz", "bandwidth_mhz", "power_dbw"),
]

_HEADINGS = {
    "name": Heading("Aircraft"),
    "other_name": Heading("Other aircraft"),
    "network": Heading("Network"),
    "time_s": Heading("Time", "s", 1),
    "latitude_deg": Heading("Latitude", "deg", 4),
    "longitude_deg": Heading("Longitude", "deg", 4),
    "height_m": Heading("Height above sea level", "m", 0),
    "ground_m": Heading("Ground", "m", 0),
    "margin_db": Heading("Least", "dB", 2, "Margin"),
    **wording.PART_MARGINS,
    "highest_power_dbw": Heading(f"Power for zero margin, {wording.UNCHECKED}", "dBW", 2),
    **{ray_columns(limit)[0]: Heading(f"Part {limit.letter}", "deg", 1, "Worst elevation") for limit in LIMITS},
    "heading_deg": Heading("Heading", "deg", 0),
    "pitch_deg": Heading("Pitch", "deg", 1),
    "bank_deg": Heading("Bank", "deg", 1),
    "frequency_mhz": Heading("Frequency", "MHz", 2),
    "bandwidth_mhz": Heading("Bandwidth", "MHz"),
    "power_dbw": Heading("Power", "dBW", 2),
    "lowest_height_m": Heading("Lowest point of the track, above sea level", "m", 0),
    "duration_s": Heading("In all", "s", 0, "Time"),
    "exceeded_s": Heading("Above a limit", "s", 0, "Time"),
    "start_s": Heading("From", "s", 1, "Time"),
    "end_s": Heading("To", "s", 1, "Time"),
    "low_mhz": Heading("From", "MHz", 2, "Spectrum"),
    "high_mhz": Heading("To", "MHz", 2, "Spectrum"),
    "pfd_dbw_m2_20mhz": Heading("Highest pfd", "dB(W/(m2 20 MHz))", 2),
    "administration": Heading("Administration"),
    "overflown": Heading("Overflown", words={"yes": "Yes", "no": "No"}),
    "parts": Heading("Parts that may be exceeded on its territory"),
}
_BLANKS = dict.fromkeys(["margin_db", *MARGINS, "highest_power_dbw", *_ELEVATIONS], _NO_PART)


def _sheet(name: str, title: str, frame: pd.DataFrame, note: str = "", bulk: bool = False, **blanks: str) -> Sheet:
    """Return a table under the shared headings. `blanks` gives the reason why a column's cells may be empty."""
    reasons = {column: text for column, text in (_BLANKS | blanks).items() if column in frame}
    headings = {column: _HEADINGS[column] for column in frame.columns}
    return Sheet(name, title, frame, note, reasons, columns=headings, bulk=bulk)


def moment_text(flight: FlightAssessment, point: "pd.Series[float]") -> str:
    """Return when and how high a point is, as in "after 3.0 minutes, 1 500 m above sea level"."""
    elapsed_s = point["time_s"] - flight.points["time_s"].min()
    if elapsed_s >= 60:
        when = f"after {figure_text(elapsed_s / 60)} minutes"
    else:
        when = f"after {elapsed_s:.2g} s" if elapsed_s else "at the start"
    if point["on_ground"]:
        return f"{when}, on the ground"
    over = f" over ground at {figure_text(point['ground_m'], 0)} m" if round(point["ground_m"]) else ""
    return f"{when}, {figure_text(point['height_m'], 0)} m above sea level{over}"


def summary(flight: FlightAssessment, aircraft: pd.DataFrame) -> pd.DataFrame:
    """Return the summary's rows. `aircraft` has the totals of each aircraft."""
    points = flight.points
    pairs = len(flight.overlaps.drop_duplicates(["name", "other_name"]))
    highest_dbw = np.fmin(points["highest_power_dbw"].min(), points["power_dbw"].min() + flight.crowd_margin_db)
    ground_m = math.nan if flight.terrain else flight.highest_ground_m(points)
    flown_s = aircraft["duration_s"].sum()
    exceeded_percent = 100 * aircraft["exceeded_s"].sum() / flown_s if flown_s else math.nan
    allowance = f"Least margin on Part A's allowance for {ASSUMED_TRANSMITTERS} aircraft"

    rows = [
        (f"margin_{item.key}", f"Least margin, {item.label}", "dB", points[item.margin_column].min()) for item in LIMITS
    ]
    rows += [
        ("margin", "Least margin", "dB", flight.pfd_margin_db),
        ("highest_power", f"Constant power for zero margin, {wording.UNCHECKED}", "dBW", highest_dbw),
        ("time_exceeded", "Time above a limit", "%", exceeded_percent),
        ("aircraft", "Aircraft", "", len(aircraft)),
        ("overlapping_pairs", "Overlapping pairs in one network (recommends 2)", "", pairs),
        ("co_channel", "Co-channel aircraft at once, in 1.23 MHz", "", flight.crowding.transmitters),
        ("aggregate_margin_fss", allowance, "dB", flight.crowding.margin_db),
        ("highest_ground", f"Level ground for zero margin, {wording.UNCHECKED}", "m", ground_m),
    ]
    return summary_frame(rows)


def _budget(flight: FlightAssessment, point: "pd.Series[float]", mask: Mask) -> Sheet:
    """Return the link budget of a point's worst ray against one mask."""
    ray = wording.Ray(float(tilt_deg(point["bank_deg"], point["pitch_deg"])), *point[ray_columns(mask.limit)])
    emission = flight.emissions[int(point["emission"])]
    terms = [
        Term("Latitude of the aircraft", "deg", point["latitude_deg"]),
        Term("Longitude of the aircraft", "deg", point["longitude_deg"]),
        Term("Ground under the aircraft, above sea level", "m", point["ground_m"]),
        Term("Height above the ground", "m", 1e3 * point["altitude_km"]),
        *wording.budget_terms(mask, emission, point["power_dbw"], point["feeder_loss_db"], ray),
    ]
    note = f"The ray with the least margin, against {mask.limit.label}: {point['name']}, {moment_text(flight, point)}."
    return budget_sheet("Link budget", terms, note)


def _administrations(flight: FlightAssessment) -> Sheet:
    """Return the administrations that Parts B and C concern, with a note on those that the other Parts do."""
    frame = administrations(flight)
    sentences = [
        "Those whose land is overflown, or lies so near an excess that the limit may be exceeded there."
        if len(frame)
        else "No land is overflown, and no limit is exceeded on land.",
        "Part A concerns those responsible for fixed-satellite networks that receive in the band.",
    ]
    if any(MLS.overlap_mhz(*emission.carriers_mhz.T).any() for emission in flight.emissions):
        sentences.append("Part D calls for coordination with any that operate a microwave landing system nearby.")
    return _sheet("administrations", "Administrations concerned", frame, " ".join(sentences))


def sheets(
    flight: FlightAssessment, totals: pd.DataFrame, aircraft: pd.DataFrame, ground: Footprint
) -> Iterator[Sheet]:
    """Yield every table. Those that only compare aircraft are data for programs where there is just one."""
    why_blank = f"{_NO_PART}, no time passes, or the terrain gives the ground"
    yield Sheet("summary", "Summary", totals, "A positive margin complies.", {"value": why_blank})
    if worst := flight.worst_point():
        yield _budget(flight, *worst)
        yield _administrations(flight)
    alone = len(aircraft) == 1
    yield _sheet("aircraft", "Each aircraft at its worst", aircraft, bulk=alone)

    columns = [*_TRACK_COLUMNS, "ground_m"] if flight.terrain else _TRACK_COLUMNS
    note = "Elevations are negative below the horizontal."
    if flight.inputs.emitters is not None:
        note += " For several emitters, the power is their total, and frequency and bandwidth span their carriers."
    yield _sheet("track", "Margins at the track's rows", flight.rows[columns], note, bulk=True)
    if flight.terrain:
        note = "The track's rows and the positions judged between them, which are closer where the ground is near."
        yield _sheet("positions", "Margins along the flight, over the terrain", flight.points[columns], note, bulk=True)

    carriers = flight.carriers.drop(columns="spell")
    yield _sheet("carriers", "Carriers over time", carriers, bulk=len(carriers) == 1)
    overlaps = flight.overlaps
    note = "" if len(overlaps) else "There are none."
    yield _sheet("overlaps", "Overlaps within a network (recommends 2)", overlaps, note, bulk=alone)

    note = "The highest pfd from any one aircraft during the flight, and the least margin against Parts B and C."
    if flight.terrain:
        note += " Beyond the tiles used, the ground is level with the lowest under the flight."
    blanks = {"pfd_dbw_m2_20mhz": "beyond the horizon", "margin_db": f"beyond the horizon, or {_NO_PART}"}
    yield _sheet("footprint", "Footprint on the ground", ground.frame(), note, True, **blanks)
