"""Tables under their column names, as the CSV buttons give them: rounded, or with the digits of the print."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from sharing.exchange.saved.packing import is_files
from sharing.model import kinds
from sharing.model.inputs import Input, Inputs
from sharing.model.published import Check, decimals
from sharing.model.result import Sheet
from sharing.model.tables import Table

View = Literal["Recomputed", "As printed", "Difference"]

SHORT_ROWS = 40  # a longer table scrolls and sorts


def rounded(frame: pd.DataFrame) -> pd.DataFrame:
    """Decibels to 0.001, coordinates to 0.000001°, and the rest to six significant digits."""
    result = frame.copy(deep=False)
    for name in frame.select_dtypes(float).columns:
        values = frame[name].to_numpy(dtype=float)
        if "_db" in name:
            result[name] = values.round(3) + 0.0
        elif name.endswith(("latitude_deg", "longitude_deg")):
            result[name] = values.round(6) + 0.0
        else:
            magnitude = np.floor(np.log10(np.abs(values), where=values != 0, out=np.zeros_like(values)))
            scale = 10 ** np.clip(5 - magnitude, 0, 22)
            result[name] = np.round(values * scale) / scale + 0.0
    return result


def as_strings(frame: pd.DataFrame) -> pd.DataFrame:
    def text(cell: Any) -> str:
        return "" if pd.isna(cell) else kinds.as_text(cell)

    return frame.astype(object).map(text)


def checked_text(check: Check, view: View, judged: bool) -> str:
    digits = decimals(check.printed)
    if view == "As printed":
        return check.printed
    if view == "Difference":
        return f"{check.difference:z.{digits + 2}f}"
    text = f"{check.computed:z.{digits}f}"
    # Outside the published case, the printed digits must not hide a user's input or a small value.
    if judged or float(text) == check.computed:
        return text
    if check.given or abs(check.computed) < 10.0**-digits:
        return f"{check.computed:.6g}"
    return text if digits or abs(check.computed) >= 1000 else f"{check.computed:.1f}"


def exported(sheet: Sheet, view: View = "Recomputed", all_digits: bool = False) -> pd.DataFrame:
    """The table for its CSV button."""
    frame = sheet.frame if all_digits else rounded(sheet.frame)
    if (all_digits and view == "Recomputed") or (len(frame) > SHORT_ROWS and not sheet.checks):
        return frame
    cells = as_strings(frame)
    for name in frame.select_dtypes(float).columns:
        if "_db" in name:
            cells[name] = ["" if np.isnan(level) else f"{level:.3f}" for level in frame[name]]
    if view != "Recomputed":
        cells[list(frame.select_dtypes("number").columns)] = ""
    for check in sheet.checks:
        if check.column in cells:
            cells.loc[cells["row"] == check.row, check.column] = checked_text(check, view, sheet.judged)
    return cells


def value_text(item: Input, value: Any) -> str:
    """An input's value in a few words."""
    if isinstance(value, Table):
        return f"{len(value)} rows" + (f" from {value.source}" if value.source else "")
    if is_files(value):
        return ", ".join(file.name for file in value)
    empty = getattr(item.kind, "empty", "")
    return kinds.as_text(value) or (f"({empty})" if empty else "(none)")


def inputs_frame(inputs: Inputs) -> pd.DataFrame:
    """The inputs that have an effect, and where each value comes from."""
    values = dict(inputs)

    def origin(key: str, item: Input) -> str:
        default = "default, our assumption" if item.assumed else "default"
        return {"user": "set by the user", "example": "worked example", "default": default}[inputs.origin(key)]

    rows = [
        (key, item.label, value_text(item, values[key]), item.unit, origin(key, item), item.clause)
        for key, item in inputs.described().items()
        if item.applies(values)
    ]
    return pd.DataFrame(rows, columns=["key", "input", "value", "unit", "origin", "clause"])


def input_tables(inputs: Inputs) -> dict[str, Table]:
    """The tables that have an effect, by key."""
    values, described = dict(inputs), inputs.described()
    return {key: v for key, v in values.items() if isinstance(v, Table) and described[key].applies(values)}
