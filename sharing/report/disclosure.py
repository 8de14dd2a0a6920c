"""What a document may tell of the stations in a study: all of them, the one in question, or statistics alone.

There is one rule. A restricted document is never made by deleting from a full one. A study's own sentences and
pictures come only from a run that has not seen the withheld rows, and from the whole list come only margins, shares
and counts. So whatever a study adds later is withheld until it is allowed here.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sharing.exchange.export import input_tables
from sharing.figures.panel import Panel, study_panels, what_if_panels
from sharing.figures.style import BLUE, chart, criterion
from sharing.model import kinds
from sharing.model.errors import InputError
from sharing.model.inputs import FROM_DEFAULT, Input, Inputs, listed_keys
from sharing.model.notation import counted, joined
from sharing.model.request import NOTHING, WORDS_KEYS, Options, Request
from sharing.model.result import CaseResult, Headline, Notice, Result, Sheet, Trial, Verdict, figure_text
from sharing.model.study import Listing, no_progress, reading_notices
from sharing.model.tables import DOUBT, Attachment, Table
from sharing.model.verdicts.permitted import DECIMALS
from sharing.model.what_if import asking
from sharing.model.what_if.cases import cases_sheet

Disclose = Literal["all", "shown", "statistics"]
Mask = Callable[[str], str]

WITHHELD = "[withheld]"
POINTS = "points"  # the key of the places of a complaint, which are no stations, and of their table

_STATISTICAL_UNITS = ("dB", "%", "")
_STATISTICAL_TABLES = ("administrations", "bands", "sweep", "cases")
_OF_OTHER_STATIONS = ("far_", "route", "direction")  # how the columns begin that locate or name a link's other end
_LEAST_LETTERS = 3  # a shorter name, or a shorter number below, would be found in ordinary text
_LEAST_DIGITS = 5
_DOUBTS = {
    "columns": "the list's unread columns and rows do not matter",
    "units": "the list's units are as they were read",
    "altimeter": "the listed heights are true heights",
    "far_end": "the far end of a two-way link is like its near end",
}


@dataclass(frozen=True)
class Disclosed:
    """All that a document is made from.

    Of the request's inputs only the `keys` are printed, and only the rows of the `tables`. `statement` tells the
    reader what is withheld, and is empty where nothing is. `station` is the key of the table that holds the one in
    question, in its first row.
    """

    request: Request
    result: Result
    keys: tuple[str, ...]
    tables: Mapping[str, Table]
    panels: Callable[[], list[Panel]]
    statement: str = ""
    station: str = ""


def _in_effect(inputs: Inputs) -> dict[str, Input]:
    values = dict(inputs)
    return {key: item for key, item in inputs.described().items() if item.applies(values)}


def station_lists(inputs: Inputs) -> dict[str, Table]:
    """Return the tables in use whose rows have places: stations, transmitters, earth stations or a track."""
    return {
        key: table for key, table in input_tables(inputs).items() if "latitude_deg" in table.frame and key != POINTS
    }


def every_inputs(request: Request, result: Result) -> list[Inputs]:
    """Return the study's inputs, and those of each of its named cases."""
    return [request.inputs, *(case.inputs for case in result.cases if case.inputs)]


def _is_position(key: str) -> bool:
    return key.endswith(("latitude_deg", "longitude_deg"))


def _is_row_number(item: Input) -> bool:
    return bool(item.for_list) and isinstance(item.kind, kinds.Number) and item.kind.whole


def _names_in(frames: Iterable[pd.DataFrame]) -> set[str]:
    columns = (frame[column] for frame in frames for column in ("name", "id", "route") if column in frame)
    return {str(name).strip().lower() for column in columns for name in column.unique()}


def _mask(request: Request, result: Result, shown: pd.DataFrame | None = None) -> Mask:
    """Return a function that takes the withheld stations' names and ids out of the sender's own words."""
    lists = (table for inputs in every_inputs(request, result) for table in station_lists(inputs).values())
    names = _names_in(table.frame for table in lists)
    told = "\n".join(_names_in([] if shown is None else [shown]))

    def pattern(name: str) -> str:
        return rf"(?<![^\W_]){re.escape(name)}(?![^\W_])"

    def masked(text: str) -> str:
        lower = text.lower()
        for name in sorted((name for name in names if name in lower), key=len, reverse=True):
            is_distinct = len(name) >= (_LEAST_DIGITS if name.isdigit() else _LEAST_LETTERS)
            if is_distinct and not re.search(pattern(name), told):
                text = re.sub(pattern(name), WITHHELD, text, flags=re.IGNORECASE)
        return text

    return masked


