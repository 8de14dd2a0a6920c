"""What every area study answers: its verdict, the permitted level of each cell, and the map as files."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, Self, TypeVar

import numpy as np
import pandas as pd
import shapely

from sharing.geo import contours, land
from sharing.geo.borders import borders_of
from sharing.geo.cell_grid import CellGrid
from sharing.model.area.inputs import AreaInputs
from sharing.model.result import Download, Heading, Headline, Notice, Result, Sheet, Verdict, figure_text, summary_frame
from sharing.model.verdicts.assumptions import Assumption, WorstCase
from sharing.model.verdicts.checks import Checks
from sharing.model.verdicts.permitted import permitted_change_db, rounded_down
from sharing.radio.units import Floats, floats

InputsT = TypeVar("InputsT", bound=AreaInputs)
OwnT = TypeVar("OwnT")

CELL_CAVEAT = "Each cell is judged at its centre. The ground between the centres can be worse."

_LEVEL_STEPS_DB = (1, 2, 5, 10, 20, 50, 100)
_MOST_BANDS = 8
_SHOWN_ABOVE_DB = 50  # over the planned level; anything higher falls in the map's top band
_NOTABLE_SHARE = 0.01  # of the area


@dataclass(frozen=True, eq=False)
class CellMargins:
    """Each cell's margin at the planned level, and in a few words the victim that sets it.

    The margin is infinite where no victim is affected. It is NaN where a cell is not judged, and `limited_by` then
    says why.
    """

    margin_db: Floats
    limited_by: Sequence[str]

    @property
    def worst(self) -> int | None:
        """The number of the cell with the least margin, or None where none is judged."""
        judged = np.flatnonzero(~np.isnan(self.margin_db))
        return int(judged[self.margin_db[judged].argmin()]) if len(judged) else None


@dataclass(frozen=True)
class MappedLevel:
    """The level that is mapped: its column in the table `cells`, its label, its unit and its planned value."""

    column: str
    label: str
    unit: str
    planned: float


@dataclass(frozen=True, eq=False)
class AreaMap:
    """The permitted level of each cell. `open_case` gives the inputs of the case study at a latitude and longitude."""

    grid: CellGrid
    level: MappedLevel
    checked: CellMargins  # under every alternative that can be computed
    open_case: Callable[[float, float], Mapping[str, object]]

    @cached_property
    def change_db(self) -> Floats:
        """Each cell's permitted change from the planned level."""
        return floats([permitted_change_db(margin_db) for margin_db in self.checked.margin_db.tolist()])

    @cached_property
    def permitted(self) -> Floats:
        """Each cell's permitted level, rounded to the safe side."""
        return floats([rounded_down(self.level.planned + change_db) for change_db in self.change_db.tolist()])

    @cached_property
    def round_levels(self) -> list[float]:
        """The edges of the map's bands, from one at or under the least permitted level upward."""
        finite = self.permitted[np.isfinite(self.permitted)]
        least = float(finite.min()) if len(finite) else self.level.planned
        greatest = min(float(finite.max(initial=least)), max(least, self.level.planned) + _SHOWN_ABOVE_DB)
        step = next((step for step in _LEVEL_STEPS_DB if greatest - least < (_MOST_BANDS - 1) * step), 200)
        first = math.floor(least / step)
        last = max(math.floor(greatest / step) + 1, first + 2)
        if np.isposinf(self.permitted).any():  # cells with no limit get the top band to themselves
            last += 1
        return [float(step * multiple) for multiple in range(first, last + 1)]

    @cached_property
    def raster(self) -> Floats:
        """The permitted level for drawing: carried out to the area's edge, and with infinities just off the scale."""
        off_scale = np.nan_to_num(
            self.permitted,
            nan=np.nan,
            posinf=max(self.round_levels[-1], self.level.planned + 1),
            neginf=min(self.round_levels[0], self.level.planned - 1),
        )
        return self.grid.extended_raster(off_scale)

    @cached_property
    def restricted(self) -> shapely.MultiPolygon:
        """The part of the area in which the planned level is not permitted."""
        return self.grid.area_below(self.raster, rounded_down(self.level.planned))

    def case_of(self, cell: int) -> Mapping[str, object]:
        """Return the changes that open a cell's case study, or none if the cell is not judged."""
        if np.isnan(self.checked.margin_db[cell]):
            return {}
        return self.open_case(float(self.grid.latitude_deg[cell]), float(self.grid.longitude_deg[cell]))


