"""GeoTIFF of one band of heights, placed by its tags. tifffile reads those.

The pixels are unpacked here, because tifffile's own codecs take 83 MB, and Pillow misreads some files in silence.
Pillow only decompresses single blocks. An `image` is a tifffile page, and a block is one of its strips or tiles.
"""

import io
import logging
import math
import re
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import IO, Any, NamedTuple

import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

from sharing.geo.geoid import geoid_height_m
from sharing.geo.projections import epsg_system
from sharing.geo.terrain.grid import MOST_POSTS, VOID, Grid, Heights, undeclared_fill

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

# TIFF's codes for compressions and predictors, and GDAL's tags.
_NONE = 1
_DEFLATE = (8, 32946)
_ZSTANDARD = 50000
_BY_PILLOW = (5, 32773, _ZSTANDARD)  # 5 is LZW, and 32773 PackBits
_DIFFERENCES = 2
_FLOAT_DIFFERENCES = 3
_GDAL_METADATA = 42112
_GDAL_NO_DATA = 42113

# The values of GeoTIFF's keys.
_PROJECTED = 1
_GEOGRAPHIC = 2
_PIXEL_IS_POINT = 2
_WGS_84 = 4326
_WGS_84_WITH_HEIGHT = 4979
_USER_DEFINED = 32767
_ELLIPSOIDS = range(5001, 5034)  # GeoTIFF 1.0's own codes for heights above an ellipsoid
_SEA_LEVELS = range(5101, 5107)  # and for heights above a sea level
_METRES_BY_CODE = {9001: 1.0, 9002: 0.3048, 9003: 1200 / 3937}
_METRES_BY_NAME = {
    **dict.fromkeys(("", "m", "metre", "meter", "metres", "meters"), 1.0),
    **dict.fromkeys(("ft", "foot", "feet"), 0.3048),
    "us survey foot": 1200 / 3937,
}
_USUAL_VOIDS = (VOID, -32767, -9999, -99999)  # whatever the file declares
_MOST_PAGES = 32  # the heights, their overviews, and a mask for each
_WARP = "convert it with `gdalwarp -t_srs EPSG:4326`"
_DEFLATE_IT = "convert it with `gdal_translate -co COMPRESS=DEFLATE`"
_DAMAGE = (tifffile.TiffFileError, struct.error, zlib.error, OSError, EOFError, LookupError, TypeError, ArithmeticError)
_GEOID_EVERY_M = 500  # it changes by under 0.1 m over this distance


def _layout(image: Any) -> tuple[int, int, int, int]:
    """Return a block's rows and columns, and the number of blocks down and across."""
    rows, columns = image.shape
    high = image.tilelength if image.is_tiled else min(image.rowsperstrip, rows)
    wide = image.tilewidth if image.is_tiled else columns
    return high, wide, math.ceil(rows / high), math.ceil(columns / wide)


@cache
def _has_zstandard() -> bool:
    """Return whether this build of Pillow can unpack Zstandard. Its wheels for Windows and macOS cannot."""
    frame_of_one_byte = b"\x28\xb5\x2f\xfd\x20\x01\x09\x00\x00\x07"
    try:
        return _by_pillow(frame_of_one_byte, _ZSTANDARD, rows=1, row_bytes=1) == b"\x07"
    except OSError:
        return False


def _check_storage(image: Any, size: int) -> None:
    """Refuse pixels that cannot be unpacked here, that are too many, or that run past the file's size in bytes."""
    if image.compression not in (_NONE, *_DEFLATE, *_BY_PILLOW):
        name = getattr(image.compression, "name", image.compression)
        raise ValueError(f"its compression, {name}, is not read; {_DEFLATE_IT}")
    if image.compression == _ZSTANDARD and not _has_zstandard():
        raise ValueError(f"it is compressed with Zstandard, which this computer's Pillow lacks; {_DEFLATE_IT}")
    in_usual_order = image.fillorder == 1 and image.tags.valueof("Orientation", 1) == 1
    if not in_usual_order or image.predictor > _FLOAT_DIFFERENCES or image.bitspersample != 8 * image.dtype.itemsize:
        raise ValueError(f"its pixels are stored in a way that is not read; {_DEFLATE_IT}")
    high, wide, down, across = _layout(image)
    if max(image.size, high * wide) > MOST_POSTS:
        raise ValueError(f"it has more than the limit of {MOST_POSTS // 10**6} million posts; cut it into tiles")
    ends = np.add(image.dataoffsets, image.databytecounts)
    if len(ends) != down * across or ends.max() > size:
        raise EOFError


