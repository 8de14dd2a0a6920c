"""What is sought in a file: a study's columns, those that only help to fill them, and the user's mapping."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, replace
from difflib import SequenceMatcher

from sharing.exchange.formats.source import Row, filled_cells
from sharing.exchange.tables.header import (
    FAR_END,
    ROLE,
    Header,
    level_column,
    level_header,
    level_of,
    named_level,
    own_end,
    read_header,
    role_header,
    split_capitals,
    split_end,
    stated_unit,
    with_level,
)
from sharing.exchange.tables.layouts import HeaderRow, KnownLayout, recognise
from sharing.exchange.tables.mapping import ColumnMapping, Pick
from sharing.exchange.tables.names import LOOSE, OWN, Names, key_of, names_of, quantity_of, stem_of, words_of
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, Column, TableSpec
from sharing.quantities.numbers import looks_numeric, possible_values
from sharing.quantities.units import can_convert, find_unit, is_same, refusal
from sharing.words import listed

# Only a known layout or a mapping fills these.
SERVICE = Column("service", kind="text", required=False, blanks=True, help="Groups the rows of a register")
ADDRESS = Column("address", kind="text", required=False, blanks=True, help="The aircraft's 24-bit address")
VARIATION = Column("variation_deg", "deg", -180, 180, required=False, blanks=True, help="Magnetic; east is positive")
UNNAMED = (ROLE, SERVICE, ADDRESS, VARIATION)


@dataclass(frozen=True)
class Request:
    """`sought` is the study's spec with the helping columns added."""

    spec: TableSpec
    sought: TableSpec
    names: Names
    mapping: ColumnMapping

    @classmethod
    def of(cls, spec: TableSpec, mapping: ColumnMapping) -> "Request":
        helpers = (*FAR_END, ROLE, SERVICE) if spec.end else (ADDRESS, VARIATION) * (spec.is_track and spec.has_places)
        own = {column.name for column in spec.columns}
        sought = replace(spec, columns=(*spec.columns, *(column for column in helpers if column.name not in own)))
        named = replace(spec, columns=tuple(column for column in sought.columns if column not in UNNAMED))
        request = cls(spec, sought, names_of(named), mapping)
        for name in mapping.columns:
            if not request.column(name):
                known = ", ".join(column.name for column in sought.columns)
                raise ValueError(f"the mapping fills {quoted(name)}, which this table lacks; its columns are {known}")
        return request

    def column(self, name: str) -> Column | None:
        """By its name, or by its quantity: `frequency` serves a study in MHz and one in GHz."""
        columns = self.sought.columns
        named = next((column for column in columns if column.name == name), None)
        like = next((column for column in columns if quantity_of(column) == name), None)
        return named or level_column(columns, name, density=False) or like


# Tried in this order on a header's words, with abbreviations spelt out.
_QUANTITIES = {
    "bandwidth": r"bandwidth|\bbw\b|\b(channel|chan|ch) (width|spacing|size)|emission|bandbreite|largeur|ancho|полос",
    "gain": r"gain|gewinn|ganancia|guadagno|ganho|zysk|\bzisk|kazanc|nyereseg|vinst|winst|усилен|增益|利得|이득",
    "eirp": r"eirp|\berp|\be i? ?r p\b|\bpire\b|radiated|strahlung|rayonnee|эиим",
    "power": r"power|pwr|^p\b|\b(psd|pt|ptx|txp|pout|moc|teho|effekt|guc|daya)\b|leistung|puissance|poten[cz]"
    r"|vermogen|vykon|teljesit|putere|snaga|мощн|功率|出力|電力|출력",
    "frequency": r"fre[qck]|\b(f|fc|f0|frq|band|carrier|qrg)\b|czestot|kmitocet|taajuus"
    r"|частот|频率|周波数|주파수|التردد",
    "bank": r"\b(bank|roll|phi)\b|querneigung",
    "pitch": r"\b(pitch|theta)\b",
    "elevation": r"tilt|elevation|neigung|inclina|\bdepression",
    "azimuth": r"az[iy]m|acim|bearing|direct?[ic]+on|heading|pointing|boresight|orienta|richtung|kierunek"
    r"|\b(dir|smer|yon)\b|ri[ck]+h?t(n)?ing|retning|suunta|азимут|方位",
    "height": r"height|altitude|\b(h|agl|hagl|haat|raat|rcagl)\b|mast(?!er)|tower|hohe|hoehe|hauteur"
    r"|alt[ue][rz]|hoogte|hojd|korkeus|wysokosc|vyska|yukseklik|magassag|cent(er|re) ?line|rad(iation)? cent|\bacl\b"
    r"|высот|高",
}
_BY_DIMENSION = {"power": "power", "power per bandwidth": "power", "gain": "gain", "frequency": "frequency"}
_OF_THE_SITE = re.compile(r"\b(site|ground|terrain|sea|asl|amsl|msl|gelande|sol)\b")
_OF_THE_ANTENNA = re.compile(r"antenn|mast|tower|agl|above ground|angle|azimuth")
_OTHER_THINGS = re.compile(
    r"\b(id|type|units?|name|number|no|code|source|error|accuracy|tolerance|stability|rate|speed|margin|threshold"
    r"|sensitivity|received|beamwidth|wind|relative|normali[sz]ed|engine|battery|supply|consumption"
    r"|com[0-9]|nav[0-9])\b"
)


