import shapely

from sharing.paths import DATA
from tests.geo.tiles import borders, hill, tile
from tests.support import INPUTS

QUICK = {"latitude_deg": 47.85, "longitude_deg": 7.48, "area_radius_km": 3, "cell_km": 2.5, "radius_km": 8}
CONFIGURATIONS = [
    {"antenna": "measured", "azimuth_deg": 110, "borders": DATA / "examples" / "bo1898-borders.geojson"},
    {"longitude_deg": 7.38, "borders": INPUTS / "borders-nuts-names.geojson"},
    {"antenna": "sector", "gain_dbi": 18, "eirp_dbw": 10, "bandwidth_mhz": 28, "accept": "terrain"},
    {"longitude_deg": 7.1, "radius_km": 40, "edition": 18, "accept": "terrain,climate"},
]
OWN = dict.fromkeys(
    (
        "height_m",
        "power_dbw_mhz",
        "antenna",
        "gain_dbi",
        "elevation_deg",
        "sector_width_deg",
        "pattern",
        "bandwidth_mhz",
    ),
    "the kind of station that the user asks about",
)
CHANGES = {
    "country": "Liechtenstein",
    "area": borders(Area=shapely.box(7.4, 47.8, 7.48, 47.85)),
    "administration": "Germany",
    "own_territory": "Germany",
    "terrain_source": "library",
    "border_name": "NAME_LATN",
    "climate": "maps",
    "terrain": (tile(47, 7, hill(47.85, 7.5, 200, 1)),),
}
