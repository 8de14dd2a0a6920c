"""`sharing run`: answer a study, print the answer and write its files."""

import argparse
import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from sharing import api, writing
from sharing.cli.arguments import Commands, add_study, changes_of
from sharing.exchange.export import csv_bytes, csv_text
from sharing.exchange.saved.links import lasting_link
from sharing.exchange.saved.study_files import write_study_file
from sharing.model.errors import InputError, quoted
from sharing.model.notation import pretty
from sharing.model.request import Request
from sharing.model.result import Result

if TYPE_CHECKING:
    from sharing.report.documents import Layout

STUDY_FILE = "study.toml"
_BESIDE = "# Written beside it: "  # the study file's first line lists the other files of its folder
# Tables that only some runs of a study have. Before release 1.2 a study file did not list its folder's files.
_OCCASIONAL = ("sweep.csv", "solution.csv", "solution-search.csv", "trade.csv", "bands.csv")


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError("output", f"cannot write {error.filename}: {error.strerror}; nothing was changed") from None


def _require_no_input(paths: Iterable[Path], arguments: argparse.Namespace) -> None:
    """Refuse to write over a file that a setting names, as `--out .` would over `stations=stations.csv`."""
    for key, value in changes_of(arguments.settings).items():
        named = {os.path.realpath(part) for part in (value, *value.split(",")) if os.path.isfile(part)}  # noqa: PTH113
        for path in paths:
            if os.path.realpath(path) in named:
                raise InputError("output", f"{path} is the input {key}; write somewhere else")


def _check_destinations(arguments: argparse.Namespace) -> None:
    """Refuse a destination that cannot be written, before the study runs."""
    documents = [path for path in (arguments.report, arguments.workbook) if path]
    if len({path.resolve() for path in documents}) < len(documents):
        raise InputError("output", f"{documents[0]} cannot be both the report and the workbook")
    _require_no_input(documents, arguments)
    with _writing():
        if arguments.out:
            writing.require_writable(arguments.out / STUDY_FILE, may_make_folders=True)
        for path in documents:
            is_in_out = arguments.out and arguments.out.resolve().is_relative_to(path.resolve().parent)
            writing.require_writable(path, may_make_folders=bool(is_in_out))


def _earlier_files(folder: Path) -> list[Path]:
    """Return the files that an earlier run wrote into this folder. The user's other files are none of them."""
    if not (folder / STUDY_FILE).is_file():
        return []
    with (folder / STUDY_FILE).open(encoding="utf-8", errors="replace") as file:
        first_line = file.readline(10_000)
    names: Iterable[str] = ()
    if first_line.startswith(_BESIDE):
        names = first_line.removeprefix(_BESIDE).split()
    elif first_line.startswith("# Written by sharing 1."):
        names = _OCCASIONAL
    return [folder / name for name in names if re.fullmatch(r"\w[\w.-]*", name)]


def _folder_files(folder: Path, request: Request, result: Result) -> dict[Path, bytes]:
    files = {f"{sheet.name}.csv": csv_bytes(sheet.frame) for sheet in result.sheets}
    files |= {download.name: download.content for download in result.downloads}
    files[STUDY_FILE] = f"{_BESIDE}{' '.join(files)}\n".encode() + write_study_file(request, result)
    return {folder / name: content for name, content in files.items()}


def _layout(arguments: argparse.Namespace) -> "Layout | None":
    """Return the report's layout, if there is a report. Options that would have no effect are refused."""
    for option in ("brief", "template"):
        if getattr(arguments, option) and not arguments.report:
            raise InputError(f"--{option}", "it is an option of the report; give --report FILE.docx too")
    if arguments.disclose != "all" and not arguments.report and not arguments.workbook:
        raise InputError("--disclose", "it governs only the report and the workbook; give --report or --workbook")
    if not arguments.report:
        return None
    from sharing.report import documents  # the plotting libraries are slow to import

    return documents.layout_for(arguments.report, brief=arguments.brief, template=arguments.template)


def _documents(
    arguments: argparse.Namespace, layout: "Layout | None", request: Request, result: Result
) -> dict[Path, bytes]:
    """Return the report and the workbook, where they are asked for, and say what they withhold."""
    if not arguments.report and not arguments.workbook:
        return {}
    from sharing.report import disclosure, documents

    told = disclosure.disclosed(request, result, arguments.disclose)
    if told.statement:
        print(f"note: --disclose {arguments.disclose}: {told.statement}", file=sys.stderr)
    if told.statement and (arguments.out or arguments.table):
        whole = f"the files in {arguments.out}" if arguments.out else "the table that is printed"
        print(f"warning: --disclose does not govern {whole}, where every station is named.", file=sys.stderr)

    link = lasting_link(request.study, request.stated())
    files = {}
    if layout:
        files[arguments.report] = documents.report(told, link, layout)
    if arguments.workbook:
        files[arguments.workbook] = documents.workbook(told, link)
    return files


def _write_files(arguments: argparse.Namespace, layout: "Layout | None", request: Request, result: Result) -> None:
    files = _documents(arguments, layout, request, result)
    obsolete = []
    with _writing():
        if arguments.out:
            files |= _folder_files(arguments.out, request, result)
            obsolete = [path for path in _earlier_files(arguments.out) if path not in files]
        _require_no_input([*files, *obsolete], arguments)
        writing.write_all(files, obsolete)


def _print_answer(result: Result) -> None:
    print(result.verdict.text)
    for headline in result.headlines:
        figure = f"{headline.text} {pretty(headline.unit)}".rstrip()
        print(f"  {headline.label}: {figure}" + (f" ({headline.note})" if headline.note else ""))
    if result.solution:
        print(result.solution.text)
    for case in result.cases:
        print(f"Case {case.name}: {case.text}")
    print(f"Tables: {', '.join(result.tables)}")


def _run(arguments: argparse.Namespace) -> None:
    layout = _layout(arguments)
    _check_destinations(arguments)
    request, notices = api.read_request(arguments.source, changes_of(arguments.settings))
    result = api.answer(request, may_download=arguments.download).with_notices(notices)
    tables = result.tables
    if arguments.table is not None and arguments.table not in tables:
        raise InputError("--table", f"{quoted(arguments.table)} is unknown; give one of {', '.join(tables)}")
    _write_files(arguments, layout, request, result)

    for notice in result.notices:
        print(f"{'warning' if notice.level == 'warning' else 'note'}: {notice.text}", file=sys.stderr)
    for credit in result.credits:
        print(f"credit: {credit}", file=sys.stderr)
    if arguments.table:
        print(csv_text(tables[arguments.table]), end="")
    else:
        _print_answer(result)


def add(commands: Commands) -> None:
    run = commands.add_parser("run", help="answer a study")
    add_study(run)
    run.add_argument("--table", metavar="NAME", help="print this table as CSV, at full precision")
    run.add_argument("--out", metavar="DIR", type=Path, help="write every table and the study file")
    run.add_argument("--report", metavar="FILE.docx", type=Path, help="write the report, for Word or as FILE.html")
    run.add_argument("--brief", action="store_true", help="only its first page, the clause and the budget")
    run.add_argument("--template", metavar="FILE.docx", type=Path, help="take this file's styles, header and footer")
    run.add_argument(
        "--disclose",
        choices=("all", "shown", "statistics"),
        default="all",
        help="the stations in the report and the workbook: all, the one in question, or none",
    )
    run.add_argument("--workbook", metavar="FILE.xlsx", type=Path, help="write every table as a workbook")
    run.set_defaults(act=_run)
