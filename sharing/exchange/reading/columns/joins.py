"""A register that comes as several files in one archive, joined into one table."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import PurePosixPath

from sharing.exchange.reading.columns.known import HeaderRow, KnownLayout, layouts_for
from sharing.exchange.reading.source import Row, Source
from sharing.model.errors import quoted
from sharing.model.tables import TableSpec


def _header(source: Source) -> list[str]:
    return next(source.rows(), (0, []))[1]


def _member(sources: list[Source], name: str, key: str) -> Source | None:
    named = (source for source in sources if PurePosixPath(source.sheet).name.lower() == name)
    return next((source for source in named if HeaderRow(_header(source)).place(key) is not None), None)


def _lookup(source: Source, key: str, layout: KnownLayout, own: HeaderRow) -> tuple[list[str], dict[str, list[str]]]:
    """The headers that the layout reads and the main file lacks, and their cells by key."""
    rows = source.rows()
    header = HeaderRow(next(rows)[1])
    found = {header.place(name) for name in layout.headers() if own.place(name) is None}
    places = sorted(place for place in found if place is not None)
    key_place = header.place(key) or 0
    by_key: dict[str, list[str]] = {}
    for number, cells in rows:
        if len(cells) == len(header.cells) and cells[key_place]:
            values = [cells[place] for place in places]
            if by_key.setdefault(cells[key_place], values) != values:
                raise ValueError(
                    f"{source.sheet}, row {number}, column {key}: {quoted(cells[key_place])} is given twice"
                )
    return [header.cells[place] for place in places], by_key


def _joined(main: Source, others: list[tuple[Source, str]], layout: KnownLayout) -> Source:
    own = HeaderRow(_header(main))

    @cache
    def lookups() -> list[tuple[int, list[str], dict[str, list[str]]]]:
        return [(own.place(key) or 0, *_lookup(source, key, layout, own)) for source, key in others]

    def rows() -> Iterator[Row]:
        tables, width = lookups(), len(own.cells)
        for number, cells in main.rows():
            if len(cells) == width:
                for place, header, by_key in tables:
                    cells += header if number == 1 else by_key.get(cells[place]) or [""] * len(header)
            elif len(cells) > width:
                cells[width:width] = [""] * sum(len(header) for _, header, _ in tables)  # the excess stays an excess
            yield number, cells

    note = f"Joined {main.sheet} with {' and '.join(f'{source.sheet} on {key}' for source, key in others)}."
    return replace(main, rows=rows, notes=(*main.notes, note))


def with_joins(sources: list[Source], spec: TableSpec) -> list[Source]:
    for layout in layouts_for(spec):
        if layout.join and (main := _member(sources, layout.file, next(iter(layout.join.values())))):
            others = [(other, key) for name, key in layout.join.items() if (other := _member(sources, name, key))]
            if others := [(other, key) for other, key in others if HeaderRow(_header(main)).place(key) is not None]:
                return [_joined(main, others, layout)]
    return sources
