"""From a row of headers to one header for each column."""

import re
from collections.abc import Set
from dataclasses import replace

from sharing.exchange.reading.cells.units import find_unit, is_same, refusal
from sharing.exchange.reading.columns.headers import Header, read_header
from sharing.exchange.reading.columns.lookalikes import renaming, resembled
from sharing.exchange.reading.columns.synonyms import LOOSE, Names, key_of, stem_of
from sharing.exchange.reading.source import Row
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, Column, TableSpec
from sharing.words import listed

_HEMISPHERE_HEADERS = {"latitude": ("ns", "nors"), "longitude": ("ew", "eorw", "we")}
_OPPOSITE_DATUM = (("sea", "ground", "sea level"), ("ground", "sea", "ground"))


def _joined_coordinate(headers: list[Header], cells: list[str]) -> list[Header]:
    """Merge 'Lat deg', 'Lat min', 'Lat sec' and 'N/S' into one header."""
    minutes = [h for h in headers if is_same(h.unit, "min") or h.unit.lower() in ("m", "'", "′")]
    seconds = [h for h in headers if is_same(h.unit, "s") or (minutes and "minus" in h.remarks)]
    letters = [h for h in headers if "hemisphere" in h.remarks and not h.unit and len(headers) > 1]
    degrees = [h for h in headers if h not in (*minutes, *seconds, *letters)]
    if len(degrees) != 1 or not len(seconds) <= len(minutes) <= 1:
        return headers
    bare = _HEMISPHERE_HEADERS[degrees[0].column.kind]
    letter_places = [h.place for h in letters]
    if not letters and key_of(stem_of(degrees[0].column.name, "deg")) == degrees[0].column.kind:
        letter_places = [place for place, cell in enumerate(cells) if key_of(cell) in bare]
    parts = (*(h.place for h in minutes + seconds), *letter_places)
    return [replace(degrees[0], parts=parts)]


def with_date(header: Header, cells: list[str], below: list[Row]) -> Header:
    """Join a column of dates to a column of clock times."""
    times = [row[header.place] for _, row in below if header.place < len(row)]
    if header.column.kind != "time" or header.parts or not any(re.match(r" *[0-9]{1,2}:[0-9]", time) for time in times):
        return header
    dates = [
        place
        for place, cell in enumerate(cells)
        if re.fullmatch("(utc)?(date|datum|fecha|дата|日期)(utc)?", key_of(cell))
    ]
    return replace(header, parts=tuple(dates[:1]))


def _legend_fit(header: Header) -> int:
    choices = {key_of(choice) for choice in header.column.choices}
    labels = [key_of(label) for label in header.legend.values()]
    return sum(key_of(code) in choices for code in header.legend) + sum(label in choices for label in labels)


def _choose(column: Column, headers: list[Header], number: int) -> Header:
    if all(header.legend for header in headers):
        # The ITU's profiles give each zone twice, in two codes.
        return max(headers, key=_legend_fit)
    if fitting := [h for h in headers if h.unit_fits and h.rank < LOOSE]:
        headers = [h for h in headers if h.rank < LOOSE and (h in fitting or not find_unit(h.unit))]
    elif fitting := [h for h in headers if h.unit_fits]:
        headers = [h for h in headers if h in fitting or (h.rank < LOOSE and not find_unit(h.unit))]
    else:
        return min(headers, key=lambda h: h.rank)  # to be refused for its unit
    if column.kind == "text" and not column.choices:
        # Lists often have a name, a site and an ID; the notes say which was taken.
        best = min(headers, key=lambda h: (h.rank, "name" not in key_of(h.text)))
        headers = [h for h in headers if key_of(h.text) == key_of(best.text)]
    if len(headers) > 1:
        both = " and ".join(quoted(h.text) for h in headers[:2])
        raise ValueError(f"row {number}, column {column.name}: the headers {both} both give it; remove or rename one")
    return headers[0]


def one_for_each_column(found: list[Header], cells: list[str], number: int, spec: TableSpec) -> list[Header]:
    chosen = []
    for column in spec.columns:
        headers = [header for header in found if header.column == column]
        if headers and column.kind in _HEMISPHERE_HEADERS and not headers[0].parts:
            headers = _joined_coordinate(headers, cells)
        rivals = bool(spec.end) and len(headers) > 1 and column.kind == "number" and not column.required
        if headers and all(h.level and (h.pick or (rivals and h.unit and h.unit_fits)) for h in headers):
            chosen += headers  # the highest counts
        elif rivals and (column.name == "ground_m" or all(h.rank == LOOSE and h.unit_fits for h in headers)):
            continue  # neither is used, and both may be doubted
        elif headers:
            chosen.append(_choose(column, headers, number))
    return chosen


def check_unit(header: Header, number: int) -> None:
    column = header.column
    where = f"row {number}, column {column.name}"
    if not header.unit_fits:
        cause = refusal(header.unit, column.unit)
        other = "" if column.required else ", or rename the column if it is something else"
        raise ValueError(f"{where}: the unit {quoted(header.unit)} of {quoted(header.text)} {cause}{other}")
    datums = set(re.findall(r"above (?:the |mean )?(sea|ground)", column.help.lower()))
    for given, wanted, words in _OPPOSITE_DATUM:
        if given in header.remarks and datums == {wanted}:
            raise ValueError(f"{where}: {quoted(header.text)} is above {words}; give heights above the {wanted}")


def header_notes(
    headers: list[Header], cells: list[str], spec: TableSpec, names: Names, explained: Set[int]
) -> list[str]:
    used = {place for header in headers for place in header.places}
    absent = [column for column in spec.columns if all(header.column != column for header in headers)]
    notes: list[str] = []
    ignored = []
    for place, cell in ((place, cell) for place, cell in enumerate(cells) if place not in used and cell.strip()):
        # A header that we know was passed over for a reason, which a new name would only hide.
        is_unknown = place not in explained and len(notes) < 5 and not (spec.end and read_header(place, cell, names))
        if is_unknown and (meant := resembled(cell, absent, names, spec)):
            notes.append(f"{DOUBT} the header {quoted(cell)}: it was ignored. If it means {renaming(cell, meant)}.")
        else:
            ignored.append(quoted(cell))
    renamed = [
        f"{listed([quoted(cells[place]) for place in h.places])} as {h.column.name}"
        for h in headers
        if h.places[1:] or key_of(h.text) != key_of(h.column.name) or h.rank
    ]
    if renamed:
        notes.append(f"Read {'; '.join(renamed)}.")
    if ignored:
        notes.append(f"Columns not used: {listed(ignored, 20)}.")
    return notes
