"""What printed charts and maps share: matplotlib's lock, fonts for any script, and the file formats."""

import io
import logging
import threading
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

DRAWING = threading.RLock()  # hold it from a figure's making to its saving: matplotlib's fonts are not thread-safe

_FAMILY = "DejaVu Sans"  # comes with matplotlib, and has Greek, Cyrillic and Arabic
_PREFERRED = ("Noto Sans CJK SC", "Noto Sans CJK", "Microsoft YaHei", "PingFang", "Noto Sans")
_NO_GLYPH = "□"


def _families() -> Iterator[tuple[str, str]]:
    """Each upright font's family and file, the likeliest first."""
    manager = font_manager.fontManager

    def listed() -> list[tuple[str, str]]:
        upright = [font for font in manager.ttflist if font.style == "normal" and "Last Resort" not in font.name]
        upright.sort(key=lambda font: [*(not font.name.startswith(name) for name in _PREFERRED), font.weight != 400])
        return [(font.name, font.fname) for font in upright]

    yield _FAMILY, font_manager.findfont(_FAMILY)
    yield from listed()
    # matplotlib lists the system's fonts once, and never sees those installed later.
    if unseen := set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        for path in sorted(unseen):
            with suppress(OSError, RuntimeError, NotImplementedError):
                manager.addfont(path)
        yield from listed()


@lru_cache(maxsize=4096)
def family_with(character: str) -> str | None:
    """A family on this system that has the character."""
    if character.isascii():
        return _FAMILY
    with DRAWING:
        for family, path in _families():
            with suppress(OSError, RuntimeError):
                if font_manager.get_font(path).get_char_index(ord(character)):
                    return family
    return None


def printable(text: str) -> str:
    """Text that matplotlib draws as written. A character that no font has becomes a box, and raises no warning."""

    def drawn(character: str) -> str:
        if character != "\n" and unicodedata.category(character) in ("Cc", "Cs"):
            return " "
        return character if family_with(character) else _NO_GLYPH

    return "".join(map(drawn, text)).replace("$", r"\$")


def saved(figure: Figure, file_format: str, dpi: int) -> bytes:
    """The figure as `png`, `svg` or `pdf`. Its texts have been through `printable`."""
    logging.getLogger(font_manager.__name__).setLevel(logging.ERROR)  # a fallback font may have no bold; so be it
    for text in figure.findobj(Text):
        families = dict.fromkeys([_FAMILY, *filter(None, map(family_with, text.get_text()))])
        text.set_fontfamily(list(families))
    output = io.BytesIO()
    figure.savefig(output, format=file_format, dpi=dpi, bbox_inches="tight")
    return output.getvalue()
