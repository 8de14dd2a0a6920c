"""A `Map` as a print-quality cartopy figure, drawn from the shipped shapes."""

import io
import threading
from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry

from sharing.figures.bands import bands, level_labels
from sharing.figures.land import REGIONAL_DEG, land_in_view
from sharing.figures.maps import Area, Field, Line, Map, Markers
from sharing.figures.outlines import joined, outline_deg
from sharing.geo.shapes import polygons
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, floats

MEDIA_TYPES = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}
_ASPECT = 1.5
_DRAWING = threading.Lock()  # matplotlib's font cache is not safe across threads


def _literal(text: str) -> str:
    return text.replace("$", r"\$")


def _axes(figure: Figure, view: Map, globe: bool) -> Any:
    latitude, longitude, radius = view.latitude_deg, view.longitude_deg, view.radius_deg
    meridians = None
    if radius is None or radius > REGIONAL_DEG:
        projection = ccrs.Orthographic(longitude, latitude) if globe else ccrs.PlateCarree(longitude)
        axes: Any = figure.add_subplot(projection=projection)
        axes.set_global()
    else:
        axes = figure.add_subplot(projection=ccrs.AzimuthalEquidistant(longitude, latitude))
        half_m = np.radians(radius) * EARTH_RADIUS_KM * 1e3
        axes.set_xlim(-_ASPECT * half_m, _ASPECT * half_m)
        axes.set_ylim(-half_m, half_m)
        reach = _ASPECT * radius / np.cos(np.radians(min(abs(latitude) + radius, 89)))
        if 180 - abs(longitude) < reach < 90:  # cartopy finds no meridians for a view across 180°
            meridians = np.sort(wrap_deg(MaxNLocator(6).tick_values(longitude - reach, longitude + reach)))
    axes.set_autoscale_on(False)
    axes.set_facecolor("#EAF3FA")
    axes.gridlines(
        draw_labels=False if isinstance(axes.projection, ccrs.Orthographic) else {"bottom": "x", "left": "y"},
        xlocs=meridians,
        x_inline=False,
        y_inline=False,
        rotate_labels=False,
        color="#909090",
        linewidth=0.3,
        alpha=0.6,
    )
    return axes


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
        axes.plot(*joined(shapely.get_parts(projected)).T, zorder=3, **style)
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
        axes, land = _axes(figure, view, globe), land_in_view(view, 0.08)
        _fill(axes, land, facecolor="#F1EFE8", edgecolor="none", zorder=1)
        _plot_line(axes, Line("", *outline_deg(shapely.GeometryCollection(land)), "#606060", 0.5))
        marks = {_literal(layer.name): _plot_layer(figure, axes, layer) for layer in view.layers}
        named = {name: mark for name, mark in marks.items() if name and mark is not None}
        axes.legend(
            named.values(),
            named,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.05),
            ncols=2,
            frameon=False,
            title="Boundaries from Natural Earth; they take no position.",
            title_fontsize=7,
        )
        axes.set_title(_literal(title))
        output = io.BytesIO()
        figure.savefig(output, format=file_format, dpi=dpi, bbox_inches="tight")
    return output.getvalue()
