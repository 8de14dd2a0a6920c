from sharing.model.element_sets import ELEMENTS
from sharing.model.inputs import example

QUICK = {"samples": 2000, "search_terminals": 1}

CONFIGURATIONS = [
    {"gain_dbi": 15, "eirp_dbw": 0, "spread": "population", "hours": "news"},
    {
        "band": "upper",
        "terminals": 50,
        "altitude_km": 1000,
        "spread": "area",
        "latitude_deg": 28,
        "longitude_deg": -15,
        "radius_km": 20,
    },
    {
        "band": "upper",
        "terminals": 50,
        "spread": "area",
        "latitude_deg": 27,
        "longitude_deg": 2,
        "radius_km": 100,
        "station_latitude_deg": 27.2,
        "station_longitude_deg": 2.5,
        "propagation": "p452",
        "altitude_km": 3000,
    },
    {"band": "upper", "terminals": 5, "station_latitude_deg": 20},
]

CHANGES = {"co_channel_percent": 50, "exclusion_km": 100, "elements": example(ELEMENTS)}

OWN = {
    **dict.fromkeys(["latitude_deg", "longitude_deg"], "the fleet's area"),
    **dict.fromkeys(["bandwidth_mhz", "elevation_deg"], "the terminal"),
}
HARMLESS = {"search_terminals": "it bears on the largest fleet, not on the verdict for the fleet as given"}
