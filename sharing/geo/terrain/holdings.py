"""What this computer holds of a Copernicus model for an area, and what it lacks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from sharing.geo.terrain import library
from sharing.geo.terrain.cells import Corner, land_km2
from sharing.geo.terrain.copernicus import GLO_30, GLO_90, Product


def tile_path(product: Product, corner: Corner) -> Path:
    return library.folder(product.key) / product.file_name(corner)


def absent_path(product: Product, corner: Corner) -> Path:
    return tile_path(product, corner).with_suffix(library.ABSENT)


def chain(product: Product) -> tuple[Product, ...]:
    """GLO-30 lacks a few countries, which GLO-90 has."""
    return (GLO_30, GLO_90) if product == GLO_30 else (GLO_90,)


@dataclass
class Holdings:
    """`coarser` cells have a GLO-90 tile in place of GLO-30's.

    Of the cells not yet asked for, those with land on the shipped map are `lacking`. The `unasked` rest count as
    sea, and are asked for along with any download, in case they hold an island.
    """

    product: Product
    paths: list[Path] = field(default_factory=list)
    coarser: list[Corner] = field(default_factory=list)
    sea: list[Corner] = field(default_factory=list)
    lacking: list[Corner] = field(default_factory=list)
    unasked: list[Corner] = field(default_factory=list)

    @property
    def lacking_mb(self) -> float:
        return sum(map(self.product.size_mb, self.lacking))


def holdings(product: Product, cells: Iterable[Corner]) -> Holdings:
    held = Holdings(product)
    for corner in sorted(cells):
        for source in chain(product):
            if (path := tile_path(source, corner)).exists():
                held.paths.append(path)
                held.coarser += [corner] * (source != product)
                break
            if not absent_path(source, corner).exists():
                (held.lacking if land_km2(corner) else held.unasked).append(corner)
                break
        else:
            held.sea.append(corner)
    return held
