"""Figures of bo1898.border."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
import shapely

from sharing.bo1898.border.assessment import Assessment, Finding
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.one_row import as_a_study_of_its_own
from sharing.bo1898.border.survey import Detail, Shown, Survey
from sharing.bo1898.border.tables import contoured
from sharing.bo1898.common.criterion import PFD_UNIT
from sharing.bo1898.common.figures import profile_caption, profile_chart
from sharing.figures.maps import Area, Field, Heights, Layer, Line, Map, Markers, map_round, verdict_markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, chart, criterion, plain
from sharing.geo.plane import Plane, area_of
from sharing.geo.terrain import Terrain
from sharing.model.result import Result, figure_text
from sharing.radio import p452
from sharing.words import shortened

_DETAIL_DEG = 0.0003
_MOST_RELIEF_TILES = 30  # relief over a whole country would unpack every tile again
_MOST_BARS = 25
_TERRITORY_COLOURS = (PURPLE, SKY, GREEN, GREY)
_OVER = "Over the limit"
_WITHIN = "Within the limit"
_REGION_2 = "Region 2, not judged"
_COLOURS = {_OVER: RED, _WITHIN: GREEN, _REGION_2: GREY}


def _kind(finding: Finding) -> str:
    """Return a worst point's entry in a legend."""
    if finding.territory.in_region_2:
        return _REGION_2
    return _OVER if finding.margin_db < 0 else _WITHIN


def _markers(inputs: BorderInputs, item: Assessment) -> list[Layer]:
    """Mark a station, the worst point of each territory, and the places of a complaint."""
    layers: list[Layer] = []
    for kind, colour in _COLOURS.items():
        if findings := [finding for finding in item.findings if _kind(finding) == kind]:
            latitudes_deg = [finding.latitude_deg for finding in findings]
            longitudes_deg = [finding.longitude_deg for finding in findings]
            labels = [f"{finding.territory.name}: margin {figure_text(finding.margin_db)} dB" for finding in findings]
            name = f"Worst point: {kind[0].lower()}{kind[1:]}"
            layers.append(Markers(name, latitudes_deg, longitudes_deg, colour, 11, labels, symbol="triangle-up"))
    station = item.station
    layers.append(Markers("Station", [station.latitude_deg], [station.longitude_deg], BLUE, 11, [station.name]))
    return [*layers, *_places(inputs)]


def _places(inputs: BorderInputs) -> list[Layer]:
    """Mark the places at which the stations are ranked."""
    if not inputs.points:
        return []
    frame = inputs.points.frame
    labels = frame["name"].tolist() if "name" in frame else []
    return [Markers("Given place", frame["latitude_deg"], frame["longitude_deg"], PURPLE, 10, labels, symbol="square")]


def _neighbours(shown: Shown) -> list[Layer]:
    """Shade the very shapes that were examined: the nearest to the limit by name, and the rest together."""
    shapes = defaultdict[str, list[shapely.MultiPolygon]](list)
    for finding in sorted(shown.assessment.findings, key=lambda finding: finding.margin_db):
        territory = finding.territory
        name = f"{territory.name} (Region 2)" if territory.in_region_2 else territory.name
        if name not in shapes and len(shapes) >= len(_TERRITORY_COLOURS) - 1:
            name = "Other territory"
        shapes[name].append(shown.scene.territories[territory])
    return [
        Area(name, area_of(shapely.union_all(parts).simplify(_DETAIL_DEG)), colour, 0.15)
        for (name, parts), colour in zip(shapes.items(), _TERRITORY_COLOURS, strict=False)
    ]


def _round_the_station(inputs: BorderInputs, survey: Survey, item: Assessment, layers: list[Layer], km: float) -> Map:
    """Put layers under a station's markers, on a map that reaches `km` from it and holds its worst point."""
    station = item.station
    km = max([km, *(1.1 * finding.place.distance_km for finding in item.findings[:1])])
    terrain = survey.setting.terrain
    return map_round(
        [*layers, *_markers(inputs, item)],
        station.latitude_deg,
        station.longitude_deg,
        km,
        pick=("latitude_deg", "longitude_deg") if inputs.stations is None else None,
        relief=terrain.height_m if terrain else None,
    )


