"""From one row of a file to the columns that it names: by the user's mapping, a known layout, or its own words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from sharing.exchange.formats.source import Row, filled_cells
from sharing.exchange.tables import stations
from sharing.exchange.tables.header import (
    Header,
    level_header,
    level_of,
    named_level,
    read_header,
    split_end,
    stated_unit,
    with_level,
)
from sharing.exchange.tables.layouts import KnownLayout
from sharing.exchange.tables.mapping import ColumnMapping, HeaderRow, Pick
from sharing.exchange.tables.names import LOOSE, OWN, key_of, quantity_of, without_brackets
from sharing.exchange.tables.request import ROLE, SURFACE, VARIATION, Request
from sharing.model.tables import Column
from sharing.quantities.angles import HEMISPHERES, with_compass_letters
from sharing.quantities.numbers import looks_numeric
from sharing.quantities.units import can_convert, dimension_of, find_unit, is_same, refusal
from sharing.words import quoted

_UNIT_WORDS = ("unit", "units", "uom", "type", "einheit", "unite", "unidad")
_HEMISPHERE_HEADERS = {"latitude": "ns|sn|nors", "longitude": "ew|we|eorw|ow|wo|eo|oe"}
# Headers that show the language, and so what the O of a longitude means.
_LANGUAGES_OF_O = {
    "east": re.compile("ow|wo|.*(lange|laenge|breite|lengte|breedte|frequenz|hohe).*"),
    "west": re.compile("eo|oe|longitud|longitudine|nom|nombre|nome|(frequence|fre[cq]uencia|hauteur|altura).*"),
}
_DATE_HEADER = re.compile("(utc)?(date|datum|fecha|дата|日期)(utc)?")


@dataclass(frozen=True)
class Assignment:
    """What a row would mean as the header. Several of its `headers` may still offer one column."""

    headers: list[Header]
    known: KnownLayout | None = None
    absent: tuple[str, ...] = ()  # headers that the mapping names, and the row lacks
    is_whole: bool = False  # whether it has every column that its known layout declares for the study


def _by_its_words(place: int, cell: str, request: Request) -> Header | None:
    """Return what a header says by itself, if anything."""
    spec = request.sought
    if not spec.has_places or len(cell) > 200:
        header = read_header(place, cell, request.names)
        if header and header.column.name == "ground_cover_m" and "sea" in header.remarks:
            return replace(header, column=SURFACE)
        return header
    end, rest = split_end(cell) if spec.end else ("", cell)
    header = level_header(place, cell, spec.columns)
    if not header and end and named_level(rest) == "eirp":
        header = level_header(place, rest, spec.columns)
    header = header or read_header(place, rest, request.names)
    if not header:
        return None
    if quantity_of(header.column) == "elevation" and "down" in key_of(cell):
        header = header.with_pick(negate=True)
    text = " ".join(cell.split()) if end else header.text
    return replace(header, text=text, end=end, level=header.level or level_of(header.column))


def _picked(name: str, pick: Pick, row: HeaderRow, request: Request, chosen_by: str) -> Header | None:
    """Return the header that a pick gives for a quantity; None if the study or the file has no such column."""
    column = request.column(name)
    places = [row.place(text) for text in pick.column]
    if not column or not places or places[0] is None or (None in places and column.kind != "time"):
        return None
    place, *parts = (place for place in places if place is not None)
    cell = row.cells[place]

    # What the header says by itself still counts, as far as it speaks of the same quantity.
    own = None if pick.part or parts else _by_its_words(place, cell, request)
    if not own or not (own.column == column or (own.level and level_of(column))):
        own = Header(place, cell, column, OWN)
    stated = own.unit if own.unit and own.unit_fits else ""
    if not stated and column.unit and not parts:
        stated = stated_unit(cell)
        is_level = level_of(column) and dimension_of(stated).startswith("power")
        if not (is_level or without_brackets(cell) != cell or can_convert(stated, column.unit)):
            stated = ""  # the last word of 'Site W' is no unit

    # The file knows better than a declaration. A user's mapping that contradicts it is refused later.
    unit = (stated or pick.unit) if chosen_by == "layout" else (pick.unit or stated)
    remarks = own.remarks - {"sea", "ground"}
    if stated and not is_same(stated, unit) and not is_same(stated, "dB"):
        remarks |= {"contradicted"}
    header = Header(
        place, cell.strip(), column, OWN, unit, remarks, own.legend, tuple(parts), pick, chosen_by,
        unit_place=row.place(pick.unit_column),
        type_place=row.place(pick.type_column),
        otherwise_place=row.place(pick.otherwise),
    )  # fmt: skip
    return with_level(header, request.sought.columns, named_level(name), unit) if level_of(column) else header


def _all_picked(mapping: ColumnMapping, row: HeaderRow, request: Request, chosen_by: str) -> list[Header]:
    headers = (_picked(name, pick, row, request, chosen_by) for name, pick in mapping.picks(request.spec).items())
    return [header for header in headers if header]


def _has_all_its_columns(known: KnownLayout, row: HeaderRow, request: Request, filled: set[Column | None]) -> bool:
    """Say whether a file has every number that its known layout declares for the study, with its unit and its kind."""
    for name, pick in known.picks(request.spec).items():
        column = request.column(name)
        if column and column.kind != "text" and column != VARIATION:
            describing = (header for header in (pick.unit_column, pick.type_column) if header)
            is_there = column in filled or row.places(pick.column)
            if not is_there or any(row.place(header) is None for header in describing):
                return False
    return True


def _describes(key: str, name: str, is_next: bool) -> bool:
    """Say whether a header gives another's unit: 'Height unit' for 'Antenna height', 'Unit' for the column before."""
    stem = next((key.removesuffix(word) for word in _UNIT_WORDS if key.endswith(word)), None)
    return stem is not None and (name.endswith(stem) if stem else is_next)


