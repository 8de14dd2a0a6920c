"""A study repeated for several values of one input."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.result import Result, Sheet
from sharing.model.study import Progress, Study, part_of
from sharing.model.terrain import MissingTerrain
from sharing.model.what_if.work import figures_sheet, heading, led_by_margin, require_affordable, run_seconds, varied
from sharing.words import listed


def _variants(inputs: Inputs, key: str, values: Iterable[float]) -> tuple[list[tuple[float, Inputs]], list[str]]:
    """Return the inputs at each value that fits, and the fault of each other. No values stand for the usual ones."""
    varied(inputs, key)
    asked = tuple(values)
    variants = []
    faults = []
    for value in asked or inputs.usual_values(key):
        try:
            variants.append((value, inputs.at(key, value)))
        except InputError as error:
            faults.append(f"at {value:g}, {error}")
    if not variants:
        raise InputError("sweep_values" if asked else "sweep", faults[0])
    return variants, faults if asked else []


def seconds(study: Study[Any], inputs: Inputs, key: str, values: Iterable[float]) -> float:
    """Estimate the time of a sweep. Raises InputError where that is too long."""
    estimate_s = sum(run_seconds(study, variant) for _, variant in _variants(inputs, key, values)[0])
    require_affordable("sweep_values", estimate_s, "give fewer values, or make the study smaller")
    return estimate_s


def sweep(study: Study[Any], inputs: Inputs, key: str, values: Iterable[float], progress: Progress) -> Sheet:
    """Return a row for each value, with the checked verdict and the summary's figures.

    A value that cannot be computed is skipped, and the table's note says why.
    """
    values = tuple(values)
    seconds(study, inputs, key, values)
    variants, faults = _variants(inputs, key, values)
    computed = []
    results = []
    for done, (value, variant) in enumerate(variants):
        progress(done / len(variants))
        try:
            result = study.judge(variant, part_of(progress, done / len(variants), (done + 1) / len(variants)))
        except MissingTerrain:
            raise
        except InputError as error:
            faults.append(f"at {value:g}, {error}")
            continue
        # Only the summary is kept, as 200 whole results could fill the memory.
        summary = tuple(sheet for sheet in result.sheets if sheet.name == "summary")
        results.append(Result(result.verdict, (), summary, detail=None))
        computed.append(value)
    if not results:
        raise InputError("sweep_values", faults[0])

    swept = pd.Series(computed, name=key, dtype=float)
    sheet = figures_sheet(study, "sweep", "The sweep", swept, heading(inputs, key), results)
    return replace(sheet, note=f"Skipped: {listed(faults, 3)}." if faults else "")


def charted(sheet: Sheet, row: str, names: Mapping[str, str], result: Result) -> str:
    """Return the column to draw: the summary row asked for, else the margin, else the first headline that varies."""
    figures = [name for name in sheet.frame.columns[1:] if name != "status"]
    if row:
        column = names.get(row, row)
        if column not in figures:
            problem = f"{quoted(row)} is no row of the summary; give one of {', '.join(figures)}"
            raise InputError("sweep_figure", problem)
        return column
    if "margin" in figures:
        return "margin"
    moving = [name for name in figures if sheet.frame[name].nunique() > 1]
    summary = {names.get(name, name): value for name, value in result.summary.items()}
    headlined = [name for headline in result.headlines for name in moving if summary.get(name) == headline.value]
    return (headlined or moving or figures)[0]


def renamed(sheet: Sheet, names: Mapping[str, str]) -> Sheet:
    """Give some columns a study's own names for them. They then follow the verdict and the margin."""
    sheet = replace(
        sheet,
        frame=sheet.frame.rename(columns=names),
        blanks={names.get(name, name): reason for name, reason in sheet.blanks.items()},
        columns={names.get(name, name): item for name, item in sheet.columns.items()},
    )
    return led_by_margin(sheet, list(names.values()))
