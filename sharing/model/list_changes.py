"""What has changed between two editions of a list, such as last month's register and this month's."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict

from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.result import Heading, Result, Sheet
from sharing.model.study import Listing, Progress, Study, reading_notices
from sharing.model.tables import Table
from sharing.model.terrain import TERRAIN_KEYS, kept_data
from sharing.model.verdicts.assumptions import file_assumptions
from sharing.version import __version__

_SAME_DB = 0.01
_CHANGES = ("now exceeds", "now complies", "added", "removed", "changed", "same")  # in the order of the table


class Judgement(BaseModel):
    """The margin of each row of a list as it was judged, with the release and the terrain library that gave it.

    A study file carries this, as neither an earlier release nor an earlier library can be run again.
    """

    model_config = ConfigDict(frozen=True)

    release: str
    library: str
    margins_db: tuple[float | None, ...]


@dataclass(frozen=True)
class Edition:
    """One edition of a list: the inputs that hold it, and how it was judged."""

    inputs: Inputs
    judgement: Judgement


def listing_of(study: Study[Any], inputs: Inputs) -> Listing:
    """Return where the study keeps its list. Raises InputError where these inputs have none."""
    if not study.listing:
        raise InputError("study", f"{study.name} judges no list, so there are no rows to compare")
    if not isinstance(getattr(inputs, study.listing.key), Table):
        raise InputError(study.listing.key, "the study holds no list, so there are no rows to compare")
    return study.listing


def judgement_of(study: Study[Any], inputs: Inputs, result: Result) -> Judgement | None:
    """Return the margin of each row of the study's list in this result, or None where it has no list."""
    if not study.listing or not isinstance(rows := getattr(inputs, study.listing.key), Table):
        return None
    row_column = study.listing.row_column
    judged = result.tables.get(study.listing.table, pd.DataFrame({row_column: [], "margin_db": []}))
    margins_db = judged.groupby(row_column)["margin_db"].min().reindex(np.arange(1, len(rows) + 1))
    return Judgement(
        release=__version__,
        library=hashlib.sha256(repr(kept_data(inputs)).encode()).hexdigest()[:16],
        margins_db=tuple(round(margin_db, 6) if np.isfinite(margin_db) else None for margin_db in margins_db),
    )


def _identities(rows: pd.DataFrame, shared_columns: set[str]) -> "pd.Series[str]":
    """Return what tells each row in both editions: its id, or else its name, or else its place."""
    identities = rows["latitude_deg"].map("{:.5f}".format) + ", " + rows["longitude_deg"].map("{:.5f}".format)
    for column in ("name", "id"):
        if column in shared_columns:
            identities = rows[column].mask(rows[column] == "", identities)
    return identities


def _by_identity(rows: pd.DataFrame, judgement: Judgement, fields: list[str], shared: set[str]) -> pd.DataFrame:
    """Return for each identity its least margin, and a fingerprint of each field over the rows that share it."""
    identities = _identities(rows, shared)
    cells = rows.reindex(columns=fields).astype(object)
    cells = cells.mask(cells.isna(), "")  # a column that is absent is as one that is empty

    # The sum of the cells' hashes does not depend on the order of a station's carriers.
    hashes = {field: pd.util.hash_array(cells[field].astype(str).to_numpy(object)) >> np.uint64(16) for field in fields}
    prints = pd.DataFrame(hashes).astype("int64").groupby(identities.to_numpy(), sort=False).sum().astype("Int64")
    margins_db = pd.Series(judgement.margins_db, dtype=float).groupby(identities.to_numpy(), sort=False).min()
    return prints.assign(margin_db=margins_db)


def _outside_causes(old: Edition, new: Edition, list_key: str) -> list[str]:
    """Name what differs between two editions besides the list itself."""
    keys = [key for key, value in old.inputs if key != list_key and value != getattr(new.inputs, key)]
    settings = [key for key in keys if key not in TERRAIN_KEYS]
    causes = []
    if len(settings) < len(keys) or old.judgement.library != new.judgement.library:
        causes.append("terrain")
    if settings:
        causes.append(f"settings ({' '.join(settings)})")
    if old.judgement.release != new.judgement.release:
        causes.append("release")
    return causes


