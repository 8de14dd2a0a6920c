"""The charts and the map of sa1154.system."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import plotly.graph_objects as go

from sharing.figures.maps import Layer, Line, Map, Markers, verdict_markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, PURPLE, SERIES, SKY, chart, criterion, plain, thinned
from sharing.model.result import Result
from sharing.radio.orbits import DAY_S, ground_track_deg, nodal_period_s
from sharing.radio.sphere import coordinates_deg
from sharing.radio.units import Floats, floats, to_db
from sharing.sa1154.common.figures import criterion_point, percent_axis
from sharing.sa1154.common.protection import CRITERIA, UPPER_BAND, Band
from sharing.sa1154.common.sky import EarthStation, Relay
from sharing.sa1154.system.assessment import Victims
from sharing.sa1154.system.inputs import SystemInputs
from sharing.sa1154.system.links import RelayLink, TrackingLink
from sharing.sa1154.system.outcome import Outcome
from sharing.sa1154.system.spacecraft import FlownOrbit, GeostationaryOrbit, MovingOrbit

_COLOURS = dict(zip(CRITERIA, SERIES, strict=False))
_REVOLUTIONS = 3
_MOST_TRACKS = 10
_MOST_CAPTIONS = 10
_MOST_MAPPED_TRANSMITTERS = 20_000
_MOST_MAPPED_SAMPLES = 2000
_NAMED_SYSTEMS = 5


def _margin_by_channel(result: Result[Outcome], band: Band) -> go.Figure:
    """Draw a level stroke across each channel of a band, for each of its criteria."""
    figure = chart("Frequency (MHz)", "Margin (dB)")
    for clause, rows in result.tables["channels"].groupby("criterion"):
        rule = CRITERIA[str(clause)]
        if rule.band != band:
            continue
        gap = np.full(len(rows), np.nan)  # breaks the line between channels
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
    """Draw the share of time for which each level is exceeded, at each criterion's worst victim."""
    figure = chart("Interference over the criterion (dB)", "Time exceeded (%)")
    for rule, closeup in outcome.closeups.items():
        ranks = thinned(closeup.ratios.size, 400, keep_head=True)
        figure.add_scatter(
            x=to_db(closeup.ratios[ranks]),
            y=100 * (ranks + 1) / closeup.total,
            name=f"Recommends {rule.clause}",
            mode="lines",
            line={"color": _COLOURS[rule.clause]},
        )
    criterion_point(figure)
    return percent_axis(figure, 0.001)


def _shares(result: Result[Outcome]) -> go.Figure:
    """Draw a stacked bar of the systems' shares for each criterion. The smaller systems are taken together."""
    table = result.tables["systems"]
    largest = table.groupby("system")["share_percent"].sum().nlargest(_NAMED_SYSTEMS).index
    table = table.assign(system=table["system"].where(table["system"].isin(largest), "All others"))

    figure = chart("Share of the interference (%)", "", 260)
    for system, rows in table.groupby("system", sort=False):
        shares = rows.groupby("criterion")["share_percent"].sum()
        labels = [f"Recommends {clause}" for clause in shares.index]
        figure.add_bar(x=shares.to_numpy(), y=labels, name=plain(system), orientation="h")
    figure.update_layout(barmode="stack", showlegend=True, legend_traceorder="normal")
    return figure.update_yaxes(autorange="reversed")


def _ground_track_deg(orbit: MovingOrbit, through_km: Floats) -> tuple[Floats, Floats]:
    """Return the latitudes and longitudes of a few revolutions.

    A circular orbit is placed so that it passes as near as it can to the position `through_km`.
    """
    turns = np.linspace(-_REVOLUTIONS / 2, _REVOLUTIONS / 2, 120 * _REVOLUTIONS)
    if isinstance(orbit, FlownOrbit):
        return coordinates_deg(orbit.elements.position_km(turns * DAY_S / orbit.elements.mean_motion_rev_day))

    # sin(latitude) = sin(inclination) · sin u gives the phase u, and the longitude then gives the node.
    latitude_deg, longitude_deg = coordinates_deg(through_km)
    inclination_sine = max(np.sin(np.radians(orbit.inclination_deg)), 1e-9)
    phase_deg = np.degrees(np.arcsin(np.clip(np.sin(np.radians(latitude_deg)) / inclination_sine, -1, 1)))
    shape = orbit.altitude_km, orbit.inclination_deg
    _, from_node_deg = ground_track_deg(*shape, 0, 0, phase_deg)
    return ground_track_deg(*shape, turns * nodal_period_s(*shape), longitude_deg - from_node_deg, phase_deg)


