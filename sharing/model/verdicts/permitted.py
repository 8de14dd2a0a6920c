"""The permitted level: the highest at which every alternative that can be computed is met."""

import math
from dataclasses import replace
from typing import TypeVar

import pandas as pd

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.notation import joined, pretty
from sharing.model.result import Action, Headline, Notice, Permitted, Result, Sheet, figure_text, summary_frame
from sharing.model.verdicts.checks import ROUNDING_DB, Level
from sharing.model.verdicts.examination import Examination

DetailT = TypeVar("DetailT")

ROW = "permitted_change"
DECIMALS = 2
_WATT_DIGITS = 4


def rounded_down(value: float, decimals: int = DECIMALS) -> float:
    """Round a level to the safe side. Infinities and NaN stay as they are."""
    if not math.isfinite(value):
        return value
    return float(math.floor(round(value * 10**decimals, 6)) / 10**decimals)


def permitted_change_db(worst_margin_db: float) -> float:
    """Return the change of level that leaves this margin just positive, to 0.01 dB on the safe side."""
    change_db = rounded_down(worst_margin_db - ROUNDING_DB)
    return max(change_db, 0.0) if worst_margin_db >= 0 else change_db


def _moved(inputs: Inputs, level: Level, change_db: float) -> tuple[float, int]:
    """Return the level input's value after a change, and the decimals that show it."""
    present = float(getattr(inputs, level.key))
    if inputs.described()[level.key].unit != "W":
        return round(present + change_db, 9), DECIMALS
    watts = present * 10 ** (change_db / 10)
    decimals = _WATT_DIGITS - 1 - math.floor(math.log10(watts))
    return (rounded_down(watts, decimals) if change_db else present), max(decimals, 0)


def _headline(inputs: Inputs, level: Level, change_db: float) -> Headline:
    if not math.isfinite(change_db):
        return Headline(level.label, "No limit" if change_db > 0 else "None")
    if level.present:
        present_db, unit = level.present
        return Headline(level.label, rounded_down(present_db + change_db), unit, DECIMALS)
    if level.is_change:
        return Headline(level.label, change_db, "dB", DECIMALS)
    value, decimals = _moved(inputs, level, change_db)
    return Headline(level.label, rounded_down(value, decimals), inputs.described()[level.key].unit, decimals)


def _with_unit(headline: Headline) -> str:
    return f"{headline.text} {pretty(headline.unit)}".rstrip()


def _changes(inputs: Inputs, level: Level, change_db: float) -> dict[str, object]:
    """Return the inputs that apply the change, or none where the level input's range does not reach so low."""
    if not math.isfinite(change_db):
        return {}
    highest = inputs.variables()[level.key][1].high
    changes: dict[str, object] = {level.key: min(_moved(inputs, level, change_db)[0], highest)}
    try:
        inputs.replace(**changes)
    except InputError:
        return {}
    return changes


def _action(inputs: Inputs, level: Level, permitted: Permitted) -> Action:
    change_db = permitted.change_db
    if change_db == 0:
        label = f"Keep {level.subject} at the permitted level"
    elif permitted.changes[level.key] != _moved(inputs, level, change_db)[0]:
        label = f"Raise {level.subject} to the end of its range"
    else:
        label = f"{'Lower' if change_db < 0 else 'Raise'} {level.subject} by {figure_text(abs(change_db), DECIMALS)} dB"
    return Action(label, permitted.changes, kind="level")


def _with_row(sheet: Sheet, change_db: float) -> Sheet:
    """Add the permitted change to the summary, after the rows that programs may read by position."""
    value = change_db if math.isfinite(change_db) else math.nan
    row = summary_frame([(ROW, "Permitted change of level, under every assumption that can be checked", "dB", value)])
    blanks = dict(sheet.blanks)
    if math.isnan(value):
        blanks.setdefault("value", "nothing that was judged sets a limit on the level")
    return replace(sheet, frame=pd.concat([sheet.frame, row], ignore_index=True), blanks=blanks)


def with_permitted_level(result: Result[DetailT], examination: Examination) -> Result[DetailT]:
    """Add the permitted level to a result, once for its summary, its headline and its button."""
    inputs = examination.inputs
    level = examination.checks.level()
    is_judged = examination.checks.result.verdict.status != "info"
    worst_margin_db = examination.worst_margin_db if is_judged else math.nan
    change_db = permitted_change_db(worst_margin_db) if level else math.nan
    sheets = tuple(_with_row(sheet, change_db) if sheet.name == "summary" else sheet for sheet in result.sheets)
    result = replace(result, sheets=sheets, worst_margin_db=worst_margin_db)
    if level is None or not is_judged:
        return result

    headline = _headline(inputs, level, change_db)
    conditions = tuple(item.statement for item in examination.standing if item not in examination.checkable)
    permitted = Permitted(change_db, headline, _changes(inputs, level, change_db), conditions)
    notes = []

    # Where one unknown fact costs much of the level, ask for that fact first and give both figures.
    if costly := examination.costly_fact():
        fact, margin_db = costly
        other = _with_unit(_headline(inputs, level, permitted_change_db(margin_db)))
        permitted = replace(permitted, ask_first=fact)
        notes.append(f"{other} if {fact.statement}")
        text = f"{level.label}: {_with_unit(headline)} in the worst case, but {notes[0]}."
        others = (notice for notice in result.notices if notice.blames != fact.names)  # one request is enough
        result = replace(result, notices=(*others, Notice("warning", f"{fact.advice} {text}".strip())))
    if conditions:
        notes.append(f"provided that {joined(conditions)}")

    note = "; ".join(notes)
    headline = replace(headline, note=note[:1].upper() + note[1:])
    permitted = replace(permitted, headline=headline)
    actions = result.actions
    if permitted.changes:
        action = _action(inputs, level, permitted)
        actions = (action, *actions) if result.verdict.status == "fail" else (*actions, action)
    headlines = (*result.headlines[:1], headline, *result.headlines[1:])
    return replace(result, headlines=headlines, actions=actions, permitted=permitted)
