"""The axes, land, relief and names of a close view, for print."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from shapely.geometry.base import BaseGeometry

from sharing.figures.frame import Frame, coordinate_label, round_angles
from sharing.figures.land import land_in_frame
from sharing.figures.maps import Line, Map
from sharing.figures.scenery import place_names, shaded_relief
from sharing.radio.units import Floats, floats

LAND, SEA, BORDER = "#F1EFE8", "#DDECF7", "#606060"
HALO = (withStroke(linewidth=2, foreground="white", alpha=0.8),)


class CloseSheet:
    def __init__(self, figure: Figure, view: Map, aspect: float, literal: Callable[[str], str]) -> None:
        self.frame = frame = Frame.of(view, aspect)
        self.axes = axes = figure.add_subplot(facecolor=SEA)
        land = land_in_frame(frame)
        all_land = shapely.MultiPolygon([part for shape in land.values() for part in shape.geoms])
        self._fill(all_land, facecolor=LAND, zorder=1)
        if relief := shaded_relief(view.relief, frame):
            pixels, (west, south, east, north) = relief
            axes.imshow(pixels[..., [0, 0, 0, 1]], extent=(west, east, south, north), zorder=1.5)
        axes.plot(*frame.outline(all_land).T, color=BORDER, linewidth=0.6, zorder=2.5)

        west, south, east, north = frame.box()
        meridians, parallels = round_angles(west, east, 8), round_angles(south, north, 7)
        axes.set_xticks(meridians, [coordinate_label(x, "EW") for x in meridians])
        axes.set_yticks(parallels, [coordinate_label(y, "NS") for y in parallels])
        axes.set(xlim=(west, east), ylim=(south, north), aspect=frame.stretch, autoscale_on=False, axisbelow=False)
        axes.grid(color="#909090", linewidth=0.3, alpha=0.6)

        countries, towns = place_names(view, frame, land)
        style: dict[str, Any] = {"va": "center", "path_effects": HALO, "zorder": 4.5, "in_layout": False}
        for country in countries:
            place = country.longitude_deg, country.latitude_deg
            axes.text(*place, literal(country.name), ha="center", size=9, weight="bold", color="#555555", **style)
        axes.plot([t.longitude_deg for t in towns], [t.latitude_deg for t in towns], "o", ms=2, c="#333333", zorder=3.5)
        for town in towns:
            axes.text(
                town.longitude_deg,
                town.latitude_deg,
                literal(f"  {town.name}  "),
                ha="right" if town.leftward else "left",
                size=7.5,
                **style,
            )
        ends, latitude, length = frame.scale_bar()
        axes.plot(ends, [latitude] * 2, "|-", color="black", linewidth=1.5, zorder=5)
        axes.text(ends.mean(), latitude + 0.05 * frame.radius_deg, length, ha="center", size=8, **style)

    def _fill(self, shape: shapely.MultiPolygon, **style: Any) -> None:
        rings = [
            Path(shapely.get_coordinates(ring), closed=True) for ring in shapely.get_rings(shapely.get_parts(shape))
        ]
        if rings:
            self.axes.add_artist(PathPatch(Path.make_compound_path(*rings), edgecolor="none", in_layout=False, **style))

    def fill(self, shape: BaseGeometry, **style: Any) -> None:
        self._fill(self.frame.shape(shape), **style)

    def line(self, line: Line) -> Floats:
        return self.frame.line(line)

    def points(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        return np.column_stack([self.frame.x(longitude_deg), floats(latitude_deg)])
