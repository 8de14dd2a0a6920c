"""Stations on the real tiles, with invented borders so that any two releases judge the same ground."""

import json

import numpy as np
import pandas as pd

# The tiles; the south, north, west and east of the stations; and the border's latitude or longitude.
REGIONS = {
    "pyrenees": (("N41E001", "N42E001"), (42.15, 42.5, 1.35, 1.65), ("north", 42.55)),
    "thuringia": (("N49E011", "N50E011"), (49.9, 50.25, 11.35, 11.65), ("north", 50.3)),
    "riviera": (("N43E007",), (43.76, 43.9, 7.15, 7.42), ("east", 7.53)),
}
RADIUS_KM = 45


def stations(region, count, seed=1):
    south, north, west, east = REGIONS[region][1]
    share = np.random.default_rng(seed).random((count, 5)).T
    toward_deg = {"north": 0, "east": 90}[REGIONS[region][2][0]]
    return pd.DataFrame(
        {
            "latitude_deg": south + (north - south) * share[0],
            "longitude_deg": west + (east - west) * share[1],
            "height_m": 10 + 50 * share[2],
            "power_dbw_mhz": -5.0,
            "antenna": "f699",
            "gain_dbi": 33 + 12 * share[3],
            "azimuth_deg": (toward_deg + 240 * (share[4] - 0.5)) % 360,
            "elevation_deg": 0.0,
            "frequency_ghz": 21.7,
        }
    ).round(5)


def borders_geojson(region):
    """Home and Abroad, either side of a winding line, cover everything in reach."""
    _, (south, north, west, east), (side, line_deg) = REGIONS[region]
    along = np.linspace(-2.5, 2.5, 1001)
    across = line_deg + 0.02 * np.sin(23 * along) + 0.008 * np.sin(97 * along)
    along += (west + east) / 2 if side == "north" else (south + north) / 2
    features = []
    for name, far_deg in (("Home", line_deg - 2.5), ("Abroad", line_deg + 2.5)):
        ring = [*zip(along, across, strict=True), (along[-1], far_deg), (along[0], far_deg), (along[0], across[0])]
        geometry = {"type": "Polygon", "coordinates": [[point[:: 1 if side == "north" else -1] for point in ring]]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    return json.dumps({"type": "FeatureCollection", "features": features})
