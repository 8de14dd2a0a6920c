import pandas as pd

from sharing.bo1898.border.inputs import POINTS
from sharing.bo1898.border.station_list import STATIONS
from sharing.model.inputs import example
from sharing.paths import DATA
from tests.geo.tiles import hill, tile
from tests.support import INPUTS

QUICK = {"longitude_deg": 7.48, "radius_km": 8}
CONFIGURATIONS = [
    {"antenna": "measured", "borders": DATA / "examples" / "bo1898-borders.geojson"},
    {"longitude_deg": 7.38, "borders": INPUTS / "borders-nuts-names.geojson"},
    {"antenna": "sector", "gain_dbi": 18, "stations": example(STATIONS).frame.tail(1)},
    {"stations": pd.DataFrame({"latitude_deg": [47.85, 47.8], "longitude_deg": 7.48, "eirp_dbw": 30})},
    {"stations": pd.DataFrame({"latitude_deg": [47.85], "longitude_deg": 7.48})},
    {"stations": pd.DataFrame({"latitude_deg": 47.85, "longitude_deg": 7.48, "frequency_ghz": [21.7, 21.72]})},
    {"eirp_dbw": 30, "bandwidth_mhz": 28, "points": example(POINTS)},
    {
        "stations": pd.DataFrame({"latitude_deg": [47.85], "longitude_deg": 7.48, "pattern": "Own"}),
        "patterns": pd.DataFrame({"off_axis_deg": [0, 5, 180], "gain_dbi": [38, 5, -20], "pattern": "Own"}),
    },
]
OWN = dict.fromkeys(("latitude_deg", "longitude_deg"), "the station's place, which every row of a list must give")
CHANGES = {
    "administration": "Germany",
    "own_territory": "Germany",
    "terrain_source": "library",
    "border_name": "NAME_LATN",
    "climate": "maps",
    "shown_row": 1,
    "terrain": (tile(47, 7, hill(47.85, 7.5, 200, 1)),),
}
