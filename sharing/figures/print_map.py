"""A `Map` as a print-quality figure, drawn from the shipped shapes."""

from typing import Any

import cartopy.crs as ccrs
import numpy as np
import shapely
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from shapely.geometry.base import BaseGeometry

from sharing.figures.basemap import REGIONAL_DEG, credit, land_in_frame, land_in_view, place_names, shaded_relief
from sharing.figures.map_geometry import (
    KM_PER_DEG,
    Frame,
    coordinate_label,
    is_close,
    joined,
    outline_deg,
    round_angles,
)
from sharing.figures.map_marks import bands, level_labels
from sharing.figures.maps import Area, Field, Layer, Line, Map, Markers
from sharing.figures.printing import DRAWING, printable, saved
from sharing.geo.shapes import polygons
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats

_LAND = "#F1EFE8"
_SEA = "#DDECF7"
_BORDER = "#606060"
_HALO = (withStroke(linewidth=2, foreground="white", alpha=0.8),)


class _CloseSheet:
    """The base map of a close view, on plain axes. It and `_WideSheet` place the layers' shapes, lines and points."""

    def __init__(self, figure: Figure, view: Map) -> None:
        self.frame = frame = Frame.of(view, _ASPECT)
        self.axes = axes = figure.add_subplot(facecolor=_SEA)

        # Land, relief and borders.
        land = land_in_frame(frame)
        all_land = shapely.MultiPolygon([part for shape in land.values() for part in shape.geoms])
        self._fill(all_land, facecolor=_LAND, zorder=1)
        if relief := shaded_relief(view.relief, frame):
            pixels, (west, south, east, north) = relief
            axes.imshow(pixels[..., [0, 0, 0, 1]], extent=(west, east, south, north), zorder=1.5)
        axes.plot(*frame.outline(all_land).T, color=_BORDER, linewidth=0.6, zorder=2.5)

        # The graticule.
        west, south, east, north = frame.box()
        meridians = round_angles(west, east, 8)
        parallels = round_angles(south, north, 7)
        axes.set_xticks(meridians, [coordinate_label(x, "EW") for x in meridians])
        axes.set_yticks(parallels, [coordinate_label(y, "NS") for y in parallels])
        axes.set(xlim=(west, east), ylim=(south, north), aspect=frame.stretch, autoscale_on=False, axisbelow=False)
        axes.grid(color="#909090", linewidth=0.3, alpha=0.6)

        # Names and the scale bar.
        countries, towns = place_names(view, frame, land)
        style: dict[str, Any] = {"va": "center", "path_effects": _HALO, "zorder": 4.5, "in_layout": False}
        for country in countries:
            place = country.longitude_deg, country.latitude_deg
            axes.text(*place, printable(country.name), ha="center", size=9, weight="bold", color="#555555", **style)
        axes.plot([t.longitude_deg for t in towns], [t.latitude_deg for t in towns], "o", ms=2, c="#333333", zorder=3.5)
        for town in towns:
            axes.text(
                town.longitude_deg,
                town.latitude_deg,
                printable(f"  {town.name}  "),
                ha="right" if town.leftward else "left",
                size=7.5,
                **style,
            )
        ends, latitude, length = frame.scale_bar()
        axes.plot(ends, [latitude] * 2, "|-", color="black", linewidth=1.5, zorder=5)
        axes.text(ends.mean(), latitude + 0.05 * frame.radius_deg, length, ha="center", size=8, **style)

    def _fill(self, shape: shapely.MultiPolygon, **style: Any) -> None:
        """Fill polygons that are already in the frame's coordinates, as one path so that their holes stay clear."""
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


_ASPECT = 1.5
_SYMBOLS = {"circle": "o", "circle-open": "o", "square": "s", "diamond": "D", "triangle-up": "^"}


