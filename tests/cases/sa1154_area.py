from sharing.model.inputs import example
from sharing.model.tables import Attachment
from sharing.sa1154.system.inputs import STATIONS
from tests.cases import sa1154_system

QUICK = sa1154_system.QUICK | {
    "earth_stations": example(STATIONS).frame.drop(columns="height_m").head(1),
    "latitude_deg": 36.3,
    "longitude_deg": -115.2,
    "area_radius_km": 20,
    "cell_km": 15,
}

CONFIGURATIONS = [
    {"gain_dbi": 15, "count": 3, "activity_percent": 30, "stations": "known"},
    {"frequency_mhz": 2060, "power_w": 1},
    {"latitude_deg": -10, "longitude_deg": -50},  # far from the earth station, so that the relay sets the level
]

_TRIANGLE = b'{"type": "Polygon", "coordinates": [[[-115, 36], [-115, 36.3], [-115.3, 36.3], [-115, 36]]]}'

CHANGES = {key: value for key, value in sa1154_system.CHANGES.items() if key != "elevation_pattern"} | {
    "country": "Luxembourg",
    "area": (Attachment("area.geojson", _TRIANGLE),),
}
