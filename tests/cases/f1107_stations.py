import pandas as pd

from tests.cases.f1107_site import COMMON, COMMON_CHANGES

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

QUICK = {"spacing_deg": 10}
CONFIGURATIONS = [
    *COMMON,
    {"constellation": "random"},
    {"satellite_longitudes_deg": (-20, 40), "stations": OWN_FIGURES},
]
CHANGES = COMMON_CHANGES
