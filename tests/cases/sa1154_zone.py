from tests.geo.tiles import hill, tile

QUICK = {"radius_km": 10, "eirp_dbw": 30}
CONFIGURATIONS = [{"azimuth_deg": 90, "latitude_deg": 47.9, "longitude_deg": 11.1}]
CHANGES = {"terrain": (tile(47, 11, hill(47.95, 11.05, 200, 1)),)}
