"""What a list of stations needs: its headers sorted by the end of the link, and then each link as its stations."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from sharing.exchange.formats.source import Row, filled_cells
from sharing.exchange.tables.header import Header, level_of, stated_unit
from sharing.exchange.tables.names import LOOSE, OWN, key_of, quantity_of
from sharing.exchange.tables.request import FAR, NOISE, ROLE, SERVICE, Request
from sharing.model.notation import joined
from sharing.model.tables import BORROWED, DOUBT, Doubt, TableSpec
from sharing.quantities.numbers import looks_numeric, possible_values
from sharing.quantities.units import can_convert, find_unit
from sharing.radio.sphere import distance_and_azimuth
from sharing.words import quoted

_ROLE_WORDS = {
    "transmitter": "t tx txonly transmit transmits transmitter transmitting transmission transmitonly emission "
    "emetteur sender transmisor emisor",
    "receiver": "r rx rxonly receive receives receiver receiving reception receiveonly recepteur empfanger receptor",
    "both": "b tr txrx rxtx trx both duplex transceiver transmitreceive",
    "passive": "ptx prx",
}
ROLES = {word: role for role, words in _ROLE_WORDS.items() for word in words.split()}
_ROLE_HEADER = re.compile(r"(station|device|equipment)type|t(x|ransmit(ter)?)?(or)?r(x|eceiver?)?(flag|type)?|rxtx")
_VAGUE_HEADER = re.compile(r".*(type|mode|role|function|direction|dir|class|use|end|operation)")
_MAST = re.compile("anten|mast|антенн|天线")
_STEEPEST_DEG = 90
_PLACES = ["latitude_deg", "longitude_deg", "far_latitude_deg", "far_longitude_deg"]
_SHORTEST_HOP_KM = 0.001
_EFFECTIVE_RADIUS_KM = 6371 * 4 / 3  # the Earth's, in the standard atmosphere
_KT0_DBW_MHZ = -143.975  # thermal noise at 290 K
# What one end of a two-way link lacks it borrows from the other, as an assumption; but for these.
_NEVER_BORROWED = ("ground_m", "azimuth_deg", "elevation_deg", "administration", "agreed", BORROWED.name)
_SHARED = ("bandwidth_mhz", "route", "system")
_LABELS = ("name", "id", "direction")


def _other_end(spec: TableSpec) -> str:
    return "receiver" if spec.end == "transmitter" else "transmitter"


def by_end(headers: list[Header], request: Request) -> list[Header]:
    """Return the headers with those that speak of the link's other end moved to the far end's columns."""
    own = request.spec.end
    other = _other_end(request.spec)
    placed = {header.end for header in headers if header.column.name == "latitude_deg" and not header.chosen_by}

    # Beside 'Rx latitude', a plain 'Latitude' and its neighbours are the transmitter's.
    if placed == {own, ""}:
        for index, header in enumerate(headers):
            if header.column.kind != "text" and not (header.end or header.level or header.chosen_by):
                headers[index] = replace(header, end=other)

    # A two-way link is described from its Tx end. So the station at the Rx end receives the 'Tx frequency'.
    frequencies = {header.end for header in headers if quantity_of(header.column) == "frequency"}
    if own == "receiver" and own in placed and len(placed) > 1 and {own, other} <= frequencies:
        for index, header in enumerate(headers):
            if quantity_of(header.column) == "frequency" and header.end:
                headers[index] = replace(header, end=own if header.end == other else other)

    kept = []
    for header in headers:
        rivals = {one.end for one in headers if one.column == header.column and one.unit_fits}
        # Both ends of a one-way link have one frequency and one bandwidth, whichever end the header names.
        is_shared = len(placed) > 1 and quantity_of(header.column) in ("frequency", "bandwidth")
        if header.end != other or (is_shared and rivals == {other}):
            if header.end or header.chosen_by or header.column.kind != "number" or own not in rivals:
                kept.append(header)
        elif far_column := request.column(FAR + header.column.name):
            kept.append(replace(header, column=far_column, level=""))
    return kept


def is_aimed(headers: list[Header]) -> bool:
    """Say whether the headers give a beam's azimuth, or the other end that it points at."""
    return any(quantity_of(header.column) in ("azimuth", "far_latitude") for header in headers)


