"""From one row of a file to the columns that it names: by the user's mapping, a known layout, or its own words."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from sharing.exchange.reading.cells.numbers import looks_numeric, rough_number
from sharing.exchange.reading.cells.units import can_convert, find_unit
from sharing.exchange.reading.columns.ends import ROLE, own_end, role_header, split_end
from sharing.exchange.reading.columns.headers import Header, read_header, stated_unit
from sharing.exchange.reading.columns.known import HeaderRow, KnownLayout, recognise
from sharing.exchange.reading.columns.levels import level_header, level_of, named_level, with_level
from sharing.exchange.reading.columns.request import Request
from sharing.exchange.reading.columns.synonyms import LOOSE, OWN, key_of, quantity_of
from sharing.exchange.reading.mapping import Pick
from sharing.exchange.reading.source import Row, filled_cells

_UNIT_WORDS = ("unit", "units", "uom", "type", "einheit", "unite", "unidad")
_STEEPEST_DEG = 90
_MAST = re.compile("antenna|mast")


@dataclass(frozen=True)
class Assignment:
    """`explained` are the places of columns that are known not to matter; `absent`, mapped names that are not there."""

    headers: list[Header]
    explained: frozenset[int] = frozenset()
    known: KnownLayout | None = None
    absent: tuple[str, ...] = ()


def _has_radio_unit(cell: str) -> bool:
    unit = find_unit(stated_unit(cell))
    return unit is not None and unit.dimension.startswith(("power", "frequency"))


def _picked(name: str, pick: Pick, row: HeaderRow, request: Request, known: KnownLayout | None) -> Header | None:
    column, places = request.column(name), [row.place(text) for text in pick.column]
    if not column or not places or places[0] is None or (None in places and column.kind != "time"):
        return None
    place, *parts = (place for place in places if place is not None)
    cell = row.cells[place]
    own = None if pick.part or parts else _named(place, cell, request)
    own = own if own and (own.column == column or (own.level and level_of(column))) else None
    stated = own.unit if own and own.unit_fits else stated_unit(cell) * bool(column.unit and not parts)
    if not level_of(column) and "(" not in cell and "[" not in cell and not can_convert(stated, column.unit):
        stated = ""  # the last word of 'Site W' is no unit
    # The user knows better than the file, and the file better than our declaration.
    unit = (stated or pick.unit) if known else (pick.unit or stated)
    header = Header(
        place,
        cell.strip(),
        column,
        OWN,
        unit,
        own.remarks - {"sea", "ground"} if own else frozenset(),
        own.legend if own else {},
        tuple(parts),
        pick=pick.model_copy(update={"empty": (*pick.empty, *(known.empty if known else ()))}),
        declared=known is not None,
        unit_place=row.place(pick.unit_column),
        type_place=row.place(pick.type_column),
    )
    return with_level(header, request.sought.columns, named_level(name), unit) if level_of(column) else header


def _all_picked(picks: Mapping[str, Pick], row: HeaderRow, request: Request, known: KnownLayout | None) -> list[Header]:
    return [header for name, pick in picks.items() if (header := _picked(name, pick, row, request, known))]


def _named(place: int, cell: str, request: Request) -> Header | None:
    spec = request.sought
    if not spec.has_places or len(cell) > 200:
        return read_header(place, cell, request.names)
    end, rest = split_end(cell) if spec.end else ("", cell)
    header = level_header(place, cell, spec.columns) or read_header(place, rest, request.names)
    if header and level_of(header.column):
        header = replace(header, level=header.level or level_of(header.column))
    if header and quantity_of(header.column) == "elevation" and "down" in key_of(cell):
        header = replace(header, negated=True)
    return header and replace(header, text=" ".join(cell.split()) if end else header.text, end=end)


def _describes(key: str, name: str, is_next: bool) -> bool:
    """'Height unit' describes 'Antenna height'; a bare 'Unit' only the column before it."""
    stem = next((key.removesuffix(word) for word in _UNIT_WORDS if key.endswith(word)), None)
    return stem is not None and (name.endswith(stem) if stem else is_next)


def _type_place(headers: list[Header], width: int, below: Sequence[Row]) -> int | None:
    """Under whatever header, a column of nothing but EIRP and ERP says what the row's only level is."""
    if sum(bool(header.level) for header in headers) != 1:
        return None
    words = ({key_of(cell[:20]) for cell in filled_cells(below, place)} for place in range(width))
    return next((place for place, found in enumerate(words) if found and found <= {"eirp", "erp"}), None)


def _with_neighbours(headers: list[Header], cells: Sequence[str], below: Sequence[Row]) -> list[Header]:
    """Attach columns such as 'Frequency unit' and 'ERP type' to the column that they describe."""
    keys = [key_of(cell[:200]) for cell in cells]
    described = []
    for header in headers:
        name = key_of(re.sub(r"[(\[].*", "", cells[header.place]))
        near = [place for place, key in enumerate(keys) if _describes(key, name, place == header.place + 1)]
        for place in near if header.column.unit and header.column.kind == "number" else ():
            values = filled_cells(below, place)
            if header.level and any(named_level(value) in ("eirp", "erp") for value in values):
                header = replace(header, type_place=place if header.type_place is None else header.type_place)
            is_named_so = keys[place].startswith(name) and not keys[place].endswith("type")
            is_unit = is_named_so or any(find_unit(value.split()[0]) for value in values)
            if is_unit and header.unit_place is None and (keys[place].startswith(name) or not header.unit):
                header = replace(header, unit_place=place)
        if header.level and header.type_place is None:
            header = replace(header, type_place=_type_place(headers, len(cells), below))
        described.append(header)
    taken = {place for header in described for place in (header.unit_place, header.type_place)}
    return [header for header in described if header.place not in taken]


