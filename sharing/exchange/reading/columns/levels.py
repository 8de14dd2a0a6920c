"""Powers, e.i.r.p.s and e.r.p.s. The unit says whether one is a total or a density, and may change from row to row."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from sharing.exchange.reading.cells.number_column import NumberColumn
from sharing.exchange.reading.cells.units import DIPOLE_GAIN_DBI, can_convert, find_unit
from sharing.exchange.reading.columns.headers import Header, split_capitals
from sharing.exchange.reading.columns.synonyms import LOOSE, OWN, key_of
from sharing.model.tables import Column
from sharing.radio.units import Floats


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W_])(?:{pattern})(?![^\W_])", re.IGNORECASE)


_LEVELS = {
    "eirp": _words(r"e\.?i\.?r\.?p\.?|p\.?i\.?r\.?e\.?|эиим|(?:equivalent|effective) isotropic(?:ally)? radiated"),
    "erp": _words(r"e\.?r\.?p\.?|effective radiated|(?-i:PAR|PRA)|p\.a\.r\.?|p\.r\.a\.?"),
    "power": _words("power|pwr|psd|puissance|pot[eê]ncia|potenza|leistung|sendeleistung|мощность"),
}
_DENSITY = _words("(?:spectral )?density|psd")
_FILLERS = _words(
    "tx|transmit(?:ter|ted)?|antenna|ant|station|max(?:imum)?|peak|total|output|carrier|licen[sc]ed|nominal|value"
)
_UNIT_IN_CELL = re.compile(r"[dkmMwW].*")


def level_of(column: Column) -> str:
    level = column.name.partition("_")[0]
    return level if level in _LEVELS and column.kind == "number" else ""


def _is_density(unit: str) -> bool:
    found = find_unit(unit)
    return found is not None and found.dimension.endswith("bandwidth")


def level_column(columns: Sequence[Column], level: str, density: bool) -> Column | None:
    """A study with no column for an e.r.p. takes it as an e.i.r.p."""
    for wanted in (level, *["eirp"] * (level == "erp")):
        for column in columns:
            if level_of(column) == wanted and _is_density(column.unit) == density:
                return column
    return None


def named_level(text: str) -> str:
    return next((level for level, words in _LEVELS.items() if words.search(text)), "")


def with_level(header: Header, columns: Sequence[Column], level: str, unit: str) -> Header:
    """The header, under the column that suits this level and unit if there is one."""
    column = level_column(columns, level, _is_density(unit or header.column.unit))
    return replace(header, column=column, level=level, unit=unit) if column else replace(header, unit=unit)


def level_header(place: int, cell: str, columns: Sequence[Column]) -> Header | None:
    """Its words may come in any order, as in 'Max. Tx power density (dBm/Hz)' or 'Power (dBW EIRP)'."""
    shown = " ".join(cell.split())
    text = split_capitals(unicodedata.normalize("NFKC", shown))
    if not (level := named_level(text)) or key_of(text) == "power":
        return None
    rest, fillers = _FILLERS.subn(" ", text)
    for words in (_DENSITY, *_LEVELS.values()):
        rest = words.sub(" ", rest)
    unit = rest.strip(" _,;:-/.*+()[]{}")
    unit += ")" * (unit.count("(") - unit.count(")"))
    column = level_column(columns, level, _is_density(unit) or bool(_DENSITY.search(text)))
    if not column or (unit and not can_convert(unit, column.unit)):
        return None
    return Header(place, shown, column, LOOSE if fillers else OWN, unit, level=level)


class LevelColumn:
    """Hands each cell to the column that its row's unit and type call for."""

    def __init__(self, header: Header, columns: Sequence[Column], in_workbook: bool) -> None:
        self.header = header
        self.parts: dict[Header, NumberColumn] = {}
        self._columns = columns
        self._in_workbook = in_workbook
        self._count = 0
        self._route = lru_cache(maxsize=256)(self._find_route)
        self._part(header)

    def _part(self, header: Header) -> NumberColumn:
        header = replace(header, level=header.level or level_of(header.column))
        if header not in self.parts:
            self.parts[header] = NumberColumn(header, self._in_workbook)
            self.parts[header].skip(self._count)
        return self.parts[header]

    def _find_route(self, own_unit: str, beside: str, kind: str) -> tuple[NumberColumn, str]:
        """The collector, and the unit that stands beside the cell."""
        header = self.header
        radiated = [level for level in ("eirp", "erp") if _LEVELS[level].search(f"{beside} {kind}")]
        beside = _LEVELS["erp"].sub("", _LEVELS["eirp"].sub("", beside)).strip(" ,;")
        level = radiated[0] if radiated else header.level or level_of(header.column)
        routed = with_level(header, self._columns, level, own_unit or beside or header.unit)
        return self._part(replace(routed, unit=header.unit * can_convert(header.unit, routed.column.unit))), beside

    def add(self, cells: Sequence[str], units: Sequence[str], kinds: Sequence[str]) -> None:
        none = [""] * len(cells)
        own_units = none
        if _UNIT_IN_CELL.search("".join(cells)):
            own_units = [found[0] if (found := _UNIT_IN_CELL.search(cell)) else "" for cell in cells]
        routes = list(map(self._route, own_units, units or none, kinds or none))
        takers = {taker for taker, _ in routes}
        for part in self.parts.values():
            if part in takers:
                own = [cell if taker is part else "" for cell, (taker, _) in zip(cells, routes, strict=True)]
                part.add(own, [beside for _, beside in routes] if units else ())
            else:
                part.skip(len(cells))
        self._count += len(cells)


def as_its_column(values: Floats, header: Header) -> Floats:
    """An e.r.p. that stands in for an e.i.r.p. gains the dipole's 2.15 dB."""
    if (header.level, level_of(header.column)) != ("erp", "eirp"):
        return values
    in_decibels = header.column.unit.startswith("dB")
    return values + float(DIPOLE_GAIN_DBI) if in_decibels else values * 10 ** (float(DIPOLE_GAIN_DBI) / 10)
