from sharing.m1828.common.emitters import EMITTERS
from sharing.m1828.flight.track import TRACK
from sharing.model.inputs import example
from tests.geo.tiles import hill, tile

ROWS = example(TRACK).frame
SHORT = ROWS.iloc[:3].drop(columns=["bank_deg", "pitch_deg"]).assign(on_ground=[1, 0, 0])
HILL = (tile(44, -1, hill(44.56, -0.79, 600, 1)),)

QUICK = {"track": ROWS.iloc[::12], "footprint_points": 11}
CONFIGURATIONS = [
    {"antenna": "measured", "frequency_mhz": 5150, "ground_height_m": 1500},
    {"antenna": "dipole", "track": example(TRACK, "m1828-four-aircraft.csv")},
    {"antenna": "dipole", "track": SHORT, "airborne_only": True, "power_dbw": -10},
    {"emitters": example(EMITTERS), "unknown_ground_m": 50},
]
CHANGES = {"terrain": HILL}
OWN = dict.fromkeys(["power_dbw", "frequency_mhz", "bandwidth_mhz", "feeder_loss_db", "antenna"], "the transmitter")
HARMLESS = dict.fromkeys(["footprint_reach_km", "footprint_points"], "the margins do not depend on the footprint")
