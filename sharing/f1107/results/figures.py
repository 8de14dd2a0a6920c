"""The charts and maps that the three F.1107 studies share."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from sharing.f1107.interference.aggregate import Scene
from sharing.f1107.interference.antennas import DirectionalSector
from sharing.f1107.results import trade
from sharing.f1107.results.assembly import FDP_IN_RAIN, Detail
from sharing.f1107.results.causes import receiver_names, satellite_text
from sharing.f1107.results.outcome import Criterion
from sharing.f1107.scenario.inputs import TRADE_RUNS, ScenarioInputs
from sharing.figures.maps import Layer, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, RED, chart, criterion, plain, thinned
from sharing.model.result import Result, figure_text
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for
from sharing.radio.sphere import coordinates_deg, unit_vector
from sharing.radio.units import Floats

Layers = list[Layer]

MOST_POINTS = 3000
NAMED_SOURCES = 2
QUICK_TRADE_S = 4  # a longer one is drawn only once the user has asked for its table


def _share_axis(figure: go.Figure, lowest_percent: float) -> None:
    """Make the y axis a logarithmic one of shares, up to 100 %."""
    low = math.log10(lowest_percent) - 0.1
    multiples = (1, 2, 5) if low > -2 else (1,)
    ticks = [multiple * 10.0**exponent for exponent in range(-6, 3) for multiple in multiples]
    figure.update_yaxes(type="log", range=[low, 2.1], tickvals=ticks, ticktext=[f"{tick:g}" for tick in ticks])


def _exceedance(
    figure: go.Figure, curve: tuple[Floats, Floats], item: Criterion, limit: float, unit: str, has_interval: bool
) -> None:
    """Draw a curve of falling levels and their shares, with its criterion. NaN, for no interference, is left out."""
    levels, shares = curve
    count = int(np.count_nonzero(~np.isnan(levels)))
    rows = np.union1d(thinned(count, 600, keep_head=True), thinned(count, 400))
    figure.add_scatter(
        x=levels[rows],
        y=shares[rows],
        mode="lines" if count > 1 else "markers",
        name="Result",
        line={"color": BLUE, "shape": "hv" if count < 500 else "linear"},
        hovertemplate="%{y:.3g} % at or above %{x:.4g}<extra></extra>",
    )
    criterion(figure, "Criterion", x=limit)
    figure.add_scatter(
        x=[limit],
        y=[item.allowed_percent],
        mode="markers",
        name=f"{item.allowed_percent:g} % allowed",
        marker={"color": RED, "size": 11, "symbol": "diamond"},
    )
    if count and item.level.low >= levels[count - 1]:
        bars = {"array": [item.level.high - item.level.value], "arrayminus": [item.level.value - item.level.low]}
        figure.add_scatter(
            x=[item.level.value],
            y=[item.allowed_percent],
            mode="markers",
            name=f"Exceeded at {item.allowed_percent:g} %: {figure_text(item.level.value)} {unit}",
            marker={"color": BLUE, "size": 8},
            error_x={**bars, "color": BLUE, "visible": has_interval},
        )
    _share_axis(figure, min(float(shares[0]), item.allowed_percent))


def _i_over_n_curve(inputs: ScenarioInputs, result: Result[Detail]) -> go.Figure:
    detail = result.detail
    levels, shares = result.tables["i-over-n-exceedance"].to_numpy().T
    figure = chart("I/N (dB)", f"Share of {detail.population.receivers} at or above (%)")
    limit_db = inputs.i_over_n_criterion_db
    _exceedance(figure, (levels, shares), detail.outcome.stations, limit_db, "dB", detail.population.is_simulated)
    return figure


def _fdp_curve(inputs: ScenarioInputs, result: Result[Detail]) -> go.Figure:
    detail = result.detail
    levels, shares = result.tables["fdp-exceedance"].to_numpy().T
    figure = chart("FDP (%)", f"Share of {detail.population.routes} at or above (%)")
    limit = inputs.fdp_criterion_percent
    curve = (np.where(levels > 0, levels, np.nan), shares)
    _exceedance(figure, curve, detail.outcome.routes, limit, "%", detail.population.is_simulated)
    spans_few_decades = levels[0] < 1e4 * min(levels[-1], limit)
    return figure.update_xaxes(type="log", dtick="D2" if spans_few_decades else 1, minorloglabels="complete")


def exceedance_panels(tab: str, inputs: ScenarioInputs, result: Result[Detail]) -> list[Panel]:
    """Return the exceedance curves of I/N and of FDP (Annex 1 §10)."""
    passing = "The criterion is met when the curve passes below the diamond."
    if result.detail.population.is_simulated:
        passing += " The bar is the 95 % interval."
    limits = f"FDP is the growth in outage, for a receiver that stays linear. {FDP_IN_RAIN}."
    return [
        Panel(tab, "Exceedance of I/N", lambda: _i_over_n_curve(inputs, result), passing, overlay=True),
        Panel(tab, "Exceedance of FDP", lambda: _fdp_curve(inputs, result), limits, overlay=True),
    ]


def shown_rows(levels_db: Floats, most: int) -> NDArray[np.intp]:
    """Return a sample of the receivers that see a satellite, and the worst of them all."""
    seen = np.flatnonzero(np.isfinite(levels_db))
    if seen.size <= most:
        return seen
    worst = np.argpartition(levels_db, -most // 30)[-most // 30 :]
    # Not every nth row, which would beat against the grid of a site.
    return np.union1d(np.random.default_rng(0).choice(seen, most - worst.size, replace=False), worst)


def _scatter(inputs: ScenarioInputs, detail: Detail, by_azimuth: bool) -> go.Figure:
    sample = detail.sample
    rows = shown_rows(sample.i_over_n_db, MOST_POINTS)
    figure = chart("Antenna azimuth (°)" if by_azimuth else "Arrival angle of the strongest satellite (°)", "I/N (dB)")
    figure.add_scatter(
        x=(sample.scene.receivers.azimuth_deg[rows] % 360 if by_azimuth else sample.arrival_deg[rows]).round(2),
        y=sample.i_over_n_db[rows].round(2),
        mode="markers",
        name=detail.population.receivers.capitalize(),
        marker={"color": BLUE, "size": 4 if rows.size > 500 else 6, "opacity": 0.55},
        hovertemplate="%{x}°: %{y} dB<extra></extra>",
    )
    criterion(figure, "Criterion", y=inputs.i_over_n_criterion_db)
    return figure.update_xaxes(range=[0, 360], dtick=45) if by_azimuth else figure


def scatter_panels(inputs: ScenarioInputs, result: Result[Detail]) -> list[Panel]:
    """Return the scatter of I/N against azimuth and against arrival angle (Appendix 1 §4)."""
    detail = result.detail
    count = detail.sample.i_over_n_db.size
    thinning = f"A sample of the {figure_text(count, 0)}, with the worst added." if count > MOST_POINTS else ""
    use = "It shows which part of the mask causes the highest levels."
    return [
        Panel("Scatter", "I/N against azimuth", lambda: _scatter(inputs, detail, True), thinning),
        Panel("Scatter", "I/N against arrival angle", lambda: _scatter(inputs, detail, False), use),
    ]


def _pfd_unit(mask: Mask) -> str:
    bandwidth = "MHz" if mask.bandwidth_khz == 1000 else f"{mask.bandwidth_khz:g} kHz"
    return f"dB(W/(m² · {bandwidth}))"


def _masks(result: Result[Detail]) -> go.Figure:
    detail = result.detail
    given = detail.sample.scene.link.mask
    figure = chart("Arrival angle (°)", f"Pfd, {_pfd_unit(given)}")
    reduced = f"Reduced by {figure_text(-result.summary['permitted_change'], 2)} dB"
    for mask, name, colour in ((given, "Mask", BLUE), (detail.reduced, reduced, GREEN)):
        if mask:
            angles, levels = np.array([(0, mask.points[0][1]), *mask.points, (90, mask.points[-1][1])]).T
            figure.add_scatter(x=angles, y=levels, name=name, mode="lines", line_color=colour)
    return figure.update_xaxes(range=[0, 90], dtick=15).update_layout(showlegend=True)


def _pattern(inputs: ScenarioInputs, result: Result[Detail]) -> go.Figure:
    antenna = result.detail.sample.scene.link.antenna
    angles_deg, gains_dbi = result.tables["pattern"].to_numpy().T
    if not antenna.is_hub:
        figure = chart("Off-axis angle (°)", "Gain (dBi)")
        figure.add_scatter(x=angles_deg[1:], y=gains_dbi[1:], name="Gain", mode="lines")
        return figure.update_xaxes(type="log", range=[-1, 2.26], tickvals=[0.1, 0.3, 1, 3, 10, 30, 90, 180])
    figure = chart("Angle from the antenna's axis (°)", "Gain (dBi)")
    figure.add_scatter(x=angles_deg, y=gains_dbi, name="In elevation", mode="lines", showlegend=True)
    if isinstance(antenna, DirectionalSector):
        aside_deg = np.arange(-180.0, 181)
        round_dbi = antenna.gain_toward_dbi(
            aside_deg, np.array(-inputs.downtilt_deg), result.detail.sample.typical_gain_dbi
        )
        figure.add_scatter(x=aside_deg, y=round_dbi, name="In azimuth", mode="lines")
    return figure


def _low_angles(detail: Detail) -> go.Figure:
    figure = chart("Arrival angle (°)", "Loss (dB)")
    link = detail.sample.scene.link
    angles_deg = np.linspace(0, 30, 241)
    if link.gases != "none":
        for zone, name in enumerate(("below 22.5°", "22.5° to 45°", "from 45°")):
            losses_db = replace(link, zone=zone).gas_loss_db(angles_deg)
            figure.add_scatter(x=angles_deg, y=losses_db, name=f"Gases, latitudes {name}", mode="lines")
    if link.rain:
        fades_db = link.rain.fade_db(angles_deg, np.zeros_like(angles_deg))
        figure.add_scatter(x=angles_deg, y=fades_db, name="Rain, on the axis", mode="lines")
    return figure.update_layout(showlegend=True)


def _trade(inputs: ScenarioInputs, mask: Mask, frame: pd.DataFrame) -> go.Figure:
    """Draw the permitted pairs of levels, with the given mask and its band's limit."""
    figure = chart(f"Level up to 5°, {_pfd_unit(mask)}", f"Level from 25°, {_pfd_unit(mask)}", 440)
    figure.add_scatter(
        x=frame["low_in_bandwidth_dbw_m2"],
        y=frame["high_in_bandwidth_dbw_m2"],
        name="Permitted",
        mode="lines+markers",
        line={"color": GREEN},
        marker={"size": 10},
        hovertemplate="%{x:.2f} and %{y:.2f}<extra></extra>",
    )
    marks = {"The mask as given": (trade.end_levels(mask), BLUE, "circle-open")}
    if name := preset_for(float(inputs.frequencies_ghz()[0])):
        to_bandwidth_db = 10 * math.log10(mask.bandwidth_khz / PRESETS[name].bandwidth_khz)
        low, high = np.add(trade.end_levels(PRESETS[name]), to_bandwidth_db)
        marks[PRESETS[name].label] = ((low, high), RED, "diamond")
    for label, ((low, high), colour, symbol) in marks.items():
        marker = {"color": colour, "symbol": symbol, "size": 11 if symbol == "diamond" else 18}
        figure.add_scatter(x=[low], y=[high], name=label, mode="markers", marker=marker, hoverinfo="x+y")
    return figure