def _with_values(inputs: Inputs, changes: Mapping[str, object], unset: Sequence[str] = ()) -> Any:
    """Return the inputs with other values, each of which keeps its origin. The keys `unset` go back to defaults."""
    values = {key: value for key, value in (dict(inputs) | dict(changes)).items() if key not in unset}
    return inputs.of(values, not_given=values.keys() - inputs.model_fields_set)


def _masked_options(options: Options, mask: Mask) -> Options:
    words = {key: mask(getattr(options, key)) for key in WORDS_KEYS}
    cases = tuple(replace(case, name=mask(case.name)) for case in options.cases)
    masked: Options = _with_values(options, {**words, "cases": cases})
    return masked


def _anonymous(value: object, mask: Mask) -> object:
    """Return an input without its file's name, and without the notes and doubts in which a file's cells are quoted."""
    if isinstance(value, tuple) and value and isinstance(value[0], Attachment):
        return tuple(replace(file, name=mask(file.name)) for file in value)
    if not isinstance(value, Table):
        return value
    other = "the other reading"
    doubts = tuple(
        replace(doubt, ours=_DOUBTS[doubt.name], other=doubt.other and other, advice="", headers=())
        for doubt in value.doubts
    )
    notes = (f"{DOUBT} how the file was read, which raised a warning.",) if value.warnings else ()
    return replace(value, source="", notes=notes, doubts=doubts, mapping="", headers=(), row_numbers=None)


def _anonymous_inputs(inputs: Inputs, mask: Mask) -> dict[str, object]:
    return {key: _anonymous(value, mask) for key, value in inputs.differs_from_default().items()}


def _numbers_only(sheet: Sheet, also: Sequence[str] = ()) -> Sheet:
    """Return a table's margins, shares, counts and verdicts, and the columns `also`."""

    def is_statistic(name: str) -> bool:
        heading = sheet.columns.get(name)
        is_number = sheet.frame[name].dtype.kind in "fi"
        return bool(heading and (heading.words or (is_number and heading.unit in _STATISTICAL_UNITS)))

    return replace(
        sheet, frame=sheet.frame[[name for name in sheet.frame.columns if name in also or is_statistic(name)]]
    )


def _statistical_verdict(result: Result) -> Verdict:
    margin_db = result.summary.get("margin", math.nan)
    if not result.verdict.word:
        return Verdict("info", "Nothing is judged.")
    finding = "no victim sets a margin" if math.isnan(margin_db) else f"the margin is {figure_text(margin_db, 2)} dB"
    if result.verdict.status == "fail" and not margin_db < 0:
        finding = "a provision other than the limit on the level is not met"
    elif result.verdict.status == "info":
        finding += " as computed, but compliance rests on an assumption"
    return Verdict(result.verdict.status, f"{result.verdict.word}: {finding}.")


