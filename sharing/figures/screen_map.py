"""A `Map` as an interactive plotly figure."""

from dataclasses import astuple
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely
from shapely.geometry.base import BaseGeometry

from sharing.figures import map_marks
from sharing.figures.basemap import REGIONAL_DEG, land_in_view, place_names
from sharing.figures.close_map import close_map
from sharing.figures.map_geometry import (
    KM_PER_DEG,
    Frame,
    coordinate_label,
    fill_pieces,
    is_close,
    outline_deg,
    round_angles,
)
from sharing.figures.map_marks import bands
from sharing.figures.maps import Area, Field, Line, Map
from sharing.figures.style import GREY, chart, plain
from sharing.radio.sphere import destination_deg, wrap_deg
from sharing.radio.units import floats

_LOCAL_DEG = 6
_WHOLE_DEG = 60  # a wider view shows the whole world
_FINE_LAND_DEG = 18  # plotly projects the whole world for any view, which takes half a second at 1:50 million
_SCALE_BAR_DEG = 25  # a wider view has no one scale
_PLACE = "%{lat:.3f}°, %{lon:.3f}°"


def _is_whole(view: Map) -> bool:
    return view.radius_deg is None or view.radius_deg > _WHOLE_DEG


def _geometry(pieces: shapely.MultiPolygon) -> dict[str, Any]:
    """GeoJSON with an array for each ring: plotly copies a figure several times, and lists point by point."""
    rings = [[shapely.get_coordinates(ring) for ring in shapely.get_rings(piece)] for piece in pieces.geoms]
    return {"type": "MultiPolygon", "coordinates": rings}


def _add_fills(
    figure: go.Figure, shapes: list[BaseGeometry], colours: list[str], labels: list[str], coarse: bool, **style: Any
) -> None:
    pieces = {index: fill_pieces(shape, coarse) for index, shape in enumerate(shapes)}
    kept = [index for index, piece in pieces.items() if not piece.is_empty]
    features = [{"type": "Feature", "id": str(i), "geometry": _geometry(pieces[i])} for i in kept]
    figure.add_choropleth(
        geojson={"type": "FeatureCollection", "features": features},
        locations=[str(index) for index in kept],
        z=[index + 0.5 for index in kept],
        text=[plain(labels[index]) for index in kept],
        zmin=0,
        zmax=len(colours),
        colorscale=map_marks.stepped_scale(colours),
        marker_line_width=0,
        **style,
    )


def _add_line(figure: go.Figure, line: Line) -> None:
    latitude, longitude = (floats(values).astype(np.float32) for values in (line.latitude_deg, line.longitude_deg))
    figure.add_scattergeo(lat=latitude, lon=longitude, **map_marks.line_style(line))


def _add_text(
    figure: go.Figure, places: list[tuple[str, float, float]], position: str | list[str], mode: str = "text"
) -> None:
    figure.add_scattergeo(
        text=[plain(name) for name, _, _ in places],
        lat=[latitude for _, latitude, _ in places],
        lon=[float(wrap_deg(longitude)) for _, _, longitude in places],
        mode=mode,
        marker={"size": 4, "color": GREY},
        textposition=position,
        textfont_size=10,
        opacity=0.75,
        showlegend=False,
        hoverinfo="skip",
    )


def _add_coordinates(figure: go.Figure, view: Map, frame: Frame, round_view: bool) -> None:
    """The graticule, labelled along the edges of a flat map and through the middle of a globe."""
    whole = _is_whole(view)
    west, south, east, north = (
        (frame.longitude_deg - 179, -75, frame.longitude_deg + 179, 75) if whole else frame.box(0.97, 0.97)
    )
    parallels, meridians = round_angles(south, north, 7), round_angles(west, east, 12)
    # plotly draws its graticule round the whole globe, which is slow when fine.
    for axis, angles in (("lataxis", parallels), ("lonaxis", meridians)):
        step = angles[1] - angles[0]
        figure.update_geos(
            {axis: {"showgrid": bool(step >= 1), "dtick": max(step, 1), "gridcolor": "rgba(128,128,128,0.2)"}}
        )
    row, column = (
        (np.clip(frame.latitude_deg - frame.radius_deg / 2, -80, 80), frame.longitude_deg - 15)
        if round_view
        else (-88 if whole else south, west)
    )
    _add_text(
        figure,
        [(coordinate_label(y, "NS"), y, column) for y in parallels if row + 0.1 * frame.radius_deg < y < 90],
        "top right",
    )
    _add_text(
        figure,
        [
            (coordinate_label(x, "EW"), row, x)
            for x in meridians
            if round_view or west + 0.03 * (east - west) < x < east - 0.03 * (east - west)
        ],
        "top center",
    )


