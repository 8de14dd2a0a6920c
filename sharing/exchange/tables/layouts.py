"""The layouts that open with no set-up. Each is declared in data/layouts."""

import re
import tomllib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import PurePosixPath
from typing import Literal

from pydantic import Field

from sharing.exchange.formats.source import Row, Source
from sharing.exchange.tables.mapping import Declared, Pick, Texts
from sharing.exchange.tables.names import key_of
from sharing.model.errors import quoted
from sharing.model.tables import Doubt, TableSpec
from sharing.paths import DATA

_BRACKETED = re.compile(r"[(\[].*")


class KnownLayout(Declared):
    """Columns are named by their quantity, such as `height`; a header may have other spellings after '|'."""

    name: str
    holds: Literal["stations", "track"]
    recognise: Texts  # headers that it always has
    empty: Texts = ()
    ignore: Texts = ()  # headers that only look as if they mattered
    columns: dict[str, Pick] = Field(default_factory=dict)
    transmitter: dict[str, Pick] = Field(default_factory=dict)
    receiver: dict[str, Pick] = Field(default_factory=dict)
    note: str = ""
    advice: str = ""  # for a file that lacks a required column
    doubt: Doubt | None = None
    zero_is_ground: bool = False
    pressure_altitude: bool = False
    file: str = ""  # in an archive, the main file
    join: dict[str, str] = Field(default_factory=dict)  # further files, each with the column that joins it

    def picks(self, spec: TableSpec) -> dict[str, Pick]:
        return self.columns | (self.receiver if spec.end == "receiver" else self.transmitter)

    def headers(self) -> Iterable[str]:
        yield from self.ignore
        for pick in (*self.columns.values(), *self.transmitter.values(), *self.receiver.values()):
            yield from filter(None, (*pick.column, pick.unit_column, pick.type_column))


class HeaderRow:
    """Finds a column by the name that a layout or a mapping gives it."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        self._places: dict[str, int] = {}
        for spelt in (str.strip, key_of, lambda cell: key_of(_BRACKETED.sub("", cell))):
            for place, cell in enumerate(cells):
                self._places.setdefault(spelt(cell[:200]), place)

    def place(self, name: str) -> int | None:
        if re.fullmatch("#[1-9][0-9]{0,3}", name):
            return int(name[1:]) - 1 if int(name[1:]) <= len(self.cells) else None
        spellings = (name.strip(), *map(key_of, name.split("|")))
        return next((self._places[text] for text in spellings if text and text in self._places), None)

    def name(self, place: int) -> str:
        text = self.cells[place].strip()
        return text if self.place(text) == place else f"#{place + 1}"


@cache
def known_layouts() -> tuple[KnownLayout, ...]:
    """The most particular first."""
    paths = sorted((DATA / "layouts").glob("*.toml"))
    layouts = (KnownLayout.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths)
    return tuple(sorted(layouts, key=lambda layout: -len(layout.recognise)))


def layouts_for(spec: TableSpec) -> list[KnownLayout]:
    holds = "track" if spec.is_track else "stations"
    return [layout for layout in known_layouts() if layout.holds == holds] if spec.has_places else []


def recognise(row: HeaderRow, spec: TableSpec) -> KnownLayout | None:
    fitting = (layout for layout in layouts_for(spec) if all(row.place(name) is not None for name in layout.recognise))
    return next(fitting, None) if len(row.cells) > 3 else None


def _first_row(source: Source) -> list[str]:
    return next(source.rows(), (0, []))[1]


def _member(sources: list[Source], name: str, key: str) -> Source | None:
    named = (source for source in sources if PurePosixPath(source.sheet).name.lower() == name)
    return next((source for source in named if HeaderRow(_first_row(source)).place(key) is not None), None)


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
    own = HeaderRow(_first_row(main))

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
            if others := [(other, key) for other, key in others if HeaderRow(_first_row(main)).place(key) is not None]:
                return [_joined(main, others, layout)]
    return sources
