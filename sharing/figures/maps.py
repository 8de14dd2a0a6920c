"""What a map shows. `screen_map` draws it with plotly and `print_map` with cartopy.

Names and labels are plain text; the renderers escape them.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, RED
from sharing.radio.sphere import coordinates_deg, distance_and_azimuth, unit_vector, wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

Changes = Mapping[str, object]
Heights = Callable[[Floats, Floats], Floats]  # metres at latitudes and longitudes; NaN where unknown

# A name, a colour and a symbol for each status, the gravest last so that it is drawn on top.
_VERDICTS = {
    "unjudged": ("Not judged", GREY, "circle"),
    "pass": ("Complies", GREEN, "circle"),
    "info": ("Unsettled", ORANGE, "square"),
    "fail": ("Exceeds", RED, "diamond"),
}


@dataclass(frozen=True)
class Area:
    """A shaded, outlined shape from `geo.shapes`."""

    name: str
    shape: BaseGeometry
    colour: str = BLUE
    opacity: float = 0.25


@dataclass(frozen=True)
class Line:
    """Points joined by great circles; NaN breaks the line. It may cross 180°."""

    name: str
    latitude_deg: ArrayLike
    longitude_deg: ArrayLike
    colour: str = BLUE
    width: float = 1.5
    dashed: bool = False


@dataclass(frozen=True)
class Markers:
    """Places, with hover `labels`. With finite `values` they are coloured by them and `name` titles the scale.

    `on_click` turns the index of a clicked place into the changes to make to the inputs.
    With `captioned`, the labels are written on the map too.
    """

    name: str
    latitude_deg: ArrayLike
    longitude_deg: ArrayLike
    colour: str = BLUE
    size: float = 8
    labels: Sequence[str] = ()
    values: ArrayLike | None = None
    symbol: str = "circle"  # or square, diamond, triangle-up, circle-open
    on_click: Callable[[int], Changes] | None = None
    captioned: bool = False


def verdict_markers(
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    statuses: Sequence[str],
    labels: Sequence[str] = (),
    on_click: Callable[[int], Changes] | None = None,
    *,
    names: Mapping[str, str] | None = None,
    shown: int | None = None,
) -> list[Markers]:
    """A layer for each status (pass, info, fail or unjudged), with its count in the legend.

    `names` rewords the legend by status. `shown` is the index of a place to ring.
    """
    latitude, longitude, status = np.asarray(latitude_deg), np.asarray(longitude_deg), np.asarray(statuses)
    if unknown := set(statuses) - set(_VERDICTS):
        raise ValueError(f"unknown statuses {sorted(unknown)}; give {', '.join(_VERDICTS)}")
    size = 11 if len(status) <= 100 else 7 if len(status) <= 2000 else 4.5

    def layer(name: str, rows: NDArray[np.intp], colour: str, symbol: str, size: float) -> Markers:
        click = None if on_click is None else lambda index: on_click(int(rows[index]))
        texts = [labels[row] for row in rows] if len(labels) else []
        return Markers(name, latitude[rows], longitude[rows], colour, size, texts, symbol=symbol, on_click=click)

    layers = [
        layer(f"{(names or {}).get(key, name)} ({len(rows)})", rows, colour, symbol, size)
        for key, (name, colour, symbol) in _VERDICTS.items()
        if len(rows := np.flatnonzero(status == key))
    ]
    if shown is not None:
        layers.append(layer("Shown in detail", np.array([shown]), BLUE, "circle-open", 20))
    return layers


@dataclass(frozen=True)
class Field:
    """Values on a grid, drawn as bands between rising `levels`; `name` titles the scale.

    The coordinates are two axes (values[latitude, longitude]) or two arrays shaped like the values.
    Longitudes run on past ±180° without a jump; a whole-world grid spans −180 to 180, ends included.
    Values above the top level take the top band; those below the first, and NaN, stay clear.
    With `diverging`, bands above `centre` are red and those below it blue.
    """

    name: str
    latitude_deg: ArrayLike
    longitude_deg: ArrayLike
    values: ArrayLike
    levels: Sequence[float]
    diverging: bool = False
    centre: float = 0
    within: BaseGeometry | None = None  # the area to which the bands are clipped


Layer = Area | Line | Markers | Field


@dataclass(frozen=True)
class Pick:
    """A place that a click on the map sets, named as in "the receiver". `also` goes with the click."""

    name: str
    latitude_key: str = "latitude_deg"
    longitude_key: str = "longitude_deg"
    also: Changes = field(default_factory=dict)

    def changes(self, latitude_deg: float, longitude_deg: float) -> Changes:
        return {**self.also, self.latitude_key: round(latitude_deg, 4), self.longitude_key: round(longitude_deg, 4)}


@dataclass(frozen=True)
class Map:
    """Layers from the bottom up, with at most one colour scale among them.

    `radius_deg` is the central angle to show round the centre; without it, the whole world. `globe` is
    the view it opens in. `pick` names the latitude and longitude inputs that a click on the map sets, or
    lists several places. `relief` shades the ground. A close view gets towns and a scale bar by itself.
    """

    layers: Sequence[Layer]
    latitude_deg: float = 0
    longitude_deg: float = 0
    radius_deg: float | None = None
    globe: bool = False
    pick: tuple[str, str] | list[Pick] | None = None
    relief: Heights | None = None
    on_click: Callable[[float, float], Changes] | None = None  # from the latitude and longitude of a click on no marker

    @property
    def picks(self) -> list[Pick]:
        return [Pick("it", *self.pick)] if isinstance(self.pick, tuple) else self.pick or []


def map_round(
    layers: Sequence[Layer],
    latitude_deg: ArrayLike,
    longitude_deg: ArrayLike,
    margin_km: ArrayLike = 5,
    *,
    pick: tuple[str, str] | list[Pick] | None = None,
    relief: Heights | None = None,
) -> Map:
    """A map that shows these places, each with a margin round it."""
    latitude, longitude = np.atleast_1d(floats(latitude_deg)), np.atleast_1d(floats(longitude_deg))
    middle_deg = coordinates_deg(unit_vector(latitude, longitude).sum(axis=0))[1]
    east_deg = wrap_deg(longitude - middle_deg)
    centre = (
        float(latitude.min() + np.ptp(latitude) / 2),
        float(wrap_deg(middle_deg + east_deg.min() + np.ptp(east_deg) / 2)),
    )
    reach_km = 1.1 * distance_and_azimuth(*centre, latitude, longitude)[0] + floats(margin_km)
    radius_deg = float(np.degrees(reach_km.max() / EARTH_RADIUS_KM))
    return Map(layers, *centre, radius_deg if radius_deg < 80 else None, pick=pick, relief=relief)
