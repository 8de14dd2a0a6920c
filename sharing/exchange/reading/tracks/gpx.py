"""GPX 1.0 and 1.1. Read here because gpxpy parses the XML itself, with no limits."""

from xml.etree.ElementTree import Element

from sharing.exchange.reading.source import Source
from sharing.exchange.reading.tracks.fixes import Fix, Track, text_at, track_source
from sharing.safe_xml import parse_xml


def _fix(point: Element) -> Fix:
    return Fix(text_at(point, "time"), point.get("lat", ""), point.get("lon", ""), text_at(point, "ele"))


def _tracks(root: Element, tag: str, point_tag: str) -> list[Track]:
    tracks = [(text_at(track, "name"), list(map(_fix, track.iter(point_tag)))) for track in root.iterfind(tag)]
    return [(name, fixes) for name, fixes in tracks if fixes]


def read(content: bytes) -> Source:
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
