from sharing.m1828.common.emitters import EMITTERS
from sharing.model.inputs import example

QUICK = {}
CONFIGURATIONS = [
    {"antenna": "measured", "frequency_mhz": 5150, "bank_deg": 20},
    {"antenna": "dipole", "frequency_mhz": 5120},
    {"frequency_mhz": 5060},
    {"emitters": example(EMITTERS), "bank_deg": 30},
]
OWN = dict.fromkeys(["power_dbw", "frequency_mhz", "bandwidth_mhz", "feeder_loss_db", "antenna"], "the transmitter")
HARMLESS = {"mask_step_deg": "it shapes only the test mask"}
