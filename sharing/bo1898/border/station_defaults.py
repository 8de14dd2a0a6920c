"""The values that are filled in for a station where they are not known, and the station with each at its worst."""

from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from sharing.bo1898.border.stations import GAINS_DBI, Beam, Station
from sharing.bo1898.common.criterion import BAND_GHZ

# For each input that can stand in for an unknown value, the name of the assumption that it then is.
ASSUMPTION_OF_KEY = {
    "azimuth_deg": "azimuth",
    "power_dbw_mhz": "power",
    "antenna": "antenna",
    "gain_dbi": "antenna",
    "sector_width_deg": "antenna",
    "pattern": "antenna",
    "elevation_deg": "elevation",
    "height_m": "height",
    "frequency_ghz": "frequency",
}

# Assumed: the worst values that a station in this band realistically has.
HIGH_POWER_DBW_MHZ = 0
FAR_END_EXCESS_DB = 10  # the far end of a link may be this much stronger than the near end
TALL_MAST_M = 150
LEAST_ABSORBED_GHZ = BAND_GHZ[0]  # the farthest from the water-vapour line at 22.2 GHz
_USUAL_DISHES_DBI = (30, 34, 38, 42, 46)
_USUAL_GAINS_DBI = {"sector": (12, 15, 18, 21, 24), "omni": (3, 8, 13)}
_USUAL_SECTOR_WIDTHS_DEG = (30, 60, 120)


def _other_antennas(station: Station, unknown: Collection[str]) -> Iterator[Station]:
    """Yield the station with each usual antenna that fits what is known. `unknown` holds input keys."""
    others = []
    if "gain_dbi" in unknown and station.antenna in GAINS_DBI:
        others += [replace(station, gain_dbi=gain) for gain in _USUAL_GAINS_DBI.get(station.antenna, _USUAL_DISHES_DBI)]
    if "antenna" in unknown:
        others += [replace(station, antenna=antenna) for antenna in ("sector", "omni")]
    if "sector_width_deg" in unknown and station.antenna == "sector":
        others += [replace(station, sector_width_deg=width) for width in _USUAL_SECTOR_WIDTHS_DEG]
    if "pattern" in unknown and station.antenna == "measured":
        others += [replace(station, antenna="f699", gain_dbi=gain) for gain in _USUAL_DISHES_DBI]

    # What the licence states stays as it is: the e.i.r.p., or else the power.
    for other in others:
        if not other.gain_problem():
            yield other.with_eirp(station.eirp_dbw_mhz) if station.eirp_given else other


def assumptions_with_effect(station: Station) -> set[str]:
    """Return the names of the assumptions about a station whose alternatives could change its pfd."""
    has_effect = {
        "azimuth_deg": station.is_directional and not station.any_azimuth,
        "elevation_deg": station.antenna != "isotropic",
    }
    names = set()
    for key, name in station.assumed.items():
        if ASSUMPTION_OF_KEY[key] == "antenna":
            has_effect[key] = any(_other_antennas(station, [key]))
        if has_effect.get(key, True):
            names.add(name)
    return names


def worst_beam(station: Station, names: Collection[str], power_change_db: float = 0) -> Beam:
    """Return the most that a station may radiate when the assumptions with these names are at their worst.

    `power_change_db` is the change made to every power of the list, which applies to an unknown power too.
    """
    unknown = {key for key, name in station.assumed.items() if name in names}
    if "power_dbw_mhz" in unknown:
        is_borrowed = station.assumed["power_dbw_mhz"] == "far_end"
        high = station.power_dbw_mhz + FAR_END_EXCESS_DB if is_borrowed else HIGH_POWER_DBW_MHZ + power_change_db
        station = replace(station, power_dbw_mhz=max(station.power_dbw_mhz, high))
    if "height_m" in unknown:
        station = replace(station, height_m=max(station.height_m, TALL_MAST_M))
    if "frequency_ghz" in unknown:
        station = replace(station, frequency_ghz=LEAST_ABSORBED_GHZ)
    any_azimuth = station.any_azimuth or "azimuth_deg" in unknown
    any_elevation = "elevation_deg" in unknown
    if station.antenna == "measured" and (any_azimuth or any_elevation):
        # An antenna that may turn can bring any lobe onto a path, so each angle takes the highest gain beyond it.
        angles_deg, gains_dbi = station.pattern.T
        station = replace(station, pattern=np.column_stack([angles_deg, np.maximum.accumulate(gains_dbi[::-1])[::-1]]))
    return Beam(station, tuple(_other_antennas(station, unknown)), any_azimuth, any_elevation)
