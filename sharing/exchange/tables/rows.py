"""From the rows under a header to a frame of standard columns. Any row that is left out is blank, or is noted."""

import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import chain

import numpy as np
import pandas as pd

from sharing.exchange.formats.source import is_blank, is_marked_as_comment, rows_named
from sharing.exchange.tables.cells import LevelColumn, NumberColumn, TextColumn
from sharing.exchange.tables.header import Header
from sharing.exchange.tables.search import Layout
from sharing.exchange.tables.times import ClockColumn, is_clock
from sharing.model.tables import TableSpec
from sharing.quantities.numbers import looks_numeric, parts_of, possible_values
from sharing.words import quoted

_BATCH_ROWS = 500
_MOST_SAMPLED = 50
_NUMBER = r"[+-]?[0-9]+(?:[.,][0-9]+)?(?:e[+-]?[0-9]+)?"
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|итого|всего|合计|总计|المجموع):?", re.IGNORECASE)
_FOOTNOTE = re.compile(r"[*†‡©¹²³]|\(?[0-9a-z]\) |(not[ae]s?|sources?|quelle|hinweis|fuente|fonte) ?:", re.IGNORECASE)

_Collector = NumberColumn | TextColumn | ClockColumn


def _selector(values: Sequence[str]) -> Callable[[str], bool]:
    """Return a test of whether a cell is one of these texts or numbers, or lies in a range such as '21.4..22'."""
    texts = {text.strip().casefold() for text in values}
    ranges = []
    for text in texts:
        if re.fullmatch(rf"{_NUMBER}|({_NUMBER})? *\.\. *({_NUMBER})?", text):
            ends = [end.strip() for end in text.replace(",", ".").split("..")]
            ranges.append((float(ends[0] or "-inf"), float(ends[-1] or "inf")))

    @lru_cache(maxsize=4096)
    def selects(cell: str) -> bool:
        is_in_range = any(low <= value <= high for low, high in ranges for value in possible_values(cell))
        return is_in_range or cell.strip().casefold() in texts

    return selects


