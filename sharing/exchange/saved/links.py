"""Links: `/<page>?study=…&v=2&begin=1&key=value…&end=1`, holding every input that is no default."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

from sharing import catalog
from sharing.exchange.saved import packing, store
from sharing.exchange.saved.packing import LEFT_OUT
from sharing.exchange.saved.versions import (
    BEGIN,
    END,
    FORMAT_VERSION,
    STORED_PREFIX,
    VIEW_KEYS,
    Opened,
    is_left_out,
    is_stored,
    looks_coded,
    open_saved,
)
from sharing.model.errors import InputError, Unusable
from sharing.model.study import Study
from sharing.model.tables import Table

MAX_QUERY_CHARS = 7800  # with its host and path, a link fits the 8 kB that proxies commonly allow
MAX_OPENED_CHARS = 32_000
MAX_UNPACKED_BYTES = 1_000_000
_MAX_PLAIN_CHARS = 1000
_MAX_PACKED_ROWS = 5000
_NAME_CHARS = len(STORED_PREFIX) + store.NAME_CHARS


@dataclass(frozen=True)
class Link:
    page: str
    query: Mapping[str, str]

    @property
    def left_out(self) -> list[str]:
        return [key for key, text in self.query.items() if is_left_out(text)]

    @property
    def stored(self) -> list[str]:
        return [key for key, text in self.query.items() if is_stored(text)]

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
        text = packing.plain_text(value)
        if len(text.encode(errors="replace")) <= _MAX_PLAIN_CHARS and not looks_coded(text):
            return text
        fits = len(text.encode()) <= MAX_UNPACKED_BYTES
    return packing.pack(value) if fits else LEFT_OUT


def _query_chars(query: Mapping[str, str]) -> int:
    """The address bar writes a space as one character and a comma as three; we do the opposite."""
    return max(len(urlencode(query)), len(Link("", query).url()))


def make_link(
    study: Study[Any],
    stated: Mapping[str, object],
    view: Mapping[str, str] | None = None,
    stored: Mapping[str, str] | None = None,
) -> Link:
    """Return the link that holds `stated`, as `Request.stated` gives it. Nothing is stored.

    Values that would make the link too long are marked as left out, the largest first. `view` holds the tab and
    table, and `stored` what stands for values that are in the store already.
    """
    texts = {key: (stored or {}).get(key) or _link_text(value) for key, value in stated.items()}
    enclosed = texts | dict(view or {})
    query = {"study": study.name, "v": str(FORMAT_VERSION)}
    if enclosed:
        query |= {BEGIN: "1", **enclosed, END: "1"}
    # Room is kept for the name that a left-out value gets once it is stored.
    room = MAX_QUERY_CHARS - _NAME_CHARS * list(texts.values()).count(LEFT_OUT)
    for key in sorted(stated, key=lambda key: -len(quote(query[key]))):
        if _query_chars(query) <= room or len(query[key]) <= _NAME_CHARS:
            break
        query[key] = LEFT_OUT
        room -= _NAME_CHARS
    return Link(study.page, query)


def store_left_out(study: Study[Any], stated: Mapping[str, object], link: Link) -> Link:
    """The link made whole: what it leaves out, or names in the store, is put there."""
    keys = {f"{study.name} {key}": key for key in (*link.left_out, *link.stored)}
    if not keys:
        return link
    try:
        names = store.put({label: packing.pack(stated[key]).encode() for label, key in keys.items()})
    except store.StoreError as error:
        problem = f"it is too large for a link, and {error}; send the study file instead"
        raise InputError(next(iter(keys.values())), problem) from None
    return Link(link.page, {**link.query, **{keys[label]: STORED_PREFIX + name for label, name in names.items()}})


def lasting_link(study: Study[Any], stated: Mapping[str, object]) -> Link:
    """For a report: the link with those large values that have been stored already. Nothing is stored."""
    link, query = make_link(study, stated), {}
    with suppress(store.StoreError):  # the report then says that they are left out
        for key in link.left_out if store.path().exists() else ():
            if store.holds(name := store.name_of(packing.pack(stated[key]).encode())):
                query[key] = STORED_PREFIX + name
    return Link(link.page, {**link.query, **query})


def open_query(pairs: Iterable[tuple[str, str]], page: str = "") -> Opened:
    """Open a link's keys and values. `page` gives the study where the link names none."""
    pairs = list(pairs)
    last = dict(pairs)
    is_ours = BEGIN in last
    if is_ours and last.get(END) != "1":
        raise InputError("link", f"it is cut short, as a whole one holds {END}=1; ask for it again")

    # In a link that we wrote, a key that comes twice was appended, and the appended value is the user's.
    saved: dict[str, object] = dict(last)
    repeated = {key for key, text in pairs if text != last[key]}
    for key in repeated:
        if key in ("study", "v") or (key in VIEW_KEYS and not is_ours):
            raise InputError(key, "the link gives it twice")
        if not is_ours:
            saved[key] = Unusable("the link gives it twice, with different values")
    if page in catalog.RECOMMENDATIONS:
        saved.setdefault("study", catalog.UNNAMED[page])
    opened = open_saved(saved, "the link", MAX_UNPACKED_BYTES)
    return replace(opened, from_example=opened.from_example - repeated)


def open_link(link: str) -> Opened:
    """A link made on any host opens here, and nothing is fetched: stored values come from our own store."""
    if len(link) > MAX_OPENED_CHARS:
        raise InputError("link", f"it is longer than the limit of {MAX_OPENED_CHARS} characters")
    try:
        parts = urlsplit(link.strip().strip("<>"))
    except ValueError as error:
        raise InputError("link", f"it is no web address ({error})") from None
    page = parts.path.rstrip("/").rpartition("/")[2]
    return open_query(parse_qsl(parts.query, keep_blank_values=True), page)
