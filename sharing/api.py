"""The Python interface, which the command line uses too."""

import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from sharing import catalog, writing
from sharing.exchange.named_files import cases_with_files_read, read_file, with_files_read
from sharing.exchange.saved.links import Link, lasting_link, make_link, open_link, store_left_out
from sharing.exchange.saved.study_files import MAX_STUDY_FILE_MB, open_study_file, write_study_file
from sharing.exchange.saved.versions import VIEW_KEYS, Opened, with_origins
from sharing.model import kinds, list_changes
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.request import MOST_SWEPT, Request, keys_of
from sharing.model.result import CaseResult, Notice, Result
from sharing.model.study import Study, no_progress
from sharing.model.terrain import MissingTerrain, downloading
from sharing.model.what_if import asking, solving, sweeping
from sharing.model.what_if import cases as named_cases

Source = str | os.PathLike[str]

T = TypeVar("T")

_LOG = logging.getLogger("sharing")


def _is_link(text: str) -> bool:
    return "?" in text or "://" in text


def _open(source: Source) -> Opened:
    text = os.fspath(source)
    if _is_link(text):
        return open_link(text)
    if text not in catalog.STUDY_NAMES and (text.lower().endswith(".toml") or os.path.isfile(text)):  # noqa: PTH113
        return open_study_file(read_file("study file", Path(text), MAX_STUDY_FILE_MB).content)
    return Opened(catalog.find(text), {})


def read_request(source: Source, changes: Mapping[str, object]) -> tuple[Request, list[Notice]]:
    """Return the checked request, and notices on how files were read. Only `changes` may name files."""
    return _request(_open(source), changes)


def prepare(source: Source, changes: Mapping[str, object]) -> tuple[Study[Any], Inputs, list[Notice]]:
    """Return the study, its checked inputs, and notices on how files were read."""
    request, notices = read_request(source, changes)
    return request.study, request.inputs, notices


def _request(opened: Opened, keywords: Mapping[str, object]) -> tuple[Request, list[Notice]]:
    # A program may pass on all the keys of a link or a study file, their origins among them.
    passed = with_origins(opened.study, keywords)
    changes = passed.values
    from_example = (opened.from_example - changes.keys()) | passed.from_example

    described = opened.study.inputs.described()
    values, notices = with_files_read(described, changes)
    if "cases" in changes:
        values["cases"] = cases_with_files_read(described, changes["cases"])
    return Request.parse(opened.study, {**opened.values, **values}, from_example), notices


def _doing(work: Callable[[], T], download: object) -> T:
    """Do the work, with `download` fetching the terrain that it lacks."""
    if not isinstance(download, bool):
        raise InputError("download", "it is no key; give --download, or in Python download=True")
    return downloading(work) if download else work()


def _raise_missing_terrain(answered: Iterable[CaseResult]) -> None:
    for case in answered:
        if isinstance(case.problem, MissingTerrain):
            raise case.problem


def answer(request: Request, *, may_download: bool) -> Result:
    """Answer a request. Where terrain may be downloaded, a case that lacks some asks for it, and is not skipped."""
    result = asking.answer(request)
    if may_download:
        _raise_missing_terrain(result.cases)
    return result


def studies() -> tuple[str, ...]:
    """The name of every study."""
    return catalog.STUDY_NAMES


def run(source: Source, /, *, download: bool = False, **inputs: object) -> Result:
    """Answer a study given by its name, a study file's path or a link. Keywords set or override inputs.

    With `download`, terrain tiles that this computer lacks are fetched.
    """
    request, notices = read_request(source, inputs)
    return _doing(partial(answer, request, may_download=download), download).with_notices(notices)


def write_report(
    source: Source,
    path: str | os.PathLike[str],
    /,
    *,
    brief: bool = False,
    template: str | os.PathLike[str] | None = None,
    disclose: str = "all",
    download: bool = False,
    **inputs: object,
) -> Result:
    """Answer a study as `run` does, and write its report: for Word if `path` ends in .docx, and otherwise as HTML.

    `template` is a Word file whose styles, header and footer it takes. `disclose` is `all`, `shown` for only the
    station in question, or `statistics` for no station. The result that is returned is always whole.
    """
    from sharing.report import disclosure, documents  # the plotting libraries are slow to import

    level = documents.checked_disclosure(disclose)
    layout = documents.layout_for(Path(path), brief=brief, template=None if template is None else Path(template))
    writing.require_writable(Path(path))
    request, notices = read_request(source, inputs)
    result = _doing(partial(answer, request, may_download=download), download).with_notices(notices)
    told = disclosure.disclosed(request, result, level)
    writing.write_all({Path(path): documents.report(told, lasting_link(request.study, request.stated()), layout)})
    return result


def sweep(
    source: Source, key: str, values: Iterable[float] | str, /, *, download: bool = False, **inputs: object
) -> pd.DataFrame:
    """A row for each value of one numeric input, in the order given: the input, `status` and the summary's rows."""
    study, checked, _ = prepare(source, inputs)
    numbers = keys_of(study)["sweep_values"].parse(key, values)
    sheet = _doing(partial(sweeping.sweep, study, checked, key, numbers, no_progress), download)
    if sheet.note:
        _LOG.warning("warning: %s", sheet.note)
    return sheet.frame