@dataclass(frozen=True, eq=False)
class AreaDetail(Generic[OwnT]):
    """An area study's detail: the margins as computed, whatever else the study keeps, and once checked the map."""

    computed: CellMargins
    own: OwnT
    area_map: AreaMap | None = None


def place_text(grid: CellGrid, cell: int) -> str:
    """Return a cell's centre for a sentence, as in "47.85° N, 7.25° E"."""
    latitude = grid.latitude_deg[cell]
    longitude = grid.longitude_deg[cell]
    decimals = 2 if grid.cell_km >= 2 else 4
    north = f"{abs(latitude):.{decimals}f}° {'S' if latitude < 0 else 'N'}"
    return f"{north}, {abs(longitude):.{decimals}f}° {'W' if longitude < 0 else 'E'}"


def _verdict(grid: CellGrid, computed: CellMargins, subject: str, criterion: str, unaffected: str) -> Verdict:
    """Return the verdict on the margins as computed, in the one sentence that the frame completes."""
    worst = computed.worst
    if worst is None:
        return Verdict("info", f"No cell of the area is judged: {computed.limited_by[0].removeprefix('not judged: ')}.")
    margin_db = computed.margin_db[worst]
    judged = int(np.count_nonzero(~np.isnan(computed.margin_db)))
    cells = "1 cell" if judged == 1 else f"{figure_text(judged, 0)} cells"
    where = f"at {place_text(grid, worst)} ({computed.limited_by[worst]})"
    if margin_db < 0:
        failing = figure_text(int(np.count_nonzero(computed.margin_db < 0)), 0)
        amount = f"by up to {figure_text(-margin_db)} dB" if math.isfinite(margin_db) else "at any level"
        return Verdict("fail", f"for {subject}, {criterion} is exceeded in {failing} of {cells}, {amount} {where}.")
    least = f"the least margin is {figure_text(margin_db)} dB, {where}"
    ending = least if math.isfinite(margin_db) else unaffected
    return Verdict("pass", f"for {subject}, {criterion} is met at the centre of every cell; {ending}.")


def _area_notices(inputs: AreaInputs) -> Iterator[Notice]:
    """Yield what a cell stands for, and what was doubtful or left out in the area."""
    yield Notice("info", f"The cells are {inputs.cell_size_km:g} km across. {CELL_CAVEAT}")
    if inputs.area:
        yield from (Notice("warning", f"Polygon: {note}") for note in borders_of(inputs.area[0]).shape_notes)
    unsampled_km2 = inputs.grid.unsampled_km2()
    if unsampled_km2 > (0 if inputs.area else _NOTABLE_SHARE * inputs.area_km2):
        size = figure_text(unsampled_km2, 0 if unsampled_km2 >= 10 else 2)
        yield Notice(
            "warning", f"Separate parts of the area, {size} km² in all, hold no cell's centre and are not judged."
        )


