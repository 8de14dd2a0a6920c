"""Figures of f1107.site."""

import math
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from sharing.f1107.interference.link import Link, sky_position_deg
from sharing.f1107.results import figures as charts
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.causes import longitude_text
from sharing.f1107.site.inputs import SiteInputs
from sharing.figures.maps import Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, DIVERGING, GREY, ORANGE, RED, SEQUENTIAL, SKY, chart, thinned
from sharing.model.result import Result, figure_text
from sharing.radio.sphere import destination_deg, wrap_deg
from sharing.radio.units import Floats

MOST_AZIMUTHS = 720
MOST_OFFSETS = 50
_GRID_COLOUR = "rgba(134,142,150,0.35)"


def _pooled(values: Floats, most: int, pool: np.ufunc) -> Floats:
    """Return at most this many rows, each standing for its neighbours, so that no peak is thinned away."""
    step = math.ceil(len(values) / most)
    return np.asarray(pool.reduceat(values, np.arange(0, len(values), step)))


def _grid_db(inputs: SiteInputs, result: Result[Detail]) -> Floats:
    """Return I/N of shape [azimuth, offset], NaN where no satellite is in view."""
    return np.asarray(result.tables["grid"]["i_over_n_db"]).reshape(-1, inputs.offsets)


def _heat_map(inputs: SiteInputs, result: Result[Detail]) -> go.Figure:
    levels = _pooled(_pooled(_grid_db(inputs, result), MOST_AZIMUTHS, np.fmax).T, MOST_OFFSETS, np.fmax)
    figure = chart("Antenna azimuth (°)", "Offset of the constellation (°)")
    limit = inputs.i_over_n_criterion_db
    low = np.fmin.reduce(levels, None, initial=limit - 3)
    high = np.fmax.reduce(levels, None, initial=limit + 3)
    edge = float((limit - low) / (high - low))  # the colours break at the criterion
    figure.add_heatmap(
        x=_pooled(inputs.azimuths_deg, MOST_AZIMUTHS, np.minimum),
        y=_pooled(inputs.offsets_deg, MOST_OFFSETS, np.minimum),
        z=levels.round(2),
        colorscale=list(zip((0, edge, edge, (1 + edge) / 2, 1), DIVERGING, strict=True)),
        zmin=low,
        zmax=high,
        colorbar={"title": {"text": "I/N (dB)"}, "thickness": 12},
        hovertemplate="Azimuth %{x}°, offset %{y}°: %{z} dB<extra></extra>",
    )
    return figure.update_xaxes(dtick=45, showgrid=False).update_yaxes(showgrid=False)


def _polar(inputs: SiteInputs, result: Result[Detail]) -> go.Figure:
    """Draw I/N round the compass, at the worst and at the best offset of the constellation."""
    grid = _grid_db(inputs, result)
    figure = chart()
    limit = inputs.i_over_n_criterion_db
    azimuths = np.append(_pooled(inputs.azimuths_deg, MOST_AZIMUTHS, np.minimum), 360)
    for name, pool, colour in (("Worst offset", np.fmax, BLUE), ("Best offset", np.minimum, SKY)):
        levels = _pooled(pool.reduce(grid, axis=1), MOST_AZIMUTHS, pool).round(2)
        figure.add_scatterpolar(
            r=np.append(levels, levels[0]), theta=azimuths, name=name, mode="lines", line_color=colour
        )
    line = {"color": RED, "dash": "dash"}
    figure.add_scatterpolar(r=np.full(121, limit), theta=np.arange(121) * 3, name="Criterion", mode="lines", line=line)
    low = np.fmin.reduce(grid, axis=None, initial=limit)
    high = np.fmax.reduce(grid, axis=None, initial=limit)
    lines = {"gridcolor": _GRID_COLOUR, "linecolor": _GRID_COLOUR}
    radial = {"range": [low - 0.3 * (high - low) - 1, high + 1], "ticksuffix": " dB", "angle": 90, "tickangle": 90}
    polar = {
        "bgcolor": "rgba(0,0,0,0)",
        "angularaxis": {"direction": "clockwise", "rotation": 90, **lines},
        "radialaxis": {**radial, "nticks": 5, **lines},
    }
    return figure.update_layout(polar=polar, margin={"l": 35, "r": 35, "t": 60, "b": 30}, legend_y=1.08)


