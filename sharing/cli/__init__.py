"""The `sharing` command. This module loads no library, so that Ctrl-C is caught from the first moment."""

from collections.abc import Sequence

INTERRUPTED = 130  # the status that shells expect after Ctrl-C


def main(argv: Sequence[str] | None = None) -> int:
    try:
        from sharing.cli.dispatch import run_command

        return run_command(argv)
    except KeyboardInterrupt:
        return INTERRUPTED
    except ImportError as error:
        # A compiled library that is interrupted while it loads reports that as a failed import.
        if isinstance(error.__cause__ or error.__context__, KeyboardInterrupt):
            return INTERRUPTED
        raise