class Body:
    """The rows of data under a header. A row's position is its index in `row_numbers`, which are the file's own."""

    def __init__(self, layout: Layout, max_rows: int) -> None:
        self.layout = layout
        self.row_numbers = array("l")
        self.faults: dict[int, str] = {}  # by position, the whole message for a row that is bad as a whole
        self.unselected = 0  # how many rows a mapping's `keep` and `drop` left out
        self._max_rows = max_rows
        self._header = list(layout.row.cells)
        self._numeric = [header.place for header in layout.headers if header.column.kind != "text"]
        self._remarks: dict[str, array[int]] = {}  # by the text of a note, the rows that it is about

    def _rules(self) -> list[tuple[int, Callable[[str], bool], bool]]:
        """Return, for each entry of `keep` and `drop`, its column's place, its test, and what a kept row gives."""
        rules = []
        for mapping in self.layout.mappings:
            for entries, is_kept in ((mapping.keep, True), (mapping.drop, False)):
                for name, values in entries.items():
                    rules += [(place, _selector(values), is_kept) for place in self.layout.row.places([name])]
        return rules

    def batches(self) -> Iterator[list[str]]:
        """Yield the rows some hundreds at a time, laid end to end. All have the header's width."""
        width = len(self._header)
        first_row = self.layout.first_row
        key = self._numeric[0] if self._numeric else 0
        rules = self._rules()
        batch: list[str] = []
        last: list[str] = []
        for number, cells in self.layout.source.rows():
            if number < first_row:
                continue
            # For speed, these need no closer look: full rows with a number where one belongs and no comment's mark.
            is_usual = len(cells) == width and "+" <= cells[key] < ":" and cells[0] > "*~" and cells[0][0] not in "/`"
            if not is_usual or cells[key][-1] == "-" or not self._header[-1]:
                if not self._is_data(number, cells):
                    continue
                cells = self._fitted(number, cells)
            is_unwanted = rules and any(selects(cells[place]) != is_kept for place, selects, is_kept in rules)
            if is_unwanted and len(self.row_numbers) not in self.faults:
                self.unselected += 1
                continue

            last = cells
            batch += cells
            self.row_numbers.append(number)
            if len(self.row_numbers) > self._max_rows:
                raise ValueError(f"the table has more than {self._max_rows} rows; give fewer, or keep only some")
            if len(batch) >= _BATCH_ROWS * width:
                yield batch
                batch = []
        if batch:
            yield batch
        if total := next((cell for cell in last if _TOTAL.fullmatch(cell.strip())), None):
            cause = f"{quoted(total)} looks like a row of totals; remove the row, or rename it if it is data"
            self.faults[len(self.row_numbers) - 1] = f"row {self.row_numbers[-1]}: {cause}"

    def notes(self) -> list[str]:
        """Return the notes on rows that were skipped or were odd, once all have been seen."""
        return [text.format(rows_named(numbers)) for text, numbers in self._remarks.items()]

    def _remark(self, text: str, number: int) -> None:
        self._remarks.setdefault(text, array("l")).append(number)

    def _is_footnote(self, number: int, cells: list[str]) -> bool:
        """Say whether a row is prose: marked as a footnote, or a sentence set apart from the rows above."""
        first, *others = (cell.strip() for cell in cells if cell.strip())
        if not self.row_numbers or any(map(looks_numeric, others)):
            return False
        is_sentence = len(first.split()) > 3 and not others and not re.search("[0-9][.,][0-9]+[^0-9]+[0-9]", first)
        return bool(_FOOTNOTE.match(first)) or (is_sentence and number > self.row_numbers[-1] + 1)

    def _is_data(self, number: int, cells: list[str]) -> bool:
        """Say whether an unusual row is data, and note any that is neither data nor blank."""
        if is_blank(cells):
            return False
        if is_marked_as_comment(cells[0]):
            # '#12' in a column of names is a name, and a spreadsheet shows ### for a number that does not fit.
            has_numbers = any(looks_numeric(cells[place]) for place in self._numeric if place < len(cells))
            if has_numbers and (0 not in self._numeric or re.fullmatch("#{3,}", cells[0])):
                self._remark("Read {} as data, although marked like a comment.", number)
                return True
            skipped = "comment"
        elif cells[: len(self._header)] == self._header:
            skipped = "repeated header"
        elif not "".join(cells).strip("-–—=:+ "):
            skipped = "ruled line"
        elif self._is_footnote(number, cells):
            skipped = "footnote"
        else:
            return True
        self._remark(f"Skipped the {skipped} in {{}}.", number)
        return False

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        """Return a row in the header's width. One whose cells may have shifted is a fault, and comes back empty."""
        width = len(self._header)
        source = self.layout.source
        known = self.layout.known
        if known and known.record:
            # A record may have optional fields. One that is too short has lost a separator, so none of it is trusted.
            is_whole = len(cells) >= int(known.recognise[-1].removeprefix("#"))
            return ((cells if is_whole else cells[:1]) + [""] * width)[:width]
        may_be_longer = source.is_sheet or (known and known.holds == "track")  # trackers write beyond their headers

        # A number under an empty last header is as suspect as one beyond it, where a decimal comma can put it there.
        extra = [cell for cell in cells[width:] if cell.strip()]
        named = len(self._header)
        while source.separator == "," and named and not self._header[named - 1] and not is_blank(self._header):
            named -= 1
        extra += filter(looks_numeric, cells[named:width])

        fault = ""
        if extra and not may_be_longer:
            hint = "a decimal comma or a comma in a name" if source.separator == "," else "a separator in a cell"
            cause = f"{quoted(extra[0])} lies beyond the table's {named} columns"
            fault = f"row {number}, column {named + 1}: {cause}; {hint} needs quotation marks round its cell"
        elif extra:
            self._remark("Cells to the right of the header were not used, in {}.", number)
        elif len(cells) < named and source.separator == " ":
            fault = f"row {number} has {len(cells)} cells, but the table has {width} columns"
        elif len(cells) < named and not source.is_sheet:
            self._remark("There are fewer cells than headers in {}; the last were read as empty.", number)
        if fault:
            self.faults[len(self.row_numbers)] = fault
            return [""] * width
        return cells[:width] + [""] * (width - len(cells))


@dataclass
class Gathered:
    """The values of a file's columns. The frame's index is each row's position; an unreadable cell is NaN."""

    frame: pd.DataFrame
    samples: dict[int, list[str]]  # by place, the first different values of each column that was sampled
    faults: dict[str, dict[int, str]] = field(default_factory=dict)  # by column and position, the cause
    bare: dict[str, Header] = field(default_factory=dict)  # the columns whose unit the file does not give
    units: dict[str, list[str]] = field(default_factory=dict)  # by column, those that its cells were written in


def _column_of(batch: list[str], layout: Layout, header: Header, place: int | None) -> list[str]:
    """Return a batch's cells at one of a header's places, with its codes and its marks for no value replaced."""
    cells = [] if place is None else batch[place :: len(layout.row.cells)]
    for mark in chain(header.pick.empty, *(mapping.empty for mapping in layout.mappings)):
        if mark in cells:
            cells = ["" if cell == mark else cell for cell in cells]
    if codes := {code.casefold(): meaning for code, meaning in header.pick.codes.items()}:
        cells = [codes.get(cell.strip().casefold(), cell) for cell in cells]
    return cells


def _joined_angle(parts: tuple[str, ...]) -> str:
    """Return degrees, minutes, seconds and a hemisphere as one cell."""
    if parts[0].startswith("-") and parts[-1] in ("S", "W"):
        parts = parts[:-1]  # the sign already says so
    # An empty part would let the seconds pass for minutes, so it makes the cell unreadable.
    return " ".join(part or "?" for part in parts) if any(parts) else ""