def area_result(
    inputs: AreaInputs,
    computed: CellMargins,
    own: OwnT,
    *,
    subject: str,
    criterion: str,
    unaffected: str = "no victim is affected",
) -> Result[AreaDetail[OwnT]]:
    """Return an area study's result from the margin of each of `inputs.grid`'s cells, before any assumption is checked.

    The verdict reads "for `subject`, `criterion` is exceeded in …". `unaffected` ends it where no cell has a
    finite margin. `own` is kept for the study's checks and figures.
    """
    grid = inputs.grid
    margin_db = math.nan if computed.worst is None else float(computed.margin_db[computed.worst])
    judged_db = computed.margin_db[~np.isnan(computed.margin_db)]
    rows = [
        (
            "margin",
            "Least margin over the cells, as computed",
            "dB",
            margin_db if math.isfinite(margin_db) else math.nan,
        ),
        ("cells", "Cells judged", "", len(judged_db)),
        ("cells_exceeding", "Cells that exceed, as computed", "", int(np.count_nonzero(judged_db < 0))),
        ("cell_size", "Size of a cell", "km", grid.cell_km),
        ("area", "Size of the area", "km²", inputs.area_km2),
    ]
    blanks = {"value": "no victim sets a finite margin"}
    headlines = (
        Headline("Least margin", margin_db, "dB") if math.isfinite(margin_db) else Headline("Least margin", "None"),
        Headline("Cells", len(judged_db), decimals=0, note=f"{grid.cell_km:g} km across"),
    )
    return Result(
        _verdict(grid, computed, subject, criterion, unaffected),
        headlines,
        (Sheet("summary", "Summary", summary_frame(rows), blanks=blanks),),
        tuple(_area_notices(inputs)),
        credits=(land.CREDIT,) if grid.country else (),
        detail=AreaDetail(computed, own),
    )


def _cells_sheet(area_map: AreaMap, computed: CellMargins) -> Sheet:
    """Return the table `cells`. A level or a margin without a limit is an empty cell."""
    level = area_map.level
    decibels = {
        level.column: area_map.permitted,
        "permitted_change_db": area_map.change_db,
        "margin_db": computed.margin_db,
    }
    frame = pd.DataFrame(
        {
            "latitude_deg": area_map.grid.latitude_deg,
            "longitude_deg": area_map.grid.longitude_deg,
            **{column: np.where(np.isfinite(values), values, np.nan) for column, values in decibels.items()},
            "limited_by": pd.array(list(area_map.checked.limited_by), dtype="str"),
        }
    )
    columns = {
        "latitude_deg": Heading("Latitude", "°", 4),
        "longitude_deg": Heading("Longitude", "°", 4),
        level.column: Heading(level.label, level.unit, 2),
        "permitted_change_db": Heading("Permitted change", "dB"),
        "margin_db": Heading("Margin as computed", "dB"),
        "limited_by": Heading("Limited by"),
    }
    blanks = dict.fromkeys(decibels, "nothing limits the cell, no level is low enough, or it is not judged")
    return Sheet(
        "cells", "Each cell", frame, CELL_CAVEAT, blanks, columns=columns, bulk=True, open_row=area_map.case_of
    )


def _downloads(area_map: AreaMap, cells: pd.DataFrame) -> tuple[Download, ...]:
    """Return the map as GeoJSON and KML, with the area under each contour, and as a GeoTIFF."""
    grid = area_map.grid
    level = area_map.level

    def contour(kind: str, value: float, shape: shapely.MultiPolygon) -> contours.Contour:
        planned = "the planned " if kind == "planned" else ""
        name = f"{level.label} below {planned}{figure_text(value, 2 if planned else 0)} {level.unit}"
        return contours.Contour(name, shape, {"kind": kind, f"below_{level.column}": value})

    shapes = [contours.Contour("Area", grid.shape, {"kind": "area", "cell_km": grid.cell_km, "note": CELL_CAVEAT})]
    shapes += [
        contour("contour", value, grid.area_below(area_map.raster, value)) for value in area_map.round_levels[1:-1]
    ]
    shapes.append(contour("planned", level.planned, area_map.restricted))
    shapes = [each for each in shapes if not each.shape.is_empty]

    points = cells.astype(object).where(cells.notna(), None).assign(kind="cell").to_dict("records")
    raster = grid.geotiff(area_map.permitted, level.column)
    return (
        Download("map.geojson", "Map (GeoJSON)", contours.GEOJSON_TYPE, contours.geojson(shapes, points)),
        Download("map.kml", "Map (KML)", contours.KML_TYPE, contours.kml(level.label, shapes)),
        Download("map.tif", "Map (GeoTIFF)", "image/tiff", raster),
    )