def _spacecraft_layers(outcome: Outcome) -> Iterator[Layer]:
    """Yield the tracks of the added spacecraft and of the worst one, and where that one is in the worst of the time."""
    worst_orbit = outcome.victims[0].orbit if outcome.victims else None
    worst_km = outcome.closeups[outcome.victims[0].criterion].worst.position_km if outcome.victims else np.empty((3, 0))
    through_km = worst_km.mean(axis=1) if worst_km.size else floats([1, 0, 0])

    added = [orbit for orbit in outcome.sky.orbits if orbit.is_added]
    for orbit in added[:_MOST_TRACKS]:
        track_deg = _ground_track_deg(orbit, through_km)
        yield Line(f"Added: {orbit.label}", *track_deg, PURPLE, 2)
    if worst_orbit and worst_orbit not in added[:_MOST_TRACKS] and not isinstance(worst_orbit, GeostationaryOrbit):
        yield Line(f"Track: {worst_orbit.label}", *_ground_track_deg(worst_orbit, through_km), SKY, 1)
    if worst_km.size:
        places_deg = coordinates_deg(worst_km.T[:_MOST_MAPPED_SAMPLES])
        yield Markers("The spacecraft, in the worst 0.1 % of the time", *places_deg, ORANGE, 3)


def _relay_markers(name: str, relays: Sequence[Relay], colour: str, size: float) -> Markers:
    latitudes_deg = [relay.latitude_deg for relay in relays]
    longitudes_deg = [relay.longitude_deg for relay in relays]
    labels = [f"{relay.place} ({relay.network})" for relay in relays]
    return Markers(name, latitudes_deg, longitudes_deg, colour, size, labels, symbol="triangle-up")


def _station_markers(stations: Sequence[EarthStation], is_added: bool) -> Markers:
    """Return earth stations for a map. Those that the user added are larger, and a few of them have their names."""
    return Markers(
        "Added earth stations" if is_added else "Earth stations",
        [station.latitude_deg for station in stations],
        [station.longitude_deg for station in stations],
        PURPLE if is_added else BLUE,
        12 if is_added else 6,
        [station.name if is_added else station.label for station in stations],
        symbol="square",
        captioned=is_added and len(stations) <= _MOST_CAPTIONS,
    )


def station_layers(sky: Victims, with_known: bool) -> Iterator[Layer]:
    """Yield the earth stations that the user added, and the known ones if asked."""
    known_stations = sky.stations[len(sky.added_stations) :]
    if known_stations and with_known:
        yield _station_markers(known_stations, is_added=False)
    if sky.added_stations:
        yield _station_markers(sky.added_stations, is_added=True)


def _receiver_layers(outcome: Outcome) -> Iterator[Layer]:
    """Yield the relays and the earth stations. What the user added stands out."""
    sky = outcome.sky
    if known_relays := [relay for relay in sky.relays if relay not in sky.added_relays]:
        yield _relay_markers("Relays", known_relays, GREY, 7)
    if sky.added_relays:
        yield _relay_markers("Added relays", sky.added_relays, PURPLE, 15)
    for worst in outcome.victims[:1]:
        if isinstance(worst.link, RelayLink | TrackingLink):
            yield _relay_markers("The worst relay", [worst.link.relays[worst.receiver]], ORANGE, 10)

    yield from station_layers(sky, with_known=UPPER_BAND in outcome.assessments)


def _transmitter_layers(outcome: Outcome) -> list[Markers]:
    """Return the transmitters, coloured by the margin on their channels. Of a long list the worst are shown."""
    margins_db = outcome.row_margins_db()
    shown = np.argsort(margins_db, kind="stable")[:_MOST_MAPPED_TRANSMITTERS]
    statuses = np.select([margins_db < 0, margins_db >= 0], ["fail", "pass"], "unjudged")[shown]
    rows = outcome.rows.iloc[shown]
    names = {"fail": "Transmitters that exceed", "pass": "Transmitters that comply", "unjudged": "Not judged"}
    labels = rows["name"].tolist()
    return verdict_markers(rows["latitude_deg"], rows["longitude_deg"], statuses.tolist(), labels, names=names)


def _map(outcome: Outcome) -> Map:
    return Map([*_spacecraft_layers(outcome), *_receiver_layers(outcome), *_transmitter_layers(outcome)])


def panels(_inputs: SystemInputs, result: Result[Outcome]) -> Iterator[Panel]:
    """Yield the margins by channel and by time, the systems' shares where there are several, and the map."""
    outcome = result.detail
    for band in outcome.assessments:
        draw = partial(_margin_by_channel, result, band)
        yield Panel(
            "Margins", f"Margin by channel, {band.label}", draw, "At each channel's worst victim.", overlay=True
        )
    if outcome.victims:
        caption = "At each criterion's worst victim, on its worst channel."
        yield Panel("Margins", "How often a level is exceeded", partial(_exceedance, outcome), caption, overlay=True)
        if outcome.rows["system"].nunique() > 1:
            yield Panel("Margins", "Each system's share", partial(_shares, result), caption)
    yield Panel("Map", "Transmitters, ground tracks, relays and earth stations", partial(_map, outcome), wide=True)