def _add_scale_bar(figure: go.Figure, frame: Frame, round_view: bool) -> None:
    """On the ground, so that it stays true as the map zooms."""
    length_km = frame.scale_length_km
    if round_view:
        east_km, north_km = np.array([0.15 - frame.aspect, -0.78]) * frame.radius_deg * KM_PER_DEG
        azimuth_deg = np.degrees(np.arctan2(east_km, north_km))
        start = destination_deg(frame.latitude_deg, frame.longitude_deg, azimuth_deg, np.hypot(east_km, north_km))
    else:
        west, south, _, _ = frame.box(0.8, 0.83)
        start = floats(south), floats(west)
    middle = destination_deg(*start, 90, length_km / 2)
    latitude, longitude = destination_deg(*middle, [270, 0, 90], [length_km / 2, 0, length_km / 2])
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
    latitude, longitude, radius = view.latitude_deg, view.longitude_deg, view.radius_deg or 180
    facing = {"lon": longitude, "lat": latitude}
    if globe or (not _is_whole(view) and abs(latitude) + radius > 80):  # a flat map tears at the pole
        scale = 1 / np.sin(np.radians(min(radius, 90)))
        return {"projection": {"type": "orthographic", "rotation": facing, "scale": scale}}
    if _is_whole(view):
        return {"projection": {"type": "equirectangular", "rotation": {"lon": longitude}}}
    half_width = min(179, aspect * radius / np.cos(np.radians(latitude)))
    # Mercator stretches the poleward half, which plotly would cut off by centring the middle latitude.
    middle = np.arcsinh(np.tan(np.radians([latitude - radius, latitude + radius]))).mean()
    return {
        "projection": {"type": "mercator", "rotation": {"lon": longitude}},
        "center": {"lon": longitude, "lat": float(np.degrees(np.arctan(np.sinh(middle))))},
        "lonaxis_range": [longitude - half_width, longitude + half_width],
        "lataxis_range": [latitude - radius, latitude + radius],
    }


def screen_map(view: Map, globe: bool, wide: bool = True) -> go.Figure:
    """Return the map as a plotly figure, flat or as a globe. A `wide` one fills the page's width."""
    aspect = 1 if globe else 1.7 if wide else 1.2
    if is_close(view) and not globe:
        return close_map(view, aspect, 620 if wide else 480)
    figure = chart(height=540 if wide else 450).update_layout(
        xaxis=None, yaxis=None, showlegend=True, margin={"l": 5, "r": 5, "b": 5}
    )
    # plotly's own borders lie under the fills, which would hide them; and close up, ours are the ones computed with.
    own_borders = (view.radius_deg or 180) < _LOCAL_DEG or any(isinstance(layer, Field) for layer in view.layers)
    coarse = _is_whole(view)
    if own_borders:
        land = shapely.GeometryCollection(land_in_view(view, 0.35))
        _add_line(figure, Line("", *outline_deg(land, coarse), map_marks.BORDER, 0.8))
    for layer in view.layers:
        if isinstance(layer, Area):
            style = {"marker_opacity": layer.opacity, "legendgroup": layer.name, "hoverinfo": "skip"}
            _add_fills(figure, [layer.shape], [layer.colour], [layer.name], False, showscale=False, **style)
            _add_line(figure, Line(layer.name, *outline_deg(layer.shape), layer.colour))
        elif isinstance(layer, Field):
            parts = bands(layer)
            _add_fills(
                figure,
                [band.shape for band in parts],
                [band.colour for band in parts],
                [f"{layer.name}: {band.label}" for band in parts],
                coarse,
                marker_opacity=map_marks.FIELD_OPACITY,
                colorbar=map_marks.field_bar(layer),
                hoverinfo="text",
            )
        elif isinstance(layer, Line):
            _add_line(figure, layer)
        else:
            latitude, longitude = np.ravel(floats(layer.latitude_deg)), np.ravel(floats(layer.longitude_deg))
            figure.add_scattergeo(lat=latitude, lon=longitude, **map_marks.marker_style(layer, _PLACE))
    radius, frame, projection = view.radius_deg or 180, Frame.of(view, aspect), _projection(view, globe, aspect)
    round_view = projection["projection"]["type"] == "orthographic"
    _add_coordinates(figure, view, frame, round_view)
    if radius <= REGIONAL_DEG and abs(view.latitude_deg) + radius < 80:
        towns = place_names(view, frame, {})[1][:14]
        _add_text(figure, [astuple(town)[:3] for town in towns], [town.side for town in towns], "markers+text")
    if radius < _SCALE_BAR_DEG:
        _add_scale_bar(figure, frame, round_view)
    figure.update_geos(
        resolution=50 if radius < _FINE_LAND_DEG else 110,
        fitbounds=False,
        bgcolor="rgba(0,0,0,0)",
        showland=True,
        landcolor=map_marks.LAND,
        showocean=True,
        oceancolor=map_marks.SEA,
        showlakes=False,
        showcountries=not own_borders,
        showcoastlines=not own_borders,
        countrycolor="rgba(128,128,128,0.9)",
        countrywidth=0.6,
        coastlinecolor="rgba(128,128,128,0.9)",
        coastlinewidth=0.6,
        showframe=True,
        framecolor="rgba(128,128,128,0.5)",
    )
    return figure.update_geos(projection)
