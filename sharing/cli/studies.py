"""The commands that print one answer about studies: `list`, `describe`, `sweep`, `solve` and `changes`."""

import argparse
import textwrap

from sharing import api, catalog
from sharing.cli.arguments import Commands, add_study, changes_of
from sharing.exchange import export
from sharing.exchange.export import csv_text
from sharing.model.errors import InputError, quoted
from sharing.model.kinds import as_text
from sharing.model.request import keys_of


def _list(_arguments: argparse.Namespace) -> None:
    for name in catalog.STUDY_NAMES:
        print(f"{name:<17}{catalog.find(name).question}")


def _describe(arguments: argparse.Namespace) -> None:
    study = catalog.find(arguments.study)
    print(f"{study.name}: {study.question}")
    for key, item in keys_of(study).items():
        default = export.value_text(item, item.default) + (" (assumed)" if item.assumed else "")
        clause = f" [{item.clause}]" if item.clause else ""
        print(f"\n{key} = {default}")
        for line in (f"{item.label.removesuffix('.')}. {item.help}{clause}", f"Give {item.kind.allowed()}."):
            print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False))


def _sweep(arguments: argparse.Namespace) -> None:
    key, equals, values = arguments.values.partition("=")
    if not equals:
        raise InputError("usage", f"{quoted(arguments.values)} is not key=a,b,c; see `sharing sweep --help`")
    print(csv_text(api.sweep(arguments.source, key, values, **changes_of(arguments.settings))), end="")


def _solve(arguments: argparse.Namespace) -> None:
    print(as_text(api.solve(arguments.source, arguments.key, **changes_of(arguments.settings))))


def _changes(arguments: argparse.Namespace) -> None:
    print(csv_text(api.changes(arguments.source, arguments.new, **changes_of(arguments.settings))), end="")


def add(commands: Commands) -> None:
    commands.add_parser("list", help="list the studies").set_defaults(act=_list)

    describe = commands.add_parser("describe", help="list a study's keys")
    describe.add_argument("study")
    describe.set_defaults(act=_describe)

    sweep = commands.add_parser("sweep", help="repeat a study for several values of one input, and print the CSV")
    add_study(sweep, ("values", "key=a,b,c"))
    sweep.set_defaults(act=_sweep)

    solve = commands.add_parser("solve", help="print the value of one input at which the margin is 0")
    add_study(solve, ("key", "key"))
    solve.set_defaults(act=_solve)

    changes = commands.add_parser("changes", help="compare a list's study with a later one, or with its next export")
    add_study(changes, ("new", "NEW"))
    changes.set_defaults(act=_changes)
