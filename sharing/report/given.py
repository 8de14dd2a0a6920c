"""A study's inputs as tables for people: labels and words, where files have keys."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from sharing.exchange import export
from sharing.model import kinds
from sharing.model.inputs import Input, Inputs
from sharing.model.notation import pretty, typeset_number
from sharing.model.result import Heading, Sheet
from sharing.model.tables import Column
from sharing.radio.units import Floats

_ORIGINS = {
    "set by the user": "The user",
    "worked example": "Worked example",
    "default": "Default",
    "default, our assumption": "Our assumption",
}
_MOST_LISTED = 24
_MOST_DECIMALS = 6
# A column's name ends in its unit, which its heading gives apart.
_UNIT_WORDS = "deg km m s mhz ghz khz hz db dbi dbw dbm w k m2 km2 percent millions"
_CAPITALS = {"eirp": "e.i.r.p.", "erp": "e.r.p.", "fdp": "FDP", "id": "ID", "raan": "RAAN", "n": "N"}


def _decimals(values: Floats) -> int:
    """The fewest that lose nothing. The first rows rule out most counts quickly."""
    for count in range(_MOST_DECIMALS):
        if all(np.allclose(part.round(count), part, rtol=1e-12, atol=0) for part in (values[:100], values)):
            return count
    return _MOST_DECIMALS


def column_heading(column: Column, cells: "pd.Series[Any] | None" = None) -> Heading:
    """A heading for a column of a user's table, with the decimals that its `cells` need."""
    words = column.name.split("_")
    while column.unit and len(words) > 1 and words[-1] in _UNIT_WORDS.split():
        words.pop()
    label = " ".join(_CAPITALS.get(word, word) for word in words)
    decimals = _decimals(cells.dropna().to_numpy(float)) if cells is not None and cells.dtype.kind == "f" else None
    return Heading(label[:1].upper() + label[1:], column.unit, decimals)


def _listed(parts: list[str], separator: str) -> str:
    rest = f"{separator}… ({len(parts)} in all)" * (len(parts) > _MOST_LISTED)
    return separator.join(parts[:_MOST_LISTED]) + rest


def _number(value: float) -> str:
    return typeset_number(kinds.as_text(value))


def value_words(item: Input, value: Any) -> str:
    """An input's value as the form shows it, without its unit."""
    kind = item.kind
    if isinstance(kind, kinds.Choice):
        return dict[object, str](kind.options.items())[value]
    if isinstance(kind, kinds.Flag):
        return "Yes" if value else "No"
    if isinstance(kind, kinds.Names):
        return "; ".join(kind.options[name] for name in value) or "None"
    if isinstance(kind, kinds.Curve) and isinstance(value, str):
        return kind.presets[value]
    if isinstance(kind, kinds.Curve) and value:
        x, y = (column_heading(column) for column in kind.spec.columns)
        points = _listed([f"({_number(along)}, {_number(level)})" for along, level in value], " ")
        units = ", ".join(pretty(axis.unit) or "1" for axis in (x, y))
        return f"{y.label} against {x.label.lower()}, in ({units}): {points}"
    if isinstance(kind, kinds.Numbers) and value:
        return _listed(list(map(_number, value)), ", ")
    if isinstance(kind, kinds.Number) and value is not None:
        return _number(value)
    return export.value_text(item, value)


def inputs_sheet(inputs: Inputs, title: str, keys: Iterable[str] | None = None, origin: bool = True) -> Sheet:
    """The inputs that have an effect, or only those with these `keys`."""
    frame, described = export.inputs_frame(inputs), inputs.described()
    if keys is not None:
        frame = frame[frame["key"].isin(list(keys))]
    items = [(described[key], getattr(inputs, key)) for key in frame["key"]]
    frame = frame.assign(
        value=[value_words(item, value) for item, value in items],
        unit=[item.unit * (value not in (None, ())) for item, value in items],
    )
    frame.insert(0, "group", [item.group for item, _ in items])
    frame["group"] = frame["group"].mask(frame["group"] == frame["group"].shift(), "")
    columns = {
        "group": Heading("Group"),
        "key": Heading("Key", hidden=True),
        "input": Heading("Input"),
        "origin": Heading("Origin", words=_ORIGINS, hidden=not origin),
        "clause": Heading("Clause", hidden=not frame["clause"].any()),
    }
    return Sheet("inputs", title, frame, columns=columns)


def table_sheets(inputs: Inputs) -> list[Sheet]:
    """Each table that has an effect, as it was read."""
    sheets = []
    for key, table in export.input_tables(inputs).items():
        item = inputs.described()[key]
        assert isinstance(item.kind, kinds.Rows)
        known = {column.name: column for column in item.kind.table_spec.columns}
        frame = table.frame
        columns = {name: column_heading(known.get(name, Column(name)), frame[name]) for name in frame.columns}
        title = f"{item.label}: {export.value_text(item, table)}"
        sheets.append(Sheet(f"input-{key}", title, frame, " ".join(table.notes), columns=columns))
    return sheets
