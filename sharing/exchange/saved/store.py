"""Inputs too large for a link, kept in SQLite under a name made from their content.

Only `remove` deletes anything, and nothing that a visitor can reach lists the names.
"""

import datetime as dt
import hashlib
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from sharing.model.errors import quoted
from sharing.model.kinds import to_number
from sharing.paths import home

STORE_VERSION = 1
NAME_CHARS = 32  # hexadecimal, so 128 bits: a name cannot be guessed
DEFAULT_QUOTA_MB = 1000

_RECOVERY = (
    "it is damaged: whoever runs the server can restore links.sqlite from a backup, or move it aside to start a new "
    "store, after which each stored link must be copied again from its study file"
)
_WAIT_S = 60.0  # for another writer
# The content is last, so that listing need not read it; the dates of use are apart, so that opening need not copy it.
_SCHEMA = (
    "CREATE TABLE entries (name TEXT PRIMARY KEY, bytes INTEGER NOT NULL, label TEXT NOT NULL, "
    "stored TEXT NOT NULL, content BLOB NOT NULL)",
    "CREATE TABLE uses (name TEXT PRIMARY KEY, used TEXT NOT NULL)",
    f"PRAGMA user_version = {STORE_VERSION}",
)


class StoreError(ValueError):
    pass


@dataclass(frozen=True)
class Entry:
    """`label` is the study and key for which it was first stored. The dates are UTC."""

    name: str
    bytes: int
    label: str
    stored: str
    used: str


def path() -> Path:
    return home() / "links.sqlite"


def is_on() -> bool:
    setting = os.environ.get("SHARING_STORE", "").strip().lower() or "on"
    if setting not in ("on", "off"):
        raise StoreError(f"SHARING_STORE is {quoted(setting)}; give on or off")
    return setting == "on"


def quota_mb() -> float:
    setting = os.environ.get("SHARING_STORE_MB", "").strip() or DEFAULT_QUOTA_MB
    with suppress(ValueError):
        if (quota := to_number(setting)) >= 0:
            return quota
    raise StoreError(f"SHARING_STORE_MB is {quoted(setting)}; give a number of megabytes, from 0")


def name_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:NAME_CHARS]


def today() -> dt.date:
    return dt.datetime.now(dt.UTC).date()


def _require_on() -> None:
    if not is_on():
        raise StoreError("stored links are switched off on this server")


def _has_tables(database: sqlite3.Connection) -> bool:
    (version,) = database.execute("PRAGMA user_version").fetchone()
    if version not in (0, STORE_VERSION):
        raise StoreError(f"the store of links has format version {version}; this release reads version {STORE_VERSION}")
    return bool(version)


@contextmanager
def _connected(create: bool = False) -> Iterator[sqlite3.Connection | None]:
    """None where nothing was ever stored. What has not been committed at the end is rolled back."""
    try:
        if create:
            path().parent.mkdir(parents=True, exist_ok=True)
            # Closing a second handle on the file would release the locks of this process's other threads.
            with suppress(FileExistsError):
                path().touch(0o600, exist_ok=False)
        elif not path().exists():
            yield None
            return
        with closing(sqlite3.connect(path(), timeout=_WAIT_S, isolation_level=None)) as database:
            yield database if create or _has_tables(database) else None
    except OSError as error:
        raise StoreError(f"the store of links cannot be used ({error.strerror})") from None
    except sqlite3.Error as error:
        is_damaged = not isinstance(error, sqlite3.OperationalError) or "no such" in str(error)
        remedy = f"; {_RECOVERY}" if is_damaged else ""
        raise StoreError(f"the store of links cannot be used ({error}){remedy}") from None


def _check_room(database: sqlite3.Connection, more_bytes: int) -> None:
    (used_bytes,) = database.execute("SELECT total(bytes) FROM entries").fetchone()
    if more_bytes and used_bytes + more_bytes > quota_mb() * 1e6:
        raise StoreError(
            f"the store of links has no room for {more_bytes / 1e6:.3g} MB more within its quota of {quota_mb():g} MB "
            "(whoever runs the server can prune it, or raise the quota)"
        )


def _holds(database: sqlite3.Connection, name: str) -> bool:
    return database.execute("SELECT 1 FROM entries WHERE name = ?", (name,)).fetchone() is not None


def _content(database: sqlite3.Connection, name: str) -> bytes | None:
    row = database.execute("SELECT content FROM entries WHERE name = ?", (name,)).fetchone()
    return None if row is None else bytes(row[0])


def put(contents: Mapping[str, bytes]) -> dict[str, str]:
    """Store all of these or none, and give the name for each label."""
    _require_on()
    names = {label: name_of(content) for label, content in contents.items()}
    labels = {name: label for label, name in names.items()}
    date = today().isoformat()
    with _connected(create=True) as database:
        assert database is not None
        database.execute("BEGIN IMMEDIATE")  # so that two writers cannot both find room for one
        for statement in () if _has_tables(database) else _SCHEMA:
            database.execute(statement)
        _check_room(database, sum(len(contents[label]) for name, label in labels.items() if not _holds(database, name)))
        for name, label in labels.items():
            content = contents[label]
            if _content(database, name) != content:  # storing it again mends a damaged entry
                row = (name, len(content), label, date, content)
                database.execute("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?)", row)
            database.execute("INSERT OR REPLACE INTO uses VALUES (?, ?)", (name, date))
        database.execute("COMMIT")
    return names


def holds(name: str) -> bool:
    with _connected() as database:
        return is_on() and database is not None and _holds(database, name)


def get(name: str) -> bytes:
    _require_on()
    with _connected() as database:
        if database is None or (content := _content(database, name)) is None:
            raise StoreError("its data is not stored here: it is on the server that made the link, or has been removed")
        if name_of(content) != name:
            raise StoreError("its stored data is damaged, and copying the link again from the study file mends it")
        with suppress(sqlite3.OperationalError):  # a store that cannot be written still opens its links
            database.execute("UPDATE uses SET used = ?1 WHERE name = ?2 AND used < ?1", (today().isoformat(), name))
    return content


def entries() -> list[Entry]:
    """The longest unused first."""
    query = "SELECT name, bytes, label, stored, used FROM entries JOIN uses USING (name) ORDER BY used, name"
    with _connected() as database:
        return [Entry(*row) for row in database.execute(query)] if database else []


def remove(names: Sequence[str]) -> None:
    with _connected() as database:
        if database and names:
            database.execute("PRAGMA secure_delete = ON")
            database.execute("BEGIN IMMEDIATE")
            for table in ("entries", "uses"):
                database.executemany(f"DELETE FROM {table} WHERE name = ?", [(name,) for name in names])
            database.execute("COMMIT")
            with suppress(sqlite3.OperationalError):  # on a full disk the freed pages are at least used again
                database.execute("VACUUM")
