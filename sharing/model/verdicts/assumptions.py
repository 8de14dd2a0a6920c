"""Assumptions as data: the facts that a study fills in for the user, and their realistic alternatives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from sharing.model import kinds
from sharing.model.errors import quoted
from sharing.model.inputs import Inputs, names
from sharing.model.notation import joined
from sharing.model.tables import Doubt, Table, TableSpec

# Every study that judges takes these names, so that one `accept` serves a script that runs several studies.
COMMON_NAMES = {
    "orbit": "The spacecraft's orbit",
    "relay": "The relay's longitude",
    "terrain": "Smooth Earth",
    "ground": "The ground's height",
    "edition": "The edition of P.452",
    "climate": "The lapse rate ΔN",
    "columns": "A file's unused columns",
    "far_end": "The far ends of two-way links",
    "units": "A file's units",
    "position": "Rows at 0°, 0°",
}


@dataclass(frozen=True, eq=False)
class Alternative:
    """A realistic case other than the one computed. `label` completes "with … the limit is exceeded".

    `changes` are the inputs that give the case; there are none where only the study's own worst case knows how to
    compute it. A `bound` is no real case, but no real case is worse.
    """

    label: str
    changes: Mapping[str, object] = field(default_factory=dict)
    bound: bool = False


@dataclass(frozen=True, eq=False)
class Assumption:
    """A fact that the user has not given, and on which a pass could rest.

    `name` is its word in the key `accept`, and `statement` completes "It is assumed that …". Without `alternatives`
    it cannot be checked: it withholds a pass, and no level settles it. `keys` are the inputs that give the fact, and
    `advice` says how in a sentence. Where the statement holds a figure, `accepted_as` has the inputs that keep that
    figure once it is accepted, and `as_computed` states the case that the result itself is for.
    """

    name: str
    statement: str
    alternatives: tuple[Alternative, ...] = ()
    keys: tuple[str, ...] = ()
    advice: str = ""
    accepted_as: Mapping[str, object] = field(default_factory=dict)
    as_computed: str = ""


@dataclass(frozen=True, eq=False)
class CautiousDefault:
    """A pessimistic default that may be the cause of a failure. `statement` completes "It is assumed that …".

    `typical` is the case with a typical value, where there is one. Its margin comes from a rerun with its changes,
    unless `margin_db` gives it.
    """

    name: str
    statement: str
    typical: Alternative | None = None
    keys: tuple[str, ...] = ()
    advice: str = ""
    margin_db: float | None = None


@dataclass(frozen=True)
class WorstCase:
    """The least margin under a set of assumptions, and the alternative `chosen` for each that takes part, by name.

    The margin is infinite where no victim is affected, and NaN where the case cannot be computed.
    """

    margin_db: float
    chosen: Mapping[str, Alternative] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return joined(other.label for other in self.chosen.values()) if self.chosen else ""

    @property
    def bound(self) -> bool:
        return any(other.bound for other in self.chosen.values())

    @property
    def changes(self) -> dict[str, object]:
        return {key: value for other in self.chosen.values() for key, value in other.changes.items()}


def accept_input(own: Mapping[str, str]) -> Any:
    """Declare the key `accept`, which every study that can pass or fail has last. `own` labels its assumptions."""
    about = "Assumptions that are known to hold in this case. A pass is not checked against their alternatives."
    common = {name: label for name, label in COMMON_NAMES.items() if name not in own}
    return names("Accepted assumptions", kinds.Names({**own, **common}, tuple(own)), group="Assumptions", help=about)


@dataclass(frozen=True, eq=False)
class OtherReading(Alternative):
    """Another way to read the user's files: each doubt that is settled the other way, with its table's key."""

    doubts: tuple[tuple[str, Doubt], ...] = ()


def read_otherwise(inputs: Inputs, doubts: tuple[tuple[str, Doubt], ...]) -> dict[str, Table]:
    """Return the tables, by key, with each of these doubts settled the other way."""
    tables: dict[str, Table] = {}
    for key, doubt in doubts:
        tables[key] = tables.get(key, getattr(inputs, key)).read_otherwise(doubt)
    return tables


def _rows_at_zero(table: Table, spec: TableSpec, key: str) -> Iterator[Assumption]:
    """Doubt rows at 0°, 0°: registers write zeros for a missing position, and in the open sea anything complies."""
    frame = table.frame
    if spec.is_track or not {"latitude_deg", "longitude_deg"} <= set(frame):
        return
    rows = frame[(frame["latitude_deg"] == 0) & (frame["longitude_deg"] == 0)]
    if spec.wanted and len(rows):
        rows = rows[spec.wanted(rows)]
    if len(rows):
        first = quoted(rows.iloc[0].get("name") or f"row {rows.index[0] + 1}")
        subject = f"{first} really stands" if len(rows) == 1 else f"{first} and {len(rows) - 1} more really stand"
        advice = "Zeros often mark a missing position: give the true one, or remove the row."
        yield Assumption("position", f"{subject} at 0°, 0°", keys=(key,), advice=advice)


def _doubted(inputs: Inputs, doubts: tuple[tuple[str, Doubt], ...]) -> Assumption:
    """Return the one assumption that stands for doubts of one name: each read the other way, and then all of them."""
    key, first = doubts[0]
    subsets: list[tuple[tuple[str, Doubt], ...]] = [(pair,) for pair in doubts] if first.column else []
    if len(subsets) > 1:
        subsets.append(doubts)
    readings = tuple(
        OtherReading(joined(doubt.other for _, doubt in subset), read_otherwise(inputs, subset), doubts=subset)
        for subset in subsets
    )
    return Assumption(
        first.name,
        joined(doubt.ours for _, doubt in doubts),
        readings,
        tuple(dict(doubts)),
        first.advice or f"Say what the columns hold, under {inputs.described()[key].label}.",
    )


def file_assumptions(inputs: Inputs) -> Iterator[Assumption]:
    """Yield the doubts about how each table in use was read."""
    values = dict(inputs)
    doubts: list[tuple[str, Doubt]] = []
    for key, item in inputs.described().items():
        table = values[key]
        if isinstance(table, Table) and isinstance(item.kind, kinds.Rows) and item.applies(values):
            yield from _rows_at_zero(table, item.kind.table_spec, key)
            doubts += [(key, doubt) for doubt in table.doubts]

    def kind_of(pair: tuple[str, Doubt]) -> tuple[str, bool]:
        return pair[1].name, bool(pair[1].column)

    for _, alike in groupby(sorted(doubts, key=kind_of), kind_of):
        yield _doubted(inputs, tuple(alike))
