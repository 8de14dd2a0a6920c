"""Rows of text, whichever kind of file they come from."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from sharing.model.tables import Doubt
from sharing.words import listed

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

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".fods", ".zip", ".gz")
ANTENNA_SUFFIXES = (".adf", ".nsm", ".nsma", ".dat", ".msi", ".pln", ".ant")
TRACK_SUFFIXES = (".gpx", ".kml", ".kmz", ".igc")


def rows_named(numbers: Sequence[int]) -> str:
    if len(numbers) == 1:
        return f"row {numbers[0]}"
    if numbers[-1] - numbers[0] == len(numbers) - 1:
        return f"rows {numbers[0]} to {numbers[-1]}"
    return f"rows {listed(numbers)}"
