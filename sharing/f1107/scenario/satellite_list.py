"""A table of actual satellites, typed, uploaded or made from element sets."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.scenario.uploads import MASK, cells
from sharing.model import kinds
from sharing.model.element_sets import LOWEST_PERIGEE_KM, element_notices, element_sets
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, NAME, Column, RowError, TableSpec, refuse_rows
from sharing.radio.elements import MOST_INCLINATION_DEG, FlightError
from sharing.radio.pfd_masks import PRESETS, Mask

MOST_SATELLITES = 3600
MOST_OWN_MASKS = 50
NAMED = 5  # in a message

_OWN_MASK = kinds.Curve(MASK, {name: mask.label for name, mask in PRESETS.items()})


def _texts(frame: pd.DataFrame, column: str) -> "pd.Series[str]":
    return frame[column] if column in frame else pd.Series("", frame.index, dtype="str")


def geostationary(frame: pd.DataFrame) -> "pd.Series[bool]":
    return (_texts(frame, "orbit") != "other") & (cells(frame, "inclination_deg", 0) <= MOST_INCLINATION_DEG)


def some_of(names: list[str]) -> str:
    return ", ".join(map(quoted, names[:NAMED])) + (f" and {len(names) - NAMED} more" if len(names) > NAMED else "")


def left_out(frame: pd.DataFrame) -> list[str]:
    """The names of the objects that are not geostationary."""
    names = _texts(frame, "name")[~geostationary(frame)]
    return [name or f"row {row + 1}" for row, name in zip(names.index, names, strict=True)]


def _own_mask(text: str) -> Mask:
    mask = _OWN_MASK.parse(text.replace(";", ","))
    return PRESETS[mask] if isinstance(mask, str) else Mask(mask, label=text)


def _check(frame: pd.DataFrame) -> None:
    kept, texts = geostationary(frame), _texts(frame, "pfd_mask")
    refuse_rows(
        kept & frame["longitude_deg"].isna(), "longitude_deg", "the cell is empty; give the satellite's longitude"
    )
    if not 0 < kept.sum() <= MOST_SATELLITES:
        raise ValueError(f"{kept.sum()} of the {len(frame)} objects are geostationary; give 1 to {MOST_SATELLITES}")
    masks = texts[texts != ""].drop_duplicates()
    if len(masks) > MOST_OWN_MASKS:
        raise ValueError(f"there are {len(masks)} different masks; give at most {MOST_OWN_MASKS}, or use offset_db")
    for row, text in zip(masks.index, masks, strict=True):
        try:
            _own_mask(text)
        except ValueError as error:
            raise RowError(
                row, "pfd_mask", str(error) or f"{quoted(text)} is no mask; give {_OWN_MASK.allowed()}"
            ) from None


def _from_elements(elements: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The other objects keep their rows, so that their count travels with the table."""
    objects, rows = element_sets(elements), []
    for item in objects:
        try:
            longitude_deg = round(item.mean_longitude_deg(), 3) if item.is_geostationary else np.nan
        except FlightError as error:
            raise ValueError(f"SGP4 cannot fly {quoted(item.name)}: {error}") from None
        orbit = "geostationary" if item.is_geostationary else "other"
        rows.append((item.name, longitude_deg, item.inclination_deg, orbit))
    notes.append("Each longitude is the mean over the day of its element set.")
    notes += [f"{DOUBT} the dates. {n.text}" for n in element_notices([i for i in objects if i.is_geostationary])]
    if decayed := [item.name for item in objects if item.perigee_km < LOWEST_PERIGEE_KM]:
        notes.append(f"{DOUBT} {some_of(decayed)}: decayed, with a perigee under {LOWEST_PERIGEE_KM} km.")
    return pd.DataFrame(rows, columns=["name", "longitude_deg", "inclination_deg", "orbit"])


def listed_satellites(frame: pd.DataFrame, common_inclination_deg: float) -> Satellites:
    frame = frame[geostationary(frame)]
    texts = _texts(frame, "pfd_mask")
    numbers, masks = pd.factorize(texts.where(texts != ""))
    return Satellites(
        cells(frame, "longitude_deg"),
        cells(frame, "inclination_deg", common_inclination_deg),
        cells(frame, "offset_db", 0),
        numbers,
        _texts(frame, "name").to_numpy(str),
        tuple(map(_own_mask, masks)),
    )


# fmt: off
SATELLITES = TableSpec(
    (
        replace(NAME, aliases=("satellite", "satellite name", "object name", "space station")),
        Column("longitude_deg", "deg", -180, 180, "longitude", blanks=True,
            aliases=("orbital position", "orbital longitude", "position", "slot", "nominal longitude"),
            help="East is positive"),
        Column("inclination_deg", "deg", 0, 180, required=False, blanks=True, aliases=("incl", "inc"),
            help=f"Empty for the common inclination; above {MOST_INCLINATION_DEG:g}° the object is left out"),
        Column("offset_db", "dB", -100, 100, required=False, blanks=True, aliases=("mask offset", "pfd offset"),
            help="Raises its mask; a negative figure lowers it"),
        Column("pfd_mask", kind="text", required=False, blanks=True, aliases=("mask",),
            help="Its own mask: a preset's name, or points in 1 MHz such as 5:-131;25:-121. Empty for the common mask"),
        Column("orbit", kind="text", required=False, blanks=True, choices=("geostationary", "other"),
            help="An object in another orbit is counted and left out"),
    ),
    "f1107-satellites.csv", 100_000, check=_check, from_elements=_from_elements)
# fmt: on
