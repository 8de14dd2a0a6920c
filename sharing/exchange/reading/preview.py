"""A file's first rows and what was made of them, for a user who is to say which column is which."""

from dataclasses import dataclass

from sharing.exchange.reading.columns.headers import Header
from sharing.exchange.reading.columns.known import HeaderRow
from sharing.exchange.reading.columns.layout import candidates_in
from sharing.exchange.reading.columns.matching import one_for_each_column, with_date
from sharing.exchange.reading.columns.request import Request
from sharing.exchange.reading.columns.searching import best_source
from sharing.exchange.reading.containers import open_file
from sharing.exchange.reading.mapping import ColumnMapping, Pick
from sharing.exchange.reading.source import Row
from sharing.model.tables import Table, TableSpec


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
        sources = open_file(content, name, spec)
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
