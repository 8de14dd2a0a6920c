"""The inputs of every area study: a circle, a polygon or a country, the size of a cell, and the limits on work."""

import math
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
import shapely

from sharing.geo.borders import MOST_MB, SUFFIXES, borders_of
from sharing.geo.cell_grid import CellGrid, size_km2
from sharing.geo.countries import countries
from sharing.geo.land import areas_in
from sharing.geo.plane import MOST_LATITUDE_DEG, Plane, area_of
from sharing.geo.shapes import WORLD, ring_area
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, choice, files, number
from sharing.model.result import figure_text
from sharing.model.tables import Attachment

GROUP = "Area"
AREA_KEYS = ("latitude_deg", "longitude_deg", "area_radius_km", "country", "area", "cell_km")

MOST_SECONDS = 3600  # of processor time
MOST_RASTER_CELLS = 5_000_000  # in the box round the area, which for scattered parts is mostly empty

# The automatic size is the least round one that gives a small area about 300 cells, and a large one cells of 5 km;
# but no more cells than half a minute allows, within these bounds.
_ROUND_SIZES_KM = (
    0.05,
    0.1,
    0.2,
    0.3,
    0.5,
    1,
    1.5,
    2,
    3,
    4,
    5,
    7.5,
    10,
    15,
    20,
    25,
    30,
    40,
    50,
    75,
    100,
    150,
    200,
    500,
)
_USUAL_CELLS = 300
_USUAL_CELL_KM = 5
_USUAL_SECONDS = 30
_FEWEST_AUTOMATIC_CELLS = 100
_MOST_AUTOMATIC_CELLS = 2500

_DETAILED_BELOW_DEG2 = 30  # a larger country is outlined well enough by the coarse map


def _is_circle(inputs: "AreaInputs") -> bool:
    return not inputs.area and inputs.country == "none"


def latitude_input(default_deg: float) -> Any:
    """Declare the latitude of the circle's centre. A study declares it again, to give it a default of its own."""
    limits = (-MOST_LATITUDE_DEG, MOST_LATITUDE_DEG)
    about = "Of the circle's centre. North is positive."
    return number(default_deg, "Latitude", "°", *limits, step=0.1, group=GROUP, help=about, when=_is_circle)


def longitude_input(default_deg: float) -> Any:
    """Declare the longitude of the circle's centre."""
    about = "Of the circle's centre. East is positive."
    return number(default_deg, "Longitude", "°", -180, 180, step=0.1, group=GROUP, help=about, when=_is_circle)


def radius_input(default_km: float) -> Any:
    """Declare the circle's radius."""
    about = "Of the circle that is mapped."
    return number(default_km, "Radius of the area", "km", 0.1, 2000, step=10, group=GROUP, help=about, when=_is_circle)


@lru_cache(maxsize=8)
def _outline(country: str) -> shapely.MultiPolygon:
    """Return a country's outline: for a small one from the detailed map, as the coarse one lies kilometres off."""
    coarse = countries()[country]
    if coarse.area > _DETAILED_BELOW_DEG2:
        return coarse
    window = shapely.union_all(shapely.envelope(shapely.buffer(shapely.get_parts(coarse), 0.3))) & WORLD
    return area_of(areas_in(window).get(country, coarse).simplify(0.001))


