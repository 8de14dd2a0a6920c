"""A list of actual receivers (Appendix 1 §4)."""

import numpy as np
import pandas as pd

from sharing.f1107.results import method
from sharing.f1107.results.assembly import BLANKS, Detail, Population, answer, station_columns
from sharing.f1107.results.causes import worst_sheets
from sharing.f1107.results.outcome import SWEEP_COLUMNS
from sharing.f1107.scenario.budget import (
    Sample,
    fdp_percent,
)
from sharing.f1107.scenario.inputs import seconds
from sharing.f1107.stations.inputs import StationsInputs
from sharing.model.result import Notice, Result, Sheet
from sharing.model.study import Preset, Progress, Study


def _routes_sheet(inputs: StationsInputs, sample: Sample) -> Sheet:
    frame, (_, firsts, counts) = inputs.stations.frame, np.unique(sample.route, return_index=True, return_counts=True)
    routes = pd.DataFrame(
        {
            "route": frame["route"].array[firsts] if "route" in frame else firsts + 1,
            "fdp_percent": fdp_percent(sample.route_ratio, inputs.diversity),
            "receivers": counts,
            "first_station": firsts + 1,
        }
    )
    return Sheet("routes", "Routes", routes, "A receiver without a route is a route of its own.")


def compute(inputs: StationsInputs, progress: Progress) -> Result[Detail]:
    sample, frame = inputs.sample(progress), inputs.stations.frame
    labels = {name: frame[name] for name in ("name", "route", "direction") if name in frame}
    stations = pd.DataFrame({**station_columns(sample), **labels}, copy=False)
    level = Notice("info", "The list has no elevation_deg column, so every antenna is taken as level.")
    note = "In the list's order. The arrival angle is the strongest satellite's."
    return answer(
        inputs,
        sample,
        Population("receivers", "routes" if "route" in frame else "hops"),
        sheets=[
            Sheet("stations", "Receivers", stations, note, BLANKS),
            *worst_sheets(sample, stations),
            _routes_sheet(inputs, sample),
            Sheet("satellites", "Satellites", pd.DataFrame({"longitude_deg": sample.satellites_deg})),
        ],
        rows=[("routes", "Routes", "", sample.route_ratio.size)],
        notices=[] if "elevation_deg" in frame else [level],
    )


STUDY = Study(
    "f1107.stations",
    "Your station list",
    "Which of these actual receivers exceed their criterion, and which satellites cause it?",
    StationsInputs,
    compute,
    method=(*method.RECEIVER, method.STATISTICS, method.INTERVALS),
    assumptions=(
        "The shares are exact for the list. Their intervals matter only if it is a sample of a larger network.",
        "A receiver without an azimuth points along the great circle to its far end.",
        "A receiver's own gain reshapes a reference pattern, and shifts a tabulated one up or down.",
        "Where the receivers of a route differ in noise, its FDP is the mean of their I/N.",
        *method.ASSUMPTIONS,
    ),
    presets=(
        Preset(
            "The example list against eight satellites",
            {"satellite_longitudes_deg": (-61, -45, -30, -5, 13, 42, 68.5, 78.5)},
            featured=True,
        ),
        Preset(
            "The example list at 11 GHz, with gases",
            {"frequency_ghz": 11.2, "pfd_mask": "art21-11ghz", "noise_figure_db": 5, "gases": "sf1395"},
        ),
        Preset("The example list against satellite spacing", {"sweep": "spacing_deg"}),
    ),
    seconds=seconds,
    sweep_columns=SWEEP_COLUMNS,
)
