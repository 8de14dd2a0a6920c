"""The map of an area study: the permitted level in coloured bands, and the contour of the planned level."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from sharing.figures.maps import Area, Changes, Field, Heights, Layer, Map, Markers, map_round
from sharing.figures.panel import Panel
from sharing.figures.style import GREY, RED
from sharing.geo.cell_grid import Indices
from sharing.model.area.results import CELL_CAVEAT, AreaDetail, AreaMap, place_text
from sharing.model.result import Result, figure_text

_MOST_REGIONS = 4


def _layers(area_map: AreaMap) -> Iterator[Layer]:
    """Yield the bands, the area's outline and the part in which the planned level is not permitted."""
    grid = area_map.grid
    level = area_map.level
    if np.isfinite(area_map.permitted).any():
        title = f"{level.label}, {level.unit}"
        yield Field(title, *grid.axes_deg, area_map.raster, area_map.round_levels, within=grid.shape)
    yield Area("Area", grid.shape, GREY, opacity=0)
    if not area_map.restricted.is_empty:
        name = f"Planned {figure_text(level.planned)} {level.unit}: not permitted inside"
        yield Area(name, area_map.restricted, RED, opacity=0)


def _worst_cell(area_map: AreaMap) -> Iterator[Layer]:
    """Yield a marker on the cell with the lowest permitted level, if any cell has a limit."""
    worst = area_map.checked.worst
    if worst is not None and area_map.checked.margin_db[worst] < np.inf:
        grid = area_map.grid
        yield Markers(
            "Lowest permitted level",
            [grid.latitude_deg[worst]],
            [grid.longitude_deg[worst]],
            RED,
            size=11,
            labels=[area_map.checked.limited_by[worst]],
            symbol="diamond",
            on_click=lambda _index: area_map.case_of(worst),
        )


def _view(area_map: AreaMap, cells: Indices, own_layers: Sequence[Layer], relief: Heights | None) -> Map:
    """Return the map of some of the cells, on which a click opens a cell's case study."""
    grid = area_map.grid

    def open_cell(latitude_deg: float, longitude_deg: float) -> Changes:
        cell = grid.cell_at(latitude_deg, longitude_deg)
        return {} if cell is None else area_map.case_of(cell)

    layers = [*_layers(area_map), *own_layers, *_worst_cell(area_map)]
    view = map_round(layers, grid.latitude_deg[cells], grid.longitude_deg[cells], grid.cell_km, relief=relief)
    return replace(view, on_click=open_cell)


def area_panels(
    result: Result[AreaDetail[Any]], own_layers: Sequence[Layer] = (), relief: Heights | None = None, caption: str = ""
) -> Iterator[Panel]:
    """Yield the map of an area study, with the study's own layers on it, and one more for each far outlying region."""
    area_map = result.detail.area_map
    assert area_map, "the map is made when the result is checked"
    scale = "Contours are interpolated. The top band includes every higher level, and cells with no limit."
    caption = f"{caption} {CELL_CAVEAT} {scale}".strip()
    for rank, cells in enumerate(area_map.grid.regions()):
        if rank < _MOST_REGIONS or area_map.checked.worst in cells:
            title = area_map.level.label
            if rank:
                title += f": the outlying part at {place_text(area_map.grid, cells[len(cells) // 2])}"
            yield Panel("Map", title, partial(_view, area_map, cells, own_layers, relief), caption, wide=not rank)