def _contour_map(inputs: BorderInputs, survey: Survey, shown: Shown) -> Map:
    """Map the area in which the limit is exceeded, with the neighbours, the beam and the worst path."""
    item = shown.assessment
    reach = shown.scene.reach
    plane = Plane(item.station.latitude_deg, item.station.longitude_deg)
    layers = _neighbours(shown)
    if reach.contour is not None:
        layers.append(Area(f"Pfd above {figure_text(inputs.limit_dbw_m2_mhz)}", reach.contour, RED, 0.35))
    layers.append(Line("Search radius", *plane.place_deg(np.arange(0, 361, 2), inputs.radius_km), GREY, 1, True))
    if item.station.is_directional:
        layers.append(
            Line("Beam axis", *plane.place_deg(item.station.azimuth_deg, [0, inputs.radius_km]), BLUE, 1, True)
        )

    # The view holds the contour, the worst point, and any other that comes within 20 dB of the limit.
    shown_km = 1.05 * inputs.radius_km
    if item.findings:
        worst = item.findings[0].place
        layers.append(Line("Worst path", *plane.place_deg(worst.azimuth_deg, [0, worst.distance_km]), ORANGE, 2))
        notable_km = [finding.place.distance_km for finding in item.findings if finding.margin_db < 20]
        shown_km = min(shown_km, 1.3 * max(5, reach.reach_km.max(), worst.distance_km, *notable_km))
    return _round_the_station(inputs, survey, item, layers, shown_km)


def _pfd_map(inputs: BorderInputs, survey: Survey, shown: Shown) -> Map:
    """Map the pfd in bands of 10 dB about the limit."""
    station = shown.assessment.station
    scene = shown.scene
    limit = inputs.limit_dbw_m2_mhz
    levels = [limit + step_db for step_db in range(-30, 31, 10)]
    closed = np.r_[: len(scene.pfd_dbw_m2_mhz), 0]  # the first bearing again closes the circle
    plane = Plane(station.latitude_deg, station.longitude_deg)
    positions_deg = plane.place_deg(scene.grid.azimuth_deg[closed], scene.grid.distance_km[closed])
    field = Field(
        f"Pfd, {PFD_UNIT}", *positions_deg, scene.pfd_dbw_m2_mhz[closed], levels, diverging=True, centre=limit
    )
    coloured_km = scene.grid.distance_km[scene.pfd_dbw_m2_mhz > levels[0]].max(initial=5)
    return _round_the_station(inputs, survey, shown.assessment, [field], 1.1 * min(inputs.radius_km, coloured_km))


def _status(inputs: BorderInputs, item: Assessment) -> str:
    """Return a station's status as `verdict_markers` takes it."""
    if item.only_region_2 or item.station.agreed:
        return "unjudged"
    if item.margin_db < 0:
        return "fail"
    return "info" if item.is_conditional(inputs.accept) else "pass"


def _label(item: Assessment) -> str:
    worst = item.as_computed
    if not worst.territory:
        return f"{item.station.name}: no territory judged within the radius"
    margin = f"{'at least ' if worst.is_bound else ''}{figure_text(worst.margin_db)} dB"
    return f"{item.station.name}: {margin} in {worst.territory}"


def relief_of(terrain: Terrain | None) -> Heights | None:
    """Return the heights for a wide map's shaded relief, unless there are none or too many."""
    return terrain.height_m if terrain and len(terrain.area) <= _MOST_RELIEF_TILES else None


def _list_map(inputs: BorderInputs, survey: Survey, shown: Shown) -> Map:
    """Map every station by its verdict. A click opens one as a study of its own."""
    stations = [item.station for item in survey.stations]
    latitudes_deg = [station.latitude_deg for station in stations]
    longitudes_deg = [station.longitude_deg for station in stations]
    areas = [reach.contour for _, reach in contoured(survey, shown) if reach.contour is not None]
    exceeded = Area(f"Pfd above {figure_text(inputs.limit_dbw_m2_mhz)}", area_of(shapely.union_all(areas)), RED, 0.2)
    markers = verdict_markers(
        latitudes_deg,
        longitudes_deg,
        [_status(inputs, item) for item in survey.stations],
        [_label(item) for item in survey.stations],
        lambda index: as_a_study_of_its_own(inputs, stations[index]),
        names={"info": "Conditional", "unjudged": "Agreed, or not judged"},
        shown=[station.row for station in stations].index(shown.assessment.station.row),
    )
    relief = relief_of(survey.setting.terrain)
    layers = [exceeded, *markers, *_places(inputs)]
    return map_round(layers, latitudes_deg, longitudes_deg, min(inputs.radius_km, 45), relief=relief)


