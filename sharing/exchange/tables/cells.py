"""Columns of numbers, levels and text. Each collects its cells in batches, and is settled once all have been seen.

A cell's position is its row's among all the rows of data.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

import numpy as np
import pandas as pd

from sharing.exchange.tables.header import LEVELS, Header, level_of, with_level
from sharing.exchange.tables.names import key_of
from sharing.exchange.tables.times import check_not_day_numbers
from sharing.model.tables import Column, RowError
from sharing.quantities.angles import HEMISPHERES, quick_angles, read_angle
from sharing.quantities.numbers import (
    MAY_BE_THOUSANDS,
    Formula,
    Stored,
    read_designator,
    read_number,
    says_no_value,
    tidy,
)
from sharing.quantities.units import DIPOLE_GAIN_DBI, can_convert, convert, is_same, leaves_bandwidth_open, refusal
from sharing.radio.units import Floats
from sharing.words import quoted

_PLAIN_BYTES = b"0123456789+-.,eE \n"
_THREE_DECIMALS = re.compile(r"[.,][0-9]{3} *\n")
_EAST_INSIDE = re.compile(r"E[0-9]")  # 010E30 is a longitude, and no power of ten
_UNIT_OF_LEVEL = re.compile(r"[dkmMwW].*")
_YES = ("true", "t", "yes", "y", "x", "ja", "wahr", "oui", "vrai", "si", "sí", "sim")
_NO = ("false", "f", "no", "n", "nein", "falsch", "non", "faux", "não")
_FLAGS = dict.fromkeys(_YES, 1.0) | dict.fromkeys(_NO, 0.0)
_GUARDED = tuple("'" + start for start in "=+-@\t\r")  # as an exported CSV marks text that looks like a formula
_MOST_CAUSES = 1000
_MOST_UNITS = 50
_LOWEST_LINK_GHZ = 0.1


class NumberColumn:
    """Collects the numbers under one header, and gives them in the unit of its column."""

    def __init__(self, header: Header, in_workbook: bool) -> None:
        self.header = header
        self.column = header.column
        self.marks: set[str] = set()  # the decimal marks that its own cells prove
        self.file_marks: set[str] = set()  # and those that the whole file does
        self.faults: dict[int, str] = {}  # by position, why a cell could not be read
        self._in_workbook = in_workbook
        self._unit = header.unit or self.column.unit
        # No angle in degrees reaches a thousand, so there 1.234 can mean only one thing.
        self._in_degrees = is_same(self._unit, "deg") and header.pick.scale == 1
        self._count = 0
        self._batches: list[Floats] = []
        # The positions of the cells that need more: by the mark that may part thousands, and by a unit of their own.
        self._may_be_thousands: dict[str, list[int]] = {".": [], ",": []}
        self._own_units: dict[str, list[int]] = {}
        self._own_hemisphere: list[int] = []
        self._no_value = 0
        self._wrapped = 0

    @property
    def is_bare(self) -> bool:
        """Whether nothing in the file gives the unit."""
        return not self.header.unit and not self._own_units

    @property
    def units(self) -> list[str]:
        """Every unit that the cells are written in."""
        return list(dict.fromkeys((self._unit, *self._own_units)))

    @property
    def has_doubtful_comma(self) -> bool:
        return bool(self._may_be_thousands[","])

    def skip(self, count: int) -> None:
        """Add this many empty cells."""
        self._batches.append(np.full(count, np.nan))
        self._count += count

    def add(self, cells: Sequence[str], units: Sequence[str] = ()) -> None:
        """Add a batch of cells, with the `units` that a neighbouring column gives for them."""
        if self.column.blanks and "-" in cells:
            self._no_value += cells.count("-")
            cells = ["" if cell == "-" else cell for cell in cells]
        values = self._plain_batch(cells)
        if values is None:
            values = self._mixed_batch(cells)
            # A cell's own unit comes before the neighbour's.
            units = ["" if cell.strip()[-1:].isalpha() else unit for cell, unit in zip(cells, units, strict=False)]

        beside = np.array(units, dtype=object)
        for unit in dict.fromkeys(units):
            if unit.strip() and not says_no_value(unit.strip()):
                positions = np.flatnonzero((beside == unit) & ~np.isnan(values)) + self._count
                self._give_unit(unit.strip(), positions.tolist(), "beside it")
        self._batches.append(values)
        self._count += len(cells)

    def _fault(self, position: int, cause: str) -> None:
        self.faults[position] = cause if len(self.faults) < _MOST_CAUSES else "the cell cannot be read"

    def _give_unit(self, unit: str, positions: list[int], where: str) -> None:
        """Record that these cells are in a unit of their own, or else that they are faults."""
        if unit in self._own_units or (can_convert(unit, self.column.unit) and len(self._own_units) <= _MOST_UNITS):
            if positions:
                self._own_units.setdefault(unit, []).extend(positions)
            return
        for position in positions:
            self._fault(position, f"the unit {quoted(unit)} {where} {refusal(unit, self.column.unit)}")

    def _plain_batch(self, cells: Sequence[str]) -> Floats | None:
        """Return a batch of bare numbers with one decimal mark, all at once; None for any other batch."""
        text = "\n".join(cells) + "\n"
        if self._in_workbook or "dms" in self.header.remarks or text.encode().translate(None, _PLAIN_BYTES):
            return None
        mark = "," if "," in text else "."
        texts = text.replace(",", ".").split("\n")[:-1] if mark == "," else cells
        has_letter = self.column.kind in HEMISPHERES and "E" in text and _EAST_INSIDE.search(text)
        if (mark == "," and "." in text) or len(texts) != len(cells) or has_letter:
            return None
        try:
            values = np.array(texts if all(texts) else [cell or "nan" for cell in texts], dtype=np.float64)
        except ValueError:
            return None

        doubtful = []
        if not self._in_degrees and _THREE_DECIMALS.search(text):
            doubtful = [at for at, cell in enumerate(cells, self._count) if MAY_BE_THOUSANDS.fullmatch(cell)]
            self._may_be_thousands[mark] += doubtful
        if text.count(mark) > len(doubtful):
            self.marks.add(mark)
        for offset in np.flatnonzero(values > 180).tolist() if self._wraps_as_read else ():
            values[offset] = self._west_of_180(texts[offset])
        return values

    def _mixed_batch(self, cells: Sequence[str]) -> Floats:
        """Return a batch of any other cells: the commonest coordinates at once, and the rest one by one."""
        is_usual_angle = self.column.kind in HEMISPHERES and self._in_degrees and not self.header.remarks
        values = quick_angles(cells, self.column.kind) if is_usual_angle else np.full(len(cells), np.nan)
        for offset in np.flatnonzero(np.isnan(values)).tolist():
            try:
                values[offset] = self._one_cell(cells[offset], self._count + offset)
            except ValueError as error:
                self._fault(self._count + offset, str(error))
        return values

    @property
    def _wraps(self) -> bool:
        """Whether values from 180° to 360° are longitudes west."""
        return self.column.kind == "longitude" and self.column.high <= 180

    @property
    def _wraps_as_read(self) -> bool:
        """Whether that can be done on a cell's own digits, since no unit or sign is to be applied first."""
        return self._wraps and self._in_degrees and "minus" not in self.header.remarks

    def _west_of_180(self, digits: str) -> float:
        """Return a longitude from −180° to 180°. Taking 360 from the digits, not their float, gives the exact one."""
        if not 180 < float(digits) <= 360:
            return float(digits)
        self._wrapped += 1
        return float(Decimal(digits) - 360)

    def _one_cell(self, cell: str, position: int) -> float:
        """Return one cell's number as it is written, and record its unit and decimal mark. NaN is an empty cell."""
        text = tidy(cell)
        if self.column.kind == "flag" and text.casefold() in _FLAGS:
            return _FLAGS[text.casefold()]
        if not text or (self.column.blanks and says_no_value(text)):
            self._no_value += bool(text)
            return np.nan

        # Degrees, minutes and seconds, or a hemisphere.
        may_be_angle = self.column.unit == "deg" and not isinstance(cell, Stored) and len(text) < 100
        if may_be_angle and (angle := read_angle(text, self.column.kind, self.header.pick.letter_o)):
            degrees, names_hemisphere = angle
            if not self._in_degrees:
                raise ValueError(f"{quoted(cell)} is in degrees, but the header says {self.header.unit}")
            if names_hemisphere:
                self._own_hemisphere.append(position)
            is_west = self._wraps_as_read and 180 < degrees <= 360
            self._wrapped += is_west
            return float(degrees - 360 if is_west else degrees)

        # Any other number.
        if self.column.name == "flight_level" and text.startswith("FL"):
            cell = text.removeprefix("FL")
        try:
            written = (self.column.name.startswith("bandwidth") and read_designator(text)) or read_number(cell)
        except ValueError as error:
            raise ValueError(f"{error}; give {self.column.allowed()}") from None
        if "dms" in self.header.remarks and not written.unit:
            raise ValueError(f"the header says DMS, but {quoted(cell)} has no separate parts; write it like 46°12'30\"")
        if written.unit:
            self._give_unit(written.unit, [position], f"of {quoted(cell)}")
        if written.may_be_thousands and not self._in_degrees:
            self._may_be_thousands[written.decimal_mark].append(position)
        elif written.decimal_mark:
            self.marks.add(written.decimal_mark)
        return self._west_of_180(written.digits) if self._wraps_as_read and not written.unit else float(written.digits)

    def _converted(self, values: Floats) -> Floats:
        """Return the values as written in the unit of the column."""
        if self.header.pick.scale != 1:
            values = values / (1 / self.header.pick.scale)  # 0.1 is no exact float, but 10 is
        converted = convert(values, self._unit, self.column.unit).copy()
        for unit, positions in self._own_units.items():
            converted[positions] = convert(values[positions], unit, self.column.unit)
        return converted

    def _any_allowed(self, values: Floats, positions: list[int]) -> bool:
        converted = self._converted(values)[positions]
        return bool(np.any((converted >= self.column.low) & (converted <= self.column.high)))

    def _settle_thousands(self, values: Floats, notes: list[str]) -> None:
        """Settle cells such as 1,234: by the column's other cells, else by the rest of the file, else by its range."""
        marks = self.marks or self.file_marks
        for mark, positions in self._may_be_thousands.items():
            if not positions:
                continue
            # Other columns cannot settle 21,700 MHz as 21.7 MHz, which no study would judge.
            if "frequency" in self.column.name and self.header.unit and not self.marks:
                ghz = convert(values[positions], self._unit, "GHz")
                marks = set() if marks == {mark} and ghz.max() < _LOWEST_LINK_GHZ else marks
            if marks == {mark}:
                continue
            large = values.copy()
            large[positions] = np.rint(1000 * values[positions])
            first = positions[0]
            written = quoted(f"{values[first]:.3f}".replace(".", mark))
            fits_large = self._any_allowed(large, positions)
            if len(marks) == 1 or (fits_large and not self._any_allowed(values, positions)):
                values[positions] = large[positions]
                notes.append(f"In {self.column.name}, {written} was read as {large[first]:.0f}.")
            elif fits_large:
                cause = f"{written} may mean {values[first]:.3f} or {large[first]:.0f}"
                advice = "remove the thousands separators, or write a fourth decimal"
                raise RowError(first, self.column.name, f"{cause}; {advice}")

    def _check_bare_cells(self, values: Floats) -> None:
        """Find bare numbers under a bare header beside cells that name another unit. They could be in either."""
        others = [unit for unit in self._own_units if not is_same(unit, self.column.unit)]
        if others and not self.header.unit:
            is_bare = ~np.isnan(values) & (values != 0)
            is_bare[[position for positions in self._own_units.values() for position in positions]] = False
            cause = f"the cell has no unit, while others are in {others[0]}; give it one, or give the header one"
            self.faults = dict.fromkeys(np.flatnonzero(is_bare).tolist(), cause) | self.faults

    def _with_signs(self, values: Floats, notes: list[str]) -> Floats:
        """Return the values with north, east and up as positive, whichever way the header or the mapping counts."""
        text = quoted(self.header.text)
        if "minus" in self.header.remarks:
            follows_header = np.ones(len(values), dtype=bool)
            follows_header[self._own_hemisphere] = False
            if (signed := np.flatnonzero(follows_header & (values < 0))).size:
                cause = f"the cell has a minus sign and the header {text} a hemisphere; give one"
                raise RowError(int(signed[0]), self.column.name, cause)
            values = np.where(follows_header, -values, values)
            notes.append(f"{text} counts south or west as positive, so its signs were changed.")
        if self.header.pick.negate:
            values = -values
            notes.append(f"The signs of {text} were changed.")
        for position in np.flatnonzero(values > 180).tolist() if self._wraps else ():
            values[position] = self._west_of_180(repr(float(values[position])))
        return values

    def _as_level(self, values: Floats) -> Floats:
        """Return levels as the kind that their column holds."""
        in_decibels = self.column.unit.startswith("dB")
        if self.header.chosen_by == "layout":  # registers write 0 W for a level that they were not given
            values[np.isneginf(values) if in_decibels else values == 0] = np.nan
        if (self.header.level, level_of(self.column)) != ("erp", "eirp"):
            return values
        return values + float(DIPOLE_GAIN_DBI) if in_decibels else values * 10 ** (float(DIPOLE_GAIN_DBI) / 10)

    def finish(self, notes: list[str]) -> Floats:
        """Return every cell's value in the column's unit, NaN where it is empty, and note how they were read."""
        name = self.column.name
        wanted = self.column.unit
        values = np.concatenate(self._batches or [np.empty(0)])
        self._batches.clear()
        self._check_bare_cells(values)
        self._settle_thousands(values, notes)
        values = self._with_signs(self._converted(values), notes)
        if self.column.kind == "time":
            check_not_day_numbers(values, name, unit_given=bool(self.header.unit))

        given = [unit for unit in self.units if not is_same(unit, wanted)]
        if given and leaves_bandwidth_open(given[0], wanted):
            notes.append(f"The file gives {name} in 1 MHz: the reference bandwidth must be set to that.")
        elif given:
            notes.append(f"Converted {name} from {', '.join(given)} to {wanted}.")
        if self._wrapped:
            notes.append(f"In {name}, {self._wrapped} value(s) from 180° to 360° were read as west.")
        if self._no_value:
            notes.append(f"In {name}, {self._no_value} cell(s) such as n/a were read as empty.")
        return self._as_level(values) if self.header.level else values


