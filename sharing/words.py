"""Wording that every layer shares."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"[-−+]?\d+(?:[.,\u202f ]\d+)*")


def listed(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(map(str, items[:most]))
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def quoted(value: object) -> str:
    """Return a user's value in quotation marks, short enough for a message."""
    text = " ".join(str(value).split())
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"


def shortened(text: str, most: int) -> str:
    """Return a label of at most `most` characters. It is never cut inside a number, which would read as another."""
    if len(text) <= most:
        return text
    cut = most - 1
    for number in _NUMBER.finditer(text):
        if number.start() < cut < number.end():
            cut = number.start()
    return f"{text[:cut].rstrip()}…"
