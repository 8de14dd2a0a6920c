"""`sharing list` and `sharing describe`."""

import argparse
import textwrap

from sharing import catalog
from sharing.cli.arguments import Commands
from sharing.exchange import views
from sharing.model.request import keys_of


def _list(_arguments: argparse.Namespace) -> None:
    for name in catalog.STUDY_NAMES:
        print(f"{name:<17}{catalog.find(name).question}")


def _describe(arguments: argparse.Namespace) -> None:
    study = catalog.find(arguments.study)
    print(f"{study.name}: {study.question}")
    for key, item in keys_of(study).items():
        default = views.value_text(item, item.default) + (" (our assumption)" if item.assumed else "")
        clause = f" [{item.clause}]" if item.clause else ""
        print(f"\n{key} = {default}")
        for line in (f"{item.label}. {item.help}{clause}", f"Give {item.kind.allowed()}."):
            print(textwrap.fill(line, 100, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False))


def add(commands: Commands) -> None:
    commands.add_parser("list", help="list the studies").set_defaults(act=_list)
    describe = commands.add_parser("describe", help="list a study's keys")
    describe.add_argument("study")
    describe.set_defaults(act=_describe)
