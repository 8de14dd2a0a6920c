"""Bytes to text."""

import codecs
import re
from contextlib import suppress

from sharing.exchange.reading.other_formats import refuse_binary
from sharing.exchange.reading.text.code_pages import DAMAGED_UTF8, ranked

UNICODE_NAMES = ("UTF-8", "UTF-16", "UTF-32")

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def _wide_codec(content: bytes) -> tuple[str, str] | None:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32", "UTF-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16", "UTF-16"
    # Without a mark, UTF-16 shows in the zero beside every ASCII character.
    head = content[:2000]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 5 and min(even, odd) < max(even, odd) / 5:
        return "utf-16-le" if odd > even else "utf-16-be", "UTF-16"
    return None


def _mended_utf8(content: bytes) -> str:
    strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return content.decode("utf-8-sig", "surrogateescape").translate(strays)


def _decoded(content: bytes) -> tuple[str, str]:
    if wide := _wide_codec(content):
        try:
            return content.decode(wide[0]), wide[1]
        except UnicodeDecodeError:
            raise ValueError(f"the file starts as {wide[1]} text but is cut short or damaged; save it again") from None
    with suppress(UnicodeDecodeError):
        return content.decode("utf-8-sig"), "UTF-8"
    for page in [] if content.startswith(codecs.BOM_UTF8) else ranked(content):
        if page is DAMAGED_UTF8:
            break
        with suppress(UnicodeDecodeError):
            return content.decode(page.codec), page.name
    return _mended_utf8(content), DAMAGED_UTF8.name


def decode(content: bytes) -> tuple[str, str]:
    """The text and the name of its encoding, which is a guess unless it is in UNICODE_NAMES."""
    refuse_binary(content)
    text, name = _decoded(content)
    # Fixed-width exports pad with NUL, so that alone does not make a file binary.
    head = text[:2000]
    if len(_CONTROL.findall(head.replace("\0", ""))) > 2 + len(head) / 100 or head.count("\0") > 0.9 * len(head):
        raise ValueError("the file is not text; save it as CSV or .xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a"), name
