"""The two Copernicus elevation models: their tiles' names, addresses and sizes, and their licence's notice."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

from sharing.geo.terrain.grid import Corner, named_corner, tile_name
from sharing.geo.terrain.tiles import Tile

# Up to each latitude, a tile's columns as a share of its rows.
_NARROWING = ((50, 1), (60, 2 / 3), (70, 1 / 2), (80, 1 / 3), (85, 1 / 5), (90, 1 / 10))

# The cells that hold land on the shipped map, up to 108 km² of it, but are not in the list of GLO-90's tiles.
_WITHOUT_TILE = """
    N06E113 N08E114 N08E120 N09E112 N09E113 N10E113 N10E116 N25E120 N29E140 N38E119 N51W174 N57W014 N60W064 N79W016
    S12E167 S17E147 S19E164 S20E165 S36W056 S55E159 S61W056 S69E074
"""
CELLS_WITHOUT_TILE = frozenset(named_corner(name) for name in _WITHOUT_TILE.split())


@dataclass(frozen=True)
class Product:
    """One of the two models, known by the spacing of its posts."""

    spacing_m: int
    full_tile_mb: float

    @property
    def key(self) -> str:
        return f"copernicus-{self.spacing_m}"

    @property
    def label(self) -> str:
        return f"Copernicus GLO-{self.spacing_m}"

    @property
    def bucket(self) -> str:
        return f"copernicus-dem-{self.spacing_m}m"

    @property
    def prefix(self) -> str:
        return f"Copernicus_DSM_COG_{self.spacing_m // 3}_"

    @property
    def credit(self) -> str:
        """Return the two sentences that the licence requires beside any result."""
        return (
            f"produced using Copernicus WorldDEM-{self.spacing_m} © DLR e.V. 2010-2014 and © Airbus Defence and Space "
            "GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights reserved. The "
            "organisations in charge of the Copernicus programme by law or by delegation do not incur any liability "
            f"for any use of the Copernicus WorldDEM-{self.spacing_m}."
        )

    def stem(self, corner: Corner) -> str:
        """Return the name of a cell's tile, without its suffix."""
        name = tile_name(corner)
        return f"{self.prefix}{name[:3]}_00_{name[3:]}_00_DEM"

    def file_name(self, corner: Corner) -> str:
        return f"{self.stem(corner)}.tif"

    def size_mb(self, corner: Corner) -> float:
        """Return the rough size of a tile that is all land."""
        return self.full_tile_mb * next(share for up_to, share in _NARROWING if abs(corner[0] + 0.5) < up_to)

    def fits(self, tile: Tile, corner: Corner) -> bool:
        """Return whether a tile's own tags make it this product's tile for the cell."""
        grid = tile.grid
        if tile.format != "GeoTIFF" or grid.crs or grid.covered != [corner]:
            return False
        return min(grid.rows / grid.rows_per_unit, grid.columns / grid.columns_per_unit) > 0.999


GLO_90 = Product(90, 5)
GLO_30 = Product(30, 40)
PRODUCTS: Mapping[str, Product] = MappingProxyType({product.key: product for product in (GLO_90, GLO_30)})


def product_of(tile: Tile) -> Product | None:
    """Return the model that a tile belongs to by both its name and its place, if any."""
    corner = named_corner(tile.name)
    named = (product for product in PRODUCTS.values() if tile.name.startswith(product.prefix))
    return next((product for product in named if corner and product.fits(tile, corner)), None)
