"""The search for a file's header, among its sheets or separators and its first rows."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from sharing.exchange.reading.cells.numbers import looks_numeric
from sharing.exchange.reading.columns.assigning import Assignment, assign
from sharing.exchange.reading.columns.headers import Header
from sharing.exchange.reading.columns.request import Request
from sharing.exchange.reading.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from sharing.exchange.reading.source import Row, Source, is_blank, is_marked_as_comment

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
