"""Rows of text, whichever kind of file they come from, and the limits on such files."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from sharing.model.tables import Doubt
from sharing.words import listed

MAX_FILE_MB = 200
MAX_WORKBOOK_MB = 20
MAX_UNPACKED_MB = 100
MAX_WORKBOOK_CELLS = 3_000_000
MAX_SHEETS = 50
MAX_ZIPPED_FILES = 100
MAX_ANTENNA_MB = 5
MAX_CUTS = 200
MAX_COLUMNS = 1024
MAX_LINE_BYTES = 100_000
MAX_TITLE_ROWS = 100

Row = tuple[int, list[str]]  # the file's own row number, from 1, and the cells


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
    """Return a table that was taken out of another format, such as a track, as a source."""
    return Source(lambda: iter(rows), notes=tuple(notes), doubts=tuple(doubts))


def is_blank(cells: list[str]) -> bool:
    """Say whether no cell holds anything."""
    return not "".join(cells).strip()


def is_marked_as_comment(cell: str) -> bool:
    """Say whether a row that starts with this cell looks like a comment."""
    # A spreadsheet's error values, such as #N/A and #DIV/0!, are faults in the data.
    text = cell.strip()
    is_error = text.isupper() and " " not in text and text.endswith(("!", "?", "N/A", "Н/Д", "#NV"))
    return text.startswith(("#", "//", "%", "```")) and not is_error


def filled_cells(rows: Sequence[Row], place: int) -> list[str]:
    """Return the cells of one column, counted from 0, that are neither empty nor a dash."""
    cells = (row[place].strip() for _, row in rows if place < len(row))
    return [cell for cell in cells if cell not in ("", "-")]


def rows_named(numbers: Sequence[int]) -> str:
    """Return rising row numbers in words: 'row 3', 'rows 3 to 9' or 'rows 3, 5, 9'."""
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"rows {numbers[0]} to {numbers[-1]}"
    return f"rows {listed(numbers)}"