def _is_site_height(header: Header, headers: list[Header], below: Sequence[Row]) -> bool:
    """Whether an 'Elevation' or a 'Height' is the ground's, and so neither an angle nor a mast."""
    quantity = quantity_of(header.column)
    if quantity == "height":
        masts = [
            h for h in headers if h.column == header.column and (_MAST.search(key_of(h.text)) or "ground" in h.remarks)
        ]
        return "sea" in header.remarks or (bool(masts) and header not in masts)
    if quantity != "elevation" or re.search("angle|antenna|beam|tilt", key_of(header.text)):
        return False
    if header.unit or header.remarks & {"sea", "ground"}:
        return can_convert(header.unit, "m") or "sea" in header.remarks
    has_rival = any(other.column == header.column and other is not header for other in headers)
    cells = filled_cells(below, header.place)
    return has_rival or any(abs(rough_number(cell)) > _STEEPEST_DEG or cell.endswith(("m", "ft")) for cell in cells)


def _is_something_else(header: Header, below: Sequence[Row]) -> bool:
    """'Frequency band' is no frequency in an unknown unit, nor is a 'Frequency' that holds only 'C band'."""
    if not header.unit_fits:
        return header.rank == LOOSE and not find_unit(header.unit)
    cells = filled_cells(below, header.place)
    is_words = bool(cells) and not header.unit and not any(map(looks_numeric, cells))
    return is_words and quantity_of(header.column) in ("frequency", "ground")


def _as_station(
    headers: list[Header], picked: list[Header], below: Sequence[Row], request: Request
) -> tuple[list[Header], set[int]]:
    """The headers that hold of a station, and the places of the site's heights."""
    ground = request.column("ground")
    aimed = any(quantity_of(h.column) in ("azimuth", "far_latitude") for h in (*headers, *picked))
    kept, sites = [], set()
    for header in headers:
        if _is_site_height(header, [*headers, *picked], below):
            if not _MAST.search(key_of(header.text)):
                sites.add(header.place)
                kept += [replace(header, column=ground, rank=LOOSE)] if ground else []
        elif not _is_something_else(header, below) and (aimed or not header.is_bare_elevation):
            kept.append(header)
    return kept, sites


def assign(cells: Sequence[str], below: Sequence[Row], request: Request) -> Assignment:
    spec, mapping, row = request.sought, request.mapping, HeaderRow(cells)
    mapped = [text for pick in mapping.columns.values() for text in (*pick.column, pick.unit_column, pick.type_column)]
    absent = tuple(name for name in (*mapped, *mapping.keep) if name and row.place(name) is None)
    explained = {place for name in mapping.ignore if (place := row.place(name)) is not None}
    picked = _all_picked(mapping.columns, row, request, None)
    filled = {request.column(name) for name in mapping.columns} | {header.column for header in picked}
    filled |= {column for column in spec.columns if level_of(column) in mapping.columns}
    taken = explained | {place for header in picked for place in header.places}

    if known := recognise(row, spec):
        declared = _all_picked(known.picks(spec), row, request, known)
        picked += [header for header in declared if header.column not in filled and header.place not in taken]
        filled |= {header.column for header in picked}
        listed = {place for name in known.headers() if (place := row.place(name)) is not None}
        taken |= listed
        # A level that this study cannot take stays in doubt; an engine's '%Pwr' in a log does not.
        explained |= listed - {
            row.place(pick.column[0]) for name, pick in known.picks(spec).items() if named_level(name)
        }
        explained |= {place for place, cell in enumerate(cells) if spec.is_track and not _has_radio_unit(cell)}

    free = [place for place, cell in enumerate(cells) if cell and place not in taken and not looks_numeric(cell)]
    named = [header for place in free if (header := _named(place, cells[place], request))]
    if known and known.holds == "stations":
        named = [h for h in named if h.unit_fits and (h.column.kind != "text" or h.rank == OWN)]
    if spec.has_places:
        loose = [h for h in picked if h.unit_place is None and not h.unit]
        attached = _with_neighbours([*loose, *named], cells, below)
        picked = [h for h in picked if h not in loose] + [h for h in attached if h.pick]
        named = [header for header in attached if not header.pick]
    if spec.end:
        named, both = own_end(named, spec)
        explained |= {place for place in free if (both or known) and split_end(cells[place])[0] not in ("", spec.end)}
        named, sites = _as_station(named, picked, below, request)
        explained |= sites
        if ROLE not in filled and (named or picked) and (role := role_header(cells, below, free)):
            named.append(role)
    headers = picked + [header for header in named if header.column not in filled]
    return Assignment(headers, frozenset(explained), known, absent)