def _trade_panels(tab: str, inputs: ScenarioInputs, result: Result[Detail]) -> list[Panel]:
    """Return the chart of the trade, unless there is none or it would be slow and was not asked for."""
    trade_frame = result.detail.trade
    is_quick = inputs.trade or TRADE_RUNS * inputs.seconds() < QUICK_TRADE_S
    if not (is_quick and trade_frame and math.isfinite(result.margin_db)):
        return []
    mask = result.detail.sample.scene.link.mask
    caption = "Every pair on the curve, or below and left of it, is permitted."
    title = "The trade between low and high angles"

    def draw() -> go.Figure:
        return _trade(inputs, mask, result.tables["trade"] if inputs.trade else trade_frame())

    def use(point: Mapping[str, Any]) -> Mapping[str, object]:
        is_on_curve = point["curve_number"] == 0
        return inputs.changes_to(trade.with_levels(mask, point["x"], point["y"])) if is_on_curve else {}

    return [Panel(tab, title, draw, caption, wide=True, on_click=use)]


def model_panels(inputs: ScenarioInputs, result: Result[Detail]) -> list[Panel]:
    """Return the charts of the mask, the antenna and any losses at low angles."""
    detail = result.detail
    tab = "Mask and antenna"
    link = detail.sample.scene.link
    caption = "The reduced mask is the permitted one." if detail.reduced else "The mask needs no reduction."
    if not trade.has_one_mask(detail.sample.scene):
        caption += " This is the common mask of most receivers; with several, there is no one trade of levels to show."
    elif not inputs.trade and not _trade_panels(tab, inputs, result) and math.isfinite(result.margin_db):
        caption += " The trade between low and high angles of a study this large is drawn once it is tabulated."
    panels = [
        *_trade_panels(tab, inputs, result),
        Panel(tab, "The pfd mask", lambda: _masks(result), caption),
        Panel(tab, "The antenna pattern", lambda: _pattern(inputs, result), overlay=True),
    ]
    if link.gases != "none" or link.rain:
        panels.append(Panel(tab, "Losses at low angles", lambda: _low_angles(detail)))
    return panels


