"""`sharing share`, and `sharing store` for whoever runs the server."""

import argparse
import datetime as dt
import sys
from collections.abc import Callable
from functools import partial

from sharing import api
from sharing.cli.arguments import Commands, add_study, changes_of
from sharing.exchange.saved import store
from sharing.exchange.saved.versions import STORED_PREFIX
from sharing.model.errors import InputError, quoted


def _share(arguments: argparse.Namespace) -> None:
    link = api.shared_link(arguments.source, changes_of(arguments.settings))
    if link.stored:
        where = f"is stored in {store.path()}, and the link opens only where that store is"
        print(f"note: {', '.join(link.stored)} {where}.", file=sys.stderr)
    print(link.url())


def _total(entries: list[store.Entry]) -> str:
    return f"{len(entries)} {'entry' if len(entries) == 1 else 'entries'}, {sum(e.bytes for e in entries) / 1e6:.3f} MB"


def _print(entries: list[store.Entry]) -> None:
    for entry in entries:
        size = f"{entry.bytes / 1e6:9.3f} MB"
        print(f"{STORED_PREFIX}{entry.name} {size}  stored {entry.stored}  last used {entry.used}  {entry.label}")


def _list(_arguments: argparse.Namespace) -> None:
    _print(entries := store.entries())
    state = "" if store.is_on() else " The store is switched off."
    print(f"{_total(entries)} of {store.quota_mb():g} MB, in {store.path()}.{state}")


def _delete(entries: list[store.Entry], dry_run: bool = False) -> None:
    if not dry_run:
        store.remove([entry.name for entry in entries])
    _print(entries)
    print(f"{'Would remove' if dry_run else 'Removed'} {_total(entries)}.")


def _prune(arguments: argparse.Namespace) -> None:
    if arguments.unused_days < 0:
        raise InputError("--unused-days", f"{arguments.unused_days} is not allowed; give a whole number from 0")
    ages = ((entry, store.today() - dt.date.fromisoformat(entry.used)) for entry in store.entries())
    _delete([entry for entry, age in ages if age.days >= arguments.unused_days], arguments.dry_run)


def _remove(arguments: argparse.Namespace) -> None:
    entries = {entry.name: entry for entry in store.entries()}
    names = dict.fromkeys(name.removeprefix(STORED_PREFIX) for name in arguments.names)
    if unknown := [name for name in names if name not in entries]:
        raise InputError("store", f"{quoted(unknown[0])} is not stored; see `sharing store list`")
    _delete([entries[name] for name in names])


def _explained(act: Callable[[argparse.Namespace], None], arguments: argparse.Namespace) -> None:
    try:
        act(arguments)
    except store.StoreError as error:
        raise InputError("store", f"{error}; it is {store.path()}") from None


def add(commands: Commands) -> None:
    share = commands.add_parser("share", help="print a study's link, storing the inputs that do not fit in one")
    add_study(share)
    share.set_defaults(act=_share)
    actions = commands.add_parser("store", help="list or prune the data of stored links").add_subparsers(required=True)
    actions.add_parser("list", help="list the entries").set_defaults(act=partial(_explained, _list))
    prune = actions.add_parser("prune", help="remove the entries that have not been used for a while")
    prune.add_argument("--unused-days", type=int, required=True, metavar="N", help="0 removes every entry")
    prune.add_argument("--dry-run", action="store_true", help="only say what would be removed")
    prune.set_defaults(act=partial(_explained, _prune))
    remove = actions.add_parser("remove", help="remove entries by name")
    remove.add_argument("names", nargs="+", metavar="NAME")
    remove.set_defaults(act=partial(_explained, _remove))