def _with_neighbours(header: Header, cells: Sequence[str], below: Sequence[Row], is_only_level: bool) -> Header:
    """Return the header with the columns that describe it, such as 'Frequency unit' and 'ERP type'."""
    if not header.column.unit or header.column.kind != "number":
        return header
    name = key_of(without_brackets(cells[header.place]))
    for place, key in enumerate(key_of(cell[:200]) for cell in cells):
        describes = _describes(key, name, is_next=place == header.place + 1)
        if not describes and not (header.level and is_only_level):
            continue
        values = filled_cells(below, place)

        # Under whatever header, a column of nothing but EIRP and ERP says what the row's only level is.
        if header.level and header.type_place is None:
            if describes:
                is_type = any(named_level(value) in ("eirp", "erp") for value in values)
            else:
                is_type = bool(values) and all(key_of(value[:20]) in ("eirp", "erp") for value in values)
            header = replace(header, type_place=place if is_type else None)
        if describes and header.unit_place is None and (key.startswith(name) or not header.unit):
            is_named_so = key.startswith(name) and not key.endswith("type")
            if is_named_so or any(find_unit(value.split()[0]) for value in values):
                header = replace(header, unit_place=place)
    return header


def _hemisphere_header(coordinate: Header, headers: list[Header], cells: Sequence[str], below: Sequence[Row],
    free: list[int]) -> Header | None:  # fmt: skip
    """Return the column of N and S, or E and W, that belongs to a coordinate: one headed so, or the next one."""
    axis = coordinate.column.kind
    following = 1 + max(header.place for header in headers if header.column == coordinate.column)
    # Letters beside a station that has no azimuth could be where its antenna points.
    is_aimed = not any(header.column.name == "latitude_deg" for header in headers) or stations.is_aimed(headers)
    for place in sorted(free, key=lambda place: place != following):
        is_named_so = re.fullmatch(_HEMISPHERE_HEADERS[axis], key_of(cells[place]))
        if is_named_so and (place == following or coordinate.column.name.startswith(axis)):
            return replace(coordinate, place=place, unit="", remarks=frozenset({"hemisphere"}))
        if place == following and is_aimed:
            letters = {with_compass_letters(cell).upper() for cell in filled_cells(below, place)}
            if letters and letters <= set("NS" if axis == "latitude" else "EWO"):
                return replace(coordinate, place=place, unit="", remarks=frozenset({"hemisphere"}))
    return None


