"""Invented SRTM tiles and borders."""

import json

import numpy as np

from sharing.geo import climate
from sharing.geo.terrain import library, tile_name
from sharing.geo.terrain.tiles import tiles_in
from sharing.model.tables import Attachment


def tile(south, west, height=lambda latitude, longitude: 0, posts=1201):
    latitude, longitude = np.linspace(south + 1, south, posts)[:, None], np.linspace(west, west + 1, posts)
    heights = np.broadcast_to(np.round(height(latitude, longitude)), (posts, posts))
    return Attachment(f"{tile_name((south, west))}.hgt", heights.astype(">i2").tobytes())


def stock(*files):
    for file in files:
        library.add(*tiles_in(file.name, file.content))


def climate_map(values):
    """The text of DN50.TXT or N050.TXT, from a number or an array of 121 by 241."""
    rows = np.broadcast_to(values, (121, 241))
    return "".join(" ".join(f"{value:9.3f}" for value in row) + "\r\n" for row in rows).encode()


def load_climate(delta_n, n0):
    for name, values in zip(climate.NAMES, (delta_n, n0), strict=True):
        library.write_whole(climate.path_of(name), climate_map(values))


def hill(latitude_deg, longitude_deg, height_m, width_km):
    def height(latitude, longitude):
        north, east = latitude - latitude_deg, (longitude - longitude_deg) * np.cos(np.radians(latitude_deg))
        return height_m * np.exp(-(north**2 + east**2) * (111.19 / width_km) ** 2)

    return height


def collection(shapes):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in shapes.items()
    ]
    return {"type": "FeatureCollection", "features": features}


def borders(**shapes):
    return (Attachment("borders.geojson", json.dumps(collection(shapes)).encode()),)
