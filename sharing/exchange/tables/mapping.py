"""What a user says of a file: which column is which, in what unit, and which rows to keep."""

import tomllib
from typing import Annotated, Literal, Self

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from sharing.model.kinds import as_text

MAX_MAPPING_MB = 1


def _texts(raw: object) -> tuple[str, ...]:
    return tuple(map(as_text, raw if isinstance(raw, list | tuple) else [raw]))


Texts = Annotated[tuple[str, ...], BeforeValidator(_texts)]


class Declared(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Pick(Declared):
    """Where one of the study's columns is in a file. A column is named by its header, or as '#3' by its place."""

    column: Texts = ()  # several for degrees, minutes, seconds and letter, or for time, date and zone; none for nowhere
    unit: str = ""
    unit_column: str = ""
    type_column: str = ""  # says of each row whether its level is an e.i.r.p. or an e.r.p.
    part: int = Field(default=0, ge=0, le=3)  # of a cell such as "46.1,2.2"
    negate: bool = False
    empty: Texts = ()  # what stands for no value

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, raw: object) -> object:
        return {"column": raw or ()} if isinstance(raw, str | list | tuple) else raw


class ColumnMapping(Declared):
    """Laid over what the reader finds by itself. `keep` gives a column's values, or ranges such as '21.4..22'."""

    encoding: str = ""
    sheet: str = ""  # or an archive's file
    header_row: int | None = Field(default=None, ge=0)  # 0 where there is none
    bad_rows: Literal["refuse", "skip"] = "refuse"
    ignore: Texts = ()
    columns: dict[str, Pick] = Field(default_factory=dict)
    keep: dict[str, Texts] = Field(default_factory=dict)

    @classmethod
    def parse(cls, raw: object) -> Self:
        """From a mapping file's content, or the same as a dict. A ValueError gives the cause."""
        if isinstance(raw, bytes):
            try:
                raw = tomllib.loads(raw.decode("utf-8-sig"))
            except (ValueError, RecursionError) as error:
                raise ValueError(f"the mapping is not valid TOML: {error}") from None
        try:
            return cls.model_validate(raw)
        except ValidationError as error:
            fault = error.errors()[0]
            known = ", ".join((Pick if fault["loc"][1:] else cls).model_fields)
            cause = f"it is unknown; give {known}" if fault["type"] == "extra_forbidden" else fault["msg"].lower()
            raise ValueError(f"the mapping's entry {'.'.join(map(str, fault['loc']))[:80]}: {cause}") from None

    def text(self) -> str:
        entries = self.model_dump(exclude_defaults=True)
        for name, pick in entries.get("columns", {}).items():
            given = pick.pop("column", ("",))
            column = given[0] if len(given) == 1 else given
            entries["columns"][name] = {"column": column, **pick} if pick else column
        return "# A column mapping. Load it in the dashboard, or give it as KEY_mapping=FILE.\n" + tomli_w.dumps(
            entries
        )


NO_MAPPING = ColumnMapping()
