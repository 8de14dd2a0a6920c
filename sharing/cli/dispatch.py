"""Parsing the command line, and turning any fault into one message and an exit status."""

import argparse
import errno
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import partial
from typing import NoReturn, TextIO

from sharing.cli import run, store, studies, terrain
from sharing.model.errors import InputError, quoted
from sharing.model.terrain import downloading
from sharing.version import __version__
from sharing.words import printable

BAD_INPUT = 2


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError("usage", f"{message}; see `{self.prog} --help`")


class _Terminal(io.TextIOBase):
    """Standard output or error, through which no control character of a user's text reaches the screen."""

    def __init__(self, stream: TextIO | None, name: str) -> None:
        self._stream = stream
        self._name = name
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")  # a pipe on Windows would choke on − and λ

    def write(self, text: str) -> int:
        if self._stream is None:
            raise InputError("output", f"cannot write {self._name}: {os.strerror(errno.EBADF)}")
        try:
            self._stream.write(printable(text))
            self._stream.flush()
        except OSError as error:
            # What is left in the buffer would fail again as Python exits, so it goes to the null device.
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            if not isinstance(error, BrokenPipeError):  # a reader such as head merely has enough
                raise InputError("output", f"cannot write {self._name}: {error.strerror}") from None
        return len(text)


@contextmanager
def _guarded_terminal() -> Iterator[None]:
    output = _Terminal(sys.stdout, "standard output")
    errors = _Terminal(sys.stderr, "standard error")
    with redirect_stdout(output), redirect_stderr(errors):
        yield


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="sharing", description="ITU-R sharing studies. With no command, start the dashboard.")
    parser.add_argument("--version", action="version", version=f"sharing {__version__}")
    parser.add_argument("--port", type=int, help="port to serve on (default 8501, or the next free one)")
    parser.add_argument("--address", default="localhost", help="address to listen on (default localhost)")
    parser.add_argument("--base-path", default="", help="path under which a proxy serves the dashboard")
    commands = parser.add_subparsers(dest="command")
    for module in (run, studies, store, terrain):
        module.add(commands)
    return parser


def _arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _parser()
    # Settings may also follow an option, where argparse no longer takes them.
    arguments, later = parser.parse_known_args(argv)
    if "settings" in arguments:
        arguments.settings = [*arguments.settings, *later]
    elif later:
        parser.error(f"{quoted(later[0])} is not understood")
    return arguments


def _dispatch(argv: Sequence[str] | None) -> None:
    report_download = terrain.download_report(sys.stderr)
    with _guarded_terminal():
        arguments = _arguments(argv)
        if getattr(arguments, "download", False):
            downloading(partial(arguments.act, arguments), report_download)
        elif arguments.command:
            arguments.act(arguments)
    if not arguments.command:
        from sharing.ui.server import serve  # Streamlit is slow to import

        serve(arguments.address, arguments.port, arguments.base_path)


def run_command(argv: Sequence[str] | None) -> int:
    """Do what the arguments ask, and return the exit status."""
    try:
        _dispatch(argv)
    except InputError as error:
        problem = str(error)
    except OSError as error:
        problem = f"cannot use {error.filename or 'a file'}: {error.strerror or error}"
    else:
        return 0
    with _guarded_terminal(), suppress(InputError):
        print(f"sharing: {problem}", file=sys.stderr)
    return BAD_INPUT