def _by_pillow(packed: bytes, compression: int, rows: int, row_bytes: int) -> bytes:
    """Decompress one block, by wrapping it as a TIFF of its own whose pixels are plain bytes."""
    # Width, length, bits, compression, photometry, where the strip starts, its rows and its size.
    tags = {256: row_bytes, 257: rows, 258: 8, 259: compression, 262: 1, 273: 110, 278: rows, 279: len(packed)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    header = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4)
    try:
        with Image.open(io.BytesIO(header + packed), formats=["TIFF"]) as block:
            return block.tobytes()
    except Image.DecompressionBombError:
        raise ValueError("its strips are too large; convert it with `gdal_translate -co TILED=YES`") from None


def _block(image: Any, packed: bytes, rows: int, columns: int) -> NDArray[Any]:
    """Return the values of one block, as rows by columns."""
    value_bytes = image.dtype.itemsize
    size = rows * columns * value_bytes

    # Decompress.
    if image.compression == _NONE:
        plain = packed
    elif image.compression in _DEFLATE:
        stream = zlib.decompressobj()
        plain = stream.decompress(packed, _layout(image)[0] * columns * value_bytes + 1)
        if not stream.eof:  # only at the end is the checksum tested
            raise EOFError
    else:
        plain = _by_pillow(packed, image.compression, rows, columns * value_bytes)
    if len(plain) < size:
        raise EOFError
    data = np.frombuffer(plain, np.uint8, size).reshape(rows, -1)

    # Undo the predictor, which stores each row as differences.
    predictor = _NONE if image.compression == _NONE else image.predictor
    if predictor == _FLOAT_DIFFERENCES:  # of bytes, with the highest bytes of all the row's values first
        planes = data.cumsum(axis=1, dtype=np.uint8).reshape(rows, value_bytes, columns)[..., : image.shape[1]]
        big_endian = np.stack(list(planes.swapaxes(0, 1)), axis=-1)
        return np.asarray(big_endian.view(image.dtype.newbyteorder(">"))[..., 0])
    words = data.view(f"{image.parent.byteorder}u{value_bytes}").astype(f"u{value_bytes}")
    if predictor == _DIFFERENCES:
        words = words.cumsum(axis=1, dtype=words.dtype)
    return np.asarray(words.view(image.dtype.newbyteorder("=")))


def _pixels(image: Any, content: bytes) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """Return the image's values, and a mask of where a sparse file has none."""
    values = np.zeros(image.shape, image.dtype.newbyteorder("="))
    absent = np.zeros(image.shape, bool)
    high, wide, _, across = _layout(image)
    for index, (start, count) in enumerate(zip(image.dataoffsets, image.databytecounts, strict=True)):
        top = index // across * high
        left = index % across * wide
        window = np.s_[top : top + high, left : left + wide]
        rows, columns = values[window].shape
        if count:
            values[window] = _block(image, content[start : start + count], rows, wide)[:, :columns]
        else:
            absent[window] = True
    return values, absent


@contextmanager
def _image(file: IO[bytes]) -> Iterator[Any]:
    """Open a TIFF's first page. tifffile's log is silenced meanwhile, as every fault that matters is raised."""

    def silence(_record: logging.LogRecord) -> bool:
        return False

    log = logging.getLogger("tifffile")
    log.addFilter(silence)
    try:
        with tifffile.TiffFile(file, name="tile") as tiff:
            yield tiff.pages.first
    except _DAMAGE:
        raise ValueError("the TIFF is damaged or cut short") from None
    finally:
        log.removeFilter(silence)


def _reference_system(keys: Mapping[str, Any]) -> str:
    """Return the tile's reference system as "EPSG:code", or "" for longitude and latitude on WGS 84."""
    code = _horizontal_code(keys)
    if code in (_WGS_84, _WGS_84_WITH_HEIGHT):
        return ""
    system = epsg_system(code)
    stated_m = _METRES_BY_CODE.get(keys.get("ProjLinearUnitsGeoKey", 0)) if system.is_projected else None
    if stated_m and abs(stated_m - system.axis_info[0].unit_conversion_factor) > 1e-9:
        raise ValueError(f"its units are not those of its reference system, EPSG:{code}; {_WARP}")
    return f"EPSG:{code}"


def _horizontal_code(keys: Mapping[str, Any]) -> int:
    """Return the EPSG code of the reference system in which the tile is placed."""
    model = keys.get("GTModelTypeGeoKey")
    code = keys.get("GeographicTypeGeoKey" if model == _GEOGRAPHIC else "ProjectedCSTypeGeoKey", _USER_DEFINED)
    if model not in (_PROJECTED, _GEOGRAPHIC) or code == _USER_DEFINED:
        raise ValueError(f"its reference system has no EPSG code; {_WARP}")
    return int(code)