def _axes(figure: Figure, view: Map, globe: bool) -> Any:
    """Return cartopy axes with a graticule: the globe or the whole world, or an equidistant view of a region."""
    latitude = view.latitude_deg
    longitude = view.longitude_deg
    radius = view.radius_deg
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
    axes.set_facecolor(_SEA)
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


class _WideSheet:
    """The base map of a region or of the world, on a projection."""

    def __init__(self, figure: Figure, view: Map, globe: bool) -> None:
        self.axes = _axes(figure, view, globe)
        self._add_land(land_in_view(view, 0.08))
        if view.radius_deg is not None and view.radius_deg <= REGIONAL_DEG:
            self._add_scenery(view, Frame.of(view, _ASPECT))

    def _unbroken(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        """Return a dense line's projected points, with NaN where it is out of sight or jumps across the map."""
        points = self.points(latitude_deg, longitude_deg)
        points[~np.isfinite(points).all(axis=1)] = np.nan
        points[1:][np.abs(np.diff(points[:, 0])) > self.axes.projection.x_limits[1]] = np.nan
        return points

    def _add_land(self, land: list[BaseGeometry]) -> None:
        """Draw land and borders. cartopy is slow to cut shapes at the edge, so it gets only those that reach it."""
        whole = []
        cut = []
        for part in polygons(shapely.GeometryCollection(land)):
            coast = self._unbroken(*shapely.get_coordinates(part.exterior.segmentize(1)).T[::-1])
            if not np.isnan(coast).any() and part.bounds[1] > -89:
                whole.append(coast)
            elif not np.isnan(coast).all():
                cut.append(part)
        self.axes.add_collection(PolyCollection(whole, facecolor=_LAND, edgecolor="none", zorder=1), autolim=False)
        self.fill(shapely.GeometryCollection(cut), facecolor=_LAND, zorder=1)
        borders = self._unbroken(*outline_deg(shapely.GeometryCollection(land)))
        self.axes.plot(*borders.T, color=_BORDER, linewidth=0.4, zorder=2.5)

    def _add_scenery(self, view: Map, frame: Frame) -> None:
        """Draw the largest towns and a scale bar."""
        near_pole = abs(view.latitude_deg) + frame.radius_deg >= 80
        towns = [] if near_pole else place_names(view, frame, {})[1]
        for town in towns[:14]:
            place = self.points(floats([town.latitude_deg]), floats([town.longitude_deg]))[0]
            self.axes.plot(*place, "o", ms=2, c="#333333", zorder=3.5)
            self.axes.text(*place, printable(f"  {town.name}"), size=7.5, va="center", clip_on=True, path_effects=_HALO)
        length_km = frame.scale_length_km
        half_m = frame.radius_deg * KM_PER_DEG * 1e3
        ends_m = -0.95 * _ASPECT * half_m + np.array([0, length_km * 1e3])
        self.axes.plot(ends_m, [-0.92 * half_m] * 2, "|-", color="black", linewidth=1.5, zorder=5)
        self.axes.text(ends_m[0], -0.88 * half_m, f"about {length_km:g} km", size=8, path_effects=_HALO)

    def fill(self, shape: BaseGeometry, **style: Any) -> None:
        parts = [part.segmentize(1) for part in polygons(shape)]
        self.axes.add_geometries(parts, ccrs.PlateCarree(), edgecolor="none", **style)

    def line(self, line: Line) -> Floats:
        """Return a line's projected points by [point, 2], along great circles and broken by NaN."""
        points = np.column_stack([floats(line.longitude_deg), floats(line.latitude_deg)])
        gaps = np.flatnonzero(np.isnan(points).any(axis=1))
        runs = [run[~np.isnan(run).any(axis=1)] for run in np.split(points, gaps)]
        lines = [run for run in runs if len(run) > 1]
        if not lines:
            return joined([])
        return joined(
            shapely.get_parts(self.axes.projection.project_geometry(shapely.MultiLineString(lines), ccrs.Geodetic()))
        )

    def points(self, latitude_deg: Floats, longitude_deg: Floats) -> Floats:
        return floats(self.axes.projection.transform_points(ccrs.PlateCarree(), longitude_deg, latitude_deg)[:, :2])


def _plot_line(sheet: _CloseSheet | _WideSheet, line: Line) -> Any:
    """Draw a line, and return its mark for the legend."""
    style = {"color": line.colour, "linewidth": 0.75 * line.width, "linestyle": "--" if line.dashed else "-"}
    return sheet.axes.plot(*sheet.line(line).T, zorder=3, **style)[0]  # type: ignore[arg-type]


def _plot_markers(sheet: _CloseSheet | _WideSheet, markers: Markers) -> Any:
    """Draw markers with their captions, and return their mark for the legend or the colour bar."""
    places = sheet.points(np.ravel(floats(markers.latitude_deg)), np.ravel(floats(markers.longitude_deg)))
    style: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.6 if markers.size >= 9 else 0}
    if markers.symbol.endswith("open"):
        style = {"facecolors": "none", "edgecolors": markers.colour, "linewidths": 1.5}
    elif markers.values is None:
        style["facecolors"] = markers.colour
    else:
        style |= {"c": floats(markers.values), "cmap": "viridis"}
    for place, label in zip(places, markers.labels if markers.captioned else (), strict=False):
        offset: dict[str, Any] = {"xytext": (0, 6), "textcoords": "offset points", "ha": "center"}
        sheet.axes.annotate(printable(label), place, size=8, weight="bold", path_effects=_HALO, zorder=5, **offset)
    return sheet.axes.scatter(
        places[:, 0], places[:, 1], s=0.5 * markers.size**2, marker=_SYMBOLS[markers.symbol], zorder=4, **style
    )