class LevelColumn:
    """Collects powers, e.i.r.p.s or e.r.p.s, and hands each to the column that its row's unit and type call for."""

    def __init__(self, header: Header, columns: Sequence[Column], in_workbook: bool) -> None:
        self.header = header
        self.parts: dict[Header, NumberColumn] = {}
        self._columns = columns
        self._in_workbook = in_workbook
        self._count = 0
        self._route = lru_cache(maxsize=256)(self._find_route)
        self._part(header)

    def _part(self, header: Header) -> NumberColumn:
        """Return the collector for one kind of level, which is empty for the rows before it was first needed."""
        if header not in self.parts:
            self.parts[header] = NumberColumn(header, self._in_workbook)
            self.parts[header].skip(self._count)
        return self.parts[header]

    def _find_route(self, own_unit: str, beside: str, kind: str) -> tuple[NumberColumn, str]:
        """Return the collector for a cell, from its own unit, the unit beside it and its kind; and that unit beside."""
        header = self.header
        level = next((one for one in ("eirp", "erp") if LEVELS[one].search(f"{beside} {kind}")), header.level)
        beside = LEVELS["erp"].sub("", LEVELS["eirp"].sub("", beside)).strip(" ,;")  # as in 'dBW EIRP'
        routed = with_level(header, self._columns, level, own_unit or beside or header.unit)
        header_unit = header.unit if can_convert(header.unit, routed.column.unit) else ""
        return self._part(replace(routed, unit=header_unit)), beside

    def add(self, cells: Sequence[str], units: Sequence[str], kinds: Sequence[str]) -> None:
        """Add a batch of cells, with the units and the kinds of level that neighbouring columns give, if any do."""
        own_units = none = [""] * len(cells)
        if _UNIT_OF_LEVEL.search("".join(cells)):
            own_units = ["".join(_UNIT_OF_LEVEL.findall(cell)[:1]) for cell in cells]
        routes = list(map(self._route, own_units, units or none, kinds or none))
        takers = {taker for taker, _ in routes}
        for part in self.parts.values():
            if part in takers:
                own_cells = [cell if taker is part else "" for cell, (taker, _) in zip(cells, routes, strict=True)]
                part.add(own_cells, [beside for _, beside in routes] if units else ())
            else:
                part.skip(len(cells))
        self._count += len(cells)


