"""A study's inputs as tables for people: labels and words, where files have keys."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sharing.exchange import export
from sharing.model import kinds
from sharing.model.inputs import Input, Inputs
from sharing.model.notation import pretty, typeset_number
from sharing.model.result import Heading, Sheet
from sharing.model.tables import Column, Table
from sharing.radio.units import Floats
from sharing.report import grid

_ORIGINS = {
    "set by the user": "Stated",
    "worked example": "Worked example",
    "default": "Default",
    "default, our assumption": "Assumed",
}
_MOST_LISTED = 24
_MOST_DECIMALS = 6
# A column's name ends in its unit, which its heading gives apart.
_UNIT_WORDS = "deg km m s mhz ghz khz hz db dbi dbw dbm w k m2 km2 percent millions"
_CAPITALS = {"eirp": "e.i.r.p.", "erp": "e.r.p.", "fdp": "FDP", "id": "ID", "raan": "RAAN", "n": "N"}


def _decimals(values: Floats) -> int:
    """Return the fewest decimals that lose nothing. The first rows rule out most counts quickly."""
    for count in range(_MOST_DECIMALS):
        if all(np.allclose(part.round(count), part, rtol=1e-12, atol=0) for part in (values[:100], values)):
            return count
    return _MOST_DECIMALS


def column_heading(column: Column, cells: "pd.Series[Any] | None" = None) -> Heading:
    """Return a heading for a column of a user's table, with the decimals that its `cells` need."""
    words = column.name.split("_")
    while column.unit and len(words) > 1 and words[-1] in _UNIT_WORDS.split():
        words.pop()
    label = " ".join(_CAPITALS.get(word, word) for word in words)
    decimals = _decimals(cells.dropna().to_numpy(float)) if cells is not None and cells.dtype.kind == "f" else None
    return Heading(label[:1].upper() + label[1:], column.unit, decimals)


def _listed(parts: list[str], separator: str) -> str:
    rest = f"{separator}… ({len(parts)} in all)" if len(parts) > _MOST_LISTED else ""
    return separator.join(parts[:_MOST_LISTED]) + rest


def _number(value: float) -> str:
    return typeset_number(kinds.as_text(value))


def value_words(item: Input, value: Any) -> str:
    """Return an input's value as the form shows it, without its unit."""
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


def telling_keys(inputs: Inputs, keys: Iterable[str]) -> list[str]:
    """Return these keys without the defaults that say nothing: what is empty, switched off or a change of 0 dB."""

    def is_silent(key: str) -> bool:
        item = inputs.described()[key]
        value = getattr(inputs, key)
        if inputs.origin(key) != "default" or isinstance(value, Table):
            return False
        is_neutral = item.for_list or (value == 0 and item.unit == "dB")
        return bool(is_neutral) or value is False or value in (None, (), "", "none", "auto")

    return [key for key in keys if not is_silent(key)]


def _with_unit(words: str, unit: str) -> str:
    return f"{words} {pretty(unit)}".replace(" °", "°").rstrip()


def lower_first(label: str) -> str:
    """Return a label for the middle of a sentence. A symbol or an abbreviation, such as I/N or FDP, stays as it is."""
    return (
        label[0].lower() + label[1:] if re.match(r"(?!Part |Earth|Annex)[A-Z](?:[a-z ]|\.i\.|\.r\.)", label) else label
    )


def phrase(inputs: Inputs, key: str) -> str:
    """Return an input with its value and unit, as in "antenna height 30 m"."""
    item = inputs.described()[key]
    value = getattr(inputs, key)
    words = value_words(item, value)
    label = lower_first(item.label)
    if isinstance(value, Table) and value.source.startswith("the shipped example"):
        words += ", which is no real data"
    if isinstance(item.kind, kinds.Number | kinds.Numbers) and value not in (None, ()):
        return f"{label}{':' if ',' in label else ''} {_with_unit(words, item.unit)}"
    return words if label.lower() in item.group.lower() else f"{label}: {words}"


def in_words(inputs: Inputs, keys: Iterable[str]) -> dict[str, str]:
    """Return a sentence for each group of these inputs, which tells the values that were set from the defaults."""
    sentences = {}
    groups = {key: inputs.described()[key].group for key in keys}
    for group in dict.fromkeys(groups.values()):
        is_default = {phrase(inputs, key): inputs.origin(key) == "default" for key in groups if groups[key] == group}
        stated = "; ".join(text for text in is_default if not is_default[text])
        defaults = "; ".join(text for text in is_default if is_default[text])
        parts = [stated, defaults and f"{'By' if stated else 'by'} default, {defaults}"]
        sentences[group] = f"{'. '.join(filter(None, parts))}."
    return sentences


def inputs_sheet(inputs: Inputs, title: str, keys: Collection[str] | None = None) -> Sheet:
    """Return the inputs that have an effect, or only those with these `keys`."""
    frame = export.inputs_frame(inputs, keys)
    items = [(inputs.described()[key], getattr(inputs, key)) for key in frame["key"]]
    frame = frame.assign(
        value=[value_words(item, value) for item, value in items],
        unit=["" if value in (None, ()) else item.unit for item, value in items],
    )
    frame.insert(0, "group", [item.group for item, _ in items])
    frame = frame.iloc[np.argsort(pd.factorize(frame["group"])[0], kind="stable")]
    frame["group"] = frame["group"].mask(frame["group"] == frame["group"].shift(), "")
    columns = {
        "group": Heading("Group"),
        "key": Heading("Key", hidden=True),
        "input": Heading("Input"),
        "origin": Heading("Origin", words=_ORIGINS),
        "clause": Heading("Clause", hidden=not frame["clause"].any()),
    }
    return Sheet("inputs", title, frame, columns=columns)


def table_sheet(inputs: Inputs, key: str, table: Table) -> Sheet:
    """Return a table that is given for this input, as it was read."""
    item = inputs.described()[key]
    assert isinstance(item.kind, kinds.Rows)
    known = {column.name: column for column in item.kind.table_spec.columns}
    frame = table.frame
    columns = {name: column_heading(known.get(name, Column(name)), frame[name]) for name in frame.columns}

    # A column that stands in for a choice, such as the antenna, takes that input's words.
    for name, same in inputs.described().items():
        if name in columns and isinstance(same.kind, kinds.Choice):
            columns[name] = replace(columns[name], words={str(cell): text for cell, text in same.kind.options.items()})
    title = f"{item.label}: {export.value_text(item, table)}"
    return Sheet(f"input-{key}", title, frame, " ".join(table.notes), columns=columns)


def table_sheets(inputs: Inputs) -> list[Sheet]:
    """Return each table that has an effect, as it was read."""
    return [table_sheet(inputs, key, table) for key, table in export.input_tables(inputs).items()]


def rows_in_words(inputs: Inputs, key: str, table: Table) -> list[str]:
    """Return each row of a short table as a sentence, which begins with its name if it has one."""
    columns = grid.lay_out(table_sheet(inputs, key, table)).columns
    sentences = []
    for row in range(len(table)):
        filled = {column.label: _with_unit(column.cells[row], column.unit) for column in columns if column.cells[row]}
        name = filled.pop("Name", "")
        parts = [name, *(f"{lower_first(label)} {value}" for label, value in filled.items())]
        sentences.append(f"{'; '.join(filter(None, parts))}.")
    return sentences