def framed(layers: Layers, latitude_deg: Floats, longitude_deg: Floats) -> Map:
    """Return a flat map that just shows these places."""
    places = unit_vector(latitude_deg, longitude_deg)
    centre = places.mean(axis=0)
    for step in range(2, 100):  # toward the centre of the smallest circle round them
        centre += (places[np.argmin(places @ centre)] - centre) / step
    latitude, longitude = coordinates_deg(centre)
    radius_deg = float(np.degrees(np.arccos(np.clip((places @ unit_vector(latitude, longitude)).min(), -1, 1))))
    if radius_deg > 70:
        return Map(layers)
    return Map(layers, float(latitude), float(longitude), max(1.05 * radius_deg, 1))


def _in_view(scene: Scene, longitudes_deg: Floats) -> NDArray[np.bool_]:
    """Return whether any of a sample of the receivers sees the orbit at each longitude."""
    receivers = scene.receivers[thinned(len(scene.receivers), 500)]
    latitude = np.radians(np.maximum(np.abs(receivers.latitude_deg) - scene.satellites.inclination_deg.max(), 0))
    cosines = np.cos(latitude)[:, None] * np.cos(np.radians(longitudes_deg - receivers.longitude_deg[:, None]))
    return np.asarray((cosines >= scene.link.horizon_cosine).any(axis=0))


