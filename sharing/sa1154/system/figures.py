"""The charts and the map of sa1154.system."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import plotly.graph_objects as go

from sharing.figures.maps import Layer, Line, Map, Markers, verdict_markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, PURPLE, SERIES, SKY, chart, criterion, plain, thinned
from sharing.model.result import Result
from sharing.radio.orbits import ground_track_deg, nodal_period_s
from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import Floats, to_db
from sharing.sa1154.common.figures import criterion_point, percent_axis
from sharing.sa1154.common.protection import CRITERIA, EARTH_STATION, EARTH_TO_SPACE, UPPER_BAND, Band
from sharing.sa1154.system.inputs import SystemInputs
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.spacecraft import CircularOrbit, Orbit

_COLOURS = dict(zip(CRITERIA, SERIES, strict=False))
_REVOLUTIONS = 3
_MAPPED_TRANSMITTERS = 20_000
_NAMED_SYSTEMS = 5


def _channels(result: Result[Outcome], band: Band) -> go.Figure:
    figure = chart("Frequency (MHz)", "Margin (dB)")
    for clause, rows in result.tables["channels"].groupby("criterion"):
        if (rule := CRITERIA[str(clause)]).band == band:
            gap = np.full(len(rows), np.nan)
            figure.add_scatter(
                x=np.column_stack([rows["low_mhz"], rows["high_mhz"], gap]).ravel(),
                y=np.column_stack([rows["margin_db"], rows["margin_db"], gap]).ravel(),
                name=f"{clause}: {rule.victim}",
                mode="lines+markers",
                marker={"size": 4},
                line={"color": _COLOURS[rule.clause], "width": 4},
            )
    criterion(figure, "Limit", y=0)
    return figure.update_xaxes(range=[band.low_mhz, band.high_mhz])


def _exceedance(outcome: Outcome) -> go.Figure:
    figure = chart("Interference over the criterion (dB)", "Time exceeded (%)")
    for finding, near in outcome.closeups.items():
        ranks, clause = thinned(near.ratios.size, 400, keep_head=True), finding.criterion.clause
        line = {"color": _COLOURS[clause]}
        figure.add_scatter(
            x=to_db(near.ratios[ranks]),
            y=100 * (ranks + 1) / near.total,
            name=f"Criterion {clause}",
            mode="lines",
            line=line,
        )
    criterion_point(figure)
    return percent_axis(figure, 0.001)


def _shares(result: Result[Outcome]) -> go.Figure:
    table = result.tables["systems"]
    largest = table.groupby("system")["share_percent"].sum().nlargest(_NAMED_SYSTEMS).index
    table = table.assign(system=table["system"].where(table["system"].isin(largest), "All others"))
    figure = chart("Share of the interference (%)", "", 260)
    for system, rows in table.groupby("system", sort=False):
        shares = rows.groupby("criterion")["share_percent"].sum()
        figure.add_bar(
            x=shares.to_numpy(),
            y=[f"Criterion {clause}" for clause in shares.index],
            name=plain(system),
            orientation="h",
        )
    return figure.update_layout(barmode="stack", showlegend=True, legend_traceorder="normal").update_yaxes(
        autorange="reversed"
    )


def _track_deg(orbit: Orbit, worst_km: Floats) -> tuple[Floats, Floats]:
    """A few revolutions; those of a circular orbit pass through its worst place."""
    turns = np.linspace(-_REVOLUTIONS / 2, _REVOLUTIONS / 2, 120 * _REVOLUTIONS)
    if not isinstance(orbit, CircularOrbit):
        return coordinates_deg(orbit.elements.position_km(turns * 86_400 / orbit.elements.mean_motion_rev_day))
    latitude, longitude = coordinates_deg(worst_km.mean(axis=1)) if worst_km.size else (np.zeros(()), np.zeros(()))
    reach = max(np.sin(np.radians(orbit.inclination_deg)), 1e-9)
    phase_deg = np.degrees(np.arcsin(np.clip(np.sin(np.radians(latitude)) / reach, -1, 1)))
    shape = orbit.altitude_km, orbit.inclination_deg
    node_deg = longitude - ground_track_deg(*shape, 0, 0, phase_deg)[1]
    return ground_track_deg(*shape, turns * nodal_period_s(*shape), node_deg, phase_deg)


def _layers(result: Result[Outcome]) -> Iterator[Layer]:
    outcome, found = result.detail, result.detail.assessment
    if outcome.victims:
        worst = outcome.victims[0]
        worst_km = outcome.closeups[worst.finding].worst_km
        for orbit in [orbit for orbit in found.orbits if orbit != worst.orbit and not isinstance(orbit, CircularOrbit)][
            :5
        ]:
            yield Line(f"Track: {orbit.label}", *_track_deg(orbit, worst_km), GREY, 1)
        yield Line(f"Track: {worst.orbit.label}", *_track_deg(worst.orbit, worst_km), SKY, 1)
        yield Markers("The spacecraft, in the worst 0.1 % of the time", *coordinates_deg(worst_km.T[:2000]), ORANGE, 3)
    if found.relays:
        longitudes, labels = [r.longitude_deg for r in found.relays], [f"{r.network}, {r.place}" for r in found.relays]
        yield Markers("Relays", np.zeros(len(labels)), longitudes, GREY, 7, labels, symbol="triangle-up")
        if outcome.victims and outcome.victims[0].finding.criterion not in (EARTH_TO_SPACE, EARTH_STATION):
            which = outcome.victims[0].listener
            yield Markers(
                "The worst relay", [0], [longitudes[which]], PURPLE, 13, [labels[which]], symbol="triangle-up"
            )
    if UPPER_BAND in found.emissions and found.stations:
        latitude, longitude = np.transpose([(item.latitude_deg, item.longitude_deg) for item in found.stations])
        yield Markers(
            "Earth stations", latitude, longitude, BLUE, 6, [item.label for item in found.stations], symbol="square"
        )
    margins_db = outcome.by_transmitter()
    rows = np.argsort(np.isnan(margins_db), kind="stable")[:_MAPPED_TRANSMITTERS]
    shown, statuses = (
        found.transmitters.iloc[rows],
        np.select([margins_db < 0, margins_db >= 0], ["fail", "pass"], "unjudged"),
    )
    names = {
        "fail": "Transmitters, over a criterion",
        "pass": "Transmitters, within the criteria",
        "unjudged": "Out of band",
    }
    yield from verdict_markers(
        shown["latitude_deg"], shown["longitude_deg"], statuses[rows].tolist(), shown["name"].tolist(), names=names
    )


def panels(_inputs: SystemInputs, result: Result[Outcome]) -> Iterator[Panel]:
    outcome = result.detail
    for band in outcome.assessment.emissions:
        yield Panel(
            "Margins",
            f"Margin by channel, {band.label}",
            partial(_channels, result, band),
            "At each channel's worst victim.",
            overlay=True,
        )
    if outcome.victims:
        caption = "At each criterion's worst victim, on its worst channel."
        yield Panel("Margins", "How often a level is exceeded", lambda: _exceedance(outcome), caption, overlay=True)
        yield Panel("Margins", "Each system's share", lambda: _shares(result), caption)
    yield Panel(
        "Map", "Transmitters, ground tracks, relays and earth stations", lambda: Map(list(_layers(result))), wide=True
    )
