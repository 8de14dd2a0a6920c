import pandas as pd

from sharing.f1107.scenario.satellite_list import SATELLITES
from sharing.model.inputs import example
from tests.cases import f1107_site
from tests.cases.f1107_site import COMMON, COMMON_CHANGES, STRICT

OWN_FIGURES = pd.DataFrame(
    {
        "latitude_deg": [45, -30, 86],
        "longitude_deg": [0, 179, 10],
        "azimuth_deg": [102, 80, 180],
        "gain_dbi": [35, 42, 40],
        "feeder_loss_db": [1, 2, 3],
        "noise_figure_db": [3, 4, 5],
    }
)
PLAIN = OWN_FIGURES.iloc[:, :3]

QUICK = {"first_satellite_deg": 0, **STRICT}
CONFIGURATIONS = [
    *COMMON,
    {"constellation": "random", "stations": PLAIN},
    {"stations": PLAIN},
    {"satellite_longitudes_deg": (-20, 40), "stations": OWN_FIGURES},
    {"satellite_list": example(SATELLITES), "inclined": "track"},
    {
        "stations": OWN_FIGURES.assign(frequency_ghz=[3.8, 7.5, 23], ground_m=[900, 0, 10]),
        "pfd_mask": "by-band",
        "gases": "p676",
    },
]
HARMLESS, SMALLER = f1107_site.HARMLESS, f1107_site.SMALLER
OWN = f1107_site.COMMON_OWN
CHANGES = COMMON_CHANGES
