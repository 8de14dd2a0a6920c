"""What the track formats share: fixes, grouped by aircraft."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element

from sharing.exchange.reading.source import Source, Stored, listed_rows
from sharing.model.tables import Doubt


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
