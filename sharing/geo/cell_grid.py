"""An area cut into cells of equal steps in latitude and longitude, and values on those cells as a map."""

import io
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
import tifffile
from numpy.typing import NDArray

from sharing.geo.contours import area_between
from sharing.geo.land import area_at
from sharing.geo.plane import area_of
from sharing.geo.shapes import cut_at_date_line, polygons
from sharing.geo.terrain.grid import KM_PER_DEG
from sharing.radio.sphere import wrap_deg
from sharing.radio.units import Floats, floats

Indices = NDArray[np.intp]

_DECIMALS = 6  # of a degree, so that a centre is written out exactly
_RIM = 2  # a raster has this many empty cells round the area, into which a map's colours are carried
_APART_DEG = 6  # parts of an area that lie farther apart are shown on maps of their own


def size_km2(shape: shapely.MultiPolygon) -> float:
    """Return the size of an area that is given in longitude and latitude."""

    def equal_area(points: Floats) -> Floats:
        return np.column_stack([points[:, 0], np.degrees(np.sin(np.radians(points[:, 1])))])

    return float(shapely.transform(shapely.segmentize(shape, 1), equal_area).area * KM_PER_DEG**2)


def _bounds_deg(shape: shapely.MultiPolygon) -> tuple[float, float, float, float]:
    """Return west, south, east and north of the narrowest box round an area. The east may run on past 180°."""
    bounds = shapely.bounds(shapely.get_parts(shape))
    wests, souths, easts, norths = bounds[np.argsort(bounds[:, 0])].T

    # The box leaves out the widest gap in longitude between the parts.
    reached = np.maximum.accumulate(easts)
    next_west = np.append(wests[1:], wests[0] + 360)
    gap = int(np.argmax(next_west - reached))
    west, east = (wests[0], reached[-1]) if gap == len(wests) - 1 else (next_west[gap], reached[gap] + 360)
    return float(west), float(souths.min()), float(east), float(norths.max())


