"""Table 8 beside the same terminals in assumed geometries. The Recommendation does not print its own."""

from functools import cache

import pandas as pd

from sharing.model.published import Check, printed_table
from sharing.model.result import Heading, Sheet
from sharing.sa1154.common.victims import CASES, STATION, TRACKING_RELAY, Case
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.simulation import Simulation

# Latitude, longitude and azimuth of the terminal, with the relay at 0° E. A has the relay on its horizon and points
# away from it, so that a spacecraft looking at the relay looks down the terminal's beam.
GEOMETRIES = {"A": (0, 81, 90), "B": (0, 80, 270), "C": (30, 0, 90), "D": (20, -40, 180)}
DAYS = 30
TOLERANCE_DB = 1.5
NEAR_PEAK_DB = 0.5  # Table 8's levels go in steps of this size

UNKNOWN = "The geometries behind Table 8 are not printed, so it is approached with assumed ones and not reproduced."

_HEADINGS = {
    "case": Heading("Case"),
    "our_geometry": Heading("Assumed geometry"),
    "printed_excess_db": Heading("Printed", "dB", 1, "Peak excess"),
    "our_excess_db": Heading("Computed", "dB", 1, "Peak excess"),
    "printed_time_percent": Heading("Printed", "%", 3, "Share of time"),
    "our_time_percent": Heading("Computed", "%", 3, "Share of time"),
    "time_of": Heading("Time of"),
}


@cache
def _figures(geometry: str, cases: tuple[Case, ...]) -> tuple[tuple[float, float], ...]:
    """Return the peak excess and the percentage of time in each case. For case 3, Table 8 has the time at the peak."""
    place = dict(zip(("latitude_deg", "longitude_deg", "azimuth_deg"), GEOMETRIES[geometry], strict=True))
    figures = []
    for run in Simulation(OrbitInputs.parse({"case": cases[0].number, "days": DAYS, **place})).run(cases):
        tally = run.tally
        levels, shares = tally.exceedance()
        near_peak = float(shares[levels >= tally.peak_db - NEAR_PEAK_DB][-1])
        figures.append((tally.peak_db, near_peak if run.case is TRACKING_RELAY else tally.exceeded_percent))
    return tuple(figures)


def _computed(name: str) -> tuple[float, float]:
    """Return the peak excess and the percentage of time for a row of Table 8, such as "1A": a case and a geometry."""
    case = CASES[int(name[0])]
    together = (CASES[1], CASES[2]) if case.number <= 2 else (case,)
    return _figures(name[1], together)[together.index(case)]


def _geometry(name: str) -> str:
    """Describe the geometry assumed for a row of Table 8."""
    latitude, longitude, azimuth = GEOMETRIES[name[1]]
    place = f"{latitude}° N, {abs(longitude)}° {'W' if longitude < 0 else 'E'}"
    return place + {"3": "", "4": ", station 0.5 km north"}.get(name[0], f", azimuth {azimuth}°")


def geometries_text() -> str:
    return "; ".join(f"{letter} is {_geometry('1' + letter)}" for letter in GEOMETRIES)


def table_8() -> Sheet:
    """Return the table `table-8`, with the computed figures beside the printed ones."""
    rows = []
    for line in printed_table("sa1154-table-8").to_dict("records"):
        peak_db, percent = _computed(line["case"])
        figures = float(line["max_excess_db"]), peak_db, float(line["time_percent"]), percent
        rows.append((line["case"], _geometry(line["case"]), *figures, line["time_percent_of"]))
    note = (
        f"{UNKNOWN} They have the relay at 0° E and run for {DAYS} days at 5 s, whatever the other inputs. In case 3 "
        "the computed time is that within 0.5 dB of the peak. Case 4 also lacks its distance and loss constant, so no "
        "match is claimed for it."
    )
    frame = pd.DataFrame(rows, columns=list(_HEADINGS))
    return Sheet("table-8", "Results of the simulations", frame, note, columns=_HEADINGS, number="Table 8")


def checks() -> list[Check]:
    """Compare the peaks of cases 1 to 3 with the print."""
    return [
        Check(
            "Table 8",
            line["case"],
            "max_excess_db",
            f"{line['case']}, peak excess: {line['path']}",
            "dB",
            line["max_excess_db"],
            _computed(line["case"])[0],
            TOLERANCE_DB,
            note=f"{UNKNOWN} Assumed: {_geometry(line['case'])}, relay at 0° E.",
        )
        for line in printed_table("sa1154-table-8").to_dict("records")
        if CASES[int(line["case"][0])] is not STATION
    ]
