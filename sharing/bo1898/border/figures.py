"""Figures of bo1898.border."""

import numpy as np
import plotly.graph_objects as go
import shapely

from sharing.bo1898.border.assessment import Assessment, Finding
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.stations import DIRECTIONAL
from sharing.bo1898.border.study import Detail
from sharing.bo1898.figures import add_ground, add_rays, profile_caption, profile_chart
from sharing.bo1898.limit.study import PFD_UNIT
from sharing.figures.maps import Area, Field, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, chart, criterion, plain
from sharing.geo.plane import area_of, disc
from sharing.model.result import Result, figure_text
from sharing.radio import p452
from sharing.radio.sphere import coordinates_deg, distance_and_azimuth, unit_vector

_KM_PER_DEG = 111.2
_MOST_BARS = 25
_TERRITORY_COLOURS = (PURPLE, SKY, GREEN, GREY)
_PICK = ("latitude_deg", "longitude_deg")

Layer = Area | Line | Markers | Field


def _kind(finding: Finding) -> tuple[str, str]:
    if finding.territory.in_region_2:
        return "Region 2, not judged", GREY
    return ("Over the limit", RED) if finding.margin_db < 0 else ("Within the limit", GREEN)


def _findings_by_kind(
    pairs: list[tuple[Assessment, Finding]],
) -> dict[tuple[str, str], list[tuple[Assessment, Finding]]]:
    kinds = dict.fromkeys(_kind(finding) for _, finding in pairs)
    return {kind: [pair for pair in pairs if _kind(pair[1]) == kind] for kind in kinds}


def _pairs(assessments: list[Assessment]) -> list[tuple[Assessment, Finding]]:
    return [(item, finding) for item in assessments for finding in item.findings]


def _markers(assessments: list[Assessment]) -> list[Layer]:
    layers: list[Layer] = [
        Markers(
            f"Worst point: {name[0].lower()}{name[1:]}",
            [finding.latitude_deg for _, finding in pairs],
            [finding.longitude_deg for _, finding in pairs],
            colour,
            11,
            [f"{f.territory.name}: margin {figure_text(f.margin_db)} dB ({item.station.name})" for item, f in pairs],
        )
        for (name, colour), pairs in _findings_by_kind(_pairs(assessments)).items()
    ]
    stations = [item.station for item in assessments]
    latitudes, longitudes = [s.latitude_deg for s in stations], [s.longitude_deg for s in stations]
    return [*layers, Markers("Station", latitudes, longitudes, BLUE, 11, [s.name for s in stations])]


def _neighbours(inputs: BorderInputs, assessments: list[Assessment]) -> list[Layer]:
    """The very shapes that were examined, the nearest to the limit by name and the rest together."""
    searched, parts = disc(inputs.radius_km), dict[str, list[shapely.MultiPolygon]]()
    for item, finding in sorted(_pairs(assessments), key=lambda pair: pair[1].margin_db):
        name = finding.territory.name + " (Region 2)" * finding.territory.in_region_2
        name = name if name in parts or len(parts) < len(_TERRITORY_COLOURS) - 1 else "Other territory"
        area = area_of(finding.territory.area & searched).simplify(inputs.radius_km / 2000)
        parts.setdefault(name, []).append(item.plane.unproject(area))
    return [
        Area(name, area_of(shapely.union_all(shapes)), colour, 0.15)
        for (name, shapes), colour in zip(parts.items(), _TERRITORY_COLOURS, strict=False)
    ]


def _shown_km(inputs: BorderInputs, item: Assessment) -> float:
    """Enough for the contour and the worst points that matter."""
    if not item.findings:
        return 1.05 * inputs.radius_km
    near = [finding for finding in item.findings if finding.margin_db < 20 or finding is item.findings[0]]
    farthest_km = max(5, item.reach_km.max(), *(finding.place.distance_km for finding in near))
    return float(min(1.05 * inputs.radius_km, 1.3 * farthest_km))


def _contour_map(inputs: BorderInputs, detail: Detail) -> Map:
    items = detail.assessments
    latitudes, longitudes = np.array([(item.plane.latitude_deg, item.plane.longitude_deg) for item in items]).T
    centre = [float(value) for value in coordinates_deg(unit_vector(latitudes, longitudes).sum(axis=0))]
    shown_km = [_shown_km(inputs, item) for item in items]
    radius_deg = (distance_and_azimuth(centre[0], centre[1], latitudes, longitudes)[0] + shown_km).max() / _KM_PER_DEG
    contour = area_of(shapely.union_all([item.contour for item in items]))
    layers = [
        *_neighbours(inputs, items),
        Area(f"Pfd above {figure_text(inputs.limit_dbw_m2_mhz)}", contour, RED, 0.35),
    ]
    if len(items) == 1:
        plane, station = items[0].plane, items[0].station
        layers.append(Line("Search radius", *plane.place_deg(np.arange(0, 361, 2), inputs.radius_km), GREY, 1, True))
        if station.antenna in DIRECTIONAL:
            layers.append(
                Line("Beam axis", *plane.place_deg(station.azimuth_deg, [0, inputs.radius_km]), BLUE, 1, True)
            )
    pick = _PICK if inputs.stations is None else None
    return Map([*layers, *_markers(items)], centre[0], centre[1], radius_deg if radius_deg < 80 else None, pick=pick)