class AreaChecks(Checks[InputsT, AreaDetail[OwnT]]):
    """The checks of an area study. Besides `assumptions` and `level`, it gives the three methods that follow."""

    def cell_margins(self, assumptions: Sequence[Assumption]) -> CellMargins:
        """Return each cell's least margin under these assumptions, by the rule of `Checks.worst_case`."""
        raise NotImplementedError

    def mapped_level(self) -> MappedLevel:
        """Name the level that is mapped. It moves dB for dB with the level input."""
        raise NotImplementedError

    def case_study(self, latitude_deg: float, longitude_deg: float) -> Mapping[str, object]:
        """Return the inputs of the case study at a cell's centre, with its name under the key `study`."""
        raise NotImplementedError

    def worst_case(self, assumptions: Sequence[Assumption]) -> WorstCase:
        """Return the least margin of any cell. A study overrides this to name the alternatives as they occur there."""
        cells = self.cell_margins(assumptions)
        margin_db = math.nan if cells.worst is None else float(cells.margin_db[cells.worst])
        return WorstCase(margin_db, {item.name: item.alternatives[0] for item in assumptions})

    def _checked_margins(self, assumptions: Sequence[Assumption], readings: Sequence[Self]) -> CellMargins:
        """Return each cell's least margin as computed, under the assumptions, and in any reading of the files."""
        cases = [self.cell_margins(assumptions)] if assumptions else []
        for reading in readings[1:]:
            accepted = dict(reading.inputs)["accept"]
            standing = [item for item in reading.assumptions() if item.alternatives and item.name not in accepted]
            cases.append(reading.cell_margins(standing))
        cases.append(self.result.detail.computed)

        margins_db = np.array([case.margin_db for case in cases])
        least = np.nan_to_num(margins_db, nan=np.inf, posinf=np.finfo(float).max).argmin(axis=0)
        limited_by = [cases[case].limited_by[cell] for cell, case in enumerate(least.tolist())]
        return CellMargins(margins_db[least, np.arange(len(least))], limited_by)

    def finish(
        self, result: Result[AreaDetail[OwnT]], assumptions: Sequence[Assumption], readings: Sequence[Self]
    ) -> Result[AreaDetail[OwnT]]:
        """Add each cell's permitted level: the table `cells`, the map and its files, and the share that is free."""
        checked = self._checked_margins(assumptions, readings)
        area_map = AreaMap(self.inputs.grid, self.mapped_level(), checked, self.case_study)
        cells = _cells_sheet(area_map, result.detail.computed)

        # Cells narrow toward the pole, so each counts by its size.
        weights = np.where(np.isnan(area_map.change_db), 0, np.cos(np.radians(area_map.grid.latitude_deg)))
        headlines = result.headlines
        share_percent = math.nan
        if weights.any():
            share_percent = 100 * float(np.average(area_map.change_db >= 0, weights=weights))
            share = Headline("Planned level permitted in", rounded_down(share_percent, 0), "%", 0, "of the area")
            headlines = (*headlines[:2], share, *headlines[2:])
        row = summary_frame(
            [("permitted_share", "Share of the area with the planned level permitted", "%", share_percent)]
        )
        sheets = [
            replace(sheet, frame=pd.concat([sheet.frame, row], ignore_index=True)) if sheet.name == "summary" else sheet
            for sheet in result.sheets
        ]
        return replace(
            result,
            headlines=headlines,
            sheets=(*sheets, cells),
            downloads=(*result.downloads, *_downloads(area_map, cells.frame)),
            detail=replace(result.detail, area_map=area_map),
        )
