"""Two- and three-line element sets, and CCSDS orbit mean-elements messages (OMM) as CSV, JSON, XML or key = value."""

import csv
import io
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import datetime, timedelta

import pandas as pd
from sgp4.io import compute_checksum

from sharing.model.element_sets import ELEMENTS
from sharing.model.errors import quoted
from sharing.model.kinds import to_number
from sharing.model.tables import RowError, Table, TableSpec
from sharing.safe_xml import parse_xml, root_name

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
_OMM_EXPECTED = {"REF_FRAME": ("TEME",), "TIME_SYSTEM": ("UTC",), "MEAN_ELEMENT_THEORY": ("SGP4", "SGP/SGP4", "TLE")}

Record = dict[str, object]


def _is_omm(utf8: bytes) -> bool:
    return b"RA_OF_ASC_NODE" in utf8[:_HEAD_BYTES].upper()


def is_element_file(utf8: bytes) -> bool:
    lines = _TLE_LINE.findall(utf8[:_HEAD_BYTES])
    return _is_omm(utf8) or any(re.search(rb" \d{5}\.\d{8}| \d+\.\d{4} \d{7}", line) for line in lines)


def _tle_record(name: str, first: str, second: str) -> Record:
    for place, line in (("first", first), ("second", second)):
        if len(line) < _TLE_CHARS:
            raise ValueError(
                f"its {place} line has {len(line)} characters, not {_TLE_CHARS}; keep the spaces as they were"
            )
        if (given := line[_TLE_CHARS - 1]) != str(checksum := compute_checksum(line)):
            raise ValueError(f"the checksum of its {place} line is {given}, but the line adds up to {checksum}")
    if first[2:7] != second[2:7]:
        raise ValueError("its two lines are of different objects")
    try:
        year = int(first[18:20])
        start = datetime(year + (2000 if year < 57 else 1900), 1, 1)
        return {
            "name": name,
            "epoch_utc": (start + timedelta(days=to_number(first[20:32]) - 1)).isoformat(),
            "mean_motion_rev_day": to_number(second[52:63]),
            "eccentricity": to_number("0." + second[26:33].replace(" ", "0")),
            "inclination_deg": to_number(second[8:16]),
            "ascending_node_deg": to_number(second[17:25]),
            "perigee_argument_deg": to_number(second[34:42]),
            "mean_anomaly_deg": to_number(second[43:51]),
            "bstar": to_number(f"{first[53].strip()}0.{first[54:59].replace(' ', '0')}e{first[59:61].strip() or 0}"),
        }
    except (ValueError, OverflowError):
        raise ValueError("a field is no number, or has slipped from its columns") from None


def _from_tle(text: str) -> Iterator[Record]:
    lines = [(n, line.strip()) for n, line in enumerate(text.replace("\xa0", " ").splitlines(), 1) if line.strip()]
    remaining, title = iter(item for item in lines if not item[1].startswith("#")), ""
    for number, line in remaining:
        if not _TLE_LINE.match(line.encode()):
            title = line.removeprefix("0 ")
            continue
        name, second = title or f"Object {line[2:7].strip()}", next(remaining, (0, ""))[1]
        try:
            if not (line.startswith("1") and second.startswith("2 ")):
                raise ValueError(f"its {'second' if line.startswith('1') else 'first'} line is missing")
            yield _tle_record(name, line, second)
        except ValueError as error:
            raise ValueError(f"line {number}, {quoted(name)}: {error}") from None
        title = ""


def _key_value_messages(text: str) -> Iterator[Record]:
    for message in re.split(r"(?m)^\s*CCSDS_OMM_VERS.*", text)[1:]:
        yield dict(re.findall(r"(?m)^\s*(\w+)[ \t]*=[ \t]*(.*?)(?:[ \t]+\[[\w/*]+\])?\s*$", message))


def _messages(utf8: bytes) -> Iterable[Mapping[str, object]]:
    if root_name(utf8):
        segments = parse_xml(utf8).iter("segment")
        return [{element.tag: element.text for element in segment.iter()} for segment in segments]
    text = utf8.decode().strip()
    if text.startswith(("[", "{")):
        try:
            found = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise ValueError(f"the JSON is damaged or cut short: {error}") from None
        messages = found if isinstance(found, list) else [found]
        if not all(isinstance(item, dict) for item in messages):
            raise ValueError("the JSON is not a list of objects with the keys of an OMM")
        return messages
    if text.startswith("CCSDS_OMM_VERS"):
        return _key_value_messages(text)
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = list(csv.DictReader(io.StringIO(text, newline=""), delimiter=separator))
    except csv.Error as error:
        raise ValueError(f"the CSV is damaged: {error}") from None
    return [row for row in rows if any(row.values())]


def _omm_record(position: int, message: Mapping[str, object]) -> Record:
    cells = {str(key).strip().upper(): "" if cell is None else str(cell).strip() for key, cell in message.items()}
    name = cells.get("OBJECT_NAME") or f"Object {cells.get('NORAD_CAT_ID') or position}"
    for key, allowed in _OMM_EXPECTED.items():
        if cells.get(key) and cells[key].upper() not in allowed:
            raise ValueError(f"{quoted(name)}: its {key} is {quoted(cells[key])}; only {allowed[0]} is read")
    record: Record = {"name": name, "epoch_utc": cells.get("EPOCH", "")}
    cells["BSTAR"] = cells.get("BSTAR") or "0"
    for key, column in (*_OMM_NUMBERS.items(), ("BSTAR", "bstar")):
        try:
            record[column] = to_number(cells.get(key, "").replace(",", "."))
        except ValueError:
            found = f"{quoted(cells[key])} is no number" if cells.get(key) else "it is missing"
            raise ValueError(f"{quoted(name)}, {key}: {found}") from None
    return record


def _checked(records: list[Record]) -> pd.DataFrame:
    frame = pd.DataFrame(records, columns=[column.name for column in ELEMENTS.columns])
    try:
        return Table.build(ELEMENTS, frame).frame
    except ValueError as error:
        if isinstance(fault := error.__context__, RowError):
            raise ValueError(f"{quoted(records[fault.position]['name'])}, {fault.column}: {fault}") from None
        raise


def read_element_file(utf8: bytes, name: str, spec: TableSpec) -> Table:
    if not spec.from_elements:
        raise ValueError("it holds orbital elements, which this input does not take")
    if _is_omm(utf8):
        records = [_omm_record(position, message) for position, message in enumerate(_messages(utf8), 1)]
    else:
        records = list(_from_tle(utf8.decode()))
    notes = [f"Recognised as {'OMM' if _is_omm(utf8) else 'two-line'} element sets."]
    return Table.build(spec, spec.from_elements(_checked(records), notes), name, notes)
