"""The tables of f1107.stations."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sharing.f1107.interference.link import Indices
from sharing.f1107.interference.sample import Levels, Sample, fdp_percent
from sharing.f1107.results.outcome import Outcome, assess
from sharing.f1107.results.tables import NOT_IN_VIEW, blanked, outage_columns, sheet, station_fdp_percent
from sharing.f1107.scenario.uploads import cells
from sharing.f1107.stations.inputs import StationsInputs
from sharing.f1107.stations.listing import StationList, route_numbers
from sharing.model.result import Heading, Sheet
from sharing.radio.units import Floats

STATUSES = {
    "within": "Within the criterion",
    "above": "Above the criterion",
    "out-of-band": "Not judged: outside the mask's bands",
    "no-azimuth": "Not judged: no azimuth",
}
_MOST_REPORTED = 40
_UNJUDGED = "the row is not judged"
_OWN = {
    "frequency_ghz": Heading("Frequency", "GHz", 4),
    "feeder_loss_db": Heading("Feeder loss", "dB", 1),
    "noise_figure_db": Heading("Noise figure", "dB", 1),
    "height_m": Heading("Mast", "m", 0),
    "ground_m": Heading("Ground", "m", 0),
}


def stations_sheet(inputs: StationsInputs, listing: StationList, sample: Sample | None) -> Sheet:
    """Return the table `stations`, with every row of the list. There is no sample where none is judged."""
    frame = listing.frame

    def spread(values: Floats) -> Floats:
        """Return the judged rows' values at their places in the list, with NaN between."""
        whole = np.full(len(frame), np.nan)
        whole[listing.judged] = values
        return whole

    levels_db, arrival_deg, fdp = (
        (sample.i_over_n_db, sample.arrival_deg, station_fdp_percent(inputs, sample)) if sample else np.empty((3, 0))
    )
    within, above, out_of_band, no_azimuth = range(len(STATUSES))
    statuses = np.where(listing.in_band, no_azimuth, out_of_band)
    statuses[listing.judged] = np.where(levels_db > inputs.i_over_n_criterion_db, above, within)
    columns = {
        "latitude_deg": cells(frame, "latitude_deg"),
        "longitude_deg": cells(frame, "longitude_deg"),
        "azimuth_deg": listing.azimuth_deg,
        "elevation_deg": cells(frame, "elevation_deg", 0),
        "i_over_n_db": spread(blanked(levels_db)),
        "arrival_deg": spread(arrival_deg),
        **{name: frame[name] for name in ("name", "route", "direction") if name in frame},
        "fdp_percent": spread(fdp),
        "status": pd.array(list(STATUSES), dtype="str").take(statuses),
        **{name: frame[name] for name in ("gain_dbi", *_OWN) if name in frame},
        "margin_db": inputs.i_over_n_criterion_db - spread(blanked(levels_db)),
        "row": np.arange(1, len(frame) + 1),
    }
    if "id" in frame:
        columns["id"] = frame["id"]
    blanks = {
        **dict.fromkeys(("gain_dbi", *_OWN), "the common figure applies"),
        **dict.fromkeys(("i_over_n_db", "arrival_deg", "margin_db"), f"{NOT_IN_VIEW}, or {_UNJUDGED}"),
        "fdp_percent": _UNJUDGED,
        "azimuth_deg": "the list gives none",
    }
    note = "In the list's order. The arrival angle is the strongest satellite's, and the FDP that of the hop alone."
    own = {**_OWN, "status": Heading("Status", words=STATUSES), "margin_db": Heading("Margin in I/N", "dB", 2)}
    is_long = len(frame) > _MOST_REPORTED  # a report then has the table of the worst receivers alone
    return sheet("stations", "Receivers", pd.DataFrame(columns, copy=False), note, blanks, own=own, bulk=is_long)


def routes_sheet(inputs: StationsInputs, listing: StationList, sample: Sample) -> Sheet:
    """Return the table `routes`, in which a route is identified by its first station."""
    _, firsts, counts = np.unique(sample.levels.route, return_index=True, return_counts=True)
    rows = listing.judged[firsts]
    fdp = fdp_percent(sample.levels.route_ratios, inputs.diversity)
    columns = {
        "route": listing.frame["route"].array[rows] if "route" in listing.frame else rows + 1,
        "fdp_percent": fdp,
        "receivers": counts,
        "first_station": rows + 1,
        **outage_columns(inputs, fdp),
    }
    if "id" in listing.frame:
        columns["id"] = listing.frame["id"].array[rows]
    own = {
        "receivers": Heading("Receivers", decimals=0),
        "first_station": Heading("First station", decimals=0),
        "id": Heading("Its id"),
    }

    # Without routes it only repeats the receivers' table, so a report leaves it out.
    note = "A receiver without a route is a route of its own."
    return sheet("routes", "Routes", pd.DataFrame(columns), note, own=own, bulk="route" not in listing.frame)


def band_outcomes(inputs: StationsInputs, listing: StationList, levels: Levels) -> Iterator[tuple[Indices, Outcome]]:
    """Yield for each band its rows of the list, and their outcome alone."""
    bands = listing.bands()
    for band in np.unique(bands):
        rows = listing.judged[bands == band]
        yield rows, assess(inputs, Levels(levels.i_over_n_db[bands == band], *route_numbers(listing.frame, rows)))


def bands_sheet(inputs: StationsInputs, listing: StationList, sample: Sample) -> Sheet:
    """Return the table `bands`, with each band's shares and margin."""
    own = {
        "from_ghz": Heading("From", "GHz", 3, "Frequencies"),
        "to_ghz": Heading("To", "GHz", 3, "Frequencies"),
        "receivers": Heading("Receivers", decimals=0),
        "stations_above_percent": Heading("Receivers above I/N", "%", 1),
        "routes_above_percent": Heading("Routes above FDP", "%", 1),
        "margin_db": Heading("Margin", "dB", 2),
    }
    found = []
    for rows, outcome in band_outcomes(inputs, listing, sample.levels):
        frequency_ghz = listing.frequency_ghz[rows]
        shares = (outcome.stations.share.value, outcome.routes.share.value)
        found.append((frequency_ghz.min(), frequency_ghz.max(), rows.size, *shares, outcome.margin_db))
    frame = pd.DataFrame(sorted(found), columns=list(own)).replace(np.inf, np.nan)
    return sheet("bands", "Each band alone", frame, blanks={"margin_db": NOT_IN_VIEW}, own=own)
