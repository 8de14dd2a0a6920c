"""The search for a file's header, among its sheets or separators and its first rows."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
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
from sharing.exchange.tables.columns import (
    Assignment,
    Request,
    assign,
    check_unit,
    header_notes,
    one_for_each_column,
    renaming,
    resembled,
    with_date,
)
from sharing.exchange.tables.header import Header, unit_and_remarks, with_level
from sharing.exchange.tables.layouts import HeaderRow, KnownLayout, with_joins
from sharing.exchange.tables.names import OWN
from sharing.model.errors import quoted
from sharing.model.tables import TableSpec
from sharing.quantities.numbers import looks_numeric, tidy
from sharing.quantities.units import find_unit, is_same
from sharing.words import listed

_FURTHEST_ROW = 10_000


@dataclass(frozen=True)
class Candidate:
    """A row of a source that may be the header."""

    source: Source
    head: list[Row]
    index: int
    assignment: Assignment
    missing: list[str]
    fault: ValueError | None

    @property
    def found(self) -> list[Header]:
        return self.assignment.headers

    @property
    def below(self) -> list[Row]:
        return self.head[self.index + 1 :]

    @property
    def merit(self) -> tuple[bool, int, int]:
        return not self.missing, len({h.column.name for h in self.found}), sum(h.unit_fits for h in self.found)

    @property
    def width_as_header(self) -> int:
        """How many words it has over a row with numbers: all there is to go by where no name is known."""
        if not self.below:
            return 0
        cells, under = self.head[self.index][1], self.below[0][1]
        words = sum(bool(cell.strip()) and not looks_numeric(cell) for cell in cells)
        is_over_data = len(under) >= words > len(cells) / 2 and any(map(looks_numeric, under))
        return words if is_over_data and words > 1 and (self.source.separator != " " or len(under) == len(cells)) else 0


def _head(source: Source, numbered: bool) -> tuple[list[Row], ValueError | None]:
    """The first rows that are not blank. A fault may only mean that the separator is the wrong one."""
    head: list[Row] = []
    fault = None
    try:
        filled = (row for row in islice(source.rows(), _FURTHEST_ROW) if not is_blank(row[1]))
        for row in islice(filled, MAX_TITLE_ROWS + 2):
            head.append(row)
    except ValueError as error:
        fault = error
    if numbered and head:
        head.insert(0, (0, [f"#{place + 1}" for place in range(len(head[0][1]))]))
    return head, fault


def _missing(assignment: Assignment, request: Request) -> list[str]:
    found = {header.column.name for header in assignment.headers}
    return [column.name for column in request.spec.columns if column.required and column.name not in found]


def _candidates(source: Source, request: Request) -> Iterator[Candidate]:
    tried, stated = 0, request.mapping.header_row
    head, fault = _head(source, numbered=stated == 0)
    yield Candidate(source, head, 0, Assignment([]), _missing(Assignment([]), request), fault)
    for index, (number, cells) in enumerate(head[: MAX_TITLE_ROWS + 1]):
        if stated not in (None, number):
            continue
        if source.separator == " " and cells[0] in ("#", "%"):
            cells = cells[1:]
            head[index] = number, ["#" + cells[0], *cells[1:]] if cells else ["#"]
        if source.separator == " " and not _heads_spaced_rows(cells, head[index + 1 : index + 6]):
            continue
        assignment = assign(cells[:MAX_COLUMNS], head[index + 1 :], request)
        missing = _missing(assignment, request)
        yield Candidate(source, head, index, assignment, missing, fault)
        if (tried := tried + sum(bool(cell) and not looks_numeric(cell) for cell in cells)) > 2 * MAX_COLUMNS:
            return
        # Prose that happens to name the columns is followed by more prose, the header by numbers.
        if not missing and index + 1 < len(head) and is_data(head[index + 1][1], assignment.headers):
            return
        if assignment.known:
            return


def _heads_spaced_rows(cells: list[str], below: list[Row]) -> bool:
    """Any text splits at spaces into something, so that needs more proof than the other separators."""
    as_wide = any(len(row) == len(cells) for _, row in below)
    return as_wide and not any(separator in cell for cell in cells for separator in ",;|")


def is_data(cells: list[str], headers: list[Header]) -> bool:
    places = [h.place for h in headers if h.column.kind != "text" and h.column.required]
    return bool(places) and all(place < len(cells) and looks_numeric(cells[place]) for place in places)


def best_row(source: Source, request: Request) -> Candidate:
    def merit(candidate: Candidate) -> tuple[object, ...]:
        comment = bool(candidate.found) and is_marked_as_comment(candidate.head[candidate.index][1][0])
        complete = not candidate.missing
        is_stated = bool(candidate.head) and candidate.head[candidate.index][0] == request.mapping.header_row
        shape = 0 if complete else candidate.width_as_header
        return complete, complete and not comment, is_stated, bool(shape), *candidate.merit[1:], shape

    return max(_candidates(source, request), key=merit)


def best_source(candidates: list[Candidate]) -> Candidate:
    def merit(candidate: Candidate) -> tuple[object, ...]:
        is_spaced = candidate.source.separator == " "
        shape = candidate.width_as_header if candidate.missing else 0
        width = len(candidate.head[0][1]) if candidate.head and not is_spaced else 0
        return not candidate.missing, bool(shape) and not is_spaced, candidate.merit, shape, width

    return max(candidates, key=merit)


def header_too_far_down(source: Source, request: Request) -> int | None:
    """The number of a row that would be the header, but for the limit on rows above it."""
    with suppress(ValueError):
        for number, cells in islice(source.rows(), MAX_TITLE_ROWS, _FURTHEST_ROW // 5):
            is_words = len(cells) > 1 and not any(map(looks_numeric, cells)) and source.separator != " "
            if is_words and not _missing(assign(cells[:100], [], request), request):
                return number
    return None


_BARE_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Layout:
    source: Source
    headers: list[Header]
    cells: list[str]  # the header row
    first_row: int  # of the data
    sample: Sequence[Row] = ()  # the first rows of data
    known: KnownLayout | None = None
    explained: frozenset[int] = frozenset()  # the places of unused columns that are known not to matter
    keep: Mapping[int, Sequence[str]] = field(default_factory=dict)  # by place, the values of the rows to read
    units: Sequence[str] = ()  # the row under the header, if it gives them

    @property
    def is_ragged(self) -> bool:
        """Flight trackers write cells beyond their headers."""
        return self.known is not None and self.known.holds == "track"


def _may_be_header(candidate: Candidate, index: int) -> bool:
    cells = candidate.head[index][1]
    if candidate.found and candidate.index == index:
        return len(cells) == 2 or candidate.source.separator != " "
    several = sum(bool(cell.strip()) for cell in cells) > 1
    return several and candidate.source.separator != " " and not is_marked_as_comment(cells[0])


def _without_header(candidate: Candidate, spec: TableSpec, notes: list[str]) -> Layout | None:
    """Two columns of numbers, in the order of the spec. Coordinates are written in either order, so never those."""
    columns = [column for column in spec.columns if column.required]
    if len(columns) != 2 or any(column.kind != "number" for column in columns):
        return None
    for index, (number, cells) in enumerate(candidate.head):
        filled = [place for place, cell in enumerate(cells) if cell.strip()]
        if len(filled) == 2 and all(_BARE_NUMBER.fullmatch(tidy(cells[place])) for place in filled):
            if index and _may_be_header(candidate, index - 1):
                return None
            headers = [Header(p, column.name, column, OWN) for p, column in zip(filled, columns, strict=True)]
            _skip_titles(candidate.head[:index], headers, notes)
            notes.append(f"There is no header: the columns were read as {columns[0].name} and {columns[1].name}.")
            return Layout(candidate.source, headers, [""] * (filled[1] + 1), number)
        if looks_numeric(cells[filled[0]]):
            return None
    return None


def _skip_titles(titles: list[Row], headers: list[Header], notes: list[str]) -> None:
    for number, cells in titles:
        if is_data(cells, headers) and not is_marked_as_comment(cells[0]):
            raise ValueError(f"row {number} holds numbers but stands above the header; move or remove it")
        # A unit that only the title gives must not be overlooked.
        for word in re.findall(r"(?i)\b(?:feet|ft|miles|radians|dBd|dBm|kW)\b", " ".join(cells)):
            given = find_unit(word)
            for header in headers:
                wanted = find_unit(header.column.unit)
                if not header.unit and given and wanted and given != wanted and given.dimension == wanted.dimension:
                    where = f"row {number}, column {header.column.name}"
                    raise ValueError(f"{where}: the title speaks of {word}; give this column's unit in its header")
    if titles:
        notes.append(f"Skipped {rows_named([number for number, _ in titles])} above the table.")


def _with_units_row(headers: list[Header], row: Row, spec: TableSpec) -> list[Header] | None:
    number, cells = row
    texts = [cells[h.place] if h.place < len(cells) and h.column.kind != "text" else "" for h in headers]
    read = [unit_and_remarks(text, header.column) for text, header in zip(texts, headers, strict=True)]
    if any(map(looks_numeric, texts)) or not any(find_unit(unit) or remarks for unit, remarks in read):
        return None
    merged = []
    for header, (unit, remarks) in zip(headers, read, strict=True):
        if unit and header.unit and not is_same(unit, header.unit):
            cause = f"the unit {quoted(unit)} contradicts the header {quoted(header.text)}"
            raise ValueError(f"row {number}, column {header.column.name}: {cause}")
        whole = replace(header, unit=unit or header.unit, remarks=remarks | header.remarks)
        merged.append(with_level(whole, spec.columns, whole.level, whole.unit) if whole.level else whole)
        check_unit(merged[-1], number)
    return merged


def _with_header(candidate: Candidate, request: Request, notes: list[str]) -> Layout:
    number, cells = candidate.head[candidate.index]
    assignment, below = candidate.assignment, candidate.below
    if known := assignment.known:
        notes += filter(None, [f"Recognised as {known.name}.", known.note])
    headers = one_for_each_column(candidate.found, cells, number, request.sought)
    for header in headers:
        check_unit(header, number)
    headers = [with_date(header, cells, below[:2]) for header in headers]
    notes += header_notes(headers, cells, request.spec, request.names, assignment.explained)
    units: list[str] = []
    if below and (with_units := _with_units_row(headers, below[0], request.spec)):
        headers, (number, units), below = with_units, below[0], below[1:]
        notes.append(f"Row {number} was read as units.")
    _skip_titles(candidate.head[: candidate.index], [] if request.mapping.header_row else headers, notes)
    row = HeaderRow(cells)
    keep = {row.place(name) or 0: values for name, values in request.mapping.keep.items()}
    named = [place for place, cell in enumerate(cells) if cell.strip()]
    width = max([*named, *keep, *(place for header in headers for place in header.places)]) + 1
    return Layout(candidate.source, headers, cells[:width], number + 1, below, known, assignment.explained, keep, units)


def _no_header(candidate: Candidate, candidates: list[Candidate], request: Request) -> ValueError:
    spec = request.spec
    required = ", ".join(column.name for column in spec.columns if column.required)
    if too_wide := next((other.fault for other in candidates if isinstance(other.fault, TooWideError)), None):
        return too_wide
    if candidate.fault or not candidate.head:
        return candidate.fault or ValueError(f"the file is empty; give a table with the columns {required}")
    for other in candidates[:10]:
        if len(other.head) > MAX_TITLE_ROWS and (far := header_too_far_down(other.source, request)):
            return ValueError(f"the header is in row {far}, and the limit is {MAX_TITLE_ROWS} rows above it")
    number, cells = candidate.head[candidate.index]
    seen = listed([quoted(cell) for cell in cells if cell.strip()], 10)
    if (known := candidate.assignment.known) and known.advice:
        return ValueError(f"the file is {known.name}, and lacks {', '.join(candidate.missing)}; {known.advice}")
    if not candidate.found:
        return ValueError(f"no header was found; row {number} holds {seen}. Give a row that names {required}")
    absent = [column for column in spec.columns if column.name in candidate.missing]
    unknown = [cell for place, cell in enumerate(cells[:50]) if all(h.place != place for h in candidate.found)]
    meant = ((cell, resembled(cell, absent, request.names, spec)) for cell in unknown)
    hints = (f"; if {quoted(cell)} means {renaming(cell, column)}" for cell, column in meant if column)
    lack = f"the header lacks the column {', '.join(candidate.missing)}"
    return ValueError(f"row {number}: {lack}; it has {seen}{next(hints, '')}")


def _note_sheet(source: Source, candidates: list[Candidate], notes: list[str]) -> None:
    others = dict.fromkeys(quoted(c.source.sheet) for c in candidates if c.head and c.source.sheet != source.sheet)
    if source.sheet and others:
        notes.append(
            f"Read the {'sheet' if source.is_sheet else 'file'} {quoted(source.sheet)}, not {listed(list(others))}."
        )


def candidates_in(sources: list[Source], request: Request) -> list[Candidate]:
    """The likeliest header of each source that the mapping allows."""
    if not sources:
        raise ValueError("the workbook has no visible sheet")
    sheet = request.mapping.sheet
    if not (chosen := [source for source in sources if source.sheet == sheet or not sheet]):
        present = listed([quoted(name) for name in dict.fromkeys(source.sheet for source in sources) if name])
        raise ValueError(f"the mapping names the sheet {quoted(sheet)}, but the file has {present or 'no sheets'}")
    return [best_row(source, request) for source in with_joins(chosen, request.spec)]


def find_layout(sources: list[Source], request: Request, notes: list[str]) -> Layout:
    candidates = candidates_in(sources, request)
    complete = list(dict.fromkeys(c.source.sheet for c in candidates if not c.missing))
    if len(complete) > 1:
        raise ValueError(
            f"the sheets {listed(list(map(quoted, complete)))} each hold such a table; keep one, or join them"
        )
    best = best_source(candidates)
    if absent := best.assignment.absent:
        raise ValueError(f"the mapping names {listed([quoted(name) for name in absent])}, which the header lacks")
    if not best.missing:
        _note_sheet(best.source, candidates, notes)
        return _with_header(best, request, notes)
    for candidate in candidates:
        if layout := _without_header(candidate, request.spec, notes):
            _note_sheet(candidate.source, candidates, notes)
            return layout
    raise _no_header(best, candidates, request)
