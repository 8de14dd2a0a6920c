"""Two- and three-line element sets, and CCSDS orbit mean-elements messages (OMM) as CSV, JSON, XML or key = value."""

import csv
import io
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import pandas as pd
from sgp4.io import compute_checksum

from sharing.model.element_sets import ELEMENTS, element_sets
from sharing.model.errors import quoted
from sharing.model.kinds import to_number
from sharing.model.tables import RowError, Table, TableSpec
from sharing.radio.elements import ElementSet
from sharing.radio.sphere import wrap_deg
from sharing.safe_xml import parse_xml, root_name
from sharing.words import listed

SUFFIXES = (".tle", ".2le", ".3le", ".json", ".xml", ".kvn", ".omm")

_HEAD_BYTES = 20_000
_TLE_CHARS = 69
_TLE_LINE = re.compile(rb"(?:^|\r)\s*[12] +[0-9A-Z]{1,5}[UCS]? .{30}", re.MULTILINE)
_OMM_NUMBERS = {
    "MEAN_MOTION": "mean_motion_rev_day",
    "ECCENTRICITY": "eccentricity",
    "INCLINATION": "inclination_deg",
    "RA_OF_ASC_NODE": "ascending_node_deg",
    "ARG_OF_PERICENTER": "perigee_argument_deg",
    "MEAN_ANOMALY": "mean_anomaly_deg",
}

# What SGP4 can fly. The usual value stands first. Ephemeris types 1 to 3 are old names for it; 4 is SGP4-XP.
_EXPECTED = {
    "CENTER_NAME": ("EARTH",),
    "REF_FRAME": ("TEME",),
    "TIME_SYSTEM": ("UTC",),
    "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "SDP4", "TLE"),
    "EPHEMERIS_TYPE": ("0", "1", "2", "3", "SGP4"),
}
_NO_NUMBERS = ("", "99999")  # the catalogue numbers of objects that have none, without leading zeros
_SAME_PLACE_DEG = 0.1
_MOST_NAMED = 5


class Record(NamedTuple):
    """One element set: what identifies its object ("" if nothing does), and its cells in the table `ELEMENTS`."""

    identity: str
    cells: dict[str, object]


def _is_omm(utf8: bytes) -> bool:
    """Return whether the start of a file holds a key that only an OMM has."""
    return b"RA_OF_ASC_NODE" in utf8[:_HEAD_BYTES].upper()


def is_element_file(utf8: bytes) -> bool:
    """Return whether a text is an OMM, or has a line laid out as those of a two-line element set are."""
    lines = _TLE_LINE.findall(utf8[:_HEAD_BYTES])
    return _is_omm(utf8) or any(re.search(rb" \d{5}\.\d{8}| \d+\.\d{4} \d{7}", line) for line in lines)


def _require_sgp4(stated: Mapping[str, str]) -> None:
    """Refuse elements of another theory, centre, frame or time system. Those that are not stated are taken as usual."""
    for key, allowed in _EXPECTED.items():
        if stated.get(key) and stated[key].upper().removesuffix(".0") not in allowed:
            meaning = ", which is SGP4-XP" if (key, stated[key]) == ("EPHEMERIS_TYPE", "4") else ""
            raise ValueError(f"its {key} is {quoted(stated[key])}{meaning}; only {allowed[0]} is read")


def _identity(catalogue_number: str, other_names: str) -> str:
    """Return what identifies an object: its catalogue number, or else its other names."""
    number = catalogue_number.strip().lstrip("0")
    return other_names.strip() if number in _NO_NUMBERS else f"#{number}"


def _drag_term(field: str) -> float:
    """Read a TLE's drag term, whose decimal point is implied: "-12345-4" is −0.12345e-4. Blanks are zero."""
    found = re.fullmatch(r" *([+-]?)([0-9 ]*?)(?:([+ -])([0-9]{1,2}))? *", field)
    if not found:
        raise ValueError
    sign, digits, exponent_sign, exponent = found.groups("")
    return float(f"{sign}0.{digits.replace(' ', '0')}e{exponent_sign.strip()}{exponent or 0}")


