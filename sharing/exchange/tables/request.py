"""What is sought in a file: a study's columns, those that only help to fill them, and the user's mapping."""

from dataclasses import dataclass, replace

from sharing.exchange.tables.header import level_column
from sharing.exchange.tables.mapping import ColumnMapping
from sharing.exchange.tables.names import Names, names_of, quantity_of
from sharing.model.tables import Column, TableSpec
from sharing.words import quoted

FAR = "far_"  # begins the name of a column of a link's other end


def _helper(name: str, unit: str, low: float, high: float, about: str, *aliases: str) -> Column:
    return Column(name, unit, low, high, required=False, blanks=True, aliases=aliases, help=about)


GROUND = _helper(
    "ground_m", "m", -500, 9000, "The site above sea level",
    "ground height", "ground elevation", "site height", "site elevation", "site altitude", "height above sea level",
)  # fmt: skip
SURFACE = _helper(
    "surface_m", "m", -500, 9500, "The top of the ground cover above sea level",
    "surface height", "surface elevation", "dsm", "clutter plus terrain", "terrain plus clutter", "terrain and clutter",
    "clutter terrain", "terrain clutter",
)  # fmt: skip
_BANDWIDTH = _helper("bandwidth_mhz", "MHz", 0, 100_000, "Of the channel")

# No header's words name these. A mapping or a known layout fills them, and the first is also known by its cells.
ROLE = Column("transmits_or_receives", kind="text", required=False, blanks=True, help="T or Tx, R or Rx")
SERVICE = Column("service", kind="text", required=False, blanks=True, help="Groups the rows of a register")
ADDRESS = Column("address", kind="text", required=False, blanks=True, help="The aircraft's 24-bit address")
VARIATION = _helper("variation_deg", "deg", -180, 180, "Magnetic; east is positive")
NOISE = _helper("noise_dbw", "dBW", -200, -50, "The receiver's noise in its bandwidth; gives the noise figure")
UNNAMED = (ROLE, SERVICE, ADDRESS, VARIATION, NOISE)

# What a row may give for each end of its link.
_OF_EACH_END = (
    "latitude", "longitude", "name", "frequency", "ground", "height", "gain", "feeder_loss", "noise_figure", "azimuth",
    "elevation", "eirp",
)  # fmt: skip


def _far_column(near: Column) -> Column:
    """Return the column that holds the same quantity for the link's other end."""
    quantity = quantity_of(near)
    aliases: tuple[str, ...] = (f"far end {quantity}", f"remote {quantity}")
    if near.kind in ("latitude", "longitude"):
        aliases += (f"{quantity[:3]}2",)
    return replace(near, name=FAR + near.name, required=False, blanks=True, aliases=aliases)


def _with_helpers(spec: TableSpec) -> tuple[Column, ...]:
    """Return a study's columns, followed by those that the reader needs in order to fill them."""
    columns = {column.name: column for column in spec.columns}
    helpers: tuple[Column, ...] = ()
    if spec.end:
        helpers = (GROUND, _BANDWIDTH, ROLE, SERVICE)
    elif spec.is_track and spec.has_places:
        helpers = (ADDRESS, VARIATION)
    elif spec.is_profile:
        helpers = (SURFACE,)
    for helper in (*helpers, NOISE) if spec.end == "receiver" else helpers:
        columns.setdefault(helper.name, helper)
    for near in list(columns.values()) if spec.end else ():
        if quantity_of(near) in _OF_EACH_END:
            columns.setdefault(FAR + near.name, _far_column(near))
    return tuple(columns.values())


@dataclass(frozen=True)
class Request:
    """One table to be read. `sought` is the study's `spec` with the helping columns, and `names` are theirs."""

    spec: TableSpec
    sought: TableSpec
    names: Names
    mapping: ColumnMapping

    @classmethod
    def of(cls, spec: TableSpec, mapping: ColumnMapping) -> "Request":
        """Return the request for a study's table. A ValueError names a quantity of the mapping that it lacks."""
        sought = replace(spec, columns=_with_helpers(spec))
        named = replace(spec, columns=tuple(column for column in sought.columns if column not in UNNAMED))
        request = cls(spec, sought, names_of(named), mapping)
        for name in mapping.columns:
            if not request.column(name) and not mapping.recognise:
                known = ", ".join(column.name for column in sought.columns)
                raise ValueError(f"the mapping fills {quoted(name)}, which this table lacks; its columns are {known}")
        return request

    def column(self, name: str) -> Column | None:
        """Return a column by its name, or by its quantity: `frequency` serves a study in MHz and one in GHz."""
        columns = self.sought.columns
        by_name = next((column for column in columns if column.name == name), None)
        # Of a total and a density, the total has the shorter name.
        alike = sorted((column for column in columns if quantity_of(column) == name), key=lambda one: len(one.name))
        return by_name or level_column(columns, name, is_density=False) or next(iter(alike), None)

    def is_incidental(self, column: Column) -> bool:
        """Say whether a column is a helper that can be done without, so that a fault in it refuses nothing."""
        is_needed = column.name.startswith(("far_latitude", "far_longitude", "far_frequency", "far_eirp"))
        return not (is_needed or column in self.spec.columns or column in (*UNNAMED, SURFACE))
