"""Flight tracks as rows under the standard column names: what their formats share, and GPX and IGC."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np

from sharing.exchange.formats.source import Row, Source, listed_rows, rows_named
from sharing.geo.geoid import geoid_height_m
from sharing.model.tables import PRESSURE_ALTITUDE, Doubt
from sharing.quantities.numbers import Stored
from sharing.safe_xml import parse_xml
from sharing.words import quoted

_HEADER = ("time_s", "latitude_deg", "longitude_deg", "height_m")
_MOST_EXTRAS = 200

# An IGC fix: its time, latitude, longitude, validity, and its pressure and GNSS heights.
_IGC_FIX = r"B[0-9]{6}[0-9]{2}[0-5][0-9]{4}[NS][0-9]{3}[0-5][0-9]{4}[EW][AV](?:[-0-9][0-9]{4}){2}"
IGC_SIGN = re.compile(rf"^(?:HFDTE(?:DATE:)? ?[0-9]{{6}}|{_IGC_FIX})", re.MULTILINE)
_IGC_DATUM = re.compile(r"[\r\n]H[FOP]ALG([^\r\n]*)")
_MAX_IGC_FIXES = 200_000


@dataclass(frozen=True)
class Fix:
    """One point's values as the file writes them; the table reader checks them."""

    time: str
    latitude_deg: str
    longitude_deg: str
    height_m: str
    extras: dict[str, str] = field(default_factory=dict)  # whatever else was recorded there, by its name

    def cells(self, extras: Sequence[str] = ()) -> list[str]:
        """Return the point as a row, with these extras at its end."""
        numbers = (self.latitude_deg, self.longitude_deg, self.height_m, *(self.extras.get(one, "") for one in extras))
        return [self.time, *map(Stored, numbers)]


Track = tuple[str, list[Fix]]  # its name, which may be empty, and its points


def text_at(element: Element, path: str) -> str:
    """Return the text at a path under an element, or nothing."""
    return (element.findtext(path) or "").strip()


def _aircraft_names(tracks: Sequence[Track]) -> list[str]:
    """Return each track's aircraft. Tracks of one name are one aircraft, unless they overlap in time."""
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
    """Return tracks as one table, whose row 1 is the first point. Extras are columns, read or doubted like any."""
    names = _aircraft_names(tracks)
    extras = list(dict.fromkeys(extra for _, fixes in tracks for fix in fixes for extra in fix.extras))
    if len(extras) > _MOST_EXTRAS:
        raise ValueError(f"the {form} file records more than {_MOST_EXTRAS} quantities, which is the limit")

    # An extra that only repeats a standard column, such as an altitude in feet, must not pass for it.
    repeats = re.compile("(?i)time|lat|lon|alt|ele|height|name")
    header = [*_HEADER, *(f"recorded {extra}" if repeats.match(extra) else extra for extra in extras)]
    rows = [header, *(fix.cells(extras) for _, fixes in tracks for fix in fixes)]
    if any(names):
        labels = ["name", *(name for name, (_, fixes) in zip(names, tracks, strict=True) for _ in fixes)]
        rows = [[*row, label] for row, label in zip(rows, labels, strict=True)]
    summary = f"{form} file with {len(rows) - 1} points of {len(set(names))} aircraft."
    return listed_rows(list(enumerate(rows)), [summary, *notes], doubts)


def _gpx_fix(point: Element) -> Fix:
    extras = {one.tag: one.text.strip() for one in point.iterfind("extensions//*") if one.text and not len(one)}
    return Fix(text_at(point, "time"), point.get("lat", ""), point.get("lon", ""), text_at(point, "ele"), extras)


def _gpx_tracks(root: Element, tag: str, point_tag: str) -> list[Track]:
    tracks = [(text_at(track, "name"), list(map(_gpx_fix, track.iter(point_tag)))) for track in root.iterfind(tag)]
    return [(name, fixes) for name, fixes in tracks if fixes]


