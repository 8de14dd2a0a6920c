"""Across the budgets: Table 6, and how many units each link could tolerate."""

import math
from collections.abc import Sequence

import pandas as pd

from sharing.model.result import Heading
from sharing.sa1154.common.dense_systems import UNITS
from sharing.sa1154.links.budget import LINKS, Budget, Cells, Outcome, budget_frame
from sharing.sa1154.links.inputs import LinksInputs
from sharing.sa1154.links.spacecraft import spacecraft_budgets
from sharing.sa1154.links.stations import earth_stations, station_budget


def _table_6(outcomes: Sequence[Outcome]) -> Budget:
    columns: dict[str, Cells] = {}
    for name in UNITS:
        # The printed space-to-Earth row repeats Table 3a and leaves Table 3b out.
        own = [o for o in outcomes if o.unit.name == name and o.table != "3b"]
        columns[f"{name}_mean"] = {link: max(o.mean_excess_db for o in own if o.link == link) for link in LINKS}
        columns[f"{name}_worst"] = {link: max(o.worst_excess_db for o in own if o.link == link) for link in LINKS}
    rows = {link: (label, "dB") for link, label in LINKS.items()}
    cases = {"mean": "Mean", "worst": "Worst case"}
    headings = {
        f"{u.name}_{case}": Heading(label, group=u.label) for u in UNITS.values() for case, label in cases.items()
    }
    title = "Summary of the excess interference on all links, for all mobile units"
    return Budget("table-6", title, budget_frame(rows, columns), (), headings)


def all_outcomes(budgets: Sequence[Budget]) -> list[Outcome]:
    return [outcome for budget in budgets for outcome in budget.outcomes]


def all_budgets(inputs: LinksInputs) -> list[Budget]:
    """Tables 2 to 6, in order."""
    table_2, table_4, table_5 = spacecraft_budgets(inputs)
    budgets = [table_2, *(station_budget(inputs, station) for station in earth_stations(inputs)), table_4, table_5]
    return [*budgets, _table_6(all_outcomes(budgets))]


def margin_db(outcomes: Sequence[Outcome]) -> float:
    return -max(max(o.mean_excess_db, o.worst_excess_db, o.single_excess_db) for o in outcomes)


def tolerable_units(outcome: Outcome, excess_db: float) -> float:
    """The aggregate is proportional to the number of active units, so the excess scales that number."""
    return float(outcome.active_units * 10 ** (-excess_db / 10))


def capacity_frame(outcomes: Sequence[Outcome]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "table": o.table,
            "link": LINKS[o.link],
            "victim": o.victim,
            "kind": o.unit.name,
            "active_units": o.active_units,
            "tolerable_active_units": tolerable_units(o, o.mean_excess_db),
            "tolerable_worst_case_units": math.nan
            if o.link == "space_earth"
            else tolerable_units(o, o.worst_excess_db),
            "tolerable_subscribers": tolerable_units(o, o.mean_excess_db) * 100 / o.unit.activity_percent,
            "mean_excess_db": o.mean_excess_db,
            "worst_excess_db": o.worst_excess_db,
            "single_excess_db": o.single_excess_db,
        }
        for o in outcomes
    )