def compare(
    source: Source, cases: Mapping[str, Mapping[str, object]], /, *, download: bool = False, **inputs: object
) -> pd.DataFrame:
    """Return a row for each named case: `case`, `status`, the summary's rows, `differences` and `verdict`.

    `cases` maps each name to the inputs that it changes. One that cannot be computed has the status `error`, and
    its `verdict` says why.
    """
    study, base, _ = prepare(source, inputs)
    described = base.described()
    item = replace(keys_of(study)["cases"], kind=named_cases.Cases(described, MOST_SWEPT))
    parsed = item.parse("cases", cases_with_files_read(described, cases))
    named_cases.seconds(study, base, parsed)

    def compared() -> pd.DataFrame:
        answered = named_cases.compute(study.answer, base, parsed, no_progress)
        if download:
            _raise_missing_terrain(answered)
        return named_cases.cases_sheet(study, base, answered).frame

    return _doing(compared, download)


def solve(source: Source, key: str, /, *, download: bool = False, **inputs: object) -> float:
    """The value of one numeric input at which `margin` is 0: of several, the nearest to the present one.

    Logs a warning if a pass there would rest on an assumption.
    """
    study, plain, _ = prepare(source, inputs)
    value = _doing(partial(solving.solve, study, plain, key, no_progress), download)
    if (verdict := _doing(partial(study.judge, plain.at(key, value)), download).verdict).status != "pass":
        advice = f"`run` with solve={key} seeks a value that complies under every assumption."
        _LOG.warning("warning: that value does not settle it. %s %s", verdict.text, advice)
    return value


def _next_export(opened: Opened, old: Request, export: object, keywords: Mapping[str, object]) -> Request:
    """Return the earlier study with the register's next export in place of its list, read with the same mapping."""
    key = list_changes.listing_of(old.study, old.inputs).key
    same_reading = {key: export, f"{key}_mapping": getattr(old.inputs, key).mapping or None}

    # The settings stay, so that the margins can be compared. A row's number means nothing in another list.
    row_keys = [name for name, item in old.inputs.described().items() if item.for_list == key and not item.unit]
    values = {name: value for name, value in opened.values.items() if name not in row_keys}
    return _request(replace(opened, values=values), {**same_reading, **keywords})[0]


def changes(old: Source, new: Source | pd.DataFrame, /, *, download: bool = False, **inputs: object) -> pd.DataFrame:
    """Compare two editions of a list: `id`, `change`, `fields`, `old_margin_db` and `new_margin_db` for each station.

    `old` is a study file or a link. `new` is another, or the register's next export, which is judged with the same
    settings and column mapping. Keywords set inputs of the new edition.
    """
    opened = _open(old)
    earlier, _ = _request(opened, {})
    study = earlier.study
    name = os.fspath(new) if isinstance(new, str | os.PathLike) else ""
    if _is_link(name) or name.lower().endswith(".toml"):
        later_opened = _open(name)
        later, _ = _request(later_opened, inputs)
        recorded = None if inputs else later_opened.judgement
    else:
        later = _next_export(opened, earlier, new, inputs)
        recorded = None
    if later.study is not study:
        raise InputError("study", f"the editions are of {study.name} and {later.study.name}; give two of one study")

    before = _doing(partial(list_changes.edition, study, earlier.inputs, opened.judgement, no_progress), download)
    after = _doing(partial(list_changes.edition, study, later.inputs, recorded, no_progress), download)
    for text in list_changes.cautions(study, after):
        _LOG.warning("warning: %s", text)
    return list_changes.changes_sheet(study, before, after).frame


def _linked(source: Source, changes: Mapping[str, object]) -> tuple[Request, Link]:
    opened = _open(source)
    request, _ = _request(opened, {key: value for key, value in changes.items() if key not in VIEW_KEYS})
    given = {**opened.view, **changes}
    view = {key: name for key in VIEW_KEYS if (name := _view_name(key, given.get(key)))}
    stored = {key: name for key, name in opened.stored.items() if key not in changes}
    return request, make_link(request.study, request.stated(), view, stored)


def _view_name(key: str, given: object) -> str:
    try:
        return kinds.Key().parse(given)
    except ValueError:
        raise InputError(key, f"{quoted(given)} is not allowed; give a name such as tables or table-4") from None


def link(source: Source, /, **inputs: object) -> str:
    """The link to a study, from its path on: put the dashboard's address before it."""
    _, made = _linked(source, inputs)
    if made.left_out:
        raise InputError(made.left_out[0], "it is too large for a link; use share, or a study file")
    return made.url()


def shared_link(source: Source, changes: Mapping[str, object]) -> Link:
    request, made = _linked(source, changes)
    return store_left_out(request.study, request.stated(), made)


def share(source: Source, /, **inputs: object) -> str:
    """As `link`, but inputs that do not fit are stored under SHARING_HOME, and the link names them."""
    return shared_link(source, inputs).url()


def study_file(source: Source, /, **inputs: object) -> str:
    """The text of a study file, tables included."""
    request, _ = read_request(source, inputs)
    return write_study_file(request).decode()
