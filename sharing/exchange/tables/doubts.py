"""What a list may hold that was not read, or not read as it was meant. No pass may rest on it."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from sharing.exchange.formats.source import filled_cells
from sharing.exchange.tables.columns import is_site_height, looks_like
from sharing.exchange.tables.header import level_of, named_level, split_end
from sharing.exchange.tables.names import key_of, quantity_of
from sharing.exchange.tables.rows import Gathered
from sharing.exchange.tables.search import Layout
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, PRESSURE_ALTITUDE, Column, Doubt, TableSpec
from sharing.quantities.numbers import looks_numeric
from sharing.quantities.units import convert, is_same
from sharing.radio.units import to_db
from sharing.words import listed

FOOT_M = 0.3048
_USUAL_BEAM_DEG = 5  # few terrestrial beams are steeper, and few sites lower in metres
_USUAL_CHANNEL_MHZ = 500
_UNLISTED_LOSS_DB = 10  # more than a feeder, branching and the dipole's gain explain
_ONE_UNIT_RATIO = 900  # a band's frequencies in two units differ by about 1000
_USUAL_PATH_KM = 500  # few profiles are longer, and few shorter in metres
_WIDEST_CHANNEL = {"MHz": 5e3, "kHz": 5e6, "Hz": float("inf")}  # 5 GHz in each unit
_HIGHEST_LINK = {"GHz": 100, "MHz": 100e3, "kHz": 100e6, "Hz": float("inf")}  # 100 GHz in each unit
_IN_WORDS = {"eirp": "power", "azimuth": "direction", "elevation": "direction", "bank": "attitude", "pitch": "attitude"}


def _lacking(frame: pd.DataFrame, spec: TableSpec) -> set[str]:
    """The quantities that the study takes from a row, and that these rows do not give."""

    def quantities(columns: list[Column]) -> set[str]:
        named = (level_of(column) or quantity_of(column) for column in columns)
        return {"height" if name.startswith("flight_") else name for name in named}

    taken = quantities(list(spec.columns))
    given = quantities([column for column in spec.columns if column.name in frame and frame[column.name].notna().any()])
    radiated = bool(given & {"eirp", "erp"})
    taken |= {"power", "eirp"} if taken & {"power", "eirp"} else set()
    taken |= {"gain"} if spec.is_track else set()  # no track takes one, but the antenna's inputs may not match it
    given |= {"power", "eirp"} if radiated or {"power", "gain"} <= given else set()
    given |= {"azimuth"} if "far_latitude" in given else set()
    totals = [c for c in spec.columns if c.name in frame and level_of(c) and not c.name.endswith("hz")]
    given |= {"bandwidth"} if spec.end and not totals else set()  # a density needs none
    return taken - given


def _is_a_second(cell: str, layout: Layout, spec: TableSpec) -> bool:
    """'Frequency 2' or 'EIRP in rain', beside the one that was read, may be the one that fails."""
    if not spec.end or split_end(cell)[0] not in ("", spec.end):
        return False
    if named_level(cell) in ("eirp", "erp") and any(header.level in ("eirp", "erp") for header in layout.headers):
        return not re.search("(?<!no)min|limit|complying|allowed|permitted", key_of(cell))
    firsts = (h.text for h in layout.headers if h.level or quantity_of(h.column) == "frequency")
    return any(re.fullmatch(f"{_stem(first)}[2-9]", _stem(cell)) for first in firsts)


def _stem(cell: str) -> str:
    return key_of(re.sub(r"[(\[].*", "", cell))


def doubted_columns(layout: Layout, frame: pd.DataFrame, spec: TableSpec) -> dict[int, str]:
    """By place, the unused columns that look like a quantity which the study lacks."""
    lacking, used = _lacking(frame, spec), {place for header in layout.headers for place in header.places}
    doubted: dict[int, str] = {}
    for place, cell in enumerate(layout.cells):
        if place in used or place in layout.explained:
            continue
        cells = filled_cells(layout.sample, place)
        if any(map(looks_numeric, cells)) or (not cells and len(frame) > len(layout.sample)):
            quantity = looks_like(cell, [*filter(None, layout.units[place : place + 1]), *cells])
            if quantity in lacking or (quantity and _is_a_second(cell, layout, spec)):
                doubted[place] = quantity
    return doubted


def settle_frequencies(gathered: Gathered, spec: TableSpec, notes: list[str]) -> None:
    """A bare frequency is in the one unit that puts it between 0.1 and 100 GHz, a bandwidth under 5 GHz."""
    for name, header in list(gathered.bare.items()) if spec.has_places else ():
        quantity, values, unit = quantity_of(header.column), gathered.frame[name], ""
        if quantity == "frequency":
            unit = next((unit for unit, highest in _HIGHEST_LINK.items() if values.median() <= highest), "")
        elif quantity == "bandwidth":
            unit = next((unit for unit, widest in _WIDEST_CHANNEL.items() if values.max() <= widest), "")
        if unit and not is_same(unit, header.column.unit):
            gathered.frame[name] = convert(values.to_numpy(), unit, header.column.unit)
            gathered.bare[name] = replace(header, unit=unit)
            notes.append(f"{DOUBT} {quoted(header.text)}: it has no unit, and by its size was taken to be in {unit}.")


def _about_bandwidth(frame: pd.DataFrame, gathered: Gathered, layout: Layout) -> Iterator[Doubt]:
    """In the next smaller unit, the same power would be denser."""
    if not (header := gathered.bare.get("bandwidth_mhz")) or "bandwidth_mhz" not in frame:
        return
    units = (h.unit for h in (*layout.headers, *gathered.bare.values()) if quantity_of(h.column) == "frequency")
    beside_khz, text = any(is_same(unit, "kHz") for unit in units), quoted(header.text)
    if not header.unit and (beside_khz or frame["bandwidth_mhz"].max() > _USUAL_CHANNEL_MHZ):
        yield Doubt("units", f"{text} is in MHz", f"{text} in kHz", "bandwidth_mhz", 0.001)
    elif header.unit == "kHz" and not beside_khz:
        yield Doubt("units", f"{text} is in kHz", f"{text} in Hz", "bandwidth_mhz", 0.001)


def _about_frequency(frame: pd.DataFrame, gathered: Gathered) -> Iterator[Doubt]:
    """A row in another unit would fall outside the band, and go unjudged."""
    for name, header in gathered.bare.items():
        if quantity_of(header.column) == "frequency" and name in frame:
            values = frame[name][frame[name] > 0]
            if values.max() > _ONE_UNIT_RATIO * values.min():
                yield Doubt("units", f"every {quoted(header.text)} is in {header.unit or header.column.unit}")


def _about_units(
    frame: pd.DataFrame, gathered: Gathered, layout: Layout, spec: TableSpec, notes: list[str]
) -> Iterator[Doubt]:
    for name, header in gathered.bare.items():
        if name not in frame or header.unit:
            continue
        quantity, text, values = quantity_of(header.column), quoted(header.text), frame[name]
        if spec.is_track and quantity == "height" and header.column.unit == "m":
            yield Doubt("units", f"{text} is in metres", f"{text} in feet", name, FOOT_M)
        elif header.is_bare_elevation and values.max() > _USUAL_BEAM_DEG and not any(map(is_site_height, layout.cells)):
            yield Doubt("units", f"{text} is the beam's angle, not the site's height", "level beams", name, 0)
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


def _about_curve(frame: pd.DataFrame, gathered: Gathered, layout: Layout, spec: TableSpec) -> Iterator[Doubt]:
    if spec.antenna and "gain_dbi" in gathered.bare and frame["gain_dbi"].max() == 0:
        advice = "If they are relative to the peak, add its gain; if not, write dBi in the header."
        yield Doubt("units", "the pattern's gains, which peak at 0, are in dBi", advice=advice)
    if (header := gathered.bare.get("distance_km")) and frame["distance_km"].max() > _USUAL_PATH_KM:
        text = quoted(header.text)
        yield Doubt("units", f"{text} is in kilometres", f"{text} in metres", "distance_km", 0.001)
    in_miles = any(is_same(header.unit, unit) for header in layout.headers for unit in ("mi", "NM", "ft"))
    if in_miles and (header := gathered.bare.get("height_m")):
        yield Doubt(
            "units", f"{quoted(header.text)} is in metres", f"{quoted(header.text)} in feet", "height_m", FOOT_M
        )


def _has_too_low_an_eirp(frame: pd.DataFrame) -> bool:
    """The e.i.r.p. is what counts, but a register may write 0 for one that it was not given."""
    if "power_dbw" not in frame:
        return False
    rows = frame.reindex(columns=["eirp_dbw", "erp_dbw", "power_dbw", "gain_dbi", "feeder_loss_db"])
    worked_out = rows["power_dbw"] + rows["gain_dbi"] - rows["feeder_loss_db"].fillna(0)
    return bool((worked_out - rows["eirp_dbw"].fillna(rows["erp_dbw"]) > _UNLISTED_LOSS_DB).any())


def doubts_of(
    frame: pd.DataFrame, gathered: Gathered, layout: Layout, spec: TableSpec, notes: list[str]
) -> list[Doubt]:
    if not spec.has_places:
        return list(_about_curve(frame, gathered, layout, spec))
    doubts = [*_about_units(frame, gathered, layout, spec, notes), *_about_bandwidth(frame, gathered, layout)]
    doubts += _about_frequency(frame, gathered)
    if _has_too_low_an_eirp(frame):
        ours = f"each e.i.r.p. or e.r.p. is right, though some are over {_UNLISTED_LOSS_DB} dB below power plus gain"
        doubts.append(Doubt("columns", ours))
    if doubted := doubted_columns(layout, frame, spec):
        names = listed([quoted(layout.cells[place]) for place in doubted])
        kinds = " or ".join(dict.fromkeys(_IN_WORDS.get(quantity, quantity) for quantity in doubted.values()))
        subject = f"column {names} gives" if len(doubted) == 1 else f"columns {names} give"
        doubts.append(Doubt("columns", f"the unused {subject} no {kinds} that the study needs"))
    known = layout.known and (PRESSURE_ALTITUDE if layout.known.pressure_altitude else layout.known.doubt)
    if known and known.column in frame and any(h.column.name == known.column and h.declared for h in layout.headers):
        doubts.append(known)
    return doubts
