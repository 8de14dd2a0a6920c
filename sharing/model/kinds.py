"""The kinds of input. Each parses text or a Python value, and says what it allows.

`parse` raises a bare ValueError when `allowed` says it all, and one with a cause otherwise.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from numbers import Real

import pandas as pd

from sharing.model.errors import quoted
from sharing.model.notation import counted, pretty
from sharing.model.tables import Attachment, Table, TableSpec, require_rising
from sharing.quantities.typed import check_bare_items, is_plain, read_quantity, split_list

Points = tuple[tuple[float, float], ...]

_MOST_SHOWN = 6


def to_number(raw: object, unit: str = "", axis: str = "") -> float:
    """Return a Python number, or a text such as '−2,5' or '2 W', as a float in `unit`."""
    if isinstance(raw, str):
        return read_quantity(raw, unit, axis)
    if isinstance(raw, Real) and not isinstance(raw, bool):
        with suppress(OverflowError):
            return float(raw) + 0.0  # adding zero turns −0 into 0
    raise ValueError


def as_text(value: object) -> str:
    """Return the shortest text that parses back to exactly this value. Not for tables or files."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0").replace("e+", "e")
    if isinstance(value, tuple | list):
        return ",".join(
            ":".join(map(as_text, item)) if isinstance(item, tuple | list) else as_text(item) for item in value
        )
    return str(value)


def is_empty(raw: object) -> bool:
    """Say whether nothing was entered."""
    return raw is None or (isinstance(raw, str) and not raw.strip())


def _items(raw: object, separator: str) -> list[object]:
    """Return the parts of a text, the items of a collection, or a single value as a list."""
    if is_empty(raw):
        return []
    if isinstance(raw, str):
        return list(raw.split(separator))
    return list(raw) if isinstance(raw, Iterable) else [raw]


def _typed_items(raw: object, colons: int = 0) -> list[object]:
    """Return the numbers of a list, or with `colons` the points of a curve, from a text or a collection."""
    return list(split_list(raw, colons)) if isinstance(raw, str) and raw.strip() else _items(raw, ",")


def _shown(value: float | None, unit: str = "") -> str:
    """Return a value to seven digits with its unit, as in '−2.5 dBW' or '48.13333°'."""
    return pretty(f"{value:.7g} {unit}").replace(" °", "°").strip()


def _first_few(items: list[str]) -> str:
    """Return the first items of a list, parted by semicolons."""
    return "; ".join(items if len(items) <= _MOST_SHOWN else [*items[:_MOST_SHOWN], "…"])


class Kind(ABC):
    """What one input may hold."""

    @abstractmethod
    def parse(self, raw: object) -> object:
        """Return the checked value of a text or a Python value."""

    @abstractmethod
    def allowed(self) -> str:
        """Return what may be given, as the end of a sentence that begins with 'give'."""

    def reading(self, raw: object) -> str:
        """Return how an entry that `parse` takes was read, such as 'Read as 3.0103 dBW'; nothing if it is plain."""
        return ""

    def for_key(self, key: str) -> "Kind":
        """Return this kind as it applies under a key, whose name tells a latitude from any other angle."""
        return self


@dataclass(frozen=True)
class Number(Kind):
    """A number in `unit`, which may be typed in any unit of that kind.

    `empty` says what leaving the number out means; without it a number is required. `axis` is 'latitude' or
    'longitude' for an angle that may name its hemisphere.
    """

    low: float
    high: float
    unit: str = ""
    whole: bool = False
    step: float = 1
    empty: str = ""
    axis: str = field(default="", compare=False)

    def for_key(self, key: str) -> "Number":
        return replace(self, axis=next((axis for axis in ("latitude", "longitude") if axis in key), ""))

    @property
    def measure(self) -> tuple[str, str]:
        """The unit and the axis, as the parser takes them."""
        axis = {"°N": "latitude", "°E": "longitude"}.get(self.unit)
        return ("°", axis) if axis else (self.unit, self.axis)

    def parse(self, raw: object) -> float | None:
        if self.empty and is_empty(raw):
            return None
        value = to_number(raw, *self.measure)
        if self.low <= value <= self.high and (value.is_integer() or not self.whole):
            return int(value) if self.whole else value
        if isinstance(raw, str) and not is_plain(raw):
            raise ValueError(f"{quoted(raw)} is {_shown(value, self.unit)}; give {self.allowed()}")
        raise ValueError

    def reading(self, raw: object) -> str:
        if not isinstance(raw, str) or is_empty(raw):
            return ""
        if is_plain(raw) and raw.isascii() and not re.search(r"[1-9]0*\.\d\d0\s*$", raw):  # 10.000 may mean thousands
            return ""
        return f"Read as {_shown(self.parse(raw), self.unit)}"

    def allowed(self) -> str:
        noun = "a whole number" if self.whole else "a number"
        text = f"{noun} from {self.low:.12g} to {self.high:.12g} {self.unit}".rstrip().replace(" °", "°")
        return f"{text}, or nothing ({self.empty})" if self.empty else text


