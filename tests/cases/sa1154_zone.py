from tests.geo.tiles import hill, tile

_HILL = (tile(47, 11, hill(47.92, 11.09, 400, 1)),)
_SITE = {"latitude_deg": 47.9, "longitude_deg": 11.1}

QUICK = {"radius_km": 10, "eirp_dbw": 30}
CONFIGURATIONS = [{**_SITE, "azimuth_deg": 90}, {**_SITE, "radius_km": 5, "terrain": _HILL}]
CHANGES = {"terrain": _HILL, "clearance_deg": 3}
