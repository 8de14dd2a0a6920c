"""The tables of sa1154.world."""

import numpy as np
import pandas as pd

from sharing.geo import population
from sharing.model.published import printed_table
from sharing.model.result import Sheet, summary_frame
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import from_db, to_db
from sharing.sa1154.protection import TIME_PERCENT
from sharing.sa1154.wording import blank_infinite
from sharing.sa1154.world import field
from sharing.sa1154.world.inputs import WorldInputs

NOBODY = "Nobody is in view."
# Table, height in km, and the view that Figures 3 and 4 draw; the coordinates of central Europe are ours.
PRINTED_VIEWS = (
    ("2", 250, "Central Europe (50° N, 10° E)", 50, 10),
    ("4", 750, "Central Europe (50° N, 10° E)", 50, 10),
    ("2", 36000, "Geostationary, 10° W", 0, -10),
)


def _people_in_view() -> Sheet:
    grid, rows = population.people(), []
    for table, altitude_km, view, latitude, longitude in PRINTED_VIEWS:
        printed = printed_table(f"sa1154-table-{table}").set_index("row")[f"mobile_{altitude_km}"]["population"]
        arc_deg = float(horizon_arc_deg(altitude_km))
        there = population.sum_at(grid, latitude, longitude, arc_deg)
        on_equator = latitude == 0
        most = population.sums_along(grid, [0], arc_deg).max() if on_equator else population.most_people_within(arc_deg)
        rows.append((altitude_km, view, float(printed), there / 1e6, most / 1e6))
    columns = ["altitude_km", "view", "printed_millions", "estimate_millions", "most_anywhere_millions"]
    note = f"From 36 000 km, anywhere means along the equator. The printed figures date from 1995. {population.CREDIT}"
    return Sheet("people", "People in view, beside Annex 1's figures", pd.DataFrame(rows, columns=columns), note)


def sheets(world: field.ExcessMap, inclination_deg: float) -> tuple[Sheet, ...]:
    levels, shares = world.exceedance(inclination_deg)
    steps = np.arange(np.floor(10 * levels[0]), np.floor(10 * levels[-1]) - 1, -1) / 10
    curve = {"excess_db": steps, "time_percent": shares[np.searchsorted(-levels, -steps, side="right") - 1]}
    inclinations = [(tilt, world.time_above_percent(tilt), world.peak_db(tilt)) for tilt in range(0, 91, 5)]
    latitude, longitude = np.meshgrid(world.latitude_deg, world.longitude_deg, indexing="ij")
    cells = {
        "latitude_deg": latitude.ravel(),
        "longitude_deg": longitude.ravel(),
        "people_millions": world.people.ravel() / 1e6,
        "excess_db": blank_infinite(world.excess_db.ravel()),
    }
    return (
        _people_in_view(),
        Sheet("exceedance", "Share of time at or above each excess", pd.DataFrame(curve)),
        Sheet(
            "inclinations",
            "Other inclinations",
            pd.DataFrame(inclinations, columns=["inclination_deg", "time_exceeded_percent", "max_excess_db"]),
            "An inclination of 180° − i gives the same as i.",
        ),
        Sheet("map", "Excess above each sub-satellite point", pd.DataFrame(cells), blanks={"excess_db": NOBODY}),
    )


def summary(inputs: WorldInputs, world: field.ExcessMap) -> pd.DataFrame:
    levels, shares = world.exceedance(inputs.inclination_deg)
    level = float(levels[np.searchsorted(shares, TIME_PERCENT, side="right")])
    time = world.time_percent(inputs.inclination_deg)
    row, column = np.unravel_index(np.argmax(np.where(time > 0, world.excess_db, -np.inf)), time.shape)
    people, excess = field.at_point(inputs)
    mean = float(to_db(np.sum(time / 100 * from_db(world.excess_db))))
    even = field.closed_form_excess_db(inputs, people)
    frame = summary_frame(
        [
            ("criterion", "Criterion", "dB(W/Hz)", inputs.criterion_dbw_hz),
            ("max_excess", "Peak excess along the orbit", "dB", levels[0]),
            ("max_latitude", "Latitude of the peak", "deg", world.latitude_deg[row]),
            ("max_longitude", "Longitude of the peak", "deg", world.longitude_deg[column]),
            ("mean_excess", "Excess of the mean power along the orbit", "dB", mean),
            ("time_exceeded", "Time above the criterion", "%", world.time_above_percent(inputs.inclination_deg)),
            ("excess_at_limit", "Excess passed for 0.1 % of the time", "dB", level),
            ("power_reduction", "Power reduction that meets 0.1 %", "dB", max(level, 0)),
            ("max_people", "Most people in view along the orbit", "10^6", world.people[time > 0].max() / 1e6),
            ("point_people", "People in view above the chosen point", "10^6", people / 1e6),
            ("point_excess", "Excess above the chosen point", "dB", excess),
            ("point_closed_form", "Annex 1's closed form for as many people, spread evenly", "dB", even),
        ]
    )
    return frame.assign(value=blank_infinite(frame["value"]))