def _beam(figure: go.Figure, inputs: SiteInputs, link: Link, azimuth_deg: float) -> None:
    """Draw the beam on the sky view: a hub's as a line, and any other as a cross within its 3 dB edge."""
    if link.antenna.is_hub:
        peak_deg = inputs.elevation_deg - inputs.downtilt_deg
        line = {"color": RED, "dash": "dot"}
        figure.add_scatter(x=[-180, 360], y=[peak_deg] * 2, name="Hub's beam", mode="lines", line=line)
        return

    # On the sky, elevation and azimuth are as latitude and longitude, and the edge is a small circle.
    radius_rad = np.radians(link.antenna.half_beamwidth_deg(link.antenna.peak_dbi))
    elevations_deg, aside_deg = destination_deg(inputs.elevation_deg, 0, np.linspace(0, 360, 73), radius_rad, 1)
    edge = {"x": azimuth_deg + aside_deg, "y": elevations_deg}
    figure.add_scatter(**edge, name="3 dB edge", mode="lines", line_color=RED, hoverinfo="skip")
    marker = {"color": RED, "symbol": "cross-thin", "size": 22, "line": {"color": RED, "width": 2}}
    figure.add_scatter(x=[azimuth_deg], y=[inputs.elevation_deg], name="Beam", mode="markers", marker=marker)


def _sky(inputs: SiteInputs, result: Result[Detail]) -> go.Figure:
    """Draw the GSO arc, its satellites and the beam, as seen from the site."""
    link = result.detail.sample.scene.link
    sky = result.tables["sky"]
    figure = chart("Azimuth (°)", "Elevation (°)", 440)
    centre = 180 if inputs.latitude_deg >= 0 else 0

    def unbroken(azimuth_deg: Floats) -> Floats:
        """Return azimuths centred on the equator's side, so that north does not cut the arc in two."""
        return centre + wrap_deg(azimuth_deg - centre)

    for shift_deg in dict.fromkeys((0, inputs.inclination_deg, -inputs.inclination_deg)):
        site_deg, satellite_deg = (0, shift_deg) if link.follows_track else (shift_deg, 0)
        ring_deg = np.linspace(-180, 180, 1440)
        azimuths, arrivals = sky_position_deg(link, inputs.latitude_deg + site_deg, ring_deg, satellite_deg)
        azimuths = unbroken(azimuths)
        arrivals[1:][np.abs(np.diff(azimuths)) > 90] = np.nan
        name = "Inclined, at its extremes" if shift_deg else "GSO arc"
        line = {"color": ORANGE, "dash": "dot" if shift_deg else "solid", "width": 1.5}
        figure.add_scatter(x=azimuths, y=arrivals, name=name, mode="lines", line=line, showlegend=shift_deg >= 0)
    _beam(figure, inputs, link, float(unbroken(np.array(result.summary["sky_azimuth"]))))
    shown = sky.iloc[thinned(len(sky), 400, keep_head=True)[::-1]]
    scale = {"colorscale": SEQUENTIAL, "colorbar": {"title": {"text": "Its I/N (dB)"}, "thickness": 12}}
    figure.add_scatter(
        x=unbroken(shown["satellite_azimuth_deg"].to_numpy()),
        y=shown["arrival_deg"],
        name="Satellites",
        mode="markers",
        marker={"color": shown["i_over_n_db"], "size": 9, "line": {"color": GREY, "width": 0.5}, **scale},
        hovertext=[
            f"{longitude_text(longitude)}: {figure_text(level)} dB"
            for longitude, level in zip(shown["satellite_longitude_deg"], shown["i_over_n_db"], strict=True)
        ],
        hoverinfo="text",
    )
    ticks = np.arange(-180, 361, 30)
    figure.update_xaxes(range=[centre - 180, centre + 180], tickvals=ticks, ticktext=(ticks % 360).astype(str))
    return figure.update_yaxes(zeroline=True, zerolinecolor=GREY)


def _site_map(inputs: SiteInputs, result: Result[Detail]) -> Map:
    site = Markers("Site", [inputs.latitude_deg], [inputs.longitude_deg], BLUE, 11)
    # The first case is the one at zero offset.
    globe = charts.orbit_map(result.detail.sample.scene[np.array([0])], [site])
    return replace(globe, pick=("latitude_deg", "longitude_deg"))


def panels(inputs: SiteInputs, result: Result[Detail]) -> list[Panel]:
    """Return the study's charts and map."""
    tab = "Results"
    beam = f"The beam is at {result.summary['sky_azimuth']:g}°, with the satellites at the offset that is worst for it."
    return [
        Panel(tab, "I/N by azimuth and offset", lambda: _heat_map(inputs, result), "Blue is within the criterion."),
        Panel(tab, "I/N round the compass", lambda: _polar(inputs, result)),
        Panel(tab, "The sky from the site", lambda: _sky(inputs, result), beam, wide=True),
        *charts.exceedance_panels("Distribution", inputs, result),
        *charts.scatter_panels(inputs, result),
        Panel("Map", "The site and its arc", lambda: _site_map(inputs, result), "At zero offset.", wide=True),
        *charts.model_panels(inputs, result),
    ]
