"""A map's `Field` as coloured polygons, for both renderers."""

from dataclasses import dataclass
from itertools import pairwise

import contourpy
import numpy as np
import shapely
from plotly.colors import make_colorscale, sample_colorscale

from sharing.figures.maps import Field
from sharing.figures.style import DIVERGING, SEQUENTIAL
from sharing.geo.shapes import cut_at_date_line
from sharing.radio.units import floats

_FAR = 1e15  # stands for infinity, which the contour tracer cannot interpolate


@dataclass(frozen=True)
class Band:
    label: str
    colour: str
    shape: shapely.MultiPolygon


def _colours(field: Field) -> list[str]:
    lows = floats(field.levels[:-1])
    if field.diverging:
        cold, warm = int(np.sum(lows < field.centre)), int(np.sum(lows >= field.centre))
        places = [*np.linspace(0.42, 0, cold)[::-1], *np.linspace(0.7, 1, warm)]
        scale = make_colorscale(list(DIVERGING))
    else:
        places, scale = list(np.linspace(0, 1, len(lows))), SEQUENTIAL
    samples = sample_colorscale(scale, places, colortype="tuple")
    return ["#" + "".join(f"{round(255 * part):02x}" for part in colour) for colour in samples]


def level_labels(field: Field) -> list[str]:
    return [f"{level:z.5g}".replace("-", "−") for level in field.levels]


def bands(field: Field) -> list[Band]:
    values = np.ma.masked_invalid(np.clip(floats(field.values), -_FAR, _FAR))
    tracer = contourpy.contour_generator(
        floats(field.longitude_deg), floats(field.latitude_deg), values, fill_type="OuterOffset"
    )
    labels = [f"{low} to {high}" for low, high in pairwise(level_labels(field))]
    labels[-1] = f"above {level_labels(field)[-2]}"
    edges = [*field.levels[:-1], 2 * _FAR]
    result = []
    for (low, high), label, colour in zip(pairwise(edges), labels, _colours(field), strict=True):
        parts = []
        for points, offsets in zip(*tracer.filled(low, high), strict=True):  # type: ignore[arg-type,unused-ignore]
            outer, *holes = np.split(floats(points), np.asarray(offsets)[1:-1])
            parts.append(shapely.make_valid(shapely.Polygon(outer, holes), method="structure"))
        result.append(Band(label, colour, cut_at_date_line(shapely.union_all(parts))))
    return result