@dataclass(frozen=True, eq=False)
class CellGrid:
    """The cells whose centres lie in an area. They are numbered row by row from the north-west.

    They are part of a raster with the middle of the area's box at the centre of a cell. No cell is wider or higher
    than `cell_km`. With a `country`, a centre must lie on its land by the detailed map, which `shape` only outlines.
    """

    shape: shapely.MultiPolygon
    cell_km: float
    country: str = ""

    @cached_property
    def steps_deg(self) -> tuple[float, float]:
        """Return a cell's height and width. The width is `cell_km` on the parallel nearest to the equator."""
        _, south, _, north = self.shape.bounds
        height_deg = self.cell_km / KM_PER_DEG
        width_deg = height_deg / math.cos(math.radians(min(max(south, 0), north)))
        return round(height_deg, _DECIMALS), round(width_deg, _DECIMALS)

    @cached_property
    def axes_deg(self) -> tuple[Floats, Floats]:
        """Return the falling latitudes of the raster's rows, and its columns' longitudes, which may pass 180°."""

        def axis(low: float, high: float, step: float) -> Floats:
            each_way = math.ceil((high - low) / 2 / step) + _RIM
            return floats(round((low + high) / 2, 4) + step * np.arange(-each_way, each_way + 1)).round(_DECIMALS)

        west, south, east, north = _bounds_deg(self.shape)
        height_deg, width_deg = self.steps_deg
        return axis(south, north, height_deg)[::-1], axis(west, east, width_deg)

    @property
    def raster_size(self) -> int:
        """Return the number of the raster's cells, those outside the area included."""
        latitudes, longitudes = self.axes_deg
        return len(latitudes) * len(longitudes)

    @cached_property
    def _places(self) -> tuple[Indices, Indices]:
        """Return the row and the column of each cell in the raster."""
        latitudes, longitudes = self.axes_deg
        west, _, east, _ = _bounds_deg(self.shape)
        on_the_map = np.round(wrap_deg(longitudes), _DECIMALS)

        # A country's outline is coarse, so the centres a little outside it are tried too.
        reach = self.shape.simplify(0.02).buffer(0.15, quad_segs=2) if self.country else area_of(self.shape)
        shapely.prepare(reach)
        is_inside = shapely.intersects_xy(reach, on_the_map, latitudes[:, None])
        if east - west > 180:  # the rim of a raster round the globe repeats its other end
            is_inside &= (longitudes >= west) & (longitudes < west + 360)
        rows, columns = np.nonzero(is_inside)
        if self.country:
            is_its_land = area_at(latitudes[rows], on_the_map[columns]) == self.country
            return rows[is_its_land], columns[is_its_land]
        return rows, columns

    def __len__(self) -> int:
        return len(self._places[0])

    @cached_property
    def latitude_deg(self) -> Floats:
        """Return the latitude of each cell's centre."""
        return self.axes_deg[0][self._places[0]]

    @cached_property
    def longitude_deg(self) -> Floats:
        """Return the longitude of each cell's centre, from −180° to 180°."""
        return np.round(wrap_deg(self.axes_deg[1][self._places[1]]), _DECIMALS)

    def cell_at(self, latitude_deg: float, longitude_deg: float) -> int | None:
        """Return the number of the cell nearest to a place, or None for a place well outside the area."""
        height_deg, width_deg = self.steps_deg
        rows_off = (self.latitude_deg - latitude_deg) / height_deg
        columns_off = wrap_deg(self.longitude_deg - longitude_deg) / width_deg
        cells_off = np.hypot(rows_off, columns_off)
        return int(cells_off.argmin()) if cells_off.min() <= 1.5 else None

    def unsampled_km2(self) -> float:
        """Return the size of those separate parts of the area that hold no cell's centre."""
        parts = shapely.get_parts(self.shape)
        centres = shapely.STRtree(np.asarray(shapely.points(self.longitude_deg, self.latitude_deg)))
        sampled = np.unique(centres.query(parts, "intersects")[0])
        return size_km2(shapely.MultiPolygon(list(np.delete(parts, sampled))))

    def regions(self) -> list[Indices]:
        """Return the cells of each region that lies apart, as overseas territory does; the largest first."""
        east_deg = self.axes_deg[1][self._places[1]]
        squares = np.unique(np.floor(np.column_stack([east_deg, self.latitude_deg])), axis=0)
        reach_deg = max(_APART_DEG / 2, *self.steps_deg) + 0.5
        groups = polygons(shapely.union_all(shapely.box(*(squares - reach_deg).T, *(squares + 1 + reach_deg).T)))
        regions = [np.flatnonzero(shapely.contains_xy(group, east_deg, self.latitude_deg)) for group in groups]
        return sorted(regions, key=len, reverse=True)

    def raster(self, values: Floats) -> Floats:
        """Return one value for each cell as the whole raster, the north row first, with NaN outside the area."""
        latitudes, longitudes = self.axes_deg
        raster = np.full((len(latitudes), len(longitudes)), np.nan)
        raster[self._places] = values
        return raster

    def extended_raster(self, values: Floats) -> Floats:
        """Return the raster with each empty cell near the area set to its least neighbour, to reach the edge."""
        raster = self.raster(values)
        is_outside = np.isnan(self.raster(np.zeros(len(self))))
        for _ in range(_RIM):
            padded = np.pad(raster, 1, constant_values=np.nan)
            least_of_three = np.fmin(np.fmin(padded[:-2], padded[1:-1]), padded[2:])
            least_of_nine = np.fmin(np.fmin(least_of_three[:, :-2], least_of_three[:, 1:-1]), least_of_three[:, 2:])
            raster = np.where(is_outside & np.isnan(raster), least_of_nine, raster)
        return raster

    def area_below(self, extended_raster: Floats, level: float) -> shapely.MultiPolygon:
        """Return the part of the area in which finite values, interpolated between the centres, are below a level."""
        latitudes, longitudes = self.axes_deg
        parts = area_between(longitudes, latitudes, extended_raster, -np.inf, level - 1e-9)
        return area_of(cut_at_date_line(shapely.union_all(parts)) & self.shape)

    def geotiff(self, values: Floats, description: str) -> bytes:
        """Return the raster as a GeoTIFF on WGS 84, of 32-bit floats with NaN for no data. `description` is ASCII."""
        latitudes, longitudes = self.axes_deg
        height_deg, width_deg = self.steps_deg
        north_west_corner = (longitudes[0] - width_deg / 2, latitudes[0] + height_deg / 2, 0)
        keys = (
            *(1, 1, 0, 3),  # the directory's version, and its number of keys
            *(1024, 0, 1, 2),  # the model is geographic
            *(1025, 0, 1, 1),  # a pixel is an area
            *(2048, 0, 1, 4326),  # WGS 84
        )
        tags = [
            (33550, "d", 3, (width_deg, height_deg, 0), True),  # ModelPixelScale
            (33922, "d", 6, (0, 0, 0, *north_west_corner), True),  # ModelTiepoint
            (34735, "H", len(keys), keys, True),  # GeoKeyDirectory
            (42113, "s", 0, "nan", True),  # GDAL's no-data value
        ]
        file = io.BytesIO()
        pixels = self.raster(floats(values)).astype(np.float32)
        tifffile.imwrite(file, pixels, compression="zlib", description=description, metadata=None, extratags=tags)
        return file.getvalue()
