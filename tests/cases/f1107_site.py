from sharing.f1107.scenario import uploads
from sharing.model.inputs import example

# A strict criterion fails, which spares the runs that name the cause of a conditional pass.
STRICT = {"i_over_n_criterion_db": -20}
QUICK = {"azimuth_step_deg": 5, "offsets": 3, "spacing_deg": 10, **STRICT}
# Each point of the trade curve is a run of the study. tests/f1107/results/test_trade.py has the whole curve.
SMALLER = {"sharing.f1107.results.trade.RISES_DB": (0,)}

# The inputs that the three F.1107 studies share.
COMMON = [
    {"pfd_mask": "0:-150,5:-150,25:-140", "mask_bandwidth_khz": 4, "diameter_m": 4, "noise_dbw_mhz": -140},
    {"pattern": "table", "gases": "p676", "refraction": "p834", "rain": example(uploads.RAIN)},
    {"pattern": "lobes", "inclination_deg": 3},
    {"pattern": "f1336-sector", "gain_dbi": 15, "sector_azimuth": True},
]
COMMON_CHANGES = {
    "spacing_deg": 12,
    "mask_bands_ghz": (10, 11),
    "diameter_m": 5,
    "noise_dbw_mhz": -135,
    "gases": "p676",
    "rain": example(uploads.RAIN),
}

EQUIPMENT = "the example's equipment counts as the user's"
COMMON_OWN = {
    "pfd_mask": "the mask is what the user asks about; one for another band is checked",
    **dict.fromkeys(["pattern_table", "beamwidth_deg", "side_lobes", "hub_lobes", "sector_width_deg"], EQUIPMENT),
}
SCENARIO_OWN = {
    **COMMON_OWN,
    **dict.fromkeys(["gain_dbi", "feeder_loss_db", "noise_figure_db"], EQUIPMENT),
    "frequency_ghz": "the band that the user asks about; a mask for another one is checked",
    "spacing_deg": "the premise of the mask that is derived, which a pass names",
}
HARMLESS = {
    "judge": "both criteria together are the strictest choice",
    "outage_objective_percent": "it only scales the outage that is shown",
}
OWN = {**SCENARIO_OWN, **dict.fromkeys(["latitude_deg", "longitude_deg"], "the user's site")}
OWN["elevation_deg"] = "it goes with the example's site, and is checked at the user's own"

CONFIGURATIONS = COMMON
CHANGES = {**COMMON_CHANGES, "azimuth_step_deg": 10, "azimuth_deg": 140}
