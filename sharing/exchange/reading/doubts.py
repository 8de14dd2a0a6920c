"""What a list may hold that was not read, or not read as it was meant. No pass may rest on it."""

import re
from collections.abc import Iterator

import pandas as pd

from sharing.exchange.reading.gathering import Gathered
from sharing.exchange.reading.layout import Layout
from sharing.exchange.reading.levels import level_of
from sharing.exchange.reading.lookalikes import looks_like
from sharing.exchange.reading.notes import listed
from sharing.exchange.reading.numbers import looks_numeric
from sharing.exchange.reading.source import filled_cells
from sharing.exchange.reading.synonyms import key_of, quantity_of
from sharing.exchange.reading.units import convert, is_same
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, PRESSURE_ALTITUDE, Column, Doubt, TableSpec
from sharing.radio.units import to_db

FOOT_M = 0.3048
_USUAL_BEAM_DEG = 5  # few terrestrial beams are steeper, and few sites lower in metres
_WIDEST_CHANNEL_MHZ = 500
_HIGHEST_LINK = {"GHz": 100, "MHz": 100e3, "kHz": 100e6, "Hz": float("inf")}  # 100 GHz in each unit
_IN_WORDS = {"eirp": "power", "azimuth": "direction", "elevation": "direction"}


def _lacking(frame: pd.DataFrame, spec: TableSpec) -> set[str]:
    """The quantities that the study takes from a row, and that these rows do not give."""

    def quantities(columns: list[Column]) -> set[str]:
        named = (level_of(column) or quantity_of(column) for column in columns)
        return {"height" if name.startswith("flight_") else name for name in named}

    taken = quantities(list(spec.columns))
    given = quantities([column for column in spec.columns if column.name in frame and frame[column.name].notna().any()])
    radiated = bool(given & {"eirp", "erp"})
    taken |= {"power", "eirp"} if taken & {"power", "eirp"} else set()
    given |= {"power", "eirp"} if radiated or {"power", "gain"} <= given else set()
    given |= {"azimuth"} if "far_latitude" in given else set()
    totals = [c for c in spec.columns if c.name in frame and level_of(c) and not c.name.endswith("hz")]
    given |= {"bandwidth"} if spec.end and not totals else set()  # a density needs none
    return taken - given


def doubted_columns(layout: Layout, frame: pd.DataFrame, spec: TableSpec) -> dict[int, str]:
    """By place, the unused columns that look like a quantity which the study lacks."""
    lacking, used = _lacking(frame, spec), {place for header in layout.headers for place in header.places}
    doubted: dict[int, str] = {}
    for place, cell in enumerate(layout.cells):
        if place in used or place in layout.explained:
            continue
        cells = filled_cells(layout.sample, place)
        if any(map(looks_numeric, cells)) or (not cells and len(frame) > len(layout.sample)):
            quantity = looks_like(cell, cells)
            doubted |= {place: quantity} if quantity in lacking else {}
    return doubted


def settle_frequencies(gathered: Gathered, spec: TableSpec, notes: list[str]) -> None:
    """A bare frequency is in the one unit that puts it between 0.1 and 100 GHz."""
    for name, header in gathered.bare.items():
        if spec.has_places and quantity_of(header.column) == "frequency":
            values = gathered.frame[name]
            unit = next((unit for unit, highest in _HIGHEST_LINK.items() if values.median() <= highest), "")
            if unit and not is_same(unit, header.column.unit):
                gathered.frame[name] = convert(values.to_numpy(), unit, header.column.unit)
                notes.append(
                    f"{DOUBT} {quoted(header.text)}: it has no unit, and by its size was taken to be in {unit}."
                )


def _about_units(frame: pd.DataFrame, gathered: Gathered, spec: TableSpec, notes: list[str]) -> Iterator[Doubt]:
    for name, header in gathered.bare.items():
        if name not in frame:
            continue
        quantity, text, values = quantity_of(header.column), quoted(header.text), frame[name]
        if spec.is_track and quantity == "height" and header.column.unit == "m":
            yield Doubt("units", f"{text} is in metres", f"{text} in feet", name, FOOT_M)
        elif header.is_bare_elevation and values.max() > _USUAL_BEAM_DEG:
            yield Doubt("units", f"{text} is the beam's angle, not the site's height", "level beams", name, 0)
        elif spec.end and quantity == "bandwidth" and values.max() > _WIDEST_CHANNEL_MHZ:
            yield Doubt("units", f"{text} is in MHz", f"{text} in kHz", name, 0.001)
        elif header.column.unit == "%" and values.max() <= 1:
            yield Doubt("units", f"{text} is in per cent", f"{text} as a fraction of 1", name, 100)
        elif spec.end and header.level and not header.column.unit.startswith("dB"):
            yield Doubt("units", f"{text} is in {header.column.unit}")
        elif header.level and (spec.end or spec.is_track):
            # In dBm the same figure is less. So it is in watts, but for 1.4 to 10: 5 W is 7 dBW.
            if header.column.unit == "dBW" and (more_db := (to_db(values[values > 0]) - values[values > 0]).max()) > 0:
                other = f"{text} up to {more_db:.1f} dB higher, as in watts"
                yield Doubt("units", f"{text} is in dBW", other, name, offset=float(more_db))
            said = f"{text} has no unit, and was taken to be in {header.column.unit}."
            notes.append(
                said if re.fullmatch("power(density)?|psd", key_of(header.text)) else f"{DOUBT} the level: {said}"
            )


def doubts_of(
    frame: pd.DataFrame, gathered: Gathered, layout: Layout, spec: TableSpec, notes: list[str]
) -> list[Doubt]:
    doubts = list(_about_units(frame, gathered, spec, notes))
    if doubted := doubted_columns(layout, frame, spec):
        names = listed([quoted(layout.cells[place]) for place in doubted])
        kinds = " or ".join(dict.fromkeys(_IN_WORDS.get(quantity, quantity) for quantity in doubted.values()))
        subject = f"column {names} gives" if len(doubted) == 1 else f"columns {names} give"
        doubts.append(Doubt("columns", f"the unused {subject} no {kinds} that the study needs"))
    known = layout.known and (PRESSURE_ALTITUDE if layout.known.pressure_altitude else layout.known.doubt)
    if known and known.column in frame and any(h.column.name == known.column and h.declared for h in layout.headers):
        doubts.append(known)
    return doubts
