"""KML: gx:Track, or placemarks that each have a time. Read here because fastkml is under the LGPL."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from sharing.exchange.formats.source import Source
from sharing.exchange.formats.tracks import Fix, Track, text_at, track_source
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, PRESSURE_ALTITUDE, Doubt
from sharing.safe_xml import parse_xml

_IF_ABSOLUTE = "If they are, set its altitudeMode to absolute."
_CLAMPED = "clampToGround"  # also what KML means where no mode is given
# These write the pressure altitudes that aircraft broadcast, and mark them as absolute.
_TRACKERS = re.compile(
    rb"flightaware|flightradar|fr24|ads-?b|radarbox|airnav|opensky|planefinder|airplanes\.live", re.I
)
_ZERO = re.compile(r"[+-]?0*\.?0*")


@dataclass(frozen=True)
class _Piece:
    """A stretch of one aircraft's flight, all in one altitudeMode."""

    name: str
    mode: str
    fixes: list[Fix]


def _fix(when: str, coordinates: str, extras: dict[str, str]) -> Fix:
    longitude, latitude, height = [*coordinates.replace(",", " ").split(), "", "", ""][:3]
    return Fix(when.strip(), latitude, longitude, height, extras)


def _arrays(track: Element, holder: Element, count: int) -> dict[str, list[str]]:
    """Return, by name, whatever else was recorded at each of a track's `count` points, such as its bank and pitch."""
    arrays = {}
    for array in holder.iter("SimpleArrayData"):
        arrays[array.get("name", "")] = [(value.text or "").strip() for value in array.iterfind("value")]

    # gx:angles turn an icon, and may or may not be the attitude. Any tilt or roll is offered as an unread column.
    angles = [[*(one.text or "").split(), "", "", ""] for one in track.iterfind("angles")]
    for place, name in ((1, "gx:angles tilt"), (2, "gx:angles roll")):
        if not all(_ZERO.fullmatch(triple[place]) for triple in angles):
            arrays[name] = [triple[place] for triple in angles]

    # An array of another length cannot be matched to the points, so it goes under a name that is not read.
    return {name if len(values) == count else f"unmatched {name}": values for name, values in arrays.items()}


def _track_fixes(track: Element, holder: Element, name: str) -> list[Fix]:
    """Return the points of one gx:Track."""
    times = track.findall("when")
    places = track.findall("coord")
    if len(times) != len(places):
        raise ValueError(f"the KML track {quoted(name)} has {len(times)} times but {len(places)} positions")
    arrays = _arrays(track, holder, len(times))
    fixes = []
    for index, (when, place) in enumerate(zip(times, places, strict=True)):
        # KML allows an empty position, for a moment at which only something else was measured.
        if place.text and place.text.strip():
            extras = {key: values[index] for key, values in arrays.items() if index < len(values)}
            fixes.append(_fix(when.text or "", place.text, extras))
    return fixes


def _track_pieces(root: Element) -> Iterator[_Piece]:
    """Yield each gx:Track, under its placemark's name."""
    placemarks = [placemark for placemark in root.iter("Placemark") if placemark.find(".//Track") is not None]
    is_only_track = len(root.findall(".//Track")) == 1
    for number, placemark in enumerate(placemarks, 1):
        tracks = list(placemark.iter("Track"))
        name = text_at(placemark, "name") or (f"Track {number}" if len(tracks) > 1 else "")
        common_mode = text_at(placemark, "MultiTrack/altitudeMode") or _CLAMPED
        for track in tracks:
            # Some programs write the arrays of other quantities beside their track, rather than in it.
            holder = root if is_only_track else placemark if len(tracks) == 1 else track
            if fixes := _track_fixes(track, holder, name):
                yield _Piece(name, text_at(track, "altitudeMode") or common_mode, fixes)