def _tle_record(title: str, first: str, second: str) -> Record:
    """Read one element set from its two lines, once both have passed their checksums."""
    for place, line in (("first", first), ("second", second)):
        if len(line) < _TLE_CHARS:
            raise ValueError(
                f"its {place} line has {len(line)} characters, not {_TLE_CHARS}; keep the spaces as they were"
            )
        checksum = compute_checksum(line)
        if line[_TLE_CHARS - 1] != str(checksum):
            raise ValueError(
                f"the checksum of its {place} line is {line[_TLE_CHARS - 1]}, but it adds up to {checksum}"
            )
    if first[2:7] != second[2:7]:
        raise ValueError("its two lines are of different objects")
    _require_sgp4({"EPHEMERIS_TYPE": first[62].strip()})

    try:
        year = int(first[18:20])
        new_year = datetime(year + (2000 if year < 57 else 1900), 1, 1)
        cells = {
            "name": _tle_name(title, first),
            "epoch_utc": (new_year + timedelta(days=to_number(first[20:32]) - 1)).isoformat(),
            "mean_motion_rev_day": to_number(second[52:63]),
            "eccentricity": to_number("0." + second[26:33].replace(" ", "0")),
            "inclination_deg": to_number(second[8:16]),
            "ascending_node_deg": to_number(second[17:25]),
            "perigee_argument_deg": to_number(second[34:42]),
            "mean_anomaly_deg": to_number(second[43:51]),
            "bstar": _drag_term(first[53:61]),
        }
    except (ValueError, OverflowError):
        raise ValueError("a field is no number, or has slipped from its columns") from None
    return Record(_identity(first[2:7], title), cells)


def _tle_name(title: str, line: str) -> str:
    """Return an object's name: the title above its lines, or else its catalogue number."""
    return title or f"Object {line[2:7].strip()}"


def _from_tle(text: str) -> Iterator[Record]:
    """Yield the element sets of a file of two or three lines each. Lines that begin with # are comments."""
    numbered = enumerate((line.strip() for line in text.replace("\xa0", " ").splitlines()), 1)
    remaining = ((number, line) for number, line in numbered if line and not line.startswith("#"))
    title = ""
    for number, line in remaining:
        if not _TLE_LINE.match(line.encode()):
            title = line.removeprefix("0 ")
            continue
        _, second = next(remaining, (0, ""))
        try:
            if not (line.startswith("1") and second.startswith("2 ")):
                raise ValueError(f"its {'second' if line.startswith('1') else 'first'} line is missing")
            yield _tle_record(title, line, second)
        except ValueError as error:
            raise ValueError(f"line {number}, {quoted(_tle_name(title, line))}: {error}") from None
        title = ""


