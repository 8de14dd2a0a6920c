"""One file over HTTP, with time limits and a few attempts. requests honours the usual proxy variables."""

import time
from collections.abc import Callable
from http import HTTPStatus
from urllib.parse import urlsplit

import requests
import urllib3

from sharing.geo.terrain import settings
from sharing.version import __version__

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
    stated = response.headers.get("Content-Length", "")
    body, start = bytearray(), time.monotonic()
    while piece := response.raw.read1(_PIECE_BYTES, decode_content=True):
        body += piece
        if len(body) > MOST_MB * 1e6:
            raise Refused(f"it is larger than any tile, over {MOST_MB} MB")
        if time.monotonic() - start > settings.timeout_s() + len(body) / SLOWEST_BYTES_PER_S:
            raise ValueError("the download is too slow ever to finish")
        progress(min(len(body) / max(int(stated), 1), 1) if stated.isdecimal() else 0)
    return bytes(body)


def _attempt(session: requests.Session, url: str, progress: Callable[[float], None]) -> bytes | None:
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


def fetch(
    session: requests.Session, url: str, check: Callable[[bytes], None], progress: Callable[[float], None]
) -> bytes | None:
    """The checked content, or None where the host has no such file. A ValueError gives the cause of a failure."""
    pauses_s = list(PAUSES_S)
    while True:
        progress(0)
        try:
            if (content := _attempt(session, url, progress)) is not None:
                check(content)
            return content
        except ValueError as error:
            if isinstance(error, Refused) or not pauses_s:
                tries = f", in {len(PAUSES_S) + 1} attempts" * (not pauses_s)
                raise ValueError(f"{error} ({urlsplit(url).hostname}{tries})") from None
        time.sleep(pauses_s.pop(0))
