"""Figures of f1107.routes."""

import numpy as np
import shapely

from sharing.f1107.results import figures as charts
from sharing.f1107.results.assembly import Detail
from sharing.f1107.results.figures import Layers, framed, orbit_map, source_panels, worst_markers
from sharing.f1107.routes.inputs import RoutesInputs
from sharing.figures.maps import Area, Line, Map, Markers
from sharing.figures.panel import Panel
from sharing.figures.style import BLUE, GREY, ORANGE, thinned
from sharing.model.result import Result, figure_text

ROUTES_DRAWN = 300


def _routes(inputs: RoutesInputs, result: Result[Detail]) -> Layers:
    """Return the test area and the first routes, coloured by their FDP. A route of one receiver is a marker."""
    routes = result.tables["routes"].head(ROUTES_DRAWN)
    receivers = result.detail.sample.scene.receivers
    hops = routes["hops"].to_numpy()
    starts = routes[["start_latitude_deg", "start_longitude_deg"]].to_numpy()
    firsts = inputs.directions * (np.cumsum(hops) - hops)
    above = routes["fdp_percent"] > inputs.fdp_criterion_percent
    shape = result.detail.outline
    layers: Layers = [] if shape is None or shape.is_empty else [Area("Test area", shape, GREY, 0.12)]
    for name, chosen, colour in (("FDP within the criterion", ~above, BLUE), ("FDP above it", above, ORANGE)):
        rows = np.flatnonzero(chosen)
        if not rows.size:
            continue
        if inputs.hops[1] == 1:
            labels = [f"FDP {figure_text(fdp)} %" for fdp in routes["fdp_percent"].iloc[rows]]
            layers.append(Markers(name, starts[rows, 0], starts[rows, 1], colour, 6, labels))
            continue
        points = []
        for row in rows:
            sites = receivers[firsts[row] : firsts[row] + hops[row]]
            points += [starts[row], *np.column_stack([sites.latitude_deg, sites.longitude_deg]), (np.nan, np.nan)]
        layers.append(Line(name, np.array(points)[:, 0], np.array(points)[:, 1], colour))
    return layers


def _routes_map(inputs: RoutesInputs, result: Result[Detail]) -> Map:
    detail = result.detail
    receivers = detail.sample.scene.receivers
    spread = receivers[np.append(thinned(len(receivers), 2000), detail.sample.i_over_n_db.argmax())]
    outline = shapely.get_coordinates(detail.outline) if inputs.country == "none" else np.empty((0, 2))
    latitudes = np.append(spread.latitude_deg, outline[:, 1])
    longitudes = np.append(spread.longitude_deg, outline[:, 0])
    return framed([*_routes(inputs, result), *worst_markers(result)], latitudes, longitudes)


def panels(inputs: RoutesInputs, result: Result[Detail]) -> list[Panel]:
    """Return the study's charts and maps."""
    scene = result.detail.sample.scene
    count = figure_text(inputs.routes, 0)
    restarted = figure_text(result.summary["routes_restarted"], 0)
    drawn = f"The first {ROUTES_DRAWN} of {count} routes" if inputs.routes > ROUTES_DRAWN else "Every route"
    caption = f"{drawn}, and the worst receivers of all. Routes started afresh: {restarted}."
    arc = "Satellites are drawn at the points beneath them."
    return [
        *charts.exceedance_panels("Results", inputs, result),
        Panel("Results", "The test area and its routes", lambda: _routes_map(inputs, result), caption, wide=True),
        Panel("GSO arc", "The visible GSO arc", lambda: orbit_map(scene, _routes(inputs, result)), arc, wide=True),
        *source_panels("GSO arc", result),
        *charts.scatter_panels(inputs, result),
        *charts.model_panels(inputs, result),
    ]