def assign(row: HeaderRow, below: Sequence[Row], request: Request, known: KnownLayout | None) -> Assignment:
    """Return what a row would mean as the header of the rows `below` it, which are a sample of the data."""
    spec = request.sought
    mapping = request.mapping
    cells = row.cells

    # The user's mapping comes first. A quantity that it sends nowhere is not filled at all.
    picked = _all_picked(mapping, row, request, "mapping")
    filled = {request.column(name) for name in mapping.picks(spec)} | {header.column for header in picked}
    filled |= {column for column in spec.columns if level_of(column) in mapping.columns}
    taken = row.places(mapping.ignore) | {place for header in picked for place in header.places}

    # A known layout gives what the mapping leaves open.
    is_whole = False
    if known:
        declared = _all_picked(known, row, request, "layout")
        picked += [header for header in declared if header.column not in filled and header.place not in taken]
        filled |= {header.column for header in picked}
        taken |= row.places(known.headers()) | row.places(known.ignore)
        is_whole = _has_all_its_columns(known, row, request, filled)

    # The other headers speak for themselves.
    free = [place for place, cell in enumerate(cells) if cell and place not in taken and not looks_numeric(cell)]
    named = [header for header in (_by_its_words(place, cells[place], request) for place in free) if header]
    if known and known.holds == "stations":
        named = [one for one in named if one.unit_fits and (one.column.kind != "text" or one.rank == OWN)]
    headers = picked + named
    if spec.has_places:
        is_only_level = sum(bool(header.level) for header in headers) == 1
        for index, header in enumerate(headers):
            if not header.chosen_by or (header.unit_place is None and not header.unit):
                headers[index] = _with_neighbours(header, cells, below, is_only_level)
        describing = {place for header in headers for place in (header.unit_place, header.type_place)}
        headers = [header for header in headers if header.chosen_by or header.place not in describing]
    if spec.end:
        headers = stations.as_station(stations.by_end(headers, request), below, request)
    headers = [header for header in headers if header.chosen_by or header.column not in filled]

    # Some columns are known by their cells: a coordinate's hemisphere, and which end of a link a row is.
    used = taken | {place for header in headers for place in header.places}
    unused = [place for place in range(len(cells)) if place not in used]
    for coordinate in {header.column: header for header in headers if header.column.kind in HEMISPHERES}.values():
        is_open = not (coordinate.parts or coordinate.pick.part or "hemisphere" in coordinate.remarks)
        if is_open and (letters := _hemisphere_header(coordinate, headers, cells, below, unused)):
            headers.append(letters)
            unused.remove(letters.place)
    if spec.end and headers and ROLE not in filled and (role := stations.role_header(cells, below, unused)):
        headers.append(role)
    absent = tuple(name for name in mapping.headers() if row.place(name) is None)
    return Assignment(headers, known, absent, is_whole)


def _joined_coordinate(headers: list[Header]) -> list[Header]:
    """Return 'Lat deg', 'Lat min', 'Lat sec' and 'N/S' as one header; or all of them, if they are no such set."""
    minutes = [one for one in headers if is_same(one.unit, "min") or one.unit.lower() in ("m", "'", "′")]
    seconds = [one for one in headers if is_same(one.unit, "s") or (minutes and "minus" in one.remarks)]  # 'Lat s'
    letters = [one for one in headers if "hemisphere" in one.remarks and not one.unit]
    degrees = [one for one in headers if one not in (*minutes, *seconds, *letters)]
    if len(degrees) != 1 or not len(seconds) <= len(minutes) <= 1:
        return headers
    return [replace(degrees[0], parts=tuple(one.place for one in (*minutes, *seconds, *letters)))]


def _with_letter_o(header: Header, cells: Sequence[str], below: Sequence[Row]) -> Header:
    """Return a longitude's header with the meaning of O, if the other letters and the headers' language agree on it."""
    written = " ".join(cell for place in header.places for cell in filled_cells(below, place))
    keys = [key_of(without_brackets(cell[:200])) for cell in cells]
    meanings = {meaning for meaning, opposite in (("east", "W"), ("west", "E")) if opposite in written}
    meanings |= {meaning for meaning, words in _LANGUAGES_OF_O.items() if any(map(words.fullmatch, keys))}
    return header.with_pick(letter_o=meanings.pop()) if len(meanings) == 1 and not header.pick.letter_o else header