def _margins(pairs: Sequence[tuple[Assessment, Finding]], with_stations: bool) -> go.Figure:
    """Chart the margin of each pair of station and territory, with whiskers for the border's error."""
    figure = chart("Margin (dB)", height=max(400, 22 * len(pairs) + 110))
    for kind, colour in _COLOURS.items():
        bars = {position: finding for position, (_, finding) in enumerate(pairs) if _kind(finding) == kind}
        moves_db = np.nan_to_num([finding.moved_margin_db - finding.margin_db for finding in bars.values()])
        if bars:
            figure.add_bar(
                x=[finding.margin_db for finding in bars.values()],
                y=list(bars),
                orientation="h",
                width=0.6,
                name=kind,
                marker_color=colour,
                hoverinfo="x+y",
                error_x={"array": np.maximum(moves_db, 0), "arrayminus": np.maximum(-moves_db, 0), "color": ORANGE},
            )
    labels = []
    for item, finding in pairs:
        territory = shortened(finding.territory.name, 28)
        labels.append(plain(f"{shortened(item.station.name, 20)} → {territory}" if with_stations else territory))
    criterion(figure, "Limit", x=0)
    figure.update_layout(barmode="overlay")
    return figure.update_yaxes(
        tickvals=list(range(len(pairs))), ticktext=labels, range=[max(len(pairs), 3) - 0.5, -0.5]
    )


def _along_the_bearing(inputs: BorderInputs, shown: Shown) -> go.Figure:
    """Chart the pfd against distance, on the bearing of the worst point."""
    distance_km = shown.scene.bearing.distance_km[0]
    drawn = distance_km >= inputs.radius_km / 500
    figure = chart("Distance (km)", f"Pfd, {PFD_UNIT}")
    pfd = shown.scene.bearing_pfd_dbw_m2_mhz[0]
    figure.add_scatter(x=distance_km[drawn], y=pfd[drawn], name=f"P.452-{inputs.edition}", line_color=BLUE)
    for finding in shown.assessment.findings[:1]:
        figure.add_scatter(
            x=[finding.place.distance_km],
            y=[finding.pfd_dbw_m2_mhz],
            name=plain(finding.territory.name),
            mode="markers",
            marker={"color": _COLOURS[_kind(finding)], "size": 11},
        )
    criterion(figure, "Limit", y=inputs.limit_dbw_m2_mhz)
    return figure


def _worst_path(shown: Shown) -> go.Figure:
    scene = shown.scene
    return profile_chart(scene.profile, scene.over_sea, p452.analyse(scene.profile, scene.parameters), scene.parameters)


def panels(inputs: BorderInputs, result: Result[Detail]) -> list[Panel]:
    survey = result.detail.survey
    shown = result.detail.shown
    if not shown:
        return []
    item = shown.assessment
    terrain = survey.setting.terrain
    edition = f"P.452-{inputs.edition}"
    is_list = len(survey.stations) > 1
    source = "" if inputs.stations is None else f" from {item.station.name}"
    caption = (
        f"{edition} over {terrain.label if terrain else 'smooth Earth'}, {inputs.rx_height_m:g} m above the ground, "
        f"for {inputs.time_percent:g} % of the time."
    )
    if terrain:
        caption += " Small patches between two bearings may be missing here, though not from the search."

    found = []
    if is_list:
        found.append(Panel("Map", "Each station's verdict", lambda: _list_map(inputs, survey, shown), wide=True))
    title = f"Where the pfd{source} exceeds the limit"
    found.append(Panel("Map", title, lambda: _contour_map(inputs, survey, shown), caption, wide=True))
    title = f"The pfd{source or ' round the station'}"
    found.append(Panel("Pfd map", title, lambda: _pfd_map(inputs, survey, shown), caption, wide=True))
    if item.findings:
        title = f"The path{source} to the worst point in {item.findings[0].territory.name}"
        tab = "Map" if terrain else "Charts"
        found.append(Panel(tab, title, lambda: _worst_path(shown), profile_caption(shown.scene.parameters), wide=True))
    title = f"Pfd{source} on the bearing {shown.scene.bearing.azimuth_deg[0, 0]:.1f}°"
    found.append(Panel("Charts", title, lambda: _along_the_bearing(inputs, shown), overlay=True))

    pairs = [(each, finding) for each in survey.stations for finding in each.findings]
    if pairs:
        least = sorted(pairs, key=lambda pair: pair[1].margin_db)[:_MOST_BARS]
        whiskers = "Whiskers show the border moved by its error, toward the other verdict."
        if len(pairs) > _MOST_BARS:
            whiskers += f" These are the {_MOST_BARS} least of {len(pairs)}."
        found.append(
            Panel("Charts", f"Margin in each territory ({edition})", lambda: _margins(least, is_list), whiskers)
        )
    return found
