from sharing.bo1898.path.inputs import PROFILE
from sharing.model.inputs import example

QUICK = {}
CONFIGURATIONS = [
    {"edition": 18, "zone": "sea", "time_percent": 1, "distance_km": 80},
    {"edition": 18, "profile": example(PROFILE)},
]
CHANGES = {"tx_coast_km": 2, "rx_coast_km": 2}
