"""The height of the ground: file formats, the library on this computer, and downloads."""

from sharing.geo.terrain.grid import VOID, Corner, cells_around, tile_name
from sharing.geo.terrain.surface import Terrain, bridged

__all__ = ["VOID", "Corner", "Terrain", "bridged", "cells_around", "tile_name"]
