"""What a user, or the declaration of a known layout, says of a file: which column is which, and which rows count."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from typing import Annotated, Literal, Self

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from sharing.exchange.tables.names import key_of, without_brackets
from sharing.model.kinds import as_text
from sharing.model.tables import Doubt, TableSpec

MAX_MAPPING_MB = 1
ALL_OTHERS = "*"  # in `ignore`: every column that is not read


def _texts(raw: object) -> tuple[str, ...]:
    """Return one value, or a list of them, as texts."""
    return tuple(map(as_text, raw if isinstance(raw, list | tuple) else [raw]))


Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]


class Pick(BaseModel):
    """Where one quantity is in a file, and how it is written. A column is named by its header, or as '#3' by place."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    column: Texts = ()  # several for degrees, minutes, seconds and letter, or for time, date and zone; none for nowhere
    unit: str = ""
    unit_column: str = ""
    type_column: str = ""  # says of each row whether its level is an e.i.r.p. or an e.r.p.
    otherwise: str = ""  # the column that serves where this one's cell is empty
    part: int = Field(default=0, ge=0, le=3)  # of a cell such as "46.1,2.2"
    characters: tuple[int, int] | None = None  # the first and the last of a cell that count, from 1
    scale: float = Field(default=1, gt=0)  # turns a cell's number into the unit, as 0.1 does for tenths of a degree
    negate: bool = False
    letter_o: Literal["", "east", "west"] = ""
    empty: Texts = ()  # what stands for no value
    codes: dict[str, str] = Field(default_factory=dict)  # what texts in the column, or in its units, stand for

    @model_validator(mode="before")
    @classmethod
    def _from_header(cls, raw: object) -> object:
        """Take a bare header, or a list of them, as the pick of that column."""
        return {"column": raw or ()} if isinstance(raw, str | list | tuple) else raw

    def headers(self) -> Iterator[str]:
        """Yield every header that this pick names."""
        return filter(None, (*self.column, self.unit_column, self.type_column, self.otherwise))


class ColumnMapping(BaseModel):
    """What is said of one file, laid over what the reader finds by itself. docs/registers.md explains each entry."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    # Where the table is.
    encoding: str = ""
    sheet: str = ""  # or an archive's file
    header_row: int | None = Field(default=None, ge=0)  # 0 where there is none
    join: dict[str, str] = Field(default_factory=dict)  # an archive's further files, each with the header that joins it

    # Its columns, by quantity. Where a row has both ends of a link, each end may have its own.
    columns: dict[str, Pick] = Field(default_factory=dict)
    transmitter: dict[str, Pick] = Field(default_factory=dict)
    receiver: dict[str, Pick] = Field(default_factory=dict)
    ignore: Texts = ()
    empty: Texts = ()

    # Its rows. `keep` and `drop` give a column's values, or ranges such as '21.4..22'.
    keep: dict[str, Texts] = Field(default_factory=dict)
    drop: dict[str, Texts] = Field(default_factory=dict)
    bad_rows: Literal["refuse", "skip"] = "refuse"

    # What its values mean.
    zero_is_ground: bool = False
    pressure_altitude: bool = False
    doubt: Doubt | None = None
    note: str = ""

    # The headers by which a known layout is told. Such a mapping serves several studies, each taking what it needs.
    recognise: Texts = ()

    @classmethod
    def parse(cls, raw: object) -> Self:
        """Return the mapping in a TOML file's bytes, or in a dict. A ValueError gives the cause of a refusal."""
        if isinstance(raw, bytes):
            try:
                raw = tomllib.loads(raw.decode("utf-8-sig"))
            except (ValueError, RecursionError) as error:
                raise ValueError(f"the mapping is not valid TOML, which is saved as UTF-8: {error}") from None
        if isinstance(raw, dict) and "recognise" in raw:  # a copy of a known layout's declaration
            raw = {key: value for key, value in raw.items() if key not in ("name", "holds", "record", "advice")}
        try:
            return cls.model_validate(raw)
        except ValidationError as error:
            fault = error.errors()[0]
            known = ", ".join((Pick if fault["loc"][1:] else cls).model_fields)
            cause = f"it is unknown; give {known}" if fault["type"] == "extra_forbidden" else fault["msg"].lower()
            raise ValueError(f"the mapping's entry {'.'.join(map(str, fault['loc']))[:80]}: {cause}") from None

    def text(self) -> str:
        """Return the mapping as TOML, with a bare header for each pick that says no more."""
        entries = self.model_dump(exclude_defaults=True)
        for name, pick in entries.get("columns", {}).items():
            headers = pick.pop("column", ("",))
            column = headers[0] if len(headers) == 1 else headers
            entries["columns"][name] = {"column": column, **pick} if pick else column
        heading = "# A column mapping. Load it in the dashboard, or give it as KEY_mapping=FILE.\n"
        return heading + tomli_w.dumps(entries)

    def picks(self, spec: TableSpec) -> dict[str, Pick]:
        """Return the picks for one study. Those of the end that it does not take are the link's far end."""
        own = self.receiver if spec.end == "receiver" else self.transmitter
        other = self.transmitter if spec.end == "receiver" else self.receiver
        return {f"far_{name}": pick for name, pick in other.items()} | self.columns | own

    def headers(self) -> Iterator[str]:
        """Yield every header that the mapping reads."""
        for pick in (*self.columns.values(), *self.transmitter.values(), *self.receiver.values()):
            yield from pick.headers()
        yield from (*self.keep, *self.drop)


NO_MAPPING = ColumnMapping()


class HeaderRow:
    """A file's headers, among which a column is found by the name that a mapping gives it. Places count from 0."""

    def __init__(self, cells: Sequence[str]) -> None:
        self.cells = cells
        # An exact spelling comes first, then one without case or punctuation, then one without its (unit).
        self._places: dict[str, int] = {}
        for spelling in (str.strip, key_of, lambda cell: key_of(without_brackets(cell))):
            for place, cell in enumerate(cells):
                self._places.setdefault(spelling(cell[:200]), place)

    def place(self, name: str) -> int | None:
        """Return the place of a header, or of '#3'. Other spellings of a header may follow it, each after a bar."""
        if re.fullmatch("#[1-9][0-9]{0,3}", name):
            return int(name[1:]) - 1 if int(name[1:]) <= len(self.cells) else None
        spellings = (name.strip(), *map(key_of, name.split("|")))
        return next((self._places[text] for text in spellings if text and text in self._places), None)

    def places(self, names: Iterator[str] | Sequence[str]) -> set[int]:
        """Return the places of those of the headers that the file has."""
        return {place for place in map(self.place, names) if place is not None}

    def name(self, place: int) -> str:
        """Return the name under which a mapping finds this column: its header if that is unique, else its number."""
        text = self.cells[place].strip()
        return text if text != ALL_OTHERS and self.place(text) == place else f"#{place + 1}"
