"""A file's first rows and what was made of them, for a user who is to say which column is which."""

from dataclasses import dataclass

from sharing.exchange.formats.opening import open_file
from sharing.exchange.formats.source import Row, filled_cells
from sharing.exchange.tables.columns import ADDRESS, SERVICE, VARIATION, Request, one_for_each_column, with_date
from sharing.exchange.tables.header import Header, level_of
from sharing.exchange.tables.layouts import HeaderRow
from sharing.exchange.tables.mapping import ColumnMapping, Pick
from sharing.exchange.tables.search import best_source, candidates_in
from sharing.model.tables import Column, Table, TableSpec
from sharing.quantities.units import can_convert, find_unit


@dataclass(frozen=True)
class Preview:
    """`sought` has the columns that can be filled, and `headers` fill some of them."""

    sought: TableSpec
    header: HeaderRow
    header_row: int
    rows: list[Row]
    headers: list[Header]
    sheet: str
    sheets: list[str]

    def pick_of(self, header: Header) -> Pick:
        """The entry of a mapping that would read this header as it was read."""
        name = self.header.name
        return Pick(
            column=tuple(map(name, (header.place, *header.parts))),
            unit=header.unit * header.unit_fits,
            unit_column="" if header.unit_place is None else name(header.unit_place),
            type_column="" if header.type_place is None else name(header.type_place),
            part=header.pick.part if header.pick else 0,
            negate=header.negated or bool(header.pick and header.pick.negate),
            empty=header.pick.empty if header.pick else (),
        )


def preview(content: bytes, name: str, spec: TableSpec, mapping: ColumnMapping) -> Preview | None:
    """None for a file that has no rows to show."""
    try:
        sources = open_file(content, name, spec, mapping.encoding)
        if isinstance(sources, Table):
            return None
        request = Request.of(spec, mapping)
        best = best_source(candidates_in(sources, request))
    except ValueError:
        return None
    if not best.head:
        return None
    number, cells = best.head[best.index]
    headers = []
    for column in request.sought.columns:
        try:
            headers += one_for_each_column([h for h in best.found if h.column == column], cells, number, request.sought)
        except ValueError:
            continue  # two headers give it, and the user is to choose
    headers = [with_date(header, cells, best.below[:2]) for header in headers]
    sheets = list(dict.fromkeys(source.sheet for source in sources))
    return Preview(request.sought, HeaderRow(cells), number, best.below, headers, best.source.sheet, sheets)


AS_READ = "As read"
_UNITS = "m ft km FL NM deg rad mrad gon s ms min h Hz kHz MHz GHz dBi dBd dBW dBm W mW kW"
_DENSITIES = "dBW/MHz dBm/MHz dBW/4kHz dBW/kHz dBm/kHz dBW/Hz dBm/Hz"
_FOLLOWING = {"Minutes follow": 1, "Minutes, seconds follow": 2, "Minutes, seconds, letter follow": 3}
_PAIR = {"First of a pair": 1, "Second of a pair": 2}
_DOWN, _DATED = "deg, down positive", "Date stands before"


@dataclass(frozen=True)
class Slot:
    """One quantity. A level is one slot, whose unit says whether it is a total or a density."""

    name: str
    column: Column
    place: int | None
    pick: Pick  # as it is read now
    ways: dict[str, dict[str, object]]  # by label, what each changes in a pick

    def picked(self, place: int | None, way: str, preview: Preview) -> Pick:
        if place is None:
            return Pick()
        name, last = preview.header.name, len(preview.header.cells) - 1
        pick = self.pick if place == self.place else Pick(column=(name(place),))
        if way in _FOLLOWING:
            return Pick(column=tuple(map(name, range(place, min(place + _FOLLOWING[way], last) + 1))))
        if way == _DATED:
            return Pick(column=(name(place), name(max(place - 1, 0))))
        return pick.model_copy(update=self.ways[way])


def _ways(column: Column, siblings: list[Column], preview: Preview) -> dict[str, dict[str, object]]:
    ways: dict[str, dict[str, object]] = {AS_READ: {}}
    if column.kind in ("latitude", "longitude"):
        ways |= {label: {"part": part} for label, part in _PAIR.items()}
        return ways | {label: {} for label in _FOLLOWING}

    def fits(unit: str) -> bool:
        return find_unit(unit) is not None and any(can_convert(unit, other.unit) for other in siblings)

    for unit in filter(fits, f"{_UNITS} {_DENSITIES}".split()):
        ways[unit] = {"unit": unit, "unit_column": "", "negate": False}
    for place in range(len(preview.header.cells)):
        if any(map(fits, filled_cells(preview.rows[:10], place))):
            ways[f"Unit in {preview.header.name(place)}"] = {"unit": "", "unit_column": preview.header.name(place)}
    if column.name == "elevation_deg":
        ways[_DOWN] = {"unit": "deg", "negate": True}
    return ways | ({_DATED: {}} if column.kind == "time" else {})


def slots(preview: Preview) -> list[Slot]:
    """The required ones first."""
    groups: dict[str, list[Column]] = {}
    for column in sorted(preview.sought.columns, key=lambda column: not column.required):
        if column not in (SERVICE, ADDRESS, VARIATION):
            groups.setdefault(level_of(column) or column.name, []).append(column)
    found = []
    for name, columns in groups.items():
        header = next((header for header in preview.headers if header.column in columns), None)
        place, pick = (header.place, preview.pick_of(header)) if header else (None, Pick())
        column = header.column if header else min(columns, key=lambda column: len(column.name))
        found.append(Slot(name, column, place, pick, _ways(column, columns, preview)))
    return found
