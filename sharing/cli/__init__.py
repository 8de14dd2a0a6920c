"""The `sharing` command. Each module beside this one adds its commands with `add`."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from functools import partial
from typing import NoReturn

from sharing.cli import describe, run, store, terrain, what_if
from sharing.model.errors import InputError, quoted
from sharing.model.terrain import downloading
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
    for module in (describe, run, store, terrain, what_if):
        module.add(commands)
    return parser


def _dispatch(argv: Sequence[str] | None) -> None:
    parser = _parser()
    # Settings may also follow an option, where argparse no longer takes them.
    arguments, later = parser.parse_known_args(argv)
    if "settings" in arguments:
        arguments.settings = [*arguments.settings, *later]
    elif later:
        parser.error(f"{quoted(later[0])} is not understood")
    if getattr(arguments, "download", False):
        downloading(partial(arguments.act, arguments), terrain.download_report())
    elif arguments.command:
        arguments.act(arguments)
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