def _is_site_height(header: Header, headers: list[Header], below: Sequence[Row]) -> bool:
    """Say whether an 'Elevation' or a 'Height' is the ground's, and so neither an angle nor a mast."""
    quantity = quantity_of(header.column).removeprefix(FAR)
    rivals = [other for other in headers if other.column == header.column]
    if quantity == "height":
        masts = [one for one in rivals if _MAST.search(key_of(one.text)) or "ground" in one.remarks]
        return "sea" in header.remarks or (bool(masts) and header not in masts)
    if quantity != "elevation" or re.search("ang[lou]|winkel|anten|beam|tilt", key_of(header.text)):
        return False
    if header.unit or header.remarks & {"sea", "ground"}:
        return can_convert(header.unit, "m") or "sea" in header.remarks
    cells = filled_cells(below, header.place)
    is_too_steep = any(abs(value) > _STEEPEST_DEG for cell in cells for value in possible_values(cell)[:1])
    return len(rivals) > 1 or is_too_steep or any(cell.endswith(("m", "ft")) for cell in cells)


def _is_measurement(header: Header, cells: list[str], headers: list[Header], request: Request) -> bool:
    """Say whether the numbers under a header for text are more likely a quantity than a name or a reference."""
    word = key_of(header.text)
    if word == "nombre":  # a name in Spanish, but a count in French
        return request.column("count") is not None
    if word == "site":  # in French, the angle of elevation
        return is_aimed(headers) and all(abs(possible_values(cell)[0]) <= _STEEPEST_DEG for cell in cells)
    if header.column.name == "direction":
        return all(one.column.name != "route" for one in headers)
    return bool(stated_unit(header.text) and header.text.endswith((")", "]")))


def _is_something_else(header: Header, headers: list[Header], below: Sequence[Row], request: Request) -> bool:
    """Say whether a header only looks like its column's, as 'Frequency band' does, or a 'Frequency' of 'C band'."""
    if not header.unit_fits:
        return header.rank == LOOSE and not find_unit(header.unit)
    if header.is_bare_elevation:
        return not is_aimed(headers)
    cells = filled_cells(below, header.place)
    if header.column.kind == "text" and cells and all(map(possible_values, cells)):
        return _is_measurement(header, cells, headers, request)
    if header.column.name == "direction":  # of a route; without routes, N and W are a hemisphere or an azimuth
        return all(one.column.name != "route" for one in headers) and bool(set(cells) & set("NSEWO"))
    is_words = bool(cells) and not header.unit and not any(map(looks_numeric, cells))
    return is_words and quantity_of(header.column).removeprefix(FAR) in ("frequency", "ground")


def as_station(headers: list[Header], below: Sequence[Row], request: Request) -> list[Header]:
    """Return the headers with a site's height as the ground's, and without those that only look like a station's."""
    kept = []
    for header in headers:
        if header.chosen_by:
            kept.append(header)
        elif _is_site_height(header, headers, below):
            ground = request.column("far_ground" if header.column.name.startswith(FAR) else "ground")
            # An antenna above sea level is neither. A list's only height may be that too, or else an aircraft's.
            is_only_height = [one for one in headers if one.column.name == "height_m"] == [header]
            is_site = not _MAST.search(key_of(header.text)) and (ground in request.spec.columns or not is_only_height)
            if ground and is_site:
                kept.append(replace(header, column=ground, rank=LOOSE))
        elif not _is_something_else(header, headers, below, request):
            kept.append(header)
    return kept


