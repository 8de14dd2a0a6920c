"""The tables of sa1154.world."""

from functools import cache

import numpy as np
import pandas as pd

from sharing.geo import population
from sharing.model.published import printed_table
from sharing.model.result import Heading, Sheet, summary_frame
from sharing.radio.sphere import horizon_arc_deg
from sharing.sa1154.common.protection import LOWER_BAND
from sharing.sa1154.common.wording import blank_infinite, shared_headings
from sharing.sa1154.world import field
from sharing.sa1154.world.inputs import WorldInputs

NOBODY = "Nobody is in view."
# Table, altitude in km, and the view that Figures 3 and 4 draw; the coordinates of central Europe are assumed.
PRINTED_VIEWS = (
    ("2", 250, "Central Europe (50° N, 10° E)", 50, 10),
    ("4", 750, "Central Europe (50° N, 10° E)", 50, 10),
    ("2", 36000, "Geostationary, 10° W", 0, -10),
)


@cache
def _people_in_view() -> Sheet:
    """Return the table `people`: the population in view by the shipped estimate, beside Annex 1's figures."""
    grid = population.people()
    rows = []
    for table, altitude_km, view, latitude, longitude in PRINTED_VIEWS:
        printed = printed_table(f"sa1154-table-{table}").set_index("row")[f"mobile_{altitude_km}"]["population"]
        arc_deg = float(horizon_arc_deg(altitude_km))
        there = population.sum_at(grid, latitude, longitude, arc_deg)
        on_equator = latitude == 0
        most = population.sums_along(grid, [0], arc_deg).max() if on_equator else population.most_people_within(arc_deg)
        rows.append((altitude_km, view, float(printed), there / 1e6, most / 1e6))
    labels = shared_headings("altitude_km") | {
        "view": Heading("Above"),
        "printed_millions": Heading("Annex 1", "10^6", 0, "People in view"),
        "estimate_millions": Heading("Estimate", "10^6", 0, "People in view"),
        "most_anywhere_millions": Heading("The most anywhere", "10^6", 0, "People in view"),
    }
    note = f"From 36 000 km, anywhere means along the equator. The printed figures date from 1995. {population.CREDIT}"
    frame = pd.DataFrame(rows, columns=list(labels))
    return Sheet("people", "People in view, beside Annex 1's figures", frame, note, columns=labels)


def _exceedance(exposure: field.Exposure) -> Sheet:
    """Return the table `exceedance`, in steps of 0.1 dB from the peak down."""
    levels, shares = exposure.exceedance
    steps = np.arange(np.floor(10 * levels[0]), np.floor(10 * levels[-1]) - 1, -1) / 10 if levels.size else levels
    curve = {"excess_db": steps, "time_percent": shares[np.searchsorted(-levels, -steps, side="right") - 1]}
    title = "Share of time at or above each excess"
    return Sheet("exceedance", title, pd.DataFrame(curve), columns=shared_headings(*curve), bulk=True)


def _inclinations(world: field.ExcessMap) -> Sheet:
    """Return the table `inclinations`, for circular orbits at the same altitude."""
    labels = shared_headings("inclination_deg", "time_exceeded_percent", "max_excess_db")
    exposures = ((tilt, world.under(tilt)) for tilt in range(0, 91, 5))
    rows = [(tilt, item.time_above_percent, float(blank_infinite(item.peak_db))) for tilt, item in exposures]
    frame = pd.DataFrame(rows, columns=list(labels))
    note = "An inclination of 180° − i gives the same as i."
    return Sheet("inclinations", "Other inclinations", frame, note, {"max_excess_db": NOBODY}, columns=labels)


def _map(world: field.ExcessMap) -> Sheet:
    """Return the table `map`, with a row for each whole degree of latitude and longitude."""
    latitude, longitude = np.meshgrid(world.latitude_deg, world.longitude_deg, indexing="ij")
    cells = {
        "latitude_deg": latitude.ravel(),
        "longitude_deg": longitude.ravel(),
        "people_millions": world.people.ravel() / 1e6,
        "excess_db": blank_infinite(world.excess_db.ravel()),
    }
    labels = shared_headings("latitude_deg", "longitude_deg", "excess_db")
    labels["people_millions"] = Heading("People in view", "10^6", 1)
    title = "Excess above each sub-satellite point"
    return Sheet("map", title, pd.DataFrame(cells), blanks={"excess_db": NOBODY}, columns=labels, bulk=True)


def sheets(world: field.ExcessMap, exposure: field.Exposure) -> tuple[Sheet, ...]:
    return _people_in_view(), _exceedance(exposure), _inclinations(world), _map(world)


def summary(inputs: WorldInputs, world: field.ExcessMap, exposure: field.Exposure) -> pd.DataFrame:
    """Return the rows of the table `summary`: along the orbit, and above the stated point."""
    peak = exposure.peak
    level_db = exposure.limit_db
    in_view = field.on_map(world.people, exposure.latitude_deg, exposure.longitude_deg)[exposure.time_percent > 0]
    people, point_db = field.at_point(inputs)
    rows = [
        ("margin", "Margin at 0.1 % of the time", "dB", -level_db),
        ("criterion", "Criterion", "dB(W/Hz)", inputs.criterion_dbw_hz),
        ("max_excess", "Peak excess along the orbit", "dB", exposure.peak_db),
        ("max_latitude", "Latitude of the peak", "deg", exposure.latitude_deg[peak]),
        ("max_longitude", "Longitude of the peak", "deg", exposure.longitude_deg[peak]),
        ("mean_excess", "Excess of the mean power along the orbit", "dB", exposure.mean_db),
        ("time_exceeded", "Time above the criterion", "%", exposure.time_above_percent),
        ("excess_at_limit", "Excess at 0.1 % of the time", "dB", level_db),
        ("power_reduction", "Power reduction that meets 0.1 %, assumptions not checked", "dB", max(level_db, 0)),
        ("max_people", "Most people in view along the orbit", "10^6", in_view.max() / 1e6),
        ("point_people", "People in view above the stated point", "10^6", people / 1e6),
        ("point_excess", "Excess above the stated point", "dB", point_db),
    ]
    if inputs.band == LOWER_BAND:
        even_db = field.closed_form_excess_db(inputs, people)
        rows.append(("point_closed_form", "Annex 1's closed form for as many people, spread evenly", "dB", even_db))
    frame = summary_frame(rows)
    return frame.assign(value=blank_infinite(frame["value"]))
