"""The tables of m1828.flight."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from sharing.m1828.common.limits import ASSUMED_TRANSMITTERS, LIMITS
from sharing.m1828.common.wording import PART_MARGINS
from sharing.m1828.flight.assessment import Assessment
from sharing.m1828.flight.footprint import Footprint
from sharing.m1828.flight.margins import ELEVATIONS, MARGINS
from sharing.model.result import Heading, Sheet, summary_frame

NO_PART = "no such limit applies to the carrier"
TRACK_COLUMNS = [
    *("name", "time_s", "latitude_deg", "longitude_deg", "height_m", "margin_db", *MARGINS, "highest_power_dbw"),
    *(*ELEVATIONS, "heading_deg", "pitch_deg", "bank_deg", "frequency_mhz", "bandwidth_mhz", "power_dbw"),
]

_HEADINGS = {
    "name": Heading("Aircraft"),
    "other_name": Heading("Other aircraft"),
    "network": Heading("Network"),
    "time_s": Heading("Time", "s", 1),
    "latitude_deg": Heading("Latitude", "deg", 4),
    "longitude_deg": Heading("Longitude", "deg", 4),
    "height_m": Heading("Height", "m", 0),
    "ground_m": Heading("Ground", "m", 0),
    "margin_db": Heading("Least", "dB", 2, "Margin"),
    **PART_MARGINS,
    "highest_power_dbw": Heading("Highest complying power", "dBW", 2),
    **{
        name: Heading(f"Part {x.letter}", "deg", 1, "Worst elevation")
        for name, x in zip(ELEVATIONS, LIMITS, strict=True)
    },
    "heading_deg": Heading("Heading", "deg", 0),
    "pitch_deg": Heading("Pitch", "deg", 1),
    "bank_deg": Heading("Bank", "deg", 1),
    "frequency_mhz": Heading("Frequency", "MHz", 2),
    "bandwidth_mhz": Heading("Bandwidth", "MHz"),
    "power_dbw": Heading("Power", "dBW", 2),
    "lowest_height_m": Heading("Lowest height", "m", 0),
    "duration_s": Heading("In all", "s", 0, "Time"),
    "exceeded_s": Heading("Above a limit", "s", 0, "Time"),
    "start_s": Heading("From", "s", 1, "Time"),
    "end_s": Heading("To", "s", 1, "Time"),
    "low_mhz": Heading("From", "MHz", 2, "Spectrum"),
    "high_mhz": Heading("To", "MHz", 2, "Spectrum"),
    "pfd_dbw_m2_20mhz": Heading("Highest pfd", "dB(W/(m2 20 MHz))", 2),
}
_BLANKS = dict.fromkeys(["margin_db", *MARGINS, "highest_power_dbw", *ELEVATIONS], NO_PART)


def _sheet(name: str, title: str, frame: pd.DataFrame, note: str = "", bulk: bool = False, **blanks: str) -> Sheet:
    reasons = {column: text for column, text in (_BLANKS | blanks).items() if column in frame}
    return Sheet(
        name, title, frame, note, reasons, columns={column: _HEADINGS[column] for column in frame.columns}, bulk=bulk
    )


def summary(flight: Assessment, aircraft: pd.DataFrame) -> pd.DataFrame:
    points, crowding = flight.points, flight.crowding
    pairs = len(flight.overlaps.drop_duplicates(["name", "other_name"]))
    highest_dbw = np.fmin(points["highest_power_dbw"].min(), points["power_dbw"].min() + flight.crowd_margin_db)
    ground_m = math.nan if flight.terrain else flight.highest_ground_m(points)
    flown_s, exceeded_s = aircraft["duration_s"].sum(), aircraft["exceeded_s"].sum()
    return summary_frame(
        [
            *(
                (f"margin_{limit.key}", f"Least margin, {limit.label}", "dB", points[column].min())
                for limit, column in zip(LIMITS, MARGINS, strict=True)
            ),
            ("margin", "Least margin", "dB", flight.pfd_margin_db),
            ("highest_power", "Highest power that complies throughout", "dBW", highest_dbw),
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
            ("highest_ground", "Highest level ground over which Parts B and C are met", "m", ground_m),
        ]
    )


def _between(flight: Assessment) -> Iterable[Sheet]:
    if flight.terrain:
        note = "The track's rows and the positions judged between them, which are closer where the ground is near."
        yield _sheet(
            "positions",
            "Margins along the flight, over the terrain",
            flight.points[[*TRACK_COLUMNS, "ground_m"]],
            note,
            bulk=True,
        )


def sheets(flight: Assessment, totals: pd.DataFrame, aircraft: pd.DataFrame, ground: Footprint) -> tuple[Sheet, ...]:
    overlaps = flight.overlaps
    why_blank = f"{NO_PART}, no time passes, or the terrain gives the ground"
    footprint_note = (
        "The highest pfd from any one aircraft during the flight, and the least margin against Parts B and C."
    )
    if flight.terrain:
        footprint_note += " Beyond the tiles used, the ground is level with the lowest under the flight."
    rows = flight.rows[[*TRACK_COLUMNS, *["ground_m"] * bool(flight.terrain)]]
    return (
        Sheet("summary", "Summary", totals, "A positive margin complies.", {"value": why_blank}),
        _sheet("aircraft", "Each aircraft at its worst", aircraft),
        _sheet(
            "track", "Margins at the track's rows", rows, "Elevations are negative below the horizontal.", bulk=True
        ),
        *_between(flight),
        _sheet("carriers", "Who uses which spectrum, and when", flight.spells),
        _sheet(
            "overlaps", "Overlaps within a network (recommends 2)", overlaps, "" if len(overlaps) else "There are none."
        ),
        _sheet(
            "footprint",
            "Footprint on the ground",
            ground.frame(),
            footprint_note,
            bulk=True,
            pfd_dbw_m2_20mhz="beyond the horizon",
            margin_db=f"beyond the horizon, or {NO_PART}",
        ),
    )
