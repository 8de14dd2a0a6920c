"""Rows of text, whichever kind of file they come from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from sharing.model.tables import Doubt

Row = tuple[int, list[str]]  # the file's own row number, from 1, and the cells


class Stored(str):
    """A workbook's number as text: its point is a decimal point, whatever the cells typed as text use."""


class Formula(str):
    """A workbook's formula whose value was not saved."""


@dataclass(frozen=True)
class Source:
    """A sheet of a workbook, or a text split at one separator. Each call of `rows` starts from the top.

    `sheet` also names a file in an archive. `notes` and `doubts` belong to the table that is read from this source.
    """

    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    sheet: str = ""
    notes: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @property
    def is_sheet(self) -> bool:
        return not self.separator


def listed_rows(rows: Sequence[Row], notes: Sequence[str], doubts: Sequence[Doubt] = ()) -> Source:
    """A table that was taken out of another format."""
    return Source(lambda: iter(rows), notes=tuple(notes), doubts=tuple(doubts))


def is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()


def is_marked_as_comment(cell: str) -> bool:
    # A spreadsheet's error values, such as #N/A and #DIV/0!, are faults in the data.
    text = cell.strip()
    is_error = text.isupper() and " " not in text and text.endswith(("!", "?", "N/A", "Н/Д", "#NV"))
    return text.startswith(("#", "//", "%", "```")) and not is_error


def filled_cells(rows: Sequence[Row], place: int) -> list[str]:
    cells = (row[place].strip() for _, row in rows if place < len(row))
    return [cell for cell in cells if cell not in ("", "-")]
