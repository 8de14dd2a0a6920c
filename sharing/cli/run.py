"""`sharing run`."""

import argparse
import sys
from pathlib import Path

from sharing import api
from sharing.cli.arguments import Commands, add_study, changes_of
from sharing.exchange.saved.links import lasting_link
from sharing.exchange.saved.study_files import write_study_file
from sharing.exchange.spreadsheets import csv_bytes, csv_text
from sharing.model.errors import InputError, quoted
from sharing.model.notation import pretty
from sharing.model.request import Request
from sharing.model.result import Result
from sharing.model.what_if import asking


def _write_files(arguments: argparse.Namespace, request: Request, result: Result) -> None:
    if folder := arguments.out:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "study.toml").write_bytes(write_study_file(request))
        for sheet in result.sheets:
            (folder / f"{sheet.name}.csv").write_bytes(csv_bytes(sheet.frame))
        for download in result.downloads:
            (folder / download.name).write_bytes(download.content)
    if arguments.report or arguments.workbook:
        from sharing.report import documents  # the plotting libraries are slow to import

        subject = request, result, lasting_link(request.study, request.stated()), "http://localhost:8501"
        if path := arguments.report:
            path.write_bytes(documents.report(*subject, "docx" if path.suffix.lower() == ".docx" else "html"))
        if path := arguments.workbook:
            path.write_bytes(documents.workbook(*subject))


def _run(arguments: argparse.Namespace) -> None:
    if arguments.report and (suffix := arguments.report.suffix.lower()) in (".doc", ".odt", ".pdf", ".rtf"):
        raise InputError("--report", f"a report cannot be a {suffix} file; end its name in .docx or .html")
    request, notices = api.read_request(arguments.source, changes_of(arguments.settings))
    result = asking.answer(request).with_notices(notices)
    tables = result.tables
    if arguments.table is not None and arguments.table not in tables:
        raise InputError("--table", f"{quoted(arguments.table)} is unknown; give one of {', '.join(tables)}")
    try:
        _write_files(arguments, request, result)
    except OSError as error:
        raise InputError("output", f"cannot write {error.filename}: {error.strerror}") from None
    for notice in result.notices:
        print(f"{'warning' if notice.level == 'warning' else 'note'}: {notice.text}", file=sys.stderr)
    for credit in result.credits:
        print(f"credit: {credit}", file=sys.stderr)
    if arguments.table:
        print(csv_text(tables[arguments.table]), end="")
        return
    print(result.verdict.text)
    for headline in result.headlines:
        print(f"  {headline.label}: {headline.text} {pretty(headline.unit)}".rstrip())
    if result.solution:
        print(result.solution.text)
    print(f"Tables: {', '.join(tables)}")


def add(commands: Commands) -> None:
    run = commands.add_parser("run", help="answer a study")
    add_study(run)
    run.add_argument("--table", metavar="NAME", help="print this table as CSV, at full precision")
    run.add_argument("--out", metavar="DIR", type=Path, help="write every table and the study file")
    run.add_argument("--report", metavar="FILE.docx", type=Path, help="write the report, for Word or as FILE.html")
    run.add_argument("--workbook", metavar="FILE.xlsx", type=Path, help="write every table as a workbook")
    run.set_defaults(act=_run)
