from sharing.bo1898.path.inputs import PROFILE
from sharing.model.inputs import example
from tests.geo.tiles import hill, tile

QUICK = {}
CONFIGURATIONS = [
    {"edition": 18, "zone": "sea", "time_percent": 1, "distance_km": 80},
    {"edition": 18, "profile": example(PROFILE)},
    {"from_latitude_deg": 47.85, "from_longitude_deg": 7.45, "to_latitude_deg": 47.85, "to_longitude_deg": 7.6},
]
CHANGES = {"tx_coast_km": 2, "rx_coast_km": 2, "terrain_source": "library", "climate": "maps"}
CHANGES["terrain"] = (tile(47, 7, hill(47.85, 7.5, 200, 1)),)
OWN = {
    **dict.fromkeys(("power_dbw_mhz", "tx_gain_dbi", "tx_height_m"), "the user's own transmitter"),
    "distance_km": "the question that the user asks",
    "rx_gain_dbi": "a pfd is what an isotropic antenna receives, so any other gain is the user's choice",
}
