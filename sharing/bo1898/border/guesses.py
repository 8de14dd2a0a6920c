"""What we fill in for a station, by the name under which it is checked, and the station with each at its worst."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from sharing.bo1898.border.search.beam import Beam
from sharing.bo1898.border.stations import DIRECTIONAL, GAINS_DBI, Station
from sharing.bo1898.criterion import BAND_GHZ

NAMES = {
    "terrain": "Smooth Earth, or gaps in the terrain",
    "edition": "The edition of P.452",
    "climate": "ΔN and N0",
    "borders": "The borders as drawn",
    "omissions": "Your borders as complete",
    "radius": "The search radius",
    "administration": "The nearest coast's administration",
    "azimuth": "The azimuth, where a row has none",
    "power": "The power, where a row has none",
    "antenna": "The antenna, where a row has none",
    "elevation": "The elevation, where a row has none",
    "height": "The height, where a row has none",
    "frequency": "The frequency, where a row has none",
    "bandwidth": "The bandwidth, where a row has none",
}

# The inputs that a list's rows inherit, under each name.
INHERITED = {
    "azimuth": ("azimuth_deg",),
    "power": ("power_dbw_mhz",),
    "antenna": ("antenna", "gain_dbi", "sector_width_deg", "pattern"),
    "elevation": ("elevation_deg",),
    "height": ("height_m",),
    "frequency": ("frequency_ghz",),
}

HIGH_POWER_DBW_MHZ = 0
TALL_MAST_M = 150
LEAST_ABSORBED_GHZ = BAND_GHZ[0]  # the farthest from the water line at 22.2 GHz

_USUAL_GAINS_DBI = {"f699": (30, 34, 38, 42, 46), "sector": (12, 15, 18, 21, 24), "omni": (3, 8, 13)}
_SECTOR_WIDTHS_DEG = (30, 60, 120)


def _other_antennas(station: Station, ours: Collection[str]) -> Iterator[Station]:
    """With the same power, or the same e.i.r.p. where that is what the row gives."""
    changes: list[dict[str, object]] = []
    if "gain_dbi" in ours and station.antenna in GAINS_DBI:
        changes += [{"gain_dbi": gain} for gain in _USUAL_GAINS_DBI.get(station.antenna, _USUAL_GAINS_DBI["f699"])]
    if "antenna" in ours:  # these are dropped below if the gain is too high for them
        changes += [{"antenna": "sector"}, {"antenna": "omni"}]
    if "sector_width_deg" in ours and station.antenna == "sector":
        changes += [{"sector_width_deg": width} for width in _SECTOR_WIDTHS_DEG]
    if "pattern" in ours and station.antenna == "measured":
        changes += [{"antenna": "f699", "gain_dbi": gain} for gain in _USUAL_GAINS_DBI["f699"]]
    for change in changes:
        other = replace(station, **change)  # type: ignore[arg-type]
        if station.radiated:
            other = replace(other, power_dbw_mhz=other.power_dbw_mhz + station.eirp_dbw_mhz - other.eirp_dbw_mhz)
        if not other.gain_problem():
            yield other


def _ours(station: Station, typed: Collection[str]) -> set[str]:
    """The inputs that stand in for a row's cells, and are still at our defaults."""
    return {*station.inherited} - {*typed}


def inherited_names(station: Station, typed: Collection[str]) -> set[str]:
    """`typed` has the keys that the user has set."""
    ours = _ours(station, typed)
    names = {name for name, keys in INHERITED.items() if ours.intersection(keys)}
    has_effect = {
        "azimuth": station.antenna in DIRECTIONAL,
        "elevation": station.antenna != "isotropic",
        "antenna": "antenna" in names and any(_other_antennas(station, ours)),
    }
    return {name for name in names if has_effect.get(name, True)}


def at_its_worst(station: Station, names: Collection[str], typed: Collection[str]) -> Beam:
    if "power" in names:
        station = replace(station, power_dbw_mhz=HIGH_POWER_DBW_MHZ)
    if "height" in names:
        station = replace(station, height_m=TALL_MAST_M)
    if "frequency" in names:
        station = replace(station, frequency_ghz=LEAST_ABSORBED_GHZ)
    others = tuple(_other_antennas(station, _ours(station, typed))) if "antenna" in names else ()
    return Beam(station, others, "azimuth" in names, "elevation" in names)
