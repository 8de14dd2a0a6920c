"""Annex 1's tables as printed: the comparison, where the print disagrees with itself, and the reference tables."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import pandas as pd

from sharing.model.published import Check, check_table, printed_table
from sharing.model.result import Heading, Sheet
from sharing.sa1154.common.dense_systems import UNITS
from sharing.sa1154.common.protection import LOWER_BAND, UPPER_BAND
from sharing.sa1154.links.budgets import Budget, station_dishes
from sharing.sa1154.links.inputs import LinksInputs

# Rows that repeat an input. The rest are derived.
_SPACECRAFT_GIVEN = (
    *("altitude", "eirp", "channel_bandwidth", "acceptable", "population", "penetration"),
    *("activity", "service_bandwidth", "environment_loss", "peak_increase"),
)
_STATION_GIVEN = ("mean_gain", "max_gain", "eirp", "acceptable")

_RELAY = [f"{name}_36000" for name in UNITS]
_BOTH_ORBITS = [*_RELAY, *(f"{name}_250" for name in UNITS)]

PEOPLE = "The print gives people per km², not units: the share of subscribers was left out."
SUBTRACTION = "The printed aggregate less the printed acceptable level is about 0.9 dB more than the printed excess."
INHERITED = "Taken from Table 5's relay columns, whose printed excess is 0.9 dB too low."
NO_LOSS = "The printed aggregate follows only without the environmental loss listed above it."
WRONG_BAND = "The print repeats Table 2's loss, though this band's is 0.8 dB more."
STRICTER = "§4.1 and recommends 2.1 give −216 dB(W/Hz)."


def _remarks(rows: Iterable[str], columns: Iterable[str], text: str) -> dict[tuple[str, str], str]:
    """Return one remark for every cell of these rows and columns."""
    return {(row, column): text for column in columns for row in rows}


# By table: the cells that no reading of the method gives.
_EXPLANATIONS = {
    "5": _remarks(["unit_density"], _BOTH_ORBITS, PEOPLE)
    | _remarks(["mean_excess", "worst_excess"], _RELAY, SUBTRACTION),
    "6": _remarks(["space_space_return"], ["indoor_mean", "indoor_worst"], INHERITED),
}
# By table: the cells that the published basis follows, though they contradict the rest of the text.
_NOTES = {
    "5": _remarks(["aggregate"], _RELAY, NO_LOSS) | _remarks(["path_loss"], _BOTH_ORBITS, WRONG_BAND),
    "3b": _remarks(["acceptable"], [f"{unit}_{case}" for unit in UNITS for case in ("single", "aggregate")], STRICTER),
}


def checks(budget: Budget) -> tuple[Check, ...]:
    """Compare a budget with the print, in each printed cell whose column the budget still has."""
    printed = printed_table(f"sa1154-table-{budget.table}")
    compared = check_table(
        f"Annex 1 Table {budget.table}",
        printed[[column for column in printed.columns if column in budget.frame]],
        budget.frame,
        given_rows=_STATION_GIVEN if budget.table in ("3a", "3b") else _SPACECRAFT_GIVEN,
        explanations=_EXPLANATIONS.get(budget.table),
        tolerance=1 if budget.table == "6" else None,  # rounded from rounded figures
    )
    marked = []
    for check in compared:
        given = check.given
        if budget.table == "5" and check.column in _RELAY and check.row in ("acceptable", "visible_area"):
            given = check.row == "visible_area"  # the beam's area is an input; the level before its antenna is not
        marked.append(replace(check, given=given, note=_NOTES.get(budget.table, {}).get((check.row, check.column), "")))
    return tuple(marked)


def pattern_checks() -> Iterable[Check]:
    """Compare the printed gains to the horizon with those of the Appendix 8 pattern."""
    why = "The pattern's power mean over azimuth is lower. The text does not say how it averaged; its figure is kept."
    for station in station_dishes(LinksInputs.parse({})):
        printed = printed_table(f"sa1154-table-{station.table}").set_index("row")
        for row, column, gain_dbi, explanation in (
            ("max_gain", "indoor_single", station.pattern_max_dbi, ""),
            ("mean_gain", "indoor_aggregate", station.pattern_mean_dbi, why),
        ):
            quantity = f"{printed.loc[row, 'quantity']!s}, from the {station.diameter_m:g} m dish's pattern"
            figure = str(printed.loc[row, column])
            source = f"Annex 1 Table {station.table}"
            yield Check(source, row, "pattern", quantity, "dBi", figure, gain_dbi, explanation=explanation)


def misprints_sheet() -> Sheet:
    """Return the table `misprints`: where Annex 1 disagrees with itself, and what each basis does there."""
    rows = [
        ("Table 5, units per km²", PEOPLE, "Recomputed", "Recomputed"),
        ("Table 5, relay columns, both excesses", SUBTRACTION, "Recomputed", "Recomputed"),
        ("Table 6, last row", INHERITED, "Recomputed", "Recomputed"),
        ("Table 5, relay columns, aggregate", NO_LOSS, "Loss left out", "Loss applied"),
        ("Table 5, free-space loss", WRONG_BAND, "2057 MHz", "2245 MHz"),
        ("Table 3b, acceptable density", f"Printed as −220; {STRICTER}", "−220 dB(W/Hz)", "−216 dB(W/Hz)"),
    ]
    labels = {
        "place": Heading("Place"),
        "fault": Heading("Fault"),
        "published_basis": Heading("As published", group="Basis"),
        "consistent_basis": Heading("Made consistent", group="Basis"),
    }
    frame = pd.DataFrame(rows, columns=list(labels))
    return Sheet("misprints", "Where the print disagrees with itself", frame, columns=labels)


def _reference(number: int, title: str, note: str, headings: Mapping[str, Heading], *numeric: str) -> Sheet:
    """Return one of the Recommendation's tables as printed, with the `numeric` columns as numbers."""
    frame = printed_table(f"sa1154-table-{number}").astype(dict.fromkeys(numeric, float))
    note = f"As printed, for reference. {note}"
    return Sheet(f"table-{number}", title, frame, note, columns=headings, number=f"Table {number}")