def _stamped_pieces(root: Element) -> Iterator[_Piece]:
    """Yield each point that has a time. A folder of them is one aircraft; their own names are only numbers."""
    folders = [(folder, folder.findall("Placemark/TimeStamp/..")) for folder in root.iter() if len(folder)]
    flights = [(folder, placemarks) for folder, placemarks in folders if placemarks]
    for number, (folder, placemarks) in enumerate(flights, 1):
        own_name = text_at(folder, "name") or "Track"
        name = f"{own_name} ({number})" if len(flights) > 1 else text_at(root, "Document/name") or own_name
        for placemark in placemarks:
            if (point := placemark.find("Point")) is not None:
                fields = (*placemark.iter("Data"), *placemark.iter("SimpleData"))
                extras = {one.get("name", ""): text_at(one, "value") or (one.text or "").strip() for one in fields}
                fix = _fix(text_at(placemark, "TimeStamp/when"), text_at(point, "coordinates"), extras)
                yield _Piece(name, text_at(point, "altitudeMode") or _CLAMPED, [fix])


def _joined(pieces: list[_Piece]) -> list[Track]:
    """Return the pieces as tracks. Those of one name that follow one another in time are one track."""
    tracks: list[Track] = []
    for piece in pieces:
        if piece.name and tracks and tracks[-1][0] == piece.name and tracks[-1][1][-1].time <= piece.fixes[0].time:
            tracks[-1][1].extend(piece.fixes)
        else:
            tracks.append((piece.name, piece.fixes.copy()))
    return tracks


def _has_heights(piece: _Piece) -> bool:
    return not all(_ZERO.fullmatch(fix.height_m) for fix in piece.fixes)


def _in_the_air(pieces: list[_Piece], notes: list[str], doubts: list[Doubt]) -> list[_Piece]:
    """Return the pieces that have heights above sea level, and doubt those that a globe would draw on the ground."""
    for piece in pieces:
        if piece.mode not in ("absolute", _CLAMPED, "clampToSeaFloor"):
            cause = f"the KML track's heights are not above sea level (its altitudeMode is {quoted(piece.mode)})"
            raise ValueError(f"{cause}; export it with absolute altitudes")
    kept = [piece for piece in pieces if piece.mode == "absolute" or _has_heights(piece)]
    if not kept:
        raise ValueError("the KML track is clamped to the ground and has no heights; export it with absolute altitudes")
    if grounded := sum(len(piece.fixes) for piece in pieces) - sum(len(piece.fixes) for piece in kept):
        notes.append(f"{grounded} point(s) clamped to the ground, with no height, were left out.")
    if any(piece.mode != "absolute" for piece in kept):
        notes.append(
            f"{DOUBT} the heights: they were read as metres above sea level, but the file's altitudeMode is not "
            "absolute, so a globe would draw the track on the ground."
        )
        doubts.append(Doubt("units", "the KML file's heights are metres above sea level", advice=_IF_ABSOLUTE))
    return kept


def read(content: bytes) -> Source:
    """Return the flights in a KML file."""
    root = parse_xml(content)
    pieces = list(_track_pieces(root)) or list(_stamped_pieces(root))
    if not pieces:
        held = "a line with no times" if root.find(".//LineString") is not None else "no track"
        raise ValueError(f"the KML file holds {held}; export the flight as a track with times (gx:Track)")
    notes: list[str] = []
    doubts: list[Doubt] = []
    tracks = _joined(_in_the_air(pieces, notes, doubts))
    timeless = [one for one in root.iter("Placemark") if one.find(".//Track") is None and one.find("TimeStamp") is None]
    if timeless:
        notes.append(f"{len(timeless)} placemark(s) with no time, such as airports, were not used.")
    if _TRACKERS.search(content.replace(b"\0", b"")):  # without the zeros of UTF-16
        notes.append("It comes from a flight tracker, so its heights are pressure altitudes.")
        doubts.append(PRESSURE_ALTITUDE)
    return track_source("KML", tracks, notes, doubts)