def role_header(cells: Sequence[str], below: Sequence[Row], free: Sequence[int]) -> Header | None:
    """Return the column, among the `free` places, that says whether a row transmits or receives."""
    for place in sorted(free, key=lambda place: not _ROLE_HEADER.fullmatch(key_of(cells[place]))):
        key = key_of(cells[place])
        words = {key_of(cell[:30]) for cell in filled_cells(below, place)} - {""}
        roles = {ROLES.get(word, "") for word in words}
        if not roles & {"transmitter", "receiver"}:
            continue
        header = Header(place, cells[place].strip(), ROLE, OWN)
        is_vague = bool(_VAGUE_HEADER.fullmatch(key))
        # Under any other header, TX alone may be Texas, and R may be a repeater.
        is_spelt_out = not words & {"t", "r"} and (is_vague or words != {"tx"})
        if _ROLE_HEADER.fullmatch(key) or ("" not in roles and is_spelt_out):
            return header
        if "" not in roles and is_vague:
            return replace(header, remarks=frozenset({"vague"}))
    return None


def own_rows(
    frame: pd.DataFrame, header: Header, spec: TableSpec, notes: list[str], doubts: list[Doubt]
) -> pd.DataFrame:
    """Return the rows without those that the column under `header` marks as the other end, or as passive."""
    text = quoted(header.text)
    roles = frame[ROLE.name].map({cell: ROLES.get(key_of(cell), "") for cell in frame[ROLE.name].unique()})
    is_other = roles == _other_end(spec)
    is_passive = roles == "passive"

    # Some registers list only the transmitters of two-way links, whose antennas receive as well.
    if spec.end == "receiver":
        service = frame[SERVICE.name] if SERVICE.name in frame else pd.Series("", index=frame.index)
        stands_in = is_other & ~service.isin(service[roles == "receiver"].unique())
        is_other &= ~stands_in
        if stands_in.any():
            notes.append(
                f"{DOUBT} {text}: {stands_in.sum()} row(s) transmit, and no receiver is listed with them. "
                "Each is assumed to receive as well, on the same antenna and frequency."
            )

    does = "receive" if spec.end == "transmitter" else "transmit"
    if is_other.all() and len(frame):
        raise ValueError(f"the column {text} says that every row only {does}s; the study takes {spec.end}s")
    if is_other.any():
        notes.append(f"Passed over {is_other.sum()} row(s) that only {does}, by {text}.")
        if "vague" in header.remarks:
            doubts.append(Doubt("columns", f"T and R in the column {text} mean transmit and receive"))
    if is_passive.any():
        statement = f"the {is_passive.sum()} row(s) of passive repeaters, which are not judged, do not matter"
        doubts.append(Doubt("columns", statement, advice="Enter each repeater as a station of its own."))
    return frame[~(is_other | is_passive)]