def _statistical_result(inputs: Inputs, result: Result, mask: Mask) -> Result:
    """Return a new result that has the verdict, margins, shares and counts of this one, and none of its sentences."""
    accept = inputs.described().get("accept")
    labels = accept.kind.options if accept and isinstance(accept.kind, kinds.Names) else {}

    def by_label(trial: Trial) -> Trial:
        statement = joined(f"“{labels.get(name, name)}”" for name in trial.names)
        return Trial(trial.names, statement, trial.state, trial.margin_db, "an alternative", {}, trial.bound, ())

    summary = next(sheet for sheet in result.sheets if sheet.name == "summary")
    rows = summary.frame[summary.frame["unit"].isin(_STATISTICAL_UNITS)]
    summary = replace(summary, frame=rows.assign(quantity=rows["quantity"].map(mask)), note="", checks=())

    headlines = [
        replace(item, label=mask(item.label), note="")
        for item in result.headlines
        if not isinstance(item.value, str) and item.unit in _STATISTICAL_UNITS
    ]
    permitted = result.permitted
    if permitted:
        unsettled = [trial for trial in result.trials if trial.statement in permitted.conditions]
        conditions = tuple(by_label(trial).statement for trial in unsettled)
        headline = replace(permitted.headline, note="")
        permitted = replace(permitted, headline=headline, changes={}, conditions=conditions, ask_first=None)
        headlines = list(dict.fromkeys([headline, *headlines]))

    notices: list[Notice] = []
    for key, table in station_lists(inputs).items():
        notices += reading_notices(inputs.described()[key].label, replace(table, notes=()))
    if count := sum(notice.level == "warning" and notice not in notices for notice in result.notices):
        notices.append(Notice("warning", f"Withheld, as a station may be named: {counted(count, 'further caution')}."))
    return Result(
        _statistical_verdict(result),
        tuple(headlines),
        (summary,),
        tuple(notices),
        credits=tuple(map(mask, result.credits)),
        provisions=result.provisions,
        detail=None,
        trials=tuple(map(by_label, result.trials)),
        worst_margin_db=result.worst_margin_db,
        permitted=permitted,
    )


def _settings(inputs: Inputs) -> tuple[str, ...]:
    """Return the keys that describe no station. Without a list, those are only the Recommendation's own figures."""
    has_list = bool(station_lists(inputs))
    return tuple(
        key
        for key, item in _in_effect(inputs).items()
        if isinstance(item.kind, kinds.Number | kinds.Numbers | kinds.Choice | kinds.Flag | kinds.Curve | kinds.Rows)
        and not _is_position(key)
        and not _is_row_number(item)
        and (has_list or item.clause)
    )


