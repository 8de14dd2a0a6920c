"""Wording that every layer shares."""

from collections.abc import Sequence


def listed(items: Sequence[object], most: int = 6) -> str:
    shown = ", ".join(map(str, items[:most]))
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def quoted(value: object) -> str:
    """Return a user's value in quotation marks, short enough for a message."""
    text = " ".join(str(value).split())
    return f"'{text[:40]}…'" if len(text) > 40 else f"'{text}'"
