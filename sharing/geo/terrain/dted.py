"""DTED levels 0 to 2 (MIL-PRF-89020): three headers, then a record for each column, from south to north."""

import re
from typing import IO

import numpy as np

from sharing.geo.terrain.grid import VOID, Grid, Heights

SIGNATURE = b"UHL1"

_HEADERS_BYTES = 80 + 648 + 2700
_PREFIX_BYTES, _CHECKSUM_BYTES = 8, 4
_RECORD_MARK = 0xAA
_NULL = -32767
_TENTHS_PER_DEG = 36_000
# Longitude and latitude of the origin; their intervals in tenths of an arc second; the counts of columns and rows.
_HEADER = re.compile(
    rb"UHL1(\d{3})(\d\d)(\d\d)([EW])(\d{3})(\d\d)(\d\d)([NS])(\d{4})(\d{4}).{19}(\d{4})(\d{4})", re.DOTALL
)


def _angle_deg(degrees: bytes, minutes: bytes, seconds: bytes, side: bytes) -> float:
    return (int(degrees) + int(minutes) / 60 + int(seconds) / 3600) * (-1 if side in b"SW" else 1)


def locate(file: IO[bytes], _name: str, size: int) -> Grid:
    found = _HEADER.match(file.read(80))
    if not found or min(numbers := [int(text) for text in found.groups()[8:]]) < 2:
        raise ValueError("its DTED header is damaged")
    west, south = _angle_deg(*found.groups()[:4]), _angle_deg(*found.groups()[4:8])
    column_tenths, row_tenths, columns, rows = numbers
    if size != _HEADERS_BYTES + columns * (_PREFIX_BYTES + 2 * rows + _CHECKSUM_BYTES):
        raise ValueError(f"{size} bytes do not hold the {columns} × {rows} heights of its DTED header")
    north = south + (rows - 1) * row_tenths / _TENTHS_PER_DEG
    return Grid(rows, columns, north, west, _TENTHS_PER_DEG / row_tenths, _TENTHS_PER_DEG / column_tenths, True)


def heights_m(content: bytes, grid: Grid) -> Heights:
    records = np.frombuffer(content, np.uint8, offset=_HEADERS_BYTES).reshape(grid.columns, -1)
    body, checksum = records[:, :-_CHECKSUM_BYTES], records[:, -_CHECKSUM_BYTES:].copy().view(">u4")[:, 0]
    faulty = (body[:, 0] != _RECORD_MARK) | (body.sum(axis=1, dtype=np.uint32) != checksum)
    if faulty.any():
        raise ValueError(f"column {faulty.argmax() + 1} fails its checksum, so the file is damaged")
    words = body[:, _PREFIX_BYTES:].copy().view(">u2")
    magnitude = (words & 0x7FFF).astype(np.int16)
    heights = np.where(words & 0x8000, -magnitude, magnitude)  # a sign bit, not two's complement
    heights[heights == _NULL] = VOID
    return np.ascontiguousarray(heights.T[::-1])
