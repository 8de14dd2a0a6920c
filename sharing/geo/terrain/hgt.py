"""SRTM .hgt: one degree square, big-endian metres, the north row first, placed by its name."""

from typing import IO

import numpy as np

from sharing.geo.terrain.cells import named_corner
from sharing.geo.terrain.grid import Grid, Heights

_POSTS_BY_SIZE = {2 * posts**2: posts for posts in (1201, 3601)}  # 3 and 1 arc seconds apart


def locate(_file: IO[bytes], name: str, size: int) -> Grid:
    if size not in _POSTS_BY_SIZE:
        raise ValueError(f"{size} bytes is no SRTM tile, which has 1201 × 1201 or 3601 × 3601 two-byte heights")
    if not (corner := named_corner(name)):
        raise ValueError("a tile's name must give its south-west corner, as N47E007.hgt does")
    posts = _POSTS_BY_SIZE[size]
    return Grid(posts, posts, corner[0] + 1, corner[1], posts - 1, posts - 1, shared_edges=True)


def heights_m(content: bytes, grid: Grid) -> Heights:
    return np.frombuffer(content, ">i2").reshape(grid.rows, grid.columns).astype(np.int16)
