"""Orbital elements as an input: a table, which TLE and OMM files fill."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, Unpack

import numpy as np
import pandas as pd

from sharing.model.errors import InputError, quoted
from sharing.model.inputs import About, table
from sharing.model.result import Notice
from sharing.model.tables import NAME, Column, RowError, TableSpec
from sharing.radio.elements import ElementSet, FlightError
from sharing.radio.orbits import DAY_S
from sharing.words import listed

LOWEST_PERIGEE_KM = 100
OLD_AFTER = timedelta(days=365)
_DECAY_CHECK_DAYS = 60
_NAMED = 5

DRAG_OFF = "An element set is flown by SGP4 from its epoch with drag off, so that the orbit keeps its height."


def _epochs(frame: pd.DataFrame) -> list[datetime]:
    """Return the epoch of each row. A RowError names the first that is no date."""
    epochs = pd.to_datetime(frame["epoch_utc"], format="ISO8601", utc=True, errors="coerce")
    bad = np.flatnonzero(~epochs.dt.year.between(1957, 2100)).tolist()
    if bad:
        found = quoted(frame["epoch_utc"].iloc[bad[0]])
        raise RowError(bad[0], "epoch_utc", f"{found} is no date from 1957 to 2100; write it as 2026-04-01T12:00:00")
    return [epoch.to_pydatetime(warn=False) for epoch in epochs]


def _check(frame: pd.DataFrame) -> None:
    _epochs(frame)


ELEMENTS = TableSpec(
    (
        NAME,
        Column("epoch_utc", kind="text", aliases=("epoch",), help="Such as 2026-04-01T12:00:00"),
        Column("mean_motion_rev_day", "", 0.001, 20, aliases=("mean motion",), help="Revolutions a day"),
        Column("eccentricity", "", 0, 0.9999999),
        Column("inclination_deg", "deg", 0, 180),
        Column("ascending_node_deg", "deg", -360, 360, aliases=("ra of asc node", "raan"), help="Right ascension"),
        Column("perigee_argument_deg", "deg", -360, 360, aliases=("arg of pericenter", "argument of perigee")),
        Column("mean_anomaly_deg", "deg", -360, 360),
        Column("bstar", "", -1000, 1000, required=False, blanks=True, help="The drag term, used only to warn of decay"),
    ),
    "element-sets.csv",
    max_rows=100_000,
    check=_check,
    from_elements=lambda frame, _notes: frame,
)


def element_sets_input(label: str, *, empty: str, **about: Unpack[About]) -> Any:
    """Declare an input of element sets, whose value is a `Table` or None."""
    return table(label, ELEMENTS, empty=empty, **about)


def element_sets(frame: pd.DataFrame) -> list[ElementSet]:
    """Return the rows of an `ELEMENTS` table as element sets."""
    numbers = frame.reindex(columns=[column.name for column in ELEMENTS.columns[2:]]).fillna(0).to_numpy().tolist()
    names = frame["name"] if "name" in frame else [""] * len(frame)
    rows = zip(names, _epochs(frame), numbers, strict=True)
    return [ElementSet(name or f"Object {n}", epoch, *values) for n, (name, epoch, values) in enumerate(rows, 1)]


def require_flying(key: str, objects: Sequence[ElementSet]) -> None:
    """Refuse an object that has no orbit at its own epoch."""
    for item in objects:
        if item.perigee_km < LOWEST_PERIGEE_KM:
            where = f"its perigee is at {item.perigee_km:.0f} km"
            raise InputError(key, f"{quoted(item.name)} has decayed: {where}; take it out of the list")
        try:
            item.teme_km(np.linspace(0, DAY_S / item.mean_motion_rev_day, 8))
        except FlightError as error:
            raise InputError(key, f"SGP4 cannot fly {quoted(item.name)}: {error}; take it out of the list") from None


def _decays(item: ElementSet, now: datetime) -> bool:
    """Return whether the drag term brings a low object down by now, or within two months of its epoch."""
    if item.perigee_km > 1000 or not item.bstar:
        return False
    days = max((now - item.epoch).days, _DECAY_CHECK_DAYS)
    try:
        item.teme_km(np.linspace(0, days * DAY_S, 200), drag=True)
    except FlightError:
        return True
    return False


def element_notices(objects: Sequence[ElementSet], now: datetime | None = None) -> Iterator[Notice]:
    """Yield warnings of old elements and of decay.

    These depend on today's date, so they only warn: a saved study must give the same numbers in later years.
    """
    now = now or datetime.now(UTC)
    if old := [f"{quoted(item.name)} ({item.epoch:%Y-%m-%d})" for item in objects if now - item.epoch > OLD_AFTER]:
        advice = "The orbit is taken as it was then; get new elements."
        yield Notice("warning", f"The elements are more than a year old for {listed(old, _NAMED)}. {advice}")
    if falling := [quoted(item.name) for item in objects if _decays(item, now)]:
        advice = "It is taken to keep the height that it had at the epoch."
        yield Notice("warning", f"By its drag term, {listed(falling, _NAMED)} has decayed or soon will. {advice}")
