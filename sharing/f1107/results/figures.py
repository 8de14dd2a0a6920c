"""The charts that the three F.1107 studies share."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import NDArray

from sharing.f1107.results import trade
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.outcome import Criterion
from sharing.f1107.scenario.inputs import TRADE_RUNS, StudyInputs, seconds
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, RED, chart, criterion, thinned
from sharing.model.result import Result, figure_text
from sharing.model.study import no_progress
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for
from sharing.radio.units import Floats

MOST_POINTS = 3000
QUICK_TRADE_S = 2  # a longer one is drawn only once the user has asked for its table


def _share_axis(figure: go.Figure, lowest_percent: float) -> None:
    low = math.log10(lowest_percent) - 0.1
    ticks = [m * 10.0**e for e in range(-6, 3) for m in ((1, 2, 5) if low > -2 else (1,))]
    figure.update_yaxes(type="log", range=[low, 2.1], tickvals=ticks, ticktext=[f"{tick:g}" for tick in ticks])


def _exceedance(figure: go.Figure, levels: Floats, shares: Floats, item: Criterion, limit: float, unit: str) -> None:
    """`levels` falls; those that are NaN, for no interference, are left out."""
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
            name=f"{figure_text(item.level.value)} {unit} there",
            marker={"color": BLUE, "size": 8},
            error_x={**bars, "color": BLUE, "visible": item.level.high > item.level.low},
        )
    _share_axis(figure, min(float(shares[0]), item.allowed_percent))


def _i_over_n_curve(inputs: StudyInputs, result: Result[Detail]) -> go.Figure:
    detail = result.detail
    levels, shares = result.tables["i-over-n-exceedance"].to_numpy().T
    figure = chart("I/N (dB)", f"Share of {detail.population.receivers} at or above (%)")
    item, limit = detail.outcome.stations, inputs.i_over_n_criterion_db
    _exceedance(figure, levels, shares, item, limit, "dB")
    return figure


def _fdp_curve(inputs: StudyInputs, result: Result[Detail]) -> go.Figure:
    detail = result.detail
    levels, shares = result.tables["fdp-exceedance"].to_numpy().T
    figure = chart("FDP (%)", f"Share of {detail.population.routes} at or above (%)")
    item, limit = detail.outcome.routes, inputs.fdp_criterion_percent
    _exceedance(figure, np.where(levels > 0, levels, np.nan), shares, item, limit, "%")
    return figure.update_xaxes(
        type="log", dtick="D2" if levels[0] < 1e4 * min(levels[-1], limit) else 1, minorloglabels="complete"
    )


def exceedance_panels(tab: str, inputs: StudyInputs, result: Result[Detail]) -> list[Panel]:
    passing = "The criterion is met when the curve passes below the diamond."
    if result.detail.population.sampled:
        passing += " The bar is the 95 % interval."
    limits = "FDP is the growth in outage. It holds where multipath, not rain, dominates, and the receiver is linear."
    return [
        Panel(tab, "Exceedance of I/N", lambda: _i_over_n_curve(inputs, result), passing, overlay=True),
        Panel(tab, "Exceedance of FDP", lambda: _fdp_curve(inputs, result), limits, overlay=True),
    ]


def shown_rows(levels_db: Floats, most: int) -> NDArray[np.intp]:
    """An even sample of the receivers that see a satellite, and the worst of them all."""
    seen = np.flatnonzero(np.isfinite(levels_db))
    if seen.size <= most:
        return seen
    worst = np.argpartition(levels_db, -most // 30)[-most // 30 :]
    # Not every nth row, which would beat against the grid of a site.
    return np.union1d(np.random.default_rng(0).choice(seen, most - worst.size, replace=False), worst)


def _scatter(inputs: StudyInputs, detail: Detail, by_azimuth: bool) -> go.Figure:
    sample = detail.sample
    rows = shown_rows(sample.i_over_n_db, MOST_POINTS)
    figure = chart("Antenna azimuth (°)" if by_azimuth else "Arrival angle of the strongest satellite (°)", "I/N (dB)")
    figure.add_scatter(
        x=(sample.receivers.azimuth_deg[rows] % 360 if by_azimuth else sample.arrival_deg[rows]).round(2),
        y=sample.i_over_n_db[rows].round(2),
        mode="markers",
        name=detail.population.receivers.capitalize(),
        marker={"color": BLUE, "size": 4 if rows.size > 500 else 6, "opacity": 0.55},
        hovertemplate="%{x}°: %{y} dB<extra></extra>",
    )
    criterion(figure, "Criterion", y=inputs.i_over_n_criterion_db)
    return figure.update_xaxes(range=[0, 360], dtick=45) if by_azimuth else figure


def scatter_panels(inputs: StudyInputs, result: Result[Detail]) -> list[Panel]:
    detail = result.detail
    count = len(detail.sample.receivers)
    thinning = f"A sample of the {figure_text(count, 0)}, with the worst added." if count > MOST_POINTS else ""
    use = "It shows which part of the mask causes the highest levels."
    return [
        Panel("Scatter", "I/N against azimuth", lambda: _scatter(inputs, detail, True), thinning),
        Panel("Scatter", "I/N against arrival angle", lambda: _scatter(inputs, detail, False), use),
    ]


def _pfd_unit(mask: Mask) -> str:
    return f"dB(W/(m² · {'MHz' if mask.bandwidth_khz == 1000 else f'{mask.bandwidth_khz:g} kHz'}))"


def _masks(detail: Detail) -> go.Figure:
    given = detail.sample.link.mask
    figure = chart("Arrival angle (°)", f"Pfd, {_pfd_unit(given)}")
    reduced = f"Reduced by {figure_text(detail.outcome.reduction_db, 2)} dB"
    for mask, name, colour in ((given, "Mask", BLUE), (detail.reduced, reduced, GREEN)):
        if mask:
            angles, levels = np.array([(0, mask.points[0][1]), *mask.points, (90, mask.points[-1][1])]).T
            figure.add_scatter(x=angles, y=levels, name=name, mode="lines", line_color=colour)
    return figure.update_xaxes(range=[0, 90], dtick=15).update_layout(showlegend=True)


def _pattern(inputs: StudyInputs, result: Result[Detail]) -> go.Figure:
    antenna = result.detail.sample.link.antenna
    angles_deg, gains_dbi = result.tables["pattern"].to_numpy().T
    if not antenna.hub:
        figure = chart("Off-axis angle (°)", "Gain (dBi)")
        figure.add_scatter(x=angles_deg[1:], y=gains_dbi[1:], name="Gain", mode="lines")
        return figure.update_xaxes(type="log", range=[-1, 2.26], tickvals=[0.1, 0.3, 1, 3, 10, 30, 90, 180])
    figure = chart("Angle from the antenna's axis (°)", "Gain (dBi)")
    figure.add_scatter(x=angles_deg, y=gains_dbi, name="In elevation", mode="lines", showlegend=True)
    if antenna.upright:
        aside_deg, tilt_deg = np.arange(-180.0, 181), np.array(-inputs.downtilt_deg)
        round_dbi = antenna.upright(aside_deg, tilt_deg, result.detail.sample.typical_gain_dbi)
        figure.add_scatter(x=aside_deg, y=round_dbi, name="In azimuth", mode="lines")
    return figure


def _low_angles(detail: Detail) -> go.Figure:
    figure = chart("Arrival angle (°)", "Loss (dB)")
    link, angles_deg = detail.sample.link, np.linspace(0, 30, 241)
    if len(link.gases) > 1:
        for loss, name in zip(link.gases, ("below 22.5°", "22.5° to 45°", "from 45°"), strict=True):
            figure.add_scatter(x=angles_deg, y=loss(angles_deg), name=f"Gases, latitudes {name}", mode="lines")
    if link.rain:
        figure.add_scatter(
            x=angles_deg, y=link.rain(angles_deg, 0 * angles_deg), name="Rain, on the axis", mode="lines"
        )
    return figure.update_layout(showlegend=True)


def _trade(inputs: StudyInputs, result: Result[Detail]) -> go.Figure:
    mask = result.detail.sample.link.mask
    frame = result.tables["trade"] if inputs.trade else trade.trade_frame(inputs, mask, no_progress)
    figure = chart(f"Level up to 5°, {_pfd_unit(mask)}", f"Level from 25°, {_pfd_unit(mask)}", 440)
    figure.add_scatter(
        x=frame["low_in_bandwidth_dbw_m2"],
        y=frame["high_in_bandwidth_dbw_m2"],
        name="Just meets the criteria",
        mode="lines+markers",
        line={"color": GREEN},
        marker={"size": 10},
        hovertemplate="%{x:.2f} and %{y:.2f}<extra></extra>",
    )
    marks = {"Your mask": (trade.levels(mask), BLUE, "circle-open")}
    if name := preset_for(float(inputs.frequencies_ghz()[0])):
        to_bandwidth_db = 10 * math.log10(mask.bandwidth_khz / PRESETS[name].bandwidth_khz)
        low, high = np.add(trade.levels(PRESETS[name]), to_bandwidth_db)
        marks[PRESETS[name].label] = ((low, high), RED, "diamond")
    for label, ((low, high), colour, symbol) in marks.items():
        marker = {"color": colour, "symbol": symbol, "size": 11 if symbol == "diamond" else 18}
        figure.add_scatter(x=[low], y=[high], name=label, mode="markers", marker=marker, hoverinfo="x+y")
    return figure


def _trade_panels(tab: str, inputs: StudyInputs, result: Result[Detail]) -> list[Panel]:
    is_quick = inputs.trade or TRADE_RUNS * seconds(inputs) < QUICK_TRADE_S
    if not (is_quick and trade.has_one_mask(result.detail.sample) and math.isfinite(result.margin_db)):
        return []
    caption = "Every pair on the curve, or below and left of it, meets the criteria. Click a point to use it."
    title = "The trade between low and high angles"

    def use(point: Mapping[str, Any]) -> Mapping[str, object]:
        mask = trade.with_levels(result.detail.sample.link.mask, point["x"], point["y"])
        return inputs.changes_to(mask) if point["curve_number"] == 0 else {}

    return [Panel(tab, title, lambda: _trade(inputs, result), caption, wide=True, on_click=use)]


def model_panels(inputs: StudyInputs, result: Result[Detail]) -> list[Panel]:
    detail = result.detail
    tab, link = "Mask and antenna", detail.sample.link
    caption = "The reduced mask just meets the criteria." if detail.reduced else "The mask needs no reduction."
    if not trade.has_one_mask(detail.sample):
        caption += " This is the common mask of most receivers; with several, there is no one trade of levels to show."
    elif not inputs.trade and not _trade_panels(tab, inputs, result) and math.isfinite(result.margin_db):
        caption += " For the trade between low and high angles in a study this large, tabulate it under Criteria."
    panels = [
        *_trade_panels(tab, inputs, result),
        Panel(tab, "The pfd mask", lambda: _masks(detail), caption),
        Panel(tab, "The antenna pattern", lambda: _pattern(inputs, result), overlay=True),
    ]
    if len(link.gases) > 1 or link.rain:
        panels.append(Panel(tab, "Losses at low angles", lambda: _low_angles(detail)))
    return panels
