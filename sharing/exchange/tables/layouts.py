"""The layouts that open with no set-up, each declared in data/layouts; and registers that come as several files."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import PurePosixPath
from typing import Literal

from pydantic import Field

from sharing.exchange.formats.source import Row, Source
from sharing.exchange.tables.mapping import ColumnMapping, HeaderRow
from sharing.model.tables import TableSpec
from sharing.paths import DATA
from sharing.words import quoted


class KnownLayout(ColumnMapping):
    """A mapping that applies by itself, to any file that has the headers in `recognise`."""

    name: str
    holds: Literal["stations", "track"]
    record: dict[str, str] = Field(default_factory=dict)  # where there is no header: patterns that a row's cells match
    advice: str = ""  # for a file that lacks a required column

    def fits(self, row: HeaderRow, record: Sequence[str]) -> bool:
        """Say whether a file is in this layout, from its headers or, if it has none, from its first `record`."""
        if bool(record) != bool(self.record) or any(row.place(name) is None for name in self.recognise):
            return False
        return all(re.fullmatch(form, record[row.place(name) or 0].strip()) for name, form in self.record.items())


@cache
def known_layouts() -> tuple[KnownLayout, ...]:
    """Return the declared layouts, the most particular first."""
    paths = sorted((DATA / "layouts").glob("*.toml"))
    layouts = (KnownLayout.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths)
    return tuple(sorted(layouts, key=lambda layout: -len(layout.recognise)))


def _layouts_for(spec: TableSpec) -> list[KnownLayout]:
    holds = "track" if spec.is_track else "stations"
    return [layout for layout in known_layouts() if layout.holds == holds and spec.has_places]


def recognise(row: HeaderRow, spec: TableSpec, record: Sequence[str] = ()) -> KnownLayout | None:
    """Return the known layout with these headers or, in a file that has none, with this first `record`."""
    return next((layout for layout in _layouts_for(spec) if len(row.cells) > 3 and layout.fits(row, record)), None)


def _headers_of(source: Source) -> HeaderRow:
    return HeaderRow(next(source.rows(), (0, []))[1])


def _member(sources: list[Source], name: str, key: str) -> Source | None:
    """Return an archive's file of this name, split in the way that shows the header `key`."""
    named = (source for source in sources if PurePosixPath(source.sheet).name.lower() == name.lower())
    return next((source for source in named if _headers_of(source).place(key) is not None), None)


def _lookup(source: Source, key: str, wanted: list[str]) -> tuple[list[str], dict[str, list[str]]]:
    """Return those of the wanted headers that a file has, and the cells under them for each value of `key`."""
    rows = source.rows()
    header = HeaderRow(next(rows)[1])
    places = sorted(header.places(wanted))
    key_place = header.place(key) or 0
    by_key: dict[str, list[str]] = {}
    for number, cells in rows:
        if len(cells) == len(header.cells) and cells[key_place]:
            values = [cells[place] for place in places]
            if by_key.setdefault(cells[key_place], values) != values:
                where = f"{source.sheet}, row {number}, column {key}"
                raise ValueError(f"{where}: {quoted(cells[key_place])} is given twice")
    return [header.cells[place] for place in places], by_key


def _joined(main: Source, others: list[tuple[Source, str]], mapping: ColumnMapping) -> Source:
    """Return the main file with the mapped columns of the others, each found by its key, added on the right."""
    own = _headers_of(main)
    wanted = [name for name in mapping.headers() if own.place(name) is None]
    lookups = [(own.place(key) or 0, *_lookup(source, key, wanted)) for source, key in others]
    width = len(own.cells)

    def rows() -> Iterator[Row]:
        for number, cells in main.rows():
            added: list[str] = []
            for key_place, headers, by_key in lookups if len(cells) >= width else ():
                added += headers if number == 1 else by_key.get(cells[key_place]) or [""] * len(headers)
            yield number, cells[:width] + added + cells[width:]  # an excess of cells stays an excess

    note = f"Joined {main.sheet} with {' and '.join(f'{source.sheet} on {key}' for source, key in others)}."
    return replace(main, rows=rows, notes=(*main.notes, note))


def joined_register(sources: list[Source], spec: TableSpec, mapping: ColumnMapping) -> Source | None:
    """Return the one table that an archive's files make, if the mapping or a known layout says how to join them."""
    for declared in (mapping, *_layouts_for(spec)):
        main = _member(sources, declared.sheet, next(iter(declared.join.values()))) if declared.join else None
        if main is None:
            continue
        members = ((_member(sources, name, key), key) for name, key in declared.join.items())
        others = [(other, key) for other, key in members if other and _headers_of(main).place(key) is not None]
        if others:
            return _joined(main, others, declared)
    return None
