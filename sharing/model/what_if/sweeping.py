"""A study repeated for several values of one input."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.result import Heading, Result, Sheet
from sharing.model.study import Progress, Study, part_of
from sharing.model.terrain import MissingTerrain
from sharing.model.what_if.work import heading, require_affordable, run_seconds, varied

STATUSES = {"pass": "Passes", "fail": "Fails", "info": "Not settled"}


def variants(study: Study[Any], inputs: Inputs, key: str, values: Iterable[float] = ()) -> list[tuple[float, Inputs]]:
    """The inputs at each value. Without values, those of the usual ones that fit."""
    varied(inputs, key)
    asked, found, faults = tuple(values), [], []
    for value in asked or inputs.usual_values(key):
        try:
            found.append((value, inputs.at(key, value)))
        except InputError as error:
            faults.append(InputError("sweep_values" if asked else "sweep", f"at {value:g}, {error}"))
    if faults and (asked or not found):
        raise faults[0]
    seconds = sum(run_seconds(study, variant) for _, variant in found)
    require_affordable("sweep_values", seconds, "give fewer values, or make the study smaller")
    return found


def _figures(result: Result, key: str) -> pd.DataFrame:
    """The summary by row. A row that shares the swept input's name is told from it."""
    if "summary" not in result.tables:
        return pd.DataFrame(columns=["quantity", "unit", "value"])
    return result.tables["summary"].set_index("row").rename({key: f"{key}_result"})


def _shared_words(first: str, second: str) -> str:
    """A label may quote the swept value, as in "Noise power at 80 K"."""
    ours, theirs = first.split(" "), second.split(" ")
    if len(ours) != len(theirs):
        return first
    return " ".join(word if word == other else "…" for word, other in zip(ours, theirs, strict=True))


def sweep(study: Study[Any], inputs: Inputs, key: str, values: Iterable[float], progress: Progress) -> Sheet:
    """A row for each value: the verdict's status, checked against our assumptions, and the summary's figures."""
    cases, rows = variants(study, inputs, key, values), []
    columns = {key: heading(inputs, key), "status": Heading("Verdict", words=STATUSES, hidden=not study.judges)}
    for done, (value, variant) in enumerate(cases):
        progress(done / len(cases))
        try:
            result = study.judge(variant, part_of(progress, done / len(cases), (done + 1) / len(cases)))
        except MissingTerrain:
            raise
        except InputError as error:
            raise InputError("sweep_values", f"at {value:g}, {error}") from None
        figures = _figures(result, key)
        rows.append({key: float(value), "status": result.verdict.status, **figures["value"].to_dict()})
        for row, quantity, unit in zip(figures.index, figures["quantity"], figures["unit"], strict=True):
            label = _shared_words(columns[row].label, quantity) if row in columns else quantity
            columns[row] = Heading(label, unit, 2 if unit.startswith("dB") else None)
    blanks = dict.fromkeys(list(columns)[2:], "the study gives no such figure at that value")
    return Sheet("sweep", "The sweep", pd.DataFrame(rows, columns=list(columns)), blanks=blanks, columns=columns)


def charted(sheet: Sheet, row: str, names: Mapping[str, str], result: Result) -> str:
    """The column to draw: the summary row asked for, or else the margin, or else the first headline that varies."""
    figures = [name for name in sheet.frame.columns[1:] if name != "status"]
    if not row:
        moving = [name for name in figures if sheet.frame[name].nunique() > 1]
        summary = {names.get(name, name): value for name, value in result.summary.items()}
        leading = [name for headline in result.headlines for name in moving if summary.get(name) == headline.value]
        return "margin" if "margin" in figures else (leading or moving or figures)[0]
    if (column := names.get(row, row)) not in figures:
        raise InputError("sweep_figure", f"{quoted(row)} is no row of the summary; give one of {', '.join(figures)}")
    return column


def renamed(sheet: Sheet, names: Mapping[str, str]) -> Sheet:
    """With a study's own names for some columns, which then follow the swept input."""
    frame = sheet.frame.rename(columns=names)
    first = [frame.columns[0], *(name for name in frame.columns if name in names.values())]
    return replace(
        sheet,
        frame=frame[[*first, *(name for name in frame.columns if name not in first)]],
        blanks={names.get(name, name): reason for name, reason in sheet.blanks.items()},
        columns={names.get(name, name): item for name, item in sheet.columns.items()},
    )
