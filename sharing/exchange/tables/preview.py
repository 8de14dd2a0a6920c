"""For a user who is to say which column is which: a file's first rows, what was made of them, and the choices."""

from dataclasses import dataclass

from sharing.exchange.formats.opening import open_file
from sharing.exchange.formats.source import Row, filled_cells
from sharing.exchange.tables.columns import headers_for
from sharing.exchange.tables.header import Header, level_of
from sharing.exchange.tables.mapping import ColumnMapping, HeaderRow, Pick
from sharing.exchange.tables.request import ADDRESS, FAR, NOISE, SERVICE, VARIATION, Request
from sharing.exchange.tables.search import best_source, candidates_in
from sharing.model.tables import BORROWED, Column, Table, TableSpec
from sharing.quantities.units import can_convert, find_unit

AS_READ = "As read"
_UNITS = (
    "m ft km FL NM deg rad mrad gon s ms µs min h Hz kHz MHz GHz dBi dBd dBW dBm W mW kW "
    "dBW/MHz dBm/MHz dBW/4kHz dBW/kHz dBm/kHz dBW/Hz dBm/Hz"
)
# Ways of writing that take in this many of the columns to the right.
_FOLLOWING = {
    "Letter follows": 1,
    "Minutes follow": 1,
    "Minutes, seconds follow": 2,
    "Minutes, seconds, letter follow": 3,
}
_DATED = "Date stands before"


@dataclass(frozen=True)
class Preview:
    """A file's header and first rows. `sought` has the columns that can be filled, and `headers` fill some of them."""

    sought: TableSpec
    header: HeaderRow
    header_row: int  # 0 where the file has none
    rows: list[Row]
    headers: list[Header]
    sheet: str
    sheets: list[str]

    def pick_of(self, header: Header) -> Pick:
        """Return the entry of a mapping that would read this header as it was read."""
        name = self.header.name
        found = {
            "column": tuple(map(name, (header.place, *header.parts))),
            "unit": header.unit if header.unit_fits else "",
            "unit_column": "" if header.unit_place is None else name(header.unit_place),
            "type_column": "" if header.type_place is None else name(header.type_place),
        }
        return header.pick.model_copy(update=found)


def preview(content: bytes, name: str, spec: TableSpec, mapping: ColumnMapping) -> Preview | None:
    """Return the preview of a file, even of one that is refused; None if it has no rows to show."""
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
    number, cells = row = best.head[best.index]
    headers = []
    for column in request.sought.columns:
        try:
            headers += headers_for(column, best.found, row, best.below, request)
        except ValueError:
            continue  # two headers give it, and the user is to choose
    if best.assignment.known and best.assignment.known.record:
        number = 0
    sheets = list(dict.fromkeys(source.sheet for source in sources))
    return Preview(request.sought, HeaderRow(cells), number, best.below, headers, best.source.sheet, sheets)


@dataclass(frozen=True)
class Slot:
    """One quantity that can be mapped. A level is one slot, whose unit says whether it is a total or a density."""

    name: str
    column: Column
    place: int | None
    pick: Pick  # as it is read now
    ways: dict[str, dict[str, object]]  # by the label of each way of writing it, what that changes in a pick

    def picked(self, place: int | None, way: str, preview: Preview) -> Pick:
        """Return the mapping's entry for the column at this place, written in this way."""
        if place is None:
            return Pick()
        name = preview.header.name
        if way in _FOLLOWING:
            places = range(place, len(preview.header.cells))[: 1 + _FOLLOWING[way]]
            return Pick(column=tuple(map(name, places)))
        if way == _DATED:
            return Pick(column=(name(place), name(max(place - 1, 0))))
        pick = self.pick if place == self.place else Pick(column=(name(place),))
        return pick.model_copy(update=self.ways[way])


def _ways(column: Column, siblings: list[Column], preview: Preview) -> dict[str, dict[str, object]]:
    """Return the ways in which a quantity may be written. Its `siblings` are the columns that share its slot."""
    ways: dict[str, dict[str, object]] = {AS_READ: {}}
    if column.kind == "longitude":
        ways |= {"O is east": {"letter_o": "east"}, "O is west": {"letter_o": "west"}}
    if column.kind in ("latitude", "longitude"):
        ways |= {"First of a pair": {"part": 1}, "Second of a pair": {"part": 2}, "10⁻⁷ deg": {"scale": 1e-7}}
        return ways | {label: {} for label in _FOLLOWING}

    def fits(unit: str) -> bool:
        return find_unit(unit) is not None and any(can_convert(unit, other.unit) for other in siblings)

    for unit in filter(fits, _UNITS.split()):
        ways[unit] = {"unit": unit, "unit_column": "", "negate": False}
    for place in range(len(preview.header.cells)):
        if any(map(fits, filled_cells(preview.rows[:10], place))):
            ways[f"Unit in {preview.header.name(place)}"] = {"unit": "", "unit_column": preview.header.name(place)}
    if column.name == "elevation_deg":
        ways["deg, down positive"] = {"unit": "deg", "negate": True}
    if column.kind == "time":
        ways[_DATED] = {}
    return ways


def slots(preview: Preview) -> list[Slot]:
    """Return the quantities that can be mapped, the required ones first. A far end's come once it has a place."""
    has_far_end = any(header.column.name == "far_latitude_deg" for header in preview.headers)
    groups: dict[str, list[Column]] = {}
    for column in sorted(preview.sought.columns, key=lambda column: not column.required):
        is_idle = column.name.startswith(FAR) and column.kind in ("number", "text") and not has_far_end
        if column not in (SERVICE, ADDRESS, VARIATION, NOISE, BORROWED) and not is_idle:
            groups.setdefault(level_of(column) or column.name, []).append(column)
    found = []
    for name, columns in groups.items():
        header = next((header for header in preview.headers if header.column in columns), None)
        column = header.column if header else min(columns, key=lambda column: len(column.name))
        pick = preview.pick_of(header) if header else Pick()
        found.append(Slot(name, column, header.place if header else None, pick, _ways(column, columns, preview)))
    return found