def _pfd_map(inputs: BorderInputs, detail: Detail) -> Map:
    plane, scene, limit = detail.worst.plane, detail.scene, inputs.limit_dbw_m2_mhz
    ring = np.r_[: len(scene.pfd_dbw_m2_mhz), 0]  # the first bearing again closes the circle
    place = plane.place_deg(scene.grid.azimuth_deg[ring], scene.grid.distance_km[ring])
    levels = [limit + step for step in range(-30, 31, 10)]
    field = Field(f"Pfd, {PFD_UNIT}", *place, scene.pfd_dbw_m2_mhz[ring], levels, diverging=True, centre=limit)
    shown_km = min(inputs.radius_km, max(5, scene.grid.distance_km[scene.pfd_dbw_m2_mhz > levels[0]].max(initial=0)))
    pick = _PICK if inputs.stations is None else None
    layers = [field, *_markers([detail.worst])]
    return Map(layers, plane.latitude_deg, plane.longitude_deg, 1.1 * shown_km / _KM_PER_DEG, pick=pick)


def _margins(detail: Detail) -> go.Figure:
    pairs = sorted(_pairs(detail.assessments), key=lambda pair: pair[1].margin_db)[:_MOST_BARS]
    figure = chart("Margin (dB)", height=max(400, 22 * len(pairs) + 110))
    rows = {id(finding): row for row, (_, finding) in enumerate(pairs)}
    for (name, colour), chosen in _findings_by_kind(pairs).items():
        moves = np.array([finding.moved_margin_db - finding.margin_db for _, finding in chosen])
        figure.add_bar(
            x=[finding.margin_db for _, finding in chosen],
            y=[rows[id(finding)] for _, finding in chosen],
            orientation="h",
            width=0.6,
            name=name,
            marker_color=colour,
            hoverinfo="x+y",
            error_x={"array": np.maximum(moves, 0), "arrayminus": np.maximum(-moves, 0), "color": ORANGE},
        )
    many = len(detail.assessments) > 1
    labels = [plain(f"{item.station.name[:20]} → " * many + finding.territory.name[:28]) for item, finding in pairs]
    criterion(figure, "Limit", x=0)
    figure.update_layout(barmode="overlay")
    return figure.update_yaxes(
        tickvals=list(range(len(pairs))), ticktext=labels, range=[max(len(pairs), 3) - 0.5, -0.5]
    )


def _along_the_bearing(inputs: BorderInputs, detail: Detail) -> go.Figure:
    distance, pfd = detail.scene.bearing.distance_km[0], detail.scene.bearing_pfd_dbw_m2_mhz[0]
    shown = distance >= inputs.radius_km / 500
    figure = chart("Distance (km)", f"Pfd, {PFD_UNIT}")
    figure.add_scatter(x=distance[shown], y=pfd[shown], name=f"P.452-{inputs.edition}", line_color=BLUE)
    for finding in detail.worst.findings[:1]:
        marker = {"color": _kind(finding)[1], "size": 11}
        point = {"x": [finding.place.distance_km], "y": [finding.pfd_dbw_m2_mhz]}
        figure.add_scatter(**point, name=plain(finding.territory.name), mode="markers", marker=marker)
    criterion(figure, "Limit", y=inputs.limit_dbw_m2_mhz)
    return figure


def _worst_path(inputs: BorderInputs, detail: Detail) -> go.Figure:
    figure, profile, link = profile_chart(), detail.scene.profile, inputs.link(detail.worst.station)
    add_ground(figure, profile, link, detail.scene.over_sea)
    add_rays(figure, p452.analyse(profile, link), link)
    return figure


def panels(inputs: BorderInputs, result: Result[Detail]) -> list[Panel]:
    detail = result.detail
    worst, edition = detail.worst, f"P.452-{inputs.edition}"
    whose = f" from {worst.station.name}" * (inputs.stations is not None)
    ground = "over your terrain" if inputs.terrain else "over smooth Earth"
    caption = (
        f"{edition} {ground}, {inputs.rx_height_m:g} m above the ground, for {inputs.time_percent:g} % of the time."
    )
    caption += " Small patches between two bearings may be missing here, though not from the search." * bool(
        inputs.terrain
    )
    bearing = f"Pfd{whose} on the bearing {detail.scene.bearing.azimuth_deg[0, 0]:.1f}°"
    found = [
        Panel("Map", "Where the limit is exceeded", lambda: _contour_map(inputs, detail), caption, wide=True),
        Panel(
            "Pfd map",
            f"The pfd round {worst.station.name if whose else 'the station'}",
            lambda: _pfd_map(inputs, detail),
            caption,
            wide=True,
        ),
        Panel("Charts", bearing, lambda: _along_the_bearing(inputs, detail), overlay=True),
    ]
    if count := len(_pairs(detail.assessments)):
        whiskers = "Whiskers show the border moved by its error, toward the other verdict."
        whiskers += f" These are the {_MOST_BARS} least of {count}." * (count > _MOST_BARS)
        found.append(Panel("Charts", f"Margin in each territory ({edition})", lambda: _margins(detail), whiskers))
    if worst.findings:
        title = f"The path{whose} to the worst point in {worst.findings[0].territory.name}"
        note = profile_caption(inputs.link(worst.station))
        found.append(Panel("Charts", title, lambda: _worst_path(inputs, detail), note, wide=True))
    return found
