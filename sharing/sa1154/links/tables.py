"""The tables of sa1154.links."""

from collections.abc import Iterable, Sequence
from functools import cache

from sharing.model.published import LABEL_COLUMNS
from sharing.model.result import Heading, Sheet
from sharing.sa1154.common.dense_systems import UNITS
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.common.wording import shared_headings
from sharing.sa1154.links import printed
from sharing.sa1154.links.budget import LINKS, Budget, Outcome
from sharing.sa1154.links.footprints import footprints_frame
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.overview import all_budgets, capacity_frame, margin_db, tolerable_units
from sharing.sa1154.links.stations import gains_frame


def _note(inputs: LinksInputs, name: str) -> str:
    if name == "table-6":
        return "The largest excess over each link's orbits. Space-to-Earth is Table 3a's ring and single unit."
    if name.startswith("table-3"):
        return f"The ring at {inputs.ring_mhz:g} MHz, one unit at {inputs.single_mhz:g} MHz; no environmental loss."
    if name != "table-5":
        return f"At {inputs.space_mhz(LOWER_BAND):g} MHz. One unit stands at nadir, without environmental loss."
    loss = "listed but, as in the print, not applied" if inputs.published else "applied"
    return f"At {inputs.space_mhz(UPPER_BAND):g} MHz. In the relay's columns the environmental loss is {loss}."


@cache
def _published_case() -> tuple[Budget, ...]:
    return tuple(all_budgets(LinksInputs.parse({})))


def budget_sheets(inputs: LinksInputs, budgets: Sequence[Budget]) -> Iterable[Sheet]:
    for budget, published in zip(budgets, _published_case(), strict=True):
        columns = [name for name in budget.frame.columns if name not in LABEL_COLUMNS]
        blanks = dict.fromkeys(columns, "the row belongs to the other case") if "table-3" in budget.name else {}
        note, judged = _note(inputs, budget.name), budget.frame.equals(published.frame)
        checks = printed.checks(budget)
        yield Sheet(
            budget.name, budget.title, budget.frame, note, blanks, checks, judged, budget.headings, budget.number
        )


def summary_rows(outcomes: Sequence[Outcome]) -> Iterable[tuple[str, str, str, float]]:
    yield "margin", "Margin in the worst case, over all links", "dB", margin_db(outcomes)
    yield "mean_excess", "Largest mean excess", "dB", max(o.mean_excess_db for o in outcomes)
    yield "worst_excess", "Largest worst-case excess", "dB", max(o.worst_excess_db for o in outcomes)
    for link, label in LINKS.items():
        mean_db = max(o.mean_excess_db for o in outcomes if o.link == link)
        yield f"mean_excess_{link}", f"Largest mean excess, {label}", "dB", mean_db
    for unit in dict.fromkeys(o.unit for o in outcomes):
        fewest = min(
            tolerable_units(o, o.mean_excess_db) for o in outcomes if o.unit == unit and o.link != "space_earth"
        )
        yield f"tolerable_{unit.name}", f"{unit.label} units that the most sensitive spacecraft tolerates", "", fewest


def capacity_sheet(outcomes: Sequence[Outcome]) -> Sheet:
    labels = {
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
    return Sheet(
        "capacity",
        "How many units each link could tolerate",
        capacity_frame(outcomes),
        "Units in view of the spacecraft, or in the ring round the earth station, if one kind takes the whole "
        "allowance. These are averages over place and channel: where the excess from one unit is positive, one badly "
        "placed unit breaks the limit in its own channel however few there are.",
        {"tolerable_worst_case_units": "an earth station's worst case is a single unit"},
        columns=labels,
    )


def gains_sheet(inputs: LinksInputs) -> Sheet:
    labels = {
        "service": Heading("Service"),
        "diameter_m": Heading("Diameter", "m", 1),
        "elevation_deg": Heading("Elevation", "deg", 1),
        "peak_gain_dbi": Heading("Peak gain", "dBi", 1),
        "used_max_dbi": Heading("Used", "dBi", 1, "Highest gain"),
        "pattern_max_dbi": Heading("Pattern", "dBi", 1, "Highest gain"),
        "used_mean_dbi": Heading("Used", "dBi", 1, "Mean gain"),
        "pattern_mean_dbi": Heading("Pattern", "dBi", 1, "Mean gain"),
    }
    return Sheet("station-gains", "Earth station gains to the horizon", gains_frame(inputs), columns=labels)


def footprints_sheet(inputs: LinksInputs) -> Sheet:
    labels = shared_headings("altitude_km", "inclination_deg", "latitude_deg", "longitude_deg") | {
        "figure": Heading("Figure", decimals=0),
        "area": Heading("Area"),
        "reach_deg": Heading("Reach", "deg", 1),
        "area_million_km2": Heading("Size", "10^6 km2", 1),
    }
    note = "The reach is the angle at the Earth's centre from the middle of an area to its edge."
    blanks = {"longitude_deg": "the belt goes round the Earth"}
    return Sheet("footprints", "The areas of Figures 3 to 6", footprints_frame(inputs), note, blanks, columns=labels)
