"""Rows of text, whichever kind of file they come from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

Row = tuple[int, list[str]]  # the file's own row number, from 1, and the cells


class Stored(str):
    """A workbook's number as text: its point is a decimal point, whatever the cells typed as text use."""


class Formula(str):
    """A workbook's formula whose value was not saved."""


@dataclass(frozen=True)
class Source:
    """A sheet of a workbook, or a text split at one separator. Each call of `rows` starts from the top."""

    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    sheet: str = ""

    @property
    def is_sheet(self) -> bool:
        return not self.separator


def is_blank(cells: list[str]) -> bool:
    return not "".join(cells).strip()


def is_marked_as_comment(cell: str) -> bool:
    # A spreadsheet's error values, such as #N/A and #DIV/0!, are faults in the data.
    text = cell.strip()
    is_error = text.isupper() and " " not in text and text.endswith(("!", "?", "N/A", "Н/Д", "#NV"))
    return text.startswith(("#", "//", "%", "```")) and not is_error
