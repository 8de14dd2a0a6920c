"""A table of actual satellites, typed, uploaded or made from element sets."""

from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sharing.f1107.interference.satellites import Satellites
from sharing.f1107.scenario.uploads import MASK, cells, texts
from sharing.model import kinds
from sharing.model.element_sets import LOWEST_PERIGEE_KM, element_notices, element_sets
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, ID, NAME, Column, RowError, TableSpec, refuse_rows
from sharing.radio.elements import MOST_ECCENTRICITY, MOST_INCLINATION_DEG, ElementSet, FlightError
from sharing.radio.orbits import EARTH_ROTATION_RAD_S
from sharing.radio.pfd_masks import PRESETS, Mask
from sharing.radio.sphere import coordinates_deg, wrap_deg
from sharing.words import listed

MOST_SATELLITES = 3600
MOST_OWN_MASKS = 50
MOST_NAMED = 5  # in a message

# What catalogues write for an orbit's class, in lower case and without punctuation.
_GEOSTATIONARY_WORDS = ("geostationary", "geo", "gso", "geosynchronous", "igso")
_OTHER_WORDS = ("other", "leo", "meo", "heo", "gto", "sso", "elliptical", "molniya", "ngso", "nongso", "nongeo")

# Catalogues round these figures coarsely, so the ranges are wide; any other working orbit lies far outside them.
_GEOSTATIONARY_RANGES = {"period_min": (1400, 1470), "perigee_km": (34_000, 37_500), "apogee_km": (34_000, 37_500)}
_MOST_TRACK_ECCENTRICITY = 0.1
_DRIFTING_DEG_DAY = 0.1  # a satellite that is kept in its slot drifts by far less

_OWN_MASK = kinds.Curve(MASK, {name: mask.label for name, mask in PRESETS.items()})


def _orbit_words(frame: pd.DataFrame) -> "pd.Series[str]":
    return texts(frame, "orbit").str.lower().str.replace(r"[\W_]", "", regex=True)


def geostationary(frame: pd.DataFrame) -> NDArray[np.bool_]:
    """Return whether each row is a geostationary satellite: by its class, or without one by its period and heights."""
    is_in_range = cells(frame, "eccentricity", 0) <= MOST_ECCENTRICITY
    for name, (low, high) in _GEOSTATIONARY_RANGES.items():
        values = cells(frame, name, low)
        is_in_range &= (low <= values) & (values <= high)
    words = _orbit_words(frame)
    by_class = np.where(words == "", is_in_range, words.isin(_GEOSTATIONARY_WORDS))
    return np.asarray(by_class & (cells(frame, "inclination_deg", 0) <= MOST_INCLINATION_DEG))


def left_out(frame: pd.DataFrame) -> list[str]:
    """Return the names of the objects that are not geostationary."""
    names = texts(frame, "name")[~geostationary(frame)]
    return [name or f"row {row + 1}" for row, name in zip(names.index, names, strict=True)]


def _own_mask(text: str) -> Mask:
    """Return the mask that a cell gives, as a preset's name or as points in 1 MHz."""
    mask = _OWN_MASK.parse(text.replace(";", ","))
    return PRESETS[mask] if isinstance(mask, str) else Mask(mask, label=text)


