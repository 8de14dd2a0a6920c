"""A list of actual receivers (Appendix 1 §4)."""

from dataclasses import replace

import numpy as np

from sharing.f1107.results import method
from sharing.f1107.results.assembly import Detail, Row, assemble, sampling
from sharing.f1107.results.assumptions import make_room, margin_db
from sharing.f1107.results.causes import cause_sheets
from sharing.f1107.results.outcome import SWEEP_COLUMNS
from sharing.f1107.results.tables import satellites_sheet
from sharing.f1107.results.wording import Population
from sharing.f1107.scenario.inputs import seconds
from sharing.f1107.scenario.satellite_list import SATELLITES
from sharing.f1107.stations import tables, wording
from sharing.f1107.stations.assumptions import assumed
from sharing.f1107.stations.inputs import StationsInputs
from sharing.f1107.stations.listing import Listing
from sharing.model.inputs import example
from sharing.model.result import Result, Sheet, Verdict, summary_frame
from sharing.model.study import Preset, Progress, Study


def _unjudged_row(listing: Listing) -> Row:
    return ("stations_not_judged", "Rows that are not judged", "", len(listing.frame) - listing.judged.size)


def _nothing_judged(inputs: StationsInputs, listing: Listing) -> Result[None]:
    rows = [("stations", "Receivers", "", 0), _unjudged_row(listing), ("margin", "Margin", "dB", np.nan)]
    summary = Sheet("summary", "Summary", summary_frame(rows), blanks={"value": "no row is judged"})
    return Result(
        Verdict("info", wording.nothing_judged_text(listing)),
        wording.unjudged_headlines(listing),
        (summary, tables.stations_sheet(inputs, listing, None)),
        actions=wording.band_actions(listing),
        detail=None,
    )


def compute(inputs: StationsInputs, progress: Progress) -> Result[Detail | None]:
    listing = inputs.listing()
    if not listing.judged.size:
        return _nothing_judged(inputs, listing)
    sample = inputs.sample(sampling(inputs, progress))
    stations = tables.stations_sheet(inputs, listing, sample)
    result = assemble(
        inputs,
        sample,
        Population("receivers", "routes" if "route" in listing.frame else "hops"),
        progress,
        sheets=[
            stations,
            *cause_sheets(sample, inputs.i_over_n_criterion_db, stations.frame, listing.judged),
            tables.routes_sheet(inputs, listing, sample),
            *([tables.bands_sheet(inputs, listing, sample)] if listing.bands().any() else []),
            satellites_sheet(sample.satellites, inputs.satellite_list is not None),
        ],
        rows=[("routes", "Routes", "", sample.route_ratio.size), _unjudged_row(listing)],
        notices=list(wording.list_notices(listing, sample)),
    )
    verdict = replace(result.verdict, text=f"{result.verdict.text} {wording.unjudged_text(listing)}".strip())
    return replace(result, verdict=verdict, actions=(*result.actions, *wording.band_actions(listing)))


def _margin_db(inputs: StationsInputs) -> float:
    return margin_db(inputs) if inputs.listing().judged.size else np.nan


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
        "A row is in a band if its centre frequency is. Its height above sea level is its site's plus its mast's.",
        *method.ASSUMPTIONS,
    ),
    presets=(
        Preset(
            "The example list against a table of eight satellites",
            {"satellite_list": example(SATELLITES), "inclined": "track"},
            featured=True,
        ),
        Preset(
            "The example list at 11 GHz, with gases",
            {"frequency_ghz": 11.2, "pfd_mask": "art21-11ghz", "noise_figure_db": 5, "gases": "sf1395"},
        ),
        Preset("The example list against satellite spacing", {"sweep": "spacing_deg"}),
    ),
    seconds=seconds,
    assumed=assumed,
    margin=_margin_db,
    make_room=make_room,
    sweep_columns=SWEEP_COLUMNS,
)
