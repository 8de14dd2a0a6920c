"""Conversions between WGS 84 and the reference system of a user's file, by pyproj and without the network.

pyproj is slow to import and seldom needed, so each function imports it.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pyproj import CRS, Transformer

WGS_84 = "EPSG:4326"
UNKNOWN_DATUM = "The datum is unknown there and was taken as WGS 84's, which can move places by some hundred metres."


def epsg_system(code: int) -> "CRS":
    """Return the reference system with an EPSG code, or raise a ValueError."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        return CRS.from_epsg(code)
    except CRSError:
        raise ValueError(f"its reference system, EPSG:{code}, is unknown; export it as WGS 84 (EPSG:4326)") from None


def transformer(source: "CRS | str", target: "CRS | str") -> "Transformer":
    """Return a conversion that takes and gives east before north."""
    from pyproj import Transformer, network

    network.set_network_enabled(False)  # type: ignore[attr-defined]  # conda's build would fetch datum grids unasked
    return Transformer.from_crs(source, target, always_xy=True)


def datum_was_unknown(used: "Transformer") -> bool:
    """Return whether the last point was converted with no shift of datum, because PROJ knows none for that place."""
    from pyproj.exceptions import ProjError

    try:
        description = used.get_last_used_operation().description
    except ProjError:  # PROJ has only one candidate, so it keeps no record of a choice
        description = used.description
    return "ballpark" in description.casefold()