def changes_sheet(study: Study[Any], old: Edition, new: Edition) -> Sheet:
    """Return a row for each station of either edition: what became of it, why, and both its margins as computed."""
    key = listing_of(study, old.inputs).key
    listing_of(study, new.inputs)
    old_rows: pd.DataFrame = getattr(old.inputs, key).frame
    new_rows: pd.DataFrame = getattr(new.inputs, key).frame
    shared = {str(name) for name in old_rows if name in new_rows}
    fields = [str(name) for name in dict.fromkeys([*old_rows, *new_rows]) if name != "id"]

    # Set the editions side by side. A station that only one of them has is empty in the other.
    before = _by_identity(old_rows, old.judgement, fields, shared)
    after = _by_identity(new_rows, new.judgement, fields, shared)
    identities = after.index.union(before.index, sort=False)
    is_added = ~identities.isin(before.index)
    is_removed = ~identities.isin(after.index)
    before = before.reindex(identities)
    after = after.reindex(identities)
    old_db = before["margin_db"].to_numpy(float)
    new_db = after["margin_db"].to_numpy(float)

    # A margin can also move for a cause outside its row; failing any other, that is a row that adds to it.
    differs = before[fields].ne(after[fields]).fillna(False).to_numpy(bool)
    has_moved = ~np.isclose(old_db, new_db, rtol=0, atol=_SAME_DB, equal_nan=True) & ~is_added & ~is_removed
    outside = _outside_causes(old, new, key)
    causes = []
    for row_differs, row_has_moved in zip(differs, has_moved, strict=True):
        named = [field for field, is_other in zip(fields, row_differs, strict=True) if is_other]
        if row_has_moved:
            named = [*named, *outside] or ["other rows"]
        causes.append(", ".join(named))

    change = np.select(
        [is_added, is_removed, (new_db < 0) & ~(old_db < 0), (old_db < 0) & (new_db >= 0), np.array(causes) != ""],
        ["added", "removed", "now exceeds", "now complies", "changed"],
        "same",
    )
    frame = pd.DataFrame(
        {"id": identities, "change": change, "fields": causes, "old_margin_db": old_db, "new_margin_db": new_db}
    )
    order = np.lexsort((new_db, np.array([_CHANGES.index(word) for word in change])))
    absent = "the station is not in that edition, or was not judged there"
    return Sheet(
        "changes",
        "What has changed in the list",
        frame.iloc[order].reset_index(drop=True),
        "Margins are as computed, before any assumption is checked. Rows that share an ID give their least.",
        {"old_margin_db": absent, "new_margin_db": absent},
        columns={
            "id": Heading("ID"),
            "change": Heading("Change", words={word: word.capitalize() for word in _CHANGES}),
            "fields": Heading("What changed"),
            "old_margin_db": Heading("Earlier margin", "dB", 2),
            "new_margin_db": Heading("Present margin", "dB", 2),
        },
    )


def cautions(study: Study[Any], new: Edition) -> list[str]:
    """Return the doubts about how the new list was read, as they bear on every margin in the table."""
    key = listing_of(study, new.inputs).key
    notices = reading_notices(new.inputs.described()[key].label, getattr(new.inputs, key))
    doubts = [f"It is assumed that {item.statement}. {item.advice}" for item in file_assumptions(new.inputs)]
    return [*(notice.text for notice in notices if notice.level == "warning"), *doubts]


def edition(study: Study[Any], inputs: Inputs, saved: Judgement | None, progress: Progress) -> Edition:
    """Return an edition as its study file says that it was judged, or else as it is judged now."""
    rows = getattr(inputs, listing_of(study, inputs).key)
    if saved and len(saved.margins_db) == len(rows):
        return Edition(inputs, saved)
    judgement = judgement_of(study, inputs, study.compute(inputs, progress))
    assert judgement
    return Edition(inputs, judgement)