@dataclass(frozen=True)
class Numbers(Kind):
    """A list of numbers. Commas part them, or semicolons where the commas are decimal."""

    item: Number
    least: int
    most: int

    def for_key(self, key: str) -> "Numbers":
        return replace(self, item=self.item.for_key(key))

    def parse(self, raw: object) -> tuple[float | None, ...]:
        items = _typed_items(raw)
        if not self.least <= len(items) <= self.most:
            raise ValueError(f"the list has {len(items)} values; give {self.allowed()}")
        values = tuple(self.item.parse(item) for item in items)
        check_bare_items(items, *self.item.measure)
        return values

    def reading(self, raw: object) -> str:
        # A plain list is reported too if it has a comma between digits, which its writer may have meant as decimal.
        if not isinstance(raw, str) or (all(map(is_plain, raw.split(","))) and not re.search(r"\d,\d", raw)):
            return ""
        shown = [_shown(value, self.item.unit) for value in self.parse(raw)]
        return f"Read as {counted(len(shown), 'value')}: {_first_few(shown)}" if shown else ""

    def allowed(self) -> str:
        return f"{self.least} to {self.most} values separated by commas, each {self.item.allowed()}"


@dataclass(frozen=True)
class Choice(Kind):
    """Options map the value, as links hold it, to its label."""

    options: Mapping[str, str] | Mapping[int, str]

    def parse(self, raw: object) -> object:
        for option in self.options:
            if str(option).casefold() == as_text(raw).strip().casefold():
                return option
        raise ValueError

    def allowed(self) -> str:
        return "one of " + ", ".join(map(str, self.options))


@dataclass(frozen=True)
class Names(Kind):
    """Any number of the options, which map a name to its label. The form lists those `offered`."""

    options: Mapping[str, str]
    offered: tuple[str, ...]

    def parse(self, raw: object) -> tuple[str, ...]:
        given = {as_text(item).strip().lower() for item in _items(raw, ",")}
        if not given <= self.options.keys():
            raise ValueError
        return tuple(name for name in self.options if name in given)

    def allowed(self) -> str:
        return f"any of {', '.join(self.options)}, separated by commas"


@dataclass(frozen=True)
class Key(Kind):
    """The name of something in a result, which only the result can confirm."""

    def parse(self, raw: object) -> str:
        if not re.fullmatch(r"[\w.-]{0,80}", name := as_text(raw).strip()):
            raise ValueError
        return name

    def allowed(self) -> str:
        return "a row's name, or nothing"


@dataclass(frozen=True)
class Flag(Kind):
    """True or false."""

    def parse(self, raw: object) -> bool:
        text = str(raw).strip().lower()
        if text not in ("true", "yes", "1", "false", "no", "0"):
            raise ValueError
        return text in ("true", "yes", "1")

    def allowed(self) -> str:
        return "true or false"


