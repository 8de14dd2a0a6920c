"""Table 8 beside the same terminals in geometries of ours. The Recommendation does not print its own."""

from functools import cache

import pandas as pd

from sharing.model.published import Check, printed_table
from sharing.model.result import Heading, Sheet
from sharing.sa1154.common.victims import CASES, STATION, TRACKING_RELAY, Case
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.simulation import Scene

# Latitude, longitude and azimuth of the terminal, with the relay at 0° E. A has the relay on its horizon and points
# away from it, so that a spacecraft looking at the relay looks down the terminal's beam.
GEOMETRIES = {"A": (0, 81, 90), "B": (0, 80, 270), "C": (30, 0, 90), "D": (20, -40, 180)}
DAYS = 30
TOLERANCE_DB = 1.5
NEAR_PEAK_DB = 0.5  # Table 8's levels go in steps of this size

UNKNOWN = "The geometries behind Table 8 are not printed; ours were chosen, so the table is approached, not reproduced."

_HEADINGS = {
    "case": Heading("Case"),
    "our_geometry": Heading("Our geometry"),
    "printed_excess_db": Heading("Printed", "dB", 1, "Peak excess"),
    "our_excess_db": Heading("Ours", "dB", 1, "Peak excess"),
    "printed_time_percent": Heading("Printed", "%", 3, "Share of time"),
    "our_time_percent": Heading("Ours", "%", 3, "Share of time"),
    "time_of": Heading("Time of"),
}


@cache
def _figures(geometry: str, cases: tuple[Case, ...]) -> tuple[tuple[float, float], ...]:
    """The peak excess and the share of time in each case. Case 3 prints the time at its peak."""
    place = dict(zip(("latitude_deg", "longitude_deg", "azimuth_deg"), GEOMETRIES[geometry], strict=True))
    figures = []
    for outcome in Scene(OrbitInputs.parse({"case": cases[0].number, "days": DAYS, **place})).run(cases):
        tally, (levels, shares) = outcome.tally, outcome.tally.exceedance()
        near_peak = float(shares[levels >= tally.peak_db - NEAR_PEAK_DB][-1])
        figures.append((tally.peak_db, near_peak if outcome.case is TRACKING_RELAY else tally.exceeded_percent))
    return tuple(figures)


def _ours(name: str) -> tuple[float, float]:
    case = CASES[int(name[0])]
    together = (CASES[1], CASES[2]) if case.number <= 2 else (case,)
    return _figures(name[1], together)[together.index(case)]


def _geometry(name: str) -> str:
    latitude, longitude, azimuth = GEOMETRIES[name[1]]
    place = f"{latitude}° N, {abs(longitude)}° {'W' if longitude < 0 else 'E'}"
    return place + {"3": "", "4": ", station 0.5 km north"}.get(name[0], f", azimuth {azimuth}°")


def geometries_text() -> str:
    return "; ".join(f"{letter} is {_geometry('1' + letter)}" for letter in GEOMETRIES)


def table_8() -> Sheet:
    rows = []
    for line in printed_table("sa1154-table-8").to_dict("records"):
        name, (peak_db, share) = line["case"], _ours(line["case"])
        printed_db, printed_share = float(line["max_excess_db"]), float(line["time_percent"])
        rows.append((name, _geometry(name), printed_db, peak_db, printed_share, share, line["time_percent_of"]))
    note = (
        f"{UNKNOWN} Ours have the relay at 0° E and run for {DAYS} days at 5 s, whatever the other inputs. In case 3 "
        "our time is that within 0.5 dB of the peak. Case 4 also lacks its distance and loss constant: no match is "
        "claimed for it."
    )
    frame = pd.DataFrame(rows, columns=list(_HEADINGS))
    return Sheet("table-8", "Results of the simulations, beside ours", frame, note, columns=_HEADINGS, number="Table 8")


def checks() -> list[Check]:
    return [
        Check(
            "Table 8",
            line["case"],
            "max_excess_db",
            f"{line['case']}, peak excess: {line['path']}",
            "dB",
            line["max_excess_db"],
            _ours(line["case"])[0],
            TOLERANCE_DB,
            note=f"{UNKNOWN} Ours: {_geometry(line['case'])}, relay at 0° E.",
        )
        for line in printed_table("sa1154-table-8").to_dict("records")
        if CASES[int(line["case"][0])] is not STATION
    ]
