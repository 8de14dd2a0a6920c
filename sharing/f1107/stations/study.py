"""A list of actual receivers (Appendix 1 §4)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from sharing.f1107.interference.sample import Sample
from sharing.f1107.results import method
from sharing.f1107.results.assembly import SWEEP_COLUMNS, Detail, Population, Row, assemble
from sharing.f1107.results.causes import cause_sheets, receiver_names
from sharing.f1107.results.outcome import assess, margin_db
from sharing.f1107.results.tables import satellites_sheet
from sharing.f1107.scenario.masks import BY_BAND
from sharing.f1107.scenario.satellite_list import SATELLITES
from sharing.f1107.stations import tables
from sharing.f1107.stations.checks import StationsChecks
from sharing.f1107.stations.inputs import StationsInputs
from sharing.f1107.stations.listing import FREQUENCY_STEP_GHZ, HEIGHT_STEP_KM, HIGHEST_KM, StationList
from sharing.model.inputs import example
from sharing.model.notation import counted
from sharing.model.result import Action, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.study import Listing, Preset, Progress, Remark, Study
from sharing.words import shortened

FAR_ABOVE_DB = 3  # a receiver this far above the criterion is named, even though the share meets its objective


def _unjudged_row(listing: StationList) -> Row:
    return ("stations_not_judged", "Rows that are not judged", "", len(listing.frame) - listing.judged.size)


def _unjudged_reasons(listing: StationList) -> str:
    """Return how many rows are left out, and why, as in "3 outside the mask's bands and 1 without an azimuth"."""
    bands = "every mask's bands" if listing.inputs.pfd_mask == BY_BAND else "the mask's bands"
    counts = {f"outside {bands}": int(np.sum(~listing.in_band)), "without an azimuth": listing.unpointed}
    return " and ".join(f"{figure_text(count, 0)} {reason}" for reason, count in counts.items() if count)


def _band_actions(listing: StationList) -> tuple[Action, ...]:
    return (Action("Give each row its band's mask", {"pfd_mask": BY_BAND}),) if listing.has_other_masks else ()


def _nothing_judged(inputs: StationsInputs, listing: StationList) -> Result[None]:
    """Return the result for a list in which no row can be judged."""
    ends_ghz = (listing.frequency_ghz.min(), listing.frequency_ghz.max())
    span = " to ".join(dict.fromkeys(f"{end_ghz:.4g}" for end_ghz in ends_ghz))
    text = f"No row is judged: {_unjudged_reasons(listing)}. The list is at {span} GHz, and needs a mask for its band."
    headlines = (
        Headline("Receivers judged", 0, decimals=0),
        Headline("Outside the mask's bands", int(np.count_nonzero(~listing.in_band)), decimals=0),
        Headline("Without an azimuth", listing.unpointed, decimals=0),
    )
    rows = [("stations", "Receivers", "", 0), _unjudged_row(listing), ("margin", "Margin", "dB", np.nan)]
    summary = Sheet("summary", "Summary", summary_frame(rows), blanks={"value": "no row is judged"})
    sheets = (summary, tables.stations_sheet(inputs, listing, None))
    return Result(Verdict("info", text), headlines, sheets, actions=_band_actions(listing), detail=None)


def _caveats(inputs: StationsInputs, listing: StationList, sample: Sample, stations: Sheet) -> Iterator[str]:
    """Yield what the shares hide: one receiver far above the criterion, and the rows that are not judged."""
    excess_db = sample.i_over_n_db.max() - inputs.i_over_n_criterion_db
    if excess_db >= FAR_ABOVE_DB and assess(inputs, sample.levels).is_met:
        row = listing.judged[sample.i_over_n_db.argmax()]
        (name,) = receiver_names(stations.frame.iloc[[row]].assign(station=row + 1))
        yield f"{shortened(name, 40)} is nevertheless {figure_text(excess_db)} dB above the I/N criterion"
    if listing.judged.size < len(listing.frame):
        yield f"rows not judged: {_unjudged_reasons(listing)}"


def _notices(listing: StationList) -> Iterator[Notice]:
    """Yield how the rows' elevations, frequencies and heights were filled in or rounded."""
    if np.isnan(listing.column("elevation_deg")).any():
        yield Notice("info", "Where the list gives neither an elevation nor both ends' heights, a beam is level.")
    numbers, is_exact = listing.link_numbers
    if not is_exact:
        steps = f"{1000 * FREQUENCY_STEP_GHZ:g} MHz and {1000 * HEIGHT_STEP_KM:g} m"
        yield Notice("info", f"Rows within {steps} of each other share their gas loss, refraction and pattern.")
    lacks_gases = np.array([link.gases != listing.inputs.gases for link in listing.links])
    if count := int(lacks_gases[numbers].sum()):
        text = f"The gas model has no fit at the frequency or height of {counted(count, 'row')}"
        yield Notice("warning", f"{text}. They get no gas loss, which overstates their interference.")
    if listing.inputs.refraction != "none" and (listing.heights_km() > HIGHEST_KM).any():
        yield Notice("info", f"Antennas above {HIGHEST_KM} km get the refraction of that height.")


