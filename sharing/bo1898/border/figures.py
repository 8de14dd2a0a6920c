"""Figures of bo1898.border."""

import numpy as np
import plotly.graph_objects as go
import shapely

from sharing.bo1898.border.assessment import Assessment, Finding
from sharing.bo1898.border.contour_files import contoured
from sharing.bo1898.border.inputs import BorderInputs
from sharing.bo1898.border.scene import Scene
from sharing.bo1898.border.stations import DIRECTIONAL, Station
from sharing.bo1898.border.study import Detail
from sharing.bo1898.criterion import PFD_UNIT
from sharing.bo1898.figures import add_ground, add_rays, profile_caption, profile_chart
from sharing.figures.maps import Area, Field, Layer, Line, Map, Markers, map_round, verdict_markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, chart, criterion, plain
from sharing.geo.plane import Plane, area_of
from sharing.model.result import Result, figure_text
from sharing.radio import p452

_DETAIL_DEG = 0.0003
_MOST_RELIEF_TILES = 30
_MOST_BARS = 25
_TERRITORY_COLOURS = (PURPLE, SKY, GREEN, GREY)
_PICK = ("latitude_deg", "longitude_deg")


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
            symbol="triangle-up",
        )
        for (name, colour), pairs in _findings_by_kind(_pairs(assessments)).items()
    ]
    stations = [item.station for item in assessments]
    latitudes, longitudes = [s.latitude_deg for s in stations], [s.longitude_deg for s in stations]
    return [*layers, Markers("Station", latitudes, longitudes, BLUE, 11, [s.name for s in stations])]


def _neighbours(item: Assessment, scene: Scene) -> list[Layer]:
    """The very shapes that were examined, the nearest to the limit by name and the rest together."""
    parts = dict[str, list[shapely.MultiPolygon]]()
    for finding in sorted(item.findings, key=lambda finding: finding.margin_db):
        name = finding.territory.name + " (Region 2)" * finding.territory.in_region_2
        name = name if name in parts or len(parts) < len(_TERRITORY_COLOURS) - 1 else "Other territory"
        parts.setdefault(name, []).append(scene.territories[finding.territory])
    return [
        Area(name, area_of(shapely.union_all(shapes).simplify(_DETAIL_DEG)), colour, 0.15)
        for (name, shapes), colour in zip(parts.items(), _TERRITORY_COLOURS, strict=False)
    ]


def _shown_km(inputs: BorderInputs, item: Assessment, scene: Scene) -> float:
    """Enough for the contour and the worst points that matter."""
    if not item.findings:
        return 1.05 * inputs.radius_km
    near = [finding for finding in item.findings if finding.margin_db < 20 or finding is item.findings[0]]
    farthest_km = max(5, scene.reach.reach_km.max(), *(finding.place.distance_km for finding in near))
    return float(min(1.05 * inputs.radius_km, 1.3 * farthest_km))


def _round_the_station(inputs: BorderInputs, detail: Detail, station: Station, layers: list[Layer], km: float) -> Map:
    terrain, pick = detail.survey.setting.terrain, _PICK if inputs.stations is None else None
    relief = terrain.height_m if terrain else None
    return map_round(layers, station.latitude_deg, station.longitude_deg, km, pick=pick, relief=relief)


def _contour_map(inputs: BorderInputs, detail: Detail, item: Assessment, scene: Scene) -> Map:
    station, radius_km = item.station, inputs.radius_km
    plane, layers = Plane(station.latitude_deg, station.longitude_deg), _neighbours(item, scene)
    if scene.reach.contour is not None:
        layers.append(Area(f"Pfd above {figure_text(inputs.limit_dbw_m2_mhz)}", scene.reach.contour, RED, 0.35))
    layers.append(Line("Search radius", *plane.place_deg(np.arange(0, 361, 2), radius_km), GREY, 1, True))
    if station.antenna in DIRECTIONAL:
        layers.append(Line("Beam axis", *plane.place_deg(station.azimuth_deg, [0, radius_km]), BLUE, 1, True))
    for finding in item.findings[:1]:
        path = plane.place_deg(finding.place.azimuth_deg, [0, finding.place.distance_km])
        layers.append(Line("Worst path", *path, ORANGE, 2))
    return _round_the_station(inputs, detail, station, [*layers, *_markers([item])], _shown_km(inputs, item, scene))


def _pfd_map(inputs: BorderInputs, detail: Detail, item: Assessment, scene: Scene) -> Map:
    station, limit = item.station, inputs.limit_dbw_m2_mhz
    ring = np.r_[: len(scene.pfd_dbw_m2_mhz), 0]  # the first bearing again closes the circle
    plane = Plane(station.latitude_deg, station.longitude_deg)
    place = plane.place_deg(scene.grid.azimuth_deg[ring], scene.grid.distance_km[ring])
    levels = [limit + step for step in range(-30, 31, 10)]
    field = Field(f"Pfd, {PFD_UNIT}", *place, scene.pfd_dbw_m2_mhz[ring], levels, diverging=True, centre=limit)
    shown_km = min(inputs.radius_km, max(5, scene.grid.distance_km[scene.pfd_dbw_m2_mhz > levels[0]].max(initial=0)))
    return _round_the_station(inputs, detail, station, [field, *_markers([item])], 1.1 * shown_km)


def _status(inputs: BorderInputs, item: Assessment) -> str:
    statuses = {"exceeds": "fail", "unsettled": "info", "not applicable": "unjudged", "complies": "pass"}
    return "info" if item.unsure(inputs.accept) else statuses[item.status]


