"""Figures of sa1154.orbit."""

from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from sharing.figures.maps import Area, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, chart, criterion, plain, thinned
from sharing.geo.shapes import cap_area
from sharing.model.result import Result
from sharing.radio.orbits import DAY_S
from sharing.radio.sphere import destination_deg, distance_and_azimuth, horizon_arc_deg
from sharing.radio.units import EARTH_RADIUS_KM, Floats, floats, to_db
from sharing.sa1154.common.figures import EXCESS_TITLE, criterion_point, guidance_panels, percent_axis
from sharing.sa1154.common.terminal_antenna import is_directional
from sharing.sa1154.common.victims import STATION, TRACKING_LEO, TRACKING_RELAY, band_of, by_p452
from sharing.sa1154.common.wording import blank_infinite
from sharing.sa1154.orbit.inputs import OrbitInputs
from sharing.sa1154.orbit.simulation import Detail
from sharing.sa1154.orbit.table8 import UNKNOWN, geometries_text
from sharing.sa1154.orbit.terminals import Terminal

SHOWN_DB = 50  # of each exceedance curve, below its peak
LEAST_PERCENT = 1e-4


def _exceedance(detail: Detail) -> go.Figure:
    """Draw each case's share of time at or above each excess, with the point of the criterion."""
    figure = chart(EXCESS_TITLE, "Time at or above (%)")
    all_shares = [0.01, 1.0]
    for run, colour, width in zip(detail.runs, (BLUE, ORANGE), (3, 1.5), strict=True):
        levels, shares = run.tally.exceedance()
        shown = levels >= min(run.tally.peak_db - SHOWN_DB, -10)
        x = levels[shown]
        y = shares[shown]
        if x.size:  # No time is spent above the peak, so the curve falls to the axis there.
            x = np.append(run.tally.peak_db, x)
            y = np.append(min(y[0], LEAST_PERCENT), y)
        figure.add_scatter(x=x, y=y, mode="lines", line={"color": colour, "width": width}, name=run.case.label)
        all_shares.extend(shares)
    criterion_point(figure)
    levels = np.concatenate([trace.x for trace in figure.data])
    figure.update_xaxes(range=[levels.min() - 1, levels.max() + 2])
    return percent_axis(figure, max(min(all_shares), LEAST_PERCENT), max(all_shares))


def _round_the_peak_s(detail: Detail, orbits: float) -> tuple[Floats, float]:
    """Return times for a share of an orbit to each side of the run's highest step, and that step's time."""
    inputs = detail.simulation.inputs
    tally = detail.runs[0].tally
    peak_s = float(tally.top_steps[tally.top_ratios.argmax()] * inputs.step_s) if tally.top_steps.size else 0.0
    half_s = orbits * detail.simulation.spacecraft.period_s
    return np.maximum(peak_s + np.linspace(-half_s, half_s, 901), 0), peak_s


def _worst_pass(detail: Detail) -> go.Figure:
    """Draw the excess against time through the pass that holds the peak, with P.452's loss at its median."""
    case = detail.runs[0].case
    times_s, peak_s = _round_the_peak_s(detail, 0.2 if case is TRACKING_RELAY else 0.11)
    ratios = replace(detail.simulation, held_percent=50).ratios_at(case, times_s)
    figure = chart("Time from the peak (min)", EXCESS_TITLE)
    in_view = np.flatnonzero(ratios)
    span = slice(in_view[0], in_view[-1] + 1) if in_view.size else slice(None)
    minutes = (times_s[span] - peak_s) / 60
    figure.add_scatter(x=minutes, y=blank_infinite(to_db(ratios[span])), mode="lines", name=case.label)
    criterion(figure, "Criterion", y=0)
    return figure


def _beams(terminals: list[Terminal]) -> Line:
    """Return a short stroke along each terminal's azimuth."""
    start = np.array([(item.latitude_deg, item.longitude_deg, item.azimuth_deg) for item in terminals])
    latitude, longitude = destination_deg(start[:, :1], start[:, 1:2], start[:, 2:], [0, 700])
    gap = np.full((len(terminals), 1), np.nan)
    return Line("Beam", np.hstack([latitude, gap]).ravel(), np.hstack([longitude, gap]).ravel(), RED)


def _map(detail: Detail) -> Map:
    """Map the terminals, the victim, and the places under the spacecraft at which the levels are highest."""
    simulation = detail.simulation
    inputs = simulation.inputs
    case = detail.runs[0].case
    tally = detail.runs[0].tally
    here = simulation.terminals[0].latitude_deg, simulation.terminals[0].longitude_deg
    arc_deg = float(horizon_arc_deg(simulation.spacecraft.highest_km))

    # The spacecraft: its worst pass, and a dot for each of the highest steps.
    layers: list[Area | Line | Markers] = []
    if len(simulation.terminals) == 1 and case is not TRACKING_RELAY:
        layers.append(Area("Spacecraft above the horizon", cap_area(*here, arc_deg), GREY, 0.12))
    if tally.top_steps.size:
        layers.append(Line("The worst pass", *simulation.track_deg(_round_the_peak_s(detail, 0.15)[0]), BLUE))
    steps, ratios = (tally.mapped_steps, tally.mapped_ratios) if tally.exceeded else (tally.top_steps, tally.top_ratios)
    order = np.argsort(ratios)[thinned(ratios.size, 600)]
    track = simulation.track_deg(floats(steps[order] * inputs.step_s))
    if order.size:
        layers.append(Markers("Excess (dB)", *track, size=5, values=to_db(ratios[order])))

    # The terminals with their beams, and the victim.
    beams = [item for item in simulation.terminals[:200] if is_directional(inputs.pattern, item.gain_dbi)]
    if beams:
        layers.append(_beams(beams))
    places = [item.latitude_deg for item in simulation.terminals], [item.longitude_deg for item in simulation.terminals]
    layers.append(Markers("Terminal", *places, colour=RED, size=9, labels=[item.name for item in simulation.terminals]))
    if case is STATION:
        layers.append(Markers("Earth station", simulation.station_deg[:1], simulation.station_deg[1:], GREEN, 7))
    elif case in (TRACKING_LEO, TRACKING_RELAY):
        layers.append(Markers("Relay, overhead", [inputs.relay_latitude_deg], [inputs.relay_longitude_deg], PURPLE, 10))

    # The map holds all of those, and shows the whole world once they are far apart.
    farthest_km = distance_and_azimuth(*here, np.append(track[0], places[0]), np.append(track[1], places[1]))[0].max()
    radius_deg = 1.2 * max(float(np.degrees(farthest_km / EARTH_RADIUS_KM)), arc_deg)
    pick = ("latitude_deg", "longitude_deg") if inputs.terminals is None else None
    return Map(layers, *here, radius_deg if radius_deg < 75 else None, pick=pick)


