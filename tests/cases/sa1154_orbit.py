from sharing.model.element_sets import ELEMENTS
from sharing.model.inputs import example
from sharing.sa1154.orbit.inputs import TERMINALS
from tests.geo.tiles import hill, tile

QUICK = {"days": 1, "step_s": 20}

CONFIGURATIONS = [
    {"latitude_deg": 0, "longitude_deg": 81, "gain_dbi": 15, "power_w": 12},
    {"case": 2, "activity_percent": 50, "hours": "news"},
    {"case": 3},
    {"case": 4, "gain_dbi": 20, "station_latitude_deg": 29.9, "station_longitude_deg": 0.1},
    {"case": 4, "propagation": "p452", "station_distance_km": 40, "latitude_deg": 27.2, "longitude_deg": 2.5},
    {"terminals": example(TERMINALS)},
    {"terminals": example(TERMINALS).frame.drop(columns="azimuth_deg")},
    {"case": 3, "terminals": example(TERMINALS, "sa1154-telemetry.csv")},
]

CHANGES = {
    "power_w": 3,
    "frequency_mhz": 2030,
    "elements": example(ELEMENTS),
    "terrain": (tile(27, 2, hill(27.38, 2.5, 500, 1)),),
}

OWN = {
    **dict.fromkeys(["latitude_deg", "longitude_deg"], "the terminal's place, which every row of a list gives"),
    **dict.fromkeys(["azimuth_deg", "elevation_deg"], "one terminal's beam; a list that inherits them is checked"),
}
