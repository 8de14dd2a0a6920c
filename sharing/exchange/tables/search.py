"""Where the table is in a file: its sheet or separator, its header, a row of units, and the titles above."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from sharing.exchange.formats.delimited import TooWideError
from sharing.exchange.formats.source import (
    MAX_COLUMNS,
    MAX_TITLE_ROWS,
    Row,
    Source,
    is_blank,
    is_marked_as_comment,
    rows_named,
)
from sharing.exchange.tables.columns import Assignment, assign, check_unit, headers_for
from sharing.exchange.tables.header import Header, unit_and_remarks, with_level
from sharing.exchange.tables.layouts import KnownLayout, joined_register, recognise
from sharing.exchange.tables.mapping import ColumnMapping, HeaderRow
from sharing.exchange.tables.names import OWN, key_of
from sharing.exchange.tables.request import Request
from sharing.model.tables import TableSpec
from sharing.quantities.numbers import looks_numeric, tidy
from sharing.quantities.units import dimension_of, find_unit, is_same
from sharing.words import listed, quoted

_FURTHEST_ROW = 10_000
_BARE_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?")
_UNIT_IN_TITLE = re.compile(r"\b(?:feet|ft|miles|radians|dBd|dBm|kW)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """A table as it was found in a file."""

    source: Source
    headers: list[Header]
    row: HeaderRow
    first_row: int  # the number of the first row of data
    mappings: tuple[ColumnMapping, ...]  # the user's, then that of the known layout if there is one
    known: KnownLayout | None = None
    is_whole: bool = False  # whether the known layout has all its columns
    units: Sequence[str] = ()  # the row under the header, if it gives them


@dataclass(frozen=True)
class Candidate:
    """A row that may be the header: the one at `index` in `head`, which holds the first rows of its source."""

    source: Source
    head: list[Row]
    index: int
    assignment: Assignment
    missing: list[str]  # the required columns that it does not name
    fault: ValueError | None  # that stopped the reading of the head

    @property
    def found(self) -> list[Header]:
        return self.assignment.headers

    @property
    def below(self) -> list[Row]:
        return self.head[self.index + 1 :]

    @property
    def merit(self) -> tuple[int, int]:
        """How many columns it names, and how many of its headers are in a fitting unit."""
        return len({header.column.name for header in self.found}), sum(header.unit_fits for header in self.found)

    @property
    def words_over_data(self) -> int:
        """How many words it has over a row with numbers. That is all there is to go by where a column is missing."""
        if not self.below or not self.missing:
            return 0
        cells = self.head[self.index][1]
        under = self.below[0][1]
        words = _count_words(cells)
        is_over_data = len(under) >= words > max(len(cells) / 2, 1) and any(map(looks_numeric, under))
        return words if is_over_data and (self.source.separator != " " or len(under) == len(cells)) else 0


def _count_words(cells: Sequence[str]) -> int:
    return sum(bool(cell.strip()) and not looks_numeric(cell) for cell in cells)


def _is_data(cells: list[str], headers: list[Header]) -> bool:
    """Say whether a row has a number under each required header that takes one."""
    places = [header.place for header in headers if header.column.kind != "text" and header.column.required]
    return bool(places) and all(place < len(cells) and looks_numeric(cells[place]) for place in places)


def _missing(headers: list[Header], spec: TableSpec) -> list[str]:
    found = {header.column.name for header in headers}
    return [column.name for column in spec.columns if column.required and column.name not in found]


def _head(source: Source) -> tuple[list[Row], ValueError | None]:
    """Return the first rows that are not blank, and any fault, which may only mean that the separator is wrong."""
    head: list[Row] = []
    try:
        filled = (row for row in islice(source.rows(), _FURTHEST_ROW) if not is_blank(row[1]))
        for row in islice(filled, MAX_TITLE_ROWS + 2):
            head.append(row)  # one by one, to keep those before a fault
    except ValueError as error:
        return head, error
    return head, None


def _may_head_spaced_rows(cells: list[str], below: list[Row]) -> bool:
    """Say whether a line, split at spaces, may be a header. Any text splits so, which calls for more proof."""
    is_as_wide = any(len(row) == len(cells) for _, row in below[:5])
    return is_as_wide and not any(separator in cell for cell in cells for separator in ",;|")


def _candidates(source: Source, request: Request) -> Iterator[Candidate]:
    """Yield the rows of one source that may be its header, up to one that certainly is."""
    spec = request.spec
    stated = request.mapping.header_row
    head, fault = _head(source)
    filled = (place + 1 for _, cells in head for place, cell in enumerate(cells) if cell.strip())
    sheet_width = max(filled, default=0) if source.is_sheet else 0

    def candidate(index: int, known: KnownLayout | None) -> Candidate:
        number, cells = head[index]
        if sheet_width:  # a sheet's header reaches as far as any cell is filled, and no further
            cells = (cells + [""] * sheet_width)[:sheet_width]
        assignment = assign(HeaderRow(cells[:MAX_COLUMNS]), head[index + 1 :], request, known)
        return Candidate(
            source,
            [*head[:index], (number, cells), *head[index + 1 :]],
            index,
            assignment,
            _missing(assignment.headers, spec),
            fault,
        )

    # A file with no header gets one of column numbers. A known record may come after titles, but after no header.
    for index, (number, cells) in enumerate(head[:10] if not stated else ()):
        if index and _count_words(head[index - 1][1]) > len(cells) / 2 > 2:
            break
        numbers = [f"#{place + 1}" for place in range(len(cells))]
        if known := recognise(HeaderRow(numbers), spec, record=cells):
            head.insert(index, (number - 1, numbers))
            yield candidate(index, known)
            return
    if stated == 0 and head:
        head.insert(0, (0, [f"#{place + 1}" for place in range(len(head[0][1]))]))

    yield Candidate(source, head, 0, Assignment([]), _missing([], spec), fault)
    words_tried = 0
    for index, (number, cells) in enumerate(head[: MAX_TITLE_ROWS + 1]):
        if stated not in (None, number):
            continue
        if source.separator == " " and cells[0] in ("#", "%") and len(cells) > 1:  # as in '# lat lon'
            cells = ["#" + cells[1], *cells[2:]]
            head[index] = number, cells
        if source.separator == " " and not _may_head_spaced_rows(cells, head[index + 1 :]):
            continue
        tried = candidate(index, recognise(HeaderRow(cells), spec))
        yield tried

        # Prose that happens to name the columns is followed by more prose, and the header by numbers.
        is_over_data = not tried.missing and tried.below and _is_data(tried.below[0][1], tried.found)
        words_tried += _count_words(cells)
        if is_over_data or tried.assignment.known or words_tried > 2 * MAX_COLUMNS:
            return


def _best_row(source: Source, request: Request) -> Candidate:
    """Return the likeliest header of one source."""

    def merit(one: Candidate) -> tuple[object, ...]:
        is_comment = bool(one.found) and is_marked_as_comment(one.head[one.index][1][0])
        is_stated = bool(one.head) and one.head[one.index][0] == request.mapping.header_row
        words = one.words_over_data
        return not one.missing, not one.missing and not is_comment, is_stated, bool(words), one.merit, words

    return max(_candidates(source, request), key=merit)


def best_source(candidates: list[Candidate]) -> Candidate:
    """Return the likeliest among the headers of several sheets, or of several ways to split a text."""

    def merit(one: Candidate) -> tuple[object, ...]:
        is_spaced = one.source.separator == " "
        width = len(one.head[0][1]) if one.head and not is_spaced else 0
        # Split at its decimal commas, a row still has the semicolons that really part its cells.
        is_torn = bool(one.head) and "".join(one.head[one.index][1]).count(";") > 1
        is_over_data = bool(one.words_over_data) and not is_spaced
        return not one.missing, not is_torn, is_over_data, one.merit, one.words_over_data, width

    return max(candidates, key=merit)


def candidates_in(sources: list[Source], request: Request) -> list[Candidate]:
    """Return the likeliest header of each source that the mapping allows."""
    if not sources:
        raise ValueError("the workbook has no visible sheet")
    if joined := joined_register(sources, request.spec, request.mapping):
        return [_best_row(joined, request)]
    sheet = request.mapping.sheet
    chosen = [source for source in sources if source.sheet == sheet or not sheet]
    if not chosen:
        present = listed([quoted(name) for name in dict.fromkeys(source.sheet for source in sources) if name])
        raise ValueError(f"the mapping names the sheet {quoted(sheet)}, but the file has {present or 'no sheets'}")
    return [_best_row(source, request) for source in chosen]


def _skip_titles(titles: list[Row], headers: list[Header], notes: list[str]) -> None:
    """Note the rows above the header. Refuse them if they hold data, or a unit that the headers do not give."""
    for number, cells in titles:
        if _is_data(cells, headers) and not is_marked_as_comment(cells[0]):
            raise ValueError(f"row {number} holds numbers but stands above the header; move or remove it")
        for word in _UNIT_IN_TITLE.findall(" ".join(cells)):
            for column in (header.column for header in headers if not header.unit):
                if dimension_of(word) == dimension_of(column.unit) and not is_same(word, column.unit):
                    where = f"row {number}, column {column.name}"
                    raise ValueError(f"{where}: the title speaks of {word}; give this column's unit in its header")
    if titles:
        notes.append(f"Skipped {rows_named([number for number, _ in titles])} above the table.")


def _with_units_row(headers: list[Header], row: Row, spec: TableSpec) -> list[Header] | None:
    """Return the headers with the units in the row under them, or None if that row is not one of units."""
    number, cells = row
    texts = [cells[one.place] if one.place < len(cells) and one.column.kind != "text" else "" for one in headers]
    said = [unit_and_remarks(text, header.column) for text, header in zip(texts, headers, strict=True)]
    if any(map(looks_numeric, texts)) or not any(find_unit(unit) or remarks for unit, remarks in said):
        return None
    merged = []
    for header, (unit, remarks) in zip(headers, said, strict=True):
        if unit and header.unit and not is_same(unit, header.unit):
            cause = f"the unit {quoted(unit)} contradicts {quoted(header.unit)}, the unit of {quoted(header.text)}"
            raise ValueError(f"row {number}, column {header.column.name}: {cause}")
        whole = replace(header, unit=unit or header.unit, remarks=remarks | header.remarks)
        merged.append(with_level(whole, spec.columns, whole.level, whole.unit) if whole.level else whole)
        check_unit(merged[-1], number)
    return merged


def _column_notes(headers: list[Header], cells: list[str], known: KnownLayout | None) -> Iterator[str]:
    """Yield notes on the columns that were read under another name, and on those that were not read."""
    renamed = [
        f"{listed([quoted(cells[place]) for place in header.places])} as {header.column.name}"
        for header in headers
        if header.places[1:] or key_of(header.text) != key_of(header.column.name) or header.rank
    ]
    if renamed:
        yield f"Read {'; '.join(renamed)}."
    used = {place for header in headers for place in header.places}
    unused = [quoted(cell) for place, cell in enumerate(cells) if place not in used and cell.strip()]
    if unused and not (known and known.record):
        yield f"Columns not used: {listed(unused, 20)}."


def _with_header(candidate: Candidate, request: Request, notes: list[str]) -> Layout:
    """Return the table under a row that names every required column."""
    number, cells = row = candidate.head[candidate.index]
    below = candidate.below
    known = candidate.assignment.known
    mappings = (request.mapping, known) if known else (request.mapping,)
    if known:
        notes.append(f"Recognised as {known.name}.")
    notes += [mapping.note for mapping in mappings if mapping.note]

    headers = []
    for column in request.sought.columns:
        headers += headers_for(column, candidate.found, row, below, request)
    for header in headers:
        check_unit(header, number)
    notes += _column_notes(headers, cells, known)

    units: list[str] = []
    if below and (with_units := _with_units_row(headers, below[0], request.sought)):
        headers = with_units
        number, units = below[0]
        notes.append(f"Row {number} was read as units.")
    _skip_titles(candidate.head[: candidate.index], [] if request.mapping.header_row else headers, notes)

    is_whole = candidate.assignment.is_whole
    return Layout(candidate.source, headers, HeaderRow(cells), number + 1, mappings, known, is_whole, units)


def _may_be_header(candidate: Candidate, index: int) -> bool:
    """Say whether the row above a curve's numbers may be a header, in unknown words, rather than a title."""
    cells = candidate.head[index][1]
    if candidate.found and candidate.index == index:
        return len(cells) == 2 or candidate.source.separator != " "
    has_several = sum(bool(cell.strip()) for cell in cells) > 1
    return has_several and candidate.source.separator != " " and not is_marked_as_comment(cells[0])