def _cells(batch: list[str], layout: Layout, header: Header) -> list[str]:
    """Return a batch's cells for one header, each cut out of its column or put together from several."""
    cells = _column_of(batch, layout, header, header.place)
    pick = header.pick
    if header.otherwise_place is not None:
        others = _column_of(batch, layout, header, header.otherwise_place)
        cells = [cell if cell.strip() else other for cell, other in zip(cells, others, strict=True)]
    if pick.characters:
        cells = [cell.strip()[pick.characters[0] - 1 : pick.characters[1]].upper() for cell in cells]
    if pick.part:
        cells = ["".join(parts_of(cell)[pick.part - 1 : pick.part]) for cell in cells]
    if not header.parts:
        return cells

    columns = [cells, *(_column_of(batch, layout, header, place) for place in header.parts)]
    rows = zip(*(map(str.strip, column) for column in columns), strict=True)
    if header.column.kind != "time":
        return [" ".join(parts) if all(parts) and parts[0] >= "0" else _joined_angle(parts) for parts in rows]
    midnight = re.compile("[T ]0?0:00(:00)?$")  # with which a workbook's date comes
    return [time and f"{midnight.sub('', date)} {time}{''.join(zone)}" for time, date, *zone in rows]


def _collector(header: Header, first_batch: list[str], layout: Layout, spec: TableSpec) -> _Collector | LevelColumn:
    """Return what collects the cells under a header. Whether times are clock times shows in the first of them."""
    in_workbook = layout.source.is_sheet
    if header.column.kind == "text":
        return TextColumn(header, in_workbook)
    if header.level:
        return LevelColumn(header, spec.columns, in_workbook)
    first = next(filter(str.strip, _column_of(first_batch, layout, header, header.place)), "")
    if header.column.kind == "time" and (header.parts or is_clock(first)):
        return ClockColumn(header)
    return NumberColumn(header, in_workbook)


def _collected(body: Body, spec: TableSpec, samples: dict[int, list[str]]) -> list[_Collector]:
    """Read the whole body, once. Return a collector for each column, and fill the samples."""
    layout = body.layout
    batches = body.batches()
    first = next(batches, [])
    collectors = [_collector(header, first, layout, spec) for header in layout.headers]
    for batch in chain([first] if first else [], batches):
        for collector in collectors:
            header = collector.header
            cells = _cells(batch, layout, header)
            units = _column_of(batch, layout, header, header.unit_place)
            if isinstance(collector, LevelColumn):
                collector.add(cells, units, kinds=_column_of(batch, layout, header, header.type_place))
            elif isinstance(collector, NumberColumn):
                collector.add(cells, units)
            else:
                collector.add(cells)
        for place, sample in samples.items():
            if len(sample) < _MOST_SAMPLED:
                cells = [*sample, *dict.fromkeys(batch[place :: len(layout.row.cells)])]
                sample[:] = list(dict.fromkeys(filter(None, map(str.strip, cells))))[:_MOST_SAMPLED]
    return [part for one in collectors for part in (one.parts.values() if isinstance(one, LevelColumn) else [one])]


def _decimal_marks(collectors: list[_Collector], separator: str) -> set[str]:
    """Return the decimal marks that the file as a whole is seen to use."""
    # A spreadsheet takes a pair such as "46.1,2.2" for text, so its points say nothing of the other columns.
    numeric = [one for one in collectors if isinstance(one, NumberColumn)]
    marks = {mark for one in numeric if not one.header.pick.part for mark in one.marks}
    # Those who write 1.234 for a thousand do not separate cells by commas or spaces.
    if not marks and separator in (",", " ") and not any(one.has_doubtful_comma for one in numeric):
        return {"."}
    return marks


def gather(body: Body, spec: TableSpec, sampled: Sequence[int], notes: list[str]) -> Gathered:
    """Return the values under each header, and a sample of the columns at the places `sampled`.

    A RowError gives a position among `body.row_numbers`.
    """
    samples: dict[int, list[str]] = {place: [] for place in sampled}
    collectors = _collected(body, spec, samples)
    notes += body.notes()
    marks = _decimal_marks(collectors, body.layout.source.separator)

    frame = pd.DataFrame(index=pd.RangeIndex(len(body.row_numbers)))
    gathered = Gathered(frame, samples)
    for collector in collectors:
        header = collector.header
        column = header.column
        own_notes: list[str] = []
        if isinstance(collector, NumberColumn):
            collector.file_marks = marks
            gathered.units[column.name] = collector.units
        values = collector.finish(own_notes)

        # An optional column with no values counts as absent.
        is_empty = (values == "" if isinstance(values, pd.Series) else np.isnan(values)).all() and not collector.faults
        if is_empty and not column.required and (header.level or header.chosen_by or not column.blanks):
            if not header.level and not header.chosen_by:
                notes.append(f"The column {column.name} is empty and was not used.")
            continue

        notes += own_notes
        if isinstance(collector, NumberColumn) and collector.is_bare and not is_empty:
            gathered.bare[column.name] = header
        frame[column.name] = np.fmax(frame[column.name], values) if column.name in frame else values  # a level twice
        gathered.faults.setdefault(column.name, {}).update(collector.faults)
    return gathered
