from sharing.m1828.flight.track import TRACK
from sharing.model.inputs import example

QUICK = {"track": example(TRACK).frame.iloc[::12], "footprint_points": 11}
CONFIGURATIONS = [
    {"antenna": "measured", "frequency_mhz": 5150, "ground_height_m": 1500},
    {"antenna": "dipole", "track": example(TRACK, "m1828-four-aircraft.csv")},
]
