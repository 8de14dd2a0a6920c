"""What the commands share in reading their arguments."""

import argparse
from collections.abc import Sequence
from typing import Any, TypeAlias

from sharing.model.errors import InputError, quoted

Commands: TypeAlias = "argparse._SubParsersAction[Any]"


def add_study(parser: argparse.ArgumentParser, *between: tuple[str, str]) -> None:
    """The study, any further positional arguments as name and placeholder, and the inputs to set."""
    parser.add_argument("source", metavar="STUDY|FILE.toml|LINK")
    for name, placeholder in between:
        parser.add_argument(name, metavar=placeholder)
    parser.add_argument("settings", nargs="*", default=[], metavar="key=value")
    parser.add_argument("--download", action="store_true", help="fetch the terrain tiles that this computer lacks")


def changes_of(settings: Sequence[str]) -> dict[str, Any]:
    changes: dict[str, str] = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or key.startswith("-"):
            raise InputError("usage", f"{quoted(setting)} is not key=value; see `sharing run --help`")
        if changes.setdefault(key, value) != value:
            raise InputError(key, "it is given twice, with different values")
    return changes