class TextColumn:
    """Collects text. It stays as typed, but for odd spaces and the apostrophe that guards an exported formula."""

    def __init__(self, header: Header, in_workbook: bool) -> None:
        self.header = header
        self.faults: dict[int, str] = {}  # any text can be read
        self._in_workbook = in_workbook
        self._texts: list[str] = []
        self._formulas = 0
        self._seen: dict[str, str] = {}

    def _cleaned(self, cell: str) -> str:
        self._formulas += isinstance(cell, Formula)
        text = unicodedata.normalize("NFC", cell.replace("\0", "").replace("\xa0", " ").strip())
        return text[1:] if text.startswith(_GUARDED) and not self._in_workbook else str(text)

    def add(self, cells: Sequence[str]) -> None:
        """Add a batch of cells."""
        joined = "".join(cells)
        if self._in_workbook or not joined.isascii() or "'" in joined or "\0" in joined:
            self._texts += map(self._cleaned, cells)
        else:
            texts = list(map(str.strip, cells))
            # A register repeats a few words a million times; one copy of each will do.
            self._texts += map(self._seen.setdefault, texts, texts) if len(self._seen) < 1000 else texts

    def _choice(self, text: str) -> str:
        """Return the choice that a text names, in any case or spelling or by the header's legend; else the text."""
        spellings = (text, self.header.legend.get(text.casefold(), text))
        for fold in (str.casefold, key_of):
            for spelling in spellings:
                for choice in self.header.column.choices:
                    if fold(choice) == fold(spelling) and not text.startswith("-"):
                        return choice
        return text

    def finish(self, notes: list[str]) -> "pd.Series[str]":
        """Return every cell's text."""
        texts = self._texts
        if self.header.column.choices:
            choices = {text: self._choice(text) for text in list(dict.fromkeys(texts))[:1000]}
            texts = [choices.get(text, text) for text in texts]
        if self._formulas:
            name = self.header.column.name
            notes.append(f"In {name}, {self._formulas} formula(s) with no saved value were read as text.")
        return pd.Series(texts, dtype="str")
