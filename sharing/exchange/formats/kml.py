"""KML: gx:Track, or placemarks that each have a time. Read here because fastkml is under the LGPL."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from sharing.exchange.formats.source import Source
from sharing.exchange.formats.tracks import Fix, Track, text_at, track_source
from sharing.model.errors import quoted
from sharing.model.tables import DOUBT, Doubt
from sharing.safe_xml import parse_xml

_IF_ABSOLUTE = "If they are, set its altitudeMode to absolute."
_CLAMPED = "clampToGround"  # also what KML means where no mode is given
_ZERO = re.compile(r"[+-]?0*\.?0*")


@dataclass(frozen=True)
class _Piece:
    name: str
    mode: str
    fixes: list[Fix]


def _fix(when: str, coordinates: str) -> Fix:
    longitude, latitude, height = [*coordinates.replace(",", " ").split(), "", "", ""][:3]
    return Fix(when.strip(), latitude, longitude, height)


def _track_fixes(track: Element, name: str) -> list[Fix]:
    times, places = track.findall("when"), track.findall("coord")
    if len(times) != len(places):
        raise ValueError(f"the KML track {quoted(name)} has {len(times)} times but {len(places)} positions")
    # KML allows an empty position, for a moment at which only something else was measured.
    pairs = ((when.text or "", (place.text or "").strip()) for when, place in zip(times, places, strict=True))
    return [_fix(when, place) for when, place in pairs if place]


def _track_pieces(root: Element) -> Iterator[_Piece]:
    for number, placemark in enumerate((p for p in root.iter("Placemark") if p.find(".//Track") is not None), 1):
        tracks = list(placemark.iter("Track"))
        name = text_at(placemark, "name") or (f"Track {number}" if len(tracks) > 1 else "")
        common_mode = text_at(placemark, "MultiTrack/altitudeMode") or _CLAMPED
        for track in tracks:
            if fixes := _track_fixes(track, name):
                yield _Piece(name, text_at(track, "altitudeMode") or common_mode, fixes)


def _stamped_pieces(root: Element) -> Iterator[_Piece]:
    """A folder of points with times is one aircraft; the points' own names are only their times or numbers."""
    folders = [(folder, folder.findall("Placemark/TimeStamp/..")) for folder in root.iter() if len(folder)]
    flights = [(folder, placemarks) for folder, placemarks in folders if placemarks]
    for number, (folder, placemarks) in enumerate(flights, 1):
        own_name = text_at(folder, "name") or "Track"
        name = f"{own_name} ({number})" if len(flights) > 1 else text_at(root, "Document/name") or own_name
        for placemark in placemarks:
            if (point := placemark.find("Point")) is not None:
                fix = _fix(text_at(placemark, "TimeStamp/when"), text_at(point, "coordinates"))
                yield _Piece(name, text_at(point, "altitudeMode") or _CLAMPED, [fix])


def _joined(pieces: list[_Piece]) -> list[Track]:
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
    root = parse_xml(content)
    pieces = list(_track_pieces(root)) or list(_stamped_pieces(root))
    if not pieces:
        held = "a line with no times" if root.find(".//LineString") is not None else "no track"
        raise ValueError(f"the KML file holds {held}; export the flight as a track with times (gx:Track)")
    notes: list[str] = []
    doubts: list[Doubt] = []
    tracks = _joined(_in_the_air(pieces, notes, doubts))
    if unused := sum(p.find(".//Track") is None and p.find("TimeStamp") is None for p in root.iter("Placemark")):
        notes.append(f"{unused} placemark(s) with no time, such as airports, were not used.")
    if root.find(".//Track/angles") is not None:
        notes.append("The file's angles (gx:angles) turn an icon or model, and were not read as the attitude.")
    return track_source("KML", tracks, notes, doubts)
