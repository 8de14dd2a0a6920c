from sharing.bo1898.border.listing import STATIONS
from sharing.model.inputs import example
from sharing.paths import DATA
from tests.geo.tiles import hill, tile

QUICK = {"longitude_deg": 7.48, "radius_km": 8}
CONFIGURATIONS = [
    {"antenna": "measured", "borders": DATA / "examples" / "bo1898-borders.geojson"},
    {"antenna": "sector", "gain_dbi": 18, "stations": example(STATIONS).frame.tail(1)},
]
CHANGES = {
    "administration": "Germany",
    "own_territory": "Germany",
    "terrain": (tile(47, 7, hill(47.85, 7.5, 200, 1)),),
}