class AreaInputs(Inputs):
    """The area of an area study, and its cells. A study adds its own inputs, and gives `seconds_per_cell`."""

    most_cells: ClassVar[int] = 50_000

    # fmt: off
    latitude_deg: float = latitude_input(0)
    longitude_deg: float = longitude_input(0)
    area_radius_km: float = radius_input(40)
    country: str = choice("none", "Country", {"none": "None: the circle", **{name: name for name in countries()}},
        group=GROUP, help="Its land is mapped in place of the circle.", when=lambda inputs: not inputs.area)
    area: tuple[Attachment, ...] = files("Polygon", SUFFIXES, borders_of, most=1, max_mb=MOST_MB, group=GROUP,
        empty="the country or the circle", help="GeoJSON, KML, KMZ or a zipped shapefile. All its polygons are mapped.")
    cell_km: float | None = number(None, "Cell size", "km", _ROUND_SIZES_KM[0], _ROUND_SIZES_KM[-1], group=GROUP,
        empty="to suit the area", help="Each cell is judged at its centre. Halving the size makes four times the work.")
    # fmt: on

    def seconds_per_cell(self) -> float:
        """Estimate the processor time for one cell.

        The automatic cell size follows from it, so it must depend neither on the level nor on `accept`.
        """
        raise NotImplementedError

    @property
    def area_key(self) -> str:
        """The input that sets the area."""
        if self.area:
            return "area"
        return "area_radius_km" if self.country == "none" else "country"

    @cached_property
    def shape(self) -> shapely.MultiPolygon:
        """The area in longitude and latitude, cut at 180°."""
        if self.area:
            return area_of(shapely.union_all(list(borders_of(self.area[0]).shapes.values())))
        if self.country != "none":
            return _outline(self.country)
        return ring_area(*Plane(self.latitude_deg, self.longitude_deg).place_deg(np.arange(360), self.area_radius_km))

    @cached_property
    def area_km2(self) -> float:
        return size_km2(self.shape)

    def _grid_of(self, cell_km: float) -> CellGrid:
        return CellGrid(self.shape, cell_km, self.country if self.area_key == "country" else "")

    def _about_cells(self, cell_km: float) -> float:
        """Estimate the number of cells of a size without placing them. They narrow toward the pole."""
        height_deg, width_deg = self._grid_of(cell_km).steps_deg
        return float(self.shape.area / (height_deg * width_deg))

    def _is_too_much(self, cell_km: float) -> bool:
        cells = self._about_cells(cell_km)
        is_too_long = cells > self.most_cells or cells * self.seconds_per_cell() > MOST_SECONDS
        return is_too_long or self._grid_of(cell_km).raster_size > MOST_RASTER_CELLS

    def _least_size_km(self, from_km: float) -> float:
        """Return the least round cell size, from this one up, that is within the limits on work."""
        allowed = (size for size in _ROUND_SIZES_KM if size >= from_km and not self._is_too_much(size))
        return next(allowed, _ROUND_SIZES_KM[-1])

    @cached_property
    def cell_size_km(self) -> float:
        """The cell size that is given, or else one that suits the area and the work of a cell."""
        if self.cell_km is not None:
            return self.cell_km
        most_cells = min(max(_USUAL_SECONDS / self.seconds_per_cell(), _FEWEST_AUTOMATIC_CELLS), _MOST_AUTOMATIC_CELLS)
        wanted_km = min(math.sqrt(self.area_km2 / _USUAL_CELLS), _USUAL_CELL_KM)
        affordable_km = math.sqrt(self._about_cells(100) / most_cells) * 100
        return self._least_size_km(max(wanted_km, affordable_km))

    @cached_property
    def grid(self) -> CellGrid:
        """The cells, of which there is at least one."""
        grid = self._grid_of(self.cell_size_km)
        if not len(grid):
            remedy = f"give a cell size of about {max(math.sqrt(self.area_km2) / 10, _ROUND_SIZES_KM[0]):.1g} km"
            raise InputError("cell_km", f"no cell of {self.cell_size_km:g} km has its centre in the area; {remedy}")
        return grid

    def seconds(self) -> float:
        """Estimate the processor time of a run, without placing the cells."""
        return self._about_cells(self.cell_size_km) * self.seconds_per_cell()

    def given_to(self, case_inputs: type[Inputs]) -> dict[str, Any]:
        """Return the inputs that a case study shares with this one and that are no defaults, without the area's own."""
        stated = self.differs_from_default() | self.given()
        return {key: value for key, value in stated.items() if key in case_inputs.model_fields and key not in AREA_KEYS}

    def check(self) -> None:
        """Refuse an area near a pole, and too much work. A study that has checks of its own calls this too."""
        _, south, _, north = self.shape.bounds
        if max(-south, north) > MOST_LATITUDE_DEG:
            raise InputError(
                self.area_key, f"the area reaches beyond {MOST_LATITUDE_DEG}° of latitude, which is the limit"
            )
        if self._is_too_much(self.cell_size_km):
            cells = figure_text(self._about_cells(self.cell_size_km), 0)
            enough_km = self._least_size_km(self.cell_size_km)
            raise InputError(
                "cell_km",
                f"cells of {self.cell_size_km:g} km (about {cells} of them) are too much work for this area; "
                f"give {enough_km:g} km or more, or a smaller area",
            )
