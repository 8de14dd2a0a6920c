"""What a map shows. `screen_map` draws it with plotly and `print_map` with cartopy.

Names and labels are plain text; the renderers escape them.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike
from shapely.geometry.base import BaseGeometry

from sharing.figures.style import BLUE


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
    """Places, with hover `labels`. With finite `values` they are coloured by them and `name` titles the scale."""

    name: str
    latitude_deg: ArrayLike
    longitude_deg: ArrayLike
    colour: str = BLUE
    size: float = 8
    labels: Sequence[str] = ()
    values: ArrayLike | None = None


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


@dataclass(frozen=True)
class Map:
    """Layers from the bottom up, with at most one colour scale among them.

    `radius_deg` is the central angle to show round the centre; without it, the whole world. `globe` is
    the view it opens in. `pick` names the latitude and longitude inputs that a click on the map sets.
    """

    layers: Sequence[Area | Line | Markers | Field]
    latitude_deg: float = 0
    longitude_deg: float = 0
    radius_deg: float | None = None
    globe: bool = False
    pick: tuple[str, str] | None = None
