"""The rows under the header, in batches. Any row that is left out is blank or is named in the notes."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache

from sharing.exchange.reading.cells.numbers import looks_numeric, rough_number
from sharing.exchange.reading.columns.layout import Layout
from sharing.exchange.reading.notes import rows_named
from sharing.exchange.reading.source import is_blank, is_marked_as_comment
from sharing.model.errors import quoted

_BATCH_ROWS = 500
_NUMBER = r"[+-]?[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]+)?"
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|итого|всего|合计|总计|المجموع):?", re.IGNORECASE)


def _selector(wanted: Sequence[str]) -> Callable[[str], bool]:
    """Whether a cell is one of these texts or numbers, or lies in one of these ranges."""
    texts = {text.strip().casefold() for text in wanted}
    ranges = []
    for text in texts:
        if re.fullmatch(rf"{_NUMBER}|({_NUMBER})? *\.\. *({_NUMBER})?", text):
            ends = [end.strip() for end in text.split("..")]
            ranges.append((float(ends[0] or "-inf"), float(ends[-1] or "inf")))

    @lru_cache(maxsize=4096)
    def selects(cell: str) -> bool:
        is_number = re.fullmatch(_NUMBER, cell.strip().replace(",", ".").lower())
        in_range = is_number and any(low <= rough_number(cell) <= high for low, high in ranges)
        return bool(in_range) or cell.strip().casefold() in texts

    return selects


class Body:
    def __init__(self, layout: Layout, max_rows: int) -> None:
        self.layout = layout
        self.max_rows = max_rows
        self.row_numbers = array("l")
        self.faults: dict[int, str] = {}  # by position, the whole message for a row that is bad as a whole
        self.unselected = 0
        self._numeric = [header.place for header in layout.headers if header.column.kind != "text"]
        self._remarks: dict[str, array[int]] = {}

    def batches(self) -> Iterator[list[list[str]]]:
        """Rows that all have the header's width."""
        header, first_row = self.layout.cells, self.layout.first_row
        width, key = len(header), self._numeric[0] if self._numeric else 0
        batch: list[list[str]] = []
        last: list[str] = []
        selectors = [(place, _selector(wanted)) for place, wanted in self.layout.keep.items()]
        for number, cells in self.layout.source.rows():
            if number < first_row:
                continue
            # For speed: a full row that has a number where one belongs and starts with no mark of a comment.
            usual = len(cells) == width and "+" <= cells[key] < ":" and cells[0] > "&" and cells[0][0] not in "/`"
            if not usual or cells[key][-1] == "-":
                if not self._is_data(number, cells):
                    continue
                cells = self._fitted(number, cells)
            unselected = selectors and not all(selects(cells[place]) for place, selects in selectors)
            if unselected and len(self.row_numbers) not in self.faults:
                self.unselected += 1
                continue
            last = cells
            batch.append(cells)
            self.row_numbers.append(number)
            if len(self.row_numbers) > self.max_rows:
                raise ValueError(
                    f"the table has more than {self.max_rows} rows; give at most that many, or keep only some"
                )
            if len(batch) > _BATCH_ROWS:
                yield batch[:-1]
                batch = batch[-1:]
        if total := next((cell for cell in last if _TOTAL.fullmatch(cell.strip())), None):
            cause = f"{quoted(total)} looks like a row of totals; remove the row, or rename it if it is data"
            self.faults[len(self.row_numbers) - 1] = f"row {self.row_numbers[-1]}: {cause}"
        if batch:
            yield batch

    def notes(self) -> list[str]:
        return [text.format(rows_named(numbers)) for text, numbers in self._remarks.items()]

    def _remark(self, text: str, number: int) -> None:
        self._remarks.setdefault(text, array("l")).append(number)

    def _is_data(self, number: int, cells: list[str]) -> bool:
        if is_blank(cells):
            return False
        if is_marked_as_comment(cells[0]):
            numbers = (looks_numeric(cells[place]) for place in self._numeric if place < len(cells))
            # '#12' in a column of names is a name, and a spreadsheet shows ### for a number that does not fit.
            if any(numbers) and (0 not in self._numeric or re.fullmatch("#{3,}", cells[0])):
                self._remark("Read {} as data, although marked like a comment.", number)
                return True
            self._remark("Skipped the comment in {}.", number)
            return False
        if cells[: len(self.layout.cells)] == self.layout.cells and not is_blank(self.layout.cells):
            self._remark("Skipped the repeated header in {}.", number)
            return False
        if not "".join(cells).strip("-–—=:+ "):
            self._remark("Skipped the ruled line in {}.", number)
            return False
        return True

    def _refused(self, message: str) -> list[str]:
        self.faults[len(self.row_numbers)] = message
        return [""] * len(self.layout.cells)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        width, source = len(self.layout.cells), self.layout.source
        if not is_blank(cells[width:]):
            if not source.is_sheet and not self.layout.is_ragged:
                hint = "a decimal comma or a comma in a name" if source.separator == "," else "a separator in a cell"
                extra = quoted(next(cell for cell in cells[width:] if cell.strip()))
                cause = f"{extra} lies beyond the table's {width} columns; {hint} needs quotation marks round its cell"
                return self._refused(f"row {number}, column {width + 1}: {cause}")
            self._remark("Cells to the right of the header were not used, in {}.", number)
        if len(cells) < width and not source.is_sheet:
            if source.separator == " ":
                return self._refused(f"row {number} has {len(cells)} cells, but the table has {width} columns")
            self._remark("There are fewer cells than headers in {}; the last were taken as empty.", number)
        return cells[:width] + [""] * (width - len(cells))