def _without_header(candidate: Candidate, request: Request, notes: list[str]) -> Layout | None:
    """Return two columns of numbers as a curve. Coordinates are written in either order, so they need a header."""
    columns = [column for column in request.spec.columns if column.required]
    if len(columns) != 2 or any(column.kind != "number" for column in columns):
        return None
    for index, (number, cells) in enumerate(candidate.head):
        filled = [place for place, cell in enumerate(cells) if cell.strip()]
        if len(filled) == 2 and all(_BARE_NUMBER.fullmatch(tidy(cells[place])) for place in filled):
            if index and _may_be_header(candidate, index - 1):
                return None
            headers = [Header(place, one.name, one, OWN) for place, one in zip(filled, columns, strict=True)]
            _skip_titles(candidate.head[:index], headers, notes)
            notes.append(f"There is no header: the columns were read as {columns[0].name} and {columns[1].name}.")
            return Layout(candidate.source, headers, HeaderRow([""] * (filled[1] + 1)), number, (request.mapping,))
        if looks_numeric(cells[filled[0]]):
            return None
    return None


def _header_too_far_down(source: Source, request: Request) -> int | None:
    """Return the number of a row that would be the header, but for the limit on the rows above it."""
    with suppress(ValueError):
        for number, cells in islice(source.rows(), MAX_TITLE_ROWS, _FURTHEST_ROW // 5):
            is_words = len(cells) > 1 and not any(map(looks_numeric, cells)) and source.separator != " "
            if is_words and not _missing(assign(HeaderRow(cells[:100]), [], request, None).headers, request.spec):
                return number
    return None


def _no_table(best: Candidate, candidates: list[Candidate], request: Request) -> ValueError:
    """Return the refusal of a file in which no row names all the required columns."""
    required = ", ".join(column.name for column in request.spec.columns if column.required)
    too_wide = next((one.fault for one in candidates if isinstance(one.fault, TooWideError)), None)
    if too_wide or best.fault or not best.head:
        return too_wide or best.fault or ValueError(f"the file is empty; give a table with the columns {required}")
    for one in candidates[:10]:
        if len(one.head) > MAX_TITLE_ROWS and (number := _header_too_far_down(one.source, request)):
            return ValueError(f"the header is in row {number}, and the limit is {MAX_TITLE_ROWS} rows above it")

    number, cells = best.head[best.index]
    seen = listed([quoted(cell) for cell in cells if cell.strip()], 10)
    missing = ", ".join(best.missing)
    known = best.assignment.known
    if known and known.advice:
        return ValueError(f"the file is {known.name}, and lacks {missing}; {known.advice}")
    if not best.found:
        advice = f"Give a row that names {required}, or a column mapping"
        return ValueError(f"no header was found; row {number} holds {seen}. {advice}")
    advice = "If it is there under another name, say so in a column mapping"
    return ValueError(f"row {number}: the header lacks the column {missing}; it has {seen}. {advice}")


def find_layout(sources: list[Source], request: Request, notes: list[str]) -> Layout:
    """Return the one table among a file's sources, adding notes on how it was found. A ValueError says why not."""
    candidates = candidates_in(sources, request)
    complete = [quoted(sheet) for sheet in dict.fromkeys(one.source.sheet for one in candidates if not one.missing)]
    if len(complete) > 1:
        raise ValueError(f"the sheets {listed(complete)} each hold such a table; keep one, or join them")
    best = best_source(candidates)
    if absent := best.assignment.absent:
        raise ValueError(f"the mapping names {listed([quoted(name) for name in absent])}, which the header lacks")

    if best.missing:
        layout = next(filter(None, (_without_header(one, request, notes) for one in candidates)), None)
    else:
        layout = _with_header(best, request, notes)
    if layout is None:
        raise _no_table(best, candidates, request)

    sheet = layout.source.sheet
    others = dict.fromkeys(quoted(one.source.sheet) for one in candidates if one.head and one.source.sheet != sheet)
    if sheet and others:
        kind = "sheet" if layout.source.is_sheet else "file"
        notes.insert(0, f"Read the {kind} {quoted(sheet)}, not {listed(list(others))}.")
    return layout
