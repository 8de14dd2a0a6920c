"""Fitting a table to the width of an A4 page."""

from collections.abc import Sequence
from dataclasses import replace

from sharing.report.grid import Column, Grid

TEXT_WIDTH_PT = 482  # A4 less 20 mm at each side
CELL_FONT_PT = 8
CELL_PADDING_PT = 3

_CHARACTER_PT = 0.49 * CELL_FONT_PT
_BOLD = 1.12
_WIDEST_WORD = 24  # in characters; a longer word breaks
_WRAPPED_TEXT = 15  # text is not squeezed into less
_FULL_LINE = 70
_MOST_STRETCH = 1.6


def _points(characters: float) -> float:
    return characters * _CHARACTER_PT + 2 * CELL_PADDING_PT + 1.5


def _longest(texts: Sequence[str]) -> int:
    return max(map(len, texts), default=0)


def _least_pt(column: Column) -> float:
    header = _BOLD * _longest([*column.label.split(" "), *f"({column.unit})".split(" ")])
    if column.numeric:
        return _points(max(header, _longest(column.cells)))
    word = _longest([word for cell in column.cells for word in cell.split(" ")])
    return _points(max(header, min(word, _WIDEST_WORD), min(_longest(column.cells), _WRAPPED_TEXT)))


def widths_pt(columns: Sequence[Column]) -> list[float]:
    """Each column has the least that it needs; the rest of the page goes first to those that would wrap."""
    least = [_least_pt(column) for column in columns]
    unwrapped = [max(_longest(column.cells), _BOLD * len(column.label) / 2, len(column.unit) + 2) for column in columns]
    wants = [max(_points(min(chars, _FULL_LINE)) - has, 0) for chars, has in zip(unwrapped, least, strict=True)]
    share = min(max(TEXT_WIDTH_PT - sum(least), 0) / max(sum(wants), 1), 1)
    widths = [has + share * want for has, want in zip(least, wants, strict=True)]
    return [width * min(TEXT_WIDTH_PT / sum(widths), _MOST_STRETCH) for width in widths]


def _leading(table: Grid) -> list[Column]:
    """The first columns, which tell the rows apart."""
    for count in (1, 2, 3, 4):
        if len(set(zip(*(column.cells for column in table.columns[:count]), strict=True))) == len(table):
            break
    count += any(column.label == "Unit" for column in table.columns[count : count + 1])
    return [column for column in table.columns[:count] if not column.group] or [table.columns[0]]


def column_blocks(table: Grid) -> list[Grid]:
    """The table in parts that each fit a page, and each repeat the leading columns. A group stays whole if it can."""

    def fit(columns: Sequence[Column]) -> bool:
        return sum(map(_least_pt, columns)) <= TEXT_WIDTH_PT

    if fit(table.columns):
        return [table]
    leading = _leading(table)
    rest = Grid([column for column in table.columns if all(column is not first for first in leading)])
    blocks = [leading]
    for _, members in rest.spans:
        for run in [members] if fit([*leading, *members]) else [[column] for column in members]:
            if blocks[-1] is not leading and not fit([*blocks[-1], *run]):
                blocks.append(leading)
            blocks[-1] = [*blocks[-1], *run]
    return [*map(Grid, blocks[:-1]), replace(table, columns=blocks[-1])]