def orbit_map(scene: Scene, ground: Layers) -> Map:
    """Return a globe with the part of the orbit, and the satellites, that any receiver sees."""
    ring_deg = np.arange(-180.0, 181)
    arc = np.where(_in_view(scene, ring_deg), 0.0, np.nan)
    seen = _in_view(scene, scene.satellites.longitude_deg)
    layers: Layers = [*ground, Line("Visible GSO arc", arc, ring_deg, GREEN, 2)]
    for name, shown, colour in (("Satellites in view", seen, GREEN), ("Out of view", ~seen, GREY)):
        drawn = scene.satellites[np.flatnonzero(shown)[thinned(int(shown.sum()), 600)]]
        if len(drawn):
            labels = list(map(satellite_text, drawn.name, drawn.longitude_deg))
            layers.append(Markers(name, np.zeros(len(drawn)), drawn.longitude_deg, colour, 6, labels))
    receivers = scene.receivers[thinned(len(scene.receivers), 500)]
    latitude, longitude = coordinates_deg(unit_vector(receivers.latitude_deg, receivers.longitude_deg).mean(axis=0))
    return Map(layers, 0.6 * float(latitude), float(longitude), globe=True)


def worst_markers(result: Result) -> Layers:
    """Return the markers of the worst receivers, if any sees a satellite."""
    worst = result.tables.get("worst")
    if worst is None:
        return []
    labels = [
        f"{name}: I/N {figure_text(level)} dB, from {satellites}"
        for name, level, satellites in zip(
            receiver_names(worst), worst["i_over_n_db"], worst["satellites"], strict=True
        )
    ]
    return [Markers(f"The worst {len(worst)}", worst["latitude_deg"], worst["longitude_deg"], RED, 10, labels)]


def _sources(sources: pd.DataFrame) -> go.Figure:
    """Draw each satellite's mean share of the interference as a stem at its longitude."""
    figure = chart("Satellite's longitude (°E)", "Mean share of the interference (%)")
    names = sources["name"] if "name" in sources else [""] * len(sources)
    labels = [plain(satellite_text(*satellite)) for satellite in zip(names, sources["longitude_deg"], strict=True)]
    longitudes_deg = sources["longitude_deg"].to_numpy()
    shares = sources["share_percent"].to_numpy()
    gaps = np.full(len(sources), np.nan)
    stems = {"x": np.repeat(longitudes_deg, 3), "y": np.column_stack([0 * shares, shares, gaps]).ravel()}
    figure.add_scatter(**stems, mode="lines", line={"color": BLUE, "width": 1}, hoverinfo="skip")
    figure.add_scatter(
        x=longitudes_deg,
        y=shares,
        mode="markers+text",
        marker={"color": BLUE, "size": 7},
        text=[label if rank < NAMED_SOURCES else "" for rank, label in enumerate(labels)],
        textposition="top center",
        cliponaxis=False,
        hovertext=[f"{label}: {figure_text(share)} %" for label, share in zip(labels, shares, strict=True)],
        hoverinfo="text",
    )
    return figure.update_yaxes(range=[0, 1.15 * shares.max()]).update_layout(showlegend=False)


def source_panels(tab: str, result: Result) -> list[Panel]:
    """Return the chart of the table `sources`, where there is one."""
    sheets = [sheet for sheet in result.sheets if sheet.name == "sources"]
    return [Panel(tab, sheet.title, partial(_sources, sheet.frame), sheet.note, wide=True) for sheet in sheets]
