"""A `Map` as a print-quality cartopy figure, drawn from the shipped shapes."""

import io
import threading
from functools import cache
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from shapely.geometry.base import BaseGeometry

from sharing.figures.bands import bands, level_labels
from sharing.figures.maps import Area, Field, Line, Map, Markers
from sharing.figures.outlines import outline_deg
from sharing.geo.countries import countries
from sharing.geo.shapes import cap_area, polygons
from sharing.radio.units import EARTH_RADIUS_KM, floats

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
_ASPECT = 1.5
_DRAWING = threading.Lock()  # matplotlib's font cache is not safe across threads


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


@cache
def _coarse_countries() -> tuple[BaseGeometry, ...]:
    parts = (part for shape in countries().values() for part in polygons(shape))
    return tuple(part.simplify(0.08) for part in parts if part.area > 0.02)


def _axes(figure: Figure, view: Map, globe: bool) -> tuple[Any, list[BaseGeometry]]:
    """The map's axes, and the land that they can show."""
    latitude, longitude, radius = view.latitude_deg, view.longitude_deg, view.radius_deg
    if radius is None or radius > 40:
        projection = ccrs.Orthographic(longitude, latitude) if globe else ccrs.PlateCarree(longitude)
        axes: Any = figure.add_subplot(projection=projection)
        axes.set_global()
        return axes, list(_coarse_countries())
    axes = figure.add_subplot(projection=ccrs.AzimuthalEquidistant(longitude, latitude))
    half_m = np.radians(radius) * EARTH_RADIUS_KM * 1e3
    axes.set_xlim(-_ASPECT * half_m, _ASPECT * half_m)
    axes.set_ylim(-half_m, half_m)
    window = cap_area(latitude, longitude, 2 * radius)
    land = _coarse_countries() if radius > 15 else countries().values()
    return axes, [shape & window for shape in land if shape.intersects(window)]


def _fill(axes: Any, shapes: list[BaseGeometry], **style: Any) -> None:
    parts = [part.segmentize(1) for shape in shapes for part in polygons(shape)]
    axes.add_geometries(parts, ccrs.PlateCarree(), **style)


def _plot_line(axes: Any, line: Line) -> Line2D:
    points = np.column_stack([floats(line.longitude_deg), floats(line.latitude_deg)])
    runs = [run[~np.isnan(run).any(axis=1)] for run in np.split(points, np.flatnonzero(np.isnan(points).any(axis=1)))]
    style: dict[str, Any] = {
        "color": line.colour,
        "linewidth": 0.75 * line.width,
        "linestyle": "--" if line.dashed else "-",
    }
    if lines := [run for run in runs if len(run) > 1]:
        projected = axes.projection.project_geometry(shapely.MultiLineString(lines), ccrs.Geodetic())
        for part in shapely.get_parts(projected):
            axes.plot(*shapely.get_coordinates(part).T, scalex=False, scaley=False, zorder=3, **style)
    return Line2D([], [], **style)


def _plot_layer(figure: Figure, axes: Any, layer: Area | Line | Markers | Field) -> Any:
    """Draw a layer, and return its mark for the legend if it needs one."""
    if isinstance(layer, Line):
        return _plot_line(axes, layer)
    if isinstance(layer, Area):
        fill = to_rgba(layer.colour, layer.opacity)
        _fill(axes, [layer.shape], facecolor=fill, edgecolor="none", zorder=2)
        _plot_line(axes, Line("", *outline_deg(layer.shape), layer.colour))
        return Patch(facecolor=fill, edgecolor=layer.colour)
    bar: dict[str, Any] = {"ax": axes, "shrink": 0.7, "label": _literal(layer.name)}
    if isinstance(layer, Field):
        parts = bands(layer)
        for band in parts:
            _fill(axes, [band.shape], facecolor=band.colour, edgecolor="none", alpha=0.72, zorder=2)
        scale = ScalarMappable(Normalize(0, len(parts)), ListedColormap([band.colour for band in parts]))
        figure.colorbar(scale, alpha=0.72, **bar).set_ticks(range(len(layer.levels)), labels=level_labels(layer))
        return None
    colour = {"color": layer.colour} if layer.values is None else {"c": floats(layer.values), "cmap": "viridis"}
    place = floats(layer.longitude_deg), floats(layer.latitude_deg)
    dots = axes.scatter(*place, s=0.55 * layer.size**2, linewidths=0, transform=ccrs.PlateCarree(), zorder=4, **colour)
    if layer.values is None:
        return dots
    figure.colorbar(dots, **bar)
    return None


def print_map(view: Map, title: str, globe: bool, file_format: str, dpi: int = 300) -> bytes:
    """The map as `png`, `svg` or `pdf`."""
    with _DRAWING:
        figure = Figure(figsize=(9, 6), layout="constrained")
        axes, land = _axes(figure, view, globe)
        axes.set_autoscale_on(False)
        axes.set_facecolor("#EAF3FA")
        _fill(axes, land, facecolor="#F1EFE8", edgecolor="none", zorder=1)
        _fill(axes, land, facecolor="none", edgecolor="#707070", linewidth=0.35, zorder=2.5)
        labelled = not isinstance(axes.projection, ccrs.Orthographic)
        axes.gridlines(
            draw_labels={"bottom": "x", "left": "y"} if labelled else False,
            x_inline=False,
            y_inline=False,
            rotate_labels=False,
            color="#909090",
            linewidth=0.3,
            alpha=0.6,
        )
        marks = {_literal(layer.name): _plot_layer(figure, axes, layer) for layer in view.layers}
        if named := {name: mark for name, mark in marks.items() if name and mark is not None}:
            axes.legend(named.values(), named, loc="upper center", bbox_to_anchor=(0.5, -0.06), ncols=2, frameon=False)
        axes.set_title(_literal(title))
        axes.set_title(
            "Boundaries: Natural Earth; they take no position.", loc="right", y=0, pad=3, size=6, color="#555555"
        )
        output = io.BytesIO()
        figure.savefig(output, format=file_format, dpi=dpi, bbox_inches="tight")
    return output.getvalue()