def compute(inputs: StationsInputs, progress: Progress) -> Result[Detail | None]:
    """Return each listed receiver's I/N and each route's FDP, judged against the criteria."""
    listing = inputs.listing()
    if not listing.judged.size:
        return _nothing_judged(inputs, listing)
    sample = inputs.sample_of(listing, progress)
    stations = tables.stations_sheet(inputs, listing, sample)
    sheets = [stations, *cause_sheets(inputs, sample, stations.frame, listing.judged)]
    sheets.append(tables.routes_sheet(inputs, listing, sample))
    if listing.bands().any():
        sheets.append(tables.bands_sheet(inputs, listing, sample))
    sheets.append(satellites_sheet(sample.scene.satellites, inputs.satellite_list is not None))
    result = assemble(
        inputs,
        sample,
        Population("receivers", "routes" if "route" in listing.frame else "hops"),
        sheets=sheets,
        rows=[("routes", "Routes", "", sample.levels.route_ratios.size), _unjudged_row(listing)],
        notices=list(_notices(listing)),
        caveats=list(_caveats(inputs, listing, sample, stations)),
    )
    return replace(result, actions=_band_actions(listing))


def _margin_db(inputs: StationsInputs) -> float:
    return margin_db(inputs) if inputs.frequencies_ghz().size else np.nan


STUDY = Study(
    "f1107.stations",
    "Station list",
    "Which of these actual receivers exceed their criterion, and which satellites cause it?",
    StationsInputs,
    compute,
    method=(*method.RECEIVER, method.STATISTICS),
    assumptions=(
        "The list is taken as complete, so its shares are exact.",
        Remark(
            "A receiver without an azimuth points along the great circle to its far end. With both ends' heights and "
            "no elevation, it points at the far antenna, over an Earth of 4/3 the true radius.",
            lambda inputs: "far_latitude_deg" in inputs.stations.frame,
        ),
        Remark(
            "A receiver's own gain reshapes a reference pattern, and shifts a tabulated one up or down.",
            lambda inputs: "gain_dbi" in inputs.stations.frame,
        ),
        Remark(
            "Where the receivers of a route differ in noise, its FDP is the mean of their I/N.",
            lambda inputs: {"route", "noise_figure_db"} <= set(inputs.stations.frame),
        ),
        Remark(
            "A row is in a band if its centre frequency is. Its height above sea level is its site's plus its mast's.",
            lambda inputs: bool({"frequency_ghz", "height_m", "ground_m"} & set(inputs.stations.frame)),
        ),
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
    seconds=StationsInputs.seconds,
    checks=StationsChecks,
    margin=_margin_db,
    listing=Listing(key="stations", table="stations"),
    sweep_columns=SWEEP_COLUMNS,
)