def _margins_chart(margins_db: "pd.Series[float]") -> go.Figure:
    """Chart how many rows have each margin, in about a dozen classes with an edge at 0 dB."""
    step_db = next((step for step in (1, 2, 5, 10) if np.ptp(margins_db) <= 15 * step), 20)
    counts = (margins_db // step_db).value_counts().sort_index()
    figure = chart("Margin (dB)", "Rows of the list", height=320)
    centres_db = (counts.index.to_numpy() + 0.5) * step_db
    figure.add_bar(x=centres_db, y=counts.to_numpy(), width=0.92 * step_db, marker_color=BLUE, showlegend=False)
    criterion(figure, "Limit", x=0)
    return figure


def _statistics(request: Request, result: Result, mask: Mask) -> Disclosed:
    """Return the study with no station in it."""
    study = request.study
    inputs = _with_values(request.inputs, _anonymous_inputs(request.inputs, mask))
    keys = _settings(inputs)
    told = _statistical_result(request.inputs, result, mask)

    # A case or a sweep is told by its outcome, and by those of its inputs that are settings.
    cases = [
        CaseResult(mask(case.name), case.inputs, _statistical_result(case.inputs, case.result, mask))
        if case.inputs and case.result
        else CaseResult(mask(case.name), None, problem=InputError("cases", "the reason is withheld"))
        for case in result.cases
    ]
    swept = request.options.sweep
    sheets = list(told.sheets)
    for sheet in result.sheets:
        if sheet.name == "cases":
            sheets.append(cases_sheet(study, inputs, cases, keys))
        elif sheet.name in _STATISTICAL_TABLES and (sheet.name != "sweep" or swept in keys):
            sheets.append(replace(_numbers_only(sheet, ("administration", "from_ghz", "to_ghz", swept)), note=""))
    has_sweep = any(sheet.name == "sweep" and "margin" in sheet.frame for sheet in sheets)
    told = replace(told, sheets=tuple(sheets), cases=tuple(cases), charted="margin" if has_sweep else "")

    panels = list(what_if_panels(told))
    if study.listing and study.listing.key in station_lists(inputs):
        margins_db = result.tables[study.listing.table]["margin_db"].dropna()
        if len(margins_db):
            caption = "Each row's own margin as computed, whether or not it sets the verdict."
            panels.insert(0, Panel("", "The margins in the list", partial(_margins_chart, margins_db), caption))
    statement = "This document gives statistics only. It names and locates no station."
    options = _masked_options(request.options, mask)
    return Disclosed(Request(study, inputs, options), told, keys, {}, lambda: panels, statement)


def _cut_to(request: Request, listing: Listing, rows: Sequence[int], mask: Mask) -> Request:
    """Return the request with only these rows of its list. All but the first lose their names."""
    inputs = request.inputs
    changes = _anonymous_inputs(inputs, mask)
    whole = _anonymous(getattr(inputs, listing.key), mask)
    assert isinstance(whole, Table)
    frame = whole.frame.iloc[list(rows)].reset_index(drop=True)
    frame["name"] = frame.get("name", pd.Series([""]))[0] or f"Station {rows[0] + 1}"
    frame.loc[1:, "name"] = "Another carrier at the same place"
    frame.loc[1:, frame.columns.intersection(["id", "route"])] = ""
    changes[listing.key] = replace(whole, _frame=frame)

    # A row's number means nothing in the shorter list, and a case that sets other rows is not about this station.
    described = inputs.described()
    row_keys = [key for key, item in described.items() if _is_row_number(item)]
    cut = _with_values(inputs, changes, row_keys)
    options = _masked_options(request.options, mask)
    cases = tuple(
        replace(case, changes=tuple((key, _anonymous(value, mask)) for key, value in case.changes))
        for case in options.cases
        if not {listing.key, *row_keys} & {*dict(case.changes), *listed_keys(dict(case.changes).get(FROM_DEFAULT, ""))}
    )
    idle = {*row_keys, *described.keys() - _in_effect(cut).keys()}
    not_asked = {name: NOTHING for name in ("sweep", "solve") if getattr(options, name) in idle}
    return Request(request.study, cut, _with_values(options, {"cases": cases, **not_asked}))


def _own_row(result: Result, name: str, listing: Listing, row: int) -> Sheet:
    """Return a table of the whole list's result, cut to one row of the list and without text on any other."""
    sheet = next(sheet for sheet in result.sheets if sheet.name == name)
    frame = sheet.frame[sheet.frame[listing.row_column] == row + 1].drop(columns=listing.row_column)
    own = [column for column in frame.columns if frame[column].dtype.kind in "fi"]
    own += ["name", "station", "id", "point", "point_id"]
    return _numbers_only(replace(sheet, frame=frame.reset_index(drop=True)), own)


def _with_own_level(result: Result, own_row: Sheet) -> Result:
    """Return the result led by the permitted e.i.r.p. of one row, as the level of a list is only a change."""
    if not result.permitted or result.permitted.headline.unit != "dB":
        return result
    headlines = [
        Headline("Maximum permitted e.i.r.p. of this station", level, own_row.columns[column].unit, DECIMALS)
        for column in own_row.frame.filter(like="permitted_eirp").columns
        for level in own_row.frame[column].head(1).dropna()
    ]
    return replace(result, headlines=(*headlines, *result.headlines))


def _whole(request: Request, result: Result) -> Disclosed:
    inputs = request.inputs
    panels = partial(study_panels, request.study.name, inputs, result)
    return Disclosed(request, result, tuple(_in_effect(inputs)), input_tables(inputs), panels)


def _rows_in_question(request: Request, result: Result, listing: Listing) -> Sequence[int]:
    """Return the positions in the list of the station in question, and of the rows that add to it."""
    if listing.shown:
        return listing.shown(request.inputs, result)
    judged = result.tables[listing.table].dropna(subset="margin_db")
    return [int(judged[listing.row_column].iloc[judged["margin_db"].argmin()]) - 1] if len(judged) else []


def _judged_alone(cut: Request, result: Result, listing: Listing, row: int) -> Disclosed:
    """Return the study of a list that is cut to one station. Only its rank at a place comes from the whole list."""
    alone = asking.answer(cut)
    sheets = {sheet.name: sheet for sheet in alone.sheets}
    renumbered = sheets[listing.table]
    sheets[listing.table] = replace(renumbered, frame=renumbered.frame.drop(columns=listing.row_column))
    if POINTS in sheets:
        sheets[POINTS] = _own_row(result, POINTS, listing, row)
    told = _with_own_level(replace(alone, sheets=tuple(sheets.values())), _own_row(alone, listing.table, listing, 0))
    keys = tuple(key for key, item in _in_effect(cut.inputs).items() if not isinstance(item.kind, kinds.Files))
    panels = partial(study_panels, cut.study.name, cut.inputs, alone)
    return Disclosed(cut, told, keys, {}, panels, "It says nothing of any other station, or of its compliance.")


def _judged_with_others(whole: Disclosed, cut: Request, own_row: Sheet) -> Disclosed:
    """Add one station to the statistics of a list that is judged as a whole. Alone it would comply too easily."""
    sheets = [replace(own_row, title="Its result within the whole list", bulk=False)]
    if len(station_lists(cut.inputs)) == 1:  # the victim in a budget may be a station of another list
        budgets = (sheet for sheet in cut.study.compute(cut.inputs, no_progress).sheets if sheet.name == "budget")
        sheets += [replace(sheet, title="Link budget of this station alone") for sheet in budgets]
    result = _with_own_level(replace(whole.result, sheets=(*whole.result.sheets, *sheets)), own_row)
    return replace(whole, result=result, statement="The outcome is that of the whole list.")


def _one_station(request: Request, result: Result, listing: Listing, rows: Sequence[int]) -> Disclosed:
    """Return the study with only the station in question, which is the first of these rows."""
    listed: Table = getattr(request.inputs, listing.key)
    mask = _mask(request, result, listed.frame.iloc[[rows[0]]])
    cut = _cut_to(request, listing, rows, mask)
    if listing.judged_apart or not _holds_several(request.inputs):
        told = _judged_alone(cut, result, listing, rows[0])
    else:
        own_row = _own_row(result, listing.table, listing, rows[0])
        told = _judged_with_others(_statistics(request, result, mask), cut, own_row)
    tables = {key: table for key, table in input_tables(cut.inputs).items() if key in (listing.key, POINTS)}
    own = tables[listing.key].frame
    own = own[[column for column in own.columns if not column.startswith(_OF_OTHER_STATIONS)]]
    tables[listing.key] = replace(tables[listing.key], _frame=own)
    statement = f"This document discloses one station, {own['name'][0]}. {told.statement}"
    return replace(told, tables=tables, statement=statement, station=listing.key)


def _holds_several(inputs: Inputs) -> bool:
    """Return whether the study's lists hold more than one station. All the rows of one aircraft's track are one."""
    frames = [table.frame for table in station_lists(inputs).values()]
    counts = [frame.get("name", pd.Series([""])).nunique() if "time_s" in frame else len(frame) for frame in frames]
    return sum(counts) > 1


def _places(inputs: Inputs) -> tuple[object, ...]:
    """Return all that says where a study's stations are."""
    positions = [getattr(inputs, key) for key in _in_effect(inputs) if _is_position(key)]
    return *positions, *station_lists(inputs).values()


def has_stations(request: Request, result: Result) -> bool:
    """Return whether there is any station to withhold, in the study or in its named cases."""
    return any(map(_places, every_inputs(request, result)))


def _without_other_places(request: Request, result: Result) -> Disclosed:
    """Return a study of one station whole, but for those of its named cases that stand somewhere else."""
    inputs = request.inputs
    here = tuple(case for case in result.cases if case.inputs and _places(case.inputs) == _places(inputs))
    if len(here) == len(result.cases):
        return _whole(request, result)
    sheets = [sheet for sheet in result.sheets if sheet.name != "cases"]
    if here:
        sheets.append(cases_sheet(request.study, inputs, here))
    told = _whole(request, replace(result, sheets=tuple(sheets), cases=here))
    return replace(told, statement="This document discloses one station. Named cases at other places are left out.")


def disclosed(request: Request, result: Result, disclose: Disclose) -> Disclosed:
    """Return what a document may hold at this level of disclosure."""
    if disclose == "all" or not has_stations(request, result):
        return _whole(request, result)
    if disclose == "statistics":
        return _statistics(request, result, _mask(request, result))

    listing = request.study.listing
    if listing and listing.key in station_lists(request.inputs):
        if rows := _rows_in_question(request, result, listing):
            return _one_station(request, result, listing, rows)
    elif not _holds_several(request.inputs):
        return _without_other_places(request, result)
    told = _statistics(request, result, _mask(request, result))
    return replace(told, statement=f"The study singles out no station. {told.statement}")
