"""Terrain files written from the formats' definitions, with no code of the product."""

import io

import numpy as np
import tifffile

WGS_84 = {1024: 2, 2048: 4326}
POINT, AREA = {1025: 2}, {1025: 1}


def geo_tags(west, north, step_east, step_south, keys):
    directory = [1, 1, 0, len(keys), *(part for key in sorted(keys) for part in (key, 0, 1, keys[key]))]
    return [
        (33550, "d", 3, (step_east, step_south, 0.0)),
        (33922, "d", 6, (0, 0, 0, west, north, 0)),
        (34735, "H", len(directory), directory),
    ]


def geotiff(heights, west, north, step_east, step_south, keys=WGS_84 | POINT, text=(), **options):
    tags = geo_tags(west, north, step_east, step_south, keys) + [
        (tag, "s", 0, value) for tag, value in dict(text).items()
    ]
    tifffile.imwrite(file := io.BytesIO(), heights, extratags=tags, **options)
    return file.getvalue()


def copernicus(south, west, height=lambda latitude, longitude: 500, rows=120, columns=120):
    """A small tile laid out as Copernicus does: its south row and east column belong to the neighbours."""
    latitude, longitude = south + 1 - np.arange(rows)[:, None] / rows, west + np.arange(columns) / columns
    heights = np.broadcast_to(height(latitude, longitude), (rows, columns)).astype("f4")
    return geotiff(heights, west, south + 1, 1 / columns, 1 / rows, compression="zlib")


def dted(heights, south, west):
    """`heights` has the north row first, and covers one degree."""
    rows, columns = heights.shape
    origin = f"{abs(west):03}0000{'EW'[west < 0]}{abs(south):03}0000{'NS'[south < 0]}"
    header = f"UHL1{origin}{36000 // (columns - 1):04}{36000 // (rows - 1):04}NA  U  {'':12}{columns:04}{rows:04}0"
    content = header.ljust(80).encode() + b"DSI".ljust(648) + b"ACC".ljust(2700)
    records = []
    for number, column in enumerate(heights[::-1].T.astype(int)):
        words = np.where(column < 0, 0x8000 - column, column).astype(">u2").tobytes()
        record = b"\xaa" + number.to_bytes(3) + number.to_bytes(2) + bytes(2) + words
        records.append(record + sum(record).to_bytes(4))
    return content + b"".join(records)
