"""Where the table is in a file: its separator or sheet, its header, and a row of units."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

from sharing.exchange.reading.headers import Header, read_header, unit_and_remarks
from sharing.exchange.reading.limits import MAX_COLUMNS, MAX_TITLE_ROWS
from sharing.exchange.reading.matching import check_unit, header_notes, one_for_each_column, resembled, with_date
from sharing.exchange.reading.notes import listed, rows_named
from sharing.exchange.reading.numbers import looks_numeric, tidy
from sharing.exchange.reading.source import Row, Source, is_blank, is_marked_as_comment
from sharing.exchange.reading.synonyms import OWN, Names, names_of
from sharing.exchange.reading.units import find_unit, is_same
from sharing.model.errors import quoted
from sharing.model.tables import TableSpec

_BARE_NUMBER = re.compile(r"[+-]?[.,]?[0-9][0-9.,]*([eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Layout:
    source: Source
    headers: list[Header]
    cells: list[str]  # the header row
    first_row: int  # of the data


@dataclass(frozen=True)
class _Candidate:
    """The row of a source that is most like a header."""

    source: Source
    head: list[Row]
    index: int
    found: list[Header]
    missing: list[str]
    fault: ValueError | None

    @property
    def merit(self) -> tuple[bool, int, int]:
        return not self.missing, len({h.column.name for h in self.found}), sum(h.unit_fits for h in self.found)


def _head(source: Source) -> tuple[list[Row], ValueError | None]:
    """The first rows that are not blank. A fault may only mean that the separator is the wrong one."""
    head: list[Row] = []
    try:
        for row in islice((row for row in islice(source.rows(), 10_000) if not is_blank(row[1])), MAX_TITLE_ROWS + 2):
            head.append(row)
    except ValueError as error:
        return head, error
    return head, None


def _candidates(source: Source, spec: TableSpec, names: Names) -> Iterator[_Candidate]:
    tried = 0
    head, fault = _head(source)
    required = [column.name for column in spec.columns if column.required]
    yield _Candidate(source, head, 0, [], required, fault)
    for index, (_, cells) in enumerate(head[: MAX_TITLE_ROWS + 1]):
        if source.separator == " " and cells[0] in ("#", "%"):
            cells = cells[1:]
            head[index] = head[index][0], ["#" + cells[0], *cells[1:]] if cells else ["#"]
        if source.separator == " " and not _heads_spaced_rows(cells, head[index + 1 : index + 6]):
            continue
        texts = [(place, cell) for place, cell in enumerate(cells[:MAX_COLUMNS]) if cell and not looks_numeric(cell)]
        found = [header for place, cell in texts if (header := read_header(place, cell, names))]
        missing = [name for name in required if all(header.column.name != name for header in found)]
        yield _Candidate(source, head, index, found, missing, fault)
        if (tried := tried + len(texts)) > 2 * MAX_COLUMNS:
            return
        # Prose that happens to name the columns is followed by more prose, the header by numbers.
        if not missing and index + 1 < len(head) and _is_data(head[index + 1][1], found):
            return


def _heads_spaced_rows(cells: list[str], below: list[Row]) -> bool:
    """Any text splits at spaces into something, so that needs more proof than the other separators."""
    as_wide = any(len(row) == len(cells) for _, row in below)
    return as_wide and not any(separator in cell for cell in cells for separator in ",;|")


def _is_data(cells: list[str], headers: list[Header]) -> bool:
    places = [h.place for h in headers if h.column.kind != "text" and h.column.required]
    return bool(places) and all(place < len(cells) and looks_numeric(cells[place]) for place in places)


def _best(source: Source, spec: TableSpec, names: Names) -> _Candidate:
    def merit(candidate: _Candidate) -> tuple[object, ...]:
        comment = bool(candidate.found) and is_marked_as_comment(candidate.head[candidate.index][1][0])
        return candidate.merit[0], not candidate.missing and not comment, *candidate.merit[1:]

    return max(_candidates(source, spec, names), key=merit)


def _may_be_header(candidate: _Candidate, index: int) -> bool:
    cells = candidate.head[index][1]
    if candidate.found and candidate.index == index:
        return len(cells) == 2 or candidate.source.separator != " "
    several = sum(bool(cell.strip()) for cell in cells) > 1
    return several and candidate.source.separator != " " and not is_marked_as_comment(cells[0])


def _without_header(candidate: _Candidate, spec: TableSpec, notes: list[str]) -> Layout | None:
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
        if _is_data(cells, headers) and not is_marked_as_comment(cells[0]):
            raise ValueError(f"row {number} holds numbers but stands above the header; move or remove it")
        # A unit that only the title gives must not be overlooked.
        for word in re.findall(r"(?i)\b(?:feet|ft|miles|radians|dBd|dBm)\b", " ".join(cells)):
            given = find_unit(word)
            for header in headers:
                wanted = find_unit(header.column.unit)
                if not header.unit and given and wanted and given != wanted and given.dimension == wanted.dimension:
                    where = f"row {number}, column {header.column.name}"
                    raise ValueError(f"{where}: the title speaks of {word}; give this column's unit in its header")
    if titles:
        notes.append(f"Skipped {rows_named([number for number, _ in titles])} above the table.")


def _with_units_row(headers: list[Header], row: Row) -> list[Header] | None:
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
        merged.append(replace(header, unit=unit or header.unit, remarks=remarks | header.remarks))
        check_unit(merged[-1], number)
    return merged


def _with_header(candidate: _Candidate, spec: TableSpec, names: Names, notes: list[str]) -> Layout:
    number, cells = candidate.head[candidate.index]
    headers = one_for_each_column(candidate.found, cells, number, spec)
    for header in headers:
        check_unit(header, number)
    headers = [
        with_date(header, cells, candidate.head[candidate.index + 1 : candidate.index + 3]) for header in headers
    ]
    notes += header_notes(headers, cells, spec, names)
    for row in candidate.head[candidate.index + 1 : candidate.index + 2]:
        if with_units := _with_units_row(headers, row):
            headers, number = with_units, row[0]
            notes.append(f"Row {number} was read as units.")
    _skip_titles(candidate.head[: candidate.index], headers, notes)
    width = max(place for place, cell in enumerate(cells) if cell.strip()) + 1
    return Layout(candidate.source, headers, cells[:width], number + 1)


def _no_header(candidate: _Candidate, spec: TableSpec, names: Names) -> ValueError:
    required = ", ".join(column.name for column in spec.columns if column.required)
    if not candidate.head:
        return ValueError(f"the file is empty; give a table with the columns {required}")
    number, cells = candidate.head[candidate.index]
    seen = listed([quoted(cell) for cell in cells if cell.strip()], 10)
    if not candidate.found:
        return ValueError(f"no header was found; row {number} holds {seen}. Give a row that names {required}")
    absent = [column for column in spec.columns if column.name in candidate.missing]
    unknown = [cell for place, cell in enumerate(cells[:50]) if all(h.place != place for h in candidate.found)]
    hints = (f"; if {quoted(c)} means {m.name}, rename it so" for c in unknown if (m := resembled(c, absent, names)))
    lack = f"the header lacks the column {', '.join(candidate.missing)}"
    return ValueError(f"row {number}: {lack}; it has {seen}{next(hints, '')}")


def _note_sheet(source: Source, candidates: list[_Candidate], notes: list[str]) -> None:
    others = [quoted(c.source.sheet) for c in candidates if c.head and c.source is not source]
    if source.is_sheet and others:
        notes.append(f"Read the sheet {quoted(source.sheet)}, not {listed(others)}.")


def find_layout(sources: list[Source], spec: TableSpec, notes: list[str]) -> Layout:
    if not sources:
        raise ValueError("the workbook has no visible sheet")
    names = names_of(spec)
    candidates = [_best(source, spec, names) for source in sources]
    complete = [quoted(c.source.sheet) for c in candidates if not c.missing and c.source.is_sheet]
    if len(complete) > 1:
        raise ValueError(f"the sheets {listed(complete)} each hold such a table; keep one, or join them")
    best = max(candidates, key=lambda c: (c.merit, len(c.head[0][1]) if c.head and c.source.separator != " " else 0))
    if not best.missing:
        _note_sheet(best.source, candidates, notes)
        return _with_header(best, spec, names, notes)
    for candidate in candidates:
        if layout := _without_header(candidate, spec, notes):
            _note_sheet(candidate.source, candidates, notes)
            return layout
    raise best.fault or _no_header(best, spec, names)
