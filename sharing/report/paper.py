"""Fitting a wide table to the width of a printed page."""

import pandas as pd

from sharing.exchange.views import as_strings

# In characters of print.css's tables, for a wide typeface.
_PAGE = 98
_PADDING = 1.5
_WIDEST_WORD = 28
_WRAPPED_TEXT = 16


def _width(name: str, cells: "pd.Series[str]") -> float:
    """Headers break after an underscore and are bold; cells break at spaces."""
    header = 1.15 * max(len(part) + 1 for part in name.split("_"))
    word = max((len(word) for cell in cells for word in cell.split()), default=0)
    text = max(map(len, cells), default=0)
    return max(header, min(word, _WIDEST_WORD), min(text, _WRAPPED_TEXT)) + _PADDING


def column_blocks(frame: pd.DataFrame) -> list[pd.DataFrame]:
    """The table in parts that each fit a page. Each repeats the leading columns, which tell its rows apart."""
    cells = as_strings(frame)
    widths = {name: _width(name, cells[name]) for name in cells.columns}
    if sum(widths.values()) <= _PAGE:
        return [frame]
    count = next((count for count in (2, 3) if not cells.iloc[:, :count].duplicated().any()), 4)
    leading = list(widths)[:count]
    blocks = [leading]
    for name in list(widths)[count:]:
        if blocks[-1] != leading and sum(widths[other] for other in [*blocks[-1], name]) > _PAGE:
            blocks.append(leading)
        blocks[-1] = [*blocks[-1], name]
    return [frame[names] for names in blocks]