def read_gpx(content: bytes) -> Source:
    """Return the tracks of a GPX file, or else its routes. gpxpy is not used, since it parses XML with no limits."""
    root = parse_xml(content)
    tracks = _gpx_tracks(root, "trk", "trkpt") or _gpx_tracks(root, "rte", "rtept")
    fixes = [fix for _, track in tracks for fix in track]
    if not fixes:
        raise ValueError("the GPX file holds no track or route; waypoints alone are no flight")
    if not any(fix.time for fix in fixes):
        raise ValueError("the GPX file's points have no times; export the flown track, with its times")
    if not any(fix.height_m for fix in fixes):
        raise ValueError("the GPX file's points have no heights (ele); export the track with its altitudes")
    unused = sum(len(root.findall(path)) for path in ("wpt", "rte/rtept", "trk//trkpt")) - len(fixes)
    return track_source("GPX", tracks, [f"{unused} waypoint(s) or route point(s) were not used."] if unused else [])


def _igc_record(number: int, line: str) -> dict[str, Any]:
    """Return the fields of the fix in line `number` of an IGC file."""
    from aerofiles.igc.reader import LowLevelReader

    try:
        if re.match(_IGC_FIX, line):
            return dict(LowLevelReader.decode_B_record(line))
    except ValueError:
        pass
    raise ValueError(f"row {number}: {quoted(line)} is not an IGC fix such as B1000004606000N00212000EA0148001500")


def ellipsoid_doubt(heights: str, geoid_m: float, advice: str) -> Doubt:
    """Return the doubt that a track's `heights` are above the ellipsoid, where the geoid is up to `geoid_m` high."""
    statement = f"{heights} are above sea level"
    return Doubt("altimeter", statement, "heights above the ellipsoid", "height_m", 1, -round(geoid_m, 1), advice)


def _igc_heights_m(text: str, records: list[dict[str, Any]], notes: list[str], doubts: list[Doubt]) -> list[float]:
    """Return the GNSS heights of an IGC file's records above sea level, by the datum that its HFALG line gives."""
    heights_m = np.array([record["gps_alt"] for record in records], dtype=float)
    geoid_m = geoid_height_m([record["lat"] for record in records], [record["lon"] for record in records])
    datum = "".join(_IGC_DATUM.findall(text)).upper()
    if "ELL" in datum:
        notes.append(f"Its heights are above the ellipsoid, so the geoid's, {geoid_m.mean():.1f} m, was taken off.")
        heights_m = (heights_m - geoid_m).round(1)
    elif not re.search("GEO|MSL", datum):
        # The format's rule is then the ellipsoid, but many recorders write sea level without saying so.
        advice = "Add the line HFALG:GEO to the file if they are, and HFALG:ELL if they are above the ellipsoid."
        doubts.append(ellipsoid_doubt("the recorder's GNSS heights", float(geoid_m.max()), advice))
    return heights_m.tolist()  # type: ignore[no-any-return]


def read_igc(text: str) -> Source:
    """Return the fixes of a flight recorder's file, in the format of the International Gliding Commission."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.startswith("B")]
    if not 0 < len(lines) <= _MAX_IGC_FIXES:
        raise ValueError(f"the IGC file has {len(lines)} fixes (B records); give 1 to {_MAX_IGC_FIXES}")
    records = {number: _igc_record(number, line) for number, line in lines}

    # V marks a fix in two dimensions or none, whose GNSS height is written as 0.
    valid = {number: record for number, record in records.items() if record["validity"] == "A"}
    doubts: list[Doubt] = []
    if any(record["gps_alt"] for record in valid.values()):
        notes = ["IGC file, read with its GNSS heights."]
        if lost := sorted(records.keys() - valid.keys()):
            notes.append(f"Left out {rows_named(lost)}, which the recorder marks as having no valid position.")
        records = valid
        heights_m = _igc_heights_m(text, list(records.values()), notes, doubts)
    else:
        notes = ["IGC file, read with its pressure heights, as it has no others."]
        doubts.append(PRESSURE_ALTITUDE)
        heights_m = [record["pressure_alt"] for record in records.values()]
        if not any(heights_m):
            raise ValueError("the IGC file's fixes have no heights")

    rows: list[Row] = [(0, list(_HEADER))]
    for (number, record), height_m in zip(records.items(), heights_m, strict=True):
        fix = Fix(record["time"].isoformat(), f"{record['lat']:.8f}", f"{record['lon']:.8f}", str(height_m))
        rows.append((number, fix.cells()))
    return listed_rows(rows, notes, doubts)
