"""Wording that every layer shares."""

import re
from collections.abc import Sequence

_NUMBER = re.compile(r"[-−+]?\d+(?:[.,\u202f ]\d+)*")
# Control characters but for the tab and the line feed, those that reverse the text after them, and non-characters.
_UNPRINTABLE = re.compile(
    r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]"
)


def printable(text: str) -> str:
    """Return text that can neither steer a terminal nor spoil a document. Each character that could is replaced."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\r\n", "\n"))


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
