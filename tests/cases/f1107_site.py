from sharing.f1107.scenario import uploads
from sharing.model.inputs import example

QUICK = {"azimuth_step_deg": 5, "offsets": 3, "spacing_deg": 10}

# The inputs that the three F.1107 studies share.
COMMON = [
    {},
    {"pfd_mask": "0:-150,5:-150,25:-140", "mask_bandwidth_khz": 4, "diameter_m": 4, "noise_dbw_mhz": -140},
    {"pattern": "table", "gases": "p676", "refraction": "p834", "rain": example(uploads.RAIN)},
    {"pattern": "lobes", "inclination_deg": 3},
    {"pattern": "f1336-sector", "gain_dbi": 15, "sector_azimuth": True},
]
COMMON_CHANGES = {
    "spacing_deg": 12,
    "diameter_m": 5,
    "noise_dbw_mhz": -135,
    "gases": "p676",
    "rain": example(uploads.RAIN),
}

CONFIGURATIONS = COMMON
CHANGES = {**COMMON_CHANGES, "azimuth_step_deg": 10, "azimuth_deg": 140}