def _with_date(header: Header, cells: Sequence[str], below: Sequence[Row]) -> Header:
    """Return a header of clock times with the column of dates, if there is one."""
    if header.parts or not any(re.match("[0-9]{1,2}:[0-9]", time) for time in filled_cells(below[:2], header.place)):
        return header
    dates = [place for place, cell in enumerate(cells) if _DATE_HEADER.fullmatch(key_of(cell))]
    return replace(header, parts=tuple(dates[:1]))


def _legend_fit(header: Header) -> int:
    """Return how many of the codes and labels in a header's legend are choices of its column."""
    choices = {key_of(choice) for choice in header.column.choices}
    return sum(key_of(text) in choices for pair in header.legend.items() for text in pair)


def _best_of(headers: list[Header]) -> list[Header]:
    """Return those of several headers for one column that name it most closely. More than one is a tie."""
    if all(header.legend for header in headers):
        return [max(headers, key=_legend_fit)]  # the ITU's profiles give each zone twice, in two codes
    fitting = [header for header in headers if header.unit_fits]
    if not fitting:
        return [min(headers, key=lambda header: header.rank)]  # to be refused for its unit

    # A close name in an unknown unit is a rival too, since that unit may be a length or a level after all.
    close = [header for header in fitting if header.rank < LOOSE] or fitting
    headers = [one for one in headers if one in close or (one.rank < LOOSE and not find_unit(one.unit))]
    if headers[0].column.kind == "text" and not headers[0].column.choices:
        # Lists often have a name, a site and a label; the notes say which was taken.
        best = min(headers, key=lambda header: (header.rank, "name" not in key_of(header.text)))
        headers = [header for header in headers if key_of(header.text) == key_of(best.text)]
    return headers


def headers_for(column: Column, found: list[Header], row: Row, below: Sequence[Row], request: Request) -> list[Header]:
    """Return the one header that fills a column, or none, or for a level several of which the highest counts.

    A ValueError names two that tie. `row` is the header row.
    """
    number, cells = row
    headers = [header for header in found if header.column == column]
    if column.kind in HEMISPHERES and headers and not headers[0].parts:
        headers = _joined_coordinate(headers)
    if not headers:
        return []

    # In a list of stations, rivals for an optional number need not refuse the file.
    are_rivals = bool(request.spec.end) and len(headers) > 1 and column.kind == "number" and not column.required
    if all(one.level and (one.chosen_by or (are_rivals and one.unit and one.unit_fits)) for one in headers):
        return headers
    if are_rivals and (column.name == "ground_m" or all(one.rank == LOOSE and one.unit_fits for one in headers)):
        return []  # neither is read, and so both are doubted

    header, *tied = _best_of(headers)
    if request.is_incidental(column) and not header.chosen_by and (tied or not header.unit_fits):
        return []
    if tied:
        both = f"{quoted(header.text)} and {quoted(tied[0].text)}"
        raise ValueError(f"row {number}, column {column.name}: the headers {both} both give it; map or remove one")
    if column.kind == "longitude":
        header = _with_letter_o(header, cells, below)
    return [_with_date(header, cells, below) if column.kind == "time" else header]


def check_unit(header: Header, number: int) -> None:
    """Refuse a header, in row `number`, whose unit or datum does not suit its column or contradicts the mapping."""
    column = header.column
    where = f"row {number}, column {column.name}"
    if "contradicted" in header.remarks:
        cause = f"the header {quoted(header.text)} contradicts the mapping's unit {quoted(header.unit)}"
        raise ValueError(f"{where}: {cause}; take the unit out of the mapping, or correct the header")
    if not header.unit_fits:
        cause = refusal(header.unit, column.unit)
        other = "" if column.required else ", or ignore the column if it is something else"
        raise ValueError(f"{where}: the unit {quoted(header.unit)} of {quoted(header.text)} {cause}{other}")
    datums = set(re.findall(r"above (?:the |mean )?(sea|ground)", column.help.lower()))
    if "sea" in header.remarks and datums == {"ground"}:
        raise ValueError(f"{where}: {quoted(header.text)} is above sea level; give heights above the ground")
    if "ground" in header.remarks and datums == {"sea"}:
        raise ValueError(f"{where}: {quoted(header.text)} is above ground; give heights above sea level")