def _check(frame: pd.DataFrame) -> None:
    """Refuse a table whose geostationary satellites cannot all be placed and given a mask."""
    is_known = _orbit_words(frame).isin(("", *_GEOSTATIONARY_WORDS, *_OTHER_WORDS))
    refuse_rows(~is_known, "orbit", "this class of orbit is not known; give geostationary, GEO, LEO, MEO or other")
    is_kept = geostationary(frame)
    is_unplaced = is_kept & frame["longitude_deg"].isna()
    refuse_rows(is_unplaced, "longitude_deg", "the cell is empty; give the satellite's longitude")
    has_track = is_kept & ~np.isnan(cells(frame, "perigee_argument_deg"))
    is_elongated = cells(frame, "eccentricity") > _MOST_TRACK_ECCENTRICITY
    refuse_rows(has_track & is_elongated, "eccentricity", f"give at most {_MOST_TRACK_ECCENTRICITY} for this orbit")
    if not 0 < is_kept.sum() <= MOST_SATELLITES:
        raise ValueError(f"{is_kept.sum()} of the {len(frame)} objects are geostationary; give 1 to {MOST_SATELLITES}")

    masks = texts(frame, "pfd_mask").drop_duplicates()
    masks = masks[masks != ""]
    if len(masks) > MOST_OWN_MASKS:
        raise ValueError(f"there are {len(masks)} different masks; give at most {MOST_OWN_MASKS}, or use offset_db")
    for row, text in zip(masks.index, masks, strict=True):
        try:
            _own_mask(text)
        except ValueError as error:
            cause = str(error) or f"{quoted(text)} is no mask; give {_OWN_MASK.allowed()}"
            raise RowError(row, "pfd_mask", cause) from None


def _daily_track(item: ElementSet) -> dict[str, float]:
    """Return the columns that describe the ellipse which SGP4 flies over the day after an element set's epoch.

    The Sun and the Moon set it a little apart from the mean elements, by enough to matter in a narrow beam.
    """
    day_s = 2 * np.pi / EARTH_ROTATION_RAD_S
    times_s = (np.arange(24) + 0.5) / 24 * day_s
    positions_km = item.teme_km(times_s)

    # The orbit's plane, with axes toward its ascending node and a quarter turn further on.
    normal = np.cross(positions_km[:-1], positions_km[1:]).sum(axis=0)
    normal /= np.linalg.norm(normal)
    node_rad = np.arctan2(normal[0], -normal[1])
    to_node = np.array([np.cos(node_rad), np.sin(node_rad), 0])
    latitude_argument = np.arctan2(positions_km @ np.cross(normal, to_node), positions_km @ to_node)

    # An ellipse has 1/r = (1 + e cos(u − ω)) / p, which is linear in e cos ω and e sin ω.
    terms = np.column_stack([np.ones(times_s.size), np.cos(latitude_argument), np.sin(latitude_argument)])
    constant, cosine, sine = np.linalg.lstsq(terms, 1 / np.linalg.norm(positions_km, axis=1))[0]
    inclination_deg = np.degrees(np.arctan2(np.hypot(normal[0], normal[1]), normal[2]))
    before_deg, after_deg = coordinates_deg(item.position_km([0, day_s]))[1]
    return {
        "longitude_deg": round(item.mean_longitude_deg(), 3),
        "inclination_offset_deg": round(inclination_deg - item.inclination_deg, 4),
        "drift_deg_day": round(float(wrap_deg(after_deg - before_deg)), 4),
        "eccentricity": round(np.hypot(cosine, sine) / constant, 6),
        "perigee_argument_deg": round(np.degrees(np.arctan2(sine, cosine)) % 360, 2),
    }


