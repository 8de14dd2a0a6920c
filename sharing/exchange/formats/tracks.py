"""What the track formats share: fixes, grouped by aircraft."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from sharing.exchange.formats.source import Source, listed_rows, rows_named
from sharing.model.errors import quoted
from sharing.model.tables import PRESSURE_ALTITUDE, Doubt
from sharing.quantities.numbers import Stored
from sharing.safe_xml import parse_xml


class Fix(NamedTuple):
    """The values as the file writes them; the table reader checks them."""

    time: str
    latitude_deg: str
    longitude_deg: str
    height_m: str

    def cells(self) -> list[str]:
        return [self.time, Stored(self.latitude_deg), Stored(self.longitude_deg), Stored(self.height_m)]


Track = tuple[str, list[Fix]]  # its name, which may be empty
HEADER = ("time_s", "latitude_deg", "longitude_deg", "height_m")


def text_at(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _aircraft_names(tracks: Sequence[Track]) -> list[str]:
    """Tracks of one name are one aircraft, unless they overlap in time."""
    last_times: dict[str, str] = {}
    names = []
    for number, (name, fixes) in enumerate(tracks, 1):
        if not name and len(tracks) > 1:
            name = f"Track {number}"
        elif fixes[0].time < last_times.get(name, ""):
            name = f"{name} ({number})"
        last_times[name] = fixes[-1].time
        names.append(name)
    return names


def track_source(form: str, tracks: Sequence[Track], notes: Sequence[str], doubts: Sequence[Doubt] = ()) -> Source:
    """Row 1 is the first point of the first track."""
    names = _aircraft_names(tracks)
    named = any(names)
    points = [fix.cells() + [name] * named for name, (_, fixes) in zip(names, tracks, strict=True) for fix in fixes]
    read = f"{form} file with {len(points)} points of {len(set(names))} aircraft."
    return listed_rows([(0, [*HEADER] + ["name"] * named), *enumerate(points, 1)], [read, *notes], doubts)


def _gpx_fix(point: Element) -> Fix:
    return Fix(text_at(point, "time"), point.get("lat", ""), point.get("lon", ""), text_at(point, "ele"))


def _tracks(root: Element, tag: str, point_tag: str) -> list[Track]:
    tracks = [(text_at(track, "name"), list(map(_gpx_fix, track.iter(point_tag)))) for track in root.iterfind(tag)]
    return [(name, fixes) for name, fixes in tracks if fixes]


def read_gpx(content: bytes) -> Source:
    root = parse_xml(content)
    tracks = _tracks(root, "trk", "trkpt") or _tracks(root, "rte", "rtept")
    fixes = [fix for _, track in tracks for fix in track]
    if not fixes:
        raise ValueError("the GPX file holds no track or route; waypoints alone are no flight")
    if not any(fix.time for fix in fixes):
        raise ValueError("the GPX file's points have no times; export the flown track, with its times")
    if not any(fix.height_m for fix in fixes):
        raise ValueError("the GPX file's points have no heights (ele); export the track with its altitudes")
    unused = len(root.findall("wpt")) + len(root.findall("rte/rtept")) + len(root.findall("trk//trkpt")) - len(fixes)
    return track_source("GPX", tracks, [f"{unused} waypoint(s) or route point(s) were not used."] * bool(unused))


# The time, latitude, longitude, validity, and the pressure and GNSS heights.
_FIX = r"B[0-9]{6}[0-9]{2}[0-5][0-9]{4}[NS][0-9]{3}[0-5][0-9]{4}[EW][AV](?:[-0-9][0-9]{4}){2}"
IGC_SIGN = re.compile(rf"^(?:HFDTE(?:DATE:)? ?[0-9]{{6}}|{_FIX})", re.MULTILINE)
_MAX_FIXES = 200_000
_DECIMALS = 8  # the file has thousandths of a minute


def _record(number: int, line: str) -> dict[str, Any]:
    from aerofiles.igc.reader import LowLevelReader

    try:
        if re.match(_FIX, line):
            return dict(LowLevelReader.decode_B_record(line))
    except ValueError:
        pass
    raise ValueError(f"row {number}: {quoted(line)} is not an IGC fix such as B1000004606000N00212000EA0148001500")


def read_igc(text: str) -> Source:
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.startswith("B")]
    if not 0 < len(lines) <= _MAX_FIXES:
        raise ValueError(f"the IGC file has {len(lines)} fixes (B records); give 1 to {_MAX_FIXES}")
    records = {number: _record(number, line) for number, line in lines}
    has_gnss = any(record["gps_alt"] and record["validity"] == "A" for record in records.values())
    height = "gps_alt" if has_gnss else "pressure_alt"
    if not any(record[height] for record in records.values()):
        raise ValueError("the IGC file's fixes have no heights")
    # V marks a fix in two dimensions or none, whose GNSS height is written as 0.
    lost = [number for number, record in records.items() if has_gnss and record["validity"] == "V"]
    notes = [f"IGC file, read with its {'GNSS heights' if has_gnss else 'pressure heights, as it has no others'}."]
    if lost:
        notes.append(f"Left out {rows_named(lost)}, which the recorder marks as having no valid position.")
    rows = [(0, list(HEADER))]
    for number in sorted(records.keys() - lost):
        record = records[number]
        latitude, longitude = (f"{record[key]:.{_DECIMALS}f}" for key in ("lat", "lon"))
        rows.append((number, Fix(record["time"].isoformat(), latitude, longitude, str(record[height])).cells()))
    return listed_rows(rows, notes, [] if has_gnss else [PRESSURE_ALTITUDE])
