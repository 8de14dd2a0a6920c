"""`sharing sweep` and `sharing solve`."""

import argparse

from sharing import api
from sharing.cli.arguments import Commands, add_study, changes_of
from sharing.exchange.spreadsheets import csv_text
from sharing.model.errors import InputError, quoted
from sharing.model.kinds import as_text


def _sweep(arguments: argparse.Namespace) -> None:
    key, equals, values = arguments.values.partition("=")
    if not equals:
        raise InputError("usage", f"{quoted(arguments.values)} is not key=a,b,c; see `sharing sweep --help`")
    print(csv_text(api.sweep(arguments.source, key, values, **changes_of(arguments.settings))), end="")


def _solve(arguments: argparse.Namespace) -> None:
    print(as_text(api.solve(arguments.source, arguments.key, **changes_of(arguments.settings))))


def add(commands: Commands) -> None:
    sweep = commands.add_parser("sweep", help="repeat a study for several values of one input, and print the CSV")
    add_study(sweep, ("values", "key=a,b,c"))
    sweep.set_defaults(act=_sweep)
    solve = commands.add_parser("solve", help="print the value of one input at which the margin is 0")
    add_study(solve, ("key", "key"))
    solve.set_defaults(act=_solve)