def with_noise_figures(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Return the rows with a noise figure wherever they give the receiver's noise FkTB and its bandwidth instead."""
    rows = frame.reindex(columns=[NOISE.name, "bandwidth_mhz", "noise_figure_db"])
    thermal_dbw = _KT0_DBW_MHZ + 10 * np.log10(rows["bandwidth_mhz"].where(rows["bandwidth_mhz"] > 0))
    # A noise below the thermal one is of a receiver narrower than its emission. 0 dB then errs on the safe side.
    noise_figure_db = (rows[NOISE.name] - thermal_dbw).clip(0, 30).round(2)
    if noise_figure_db.isna().all():
        return frame
    notes.append("The noise figures were derived from the receivers' noise levels and bandwidths, at 290 K.")
    return frame.assign(noise_figure_db=rows["noise_figure_db"].fillna(noise_figure_db))


def _hops(frame: pd.DataFrame) -> tuple["pd.Series[float]", "pd.Series[float]"]:
    """Return each link's length in km and the azimuth of its far end in degrees; NaN where a row has no far end."""
    hop_km, azimuth_deg = distance_and_azimuth(*frame[_PLACES].to_numpy().T)
    is_link = hop_km >= _SHORTEST_HOP_KM
    return pd.Series(hop_km, frame.index).where(is_link), pd.Series(azimuth_deg % 360, frame.index).where(is_link)


def _is_empty(cells: "pd.Series[Any]") -> "pd.Series[bool]":
    """Mark the numbers or texts that are missing."""
    return cells.isna() | (cells == "")


def _both_ends(links: pd.DataFrame, spec: TableSpec) -> list[pd.DataFrame]:
    """Return two-way links as their near ends and their far ends, each with the columns that it borrows named."""
    own = [name for name in links.columns if not name.startswith(FAR)]
    near = links[own]
    far = links.filter(regex=f"^{FAR}").rename(columns=lambda name: name.removeprefix(FAR))
    texts = [column.name for column in spec.columns if column.kind == "text"]
    levels = [column.name for column in spec.columns if level_of(column)]
    used = [column.name for column in spec.columns]

    ends = []
    for end, other in ((near, far), (far, near)):
        filled = end.join(other[["latitude_deg", "longitude_deg"]].add_prefix(FAR))
        filled = filled.join(other.filter(["ground_m", "height_m"]).add_prefix(FAR))
        has_level = end.filter(levels).notna().any(axis="columns")
        borrowed = pd.Series("", index=links.index)
        for name in (name for name in other.columns if name in used and name not in _NEVER_BORROWED):
            given: pd.Series[Any] = end.get(name, pd.Series("" if name in texts else np.nan, index=links.index))
            takes = _is_empty(given) & ~_is_empty(other[name]) & ~(has_level & (name in levels))
            lent = other[name] + " (far end)" if name in _LABELS else other[name]
            filled[name] = lent.where(takes, given)
            if name not in (*_LABELS, *_SHARED):
                borrowed = borrowed.mask(takes, borrowed + " " + name)
        ends.append(filled.assign(**{BORROWED.name: borrowed.str.strip()}))

    if "route" in near and "direction" not in near:
        ends[1]["direction"] = "reverse"
    # Along one ray, the elevations at its two ends add up to minus the angle that it spans at the Earth's centre.
    spanned_deg = np.degrees(_hops(links)[0] / _EFFECTIVE_RADIUS_KM)
    for end, other in zip(ends, (far, near), strict=True):
        if "elevation_deg" in other:
            mirrored_deg = (-other["elevation_deg"] - spanned_deg).round(4)
            end["elevation_deg"] = end.get("elevation_deg", mirrored_deg).fillna(mirrored_deg)
    return ends


def _is_two_way(frame: pd.DataFrame, spec: TableSpec, doubts: list[Doubt]) -> "pd.Series[bool]":
    """Mark the rows that give both ends of a link, and another frequency for each direction."""
    name = next((name for name in frame.columns if name.startswith("frequency") and FAR + name in frame), None)
    if name is None:
        return pd.Series(False, index=frame.index)
    has_far_frequency = frame[FAR + name] > 0
    is_two_way = has_far_frequency & _hops(frame)[0].notna() & (frame[FAR + name] != frame[name])

    # One frequency at both ends may be one direction, or time-division duplex. A far end may also lack its place.
    far_ends = frame.assign(**{name: frame[FAR + name]})[has_far_frequency & ~is_two_way]
    if count := len(spec.judged(far_ends)):
        statement = f"the {count} far end(s) with no position, or no frequency of their own, do not matter"
        doubts.append(Doubt("far_end", statement, advice="Give each of those ends a row of its own."))
    return is_two_way


def _aimed(frame: pd.DataFrame, spec: TableSpec, notes: list[str]) -> pd.DataFrame:
    """Return the rows with each beam pointing at the link's other antenna, unless the row says where it points."""
    hop_km, azimuth_deg = _hops(frame)
    heights = frame.reindex(columns=["ground_m", "far_ground_m", "height_m", "far_height_m"])
    rise_m = (heights["far_ground_m"] - heights["ground_m"]) + (heights["far_height_m"] - heights["height_m"]).fillna(0)
    if BORROWED in spec.columns:  # such a study tries other elevations where only the masts are known
        has_no_sites = heights["ground_m"].isna() & heights["far_ground_m"].isna()
        rise_m = rise_m.mask(has_no_sites, heights["far_height_m"] - heights["height_m"])
        given = frame.reindex(columns=["elevation_deg", BORROWED.name])
        is_assumed = given["elevation_deg"].isna() & (rise_m + hop_km).notna() & heights.isna().any(axis="columns")
        if is_assumed.any():
            borrowed = given[BORROWED.name].astype("str").fillna("")
            frame = frame.assign(borrowed=borrowed.mask(is_assumed, (borrowed + " elevation_deg").str.strip()))
    # The Earth's curvature, less refraction, lowers the other end by half the angle that the hop spans.
    elevation_rad = np.arctan(rise_m / 1000 / hop_km) - hop_km / (2 * _EFFECTIVE_RADIUS_KM)

    columns = {column.name: column for column in spec.columns}
    angles = {"elevation_deg": pd.Series(np.degrees(elevation_rad)).round(4)}
    if "far_latitude_deg" not in columns:  # a study that takes the far end finds the azimuth itself
        angles["azimuth_deg"] = azimuth_deg
    for name, toward_deg in angles.items():
        given_deg = frame.get(name, pd.Series(np.nan, index=frame.index))
        count = (given_deg.isna() & toward_deg.notna()).sum()
        if count and name in columns:
            notes.append(f"In {count} row(s) the {name.removesuffix('_deg')} is that of the link's other antenna.")
            filled = given_deg.where(given_deg.notna(), toward_deg.clip(columns[name].low, columns[name].high))
            frame = frame.assign(**{name: filled})
    return frame


def as_links(
    frame: pd.DataFrame, headers: list[Header], spec: TableSpec, notes: list[str], doubts: list[Doubt]
) -> pd.DataFrame:
    """Return rows that give both ends of a link as stations, each aimed at the other. A two-way link becomes two."""
    if not set(_PLACES) <= set(frame.columns) or frame.empty:
        return frame

    # Beside 'Tx latitude' and 'Rx latitude', a plain 'Azimuth' that points away from the far end is the far end's.
    by_name = {header.column.name: header for header in headers if header.column.name in frame}
    unmarked = [name for name, header in by_name.items() if not header.end and not header.chosen_by]
    if "azimuth_deg" in unmarked and by_name["far_latitude_deg"].end:
        _, toward_deg = _hops(frame)
        if np.cos(np.radians(frame["azimuth_deg"] - toward_deg)).mean() < 0:
            theirs = [name for name in ("azimuth_deg", "elevation_deg") if name in unmarked]
            texts = " and ".join(quoted(by_name[name].text) for name in theirs)
            notes.append(f"{texts} point(s) the other way, and was read as of the link's other end.")
            frame = frame.assign(**{FAR + name: frame[name] for name in theirs}).drop(columns=theirs)
    elif "elevation_deg" in unmarked and by_name["latitude_deg"].end == "receiver" and frame["elevation_deg"].any():
        text = quoted(by_name["elevation_deg"].text)
        doubts.append(Doubt("units", f"{text} is the receiver's", f"{text} as the transmitter's", "elevation_deg", -1))

    is_two_way = _is_two_way(frame, spec, doubts)
    if is_two_way.any():
        notes.append(f"{is_two_way.sum()} link(s) have a frequency for each direction, so both their ends are judged.")
        frame = pd.concat([frame[~is_two_way], *_both_ends(frame[is_two_way], spec)]).sort_index(kind="stable")
        frame = frame.fillna({column.name: "" for column in (*spec.columns, BORROWED) if column.kind == "text"})
        names = " ".join(spec.judged(frame)[BORROWED.name].unique()).split()
        borrowed = [quantity_of(column).replace("_", " ") for column in spec.columns if column.name in names]
        if borrowed and BORROWED not in spec.columns:  # a study with that column makes the assumption itself
            statement = f"both ends of each two-way link have the same {joined(borrowed)}"
            doubts.append(Doubt("far_end", statement, advice="Give the far end's own values, or a row for each end."))
            notes.append(f"{DOUBT} the far ends: it is assumed that {statement}.")
    return _aimed(frame, spec, notes)
