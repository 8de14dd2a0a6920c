"""GeoTIFF of one band of heights, placed by its tags. tifffile reads those, and `tiff_blocks` the pixels."""

import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
import tifffile

from sharing.geo.terrain import tiff_blocks
from sharing.geo.terrain.grid import VOID, Grid, Heights

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_GDAL_METADATA, _GDAL_NO_DATA = 42112, 42113
_PROJECTED, _GEOGRAPHIC = 1, 2
_PIXEL_IS_POINT = 2
_WGS_84, _USER_DEFINED = 4326, 32767
_METRES_BY_CODE = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_METRES_BY_NAME = {
    **dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "us survey foot": 1200 / 3937,
}
_UNDECLARED_VOIDS = (VOID, -32767, -9999)
_MOST_PAGES = 32  # the heights, their overviews, and a mask for each
_WARP = "convert it with `gdalwarp -t_srs EPSG:4326`"


@contextmanager
def _image(file: IO[bytes]) -> Iterator[Any]:
    try:
        with tifffile.TiffFile(file, name="tile") as tiff:
            yield tiff.pages.first
    except (tifffile.TiffFileError, *tiff_blocks.DAMAGE):
        raise ValueError("the TIFF is damaged or cut short") from None


def _reference_system(keys: Mapping[str, Any]) -> str:
    """Empty for longitude and latitude on WGS 84."""
    model = keys.get("GTModelTypeGeoKey")
    code = keys.get("GeographicTypeGeoKey" if model == _GEOGRAPHIC else "ProjectedCSTypeGeoKey", _USER_DEFINED)
    if model == _GEOGRAPHIC and code == _WGS_84:
        return ""
    if model not in (_PROJECTED, _GEOGRAPHIC) or code == _USER_DEFINED:
        raise ValueError(f"its reference system has no EPSG code; {_WARP}")
    system = _epsg(int(code))
    stated_m = _METRES_BY_CODE.get(keys.get("ProjLinearUnitsGeoKey", 0)) if model == _PROJECTED else None
    if stated_m and abs(stated_m - system.axis_info[0].unit_conversion_factor) > 1e-9:
        raise ValueError(f"its units are not those of its reference system, EPSG:{int(code)}; {_WARP}")
    return f"EPSG:{int(code)}"


def _epsg(code: int) -> Any:
    import pyproj  # slow to import, and seldom needed

    try:
        return pyproj.CRS.from_epsg(code)
    except pyproj.exceptions.CRSError:
        raise ValueError(f"its reference system, EPSG:{code}, is unknown; {_WARP}") from None


def _placement(keys: Mapping[str, Any]) -> tuple[float, float, float, float]:
    """The raster's origin east and north, and a pixel's step east and south."""
    if "ModelTransformation" in keys:
        (step_east, skew_east, _, east), (skew_north, step_north, _, north) = keys["ModelTransformation"][:2]
        if skew_east or skew_north:
            raise ValueError(f"its grid is rotated; {_WARP}")
        return east, north, step_east, -step_north
    if "ModelPixelScale" not in keys or np.shape(keys.get("ModelTiepoint", ())) != (6,):
        raise ValueError("the TIFF has no tags that place it on the Earth; give a GeoTIFF")
    column, row, _, east, north, _ = keys["ModelTiepoint"]
    step_east, step_south = keys["ModelPixelScale"][:2]
    return east - column * step_east, north + row * step_south, step_east, step_south


def _to_metres(image: Any) -> tuple[float, float]:
    """The factor and offset from a pixel's value."""
    keys, items = image.geotiff_tags, image.tags.valueof(_GDAL_METADATA, "")
    band = dict(re.findall(r'role="(scale|offset|unittype)"[^>]*>([^<]*)<', items))
    if code := keys.get("VerticalUnitsGeoKey"):
        unit_m = _METRES_BY_CODE.get(code)
    elif 5600 < (code := keys.get("VerticalCSTypeGeoKey", 0)) < _USER_DEFINED:
        unit_m = _epsg(int(code)).axis_info[-1].unit_conversion_factor
    else:
        unit_m = _METRES_BY_NAME.get(band.get("unittype", "").strip().lower())
    if not unit_m:
        raise ValueError("its heights are in a unit other than metres or feet")
    return float(band.get("scale", 1)) * unit_m, float(band.get("offset", 0)) * unit_m


def locate(file: IO[bytes], _name: str, size: int) -> Grid:
    with _image(file) as image:
        if len(image.shape) != 2 or image.dtype is None or image.dtype.kind not in "iuf" or image.bitspersample < 16:
            raise ValueError("the TIFF is a picture, not one band of heights")
        tiff_blocks.check(image, size)
        keys = image.geotiff_tags or {}
        east, north, step_east, step_south = _placement(keys)
        if not (step_east > 0 and step_south > 0):
            raise ValueError(f"its rows do not run from north to south and from west to east; {_WARP}")
        if keys.get("GTRasterTypeGeoKey") != _PIXEL_IS_POINT:  # the origin is the corner of the first pixel
            east, north = east + step_east / 2, north - step_south / 2
        _to_metres(image)
        rows, columns = image.shape
        return Grid(rows, columns, north, east, 1 / step_south, 1 / step_east, crs=_reference_system(keys))


def heights_m(content: bytes, _grid: Grid) -> Heights:
    with _image(io.BytesIO(content)) as image:
        values, absent = tiff_blocks.pixels(image, content)
        for mask in image.parent.pages[1:_MOST_PAGES]:  # GDAL can mark voids this way, in place of a no-data value
            if mask.is_mask and mask.shape == image.shape:
                absent |= mask.asarray() == 0
        no_data, (factor, offset_m) = image.tags.valueof(_GDAL_NO_DATA, "").strip(), _to_metres(image)
    with np.errstate(over="ignore", invalid="ignore"):
        heights = values.astype(np.float32, copy=False)
        void = absent | ~(np.abs(heights) < 1e30)
        for marker in [float(no_data.replace(",", "."))] if no_data else _UNDECLARED_VOIDS:
            void |= heights == np.float32(marker)
    heights[void] = np.nan
    return heights if (factor, offset_m) == (1, 0) else heights * np.float32(factor) + np.float32(offset_m)
