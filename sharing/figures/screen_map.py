"""A `Map` as an interactive plotly figure."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.figures.bands import bands, level_labels
from sharing.figures.land import land_in_view
from sharing.figures.maps import Area, Field, Line, Map, Markers
from sharing.figures.outlines import fill_pieces, outline_deg
from sharing.figures.style import GREY, SEQUENTIAL, chart, plain
from sharing.radio.sphere import destination_deg
from sharing.radio.units import EARTH_RADIUS_KM, floats

_LOCAL_DEG = 6
_PLACE = "%{lat:.3f}°, %{lon:.3f}°"


def _colour_bar(title: str) -> dict[str, Any]:
    return {"title": {"text": plain(title), "side": "right"}, "thickness": 14, "len": 0.85, "outlinewidth": 0}


def _add_fills(
    figure: go.Figure, shapes: list[BaseGeometry], colours: list[str], labels: list[str], **style: Any
) -> None:
    pieces = {index: fill_pieces(shape) for index, shape in enumerate(shapes)}
    kept = [index for index, piece in pieces.items() if not piece.is_empty]
    features = [{"type": "Feature", "id": str(i), "geometry": shapely.geometry.mapping(pieces[i])} for i in kept]
    count = len(colours)
    figure.add_choropleth(
        geojson={"type": "FeatureCollection", "features": features},
        locations=[str(index) for index in kept],
        z=[index + 0.5 for index in kept],
        text=[plain(labels[index]) for index in kept],
        zmin=0,
        zmax=count,
        colorscale=[[(index + edge) / count, colour] for index, colour in enumerate(colours) for edge in (0, 1)],
        marker_line_width=0,
        **style,
    )


def _add_line(figure: go.Figure, line: Line) -> None:
    figure.add_scattergeo(
        lat=floats(line.latitude_deg),
        lon=floats(line.longitude_deg),
        mode="lines",
        name=plain(line.name),
        legendgroup=line.name,
        showlegend=bool(line.name),
        line={"color": line.colour, "width": line.width, "dash": "dash" if line.dashed else "solid"},
        hoverinfo="skip",
    )


def _add_markers(figure: go.Figure, markers: Markers) -> None:
    marker: dict[str, Any] = {"size": markers.size, "color": markers.colour, "line": {"width": 0}}
    hover = f"%{{text}}<br>{_PLACE}" if markers.labels else _PLACE
    if markers.values is not None:
        marker |= {"color": floats(markers.values), "colorscale": SEQUENTIAL, "colorbar": _colour_bar(markers.name)}
        hover += f"<br>{plain(markers.name)}: %{{marker.color:.2f}}"
    figure.add_scattergeo(
        lat=np.atleast_1d(floats(markers.latitude_deg)),
        lon=np.atleast_1d(floats(markers.longitude_deg)),
        mode="markers",
        name=plain(markers.name),
        showlegend=bool(markers.name) and markers.values is None,
        marker=marker,
        text=[plain(label) for label in markers.labels] or None,
        hovertemplate=f"{hover}<extra></extra>",
    )


def _add_pick_grid(figure: go.Figure, view: Map) -> None:
    """A click on the bare map reports nothing, so invisible markers cover the view."""
    if view.radius_deg is None or view.radius_deg > 40:
        latitude, longitude = np.meshgrid(np.arange(-87.5, 88, 2.5), np.arange(-180, 180, 2.5))
    else:
        step_km = np.radians(view.radius_deg) * EARTH_RADIUS_KM / 25
        east, north = np.meshgrid(np.arange(-43, 44) * step_km, np.arange(-26, 27) * step_km)
        azimuth = np.degrees(np.arctan2(east, north))
        latitude, longitude = destination_deg(view.latitude_deg, view.longitude_deg, azimuth, np.hypot(east, north))
    figure.add_scattergeo(
        lat=latitude.ravel().round(4).tolist(),
        lon=longitude.ravel().round(4).tolist(),
        mode="markers",
        marker={"size": 12, "color": "rgba(0,0,0,0)"},
        showlegend=False,
        hovertemplate=f"Place it at {_PLACE}<extra></extra>",
    )


def _add_scale_bar(figure: go.Figure, view: Map, radius_deg: float, aspect: float) -> None:
    """On the ground, so that it stays true as the map zooms."""
    radius_km = np.radians(radius_deg) * EARTH_RADIUS_KM
    decade = 10 ** np.floor(np.log10(radius_km / 2))
    length_km = max(step * decade for step in (1, 2, 5) if step * decade <= radius_km / 2)
    east, north = (0.15 - aspect) * radius_km, -0.88 * radius_km
    start = destination_deg(
        view.latitude_deg, view.longitude_deg, np.degrees(np.arctan2(east, north)), np.hypot(east, north)
    )
    latitude, longitude = destination_deg(*start, 90, [0, length_km / 2, length_km])
    figure.add_scattergeo(
        lat=latitude,
        lon=longitude,
        mode="lines+text",
        text=["", f"{length_km:g} km", ""],
        textposition="top center",
        line={"color": GREY, "width": 3},
        showlegend=False,
        hoverinfo="skip",
    )


def _projection(view: Map, globe: bool, aspect: float) -> dict[str, Any]:
    latitude, longitude, radius = view.latitude_deg, view.longitude_deg, view.radius_deg
    facing = {"lon": longitude, "lat": latitude}
    if globe or (radius is not None and radius <= 60 and abs(latitude) + radius > 80):  # a flat map tears at the pole
        scale = 1 / np.sin(np.radians(min(radius or 90, 90)))
        return {"projection": {"type": "orthographic", "rotation": facing, "scale": scale}}
    if radius is None or radius > 60:
        return {"projection": {"type": "equirectangular", "rotation": {"lon": longitude}}}
    half_width = min(179, aspect * radius / np.cos(np.radians(latitude)))
    return {
        "projection": {"type": "mercator", "rotation": {"lon": longitude}},
        "lonaxis_range": [longitude - half_width, longitude + half_width],
        "lataxis_range": [latitude - radius, latitude + radius],
    }


def screen_map(view: Map, globe: bool, picking: bool = False, wide: bool = True) -> go.Figure:
    aspect = 1 if globe else 1.7 if wide else 1.2
    figure = chart(height=540 if wide else 450).update_layout(
        xaxis=None, yaxis=None, showlegend=True, margin={"l": 5, "r": 5, "b": 5}
    )
    # plotly's own borders lie under the fills, which would hide them; and close up, ours are the ones computed with.
    own_borders = (view.radius_deg or 180) < _LOCAL_DEG or any(isinstance(layer, Field) for layer in view.layers)
    if own_borders:
        land = shapely.GeometryCollection(land_in_view(view, 0.35))
        _add_line(figure, Line("", *outline_deg(land), "rgb(115,115,115)", 0.8))
    for layer in view.layers:
        if isinstance(layer, Area):
            style = {"marker_opacity": layer.opacity, "legendgroup": layer.name, "hoverinfo": "skip"}
            _add_fills(figure, [layer.shape], [layer.colour], [layer.name], showscale=False, **style)
            _add_line(figure, Line(layer.name, *outline_deg(layer.shape), layer.colour))
        elif isinstance(layer, Field):
            parts = bands(layer)
            ticks = {"tickvals": list(range(len(layer.levels))), "ticktext": level_labels(layer)}
            _add_fills(
                figure,
                [band.shape for band in parts],
                [band.colour for band in parts],
                [f"{layer.name}: {band.label}" for band in parts],
                marker_opacity=0.72,
                colorbar=_colour_bar(layer.name) | ticks,
                hoverinfo="skip" if picking else "text",
            )
        elif isinstance(layer, Line):
            _add_line(figure, layer)
        else:
            _add_markers(figure, layer)
    if view.radius_deg and view.radius_deg < _LOCAL_DEG:
        _add_scale_bar(figure, view, view.radius_deg, aspect)
    if picking:
        _add_pick_grid(figure, view)
    radius = view.radius_deg or 180
    grid_deg = next(step for step in (30, 10, 5, 2, 1, 0.5, 0.2, 0) if step <= radius / 1.5)
    # plotly draws its graticule round the whole globe, which is slow when fine.
    grid = {"showgrid": grid_deg >= 1, "dtick": max(grid_deg, 1), "gridcolor": "rgba(128,128,128,0.2)"}
    figure.update_geos(
        resolution=50 if radius < 25 else 110,
        fitbounds=False,
        bgcolor="rgba(0,0,0,0)",
        showland=True,
        landcolor="rgba(140,140,130,0.26)",
        showocean=True,
        oceancolor="rgba(86,160,220,0.10)",
        showlakes=False,
        showcountries=not own_borders,
        showcoastlines=not own_borders,
        countrycolor="rgba(128,128,128,0.9)",
        countrywidth=0.6,
        coastlinecolor="rgba(128,128,128,0.9)",
        coastlinewidth=0.6,
        showframe=True,
        framecolor="rgba(128,128,128,0.5)",
        lonaxis=grid,
        lataxis=grid,
    )
    return figure.update_geos(_projection(view, globe, aspect))
