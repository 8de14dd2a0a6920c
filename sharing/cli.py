"""The `sharing` command."""

import argparse
import io
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from sharing import api, catalog
from sharing.exchange import views
from sharing.exchange.spreadsheets import csv_bytes, csv_text
from sharing.exchange.study_files import write_study_file
from sharing.model.errors import InputError, quoted
from sharing.model.inputs import Inputs
from sharing.model.result import Result
from sharing.model.study import Study
from sharing.version import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError("usage", f"{message}; see `{self.prog} --help`")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="sharing", description="ITU-R sharing studies. With no command, start the dashboard.")
    parser.add_argument("--version", action="version", version=f"sharing {__version__}")
    parser.add_argument("--port", type=int, help="port to serve on (default 8501, or the next free one)")
    parser.add_argument("--address", default="localhost", help="address to listen on (default localhost)")
    parser.add_argument("--base-path", default="", help="path under which a proxy serves the dashboard")
    commands = parser.add_subparsers(dest="command")
    commands.add_parser("list", help="list the studies")
    commands.add_parser("describe", help="list a study's keys").add_argument("study")
    run = commands.add_parser("run", help="answer a study")
    run.add_argument("source", metavar="STUDY|FILE.toml|LINK")
    run.add_argument("settings", nargs="*", default=[], metavar="key=value")
    run.add_argument("--table", metavar="NAME", help="print this table as CSV, at full precision")
    run.add_argument("--out", metavar="DIR", type=Path, help="write every table and the study file")
    run.add_argument("--report", metavar="FILE.html", type=Path, help="write the report")
    run.add_argument("--workbook", metavar="FILE.xlsx", type=Path, help="write every table as a workbook")
    return parser


def _describe(study: Study[Any]) -> None:
    print(f"{study.name}: {study.question}")
    for key, item in study.inputs.described().items():
        default = views.value_text(item, item.default) + (" (our assumption)" if item.assumed else "")
        clause = f" [{item.clause}]" if item.clause else ""
        print(f"\n{key} = {default}")
        for line in (f"{item.label}. {item.help}{clause}", f"Give {item.kind.allowed()}."):
            print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False))


def _changes(settings: Sequence[str]) -> dict[str, str]:
    changes: dict[str, str] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or key.startswith("-"):
            raise InputError("usage", f"{quoted(setting)} is not key=value; see `sharing run --help`")
        if changes.setdefault(key, value) != value:
            raise InputError(key, "it is given twice, with different values")
    return changes


def _write_files(arguments: argparse.Namespace, study: Study[Any], inputs: Inputs, result: Result) -> None:
    if folder := arguments.out:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "study.toml").write_bytes(write_study_file(study, inputs))
        for sheet in result.sheets:
            (folder / f"{sheet.name}.csv").write_bytes(csv_bytes(sheet.frame))
        for download in result.downloads:
            (folder / download.name).write_bytes(download.content)
    if arguments.report or arguments.workbook:
        from sharing.report import documents  # the plotting libraries are slow to import

        for path, make in ((arguments.report, documents.report), (arguments.workbook, documents.workbook)):
            if path:
                path.write_bytes(make(study, inputs, result, "http://localhost:8501"))


def _run(arguments: argparse.Namespace, settings: Sequence[str]) -> None:
    study, inputs, notices = api.prepare(arguments.source, _changes(settings))
    result = study.answer(inputs).with_notices(notices)
    tables = result.tables
    if arguments.table is not None and arguments.table not in tables:
        raise InputError("--table", f"{quoted(arguments.table)} is unknown; give one of {', '.join(tables)}")
    try:
        _write_files(arguments, study, inputs, result)
    except OSError as error:
        raise InputError("output", f"cannot write {error.filename}: {error.strerror}") from None
    for notice in result.notices:
        print(f"{'warning' if notice.level == 'warning' else 'note'}: {notice.text}", file=sys.stderr)
    if arguments.table:
        print(csv_text(tables[arguments.table]), end="")
        return
    print(result.verdict.text)
    for headline in result.headlines:
        print(f"  {headline.label}: {headline.text} {headline.unit}".rstrip())
    print(f"Tables: {', '.join(tables)}")


def _dispatch(argv: Sequence[str] | None) -> None:
    parser = _parser()
    # Settings may also follow an option, where argparse no longer takes them.
    arguments, later = parser.parse_known_args(argv)
    if arguments.command == "run":
        _run(arguments, [*arguments.settings, *later])
    elif later:
        parser.error(f"{quoted(later[0])} is not understood")
    elif arguments.command == "list":
        for name in catalog.STUDY_NAMES:
            print(f"{name:<17}{catalog.find(name).question}")
    elif arguments.command == "describe":
        _describe(catalog.find(arguments.study))
    else:
        from sharing.ui.server import serve  # Streamlit is slow to import

        serve(arguments.address, arguments.port, arguments.base_path)


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # a pipe on Windows would choke on − and λ
    try:
        _dispatch(argv)
        sys.stdout.flush()
    except InputError as error:
        print(f"sharing: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # the reader, such as head, has enough
    except KeyboardInterrupt:
        return 130
    return 0
