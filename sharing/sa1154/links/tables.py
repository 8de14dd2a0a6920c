"""The tables of sa1154.links."""

import math
from collections.abc import Iterator, Sequence
from functools import cache

import pandas as pd

from sharing.model.result import Heading, Sheet, summary_frame
from sharing.radio.sphere import horizon_arc_deg
from sharing.radio.units import EARTH_RADIUS_KM
from sharing.sa1154.common.dense_systems import UNITS, visible_area_km2
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.common.wording import shared_headings
from sharing.sa1154.links import footprints, printed
from sharing.sa1154.links.budgets import LINKS, Budget, LinkExcess, all_budgets, margin_db, station_dishes
from sharing.sa1154.links.inputs import LinksInputs


def _note(inputs: LinksInputs, table: str) -> str:
    """Return the text under one of Tables 2 to 6, which gives the frequencies that the print leaves out."""
    if table == "6":
        return "The largest excess over each link's orbits. Space-to-Earth is Table 3a's ring and single unit."
    if table in ("3a", "3b"):
        return f"The ring at {inputs.ring_mhz:g} MHz, one unit at {inputs.single_mhz:g} MHz; no environmental loss."
    if table in ("2", "4"):
        return f"At {inputs.space_mhz(LOWER_BAND):g} MHz. One unit stands at nadir, without environmental loss."
    loss = "listed but, as in the print, not applied" if inputs.published else "applied"
    return f"At {inputs.space_mhz(UPPER_BAND):g} MHz. In the relay's columns the environmental loss is {loss}."


@cache
def _published_budgets() -> tuple[Budget, ...]:
    return tuple(all_budgets(LinksInputs.parse({})))


def budget_sheets(inputs: LinksInputs, budgets: Sequence[Budget]) -> Iterator[Sheet]:
    """Yield Tables 2 to 6. Each is judged against the print only while the inputs leave it as published."""
    for budget, published in zip(budgets, _published_budgets(), strict=True):
        has_blanks = budget.table in ("3a", "3b")
        yield Sheet(
            f"table-{budget.table}",
            budget.title,
            budget.frame,
            _note(inputs, budget.table),
            blanks=dict.fromkeys(budget.headings, "the row belongs to the other case") if has_blanks else {},
            checks=printed.checks(budget),
            judged=budget.frame.equals(published.frame),
            columns=budget.headings,
            number=f"Table {budget.table}",
        )


def summary_sheet(excesses: Sequence[LinkExcess]) -> Sheet:
    """Return the table `summary`: the largest excesses, and the units of each kind that every spacecraft tolerates."""
    rows = [
        ("margin", "Margin in the worst case, over all links", "dB", margin_db(excesses)),
        ("mean_excess", "Largest mean excess", "dB", max(item.mean_excess_db for item in excesses)),
        ("worst_excess", "Largest worst-case excess", "dB", max(item.worst_excess_db for item in excesses)),
    ]
    for link, label in LINKS.items():
        mean_db = max(item.mean_excess_db for item in excesses if item.link == link)
        rows.append((f"mean_excess_{link}", f"Largest mean excess, {label}", "dB", mean_db))
    for name, unit in UNITS.items():
        at_spacecraft = [item for item in excesses if item.unit.name == name and item.link != "space_earth"]
        fewest = min(item.tolerable_units(item.mean_excess_db) for item in at_spacecraft)
        label = f"{unit.label} units that the most sensitive spacecraft tolerates, on the mean excess alone"
        rows.append((f"tolerable_{name}", label, "", fewest))
    return Sheet("summary", "Summary", summary_frame(rows), "Space-to-Earth covers Table 3b, which Table 6 leaves out.")


