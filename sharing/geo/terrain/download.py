"""Fetching the Copernicus tiles that this computer lacks, and telling the sea from a failure."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import requests

from sharing.geo.terrain import library, settings
from sharing.geo.terrain.cells import Corner, land_km2, tile_name
from sharing.geo.terrain.copernicus import GLO_90, Product
from sharing.geo.terrain.holdings import Holdings, absent_path, chain, tile_path
from sharing.geo.terrain.tiles import tiles_in
from sharing.geo.terrain.transfer import fetch

# The share of the work done, and the tile in hand. It may raise to cancel.
Report = Callable[[float, str], None]

# Land that our map may show in a cell that has no tile: more if the host's own list leaves the cell out.
SPECK_KM2, UNLISTED_SPECK_KM2 = 5, 25


def _check(product: Product, corner: Corner, content: bytes) -> None:
    try:
        tile, *others = tiles_in(product.file_name(corner), content)
        tile.heights_m()
    except ValueError as error:
        raise ValueError(f"what arrived is no sound tile: {error}") from None
    if others or not product.fits(tile, corner):
        raise ValueError("what arrived is a tile of another place")


@dataclass
class _Host:
    session: requests.Session
    lists: dict[Product, frozenset[str]] = field(default_factory=dict)

    def listed(self, product: Product) -> frozenset[str]:
        """Empty where the host has no list to give, as a mirror may not."""
        if product not in self.lists:
            url = f"{settings.bucket_url(product.bucket)}/tileList.txt"
            try:
                content = fetch(self.session, url, lambda _: None, lambda _: None) or b""
            except ValueError:
                content = b""
            names = content.decode("ascii", "replace").split()
            self.lists[product] = frozenset(name for name in names if name.startswith(product.prefix))
        return self.lists[product]

    def tile(self, product: Product, corner: Corner, progress: Callable[[float], None]) -> bytes | None:
        """None where the product has no such tile."""
        stem = product.stem(corner)
        url = f"{settings.bucket_url(product.bucket)}/{stem}/{stem}.tif"
        content = fetch(self.session, url, partial(_check, product, corner), progress)
        if content is None:
            listed = self.listed(product)
            if stem in listed:
                raise ValueError("the host lists it, yet answers that it has no such file (404)")
            if product == GLO_90 and land_km2(corner) > (UNLISTED_SPECK_KM2 if listed else SPECK_KM2):
                raise ValueError("it holds land, yet the host answers that it has no such file (404)")
        return content


def _settle(host: _Host, product: Product, corner: Corner, progress: Callable[[float], None]) -> None:
    """That a tile does not exist is noted only once the cell is settled, so that a failure leaves nothing."""
    absent = []
    for source in chain(product):
        if tile_path(source, corner).exists():
            break
        if absent_path(source, corner).exists():
            continue
        if (content := host.tile(source, corner, progress)) is not None:
            library.keep(tile_path(source, corner), content)
            break
        absent.append(absent_path(source, corner))
    for path in absent:
        library.write_whole(path, b"")


def download(held: Holdings, report: Report) -> None:
    """Stops at the first tile that cannot be had, with a ValueError. Those that came before it are kept."""
    if not settings.downloads_allowed():
        raise ValueError(f"downloads are switched off on this computer ({settings.DOWNLOADS})")
    library.require_room(1)
    with requests.Session() as session:
        host = _Host(session)
        # The sea first: if it fails, the land still lacks, and no study takes the area for complete.
        work = [(corner, 0, 0) for corner in held.unasked] + [(corner, n, 1) for n, corner in enumerate(held.lacking)]
        for corner, done, weight in work:

            def progress(share: float, done: int = done, weight: int = weight, corner: Corner = corner) -> None:
                report((done + weight * share) / len(held.lacking), tile_name(corner))

            try:
                _settle(host, held.product, corner, progress)
            except ValueError as error:
                raise ValueError(f"{held.product.label} tile {tile_name(corner)} could not be had: {error}") from None
