"""What the spacecraft and earth-station budgets have in common."""

from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from sharing.model.result import Heading
from sharing.sa1154.common.dense_systems import Unit

Cells = Mapping[str, float]

# Table 6's rows.
LINKS = {
    "earth_space": "Earth-to-space 2025-2110 MHz",
    "space_earth": "Space-to-Earth 2200-2290 MHz",
    "space_space_forward": "Space-to-space 2025-2110 MHz",
    "space_space_return": "Space-to-space 2200-2290 MHz",
}


def link_title(link: str) -> str:
    """As the print heads a table."""
    direction, _, band = LINKS[link].partition(" ")
    return f"{direction} links ({band})"


@dataclass(frozen=True)
class Outcome:
    """One kind of unit against one victim. For an earth station the worst case is the single unit."""

    table: str
    link: str
    victim: str
    unit: Unit
    active_units: float
    mean_excess_db: float
    worst_excess_db: float
    single_excess_db: float


@dataclass(frozen=True, eq=False)
class Budget:
    name: str
    title: str
    frame: pd.DataFrame
    outcomes: tuple[Outcome, ...]
    headings: Mapping[str, Heading]

    @property
    def number(self) -> str:
        return self.name.replace("table-", "Table ")


def budget_frame(rows: Mapping[str, tuple[str, str]], columns: Mapping[str, Cells]) -> pd.DataFrame:
    """The printed layout. `rows` gives each row's quantity and unit; a cell that a column lacks stays empty."""
    labels = {"row": list(rows), "quantity": [q for q, _ in rows.values()], "unit": [u for _, u in rows.values()]}
    cells = {name: [float(column.get(row, "nan")) for row in rows] for name, column in columns.items()}
    return pd.DataFrame({**labels, **cells})