def _placement(keys: Mapping[str, Any]) -> tuple[float, float, float, float]:
    """Return the east and north of the raster's origin, and a pixel's step east and south."""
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


class _Vertical(NamedTuple):
    """What a pixel means: its value times `factor`, plus `offset_m`, is a height above sea level or the ellipsoid."""

    factor: float
    offset_m: float
    is_ellipsoidal: bool


def _height_axis(keys: Mapping[str, Any]) -> Any:
    """Return pyproj's description of the vertical axis that the keys name, or None if they name none by EPSG code."""
    code = int(keys.get("VerticalCSTypeGeoKey", 0))
    if code in (0, _USER_DEFINED, *_ELLIPSOIDS, *_SEA_LEVELS):
        code = _horizontal_code(keys)  # which may have a third axis
    if code == _WGS_84:
        return None
    return next((axis for axis in epsg_system(code).axis_info if axis.direction in ("up", "down")), None)


def _vertical(image: Any) -> _Vertical:
    """Return what a pixel's value means, from GeoTIFF's vertical keys and GDAL's scale, offset and unit."""
    keys = image.geotiff_tags
    band = dict(re.findall(r'role="(scale|offset|unittype)"[^>]*>([^<]*)<', image.tags.valueof(_GDAL_METADATA, "")))
    axis = _height_axis(keys)

    if keys.get("VerticalUnitsGeoKey"):
        unit_m = _METRES_BY_CODE.get(keys["VerticalUnitsGeoKey"])
    elif axis:
        unit_m = axis.unit_conversion_factor
    else:
        unit_m = _METRES_BY_NAME.get(band.get("unittype", "").strip().lower())
    if not unit_m:
        raise ValueError("its heights are in a unit other than metres or feet")
    if axis and axis.direction == "down":  # the values are depths
        unit_m = -unit_m

    is_ellipsoidal = keys.get("VerticalCSTypeGeoKey") in _ELLIPSOIDS or bool(axis and "Ellipsoid" in axis.name)
    return _Vertical(float(band.get("scale", 1)) * unit_m, float(band.get("offset", 0)) * unit_m, is_ellipsoidal)


def locate(file: IO[bytes], _name: str, size: int) -> Grid:
    """Return where a GeoTIFF's posts stand, from its tags alone. A ValueError says why it cannot be used."""
    with _image(file) as image:
        if len(image.shape) != 2 or image.dtype is None or image.dtype.kind not in "iuf" or image.bitspersample < 16:
            raise ValueError("the TIFF is a picture, not one band of heights")
        _check_storage(image, size)
        keys = image.geotiff_tags or {}
        east, north, step_east, step_south = _placement(keys)
        if not (step_east > 0 and step_south > 0):
            raise ValueError(f"its rows do not run from north to south and from west to east; {_WARP}")
        if keys.get("GTRasterTypeGeoKey") != _PIXEL_IS_POINT:  # the origin is the corner of the first pixel
            east += step_east / 2
            north -= step_south / 2
        _vertical(image)  # it refuses an unknown unit
        rows, columns = image.shape
        return Grid(rows, columns, north, east, 1 / step_south, 1 / step_east, crs=_reference_system(keys))


def heights_m(content: bytes, grid: Grid) -> Heights:
    """Return a GeoTIFF's heights above sea level, with NaN for each void."""
    with _image(io.BytesIO(content)) as image:
        values, is_void = _pixels(image, content)
        for mask in image.parent.pages[1:_MOST_PAGES]:  # GDAL can mark voids this way, in place of a no-data value
            if mask.is_mask and mask.shape == image.shape:
                is_void |= mask.asarray() == 0
        no_data = image.tags.valueof(_GDAL_NO_DATA, "").strip()
        vertical = _vertical(image)

    with np.errstate(over="ignore", invalid="ignore"):
        heights = values.astype(np.float32, copy=False)
        is_void |= ~(np.abs(heights) < 1e30)
        for marker in [float(no_data.replace(",", ".")), *_USUAL_VOIDS] if no_data else _USUAL_VOIDS:
            is_void |= heights == np.float32(marker)
    heights[is_void] = np.nan
    heights[undeclared_fill(heights, grid, vertical.factor)] = np.nan

    if (vertical.factor, vertical.offset_m) != (1, 0):
        heights = heights * np.float32(vertical.factor) + np.float32(vertical.offset_m)
    if vertical.is_ellipsoidal:
        heights -= grid.at_every_post(lambda *place: geoid_height_m(*place).astype(np.float32), _GEOID_EVERY_M)
    return heights
