"""What is sought in a file: a study's columns, those that only help to fill them, and the user's mapping."""

from dataclasses import dataclass, replace

from sharing.exchange.reading.columns.ends import FAR_END, ROLE
from sharing.exchange.reading.columns.levels import level_column
from sharing.exchange.reading.columns.synonyms import Names, names_of, quantity_of
from sharing.exchange.reading.mapping import ColumnMapping
from sharing.model.errors import quoted
from sharing.model.tables import Column, TableSpec

# Only a known layout or a mapping fills these.
SERVICE = Column("service", kind="text", required=False, blanks=True, help="Groups the rows of a register")
ADDRESS = Column("address", kind="text", required=False, blanks=True, help="The aircraft's 24-bit address")
VARIATION = Column("variation_deg", "deg", -180, 180, required=False, blanks=True, help="Magnetic; east is positive")
UNNAMED = (ROLE, SERVICE, ADDRESS, VARIATION)


@dataclass(frozen=True)
class Request:
    """`sought` is the study's spec with the helping columns added."""

    spec: TableSpec
    sought: TableSpec
    names: Names
    mapping: ColumnMapping

    @classmethod
    def of(cls, spec: TableSpec, mapping: ColumnMapping) -> "Request":
        helpers = (*FAR_END, ROLE, SERVICE) if spec.end else (ADDRESS, VARIATION) * (spec.is_track and spec.has_places)
        own = {column.name for column in spec.columns}
        sought = replace(spec, columns=(*spec.columns, *(column for column in helpers if column.name not in own)))
        named = replace(spec, columns=tuple(column for column in sought.columns if column not in UNNAMED))
        request = cls(spec, sought, names_of(named), mapping)
        for name in mapping.columns:
            if not request.column(name):
                known = ", ".join(column.name for column in sought.columns)
                raise ValueError(f"the mapping fills {quoted(name)}, which this table lacks; its columns are {known}")
        return request

    def column(self, name: str) -> Column | None:
        """By its name, or by its quantity: `frequency` serves a study in MHz and one in GHz."""
        columns = self.sought.columns
        named = next((column for column in columns if column.name == name), None)
        like = next((column for column in columns if quantity_of(column) == name), None)
        return named or level_column(columns, name, density=False) or like