def reference_sheets() -> tuple[Sheet, ...]:
    """Return Tables 1, 7, 8 and 9, which hold nothing that this study recomputes."""
    results = {
        "case": Heading("Reference"),
        "path": Heading("Case"),
        "max_excess_db": Heading("Highest level over the criterion", "dB", 1),
        "time_percent": Heading("Probability", "%", 3),
        "time_percent_of": Heading("Probability of"),
    }
    systems = {
        "group": Heading("Group"),
        "use": Heading("Type of use"),
        "transmitter_site": Heading("Transmitter's site"),
        "power_w": Heading("Power", "W"),
        "gain_min_dbi": Heading("From", "dBi", 0, "Antenna gain"),
        "gain_max_dbi": Heading("To", "dBi", 0, "Antenna gain"),
        "receiver_site": Heading("Receiver's site"),
    }
    return (
        _reference(
            1,
            "Summary of the system assumptions",
            "Where a figure stands in brackets, Annex 1 calculates with that one.",
            {name: Heading(unit.label) for name, unit in UNITS.items()},
        ),
        _reference(
            7,
            "The four cases of Annex 2",
            "The orbit simulation runs them.",
            {band.label: Heading(band.label) for band in (LOWER_BAND, UPPER_BAND)},
        ),
        _reference(
            8,
            "Results of the simulations",
            "The geometries A to D are not printed.",
            results,
            *("max_excess_db", "time_percent"),
        ),
        _reference(
            9,
            "Typical 2 GHz ENG systems in use in the United States",
            "Annex 3 offers them as the guide for 2025-2110 MHz.",
            systems,
            *("power_w", "gain_min_dbi", "gain_max_dbi"),
        ),
    )