def _plot_layer(figure: Figure, sheet: _CloseSheet | _WideSheet, layer: Layer) -> Any:
    """Draw a layer, and return its mark for the legend if it needs one."""
    if isinstance(layer, Line):
        return _plot_line(sheet, layer)
    if isinstance(layer, Area):
        fill = to_rgba(layer.colour, layer.opacity)
        sheet.fill(layer.shape, facecolor=fill, zorder=2)
        _plot_line(sheet, Line("", *outline_deg(layer.shape), layer.colour))
        return Patch(facecolor=fill, edgecolor=layer.colour)
    bar: dict[str, Any] = {"ax": sheet.axes, "shrink": 0.7, "label": printable(layer.name)}
    if isinstance(layer, Field):
        parts = bands(layer)
        for band in parts:
            sheet.fill(band.shape, facecolor=band.colour, alpha=0.72, zorder=2)
        scale = ScalarMappable(Normalize(0, len(parts)), ListedColormap([band.colour for band in parts]))
        figure.colorbar(scale, alpha=0.72, **bar).set_ticks(range(len(layer.levels)), labels=level_labels(layer))
        return None
    dots = _plot_markers(sheet, layer)
    if layer.values is None:
        return dots
    figure.colorbar(dots, **bar)
    return None


def print_map(view: Map, title: str, globe: bool, file_format: str, dpi: int = 300) -> bytes:
    """Return the map as the bytes of a `png`, `svg` or `pdf` file."""
    with DRAWING:
        figure = Figure(figsize=(9, 6), layout="constrained")
        close = is_close(view) and not globe
        sheet = _CloseSheet(figure, view) if close else _WideSheet(figure, view, globe)
        marks = {printable(layer.name): _plot_layer(figure, sheet, layer) for layer in view.layers}
        named = {name: mark for name, mark in marks.items() if name and mark is not None}
        sheet.axes.legend(
            named.values(),
            named,
            loc="upper center",
            bbox_to_anchor=(0.5, -0.05),
            ncols=3,
            fontsize=9,
            frameon=False,
            title=credit(view, globe),
            title_fontsize=7,
        )
        sheet.axes.set_title(printable(title))
        return saved(figure, file_format, dpi)
