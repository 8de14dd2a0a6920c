import pandas as pd

from sharing.model.element_sets import ELEMENTS
from sharing.model.inputs import example
from sharing.sa1154.system.inputs import CIRCULAR_ORBITS, STATIONS
from tests.geo.tiles import hill, tile

QUICK = {
    "samples": 30_000,
    "reference_orbits": "crewed",
    "relays": "own",
    "relay_longitudes_deg": "-41",
    "stations": "own",
}

_PAIR = pd.DataFrame(
    {
        "latitude_deg": [36.3, 36.5],
        "longitude_deg": [-115.2, -115.5],
        "frequency_mhz": 2245,
        "bandwidth_mhz": 5,
        "power_w": 2,
        "gain_dbi": 15,
        "azimuth_deg": 150,
        "activity_percent": 30,
    }
)

_SLOPE = pd.DataFrame({"elevation_deg": [-90, 90], "gain_dbi": [0, -18]})
_BARE = _PAIR.drop(columns=["azimuth_deg", "activity_percent"]).assign(frequency_mhz=2060, pattern=["", "measured"])

CONFIGURATIONS = [
    {"transmitters": _PAIR, "earth_stations": example(STATIONS).frame.drop(columns="height_m")},
    {"transmitters": _BARE, "elevation_pattern": _SLOPE},
]

CHANGES = {
    "elevation_pattern": _SLOPE.assign(gain_dbi=[0, -5]),
    "orbits": example(CIRCULAR_ORBITS),
    "element_sets": example(ELEMENTS),
    "terrain": (tile(36, -116, hill(36.25, -115.15, 700, 2)),),
    "terrain_source": "library",
    "climate": "maps",
}