@dataclass(frozen=True)
class Curve(Kind):
    """Points with rising x, typed or read from a two-column table, or the name of a preset."""

    spec: TableSpec
    presets: Mapping[str, str] = field(default_factory=dict)
    preset_points: Callable[[str], Points] | None = None

    def starting_points(self, value: str | Points) -> str | Points:
        """Return the points that a user who leaves a preset starts editing from."""
        if not isinstance(value, str):
            return value
        return self.preset_points(value) if self.preset_points else ""

    def parse(self, raw: object) -> str | Points:
        if isinstance(raw, str) and raw.strip().lower() in self.presets:
            return raw.strip().lower()
        if isinstance(raw, Table):
            raw = raw.frame
        if not isinstance(raw, pd.DataFrame):
            raw = self._typed_points(raw)
        frame = Table.build(self.table_spec, raw).frame
        return tuple((x, y) for x, y in frame.to_numpy().tolist())

    def _typed_points(self, raw: object) -> pd.DataFrame:
        """Return the points of 'x:y,x:y', or of a collection of pairs, in the units of the two columns."""
        pairs = [_items(pair, ":") for pair in _typed_items(raw, colons=1)]
        if not pairs or any(len(pair) != 2 for pair in pairs):
            raise ValueError
        points = {}
        for column, items in zip(self.spec.columns, zip(*pairs, strict=True), strict=True):
            points[column.name] = [to_number(item, column.unit) for item in items]
            check_bare_items(items, column.unit)
        return pd.DataFrame(points)

    def reading(self, raw: object) -> str:
        if not isinstance(raw, str) or all(map(is_plain, re.split("[,:]", raw))):
            return ""
        points = self.parse(raw)
        if isinstance(points, str):
            return ""
        x_unit, y_unit = (column.unit for column in self.spec.columns)
        shown = [f"{_shown(y, y_unit)} at {_shown(x, x_unit)}" for x, y in points]
        return f"Read as {counted(len(shown), 'point')}: {_first_few(shown)}"

    @property
    def table_spec(self) -> TableSpec:
        """The spec with the rule that x rises, so that a file's fault is reported at its own row."""
        spec = self.spec

        def check(frame: pd.DataFrame) -> None:
            require_rising(frame, spec.columns[0].name)
            if spec.check:
                spec.check(frame)

        return replace(spec, check=check)

    def allowed(self) -> str:
        x, y = self.spec.columns
        text = (
            f"{self.spec.min_rows} to {self.spec.max_rows} points as x:y,x:y, where x ({x.name}) rises "
            f"and is {x.allowed()}, and y ({y.name}) is {y.allowed()}"
        )
        return f"{text}; or one of {', '.join(self.presets)}" if self.presets else text


@dataclass(frozen=True)
class Rows(Kind):
    """A table. `empty` says what leaving it out means; without it a table is required."""

    table_spec: TableSpec
    empty: str = ""

    def parse(self, raw: object) -> Table | None:
        if self.empty and is_empty(raw):
            return None
        if isinstance(raw, Table):
            return raw.with_cells(Table.build(self.table_spec, raw.frame))
        if isinstance(raw, pd.DataFrame):
            return Table.build(self.table_spec, raw)
        raise ValueError

    def allowed(self) -> str:
        columns = self.table_spec.columns
        text = f"a table of up to {self.table_spec.max_rows} rows with the columns "
        text += ", ".join(column.name for column in columns if column.required)
        if optional := [column.name for column in columns if not column.required]:
            text += f" and optionally {', '.join(optional)}"
        return f"{text}; or nothing ({self.empty})" if self.empty else text


@dataclass(frozen=True)
class Files(Kind):
    """Files that are no tables. `check` raises a ValueError for one that cannot be used."""

    suffixes: tuple[str, ...]
    most: int
    max_mb: int
    check: Callable[[Attachment], object]
    empty: str
    template: str = ""

    def parse(self, raw: object) -> tuple[Attachment, ...]:
        items = _items(raw, ",")
        files = tuple(item for item in items if isinstance(item, Attachment))
        if len(files) != len(items):
            raise ValueError
        size_mb = sum(len(file.content) for file in files) / 1e6
        if len(files) > self.most or size_mb > self.max_mb:
            raise ValueError(f"{len(files)} file(s) of {size_mb:.0f} MB is too much; give {self.allowed()}")
        for file in files:
            try:
                self.check(file)
            except ValueError as error:
                raise ValueError(f"{quoted(file.name)}: {error}") from None
        return files

    def allowed(self) -> str:
        count = "one file" if self.most == 1 else f"up to {self.most} files"
        return f"{count} ({', '.join(self.suffixes)}), at most {self.max_mb} MB; or nothing ({self.empty})"
