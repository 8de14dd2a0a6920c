"""Links: `/<page>?study=…&v=1&key=value…`, holding the inputs that differ from the defaults."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from sharing import catalog
from sharing.exchange import packing
from sharing.exchange.saved import FORMAT_VERSION, LEFT_OUT, Opened, open_saved
from sharing.model.errors import InputError, Unusable
from sharing.model.kinds import as_text
from sharing.model.study import Study
from sharing.model.tables import Table

MAX_QUERY_CHARS = 7800  # with its host and path, a link fits the 8 kB that proxies commonly allow
MAX_OPENED_CHARS = 32_000
MAX_UNPACKED_BYTES = 1_000_000
_MAX_PLAIN_CHARS = 1000
_MAX_PACKED_ROWS = 5000


@dataclass(frozen=True)
class Link:
    page: str
    query: Mapping[str, str]

    @property
    def left_out(self) -> list[str]:
        return [key for key, text in self.query.items() if text == LEFT_OUT]

    def url(self, base: str = "") -> str:
        return f"{base.rstrip('/')}/{self.page}?{urlencode(self.query, safe=',:', quote_via=quote)}"


def _link_text(value: object) -> str:
    if isinstance(value, Unusable):
        return LEFT_OUT
    if isinstance(value, Table):
        fits = len(value) <= _MAX_PACKED_ROWS and len(packing.table_text(value).encode()) <= MAX_UNPACKED_BYTES
    elif isinstance(value, tuple) and packing.is_files(value):
        fits = sum(len(file.content) for file in value) <= MAX_UNPACKED_BYTES
    else:
        text = as_text(value)
        if len(text) <= _MAX_PLAIN_CHARS:
            return text
        fits = len(text.encode()) <= MAX_UNPACKED_BYTES
    return packing.pack(value) if fits else LEFT_OUT


def make_link(study: Study[Any], changed: Mapping[str, object]) -> Link:
    """Values that would make the link too long are marked as left out, the largest first."""
    query = {"study": study.name, "v": str(FORMAT_VERSION)} | {key: _link_text(v) for key, v in changed.items()}
    for key in sorted(changed, key=lambda key: -len(query[key])):
        if len(urlencode(query)) <= MAX_QUERY_CHARS:
            break
        query[key] = LEFT_OUT
    return Link(study.page, query)


def open_query(pairs: Iterable[tuple[str, str]], page: str = "") -> Opened:
    saved: dict[str, object] = {}
    for key, text in pairs:
        if saved.setdefault(key, text) != text:
            if key in ("study", "v"):
                raise InputError(key, "the link gives it twice")
            saved[key] = Unusable("the link gives it twice, with different values")
    if page in catalog.RECOMMENDATIONS:
        saved.setdefault("study", catalog.RECOMMENDATIONS[page].studies[0])
    return open_saved(saved, "the link", MAX_UNPACKED_BYTES)


def open_link(link: str) -> Opened:
    """Only the text is read: a link made on any host opens here, and nothing is fetched."""
    if len(link) > MAX_OPENED_CHARS:
        raise InputError("link", f"it is longer than the limit of {MAX_OPENED_CHARS} characters")
    try:
        parts = urlsplit(link.strip().strip("<>"))
    except ValueError as error:
        raise InputError("link", f"it is no web address ({error})") from None
    page = parts.path.rstrip("/").rpartition("/")[2]
    return open_query(parse_qsl(parts.query, keep_blank_values=True), page)