def _label(item: Assessment) -> str:
    margin = f"{'at least ' * item.bounded}{figure_text(item.margin_db)} dB in {item.worst_territory}"
    return f"{item.station.name}: {margin if item.worst_territory else 'no territory judged within the radius'}"


def _list_map(inputs: BorderInputs, detail: Detail, shown: Assessment) -> Map:
    items, terrain = detail.survey.assessments, detail.survey.setting.terrain
    latitudes, longitudes = np.array([(item.station.latitude_deg, item.station.longitude_deg) for item in items]).T
    rows = [item.station.row for item in items]
    areas = [reach.contour for _, reach in contoured(detail.survey, detail.shown) if reach.contour is not None]
    over = Area(f"Pfd above {figure_text(inputs.limit_dbw_m2_mhz)}", area_of(shapely.union_all(areas)), RED, 0.2)
    markers = verdict_markers(
        latitudes,
        longitudes,
        [_status(inputs, item) for item in items],
        [_label(item) for item in items],
        lambda index: {"shown_row": rows[index] + 1},
        shown=rows.index(shown.station.row),
    )
    # Relief over a whole country would unpack every tile again.
    relief = terrain.height_m if terrain and len(terrain.area) <= _MOST_RELIEF_TILES else None
    return map_round([over, *markers], latitudes, longitudes, min(inputs.radius_km, 45), relief=relief)


def _margins(detail: Detail) -> go.Figure:
    pairs = sorted(_pairs(detail.survey.assessments), key=lambda pair: pair[1].margin_db)[:_MOST_BARS]
    figure = chart("Margin (dB)", height=max(400, 22 * len(pairs) + 110))
    rows = {id(finding): row for row, (_, finding) in enumerate(pairs)}
    for (name, colour), chosen in _findings_by_kind(pairs).items():
        moves = np.nan_to_num([finding.moved_margin_db - finding.margin_db for _, finding in chosen])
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
    many = len(detail.survey.assessments) > 1
    labels = [plain(f"{item.station.name[:20]} → " * many + finding.territory.name[:28]) for item, finding in pairs]
    criterion(figure, "Limit", x=0)
    figure.update_layout(barmode="overlay")
    return figure.update_yaxes(
        tickvals=list(range(len(pairs))), ticktext=labels, range=[max(len(pairs), 3) - 0.5, -0.5]
    )


def _along_the_bearing(inputs: BorderInputs, item: Assessment, scene: Scene) -> go.Figure:
    distance, pfd = scene.bearing.distance_km[0], scene.bearing_pfd_dbw_m2_mhz[0]
    shown = distance >= inputs.radius_km / 500
    figure = chart("Distance (km)", f"Pfd, {PFD_UNIT}")
    figure.add_scatter(x=distance[shown], y=pfd[shown], name=f"P.452-{inputs.edition}", line_color=BLUE)
    for finding in item.findings[:1]:
        marker = {"color": _kind(finding)[1], "size": 11}
        point = {"x": [finding.place.distance_km], "y": [finding.pfd_dbw_m2_mhz]}
        figure.add_scatter(**point, name=plain(finding.territory.name), mode="markers", marker=marker)
    criterion(figure, "Limit", y=inputs.limit_dbw_m2_mhz)
    return figure


def _worst_path(scene: Scene) -> go.Figure:
    figure = profile_chart()
    add_ground(figure, scene.profile, scene.link, scene.over_sea)
    add_rays(figure, p452.analyse(scene.profile, scene.link), scene.link)
    return figure


def panels(inputs: BorderInputs, result: Result[Detail]) -> list[Panel]:
    detail = result.detail
    if not detail.shown:
        return []
    (item, scene), terrain, edition = detail.shown, detail.survey.setting.terrain, f"P.452-{inputs.edition}"
    whose = f" from {item.station.name}" * (inputs.stations is not None)
    caption = (
        f"{edition} over {terrain.label if terrain else 'smooth Earth'}, {inputs.rx_height_m:g} m above the ground, "
        f"for {inputs.time_percent:g} % of the time."
    )
    caption += " Small patches between two bearings may be missing here, though not from the search." * bool(terrain)
    if terrain and len(detail.survey.assessments) > 1 and item.station.row + 1 != inputs.shown_row:
        caption += " Click this station in the map of stations for a finer contour."
    found = []
    if len(detail.survey.assessments) > 1:
        note = (
            "Click a station to open it below. An unsettled one complies only on our assumptions, or within the search."
        )
        found.append(Panel("Map", "Each station's verdict", lambda: _list_map(inputs, detail, item), note, wide=True))
    title = f"Where the pfd{whose} exceeds the limit"
    found.append(Panel("Map", title, lambda: _contour_map(inputs, detail, item, scene), caption, wide=True))
    title = f"The pfd round {item.station.name if whose else 'the station'}"
    found.append(Panel("Pfd map", title, lambda: _pfd_map(inputs, detail, item, scene), caption, wide=True))
    if item.findings:
        title = f"The path{whose} to the worst point in {item.findings[0].territory.name}"
        tab = "Map" if terrain else "Charts"
        found.append(Panel(tab, title, lambda: _worst_path(scene), profile_caption(scene.link), wide=True))
    title = f"Pfd{whose} on the bearing {scene.bearing.azimuth_deg[0, 0]:.1f}°"
    found.append(Panel("Charts", title, lambda: _along_the_bearing(inputs, item, scene), overlay=True))
    if count := len(_pairs(detail.survey.assessments)):
        whiskers = "Whiskers show the border moved by its error, toward the other verdict."
        whiskers += f" These are the {_MOST_BARS} least of {count}." * (count > _MOST_BARS)
        found.append(Panel("Charts", f"Margin in each territory ({edition})", lambda: _margins(detail), whiskers))
    return found