def _plain(cell: str) -> str:
    return " ".join(key_of(word[0]) for word in words_of(split_capitals(cell[:80])))


def looks_like(cell: str, cells: Sequence[str]) -> str:
    """The quantity that a header, its unit or the unit in its cells suggests, if any."""
    end, text = split_end(cell[:80])
    words = _plain(text)
    if _OTHER_THINGS.search(words.replace("relative", "")):
        return ""
    quantity = next((name for name, pattern in _QUANTITIES.items() if re.search(pattern, words)), "")
    unit = find_unit(stated_unit(cell) or text) or find_unit(re.sub(r"^[^a-zA-Z]*", "", cells[0] if cells else ""))
    dimension = unit.dimension if unit else ""
    quantity = quantity or _BY_DIMENSION.get(dimension, "")
    if quantity in ("height", "elevation") and _OF_THE_SITE.search(words) and not _OF_THE_ANTENNA.search(words):
        return ""
    if not quantity and re.search(r"\b(latitude|longitude)", words):
        return "azimuth"  # a second place may be the link's other end
    if not quantity and dimension == "length" and "antenn" in words and not re.search("diam|size", words):
        return "height"
    if quantity == "elevation" and dimension == "length":
        return "height" if _OF_THE_ANTENNA.search(words) else ""
    return "" if (quantity, end) == ("power", "receiver") else quantity


def is_site_height(cell: str) -> bool:
    words = _plain(cell)
    is_height = re.search(f"elevation|{_QUANTITIES['height']}", words) and not _OF_THE_ANTENNA.search(words)
    return bool(is_height and (_OF_THE_SITE.search(words) or "altitude" in words))


def _may_mean(cell: str, column: Column, spec: TableSpec) -> bool:
    """False where renaming the header would pass one thing off as another."""
    words, unit = _plain(cell), stated_unit(cell)
    if _OTHER_THINGS.search(words) and column.kind != "text":
        return False
    if re.search(r"\b(low(er)?|high(er)?|upper|start|stop)\b", words) and spec.has_places:
        return False
    if column.name.startswith("flight_") and not unit:
        return False
    if spec.end and (split_end(cell)[0] not in ("", spec.end)) != column.name.startswith("far_"):
        return False
    if unit and not can_convert(unit, column.unit):
        return False
    if level_of(column):
        return named_level(cell) == level_of(column) and bool(unit)
    if spec.has_places and not column.required and quantity_of(column) in ("height", "elevation"):
        is_bare = re.fullmatch("(elevation|altitude)( m| ft)?", words)
        return looks_like(cell, ()) == quantity_of(column) and not is_bare
    return True


def renaming(cell: str, column: Column) -> str:
    """The column's own name ends in a unit, which must not replace another that the header gives."""
    unit = stated_unit(cell)
    name = "so" if not unit or is_same(unit, column.unit) else quoted(f"{quantity_of(column)} ({unit})")
    return f"{column.name}, rename it {name}"


def resembled(cell: str, absent: list[Column], names: Names, spec: TableSpec) -> Column | None:
    """The absent column that an unrecognised header was likely meant for."""
    text = cell[:80]
    starts = {key_of(text[: word.end()]) for word in words_of(text)[:4]}
    words = {key_of(word[0]) for word in words_of(text)}
    absent = [column for column in absent if _may_mean(text, column, spec)]
    best, best_ratio = None, 0.74
    if words & {"height", "altitude"}:
        best = next((column for column in absent if {"height", "altitude"} & set(column.name.split("_"))), None)
    for key, (column, rank) in names.items():
        if column in absent and len(key) > 2 and (rank < LOOSE or (len(key) > 8 and column.kind != "text")):
            # 'Antenna ERP' starts like 'antenna', so a text column's name must be the whole header.
            whole = column.kind == "text"
            near = (
                start
                for start in ({key_of(text)} if whole else starts)
                if abs(len(start) - len(key)) <= 2 + len(key) // 4 * (not whole)
            )
            ratio = max((SequenceMatcher(None, key, start).ratio() for start in near), default=0)
            if looks_like(text, ()) not in ("", "azimuth", quantity_of(column)) and ratio < 1 and key not in words:
                continue  # 'Antenna gain' is no misspelt 'antenna height'
            if (ratio := max(ratio, 0.8 * (key in words and not whole))) > best_ratio:
                best, best_ratio = column, ratio
    return best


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
    return has_rival or any(
        max(map(abs, possible_values(cell)), default=0) > _STEEPEST_DEG or cell.endswith(("m", "ft")) for cell in cells
    )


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