def _key_value_messages(text: str) -> Iterator[dict[str, str]]:
    """Yield each message of a key = value file. A unit in square brackets after a value is dropped."""
    for message in re.split(r"(?m)^[ \t]*CCSDS_OMM_VERS.*", text):
        yield dict(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*=[ \t]*(.*?)(?:[ \t]+\[[\w/*]+\])?\s*$", message))


def _messages(utf8: bytes) -> Iterable[Mapping[str, object]]:
    """Return the keys and values of each message in an OMM file: XML, JSON, key = value or CSV."""
    if root_name(utf8):
        segments = parse_xml(utf8).iter("segment")
        return [{element.tag: element.text for element in segment.iter()} for segment in segments]
    text = re.sub("\r\n?", "\n", utf8.decode()).strip()
    if text.startswith(("[", "{")):
        try:
            found = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"the JSON is damaged or cut short: {error}") from None
        messages = found if isinstance(found, list) else [found]
        if not all(isinstance(item, dict) for item in messages):
            raise ValueError("the JSON is not a list of objects with the keys of an OMM")
        return messages
    if re.search(r"(?m)^[ \t]*RA_OF_ASC_NODE[ \t]*=", text):
        return _key_value_messages(text)
    text = text[text.rfind("\n", 0, text.upper().find("RA_OF_ASC_NODE")) + 1 :]  # without any titles above the header
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        return list(csv.DictReader(io.StringIO(text, newline=""), delimiter=separator, restkey=""))
    except csv.Error as error:
        raise ValueError(f"the CSV is damaged: {error}") from None


def _calendar_epoch(epoch: str) -> str:
    """Return an epoch with a calendar date in place of a day of the year, as in 2026-356T06:00:00."""
    found = re.fullmatch(r"((?:19|20)[0-9]{2})-([0-9]{3})(T.*)?", epoch)
    if not found:
        return epoch
    date = datetime(int(found[1]), 1, 1) + timedelta(days=int(found[2]) - 1)
    return f"{date:%Y-%m-%d}{found[3] or ''}" if date.year == int(found[1]) else epoch


def _omm_record(position: int, stated: Mapping[str, str]) -> Record:
    """Read one element set from the keys of an OMM, which is number `position` in its file."""
    name = stated.get("OBJECT_NAME") or f"Object {stated.get('NORAD_CAT_ID') or position}"
    try:
        _require_sgp4(stated)
    except ValueError as error:
        raise ValueError(f"{quoted(name)}: {error}") from None

    cells: dict[str, object] = {"name": name, "epoch_utc": _calendar_epoch(stated.get("EPOCH", ""))}
    numbers = {"BSTAR": "0", **stated}
    for key, column in (*_OMM_NUMBERS.items(), ("BSTAR", "bstar")):
        try:
            cells[column] = to_number(numbers.get(key, "").replace(",", "."))
        except ValueError:
            found = f"{quoted(numbers[key])} is no number" if key in numbers else "it is missing"
            raise ValueError(f"{quoted(name)}, {key}: {found}") from None
    other_names = f"{stated.get('OBJECT_ID', '')} {stated.get('OBJECT_NAME', '')}"
    return Record(_identity(stated.get("NORAD_CAT_ID", ""), other_names), cells)


def _from_omm(utf8: bytes) -> Iterator[Record]:
    """Yield the element sets of an OMM file in any of its forms. A message that states nothing is passed over."""
    for position, message in enumerate(filter(None, map(_stated, _messages(utf8))), 1):
        yield _omm_record(position, message)


def _stated(message: Mapping[str, object]) -> dict[str, str]:
    """Return the keys of a message that have a value, in capitals, with their values as text."""
    texts = {str(key).strip().upper(): str(cell).strip() for key, cell in message.items() if cell is not None}
    return {key: text for key, text in texts.items() if key and text}


def _checked(records: list[Record]) -> pd.DataFrame:
    """Return the records as the table `ELEMENTS`. A fault names its object."""
    frame = pd.DataFrame([record.cells for record in records], columns=[column.name for column in ELEMENTS.columns])
    try:
        return Table.build(ELEMENTS, frame).frame
    except ValueError as error:
        fault = error.__context__
        if isinstance(fault, RowError):
            raise ValueError(f"{quoted(frame['name'][fault.position])}, {fault.column}: {fault}") from None
        raise


def _are_in_one_place(first: ElementSet, second: ElementSet) -> bool:
    """Return whether two element sets of the same epoch put their objects in the same place."""
    node_deg = first.ascending_node_deg - second.ascending_node_deg
    along_deg = (
        first.perigee_argument_deg + first.mean_anomaly_deg - second.perigee_argument_deg - second.mean_anomaly_deg
    )
    apart_deg = wrap_deg([node_deg + along_deg, first.inclination_deg - second.inclination_deg])
    out_of_plane_deg = wrap_deg(node_deg) * math.sin(math.radians(first.inclination_deg))
    return bool(max(*abs(apart_deg), abs(out_of_plane_deg)) < _SAME_PLACE_DEG)


def _newest_of_each(frame: pd.DataFrame, identities: list[str], notes: list[str]) -> pd.DataFrame:
    """Keep only the newest element set of each object, and say so in `notes`.

    Sets of one number and one epoch that lie apart are different objects, as when a planned fleet was made by copying.
    """
    sets = element_sets(frame)
    rows_by_object = defaultdict(list)
    for row, identity in enumerate(identities):
        rows_by_object[identity or f"row {row}"].append(row)

    kept: list[int] = []
    repeated = []
    for rows in rows_by_object.values():
        newest = max(sets[row].epoch for row in rows)
        distinct: list[int] = []
        for row in reversed(rows):
            # Comparing with the last few is enough for a repeated download, and keeps a copied fleet quick.
            if sets[row].epoch == newest and not any(_are_in_one_place(sets[row], sets[n]) for n in distinct[-3:]):
                distinct.append(row)
        kept += distinct
        if len(distinct) < len(rows):
            repeated.append(quoted(sets[distinct[0]].name))
    if repeated:
        notes.append(
            f"Each object counts once, by its newest element set: {listed(repeated, _MOST_NAMED)} had several."
        )
    return frame.iloc[sorted(kept)].reset_index(drop=True)


def read_element_file(utf8: bytes, name: str, spec: TableSpec) -> Table:
    """Read a file of element sets into the table that an input takes. A ValueError names the object and the cause."""
    if not spec.from_elements:
        raise ValueError("it holds orbital elements, which this input does not take")
    is_omm = _is_omm(utf8)
    records = list(_from_omm(utf8) if is_omm else _from_tle(utf8.decode()))
    notes = [f"Recognised as {'OMM' if is_omm else 'two-line'} element sets."]
    frame = _newest_of_each(_checked(records), [record.identity for record in records], notes)
    return Table.build(spec, spec.from_elements(frame, notes), name, notes)
