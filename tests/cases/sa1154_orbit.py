from sharing.model.inputs import example
from sharing.sa1154.orbit.inputs import TERMINALS

QUICK = {"days": 1, "step_s": 20}

CONFIGURATIONS = [
    {"latitude_deg": 0, "longitude_deg": 81, "gain_dbi": 15, "power_w": 12},
    {"case": 2, "activity_percent": 50, "hours": "news"},
    {"case": 3},
    {"case": 4, "gain_dbi": 20, "station_latitude_deg": 29.9, "station_longitude_deg": 0.1},
    {"terminals": example(TERMINALS)},
    {"case": 3, "terminals": example(TERMINALS, "sa1154-telemetry.csv")},
]

CHANGES = {"power_w": 3, "frequency_mhz": 2030}
