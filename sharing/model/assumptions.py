"""Facts that we fill in for the user, and the rule that a pass must hold whatever we assumed."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from sharing.model import kinds
from sharing.model.errors import quoted
from sharing.model.inputs import Inputs
from sharing.model.tables import Table, TableSpec
from sharing.model.verdicts.assumptions import accept_input as accept_input


@dataclass(frozen=True)
class Alternative:
    """A realistic case that we did not compute. `label` completes "with … it fails".

    `changes` are the inputs that give it. Its margin comes from a run of the study, unless `margin_db` gives it
    more quickly from the changed inputs. A `bound` is no real case, but none is worse.

    A study that can lay its own alternatives over one another gives each the same `together_db`: the margin with all
    of them at once, from the inputs as the other alternatives change them.
    """

    label: str
    changes: Mapping[str, object] = field(default_factory=dict)
    margin_db: Callable[[Any], float] | None = None
    bound: bool = False
    together_db: Callable[[Any], float] | None = None


@dataclass(frozen=True)
class Assumption:
    """A fact of ours that the user has not replaced. `ours` completes "Passes only if …".

    `alternatives` is called only for a pass; if it gives none, the fact cannot be checked and the pass is withheld.
    `keys` are the inputs that give the fact, and `advice` says how in a sentence. With `may_cause_failure`, a
    failure repeats that advice. A `referral` becomes a notice while the assumption withholds a pass.

    Assumptions whose alternatives interact share one `joint`. From the inputs it finds their worst case at once, as
    an alternative for each name that takes part; otherwise that case is made of each one's own worst.
    """

    name: str
    ours: str
    alternatives: Callable[[], Iterable[Alternative]] = tuple
    keys: tuple[str, ...] = ()
    advice: str = ""
    may_cause_failure: bool = False
    referral: str = ""
    joint: Callable[[Any], Mapping[str, Alternative]] | None = None


def _at_zero(table: Table, spec: TableSpec, key: str) -> Iterable[Assumption]:
    """Registers write zeros for a position that they lack, and in the open sea there nearly anything complies."""
    frame = table.frame
    if spec.is_track or not {"latitude_deg", "longitude_deg"} <= set(frame):
        return
    rows = frame[(frame["latitude_deg"] == 0) & (frame["longitude_deg"] == 0)]
    rows = rows[spec.wanted(rows)] if spec.wanted and len(rows) else rows
    if len(rows):
        first = quoted(rows.iloc[0].get("name") or f"row {rows.index[0] + 1}")
        subject = f"{first} really stands" if len(rows) == 1 else f"{first} and {len(rows) - 1} more really stand"
        advice = "Zeros often mark a missing position: give the true one, or remove the row."
        yield Assumption("position", f"{subject} at 0°, 0°", keys=(key,), advice=advice)


def file_assumptions(inputs: Inputs) -> Iterable[Assumption]:
    """The doubts about each table in use, and how it was read."""
    values = dict(inputs)
    for key, item in inputs.described().items():
        if not (isinstance(table := values[key], Table) and item.applies(values)):
            continue
        if isinstance(item.kind, kinds.Rows):
            yield from _at_zero(table, item.kind.table_spec, key)
        for doubt in table.doubts:
            others = [Alternative(doubt.other, {key: table.read_otherwise(doubt)})] if doubt.column else []
            advice = doubt.advice or f"Say what the columns hold, under {item.label}."
            yield Assumption(doubt.name, doubt.ours, others.copy, (key,), advice)