def _from_elements(elements: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Return the table for element sets. Other objects keep their rows, so that their count travels with it."""
    objects = element_sets(elements)
    rows = []
    for item in objects:
        row = {"name": item.name, "longitude_deg": np.nan, "inclination_deg": item.inclination_deg, "orbit": "other"}
        if item.is_geostationary:
            try:
                row |= {"orbit": "geostationary", **_daily_track(item)}
            except FlightError as error:
                raise ValueError(f"SGP4 cannot fly {quoted(item.name)}: {error}") from None
        rows.append(row)

    notes.append("Each longitude is that at its element set's epoch, and each track that of the following day.")
    if drifting := [
        quoted(row["name"]) for row in rows if abs(cast(float, row.get("drift_deg_day", 0))) > _DRIFTING_DEG_DAY
    ]:
        notes.append(f"{DOUBT} {listed(drifting, MOST_NAMED)}: drifting along the orbit, and judged at one place only.")
    for notice in element_notices([item for item in objects if item.is_geostationary]):
        notes.append(f"{DOUBT} the dates. {notice.text}")
    if decayed := [quoted(item.name) for item in objects if item.perigee_km < LOWEST_PERIGEE_KM]:
        notes.append(f"{DOUBT} {listed(decayed, MOST_NAMED)}: decayed, with a perigee under {LOWEST_PERIGEE_KM} km.")
    return pd.DataFrame(rows)


def listed_satellites(frame: pd.DataFrame, common_inclination_deg: float) -> Satellites:
    """Return the geostationary satellites of a table. An orbit without an argument of perigee is taken as circular."""
    frame = frame[geostationary(frame)]
    mask_texts = texts(frame, "pfd_mask")
    mask_numbers, distinct_texts = pd.factorize(mask_texts.where(mask_texts != ""))
    inclination_deg = cells(frame, "inclination_deg", common_inclination_deg)
    perigee_deg = cells(frame, "perigee_argument_deg")
    return Satellites(
        longitude_deg=cells(frame, "longitude_deg"),
        inclination_deg=inclination_deg,
        track_longitude_deg=cells(frame, "longitude_deg") + cells(frame, "drift_deg_day", 0) / 2,
        track_inclination_deg=np.maximum(inclination_deg + cells(frame, "inclination_offset_deg", 0), 0),
        eccentricity=np.where(np.isnan(perigee_deg), 0, cells(frame, "eccentricity", 0)),
        perigee_deg=np.nan_to_num(perigee_deg),
        offset_db=cells(frame, "offset_db", 0),
        mask=mask_numbers,
        name=texts(frame, "name").to_numpy(str),
        id=texts(frame, "id").to_numpy(str),
        own_masks=tuple(map(_own_mask, distinct_texts)),
    )


# fmt: off
SATELLITES = TableSpec(
    (
        replace(NAME, aliases=("satellite", "satellite name", "object name", "space station",
            "current official name of satellite")),
        ID,
        Column("longitude_deg", "deg", -180, 180, "longitude", blanks=True,
            aliases=("orbital position", "orbital longitude", "position", "slot", "nominal longitude",
                "longitude of geo"),
            help="East is positive"),
        Column("inclination_deg", "deg", 0, 180, required=False, blanks=True, aliases=("incl", "inc"),
            help=f"Empty for the common inclination; above {MOST_INCLINATION_DEG:g}° the object is left out"),
        Column("offset_db", "dB", -100, 100, required=False, blanks=True, aliases=("mask offset", "pfd offset"),
            help="Raises its mask; a negative figure lowers it"),
        Column("pfd_mask", kind="text", required=False, blanks=True, aliases=("mask",),
            help="Its own mask: a preset's name, or points in 1 MHz such as 5:-131;25:-121. Empty for the common mask"),
        Column("orbit", kind="text", required=False, blanks=True, aliases=("class of orbit", "orbit class"),
            help="Such as geostationary, GEO, LEO or other. An object in another orbit is counted and left out"),
        Column("eccentricity", "", 0, required=False, blanks=True, help="For its track; empty for a circular orbit"),
        Column("perigee_argument_deg", "deg", -360, 360, required=False, blanks=True,
            aliases=("argument of perigee", "arg of pericenter"), help="For the track of an eccentric orbit"),
        Column("inclination_offset_deg", "deg", -1, 1, required=False, blanks=True,
            help="From an element set: what the Sun and the Moon add to the inclination of its track"),
        Column("drift_deg_day", "", -2, 2, required=False, blanks=True,
            help="From an element set: degrees a day to the east. Its track is centred half a day's drift on"),
        Column("period_min", "min", 0, required=False, blanks=True, aliases=("orbital period",),
            help="Without a class of orbit, it tells whether the object is geostationary"),
        Column("perigee_km", "km", required=False, blanks=True, help="A height, which serves as the period does"),
        Column("apogee_km", "km", required=False, blanks=True, help="A height, which serves as the period does"),
    ),
    "f1107-satellites.csv", 100_000, check=_check, from_elements=_from_elements)
# fmt: on
