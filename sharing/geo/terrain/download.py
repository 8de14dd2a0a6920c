"""Fetching the Copernicus tiles that this computer lacks, and telling the sea from a failure."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from http import HTTPStatus
from urllib.parse import urlsplit

import requests
import urllib3

from sharing.geo.terrain import library, settings
from sharing.geo.terrain.copernicus import GLO_90, Product
from sharing.geo.terrain.grid import Corner, land_km2, tile_name
from sharing.geo.terrain.library import Holdings, absent_path, chain, tile_path
from sharing.geo.terrain.tiles import tiles_in
from sharing.version import __version__

# The share of the work done, and the tile in hand. It may raise to cancel.
Report = Callable[[float, str], None]

# Land that the shipped map may show in a cell that has no tile: more if the host's own list leaves the cell out.
SPECK_KM2 = 5
UNLISTED_SPECK_KM2 = 25

PAUSES_S = (0.5, 2.0)  # before the second and the third attempt
MOST_MB = 150
SLOWEST_BYTES_PER_S = 5000

_PIECE_BYTES = 1 << 18
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
_CAUSES: tuple[tuple[type[Exception], str], ...] = (
    (requests.exceptions.ProxyError, "the proxy cannot be reached, or refuses"),
    (requests.exceptions.SSLError, "the secure connection fails; for a private certificate set REQUESTS_CA_BUNDLE"),
    (requests.Timeout, "the host does not answer in time"),
    (urllib3.exceptions.TimeoutError, "the download stalled"),
    (requests.ConnectionError, "the host cannot be reached"),
    (urllib3.exceptions.HTTPError, "the download was cut off"),
    (requests.RequestException, "the request fails"),
)


class Refused(ValueError):
    """A failure that another attempt would only repeat."""


def _body(response: requests.Response, progress: Callable[[float], None]) -> bytes:
    """Return a response's content, within limits on its size and on how slowly it may come."""
    stated = response.headers.get("Content-Length", "")
    body = bytearray()
    start = time.monotonic()
    while piece := response.raw.read1(_PIECE_BYTES, decode_content=True):
        body += piece
        if len(body) > MOST_MB * 1e6:
            raise Refused(f"it is larger than any tile, over {MOST_MB} MB")
        if time.monotonic() - start > settings.timeout_s() + len(body) / SLOWEST_BYTES_PER_S:
            raise ValueError("the download is too slow ever to finish")
        progress(min(len(body) / max(int(stated), 1), 1) if stated.isdecimal() else 0)
    return bytes(body)


def _attempt(session: requests.Session, url: str, progress: Callable[[float], None]) -> bytes | None:
    """Ask once for a file. Return its content, or None where the host has no such file."""
    headers = {"User-Agent": f"sharing/{__version__}", "Accept-Encoding": "identity"}
    try:
        with session.get(url, headers=headers, stream=True, timeout=settings.timeout_s()) as response:
            status = response.status_code
            if status == HTTPStatus.NOT_FOUND:
                return None
            if status != HTTPStatus.OK:
                may_pass = status >= HTTPStatus.INTERNAL_SERVER_ERROR or status in _PASSING
                raise (ValueError if may_pass else Refused)(f"the host answers with HTTP status {status}")
            return _body(response, progress)
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        # The libraries' own messages can hold a proxy's or a mirror's password.
        raise ValueError(next(cause for kind, cause in _CAUSES if isinstance(error, kind))) from None
    except OSError:  # requests raises it bare for certificates that it cannot find
        raise Refused("the certificates named by REQUESTS_CA_BUNDLE or CURL_CA_BUNDLE cannot be found") from None


def fetch(
    session: requests.Session, url: str, check: Callable[[bytes], None], progress: Callable[[float], None]
) -> bytes | None:
    """Return the checked content of a file, or None where the host has none. A ValueError says why it failed."""
    pauses_s = list(PAUSES_S)
    while True:
        progress(0)
        try:
            content = _attempt(session, url, progress)
            if content is not None:
                check(content)
            return content
        except ValueError as error:
            if isinstance(error, Refused) or not pauses_s:
                tries = f", in {len(PAUSES_S) + 1} attempts" if not pauses_s else ""
                raise ValueError(f"{error} ({urlsplit(url).hostname}{tries})") from None
        time.sleep(pauses_s.pop(0))


def _check(product: Product, corner: Corner, content: bytes) -> None:
    """Raise a ValueError unless the content is a sound tile of this cell."""
    try:
        tile, *others = tiles_in(product.file_name(corner), content)
        tile.heights_m()
    except ValueError as error:
        raise ValueError(f"what arrived is no sound tile: {error}") from None
    if others or not product.fits(tile, corner):
        raise ValueError("what arrived is a tile of another place")


@dataclass
class _Host:
    """The Copernicus host or its mirror, with the lists of tiles that it has given so far."""

    session: requests.Session
    lists: dict[Product, frozenset[str]] = field(default_factory=dict)

    def listed(self, product: Product) -> frozenset[str]:
        """Return the names of the host's tiles: none where it has no list to give, as a mirror may not."""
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
        """Return a cell's tile, or None where the product has none. It is a failure if the tile should exist."""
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
    """Keep the finest tile that the host has for a cell.

    That a tile does not exist is noted only once the cell is settled, so that a failure leaves nothing.
    """
    absent = []
    for source in chain(product):
        if tile_path(source, corner).exists():
            break
        if absent_path(source, corner).exists():
            continue
        content = host.tile(source, corner, progress)
        if content is not None:
            library.keep(tile_path(source, corner), content)
            break
        absent.append(absent_path(source, corner))
    for path in absent:
        library.write_whole(path, b"")


def download(held: Holdings, report: Report) -> None:
    """Fetch what the holdings lack. A ValueError ends it at the first failure; earlier tiles are kept."""
    if not settings.downloads_allowed():
        raise ValueError(f"downloads are switched off on this computer ({settings.DOWNLOADS})")
    library.require_room(1)

    def progress(corner: Corner, share: float) -> None:
        done = held.lacking.index(corner) + share if corner in held.lacking else 0
        report(done / len(held.lacking), tile_name(corner))

    with requests.Session() as session:
        host = _Host(session)
        # The sea first: if it fails, the land still lacks, and no study takes the area for complete.
        for corner in (*held.unasked, *held.lacking):
            try:
                _settle(host, held.product, corner, partial(progress, corner))
            except ValueError as error:
                raise ValueError(f"{held.product.label} tile {tile_name(corner)} could not be had: {error}") from None
