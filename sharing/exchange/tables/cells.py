"""A column of numbers, gathered in batches and settled once the whole file has been seen."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.exchange.tables.header import LEVELS, Header, level_of, with_level
from sharing.exchange.tables.names import key_of
from sharing.model.errors import quoted
from sharing.model.tables import Column, RowError
from sharing.quantities.angles import quick_angles, read_angle
from sharing.quantities.numbers import (
    MAY_BE_THOUSANDS,
    Formula,
    Stored,
    WrittenNumber,
    read_number,
    says_no_value,
    tidy,
)
from sharing.quantities.units import (
    DIPOLE_GAIN_DBI,
    can_convert,
    convert,
    is_same,
    leaves_bandwidth_open,
    refusal,
)
from sharing.radio.units import Floats

_PLAIN_BYTES = b"0123456789+-.,eE \n"
_ANY_TWO_WAYS = re.compile(r"[.,][0-9]{3} *\n")
_EAST_INSIDE = re.compile(r"E[0-9]")
# As in 28M0D7W: three figures with the unit for their point, then the class of emission.
_DESIGNATOR = re.compile(r"(?=[0-9HKMG]{4})([0-9]{1,3})([HKMG])([0-9]{0,2})(?:[A-Z][0-9X][A-Z][A-Z-]{0,2})?")
_DESIGNATOR_UNITS = {"H": "Hz", "K": "kHz", "M": "MHz", "G": "GHz"}
_MOST_CAUSES = 1000
_FLAGS = dict.fromkeys(("true", "t", "yes", "y"), 1.0) | dict.fromkeys(("false", "f", "no", "n"), 0.0)


def _conversion_note(name: str, given: list[str], wanted: str) -> str:
    if leaves_bandwidth_open(given[0], wanted):
        return f"The file gives {name} in 1 MHz: the reference bandwidth must be set to that."
    if is_same(given[0], "dB"):
        return f"Took {name} in dB as {wanted}."
    return f"Converted {name} from {', '.join(given)} to {wanted}."


class NumberColumn:
    def __init__(self, header: Header, in_workbook: bool) -> None:
        self.header = header
        self.column = header.column
        self.marks: set[str] = set()  # the decimal marks that its cells prove
        self.faults: dict[int, str] = {}  # by position, why a cell could not be read
        self._in_workbook = in_workbook
        self._unit = header.unit or self.column.unit
        self._is_coordinate = self.column.kind in ("latitude", "longitude")
        self._wraps = self.column.kind == "longitude" and self.column.high <= 180
        self._in_degrees = is_same(self._unit, "deg")
        self._wraps_as_read = self._wraps and self._in_degrees and "minus" not in header.remarks
        # No angle in degrees reaches a thousand, so there 1.234 can mean only one thing.
        self._may_be_thousands = not self._in_degrees
        self._count = 0
        self._values: list[Floats] = []
        self._two_ways: dict[str, list[int]] = {".": [], ",": []}
        self._own_units: dict[str, list[int]] = {}
        self._own_sign: list[int] = []
        self._wrapped = self._no_value = 0

    @property
    def is_bare(self) -> bool:
        """Whether nothing in the file gives the unit."""
        return not self.header.unit and not self._own_units

    def skip(self, count: int) -> None:
        self._values.append(np.full(count, np.nan))
        self._count += count

    def add(self, cells: Sequence[str], units: Sequence[str] = ()) -> None:
        """`units` are the cells of a neighbouring column."""
        if self.column.blanks and "-" in cells:
            self._no_value += cells.count("-")
            cells = ["" if cell == "-" else cell for cell in cells]
        values = self._plain(cells)
        if values is None:
            is_usual = self._is_coordinate and self._in_degrees and not self.header.remarks
            values = quick_angles(cells, self.column.kind) if is_usual else np.full(len(cells), np.nan)
            for offset in np.flatnonzero(np.isnan(values)).tolist():
                try:
                    values[offset] = self._one(cells[offset], self._count + offset)
                except ValueError as error:
                    self._fault(self._count + offset, str(error))
            units = units and [
                unit * (not cell.strip()[-1:].isalpha()) for cell, unit in zip(cells, units, strict=True)
            ]
        beside = np.array(units, dtype=object)
        for unit in filter(None, dict.fromkeys(units)):
            self._add_unit(unit, np.flatnonzero((beside == unit) & ~np.isnan(values)) + self._count)
        self._values.append(values)
        self._count += len(cells)

    def _fault(self, place: int, cause: str) -> None:
        self.faults[place] = cause if len(self.faults) < _MOST_CAUSES else "the cell cannot be read"

    def _add_unit(self, unit: str, positions: NDArray[np.intp]) -> None:
        places = positions.tolist()
        if not places or says_no_value(unit := unit.strip()) or not unit:
            return
        if unit in self._own_units or (can_convert(unit, self.column.unit) and len(self._own_units) <= 50):
            self._own_units.setdefault(unit, []).extend(places)
            return
        for place in places:
            self._fault(place, f"the unit {quoted(unit)} beside it {refusal(unit, self.column.unit)}")

    def _plain(self, cells: Sequence[str]) -> Floats | None:
        """The quick way, for a batch of bare numbers with one decimal mark."""
        text = "\n".join(cells) + "\n"
        if self._in_workbook or "dms" in self.header.remarks or text.encode().translate(None, _PLAIN_BYTES):
            return None
        mark = "," if "," in text else "."
        texts = text.replace(",", ".").split("\n")[:-1] if mark == "," else cells
        if (mark == "," and "." in text) or len(texts) != len(cells):
            return None
        if self._is_coordinate and "E" in text and _EAST_INSIDE.search(text):
            return None
        try:
            values = np.array(texts if all(texts) else [cell or "nan" for cell in texts], dtype=np.float64)
        except ValueError:
            return None
        two_ways = []
        if self._may_be_thousands and _ANY_TWO_WAYS.search(text):
            two_ways = [place for place, cell in enumerate(cells, self._count) if MAY_BE_THOUSANDS.fullmatch(cell)]
            self._two_ways[mark] += two_ways
        if text.count(mark) > len(two_ways):
            self.marks.add(mark)
        if self._wraps_as_read:
            for offset in np.flatnonzero(values > 180).tolist():
                values[offset] = self._west_of_180(texts[offset])
        return values

    def _west_of_180(self, text: str) -> float:
        """Subtracting from the digits, not from their float, gives the float of the signed longitude."""
        if not 180 < float(text) <= 360:
            return float(text)
        self._wrapped += 1
        return float(Decimal(text) - 360)

    def _one(self, cell: str, place: int) -> float:
        text = tidy(cell)
        if not text:
            return np.nan
        if self.column.kind == "flag" and text.casefold() in _FLAGS:
            return _FLAGS[text.casefold()]
        if self.column.blanks and says_no_value(text):
            self._no_value += 1
            return np.nan
        is_angle = self.column.unit == "deg" and not isinstance(cell, Stored) and len(text) < 100
        if is_angle and (angle := read_angle(text, self.column.kind)):
            degrees, named = angle
            if named and "minus" in self.header.remarks:
                self._own_sign.append(place)
            if not self._in_degrees:
                raise ValueError(f"{quoted(cell)} is in degrees, but the header says {self.header.unit}")
            if self._wraps_as_read and 180 < degrees <= 360:
                self._wrapped += 1
                degrees -= 360
            return float(degrees)
        if self.column.name == "flight_level":
            cell = text.removeprefix("FL") if text.startswith("FL") else cell
        if self.column.name.startswith("bandwidth") and (designator := _DESIGNATOR.fullmatch(text)):
            self._record(WrittenNumber("", _DESIGNATOR_UNITS[designator[2]]), cell, place)
            return float(f"{designator[1]}.{designator[3]}")
        try:
            reading = read_number(cell)
        except ValueError as error:
            raise ValueError(f"{error}; give {self.column.allowed()}") from None
        if "dms" in self.header.remarks and not reading.unit:
            raise ValueError(f"the header says DMS, but {quoted(cell)} has no separate parts; write it like 46°12'30\"")
        self._record(reading, cell, place)
        return self._west_of_180(reading.digits) if self._wraps_as_read and not reading.unit else float(reading.digits)

    def _record(self, reading: WrittenNumber, cell: str, place: int) -> None:
        if reading.unit:
            unit = reading.unit
            if unit not in self._own_units:
                if not can_convert(unit, self.column.unit) or len(self._own_units) > 50:
                    raise ValueError(f"the unit {quoted(unit)} of {quoted(cell)} {refusal(unit, self.column.unit)}")
                self._own_units[unit] = []
            self._own_units[unit].append(place)
        if reading.may_be_thousands and self._may_be_thousands:
            self._two_ways[reading.decimal_mark].append(place)
        elif reading.decimal_mark:
            self.marks.add(reading.decimal_mark)

    def _converted(self, values: Floats) -> Floats:
        converted = convert(values, self._unit, self.column.unit).copy()
        for unit, places in self._own_units.items():
            converted[places] = convert(values[places], unit, self.column.unit)
        return converted

    def _any_allowed(self, values: Floats, places: list[int]) -> bool:
        converted = self._converted(values)[places]
        return bool(np.any((converted >= self.column.low) & (converted <= self.column.high)))

    @property
    def has_doubtful_comma(self) -> bool:
        return bool(self._two_ways[","])

    def _settle_thousands(self, values: Floats, file_marks: set[str], notes: list[str]) -> None:
        """By the column's other cells, else by the rest of the file, else by the column's range."""
        marks = self.marks or file_marks
        for mark, places in self._two_ways.items():
            if not places or marks == {mark}:
                continue
            large = values.copy()
            large[places] = np.rint(1000 * values[places])
            fits_small, fits_large = self._any_allowed(values, places), self._any_allowed(large, places)
            written = quoted(f"{values[places[0]]:.3f}".replace(".", mark))
            if len(marks) == 1 or (fits_large and not fits_small):
                values[places] = large[places]
                notes.append(f"In {self.column.name}, {written} was read as {large[places[0]]:.0f}.")
            elif fits_large:
                both = f"{values[places[0]]:.3f} or {large[places[0]]:.0f}"
                cause = f"{written} may mean {both}; remove the thousands separators, or write a fourth decimal"
                raise RowError(places[0], self.column.name, cause)

    def _check_bare_cells(self, values: Floats) -> None:
        """Beside cells that name another unit, a bare number under a bare header could be in either."""
        others = [unit for unit in self._own_units if not is_same(unit, self.column.unit)]
        if others and not self.header.unit:
            bare = ~np.isnan(values) & (values != 0)
            bare[[place for places in self._own_units.values() for place in places]] = False
            cause = f"the cell has no unit, while others are in {others[0]}; give it one, or give the header one"
            self.faults |= dict.fromkeys(np.flatnonzero(bare).tolist(), cause)

    def finish(self, file_marks: set[str], notes: list[str]) -> Floats:
        name, wanted = self.column.name, self.column.unit
        values = np.concatenate(self._values or [np.empty(0)])
        self._values.clear()
        self._check_bare_cells(values)
        self._settle_thousands(values, file_marks, notes)
        values = self._converted(values)
        if others := [unit for unit in (self._unit, *self._own_units) if not is_same(unit, wanted)]:
            notes.append(_conversion_note(name, list(dict.fromkeys(others)), wanted))
        if "minus" in self.header.remarks:
            values[self._own_sign] = -values[self._own_sign]
            if signed := set(np.flatnonzero(values < 0).tolist()) - set(self._own_sign):
                cause = f"the cell has a minus sign and the header {quoted(self.header.text)} a hemisphere; give one"
                raise RowError(min(signed), name, cause)
            values = -values
            notes.append(f"{quoted(self.header.text)} counts south or west as positive, so its signs were changed.")
        if self.header.negated or (self.header.pick and self.header.pick.negate):
            values = -values
            notes.append(f"The signs of {quoted(self.header.text)} were changed.")
        if self._wraps:
            for place in np.flatnonzero(values > 180).tolist():
                values[place] = self._west_of_180(repr(float(values[place])))
        if self._wrapped:
            notes.append(f"In {name}, {self._wrapped} value(s) from 180° to 360° were read as west.")
        if self._no_value:
            notes.append(f"In {name}, {self._no_value} cell(s) such as n/a were read as empty.")
        return values


_GUARDED = tuple("'" + start for start in "=+-@\t\r")


def _cleaned(cell: str, guarded: bool) -> str:
    text = unicodedata.normalize("NFC", cell.replace("\0", "").replace("\xa0", " ").strip())
    return text[1:] if guarded and text.startswith(_GUARDED) else str(text)


class TextColumn:
    def __init__(self, header: Header, in_workbook: bool) -> None:
        self.header = header
        self._in_workbook = in_workbook
        self._texts: list[str] = []
        self._formulas = 0
        self._seen: dict[str, str] = {}

    def add(self, cells: Sequence[str]) -> None:
        if self._in_workbook:
            self._formulas += sum(isinstance(cell, Formula) for cell in cells)
        joined = "".join(cells)
        if self._in_workbook or not joined.isascii() or "'" in joined or "\0" in joined:
            self._texts += [_cleaned(cell, not self._in_workbook) for cell in cells]
        else:
            texts = list(map(str.strip, cells))
            # A register repeats a few words a million times; one copy of each will do.
            self._texts += map(self._seen.setdefault, texts, texts) if len(self._seen) < 1000 else texts

    def _choice(self, text: str) -> str:
        spellings = (text, self.header.legend.get(text.casefold(), text))
        for fold in (str.casefold, key_of):
            for spelling in spellings:
                for choice in self.header.column.choices:
                    if fold(choice) == fold(spelling) and not text.startswith("-"):
                        return choice
        return text

    def finish(self, notes: list[str]) -> "pd.Series[str]":
        column, texts = self.header.column, self._texts
        if column.choices:
            choices = {text: self._choice(text) for text in list(dict.fromkeys(texts))[:1000]}
            texts = [choices.get(text, text) for text in texts]
        if self._formulas:
            notes.append(f"In {column.name}, {self._formulas} formula(s) with no saved value were read as text.")
        return pd.Series(texts, dtype="str")


_UNIT_IN_CELL = re.compile(r"[dkmMwW].*")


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
        radiated = [level for level in ("eirp", "erp") if LEVELS[level].search(f"{beside} {kind}")]
        beside = LEVELS["erp"].sub("", LEVELS["eirp"].sub("", beside)).strip(" ,;")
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
