"""A close `Map` as an interactive plotly figure, on axes that stay labelled as it zooms."""

import base64
import io
from typing import Any

import numpy as np
import plotly.graph_objects as go
import shapely
from PIL import Image

from sharing.figures import map_marks
from sharing.figures.basemap import Name, land_in_frame, place_names, shaded_relief
from sharing.figures.map_geometry import Frame, coordinate_label, joined, round_angles
from sharing.figures.map_marks import bands
from sharing.figures.maps import Area, Field, Line, Map
from sharing.figures.style import GREY, chart, plain
from sharing.radio.units import Floats, floats

_PLACE = "%{y:.4f}°, %{x:.4f}°"
_LAND, _SEA = "rgba(170,160,120,0.13)", "rgba(70,150,225,0.24)"

Trace = dict[str, Any]


def _trace(points: Floats, **style: Any) -> Trace:
    return {"type": "scatter", "x": points[:, 0], "y": points[:, 1], "showlegend": False, "hoverinfo": "skip", **style}


def _fill(shape: shapely.MultiPolygon | list[shapely.Polygon], colour: str, **style: Any) -> Trace:
    rings = joined(shapely.get_rings(shapely.get_parts(shape)))
    return _trace(rings.astype(np.float32), mode="none", fill="toself", fillcolor=colour, **style)


def _translucent(colour: str, opacity: float) -> str:
    return "rgba({},{},{},{})".format(*bytes.fromhex(colour[1:]), opacity)


def _field(field: Field, frame: Frame) -> list[Trace]:
    parts = bands(field)
    hover = {"hoveron": "fills", "hoverinfo": "text"}
    fills = [
        _fill(
            frame.shape(band.shape),
            _translucent(band.colour, map_marks.FIELD_OPACITY),
            text=plain(f"{field.name}: {band.label}"),
            **hover,
        )
        for band in parts
    ]
    scale = map_marks.stepped_scale([_translucent(band.colour, map_marks.FIELD_OPACITY) for band in parts])
    marker = {"color": [0], "cmin": 0, "cmax": len(parts), "colorscale": scale, "colorbar": map_marks.field_bar(field)}
    return [*fills, _trace(joined([]), mode="markers", marker=marker)]


def _layers(view: Map, frame: Frame) -> tuple[list[Trace], list[Trace], list[Trace]]:
    """Fills, lines and points, between which go the borders and the names."""
    fills, lines, points = list[Trace](), list[Trace](), list[Trace]()
    for layer in view.layers:
        if isinstance(layer, Area):
            shape = frame.shape(layer.shape)
            is_shaded = layer.opacity > 0  # otherwise its outline stands for it in the legend
            legend: dict[str, Any] = {"name": plain(layer.name), "legendgroup": layer.name}
            legend["showlegend"] = is_shaded and bool(layer.name)
            fills.append(_fill(shape, _translucent(layer.colour, layer.opacity), **legend))
            edge = map_marks.line_style(Line(layer.name, (), (), layer.colour))
            edge["showlegend"] &= not is_shaded
            lines.append(_trace(frame.outline(shape), **edge))
        elif isinstance(layer, Field):
            fills += _field(layer, frame)
        elif isinstance(layer, Line):
            lines.append(_trace(frame.line(layer), **map_marks.line_style(layer)))
        else:
            places = np.column_stack([frame.x(layer.longitude_deg), np.ravel(floats(layer.latitude_deg))])
            points.append(_trace(places, **{"hoverinfo": None} | map_marks.marker_style(layer, _PLACE)))
    return fills, lines, points


def _names(places: list[Name], **style: Any) -> Trace:
    points = floats([(place.longitude_deg, place.latitude_deg) for place in places]).reshape(-1, 2)
    return _trace(points, text=[plain(place.name) for place in places], **style)


def _add_relief(figure: go.Figure, view: Map, frame: Frame) -> None:
    if relief := shaded_relief(view.relief, frame):
        (pixels, (west, south, east, north)), file = relief, io.BytesIO()
        Image.fromarray(pixels).save(file, "png", compress_level=3)
        source = f"data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"
        place = {"xref": "x", "yref": "y", "x": west, "y": north, "sizex": east - west, "sizey": north - south}
        figure.add_layout_image(source=source, sizing="stretch", layer="below", **place)


def close_map(view: Map, aspect: float, height: int) -> go.Figure:
    frame = Frame.of(view, aspect)
    land = land_in_frame(frame)
    all_land = shapely.MultiPolygon([part for shape in land.values() for part in shape.geoms])
    countries, towns = place_names(view, frame, land)
    fills, lines, points = _layers(view, frame)
    ends, latitude, length = frame.scale_bar()
    tick = {"symbol": "line-ns", "size": 8, "line": {"width": 2, "color": GREY}}
    traces = [
        _fill([shapely.box(*frame.drawn_box, ccw=False), *all_land.geoms], _SEA),  # the land winds against the box
        *fills,
        _trace(
            frame.outline(all_land).astype(np.float32), mode="lines", line={"color": map_marks.BORDER, "width": 0.9}
        ),
        *lines,
        _names(countries, mode="text", textfont={"size": 13, "weight": "bold"}, opacity=0.75),
        _names(
            towns,
            mode="markers+text",
            textposition=[town.side for town in towns],
            textfont_size=11,
            marker={"size": 4, "color": GREY},
        ),
        _trace(
            np.column_stack([ends, [latitude] * 2]), mode="lines+markers", line={"color": GREY, "width": 3}, marker=tick
        ),
        _names([Name(length, latitude, ends.mean())], mode="text", textposition="top center"),
        *points,
    ]
    figure = chart(height=height).add_traces(traces)
    _add_relief(figure, view, frame)
    west, south, east, north = frame.box()
    axis = {
        "ticksuffix": "°",
        "showline": True,
        "mirror": True,
        "linecolor": GREY,
        "ticks": "outside",
        "showgrid": True,
        "gridcolor": "rgba(128,128,128,0.2)",
    }
    figure.update_xaxes(range=[west, east], title_text="Longitude (east is positive)", **axis)
    figure.update_yaxes(range=[south, north], title_text="Latitude", scaleanchor="x", scaleratio=frame.stretch, **axis)
    if max(-frame.drawn_box[0], frame.drawn_box[2]) > 180:
        meridians = round_angles(*frame.drawn_box[::2], 16)
        figure.update_xaxes(tickvals=meridians, ticktext=[coordinate_label(x, "EW") for x in meridians], ticksuffix="")
    return figure.update_layout(
        showlegend=True, plot_bgcolor=_LAND, margin_pad=0, legend_traceorder="normal", margin_b=56
    )