def capacity_sheet(excesses: Sequence[LinkExcess]) -> Sheet:
    """Return the table `capacity`, which inverts each budget to give the number of units that it tolerates."""
    headings = {
        "table": Heading("Table"),
        "link": Heading("Link"),
        "victim": Heading("Victim"),
        "kind": Heading("Kind of unit", words={name: unit.label for name, unit in UNITS.items()}),
        "active_units": Heading("Active units"),
        "tolerable_active_units": Heading("Active, mean", group="Tolerable units"),
        "tolerable_worst_case_units": Heading("Active, worst case", group="Tolerable units"),
        "tolerable_subscribers": Heading("Subscribers", group="Tolerable units"),
        "mean_excess_db": Heading("Mean", "dB", 1, "Excess"),
        "worst_excess_db": Heading("Worst case", "dB", 1, "Excess"),
        "single_excess_db": Heading("One unit", "dB", 1, "Excess"),
    }
    rows = [
        (
            item.table,
            LINKS[item.link],
            item.victim,
            item.unit.name,
            item.active_units,
            item.tolerable_units(item.mean_excess_db),
            math.nan if item.link == "space_earth" else item.tolerable_units(item.worst_excess_db),
            item.tolerable_units(item.mean_excess_db) * 100 / item.unit.activity_percent,
            item.mean_excess_db,
            item.worst_excess_db,
            item.single_excess_db,
        )
        for item in excesses
    ]
    return Sheet(
        "capacity",
        "How many units each link could tolerate",
        pd.DataFrame(rows, columns=list(headings)),
        "Units in view of the spacecraft, or in the ring round the earth station, if one kind takes the whole "
        "allowance. These are averages over place and channel: where the excess from one unit is positive, one badly "
        "placed unit exceeds the acceptable level in its own channel however few there are.",
        {"tolerable_worst_case_units": "an earth station's worst case is a single unit"},
        columns=headings,
    )


def gains_sheet(inputs: LinksInputs) -> Sheet:
    """Return the table `station-gains`: the gains that Tables 3a and 3b use, beside those of the pattern."""
    headings = {
        "service": Heading("Service"),
        "diameter_m": Heading("Diameter", "m", 1),
        "elevation_deg": Heading("Elevation", "deg", 1),
        "peak_gain_dbi": Heading("Peak gain", "dBi", 1),
        "used_max_dbi": Heading("Used", "dBi", 1, "Highest gain"),
        "pattern_max_dbi": Heading("Pattern", "dBi", 1, "Highest gain"),
        "used_mean_dbi": Heading("Used", "dBi", 1, "Mean gain"),
        "pattern_mean_dbi": Heading("Pattern", "dBi", 1, "Mean gain"),
    }
    rows = []
    for dish in station_dishes(inputs):
        mean_dbi, max_dbi = dish.gains_dbi(inputs.station_gains)
        gains_dbi = float(dish.gain_dbi(0)), max_dbi, dish.pattern_max_dbi, mean_dbi, dish.pattern_mean_dbi
        rows.append((dish.service, dish.diameter_m, dish.elevation_deg, *gains_dbi))
    frame = pd.DataFrame(rows, columns=list(headings))
    return Sheet("station-gains", "Earth station gains to the horizon", frame, columns=headings)


def footprints_sheet(inputs: LinksInputs) -> Sheet:
    """Return the table `footprints`, with the place and size of each area that Figures 3 to 6 draw."""
    headings = {
        "figure": Heading("Figure", decimals=0),
        "area": Heading("Area"),
        **shared_headings("altitude_km", "inclination_deg", "latitude_deg", "longitude_deg"),
        "reach_deg": Heading("Reach", "deg", 1),
        "area_million_km2": Heading("Size", "10^6 km2", 1),
    }

    def in_view(figure: int, altitude_km: float, inclination_deg: float, *place_deg: float) -> tuple[object, ...]:
        size = float(horizon_arc_deg(altitude_km)), float(visible_area_km2(altitude_km)) / 1e6
        return (figure, "In view", altitude_km, inclination_deg, *place_deg, *size)

    edge_deg = footprints.belt_edge_deg(inputs)
    belt = edge_deg, 4 * math.pi * EARTH_RADIUS_KM**2 * math.sin(math.radians(edge_deg)) / 1e6
    beam = footprints.beam_arc_deg(inputs), inputs.beam_area_million_km2
    rows = [
        in_view(3, inputs.gso_altitude_km, 0, 0, inputs.gso_longitude_deg),
        in_view(4, inputs.low_altitude_km, inputs.track_inclination_deg, inputs.latitude_deg, inputs.longitude_deg),
        in_view(4, inputs.middle_altitude_km, inputs.track_inclination_deg, inputs.latitude_deg, inputs.longitude_deg),
        (5, "Belt swept", inputs.low_altitude_km, inputs.belt_inclination_deg, 0, math.nan, *belt),
        (6, "Relay's beam, sized at nadir", inputs.gso_altitude_km, 0, *footprints.beam_centre_deg(inputs), *beam),
    ]
    return Sheet(
        "footprints",
        "The areas of Figures 3 to 6",
        pd.DataFrame(rows, columns=list(headings)),
        "The reach is the angle at the Earth's centre from the middle of an area to its edge.",
        {"longitude_deg": "the belt goes round the Earth"},
        columns=headings,
    )