def _event_lengths(result: Result[Detail]) -> go.Figure:
    """Draw a histogram of the events' lengths."""
    figure = chart("Length of the event (s)", "Events")
    figure.add_histogram(x=result.tables["events"]["duration_s"], nbinsx=30, marker_color=BLUE)
    return figure.update_layout(bargap=0.05)


def _event_times(result: Result[Detail]) -> go.Figure:
    """Draw each event's peak against the day on which it happens."""
    events = result.tables["events"]
    events = events.iloc[thinned(len(events))]
    figure = chart("Day of the run", "Peak excess (dB)")
    figure.add_scatter(x=events["start_s"] / DAY_S, y=events["max_excess_db"], mode="markers", name="Event")
    criterion(figure, "Criterion", y=0)
    return figure


def _table_8(result: Result[Detail], column: str, title: str) -> go.Figure:
    """Draw one of Table 8's two figures for each of its rows, as printed and as computed."""
    rows = result.tables["table-8"]
    figure = chart("Case and geometry", title)
    figure.add_bar(x=rows["case"], y=rows[f"printed_{column}"], name="Printed", marker_color=GREY)
    computed = {"name": "Assumed geometry", "marker_color": BLUE, "hovertext": rows["our_geometry"]}
    figure.add_bar(x=rows["case"], y=rows[f"our_{column}"], **computed)
    return figure.update_xaxes(type="category", showgrid=False)


def _channels(inputs: OrbitInputs, result: Result[Detail]) -> go.Figure:
    """Draw each listed terminal's channel and e.i.r.p. density, with the victim's frequency."""
    rows = result.tables["terminals"].head(500)
    density = rows["power_density_dbw_khz"] + rows["gain_dbi"]
    floor = density.min() - 10
    figure = chart("Frequency (MHz)", "E.i.r.p. density, dB(W/kHz)", height=320)
    figure.add_bar(
        x=rows["frequency_mhz"], y=density - floor, base=floor, width=rows["bandwidth_mhz"], name="Terminal",
        marker={"color": BLUE, "opacity": 0.6}, hovertext=[plain(name) for name in rows["name"]], hoverinfo="text+x",
    )  # fmt: skip
    criterion(figure, "Receiver's frequency", x=inputs.receiver_mhz)
    return figure.update_layout(barmode="overlay").update_xaxes(tickformat="d")


def panels(inputs: OrbitInputs, result: Result[Detail]) -> list[Panel]:
    """Return the study's figures, in the order of their tabs."""
    detail = result.detail
    exceeded = detail.runs[0].tally.exceeded
    where = "Where the criterion is exceeded" if exceeded else "Where the highest 0.1 % of levels occur"
    curve = "A criterion is met if its curve passes below and to the left of the diamond."
    median = " The loss is held at its median." if by_p452(inputs) and detail.runs[0].case is STATION else ""
    shown = [
        Panel("Result", "Share of time above each level", lambda: _exceedance(detail), curve, overlay=True),
        Panel(
            "Result", "The worst pass", lambda: _worst_pass(detail), "The line stops where nothing is in view." + median
        ),
        Panel("Result", where, lambda: _map(detail), "Each dot is the sub-satellite point at one step.", wide=True),
    ]
    if not any(run.tally.top_steps.size for run in detail.runs):  # the charts would be empty
        shown = shown[-1:]
    if inputs.table_8:
        geometries = f"{UNKNOWN} With the relay at 0° E, {geometries_text()}."
        no_match = "In case 3 the time is that near the peak. No match is claimed for case 4."
        shown += [
            Panel("Table 8", "Peak excess", lambda: _table_8(result, "excess_db", EXCESS_TITLE), geometries),
            Panel("Table 8", "Share of time", lambda: _table_8(result, "time_percent", "Time (%)"), no_match),
        ]
    if exceeded:
        shown += [
            Panel("Events", "How long they last", lambda: _event_lengths(result)),
            Panel("Events", "When they happen", lambda: _event_times(result)),
        ]
    if inputs.terminals is not None and "frequency_mhz" in inputs.terminals.frame:
        shown.append(Panel("Channels", "The terminals' channels", lambda: _channels(inputs, result), wide=True))
    return [*shown, *guidance_panels(result, band_of(inputs))]
